package movement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"spoor/lib/internal/num"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
	"spoor/lib/track"
)

// Mean says how the centre of the movement changes with time, as a constant plus terms that each
// have one coefficient for x and one for y. The zero value is the constant alone. Join terms with
// And, as in lib.Drift().And(lib.Cycle(lib.Day, 2)).
type Mean struct {
	terms []meanTerm
	err   error
}

// maxMeanTerms bounds the regressors of a mean, each of which costs a column as long as the track.
const maxMeanTerms = 200

// meanTerm is one regressor. Its exported fields are what a saved fit keeps.
type meanTerm struct {
	Name   string
	Kind   string // "drift", "cos", "sin", "column" or "function"
	Period float64

	function func(t float64) float64 `saved:"-"`
}

// Drift is a constant velocity. Its term is named "drift", and is zero halfway through the track.
func Drift() Mean { return Mean{terms: []meanTerm{{Name: "drift", Kind: "drift"}}} }

// Cycle is a mean that repeats with a period, such as lib.Day or lib.Year. Each harmonic adds a
// cosine and a sine, named as "cos 12 hours": one harmonic traces an ellipse, and more allow other
// shapes. Phase counts from time zero, which for dated fixes is midnight UTC on 1 January 1970.
func Cycle(period float64, harmonics int) Mean {
	if !(period > 0 && num.Finite(period)) || harmonics < 1 || harmonics > maxMeanTerms/2 {
		return Mean{err: fmt.Errorf("a cycle needs a positive period and 1 to %d harmonics, not %v and %d", maxMeanTerms/2, period, harmonics)}
	}
	m := Mean{err: table.CheckSeconds("the period of the cycle", period)}
	for k := 1; k <= harmonics; k++ {
		for _, kind := range []string{"cos", "sin"} {
			each := period / float64(k)
			m.terms = append(m.terms, meanTerm{Name: kind + " " + table.Seconds.Format(each), Kind: kind, Period: each})
		}
	}
	return m
}

// Regressor is a term that you write yourself, as a function of the time. The times are those of the
// track, in seconds. The function is never called from two goroutines at once.
func Regressor(name string, value func(t float64) float64) Mean {
	if name == "" || value == nil {
		return Mean{err: errors.New("a regressor needs a name and a function of time")}
	}
	return Mean{terms: []meanTerm{{Name: name, Kind: "function", function: value}}}
}

// ColumnRegressor is a term read from a column of the track, such as a temperature. Predictions
// interpolate it linearly between fixes, and hold it constant beyond them.
func ColumnRegressor(column string) Mean {
	return Mean{terms: []meanTerm{{Name: column, Kind: "column"}}}
}

// And returns the mean that has the terms of both.
func (m Mean) And(other Mean) Mean {
	return Mean{slices.Concat(m.terms, other.terms), cmp.Or(m.err, other.err)}
}

// Terms returns the names of the terms beside the constant.
func (m Mean) Terms() []string {
	var names []string
	for _, term := range m.terms {
		names = append(names, term.Name)
	}
	return names
}

func (m Mean) check() error {
	if len(m.terms) > maxMeanTerms {
		return fmt.Errorf("the mean has %d terms, and may have %d", len(m.terms), maxMeanTerms)
	}
	names := append([]string{constantTermName}, m.Terms()...)
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			return fmt.Errorf("the mean has two terms named %q; leave one out, or rename it", name)
		}
	}
	return m.err
}

const constantTermName = "mean"

// serial reports whether a term calls the user's own code.
func (m Mean) serial() bool {
	return slices.ContainsFunc(m.terms, func(term meanTerm) bool { return term.Kind == "function" })
}

func (term meanTerm) unit() table.Unit {
	if term.Kind == "drift" {
		return table.MetresPerSecond
	}
	return table.Metres
}

// on returns the term as a function of time, for one track.
func (term meanTerm) on(track *track.Track) (func(t float64) float64, error) {
	switch term.Kind {
	case "drift":
		middle := track.T[0] + track.Duration()/2
		return func(t float64) float64 { return t - middle }, nil
	case "cos", "sin":
		wave := map[string]func(float64) float64{"cos": math.Cos, "sin": math.Sin}[term.Kind]
		return func(t float64) float64 {
			// Exact zeros let a cycle that the sampling cannot see be found redundant.
			if value := wave(2 * math.Pi * math.Mod(t, term.Period) / term.Period); math.Abs(value) > 1e-12 {
				return value
			}
			return 0
		}, nil
	case "column":
		values, err := track.Column(term.Name)
		return func(t float64) float64 {
			i := sort.SearchFloat64s(track.T, t)
			if i == 0 || i == len(values) || track.T[i] == t {
				return values[min(i, len(values)-1)]
			}
			return values[i] + (values[i-1]-values[i])*(track.T[i]-t)/(track.T[i]-track.T[i-1])
		}, err
	}
	return term.function, nil
}

// at returns each term's values at some times.
func (m Mean) at(ctx context.Context, track *track.Track, times []float64) ([][]float64, error) {
	var columns [][]float64
	for _, term := range m.terms {
		value, err := term.on(track)
		if err != nil {
			return nil, err
		}
		column := make([]float64, len(times))
		for i, t := range times {
			if i%fitPollEvery == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if column[i] = value(t); !num.Finite(column[i]) {
				return nil, fmt.Errorf("%s: the regressor %q is %v at time %.15g; it must be a finite number", track.Name(), term.Name, column[i], t)
			}
		}
		columns = append(columns, column)
	}
	return columns, nil
}

func (m Mean) atFixes(ctx context.Context, track *track.Track) ([][]float64, error) {
	columns, err := m.at(ctx, track, track.T)
	if err != nil {
		return nil, err
	}
	if j := gauss.Redundant(ctx, columns); j >= 0 && ctx.Err() == nil {
		return nil, fmt.Errorf("%s: at the times of the fixes, the term %q cannot be told from a combination of a constant and the terms before it; leave it out",
			track.Name(), m.terms[j].Name)
	}
	return columns, ctx.Err()
}

// targets describes sorted times to the numerics.
func (m Mean) targets(ctx context.Context, track *track.Track, times []float64, velocity bool) (gauss.Targets, error) {
	targets := gauss.Targets{T: times, Velocity: velocity}
	var err error
	if !velocity || len(m.terms) == 0 {
		targets.Regressors, err = m.at(ctx, track, times)
		return targets, err
	}
	step := min(1, track.Duration()/float64(track.Len())/100)
	before, after := make([]float64, len(times)), make([]float64, len(times))
	for i, t := range times {
		before[i], after[i] = t-step, t+step
	}
	earlier, err := m.at(ctx, track, before)
	if err != nil {
		return targets, err
	}
	targets.Regressors, err = m.at(ctx, track, after)
	for j, later := range targets.Regressors {
		for i := range later {
			later[i] = (later[i] - earlier[j][i]) / (after[i] - before[i])
		}
	}
	return targets, err
}
