package movement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
	"spoor/lib/track"
)

// Prediction is where an animal was, or will be, under a fitted model.
//
//spoor:result Prediction 1
type Prediction struct {
	track.Path
	CovXY []float64 // the covariance of X and Y, in m²

	// The expected velocity and its standard deviations, in m/s. They are nil if the model's paths
	// have no velocity, as with OU and BM.
	VX, VY, SDVX, SDVY []float64
}

// PredictOptions changes what [Predict] predicts.
type PredictOptions struct {
	ID string // which animal, if the fit is of a population
}

// Predict returns the distribution of the animal's true position and velocity at some times, given all its
// fixes (kriging). The times may lie between the fixes, on them or beyond them, in any order; nil
// means those of the fixes, which smooths away location error. The uncertainty includes that of the
// mean, and takes the other parameters as known. It takes up to 50 million times.
func Predict(ctx context.Context, fit *Fitted, times []float64, options ...PredictOptions) (*Prediction, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	k, err := fit.kriging(ctx, o.ID)
	if err != nil {
		return nil, err
	}
	asked, err := k.ask(ctx, times)
	if err != nil {
		return nil, err
	}
	ctx, task := work.Start(ctx, "Predicting", 2)
	defer task.End()
	position, err := k.predict(ctx, fit.estimate.X, asked.sorted, false)
	if err != nil {
		return nil, err
	}
	task.Add(1)
	p := &Prediction{Path: track.NewPath(k.track, "kriging with "+fit.Model.Name(),
		fit.Methods().FollowedBy("Positions were predicted from all fixes by kriging, allowing for the uncertainty of the mean."))}
	p.T, p.Warnings = slices.Clone(asked.times), fit.pathWarnings(k.track, asked.sorted)
	p.X, p.Y, p.CovXY = asked.arrange(position.X), asked.arrange(position.Y), asked.arrange(position.Covariance.XY)
	p.SDX, p.SDY = asked.deviations(position.Covariance.XX), asked.deviations(position.Covariance.YY)

	velocity, err := k.predict(ctx, fit.estimate.X, asked.sorted, true)
	if errors.Is(err, gauss.ErrNoVelocity) {
		return p, nil
	}
	if err != nil {
		return nil, err
	}
	p.VX, p.VY = asked.arrange(velocity.X), asked.arrange(velocity.Y)
	p.SDVX, p.SDVY = asked.deviations(velocity.Covariance.XX), asked.deviations(velocity.Covariance.YY)
	return p, nil
}

// kriging is one animal of a fit, ready to be predicted.
type kriging struct {
	fit    *Fitted
	track  *track.Track
	series gauss.Series
}

func (f *Fitted) kriging(ctx context.Context, id string) (kriging, error) {
	track, series, err := f.animal(ctx, id)
	return kriging{f, track, series}, err
}

func (k kriging) predict(ctx context.Context, x gauss.Point, times []float64, velocity bool) (gauss.Predicted, error) {
	targets, err := k.fit.Options.Mean.targets(ctx, k.track, times, velocity)
	if err != nil {
		return gauss.Predicted{}, err
	}
	predicted, err := gauss.Predict(ctx, k.fit.Model.spec, k.series, x, targets)
	return predicted, k.fit.failure(ctx, err)
}

// askedTimes is the user's times, and the same in strictly increasing order.
type askedTimes struct {
	times, sorted []float64
	places        []int // of each of times in sorted; nil if the two are the same
}

func (k kriging) ask(ctx context.Context, times []float64) (askedTimes, error) {
	if times == nil {
		times = k.track.T
	}
	if err := checkAskedTimes(times); err != nil {
		return askedTimes{}, err
	}
	asked := askedTimes{times: times, sorted: slices.Clone(times)}
	slices.Sort(asked.sorted)
	if asked.sorted = slices.Compact(asked.sorted); !slices.Equal(asked.sorted, times) {
		asked.places = make([]int, len(times))
		for i, t := range times {
			if i%fitPollEvery == 0 && ctx.Err() != nil {
				return askedTimes{}, ctx.Err()
			}
			asked.places[i], _ = slices.BinarySearch(asked.sorted, t)
		}
	}
	return asked, nil
}

// arrange returns values at the sorted times in the order in which they were asked for.
func (a askedTimes) arrange(values []float64) []float64 {
	if a.places == nil {
		return values
	}
	arranged := make([]float64, len(a.places))
	for i, place := range a.places {
		arranged[i] = values[place]
	}
	return arranged
}

func (a askedTimes) deviations(variances []float64) []float64 {
	for i, variance := range variances {
		variances[i] = math.Sqrt(variance)
	}
	return a.arrange(variances)
}

