package udgrid

import (
	"context"
	"math"
	"slices"

	"spoor/lib/internal/num"
)

// Bandwidth is the kernel of an autocorrelated kernel density estimate.
type Bandwidth struct {
	Factor  float64   // h: the kernel's covariance is h² times that of the positions
	Bias    float64   // the expected ratio of the estimate's areas to the true ones
	Weights []float64 // of the fixes; they sum to 1

	// The numbers of independent fixes that would give as good a mean, and as good a covariance.
	DOFMean, DOFCovariance float64
}

// ChooseBandwidth minimises the mean integrated squared error that the estimate would have if the
// range were Gaussian (Fleming et al. 2015):
//
//	Σᵢⱼ wᵢwⱼ / (2(1 − cᵢⱼ + h²)) − 2/(2 + h²)
//
// over h, and if asked over the weights too (Fleming et al. 2018). There are at least two times.
func ChooseBandwidth(ctx context.Context, times []float64, correlation func(lag float64) float64, weighted bool) (Bandwidth, error) {
	table, err := tabulate(times, correlation)
	if err != nil {
		return Bandwidth{}, err
	}
	n := float64(len(times))
	knots := table.knots(1/math.Cbrt(n), 1e-3) // independent fixes would have this h², and others more
	weights := slices.Repeat([]float64{1 / n}, len(times))
	sums, err := sumPairs(ctx, knots, times, weights)
	if err != nil {
		return Bandwidth{}, err
	}
	h2, misfit := sums.bestVariance()
	// The best weights hardly depend on h, so two rounds settle both.
	for round := 0; weighted && round < 2; round++ {
		better, err := optimalWeights(ctx, table, times, weights, h2)
		if err != nil {
			return Bandwidth{}, err
		}
		betterSums, err := sumPairs(ctx, knots, times, better)
		if err != nil {
			return Bandwidth{}, err
		}
		betterH2, betterMisfit := betterSums.bestVariance()
		if betterMisfit >= misfit {
			break
		}
		settled := math.Abs(betterH2/h2-1) < 0.02
		weights, sums, h2, misfit = better, betterSums, betterH2, betterMisfit
		if settled {
			break
		}
	}
	shared := sums.mean(func(c float64) float64 { return c })
	return Bandwidth{Factor: math.Sqrt(h2), Bias: 1 - shared + h2, Weights: weights,
		DOFMean: 1 / max(shared, 1/(n*n)), DOFCovariance: 1 / sums.mean(func(c float64) float64 { return c * c })}, nil
}

// bestVariance returns the best h², and the error that it leaves.
func (s pairSums) bestVariance() (h2, misfit float64) {
	logH2, misfit := num.Minimize1D(func(logH2 float64) float64 {
		h2 := math.Exp(logH2)
		return s.mean(func(c float64) float64 { return closeness(c, h2) })/2 - 2/(2+h2) + 0.5
	}, math.Log(1e-4), math.Log(4), 1e-7)
	return math.Exp(logH2), misfit
}
