package gauss

import (
	"context"
	"math"
	"slices"

	"spoor/lib/internal/num"
)

// bestWithErrors is best, and also looks at both ends of the range of the estimated location errors.
// Where the first guess at them is too small, a brief timescale can stand in for the rest.
func (s search) bestWithErrors(ctx context.Context, x Point, held []bool) (peak, error) {
	top, err := s.best(ctx, x, held)
	if err != nil || s.Classes == 0 {
		return top, err
	}
	if factor, bursts := s.greatestErrorFactor(); num.Finite(factor) && (bursts || s.anyStranded(top, held)) {
		other, err := s.best(ctx, s.withErrorFactor(x, factor), held)
		if err != nil {
			return peak{}, err
		}
		if other.value > top.value+100*closely {
			top = other
		}
	}
	return s.orErrorless(ctx, top, held)
}

// withErrorFactor returns a copy of x in which all estimated errors have one factor.
func (s search) withErrorFactor(x Point, factor float64) Point {
	return slices.Concat(x[:s.Model.Factor(0)], slices.Repeat([]float64{factor}, s.Classes))
}

// greatestErrorFactor returns the factor at which the estimated errors alone explain the steps. If
// some steps are far briefer than the mean, as in bursts of fixes, it goes by those.
func (s search) greatestErrorFactor() (factor float64, bursts bool) {
	var duration float64
	for _, series := range s.Series {
		duration += series.T[len(series.T)-1] - series.T[0]
	}
	for _, longest := range []float64{duration / float64(s.Fixes()) / 20, duration} {
		var steps, errors float64
		for _, series := range s.Series {
			for i := 1; i < len(series.Class); i++ {
				if series.T[i]-series.T[i-1] <= longest && series.Class[i] >= 0 && series.Class[i-1] >= 0 {
					dx, dy, both := series.X[i]-series.X[i-1], series.Y[i]-series.Y[i-1], series.Error.At(i).plus(series.Error.At(i-1))
					steps, errors = steps+dx*dx+dy*dy, errors+both.XX+both.YY
				}
			}
		}
		if steps > 0 {
			i := s.Model.Factor(0)
			return min(max(math.Log(steps/errors)/2, s.low[i]), s.high[i]), longest < duration
		}
	}
	return math.NaN(), false
}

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
	x := s.withErrorFactor(top.x, math.Inf(-1))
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
		x := s.withErrorFactor(nested.x, factor)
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
	exact := &Problem{Model: p.Model, Evaluated: p.Evaluated, neighbours: p.neighbours}
	for _, series := range p.Series {
		if slices.Contains(series.Class, -1) {
			return nil
		}
		series.Error, series.Class = Noise{}, nil
		exact.Series = append(exact.Series, series)
	}
	return exact
}
