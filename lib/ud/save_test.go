package ud

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/internal/udgrid"
)

// askGDAL runs one of GDAL's programs, which must neither fail nor complain.
func askGDAL(t *testing.T, program string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		shared.Missing(t, program+" (Debian's gdal-bin)")
	}
	var complaints strings.Builder
	command := exec.CommandContext(t.Context(), program, args...)
	command.Stderr = &complaints
	out, err := command.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s %q: %v\n%s", program, args, err, complaints.String())
	}
	return string(out)
}

// lakeUD is a range round a lake, so that its contours have a hole, with an outlying patch.
func lakeUD(t *testing.T, projection string, x, y float64) *UD {
	kernels := []udgrid.Gaussian{roundKernel(x+9000, y+4000, 500)}
	for i := range 12 {
		sin, cos := math.Sincos(float64(i) * math.Pi / 6)
		kernels = append(kernels, roundKernel(x+4000*cos, y+4000*sin, 700+20*float64(i)))
	}
	u := udOfKernels(t, 200, kernels...)
	u.ID, u.DOFArea, u.Projection = `Zoë <&> "1"`, 30, udProjection(t, projection)
	return u
}

func TestGDALPlacesSavedRasters(t *testing.T) {
	for _, c := range []struct {
		file, projection string
		x, y             float64
	}{
		{"a.tif", "+proj=aeqd +lat_0=-24.5 +lon_0=31.7", 0, 0},
		{"a.tif", "+proj=laea +lat_0=60 +lon_0=-170 +x_0=500", 0, 0},
		{"a.tif", "EPSG:32736", 380_000, 7_240_000},
		{"a.tif", "+proj=tpeqd +lat_1=-25 +lon_1=31.7 +lat_2=-24.2 +lon_2=31.9", 0, 0},
		{"a.tif", "+proj=aea +lat_1=55 +lat_2=65 +lat_0=50 +lon_0=-154 +ellps=GRS80", 1e5, 1e6},
		{"a.asc", "+proj=aeqd +lat_0=-24.5 +lon_0=31.7", 0, 0},
		{"a.asc", "EPSG:3035", 4e6, 3e6},
	} {
		t.Run(c.file+" "+c.projection, func(t *testing.T) {
			u, path := lakeUD(t, c.projection, c.x, c.y), filepath.Join(t.TempDir(), c.file)
			if err := u.Save(path); err != nil {
				t.Fatal(err)
			}
			var info struct {
				Size         [2]float64
				GeoTransform [6]float64
				Bands        []struct{ Metadata map[string]map[string]string }
			}
			if err := json.Unmarshal([]byte(askGDAL(t, "gdalinfo", "-json", "-stats", path)), &info); err != nil {
				t.Fatal(err)
			}
			if want := [6]float64{u.West, 200, 0, u.South + 200*float64(u.Rows), 0, -200}; info.GeoTransform != want {
				t.Errorf("the grid is %v, want %v", info.GeoTransform, want)
			}
			mean, _ := strconv.ParseFloat(info.Bands[0].Metadata[""]["STATISTICS_MEAN"], 64)
			wantUDFigure(t, "the sum", mean*info.Size[0]*info.Size[1], 1, 1e-6)

			// A point 1 m inside a cell's corner is found only if the coordinate system is right.
			x, y := c.x+9201, c.y+4399
			lon, lat := u.Projection.ToLonLat(x, y)
			value, _ := strconv.ParseFloat(strings.TrimSpace(askGDAL(t, "gdallocationinfo", "-wgs84", "-valonly", path, fmt.Sprint(lon), fmt.Sprint(lat))), 64)
			wantUDFigure(t, "the value", value, u.Density(x, y)*200*200, 1e-6)
		})
	}
}

