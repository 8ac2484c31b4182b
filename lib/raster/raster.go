package raster

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"spoor/lib/geo"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/gis"
	"spoor/lib/internal/gridded"
	"spoor/lib/internal/words"
	"spoor/lib/table"
)

// Raster is a [Covariate] whose values lie on a grid. It never changes once made. In a notebook it
// shows itself as a map.
//
// Between the centres of its cells, models interpolate it bilinearly. A raster in one
// coordinate system can be used with tracks in any other, and its gradient is per metre in the tracks' axes.
type Raster struct {
	name       string
	cells      *gridded.Raster
	projection *geo.Projection
	// unknown says why a file's raster has no projection. It is "" for a raster made from numbers,
	// which shares the tracks' coordinates whatever those are.
	unknown    string
	unlabelled bool        // the file names no coordinate system at all
	keys       gis.GeoKeys // a coordinate system that is not understood, which a saved copy keeps
	reread     bool        // it is in the tracks' coordinates, but from a file, so perhaps in those of other tracks
	bands      []string
	origin     string      // for the table
	indicates  bool        // it is a smoothed indicator
	bearings   bool        // it is an aspect
	classes    []gis.Class // in order of value; nil unless it is categorical
	failure    *atomic.Pointer[error]
}

// RasterOptions picks a band of a file, and supplies what the file lacks.
type RasterOptions struct {
	Band     int    // counted from 1, as in GDAL and terra; 0 is the first
	BandName string // picks the band by its name instead
	Name     string // of the covariate; the default is the band's name, or else the file's
	// Projection is the older name of CRS. Give only one of them.
	Projection string
	// CRS replaces the file's coordinate system; see [geo.NewProjection] for how to write one.
	CRS string
}

// ReadRaster reads one band of a GeoTIFF or an ESRI ASCII grid, with its no-data value, scale and
// offset applied. It also reads the .prj, .tfw and .aux.xml files beside it.
//
// A file of over a million cells is read in pieces, where and when they are needed, so it must stay
// in place. A raster may have 4 million cells a side and 1.4e11 in all, a compressed strip or tile
// 256 MiB, and an ASCII grid 4 GiB.
func ReadRaster(path string, options ...RasterOptions) (*Raster, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	r, err := readRaster(path, o)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no raster at %s; check the path, which is relative to the notebook's folder: %w", path, fs.ErrNotExist)
	} else if err != nil {
		return nil, fmt.Errorf("cannot read the raster %s: %w", path, fault.Default(fault.ErrBadFile, err))
	}
	return r, nil
}

func readRaster(path string, o RasterOptions) (*Raster, error) {
	if o.Band != 0 && o.BandName != "" {
		return nil, fault.Errorf(fault.ErrBadOption, "give Band or BandName, not both")
	}
	if o.CRS != "" && o.Projection != "" {
		return nil, fault.Errorf(fault.ErrBadOption, "give CRS or Projection, not both; they mean the same")
	}
	path, err := filepath.Abs(path) // later reads must not depend on the working folder
	if err != nil {
		return nil, err
	}
	file, err := gridded.Open(path, cmp.Or(o.Band, 1))
	if err == nil && o.BandName != "" {
		band := slices.Index(file.BandNames, o.BandName) + 1
		if band == 0 {
			return nil, fault.Errorf(fault.ErrUnknownName, "it has no band %q; the bands are %s", o.BandName, words.Quote(file.BandNames))
		}
		file, err = gridded.Open(path, band)
	}
	if err != nil {
		return nil, err
	}
	base := filepath.Base(path)
	stem := strings.TrimSuffix(base, filepath.Ext(base))
	r := &Raster{cells: &file.Raster, bands: file.BandNames, classes: file.Classes(), origin: base + ", " + file.Type, failure: new(atomic.Pointer[error])}
	if len(r.bands) > 1 {
		stem = fmt.Sprint(stem, " band ", file.Band)
		r.origin += fmt.Sprintf(", band %d of %d", file.Band, len(r.bands))
	}
	r.name = cmp.Or(o.Name, file.BandNames[file.Band-1], stem)
	return r, r.setProjection(file, cmp.Or(o.CRS, o.Projection))
}

