package gauss

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/num"
)

// VariogramFit is a model fitted to a variogram or a periodogram. Its points hold the model's own parameters and then
// the logarithm of the scale.
type VariogramFit struct {
	X, StandardError Point
	AtLimit          []bool // whether each of the model's own parameters ran to the end of its search
	Converged        bool
}

// chiSquares are values that are taken as independent chi-squared variables, scaled to their expectations.
type chiSquares struct {
	model       *Model
	values, dof []float64
	expected    func(p []float64) []float64 // of the unit process
}

// RegressVariogram fits a model to semivariances at two or more increasing lags, by least squares
// with the weights dof/γ² (Cressie 1985) iterated to convergence. That is maximum likelihood as if
// each lag were an independent chi-squared variable, which is also where the errors come from.
func RegressVariogram(ctx context.Context, model *Model, lag, semivariance, dof []float64) (*VariogramFit, error) {
	data, merged := mergeLags(model, lag, semivariance, dof)
	return data.regress(ctx, append([]float64{0}, merged...))
}

// RegressPeriodogram fits a model to the periodogram of the steps of a series whose times are equally
// spaced (Whittle 1953). Taking steps flattens the spectrum, so that the ordinates are nearly
// independent. Each is compared with its exact expectation in a series of this length, which allows
// for aliasing and leakage (Sykulski et al. 2019). The model must have a Semivariance.
func RegressPeriodogram(ctx context.Context, model *Model, series Series) (*VariogramFit, error) {
	m := len(series.T) - 1
	step, count := (series.T[m]-series.T[0])/float64(m), (m-1)/2
	transform, sequence, coefficients := fourier.NewFFT(m), make([]float64, m), make([]complex128, m/2+1)
	data := chiSquares{model: model, values: make([]float64, count), dof: slices.Repeat([]float64{4}, count)} // two for each axis
	for _, axis := range [][]float64{series.X, series.Y} {
		for k, c := range transform.Coefficients(coefficients, floats.SubTo(sequence, axis[1:], axis[:m]))[1 : count+1] {
			data.values[k] += (real(c)*real(c) + imag(c)*imag(c)) / float64(2*m)
		}
	}
	expected := make([]float64, count)
	data.expected = func(p []float64) []float64 {
		gamma := model.Semivariance(p)
		before, here := gamma(step), 0.0
		for h := 0; h < m && (h%pollEvery != 0 || ctx.Err() == nil); h++ { // the steps' covariance, times the share of pairs at that lag
			after := gamma(float64(h+1) * step)
			sequence[h], before, here = (before+after-2*here)*(1-float64(h)/float64(m)), here, after
		}
		for k, c := range transform.Coefficients(coefficients, sequence)[1 : count+1] {
			expected[k] = 2*real(c) - sequence[0]
		}
		return expected
	}
	return data.regress(ctx, series.T)
}

// regress maximises the likelihood. The times set the range in which timescales are looked for.
func (d chiSquares) regress(ctx context.Context, times []float64) (*VariogramFit, error) {
	model := d.model
	profiled := func(x []float64) (float64, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		return d.misfit(x, math.NaN()).value, nil
	}
	size := model.Size()
	space := newDomain(&Problem{Model: model, Series: []Series{{T: times}}})
	best := num.Minimum{Converged: true}
	if size > 0 {
		start, err := space.regressionStart(model, profiled)
		if err != nil {
			return nil, err
		}
		if best, err = num.Minimize(profiled, start, num.Search{Low: space.low[:size], High: space.high[:size]}); err != nil {
			return nil, err
		}
	}
	if best.X = d.separated(best.X); model.Ordered && best.X[0] < best.X[1] {
		best.X[0], best.X[1] = best.X[1], best.X[0]
	}
	fit := &VariogramFit{X: append(slices.Clone(best.X), math.Log(d.misfit(best.X, math.NaN()).scale)), Converged: best.Converged}
	if !num.Finite(fit.X[size]) {
		return nil, errors.New("the model's semivariance is not positive at every lag")
	}
	hessian, err := num.Hessian(func(x []float64) (float64, error) { return d.misfit(x, math.Exp(x[size])).value, ctx.Err() }, fit.X)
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

// mergeLags merges lags that lie close together, so that a million cost no more than a thousand.
func mergeLags(model *Model, lag, semivariance, dof []float64) (data chiSquares, merged []float64) {
	const together = 1.01
	data.model, data.expected = model, func(p []float64) []float64 {
		unit, expected := model.SemivarianceOver(p, lag[len(lag)-1]), make([]float64, len(merged))
		for k, at := range merged {
			expected[k] = unit(at)
		}
		return expected
	}
	for i := 0; i < len(lag); {
		var weight, lags, values float64
		for end := together * lag[i]; i < len(lag) && lag[i] <= end; i++ {
			weight, lags, values = weight+dof[i], lags+dof[i]*lag[i], values+dof[i]*semivariance[i]
		}
		merged, data.values, data.dof = append(merged, lags/weight), append(data.values, values/weight), append(data.dof, weight)
	}
	return data, merged
}

type variogramMisfit struct{ value, scale float64 }

// misfit is the negative log-likelihood, less a constant. A scale of NaN stands for the best one.
func (d chiSquares) misfit(x Point, scale float64) variogramMisfit {
	var dof, ratios, logs float64
	for k, expected := range d.expected(d.model.Values(d.separated(x))) {
		dof, ratios = dof+d.dof[k], ratios+d.dof[k]*d.values[k]/expected
		// Taking the logarithm of the ratio keeps the sum small, and so its differences exact.
		logs += d.dof[k] * math.Log(expected/cmp.Or(d.values[k], 1))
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

// separated returns a copy of x in which no two timescales of a user's model are equal.
func (d chiSquares) separated(x Point) Point {
	x, all := slices.Clone(x), make([]int, d.model.Size())
	for i := range all {
		all[i] = i
	}
	d.model.separate(x, all)
	return x
}

// regressionStart returns the point from which a regression sets out. For a user's model it is the
// best of the model's own starts, which put the longer of two timescales first.
func (d *domain) regressionStart(model *Model, f num.Func) (best []float64, err error) {
	if best = d.start[:model.Size()]; !model.Serial {
		return scanLattice(d.scans, best, f)
	}
	lowest := math.Inf(1)
	for _, x := range model.Starts(d.sampling) {
		for i, param := range model.Params {
			x[i] = param.Coordinate(x[i])
		}
		value, err := f(x)
		if err != nil {
			return nil, err
		}
		if value < lowest {
			best, lowest = x, value
		}
	}
	return best, nil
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
