// Package gridded reads grids of values from GeoTIFF and ESRI ASCII files, a piece at a time, and
// interpolates them.
//
// A cell with no data is NaN throughout. Columns and rows count from the file's first cell, which
// is usually the north-western one.
package gridded

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"time"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/gis"
	"spoor/lib/internal/num"
)

// The limits on a raster. The 30 m land cover of the United States has 1.7e10 cells.
const (
	maxSide  = 1 << 22 // columns or rows
	maxCells = 1 << 37
	// eagerCells is the size up to which a file is read whole when it is opened, so that damage
	// is found at once and the file is not needed again.
	eagerCells = 1 << 20
)

// Grid places cells in a coordinate system. The point (col, row), in which the first cell spans
// 0…1 each way, lies at x = X0 + col·XCol + row·XRow and y = Y0 + col·YCol + row·YRow.
type Grid struct {
	Cols, Rows     int
	X0, XCol, XRow float64
	Y0, YCol, YRow float64
}

// Check refuses a grid that is empty, too large or has cells of no size.
func (g Grid) Check() error {
	if g.Cols < 1 || g.Rows < 1 {
		return fmt.Errorf("a raster of %d × %d cells is empty", g.Cols, g.Rows)
	}
	if g.Cols > maxSide || g.Rows > maxSide || int64(g.Cols)*int64(g.Rows) > maxCells {
		return fault.Errorf(fault.ErrTooLarge, "%d × %d cells are past the limit of %d a side and %.2g in all; crop it with gdal_translate -projwin",
			g.Cols, g.Rows, maxSide, float64(maxCells))
	}
	left, bottom, right, top := g.Bounds()
	if area := g.cellArea(); !num.Finite(1/area) || !num.Finite(area) || !num.Finite(right-left) || !num.Finite(top-bottom) {
		return fmt.Errorf("cells of %g × %g from the corner (%g, %g) do not make a grid", g.XCol, -g.YRow, g.X0, g.Y0)
	}
	return nil
}

func (g Grid) cellArea() float64 { return g.XCol*g.YRow - g.XRow*g.YCol }

// Point returns the coordinates of a place on the grid.
func (g Grid) Point(col, row float64) (x, y float64) {
	return g.X0 + col*g.XCol + row*g.XRow, g.Y0 + col*g.YCol + row*g.YRow
}

// Place is the inverse of Point.
func (g Grid) Place(x, y float64) (col, row float64) {
	x, y = x-g.X0, y-g.Y0
	if g.XRow == 0 && g.YCol == 0 {
		return x / g.XCol, y / g.YRow // one rounding, so a point on a cell's edge stays on it
	}
	return (x*g.YRow - y*g.XRow) / g.cellArea(), (y*g.XCol - x*g.YCol) / g.cellArea()
}

// Holds reports whether a place lies on the grid.
func (g Grid) Holds(col, row float64) bool {
	return col >= 0 && col < float64(g.Cols) && row >= 0 && row < float64(g.Rows)
}

// Bounds returns the least and greatest coordinates of the grid's corners.
func (g Grid) Bounds() (left, bottom, right, top float64) {
	left, bottom, right, top = g.X0, g.Y0, g.X0, g.Y0
	for _, corner := range [][2]int{{g.Cols, 0}, {0, g.Rows}, {g.Cols, g.Rows}} {
		x, y := g.Point(float64(corner[0]), float64(corner[1]))
		left, bottom, right, top = min(left, x), min(bottom, y), max(right, x), max(top, y)
	}
	return left, bottom, right, top
}

// Window is a rectangle of cells.
type Window struct{ Col, Row, Cols, Rows int }

// Source gives the values of a grid. Read fills values, row by row, with a window that lies
// inside the grid. It may be called from several goroutines.
type Source interface {
	Read(w Window, values []float64) error
}

// Raster is one band of values on a grid.
type Raster struct {
	Grid
	Source
	// Periodic says that the columns go once round the globe, so that the last adjoins the first.
	Periodic bool
}

// Cell returns the value of the cell that holds a place, or NaN if that is off the grid.
func (r *Raster) Cell(col, row float64) (float64, error) {
	if r.Periodic {
		col -= float64(r.Cols) * math.Floor(col/float64(r.Cols))
	}
	if !r.Holds(col, row) {
		return math.NaN(), nil
	}
	var value [1]float64
	if err := r.Read(Window{int(col), int(row), 1, 1}, value[:]); err != nil {
		return math.NaN(), err
	}
	return value[0], nil
}

// readPadded returns a window that may reach off the grid, where it is NaN.
func (r *Raster) readPadded(w Window) ([]float64, error) {
	values := make([]float64, w.Cols*w.Rows)
	fill(values, math.NaN())
	top, bottom := max(w.Row, 0), min(w.Row+w.Rows, r.Rows)
	for at := w.Col; at < w.Col+w.Cols && top < bottom; {
		col := at
		if r.Periodic {
			col = (at%r.Cols + r.Cols) % r.Cols
		} else if at < 0 {
			at = 0
			continue
		} else if at >= r.Cols {
			break
		}
		part := Window{col, top, min(r.Cols-col, w.Col+w.Cols-at), bottom - top}
		read := make([]float64, part.Cols*part.Rows)
		if err := r.Read(part, read); err != nil {
			return nil, err
		}
		for j := range part.Rows {
			copy(values[(top-w.Row+j)*w.Cols+at-w.Col:], read[j*part.Cols:(j+1)*part.Cols])
		}
		at += part.Cols
	}
	return values, nil
}

// Memory is a Source that holds all its values, row by row.
type Memory struct {
	Cols   int
	Values []float64
}

