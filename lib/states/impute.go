package states

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/states/internal/hmm"
	"spoor/lib/table"
	"spoor/lib/track"
)

// maxPaths is the most paths that are drawn for one animal.
const maxPaths = 1000

// ImputeStates fits states to animals whose fixes are irregular or inexact, as those of Argos are. Give it
// a continuous-time fit of each animal, with its location error, and an Interval for the steps. It draws
// paths that the animals could have taken, fits the states to each set of paths, and pools the results
// (McClintock 2017). So the intervals and the states' probabilities include the location error.
//
// Long gaps between fixes are left out. The only covariates for Transitions are hour, id, x and y.
// The paths are drawn from a model with one behaviour, so the states come out more alike than they are.
func ImputeStates(ctx context.Context, fits []*movement.Fitted, states int, options ...StatesOptions) (*StatesFit, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if o.Paths = cmp.Or(o.Paths, 20); o.Paths < 2 || o.Paths > maxPaths {
		return nil, fault.Errorf(fault.ErrBadOption, "the option Paths is %d; give 2 to %s, or 0 for the default", o.Paths, words.Count(maxPaths))
	}
	drawn, err := drawPaths(ctx, fits, o.Interval, o.Paths, o.Seed)
	if err != nil {
		return nil, err
	}
	f, expected, err := newFit(ctx, drawn.expected, states, o)
	if err != nil {
		return nil, err
	}
	ctx, task := work.Start(ctx, "Fitting states to each path", int64(o.Paths))
	defer task.End()
	rows := expected.Len() * states
	posterior, votes := make([]float64, rows), make([]float64, rows)
	var each []*hmm.Fit
	for _, tracks := range drawn.paths {
		d, err := expected.along(ctx, f, tracks)
		if err != nil {
			return nil, err
		}
		var one *hmm.Fit
		if each == nil {
			one, err = f.search(ctx, d, func() {})
		} else {
			one, err = hmm.Refine(ctx, f.model(), &d.Data, each[0].Theta)
		}
		if err != nil {
			return nil, fmt.Errorf("on path %d: %w", len(each)+1, err)
		}
		pass, err := f.evaluate(ctx, d, one.Theta)
		if err != nil {
			return nil, err
		}
		floats.AddScaled(posterior, 1/float64(o.Paths), pass.Posterior)
		for t, state := range pass.Viterbi() {
			votes[t*states+state]++
		}
		each = append(each, one)
		task.Add(1)
	}
	var decoded []int
	for row := range slices.Chunk(votes, states) {
		decoded = append(decoded, floats.MaxIdx(row))
	}
	f.Estimates.Drawn, f.Warnings = drawn.paths[0], append(drawn.warnings, f.Warnings...)
	f.Notes = append(f.Notes, fmt.Sprintf("Pooled over %d paths that were drawn from a continuous-time fit.", o.Paths))
	f.finish(expected, pool(each), decoded, posterior)
	f.Provenance = fits[0].Methods().FollowedBy(fmt.Sprintf("From that model, %d paths were drawn at regular times, given the fixes. ", o.Paths)+f.Provenance.Text+
		" The model was fitted to each path, the estimates were pooled by Rubin's rules, and each time took the state that most paths gave it (McClintock 2017).",
		append(f.Provenance.Citations, "McClintock, B. T. (2017). Incorporating telemetry error into hidden Markov models of animal movement using multiple imputation. "+
			"Journal of Agricultural, Biological and Environmental Statistics 22: 249–269.")...).WithSeed(o.Seed)
	return f, nil
}

// pool applies Rubin's rules: the covariance is the mean of the fits' own, plus their scatter.
func pool(each []*hmm.Fit) *hmm.Fit {
	n, size := float64(len(each)), len(each[0].Theta)
	pooled := &hmm.Fit{Theta: make([]float64, size), Starts: each[0].Starts, Reached: each[0].Reached, Converged: true}
	all := mat.NewDense(len(each), size, nil)
	for k, one := range each {
		all.SetRow(k, one.Theta)
	}
	var scatter mat.SymDense
	stat.CovarianceMatrix(&scatter, all, nil)
	pooled.Covariance = mat.DenseCopyOf(&scatter).RawMatrix().Data
	floats.Scale(1+1/n, pooled.Covariance)
	for _, one := range each {
		floats.AddScaled(pooled.Theta, 1/n, one.Theta)
		floats.AddScaled(pooled.Covariance, 1/n, one.Covariance)
		pooled.LogLik, pooled.Converged = pooled.LogLik+one.LogLik/n, pooled.Converged && one.Converged
	}
	return pooled
}

