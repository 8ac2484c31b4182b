package shape

import (
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/geodesy"
)

// Move returns a feature in another coordinate system. Edges that are straight here are curved there, so
// long ones get more points. In longitude and latitude, it is cut at the antimeridian.
func (f Feature) Move(from, to *geodesy.CRS) (Feature, error) {
	const longestStep = 500_000 // metres; the middle of a longer edge says too little about its course
	var err error
	within, degrees := tolerance/to.Unit(), to.Geographic()
	if degrees {
		within /= degree * meanRadius
	}
	move := func(p Point) (q Point) {
		if q.X, q.Y = to.Forward(from.Inverse(p.X, p.Y)); !q.finite() && err == nil {
			err = fmt.Errorf("the point (%.9g, %.9g) cannot be shown in %s; first cut out your study area with Intersection", p.X, p.Y, to)
		}
		return q
	}
	var extend func(path []Point, a, b, end Point, halvings int) []Point
	extend = func(path []Point, a, b, end Point, halvings int) []Point {
		if halvings < mostHalvings && (Ground{from}).roughLength(a, b) > 20 {
			start, half := path[len(path)-1], a.towards(b, 0.5)
			middle := move(half)
			before, after := middle.X-start.X, end.X-middle.X
			if degrees {
				before, after = geodesy.Wrap(before), geodesy.Wrap(after)
			}
			if math.Hypot(before-after, 2*middle.Y-start.Y-end.Y) > 2*within {
				return extend(extend(path, a, half, middle, halvings+1), half, b, end, halvings+1)
			}
		}
		return append(path, end)
	}
	moved := f.Map(func(path []Point) (out []Point) {
		var last Point
		Ground{from}.walk(path, longestStep, func(p Point) {
			if out == nil {
				out = append(make([]Point, 0, len(path)), move(p))
			} else {
				out = extend(out, last, p, move(p), 0)
			}
			last = p
		})
		return out
	})
	if err != nil || !degrees {
		return moved, err
	}
	cut := Feature{Points: moved.Points}
	for _, line := range moved.Lines {
		for _, piece := range Ring(line).pieces() {
			cut.Lines = append(cut.Lines, piece)
		}
	}
	for _, polygon := range moved.Polygons {
		if slices.ContainsFunc(polygon, func(r Ring) bool { return len(r.pieces()) > 1 }) {
			cut.Polygons = append(cut.Polygons, polygon.CutAtAntimeridian()...)
		} else {
			cut.Polygons = append(cut.Polygons, polygon)
		}
	}
	return cut, nil
}
