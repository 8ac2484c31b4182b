package gis

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"regexp"

	"spoor/internal/atomicfile"
	"spoor/lib/internal/shape"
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

// saveLayerGeoJSON writes a layer by RFC 7946, a feature on each line.
func saveLayerGeoJSON(path string, layer *Layer) error {
	const start = `{"type":"FeatureCollection","generator":"spoor 1","features":[`
	features, err := layer.onGlobe()
	if err = cmp.Or(err, atomicfile.Protect(path, "a file of shapes that spoor saved", atomicfile.Matching("^"+regexp.QuoteMeta(start)))); err != nil {
		return err
	}
	text := func(value any) []byte {
		encoded, err := json.Marshal(value)
		if err != nil {
			return []byte("null") // JSON has no infinity
		}
		return encoded
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		out := bufio.NewWriter(w) // which keeps its first error for Flush
		fmt.Fprint(out, start)
		for i, f := range features {
			var properties [][]byte
			for j, c := range layer.Columns {
				properties = append(properties, fmt.Appendf(nil, "%s:%s", text(c.Name), text(cellOf(&layer.Columns[j], i))))
			}
			fmt.Fprintf(out, "%s\n"+`{"type":"Feature","properties":{%s},"geometry":%s}`, ","[:min(i, 1)], bytes.Join(properties, []byte(",")), text(jsonGeometryOf(f)))
		}
		fmt.Fprint(out, "\n]}\n")
		return out.Flush()
	})
}

func jsonGeometryOf(f shape.Feature) any {
	path := func(points []shape.Point) (positions [][2]float64) {
		for _, p := range points {
			positions = append(positions, [2]float64{degrees(p.X), degrees(p.Y)})
		}
		return positions
	}
	var lines, polygons, members []any
	for _, line := range f.Lines {
		lines = append(lines, path(line))
	}
	for _, polygon := range f.Polygons {
		var rings []any
		for _, ring := range polygon {
			rings = append(rings, path(ring))
		}
		polygons = append(polygons, rings)
	}
	add := func(parts int, kind string, coordinates any) {
		if parts > 0 {
			members = append(members, map[string]any{"type": kind, "coordinates": coordinates})
		}
	}
	if len(f.Points) == 1 {
		add(1, "Point", path(f.Points)[0])
	} else {
		add(len(f.Points), "MultiPoint", path(f.Points))
	}
	add(len(lines), "MultiLineString", lines)
	if add(len(polygons), "MultiPolygon", polygons); len(members) > 1 {
		return map[string]any{"type": "GeometryCollection", "geometries": members}
	}
	return append(members, nil)[0]
}
