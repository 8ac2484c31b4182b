package covariance

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
)

// slack is how far rounding in a user's formula may take a correlation beyond 1.
const slack = 1e-6

// Fault is something wrong with a user's function. The functions of a model return plain numbers,
// so a Fault leaves them as a panic, and becomes an error again at the edge of this package.
type Fault struct{ text string }

func (f *Fault) Error() string { return f.text }

// faultOf says what is wrong with a model's function at some parameter values, and then where.
func faultOf(model *gauss.Model, p []float64, what, where string, values ...any) *Fault {
	return &Fault{fmt.Sprintf("the function of model %q %s%s: %s", model.Name, what, withValues(model, p), fmt.Sprintf(where, values...))}
}

// withValues returns a phrase such as " with tau = 3600 s, nu = 1.5".
func withValues(model *gauss.Model, p []float64) string {
	if len(p) == 0 {
		return ""
	}
	values := make([]string, len(p))
	for i, param := range model.Params {
		values[i] = strings.TrimSpace(fmt.Sprintf("%s = %.6g %s", param.Name, p[i], param.Unit))
	}
	return " with " + strings.Join(values, ", ")
}

// catch is deferred to turn a Fault into an error. The stop button reaches a function in a cell as
// a panic, so the end of ctx takes precedence.
func catch(ctx context.Context, err *error) {
	switch thrown := recover().(type) {
	case nil:
	case *Fault:
		if *err = ctx.Err(); *err == nil {
			*err = thrown
		}
	default:
		panic(thrown)
	}
}

// Checked runs body, which may call the functions of a model, and returns their Fault or its own error.
func Checked(ctx context.Context, body func() error) (err error) {
	defer catch(ctx, &err)
	return body()
}

// guard stands between a user's function and everything else. Unless the function is known to write
// nothing that is shared, calls take turns, and each gets its own copy of the parameters to spoil.
type guard struct {
	model *gauss.Model
	turn  sync.Mutex
	spare []float64
}

// guarded marks a model as one that calls a user's function, and returns the guard of that function.
func guarded(model *gauss.Model, function any) *guard {
	model.Serial, model.Concurrent = true, func() bool { return work.Concurrent(function) }
	return &guard{model: model}
}

// call runs a user's function, in turn if need be. For a panic, where says with what arguments it was called.
func (g *guard) call(p []float64, inTurn bool, function func(p []float64), where func() string) {
	defer func() {
		if thrown := recover(); thrown != nil {
			panic(faultOf(g.model, p, "panicked", "%s: %v (len(p) is %d)", where(), thrown, len(p)))
		}
	}()
	if !inTurn {
		function(slices.Clip(p))
		return
	}
	g.turn.Lock()
	defer g.turn.Unlock()
	g.spare = append(g.spare[:0], p...)
	function(slices.Clip(g.spare))
}

// semivariance returns the Semivariance of a user's correlation.
func (g *guard) semivariance(correlation func(lag float64, p []float64) float64) func(p []float64) func(float64) float64 {
	return func(p []float64) func(float64) float64 {
		p, inTurn := slices.Clone(p), g.model.TakesTurns()
		at := func(lag float64) (c float64) {
			g.call(p, inTurn, func(p []float64) { c = correlation(lag, p) }, func() string { return fmt.Sprintf("at a lag of %.6g s", lag) })
			if !num.Finite(c) {
				panic(faultOf(g.model, p, fmt.Sprint("returned ", c), "at a lag of %.6g s. Look for 0/0, an overflow, or the root or logarithm of a negative number", lag))
			}
			return c
		}
		if c := at(0); math.Abs(c-1) > 1e-9 {
			panic(faultOf(g.model, p, "is not 1 at lag 0", "it is %.10g. Return a correlation; the variance is estimated apart from it", c))
		}
		return func(lag float64) float64 {
			if lag == 0 {
				return 0
			}
			c := at(math.Abs(lag))
			if math.Abs(c) > 1+slack {
				panic(faultOf(g.model, p, "is not positive definite", "it is %.8g at a lag of %.6g s, and a correlation lies between −1 and 1", c, lag))
			}
			return 1 - c
		}
	}
}

// covariance returns the Covariance of a user's function of two times.
func (g *guard) covariance(covariance func(s, t float64, p []float64) float64) func(p []float64) func(s, t float64) float64 {
	return func(p []float64) func(s, t float64) float64 {
		p, inTurn := slices.Clone(p), g.model.TakesTurns()
		at := func(s, t float64) (c float64) {
			where := func() string {
				return fmt.Sprintf("at the times %.6g s and %.6g s, a lag of %.6g s", s, t, math.Abs(t-s))
			}
			g.call(p, inTurn, func(p []float64) { c = covariance(s, t, p) }, where)
			switch {
			case !num.Finite(c):
				panic(faultOf(g.model, p, fmt.Sprint("returned ", c), "%s. Look for 0/0, an overflow, or the root or logarithm of a negative number", where()))
			case s == t && c < 0:
				panic(faultOf(g.model, p, "is not positive definite", "it is %.6g %s, and a variance cannot be negative", c, where()))
			}
			return c
		}
		var symmetry sync.Once
		return func(s, t float64) float64 {
			c := at(s, t)
			if s != t && s != 0 && t != 0 {
				symmetry.Do(func() {
					if swapped := at(t, s); math.Abs(c-swapped) > slack*math.Sqrt(at(s, s)*at(t, t)) {
						panic(faultOf(g.model, p, "is not symmetric", "it is %.8g at the times %.6g s and %.6g s, but %.8g with them swapped. Write the lag as math.Abs(t - s)", c, s, t, swapped))
					}
				})
			}
			return c
		}
	}
}
