package raster

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"spoor/lib/geo"
	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/words"
	"spoor/lib/table"
)

// InsideOf is a covariate that is 1 inside the polygons of shapes, and 0 elsewhere.
// Models place it in the tracks' coordinate system. Its own At takes that of the shapes.
func InsideOf(name string, polygons *geo.Shapes) *CovariateFunc {
	return shapesCovariate(cmp.Or(name, "inside"), polygons, geo.NeedPolygons(polygons), func(l *geo.Locator, x, y float64) float64 {
		return float64(min(l.Holder(x, y)+1, 1))
	})
}

// DistanceToShapes is a covariate that is the metres on the ground to the nearest feature, and 0 inside a
// polygon. Models place it in the tracks' coordinate system. Its own At takes that of the shapes.
func DistanceToShapes(name string, shapes *geo.Shapes) *CovariateFunc {
	return shapesCovariate(cmp.Or(name, "distance"), shapes, geo.NeedFeatures(shapes), func(l *geo.Locator, x, y float64) float64 {
		metres, _ := l.Nearest(x, y)
		return metres
	})
}

// AttributeOf is a covariate that is a numeric attribute of the first polygon that holds a place, and has no
// value outside them. For shapes without polygons, it is that of the nearest feature. It has the attribute's name.
// For an attribute that is text, choose features with Where, and use [InsideOf].
func AttributeOf(attribute string, shapes *geo.Shapes) *CovariateFunc {
	var values []float64
	err, polygons := geo.NeedFeatures(shapes), geo.HasPolygons(shapes)
	if err == nil && shapes.Attributes.Type(attribute) == table.TextColumn {
		err = fault.Errorf(fault.ErrBadOption, "the attribute %q holds text; for each class, choose its features with Where and use lib.InsideOf", attribute)
	} else if err == nil {
		values, err = shapes.Attributes.Column(attribute)
	}
	return shapesCovariate(attribute, shapes, err, func(l *geo.Locator, x, y float64) float64 {
		feature := l.Holder(x, y)
		if !polygons {
			_, feature = l.Nearest(x, y)
		}
		if feature < 0 {
			return math.NaN()
		}
		return values[feature]
	})
}

func shapesCovariate(name string, shapes *geo.Shapes, err error, value func(l *geo.Locator, x, y float64) float64) *CovariateFunc {
	var own *geo.Locator
	if err == nil {
		own, err = geo.NewLocator(shapes, shapes.Projection, name)
	}
	c := &CovariateFunc{name: name, err: err, at: func(x, y float64) float64 { return value(own, x, y) }}
	if err != nil {
		return c
	}
	c.warnings, c.projection = shapes.Warnings, shapes.Projection
	c.in = func(p *geo.Projection) (func(x, y float64) float64, error) {
		_, err := geo.NewLocator(shapes, p, "the tracks")
		l := own.For(p)
		return func(x, y float64) float64 { return value(l, x, y) }, err
	}
	return c
}

// place makes covariate j take the site's x and y, if it was made from shapes.
func (h *Landscape) place(j int) (err error) {
	if c, ok := h.Covariates[j].(*CovariateFunc); ok && c.in != nil {
		placed := *c
		placed.projection = h.Site.Projection
		placed.at, err = c.in(h.Site.Projection)
		h.Covariates[j], h.Warnings = &placed, words.AppendDistinct(h.Warnings, c.warnings...)
	}
	return err
}

