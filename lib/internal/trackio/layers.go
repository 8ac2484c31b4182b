package trackio

import (
	"context"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"
	"time"

	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/gis"
	"spoor/lib/internal/shape"
	"spoor/lib/internal/tabular"
	"spoor/lib/internal/words"
)

// readLayers returns a table for each layer of points in a GeoPackage, a shapefile or KML.
func readLayers(ctx context.Context, file, name string, o tabular.Options, crsGiven bool) (tables []*tabular.Table, err error) {
	var offered []string
	if err := gis.Open(ctx, file, func(sources []gis.Source) error {
		for _, source := range sources {
			offered = append(offered, source.Name)
			picked, _ := path.Match(strings.ToLower(o.Part), strings.ToLower(source.Name))
			if o.Part == "" && source.Part || o.Part != "" && !picked && o.Part != source.Name {
				continue
			}
			layer, err := source.Read(ctx)
			if err != nil {
				return err
			}
			if !slices.ContainsFunc(layer.Features, func(f shape.Feature) bool { return len(f.Points) == 1 }) {
				continue
			}
			if layer.CRSError != nil && !crsGiven {
				return fmt.Errorf("its coordinate system cannot be used: %w; if you know it, give it as ReadOptions.CRS", layer.CRSError)
			}
			if crsGiven {
				layer.CRS = nil
			}
			t := tableOfLayer(layer)
			if t.File = name; len(sources) > 1 {
				t.Part = source.Name
			}
			_, t.Wanted = o.Judge(t.Header())
			tables = append(tables, t)
		}
		return nil
	}); err != nil {
		return nil, fmt.Errorf("%s cannot be read: %w", name, err)
	}
	if tables == nil {
		return nil, fault.Errorf(fault.ErrBadFile, "%s has no layer of points to read as fixes, among %s; for lines and polygons, use lib.ReadShapes", name, words.Quote(offered))
	}
	return tables, nil
}

// tableOfLayer makes a row of each feature that is one point.
func tableOfLayer(layer *gis.Layer) *tabular.Table {
	var rows []int32
	for i, f := range layer.Features {
		if len(f.Points) == 1 || f.Empty() {
			rows = append(rows, int32(i))
		}
	}
	t := &tabular.Table{Format: "a layer of points", Typed: true, Rows: len(rows), IDColumn: layer.TrackColumn}
	if others := len(layer.Features) - len(rows); others > 0 {
		t.Skipped = map[string]int{"features that are not points": others}
	}
	own := []string{tabular.PointX, tabular.PointY, crsColumn}
	if layer.CRS == nil {
		own = []string{"x", "y"}
	} else if layer.CRS.EPSG() == 4326 {
		own = []string{"longitude", "latitude"}
	}
	for j, name := range own {
		t.Columns = append(t.Columns, column.Collect(name, len(rows), func(i int) string {
			switch points := layer.Features[rows[i]].Points; {
			case j == 2:
				return layer.CRS.Definition()
			case points == nil:
				return ""
			default:
				return column.Format([2]float64{points[0].X, points[0].Y}[j])
			}
		}))
	}
	for _, c := range layer.Cells() {
		if slices.Contains(own, strings.ToLower(c.Name)) {
			c.Name = "original_" + c.Name
		}
		t.Columns = append(t.Columns, column.Collect(c.Name, len(rows), func(i int) string { return c.At(int(rows[i])) }))
	}
	return t
}

// LayerOf returns a point for each fix: in longitude and latitude, or in x and y if those are unknown.
func LayerOf(tracks []Written) (*gis.Layer, error) {
	degrees := tracks[0].Lon != nil
	flats, err := flatten(tracks, "a GeoPackage", degrees)
	if err != nil {
		return nil, err
	}
	layer, position := &gis.Layer{Name: "fixes"}, []string{"x", "y"}
	if degrees {
		position = []string{"longitude", "latitude"}
		if layer.CRS, err = geodesy.FromEPSG(4326); err != nil {
			return nil, err
		}
	}
	var names []string
	for k, t := range tracks {
		names = words.AppendDistinct(names, flats[k].names...)
		x, y := t.X, t.Y
		if degrees {
			x, y = t.Lon, t.Lat
		}
		for i := range x {
			layer.Features = append(layer.Features, shape.Feature{Points: []shape.Point{{X: x[i], Y: y[i]}}})
		}
	}
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return slices.Contains(position, name) }) {
		var cells []string
		for _, f := range flats {
			for i := range f.n {
				if cells = append(cells, ""); f.cells[name] != nil {
					cells[len(cells)-1] = f.cells[name](i)
				}
			}
		}
		layer.Columns = append(layer.Columns, typedColumn(name, cells))
	}
	return layer, nil
}

// typedColumn makes the time stamps times, and a column numbers if that changes none of its cells.
func typedColumn(name string, cells []string) column.Column {
	kind, values := column.Numbers, make([]float64, len(cells))
	for i, cell := range cells {
		var ok bool
		if name == "timestamp" {
			t, err := time.Parse(time.RFC3339Nano, cell)
			kind, values[i], ok = column.Times, column.Unix(t), err == nil
		} else if values[i], ok = column.Number(cell, '.'); cell == "" {
			values[i], ok = math.NaN(), true
		} else {
			ok = ok && name != "id" && column.Format(values[i]) == cell
		}
		if !ok {
			return column.OfTexts(name, len(cells), func(i int) string { return cells[i] })
		}
	}
	return column.OfValues(name, kind, "", values)
}
