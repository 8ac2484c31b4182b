package habitat

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/gis"
	"spoor/lib/raster"
	"spoor/lib/track"
)

// rasterOnEarth writes and reads back a raster of f, a function of longitude and latitude.
func rasterOnEarth(tb testing.TB, definition string, e geo.Extent, cols, rows int, f func(lon, lat float64) float64) *raster.Raster {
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
	return expect.Value(raster.ReadRaster(path))(tb)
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
