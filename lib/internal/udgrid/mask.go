package udgrid

import (
	"context"
	"math"
	"sync"

	"spoor/lib/internal/work"
)

// Mask is a grid, and the cells of it in which an animal can be. With only its Grid set, it allows all.
type Mask struct {
	Grid
	allowed []bool
	barred  []int32        // the number of cells that are not allowed, south and west of each corner
	nearest func() []int32 // for each cell, an allowed one that is nearest or nearly so
}

// NewMask allows the cells whose centres pass a test.
func NewMask(ctx context.Context, g Grid, allows func(x, y float64) bool) (Mask, error) {
	m := Mask{Grid: g, allowed: make([]bool, g.Len()), barred: make([]int32, (g.Cols+1)*(g.Rows+1))}
	if err := work.For(ctx, g.Rows, func(_, row int) error {
		for col := range g.Cols {
			m.allowed[row*g.Cols+col] = allows(g.Centre(col, row))
		}
		return nil
	}); err != nil {
		return Mask{}, err
	}
	for row := range g.Rows {
		var inRow int32
		for col, allowed := range m.allowed[row*g.Cols:][:g.Cols] {
			if !allowed {
				inRow++
			}
			m.barred[(row+1)*(g.Cols+1)+col+1] = m.barred[row*(g.Cols+1)+col+1] + inRow
		}
	}
	m.nearest = sync.OnceValue(m.findNearest)
	return m, nil
}

func (m Mask) barredIn(col, row, endCol, endRow int) int {
	at := func(col, row int) int { return int(m.barred[row*(m.Cols+1)+col]) }
	return at(endCol, endRow) - at(col, endRow) - at(endCol, row) + at(col, row)
}

// Allowed returns the number of cells that a mask from NewMask allows, and whether any is at the grid's edge.
func (m Mask) Allowed() (cells int, atEdge bool) {
	cells = m.Len() - m.barredIn(0, 0, m.Cols, m.Rows)
	return cells, min(m.Cols, m.Rows) < 3 || cells > (m.Cols-2)*(m.Rows-2)-m.barredIn(1, 1, m.Cols-1, m.Rows-1)
}

// Clear takes the mass out of the cells that are not allowed.
func (m Mask) Clear(p []float64) {
	for i, allowed := range m.allowed {
		if !allowed {
			p[i] = 0
		}
	}
}

// findNearest hands each cell's answer to its neighbours, in sweeps between two opposite corners.
func (m Mask) findNearest() []int32 {
	nearest := make([]int32, m.Len())
	for i, allowed := range m.allowed {
		if nearest[i] = -1; allowed {
			nearest[i] = int32(i)
		}
	}
	for _, way := range []int{1, -1, 1} {
		for k := range nearest {
			i := k
			if way < 0 {
				i = len(nearest) - 1 - k
			}
			col, row := i%m.Cols, i/m.Cols
			squared := func(j int32) int {
				across, up := int(j)%m.Cols-col, int(j)/m.Cols-row
				return across*across + up*up
			}
			for _, step := range [][2]int{{1, 0}, {1, 1}, {0, 1}, {-1, 1}} {
				if c, r := col-way*step[0], row-way*step[1]; !m.allowed[i] && c >= 0 && c < m.Cols && r >= 0 && r < m.Rows {
					if j := nearest[r*m.Cols+c]; j >= 0 && (nearest[i] < 0 || squared(j) < squared(nearest[i])) {
						nearest[i] = j
					}
				}
			}
		}
	}
	return nearest
}

// keepMasses raises the mass of each kernel, which is measured in cells, so that its part in the allowed
// cells has the mass that the whole had. A kernel with next to nothing there moves to the nearest such cell.
func (m Mask) keepMasses(ctx context.Context, kernels []Gaussian) error {
	const leastShare, block = 1e-3, 16
	brushes := make([]brush, work.Workers(len(kernels)))
	return work.For(ctx, (len(kernels)+block-1)/block, func(worker, first int) error {
		for i := first * block; i < min((first+1)*block, len(kernels)) && ctx.Err() == nil; i++ {
			k := &kernels[i]
			share := m.share(&brushes[worker], *k)
			if share < leastShare {
				cell := int(m.nearest()[min(max(int(k.Y), 0), m.Rows-1)*m.Cols+min(max(int(k.X), 0), m.Cols-1)])
				k.X, k.Y = float64(cell%m.Cols)+0.5, float64(cell/m.Cols)+0.5
				share = m.share(&brushes[worker], *k)
			}
			k.Mass /= share
		}
		return nil
	})
}

// share returns the part of a kernel that lies in allowed cells. It paints the kernel on the brush's own surface.
func (m Mask) share(b *brush, k Gaussian) (share float64) {
	const widest = Reach + 0.5 // addSmooth goes a little past Reach
	col, endCol := span(k.X, widest*math.Sqrt(k.VarX+1.0/12), 0, m.Cols)
	row, endRow := span(k.Y, widest*math.Sqrt(k.VarY), 0, m.Rows)
	cols, rows := endCol-col, endRow-row
	if barred := m.barredIn(col, row, endCol, endRow); barred == cols*rows {
		return 0
	} else if barred == 0 {
		return 1
	}
	b.Cols, b.Rows, b.endRow, b.P = cols, rows, rows, append(b.P[:0], make([]float64, cols*rows)...)
	k.X, k.Y, k.Mass = k.X-float64(col), k.Y-float64(row), 1
	b.add(k)
	for r := range rows {
		allowed := m.allowed[(row+r)*m.Cols+col:][:cols]
		for c, p := range b.P[r*cols:][:cols] {
			if allowed[c] {
				share += p
			}
		}
	}
	return share
}
