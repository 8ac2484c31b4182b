package raster

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/gis"
	"spoor/lib/track"
)

// rasterOnEarth writes and reads back a raster of f, a function of longitude and latitude.
func rasterOnEarth(tb testing.TB, definition string, e geo.Extent, cols, rows int, f func(lon, lat float64) float64) *Raster {
	tb.Helper()
	projection := expect.Value(geo.NewProjection(definition))(tb)
	out := gis.Raster{West: e.West, South: e.South, CellX: (e.East - e.West) / float64(cols), CellY: (e.North - e.South) / float64(rows),
		Cols: cols, Rows: rows, CRS: geo.System(projection)}
	for i := range cols * rows {
		out.Values = append(out.Values, f(projection.ToLonLat(e.West+(float64(i%cols)+0.5)*out.CellX, e.South+(float64(i/cols)+0.5)*out.CellY)))
	}
	path := filepath.Join(tb.TempDir(), "layer.tif")
	if err := out.SaveGeoTIFF(path); err != nil {
		tb.Fatal(err)
	}
	return expect.Value(ReadRaster(path))(tb)
}

// rasterSpiral is 200 fixes within a radius of the centre of an azimuthal projection.
func rasterSpiral(tb testing.TB, lon, lat, radius float64) *track.Track {
	var t, x, y []float64
	for i := 0.0; i < 200; i++ {
		t, x, y = append(t, i), append(x, radius*i/200*math.Cos(i)), append(y, radius*i/200*math.Sin(i))
	}
	track := expect.Value(track.NewTrack("spiral", t, x, y))(tb)
	track.Projection = expect.Value(geo.NewProjection(fmt.Sprintf("+proj=aeqd +lon_0=%g +lat_0=%g", lon, lat)))(tb)
	return track
}

func TestRasterCases(t *testing.T) {
	var cases []struct {
		File                string
		Width, Height, EPSG int
		Corner              [2]float64 `json:"origin_upper_left"`
		Cell                [2]float64 `json:"cell_size"`
		Probes              []struct {
			X, Y  float64
			Value *float64
		}
	}
	shared.JSON(t, "cases/rasters/expected.json", &cases)
	for _, c := range cases {
		r := expect.Value(ReadRaster(shared.Path(t, "cases/rasters/"+c.File)))(t)
		cols, rows := r.Size()
		width, height := r.CellSize()
		if cols != c.Width || rows != c.Height || r.Projection().EPSG() != c.EPSG {
			t.Errorf("%s is %v", c.File, r)
		}
		expect.Near(t, c.File+"'s corner", math.Hypot(r.Extent().West-c.Corner[0], r.Extent().North-c.Corner[1]), 0, 1e-9)
		expect.Near(t, c.File+"'s cell", math.Hypot(width-c.Cell[0], height-c.Cell[1]), 0, 1e-9)
		for _, p := range c.Probes {
			if got := r.At(p.X, p.Y); p.Value != nil {
				expect.Near(t, c.File, got, *p.Value, 1e-11)
			} else if !math.IsNaN(got) {
				t.Errorf("%s has %v where there is no data", c.File, got)
			}
		}
		if got := r.At(c.Corner[0]-c.Cell[0]/10, c.Corner[1]-c.Cell[1]/2); !math.IsNaN(got) {
			t.Errorf("%s has %v off its edge", c.File, got)
		}
	}
}

