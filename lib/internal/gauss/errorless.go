package gauss

import (
	"context"
	"math"
	"slices"

	"spoor/lib/internal/num"
)

// orErrorless returns top, or a better point that is found from the fit in which the estimated
// location errors are 0. A search on their logarithms cannot reach that fit, which it must not end below.
func (s search) orErrorless(ctx context.Context, top peak, held []bool) (peak, error) {
	first := s.Model.Factor(0)
	simpler := s
	if problem := s.asExact(); problem != nil {
		var err error
		if simpler, err = newSearch(problem, s.criterion); err != nil {
			return peak{}, err
		}
	}
	x := slices.Clone(top.x)
	for i := first; i < len(x); i++ {
		x[i] = math.Inf(-1)
	}
	own := simpler.Model.Factor(simpler.Classes)
	nested, err := simpler.best(ctx, x[:own], held[:own])
	if err != nil || !num.Finite(nested.value) {
		return top, err
	}
	nested.x = slices.Concat(nested.x, x[own:])
	if nested.value < top.value-errorlessDoubt {
		return top, nil
	}
	if nested.value, err = s.at(ctx, nested.x, allHeld(x), s.criterion); err != nil {
		return peak{}, err
	}
	if nested.value > top.value-100*closely {
		top = nested
	}
	// A small error may still do better than none, at a size that the first search never came near.
	best := top
	for factor := s.start[first]; factor > s.low[first]; factor -= math.Log(4) {
		x := slices.Clone(nested.x)
		for i := first; i < len(x); i++ {
			x[i] = factor
		}
		value, err := s.at(ctx, x, allHeld(x), s.criterion)
		if err != nil {
			return peak{}, err
		}
		if value > best.value+100*closely {
			best = peak{x: x, value: value}
		}
		if math.Abs(value-nested.value) < 100*closely {
			break
		}
	}
	if best.value == top.value {
		return top, nil
	}
	return s.climb(ctx, best.x, held, closely)
}

// errorlessDoubt is how far the fit with no error may lie below another, and still be searched from.
const errorlessDoubt = 10

// asExact returns the problem with no location errors, or nil if some are known and so must stay.
func (p *Problem) asExact() *Problem {
	exact := &Problem{Model: p.Model, Evaluated: p.Evaluated}
	for _, series := range p.Series {
		if slices.Contains(series.Class, -1) {
			return nil
		}
		series.Error, series.Class = Noise{}, nil
		exact.Series = append(exact.Series, series)
	}
	return exact
}
