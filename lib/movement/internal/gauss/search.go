package gauss

import (
	"context"
	"errors"
	"math"
	"slices"

	"spoor/lib/internal/num"
)

// search maximises one criterion.
type search struct {
	*likelihood
	domain
	criterion criterion
}

// peak is a point with its log-likelihood.
type peak struct {
	x         Point
	value     float64
	converged bool
}

func newSearch(problem *Problem, c criterion) (search, error) {
	l, err := newLikelihood(problem)
	return search{l, newDomain(problem), c}, err
}

func (s search) under(c criterion) search {
	s.criterion = c
	return s
}

// Tolerances, in log-likelihood: of a maximum, of one that is compared with another or lies on a
// costly profile, and of the rough ones that compare starting points.
const (
	closely = 1e-8
	fairly  = 5e-3
	roughly = 0.5
)

// climb returns the local maximum above x. Its value is −Inf if x has no likelihood.
func (s search) climb(ctx context.Context, x Point, held []bool, tolerance float64) (peak, error) {
	c := s.chart(x, held)
	low, high := s.bounds(s.Model, x, held)
	within := num.Search{Low: c.pick(low), High: c.pick(high), Tolerance: tolerance}
	if s.shared {
		within.Foresee = func(points [][]float64) error { return c.foresee(ctx, points) }
	}
	found, err := num.Minimize(c.loss(ctx), c.coordinates(), within)
	if errors.Is(err, num.ErrUndefined) {
		return peak{x: x, value: math.Inf(-1)}, nil
	}
	if err != nil {
		return peak{}, err
	}
	top, err := c.evaluate(ctx, found.X)
	top.converged = found.Converged
	if err == nil {
		top, err = s.shareAtLimit(ctx, top, held)
	}
	if err != nil {
		return peak{}, err
	}
	if s.Model.Ordered && !held[0] && !held[1] && top.x[0] < top.x[1] {
		top.x[0], top.x[1] = top.x[1], top.x[0]
	}
	return top, nil
}

// best returns the global maximum over the coordinates that are not held. It first fits the
// simpler model in which a parameter has vanished, sets out from there, and keeps the simpler one
// unless it is beaten: so a nested model never does better than its parent.
func (s search) best(ctx context.Context, x Point, held []bool) (peak, error) {
	if top, clear, err := s.fromPilot(ctx, x, held); clear || err != nil {
		return top, err
	}
	x = slices.Clone(x)
	simpler := peak{x: x, value: math.Inf(-1)}
	var unknown []int
	for i := range s.Model.Params {
		if !held[i] {
			unknown = append(unknown, i)
			x[i] = s.start[i]
		}
	}
	if k := s.vanishing(x, held); k >= 0 {
		nested := slices.Clone(x)
		nested[k] = math.Inf(-1)
		var err error
		if simpler, err = s.best(ctx, nested, with(held, k)); err != nil {
			return peak{}, err
		}
		unknown = slices.DeleteFunc(unknown, func(i int) bool { return i != k && s.inside(simpler.x, i) })
		for i := range s.Model.Factor(0) {
			if s.inside(simpler.x, i) {
				x[i] = simpler.x[i]
			}
		}
	}
	if s.Model.Starts != nil && len(unknown) > 0 {
		return s.fromSuggestions(ctx, x, held)
	}
	starts, err := s.starts(ctx, x, held, unknown)
	if err != nil {
		return peak{}, err
	}
	// The simpler model's location error is the right one to scan with where the error outweighs a
	// step. Elsewhere it may be far too small, so the scan above began from a guess.
	if errorsFrom := s.Model.Factor(0); s.Classes > 0 && num.Finite(simpler.value) {
		more, err := s.starts(ctx, slices.Concat(x[:errorsFrom], simpler.x[errorsFrom:]), held, unknown)
		if err != nil {
			return peak{}, err
		}
		starts = append(starts, more[:min(len(more), 1)]...)
	}
	top := simpler
	for _, start := range starts {
		if top, err = s.higher(ctx, top, start.x, held, closely); err != nil {
			return peak{}, err
		}
	}
	return top, nil
}

// fromPilot spares a long track with location error the scans, each point of which is a search of
// its own. It climbs from the best of a pilot, and is clear if no parameter is stranded on the way.
func (s search) fromPilot(ctx context.Context, x Point, held []bool) (top peak, clear bool, err error) {
	if s.closed || s.Model.Starts != nil {
		return top, false, nil
	}
	scout, thinned, err := s.pilot(kalmanPilot)
	if !thinned || err != nil {
		return top, false, err
	}
	if top, err = scout.best(ctx, x, held); err != nil || s.anyStranded(top, held) {
		return top, false, err
	}
	top, err = s.climb(ctx, top.x, held, closely)
	return top, err == nil && !s.anyStranded(top, held), err
}

// fromSuggestions climbs from the best of the model's own starting points, and then looks for a
// higher peak from the next best.
func (s search) fromSuggestions(ctx context.Context, x Point, held []bool) (peak, error) {
	starts, err := s.suggestions(ctx, x, held)
	if err != nil || len(starts) == 0 {
		return peak{x: x, value: math.Inf(-1)}, err
	}
	top, err := s.climb(ctx, starts[0].x, held, closely)
	if err == nil {
		top, err = s.challenge(ctx, top, starts[1:], held)
	}
	if err != nil {
		return peak{}, err
	}
	return s.rescue(ctx, top, held, closely)
}

// vanishing returns the last free parameter that may be 0, or −1.
func (s search) vanishing(x Point, held []bool) int {
	for k, param := range slices.Backward(s.Model.Params) {
		propped := s.Model.Ordered && k == 0 && !math.IsInf(x[1], -1)
		if param.Vanishes && !held[k] && !propped {
			return k
		}
	}
	return -1
}

func allHeld(x Point) []bool { return slices.Repeat([]bool{true}, len(x)) }

// with returns a copy of held in which more coordinates are.
func with(held []bool, coordinates ...int) []bool {
	held = slices.Clone(held)
	for _, i := range coordinates {
		held[i] = true
	}
	return held
}
