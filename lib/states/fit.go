package states

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/work"
	"spoor/lib/regress"
	"spoor/lib/result"
	"spoor/lib/states/internal/hmm"
	"spoor/lib/table"
	"spoor/lib/track"
)

// The limits of a model.
const (
	maxStates = 10
	maxTerms  = 50
	maxStarts = 10_000
)

// StatesOptions changes the model of [FitStates] and [ImputeStates].
type StatesOptions struct {
	Step regress.Family // lib.Gamma, the default; lib.Weibull; or lib.LogNormal. Steps of length 0 get a mass of their own
	Turn regress.Family // lib.VonMises, the default, or lib.WrappedCauchy
	// Columns names further columns of the tracks that differ between the states, each with its
	// distribution, as in {"depth": lib.Gamma}. lib.Normal is also allowed.
	Columns map[string]regress.Family
	// Transitions is a formula for the odds of changing state, in the columns of the tracks, such as
	// "dist_water". For the time of day write "harmonic(hour, 24)"; hour is in UTC.
	Transitions string
	// Stationary starts each track from the long-run shares of the states. By default, the
	// probabilities of a track's first state are estimated.
	Stationary bool

	// Interval is the time of one step, in seconds. By default it is the median time between fixes.
	// Tolerance is how far a step's time may differ from it, by default a tenth.
	Interval, Tolerance float64
	// Starts is the number of starting points of the search. By default there are 8 for two states,
	// and 8 more for each further state.
	Starts int

	// Paths is the number of paths that [ImputeStates] draws, by default 20, and Seed their seed.
	Paths int
	Seed  uint64
}

// StatesFit is a hidden Markov model of steps and turns. Its states are numbered from 1, in order of their
// mean step. It shows itself as a table, and display.States draws it.
//
//spoor:result StatesFit 1
type StatesFit struct {
	States  int
	Tracks  track.Tracks  // for [ImputeStates], the expected positions at regular times
	Options StatesOptions // with the Interval and the Tolerance that were used

	// Decoded holds, for each track and each of its fixes, the state in the likeliest sequence. It is the
	// state of the step that starts at the fix.
	Decoded [][]int
	// Probability[k][s-1][i] is the probability of state s at fix i of track k, given all fixes.
	Probability [][][]float64

	// LogLik is per metre of step and per radian of turn. For [ImputeStates] it is the mean over the paths.
	LogLik, AIC, BIC float64
	K, Steps         int // the numbers of parameters and of steps
	Starts, Reached  int // how many searches were made, and how many of them found this maximum

	Provenance      result.Methods
	Warnings, Notes []string

	Estimates estimates // the parameters on the scale of the search; read them with Param
}

// estimates is the parameters of a fit, with what gives them their meaning.
type estimates struct {
	Structure  structure
	Theta      []float64
	Covariance []float64
	Drawn      track.Tracks // one of the paths of ImputeStates
}

// FitStates fits a hidden Markov model with the given number of states to the steps and turns of one or
// more animals, which share its parameters. It needs no starting values: it searches from several that it
// makes from the data, and the table says how many of them reached the best fit.
//
// The fixes must follow a schedule. A gap becomes missing rows, and a fix that comes too soon is passed
// over. For fixes without a schedule, use [ImputeStates]. The limits are 10 states and 20 million rows.
func FitStates(ctx context.Context, tracks track.Tracks, states int, options ...StatesOptions) (*StatesFit, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	f, d, err := newFit(ctx, tracks, states, o)
	if err != nil {
		return nil, err
	}
	ctx, task := work.Start(ctx, "Fitting states", int64(f.Options.Starts+1))
	defer task.End()
	best, err := f.search(ctx, d, func() { task.Add(1) })
	if err != nil {
		return nil, err
	}
	pass, err := f.evaluate(ctx, d, best.Theta)
	if err != nil {
		return nil, err
	}
	f.Warnings = append(track.Doubts(tracks, track.Sensitivity{Steps: true}), f.Warnings...)
	f.finish(d, best, pass.Viterbi(), pass.Posterior)
	return f, nil
}

