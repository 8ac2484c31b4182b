package shape

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/num"
)

// Transform moves a point from one coordinate system to another.
type Transform func(x, y float64) (float64, float64)

// An edge is halved, at most mostHalvings times, until it strays from its true course by under
// tolerance metres.
const (
	tolerance    = 0.05
	mostHalvings = 10
)

// Reproject returns a polygon in other coordinates. Edges that are straight here are curved there,
// so long ones get more points. back is the inverse of forth. If period is not 0, it is that of x.
func (p Polygon) Reproject(forth, back Transform, period float64) (Polygon, error) {
	moved := make(Polygon, len(p))
	move := func(p Point) (q Point) {
		q.X, q.Y = forth(p.X, p.Y)
		return q
	}
	var extend func(ring Ring, a, b Point, halvings int) Ring
	extend = func(ring Ring, a, b Point, halvings int) Ring {
		from, to, middle := ring[len(ring)-1], move(b), Point{(a.X + b.X) / 2, (a.Y + b.Y) / 2}
		run := to.X - from.X
		if period != 0 {
			run = math.Remainder(run, period)
		}
		x, y := back(from.X+run/2, (from.Y+to.Y)/2)
		if halvings < mostHalvings && math.Hypot(x-middle.X, y-middle.Y) > tolerance {
			return extend(extend(ring, a, middle, halvings+1), middle, b, halvings+1)
		}
		return append(ring, to)
	}
	for i, ring := range p {
		moved[i] = Ring{move(ring[0])}
		for k := 1; k < len(ring); k++ {
			moved[i] = extend(moved[i], ring[k-1], ring[k], 0)
			if last := moved[i][len(moved[i])-1]; !num.Finite(last.X + last.Y) {
				return nil, fmt.Errorf("the point (%.0f, %.0f) lies outside its projection", ring[k].X, ring[k].Y)
			}
		}
	}
	return moved, nil
}

// CutAtAntimeridian returns a polygon of longitudes and latitudes as pieces that keep within ±180°,
// as RFC 7946 asks. One that holds a pole is closed along the top or the bottom of the map.
//
// The rings are broken where they leave the map. Since the inside always lies to their left, each
// arc is followed by the one that next enters the map, going anticlockwise round its border.
func (p Polygon) CutAtAntimeridian() []Polygon {
	var rings, arcs []Ring
	for _, ring := range p {
		if pieces := ring.arcs(); pieces != nil {
			arcs = append(arcs, pieces...)
		} else {
			rings = append(rings, ring)
		}
	}
	slices.SortStableFunc(arcs, func(a, b Ring) int { return cmp.Compare(roundBorder(a[0]), roundBorder(b[0])) })
	used := make([]bool, len(arcs))
	for first := range arcs {
		var ring Ring
		for i := first; !used[i]; {
			used[i], ring = true, append(ring, arcs[i]...)
			exit := ring[len(ring)-1]
			i, _ = slices.BinarySearchFunc(arcs, roundBorder(exit), func(arc Ring, at float64) int { return cmp.Compare(roundBorder(arc[0]), at) })
			i %= len(arcs)
			ring = append(ring, cornersBetween(exit, arcs[i][0])...)
		}
		if ring != nil {
			rings = append(rings, slices.Compact(append(ring, ring[0])))
		}
	}
	return Assemble(rings)
}

// pieces breaks a line where it crosses the antimeridian.
func (r Ring) pieces() []Ring {
	arcs := []Ring{{r[0]}}
	for i := 1; i < len(r); i++ {
		if a, b := r[i-1], r[i]; math.Abs(b.X-a.X) > 180 {
			edge, latitude := math.Copysign(180, a.X), a.Y
			if run := b.X + 2*edge - a.X; run != 0 {
				latitude += (edge - a.X) / run * (b.Y - a.Y)
			}
			arcs[len(arcs)-1] = append(arcs[len(arcs)-1], Point{edge, latitude})
			arcs = append(arcs, Ring{{-edge, latitude}})
		}
		arcs[len(arcs)-1] = append(arcs[len(arcs)-1], r[i])
	}
	return arcs
}

// arcs returns the pieces of a ring between its crossings of the antimeridian, or nil if it has none.
func (r Ring) arcs() []Ring {
	arcs := r.pieces()
	last := len(arcs) - 1
	if last == 0 {
		return nil
	}
	arcs[0] = append(arcs[last], arcs[0]...)
	// A ring that only touches the line leaves an arc of no length on its other side.
	return slices.DeleteFunc(arcs[:last], func(arc Ring) bool {
		return !slices.ContainsFunc(arc, func(p Point) bool { return p != arc[0] })
	})
}

// roundBorder returns how far anticlockwise a point on a side of the map is: up the east side, then
// down the west.
func roundBorder(p Point) float64 {
	if p.X > 0 {
		return 90 + p.Y
	}
	return 270 - p.Y
}

// cornersBetween returns the map's corners that lie anticlockwise between two points on its sides.
func cornersBetween(from, to Point) Ring {
	sameSide := from.X == to.X
	if sameSide && roundBorder(to) >= roundBorder(from) {
		return nil
	}
	pole := from.X / 2 // the north pole from the east side, the south pole from the west
	corners := Ring{{from.X, pole}, {-from.X, pole}}
	if sameSide {
		corners = append(corners, Point{-from.X, -pole}, Point{from.X, -pole})
	}
	return corners
}
