package ifou

import (
	"context"
	"math"
	"slices"

	"spoor/lib/internal/num"
	"spoor/lib/movement/internal/gauss"
)

// Intervals returns, for each free coordinate, the least interval that holds the part of every peak
// that lies within drop of the first and highest. An end is infinite where the profile is still
// that high at the limit of the search.
func (l *Likelihood) Intervals(ctx context.Context, peaks []Peak, drop float64) (low, high Point, err error) {
	w := &walk{Likelihood: l, top: peaks[0].LogLik, goal: math.Sqrt(2 * drop)}
	peaks = slices.DeleteFunc(slices.Clone(peaks), func(p Peak) bool { return w.excess(p) >= 0 })
	w.inside = slices.Clone(peaks)
	if l.solver.Shorten(gauss.FewestNeighbours) {
		short, err := l.At(ctx, peaks[0].X)
		if l.solver.Shorten(0); err != nil {
			return low, high, err
		}
		w.offset = w.top - short.LogLik
	}
	low, high = unknown(), unknown()
	for i := range low {
		if !l.Free(i) {
			continue
		}
		below, above := peaks, peaks
		if i == Sigma {
			below, above = w.sigmaExtremes(peaks[0])
		}
		if low[i], err = w.furthest(ctx, below, i, -1); err != nil {
			return low, high, err
		}
		if i == Sigma && math.IsInf(high[Beta], 1) { // at large β the data fix only σ/β
			high[i] = math.Inf(1)
		} else if high[i], err = w.furthest(ctx, above, i, +1); err != nil {
			return low, high, err
		}
	}
	return low, high, nil
}

// Highest is Climb from x and from both ends of the ridge, whichever gets highest.
func (l *Likelihood) Highest(ctx context.Context, x Point, pinned ...int) (Peak, error) {
	best, err := l.Climb(ctx, x, Roughly, pinned...)
	for _, start := range []Point{PointAt(0.15/l.step, 0.2, 1), PointAt(3/l.step, 0.8, 1)} {
		if err != nil || len(pinned) > 1 { // two pinned parameters leave no choice of branch
			break
		}
		for _, i := range pinned {
			start[i] = x[i]
		}
		var found Peak
		if found, err = l.Climb(ctx, start, Roughly, pinned...); found.LogLik > best.LogLik {
			best = found
		}
	}
	return best, err
}

// walk follows profiles down to a given depth.
type walk struct {
	*Likelihood
	top    float64
	goal   float64 // the root of twice that depth
	inside []Peak  // the points met so far that are short of the goal
	offset float64 // by how much the full likelihood exceeds the shortcut's at the top
}

// climb returns a point on the profile of coordinate i. On a long track it finds the point on a
// shortcut, and takes only the value there from the full likelihood.
func (w *walk) climb(ctx context.Context, x Point, i int) (Peak, error) {
	if w.solver.Shorten(gauss.FewestNeighbours) {
		short, err := w.Climb(ctx, x, Roughly, i)
		if w.solver.Shorten(0); err != nil {
			return short, err
		}
		full, err := w.Climb(ctx, short.X, Roughly, i, Beta, Hurst)
		if err != nil || gauss.ShortcutGuides(full.LogLik-short.LogLik-w.offset, w.top-full.LogLik) {
			return full, err
		}
		x = short.X
	}
	return w.Climb(ctx, x, Roughly, i)
}

// sigmaExtremes returns where the walks of σ begin. Along the ridge σ can fall and rise again, so
// they are the point of least σ met so far, and that of most σ on each side of the top's H.
func (w *walk) sigmaExtremes(top Peak) (least, most []Peak) {
	least, most = []Peak{top}, []Peak{top, top}
	for _, p := range w.inside {
		side := 0
		if p.X[Hurst] > top.X[Hurst] {
			side = 1
		}
		if p.X[Sigma] > most[side].X[Sigma] {
			most[side] = p
		}
		if p.X[Sigma] < least[0].X[Sigma] {
			least[0] = p
		}
	}
	return least, slices.Compact(most)
}

