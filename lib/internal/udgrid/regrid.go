package udgrid

import (
	"context"
	"errors"
	"math"

	"spoor/lib/internal/num"
)

// Source is a surface on its way to another grid.
type Source struct {
	Surface
	Move func(x, y float64) (float64, float64) // into the other grid's projection; nil if it is the same
}

// Extent returns the rectangle that holds the source's mass, once moved.
func (s Source) Extent() Extent {
	west, south, east, north := s.Cols, s.Rows, 0, 0
	for row := range s.Rows {
		for col, p := range s.P[row*s.Cols:][:s.Cols] {
			if p > 0 {
				west, south, east, north = min(west, col), min(south, row), max(east, col+1), row+1
			}
		}
	}
	held := Grid{s.West + float64(west)*s.Cell, s.South + float64(south)*s.Cell, s.Cell, east - west, north - south}.Extent()
	if s.Move == nil {
		return held
	}
	const steps = 16
	moved := NoExtent()
	for i := range (steps + 1) * (steps + 1) {
		x, y := s.Move(held.West+(held.East-held.West)*float64(i%(steps+1))/steps, held.South+(held.North-held.South)*float64(i/(steps+1))/steps)
		moved = moved.Union(Extent{x - s.Cell, y - s.Cell, x + s.Cell, y + s.Cell})
	}
	return moved
}

// Intersect returns the part that two extents share, and whether there is any.
func (e Extent) Intersect(other Extent) (Extent, bool) {
	shared := Extent{max(e.West, other.West), max(e.South, other.South), min(e.East, other.East), min(e.North, other.North)}
	return shared, !(shared.West >= shared.East || shared.South >= shared.North)
}

// Moments returns the source's mass, mean and covariance, once moved.
func (s Source) Moments() Gaussian {
	k := s.Surface.Moments()
	if s.Move == nil {
		return k
	}
	turn := s.axesAt(k.X, k.Y)
	sigma := turn.times(covarianceOf(k)).times(matrix{turn[0], turn[2], turn[1], turn[3]})
	x, y := s.Move(k.X, k.Y)
	return Gaussian{x, y, sigma[0], sigma[3], sigma[1], k.Mass}
}

// axesAt returns, as columns, what a metre east and a metre north of a point become once moved.
func (s Source) axesAt(x, y float64) matrix {
	if s.Move == nil {
		return matrix{1, 0, 0, 1}
	}
	x0, y0 := s.Move(x, y)
	eastX, eastY := s.Move(x+s.Cell, y)
	northX, northY := s.Move(x, y+s.Cell)
	return matrix{eastX - x0, northX - x0, eastY - y0, northY - y0}.scaled(1 / s.Cell)
}

// onEdge is the distance, in cells, within which an edge counts as lying on a grid line.
const onEdge = 1e-6

// Shared returns the grid over an extent on which sources are combined. It is that of the finest
// source, with cells joined into blocks if there would be more than most. coarsened reports that.
func Shared(sources []Source, e Extent, most int) (grid Grid, coarsened bool, err error) {
	if !num.Finite(e.East - e.West + e.North - e.South) {
		return Grid{}, false, errors.New("one distribution lies outside the projection of the first; estimate them all in one projection")
	}
	finest := sources[0]
	for _, s := range sources {
		if s.Cell < finest.Cell {
			finest = s
		}
	}
	for block := 1.0; ; block = math.Ceil(1.25 * block) {
		cell := block * finest.Cell
		firstCol, firstRow := math.Floor((e.West-finest.West)/cell+onEdge), math.Floor((e.South-finest.South)/cell+onEdge)
		cols := max(math.Ceil((e.East-finest.West)/cell-onEdge)-firstCol, 1)
		rows := max(math.Ceil((e.North-finest.South)/cell-onEdge)-firstRow, 1)
		if cols*rows <= float64(max(most, len(finest.P), 4)) {
			return Grid{finest.West + firstCol*cell, finest.South + firstRow*cell, cell, int(cols), int(rows)}, block > 1, nil
		}
	}
}

// Pour adds a source's mass, times a weight, to the surface. Each cell's mass is shared among those
// that it overlaps, by area. What falls outside is left out.
func (s Surface) Pour(ctx context.Context, from Source, weight float64) error {
	// A cell of another projection lies askew, so it goes in pieces, along the directions east and
	// north that hold in the middle of the source.
	pieces, axes := 1, from.axesAt(from.Centre(from.Cols/2, from.Rows/2)).scaled(from.Cell)
	if from.Move != nil {
		pieces = 3
	}
	side := math.Sqrt(math.Abs(axes.determinant())) / float64(pieces)
	for i, p := range from.P {
		if i%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if p == 0 {
			continue
		}
		x, y := from.Centre(i%from.Cols, i/from.Cols)
		if from.Move != nil {
			x, y = from.Move(x, y)
		}
		for piece := range pieces * pieces {
			u, v := (float64(piece%pieces)+0.5)/float64(pieces)-0.5, (float64(piece/pieces)+0.5)/float64(pieces)-0.5
			s.addSquare(x+u*axes[0]+v*axes[1], y+u*axes[2]+v*axes[3], side, weight*p/float64(pieces*pieces))
		}
	}
	return nil
}

// Growth returns the factor by which the source's 50% or 95% area grows, whichever grows more, when
// it is poured into cells that line up with those of a coarser grid.
func (s Source) Growth(ctx context.Context, coarse Grid) (float64, error) {
	grid, _, err := Shared([]Source{{Surface: Surface{Grid: coarse}}}, s.Extent(), MaxCells)
	if err != nil {
		return 0, err
	}
	poured := NewSurface(grid)
	if err := poured.Pour(ctx, s, 1); err != nil {
		return 0, err
	}
	before, after := s.Rank(), poured.Rank()
	return max(after.Cells(0.5)/before.Cells(0.5), after.Cells(0.95)/before.Cells(0.95)) * math.Pow(grid.Cell/s.Cell, 2), nil
}

// addSquare spreads a mass evenly over a square.
func (s Surface) addSquare(x, y, side, mass float64) {
	edges := func(centre float64) (low, high float64) {
		low, high = (centre-side/2)/s.Cell, (centre+side/2)/s.Cell
		if line := math.Round(low); math.Abs(low-line) < onEdge*(high-low) {
			low = line
		}
		if line := math.Round(high); math.Abs(high-line) < onEdge*(high-low) {
			high = line
		}
		return low, high
	}
	west, east := edges(x - s.West)
	south, north := edges(y - s.South)
	density := mass / ((east - west) * (north - south))
	for row := math.Floor(max(south, 0)); row < min(north, float64(s.Rows)); row++ {
		strip := density * (min(row+1, north) - max(row, south))
		for col := math.Floor(max(west, 0)); col < min(east, float64(s.Cols)); col++ {
			s.P[int(row)*s.Cols+int(col)] += strip * (min(col+1, east) - max(col, west))
		}
	}
}
