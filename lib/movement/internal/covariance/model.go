package covariance

import (
	"context"
	"slices"

	"spoor/lib/movement/internal/gauss"
)

// referenceLag is the lag, a day, at which processes without a range are compared in size.
const referenceLag = 86400.0

// newModel returns a model that has all but its functions and its solver.
func newModel(name string, params []gauss.Param) *gauss.Model {
	model := &gauss.Model{Name: name, Params: params, Scale: "variance", ScaleUnit: "m²", Costly: true}
	model.Adapt = func(s gauss.Sampling) []gauss.Param { return adapt(params, s) }
	model.Starts = func(s gauss.Sampling) [][]float64 { return starts(model, s) }
	return model
}

// solveByCovariance gives a model that has a Semivariance or a Covariance its solver.
func solveByCovariance(model *gauss.Model, sampler Sampler) *gauss.Model {
	if model.Stationary {
		sampler = stationarySampler(model)
	}
	if model.Semivariance != nil {
		model.VelocityVariance = velocityVariance(model)
	}
	model.Solver = func(times []float64) (gauss.Solver, error) {
		return NewSolver(model, processOf(model), sampler, times), nil
	}
	return model
}

// Stationary returns the model of a user's correlation function.
func Stationary(name string, correlation func(lag float64, p []float64) float64, params []gauss.Param) *gauss.Model {
	model := newModel(name, params)
	model.Stationary = true
	model.Semivariance = guarded(model, correlation).semivariance(correlation)
	return solveByCovariance(model, nil)
}

// General returns the model of a user's covariance function of two times from the first fix. One
// whose variance is zero at the first fix describes the displacements from there.
func General(name string, covariance func(s, t float64, p []float64) float64, params []gauss.Param) *gauss.Model {
	model := newModel(name, params)
	model.Covariance = guarded(model, covariance).covariance(covariance)
	probe(model, func(p []float64) { model.Diffuse = model.Covariance(p)(0, 0) == 0 })
	if model.Diffuse {
		model.ScaleUnit = "" // the function grows with time, in a unit that only its author knows
	}
	return solveByCovariance(model, nil)
}

// probe calls look at ordinary parameter values, until it meets no Fault, to learn what kind of
// model a user has written. A fault is left for the first function to report, at values that matter.
func probe(model *gauss.Model, look func(p []float64)) {
	params := model.Adapt(ordinarySampling)
	for k := range 8 {
		fault := Checked(context.Background(), func() error {
			look(spreadPoint(params, ordinarySampling, k))
			return nil
		})
		if fault == nil {
			return
		}
	}
}

var ordinarySampling = gauss.Sampling{Shortest: 3600, Short: 3600, Median: 3600, Duration: 30 * referenceLag}

// adapt bounds the timescales. No two get the same bounds, since formulas that divide by the
// difference of two timescales are common.
func adapt(params []gauss.Param, s gauss.Sampling) []gauss.Param {
	params = slices.Clone(params)
	for i := range params {
		if p := &params[i]; p.Kind == gauss.Timescale && p.Low == 0 && p.High == 0 {
			stagger := 1 + 0.37*float64(i)
			p.Low, p.High = 1e-6*s.Shortest/stagger, 1e4*s.Duration/stagger
		}
	}
	return params
}
