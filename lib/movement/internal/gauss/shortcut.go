package gauss

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/num"
)

// FewestNeighbours is the first shortcut that a search tries. Each further one has twice as many.
const FewestNeighbours = 24

const mostNeighbours = 96

// A shortcut stands in for the full likelihood if it is this close to it at the maximum. A corrected
// one must be within sameNearby at a standard error from there, so standard errors are right to about 1%.
const sameMaximum, sameNearby = 1e-5, 0.01

// ShortcutGuides reports whether a shortcut's point on a profile serves for the full likelihood's. It
// takes how much the shortcut's error has changed from the top, and how far the profile has fallen. The
// loss from a slightly wrong point is of second order: near the ends of an interval, about change²/8.
func ShortcutGuides(change, fall float64) bool {
	return num.Finite(change) && math.Abs(change) < max(0.3, 0.1*fall)
}

// shortcut returns the same search on a likelihood that takes each fix given only some neighbours.
// It reports false if no solver saves time in that way.
func (s search) shortcut(neighbours int) (search, bool) {
	if !s.Model.Costly {
		return s, false
	}
	problem := *s.Problem
	problem.neighbours = neighbours
	l, err := newLikelihood(&problem)
	if err != nil || !l.shortened {
		return s, false
	}
	s.likelihood = l
	return s, true
}

// maximum returns the global maximum, and the search with which the fit should go on. Where the
// full likelihood is costly it finds the peak on a shortcut. It keeps the first shortcut that agrees
// with the full likelihood there, or else the best one with its error corrected. If neither will do,
// it climbs the last stretch on the full likelihood.
func (s search) maximum(ctx context.Context, x Point, held []bool) (search, peak, error) {
	quick, ok := s.shortcut(FewestNeighbours)
	top, err := quick.bestWithErrors(ctx, x, held)
	if !ok || err != nil {
		return s, top, err
	}
	if !num.Finite(top.value) {
		top, err = s.bestWithErrors(ctx, x, held)
		return s, top, err
	}
	same, err := s.agrees(ctx, quick, top.x)
	for err == nil && !same && quick.neighbours < mostNeighbours {
		wider, ok := s.shortcut(2 * quick.neighbours)
		if !ok {
			break
		}
		quick = wider
		same, err = s.agrees(ctx, quick, top.x) // the full likelihood is known there by now
	}
	if first := top; err == nil && quick.neighbours > FewestNeighbours {
		if top, err = quick.climb(ctx, top.x, held, closely); err == nil && same && math.Abs(top.value-first.value) > fairly {
			same, err = s.agrees(ctx, quick, top.x)
		}
	}
	switch {
	case err != nil:
	case same: // but a part of the model that has dropped out may be one that only the full likelihood can see
		rescued, err := s.rescue(ctx, top, held, fairly)
		if err != nil || rescued.value < top.value+fairly {
			return quick, top, err
		}
		top = rescued
	default:
		if quick, ok, err = s.corrected(ctx, quick, top, held); ok {
			top, err = quick.climb(ctx, top.x, held, closely)
			return quick, top, err
		}
	}
	if err == nil {
		top, err = s.finish(ctx, top.x, x, held)
	}
	return s, top, err
}

