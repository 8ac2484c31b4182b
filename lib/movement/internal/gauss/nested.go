package gauss

import (
	"context"
	"fmt"
	"slices"

	"spoor/lib/internal/num"
)

// againstNested returns top, or a higher peak that is reached from the fit of a special case of the
// model. It warns of a special case that still fits better.
func (s search) againstNested(ctx context.Context, top peak, held []bool) (_ peak, warnings []string, err error) {
	size := s.Model.Size()
	if slices.Contains(held[:size+1], true) { // the special cases may then be out of reach
		return top, nil, nil
	}
	maxima := make([]float64, len(s.Model.Nested))
	for k, nested := range s.Model.Nested {
		problem := *s.Problem
		problem.Model, problem.Evaluated, problem.neighbours = nested.Model, nil, 0
		own := nested.Model.Size()
		ownHeld := slices.Concat(make([]bool, own), held[size:])
		simpler, err := newSearch(&problem, s.criterion)
		var found peak
		if err == nil {
			simpler, found, err = simpler.maximum(ctx, slices.Concat(make([]float64, own), top.x[size:]), ownHeld)
		}
		if err == nil && num.Finite(found.value) {
			found, _, err = simpler.againstNested(ctx, found, ownHeld)
		}
		if ctx.Err() != nil {
			return peak{}, nil, ctx.Err()
		}
		maxima[k] = top.value
		if err != nil || !num.Finite(found.value) { // a part need not be a valid model by itself
			continue
		}
		if nested.Model.Diffuse == s.Model.Diffuse { // otherwise the two likelihoods are not of the same data
			if maxima[k] = found.value; found.value < top.value+fairly {
				continue
			}
		}
		values, x := s.Model.Values(top.x), slices.Concat(top.x[:size], found.x[own:])
		nested.Embed(values, nested.Model.Values(found.x))
		for i, param := range s.Model.Params {
			x[i] = min(max(param.Coordinate(values[i]), s.low[i]), s.high[i])
		}
		start, err := s.try(ctx, []Point{x}, held)
		if err == nil && (start[0].value > top.value || maxima[k] > top.value) {
			top, err = s.higher(ctx, top, start[0].x, held, closely)
		}
		if err != nil {
			return peak{}, nil, err
		}
	}
	for k, nested := range s.Model.Nested {
		const notable, notableIfUnlike = 0.1, 2
		reason, margin := nested.Unlike, float64(notableIfUnlike)
		if reason == "" {
			reason, margin = "It is a special case of this model, but the search could not reach it.", notable
		}
		if gain := maxima[k] - top.value; gain > margin {
			warnings = append(warnings, fmt.Sprintf("The simpler model %s fits better than %s, by %.1f in log-likelihood. %s Use %[1]s.", nested.Model.Name, s.Model.Name, gain, reason))
		}
	}
	return top, warnings, nil
}

// shareAtLimit returns top with each share that has all but run to 0 or 1 put at the limit of its
// search, unless that lowers the likelihood. The slope dies out long before a climb gets there.
func (s search) shareAtLimit(ctx context.Context, top peak, held []bool) (peak, error) {
	for i, param := range s.Model.Params {
		if !param.Share || held[i] || !num.Finite(top.value) || top.x[i] > -8 && top.x[i] < 8 {
			continue
		}
		x := slices.Clone(top.x)
		if x[i] = s.high[i]; top.x[i] < 0 {
			x[i] = s.low[i]
		}
		value, err := s.at(ctx, x, held, s.criterion)
		if err != nil {
			return peak{}, err
		}
		if value > top.value-100*closely {
			top.x, top.value = x, value
		}
	}
	return top, nil
}