// Summarise returns a row for each feature, about the raster under its polygons. To summarise it under a
// home range, give the Shapes of the distribution.
//
// The columns are mean, sd, min and max, or for a raster with classes the share of each class. Each cell
// counts by its area on the ground inside the polygon. The column covered is the share of the polygon that
// has values; the others describe only that part. The feature's attributes follow.
func (r *Raster) Summarise(ctx context.Context, polygons *geo.Shapes) (*table.Frame, error) {
	const mostCells, mostShares = 1e9, 5e7
	if err := cmp.Or(CheckCovariate(r), geo.NeedPolygons(polygons)); err != nil {
		return nil, err
	}
	if r.unknown != "" && (polygons.Projection.Known() || !r.unlabelled) {
		return nil, fault.Errorf(fault.ErrBadOption, "the raster %s has %s; name its coordinate system with RasterOptions.CRS", r.name, r.unknown)
	}
	g, n, classes := r.cells.Grid, polygons.Len(), r.Classes()
	projection := r.projection
	if projection == nil && !polygons.Projection.Geographic() { // it shares the coordinates of what it is used with
		projection = polygons.Projection
	}
	cellArea := func(col, row float64) float64 {
		if !projection.Known() || !polygons.Projection.Known() {
			return math.Abs(g.XCol*g.YRow - g.XRow*g.YCol)
		}
		lon, lat := projection.ToLonLat(g.Point(col, row))
		side := func(across, up float64) (metres, bearing float64) {
			toLon, toLat := projection.ToLonLat(g.Point(col+across/10, row+up/10))
			metres, bearing, _ = geodesy.Between(lon, lat, toLon, toLat)
			return 10 * metres, bearing * math.Pi / 180
		}
		width, across := side(1, 0)
		height, up := side(0, 1)
		return width * height * math.Abs(math.Sin(across-up))
	}
	if cells := min(float64(g.Cols*g.Rows), polygons.Area()/cellArea(float64(g.Cols)/2, float64(g.Rows)/2)); cells > mostCells || n*len(classes) > mostShares {
		return nil, fault.Errorf(fault.ErrTooLarge, "the polygons cover more than a billion cells of %s, or there are more than 50 million shares of classes; use Resample, or take fewer features", r.name)
	}
	names := []string{"mean", "sd", "min", "max"}
	if classes != nil {
		names = nil
		for _, class := range classes {
			names = append(names, class.Name)
		}
	}
	values, weights, place := make([][]float64, len(names)), make([]float64, n), map[float64]int{}
	for j := range values {
		if values[j] = make([]float64, n); classes != nil {
			place[float64(classes[j].Value)] = j
		}
	}
	lastCell, area := [2]int{-1}, 0.0
	if err := geo.Cover(ctx, polygons, geo.Cells{Name: "the raster " + r.name, Projection: projection, Cols: g.Cols, Rows: g.Rows, Point: g.Point},
		func(i, row, from, to int, part float64) {
			for col := from; col < to; col++ {
				if cell := [2]int{col / 8, row}; cell != lastCell { // neighbours have all but the same area
					lastCell, area = cell, cellArea(float64(col)+0.5, float64(row)+0.5)
				}
				v, w := r.At(g.Point(float64(col)+0.5, float64(row)+0.5)), part*area
				if math.IsNaN(v) {
					continue
				}
				if weights[i] == 0 && classes == nil {
					values[2][i], values[3][i] = v, v
				}
				if weights[i] += w; classes == nil {
					change := v - values[0][i]
					values[0][i] += w / weights[i] * change
					values[1][i] += w * change * (v - values[0][i])
					values[2][i], values[3][i] = min(values[2][i], v), max(values[3][i], v)
				} else if j, named := place[v]; named {
					values[j][i] += w
				}
			}
		}); err != nil {
		return nil, err
	}
	covered, err := polygons.Frame().Column("area")
	if err = cmp.Or(r.Err(), err); err != nil {
		return nil, err
	}
	var columns []column.Column
	for j, name := range names {
		for i, weight := range weights {
			switch {
			case weight == 0:
				values[j][i] = math.NaN()
			case classes != nil:
				values[j][i] /= weight
			case name == "sd":
				values[j][i] = math.Sqrt(max(0, values[j][i]) / weight)
			}
		}
		columns = append(columns, column.OfValues(name, column.Numbers, "", values[j]))
	}
	if !slices.ContainsFunc(weights, func(w float64) bool { return w > 0 }) {
		return nil, fault.Errorf(fault.ErrBadOption, "the raster %s has no values under the polygons. It has %s and covers %s; they are in %s and cover %s", r.name, r.system(), r.Extent(), polygons.Projection, polygons.Extent())
	}
	var warnings []string
	partial := 0
	for i := range covered {
		if covered[i] = min(1, weights[i]/covered[i]); covered[i] < 0.95 {
			partial++
		}
	}
	if partial > 0 {
		warnings = []string{fmt.Sprintf("%s has values under less than 95%% of %s of the %s features. See the column covered.", r.name, words.Count(partial), words.Count(n))}
	}
	return geo.FeatureFrame(polygons, nil, warnings, append(columns, column.OfValues("covered", column.Numbers, "", covered))...), nil
}
