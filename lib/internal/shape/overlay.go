package shape

import (
	"context"
	"fmt"
	"slices"

	"github.com/peterstace/simplefeatures/geom"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
)

// mostOverlaid is the most points that one union or intersection takes. Each needs about a kilobyte.
const mostOverlaid = 2_000_000

func lineString(path []Point) geom.LineString {
	flat := make([]float64, 0, 2*len(path))
	for _, p := range path {
		flat = append(flat, p.X, p.Y)
	}
	return geom.NewLineString(geom.NewSequence(flat, geom.DimXY))
}

func multiPolygon(polygons []Polygon) geom.MultiPolygon {
	parts := make([]geom.Polygon, len(polygons))
	for i, polygon := range polygons {
		rings := make([]geom.LineString, len(polygon))
		for j, ring := range polygon {
			rings[j] = lineString(ring)
		}
		parts[i] = geom.NewPolygon(rings)
	}
	return geom.NewMultiPolygon(parts)
}

func (f Feature) geometry() geom.Geometry {
	parts := []geom.Geometry{multiPolygon(f.Polygons).AsGeometry()}
	if len(f.Points)+len(f.Lines) == 0 {
		return parts[0]
	}
	for _, p := range f.Points {
		parts = append(parts, geom.XY(p).AsPoint().AsGeometry())
	}
	for _, line := range f.Lines {
		parts = append(parts, lineString(line).AsGeometry())
	}
	return geom.NewGeometryCollection(parts).AsGeometry()
}

func featureOf(g geom.Geometry) (f Feature) {
	path := func(line geom.LineString) []Point {
		sequence := line.Coordinates()
		points := make([]Point, sequence.Length())
		for i := range points {
			points[i] = Point(sequence.GetXY(i))
		}
		return points
	}
	for _, part := range g.Dump() {
		switch {
		case part.IsEmpty():
		case part.IsPoint():
			xy, _ := part.MustAsPoint().XY()
			f.Points = append(f.Points, Point(xy))
		case part.IsLineString():
			f.Lines = append(f.Lines, path(part.MustAsLineString()))
		default:
			var polygon Polygon
			for _, ring := range part.MustAsPolygon().DumpRings() {
				polygon = append(polygon, path(ring))
			}
			polygon.Orient()
			f.Polygons = append(f.Polygons, polygon)
		}
	}
	return f
}

// Size returns the number of points.
func (f Feature) Size() (n int) {
	for path := range f.Paths() {
		n += len(path)
	}
	return n
}

type operation func(a, b geom.Geometry) (geom.Geometry, error)

// apply runs an operation of the library, which cannot be interrupted. If ctx ends, it is left to
// finish unseen.
func (op operation) apply(ctx context.Context, a, b Feature) (Feature, error) {
	const brief = 2000 // points
	size := a.Size() + b.Size()
	if size > mostOverlaid {
		return Feature{}, fault.Errorf(fault.ErrTooLarge, "the shapes to be combined have %s points, and the limit is %s; simplify them in a GIS", words.Count(size), words.Count(mostOverlaid))
	}
	var g geom.Geometry
	done := make(chan error, 1)
	run := func() {
		var err error
		defer func() {
			if cause := recover(); cause != nil || err != nil {
				low, high := Bounds(a, b)
				err = fmt.Errorf("the shapes between (%.9g, %.9g) and (%.9g, %.9g) could not be combined, since their edges nearly coincide (%v); snap them to a grid in a GIS",
					low.X, low.Y, high.X, high.Y, slices.DeleteFunc([]any{err, cause}, func(v any) bool { return v == nil })[0])
			}
			done <- err
		}()
		g, err = op(a.geometry(), b.geometry())
	}
	if size < brief {
		run()
	} else {
		go run()
	}
	select {
	case <-ctx.Done():
		return Feature{}, ctx.Err()
	case err := <-done:
		return featureOf(g), err
	}
}

