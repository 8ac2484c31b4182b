package raster

import (
	"context"
	"math"

	"spoor/lib/internal/gridded"
)

// Cells are the points of an integral over part of the tracks' plane.
//
//spoor:support
type Cells struct {
	X, Y, Area []float64
	Side       float64 // of a typical cell, in metres
	Stride     int     // above 1 if only every so many of the raster's columns and rows were taken
}

// CellsIn returns the centres of a raster's cells that lie in an extent and pass a test, in the
// tracks' coordinates. Cells are divided until at least 200 span the extent, and thinned if there are over
// 16 million. Without a raster, 500 square cells span the extent.
//
//spoor:support
func CellsIn(ctx context.Context, r *Raster, site Site, keep func(x, y float64) bool) (Cells, error) {
	const fewestAcross, plainAcross, most = 200, 500, 16e6
	e, h := site.Extent, Landscape{Site: site}
	side := e.LongerSide() / plainAcross
	g := gridded.Grid{Cols: plainAcross, Rows: plainAcross, X0: e.West, Y0: e.South, XCol: side, YRow: side}
	periodic := false
	if r != nil {
		g, periodic = r.cells.Grid, r.cells.Periodic
	}
	place, point := g.Place, g.Point
	if r != nil && h.reprojects(r) {
		place = func(x, y float64) (float64, float64) { return r.place(h.inRaster(r, x, y)) }
		point = func(col, row float64) (float64, float64) {
			return site.Projection.FromLonLat(r.projection.ToLonLat(g.Point(col, row)))
		}
	}
	middle, _ := place(e.Centre())
	left, top, right, bottom := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	for k := range 17 * 17 {
		col, row := place(e.West+(e.East-e.West)*float64(k%17)/16, e.South+(e.North-e.South)*float64(k/17)/16)
		if periodic {
			col = middle + math.Remainder(col-middle, float64(g.Cols))
		}
		left, top, right, bottom = min(left, col), min(top, row), max(right, col), max(bottom, row)
	}
	if top, bottom = max(top, 0), min(bottom, float64(g.Rows)); !periodic {
		left, right = max(left, 0), min(right, float64(g.Cols))
	}
	if !(right > left && bottom > top) {
		return Cells{}, nil
	}
	cells, step := Cells{Stride: 1}, 1/math.Ceil(fewestAcross/max(right-left, bottom-top))
	for (right-left)*(bottom-top) > most*float64(cells.Stride*cells.Stride) {
		cells.Stride += 2 // an odd number puts each point at a cell's centre
		step = float64(cells.Stride)
	}
	for j := math.Floor(top / step); j*step < bottom; j++ {
		if err := ctx.Err(); err != nil {
			return cells, err
		}
		var area float64
		for i, n := math.Floor(left/step), 0; i*step < right; i, n = i+1, n+1 {
			col, row := (i+0.5)*step, (j+0.5)*step
			x, y := point(col, row)
			if n%32 == 0 { // neighbours have all but the same area
				x1, y1 := point(col+step, row)
				x2, y2 := point(col, row+step)
				area = math.Abs((x1-x)*(y2-y) - (x2-x)*(y1-y))
			}
			if e.Contains(x, y) && keep(x, y) {
				cells.X, cells.Y, cells.Area = append(cells.X, x), append(cells.Y, y), append(cells.Area, area)
			}
		}
	}
	if n := len(cells.Area); n > 0 {
		cells.Side = math.Sqrt(cells.Area[n/2])
	}
	return cells, nil
}
