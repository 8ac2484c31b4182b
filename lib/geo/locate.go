package geo

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"spoor/lib/internal/shape"
	"spoor/lib/internal/work"
)

// Locations is a list of places, for the methods of [Shapes].
type Locations struct {
	ID         string
	X, Y       []float64
	Lon, Lat   []float64 // of the same places; nil if they are to be computed
	Projection *Projection
}

// Located is whatever has places: a *lib.Track, lib.Tracks, a *lib.Path, or [Locations].
type Located interface {
	Locations() ([]Locations, error)
}

// Locations returns the list itself, so that it is [Located].
func (l Locations) Locations() ([]Locations, error) {
	if len(l.X) != len(l.Y) || len(l.Lon) != len(l.Lat) || l.Lon != nil && len(l.Lon) != len(l.X) {
		return nil, badOption("the coordinates differ in length: X has %d values, Y %d, Lon %d and Lat %d", len(l.X), len(l.Y), len(l.Lon), len(l.Lat))
	}
	return []Locations{l}, nil
}

// Locator answers questions about points of one coordinate system. It indexes the shapes at the first
// question, and may be used from several goroutines.
//
//spoor:support
type Locator struct {
	shapes, points *Projection
	same           bool // the points are in the shapes' own coordinates
	polygons       bool
	interior       func() *shape.Interior
	edges          func() *shape.Edges
}

// NewLocator returns a locator for points in the given coordinate system. what names them in an error.
//
//spoor:support
func NewLocator(s *Shapes, points *Projection, what string) (*Locator, error) {
	if err := cmp.Or(s.Check(), s.accepts(points, what)); err != nil {
		return nil, err
	}
	features, ground := s.Features, s.ground()
	l := Locator{shapes: s.Projection, polygons: HasPolygons(s),
		interior: sync.OnceValue(func() *shape.Interior { return shape.NewInterior(features) }),
		edges:    sync.OnceValue(func() *shape.Edges { return shape.NewEdges(features, ground) })}
	return l.For(points), nil
}

// accepts returns an error unless the shapes can be used with points in the given coordinate system.
func (s *Shapes) accepts(points *Projection, what string) error {
	if s != nil && !s.Projection.Known() && points.Geographic() {
		return badOption("%s has no Projection, so its x and y are metres, but %s is in degrees; set the shapes' Projection", s.title(), what)
	}
	if s != nil && s.Projection.Known() && !points.Known() {
		return badOption("%s is in %s, but the place on Earth of %s is unknown; give it a Projection, or set the shapes' Projection to nil if both have the same x and y", s.title(), s.Projection, what)
	}
	return nil
}

// For returns a locator that shares the index, for points in another coordinate system that NewLocator accepts.
func (l Locator) For(points *Projection) *Locator {
	l.points, l.same = points, !l.shapes.Known() || l.shapes.Equal(points)
	return &l
}

// HasPolygons reports whether anything can be inside the shapes.
//
//spoor:support
func HasPolygons(s *Shapes) bool {
	return slices.ContainsFunc(s.all(), func(f Feature) bool { return len(f.Polygons) > 0 })
}

// InsideTest returns a quick test of whether a point in the given coordinate system is inside a polygon.
// It may be called from several goroutines. what names the points in an error.
//
//spoor:support
func InsideTest(s *Shapes, points *Projection, what string) (func(x, y float64) bool, error) {
	l, err := NewLocator(s, points, what)
	if err == nil {
		err = NeedPolygons(s)
	}
	if err != nil {
		return nil, err
	}
	return func(x, y float64) bool { return l.Holder(x, y) >= 0 }, nil
}

// NeedPolygons returns an error unless the shapes have a polygon.
//
//spoor:support
func NeedPolygons(s *Shapes) error {
	if err := s.Check(); err != nil || HasPolygons(s) {
		return err
	}
	return badOption("%s has no polygons, so nothing can be inside it; Buffer makes polygons around points and lines", s.title())
}

// spot is a point, with its longitude and latitude if they are known already.
type spot struct {
	xy, lonLat Point
	placed     bool
}

func (l Locations) spot(i int) spot {
	if l.Lon == nil {
		return spot{xy: Point{X: l.X[i], Y: l.Y[i]}}
	}
	return spot{Point{X: l.X[i], Y: l.Y[i]}, Point{X: l.Lon[i], Y: l.Lat[i]}, true}
}

// onGround returns a spot as shape.Edges takes it.
func (l *Locator) onGround(p *spot) Point {
	if !l.shapes.Known() {
		return p.xy
	}
	if !p.placed {
		p.lonLat.X, p.lonLat.Y = l.points.ToLonLat(p.xy.X, p.xy.Y)
		p.placed = true
	}
	return p.lonLat
}

func (l *Locator) holders(found []int32, p *spot) []int32 {
	if !l.polygons {
		return found
	}
	own := p.xy
	if !l.same {
		lonLat := l.onGround(p)
		own.X, own.Y = l.shapes.FromLonLat(lonLat.X, lonLat.Y)
	}
	in, before := l.interior(), len(found)
	found = in.Holders(found, own)
	if l.shapes.Geographic() { // the shapes' longitudes may run past ±180
		found = in.Holders(found, Point{X: own.X - math.Copysign(360, own.X), Y: own.Y})
		if own.X == 0 || math.Abs(own.X) == 180 || len(found) > before+1 {
			slices.Sort(found[before:])
			found = found[:before+len(slices.Compact(found[before:]))]
		}
	}
	return found
}

func (l *Locator) holder(p *spot) int {
	var room [8]int32
	if found := l.holders(room[:0], p); len(found) > 0 {
		return int(found[0])
	}
	return -1
}

