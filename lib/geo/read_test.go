package geo

import (
	"archive/zip"
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/fault"
	"spoor/lib/table"
)

const parks = `{"type":"FeatureCollection","features":[
{"type":"Feature","properties":{"name":"Réserve <1>","code":"007","size":12.5,"since":"1926-05-31"},"geometry":{"type":"MultiPolygon","coordinates":[
 [[[31,-25,5],[31.1,-25,5],[31.1,-24.9,5],[31,-24.9,5],[31,-25,5]],[[31.02,-24.98,5],[31.02,-24.92,5],[31.08,-24.92,5],[31.08,-24.98,5],[31.02,-24.98,5]]],
 [[[31.04,-24.96,5],[31.06,-24.96,5],[31.06,-24.94,5],[31.04,-24.94,5],[31.04,-24.96,5]]]]}},
{"type":"Feature","properties":{ "note" : {"a\"}":[1, "]"]}, "name":"n\u006fne","code":"8","size":null,"since":null},"geometry":null},
{"type":"Feature","properties":{"name":"B","code":"9","size":3,"since":"2001-02-03"},"geometry":{"type":"Polygon","coordinates":[[[32,-25],[32.1,-25],[32.1,-24.9],[32,-24.9],[32,-25]]]}}]}`

func isParks(t *testing.T, path string) {
	t.Helper()
	s := expect.Value(ReadShapes(t.Context(), path))(t)
	area := 2*box(0, -25, 0.1, -24.9, lonLat()).Area() - box(0, -24.98, 0.06, -24.92, lonLat()).Area() + box(0, -24.96, 0.02, -24.94, lonLat()).Area()
	within(t, path, s.Area(), area, 1e-5)
	inside := expect.Value(s.Contains(t.Context(), places(lonLat(), 31.01, -24.95, 31.03, -24.95, 31.05, -24.95, 32.05, -24.95)))(t)
	names, sizes := expect.Value(s.Attributes.Text("name"))(t), expect.Value(s.Attributes.Column("size"))(t)
	if !slices.Equal(inside, []bool{true, false, true, true}) || !slices.Equal(names, []string{"Réserve <1>", "none", "B"}) || sizes[0] != 12.5 || !math.IsNaN(sizes[1]) ||
		expect.Value(s.Attributes.Text("code"))(t)[0] != "007" || len(s.Warnings) > 0 || expect.WarnsOf(s.Notes, "repaired") {
		t.Errorf("%s holds %v:\n%v\n%v", path, inside, s, s.Attributes)
	}
	if !strings.Contains(path, ".km") && s.Attributes.Type("since") != table.TimeColumn {
		t.Errorf("%s has dates as %s", path, s.Attributes.Type("since"))
	}
}

func TestFilesThatGDALWritesAreRead(t *testing.T) {
	dir := t.TempDir()
	isParks(t, expect.PutFile(t, dir, "parks.geojson", []byte("\ufeff"+parks)))
	for name, options := range map[string]string{
		"a #1?.gpkg": "-t_srs EPSG:32736 -dim XYZM", "latin.shp": "-t_srs EPSG:3857 -dim XYZM", "utf.shp.zip": "-lco ENCODING=UTF-8 -dim XYM",
		"parks.kml": "-f KML", "parks.kmz": "-f LIBKML", "utm.geojson": "-t_srs EPSG:32736",
	} {
		run(t, dir, "ogr2ogr", append(strings.Fields(options), name, "parks.geojson")...)
		isParks(t, filepath.Join(dir, name))
	}

	expect.PutFile(t, dir, "curves.csv", []byte("WKT,n\n\"CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0,1000 1000,2000 0),(2000 0,0 0)))\",1\n\"POINT ZM(1 2 3 4)\",2\n\"CIRCULARSTRING(0 0,0 1000,1000 0)\",3\n"))
	run(t, dir, "ogr2ogr", "-update", "a #1?.gpkg", "curves.csv")
	file := filepath.Join(dir, "a #1?.gpkg")
	expect.Refusal(ReadShapes(t.Context(), file))(t, "2 layers", "curves", "Layer")
	if layers := expect.Value(ShapeLayers(t.Context(), file))(t); len(layers) != 2 {
		t.Errorf("the layers are %q", layers)
	}
	curves := expect.Value(ReadShapes(t.Context(), file, ShapesOptions{Layer: "curves"}))(t)
	within(t, "half a disc", curves.Area(), math.Pi*5e5, 1e-4)
	within(t, "three quarters of a circle", curves.lengths()[2], 1.5*math.Pi*1000/math.Sqrt2, 1e-4)
	expect.Warned(t, curves.Warnings, "no coordinate system")
	if z, m := expect.Value(curves.Attributes.Column("z"))(t), expect.Value(curves.Attributes.Column("m"))(t); z[1] != 3 || m[1] != 4 {
		t.Errorf("z is %v and m is %v", z, m)
	}
}

