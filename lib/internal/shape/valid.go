package shape

import (
	"fmt"
	"slices"
)

// Tidy closes a feature's rings and turns them the right way, and drops repeated points and parts that
// have too few points, all in place. It returns an error for a coordinate that is not a number.
func (f *Feature) Tidy() (dropped bool, err error) {
	for path := range f.Paths() {
		for _, p := range path {
			if !p.finite() {
				return false, fmt.Errorf("the point (%v, %v) is not a place", p.X, p.Y)
			}
		}
	}
	for i, line := range f.Lines {
		if f.Lines[i] = slices.Compact(line); len(f.Lines[i]) == 1 {
			f.Points = append(f.Points, line[0])
		}
	}
	f.Lines = slices.DeleteFunc(f.Lines, func(line []Point) bool { return len(line) < 2 })
	for i, polygon := range f.Polygons {
		for j, ring := range polygon {
			if len(ring) > 0 && ring[0] != ring[len(ring)-1] {
				ring = append(slices.Clip(ring), ring[0])
			}
			polygon[j] = slices.Compact(ring)
			dropped = dropped || len(ring) > 0 && len(polygon[j]) < 4
		}
		if len(polygon) > 0 && len(polygon[0]) < 4 {
			polygon = nil
		}
		f.Polygons[i] = slices.DeleteFunc(polygon, func(r Ring) bool { return len(r) < 4 })
		f.Polygons[i].Orient()
	}
	f.Polygons = slices.DeleteFunc(f.Polygons, func(p Polygon) bool { return len(p) == 0 })
	return dropped, nil
}
