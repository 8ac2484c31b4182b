package covariance

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/movement/internal/gauss"
)

// levinsonPivot is the least share of its variance that a fix may keep, given the earlier ones,
// for the recursion to be trusted. Past it the Cholesky solvers take over, which can add a jitter
// or say what is wrong.
const levinsonPivot = 1e-11

// whitenRegular whitens a stationary process at equal steps by the Durbin–Levinson recursion
// (Brockwell and Davis 1991, proposition 5.2.1), in O(n²) time and O(n) memory. If it reports
// false, it has left the columns as they were.
func (s *Solver) whitenRegular(ctx context.Context, p []float64, noise gauss.Noise, columns [][]float64) (gauss.Determinant, bool, error) {
	n := len(s.times)
	rows, err := s.among(ctx, p, nil, nil, n)
	if err != nil {
		return gauss.Determinant{}, false, err
	}
	autocovariance := make([]float64, n)
	rows(0, sequence(0, n), autocovariance)
	if noise.XX != nil {
		autocovariance[0] += noise.XX[0]
	}
	innovations := make([]float64, n*len(columns))
	variance := autocovariance[0]
	determinant := gauss.Determinant{First: math.Log(variance)}
	store := make([]float64, n)
	for i := range n {
		if i%256 == 0 && ctx.Err() != nil {
			return determinant, false, ctx.Err()
		}
		weights := store[n-i:] // of fixes 0 to i−1, in the best prediction of fix i
		if i > 0 {
			earlier := weights[1:]
			partial := (autocovariance[i] - floats.Dot(earlier, autocovariance[1:i])) / variance
			if math.Abs(partial) < 1e-30 { // products of such numbers underflow, which is slow
				partial = 0
			}
			subtractReversed(earlier, partial)
			weights[0] = partial
			variance *= (1 - partial) * (1 + partial)
		}
		if !(variance > levinsonPivot*autocovariance[0]) {
			return determinant, false, nil
		}
		determinant.Log += math.Log(variance)
		for c, column := range columns {
			innovations[c*n+i] = (column[i] - floats.Dot(weights, column[:i])) / math.Sqrt(variance)
		}
	}
	for c, column := range columns {
		copy(column, innovations[c*n:])
	}
	return determinant, true, nil
}

// subtractReversed takes a multiple of x, read backwards, away from x.
func subtractReversed(x []float64, multiple float64) {
	for i, j := 0, len(x)-1; i <= j; i, j = i+1, j-1 {
		x[i], x[j] = x[i]-multiple*x[j], x[j]-multiple*x[i]
	}
}