func TestSavedShapesOpenInGDALAndHere(t *testing.T) {
	dir := t.TempDir()
	original := expect.PutFile(t, dir, "parks.geojson", []byte(parks))
	s := expect.Value(expect.Value(ReadShapes(t.Context(), original))(t).Reproject(t.Context(), projection("+proj=aeqd +lon_0=31 +lat_0=-25 +datum=WGS84")))(t)
	for _, ending := range []string{".gpkg", ".shp", ".geojson", ".kml"} {
		path := filepath.Join(dir, "saved"+ending)
		if err := errors.Join(s.Save(path), s.Save(path)); err != nil {
			t.Fatal(err)
		}
		isParks(t, path)
		if said := run(t, dir, "ogr2ogr", "-t_srs", "EPSG:4326", "-f", "GeoJSON", "back"+ending+".json", path); said != "" {
			t.Errorf("GDAL says of %s: %s", ending, said)
		}
		within(t, "the area through GDAL", expect.Value(ReadShapes(t.Context(), filepath.Join(dir, "back"+ending+".json")))(t).Area(), s.Area(), 1e-5)
	}
	run(t, dir, "ogr2ogr", "-update", "-nln", "mine", "saved.gpkg", "parks.geojson")
	if s.Save(original) == nil || s.Save(filepath.Join(dir, "saved.gpkg")) == nil {
		t.Error("a user's file was replaced")
	}
}

func TestTheFirstGeoPackageThatSpoorSavedStillOpens(t *testing.T) {
	const sample = "testdata/parks-1.gpkg"
	if _, err := os.Stat(sample); err != nil && os.Getenv("SPOOR_SAMPLES") == "1" {
		if err := expect.Must(ReadShapes(t.Context(), expect.PutFile(t, t.TempDir(), "parks.json", []byte(parks)))).Save(sample); err != nil {
			t.Fatal(err)
		}
	}
	isParks(t, sample)
}

func TestGoogleEarthsFoldersAndItsAntimeridian(t *testing.T) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	expect.Must(expect.Must(archive.Create("doc.kml")).Write([]byte(`<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>My places</name><Style id="s"><name>no</name></Style>
<Folder><name>Sea</name><Placemark><name>Strait</name><description><![CDATA[<b>cold</b>]]></description><Polygon><outerBoundaryIs><LinearRing><coordinates>
  179,60,0 -179, 60, 0 -179,61,0 179,61,0 179,60,0 </coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></Folder>
<Folder><name>Dens</name><Placemark><name>A&nbsp;1</name><Point><coordinates>1,2,30</coordinates></Point></Placemark></Folder></Document></kml>`)))
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	path := expect.PutFile(t, t.TempDir(), "places.kmz", packed.Bytes())
	s := expect.Value(ReadShapes(t.Context(), path))(t)
	within(t, "the strait", s.Area(), box(0, 60, 2, 61, lonLat()).Area(), 1e-9)
	if folders := expect.Value(s.Attributes.Text("folder"))(t); !slices.Equal(folders, []string{"Sea", "Dens"}) || s.Name != "places" || len(s.Warnings) > 0 {
		t.Errorf("the folders are %q: %v", folders, s)
	}
	if dens := expect.Value(ReadShapes(t.Context(), path, ShapesOptions{Layer: "dens"}))(t); dens.Len() != 1 || expect.Must(dens.Attributes.Column("z"))[0] != 30 {
		t.Errorf("the dens are %v", dens.Attributes)
	}
}

func TestBadFilesAreRefusedWithTheirCause(t *testing.T) {
	dir := t.TempDir()
	for contents, words := range map[string]string{
		"":                              "empty",
		"id,x,y\n":                      "not a GeoPackage",
		parks[:300]:                     "cut short",
		"SQLite format 3\x00 and so on": "damaged",
		"PK\x03\x04":                    "cut short",
		"<gpx></gpx>":                   "not KML",
		`{"type":"Point","coordinates":[500000,7000000]}`:                                  "not a longitude",
		`{"type":"Polygon","coordinates":[[1,2],[3,4]]}`:                                   "feature 0",
		`{"type":"Point","coordinates":[1,2],"crs":{"properties":{"name":"EPSG:999999"}}}`: "ShapesOptions.CRS",
		`<kml><NetworkLink><Link><href>other.kml</href></Link></NetworkLink></kml>`:        "links",
		`<kml><Placemark><Point><coordinates>1;2</coordinates></Point></Placemark></kml>`:  "1;2",
	} {
		_, err := ReadShapes(t.Context(), expect.PutFile(t, dir, "bad", []byte(contents)))
		if !errors.Is(err, fault.ErrBadFile) || !strings.Contains(err.Error(), words) {
			t.Errorf("%q gives %v", contents, err)
		}
	}
	path := filepath.Join(dir, "park.shp")
	if err := errors.Join(box(31, -25, 32, -24, lonLat()).Save(path), os.Remove(filepath.Join(dir, "park.prj"))); err != nil {
		t.Fatal(err)
	}
	expect.Warned(t, expect.Value(ReadShapes(t.Context(), path))(t).Warnings, "look like degrees")
	if err := os.Truncate(path, 150); err != nil {
		t.Fatal(err)
	}
	expect.Refusal(ReadShapes(t.Context(), path))(t, "cut short")
}