// A covariate that is a plane in the tracks' axes has that plane's gradient, in whatever system it is stored.
func TestRasterServesTracksInAnotherSystem(t *testing.T) {
	for _, c := range []struct {
		name, system     string
		lon, lat, radius float64
		extent           geo.Extent
		cols, rows       int
	}{
		{"degrees", "EPSG:4326", 11, 60, 2e4, geo.Extent{West: 10.5, South: 59.7, East: 11.5, North: 60.3}, 300, 200},
		{"the edge of a UTM zone", "EPSG:32632", 11.9, 60, 2e4, geo.Extent{West: 630e3, South: 6625e3, East: 700e3, North: 6685e3}, 140, 120},
		{"feet", "+proj=lcc +lat_0=59 +lon_0=5 +lat_1=58 +lat_2=62 +units=us-ft", 5, 59, 2e4, geo.Extent{West: -1e5, South: -1e5, East: 1e5, North: 1e5}, 90, 90},
		{"across the antimeridian", "EPSG:4326", -179.9, 55, 2e4, geo.Extent{West: 179.5, South: 54.7, East: 180.7, North: 55.3}, 300, 200},
		{"the seam of a global raster", "EPSG:4326", 179.9, 0, 1e5, geo.Extent{West: -180, South: -1.5, East: 180, North: 1.5}, 3600, 30},
		{"a global raster from 0°", "EPSG:4326", -0.1, 0, 1e5, geo.Extent{West: 0, South: -1.5, East: 360, North: 1.5}, 3600, 30},
	} {
		track := rasterSpiral(t, c.lon, c.lat, c.radius)
		r := rasterOnEarth(t, c.system, c.extent, c.cols, c.rows, func(lon, lat float64) float64 {
			if math.Abs(math.Remainder(lon-c.lon, 360)) > 5 {
				return 0
			}
			x, y := track.Projection.FromLonLat(lon, lat)
			return 0.003*x - 0.002*y
		})
		got := expect.Value(Extract(t.Context(), r, track))(t)
		var worst float64
		for i := range track.Len() {
			worst = max(worst, math.Hypot(got.DX[i]-0.003, got.DY[i]+0.002)/0.0036)
		}
		t.Logf("%s: %.2g", c.name, worst)
		expect.Near(t, c.name+": the gradient's relative error", worst, 0, 1e-4)
	}
}

func TestRasterInAnUnknownSystemNamesBoth(t *testing.T) {
	dir, track := t.TempDir(), rasterSpiral(t, 11, 60, 900)
	path := filepath.Join(dir, "bare.asc")
	if err := os.WriteFile(path, []byte("ncols 2\nnrows 2\nxllcorner -1000\nyllcorner -1000\ncellsize 1000\n1 2 3 4"), 0o600); err != nil {
		t.Fatal(err)
	}
	expect.Refusal(Extract(t.Context(), expect.Value(ReadRaster(path))(t), track))(t, "bare has no coordinate system", "+proj=aeqd", "RasterOptions.CRS")
	named := expect.Value(ReadRaster(path, RasterOptions{Projection: track.Projection.String(), Name: "mine"}))(t)
	if same := expect.Value(ReadRaster(path, RasterOptions{CRS: track.Projection.String()}))(t); !same.Projection().Equal(named.Projection()) {
		t.Errorf("CRS gives %v", same.Projection())
	}
	expect.Refusal(ReadRaster(path, RasterOptions{CRS: "UTM 1N", Projection: "UTM 1N"}))(t, "not both")
	if got := expect.Value(Extract(t.Context(), named, track))(t); got.Missing != 0 || got.Covariate != "mine" {
		t.Errorf("with its system named: %v", got)
	}
	if err := os.WriteFile(filepath.Join(dir, "bare.prj"), []byte("+proj=robin"), 0o600); err != nil {
		t.Fatal(err)
	}
	strange := expect.Value(ReadRaster(path))(t)
	expect.Near(t, "a cell", strange.At(1, 1), 2, 0)
	expect.Refusal(Extract(t.Context(), strange, track))(t, "robin", "+proj=aeqd")

	degrees := expect.Value(ReadRaster(shared.Path(t, "cases/rasters/ndvi_lonlat_4326.tif")))(t)
	expect.Refusal(Extract(t.Context(), degrees, track))(t, "100% of the fixes", "EPSG:4326", "+proj=aeqd")
	track.Projection = nil
	expect.Refusal(Extract(t.Context(), degrees, track))(t, "EPSG:4326", "unknown")
	expect.Warned(t, expect.Value(Extract(t.Context(), named, track))(t).Warnings, "taken to be in that of mine")

	expect.Refusal(ReadRaster(path, RasterOptions{BandName: "red"}))(t, `no band "red"`)
	expect.Refusal(ReadRaster(dir))(t, "not a file")
	if _, err := ReadRaster(filepath.Join(dir, "absent.tif")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gave %v", err)
	}
}

