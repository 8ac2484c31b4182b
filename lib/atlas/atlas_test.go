package atlas

import (
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"spoor/internal/shared"
	"spoor/lib/geo"
	"spoor/lib/internal/download"
	"spoor/lib/internal/expect"
)

// useLocalFiles makes sure that no test downloads the basemap.
func useLocalFiles(tb testing.TB) {
	dir := filepath.Dir(shared.Path(tb, "data/upstream/"+BasemapFiles()[0].Name))
	for _, file := range BasemapFiles() {
		if _, err := os.Stat(filepath.Join(dir, file.Name)); err != nil {
			shared.Missing(tb, file.Name)
		}
	}
	tb.Setenv("SPOOR_DATA", dir)
}

// square returns two places whose square has a side in metres, around a longitude and latitude.
func square(lon, lat, side float64) geo.Locations {
	p := expect.Must(geo.NewProjection(fmt.Sprintf("+proj=aeqd +lon_0=%g +lat_0=%g +datum=WGS84 +units=m", lon, lat)))
	return geo.Locations{X: []float64{-side / 2, side / 2}, Y: []float64{-side / 2, side / 2}, Projection: p}
}

func TestNaturalEarthIsReadAsByAGeneralParser(t *testing.T) {
	useLocalFiles(t)
	for _, file := range BasemapFiles() {
		data := expect.Must(file.In(os.Getenv("SPOOR_DATA")))
		var general struct {
			Features []struct{ Geometry struct{ Coordinates any } }
		}
		if err := json.Unmarshal(data, &general); err != nil {
			t.Fatal(err)
		}
		var got, want [3]float64 // paths, points, and the sum of their coordinates
		var walk func(v any)
		walk = func(v any) {
			list, _ := v.([]any)
			for i, item := range list {
				if x, ok := item.(float64); ok {
					want[1], want[2] = want[1]+0.5, want[2]+x
				} else if _, ok := item.([]any)[0].(float64); ok && i == 0 {
					want[0]++
				}
				walk(item)
			}
		}
		for _, f := range general.Features {
			walk(f.Geometry.Coordinates)
		}
		for _, p := range expect.Value(readPlaces(data))(t) {
			got[0] -= float64(len(p.Points))
			for path := range p.Paths() {
				got[0]++
				for _, at := range path {
					got[1], got[2] = got[1]+1, got[2]+at.X+at.Y
				}
			}
		}
		if got[0] != want[0] || got[1] != want[1] || math.Abs(got[2]-want[2]) > 1e-4 {
			t.Errorf("%s: got %v, want %v", file.Name, got, want)
		}
	}
}

func TestTheBasemapKnowsLandFromSeaAndItsOwnCoarseness(t *testing.T) {
	useLocalFiles(t)
	base := expect.Value(Basemap(t.Context(), square(-170, 57, 1e6)))(t)
	// Chukotka on both sides of 180°, Antarctica, St Paul Island; the Bering Sea, the Caspian and the North Pole.
	places := geo.Locations{X: []float64{179.9, -179.9, 0, -170.25, 180, 51, 0}, Y: []float64{67, 67, -89, 57.18, 57, 42, 89.9}, Projection: base.Land.Projection}
	if got := expect.Value(base.Land.Contains(t.Context(), places))(t); !slices.Equal(got, []bool{true, true, true, true, false, false, false}) {
		t.Errorf("got %v", got)
	}
	if names := expect.Must(base.Towns.Attributes.Text("name")); names[0] != "Tokyo" || len(base.Warnings) > 0 {
		t.Errorf("the largest town is %s, and the warnings are %q", names[0], base.Warnings)
	}
	expect.Warned(t, expect.Must(Basemap(t.Context(), square(-170.25, 57.18, 2e4))).Warnings, "too coarse")
	if inland := expect.Must(Basemap(t.Context(), square(180, 67.5, 2e4))); len(inland.Warnings) > 0 {
		t.Errorf("the cut at 180° gives %q", inland.Warnings)
	}
	expect.Refusal(Basemap(t.Context(), geo.Locations{ID: "sim", X: []float64{0}, Y: []float64{0}}))(t, "sim", "unknown")
}

func BenchmarkReadingTheBasemap(b *testing.B) {
	useLocalFiles(b)
	for b.Loop() {
		world.Store(nil)
		expect.Value(Basemap(b.Context(), square(0, 0, 1e6)))(b)
	}
}

// tileServer serves, on loopback, tiles of one pixel whose colour gives their column, row and zoom.
func tileServer(t *testing.T, before func(http.ResponseWriter, *http.Request) (answered bool)) (*httptest.Server, string) {
	for _, name := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var z, x, y int
		if _, err := fmt.Sscanf(r.URL.Path, "/%d/%d/%d.png", &z, &x, &y); err != nil || min(x, y) < 0 || max(x, y) >= 1<<z || !strings.HasPrefix(r.UserAgent(), "spoor/") {
			t.Errorf("%s asks for %s", r.UserAgent(), r.URL)
		}
		if before(w, r) {
			return
		}
		tile := image.NewNRGBA(image.Rect(0, 0, 1, 1))
		tile.SetNRGBA(0, 0, color.NRGBA{R: uint8(x), G: uint8(y), B: uint8(z), A: 255})
		w.Header().Set("ETag", `"1"`)
		if err := png.Encode(w, tile); err != nil {
			t.Error(err)
		}
	}))
	t.Cleanup(server.Close)
	return server, server.URL + "/{z}/{x}/{y}.png?key=hush"
}

