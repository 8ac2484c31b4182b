package lib

import (
	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/table"
)

// ownTimes are n times about an hour apart, on no grid.
func ownTimes(n int) []float64 {
	random, times := work.Rand(1, 0), make([]float64, n)
	for i := range times {
		times[i] = table.Hour * (0.1 + 0.9*random.ExpFloat64())
	}
	return floats.CumSum(times, times)
}

var ownTruth = movement.Params{"tauH": table.Day, "tauF": 2 * table.Hour, "variance": 1e6}
