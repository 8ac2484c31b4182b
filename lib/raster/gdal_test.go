package raster

import (
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/geo"
	"spoor/lib/internal/expect"
)

// gdal runs one of GDAL's programs in a folder.
func gdal(t *testing.T, dir, line string) string {
	t.Helper()
	words := strings.Fields(line)
	if _, err := exec.LookPath(words[0]); err != nil {
		shared.Missing(t, words[0])
	}
	command := exec.Command(words[0], words[1:]...)
	command.Dir = dir
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v: %s", line, err, output)
	}
	return string(output)
}

// gridOf returns a raster of a function of the column and the row.
func gridOf(crs string, west, south, cell float64, cols, rows int, at func(col, row float64) float64) *Raster {
	values := make([]float64, cols*rows)
	for i := range values {
		values[i] = at(float64(i%cols), float64(i/cols))
	}
	return expect.Must(expect.Must(NewRaster("height", west, south, cell, cols, values)).WithProjection(expect.Must(geo.NewProjection(crs))))
}

// hills has a lake without data and a flat plain. Its heights are exact in 32 bits, in which gdaldem works.
func hills() *Raster {
	return gridOf("EPSG:32632", 500000, 5200000, 30, 90, 72, func(col, row float64) float64 {
		if math.Hypot(col-20, row-30) < 4 {
			return math.NaN()
		}
		return math.Round(8*max(0, 80*math.Sin(col/7)*math.Cos(row/5)+row+3*math.Sin(col*row))) / 8
	})
}

func centres(r *Raster, visit func(x, y float64)) {
	for i := range r.cells.Cols * r.cells.Rows {
		visit(r.cells.Point(float64(i%r.cells.Cols)+0.5, float64(i/r.cells.Cols)+0.5))
	}
}

