// Package gis writes grids and polygons in the formats that a geographic information system opens.
// Every file is replaced atomically, and only if this package wrote it.
package gis

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"spoor/internal/atomicfile"
	"spoor/lib/internal/geodesy"
)

// Raster is a grid of values, row by row from the south-west. NaN marks a cell without data.
type Raster struct {
	West, South  float64 // the outer corner
	CellX, CellY float64
	Cols, Rows   int
	Values       []float64
	Classes      []Class      // of a categorical raster; only a GeoTIFF keeps them
	CRS          *geodesy.CRS // nil if unknown
	// If CRS is nil, a GeoTIFF states one of these instead.
	Keys     GeoKeys // a coordinate system that package geo cannot use
	OfTracks bool    // the coordinates are those of whichever tracks the raster is used with
}

// OfTracks is the description of a GeoTIFF whose Raster had OfTracks set.
const OfTracks = "spoor: x and y are in the coordinate system of the tracks"

// row returns the i-th row from the north, the order in which both formats hold them.
func (r Raster) row(i int) []float64 { return r.Values[(r.Rows-1-i)*r.Cols:][:r.Cols] }

// SaveASCII writes an ESRI ASCII grid, and its coordinate system in a .prj file beside it.
func (r Raster) SaveASCII(path string) error {
	if err := cmp.Or(atomicfile.Protect(path, "a distribution that spoor saved", ownASCII), protectPRJ(path)); err != nil {
		return err
	}
	if math.Abs(r.CellX-r.CellY) > 1e-9*r.CellX {
		return fmt.Errorf("cannot write %s: its format needs square cells, and these are %g by %g; save a .tif", path, r.CellX, r.CellY)
	}
	noData := -9999.0
	for _, v := range r.Values {
		if v <= noData {
			noData = math.Floor(2 * v)
		}
	}
	grid := func(w io.Writer) error {
		line := fmt.Appendf(nil, "ncols %d\nnrows %d\nxllcorner %s\nyllcorner %s\ncellsize %s\nNODATA_value %s\n",
			r.Cols, r.Rows, plain(r.West), plain(r.South), plain(r.CellX), plain(noData))
		for i := range r.Rows {
			for _, v := range r.row(i) {
				if math.IsNaN(v) {
					v = noData
				}
				line = append(strconv.AppendFloat(line, v, 'g', -1, 64), ' ')
			}
			line[len(line)-1] = '\n'
			if _, err := w.Write(line); err != nil {
				return err
			}
			line = line[:0]
		}
		return nil
	}
	return atomicfile.WriteSet(atomicfile.File{Path: path, Fill: grid}, prjFile(path, r.CRS), staleAuxiliary(path))
}

func plain(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// sibling returns a path with another extension.
func sibling(path, extension string) string {
	return strings.TrimSuffix(path, filepath.Ext(path)) + extension
}

// prjFile is the coordinate system beside a file. Without one, it removes the .prj of the file that
// is replaced, which would put the new one in a wrong place.
func prjFile(path string, crs *geodesy.CRS) atomicfile.File {
	file := atomicfile.File{Path: sibling(path, ".prj")}
	if crs != nil {
		file.Fill = atomicfile.Bytes([]byte(crs.WKT()))
	}
	return file
}

// staleAuxiliary removes what a GIS noted about the raster that is replaced. Its statistics, position
// and coordinate system would override those of the new one.
func staleAuxiliary(path string) atomicfile.File { return atomicfile.File{Path: path + ".aux.xml"} }
