package langevin

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/habitat/internal/euler"
	"spoor/lib/internal/work"
)

// Euler is the Euler likelihood: a regression of the steps on the gradients at their starts, whose
// coefficients are γ²β/2.
type Euler struct{ regression *euler.Regression }

// NewEuler gathers the sums from which the likelihood follows.
func NewEuler(ctx context.Context, data Data) (Euler, error) {
	e := Euler{euler.NewRegression(data.Field.Layers())}
	return e, eachStart(ctx, data, func(step euler.Step, gx, gy []float64) { e.regression.Add(step, gx, gy, 1) })
}

// LogLik returns the log-likelihood, conditional on each track's first fix.
func (e Euler) LogLik(p Params) float64 {
	return e.regression.LogLik(scaled(p.Gamma2/2, p.Beta), p.Gamma2)
}

// EulerFit is the estimator of Michelot et al. (2019), which is unbiased if the steps are short.
type EulerFit struct {
	Params
	Covariance [][]float64 // of β and log γ²
	DOF        float64     // of γ², which is a scaled chi-squared
	Maximum    Params      // where the likelihood itself is greatest
}

// Fit solves the regression. A covariate that cannot be told from those before it is a
// *euler.AliasError.
func (e Euler) Fit() (*EulerFit, error) {
	layers, steps := len(e.regression.Normal), e.regression.Steps
	if err := euler.CheckSteps(int(steps), layers); err != nil {
		return nil, err
	}
	s, err := e.regression.Solve(nil)
	if err != nil {
		return nil, err
	}
	dof := 2*steps - float64(layers)
	gamma2, greatest := s.Residual/dof, s.Residual/(2*steps)
	fit := &EulerFit{
		Params:     Params{scaled(2/gamma2*(dof-2)/dof, s.Coefficients), gamma2},
		Maximum:    Params{scaled(2/greatest, s.Coefficients), greatest},
		Covariance: euler.NewMatrix(layers+1, layers+1), DOF: dof,
	}
	for j, beta := range fit.Beta {
		for k, other := range fit.Beta {
			fit.Covariance[j][k] = 2*beta*other/(dof-4) + 4*s.Inverse[j][k]/gamma2*(1+2/(dof-4))
		}
		fit.Covariance[j][layers], fit.Covariance[layers][j] = -2*beta/dof, -2*beta/dof
	}
	fit.Covariance[layers][layers] = 2 / dof
	return fit, nil
}

// local returns the likelihood as a quadratic about beta, which it is exactly.
func (e Euler) local(beta []float64) local {
	return local{beta, func(logGamma2 float64) expansion {
		p, at := Params{beta, math.Exp(logGamma2)}, newExpansion(len(beta))
		at.value, at.score, at.cost = e.LogLik(p), scaled(0.5, e.regression.Slope(scaled(p.Gamma2/2, beta))), nil
		for j, row := range e.regression.Normal {
			at.cost = append(at.cost, scaled(p.Gamma2/4, row[:j+1])...)
		}
		return at
	}}
}

// eachStart shows visit every step, in order, with the covariates' gradients at its start.
func eachStart(ctx context.Context, data Data, visit func(step euler.Step, gx, gy []float64)) error {
	layers := data.Field.Layers()
	points, gradients := make([]float64, 2*chunk), euler.NewMatrix(layers, 2*chunk)
	gx, gy := make([]float64, layers), make([]float64, layers)
	_, task := work.Start(ctx, "Reading gradients", int64(len(data.Steps)))
	defer task.End()
	for from := 0; from < len(data.Steps); from += chunk {
		if err := ctx.Err(); err != nil {
			return err
		}
		steps := data.Steps[from:min(from+chunk, len(data.Steps))]
		for k, step := range steps {
			points[2*k], points[2*k+1] = step.X, step.Y
		}
		if err := data.Field.Gradients(points[:2*len(steps)], gradients); err != nil {
			return err
		}
		for k, step := range steps {
			for j := range gradients {
				gx[j], gy[j] = gradients[j][2*k], gradients[j][2*k+1]
			}
			visit(step, gx, gy)
		}
		task.Add(int64(len(steps)))
	}
	return nil
}

func scaled(factor float64, values []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(values)), factor, values)
}
