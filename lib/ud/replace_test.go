package ud

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/raster"
	"spoor/lib/table"
	"spoor/lib/track"
)

// savers returns each way of saving, under a file name that chooses its format.
func savers(t *testing.T) map[string]func(string) error {
	t.Helper()
	utm, err := geo.NewProjection("UTM 36S")
	if err != nil {
		t.Fatal(err)
	}
	animal, err := track.NewTrack("a", []float64{0, 60, 120}, []float64{5e5, 500100, 500200}, []float64{7e6, 7000100, 7e6})
	if err != nil {
		t.Fatal(err)
	}
	animal.Projection = utm
	ud := &UD{West: 5e5, South: 7e6, Cell: 100, Cols: 2, Rows: 2, P: []float64{0.4, 0.3, 0.2, 0.1}, Projection: utm}
	grid, err := raster.NewRaster("r", 0, 0, 1, 1, []float64{3})
	if err != nil {
		t.Fatal(err)
	}
	path := &track.Path{ID: "a", T: animal.T, X: animal.X, Y: animal.Y, Projection: utm}
	table := table.NewTable("t", "name", "value")
	table.Add("area", 1.5)
	return map[string]func(string) error{
		"ud.spoor": ud.Save, "ud.tif": ud.Save, "ud.asc": ud.Save, "ud.geojson": ud.Save, "ud.kml": ud.Save, "ud.shp": ud.Save,
		"raster.tif": grid.SaveGeoTIFF, "result.csv": path.Save, "path.csv": path.SaveCSV, "table.csv": table.SaveCSV,
		"track.csv": animal.SaveCSV, "track.csv.gz": animal.SaveCSV, "track.gpx": animal.SaveGPX, "track.geojson": animal.SaveGeoJSON,
	}
}

func TestSavingLeavesAUsersFileAlone(t *testing.T) {
	dir := t.TempDir()
	for name, save := range savers(t) {
		for _, theirs := range []string{
			"individual-local-identifier,timestamp,location-long,location-lat\nCilla,2005-07-14 05:35:00,31.8,-24.9\n",
			"id,timestamp,x,y\na,2005-07-14 05:35:00,1,2\n",
			"Tier;Zeit;Breite;Länge\na;14.07.2005;1;2\n",
			"\"animal\",\"mass\"\n\"a\",3\n",
			"animal,mass\r\na,3\r\n",
			"ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 100\nNODATA_value -9999\n12.5 -9999\n",
			`{"type":"FeatureCollection","features":[]}`,
			"<?xml version=\"1.0\"?>\n<gpx version=\"1.1\" creator=\"Garmin\"/>\n",
			"II*\x00\x08\x00\x00\x00\x0e\x00\x00\x01\n",
			"PK\x03\x04 a workbook\x00\n",
		} {
			path := expect.PutFile(t, dir, name, []byte(theirs))
			err := save(path)
			if after, _ := os.ReadFile(path); !errors.Is(err, fs.ErrExist) || string(after) != theirs {
				t.Errorf("saving %s over %q gave %v", name, theirs, err)
			}
		}
	}
	for _, c := range [][2]string{{"ud.asc", "ud.prj"}, {"ud.shp", "ud.prj"}, {"ud.shp", "ud.dbf"}} {
		dir := t.TempDir()
		expect.PutFile(t, dir, c[1], []byte("of another layer"))
		if err := savers(t)[c[0]](filepath.Join(dir, c[0])); !errors.Is(err, fs.ErrExist) {
			t.Errorf("saving %s beside a user's %s gave %v", c[0], c[1], err)
		}
	}
}

func TestSavingAgainReplacesTheEarlierFile(t *testing.T) {
	dir, all := t.TempDir(), savers(t)
	for name, save := range all {
		path := expect.PutFile(t, dir, name, nil)
		if err := errors.Join(save(path), save(path)); err != nil {
			t.Error(err)
		}
	}
	if err := table.NewTable("another", "animal", "x").SaveCSV(filepath.Join(dir, "table.csv")); err != nil {
		t.Error(err)
	}
	if err := all["table.csv"](filepath.Join(dir, "track.csv")); !errors.Is(err, fs.ErrExist) {
		t.Errorf("saving a table over saved tracks gave %v", err)
	}
	samples, _ := filepath.Glob("../testdata/saved/*.spoor")
	if len(samples) == 0 {
		t.Fatal("there are no samples")
	}
	sample, err := os.ReadFile(samples[0])
	if err != nil {
		t.Fatal(err)
	}
	for _, earlier := range [][]byte{sample, sample[:len(sample)/2]} {
		path := expect.PutFile(t, dir, "earlier", earlier)
		err := all["ud.spoor"](path)
		if after, _ := os.ReadFile(path); err != nil || bytes.Equal(after, earlier) {
			t.Errorf("saving over %d bytes of a released result gave %v", len(earlier), err)
		}
	}
}