// furthest returns the outermost of the bounds on one side of some peaks.
func (w *walk) furthest(ctx context.Context, peaks []Peak, i, side int) (float64, error) {
	end := math.Inf(-side)
	for _, peak := range peaks {
		bound, err := w.bound(ctx, peak, i, side)
		if err != nil {
			return 0, err
		}
		if float64(side)*bound > float64(side)*end {
			end = bound
		}
	}
	return end, nil
}

// excess is how far a point lies past the goal, on a scale on which the profile of a normal estimate
// is a straight line.
func (w *walk) excess(at Peak) float64 {
	return min(math.Sqrt(2*max(w.top-at.LogLik, 0)), 10) - w.goal
}

// bound returns where the profile of coordinate i reaches the goal on one side of a peak.
func (w *walk) bound(ctx context.Context, from Peak, i, side int) (float64, error) {
	// Each climb starts on the line through the last two points of the ridge.
	last, before := from.X, from.X
	outside := func(coordinate float64) (float64, error) {
		x := last
		if last[i] != before[i] {
			ahead := min(max((coordinate-last[i])/(last[i]-before[i]), -1), 2)
			for k := range x {
				x[k] += ahead * (last[k] - before[k])
			}
		}
		x[i] = coordinate
		found, err := w.climb(ctx, x, i)
		if num.Finite(found.LogLik) {
			last, before = found.X, last
		}
		if w.excess(found) < 0 {
			w.inside = append(w.inside, found)
		}
		return w.excess(found), err
	}
	inner, innerExcess := from.X[i], w.excess(from)
	for stride := min(4/math.Sqrt(float64(len(w.displacements))), 0.5); ; stride *= 2 {
		outer := min(max(inner+float64(side)*stride, w.Low[i]), w.High[i])
		if outer == inner || math.IsInf(outer, 0) {
			return math.Inf(side), nil
		}
		outerExcess, err := outside(outer)
		if err != nil {
			return 0, err
		}
		if outerExcess > 0 {
			return num.Crossing(outside, inner, innerExcess, outer, outerExcess, 0.003)
		}
		inner, innerExcess = outer, outerExcess
	}
}

// velocityInterval returns the 95% profile interval of an estimated V0. At large β the data determine
// only V0/β, so an end is infinite if β reaches its upper limit on the way there.
func (l *Likelihood) velocityInterval(ctx context.Context, top Peak) (ends [2]float64, err error) {
	w, held, near := walk{top: top.LogLik, goal: math.Sqrt(2 * intervalDrop)}, *l, top
	outside := func(v0 float64) (float64, error) {
		held.V0 = v0
		found, err := held.Climb(ctx, near.X, Roughly)
		if num.Finite(found.LogLik) {
			near = found
		}
		return w.excess(found), err
	}
	values := top.X.Values()
	usual := math.Sqrt(Covariance(l.times[1]-l.times[0], l.times[1]-l.times[0], values[Beta], values[Hurst])) * values[Sigma] /
		Coasting(values[Beta], l.times[0], l.times[1:2], false)[0] // the standard error, if only the first step were known
	for k, side := range [...]float64{-1, 1} {
		inner, innerExcess := top.V0, -w.goal
		ends[k], near = side*math.Inf(1), top
		for stride := usual; stride < 1e9*usual; stride *= 2 {
			outer := inner + side*stride
			outerExcess, err := outside(outer)
			if err == nil && outerExcess > 0 {
				ends[k], err = num.Crossing(outside, inner, innerExcess, outer, outerExcess, 0.003)
			}
			if err != nil {
				return ends, err
			}
			if l.Free(Beta) && near.X[Beta] > l.High[Beta]-1e-3 && near.V0*side > 0 {
				ends[k] = side * math.Inf(1)
			} else if outerExcess <= 0 {
				inner, innerExcess = outer, outerExcess
				continue
			}
			break
		}
	}
	return ends, nil
}
