package covariance

import (
	"context"
	"math"
	"slices"

	"spoor/lib/movement/internal/gauss"
)

// starts spreads points over the values that the parameters are likely to have.
func starts(model *gauss.Model, s gauss.Sampling) [][]float64 {
	params := model.Adapt(s)
	free := 0
	for _, param := range params {
		if !param.HasStart {
			free++
		}
	}
	var points [][]float64
	for k := range max(1, 7*free) {
		points = append(points, spreadPoint(params, s, k))
	}
	putLongerFirst(model, params, points)

	// A positive number may be a rate or a time, and so far from 1. It may as well be an exponent,
	// for which such values are absurd, so they are tried only where the function makes sense.
	for i, param := range params {
		if param.Kind != gauss.Positive || param.HasStart || param.High != 0 {
			continue
		}
		for k := range 8 {
			p := slices.Clone(points[k/2])
			if p[i] = likelyTime(s, halton(k/2, 0)); k%2 == 1 {
				p[i] = 1 / p[i]
			}
			if plausible(model, p, s) {
				points = append(points, p)
			}
		}
	}
	return points
}

// spreadPoint returns the k-th of a sequence of points that fills the likely values evenly.
func spreadPoint(params []gauss.Param, s gauss.Sampling, k int) []float64 {
	p := make([]float64, len(params))
	for i, param := range params {
		u := halton(k, i)
		switch {
		case param.HasStart:
			p[i] = param.Start
		case param.Kind == gauss.Between:
			p[i] = param.Low + (param.High-param.Low)*(0.05+0.9*u)
		case param.Kind == gauss.Real:
			p[i] = 2*u - 1.01 // never exactly 0
		case param.Kind == gauss.Timescale:
			p[i] = min(max(likelyTime(s, u), param.Low), param.High)
		case param.High != 0: // the upper half of its range, on a log scale
			p[i] = param.High * math.Pow(param.Low/param.High, 0.1+0.5*u)
		default:
			p[i] = 0.49 * math.Pow(4, u)
		}
	}
	return p
}

// likelyTime runs from a quarter of the usual interval to the track's duration as u runs from 0 to 1.
func likelyTime(s gauss.Sampling, u float64) float64 {
	return s.Median / 4 * math.Pow(4*s.Duration/s.Median, u)
}

// halton returns coordinate d of point k of Halton's sequence, strictly between 0 and 1.
func halton(k, d int) float64 {
	primes := [...]int{2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53}
	base := primes[d%len(primes)]
	u, digit := 0.0, 1.0
	// Each coordinate begins at a place of its own, or the later ones would all start near 0.
	for k += 1 + d*d*base/3; k > 0; k /= base {
		digit /= float64(base)
		u += digit * float64(k%base)
	}
	return u
}

// putLongerFirst orders each pair of timescales that the model cannot tell apart, so that a fit
// gives the longer one the name that was declared first.
func putLongerFirst(model *gauss.Model, params []gauss.Param, points [][]float64) {
	free := func(i int) bool { return params[i].Kind == gauss.Timescale && !params[i].HasStart }
	for i := range params {
		for j := i + 1; j < len(params); j++ {
			if !free(i) || !free(j) || !interchangeable(model, points[0], i, j) {
				continue
			}
			for _, p := range points {
				p[i], p[j] = max(p[i], p[j]), min(p[i], p[j])
			}
		}
	}
}

func interchangeable(model *gauss.Model, p []float64, i, j int) bool {
	swapped := slices.Clone(p)
	swapped[i], swapped[j] = p[j], p[i]
	same := true
	err := Checked(context.Background(), func() error {
		one, other := Function(model, p), Function(model, swapped)
		for _, t := range []float64{p[i], p[j]} {
			same = same && math.Abs(one(t/2, t)-other(t/2, t)) <= 1e-9*one(t, t)
		}
		return nil
	})
	return same && err == nil
}

// plausible reports whether a model is a covariance on a few times like the data's.
func plausible(model *gauss.Model, p []float64, s gauss.Sampling) bool {
	times := []float64{0}
	for step := s.Median; len(times) < 20 && step < s.Duration; step *= 1.5 {
		times = append(times, times[len(times)-1]+step)
	}
	solver, err := model.Solver(times)
	if err == nil {
		_, err = solver.Whiten(context.Background(), p, gauss.Noise{}, nil)
	}
	return err == nil
}
