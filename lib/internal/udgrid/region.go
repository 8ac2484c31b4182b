package udgrid

import (
	"context"
	"math"
	"slices"
)

// Ranking holds the masses of a surface's cells from the largest down, without those of 0. The
// first k of them make up the smallest region that holds their mass.
type Ranking []float64

// Rank sorts a surface's masses.
func (s Surface) Rank() Ranking {
	cells := s.rankCells(context.Background())
	r := make(Ranking, len(cells))
	for k, cell := range cells {
		r[k] = cell.mass
	}
	return r
}

// Cells returns the size of the smallest region that holds a share of the mass, in cells, of which
// the last counts in part.
func (r Ranking) Cells(share float64) float64 {
	for k, p := range r {
		if share <= p {
			return float64(k) + share/p
		}
		share -= p
	}
	return float64(len(r))
}

// massAt returns the mass of the cell that lies a number of cells down the ranking, interpolated,
// and falling to 0 beyond the last.
func (r Ranking) massAt(cells float64) float64 {
	at := func(k int) float64 {
		if k >= len(r) {
			return 0
		}
		return r[k]
	}
	position := max(cells-0.5, 0)
	k := int(position)
	return at(k) + (position-float64(k))*(at(k+1)-at(k))
}

// rankedCell is a cell that has mass.
type rankedCell struct {
	mass  float64
	index int
}

// rankCells returns the cells that have mass, the heaviest first. Positive floats are in the order
// of their bits, so a radix sort does it in linear time. If ctx ends, the order is unfinished.
func (s Surface) rankCells(ctx context.Context) []rankedCell {
	n := 0
	for _, p := range s.P {
		if p > 0 {
			n++
		}
	}
	cells, spare := make([]rankedCell, 0, n), make([]rankedCell, n)
	for i, p := range s.P {
		if p > 0 {
			cells = append(cells, rankedCell{p, i})
		}
	}
	const digitBits = 11
	for shift := 0; shift < 64 && ctx.Err() == nil; shift += digitBits {
		digit := func(c rankedCell) uint64 { return ^math.Float64bits(c.mass) >> shift % (1 << digitBits) }
		var next [1<<digitBits + 1]int
		for _, c := range cells {
			next[digit(c)+1]++
		}
		for d := range 1 << digitBits {
			next[d+1] += next[d]
		}
		for _, c := range cells {
			spare[next[digit(c)]] = c
			next[digit(c)]++
		}
		cells, spare = spare, cells
	}
	return cells
}

// eachTie calls visit for each run of cells of equal mass.
func eachTie(cells []rankedCell, visit func(from, to int)) {
	for from, to := 0, 0; from < len(cells); from = to {
		for to = from + 1; to < len(cells) && cells[to].mass == cells[from].mass; {
			to++
		}
		visit(from, to)
	}
}

// Coverage returns for each cell the mass of all cells that are at least as heavy.
func (s Surface) Coverage() []float64 {
	coverage := slices.Repeat([]float64{1}, len(s.P))
	cells := s.rankCells(context.Background())
	var total float64
	eachTie(cells, func(from, to int) {
		total += cells[from].mass * float64(to-from)
		for _, cell := range cells[from:to] {
			coverage[cell.index] = min(total, 1)
		}
	})
	return coverage
}

// Shrink divides the area of every highest-density region by factor, in place. The contours keep
// their shapes and only change their levels (Fleming and Calabrese 2017): the region of k cells
// gets the mass that the region of k·factor cells had.
func (s Surface) Shrink(ctx context.Context, factor float64) error {
	cells := s.rankCells(ctx)
	if err := ctx.Err(); err != nil {
		return err
	}
	// beyond[k] is the mass outside the first k cells. Summing from the tail keeps the tail precise.
	beyond := make([]float64, len(cells)+2)
	for k := len(cells) - 1; k >= 0; k-- {
		beyond[k] = beyond[k+1] + cells[k].mass
	}
	outside := func(k int) float64 {
		position := min(float64(k)*factor, float64(len(cells)))
		whole := int(position)
		return beyond[whole] + (position-float64(whole))*(beyond[whole+1]-beyond[whole])
	}
	eachTie(cells, func(from, to int) {
		for _, cell := range cells[from:to] {
			s.P[cell.index] = max(outside(from)-outside(to), 0) / float64(to-from)
		}
	})
	return nil
}
