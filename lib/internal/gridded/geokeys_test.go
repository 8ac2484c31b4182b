package gridded

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/gis"
)

// withKeys writes a raster of one cell, whose corner is (500000, 4000000), and opens it.
func withKeys(t *testing.T, dir string, keys gis.GeoKeys) *File {
	t.Helper()
	path := filepath.Join(dir, "keys.tif")
	if keys[keyModelType] == nil {
		keys[keyModelType] = 1
	}
	if err := (gis.Raster{West: 5e5, South: 4e6 - 1, CellX: 1, CellY: 1, Cols: 1, Rows: 1, Values: []float64{1}, Keys: keys}).SaveGeoTIFF(path); err != nil {
		t.Fatal(err)
	}
	file, err := Open(path, 1)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestKeysOverrideACodeAsInGDAL(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, keys := range []gis.GeoKeys{
		{keyProjectedCRS: 32611, keyLinearUnit: 9003},
		{keyProjectedCRS: 32611, keyLinearUnit: userDefined, keyLinearUnitSize: 0.9144},
		{keyProjectedCRS: 5070, keyLinearUnit: 9002},
		{keyProjectedCRS: 32611, keyProjection: 16112},
		{keyProjectedCRS: 32611, keyProjectionMethod: 1, 3080: -115.0, 3081: 0.0, 3082: 400000.0, 3083: 0.0, keyScaleAtOrigin: 1.0},
		{keyProjectedCRS: 32632, keyGeographicCRS: 4230},
		{keyProjectedCRS: 32634, keyGeographicCRS: 4121},
		{keyProjectedCRS: 32611, keyGeographicCRS: userDefined, keyDatum: userDefined, keyEllipsoid: 7022},
		{keyProjectedCRS: userDefined, keyProjection: 16011, keyLinearUnit: 9001, keyGeographicCRS: userDefined, keyDatum: userDefined, keyEllipsoid: userDefined,
			keySemiMajorAxis: 6378388.0, keyInverseFlattening: 297.0, keyToWGS84: []float64{-87, -98, -121}},
		{keyProjectedCRS: 3857, keyLinearUnit: 9001, keyAngularUnit: 9102},
		{keyProjectedCRS: userDefined, keyProjection: 16034, keyGeographicCRS: userDefined, keyDatum: 6121, keyLinearUnit: 9001},
	} {
		file := withKeys(t, dir, keys)
		crs, err := geodesy.Parse(file.CRS)
		if err != nil || file.CRSErr != nil {
			t.Errorf("%v: %v, %v", keys, err, file.CRSErr)
			continue
		}
		var lon, lat float64
		if _, err := fmt.Sscan(string(gdal(t, dir, "gdaltransform", "-t_srs", "EPSG:4326", "keys.tif")), &lon, &lat); err != nil {
			t.Fatal(err)
		}
		// PROJ has several shifts for an old datum, which differ by a few metres.
		if gotLon, gotLat := crs.Inverse(5e5, 4e6); !(geodesy.Distance(gotLon, gotLat, lon, lat) < 3) {
			t.Errorf("%v is read as %s: the corner is at %v, %v, and in GDAL at %v, %v", keys, file.CRS, gotLon, gotLat, lon, lat)
		}
	}
	agreeing := gis.GeoKeys{keyProjectedCRS: 26911, keyLinearUnit: 9001, keyGeographicCRS: 4269, keySemiMajorAxis: 6378137.0, keyInverseFlattening: 298.2572221}
	if got := withKeys(t, dir, agreeing).CRS; got != "EPSG:26911" {
		t.Errorf("keys that agree with their code give %s", got)
	}
}

func TestKeysThatCouldMovePointsAreNotUnderstood(t *testing.T) {
	dir := t.TempDir()
	for _, keys := range []gis.GeoKeys{
		{keyProjectedCRS: 32637, keyGeographicCRS: 4210},
		{keyProjectedCRS: 32637, keyDatum: 6210},
		{keyProjectedCRS: 32637, keyLinearUnit: 9005},
		{keyProjectedCRS: 32631, keyMeridianCode: 8903},
		{keyProjectedCRS: 32631, keyEllipsoid: 7012},
		{keyModelType: modelIsGeographic, keyGeographicCRS: 4326, keyAngularUnit: 9105},
		{keyModelType: modelIsGeographic, keyGeographicCRS: userDefined, keyEllipsoid: 7030, keyGeographicCitation: "GCS Name = x|Datum = Somewhere_2000|"},
	} {
		keys[keyCitation] = "WGS 84" // a name must not stand in for the keys
		if file := withKeys(t, dir, keys); file.CRSErr == nil {
			t.Errorf("%v is read as %s", keys, file.CRS)
		}
	}
}

func TestNoDataIsComparedAtTheCellsPrecision(t *testing.T) {
	dir := t.TempDir()
	for _, c := range [][3]string{ // the no-data value, a cell that stands for it, and one that does not
		{"-9999.8999999999996362", "-9999.900390625", "-9999.902"},
		{"-9999.900390625", "-9999.9", "-9999.89"},
		{"0.1", "0.100000001490116", "0.1000001"},
		{"0", "0.0", "1e-60"},
		{"2147483647", "2147483647", "2147483646"},
		{"-3.40282e+38", "-3.4028234663852886e+38", "3.4e38"},
		{"-1.79769313486232e+308", "-1.7976931348623157e+308", "-1e20"},
		{"1e20", "1.00000002004087734e20", "1.1e20"},
	} {
		const header = "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n"
		write(t, dir, "b.asc.aux.xml", `<PAMDataset><PAMRasterBand band="1"><NoDataValue>`+c[0]+"</NoDataValue></PAMRasterBand></PAMDataset>")
		for name, line := range map[string]string{"a.asc": "NODATA_value " + c[0] + "\n", "b.asc": ""} {
			file, err := Open(write(t, dir, name, header+line+c[1]+" "+c[2]), 1)
			if err != nil {
				t.Fatal(err)
			}
			if values := whole(t, &file.Raster); !math.IsNaN(values[0]) || math.IsNaN(values[1]) {
				t.Errorf("%s: %v gives %v", name, c, values)
			}
		}
	}
	write(t, dir, "c.asc", "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n-9999.9 -9980")
	for _, options := range []string{"-ot Float64", "-ot Float32 -co NBITS=16", "-ot Float32 -co PROFILE=GeoTIFF"} {
		gdal(t, dir, "gdal_translate", append(strings.Fields(options), "-a_nodata", "-9999.9", "c.asc", "c.tif")...)
		file, err := Open(filepath.Join(dir, "c.tif"), 1)
		if err != nil {
			t.Fatal(err)
		}
		if values := whole(t, &file.Raster); !math.IsNaN(values[0]) || math.IsNaN(values[1]) {
			t.Errorf("%s gives %v", options, values)
		}
	}
}