func newFit(ctx context.Context, tracks track.Tracks, states int, o StatesOptions) (*StatesFit, *observations, error) {
	s, err := newStructure(states, o)
	if err = cmp.Or(err, tracks.Require(1)); err != nil {
		return nil, nil, err
	}
	if o.Interval, o.Tolerance, err = o.spacing(tracks); err != nil {
		return nil, nil, err
	}
	if o.Starts = cmp.Or(o.Starts, max(8*(states-1), 1)); o.Starts < 1 || o.Starts > maxStarts {
		return nil, nil, fault.Errorf(fault.ErrBadOption, "the option Starts is %d; give 1 to %d, or 0 for the default", o.Starts, maxStarts)
	}
	o.Columns = maps.Clone(o.Columns)
	d, err := s.read(ctx, tracks, o)
	if err != nil {
		return nil, nil, err
	}
	f := &StatesFit{States: states, Tracks: slices.Clone(tracks), Options: o, Steps: d.steps, Estimates: estimates{Structure: *s}}
	if f.Notes, f.Warnings, err = d.review(tracks, o.Interval, o.Tolerance); err != nil {
		return nil, nil, err
	}
	f.Notes = append(f.Notes, d.carriedNote()...)
	return f, d, s.enough(d)
}

func (f *StatesFit) model() hmm.Model { return f.Estimates.Structure.Model }

func (f *StatesFit) search(ctx context.Context, d *observations, done func()) (*hmm.Fit, error) {
	best, err := hmm.Search(ctx, f.model(), &d.Data, f.Options.Starts, done)
	if errors.Is(err, hmm.ErrCollapsed) {
		return nil, fmt.Errorf("the data do not support %d states: %w; fit fewer states, or remove repeated positions", f.States, err)
	}
	return best, err
}

// evaluate runs the forward and backward passes.
func (f *StatesFit) evaluate(ctx context.Context, d *observations, theta []float64) (*hmm.Pass, error) {
	pass := hmm.NewPass(f.model(), &d.Data)
	pass.Evaluate(ctx, theta, make([]float64, len(theta)))
	return pass, ctx.Err()
}

// finish records the estimates and the states of each row, and reviews them.
func (f *StatesFit) finish(d *observations, best *hmm.Fit, decoded []int, posterior []float64) {
	m, n := f.model(), f.States
	f.Estimates.Theta, f.Estimates.Covariance, f.Starts, f.Reached = best.Theta, best.Covariance, best.Starts, best.Reached
	f.LogLik, f.K = best.LogLik, m.Size()
	for k, s := range f.Estimates.Structure.Streams {
		for _, x := range d.Values[k] {
			if s.Scale != 1 && !math.IsNaN(x) {
				f.LogLik -= math.Log(s.Scale)
			}
		}
	}
	if !m.Stationary {
		f.K += n - 1
	}
	f.AIC, f.BIC = 2*float64(f.K)-2*f.LogLik, float64(f.K)*math.Log(float64(f.Steps))-2*f.LogLik
	f.Decoded = atFixes(d.grid, func(row int) int { return decoded[row] + 1 })
	f.Probability = make([][][]float64, len(f.Tracks))
	for i := range n {
		for k, values := range atFixes(d.grid, func(row int) float64 { return posterior[row*n+i] }) {
			f.Probability[k] = append(f.Probability[k], values)
		}
		var steps float64
		for t, step := range d.step {
			if !math.IsNaN(step) {
				steps += posterior[t*n+i]
			}
		}
		if steps < 20 {
			f.Warnings = append(f.Warnings, fmt.Sprintf("State %d holds only about %.0f steps, so it may describe a few odd fixes and not a behaviour. Look at them, or fit fewer states.", i+1, steps))
		}
	}
	if !best.Converged {
		f.Warnings = append(f.Warnings, "The search for the states did not settle, so the estimates may not be the best. That happens if a term predicts a change of state perfectly. Fit fewer states or fewer terms.")
	}
	if best.Reached == 1 && best.Starts > 1 {
		f.Warnings = append(f.Warnings, fmt.Sprintf("Only one of the %d searches found this fit, so there may be a better one. Set StatesOptions.Starts to %d.", best.Starts, 5*best.Starts))
	}
	f.Provenance = f.describe()
}

