package gis

import (
	"fmt"
	"math"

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

// degrees rounds an angle to about a tenth of a millimetre, which keeps close rings apart.
func degrees(angle float64) float64 { return math.Round(angle*1e9) / 1e9 }
