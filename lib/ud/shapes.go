package ud

import (
	"context"
	"slices"

	"spoor/lib/geo"
	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/gis"
	"spoor/lib/internal/words"
	"spoor/lib/table"
)

// Shapes returns the outline of the range at a level, such as 0.95, as shapes.
func (u *UD) Shapes(level float64) (*geo.Shapes, error) {
	contours, err := u.Contours(level)
	if err != nil {
		return nil, err
	}
	return contours.Shapes()
}

// Shapes returns the contour as shapes; see [Contours.Shapes].
func (c *Contour) Shapes() (*geo.Shapes, error) { return Contours{c}.Shapes() }

// Shapes returns a feature for each contour, in the coordinate system of the first, without the bounds of
// their intervals. The attributes are animal, kind, level, bound and area_m2.
func (cs Contours) Shapes() (*geo.Shapes, error) {
	if len(cs) == 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "there are no contours; get some from a distribution's Contours")
	}
	var features []gis.Feature
	var warnings []string
	for _, c := range cs {
		if err := c.Check(); err != nil {
			return nil, err
		}
		features, warnings = append(features, c.feature("estimate", c.Area.Value, c.Polygons)), words.AppendDistinct(warnings, c.Warnings...)
	}
	layer, err := gis.LayerOf(features)
	if err != nil {
		return nil, err
	}
	s, err := geo.NewShapes(layer.Features, table.FrameOf(layer.Columns, ""), cs[0].Projection)
	if err != nil {
		return nil, err
	}
	if s.Name, s.Warnings = "contours", warnings; len(cs) == 1 {
		s.Name = cs[0].Name()
	}
	return s, nil
}

// ShareInside tells how much of the distribution lies inside each feature's polygons, such as how much of
// a range is protected. The frame has a row for each feature, with its attributes and these columns:
//
//   - share: the share of the animal's use that lies inside;
//   - range_area: the square metres of the range at the given level, such as 0.95, that lie inside;
//   - range_share: that area as a share of the range.
//
// Where features overlap, the shares count the overlap for each. For the total, use their Union.
func (u *UD) ShareInside(ctx context.Context, polygons *geo.Shapes, level float64) (*table.Frame, error) {
	if err := u.Check(); err != nil {
		return nil, err
	}
	if err := checkRangeLevel(level); err != nil {
		return nil, err
	}
	if err := geo.NeedPolygons(polygons); err != nil {
		return nil, err
	}
	// Cells that tie for the last place in the range count in part.
	ranking := SurfaceOf(u).Rank()
	cells := u.areaOf(ranking, level).Value / (u.Cell * u.Cell)
	least := ranking[min(int(cells), len(ranking)-1)]
	above, tied := slices.Index(ranking, least), 0
	for above+tied < len(ranking) && ranking[above+tied] == least {
		tied++
	}
	use, area, share := make([]float64, polygons.Len()), make([]float64, polygons.Len()), make([]float64, polygons.Len())
	place := func(col, row float64) (x, y float64) { return u.West + col*u.Cell, u.South + row*u.Cell }
	if err := geo.Cover(ctx, polygons, geo.Cells{Name: u.Name(), Projection: u.Projection, Cols: u.Cols, Rows: u.Rows, Point: place},
		func(feature, row, from, to int, part float64) {
			for _, p := range u.P[row*u.Cols:][from:to] {
				if use[feature] += part * p; p > least {
					share[feature] += part / cells
				} else if p == least {
					share[feature] += part / cells * (cells - float64(above)) / float64(tied)
				}
			}
		}); err != nil {
		return nil, err
	}
	for i := range area {
		use[i], share[i] = min(use[i], 1), min(share[i], 1)
		area[i] = share[i] * cells * u.Cell * u.Cell
	}
	return geo.FeatureFrame(polygons, nil, u.Warnings, column.OfValues("share", column.Numbers, "", use),
		column.OfValues("range_area", column.Numbers, string(table.SquareMetres), area), column.OfValues("range_share", column.Numbers, "", share)), nil
}
