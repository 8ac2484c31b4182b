package udgrid

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Part is one term of a weighted sum of surfaces.
type Part struct {
	Surface
	Weight float64
}

// density returns the weighted mass per m² at a point, and whether the point is on the grid.
func (p Part) density(x, y float64) (float64, bool) {
	col, row := (x-p.West)/p.Cell, (y-p.South)/p.Cell
	if col < 0 || row < 0 || col >= float64(p.Cols) || row >= float64(p.Rows) {
		return 0, false
	}
	return p.Weight * p.P[int(row)*p.Cols+int(col)] / (p.Cell * p.Cell), true
}

// AreaOfSum returns the area of the smallest region that holds a share of a sum of surfaces. It needs
// no common grid: each place is measured in the cells of the finest surface that covers it.
func AreaOfSum(ctx context.Context, parts []Part, level float64) (float64, error) {
	type patch struct{ density, area float64 }
	var patches []patch
	var total float64
	parts = slices.SortedStableFunc(slices.Values(parts), func(a, b Part) int { return cmp.Compare(a.Cell, b.Cell) })
	for k, part := range parts {
	cells:
		for i := range part.P {
			if i%4096 == 0 && ctx.Err() != nil {
				return math.NaN(), ctx.Err()
			}
			x, y := part.Centre(i%part.Cols, i/part.Cols)
			sum := 0.0
			for j, other := range parts {
				density, covers := other.density(x, y)
				if covers && j < k {
					continue cells
				}
				sum += density
			}
			if sum > 0 {
				patches, total = append(patches, patch{sum, part.Cell * part.Cell}), total+sum*part.Cell*part.Cell
			}
		}
	}
	slices.SortFunc(patches, func(a, b patch) int { return cmp.Compare(b.density, a.density) })
	area, wanted := 0.0, level*total
	for _, p := range patches {
		if level < 1 && p.density*p.area >= wanted {
			return area + wanted/p.density, nil
		}
		area, wanted = area+p.area, wanted-p.density*p.area
	}
	return area, nil
}