func (l *Locator) nearest(p *spot) (float64, int) {
	if feature := l.holder(p); feature >= 0 {
		return 0, feature
	}
	return l.edges().Nearest(l.onGround(p))
}

// Holder returns the number of the first feature whose polygons hold a point, or −1.
func (l *Locator) Holder(x, y float64) int { return l.holder(&spot{xy: Point{X: x, Y: y}}) }

// Nearest returns the metres on the ground to the nearest feature, which are 0 inside a polygon, and its number.
func (l *Locator) Nearest(x, y float64) (metres float64, feature int) {
	return l.nearest(&spot{xy: Point{X: x, Y: y}})
}

// HoldersOf appends the numbers of all the features whose polygons hold one of a list's places.
func (l *Locator) HoldersOf(found []int32, list Locations, i int) []int32 {
	p := list.spot(i)
	return l.holders(found, &p)
}

// Crossing is where a step crosses a line or a ring.
//
//spoor:support
type Crossing = shape.Crossing

// Crossings returns the crossings of the step between two of a list's places, in order and in the list's coordinates.
func (l *Locator) Crossings(list Locations, i, j int) []Crossing {
	from, to := list.spot(i), list.spot(j)
	found := l.edges().Crossings(l.onGround(&from), l.onGround(&to))
	for k, c := range found {
		at := Point{X: from.xy.X + c.Share*(to.xy.X-from.xy.X), Y: from.xy.Y + c.Share*(to.xy.Y-from.xy.Y)}
		if l.shapes.Known() && list.Projection.Known() {
			at.X, at.Y = list.Projection.FromLonLat(c.At.X, c.At.Y)
		}
		found[k].At = at
	}
	return found
}

// EachList calls body with a locator for each list of places.
//
//spoor:support
func EachList(s *Shapes, places Located, body func(*Locator, Locations) error) error {
	if places == nil {
		return badOption("the places are nil; give a track or tracks")
	}
	lists, err := places.Locations()
	if err != nil {
		return err
	}
	var shared *Locator
	for _, list := range lists {
		points := list.Projection
		if list.Lon != nil && !points.Known() && s.Projection.Known() {
			points = lonLat()
		}
		if shared == nil {
			shared, err = NewLocator(s, points, cmp.Or(list.ID, "the points"))
		} else {
			err = s.accepts(points, cmp.Or(list.ID, "the points"))
		}
		if err != nil {
			return err
		}
		l := shared.For(points)
		l.same = l.same && points == list.Projection
		if err := body(l, list); err != nil {
			return err
		}
	}
	return nil
}

// lonLat returns longitude and latitude on WGS 84.
var lonLat = sync.OnceValue(func() *Projection {
	p, _ := NewProjection("EPSG:4326") // it is built in
	return p
})

// atEach returns the answer to a question for each place, in order.
func atEach[T any](ctx context.Context, s *Shapes, places Located, ask func(*Locator, spot) T) (answers []T, err error) {
	const block = 512
	ctx, meter := work.StartMeter(ctx, "Shapes", 1e6)
	defer meter.End()
	if err := EachList(s, places, func(l *Locator, list Locations) error {
		first := len(answers)
		answers = append(answers, make([]T, len(list.X))...)
		return inBlocks(ctx, len(list.X), block, func(i int) error {
			if answers[first+i] = ask(l, list.spot(i)); i%block == 0 {
				meter.Add(block)
			}
			return nil
		})
	}); err != nil {
		return nil, err
	}
	return answers, nil
}

// Contains reports for each fix whether it is inside a polygon. A fix on an edge is inside. For several
// tracks, the answers are in the order of the rows of their Frame.
func (s *Shapes) Contains(ctx context.Context, fixes Located) ([]bool, error) {
	if err := NeedPolygons(s); err != nil {
		return nil, err
	}
	return atEach(ctx, s, fixes, func(l *Locator, p spot) bool { return l.holder(&p) >= 0 })
}

// Distance returns for each fix the metres on the ground to the nearest feature. It is 0 inside a polygon;
// for the distance to a polygon's edge from either side, use [Shapes.Boundary] first.
func (s *Shapes) Distance(ctx context.Context, fixes Located) ([]float64, error) {
	if err := NeedFeatures(s); err != nil {
		return nil, err
	}
	return atEach(ctx, s, fixes, func(l *Locator, p spot) float64 { metres, _ := l.nearest(&p); return metres })
}

// Nearest returns for each fix the number of the nearest feature, or of the first polygon that holds it.
// Attributes.Take then gives the attributes of each fix's feature.
func (s *Shapes) Nearest(ctx context.Context, fixes Located) ([]int, error) {
	if err := NeedFeatures(s); err != nil {
		return nil, err
	}
	return atEach(ctx, s, fixes, func(l *Locator, p spot) int { _, feature := l.nearest(&p); return feature })
}

// NeedFeatures returns an error if the shapes are empty.
//
//spoor:support
func NeedFeatures(s *Shapes) error {
	if err := s.Check(); err != nil || slices.ContainsFunc(s.Features, func(f Feature) bool { return !f.Empty() }) {
		return err
	}
	return badOption("%s is empty: it has no points, lines or polygons", s.title())
}

// Boundary returns the shapes with the rings of their polygons as lines.
func (s *Shapes) Boundary() *Shapes {
	if s == nil {
		return nil
	}
	features := make([]Feature, s.Len())
	for i, f := range s.Features {
		features[i] = Feature{Points: f.Points, Lines: slices.Clone(f.Lines)}
		for _, ring := range slices.Concat(f.Polygons...) {
			features[i].Lines = append(features[i].Lines, ring)
		}
	}
	return s.with(features, s.Projection)
}
