package gauss

import (
	"cmp"
	"context"
	"math"
	"slices"

	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
)

// Profiler maximises a fit's likelihood with some coordinates pinned. The likelihood is the
// ordinary one for a fit by ML, and otherwise the restricted one.
type Profiler struct {
	search
	fit *Fit
	top peak

	quick  *search // the same on a shortcut; nil if there is none
	offset float64 // by how much the full likelihood exceeds the shortcut's at the top
}

// NewProfiler finds the maximum against which profiles are measured.
func NewProfiler(ctx context.Context, problem *Problem, fit *Fit) (*Profiler, error) {
	s, err := newSearch(problem, fit.Method.criterion())
	if err != nil {
		return nil, err
	}
	top, err := s.follow(ctx, fit.X, fit.Held, s.profileTolerance())
	if err == nil && !num.Finite(top.value) {
		err = s.undefined()
	}
	p := &Profiler{search: s, fit: fit, top: top}
	if quick, ok := s.shortcut(2 * FewestNeighbours); ok && err == nil {
		p.offset, err = quick.at(ctx, top.x, allHeld(top.x), s.criterion)
		p.quick, p.offset = &quick, top.value-p.offset
	}
	return p, err
}

// profileTolerance is how closely each point of a profile is maximised.
func (s search) profileTolerance() float64 {
	if s.Model.Costly {
		return fairly
	}
	return closely
}

// pinned returns the maximum with some coordinates at given values, searched for from near.
// On a long track it finds the point on a shortcut, and takes only the value from the full likelihood.
func (p *Profiler) pinned(ctx context.Context, s search, near Point, coordinates []int, values ...float64) (peak, error) {
	x, held := p.pin(s, near, coordinates, values...)
	if p.quick != nil { // the model is then costly, so that only one goroutine comes here
		short, err := p.quick.follow(ctx, x, held, fairly)
		if err != nil {
			return short, err
		}
		full := peak{x: slices.Clone(short.x)}
		if full.value, err = s.at(ctx, full.x, held, s.criterion); err != nil || ShortcutGuides(full.value-short.value-p.offset, p.top.value-full.value) {
			return full, err
		}
	}
	return s.follow(ctx, x, held, s.profileTolerance())
}

// pin returns near with some coordinates moved to given values, and held there.
func (p *Profiler) pin(s search, near Point, coordinates []int, values ...float64) (Point, []bool) {
	x := slices.Clone(near)
	for k, i := range coordinates {
		x[i] = values[k]
	}
	held := with(p.fit.Held, coordinates...)
	if size := s.Model.Size(); !held[size] {
		c := s.chart(x, held)
		x[size] += c.shear(near) - c.shear(x)
	}
	return x, held
}

// within reports whether the profile of coordinate i is sure to be within drop of its peak at a
// value, because the point that is reached from near without any search already is. A
// value at which the model fails is not: the profile need never go there.
func (p *Profiler) within(ctx context.Context, near Point, i int, value, drop float64) bool {
	x, held := p.pin(p.search, near, []int{i}, value)
	there, err := p.at(ctx, x, held, p.criterion)
	return err == nil && there > p.top.value-drop
}

// reconsider returns a point on the profile of coordinate i, or a higher one that is reached from
// the best of the model's own starts.
func (p *Profiler) reconsider(ctx context.Context, found peak, i int) (peak, error) {
	held := with(p.fit.Held, i)
	starts, err := p.suggestions(ctx, found.x, held)
	if err != nil || len(starts) == 0 {
		return found, err
	}
	return p.higher(ctx, found, starts[0].x, held, p.profileTolerance())
}

// Interval returns where the profile of coordinate i has fallen by drop on each side of the peak.
// A side on which it does not fall so far is infinite.
func (p *Profiler) Interval(ctx context.Context, i int, drop float64) (low, high float64, err error) {
	if low, err = p.bound(ctx, i, drop, -1); err != nil {
		return 0, 0, err
	}
	high, err = p.bound(ctx, i, drop, +1)
	return low, high, err
}

