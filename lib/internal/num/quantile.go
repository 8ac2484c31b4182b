package num

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
)

// The functions here differ only where a quantile falls between two values. All but SortedQuantile
// leave NaN out, return NaN for an empty sample, and do not change their argument.

// Median returns the middle value, or the mean of the two middle values.
func Median(values []float64) float64 {
	sorted := sortedSample(values)
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// Quantile returns the value whose rank is nearest to the level. Of two, it returns the greater.
func Quantile(values []float64, level float64) float64 {
	return SortedQuantile(sortedSample(values), level)
}

// SortedQuantile is Quantile for one or more values that are in order.
func SortedQuantile(sorted []float64, level float64) float64 {
	return sorted[int(level*float64(len(sorted)-1)+0.5)]
}

// SampleQuantiles returns, for each level, the least value that has that share of the sample at or
// below it. This is type 1 of R's quantile.
func SampleQuantiles(values []float64, levels ...float64) []float64 {
	sorted := sortedSample(values)
	quantiles := make([]float64, len(levels))
	for k, level := range levels {
		if quantiles[k] = sorted[0]; len(sorted) > 1 {
			quantiles[k] = stat.Quantile(level, stat.Empirical, sorted, nil)
		}
	}
	return quantiles
}

// MedianGap returns the median time between successive times. It is one of those intervals.
func MedianGap(t []float64) float64 {
	gaps := make([]float64, len(t)-1)
	for i := range gaps {
		gaps[i] = t[i+1] - t[i]
	}
	return Quantile(gaps, 0.5)
}

// sortedSample returns the values other than NaN in order, or one NaN if there are none.
func sortedSample(values []float64) []float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(sorted) == 0 {
		return []float64{math.NaN()}
	}
	slices.Sort(sorted)
	return sorted
}

// NearestIndex returns the place of the sorted value that is nearest to x; of two, the later.
func NearestIndex(sorted []float64, x float64) int {
	i := min(sort.SearchFloat64s(sorted, x), len(sorted)-1)
	if i > 0 && x-sorted[i-1] < sorted[i]-x {
		i--
	}
	return i
}
