package raster

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"spoor/lib/geo"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/gridded"
	"spoor/lib/internal/num"
	"spoor/lib/internal/udgrid"
)

// boundsOf returns the box around the places to which a function takes a rectangle. Its inside counts
// as well as its edge, since a pole may lie there.
func boundsOf(e geo.Extent, place func(x, y float64) (float64, float64)) geo.Extent {
	const steps = 32
	box := geo.Extent{West: math.Inf(1), South: math.Inf(1), East: math.Inf(-1), North: math.Inf(-1)}
	for k := range (steps + 1) * (steps + 1) {
		x, y := place(e.West+(e.East-e.West)*float64(k%(steps+1))/steps, e.South+(e.North-e.South)*float64(k/(steps+1))/steps)
		if num.Finite(x + y) {
			box = geo.Extent{West: min(box.West, x), South: min(box.South, y), East: max(box.East, x), North: max(box.North, y)}
		}
	}
	return box
}

// placeFrom returns the function that gives the column and row of a point in a projection. A nil
// projection stands for the raster's own.
func (r *Raster) placeFrom(projection *geo.Projection) (func(x, y float64) (col, row float64), error) {
	switch {
	case !projection.Known() || projection.Equal(r.projection) || r.projection == nil && r.unknown == "":
		return r.place, nil
	case r.projection == nil:
		return nil, fault.Errorf(fault.ErrBadOption, "%s has %s, so it cannot be placed in %s; give RasterOptions.CRS", r.name, r.unknown, projection)
	}
	return func(x, y float64) (col, row float64) {
		return r.place(r.projection.FromLonLat(projection.ToLonLat(x, y)))
	}, nil
}

// Crop returns the cells that an extent touches. The extent is in the given projection, or in the
// raster's own coordinates if that is nil. This keeps 2 km around some tracks:
//
//	near, err := height.Crop(tracks.Extent().Widen(2*lib.Km), tracks[0].Projection)
func (r *Raster) Crop(extent geo.Extent, projection *geo.Projection) (*Raster, error) {
	if err := cmp.Or(r.Err(), extent.Check()); err != nil {
		return nil, err
	}
	place, err := r.placeFrom(projection)
	if err != nil {
		return nil, err
	}
	const rounding = 1e-6
	cols, rows := float64(r.cells.Cols), float64(r.cells.Rows)
	middle, _ := place(extent.Centre())
	box := boundsOf(extent, func(x, y float64) (col, row float64) {
		if col, row = place(x, y); r.cells.Periodic {
			col = middle + math.Remainder(col-middle, cols)
		}
		return col, row
	})
	left, right := math.Floor(box.West+rounding), math.Ceil(box.East-rounding)
	top, bottom := max(math.Floor(box.South+rounding), 0), min(math.Ceil(box.North-rounding), rows)
	if r.cells.Periodic && right-left > 0.9*cols { // the extent rings the globe, or holds a pole
		left, right = 0, cols
	} else if !r.cells.Periodic {
		left, right = max(left, 0), min(right, cols)
	}
	if !(left < right && top < bottom) {
		return nil, fault.Errorf(fault.ErrBadOption, "the extent (%s) is off the raster %s, which has %s and covers %s; give the extent's projection too",
			extent, r.name, r.system(), r.Extent())
	}
	cropped := *r
	cropped.cells = r.cells.Crop(gridded.Window{Col: int(left), Row: int(top), Cols: int(right - left), Rows: int(bottom - top)})
	return &cropped, nil
}

// CellMethod is how [Raster.Resample] finds the value of a new cell.
type CellMethod int

// The methods of resampling. The default is CommonestCell for classes and NearestCell for an aspect. For other
// rasters it is MeanOfCells if the new cells are larger, and BilinearCells if they are not.
const (
	NearestCell   CellMethod = iota + 1 // the old cell under the new cell's centre
	BilinearCells                       // interpolated between the four nearest old cells
	MeanOfCells                         // the mean of the old cells, weighted by the area that the new cell covers
	CommonestCell                       // the value that covers most of the new cell
)

// RegridOptions chooses the grid and the method of [Raster.Resample].
type RegridOptions struct {
	Method     CellMethod
	Projection *geo.Projection // of the new grid; the default is the raster's own
	Like       *Raster         // takes this raster's grid and projection; the cell size must then be 0
}

