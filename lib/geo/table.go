package geo

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"spoor/lib/internal/column"
	"spoor/lib/internal/gis"
	"spoor/lib/internal/words"
	"spoor/lib/table"
)

// Frame returns a row for each feature: its number, its area and its length on the ground, and its attributes.
func (s *Shapes) Frame() *table.Frame {
	if err := s.Check(); err != nil {
		return &table.Frame{Warnings: []string{err.Error()}}
	}
	frame := FeatureFrame(s, nil, nil, column.OfValues("area", column.Numbers, string(table.SquareMetres), s.areas()),
		column.OfValues("length", column.Numbers, string(table.Metres), s.lengths()))
	frame.Notes = slices.Clone(s.Notes)
	return frame
}

// FeatureFrame returns a frame of columns, with the number and the attributes of each row's feature. With
// nil features, the rows are the features themselves. An attribute whose name is taken gets a number.
//
//spoor:support
func FeatureFrame(s *Shapes, features []int32, warnings []string, columns ...column.Column) *table.Frame {
	at := len(columns)
	if features == nil {
		at, features = 0, make([]int32, s.Len())
		for i := range features {
			features[i] = int32(i)
		}
	}
	numbers := make([]float64, len(features))
	for i, feature := range features {
		numbers[i] = float64(feature)
	}
	columns = slices.Insert(columns, at, column.OfValues("feature", column.Numbers, "", numbers))
	attributes, _ := table.FrameColumns(s.Attributes)
	for _, c := range attributes {
		columns = append(columns, c.Take(features))
	}
	frame := table.FrameOf(columns, "")
	frame.Warnings = words.AppendDistinct(slices.Clone(warnings), s.Warnings...)
	return frame
}

// Table describes the shapes as a whole. [Shapes.Frame] lists their features.
func (s *Shapes) Table() *table.Table {
	tab := table.NewTable(cmp.Or(cmp.Or(s, &Shapes{}).Name, "Shapes"), "Features", "Points", "Lines", "Polygons", "Area", "Length")
	if err := s.Check(); err != nil {
		tab.Warnings = []string{err.Error()}
		return tab
	}
	var points, lines, polygons int
	for _, f := range s.Features {
		points, lines, polygons = points+len(f.Points), lines+len(f.Lines), polygons+len(f.Polygons)
	}
	tab.Add(s.Len(), points, lines, polygons, table.PointEstimate(s.Area(), table.SquareMetres), table.PointEstimate(s.Length(), table.Metres))
	tab.Notes = []string{fmt.Sprintf("The coordinate system is %s, with %s.", s.Projection, s.Extent())}
	if names := s.Attributes.Names(); len(names) > 0 {
		tab.Notes = append(tab.Notes, "The attributes are "+words.Quote(names)+".")
	}
	tab.Notes, tab.Warnings = append(tab.Notes, s.Notes...), s.Warnings
	return tab
}

// String returns [Shapes.Table] as text.
func (s *Shapes) String() string { return s.Table().String() }

// HTML returns [Shapes.Table] for a notebook.
func (s *Shapes) HTML() string { return s.Table().HTML() }

// Save writes the shapes and their attributes as a GeoPackage, a shapefile, GeoJSON or KML, as the path ends
// in .gpkg, .shp, .geojson or .kml. The first two keep the coordinate system, and the others hold longitude
// and latitude. It replaces only a file that spoor saved, so your original is safe.
func (s *Shapes) Save(path string) error {
	if err := s.Check(); err != nil {
		return err
	}
	save := gis.LayerFormats[strings.ToLower(filepath.Ext(path))]
	if save == nil {
		return badOption("cannot tell in which format to save %q; end the name in .gpkg, .shp, .geojson or .kml", path)
	}
	columns, _ := table.FrameColumns(s.Attributes)
	return save(path, &gis.Layer{Name: s.Name, Features: s.Features, Columns: columns, CRS: System(s.Projection)})
}