// Read copies a window.
func (m Memory) Read(w Window, values []float64) error {
	for j := range w.Rows {
		copy(values[j*w.Cols:(j+1)*w.Cols], m.Values[(w.Row+j)*m.Cols+w.Col:])
	}
	return nil
}

// File is a band of a raster file, with what the file says about it.
type File struct {
	Raster
	CRS       string      // an EPSG code, a PROJ string or well-known text; empty if the file has none
	CRSErr    error       // why the file's coordinate system cannot be written so; CRS is then only its name
	Keys      gis.GeoKeys // the coordinate system as a copy of the raster must state it
	OfTracks  bool        // spoor saved it from a raster in the tracks' own coordinates
	Type      string      // how values are stored, in GDAL's words: "Int16", "Float32" …
	BandNames []string    // one a band, empty where a band has no name
	Band      int         // the band that was opened, from 1

	placed bool // whether the Grid's position is known yet
	coding coding
	legend legend
	image  *image // nil for an ASCII grid
}

// coding turns stored numbers into values.
type coding struct {
	noData        float64 // NaN if there is none
	declared      bool    // the file has a no-data value, which may be NaN
	scale, offset float64
	// rounding is how far a stored number may lie from noData and still stand for it.
	rounding float64
}

// setRounding allows for a no-data value that is written with more digits than the cells hold, or
// fewer. As in GDAL, wider floats and text may have passed through 32 bits on their way.
func (c *coding) setRounding(cellType string) {
	significand := 24
	switch {
	case cellType == "Float16":
		significand = 10 // one less than it has, since GDAL cuts digits off and does not round
	case cellType == "text" && c.noData == math.Trunc(c.noData) && math.Abs(c.noData) <= 1<<32:
		return // a grid of integers, in which the next one is data
	case cellType != "text" && !strings.HasPrefix(cellType, "Float"):
		return
	}
	if _, exponent := math.Frexp(c.noData); c.noData != 0 {
		c.rounding = math.Ldexp(0.5, exponent-significand)
	}
}

// missing reports whether a stored number stands for no data.
func (c *coding) missing(stored float64) bool {
	// The usual no-data value is near a float's extreme, which programs round in various ways.
	const extreme = 1e30
	return math.Abs(stored-c.noData) <= c.rounding || min(stored, c.noData) > extreme || max(stored, c.noData) < -extreme
}

func plainCoding() coding { return coding{noData: math.NaN(), scale: 1} }

// decoded is a Source whose numbers pass through a coding.
type decoded struct {
	stored Source
	coding
}

// Read fills a window.
func (d decoded) Read(w Window, values []float64) error {
	if err := d.stored.Read(w, values); err != nil {
		return err
	}
	for i, stored := range values {
		values[i] = stored*d.scale + d.offset
		if d.missing(stored) || !num.Finite(values[i]) {
			values[i] = math.NaN()
		}
	}
	return nil
}

// Open reads the header of a GeoTIFF or ESRI ASCII file, and the files beside it that describe
// it. Bands count from 1. The cells of a large file are read when they are asked for.
func Open(path string, band int) (*File, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("it is not a file; give the path of a .tif or .asc file")
	}
	file, err := parse(diskFile{path, info.Size(), info.ModTime()}, info.Size(), band)
	if err != nil {
		return nil, err
	}
	if err := file.readSidecars(path); err != nil {
		return nil, err
	}
	if err := file.readMaskFile(path); err != nil {
		return nil, err
	}
	return file, file.finish()
}

// parse tells the format from the first bytes.
func parse(r io.ReaderAt, size int64, band int) (*File, error) {
	head := make([]byte, min(size, 4))
	if _, err := r.ReadAt(head, 0); err != nil && size > 0 {
		return nil, err
	}
	for _, magic := range []string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"} {
		if bytes.Equal(head, []byte(magic)) {
			return parseTIFF(r, size, band)
		}
	}
	return parseASCII(r, size, band)
}

// finish checks the file's description, now that it is complete, and makes its values readable.
func (f *File) finish() error {
	if !f.placed {
		return errors.New("it does not say where its cells lie; write it as a GeoTIFF, or put its world file (.tfw) beside it")
	}
	if err := f.Check(); err != nil {
		return err
	}
	if !num.Finite(f.coding.scale) || !num.Finite(f.coding.offset) {
		return fmt.Errorf("its scale (%g) and offset (%g) must be finite", f.coding.scale, f.coding.offset)
	}
	f.coding.setRounding(f.Type)
	if f.image != nil && f.coding.declared {
		f.image.absent = math.NaN()
	}
	f.Source = decoded{f.Source, f.coding}
	if int64(f.Cols)*int64(f.Rows) > eagerCells {
		_, err := f.Cell(0, 0) // an encoding that cannot be read shows in any block
		return err
	}
	whole := Memory{f.Cols, make([]float64, f.Cols*f.Rows)}
	if err := f.Read(Window{0, 0, f.Cols, f.Rows}, whole.Values); err != nil {
		return err
	}
	f.Source = whole
	return nil
}

func checkBand(band, bands int) error {
	if band < 1 || band > bands {
		return fmt.Errorf("there is no band %d: the file has %d, counted from 1", band, bands)
	}
	return nil
}

// diskFile reads a file without keeping it open, since a raster in a notebook is never closed.
type diskFile struct {
	path     string
	size     int64
	modified time.Time
}

// ReadAt refuses a file that has changed, whose header no longer describes it.
func (d diskFile) ReadAt(p []byte, offset int64) (int, error) {
	f, err := os.Open(d.path)
	if err != nil {
		return 0, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return 0, err
	}
	if info.Size() != d.size || !info.ModTime().Equal(d.modified) {
		return 0, errors.New("the file has changed since it was opened; read it again")
	}
	return f.ReadAt(p, offset)
}

func fill(values []float64, value float64) {
	for i := range values {
		values[i] = value
	}
}
