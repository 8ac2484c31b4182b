package gauss

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"spoor/lib/internal/num"
)

// VariogramFit is a model fitted to a variogram. Its points hold the model's own parameters and then
// the logarithm of the scale.
type VariogramFit struct {
	X, StandardError Point
	AtLimit          []bool // whether each of the model's own parameters ran to the end of its search
	Converged        bool
}

// variogramData is a variogram without its lag 0.
type variogramData struct {
	model                  *Model
	lag, semivariance, dof []float64
	duration               float64
}

// RegressVariogram fits a model to semivariances at two or more increasing lags, by least squares
// with the weights dof/γ² (Cressie 1985) iterated to convergence. That is maximum likelihood as if
// each lag were an independent chi-squared variable, which is also where the errors come from.
func RegressVariogram(ctx context.Context, model *Model, lag, semivariance, dof []float64) (*VariogramFit, error) {
	data := newVariogramData(model, lag, semivariance, dof)
	profiled := func(x []float64) (float64, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		return data.misfit(x, math.NaN()).value, nil
	}
	size := model.Size()
	space := newDomain(&Problem{Model: model, Series: []Series{{T: append([]float64{0}, data.lag...)}}})
	best := num.Minimum{Converged: true}
	if size > 0 {
		start, err := scanLattice(space.scans, space.start[:size], profiled)
		if err != nil {
			return nil, err
		}
		if best, err = num.Minimize(profiled, start, num.Search{Low: space.low[:size], High: space.high[:size]}); err != nil {
			return nil, err
		}
	}
	if model.Ordered && best.X[0] < best.X[1] {
		best.X[0], best.X[1] = best.X[1], best.X[0]
	}
	fit := &VariogramFit{X: append(slices.Clone(best.X), math.Log(data.misfit(best.X, math.NaN()).scale)), Converged: best.Converged}
	if !num.Finite(fit.X[size]) {
		return nil, errors.New("the model's semivariance is not positive at every lag")
	}
	hessian, err := num.Hessian(func(x []float64) (float64, error) { return data.misfit(x, math.Exp(x[size])).value, ctx.Err() }, fit.X)
	if err != nil {
		return nil, err
	}
	covariance, _ := num.Covariance(hessian, 1e-8)
	for i := range fit.X {
		fit.StandardError = append(fit.StandardError, math.Sqrt(covariance.At(i, i)))
	}
	for i := range size {
		fit.AtLimit = append(fit.AtLimit, !space.inside(fit.X, i))
	}
	return fit, nil
}

// newVariogramData merges lags that lie close together, so that a million cost no more than a thousand.
func newVariogramData(model *Model, lag, semivariance, dof []float64) variogramData {
	const together = 1.01
	data := variogramData{model: model, duration: lag[len(lag)-1]}
	for i := 0; i < len(lag); {
		var weight, lags, values float64
		for end := together * lag[i]; i < len(lag) && lag[i] <= end; i++ {
			weight, lags, values = weight+dof[i], lags+dof[i]*lag[i], values+dof[i]*semivariance[i]
		}
		data.lag, data.semivariance, data.dof = append(data.lag, lags/weight), append(data.semivariance, values/weight), append(data.dof, weight)
	}
	return data
}

type variogramMisfit struct{ value, scale float64 }

// misfit is the negative log-likelihood, less a constant. A scale of NaN stands for the best one.
func (d variogramData) misfit(x Point, scale float64) variogramMisfit {
	unit := d.model.SemivarianceOver(d.model.Values(x), d.duration)
	var dof, ratios, logs float64
	for k, lag := range d.lag {
		expected := unit(lag)
		dof, ratios = dof+d.dof[k], ratios+d.dof[k]*d.semivariance[k]/expected
		// Taking the logarithm of the ratio keeps the sum small, and so its differences exact.
		logs += d.dof[k] * math.Log(expected/cmp.Or(d.semivariance[k], 1))
	}
	if math.IsNaN(scale) {
		scale = ratios / dof
	}
	return variogramMisfit{(ratios/scale - dof + logs + dof*math.Log(scale)) / 2, scale}
}

// SemivarianceOver is [Model.MeanSemivariance] as a function of the lag, which is quicker over many.
func (m *Model) SemivarianceOver(p []float64, duration float64) func(lag float64) float64 {
	if m.Semivariance != nil {
		return m.Semivariance(p)
	}
	return func(lag float64) float64 { return m.MeanSemivariance(p, lag, duration) }
}

// scanLattice improves on a start by trying each parameter's values in turn, twice over.
func scanLattice(scans [][]float64, start []float64, f num.Func) ([]float64, error) {
	best, lowest := slices.Clone(start), math.Inf(1)
	for range 2 {
		for i, scan := range scans {
			trial := slices.Clone(best)
			for _, trial[i] = range scan {
				value, err := f(trial)
				if err != nil {
					return nil, err
				}
				if value < lowest {
					lowest, best[i] = value, trial[i]
				}
			}
		}
	}
	return best, nil
}
