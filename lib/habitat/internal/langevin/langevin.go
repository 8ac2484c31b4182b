// Package langevin fits and simulates the Langevin diffusion of Michelot et al. (2019),
//
//	π(x) ∝ exp(Σ βⱼ cⱼ(x))        dX = (γ²/2) ∇log π(X) dt + γ dW,
//
// by the Euler approximation and by Brownian-bridge importance sampling (BBIS).
//
// Points and gradients lie in slices as x, y, x, y …, so that a sum over a path's nodes and both
// axes is one dot product.
package langevin

import (
	"spoor/lib/habitat/internal/euler"
	"spoor/lib/internal/slope"
	"spoor/lib/internal/work"
)

// Data is what a fit is made from.
type Data struct {
	Steps []euler.Step
	Field slope.Field
	// Smooth says that the gradients are continuous, as a raster's are not.
	Smooth bool

	first int         // the index of the first step, if these are a part of the steps
	meter *work.Meter // of the nodes that have been swept; may be nil
}

// Params are the model's parameters.
type Params struct {
	Beta   []float64
	Gamma2 float64
}

// Drift returns the model's drift. It is for one goroutine.
func Drift(field slope.Field, p Params) euler.Drift {
	point, gradients := make([]float64, 2), euler.NewMatrix(len(p.Beta), 2)
	return func(x, y, _ float64) (vx, vy float64, err error) {
		point[0], point[1] = x, y
		err = field.Gradients(point, gradients)
		for j, beta := range p.Beta {
			vx, vy = vx+beta*gradients[j][0], vy+beta*gradients[j][1]
		}
		return vx * p.Gamma2 / 2, vy * p.Gamma2 / 2, err
	}
}