func TestFixesWithoutAValueAreCounted(t *testing.T) {
	r := expect.Value(NewRaster("depth", 0, 0, 10, 2, []float64{1, math.NaN(), 3, 4}))(t)
	track := expect.Value(track.NewTrack("a", []float64{0, 1, 2, 3}, []float64{5, 15, 15, 25}, []float64{5, 5, 15, 15}))(t)
	got := expect.Value(Extract(t.Context(), r, track))(t)
	if fmt.Sprint(got.Value, got.Missing) != "[1 NaN 4 NaN] 0.5" || math.IsNaN(got.DX[0]) || !math.IsNaN(got.DY[1]) {
		t.Errorf("got %+v", *got)
	}
	expect.Warned(t, got.Warnings, "50% of the fixes (2 of 4) are off the raster depth")
}

func TestIndicatorsAreSmoothedInMetres(t *testing.T) {
	animal := rasterSpiral(t, 11, 60, 3000)
	cover := rasterOnEarth(t, "EPSG:4326", geo.Extent{West: 10.8, South: 59.9, East: 11.2, North: 60.1}, 400, 400, func(lon, _ float64) float64 {
		return 41 + math.Floor(min(max(lon-10.01, 0), 1.5))
	})
	indicators := expect.Value(cover.Indicators(t.Context(), track.Tracks{animal}, 500))(t)
	if len(indicators) != 1 || indicators[0].Name() != "layer 42 vs 41" {
		t.Fatalf("the indicators are %v", indicators)
	}
	edge, _ := animal.Projection.FromLonLat(11.01, 60)
	got := expect.Value(Extract(t.Context(), indicators[0], animal))(t)
	for i, x := range animal.X {
		want := math.Exp(-(x-edge)*(x-edge)/(2*500*500)) / math.Sqrt(2*math.Pi)
		expect.Near(t, "the slope across the edge", 500*got.DX[i], want, 0.02)
	}
	expect.Refusal(cover.Indicator("", 1e5, 41))(t, "at most 50 cells")
	expect.Refusal(cover.Indicator("", 100))(t, "classes")
}

func TestStandardisedCovariatesHaveUnitSpread(t *testing.T) {
	animal := rasterSpiral(t, 0, 0, 40)
	hills := Perlin("hills", 0.05, PerlinOptions{Amplitude: 7})
	grid := expect.Value(Rasterise(t.Context(), hills, geo.Extent{West: -50, South: -50, East: 50, North: 50}, 1))(t)
	for _, c := range []Covariate{hills, grid, DistanceTo("den", 3, 4)} {
		raw := expect.Value(Extract(t.Context(), c, animal))(t)
		got := expect.Value(Extract(t.Context(), expect.Value(Standardise(t.Context(), c, track.Tracks{animal}))(t), animal))(t)
		var sum, squares float64
		for _, value := range got.Value {
			sum, squares = sum+value, squares+value*value
		}
		expect.Near(t, "the mean", sum/200, 0, 1e-12)
		expect.Near(t, "the variance", squares/199, 1, 1e-12)
		expect.Near(t, "the gradient's scale", got.DX[9]/raw.DX[9], (got.Value[0]-got.Value[90])/(raw.Value[0]-raw.Value[90]), 1e-9)
	}
	expect.Refusal(Standardise(t.Context(), NewCovariate("flat", func(_, _ float64) float64 { return 0.1 }), track.Tracks{animal}))(t, "flat does not vary")
	expect.Refusal(Rasterise(t.Context(), hills, geo.Extent{West: 0, South: 0, East: 1e6, North: 1e6}, 1))(t, "at most 50 million")
	expect.Refusal(Rasterise(t.Context(), Perlin("p", -1), geo.Extent{West: 0, South: 0, East: 1, North: 1}, 1))(t, "positive frequency")
}

func TestRasterSavesAndReadsBack(t *testing.T) {
	r, path := expect.Value(ReadRaster(shared.Path(t, "cases/rasters/depth_i16_lzw_pred2_nodata.tif")))(t), filepath.Join(t.TempDir(), "copy.tif")
	if err := r.SaveGeoTIFF(path); err != nil {
		t.Fatal(err)
	}
	back := expect.Value(ReadRaster(path))(t)
	if back.Extent() != r.Extent() || back.Projection().EPSG() != 32735 || fmt.Sprint(back.cells.Source) != fmt.Sprint(r.cells.Source) {
		t.Errorf("%v came back as %v", r, back)
	}
}
