package movement

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"spoor/lib/internal/expect"
	"spoor/lib/table"
)

// publishedAKDEArea is the 95% area by the formulas of Fleming et al. (2015) and Fleming and
// Calabrese (2017), by brute force and with no code of AKDE's, for an OU fit at equal steps.
func publishedAKDEArea(fit *Fitted) float64 {
	track, tau := fit.Tracks[0], fit.Param("tauH").Value
	n := float64(track.Len())
	correlations, shares := make([]float64, track.Len()), make([]float64, track.Len())
	for k, t := range track.T {
		correlations[k], shares[k] = math.Exp(-(t-track.T[0])/tau), 2*(n-float64(k))/(n*n)
	}
	shares[0] /= 2
	h2, least := 0.0, math.Inf(1)
	for _, tried := range floats.LogSpan(make([]float64, 600), 0.1, 2) {
		misfit := -2 / (2 + tried)
		for k, c := range correlations {
			misfit += shares[k] / (2 * (1 - c + tried))
		}
		if misfit < least {
			h2, least = tried, misfit
		}
	}

	// In units in which the kernel is round with variance 1, it is a product of one factor an axis.
	const cell, half = 0.25, 48
	a := math.Sqrt(h2 * fit.Sigma[0][0])
	b := h2 * fit.Sigma[0][1] / a
	c := math.Sqrt(h2*fit.Sigma[1][1] - b*b)
	along := func(centre float64) (masses [2 * half]float64) {
		for i := range masses {
			masses[i] = cell * distuv.UnitNormal.Prob(cell*float64(i-half)-centre)
		}
		return masses
	}
	masses := make([]float64, 4*half*half)
	for i := range track.X {
		u := (track.X[i] - fit.Mean[0][0]) / a
		columns := along(u)
		for row, mass := range along((track.Y[i] - fit.Mean[0][1] - b*u) / c) {
			floats.AddScaled(masses[row*2*half:][:2*half], mass/n, columns[:])
		}
	}
	slices.Sort(masses)
	outside, _ := slices.BinarySearch(floats.CumSum(masses, masses), 0.05)
	return float64(len(masses)-outside) * cell * cell * a * c / (1 - floats.Dot(shares, correlations) + h2)
}

// AKDE's interval covers a Gaussian range less than 95% of the time. This test shows that the
// published method does so, and not our code: track by track the two give the same interval. With
// SPOOR_LONG=1 and -v it prints how the shortfall is made up.
func TestAKDEIntervalIsThePublishedMethodsOwn(t *testing.T) {
	n := expect.Trials(4, 1000)
	covered := map[string]int{}
	var ratio float64
	for seed := range n {
		fit := fitOrFail(t, residentTrack(t, RegularTimes(0, 25*table.Day, table.Hour), seed), OU())
		law := distuv.ChiSquared{K: 2 * fit.DOFArea}
		interval := func(area float64) table.Estimate {
			return table.Estimate{Value: area, Low: area * law.Quantile(0.025) / law.K, High: area * law.Quantile(0.975) / law.K, Unit: table.SquareMetres}
		}
		got, want := rangeOf(t, fit).Area(0.95), interval(publishedAKDEArea(fit))
		fitRelative(t, "the area", got.Value, want.Value, 0.005)
		fitRelative(t, "its lower bound", got.Low, want.Low, 0.005)
		fitRelative(t, "its upper bound", got.High, want.High, 0.005)
		ratio += got.Value / fit.Area(0.95).Value / float64(n)
		for name, area := range map[string]table.Estimate{"AKDE": got, "the published method": want,
			"the Gaussian area": fit.Area(0.95), "the Gaussian area with a chi-squared interval": interval(fit.Area(0.95).Value)} {
			if area.Covers(residentArea) {
				covered[name]++
			}
		}
	}
	t.Logf("AKDE is %.3f of the Gaussian area. Of %d, these cover the truth: %v", ratio, n, covered)
}