func (p *Profiler) bound(ctx context.Context, i int, drop float64, side int) (float64, error) {
	near, goal := p.top.x, math.Sqrt(2*drop)
	// Where a part of a model has dropped out, another may take its place, with no slope to show it.
	// So the first point that seems to lie outside is tried from elsewhere too.
	doubtful := p.Model.Starts != nil && p.anyStranded(p.top, p.fit.Held)
	// On this scale the profile of a normal estimate is a straight line.
	excess := func(coordinate float64) (float64, error) {
		found, err := p.pinned(ctx, p.search, near, []int{i}, coordinate)
		if doubtful && err == nil && found.value < p.top.value-drop {
			found, err = p.reconsider(ctx, found, i)
			doubtful = found.value >= p.top.value-drop
		}
		if num.Finite(found.value) {
			near = found.x
		}
		return min(math.Sqrt(2*max(p.top.value-found.value, 0)), 10*goal) - goal, err
	}
	low, high := p.bounds(p.Model, p.top.x, p.fit.Held)
	end := high[i]
	if side < 0 {
		end = low[i]
	}
	inner, innerExcess := max(p.top.x[i], low[i]), -goal
	stride := min(goal*p.fit.StandardError(i), 1)
	if stride == 0 {
		stride = 1
	}
	for {
		outer := min(max(inner+float64(side)*stride, low[i]), high[i])
		if outer == inner {
			return math.Inf(side), nil
		}
		// On a side that is open, the likelihood levels off long before the end of the search.
		if p.Model.Costly && p.within(ctx, near, i, end, drop) {
			return math.Inf(side), nil
		}
		if p.Model.Costly && innerExcess == -goal && !p.inside(p.top.x, i) && p.within(ctx, near, i, outer, fairly) {
			inner, stride = outer, 1.5*stride // still on the flat end, where there is nothing to search for
			continue
		}
		outerExcess, err := excess(outer)
		if err != nil {
			return 0, err
		}
		if outerExcess > 0 {
			return num.Crossing(excess, inner, innerExcess, outer, outerExcess, max(1e-3, 2*p.profileTolerance()))
		}
		inner, innerExcess, stride = outer, outerExcess, 1.5*stride
	}
}

// Window returns the stretch of coordinate i that is worth drawing: where the profile is within
// drop of its peak, or, on a side where it stays so, far enough to show it level off.
func (p *Profiler) Window(ctx context.Context, i int, drop float64) (low, high float64, err error) {
	if low, high, err = p.Interval(ctx, i, drop); err != nil {
		return 0, 0, err
	}
	const levelling = 4 // about two decades
	anchor := min(max(p.top.x[i], p.low[i]), p.high[i])
	switch {
	case p.inside(p.top.x, i):
	case anchor < p.start[i] && num.Finite(high):
		anchor = high - 1
	case anchor > p.start[i] && num.Finite(low):
		anchor = low + 1
	default:
		anchor = p.start[i]
	}
	if math.IsInf(low, -1) {
		low = max(anchor-levelling, p.low[i])
	}
	if math.IsInf(high, 1) {
		high = min(anchor+levelling, p.high[i])
	}
	return low, high, nil
}

// Grid returns the profile, less its peak, over values of one coordinate or two, the first running
// fastest. It calls done after each point. Where the model cannot be evaluated the profile is NaN,
// and trouble is the first reason.
func (p *Profiler) Grid(ctx context.Context, coordinates []int, values [][]float64, done func()) (profile []float64, trouble, err error) {
	rows := 1
	if len(values) == 2 {
		rows = len(values[1])
	}
	profile, troubles := make([]float64, rows*len(values[0])), make([]error, rows)
	searches := make([]search, work.Workers(rows))
	searches[0] = p.search
	err = work.ForUnless(ctx, p.Model.TakesTurns() || p.Model.Costly, rows, func(worker, row int) (err error) {
		s := &searches[worker]
		if s.likelihood == nil {
			if *s, err = newSearch(p.Problem, p.criterion); err != nil {
				return err
			}
		}
		near := p.top.x
		for k, first := range values[0] {
			found, err := p.pinned(ctx, *s, near, coordinates, first, values[len(values)-1][row])
			switch at := row*len(values[0]) + k; {
			case ctx.Err() != nil:
				return ctx.Err()
			case err == nil && num.Finite(found.value):
				profile[at], near = min(found.value-p.top.value, 0), found.x
			default:
				profile[at], troubles[row] = math.NaN(), cmp.Or(troubles[row], err, s.undefined())
			}
			done()
		}
		return nil
	})
	return profile, cmp.Or(troubles...), err
}
