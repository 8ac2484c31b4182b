package states

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"spoor/lib/internal/num"
	"spoor/lib/result"
	"spoor/lib/states/internal/hmm"
	"spoor/lib/table"
	"spoor/lib/track"
)

// link is the scale on which an interval is normal.
type link struct{ to, from func(float64) float64 }

var (
	plainLink = link{func(x float64) float64 { return x }, func(x float64) float64 { return x }}
	logLink   = link{math.Log, math.Exp}
	logitLink = link{func(p float64) float64 { return math.Log(p) - math.Log1p(-p) }, hmm.Logistic}
)

// derived returns a function of the parameters, with its interval by the delta method.
func (f *StatesFit) derived(l link, unit table.Unit, of func(theta []float64) float64) table.Estimate {
	theta := f.Estimates.Theta
	value := of(theta)
	slope := mat.NewVecDense(len(theta), fd.Gradient(nil, func(theta []float64) float64 { return l.to(of(theta)) }, theta, &fd.Settings{Formula: fd.Central}))
	reach := num.Z95 * math.Sqrt(mat.Inner(slope, mat.NewDense(len(theta), len(theta), f.Estimates.Covariance), slope))
	if !num.Finite(reach) {
		return table.PointEstimate(value, unit)
	}
	return table.Estimate{Value: value, Low: l.from(l.to(value) - reach), High: l.from(l.to(value) + reach), Unit: unit}
}

// parameter is one line of the results. Its estimate is computed only when it is wanted.
type parameter struct {
	name, meaning string
	estimate      func() table.Estimate
}

func (f *StatesFit) parameters() (all []parameter) {
	m := f.model()
	for s := range m.Streams {
		for i := range f.States {
			all = append(all, f.streamParameters(s, i)...)
		}
	}
	for i := range f.States {
		for j := range f.States {
			if i != j {
				all = append(all, f.transitionParameters(i, j)...)
			}
		}
	}
	return all
}

func (f *StatesFit) streamParameters(s, state int) (all []parameter) {
	stream, model, at := f.Estimates.Structure.Streams[s], f.model().Streams[s], f.model().Place(s, state)
	add := func(suffix, meaning string, estimate func() table.Estimate) {
		all = append(all, parameter{fmt.Sprint(stream.Name, suffix, ".", state+1), fmt.Sprint(meaning, " in state ", state+1), estimate})
	}
	mean := func(theta []float64) float64 {
		mean, _ := model.Law.Moments(theta[at], theta[at+1])
		return stream.Centre + stream.Scale*mean
	}
	spread := func(theta []float64) float64 {
		_, spread := model.Law.Moments(theta[at], theta[at+1])
		return stream.Scale * spread
	}
	if model.Law.Angular() {
		add("", "mean "+stream.Name, func() table.Estimate {
			centre := mean(f.Estimates.Theta)
			e := f.derived(plainLink, stream.Unit, func(theta []float64) float64 { return centre + math.Remainder(mean(theta)-centre, 2*math.Pi) })
			e.Low, e.High = max(e.Low, centre-math.Pi), min(e.High, centre+math.Pi)
			return e
		})
		add(".concentration", "concentration of "+stream.Name, func() table.Estimate {
			e := f.derived(plainLink, table.Unitless, spread)
			if e.Low = max(e.Low, 0); model.Law == hmm.WrappedCauchy {
				e.High = min(e.High, 1)
			}
			return e
		})
		return all
	}
	l := logLink
	if !model.Law.Positive() {
		l = plainLink
	}
	add("", "mean "+stream.Name, func() table.Estimate { return f.derived(l, stream.Unit, mean) })
	add(".sd", "SD of "+stream.Name, func() table.Estimate { return f.derived(logLink, stream.Unit, spread) })
	if model.Zeros {
		add(".zero", "share of zeros", func() table.Estimate {
			return f.derived(logitLink, table.Unitless, func(theta []float64) float64 { return hmm.Logistic(theta[at+2]) })
		})
	}
	return all
}

