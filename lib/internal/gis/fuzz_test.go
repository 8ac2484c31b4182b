package gis

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"spoor/lib/internal/column"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/shape"
)

var square = shape.Feature{Polygons: []shape.Polygon{shape.Rectangle(shape.Point{}, shape.Point{X: 1, Y: 1})}}

// sound checks that whatever was read has a row for each feature, and can be tidied.
func sound(t *testing.T, layer *Layer, err error) {
	t.Helper()
	if err != nil {
		return
	}
	for _, c := range append(layer.Cells(), layer.Columns...) {
		if c.Len() != len(layer.Features) {
			t.Fatalf("the column %q has %d cells for %d features", c.Name, c.Len(), len(layer.Features))
		}
	}
	for _, f := range layer.Features {
		if _, err := f.Tidy(); err == nil && f.Size() < 30 {
			_, _ = f.Repair(t.Context()) // it may refuse, but must return
		}
	}
}

func FuzzGeoJSON(f *testing.F) {
	f.Add([]byte(`{"type":"FeatureCollection","features":[{"type":"Feature","id":1,"properties":{"a":"b","c":[1]},"geometry":{"type":"GeometryCollection",
		"geometries":[{"type":"Point","coordinates":[1,2,3]},{"type":"MultiPolygon","coordinates":[[[[0,0],[2,2],[2,0],[0,2]]]]}]}}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		layer, err := readGeoJSON(t.Context(), bytes.NewReader(data))
		sound(t, layer, err)
	})
}

func FuzzKML(f *testing.F) {
	f.Add([]byte(`<kml><Folder><name>a</name><Placemark><ExtendedData><Data name="n"><value>1</value></Data></ExtendedData><MultiGeometry><Track><when>2020-01-01</when>` +
		`<coord>1 2 3</coord></Track><Polygon><outerBoundaryIs><LinearRing><coordinates>0,80 120,80 -120,80 0,80</coordinates></LinearRing></outerBoundaryIs></Polygon></MultiGeometry></Placemark></Folder></kml>`))
	f.Fuzz(func(t *testing.T, data []byte) {
		sources, _ := openKML(t.Context(), bytes.NewReader(data), "")
		for _, source := range sources {
			layer, err := source.Read(t.Context())
			sound(t, layer, err)
		}
	})
}

func FuzzShapefile(f *testing.F) {
	path := filepath.Join(f.TempDir(), "a.shp")
	if err := saveShapefile(path, &Layer{Features: []shape.Feature{square}, Columns: []column.Column{column.OfValues("n", column.Numbers, "", []float64{1})}}); err != nil {
		f.Fatal(err)
	}
	read := func(ending string) []byte { return expect.Must(os.ReadFile(sibling(path, ending))) }
	f.Add(read(".shp"), read(".shx"), read(".dbf"), "1252")
	f.Fuzz(func(t *testing.T, shp, shx, dbf []byte, codePage string) {
		layer, err := readShapefile(t.Context(), shp, shx, dbf, codePage)
		sound(t, layer, err)
	})
}

func FuzzGeoPackageGeometry(f *testing.F) {
	f.Add(appendBlob(nil, square, wkbMultiPolygon, 0))
	f.Add(appendBlob(nil, shape.Feature{Points: square.Polygons[0][0], Lines: [][]shape.Point{square.Polygons[0][0]}}, wkbCollection, 0))
	f.Fuzz(func(t *testing.T, blob []byte) {
		feature, _, err := readBlob(blob)
		if err != nil || feature.Empty() {
			return
		}
		if again, _, err := readBlob(appendBlob(nil, feature, wkbType(feature), 0)); err != nil || again.Size() != feature.Size() {
			t.Fatalf("%v was read back as %v: %v", feature, again, err)
		}
	})
}
