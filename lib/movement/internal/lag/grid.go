package lag

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/linalg"
	"spoor/lib/internal/work"
)

// stepsPerTransform is the share of the progress bar, beside pairChunks, of each of the three FFTs.
const stepsPerTransform = 4

// sumOnGrid returns the pair sums at multiples of stride steps, up to last steps, by the FFT method
// of Marcotte (1996). Each fix is shared between the two nearest points of a time grid, so the
// sums are exact for fixes on the grid, and otherwise smoothed over one more grid interval.
func (s Series) sumOnGrid(ctx context.Context, weights []float64, step float64, last int, task *work.Task) (sums []pairSum, stride int, err error) {
	stride = int(s.duration()/step/(maxLags-2)) + 1
	width := float64(stride) * step
	// Where there are many fixes to a lag, the grid is finer than the lags.
	const maxRefinement = 64
	refinement := int(max(1, min(maxRefinement, float64(min(len(s.T), maxLags-2))/(s.duration()/width))))
	interval := width / float64(refinement)
	sums = make([]pairSum, last/stride+1)
	points := int(s.duration()/interval) + 2
	lags := min(points, len(sums)*refinement)

	grids, squareUnit := s.spread(weights, interval, powerOfTwo(points+lags))
	products, err := correlate(ctx, grids, task)
	if err != nil {
		return nil, 0, err
	}
	for m, product := range products[:lags] {
		weight, squares := real(product), squareUnit*imag(product)
		k, fraction := m/refinement, float64(m%refinement)/float64(refinement)
		sums[k].weight += (1 - fraction) * weight
		sums[k].squares += (1 - fraction) * squares
		if k+1 < len(sums) {
			sums[k+1].weight += fraction * weight
			sums[k+1].squares += fraction * squares
		}
	}
	// A lag with no pairs is left with the transform's rounding, about 1e-16 of the greatest weight.
	for k := range sums {
		if sums[k].weight < 1e-9*real(products[0]) {
			sums[k] = pairSum{}
		}
	}
	return sums, stride, nil
}

// spread returns the grids of w + i·w·(x² + y²) and of w·(x + iy). Positions are taken about their
// mean and in units of their spread, so that neither half of a number drowns the other in rounding.
func (s Series) spread(weights []float64, interval float64, size int) (grids [2][]complex128, squareUnit float64) {
	meanX, varianceX := stat.PopMeanVariance(s.X, nil)
	meanY, varianceY := stat.PopMeanVariance(s.Y, nil)
	squareUnit = varianceX + varianceY
	unit := cmp.Or(math.Sqrt(squareUnit), 1)
	grids = [2][]complex128{make([]complex128, size), make([]complex128, size)}
	for i, w := range weights {
		whole, fraction := math.Modf((s.T[i] - s.T[0]) / interval)
		x, y := (s.X[i]-meanX)/unit, (s.Y[i]-meanY)/unit
		for g, value := range [2]complex128{complex(w, w*(x*x+y*y)), complex(w*x, w*y)} {
			grids[g][int(whole)] += complex(1-fraction, 0) * value
			grids[g][int(whole)+1] += complex(fraction, 0) * value
		}
	}
	return grids, squareUnit
}

// correlate returns Σ wᵢwⱼ + i·Σ wᵢwⱼ|rᵢ − rⱼ|² at each lag of the grid. It overwrites the grids.
func correlate(ctx context.Context, grids [2][]complex128, task *work.Task) ([]complex128, error) {
	size := len(grids[0])
	fourier := linalg.NewFourier(size)
	err := work.For(ctx, len(grids), func(_, g int) error {
		defer task.Add(stepsPerTransform)
		return fourier.Transform(ctx, grids[g])
	})
	if err != nil {
		return nil, err
	}
	dot := func(a, b complex128) float64 { return (real(a)*real(b) + imag(a)*imag(b)) / float64(size) }
	products := grids[0]
	for k := range size/2 + 1 {
		w, square := unpack(grids[0], k)
		x, y := unpack(grids[1], k)
		products[k] = complex(dot(w, w), 2*(dot(w, square)-dot(x, x)-dot(y, y)))
		products[(size-k)%size] = products[k]
	}
	// The products are even in k, so the forward transform is also the inverse.
	return products, fourier.Transform(ctx, products)
}

// unpack takes the transform of a + ib, for real series a and b, and returns theirs at frequency k.
func unpack(transform []complex128, k int) (a, b complex128) {
	here, mirror := transform[k], cmplx.Conj(transform[(len(transform)-k)&(len(transform)-1)])
	return (here + mirror) * 0.5, (here - mirror) * -0.5i
}

// powerOfTwo returns the least that is n or more.
func powerOfTwo(n int) int { return 1 << bits.Len(uint(n-1)) }
