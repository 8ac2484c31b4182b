package gis

import (
	"encoding/json"
	"io"
	"math"

	"spoor/internal/atomicfile"
)

type jsonFeature struct {
	Type       string         `json:"type"`
	Properties jsonProperties `json:"properties"`
	Geometry   *jsonGeometry  `json:"geometry"`
}

// The animal is not called "id", which readers take for a feature's unique key.
type jsonProperties struct {
	Animal string   `json:"animal"`
	Kind   string   `json:"kind"`
	Level  float64  `json:"level"`
	Bound  string   `json:"bound"`
	Area   *float64 `json:"area_m2"`
}

type jsonGeometry struct {
	Type        string           `json:"type"`
	Coordinates [][][][2]float64 `json:"coordinates"`
}

// SaveGeoJSON writes a feature collection by RFC 7946.
func SaveGeoJSON(path string, features []Feature) error {
	if err := atomicfile.Protect(path, "a file of contours that spoor saved", ownGeoJSON); err != nil {
		return err
	}
	collection := struct {
		Type     string        `json:"type"`
		Features []jsonFeature `json:"features"`
	}{"FeatureCollection", make([]jsonFeature, len(features))}
	for i, f := range features {
		polygons, err := f.onGlobe()
		if err != nil {
			return err
		}
		out := jsonFeature{Type: "Feature", Properties: jsonProperties{f.ID, f.Kind, f.Level, f.Bound, nil}}
		if !math.IsInf(f.Area, 0) && !math.IsNaN(f.Area) {
			out.Properties.Area = &f.Area
		}
		var coordinates [][][][2]float64
		for _, polygon := range polygons {
			rings := make([][][2]float64, len(polygon))
			for j, ring := range polygon {
				for _, p := range ring {
					rings[j] = append(rings[j], [2]float64{degrees(p.X), degrees(p.Y)})
				}
			}
			coordinates = append(coordinates, rings)
		}
		if coordinates != nil {
			out.Geometry = &jsonGeometry{"MultiPolygon", coordinates}
		}
		collection.Features[i] = out
	}
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(collection) })
}
