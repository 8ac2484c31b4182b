package movement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/covariance"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
)

// maxOwnParameters is the most parameters that a model of one's own may have.
const maxOwnParameters = 16

// Stationary makes a range-resident model from its correlation. The function gets a lag in seconds
// and the parameters' values, in the order in which they are listed here. It must be 1 at lag 0 and
// positive definite; the variance is estimated beside it, as "variance".
//
//	matern := lib.Stationary("Matérn 3/2", func(lag float64, p []float64) float64 {
//		r := math.Sqrt(3) * lag / p[0]
//		return (1 + r) * math.Exp(-r)
//	}, lib.Timescale("tau"))
//
// Your function is called on several cores at once only if spoor can see that it changes no shared
// variable. If it is wrong or panics, the call that uses the model returns an error with the parameter
// values and the lag. If you edit it after a fit, or change a variable that it reads, every later use
// of that fit returns an error.
func Stationary(name string, correlation func(lag float64, p []float64) float64, parameters ...Parameter) Model {
	params, err := ownParams(name, correlation == nil, parameters)
	if err != nil {
		return Model{err: err}
	}
	return Model{spec: covariance.Stationary(name, correlation, params)}
}

// Covariance makes a model from the covariance of the positions at two times, in seconds since the
// first fix. The function is multiplied by a factor that is estimated beside it, as "variance". If it
// is 0 at the first fix, as min(s, t) is, the likelihood is conditional on that fix.
//
// It is called for every pair of fixes, so use [Stationary] or [StateSpace] if they can express your model.
func Covariance(name string, function func(s, t float64, p []float64) float64, parameters ...Parameter) Model {
	params, err := ownParams(name, function == nil, parameters)
	if err != nil {
		return Model{err: err}
	}
	return Model{spec: covariance.General(name, function, params)}
}

// SDE is a linear stochastic differential equation for one axis, with time in seconds:
//
//	dz = Drift·z·dt + Noise·dW,   position = Position·z.
type SDE struct {
	Drift    [][]float64 // a row and a column for each of up to 32 states
	Noise    [][]float64 // a row for each state, and a column for each independent Brownian motion
	Position []float64   // a weight for each state; nil means the first state
}

// StateSpace makes a model from a linear SDE. It runs on the Kalman filter, so it is exact and fast
// on a track of any length.
//
// If every state decays, the model is stationary: Noise is rescaled, and "variance" is that of the
// position. The position may also include a state on which none depends, whose column of Drift is
// zero. It then wanders without bound, the likelihood is conditional on the first fix, and
// "variance" multiplies that of the noise.
func StateSpace(name string, equation func(p []float64) SDE, parameters ...Parameter) Model {
	params, err := ownParams(name, equation == nil, parameters)
	if err != nil {
		return Model{err: err}
	}
	spec := covariance.StateSpace(name, func(p []float64) covariance.Equation { return covariance.Equation(equation(p)) }, params)
	spec.Concurrent = func() bool { return work.Concurrent(equation) }
	return Model{spec: spec}
}

var errEdited = errors.New("the function, or a variable that it reads, has been changed since the fit, so the estimates are out of date; undo the change, or fit again")

func (m Model) edited() error {
	return fmt.Errorf("the function of model %q is not the one that was fitted: %w", m.Name(), errEdited)
}

// checkUnedited refuses a model whose function no longer gives the values that it gave in a fit.
func (m Model) checkUnedited(ctx context.Context, probe *gauss.Probe) error {
	if probe.Matches(m.spec) {
		return nil
	}
	return cmp.Or(ctx.Err(), m.edited()) // the stop button also spoils a function's values
}

