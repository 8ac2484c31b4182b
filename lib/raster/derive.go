package raster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"spoor/lib/geo"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/gis"
	"spoor/lib/internal/gridded"
	"spoor/lib/internal/num"
	"spoor/lib/internal/udgrid"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track"
)

// Rasterise samples a covariate at the centres of square cells that cover an extent, from its
// south-west corner. The extent and the cell size are in the covariate's own coordinates. The limit
// is 50 million cells.
//
// The coordinate system of a raster or of shapes passes on to the result. A function has none: the result is in the
// tracks' coordinates, and [Raster.WithProjection] says which those are.
func Rasterise(ctx context.Context, covariate Covariate, extent geo.Extent, cell float64) (*Raster, error) {
	if err := errors.Join(CheckCovariate(covariate), extent.Check()); err != nil {
		return nil, err
	}
	const rounding = 1e-9
	across, up := math.Ceil((extent.East-extent.West)/cell-rounding), math.Ceil((extent.North-extent.South)/cell-rounding)
	if !(across >= 1 && up >= 1 && across*up <= udgrid.MaxCells) {
		return nil, fault.Errorf(fault.ErrBadOption, "cells of %g make a grid of %.0f by %.0f; give a positive size that makes at most %d million",
			cell, across, up, udgrid.MaxCells/1_000_000)
	}
	grid := udgrid.Grid{West: extent.West, South: extent.South, Cell: cell, Cols: int(across), Rows: int(up)}
	values, err := FillGrid(ctx, "Sampling "+covariate.Name(), grid, func(x, y float64) (float64, error) { return covariate.At(x, y), nil })
	if err = cmp.Or(err, CheckCovariate(covariate)); err != nil {
		return nil, err
	}
	r, err := NewRaster(covariate.Name(), grid.West, grid.South, cell, grid.Cols, values)
	if from, ok := covariate.(*Raster); ok && err == nil {
		r.projection, r.unknown, r.unlabelled, r.indicates = from.projection, from.unknown, from.unlabelled, from.indicates
		r.keys, r.reread, r.classes, r.bearings = from.keys, from.reread, from.classes, from.bearings
	} else if f, ok := covariate.(*CovariateFunc); ok && err == nil && f.projection.Known() {
		r.placeIn(f.projection)
	}
	return r, err
}

// SaveGeoTIFF writes the raster's values as 64-bit floats, for a GIS or for [ReadRaster]. The raster
// must have north at the top, and at most 50 million cells. The file keeps the coordinate system, even
// one that spoor cannot use. The names of classes go into an .aux.xml file beside it. It replaces only a GeoTIFF that spoor saved.
func (r *Raster) SaveGeoTIFF(path string) error {
	if err := r.Err(); err != nil {
		return err
	}
	g, e := r.cells, r.Extent()
	if g.XRow != 0 || g.YCol != 0 || g.XCol < 0 || g.YRow > 0 || g.Cols*g.Rows > udgrid.MaxCells {
		return fmt.Errorf("%s is rotated, or has over %d million cells; save a part of it from lib.Rasterise", r.name, udgrid.MaxCells/1_000_000)
	}
	out := gis.Raster{West: e.West, South: e.South, CellX: g.XCol, CellY: -g.YRow, Cols: g.Cols, Rows: g.Rows, Classes: r.classes, Values: make([]float64, g.Cols*g.Rows)}
	if out.Keys, out.OfTracks = r.keys, r.unknown == ""; r.projection != nil {
		out.CRS = geo.System(r.projection)
	}
	for row := range g.Rows {
		if err := g.Read(gridded.Window{Row: g.Rows - 1 - row, Cols: g.Cols, Rows: 1}, out.Values[row*g.Cols:][:g.Cols]); err != nil {
			return fmt.Errorf("cannot read the raster %s: %w", r.name, err)
		}
	}
	return out.SaveGeoTIFF(path)
}

// FillGrid returns a function's values at the cells' centres, from the south-west.
//
//spoor:support
func FillGrid(ctx context.Context, name string, grid udgrid.Grid, at func(x, y float64) (float64, error)) ([]float64, error) {
	const run = 1024
	values := make([]float64, grid.Len())
	ctx, task := work.Start(ctx, name, int64(len(values)))
	defer task.End()
	return values, work.For(ctx, (len(values)+run-1)/run, func(_, part int) (err error) {
		defer task.Add(run)
		for i := part * run; i < min((part+1)*run, len(values)) && err == nil; i++ {
			values[i], err = at(grid.Centre(i%grid.Cols, i/grid.Cols))
		}
		return err
	})
}

