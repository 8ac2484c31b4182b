package potential

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/habitat/internal/euler"
	"spoor/lib/internal/work"
)

// A spline's ridge, relative to its best-determined term.
const (
	pinningRidge = 1e14
	faintRidge   = 1e-10
)

// Data is what a field is fitted to.
type Data struct {
	Basis   Basis
	Steps   []euler.Step
	Targets [][]float64 // at the start of each step; nil if the basis has none
}

// each shows visit every step, in order, with the terms of the drift, −∇hⱼ, at its start.
func (d Data) each(ctx context.Context, visit func(i int, step euler.Step, vx, vy []float64)) error {
	const batch = 256
	terms := NewTerms(d.Basis)
	_, task := work.Start(ctx, "Fitting the field", int64(len(d.Steps)))
	defer task.End()
	for i, step := range d.Steps {
		if i%batch == 0 {
			if task.Add(batch); ctx.Err() != nil {
				return ctx.Err()
			}
		}
		var targets []float64
		if d.Targets != nil {
			targets = d.Targets[i]
		}
		d.Basis.At(step.X, step.Y, targets, terms)
		for j := range terms.DX {
			terms.DX[j], terms.DY[j] = -terms.DX[j], -terms.DY[j]
		}
		visit(i, step, terms.DX, terms.DY)
	}
	return nil
}

// Fit is a single field.
type Fit struct {
	Beta       []float64
	Covariance [][]float64
	Variance   float64 // σ², without bias
	Free       int     // the coefficients that the steps determine
	DOF        float64 // of σ²
	LogLik     float64 // at its maximum

	ridge []float64
}

// FitField is least squares. A term that cannot be told from those before it is a *euler.AliasError.
func FitField(ctx context.Context, data Data) (*Fit, error) {
	r := euler.NewRegression(data.Basis.Terms())
	if err := data.each(ctx, func(_ int, step euler.Step, vx, vy []float64) { r.Add(step, vx, vy, 1) }); err != nil {
		return nil, err
	}
	fit := &Fit{Free: data.Basis.Terms()}
	if _, ok := data.Basis.(Spline); ok {
		fit.ridge, fit.Free = splineRidge(r.Normal)
	}
	if err := euler.CheckSteps(len(data.Steps), fit.Free); err != nil {
		return nil, err
	}
	s, err := r.Solve(fit.ridge)
	if err != nil {
		return nil, err
	}
	fit.Beta, fit.Covariance, fit.DOF = s.Coefficients, s.Inverse, 2*r.Steps-float64(fit.Free)
	fit.Variance, fit.LogLik = s.Residual/fit.DOF, r.LogLik(fit.Beta, s.Residual/(2*r.Steps))
	for _, row := range fit.Covariance {
		floats.Scale(fit.Variance, row)
	}
	return fit, nil
}

// splineRidge makes a spline determinate. Its terms sum to 1, and a constant has no gradient, so
// the best-determined term is pinned at 0. The others get a ridge too faint to matter unless no
// path comes near them, when it leaves them at 0 with a vast variance.
func splineRidge(normal [][]float64) (ridge []float64, free int) {
	ridge = make([]float64, len(normal))
	for j := range normal {
		ridge[j] = normal[j][j]
	}
	pinned := floats.MaxIdx(ridge)
	best := ridge[pinned]
	for j := range ridge {
		if ridge[j] > faintRidge*best && j != pinned {
			free++
		}
		ridge[j] = faintRidge * best
	}
	ridge[pinned] = pinningRidge * best
	return ridge, free
}

// Drift returns −∇H for coefficients beta; locate writes the targets at a time. It is for one goroutine.
func Drift(basis Basis, beta []float64, locate func(t float64) ([]float64, error)) euler.Drift {
	terms := NewTerms(basis)
	return func(x, y, t float64) (vx, vy float64, err error) {
		targets, err := locate(t)
		if err != nil {
			return 0, 0, err
		}
		basis.At(x, y, targets, terms)
		return -floats.Dot(beta, terms.DX), -floats.Dot(beta, terms.DY), nil
	}
}
