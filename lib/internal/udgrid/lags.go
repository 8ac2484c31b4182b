package udgrid

import (
	"context"
	"fmt"
	"math"

	"spoor/lib/internal/work"
)

// A kernel estimate needs sums over all pairs of fixes of a function of their lag. Taken as linear
// between a few dozen knots, such a function is a sum of ramps (knot − lag)₊, and the sum of one ramp
// over all pairs takes one pass over the fixes. So the cost grows with n and not with n².

// lagTable is a correlation function at rising lags, from 0 to the longest of a track.
type lagTable struct{ lag, correlation []float64 }

// tabulate evaluates a correlation at 0, and at lags 1% apart from the shortest of a track upwards.
func tabulate(times []float64, correlation func(lag float64) float64) (lagTable, error) {
	table := lagTable{[]float64{0}, []float64{1}}
	longest := times[len(times)-1] - times[0]
	shortest := longest
	for i := 1; i < len(times); i++ {
		shortest = min(shortest, times[i]-times[i-1])
	}
	for lag := max(shortest, 1e-15*longest); table.lag[len(table.lag)-1] < longest; lag = min(1.01*lag, longest) {
		c := correlation(lag)
		if !(math.Abs(c) <= 1+1e-6) {
			return table, fmt.Errorf("the model's correlation at a lag of %g s is %g; it must lie between −1 and 1", lag, c)
		}
		table.lag, table.correlation = append(table.lag, lag), append(table.correlation, min(c, 1))
	}
	return table, nil
}

// closeness is, but for a constant, the expected overlap of two kernels of variance h2 whose fixes
// have the correlation c.
func closeness(c, h2 float64) float64 { return 1 / (1 - c + h2) }

// knots returns few enough entries that closeness, taken as linear between them, keeps within a
// relative tolerance. The range of slopes that stay within it narrows as a piece grows.
func (t lagTable) knots(h2, tolerance float64) lagTable {
	kept := lagTable{[]float64{0}, []float64{1}}
	for start := 0; start < len(t.lag)-1; {
		low, high, end := math.Inf(-1), math.Inf(1), start+1
		for next := start + 1; next < len(t.lag); next++ {
			value, run := closeness(t.correlation[next], h2), t.lag[next]-t.lag[start]
			slope := (value - closeness(t.correlation[start], h2)) / run
			if slope < low || slope > high {
				break
			}
			// The tail holds nearly all pairs, so there the error is measured against what is left to decay.
			slack := tolerance * (math.Abs(value-closeness(0, h2)) + 1e-4) / run
			low, high, end = max(low, slope-slack), min(high, slope+slack), next
		}
		kept.lag, kept.correlation = append(kept.lag, t.lag[end]), append(kept.correlation, t.correlation[end])
		start = end
	}
	return kept
}

// ramps returns the coefficients for which f(c(lag)) = last + Σ coefficient[k]·(t.lag[k] − lag)₊.
func (t lagTable) ramps(f func(c float64) float64) (coefficient []float64, last float64) {
	coefficient = make([]float64, len(t.lag))
	var slopeAfter float64
	for k := len(t.lag) - 1; k > 0; k-- {
		slope := (f(t.correlation[k]) - f(t.correlation[k-1])) / (t.lag[k] - t.lag[k-1])
		coefficient[k], slopeAfter = slopeAfter-slope, slope
	}
	return coefficient, f(t.correlation[len(t.lag)-1])
}

// addRamp adds to out[i] the sum over earlier fixes j of factor·weights[j]·(knot − lag)₊.
func addRamp(out, times, weights []float64, knot, factor float64) {
	var mass, moment float64 // of the fixes in the window, and about its newest
	oldest := 0
	for i := 1; i < len(times); i++ {
		mass += weights[i-1]
		moment += mass * (times[i] - times[i-1])
		for oldest < i && times[i]-times[oldest] >= knot {
			mass -= weights[oldest]
			moment -= weights[oldest] * (times[i] - times[oldest])
			oldest++
		}
		if oldest == i {
			mass, moment = 0, 0 // drop the rounding that has built up
		}
		out[i] += factor * (knot*mass - moment)
	}
}

// pairSums holds, for each knot, the sum over all ordered pairs of fixes of wᵢ·wⱼ·(knot − lag)₊.
type pairSums struct {
	lagTable
	ramp []float64
}

// sumPairs sums over the pairs of a track whose weights sum to 1.
func sumPairs(ctx context.Context, knots lagTable, times, weights []float64) (pairSums, error) {
	ctx, progress := work.Start(ctx, "Choosing the bandwidth", int64(len(knots.lag)))
	defer progress.End()
	sums := pairSums{knots, make([]float64, len(knots.lag))}
	scratch := make([][]float64, work.Workers(len(knots.lag)))
	err := work.For(ctx, len(knots.lag), func(worker, k int) error {
		if scratch[worker] == nil {
			scratch[worker] = make([]float64, len(times))
		}
		earlier := scratch[worker]
		addRamp(earlier, times, weights, knots.lag[k], 2)
		var sum float64
		for i, w := range weights {
			sum += w * (earlier[i] + w*knots.lag[k])
			earlier[i] = 0
		}
		sums.ramp[k] = sum
		progress.Add(1)
		return nil
	})
	return sums, err
}

// mean returns the weighted mean over all pairs, each fix with itself too, of f(correlation).
func (s pairSums) mean(f func(c float64) float64) float64 {
	coefficient, mean := s.ramps(f)
	for k, a := range coefficient {
		mean += a * s.ramp[k]
	}
	return mean
}
