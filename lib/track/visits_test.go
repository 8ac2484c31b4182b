package track

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/table"
)

func hasColumn(t *testing.T, frame *table.Frame, name string, want ...float64) {
	t.Helper()
	got := expect.Value(frame.Column(name))(t)
	if len(got) != len(want) {
		t.Fatalf("%s is %v, not %v", name, got, want)
	}
	for i := range got {
		expect.Near(t, name, got[i], want[i], 0.01)
	}
}

func TestVisitsAndCrossingsAreTimedBetweenFixes(t *testing.T) {
	// It starts inside, leaves, runs right through without a fix, and comes back to stay.
	animal := expect.Must(NewTrack("a", []float64{0, 100, 300, 400, 500}, []float64{50, 150, -50, 50, 60}, []float64{50, 50, 50, 50, 50}))
	pond := expect.Must(geo.NewShape([]float64{0, 100, 100, 0}, []float64{0, 0, 100, 100}, nil))
	road := expect.Must(geo.NewLine([]float64{55, 55}, []float64{-13, 100}, nil))
	for _, system := range []string{"", "EPSG:4326"} {
		if system != "" { // the same places, on both sides of the antimeridian
			animal.Projection = expect.Must(geo.NewProjection("+proj=aeqd +lon_0=179.9996 +lat_0=55 +datum=WGS84"))
			pond.Projection, road.Projection = animal.Projection, animal.Projection
			road = expect.Must(road.Reproject(t.Context(), expect.Must(geo.NewProjection(system))))
			pond = expect.Must(pond.Reproject(t.Context(), road.Projection))
		}
		visits := expect.Value(animal.Visits(t.Context(), pond))(t)
		hasColumn(t, visits, "start", 0, 150, 350)
		hasColumn(t, visits, "duration", 50, 100, 150)
		hasColumn(t, visits, "fixes", 1, 0, 2)
		hasColumn(t, visits, "complete", 0, 1, 0)
		hasColumn(t, expect.Value(animal.Visits(t.Context(), pond, VisitOptions{MinAbsence: 101}))(t), "duration", 500)
		hasColumn(t, expect.Value(animal.Visits(t.Context(), pond, VisitOptions{MaxGap: 150}))(t), "duration", 50, 150)
		crossings := expect.Value(animal.Crossings(t.Context(), road))(t)
		hasColumn(t, crossings, "time", 5, 195, 450)
		hasColumn(t, crossings, "x", 55, 55, 55)
		if directions := expect.Must(crossings.Text("direction")); !slices.Equal(directions, []string{"right", "left", "right"}) {
			t.Errorf("the directions are %q", directions)
		}
		hasColumn(t, expect.Value(animal.Crossings(t.Context(), pond))(t), "time", 50, 150, 250, 350)
	}
}

func TestAFixOnALineOrAStepThroughItsCornerCrossesOnce(t *testing.T) {
	road := expect.Must(geo.NewLine([]float64{0, 0, 0}, []float64{-10, 0, 10}, nil))
	animal := expect.Must(NewTrack("a", []float64{0, 1, 2, 3}, []float64{-1, 0, 1, -1}, []float64{0, 0, 0, 0}))
	hasColumn(t, expect.Value(animal.Crossings(t.Context(), road))(t), "time", 1, 2.5)
}

func TestTimedPointsOfAGISReadAsTracks(t *testing.T) {
	dir, text := t.TempDir(), "animal,timestamp,lon,lat,tag\n"
	for i := range 12 {
		text += fmt.Sprintf("%c,2020-01-01T%02d:30:00Z,%g,%g,007\n", 'a'+i/6, i, 31+float64(i)/100, -25+float64(i*i)/1000)
	}
	want := expect.Value(ReadTracks(expect.PutFile(t, dir, "fixes.csv", []byte(text))))(t)
	same := func(name string) Tracks {
		t.Helper()
		got := expect.Value(ReadTracks(filepath.Join(dir, name)))(t)
		if !slices.Equal(got.IDs(), want.IDs()) || !slices.Equal(got[1].T, want[1].T) || len(got[1].Warnings) > 0 {
			t.Fatalf("%s gives %v", name, got)
		}
		expect.Near(t, name, got[1].Lat[5], want[1].Lat[5], 1e-8)
		return got
	}
	if err := want.SaveGeoPackage(filepath.Join(dir, "own.gpkg")); err != nil {
		t.Fatal(err)
	}
	if got := same("own.gpkg")[1]; !got.Projection.Equal(want[1].Projection) || !slices.Equal(got.X, want[1].X) || expect.Must(got.Text("tag"))[0] != "007" {
		t.Errorf("it reads back as %v", got)
	}
	plain := expect.Must(NewTrack("7", []float64{0, 1, 2}, []float64{0, 5, 9}, []float64{0, 1, 2}))
	if err := plain.SaveGeoPackage(filepath.Join(dir, "plain.gpkg")); err != nil {
		t.Fatal(err)
	}
	if got := expect.Value(ReadTracks(filepath.Join(dir, "plain.gpkg")))(t)[0]; got.ID != "7" || !got.Elapsed || !slices.Equal(got.X, plain.X) {
		t.Errorf("it reads back as %v", got)
	}

	kml := `<kml xmlns:gx="http://www.google.com/kml/ext/2.2"><Document>`
	for _, animal := range want {
		kml += "<Placemark><name>" + animal.ID + "</name><gx:Track>"
		for i := range animal.T {
			kml += fmt.Sprintf("<when>%s</when><gx:coord>%v %v 0</gx:coord>", animal.Time(i).Format("2006-01-02T15:04:05Z"), animal.Lon[i], animal.Lat[i])
		}
		kml += "</gx:Track></Placemark>"
	}
	expect.PutFile(t, dir, "earth.kml", []byte(kml+"</Document></kml>"))
	same("earth.kml")

	if _, err := exec.LookPath("ogr2ogr"); err != nil {
		shared.Missing(t, "ogr2ogr")
	}
	for name, options := range map[string]string{"utm.gpkg": "-t_srs EPSG:32736 -oo AUTODETECT_TYPE=YES", "utm.shp.zip": "-t_srs EPSG:32736", "degrees.shp": "-t_srs EPSG:4326", "points.kmz": "-t_srs EPSG:4326 -f LIBKML"} {
		command := exec.Command("ogr2ogr", strings.Fields(options+" -s_srs EPSG:4326 -oo X_POSSIBLE_NAMES=lon -oo Y_POSSIBLE_NAMES=lat -oo KEEP_GEOM_COLUMNS=NO "+name+" fixes.csv")...)
		command.Dir = dir
		if said, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, said)
		}
		same(name)
	}
}
