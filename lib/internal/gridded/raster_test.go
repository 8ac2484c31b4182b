package gridded

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"spoor/internal/shared"
	"spoor/lib/internal/geodesy"
)

// gdal runs one of GDAL's programs in a folder.
func gdal(t *testing.T, dir, program string, args ...string) []byte {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		shared.Missing(t, program)
	}
	command := exec.Command(program, args...)
	var complaint bytes.Buffer
	command.Dir, command.Stderr = dir, &complaint
	command.Stdin = strings.NewReader("0 0\n") // the place that gdaltransform transforms
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %v: %v: %s", program, args, err, &complaint)
	}
	return output
}

func write(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func whole(t *testing.T, r *Raster) []float64 {
	t.Helper()
	values := make([]float64, r.Cols*r.Rows)
	if err := r.Read(Window{0, 0, r.Cols, r.Rows}, values); err != nil {
		t.Fatal(err)
	}
	return values
}

// writeSource writes three bands of 53 × 37 uneven numbers, a few of them 7, for GDAL to convert.
func writeSource(t *testing.T, dir string) {
	t.Helper()
	var cells []byte
	for i := range 53 * 37 * 3 {
		value := 90*math.Sin(float64(i*i)) + float64(i%53)
		if i%17 == 0 || i/53%37 == 20 {
			value = 7
		}
		cells = binary.LittleEndian.AppendUint64(cells, math.Float64bits(value))
	}
	write(t, dir, "source.bin", string(cells))
	write(t, dir, "source.hdr", "ENVI\nsamples = 53\nlines = 37\nbands = 3\ndata type = 5\ninterleave = bsq\nbyte order = 0\n"+
		"map info = {UTM, 1, 1, 500000, 5200000, 30, 20, 32, North, WGS-84}\nband names = {red, green, blue}\n")
}

func TestFilesReadAsGDALReadsThem(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeSource(t, dir)
	const tiles = " -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=32"
	for i, options := range []string{
		"-ot Byte -co COMPRESS=PACKBITS -a_nodata 7",
		"-ot Byte -co COMPRESS=LZW -co PREDICTOR=2 -co BLOCKYSIZE=5",
		"-ot Byte -co NBITS=1 -scale -90 140 0 1 -co INTERLEAVE=BAND",
		"-ot UInt16 -co NBITS=12 -co COMPRESS=DEFLATE" + tiles,
		"-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2 -co ENDIANNESS=BIG -a_scale 0.01 -a_offset -3 -a_nodata 7" + tiles,
		"-ot UInt32 -co COMPRESS=DEFLATE -co PREDICTOR=2 -co INTERLEAVE=BAND -co BIGTIFF=YES",
		"-ot Int32 -co COMPRESS=PACKBITS -co ENDIANNESS=BIG -co INTERLEAVE=BAND" + tiles,
		"-ot Int64 -co COMPRESS=LZW -co PREDICTOR=2 -co BIGTIFF=YES -co ENDIANNESS=BIG",
		"-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3 -a_nodata 7" + tiles,
		"-ot Float32 -co COMPRESS=LZW -co PREDICTOR=2 -mo AREA_OR_POINT=Point",
		"-ot Float32 -co NBITS=16",
		"-ot Int16 -co COMPRESS=ZSTD -co PREDICTOR=2 -co ENDIANNESS=BIG -co ZSTD_LEVEL=19 -co BLOCKYSIZE=5",
		"-ot Float32 -co COMPRESS=ZSTD -co PREDICTOR=3 -co INTERLEAVE=BAND -a_nodata 7" + tiles,
		"-ot Float64 -of COG -co COMPRESS=ZSTD -co PREDICTOR=YES -co BLOCKSIZE=128 -outsize 300 130",
		"-ot Byte -co COMPRESS=ZSTD -scale 0 1 5 5 -outsize 700 600 -co BLOCKYSIZE=600", // it shrinks 20,000-fold
		"-ot Float64 -co COMPRESS=LZW -co PREDICTOR=3 -co INTERLEAVE=BAND",
		"-ot Float64 -co ENDIANNESS=BIG -a_ullr 500000 5100000 501000 5101000",
		"-ot Float32 -of COG -co BLOCKSIZE=128 -outsize 300 200 -a_nodata 7",
		"-ot Int16 -co SPARSE_OK=YES -co BLOCKYSIZE=1 -a_nodata 7",
		"-ot Int16 -co PROFILE=BASELINE -co TFW=YES -a_nodata 7 -a_scale 2",
		"-ot Int16 -co PROFILE=BASELINE -co TFW=YES --config GDAL_PAM_ENABLED NO",
		"-ot Byte -b 1 -b 2 -b 3 -mask 1 --config GDAL_TIFF_INTERNAL_MASK YES",
		"-ot Byte -b 1 -b 2 -b 3 -mask 1 --config GDAL_TIFF_INTERNAL_MASK NO",
		"-ot Byte -b 1 -b 2 -b 3 -b 1 -co PHOTOMETRIC=RGB -co ALPHA=YES",
		"-ot Byte -outsize 1100 1000 -co BLOCKYSIZE=1000 -b 1 -b 2",
		"-ot Float64 -of AAIGrid -b 2 -a_nodata 7 -a_scale 3",
	} {
		t.Run(options, func(t *testing.T) {
			name, band := fmt.Sprint("case", i, ".tif"), 2
			if strings.Contains(options, "AAIGrid") {
				name, band = "case.asc", 1
			}
			gdal(t, dir, "gdal_translate", append(strings.Fields(options), "source.bin", name)...)
			file, err := Open(filepath.Join(dir, name), band)
			if err != nil {
				t.Fatal(err)
			}
			agreeWithGDAL(t, dir, name, file)
		})
	}
}

// agreeWithGDAL compares a file with GDAL's dump of its values and of its mask.
func agreeWithGDAL(t *testing.T, dir, name string, file *File) {
	t.Helper()
	band := fmt.Sprint(file.Band)
	gdal(t, dir, "gdal_translate", "-of", "ENVI", "-ot", "Float64", "-unscale", "-co", "INTERLEAVE=BSQ",
		"-b", band, "-b", "mask,"+band, "--config", "AAIGRID_DATATYPE", "Float64", name, "dump.bin")
	dump, err := os.ReadFile(filepath.Join(dir, "dump.bin"))
	values := whole(t, &file.Raster)
	if err != nil || len(dump) != 16*len(values) {
		t.Fatalf("GDAL dumped %d bytes for %d cells: %v", len(dump), len(values), err)
	}
	for i, got := range values {
		want := math.Float64frombits(binary.NativeEndian.Uint64(dump[8*i:]))
		if binary.NativeEndian.Uint64(dump[8*(len(values)+i):]) == 0 {
			want = math.NaN()
		}
		if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-13 {
			t.Fatalf("cell %d is %v, and GDAL reads %v", i, got, want)
		}
	}
	if file.Grid == (Grid{Cols: 53, Rows: 37, X0: 500000, XCol: 30, Y0: 5200000, YRow: -20}) {
		return // the source's own, which spares a run of GDAL
	}
	var info struct{ GeoTransform [6]float64 }
	if err := json.Unmarshal(gdal(t, dir, "gdalinfo", "-json", name), &info); err != nil {
		t.Fatal(err)
	}
	for i, got := range []float64{file.X0, file.XCol, file.XRow, file.Y0, file.YCol, file.YRow} {
		if math.Abs(got-info.GeoTransform[i]) > 1e-6 {
			t.Fatalf("the grid is %+v, and GDAL's %v", file.Grid, info.GeoTransform)
		}
	}
}

func TestCoordinateSystemsSurviveGeoKeys(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeSource(t, dir)
	for _, definition := range []string{
		"+proj=aeqd +lat_0=44 +lon_0=11 +datum=WGS84",
		"+proj=laea +lat_0=40 +lon_0=12 +x_0=100 +y_0=-200 +ellps=GRS80",
		"+proj=aea +lat_0=30 +lon_0=5 +lat_1=35 +lat_2=55 +x_0=7000 +datum=NAD83",
		"+proj=lcc +lat_0=41 +lon_0=9 +lat_1=42 +lat_2=49 +x_0=600000 +y_0=1000 +datum=WGS84 +units=us-ft",
		"+proj=lcc +lat_0=45 +lon_0=9 +lat_1=45 +k_0=0.999 +datum=WGS84",
		"+proj=tmerc +lat_0=1 +lon_0=10.5 +k=0.9993 +x_0=250000 +ellps=intl +towgs84=-87,-98,-121",
		"+proj=utm +zone=32 +south +ellps=clrk66",
		"+proj=stere +lat_0=90 +lat_ts=65 +lon_0=-20 +datum=WGS84",
		"+proj=stere +lat_0=90 +k=0.99 +lon_0=30 +datum=WGS84",
		"+proj=merc +lat_ts=30 +lon_0=4 +datum=WGS84",
		"+proj=cea +lat_ts=25 +lon_0=4 +datum=WGS84",
		"+proj=sinu +R=6371007.181",
		"+proj=moll +lon_0=20 +datum=WGS84",
		"+proj=longlat +ellps=GRS80",
	} {
		gdal(t, dir, "gdal_translate", "-a_srs", definition, "source.bin", "placed.tif")
		file, err := Open(filepath.Join(dir, "placed.tif"), 1)
		if err != nil {
			t.Fatal(err)
		}
		got, err := geodesy.Parse(file.CRS)
		if err != nil {
			t.Errorf("%s came back as %q: %v", definition, file.CRS, err)
			continue
		}
		want, err := geodesy.Parse(definition)
		if err != nil {
			t.Fatal(err)
		}
		x, y := got.Forward(10, 46)
		if wantX, wantY := want.Forward(10, 46); !(math.Hypot(x-wantX, y-wantY) < 1e-3) {
			t.Errorf("%s came back as %q, which moves a point by (%g, %g)", definition, file.CRS, x-wantX, y-wantY)
		}
	}
}

func TestUnreadableFilesSayWhy(t *testing.T) {
	dir := t.TempDir()
	writeSource(t, dir)
	converted := func(options string) string {
		gdal(t, dir, "gdal_translate", append(strings.Fields(options), "source.bin", "made.tif")...)
		data, err := os.ReadFile(filepath.Join(dir, "made.tif"))
		if err != nil {
			t.Fatal(err)
		}
		return string(data)
	}
	const header = "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n"
	deflate := converted("-co COMPRESS=DEFLATE")
	for _, c := range [][2]string{
		{"", "neither a GeoTIFF"},
		{"id,x,y\n1,2,3\n", "neither a GeoTIFF"},
		{header + "1 2 3", "holds 3 values"},
		{header + "1 2 3 4 5", "holds 5 values"},
		{header + "1 2 x 4", "row 2, column 1"},
		{"ncols 2\nnrows 2\n1 2 3 4", "lacks xllcorner, yllcorner, cellsize"},
		{strings.Replace(header, "cellsize 1", "cellsize 0", 1), "cellsize"},
		{strings.ReplaceAll(header, " 2\n", " 3000000\n"), "limit"},
		{converted("-co COMPRESS=LZMA"), "LZMA"},
		{converted("-ot CFloat32"), "not plain numbers"},
		{converted("-co PROFILE=BASELINE"), "where its cells lie"},
		{deflate[:len(deflate)-10], "cut short"},
		{deflate[:len(deflate)-10] + "0123456789", "damaged"},
	} {
		if _, err := Open(write(t, dir, "bad", c[0]), 1); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("got %v, want an error with %q", err, c[1])
		}
	}
	if _, err := Open(write(t, dir, "good", deflate), 4); err == nil || !strings.Contains(err.Error(), "the file has 3") {
		t.Errorf("band 4 of 3 gave %v", err)
	}
}

