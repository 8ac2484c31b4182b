// Package udgrid holds the numerics of utilisation distributions on grids: planning a grid, adding
// Gaussian kernels to it, highest-density regions, comparisons, and autocorrelated kernel estimates.
package udgrid

import (
	"errors"
	"fmt"
	"math"

	"spoor/lib/internal/fault"
)

// MaxCells is the most cells that a grid may have: 400 MB of probabilities.
const MaxCells = 50_000_000

// Grid is a block of square cells. Cell (col, row) has index row*Cols + col; row 0 is in the south.
type Grid struct {
	West, South float64 // the outer corner
	Cell        float64
	Cols, Rows  int
}

// Len returns the number of cells.
func (g Grid) Len() int { return g.Cols * g.Rows }

// Centre returns the middle of a cell.
func (g Grid) Centre(col, row int) (x, y float64) {
	return g.West + (float64(col)+0.5)*g.Cell, g.South + (float64(row)+0.5)*g.Cell
}

// Extent returns the rectangle that the grid covers.
func (g Grid) Extent() Extent {
	return Extent{g.West, g.South, g.West + float64(g.Cols)*g.Cell, g.South + float64(g.Rows)*g.Cell}
}

// Extent is a rectangle that a grid has to cover.
type Extent struct{ West, South, East, North float64 }

// NoExtent returns the extent of nothing, from which Union and Cover start.
func NoExtent() Extent { return Extent{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)} }

// Union returns the smallest extent that holds both.
func (e Extent) Union(other Extent) Extent {
	return Extent{min(e.West, other.West), min(e.South, other.South), max(e.East, other.East), max(e.North, other.North)}
}

// Cover returns the extent, widened to hold a kernel.
func (e Extent) Cover(k Gaussian) Extent {
	dx, dy := Reach*math.Sqrt(k.VarX), Reach*math.Sqrt(k.VarY)
	return e.Union(Extent{k.X - dx, k.Y - dy, k.X + dx, k.Y + dy})
}

// CellFor returns a round cell size near wanted, or a coarser one if the grid would otherwise have
// more than about the given number of cells.
func (e Extent) CellFor(wanted float64, cells int) float64 {
	width, height := e.East-e.West, e.North-e.South
	least := max(math.Sqrt(width*height/float64(cells)), max(width, height)/float64(cells)*16)
	size := max(wanted, least)
	if !(size > 0) || math.IsInf(size, 0) {
		return 1
	}
	power := math.Pow(10, math.Floor(math.Log10(size)))
	for _, multiple := range []float64{1, 1.5, 2, 2.5, 3, 4, 5, 6, 8} {
		if multiple*power >= size*(1-1e-9) {
			return multiple * power
		}
	}
	return 10 * power
}

// Plan returns the grid that covers an extent, without allocating it. Edges fall on multiples of
// the cell size, so that any two grids of one cell size line up.
func Plan(e Extent, cell float64) (Grid, error) {
	if !(cell > 0) || math.IsInf(cell, 0) {
		return Grid{}, fault.Errorf(fault.ErrBadOption, "the cell size is %g; give a positive number of metres, or 0 to have one chosen", cell)
	}
	if size := e.East - e.West + e.North - e.South; !(e.East >= e.West && e.North >= e.South) || math.IsInf(size, 0) {
		return Grid{}, errors.New("the distribution has no finite extent; look for positions or variances that are not finite")
	}
	const margin = 1e-3 // cells; it keeps a point that lies on an edge inside the grid
	firstCol, firstRow := math.Floor(e.West/cell-margin), math.Floor(e.South/cell-margin)
	cols, rows := math.Floor(e.East/cell+margin)-firstCol+1, math.Floor(e.North/cell+margin)-firstRow+1
	if !(cols*rows <= MaxCells) {
		return Grid{}, fault.Errorf(fault.ErrTooLarge, "cells of %g m would make a grid of %.0f by %.0f, and the limit is %d million cells; set Cell to %g or more, or leave it 0",
			cell, cols, rows, MaxCells/1_000_000, e.CellFor(0, MaxCells*9/10))
	}
	if max(math.Abs(firstCol), math.Abs(firstRow)) > 1e11 {
		return Grid{}, fmt.Errorf("cells of %g m are too small to tell apart so far from the origin; set a larger Cell", cell)
	}
	return Grid{firstCol * cell, firstRow * cell, cell, int(cols), int(rows)}, nil
}

// Surface is a mass in each cell of a grid.
type Surface struct {
	Grid
	P []float64
}

// NewSurface allocates a grid that Plan returned.
func NewSurface(g Grid) Surface { return Surface{g, make([]float64, g.Len())} }

// Normalise scales the masses to sum to 1.
func (s Surface) Normalise() error {
	var total float64
	for _, p := range s.P {
		if p < 0 {
			return fmt.Errorf("a cell has the negative mass %g", p)
		}
		total += p
	}
	if !(total > 0) || math.IsInf(total, 0) {
		return fmt.Errorf("the cells' masses sum to %g, and not to a positive number", total)
	}
	for i := range s.P {
		s.P[i] /= total
	}
	return nil
}
