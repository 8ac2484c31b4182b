package udgrid

import (
	"context"
	"math"
)

// mergeWidth is the side of the blocks within which fixes share a kernel, in the kernel's standard
// deviations. The shared kernel has their mean and covariance, so the error is below 3e-4 of its peak.
const mergeWidth = 0.2

// Narrowest returns the kernel's standard deviation across its narrowest direction.
func (k Gaussian) Narrowest() float64 { return math.Sqrt(max(k.leastVariance(), 0)) }

// Kernels returns the kernels of a density estimate: the shape, which is positive definite, moved to
// each fix and given its weight. Close fixes are merged, so the list grows with the range and not
// with the number of fixes.
func Kernels(ctx context.Context, shape Gaussian, x, y, weights []float64) ([]Gaussian, error) {
	slope := shape.Cov / shape.VarY
	blockX, blockY := mergeWidth*math.Sqrt(shape.VarX-slope*shape.Cov), mergeWidth*math.Sqrt(shape.VarY)
	index := map[[2]float64]int{}
	var kernels []Gaussian
	for i, w := range weights {
		if i%(1<<16) == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if w == 0 {
			continue
		}
		dx, dy := x[i]-x[0], y[i]-y[0]
		block := [2]float64{math.Floor((dx - slope*dy) / blockX), math.Floor(dy / blockY)}
		at, known := index[block]
		if !known {
			at, index[block] = len(kernels), len(kernels)
			kernels = append(kernels, Gaussian{})
		}
		kernels[at].absorb(x[i], y[i], w)
	}
	for i := range kernels {
		k := &kernels[i]
		k.VarX, k.VarY, k.Cov = k.VarX+shape.VarX, k.VarY+shape.VarY, k.Cov+shape.Cov
	}
	return kernels, nil
}

// absorb adds a point of positive mass to the mass, mean and covariance of the points so far.
func (k *Gaussian) absorb(x, y, mass float64) {
	k.Mass += mass
	share := mass / k.Mass
	dx, dy := x-k.X, y-k.Y
	k.X, k.Y = k.X+share*dx, k.Y+share*dy
	k.VarX = (1 - share) * (k.VarX + share*dx*dx)
	k.VarY = (1 - share) * (k.VarY + share*dy*dy)
	k.Cov = (1 - share) * (k.Cov + share*dx*dy)
}

// Moments returns the mass, mean and covariance of a surface that is even within each cell.
func (s Surface) Moments() Gaussian {
	var moments Gaussian
	for row := range s.Rows {
		for col, p := range s.P[row*s.Cols:][:s.Cols] {
			if p > 0 {
				x, y := s.Centre(col, row)
				moments.absorb(x, y, p)
			}
		}
	}
	moments.VarX += s.Cell * s.Cell / 12
	moments.VarY += s.Cell * s.Cell / 12
	return moments
}
