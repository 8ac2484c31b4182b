package num

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
)

// MedianIgnoringNaN is NaN only if there is no other value.
func MedianIgnoringNaN(values []float64) float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(sorted) == 0 {
		return math.NaN()
	}
	slices.Sort(sorted)
	return Median(sorted)
}

// NearestIndex returns the place of the sorted value that is nearest to x; of two, the later.
func NearestIndex(sorted []float64, x float64) int {
	i := min(sort.SearchFloat64s(sorted, x), len(sorted)-1)
	if i > 0 && x-sorted[i-1] < sorted[i]-x {
		i--
	}
	return i
}

// SampleQuantiles returns values of the sample itself, leaving NaN out. They are NaN for an empty one.
func SampleQuantiles(values []float64, levels ...float64) []float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	quantiles := make([]float64, len(levels))
	for k, level := range levels {
		if quantiles[k] = math.NaN(); len(sorted) > 0 {
			quantiles[k] = stat.Quantile(level, stat.Empirical, sorted, nil)
		}
	}
	return quantiles
}
