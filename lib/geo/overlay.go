package geo

import (
	"context"
	"fmt"
	"math"

	"spoor/lib/internal/shape"
	"spoor/lib/internal/words"
)

// Buffer returns for each feature the polygon that reaches some metres from it, on the ground. A negative
// distance shrinks polygons. The features keep their attributes and may overlap; [Shapes.Union] merges them.
func (s *Shapes) Buffer(ctx context.Context, metres float64) (*Shapes, error) {
	const shortest, longest = 0.001, 5e6
	if err := s.Check(); err != nil {
		return nil, err
	}
	if !(math.Abs(metres) >= shortest && math.Abs(metres) <= longest) {
		return nil, badOption("the buffer's distance is %g; give metres, between 1 mm and 5,000 km, or a negative number to shrink polygons", metres)
	}
	return s.mapFeatures(ctx, s.Projection, func(f Feature) (Feature, error) { return s.ground().Buffer(ctx, f, metres) })
}

// Union merges all the features, and those of any other shapes, into one feature without attributes.
func (s *Shapes) Union(ctx context.Context, others ...*Shapes) (*Shapes, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	all, merged := s.Features[:s.Len():s.Len()], s.with(nil, s.Projection)
	for _, other := range others {
		if err := other.Check(); err != nil {
			return nil, err
		}
		if !merged.Projection.Known() {
			merged.Projection = other.Projection
		}
		moved, err := other.Reproject(ctx, merged.Projection)
		if err != nil {
			return nil, err
		}
		all, merged.Warnings = append(all, moved.Features...), words.AppendDistinct(merged.Warnings, other.Warnings...)
	}
	var err error
	if merged.Projection.Geographic() {
		all, err = withinHalfTurn(ctx, all)
	}
	var whole Feature
	if err == nil {
		whole, err = shape.Union(ctx, all)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.title(), err)
	}
	merged.Features, merged.Attributes = []Feature{whole}, nil
	return merged, nil
}

// withinHalfTurn cuts features whose longitudes run past ±180, so that each place has one longitude.
func withinHalfTurn(ctx context.Context, features []Feature) (cut []Feature, err error) {
	world := shape.NewCutter([]Feature{rectangle(Extent{-180, -91, 180, 91})})
	for _, f := range features {
		if low, high := shape.Bounds(f); low.X >= -180.000001 && high.X <= 180.000001 {
			cut = append(cut, f)
			continue
		}
		for _, turn := range []float64{-360, 0, 360} {
			piece, err := world.Cut(ctx, f.Shifted(turn), true)
			if err != nil {
				return nil, err
			}
			cut = append(cut, piece)
		}
	}
	return cut, nil
}

func rectangle(e Extent) Feature {
	return Feature{Polygons: []shape.Polygon{shape.Rectangle(Point{X: e.West, Y: e.South}, Point{X: e.East, Y: e.North})}}
}

// Intersection returns the part of each feature that lies inside the polygons of other shapes. Features
// keep their attributes, and those of which nothing is left are dropped.
func (s *Shapes) Intersection(ctx context.Context, polygons *Shapes) (*Shapes, error) {
	return s.cut(ctx, polygons, true)
}

// Difference is [Shapes.Intersection] for the parts that lie outside the polygons.
func (s *Shapes) Difference(ctx context.Context, polygons *Shapes) (*Shapes, error) {
	return s.cut(ctx, polygons, false)
}

func (s *Shapes) cut(ctx context.Context, polygons *Shapes, inside bool) (*Shapes, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	if err := NeedPolygons(polygons); err != nil {
		return nil, err
	}
	if s.Projection.Known() != polygons.Projection.Known() && (s.Projection.Geographic() || polygons.Projection.Geographic()) {
		return nil, badOption("one of %s and %s is in degrees, and the other has no Projection; give it that of the tracks", s.title(), polygons.title())
	}
	knives := polygons.Features
	if s.Projection.Known() && polygons.Projection.Known() && !s.Projection.Equal(polygons.Projection) {
		near, err := polygons.around(ctx, s.Extent(), s.Projection)
		if err == nil {
			near, err = near.Reproject(ctx, s.Projection)
		}
		if err != nil {
			return nil, err
		}
		knives = near.Features
	}
	if s.Projection.Geographic() {
		knives = turned(knives, s.Extent())
	}
	cutter := shape.NewCutter(knives)
	cut, err := s.mapFeatures(ctx, s.Projection, func(f Feature) (Feature, error) { return cutter.Cut(ctx, f, inside) })
	if err != nil {
		return nil, err
	}
	var kept []int
	for i, f := range cut.Features {
		if !f.Empty() {
			kept = append(kept, i)
		}
	}
	cut.Warnings = words.AppendDistinct(cut.Warnings, polygons.Warnings...)
	return cut.Take(kept)
}

// turned returns the features that reach the longitudes of an extent, as they are or a turn away.
func turned(features []Feature, e Extent) (near []Feature) {
	for _, f := range features {
		low, high := shape.Bounds(f)
		for _, turn := range []float64{0, -360, 360} {
			if turn == 0 {
				near = append(near, f)
			} else if low.X+turn < e.East && high.X+turn > e.West {
				near = append(near, f.Shifted(turn))
			}
		}
	}
	return near
}

// around cuts shapes in degrees down to the surroundings of an extent in another coordinate system,
// which may be unable to show the rest of the world.
func (s *Shapes) around(ctx context.Context, e Extent, of *Projection) (*Shapes, error) {
	if !s.Projection.Geographic() || of.Geographic() {
		return s, nil
	}
	window, err := rectangle(e.Widen(1000+e.LongerSide()/20)).Move(of.crs, s.Projection.crs)
	if err != nil || window.Empty() {
		return s, nil //nolint:nilerr // an extent that leaves the Earth cuts nothing away
	}
	cutter := shape.NewCutter(turned([]Feature{window}, s.Extent()))
	return s.mapFeatures(ctx, s.Projection, func(f Feature) (Feature, error) { return cutter.Cut(ctx, f, true) })
}