// Smooth returns the raster blurred by a Gaussian whose standard deviation is smoothing, in metres
// and at most 50 cells. A model then sees the habitat at that scale, and BBIS needs fewer nodes.
// Cells with no data are left out of the mean, and still have no data afterwards.
func (r *Raster) Smooth(smoothing float64) (*Raster, error) {
	return r.smooth(smoothing, func(value float64) float64 { return value })
}

func (r *Raster) smooth(smoothing float64, recode func(float64) float64) (*Raster, error) {
	if err := r.checkMetres(); err != nil {
		return nil, err
	}
	width, height := r.groundCell(float64(r.cells.Rows) / 2)
	if most := gridded.MaxSmoothing * min(width, height); !(smoothing > 0 && smoothing <= most*1.01) {
		return nil, fault.Errorf(fault.ErrBadOption, "%s: the smoothing is %g m; it must be above 0 and at most %d cells (%s). For more, make the cells coarser",
			r.name, smoothing, gridded.MaxSmoothing, table.Metres.Format(most))
	}
	smooth := *r
	smooth.classes = nil
	smooth.origin = fmt.Sprintf("%s, smoothed over %s", r.name, table.Metres.Format(smoothing))
	smooth.cells = r.cells.Smooth(recode, func(row int) (cols, rows float64) {
		width, height := r.groundCell(float64(row) + 0.5)
		return smoothing / width, smoothing / height
	})
	return &smooth, nil
}

// Indicator turns classes of a categorical raster into a covariate: the share of the ground near
// each cell that is in any of them, from 0 to 1. Inside a patch there is no gradient to follow, so
// the edges are blurred as by [Raster.Smooth], over about the distance at which it senses an edge.
func (r *Raster) Indicator(name string, smoothing float64, classes ...float64) (*Raster, error) {
	if len(classes) == 0 || slices.ContainsFunc(classes, math.IsNaN) {
		return nil, fault.Errorf(fault.ErrBadOption, "%s: give the numbers of the classes that the indicator stands for", r.Name())
	}
	indicator, err := r.smooth(smoothing, isAmong(slices.Clone(classes)))
	if err != nil {
		return nil, err
	}
	indicator.name = cmp.Or(name, r.name+" "+strings.Trim(fmt.Sprint(classes), "[]"))
	indicator.origin, indicator.indicates = fmt.Sprintf("classes %v of %s", classes, indicator.origin), true
	return indicator, nil
}

// Indicators returns an [Raster.Indicator] for each class in which the tracks have fixes, in order
// of class, except the class with the most fixes. That is the baseline: each β then compares a class
// with it. Classes that hold no fix count with the baseline.
func (r *Raster) Indicators(ctx context.Context, tracks track.Tracks, smoothing float64) ([]Covariate, error) {
	values, err := covariateAtFixes(ctx, r, tracks)
	if err != nil {
		return nil, err
	}
	counts := map[float64]int{}
	for _, class := range values {
		counts[class]++
	}
	if len(counts) < 2 || len(counts) > MaxCovariates {
		return nil, fmt.Errorf("%s takes %s distinct values at the fixes; a categorical raster needs 2 to %d. Group classes with Indicator",
			r.name, words.Count(len(counts)), MaxCovariates)
	}
	classes := slices.Sorted(maps.Keys(counts))
	baseline := slices.MaxFunc(classes, func(a, b float64) int { return counts[a] - counts[b] })
	var indicators []Covariate
	for _, class := range classes {
		if class == baseline {
			continue
		}
		indicator, err := r.Indicator(fmt.Sprintf("%s %g vs %g", r.name, class, baseline), smoothing, class)
		if err != nil {
			return nil, err
		}
		indicators = append(indicators, indicator)
	}
	return indicators, nil
}

// covariateAtFixes returns a covariate's values at those fixes that have one.
func covariateAtFixes(ctx context.Context, covariate Covariate, tracks track.Tracks) ([]float64, error) {
	h, err := LandscapeOf(ctx, tracks, []Covariate{covariate})
	if err != nil {
		return nil, err
	}
	var values []float64
	for _, track := range tracks {
		all, err := h.cellValues(ctx, track)
		if err != nil {
			return nil, err
		}
		values = append(values, slices.DeleteFunc(all, func(value float64) bool { return !num.Finite(value) })...)
	}
	return values, nil
}
