package geo

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/shape"
	"spoor/lib/internal/work"
	"spoor/lib/table"
)

// Point is a position with the fields X and Y, in the coordinates of its shapes.
type Point = shape.Point

// Feature is one thing on a map, such as a park or a river. It has three fields, of which most
// features use one:
//
//	Points   []Point
//	Lines    [][]Point
//	Polygons []Rings
type Feature = shape.Feature

// Rings is one polygon of a [Feature]: its outer ring, anticlockwise, and then its holes, clockwise.
// Each ring is a slice of [Point] that ends with its first point.
type Rings = shape.Polygon

// Shapes is a layer of points, lines or polygons with their attributes. Get it from [ReadShapes] or
// [NewShape]. Its methods accept tracks and other shapes in any coordinate system, and measure on
// the ground. They never change the shapes, and their results may share points with them.
type Shapes struct {
	Name       string
	Features   []Feature
	Attributes *table.Frame // one row for each feature; it may have no columns

	// Projection is the coordinate system of the points, in which the edges are straight. If it is nil,
	// the points are metres on the same axes as whatever the shapes are used with.
	Projection *Projection

	Warnings, Notes []string
}

// NewShape makes one polygon from its corners, in either direction. The last corner need not repeat the
// first. A nil projection means the tracks' own x and y.
func NewShape(x, y []float64, projection *Projection) (*Shapes, error) {
	points, err := pointsOf(x, y, 3, "a polygon")
	if err != nil {
		return nil, err
	}
	s, err := NewShapes([]Feature{{Polygons: []shape.Polygon{{points}}}}, nil, projection)
	if err == nil && s.Features[0].Empty() {
		return nil, badOption("the corners enclose no area; give at least 3 that are not on one line")
	}
	return s, err
}

// NewLine makes one line, such as a road, from its points. A nil projection means the tracks' own x and y.
func NewLine(x, y []float64, projection *Projection) (*Shapes, error) {
	points, err := pointsOf(x, y, 2, "a line")
	if err != nil {
		return nil, err
	}
	return NewShapes([]Feature{{Lines: [][]Point{points}}}, nil, projection)
}

// NewPoints makes a feature of each point, such as waterholes. A nil projection means the tracks' own x and y.
func NewPoints(x, y []float64, projection *Projection) (*Shapes, error) {
	points, err := pointsOf(x, y, 1, "a layer of points")
	if err != nil {
		return nil, err
	}
	features := make([]Feature, len(points))
	for i := range features {
		features[i].Points = points[i : i+1]
	}
	return NewShapes(features, nil, projection)
}

func pointsOf(x, y []float64, least int, what string) ([]Point, error) {
	if len(x) != len(y) || len(x) < least {
		return nil, badOption("x has %d values and y has %d; %s needs as many of each, and at least %d", len(x), len(y), what, least)
	}
	points := make([]Point, len(x))
	for i := range points {
		points[i] = Point{X: x[i], Y: y[i]}
	}
	return points, nil
}

// NewShapes makes shapes from copies of features. It closes their rings, and repairs them as [ReadShapes]
// does. The attributes have one row for each feature, or are nil.
func NewShapes(features []Feature, attributes *table.Frame, projection *Projection) (*Shapes, error) {
	s := &Shapes{Name: "shapes", Features: make([]Feature, len(features)), Attributes: attributes, Projection: projection}
	for i, f := range features {
		s.Features[i] = f.Map(slices.Clone)
	}
	if err := s.tidy(context.Background()); err != nil {
		return nil, fault.Default(fault.ErrBadOption, err)
	}
	return s, s.Check()
}

func badOption(layout string, values ...any) error {
	return fault.Errorf(fault.ErrBadOption, layout, values...)
}

// Check returns an error if the shapes are nil, or were changed by hand so that they cannot be used.
func (s *Shapes) Check() error {
	if s == nil {
		return badOption("the shapes are nil; get them from lib.ReadShapes or lib.NewShape")
	}
	if len(s.Attributes.Names()) > 0 && s.Attributes.Len() != s.Len() {
		return badOption("%s has %d features, but its attributes have %d rows", s.title(), s.Len(), s.Attributes.Len())
	}
	for i, f := range s.Features {
		whole := !slices.ContainsFunc(f.Lines, func(line []Point) bool { return len(line) < 2 })
		for _, polygon := range f.Polygons {
			whole = whole && len(polygon) > 0 && !slices.ContainsFunc(polygon, func(r shape.Ring) bool { return len(r) < 4 || r[0] != r[len(r)-1] })
		}
		if !whole {
			return badOption("%s, feature %d: a line is too short or a ring is not closed; make the shapes with lib.NewShapes", s.title(), i)
		}
	}
	return nil
}

// title names the shapes in a message.
func (s *Shapes) title() string { return fmt.Sprintf("the layer %q", s.Name) }

func (s *Shapes) all() []Feature {
	if s == nil {
		return nil
	}
	return s.Features
}

