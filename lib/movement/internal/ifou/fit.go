package ifou

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
)

// Tolerances in log-likelihood, of a maximum and of a point on a profile.
const (
	closely = 1e-9
	Roughly = 1e-3
)

// intervalDrop is the fall in log-likelihood at the ends of a 95% interval.
const intervalDrop = 1.920729410347062

// Fit is the maximum-likelihood estimate on one axis.
type Fit struct {
	Peak
	Markov    Peak       // the maximum with H = ½, unless H is held
	Low, High Point      // the 95% profile intervals; infinite where open, and NaN if not asked for
	V0Ends    [2]float64 // the same of V0, if that is estimated
	Limit     [2]int     // −1 or +1 where β or H ran to the lower or upper end of its search

	Solver          string
	Notes, Warnings []string
}

// Estimate fits β, H and σ.
func (l *Likelihood) Estimate(ctx context.Context, intervals bool) (*Fit, error) {
	evaluations := int64(150)
	if intervals {
		evaluations *= 3
	}
	ctx, task := work.Start(ctx, "Fitting ifOU", evaluations)
	defer task.End()
	l.evaluated = func() { task.Add(1) }

	shortened := l.solver.Shorten(gauss.FewestNeighbours)
	peaks, markov, err := l.peaks(ctx)
	if err == nil && shortened {
		peaks, markov, err = l.refine(ctx, peaks, markov)
	}
	if err != nil {
		return nil, err
	}
	if !num.Finite(peaks[0].LogLik) {
		return nil, gauss.ErrSingular
	}
	fit := &Fit{Peak: peaks[0], Markov: markov, Low: unknown(), High: unknown(), V0Ends: [2]float64{math.NaN(), math.NaN()}}
	for i := range fit.Limit {
		switch {
		case !l.Free(i):
		case fit.X[i] < l.Low[i]+1e-3:
			fit.Limit[i] = -1
		case fit.X[i] > l.High[i]-1e-3:
			fit.Limit[i] = +1
		}
	}
	if intervals {
		if fit.Low, fit.High, err = l.Intervals(ctx, peaks, intervalDrop); err != nil {
			return nil, err
		}
	}
	if intervals && math.IsNaN(l.V0) {
		if fit.V0Ends, err = l.velocityInterval(ctx, fit.Peak); err != nil {
			return nil, err
		}
	}
	values, residuals := fit.X.Values(), slices.Clone(l.displacements)
	floats.AddScaled(residuals, -fit.V0, Coasting(values[Beta], l.times[0], l.times, false))
	floats.Scale(1/values[Sigma], residuals)
	fit.Notes, fit.Warnings, err = l.solver.Review(ctx, values[:Sigma], gauss.Noise{}, [][]float64{residuals})
	fit.Solver = l.solver.Name()
	return fit, err
}

// refine takes the maxima that were found on a shortcut to those of the full likelihood.
func (l *Likelihood) refine(ctx context.Context, peaks []Peak, markov Peak) (_ []Peak, _ Peak, err error) {
	const outOfReach, closeEnough = 10, 1e-6
	l.solver.Shorten(0)
	if !num.Finite(peaks[0].LogLik) {
		return l.peaks(ctx)
	}
	best := peaks[0].LogLik
	peaks = slices.DeleteFunc(peaks, func(p Peak) bool { return p.LogLik < best-outOfReach })
	for k, p := range peaks {
		if peaks[k], err = l.Climb(ctx, p.X, closeEnough); err != nil {
			return nil, markov, err
		}
	}
	slices.SortStableFunc(peaks, func(a, b Peak) int { return cmp.Compare(b.LogLik, a.LogLik) })
	if !num.Finite(peaks[0].LogLik) {
		return l.peaks(ctx)
	}
	markov, err = l.Climb(ctx, markov.X, closeEnough, Hurst)
	return peaks, markov, err
}

// peaks returns the distinct local maxima, highest first, and the maximum with H = ½. One climb
// sets out from the latter, so the test of H = ½ can never be negative.
func (l *Likelihood) peaks(ctx context.Context) (peaks []Peak, markov Peak, err error) {
	hursts := startingHursts
	if !l.Free(Sigma) { // σ soars as H nears 0, which gives a large σ a second peak there
		hursts = append([]float64{0.03}, hursts...)
	}
	for _, hurst := range hursts {
		start := Peak{LogLik: math.Inf(-1)}
		for _, rate := range startingRates {
			tried, err := l.Climb(ctx, PointAt(rate/l.step, hurst, 1), Roughly, Beta, Hurst)
			if err != nil {
				return nil, markov, err
			}
			if tried.LogLik >= start.LogLik {
				start = tried
			}
		}
		switch {
		case hurst == 0.5:
			markov, err = l.summit(ctx, start.X, Hurst)
			start = markov
		case !l.Free(Sigma): // the ridge is then too narrow for the grid to find
			start, err = l.Climb(ctx, start.X, Roughly, Hurst)
		}
		if err != nil {
			return nil, markov, err
		}
		top, err := l.Climb(ctx, start.X, Roughly)
		if err != nil {
			return nil, markov, err
		}
		peaks = append(peaks, top)
	}
	slices.SortStableFunc(peaks, func(a, b Peak) int { return cmp.Compare(b.LogLik, a.LogLik) })
	peaks = slices.CompactFunc(peaks, func(a, b Peak) bool {
		return math.Abs(a.X[Hurst]-b.X[Hurst]) < 0.1 && math.Abs(a.LogLik-b.LogLik) < 0.02
	})
	peaks[0], err = l.summit(ctx, peaks[0].X)
	return peaks, markov, err
}

// summit climbs closely. The likelihood levels off so slowly towards the limits of β and H that a
// search may stop short, so each limit that may be near is tried as well.
func (l *Likelihood) summit(ctx context.Context, x Point, pinned ...int) (Peak, error) {
	top, err := l.Climb(ctx, x, closely, pinned...)
	for _, i := range []int{Beta, Hurst} {
		for _, limit := range []float64{l.Low[i], l.High[i]} {
			if err != nil || !l.Free(i) || slices.Contains(pinned, i) || math.Abs(top.X[i]-limit) > 4 {
				continue
			}
			x = top.X
			x[i] = limit
			var edge Peak
			if edge, err = l.Climb(ctx, x, closely, append(slices.Clip(pinned), i)...); edge.LogLik >= top.LogLik {
				top = edge
			}
		}
	}
	return top, err
}
