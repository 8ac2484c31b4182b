package gis

import (
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/shape"
)

// Feature is one outline of a range, with the attributes that every format gives it.
type Feature struct {
	ID, Kind string
	Level    float64
	Bound    string  // "estimate", "low" or "high"
	Area     float64 // m²
	Name     string  // for a viewer's list
	Polygons []shape.Polygon
	CRS      *geodesy.CRS // nil if unknown
}

// onGlobe returns the polygons in longitude and latitude, cut at the antimeridian.
func (f Feature) onGlobe() ([]shape.Polygon, error) {
	if f.CRS == nil {
		return nil, fmt.Errorf("%s has no projection, so its longitude and latitude are unknown; set its Projection with lib.NewProjection, or save a .shp", f.Name)
	}
	var pieces []shape.Polygon
	for _, polygon := range f.Polygons {
		lonLat, err := polygon.Reproject(f.CRS.Inverse, f.CRS.Forward, 360)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
		pieces = append(pieces, lonLat.CutAtAntimeridian()...)
	}
	return pieces, nil
}

// in returns the polygons in another coordinate system.
func (f Feature) in(crs *geodesy.CRS) ([]shape.Polygon, error) {
	if (f.CRS == nil) != (crs == nil) {
		return nil, fmt.Errorf("%s cannot share a file with the first contour: only one of them has a projection", f.Name)
	}
	if crs == nil || crs.PROJ() == f.CRS.PROJ() {
		return f.Polygons, nil
	}
	between := func(from, to *geodesy.CRS) shape.Transform {
		return func(x, y float64) (float64, float64) { return to.Forward(from.Inverse(x, y)) }
	}
	moved := make([]shape.Polygon, len(f.Polygons))
	for i, polygon := range f.Polygons {
		var err error
		if moved[i], err = polygon.Reproject(between(f.CRS, crs), between(crs, f.CRS), 0); err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name, err)
		}
	}
	return moved, nil
}

// LayerOf returns outlines as a layer, in the coordinate system of the first. There is at least one.
func LayerOf(features []Feature) (*Layer, error) {
	layer := &Layer{Name: "contours", CRS: features[0].CRS}
	var levels, areas []float64
	for _, f := range features {
		polygons, err := f.in(layer.CRS)
		if err != nil {
			return nil, err
		}
		layer.Features, levels, areas = append(layer.Features, shape.Feature{Polygons: polygons}), append(levels, f.Level), append(areas, f.Area)
	}
	text := func(name string, of func(Feature) string) column.Column {
		return column.OfTexts(name, len(features), func(i int) string { return of(features[i]) })
	}
	layer.Columns = []column.Column{text("animal", func(f Feature) string { return f.ID }), text("kind", func(f Feature) string { return f.Kind }),
		column.OfValues("level", column.Numbers, "", levels), text("bound", func(f Feature) string { return f.Bound }), column.OfValues("area_m2", column.Numbers, "", areas)}
	return layer, nil
}

// SaveContourPackage writes outlines as a GeoPackage.
func SaveContourPackage(path string, features []Feature) error {
	layer, err := LayerOf(features)
	if err != nil {
		return err
	}
	return SaveGeoPackage(path, layer)
}

// LayerFormats holds what saves a layer, by the ending of the file's name.
var LayerFormats = map[string]func(path string, layer *Layer) error{
	".gpkg": SaveGeoPackage, ".shp": saveShapefile, ".geojson": saveLayerGeoJSON, ".json": saveLayerGeoJSON, ".kml": saveLayerKML,
}

// onGlobe returns the features in longitude and latitude on WGS 84.
func (l *Layer) onGlobe() ([]shape.Feature, error) {
	if l.CRS == nil {
		return nil, fault.Errorf(fault.ErrBadOption, "the layer %q has no projection, so its longitude and latitude are unknown; set its Projection, or save a .gpkg", l.Name)
	}
	to, err := geodesy.FromEPSG(4326)
	features := slices.Clone(l.Features)
	for i := 0; i < len(features) && err == nil; i++ {
		if low, high := shape.Bounds(features[i]); l.CRS.EPSG() != 4326 || max(-low.X, high.X) > 180.000001 {
			features[i], err = features[i].Move(l.CRS, to)
		}
	}
	return features, err
}

// degrees rounds an angle to about a tenth of a millimetre, which keeps close rings apart.
func degrees(angle float64) float64 { return math.Round(angle*1e9) / 1e9 }