func (f *StatesFit) describe() result.Methods {
	o := f.Options
	text := fmt.Sprintf("A hidden Markov model with %d states was fitted by maximum likelihood to %d steps of %s, with %s step lengths and %s turning angles (Langrock et al. 2012).",
		f.States, f.Steps, table.Seconds.Format(o.Interval), cmp.Or(o.Step, regress.Gamma), cmp.Or(o.Turn, regress.VonMises))
	for _, name := range slices.Sorted(maps.Keys(o.Columns)) {
		text += fmt.Sprintf(" In each state, %s had a %s distribution.", name, o.Columns[name])
	}
	if o.Transitions != "" {
		text += " The log odds of each transition were linear in " + o.Transitions + "."
	}
	text += fmt.Sprintf(" The best fit was reached from %d of %d starting points. States were decoded with the Viterbi algorithm, and intervals came from the Hessian.", f.Reached, f.Starts)
	return result.NewMethods(text, "Langrock, R., King, R., Matthiopoulos, J., Thomas, L., Fortin, D. and Morales, J. M. (2012). "+
		"Flexible and practical modeling of animal telemetry data: hidden Markov models and extensions. Ecology 93: 2336–2342.")
}

// Methods says how the states were estimated, for a paper's methods section.
func (f *StatesFit) Methods() result.Methods {
	if err := f.Check(); err != nil {
		return result.NewMethods(err.Error())
	}
	return f.Provenance
}

// Check returns an error if the fit is nil, or if its fields do not belong together.
func (f *StatesFit) Check() error {
	if f == nil || f.Estimates.Theta == nil {
		return errors.New("the fit is empty; get one from lib.FitStates")
	}
	e, m := f.Estimates, f.model()
	sound := f.States == m.States && m.States >= 1 && m.States <= maxStates && len(m.Streams) >= 2 && len(e.Structure.Streams) == len(m.Streams) &&
		m.Terms >= 1 && m.Terms <= maxTerms && len(e.Theta) == m.Size() && len(e.Covariance) == m.Size()*m.Size() &&
		len(f.Decoded) == len(f.Tracks) && len(f.Probability) == len(f.Tracks) && f.Options.Interval > 0 && f.Options.Tolerance < f.Options.Interval/2
	if design := e.Structure.Design; design != nil || m.Terms > 1 {
		sound = sound && design != nil && len(design.Names) == m.Terms && len(e.Structure.Centre) == m.Terms && len(e.Structure.Scale) == m.Terms
	}
	for k := 0; sound && k < len(f.Tracks); k++ {
		fixes := f.Tracks[k].Len()
		sound = len(f.Decoded[k]) == fixes && len(f.Probability[k]) == f.States && !slices.ContainsFunc(f.Probability[k], func(p []float64) bool { return len(p) != fixes }) &&
			!slices.ContainsFunc(f.Decoded[k], func(state int) bool { return state < 1 || state > f.States })
	}
	if !sound {
		return errors.New("the tracks or the states of the fit have been changed since it was made; fit again")
	}
	return f.Tracks.Require(1)
}

// observed reads the fit's data again. For [ImputeStates] they are those of one path.
func (f *StatesFit) observed(ctx context.Context) (*observations, error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	s := f.Estimates.Structure
	s.Streams, s.Model.Streams = slices.Clone(s.Streams), slices.Clone(s.Model.Streams)
	d, err := s.read(ctx, f.Tracks, f.Options)
	if err != nil || f.Estimates.Drawn == nil {
		return d, err
	}
	return d.along(ctx, f, f.Estimates.Drawn)
}