func TestGDALMeasuresSavedContours(t *testing.T) {
	for _, c := range []struct{ name, centre, file string }{
		{"Kruger", "+lat_0=-24.5 +lon_0=31.7", "contours.geojson"},
		{"Kruger", "+lat_0=-24.5 +lon_0=31.7", "contours.shp"},
		{"Kruger", "+lat_0=-24.5 +lon_0=31.7", "contours.kml"},
		{"antimeridian", "+lat_0=52 +lon_0=179.99", "contours.geojson"},
		{"antimeridian", "+lat_0=52 +lon_0=-180", "contours.kml"},
		{"pole in the lake", "+lat_0=90 +lon_0=20", "contours.geojson"},
		{"pole in the range", "+lat_0=-89.964 +lon_0=70", "contours.geojson"},
	} {
		t.Run(c.name+" "+c.file, func(t *testing.T) {
			u, dir := lakeUD(t, "+proj=aeqd "+c.centre, 0, 0), t.TempDir()
			path := filepath.Join(dir, c.file)
			if err := u.Save(path); err != nil {
				t.Fatal(err)
			}
			measure := func(columns string, args ...string) [][]string {
				args = append([]string{"-f", "CSV", "/vsistdout/", "-dialect", "sqlite", "-sql", "SELECT " + columns + " FROM contours"}, args...)
				rows, err := csv.NewReader(strings.NewReader(askGDAL(t, "ogr2ogr", args...))).ReadAll()
				if err != nil || len(rows) != 7 {
					t.Fatalf("got %q and the error %v, want six features", rows, err)
				}
				return rows[1:]
			}
			for _, row := range measure("animal, ST_IsValid(geometry)", path) {
				if row[0] != u.ID || row[1] != "1" {
					t.Errorf("got %q, want a valid shape of %s", row, u.ID)
				}
			}
			contours, err := u.Contours()
			if err != nil {
				t.Fatal(err)
			}
			planar := filepath.Join(dir, "planar.gpkg")
			askGDAL(t, "ogr2ogr", "-t_srs", "+proj=aeqd +datum=WGS84 "+c.centre, "-nlt", "MULTIPOLYGON", "-lco", "GEOMETRY_NAME=geometry", planar, path)
			for i, row := range measure("bound, level, area_m2, ST_Area(geometry), ST_MaxX(geometry), ST_MaxY(geometry)", planar) {
				var n [5]float64
				for j := range n {
					n[j], _ = strconv.ParseFloat(row[j+1], 64)
				}
				area := u.Area(n[0])
				want := map[string]float64{"estimate": area.Value, "low": area.Low, "high": area.High}[row[0]]
				wantUDFigure(t, "the attribute", n[1], want, 1e-9)
				wantUDFigure(t, "the area", n[2], want, 2e-4)
				contour := contours[i/3]
				x, y := math.Inf(-1), math.Inf(-1)
				for _, p := range [][]Polygon{contour.Polygons, contour.Low, contour.High}[i%3] {
					x, y = max(x, slices.Max(p.Shell.X)), max(y, slices.Max(p.Shell.Y))
				}
				if math.Hypot(n[3]-x, n[4]-y) > 0.01 {
					t.Errorf("feature %d reaches (%.2f, %.2f), want (%.2f, %.2f)", i, n[3], n[4], x, y)
				}
			}
		})
	}
}

func TestGeoJSONWindsShellsAnticlockwiseAndHolesClockwise(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.geojson")
	contours, err := lakeUD(t, "EPSG:32736", 380_000, 7_240_000).Contours(0.95)
	if err != nil || contours.Save(path) != nil {
		t.Fatal(err)
	}
	var file struct {
		Features []struct {
			Geometry struct{ Coordinates [][][][2]float64 }
		}
	}
	if data, err := os.ReadFile(path); err != nil || json.Unmarshal(data, &file) != nil {
		t.Fatal("cannot read the file back")
	}
	var windings string
	for _, polygon := range file.Features[0].Geometry.Coordinates {
		for _, ring := range polygon {
			var twice float64
			for k := 1; k < len(ring); k++ {
				twice += (ring[k-1][0] - ring[k][0]) * (ring[k-1][1] + ring[k][1])
			}
			windings += map[bool]string{true: "+", false: "-"}[twice > 0]
		}
		windings += " "
	}
	if windings != "+- + " {
		t.Errorf("the rings wind %q, want a shell with a hole and a shell", windings)
	}
}

func TestAFailedExportLeavesTheOldFile(t *testing.T) {
	dir := t.TempDir()
	u := lakeUD(t, "EPSG:32736", 380_000, 7_240_000)
	for _, name := range []string{"a.kml", "a.asc"} {
		if err := u.Save(filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
	}
	before, _ := os.ReadFile(filepath.Join(dir, "a.kml"))
	u.Projection = nil
	if err := u.Save(filepath.Join(dir, "a.kml")); err == nil || !strings.Contains(err.Error(), "no projection") {
		t.Errorf("got the error %v", err)
	}
	if after, _ := os.ReadFile(filepath.Join(dir, "a.kml")); len(before) == 0 || string(after) != string(before) {
		t.Error("the old file changed")
	}
	if err := u.Save(filepath.Join(dir, "a.asc")); err != nil {
		t.Fatal(err)
	}
	if files, _ := os.ReadDir(dir); len(files) != 2 {
		t.Errorf("the folder holds %v, want no draft and no stale .prj", files)
	}
}