// setProjection accepts a file whose coordinate system is not understood, since At needs none.
func (r *Raster) setProjection(file *gridded.File, given string) error {
	projection, err := geo.NewProjection(cmp.Or(given, file.CRS))
	if given == "" {
		err = cmp.Or(file.CRSErr, err)
	}
	switch {
	case err == nil:
		r.placeIn(projection)
	case given != "":
		return fmt.Errorf("the coordinate system in the options: %w", err)
	case file.CRS == "" && file.OfTracks:
		r.reread = true
	case file.CRS == "":
		r.unknown, r.unlabelled = "no coordinate system", true
	default:
		r.unknown, r.keys = fmt.Sprintf("the coordinate system %.80q, which is not understood (%v)", file.CRS, err), file.Keys
	}
	return nil
}

// placeIn gives a coordinate system to a raster that is still being made.
func (r *Raster) placeIn(projection *geo.Projection) {
	g := *r.cells
	g.Periodic = projection.Geographic() && g.XRow == 0 && g.YCol == 0 && math.Abs(math.Abs(g.XCol)*float64(g.Cols)-360) < math.Abs(g.XCol)/2
	r.cells, r.projection = &g, projection
	r.unknown, r.unlabelled, r.keys, r.reread = "", false, nil, false
}

// WithProjection returns the same cells, labelled with a coordinate system; nothing is resampled.
// Call it with the tracks' Projection before you save a raster that was made from a function or from
// numbers, so that a GIS can place it.
func (r *Raster) WithProjection(projection *geo.Projection) (*Raster, error) {
	if err := r.Err(); err != nil {
		return nil, err
	}
	if !projection.Known() {
		return nil, fault.Errorf(fault.ErrBadOption, "%s: the projection is nil; give a track's Projection, or one from lib.NewProjection", r.name)
	}
	labelled := *r
	labelled.placeIn(projection)
	return &labelled, nil
}

// warnings returns the doubts about the place of the raster's points (x, y).
func (r *Raster) warnings(x, y []float64) []string {
	if r.reread {
		return []string{fmt.Sprintf("The raster %s was saved without a projection, and is taken to be in the coordinates of the tracks it is used with. "+
			"If it was made for other tracks, it is misplaced: give RasterOptions.CRS, or call WithProjection before saving.", r.name)}
	}
	if warning := geo.WarningOver(r.projection, x, y); warning != "" {
		return []string{fmt.Sprintf("The raster %s: %s", r.name, warning)}
	}
	return nil
}

// NewRaster makes a raster of square cells from values, which it copies. They run row by row from
// the south-west corner (west, south), with cols values in each row; NaN is no data. The raster is in the
// coordinates of whichever tracks it is used with.
func NewRaster(name string, west, south, cell float64, cols int, values []float64) (*Raster, error) {
	if cols < 1 || len(values) == 0 || len(values)%cols != 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "%s: %d values do not fill rows of %d cells; give one for each cell", name, len(values), cols)
	}
	if !(cell > 0) {
		return nil, fault.Errorf(fault.ErrBadOption, "%s: the cell size is %g; give a positive number of metres", name, cell)
	}
	rows := len(values) / cols
	grid := gridded.Grid{Cols: cols, Rows: rows, X0: west, XCol: cell, Y0: south + float64(rows)*cell, YRow: -cell}
	if err := grid.Check(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	northFirst := make([]float64, len(values))
	for i, value := range values {
		if math.IsInf(value, 0) {
			value = math.NaN()
		}
		northFirst[(rows-1-i/cols)*cols+i%cols] = value
	}
	cells := &gridded.Raster{Grid: grid, Source: gridded.Memory{Cols: cols, Values: northFirst}}
	return &Raster{name: cmp.Or(name, "raster"), cells: cells, failure: new(atomic.Pointer[error])}, nil
}

// Name returns what tables and pictures call the raster.
func (r *Raster) Name() string {
	if r.empty() {
		return "the raster"
	}
	return r.name
}

func (r *Raster) empty() bool { return r == nil || r.cells == nil }

// At returns the value of the cell that holds a point, in the raster's own coordinates: longitude
// and latitude, if it is in those. It is NaN off the raster, on a cell with no data, and if a large
// file can no longer be read, which [Raster.Err] then reports. For a track's fixes see [Extract].
func (r *Raster) At(x, y float64) float64 {
	if r.empty() {
		return math.NaN()
	}
	value, err := r.cells.Cell(r.place(x, y))
	if err != nil {
		err = fmt.Errorf("cannot read the raster %s: %w", r.name, err)
		r.failure.CompareAndSwap(nil, &err)
	}
	return value
}

