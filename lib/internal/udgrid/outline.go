package udgrid

import (
	"cmp"
	"math"
	"slices"

	"spoor/internal/contour"
	"spoor/lib/internal/shape"
)

// Outline returns the polygons around the densest part of the surface that has an area of so many
// cells. r is the surface's ranking. The level is tuned until the polygons themselves have that
// area, to 1e-4 of it, so that a GIS measures what is reported. Only where the surface is flat or
// ends can no level do that: then the outline goes around the flat part, or around all of the mass.
func (s Surface) Outline(r Ranking, cells float64) []shape.Polygon {
	if !(cells > 0) || len(r) == 0 {
		return nil
	}
	// Where cells stand alone, the line between their centres encloses less than they cover.
	low, high := 0.0, min(3*cells+8, float64(len(r))+0.499)
	lattice, corner := s.around(r.massAt(high))
	rank, best := min(cells, high), high
	for step := range 40 {
		area := lattice.Area(r.massAt(rank))
		if math.Abs(area-cells) <= 1e-4*cells {
			best = rank
			break
		}
		if area > cells {
			high, best = rank, rank
		} else {
			low = rank
		}
		if high-low < 1e-6 {
			break
		}
		if rank += cells - area; step >= 5 || rank <= low || rank >= high {
			rank = (low + high) / 2
		}
	}
	var rings []shape.Ring
	for _, line := range lattice.Lines(r.massAt(best)) {
		ring := make(shape.Ring, len(line))
		for i, p := range line {
			ring[i] = shape.Point{X: corner.X + p.X*s.Cell, Y: corner.Y + p.Y*s.Cell}
		}
		rings = append(rings, ring)
	}
	polygons := shape.Assemble(rings)
	slices.SortStableFunc(polygons, func(a, b shape.Polygon) int { return cmp.Compare(b.Area(), a.Area()) })
	return polygons
}

// around returns the cells that reach a mass, with a border of lighter ones, and the position of
// the first. Beyond the grid there is no mass.
func (s Surface) around(mass float64) (contour.Lattice, shape.Point) {
	west, south, east, north := s.Cols, s.Rows, 0, 0
	for row := range s.Rows {
		for col, p := range s.P[row*s.Cols:][:s.Cols] {
			if p >= mass {
				west, south, east, north = min(west, col), min(south, row), max(east, col), row
			}
		}
	}
	lattice := contour.Lattice{Cols: east - west + 3, Rows: north - south + 3}
	lattice.Z = make([]float64, lattice.Cols*lattice.Rows)
	from, to := max(west-1, 0), min(east+2, s.Cols)
	for row := max(south-1, 0); row < min(north+2, s.Rows); row++ {
		copy(lattice.Z[(row-south+1)*lattice.Cols+from-west+1:], s.P[row*s.Cols:][from:to])
	}
	x, y := s.Centre(west-1, south-1)
	return lattice, shape.Point{X: x, Y: y}
}
