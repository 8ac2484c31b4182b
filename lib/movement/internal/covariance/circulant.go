package covariance

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"spoor/lib/internal/linalg"
	"spoor/lib/movement/internal/gauss"
)

// RingSizes returns the lengths of ring in which to try embedding n equally spaced values. A longer
// ring succeeds for correlations that fade more slowly.
func RingSizes(n int) []int {
	sizes := []int{2 << bits.Len(uint(max(n, 2)-1))}
	for len(sizes) < 4 && sizes[len(sizes)-1] < maxCells {
		sizes = append(sizes, 2*sizes[len(sizes)-1])
	}
	return sizes
}

// Circulant fills each column with an exact draw of a stationary sequence, by embedding its
// covariance in a ring (Dietrich and Newsam 1997). Autocovariance writes the lags 0, 1, 2… It
// reports false if no ring has a spectrum without negative power.
func Circulant(ctx context.Context, autocovariance func(out []float64) error, random *rand.Rand, columns [][]float64) (bool, error) {
	for _, size := range RingSizes(len(columns[0])) {
		power := make([]float64, size)
		if err := autocovariance(power[:size/2+1]); err != nil {
			return false, err
		}
		ring, fourier := make([]complex128, size), linalg.NewFourier(size)
		for k := range ring {
			ring[k] = complex(power[min(k, size-k)], 0)
		}
		if err := fourier.Transform(ctx, ring); err != nil {
			return false, err
		}
		for k, value := range ring {
			power[k] = real(value)
		}
		if !(slices.Min(power) >= -1e-14*slices.Max(power)) { // more than the transform's rounding
			continue
		}
		for pair := range slices.Chunk(columns, 2) { // the real and imaginary parts are independent
			for k := range ring {
				amplitude := math.Sqrt(max(power[k], 0) / float64(size))
				ring[k] = complex(amplitude*random.NormFloat64(), amplitude*random.NormFloat64())
			}
			if err := fourier.Transform(ctx, ring); err != nil {
				return false, err
			}
			for i := range pair[0] {
				pair[len(pair)-1][i] = imag(ring[i])
				pair[0][i] = real(ring[i])
			}
		}
		return true, nil
	}
	return false, nil
}

// stationarySampler draws a stationary model on a grid.
func stationarySampler(model *gauss.Model) Sampler {
	return func(ctx context.Context, p []float64, step float64, random *rand.Rand, columns [][]float64) (bool, error) {
		return Circulant(ctx, func(out []float64) error {
			times := make([]float64, len(out))
			for k := range times {
				times[k] = float64(k) * step
			}
			rows, err := positionRows(ctx, model, p, Points{Positions: times, Pairs: len(times)})
			if err == nil {
				rows(0, sequence(0, len(out)), out)
			}
			return err
		}, random, columns)
	}
}
