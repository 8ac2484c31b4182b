package ud

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/udgrid"
	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
)

// MeanUD returns the weighted mean of distributions: of several animals, say, or of several nights
// weighted by their lengths. Nil weights are equal ones. The result has the projection of the first
// and the cells of the finest, and no intervals. If that would be more than 8 million cells they
// are made coarser, with a warning if this enlarges any of the ranges. [AreaOfMean] then gives the right areas.
func MeanUD(ctx context.Context, uds []*UD, weights []float64) (*UD, error) {
	how := "weighted mean"
	if weights == nil {
		how = "mean"
	}
	weights, err := checkWeights(uds, weights)
	if err != nil {
		return nil, err
	}
	sum, coarsenedFrom, err := combineUDs(ctx, uds, weights)
	if err != nil {
		return nil, err
	}
	blurred, err := blurWarnings(ctx, uds, coarsenedFrom, weights, sum.Grid)
	if err != nil {
		return nil, err
	}
	var ids, kinds []string
	for _, u := range uds {
		ids, kinds = append(ids, u.ID), append(kinds, u.Kind)
	}
	id, kind := ids[0], "mean"
	if animals := len(slices.Compact(slices.Sorted(slices.Values(ids)))); animals > 1 {
		id = fmt.Sprintf("%d animals", animals)
	}
	methods := result.NewMethods(fmt.Sprintf("The %s of %d utilisation distributions was taken on cells of %s.", how, len(uds), table.Metres.Format(sum.Cell)))
	if len(slices.Compact(kinds)) == 1 && kinds[0] != "" {
		kind += " " + kinds[0]
	}
	mean, err := FromSurface(id, kind, sum, uds[0].Projection, methods)
	if err != nil {
		return nil, err
	}
	mean.Warnings = append(warningsOfUDs(uds...), blurred...)
	return mean, nil
}

// checkWeights returns the weights of a mean, which are equal if they are nil.
func checkWeights(uds []*UD, weights []float64) ([]float64, error) {
	if len(uds) == 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "a mean needs at least one distribution")
	}
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(uds))
	}
	if len(weights) != len(uds) {
		return nil, fault.Errorf(fault.ErrBadOption, "%d weights were given for %d distributions; give one for each, or nil", len(weights), len(uds))
	}
	for i, w := range weights {
		if !(w >= 0) || math.IsInf(w, 0) {
			return nil, fault.Errorf(fault.ErrBadOption, "weight %d is %g; weights must be finite and not negative", i, w)
		}
	}
	if slices.Max(weights) == 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "all weights are 0; at least one must be positive")
	}
	return weights, nil
}

// blurWarnings names the distributions whose areas grow when they are put into a grid's cells.
func blurWarnings(ctx context.Context, uds []*UD, sources []udgrid.Source, weights []float64, grid udgrid.Grid) ([]string, error) {
	const noticeable = 1.05
	var names []string
	var worst float64
	for i, source := range sources {
		if weights[i] == 0 || source.Cell >= grid.Cell {
			continue
		}
		growth, err := source.Growth(ctx, grid)
		if err != nil {
			return nil, err
		}
		if growth > noticeable {
			names, worst = append(names, uds[i].Name()), max(worst, growth)
		}
	}
	if names == nil {
		return nil, nil
	}
	return []string{fmt.Sprintf("The distributions cover so much ground that they were combined in cells of %s. These are too coarse for %s, whose area becomes up to %s times too large. "+
		"So the areas of the mean are too large, and its core most of all. For the right area, call lib.AreaOfMean(ctx, uds, weights, level).",
		table.Metres.Format(grid.Cell), words.Quote(names), table.FormatNumber(worst))}, nil
}

// AreaOfMean returns the area, in m², of the smallest region that holds a share of the mean that
// [MeanUD] describes. It keeps the cells of each distribution, so it is also right for ranges of very
// different sizes, such as a roost and a day range. The distributions must have one projection.
// The area has no interval.
func AreaOfMean(ctx context.Context, uds []*UD, weights []float64, level float64) (table.Estimate, error) {
	area := table.PointEstimate(math.NaN(), table.SquareMetres)
	weights, err := checkWeights(uds, weights)
	if err = cmp.Or(err, checkRangeLevel(level)); err != nil {
		return area, err
	}
	var parts []udgrid.Part
	for i, u := range uds {
		if err := u.Check(); err != nil {
			return area, err
		}
		if !u.Projection.Equal(uds[0].Projection) {
			return area, fault.Errorf(fault.ErrBadOption, "%s and %s have different projections; give the tracks one with Reproject, and estimate the distributions again", uds[0].Name(), u.Name())
		}
		if weights[i] > 0 {
			parts = append(parts, udgrid.Part{Surface: SurfaceOf(u), Weight: weights[i] / slices.Max(weights)})
		}
	}
	area.Value, err = udgrid.AreaOfSum(ctx, parts, level)
	return area, err
}