func TestTilesArePlacedAndKept(t *testing.T) {
	var requests, unchanged int
	server, address := tileServer(t, func(w http.ResponseWriter, r *http.Request) bool {
		if requests++; r.Header.Get("If-None-Match") == `"1"` {
			unchanged++
			w.WriteHeader(http.StatusNotModified)
		}
		return r.Header.Get("If-None-Match") != ""
	})
	get := func() *TileLayer {
		tiles := expect.Value(Tiles(t.Context(), address, square(180, 60, 3e5), TileOptions{Attribution: "Us", Zoom: 6}))(t)
		// 60° N is 0.2904 of the way down the Mercator square.
		if west, east := tiles.At(179, 60), tiles.At(-179, 60); west != (color.NRGBA{63, 18, 6, 255}) || east != (color.NRGBA{0, 18, 6, 255}) || tiles.At(0, 60).A > 0 {
			t.Errorf("got %v and %v", west, east)
		}
		return tiles
	}
	age := func() {
		for _, path := range expect.Must(filepath.Glob(filepath.Join(expect.Must(download.Cache("tiles")), "*"))) {
			var kept keptTile
			if err := json.Unmarshal(expect.Must(os.ReadFile(path)), &kept); err != nil || time.Until(kept.Expires) < 6*24*time.Hour {
				t.Fatal(kept, err)
			}
			if kept.Expires = time.Now().Add(-time.Hour); kept.save(path) != nil {
				t.Fatal(path)
			}
		}
	}
	n := len(get().tiles)
	get()
	age()
	if get(); requests != 2*n || unchanged != n {
		t.Errorf("%d tiles took %d requests, of which %d were conditional", n, requests, unchanged)
	}
	age()
	server.Close()
	expect.Warned(t, get().Notes, "older tiles")
}

func TestTilesRingAPole(t *testing.T) {
	_, address := tileServer(t, func(http.ResponseWriter, *http.Request) bool { return false })
	tiles := expect.Value(Tiles(t.Context(), address, square(0, -90, 3e6), TileOptions{Attribution: "Us"}))(t)
	for lon := -180.0; lon <= 180; lon += 10 {
		if tiles.At(lon, -75).A == 0 || tiles.At(lon, -88).A > 0 {
			t.Errorf("%v at %g°", tiles, lon)
		}
	}
}

func TestARefusingTileServerIsLeftAlone(t *testing.T) {
	status, requests := 0, 0
	_, address := tileServer(t, func(w http.ResponseWriter, _ *http.Request) bool {
		requests++
		http.Error(w, "hush", status)
		return true
	})
	around, o := square(10, 50, 1e4), TileOptions{Attribution: "Us"}
	expect.Refusal(Tiles(t.Context(), address, around))(t, "Attribution")
	expect.Refusal(Tiles(t.Context(), address, around, TileOptions{Attribution: "Us", Zoom: 19}))(t, "limit is 200")
	expect.Refusal(Tiles(t.Context(), strings.Replace(address, "{y}", "1", 1), around, o))(t, "{y}")
	for want, code := range map[string]int{"429": 429, "403": 403, "not a PNG": 200} {
		status = code
		if _, err := Tiles(t.Context(), address, around, o); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hush") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if requests != 3 {
		t.Errorf("there were %d requests", requests)
	}
	status = 404
	expect.Refusal(Tiles(t.Context(), address, around, o))(t, "none for this area")
}

func TestGDALsMBTilesAreRead(t *testing.T) {
	if _, err := exec.LookPath("gdal_translate"); err != nil {
		shared.Missing(t, "gdal_translate")
	}
	dir, picture := t.TempDir(), image.NewGray(image.Rect(0, 0, 200, 200))
	for k := range picture.Pix {
		picture.Pix[k] = uint8(40 + 50*(k%200/100) + 100*(k/200/100))
	}
	var b bytes.Buffer
	if err := png.Encode(&b, picture); err != nil {
		t.Fatal(err)
	}
	source, path := expect.PutFile(t, dir, "a.png", b.Bytes()), filepath.Join(dir, "a #1.mbtiles")
	if output, err := exec.Command("gdal_translate", "-of", "MBTILES", "-a_srs", "EPSG:4326", "-a_ullr", "31", "-24", "32", "-25", source, path).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	tiles := expect.Value(Tiles(t.Context(), path, square(31.5, -24.5, 5e4)))(t)
	if got := []uint8{tiles.At(31.48, -24.48).R, tiles.At(31.52, -24.48).R, tiles.At(31.48, -24.52).R, tiles.At(31.52, -24.52).R}; !slices.Equal(got, []uint8{40, 90, 140, 190}) {
		t.Errorf("the quarters are %v", got)
	}
	expect.Refusal(Tiles(t.Context(), path, square(0, 0, 5e4)))(t, "none for this area")
	expect.Refusal(Tiles(t.Context(), source, square(0, 0, 5e4)))(t, "not an MBTiles")
}