// corrected returns a shortcut whose error is removed, to first order, about its peak. That takes one
// full likelihood for each coordinate, where every Newton step takes one for each pair. It reports
// false unless the result is still right one standard error away.
func (s search) corrected(ctx context.Context, quick search, top peak, held []bool) (search, bool, error) {
	c := quick.chart(top.x, held)
	if len(c.moving) == 0 || !num.Finite(top.value) || s.anyStranded(top, held) || !slices.Equal(s.interior(top.x, held), held) {
		return s, false, nil
	}
	const step = 1e-4
	misses := make([][criteria]evidence, len(c.moving)+1) // at a step along each coordinate, and last at the peak
	for k := range misses {
		x := slices.Clone(top.x)
		if k < len(c.moving) {
			x[c.moving[k]] += step
		}
		full, err := s.evidence(ctx, x)
		short, quickErr := quick.evidence(ctx, x)
		if err != nil || quickErr != nil {
			return s, false, ctx.Err() // the search on the full likelihood meets any other error again
		}
		misses[k] = *full
		addEvidence(&misses[k], -1, short)
	}
	mended, _ := s.shortcut(quick.neighbours)
	mended.full, mended.correct = &s, func(x Point, all *[criteria]evidence) {
		atPeak := 1.0
		for k, i := range c.moving {
			steps := (x[i] - top.x[i]) / step
			addEvidence(all, steps, &misses[k])
			atPeak -= steps
		}
		addEvidence(all, atPeak, &misses[len(c.moving)])
	}
	local, _, err := c.curvature(ctx)
	if err != nil {
		return s, false, err
	}
	covariance, definite := num.Covariance(local.Hessian, flattest)
	root, z := num.Root(covariance), c.coordinates()
	for k := range z {
		z[k] += floats.Sum(root.RawRowView(k)) / math.Sqrt(float64(len(z)))
	}
	away := c.point(z)
	low, high := s.bounds(s.Model, away, held)
	if !definite || slices.ContainsFunc(c.moving, func(i int) bool { return away[i] < low[i] || away[i] > high[i] }) {
		return s, false, nil
	}
	full, err := s.at(ctx, away, held, s.criterion)
	short, quickErr := mended.at(ctx, away, allHeld(away), s.criterion)
	return mended, err == nil && quickErr == nil && math.Abs(full-short) < sameNearby, ctx.Err()
}

func addEvidence(to *[criteria]evidence, factor float64, other *[criteria]evidence) {
	for c, e := range other {
		to[c].logDet, to[c].scatter = to[c].logDet+factor*e.logDet, to[c].scatter.plus(e.scatter.times(factor))
	}
}

// agrees reports whether another search has the same likelihoods at a point.
func (s search) agrees(ctx context.Context, other search, x Point) (bool, error) {
	for c := range criteria {
		own, err := s.at(ctx, x, allHeld(x), c)
		theirs, otherErr := other.at(ctx, x, allHeld(x), c)
		if err = errors.Join(err, otherErr); err != nil || !(math.Abs(own-theirs) < sameMaximum) {
			return false, err
		}
	}
	return true, nil
}

// finish returns the maximum near that of a shortcut. A narrow peak, as that of a period, may be
// invisible to the shortcut, so the starting values that the user gave are tried too.
func (s search) finish(ctx context.Context, near, x Point, held []bool) (peak, error) {
	given := slices.Clone(near)
	for i, param := range s.Model.Params {
		if param.HasStart && !held[i] && s.Model.Serial {
			given[i] = s.start[i]
		}
	}
	points := []Point{near}
	if !slices.Equal(given, near) {
		points = append(points, given)
	}
	tried, err := s.try(ctx, points, held)
	if tried = highest(tried, 1); err != nil {
		return peak{}, err
	}
	if len(tried) == 0 {
		return s.bestWithErrors(ctx, x, held)
	}
	top, err := s.climb(ctx, tried[0].x, held, sameMaximum)
	if err != nil {
		return peak{}, err
	}
	if top.value < tried[0].value+10*sameMaximum { // the likelihoods around this point are known, and are needed next
		top.x, top.value = tried[0].x, tried[0].value
	}
	return s.rescue(ctx, top, held, fairly)
}

// confirm replaces the log-likelihoods of a fit, whose maximum is at x, by the full ones. It reports
// whether they were close.
func (s search) confirm(ctx context.Context, fit *Fit, x Point) (bool, error) {
	maximum, err := s.at(ctx, x, allHeld(x), s.criterion)
	if err != nil {
		return false, err
	}
	atEstimates, err := s.at(ctx, fit.X, allHeld(x), s.criterion)
	confirmed := math.Abs(maximum-fit.MaxLogLik) < sameNearby/10 && math.Abs(atEstimates-fit.LogLik) < sameNearby
	fit.MaxLogLik, fit.LogLik = maximum, atEstimates
	return confirmed, err
}