func TestASCIIDialects(t *testing.T) {
	text := byteOrderMark + "NCOLS 3\r\nNROWS 2\r\nXLLCENTER 10,5\r\nYLLCENTER 21\r\ndx 1\r\ndy 2\r\nNODATA_value -3.4e+38\r\n" +
		"1,5 -3.3999999521443642e+38\r\n3 NA\t5e0\r\n-3.4e+38\r\n\x1a"
	file, err := Open(write(t, t.TempDir(), "a.asc", text), 1)
	if err != nil {
		t.Fatal(err)
	}
	if want := (Grid{Cols: 3, Rows: 2, X0: 10, XCol: 1, Y0: 24, YRow: -2}); file.Grid != want {
		t.Errorf("the grid is %+v", file.Grid)
	}
	if got := fmt.Sprint(whole(t, &file.Raster)); got != "[1.5 NaN 3 NaN 5 NaN]" {
		t.Errorf("the values are %s", got)
	}
}

func TestLargeFileIsReadInPiecesAndMustNotChange(t *testing.T) {
	dir := t.TempDir()
	gdal(t, dir, "gdal_create", strings.Fields("-outsize 200000 100000 -ot Float32 -co TILED=YES -co SPARSE_OK=YES -co BIGTIFF=YES "+
		"-co BLOCKXSIZE=1024 -co BLOCKYSIZE=1024 -a_ullr 0 100000 200000 0 vast.tif")...)
	vast, err := Open(filepath.Join(dir, "vast.tif"), 1)
	if err != nil {
		t.Fatal(err)
	}
	surface := NewSurface(nil, &vast.Raster)
	if err := surface.Load(t.Context(), []float64{100, 190_000}, []float64{100, 90_000}); err != nil || surface.bytes != 2*surface.tileBytes() {
		t.Errorf("two points of 80 GB of cells took %d bytes: %v", surface.bytes, err)
	}
	var xs, ys []float64
	for i := range 20_000 {
		xs, ys = append(xs, float64(i%200*500)), append(ys, float64(i/200*500))
	}
	if err := surface.Load(t.Context(), xs, ys); err == nil || surface.bytes != 2*surface.tileBytes() {
		t.Errorf("points all over it were not refused at once: %v", err)
	}

	path := write(t, dir, "long.asc", "ncols 1100\nnrows 1000\nxllcorner 0\nyllcorner 0\ncellsize 1\n"+strings.Repeat("4 ", 1100*1000))
	long, err := Open(path, 1)
	if err != nil {
		t.Fatal(err)
	}
	if value, err := long.Cell(5, 500); value != 4 {
		t.Errorf("a cell is %v: %v", value, err)
	}
	if err := os.Chtimes(path, time.Time{}, time.Now().Add(time.Hour)); err != nil {
		t.Fatal(err)
	}
	if _, err := long.Cell(5, 600); err == nil || !strings.Contains(err.Error(), "changed") {
		t.Errorf("a changed file gave %v", err)
	}
}

func FuzzParse(f *testing.F) {
	paths, _ := filepath.Glob(filepath.Join(shared.Path(f, "cases/rasters"), "*.[ta][is][fc]"))
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := parse(bytes.NewReader(data), int64(len(data)), 1)
		if err != nil || file.finish() != nil {
			return
		}
		if value, err := file.Cell(float64(file.Cols-1), float64(file.Rows-1)); err == nil && math.IsInf(value, 0) {
			t.Errorf("a cell is %v", value)
		}
	})
}