// fold combines features in pairs of neighbours, up the tree of their boxes. The operation must leave
// features that are apart as they are.
func (op operation) fold(ctx context.Context, features []Feature) (Feature, error) {
	features = slices.DeleteFunc(slices.Clone(features), Feature.Empty)
	t := treeOf(features)
	var under func(at int32) (Feature, error)
	under = func(at int32) (Feature, error) {
		if t[at].second == 0 {
			return features[t[at].item], nil
		}
		a, err := under(at + 1)
		if err != nil {
			return a, err
		}
		b, err := under(t[at].second)
		if err != nil {
			return b, err
		}
		// Only the parts that reach the other side's box go to the library.
		var apart Feature
		a, b = a.near(&t[t[at].second].box, &apart), b.near(&t[at+1].box, &apart)
		if a.Empty() || b.Empty() {
			apart.Add(b)
		} else if a, err = op.apply(ctx, a, b); err != nil {
			return a, err
		}
		apart.Add(a)
		return apart, nil
	}
	if len(t) == 0 {
		return Feature{}, nil
	}
	return under(0)
}

func treeOf(features []Feature) tree {
	boxes := make([]box, len(features))
	for i, f := range features {
		boxes[i] = f.box()
	}
	return newTree(boxes)
}

// parts returns each point, line and polygon as a feature.
func (f Feature) parts() (parts []Feature) {
	for i := range f.Points {
		parts = append(parts, Feature{Points: f.Points[i : i+1 : i+1]})
	}
	for i := range f.Lines {
		parts = append(parts, Feature{Lines: f.Lines[i : i+1 : i+1]})
	}
	for i := range f.Polygons {
		parts = append(parts, Feature{Polygons: f.Polygons[i : i+1 : i+1]})
	}
	return parts
}

// near returns the parts that reach a box, and adds the others to rest.
func (f Feature) near(b *box, rest *Feature) (near Feature) {
	for _, part := range f.parts() {
		if own := part.box(); own.meets(b) {
			near.Add(part)
		} else {
			rest.Add(part)
		}
	}
	return near
}

// Union returns what lies in any of the features.
func Union(ctx context.Context, features []Feature) (Feature, error) {
	return operation(geom.Union).fold(ctx, features)
}

// Cutter cuts features along the polygons of others. It may be used from several goroutines.
type Cutter struct {
	parts    []Feature
	tree     tree
	edges    *Edges
	interior *Interior
}

// NewCutter indexes the polygons of features.
func NewCutter(features []Feature) *Cutter {
	var parts []Feature
	for _, f := range features {
		parts = append(parts, Feature{Polygons: f.Polygons}.parts()...)
	}
	return &Cutter{parts, treeOf(parts), NewEdges(parts, Ground{}), NewInterior(parts)}
}

// Cut returns what of a feature lies inside the polygons, or outside. Where a polygon only touches
// them, no line or point is made.
func (c *Cutter) Cut(ctx context.Context, f Feature, inside bool) (kept Feature, err error) {
	var crossed Feature
	for _, part := range f.parts() {
		reach, meets := part.box(), false
		if part.Points == nil {
			c.edges.tree.search(0, &reach, func(int32) { meets = true })
		}
		if meets {
			crossed.Add(part)
		} else if (len(c.interior.Holders(nil, Point{reach.low[0], reach.low[1]})) > 0) == inside {
			kept.Add(part)
		}
	}
	op := operation(geom.Difference)
	if inside {
		op = geom.Intersection
	}
	for _, kind := range []Feature{{Lines: crossed.Lines}, {Polygons: crossed.Polygons}} {
		if kind.Empty() {
			continue
		}
		var near []Feature
		reach := kind.box()
		c.tree.search(0, &reach, func(i int32) { near = append(near, c.parts[i]) })
		cut, err := Union(ctx, near)
		if err == nil {
			cut, err = op.apply(ctx, kind, cut)
		}
		if err != nil {
			return Feature{}, err
		}
		if kept.Polygons = append(kept.Polygons, cut.Polygons...); kind.Lines != nil {
			kept.Lines = append(kept.Lines, cut.Lines...)
		}
	}
	return kept, nil
}
