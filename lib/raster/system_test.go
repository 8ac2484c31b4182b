package raster

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/geodesy"
	"spoor/lib/track"
)

func TestRasterFormatCases(t *testing.T) {
	read := func(name string) *Raster { return expect.Must(ReadRaster(shared.Path(t, "cases/formats/"+name))) }
	if none, zero := read("nd.asc").At(500015, 4999985), read("zstd.tif").At(500015, 4999985); !math.IsNaN(none) || zero != 0 {
		t.Errorf("nd.asc has %v, and zstd.tif %v", none, zero)
	}
	for name, p := range map[string][4]float64{
		"vn.asc": {500015, 1999985, 105.001992, 18.087584}, "utmft.tif": {1640466, 12999950, -116.999834, 35.805651},
	} {
		if lon, lat := read(name).Projection().ToLonLat(p[0], p[1]); !(geodesy.Distance(lon, lat, p[2], p[3]) < 0.2) {
			t.Errorf("%s: got %v, %v", name, lon, lat)
		}
	}
}

func TestDerivedRastersKeepTheirCoordinateSystemWhenSaved(t *testing.T) {
	must, dir := expect.Must[*Raster], t.TempDir()
	reread := func(r *Raster) *Raster {
		path := filepath.Join(dir, "derived.tif")
		if err := r.SaveGeoTIFF(path); err != nil {
			t.Fatal(err)
		}
		return must(ReadRaster(path))
	}
	for _, name := range []string{"nd.asc", "vn.asc", "utmft.tif"} {
		r := must(ReadRaster(shared.Path(t, "cases/formats/"+name)))
		for _, derived := range []*Raster{must(Rasterise(t.Context(), r, r.Extent(), 20)), must(r.Smooth(10)), must(r.Indicator("", 10, 1))} {
			if got := reread(derived).Projection(); got == nil || !got.Equal(r.Projection()) {
				t.Errorf("%s: %s came back as %s", name, r.Projection(), got)
			}
		}
	}

	expect.PutFile(t, dir, "arc.prj", []byte(`GEOGCS["Arc",DATUM["Arc_1960",SPHEROID["Clarke",6378249.145,293.465]]]`))
	arc := must(ReadRaster(expect.PutFile(t, dir, "arc.asc", []byte("ncols 1\nnrows 1\nxllcorner 36\nyllcorner 0\ncellsize 1\n5"))))
	if got := reread(reread(must(Rasterise(t.Context(), arc, arc.Extent(), 0.5)))); !strings.Contains(got.system(), "Arc_1960") {
		t.Errorf("a system that is not understood came back as %s", got.system())
	}

	track, _ := track.NewTrack("a", []float64{0, 60}, []float64{10, 90}, []float64{10, 90})
	track.Projection, _ = geo.NewProjection("+proj=aeqd +lon_0=31 +lat_0=-24 +datum=WGS84")
	den := must(Rasterise(t.Context(), DistanceTo("den", 0, 0), geo.Extent{East: 100, North: 100}, 10))
	for warnings, r := range []*Raster{reread(must(den.WithProjection(track.Projection))), reread(den)} {
		if at, err := Extract(t.Context(), r, track); err != nil || at.Value[0] != den.At(10, 10) || len(at.Warnings) != warnings {
			t.Errorf("a function's raster, with %s, gives %v: %v", r.system(), at, err)
		}
	}
}

func TestADatumsWarningReachesWhatIsMadeFromIt(t *testing.T) {
	dir := t.TempDir()
	want := func(what string, warnings []string, times int) {
		t.Helper()
		if got := strings.Count(strings.Join(warnings, " "), "NAD27 is converted"); got != times {
			t.Errorf("%s warns %q", what, warnings)
		}
	}
	read := func(crs, rows string) track.Tracks {
		tracks, err := track.ReadTracks(expect.PutFile(t, dir, "t.csv", []byte("id,t,x,y\n"+rows)), track.ReadOptions{CRS: crs})
		if err != nil {
			t.Fatal(err)
		}
		return tracks
	}
	projected := read("EPSG:26701", "a,0,500010,5750010\na,600,500090,5750090\n")
	want("a track", track.AllWarnings(projected), 1)
	want("a track in degrees", track.AllWarnings(read("EPSG:4267", "a,0,-177.001,51.9\na,600,-177.002,51.9\n")), 1)
	moved, err := projected.Reproject(nil)
	if err != nil {
		t.Fatal(err)
	}
	want("a track that was reprojected", moved.Table().Warnings, 1)

	clean := read("EPSG:32601", "a,0,500010,5750010\na,600,500090,5750090\n")
	there, _ := clean.Reproject(projected[0].Projection)
	back, _ := there.Reproject(nil)
	want("a track in NAD27", track.AllWarnings(there), 1)
	want("a track that has left NAD27", track.AllWarnings(back), 0)

	if err := os.WriteFile(filepath.Join(dir, "r.prj"), []byte(projected[0].Projection.WKT()), 0o600); err != nil {
		t.Fatal(err)
	}
	r := expect.Must(ReadRaster(expect.PutFile(t, dir, "r.asc", []byte("ncols 2\nnrows 1\nxllcorner 499000\nyllcorner 5749000\ncellsize 2000\n1 2"))))
	want("a raster", expect.Must(r.Smooth(500)).Table().Warnings, 1)
	at, err := Extract(t.Context(), r, clean[0])
	if err != nil {
		t.Fatal(err)
	}
	want("Extract", at.Warnings, 1)
}
