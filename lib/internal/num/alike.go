package num

import (
	"math"
	"slices"
)

// Alike reports whether two runs of one function gave the same values, apart from the rounding that
// differs between processors. NaN is like NaN.
func Alike(a, b []float64) bool {
	var largest float64
	for _, x := range a {
		if Finite(x) {
			largest = max(largest, math.Abs(x))
		}
	}
	return slices.EqualFunc(a, b, func(x, y float64) bool {
		return x == y || math.IsNaN(x) && math.IsNaN(y) || Finite(x) && math.Abs(x-y) <= 1e-8*math.Abs(x)+1e-12*largest
	})
}