// along returns the same rows and covariates with the steps and turns of other paths at the same times.
func (d *observations) along(ctx context.Context, f *StatesFit, paths track.Tracks) (*observations, error) {
	g, err := layOut(ctx, paths, f.Options.Interval, f.Options.Tolerance)
	if err != nil {
		return nil, err
	}
	if !slices.Equal(g.time, d.time) {
		return nil, fmt.Errorf("the tracks of the fit have been changed since it was made; fit again")
	}
	other := *d
	other.grid, other.Values = g, slices.Concat([][]float64{g.step, g.turn}, d.Values[2:])
	other.Prepare(f.model())
	return &other, nil
}

// drawing is paths that animals could have taken, at regular times.
type drawing struct {
	expected track.Tracks
	paths    []track.Tracks // each has a path for every animal
	warnings []string
}

func drawPaths(ctx context.Context, fits []*movement.Fitted, interval float64, count int, seed uint64) (*drawing, error) {
	if err := table.CheckSeconds("Interval", interval); err != nil {
		return nil, err
	}
	if !(interval > 0) || len(fits) == 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "give one fit or more, and the time of a step in the option Interval, such as 6 * lib.Hour; a step should usually hold a few fixes")
	}
	d := &drawing{paths: make([]track.Tracks, count)}
	for _, fit := range fits {
		if err := fit.Check(); err != nil {
			return nil, err
		}
		d.warnings = words.AppendDistinct(d.warnings, fit.Warnings...)
		for _, animal := range fit.Tracks {
			if err := d.add(ctx, fit, animal, interval, work.Scramble(seed)+uint64(len(d.expected))); err != nil {
				return nil, err
			}
		}
	}
	return d, nil
}

func (d *drawing) add(ctx context.Context, fit *movement.Fitted, animal *track.Track, interval float64, seed uint64) error {
	if steps := animal.Duration() / interval; steps < 3 || steps*float64(len(d.paths)) > maxRows {
		return fault.Errorf(fault.ErrBadOption, "an Interval of %s gives %s %.0f steps; it must give at least 3, and at most %s over all paths",
			table.Seconds.Format(interval), animal.Name(), steps, words.Count(maxRows))
	}
	if usual := animal.MedianInterval(); interval < usual/1.5 {
		d.warnings = append(d.warnings, fmt.Sprintf("The Interval is shorter than the usual time between the fixes of %s, so most steps are the model's guess. Give an Interval of %s or more.",
			animal.Name(), table.Seconds.Format(usual)))
	}
	// In a long gap a path follows the model alone, and says nothing of behaviour.
	longest := max(track.GapLimit(animal.Intervals()), 3*interval)
	times := slices.DeleteFunc(movement.RegularTimes(animal.T[0], animal.T[animal.Len()-1], interval), func(now float64) bool {
		i, atFix := slices.BinarySearch(animal.T, now)
		return !atFix && (i == animal.Len() || animal.T[i]-animal.T[i-1] > longest)
	})
	prediction, err := movement.Predict(ctx, fit, times, movement.PredictOptions{ID: animal.ID})
	if err != nil {
		return err
	}
	paths, err := movement.SamplePaths(ctx, fit, times, movement.SamplePathsOptions{Count: len(d.paths), Seed: seed, ID: animal.ID})
	if err != nil {
		return err
	}
	for k, path := range append(paths, &prediction.Path) {
		t, err := path.Track()
		if err != nil {
			return err
		}
		if t.ID, t.Warnings = animal.ID, nil; k < len(paths) {
			d.paths[k] = append(d.paths[k], t)
		} else {
			d.expected = append(d.expected, t)
		}
	}
	return nil
}