func TestDerivedRastersAgreeWithGDAL(t *testing.T) {
	dir, height := t.TempDir(), hills()
	zones := expect.Must(height.Reclassify("zone", ClassRule{Name: "low", To: 30}, ClassRule{Name: "middle", To: 70}, ClassRule{Name: "high", To: math.Inf(1)}))
	for name, r := range map[string]*Raster{"height.tif": height, "zones.tif": zones} {
		if err := r.SaveGeoTIFF(filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
	}
	resampled := func(r *Raster, cell float64, o RegridOptions) *Raster {
		return expect.Value(r.Resample(t.Context(), cell, o))(t)
	}
	next := gridOf("EPSG:32633", 44000, 5217400, 20, 140, 110, math.Max)
	for _, c := range []struct {
		command   string
		ours      *Raster
		tolerance float64
	}{
		{"gdaldem slope height.tif", expect.Must(height.Slope()), 1e-4},
		{"gdaldem aspect height.tif", expect.Must(height.Aspect()), 1e-4},
		{"gdal_translate -projwin 500300 5201500 501200 5200600 height.tif", expect.Must(height.Crop(geo.Extent{West: 500310, South: 5200600, East: 501199, North: 5201500}, nil)), 0},
		{"gdalwarp -overwrite -r average -tr 45 45 height.tif", resampled(height, 45, RegridOptions{}), 1e-5},
		{"gdalwarp -overwrite -r bilinear -tr 12 12 height.tif", resampled(height, 12, RegridOptions{}), 1e-9},
		{"gdalwarp -overwrite -r near -tr 108 108 height.tif", resampled(height, 108, RegridOptions{Method: NearestCell}), 0},
		{"gdalwarp -overwrite -r mode -tr 90 90 zones.tif", resampled(zones, 90, RegridOptions{}), 0},
		{"gdalwarp -overwrite -r bilinear -et 0 -t_srs EPSG:32633 -te 44000 5217400 46800 5219600 -tr 20 20 height.tif", resampled(height, 0, RegridOptions{Like: next}), 1e-4},
	} {
		gdal(t, dir, c.command+" out.tif")
		theirs, wrong, known := expect.Value(ReadRaster(filepath.Join(dir, "out.tif")))(t), 0, 0
		centres(theirs, func(x, y float64) {
			got, want := c.ours.At(x, y), theirs.At(x, y)
			if !math.IsNaN(want) {
				known++
			}
			if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > c.tolerance {
				if wrong++; wrong == 1 {
					t.Errorf("%s: got %g at (%g, %g), want %g", c.command, got, x, y, want)
				}
			}
		})
		if c.ours.Extent() != theirs.Extent() || wrong > 0 || known < 400 {
			t.Errorf("%s: %d of %d cells differ; ours covers %s, and GDAL's %s", c.command, wrong, known, c.ours.Extent(), theirs.Extent())
		}
	}
}

func TestClassesPassThroughGDAL(t *testing.T) {
	dir := t.TempDir()
	cover := expect.Must(gridOf("EPSG:32632", 500000, 5200000, 30, 3, 3, func(col, _ float64) float64 { return col + 1 }).WithClasses(map[int]string{1: "forêt <old>", 2: "water"}))
	if err := cover.SaveGeoTIFF(filepath.Join(dir, "cover.tif")); err != nil {
		t.Fatal(err)
	}
	gdal(t, dir, "gdal_translate cover.tif copy.tif")
	if got := expect.Must(ReadRaster(filepath.Join(dir, "copy.tif"))); !slices.Equal(got.Classes(), cover.Classes()) || got.ClassName(3) != "3" {
		t.Errorf("GDAL's copy has the classes %v", got.Classes())
	}
	for names, want := range map[string][]RasterClass{
		"": {{1, "1", "#006400"}, {2, "2", "#0000c8"}},
		"<CategoryNames><Category/><Category>wood</Category><Category>lake</Category></CategoryNames>": {{1, "wood", "#006400"}, {2, "lake", "#0000c8"}},
	} {
		expect.PutFile(t, dir, "a.vrt", []byte(`<VRTDataset rasterXSize="3" rasterYSize="3"><GeoTransform>0,1,0,3,0,-1</GeoTransform><VRTRasterBand dataType="Byte" band="1">`+
			`<ColorInterp>Palette</ColorInterp><ColorTable><Entry c1="0" c2="0" c3="0"/><Entry c1="0" c2="100" c3="0"/><Entry c1="0" c2="0" c3="200"/></ColorTable>`+names+`</VRTRasterBand></VRTDataset>`))
		gdal(t, dir, "gdal_translate a.vrt a.tif")
		if got := expect.Must(ReadRaster(filepath.Join(dir, "a.tif"))).Classes(); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestSlopeAndAspectAreOnTheGround(t *testing.T) {
	local := expect.Must(geo.NewProjection("+proj=aeqd +lat_0=60 +lon_0=10 +datum=WGS84 +units=m"))
	for crs, cell := range map[string]float64{"EPSG:4326": 0.001, "EPSG:3857": 100} {
		system := expect.Must(geo.NewProjection(crs))
		x, y := system.FromLonLat(10, 60)
		plane := gridOf(crs, x-2.5*cell, y-2.5*cell, cell, 5, 5, func(col, row float64) float64 {
			east, north := local.FromLonLat(system.ToLonLat(x+(col-2)*cell, y+(row-2)*cell))
			return 0.3*east + 0.4*north
		})
		expect.Near(t, crs+" slope", expect.Must(plane.Slope()).At(x, y), math.Atan(0.5)*180/math.Pi, 1e-4)
		expect.Near(t, crs+" aspect", expect.Must(plane.Aspect()).At(x, y), 180+math.Atan(0.75)*180/math.Pi, 1e-4)
	}
}

func TestTheMovingMeanIsThatOfTheCellsInACircle(t *testing.T) {
	height := hills()
	mean := expect.Must(height.MovingMean(150))
	centres(height, func(x, y float64) {
		var sum, n float64
		for k := range 11 * 11 {
			dx, dy := 30*float64(k%11-5), 30*float64(k/11-5)
			if value := height.At(x+dx, y+dy); dx*dx+dy*dy <= 150*150 && !math.IsNaN(value) {
				sum, n = sum+value, n+1
			}
		}
		if got := mean.At(x, y); math.IsNaN(got) != math.IsNaN(height.At(x, y)) || math.Abs(got-sum/n) > 1e-10 {
			t.Fatalf("got %g at (%g, %g), want %g", got, x, y, sum/n)
		}
	})
}

func TestAGlobalRasterIsCroppedAcrossTheAntimeridian(t *testing.T) {
	world := gridOf("EPSG:4326", -180, -90, 1, 360, 180, func(col, _ float64) float64 { return col })
	pacific := expect.Must(geo.NewProjection("+proj=aeqd +lat_0=50 +lon_0=180 +datum=WGS84 +units=m"))
	part := expect.Must(world.Crop(geo.Extent{}.Widen(2e5), pacific))
	flat := expect.Must(part.Resample(t.Context(), 1e4, RegridOptions{Projection: pacific, Method: NearestCell}))
	if cols, rows := part.Size(); cols != 6 || rows != 4 || part.At(179.5, 50) != 359 || part.At(-179.5, 50) != 0 || flat.At(-3e4, 0) != 359 || flat.At(3e4, 0) != 0 {
		t.Errorf("got %v and %v", part, flat)
	}
}

func TestClassesAreNotAveraged(t *testing.T) {
	cover := expect.Must(hills().Reclassify("cover", ClassRule{Name: "plain", Values: []float64{0}}, ClassRule{Name: "hill", To: 1000}))
	if plain := expect.Must(cover.Presence("plain")); plain.Classes() != nil || plain.At(500345, 5200465) != 1 || plain.At(500345, 5200015) != 0 {
		t.Errorf("got %v", plain)
	}
	expect.Refusal(cover.MovingMean(100))(t, "Presence")
	expect.Refusal(cover.Resample(t.Context(), 60, RegridOptions{Method: MeanOfCells}))(t, "classes")
	expect.Refusal(cover.Presence("hills"))(t, `"hill"`)
	expect.Refusal(expect.Must(hills().Aspect()).MovingMean(100))(t, "directions")
	expect.Refusal(cover.Reclassify("", ClassRule{Name: "a", From: 5}))(t, "rule 1")
	expect.Refusal(cover.Crop(geo.Extent{}.Widen(10), nil))(t, "off the raster")
	expect.Refusal(cover.Resample(t.Context(), 0.001))(t, "limit")
	expect.Refusal((*Raster)(nil).Slope())(t, "nil")
}
