package selection

import (
	"context"
	"fmt"
	"math"
	"slices"

	"spoor/lib/geo"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/raster"
	"spoor/lib/regress"
	"spoor/lib/table"
	"spoor/lib/track"
)

// rsfData is the variables of a formula at the fixes of all tracks, one track after another.
type rsfData struct {
	formula *regress.Formula
	sampler *raster.Sampler
	x, y, t []float64
	atFixes regress.Columns
	own     []string  // the variables that are columns of the tracks
	stacks  []string  // those that are stacks of rasters
	changes []float64 // the times at which a stack changes
}

func newRSFData(ctx context.Context, tracks track.Tracks, covariates []raster.Covariate, formula string) (d rsfData, err error) {
	var names []string
	for j, c := range covariates {
		if err := raster.CheckCovariate(c); err != nil {
			return d, fmt.Errorf("covariate %d: %w", j+1, err)
		}
		names = append(names, c.Name())
	}
	if d.formula, err = regress.ParseFormula(formula, names...); err != nil {
		return d, err
	}
	if d.formula.Response != "" {
		return d, fault.Errorf(fault.ErrBadOption, `the formula has the left side %s; give the terms only, as in "forest + elevation"`, d.formula.Response)
	}
	if d.sampler, err = raster.NewSampler(ctx, tracks, covariates, d.formula.Variables()); err != nil {
		return d, err
	}
	for _, animal := range tracks {
		d.x, d.y, d.t = append(d.x, animal.X...), append(d.y, animal.Y...), append(d.t, animal.T...)
	}
	d.atFixes, d.changes = d.sampler.Columns(len(d.x)), d.sampler.Changes()
	for _, name := range d.formula.Variables() {
		if j := slices.Index(names, name); j < 0 {
			d.own = append(d.own, name)
		} else if _, isStack := covariates[j].(*raster.RasterStack); isStack {
			d.stacks = append(d.stacks, name)
		}
	}
	if d.own != nil {
		frame := tracks.Frame()
		for _, name := range d.own {
			if slices.Contains([]string{"x", "y", "lon", "lat"}, name) {
				return d, fault.Errorf(fault.ErrBadOption, "the formula uses %s, which is the place of a fix and not of a cell; make a covariate of it with lib.NewCovariate", name)
			}
			if !frame.Has(name) {
				return d, fault.Errorf(fault.ErrUnknownName, "the formula uses %q, which is neither a covariate (%s) nor a column of the tracks (%s)",
					name, words.Quote(names), words.Quote(frame.Names()))
			}
		}
		own, err := regress.ColumnsOf(frame, d.own)
		if err != nil {
			return d, err
		}
		for name, column := range own {
			d.atFixes[name] = column
		}
	}
	return d, d.sampler.Sample(d.x, d.y, d.t, d.atFixes)
}

// complete reports whether fix i has a value of each variable.
func (d *rsfData) complete(i int) bool {
	for _, column := range d.atFixes {
		if math.IsNaN(column.Numbers[i]) {
			return false
		}
	}
	return true
}

// conditions is equal for fixes to which the landscape looks the same.
func (d *rsfData) conditions(i int) string {
	if d.own == nil && d.stacks == nil {
		return ""
	}
	period, _ := slices.BinarySearch(d.changes, math.Nextafter(d.t[i], math.Inf(1)))
	key := []float64{float64(period)}
	for _, name := range d.own {
		key = append(key, d.atFixes[name].Numbers[i])
	}
	return fmt.Sprint(key)
}

// rsfArea is a set of cells, with the covariates that do not change with time.
type rsfArea struct {
	raster.Cells
	fixed   regress.Columns
	columns [][]float64 // the numbers of fixed
}

func (d *rsfData) newArea(cells raster.Cells) (*rsfArea, error) {
	a := &rsfArea{Cells: cells, fixed: d.sampler.Columns(len(cells.X))}
	for _, name := range d.stacks {
		delete(a.fixed, name)
	}
	for _, v := range a.fixed {
		a.columns = append(a.columns, v.Numbers)
	}
	return a, d.sampler.Sample(a.X, a.Y, nil, a.fixed)
}

// seenFrom returns the variables in a run of an area's cells, under the conditions of one fix.
func (d *rsfData) seenFrom(fix int, a *rsfArea, from, to int) (regress.Columns, error) {
	data, stacks := regress.Columns{}, regress.Columns{}
	for name, v := range d.atFixes {
		if fixed, ok := a.fixed[name]; ok {
			v.Numbers = fixed.Numbers[from:to]
		} else {
			v.Numbers = slices.Repeat(v.Numbers[fix:fix+1], to-from)
		}
		if data[name] = v; slices.Contains(d.stacks, name) {
			stacks[name] = v
		}
	}
	if d.stacks == nil {
		return data, nil
	}
	return data, d.sampler.Sample(a.X[from:to], a.Y[from:to], slices.Repeat(d.t[fix:fix+1], to-from), stacks)
}

// rsfPolygons returns the features that are available to an animal.
func rsfPolygons(within *geo.Shapes, id string, alone bool) (*geo.Shapes, error) {
	if err := geo.NeedPolygons(within); err != nil || !within.Attributes.Has("animal") || within.Attributes.Type("animal") != table.TextColumn {
		return within, err
	}
	animals, err := within.Attributes.Text("animal")
	var own []int
	for feature, animal := range animals {
		if animal == id {
			own = append(own, feature)
		}
	}
	switch {
	case err != nil || own == nil && (alone || len(slices.Compact(slices.Clone(animals))) == 1):
		return within, err
	case own == nil:
		return nil, fault.Errorf(fault.ErrUnknownName, `Within has features for several animals, but none whose "animal" is %q; add one, or give the Union of all`, id)
	}
	return within.Take(own)
}

// polygonArea returns the cells whose centres are inside polygons, and a test for the fixes that belong to them.
// A fix that is within one cell of the edge belongs, as those at the corners of a convex polygon must.
func (d *rsfData) polygonArea(ctx context.Context, polygons *geo.Shapes, projection *geo.Projection) (*rsfArea, func(x, y float64) bool, error) {
	locator, err := geo.NewLocator(polygons, projection, "the tracks")
	if err == nil && projection.Known() && polygons.Projection.Known() {
		polygons, err = polygons.Reproject(ctx, projection)
	}
	if err != nil {
		return nil, nil, err
	}
	inside := func(x, y float64) bool { return locator.Holder(x, y) >= 0 }
	cells, err := raster.CellsIn(ctx, d.sampler.Finest(), raster.Site{Projection: projection, Extent: polygons.Extent()}, inside)
	if err != nil {
		return nil, nil, err
	}
	area, err := d.newArea(cells)
	return area, func(x, y float64) bool {
		if inside(x, y) {
			return true
		}
		metres, _ := locator.Nearest(x, y)
		return metres < cells.Side
	}, err
}