// place returns a point's column and row. A longitude is taken on the raster's own turn of the
// globe, so that one from 170° to 190° holds 175° W.
func (r *Raster) place(x, y float64) (col, row float64) {
	if r.projection.Geographic() {
		middle, _ := r.cells.Point(float64(r.cells.Cols)/2, float64(r.cells.Rows)/2)
		x -= 360 * math.Round((x-middle)/360)
	}
	return r.cells.Place(x, y)
}

// Err returns the first error that At met in reading the file, or an error if the raster is empty.
func (r *Raster) Err() error {
	if r.empty() {
		return errors.New("the raster is nil or empty; get one from lib.ReadRaster or lib.NewRaster")
	}
	if err := r.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Size returns the number of columns and rows.
func (r *Raster) Size() (cols, rows int) {
	if r.empty() {
		return 0, 0
	}
	return r.cells.Cols, r.cells.Rows
}

// CellSize returns a cell's width and height in the raster's own units, which may be degrees.
func (r *Raster) CellSize() (width, height float64) {
	if r.empty() {
		return math.NaN(), math.NaN()
	}
	return math.Hypot(r.cells.XCol, r.cells.YCol), math.Hypot(r.cells.XRow, r.cells.YRow)
}

// groundCell returns the width and height in metres of a cell in the middle of a row.
func (r *Raster) groundCell(row float64) (width, height float64) {
	if r.projection == nil {
		return r.CellSize()
	}
	col := float64(r.cells.Cols) / 2
	across := func(dCol, dRow float64) float64 {
		lon1, lat1 := r.projection.ToLonLat(r.cells.Point(col-dCol, row-dRow))
		lon2, lat2 := r.projection.ToLonLat(r.cells.Point(col+dCol, row+dRow))
		return geodesy.Distance(lon1, lat1, lon2, lat2)
	}
	return across(0.5, 0), across(0, 0.5)
}

// Extent returns the raster's outer edges, in its own coordinates.
func (r *Raster) Extent() geo.Extent {
	if r.empty() {
		return geo.Extent{}
	}
	west, south, east, north := r.cells.Bounds()
	return geo.Extent{West: west, South: south, East: east, North: north}
}

// Projection returns the raster's coordinate system, or nil if that is unknown.
func (r *Raster) Projection() *geo.Projection {
	if r.empty() {
		return nil
	}
	return r.projection
}

// Bands returns the names of all bands of the raster's file; a band without one has "".
func (r *Raster) Bands() []string {
	if r.empty() {
		return nil
	}
	return slices.Clone(r.bands)
}

// system describes the coordinate system for a message, after the word "has".
func (r *Raster) system() string {
	if r.projection == nil {
		return cmp.Or(r.unknown, "the tracks' coordinates")
	}
	return "the coordinate system " + r.projection.String()
}

// Table describes the grid.
func (r *Raster) Table() *table.Table {
	tab := table.NewTable(r.Name(), "Property", "Value")
	if err := r.Err(); err != nil {
		tab.Warnings = []string{err.Error()}
	}
	if r.empty() {
		return tab
	}
	x, y := geo.SamplePoints(r.Extent())
	tab.Warnings = append(tab.Warnings, r.warnings(x, y)...)
	width, height := r.CellSize()
	tab.Add("Cells", fmt.Sprintf("%s by %s, each %.6g by %.6g", words.Count(r.cells.Cols), words.Count(r.cells.Rows), width, height))
	tab.Add("Extent", r.Extent().String())
	tab.Add("Coordinates", strings.TrimPrefix(r.system(), "the coordinate system "))
	if r.classes != nil {
		var list []string
		for _, class := range r.classes {
			list = append(list, strings.TrimSpace(fmt.Sprintf("%g %s", class.Value, class.Name)))
		}
		tab.Add("Classes", strings.Join(list, "; "))
	}
	if r.origin != "" {
		tab.Add("From", r.origin)
	}
	return tab
}

// String returns the table as plain text.
func (r *Raster) String() string { return r.Table().String() }

// GroundCellHeight returns the metres from south to north across a cell in the raster's middle.
//
//spoor:support
func GroundCellHeight(r *Raster) float64 {
	_, height := r.groundCell(float64(r.cells.Rows) / 2)
	return height
}

// IsIndicator reports whether [Raster.Indicator] made the raster.
//
//spoor:support
func IsIndicator(r *Raster) bool { return r.indicates }
