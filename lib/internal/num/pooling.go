package num

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// RandomEffectsMean pools estimates, each with its own error variance, of values that themselves
// vary. Their variance is DerSimonian and Laird's (1986). The standard error is Knapp and Hartung's
// (2003), to be used with Student's t, and is never below the plain one.
func RandomEffectsMean(estimates, variances []float64) (mean, standardError float64) {
	mean, standardError, _ = RandomEffects(estimates, variances)
	return mean, standardError
}

// RandomEffects is [RandomEffectsMean], and also returns the variance of the values themselves.
func RandomEffects(estimates, variances []float64) (mean, standardError, between float64) {
	weights, spare := make([]float64, len(estimates)), float64(len(estimates)-1)
	pool := func(between float64) (total, misfit float64) {
		for i, variance := range variances {
			weights[i] = 1 / (variance + between)
		}
		mean, total = stat.Mean(estimates, weights), floats.Sum(weights)
		return total, total * stat.MomentAbout(2, estimates, mean, weights)
	}
	total, misfit := pool(0)
	if spare == 0 {
		return mean, 1 / math.Sqrt(total), 0
	}
	between = max(misfit-spare, 0) / (total - floats.Dot(weights, weights)/total)
	total, misfit = pool(between)
	return mean, math.Sqrt(max(misfit/spare, 1) / total), between
}
