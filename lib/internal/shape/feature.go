package shape

import (
	"iter"
	"math"
	"slices"
)

// Feature is one thing on a map. Most have parts of only one kind.
type Feature struct {
	Points   []Point
	Lines    [][]Point
	Polygons []Polygon
}

// Empty reports whether the feature has no parts.
func (f Feature) Empty() bool { return len(f.Points)+len(f.Lines)+len(f.Polygons) == 0 }

// Add appends the parts of another feature.
func (f *Feature) Add(other Feature) {
	f.Points, f.Lines, f.Polygons = append(f.Points, other.Points...), append(f.Lines, other.Lines...), append(f.Polygons, other.Polygons...)
}

// Paths yields each point as a path of one, then each line, then each ring.
func (f Feature) Paths() iter.Seq[[]Point] {
	return func(yield func([]Point) bool) {
		for i := range f.Points {
			if !yield(f.Points[i : i+1]) {
				return
			}
		}
		for _, line := range f.Lines {
			if !yield(line) {
				return
			}
		}
		for _, polygon := range f.Polygons {
			for _, ring := range polygon {
				if !yield(ring) {
					return
				}
			}
		}
	}
}

// Map returns the feature with each of its paths replaced.
func (f Feature) Map(change func([]Point) []Point) (changed Feature) {
	for i := range f.Points {
		changed.Points = append(changed.Points, change(f.Points[i:i+1])...)
	}
	for _, line := range f.Lines {
		changed.Lines = append(changed.Lines, change(line))
	}
	for _, polygon := range f.Polygons {
		rings := make(Polygon, len(polygon))
		for i, ring := range polygon {
			rings[i] = change(ring)
		}
		changed.Polygons = append(changed.Polygons, rings)
	}
	return changed
}

// Shifted returns a copy of the feature that is moved along x.
func (f Feature) Shifted(by float64) Feature {
	return f.Map(func(path []Point) []Point {
		path = slices.Clone(path)
		for i := range path {
			path[i].X += by
		}
		return path
	})
}

// Bounds returns the corners of the smallest rectangle around features.
func Bounds(features ...Feature) (low, high Point) {
	b := nothing
	for _, f := range features {
		b.join(f.box())
	}
	return Point{b.low[0], b.low[1]}, Point{b.high[0], b.high[1]}
}

func (f Feature) box() box {
	b := nothing
	for path := range f.Paths() {
		b.join(boxOf(path))
	}
	return b
}

// Orient turns the rings that run the wrong way, in place.
func (p Polygon) Orient() {
	for i, ring := range p {
		if (ring.Area() < 0) == (i == 0) {
			slices.Reverse(ring)
		}
	}
}

// Rectangle returns the polygon between two corners.
func Rectangle(low, high Point) Polygon {
	return Polygon{{low, {high.X, low.Y}, high, {low.X, high.Y}, low}}
}

func (p Point) towards(q Point, share float64) Point {
	return Point{p.X + share*(q.X-p.X), p.Y + share*(q.Y-p.Y)}
}

func (p Point) finite() bool { return math.Abs(p.X)+math.Abs(p.Y) < math.Inf(1) }
