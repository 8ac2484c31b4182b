package covariance

import (
	"context"
	"math"
	"slices"
)

const (
	fewLags  = 250     // up to this many lags, calling a function costs no more than tabulating it
	maxCells = 1 << 22 // the longest grid for which a value is kept at every lag
)

// Lags gives a function's values at the lags between some times, for far fewer calls than there
// are pairs: a user's function may be costly, above all where cells are interpreted.
type Lags struct {
	times []float64
	table *table

	// On a grid, lags repeat.
	cells  []int32   // each time's place on the grid
	byCell []float64 // the function at each whole number of steps
}

// NewLags prepares f for the lags between the times, of which about pairs will be asked for. Errors
// are held near the rounding of f's own values, or of floor if that is larger.
func NewLags(ctx context.Context, f func(lag float64) float64, floor float64, times []float64, pairs int) (*Lags, error) {
	sorted := times
	if !slices.IsSorted(sorted) {
		sorted = slices.Sorted(slices.Values(times))
	}
	l := &Lags{times: times}
	step, count := gridOf(sorted)
	onGrid := count > 0 && count <= pairs
	if onGrid {
		pairs = count
	}
	var err error
	if l.table, err = tabulate(ctx, f, floor, sorted, pairs); err != nil || !onGrid {
		return l, err
	}
	l.cells = make([]int32, len(times))
	for i, t := range times {
		l.cells[i] = int32(math.Round((t - sorted[0]) / step))
	}
	l.byCell = make([]float64, count)
	for k := range l.byCell {
		l.byCell[k] = float64(k) * step
	}
	for block := range slices.Chunk(l.byCell, 4096) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		l.table.apply(block)
	}
	return l, nil
}

// Row writes the function of the lag from time i to each of the given times.
func (l *Lags) Row(i int, with []int, out []float64) {
	out = out[:len(with)]
	if l.cells != nil {
		here := l.cells[i]
		for k, j := range with {
			apart := here - l.cells[j]
			out[k] = l.byCell[max(apart, -apart)]
		}
		return
	}
	here := l.times[i]
	for k, j := range with {
		out[k] = math.Abs(here - l.times[j])
	}
	l.table.apply(out)
}

// gridOf returns the step of a grid that holds all the sorted times, and its number of points from
// the first time to the last. The count is 0 if there is no such grid of at most maxCells.
func gridOf(times []float64) (step float64, count int) {
	first, last := times[0], times[len(times)-1]
	span := last - first
	if span == 0 {
		return 1, 1
	}
	slack := 4e-16 * max(math.Abs(first), math.Abs(last))
	for _, guess := range []float64{shortestInterval(times), wholeDivisor(times)} {
		steps := math.Round(span / guess)
		if !(steps < maxCells) {
			continue
		}
		step = span / steps
		offGrid := func(t float64) bool { return math.Abs(t-first-math.Round((t-first)/step)*step) > slack+1e-9*step }
		if slack < 1e-4*step && !slices.ContainsFunc(times, offGrid) {
			return step, int(steps) + 1
		}
	}
	return 0, 0
}

// shortestInterval returns the shortest lag above zero between sorted times.
func shortestInterval(times []float64) float64 {
	shortest := math.Inf(1)
	for i, t := range times[1:] {
		if t > times[i] {
			shortest = min(shortest, t-times[i])
		}
	}
	return shortest
}

// wholeDivisor returns the greatest common divisor of the intervals, or 0 if they are not whole.
func wholeDivisor(times []float64) float64 {
	var divisor int64
	for i, t := range times[1:] {
		interval := t - times[i]
		if interval != math.Trunc(interval) || interval > 1<<53 {
			return 0
		}
		for rest := int64(interval); rest != 0; {
			divisor, rest = rest, divisor%rest
		}
	}
	return float64(divisor)
}
