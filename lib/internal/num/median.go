package num

import "slices"

// Median returns the middle of values that are in order.
func Median(sorted []float64) float64 {
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// MedianGap returns the median time between successive times.
func MedianGap(t []float64) float64 {
	gaps := make([]float64, len(t)-1)
	for i := range gaps {
		gaps[i] = t[i+1] - t[i]
	}
	slices.Sort(gaps)
	return gaps[len(gaps)/2]
}