// Resample returns the raster on a grid of square cells of another size, which starts at its
// north-west corner. The size is in the units of the new grid's projection, which may be degrees.
// Old cells with no data are left out of means. The result may have 50 million cells.
func (r *Raster) Resample(ctx context.Context, cell float64, options ...RegridOptions) (*Raster, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, r.Err()); err != nil {
		return nil, err
	}
	grid, projection, err := r.newGrid(cell, o)
	if err != nil {
		return nil, err
	}
	from, err := r.placeFrom(projection)
	if err != nil {
		return nil, err
	}
	place := func(col, row float64) (float64, float64) { return from(grid.Point(col, row)) }
	col, row := float64(grid.Cols)/2, float64(grid.Rows)/2
	col0, row0 := place(col, row)
	col1, row1 := place(col+1, row)
	col2, row2 := place(col, row+1)
	sample, err := r.sampler(o.Method, math.Abs((col1-col0)*(row2-row0)-(col2-col0)*(row1-row0)) > 1.1)
	if err != nil {
		return nil, err
	}
	out := *r
	if out.cells, err = r.cells.Resample(ctx, grid, place, sample); err != nil {
		return nil, fmt.Errorf("cannot resample %s: %w", r.name, err)
	}
	if out.origin = r.name + ", resampled"; o.Method == BilinearCells || o.Method == MeanOfCells {
		out.classes = nil
	}
	if projection.Known() {
		out.placeIn(projection)
	}
	return &out, nil
}

// newGrid returns the grid that Resample fills, and its projection.
func (r *Raster) newGrid(cell float64, o RegridOptions) (grid gridded.Grid, projection *geo.Projection, err error) {
	projection, e := cmp.Or(o.Projection, r.projection), r.Extent()
	if r.projection != nil && !projection.Equal(r.projection) {
		middle, _ := projection.FromLonLat(r.projection.ToLonLat(e.Centre()))
		e = boundsOf(e, func(x, y float64) (float64, float64) {
			if x, y = projection.FromLonLat(r.projection.ToLonLat(x, y)); projection.Geographic() {
				x = middle + math.Remainder(x-middle, 360)
			}
			return x, y
		})
	}
	const rounding = 1e-6
	cols, rows := math.Ceil((e.East-e.West)/cell-rounding), math.Ceil((e.North-e.South)/cell-rounding)
	switch {
	case o.Like == nil && !(cell > 0 && cell <= e.LongerSide()):
		return grid, nil, fault.Errorf(fault.ErrBadOption, "%s: the cell size is %g, and the raster covers %s; give a positive size in the same units", r.name, cell, e)
	case o.Like == nil:
		grid = gridded.Grid{Cols: int(cols), Rows: int(rows), X0: e.West, XCol: cell, Y0: e.North, YRow: -cell}
	case o.Like.empty():
		return grid, nil, o.Like.Err()
	case cell != 0 || o.Projection != nil:
		return grid, nil, fault.Errorf(fault.ErrBadOption, "Like gives the cell size and the projection, so the size must be 0 and Projection must be nil")
	case o.Like.unknown != "" && o.Like.unknown != r.unknown:
		return grid, nil, fault.Errorf(fault.ErrBadOption, "%s has %s, so %s cannot be placed on its grid; give RasterOptions.CRS", o.Like.name, o.Like.unknown, r.name)
	default:
		grid, projection = o.Like.cells.Grid, cmp.Or(o.Like.projection, r.projection)
		cols, rows = float64(grid.Cols), float64(grid.Rows)
	}
	if !(cols*rows <= udgrid.MaxCells) {
		return grid, nil, fault.Errorf(fault.ErrTooLarge, "%s: the new grid has %.0f by %.0f cells, and the limit is %d million; choose larger cells, or call Crop first",
			r.name, cols, rows, udgrid.MaxCells/1_000_000)
	}
	return grid, projection, grid.Check()
}

func (r *Raster) sampler(method CellMethod, coarser bool) (gridded.Sampler, error) {
	switch {
	case method == CommonestCell || method == 0 && r.classes != nil:
		return gridded.Commonest, nil
	case method == NearestCell || method == 0 && r.bearings:
		return gridded.Nearest, nil
	case method == MeanOfCells || method == 0 && coarser:
		return gridded.Mean, r.checkQuantity()
	case method == BilinearCells || method == 0:
		return gridded.Bilinear, r.checkQuantity()
	}
	return nil, fault.Errorf(fault.ErrBadOption, "the Method is %d; give lib.NearestCell, BilinearCells, MeanOfCells or CommonestCell", method)
}
