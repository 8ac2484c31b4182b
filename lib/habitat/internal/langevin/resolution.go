package langevin

import (
	"context"
	"math"

	"spoor/lib/habitat/internal/euler"
	"spoor/lib/internal/work"
)

const (
	// Resolved is the least Persistence at which Euler steps can be said to follow a covariate.
	Resolved = 0.7

	persistenceProbes = 1000
)

// Persistence returns, for each covariate, the correlation between its gradient at a fix and at the
// end of a Brownian move from there with a variance along each axis.
//
// Where it is low, an Euler step jumps over the covariate's features. Its β is then drawn to 0, with
// a narrow interval, and stays there as the nodes are doubled: the estimates only seem to settle.
func Persistence(ctx context.Context, data Data, variance float64) ([]float64, error) {
	layers, random := data.Field.Layers(), work.Rand(0, 0)
	gradients, products, squares := euler.NewMatrix(layers, 4), make([]float64, layers), make([]float64, layers)
	for i := range persistenceProbes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		step, spread := data.Steps[i*len(data.Steps)/persistenceProbes], math.Sqrt(variance)
		points := []float64{step.X, step.Y, step.X + spread*random.NormFloat64(), step.Y + spread*random.NormFloat64()}
		if err := data.Field.Gradients(points, gradients); err != nil {
			return nil, err
		}
		for j, g := range gradients {
			products[j] += g[0]*g[2] + g[1]*g[3]
			squares[j] += (g[0]*g[0] + g[1]*g[1] + g[2]*g[2] + g[3]*g[3]) / 2
		}
	}
	for j := range products {
		if products[j] /= squares[j]; squares[j] == 0 {
			products[j] = 1
		}
	}
	return products, nil
}
