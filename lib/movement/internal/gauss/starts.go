package gauss

import (
	"cmp"
	"context"
	"math"
	"slices"

	"spoor/lib/internal/num"
)

// starts returns the few points that are worth climbing from: the local maxima of a scan of each
// unknown parameter in turn.
func (s search) starts(ctx context.Context, x Point, held []bool, unknown []int) ([]peak, error) {
	if len(unknown) == 0 {
		tried, err := s.try(ctx, []Point{x}, held)
		return highest(tried, 1), err
	}
	if len(unknown) > 1 {
		unknown = slices.Repeat(unknown, 2)
	}
	var peaks []peak
	for _, i := range unknown {
		low, high := s.bounds(s.Model, x, held)
		var points []Point
		for _, coordinate := range s.scans[i] {
			point := slices.Clone(x)
			point[i] = min(max(coordinate, low[i]), high[i])
			points = append(points, point)
			if s.Model.Ordered && i == 1 && coordinate > x[0] {
				break
			}
		}
		tried, err := s.try(ctx, points, held)
		if err != nil {
			return nil, err
		}
		if peaks = highest(summits(tried), 3); len(peaks) > 0 {
			x = peaks[0].x
		}
	}
	return peaks, nil
}

// suggestions returns the best few of the model's own starting points, best first.
func (s search) suggestions(ctx context.Context, x Point, held []bool) ([]peak, error) {
	var points []Point
	for _, values := range s.Model.Starts(s.sampling) {
		point := slices.Clone(x)
		for i, param := range s.Model.Params {
			if !held[i] {
				point[i] = param.Coordinate(values[i])
			}
		}
		points = append(points, point)
	}
	slices.SortStableFunc(points, slices.Compare)
	tried, err := s.try(ctx, slices.CompactFunc(points, slices.Equal), held)
	if s.Model.Size() == 1 { // the points are then a scan, whose slopes need no climb of their own
		tried = summits(tried)
	}
	return highest(tried, 1+rivalStarts), err
}

// try returns the points with their likelihoods, each with the size of Σ roughly fitted.
func (s search) try(ctx context.Context, points []Point, held []bool) ([]peak, error) {
	size := s.Model.Size()
	sizeOnly := held
	if !s.closed {
		sizeOnly = allHeld(s.start)
		sizeOnly[size] = held[size]
	}
	for i := range size {
		sizeOnly = with(sizeOnly, i)
	}
	tried := make([]peak, len(points))
	for k, point := range points {
		if c := s.chart(point, held); !held[size] && !s.closed {
			if k > 0 && num.Finite(tried[k-1].value) {
				point[size] = tried[k-1].x[size] + c.shear(tried[k-1].x) - c.shear(point)
			} else {
				point[size] = s.usualSemivariance() - c.shear(point)
			}
		}
		var err error
		if tried[k], err = s.climb(ctx, point, sizeOnly, roughly); err != nil {
			return nil, err
		}
	}
	return tried, nil
}

// summits returns the points that beat their neighbours in the list.
func summits(tried []peak) (peaks []peak) {
	for k, p := range tried {
		if (k == 0 || p.value > tried[k-1].value) && (k == len(tried)-1 || p.value >= tried[k+1].value) {
			peaks = append(peaks, p)
		}
	}
	return peaks
}

// highest returns the best few of the points that have a likelihood, best first.
func highest(points []peak, few int) []peak {
	points = slices.DeleteFunc(points, func(p peak) bool { return !num.Finite(p.value) })
	slices.SortStableFunc(points, func(a, b peak) int { return cmp.Compare(b.value, a.value) })
	return points[:min(len(points), few)]
}

// usualSemivariance returns the logarithm of the semivariance between successive fixes.
func (s search) usualSemivariance() float64 {
	var sum float64
	for _, series := range s.Series {
		for i := 1; i < len(series.T); i++ {
			dx, dy := series.X[i]-series.X[i-1], series.Y[i]-series.Y[i-1]
			sum += (dx*dx + dy*dy) / 4
		}
	}
	return math.Log(sum / float64(s.Fixes()))
}