func (f *StatesFit) transitionParameters(from, to int) []parameter {
	m, s := f.model(), f.Estimates.Structure
	name, meaning := fmt.Sprint(from+1, "->", to+1), "probability of this change in one step"
	if m.Terms > 1 {
		meaning += ", at the mean of each term"
	}
	all := []parameter{{name, meaning, func() table.Estimate {
		gamma := make([]float64, m.States*m.States)
		return f.derived(logitLink, table.Unitless, func(theta []float64) float64 { m.Matrix(theta, nil, gamma); return gamma[from*m.States+to] })
	}}}
	for k := 1; k < m.Terms; k++ {
		all = append(all, parameter{name + "." + s.Design.Names[k], "change in its log odds for one unit", func() table.Estimate {
			return f.derived(plainLink, table.Unitless, func(theta []float64) float64 { return theta[m.Transition(from, to)+k] / s.Scale[k] })
		}})
	}
	return all
}

// Param returns an estimate by name. For state 1 the names are
//
//   - "step.1" and "step.sd.1", the mean and SD of the steps that are not 0, and "step.zero.1", the share that are;
//   - "turn.1", the mean turn in radians, positive to the right, and "turn.concentration.1", which is κ or ρ;
//   - the same for each further column, as "depth.1";
//   - "1->2", the probability of changing to state 2 in one step, and "1->2.dist_water" for each term of Transitions.
//
// At any other name, Param panics with a list of the names, which stops a cell at that line.
func (f *StatesFit) Param(name string) table.Estimate {
	if err := f.Check(); err != nil {
		panic(err)
	}
	var names []string
	for _, p := range f.parameters() {
		if names = append(names, p.name); strings.ReplaceAll(p.name, " ", "") == strings.ReplaceAll(name, " ", "") {
			return p.estimate()
		}
	}
	panic(result.UnknownParam(fmt.Sprint(f.States, " states"), name, names))
}

// Table lists the estimates.
func (f *StatesFit) Table() *table.Table {
	if err := f.Check(); err != nil {
		return &table.Table{Title: "States", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(fmt.Sprintf("%s: hidden Markov model with %d states", track.Subject(f.Tracks), f.States), "parameter", "meaning", "estimate (95% interval)")
	for _, p := range f.parameters() {
		tab.Add(p.name, p.meaning, p.estimate())
	}
	decimal := func(x float64) table.Decimal { return table.Decimal{Value: x, Places: 2} }
	tab.Notes = slices.Concat(f.Notes, []string{
		fmt.Sprintf("Log-likelihood %s with %d parameters; AIC %s, BIC %s. %d of %d searches reached this fit.", decimal(f.LogLik), f.K, decimal(f.AIC), decimal(f.BIC), f.Reached, f.Starts),
		"AIC and BIC favour too many states. Choose the number by what the states mean, and by the residuals."})
	tab.Warnings = f.Warnings
	return tab
}

// Density returns the density of "step", "turn" or a further column in a state, from 1. It leaves out
// the mass at zero. It is NaN for a name or a state that the model does not have.
func (f *StatesFit) Density(name string, state int, x float64) float64 {
	if f == nil || state < 1 || state > f.States {
		return math.NaN()
	}
	s := slices.IndexFunc(f.Estimates.Structure.Streams, func(s stream) bool { return s.Name == name })
	if s < 0 {
		return math.NaN()
	}
	stream, model, theta := f.Estimates.Structure.Streams[s], f.model().Streams[s], f.Estimates.Theta[f.model().Place(s, state-1):]
	if model.Law.Positive() && x <= 0 {
		return 0
	}
	density := model.Law.Density(theta[0], theta[1], (x-stream.Centre)/stream.Scale) / stream.Scale
	if model.Zeros {
		density *= hmm.Logistic(-theta[2])
	}
	return density
}