func ownParams(name string, noFunction bool, parameters []Parameter) ([]gauss.Param, error) {
	switch {
	case strings.TrimSpace(name) == "":
		return nil, errors.New("a model needs a name, for its tables and pictures")
	case noFunction:
		return nil, fmt.Errorf("model %q has no function", name)
	case len(parameters) > maxOwnParameters:
		return nil, fmt.Errorf("model %q has %d parameters; a fit can estimate at most %d", name, len(parameters), maxOwnParameters)
	}
	taken := []string{"variance", "area", speedName, elongationName, angleName}
	var params []gauss.Param
	for _, parameter := range parameters {
		param := parameter.spec
		switch {
		case strings.TrimSpace(param.Name) == "":
			return nil, fmt.Errorf("model %q has a parameter without a name; declare it as in lib.Timescale(\"tau\")", name)
		case slices.Contains(taken, param.Name):
			return nil, fmt.Errorf("model %q cannot call a parameter %q: another parameter, or a result of every fit, has that name", name, param.Name)
		case param.Kind == gauss.Between && !(param.Low < param.High && num.Finite(param.High-param.Low)):
			return nil, fmt.Errorf("model %q has %q between %v and %v; give two finite numbers, the lower first", name, param.Name, param.Low, param.High)
		case param.HasStart:
			if err := checkParamValue(param, param.Start); err != nil {
				return nil, fmt.Errorf("model %q cannot start where From says: %w", name, err)
			}
		}
		taken, params = append(taken, param.Name), append(params, param)
	}
	return params, nil
}

// Matern is the Matérn family of range-resident models, with the correlation
//
//	c(τ) = 2·(r/2)^nu·K_nu(r)/Γ(nu),   r = √(2·nu)·τ/tau.
//
// The smoothness nu lies between 0.05 and 5. At ½ this is [OU], and above 1 the paths have a velocity.
func Matern() Model { return Model{spec: covariance.Matern()} }

// FBM is fractional Brownian motion: the displacement over a lag τ has variance sigma²·τ^2H on each
// axis. Above H = ½ steps tend to continue, below it they tend to reverse, and at ½ this is [BM].
func FBM() Model { return Model{spec: covariance.FractionalBrownian()} }

// Periodic is a correlation that repeats after a known period, such as [table.Day]. It is
//
//	exp(−2·sin²(π·τ/period)/width²),
//
// shifted and scaled to average zero over a period, so that the cycle goes round the mean. A large
// width makes it a cosine, and a small one narrow peaks. Alone it describes an exact repetition, so
// use it as a part of a [Sum] or [Product].
func Periodic(period float64) Model {
	if !(period > 0 && num.Finite(period)) {
		return Model{err: fmt.Errorf("the period is %v; it must be a positive number of seconds, such as lib.Day", period)}
	}
	if err := table.CheckSeconds("the period", period); err != nil {
		return Model{err: err}
	}
	return Model{spec: covariance.Periodic("cycle of "+table.Seconds.Format(period), period)}
}

// Sum adds independent movements. It has the parameters of its parts, a name that is taken getting a
// number (tau, tau2), and then "share": the first part's share of the variance. Further parts are
// added in turn, so that "share2" is that of the first two together. For a part without a range, the
// variance is that of its displacement in a day.
func Sum(models ...Model) Model { return combineModels("lib.Sum", covariance.Sum, models) }

// Product multiplies covariances: a cycle times [OU] is a cycle that slowly changes. It has the
// parameters of its parts, named as in [Sum].
func Product(models ...Model) Model { return combineModels("lib.Product", covariance.Product, models) }

func combineModels(caller string, combine func(a, b *gauss.Model) *gauss.Model, models []Model) Model {
	if len(models) == 0 {
		return Model{err: fmt.Errorf("%s was given no models", caller)}
	}
	var spec *gauss.Model
	for _, model := range models {
		if err := model.check(); err != nil {
			return Model{err: fmt.Errorf("in %s: %w", caller, err)}
		}
		if spec == nil {
			spec = model.spec
		} else if spec = combine(spec, model.spec); len(spec.Params) > maxOwnParameters {
			return Model{err: fmt.Errorf("this %s has more than %d parameters, which is more than a fit can estimate; use fewer parts", caller, maxOwnParameters)}
		}
	}
	return Model{spec: spec}
}