// pathWarnings returns the fit's warnings, and one more if the times seem to be on another clock.
func (f *Fitted) pathWarnings(track *track.Track, sorted []float64) []string {
	warnings := slices.Clone(f.Warnings)
	if away := max(track.T[0]-sorted[len(sorted)-1], sorted[0]-track.T[track.Len()-1]); away > 10*track.Duration() {
		warnings = append(warnings, fmt.Sprintf("The nearest of these times is %s from the track. Times must be on the same clock as the track, which starts at %.15g.",
			table.Seconds.Format(away), track.T[0]))
	}
	return warnings
}

// Check is [track.Path.Check], and checks the covariances and the velocities too.
func (p *Prediction) Check() error {
	if p == nil {
		return errors.New("the prediction is nil; get one from lib.Predict")
	}
	n := len(p.VX)
	if len(p.CovXY) != p.Len() || n != 0 && n != p.Len() || len(p.VY) != n || len(p.SDVX) != n || len(p.SDVY) != n {
		return cmp.Or(p.Path.Check(), fmt.Errorf("%s has %d times, but not as many covariances or velocities", p.Name(), p.Len()))
	}
	return p.Path.Check()
}

// Table sums the prediction up. SaveCSV writes every position.
func (p *Prediction) Table() *table.Table {
	if err := p.Check(); err != nil {
		return &table.Table{Title: "Prediction", Warnings: []string{err.Error()}}
	}
	table := p.Path.Table()
	if p.VX != nil {
		table.Notes = append(table.Notes, "Velocities are in VX and VY. The expected path is smoother than the real one: for the distance travelled, use lib.MeanSpeed, and for the speed at each moment, lib.InstantSpeeds.")
	}
	return table
}

// SamplePathsOptions changes what [SamplePaths] draws.
type SamplePathsOptions struct {
	Count int // how many paths; 1 if zero
	Seed  uint64
	ID    string // which animal, if the fit is of a population
}

// SamplePaths simulates paths that the animal could have taken, given its fixes. Where [Predict]
// gives the smooth average of all such paths, each of these is as rough as the real one. times is
// as for Predict. All paths together may have up to 50 million positions.
func SamplePaths(ctx context.Context, fit *Fitted, times []float64, options ...SamplePathsOptions) ([]*track.Path, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	k, err := fit.kriging(ctx, o.ID)
	if err != nil {
		return nil, err
	}
	asked, err := k.ask(ctx, times)
	if err != nil {
		return nil, err
	}
	if most := min(maxFitFixes/len(asked.times), maxSampledPaths); o.Count < 0 || o.Count > most {
		return nil, fault.Errorf(fault.ErrBadOption, "%d paths are asked for; at %s times there may be 1 to %s", o.Count, words.Count(len(asked.times)), words.Count(most))
	}
	template := track.NewPath(k.track, "simulation of "+fit.Model.Name()+" given the fixes",
		fit.Methods().FollowedBy("Paths were simulated from the fitted model, conditional on all fixes.").WithSeed(o.Seed))
	paths := make([]*track.Path, max(o.Count, 1))
	err = k.sample(ctx, asked.sorted, len(paths), o.Seed, func(i int, drawn gauss.Drawn) {
		path := template
		path.T, path.X, path.Y = slices.Clone(asked.times), asked.arrange(drawn.X), asked.arrange(drawn.Y)
		path.Warnings, paths[i] = append(fit.pathWarnings(k.track, asked.sorted), drawn.Warnings...), &path
	})
	if err != nil {
		return nil, err
	}
	return paths, nil
}

// maxSampledPaths bounds the number of paths however short they are.
const maxSampledPaths = 1_000_000

// sample draws paths given the fixes, on all cores, and hands each to use with its index.
func (k kriging) sample(ctx context.Context, times []float64, count int, seed uint64, use func(i int, path gauss.Drawn)) error {
	targets, err := k.fit.Options.Mean.targets(ctx, k.track, times, false)
	if err != nil {
		return err
	}
	ctx, task := work.Start(ctx, "Simulating paths", int64(count))
	defer task.End()
	size := k.fit.Model.spec.Batch(k.track.Len() + len(times))
	batches := (count + size - 1) / size
	samplers := make([]*gauss.Sampler, work.Workers(batches))
	return k.fit.failure(ctx, work.ForUnless(ctx, k.fit.serial(), batches, func(worker, batch int) (err error) {
		if samplers[worker] == nil {
			if samplers[worker], err = gauss.NewSampler(k.fit.Model.spec, k.series, targets); err != nil {
				return err
			}
		}
		paths, err := samplers[worker].Draw(ctx, k.fit.estimate.X, min(size, count-batch*size), work.Rand(seed, uint64(batch)))
		if err != nil {
			return err
		}
		for i, path := range paths {
			use(batch*size+i, path)
			task.Add(1)
		}
		return nil
	}))
}