func (s *Shapes) ground() shape.Ground { return shape.Ground{CRS: System(s.Projection)} }

// with returns shapes that have other features, and the same name, attributes and remarks.
func (s *Shapes) with(features []Feature, projection *Projection) *Shapes {
	return &Shapes{s.Name, features, s.Attributes, projection, slices.Clone(s.Warnings), slices.Clone(s.Notes)}
}

// Len returns the number of features.
func (s *Shapes) Len() int { return len(s.all()) }

// Extent returns the smallest rectangle around the shapes, in their own coordinates.
func (s *Shapes) Extent() Extent {
	low, high := shape.Bounds(s.all()...)
	if low.X > high.X {
		return Extent{}
	}
	return Extent{low.X, low.Y, high.X, high.Y}
}

// Area returns the square metres on the ground inside the polygons. Where features overlap, the overlap
// counts for each of them; use [Shapes.Union] first to count it once.
func (s *Shapes) Area() float64 { return sum(s.areas()) }

// Length returns the metres on the ground along the lines and around the polygons, with their holes.
func (s *Shapes) Length() float64 { return sum(s.lengths()) }

func (s *Shapes) areas() []float64 {
	return s.measure(func(f Feature) (area float64) {
		for _, polygon := range f.Polygons {
			area += s.ground().Area(polygon)
		}
		return area
	})
}

func (s *Shapes) lengths() []float64 {
	return s.measure(func(f Feature) (length float64) {
		for path := range f.Paths() {
			length += s.ground().Length(path)
		}
		return length
	})
}

func (s *Shapes) measure(of func(Feature) float64) []float64 {
	values := make([]float64, s.Len())
	if err := inBlocks(context.Background(), len(values), 16, func(i int) error { values[i] = of(s.Features[i]); return nil }); err != nil {
		return []float64{math.NaN()}
	}
	return values
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

// inBlocks calls body for each i below n, on all cores, which take so many at a time.
func inBlocks(ctx context.Context, n, block int, body func(i int) error) error {
	return work.For(ctx, (n+block-1)/block, func(_, k int) (err error) {
		for i := k * block; i < min(n, (k+1)*block) && err == nil; i++ {
			err = body(i)
		}
		return err
	})
}

// Reproject returns the shapes in another coordinate system. Long edges get more points, so that they
// keep their course to within 5 cm. Shapes that have no projection are taken to be in that one already.
func (s *Shapes) Reproject(ctx context.Context, to *Projection) (*Shapes, error) {
	if err := cmp.Or(s.Check(), s.accepts(to, "the target")); err != nil {
		return nil, err
	}
	if !s.Projection.Known() || s.Projection.Equal(to) {
		return s.with(s.Features, to), nil
	}
	return s.mapFeatures(ctx, to, func(f Feature) (Feature, error) { return f.Move(s.Projection.crs, to.crs) })
}

// mapFeatures returns the shapes with each feature replaced.
func (s *Shapes) mapFeatures(ctx context.Context, projection *Projection, change func(Feature) (Feature, error)) (*Shapes, error) {
	ctx, task := work.Start(ctx, "Shapes", int64(s.Len()))
	defer task.End()
	changed := make([]Feature, s.Len())
	if err := work.For(ctx, s.Len(), func(_, i int) (err error) {
		if changed[i], err = change(s.Features[i]); err != nil {
			return fmt.Errorf("%s, feature %d: %w", s.title(), i, err)
		}
		task.Add(1)
		return nil
	}); err != nil {
		return nil, err
	}
	return s.with(changed, projection), nil
}

// Take returns the features with the given numbers, which count from 0.
func (s *Shapes) Take(features []int) (*Shapes, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	taken := s.with(make([]Feature, len(features)), s.Projection)
	for k, i := range features {
		if i < 0 || i >= s.Len() {
			return nil, badOption("%s has no feature %d; it has %d, which count from 0", s.title(), i, s.Len())
		}
		taken.Features[k] = s.Features[i]
	}
	var err error
	if len(s.Attributes.Names()) > 0 {
		taken.Attributes, err = s.Attributes.Take(features)
	}
	return taken, err
}

// Where returns the features whose attributes meet a condition, such as `type == "reserve"`.
// The condition is as for a frame's Where.
func (s *Shapes) Where(condition any) (*Shapes, error) {
	const number = "number of the feature"
	if err := s.Check(); err != nil {
		return nil, err
	}
	rows := make([]int, s.Len())
	for i := range rows {
		rows[i] = i
	}
	frame, err := s.Attributes.With(number, rows)
	if err == nil {
		frame, err = frame.Where(condition)
	}
	if err != nil {
		return nil, err
	}
	kept, err := frame.Column(number)
	if err != nil {
		return nil, err
	}
	for k, row := range kept {
		rows[k] = int(row)
	}
	return s.Take(rows[:len(kept)])
}
