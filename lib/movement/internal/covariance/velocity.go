package covariance

import (
	"context"
	"math"
	"slices"

	"spoor/lib/movement/internal/gauss"
)

// velocityWindow returns a time so short that the displacement across it gives the velocity, yet
// long enough for its variance to stand well above the rounding of numbers of the given size. It
// reports false if that variance does not grow as the square of the time: then there is no velocity.
func velocityWindow(displacementVariance func(window float64) float64, size, longest float64) (float64, bool) {
	window := longest / math.E // no round fraction, which could be a whole number of cycles
	for range 80 {
		if variance := displacementVariance(window); variance < 2e-10*size {
			return window, math.Abs(displacementVariance(2*window)/variance-4) < 0.05
		}
		window /= 2
	}
	return 0, false
}

// velocityVariance returns a VelocityVariance for a model that has a Semivariance.
func velocityVariance(model *gauss.Model) func(p []float64) float64 {
	return func(p []float64) float64 {
		gamma := model.Semivariance(p)
		size := 1.0
		if !model.Stationary {
			size = gamma(referenceLag)
		}
		window, smooth := velocityWindow(func(h float64) float64 { return 2 * gamma(h) }, size, referenceLag)
		if !smooth {
			return math.Inf(1)
		}
		// Intervals come from this value's slopes, so it must be free of rounding. It is extrapolated
		// to zero from wider windows by Aitken's rule, which suits an error of any power of the window.
		across := func(h float64) float64 { return 2 * gamma(h) / (h * h) }
		short, middle, long := across(16*window), across(32*window), across(64*window)
		if middle == short {
			return short
		}
		growth := min(max((long-middle)/(middle-short), 1.1), 4)
		return short - (middle-short)/(growth-1)
	}
}

// differenced takes each velocity as the displacement across a short window.
func differenced(ctx context.Context, model *gauss.Model, p []float64, points Points) (Rows, error) {
	covariance := Function(model, p)
	end := max(slices.Max(points.Positions), slices.Max(points.Velocities))
	window, smooth := velocityWindow(func(h float64) float64 {
		return covariance(end, end) + covariance(end-h, end-h) - 2*covariance(end-h, end)
	}, covariance(end, end), end)
	if !smooth {
		return nil, gauss.ErrNoVelocity
	}
	n, m := len(points.Positions), len(points.Velocities)
	times := append(slices.Clone(points.Positions), make([]float64, 2*m)...)
	for k, t := range points.Velocities {
		start := t - window/2
		if t >= 0 {
			start = max(start, 0)
		}
		times[n+k], times[n+m+k] = start, start+window
	}
	rows, err := positionRows(ctx, model, p, Points{Positions: times, Pairs: 2 * points.Pairs})
	if err != nil {
		return nil, err
	}
	// withVelocity writes the covariances of velocity i with some of the positions in times.
	withVelocity := func(i int, with []int, out []float64) {
		before := make([]float64, len(with))
		rows(i, with, before)
		rows(i+m, with, out)
		for k := range out {
			out[k] = (out[k] - before[k]) / window
		}
	}
	return func(i int, with []int, out []float64) {
		if i < n {
			rows(i, with, out)
			return
		}
		withVelocity(i, with, out)
		for k, j := range with {
			if j >= n {
				var after [1]float64
				withVelocity(i, []int{j + m}, after[:])
				out[k] = (after[0] - out[k]) / window
			}
		}
	}, nil
}
