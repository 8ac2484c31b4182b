package raster

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"spoor/lib/geo"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/gis"
	"spoor/lib/internal/gridded"
	"spoor/lib/table"
)

// derived returns a raster of another quantity, in the same coordinate system.
func (r *Raster) derived(name, origin string, cells *gridded.Raster) *Raster {
	out := *r
	out.name, out.origin, out.cells = name, origin, cells
	out.classes, out.indicates, out.bearings = nil, false, false
	return &out
}

// WithName returns the same raster under another name, which is what a formula calls it.
func (r *Raster) WithName(name string) *Raster {
	if r.empty() {
		return r
	}
	named := *r
	named.name = cmp.Or(name, r.name)
	return &named
}

// checkMetres refuses a raster whose cells have no known size on the ground.
func (r *Raster) checkMetres() error {
	if err := r.Err(); err != nil {
		return err
	}
	if r.unknown != "" && !r.unlabelled {
		return fmt.Errorf("%s has %s, so its cells have no size in metres; give RasterOptions.CRS", r.name, r.unknown)
	}
	return nil
}

// checkQuantity refuses a raster whose values cannot be added up. Classes 0 and 1 can: their mean is a share.
func (r *Raster) checkQuantity() error {
	if slices.ContainsFunc(r.classes, func(c gis.Class) bool { return c.Value != 0 && c.Value != 1 }) {
		return fault.Errorf(fault.ErrBadOption, "%s holds classes, whose numbers have no mean and no slope; pick a class with Presence, "+
			"or call WithClasses(nil) if they are a quantity", r.name)
	} else if r.bearings {
		return fault.Errorf(fault.ErrBadOption, "%s holds directions, and the mean of 1° and 359° is not 180°; turn them into classes with Reclassify", r.name)
	}
	return nil
}

// spacing returns the metres across a row's cells. As in a GIS, that is their size in the projection,
// unless that is in degrees or is wrong by over 1%, as Web Mercator is.
func (r *Raster) spacing(row int) (width, height float64) {
	width, height = r.groundCell(float64(row) + 0.5)
	if r.projection == nil || r.projection.Geographic() {
		return width, height
	}
	across, up := r.CellSize()
	unit := geo.System(r.projection).Unit()
	if math.Abs(across*unit/width-1) > 0.01 || math.Abs(up*unit/height-1) > 0.01 {
		return width, height
	}
	return across * unit, up * unit
}

// Slope returns the steepness in degrees of a raster of heights in metres, by the method of Horn (1981),
// which GDAL and terra use too. The result is named "slope". It has no data at the raster's edge, and beside
// cells that have none. The raster may be in degrees of longitude and latitude.
func (r *Raster) Slope() (*Raster, error) {
	return r.terrain("slope", func(dx, dy float64) float64 { return math.Atan(math.Hypot(dx, dy)) * 180 / math.Pi })
}

// Aspect returns the direction in which the ground falls, in degrees clockwise from the top of the
// raster: 90 faces east. The result is named "aspect". Flat ground has no data; see also [Raster.Slope].
func (r *Raster) Aspect() (*Raster, error) {
	aspect, err := r.terrain("aspect", func(dx, dy float64) float64 {
		if dx == 0 && dy == 0 {
			return math.NaN()
		}
		return math.Mod(math.Atan2(-dx, -dy)*180/math.Pi+360, 360)
	})
	if err == nil {
		aspect.bearings = true
	}
	return aspect, err
}

func (r *Raster) terrain(name string, of func(dx, dy float64) float64) (*Raster, error) {
	if err := r.checkMetres(); err != nil {
		return nil, err
	}
	if r.cells.XRow != 0 || r.cells.YCol != 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "the grid of %s is rotated; call Resample first", r.name)
	}
	if err := r.checkQuantity(); err != nil {
		return nil, err
	}
	return r.derived(name, fmt.Sprintf("the %s of %s, in degrees", name, r.name), r.cells.Terrain(r.spacing, of)), nil
}

// MovingMean returns, for each cell, the mean of the cells whose centres lie within a radius in metres.
// The radius may be 1 to 200 cells. Cells with no data are left out of the mean, and still have no
// data afterwards. [Raster.Smooth] gives nearer cells more weight.
func (r *Raster) MovingMean(radius float64) (*Raster, error) {
	if err := r.checkMetres(); err != nil {
		return nil, err
	}
	if err := r.checkQuantity(); err != nil {
		return nil, err
	}
	cell := math.Min(r.spacing(r.cells.Rows / 2))
	if !(radius >= 0.999*cell && radius <= 1.001*gridded.MaxRadius*cell) {
		return nil, fault.Errorf(fault.ErrBadOption, "%s: the radius is %g m; it must be from one cell (%s) to %d cells. For more, make the cells coarser with Resample",
			r.name, radius, table.Metres.Format(cell), gridded.MaxRadius)
	}
	return r.derived(r.name, fmt.Sprintf("the mean of %s within %s", r.name, table.Metres.Format(radius)), r.cells.MovingMean(radius, r.spacing)), nil
}
