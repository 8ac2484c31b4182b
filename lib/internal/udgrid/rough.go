package udgrid

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Rough measures kernel estimates on a coarse grid, in microseconds, for a bootstrap that needs
// thousands of them. It keeps scratch space, so each goroutine needs its own.
type Rough struct{ u, v, binned, blurred []float64 }

const (
	roughCellsPerSD = 2
	roughSide       = 256 // the most cells across the fixes
	roughReach      = 4   // standard deviations
)

// Areas returns the areas at some levels of the estimate whose kernel is h² times the covariance of
// the fixes themselves. The weights sum to 1. Binning widens the kernel by about 2%.
func (r *Rough) Areas(x, y, weights []float64, h float64, levels []float64) []float64 {
	unit := r.whiten(x, y, weights)
	if !(unit > 0) || math.IsInf(unit, 0) {
		return slices.Repeat([]float64{math.NaN()}, len(levels))
	}
	west, east, south, north := floats.Min(r.u), floats.Max(r.u), floats.Min(r.v), floats.Max(r.v)
	cell := max(h/roughCellsPerSD, max(east-west, north-south)/roughSide)
	reach := int(math.Ceil(roughReach * h / cell))
	kernel := make([]float64, 2*reach+1)
	for i := range kernel {
		z := float64(i-reach) * cell / h
		kernel[i] = math.Exp(-z * z / 2)
	}
	floats.Scale(1/floats.Sum(kernel), kernel)

	// Each row has room for the blur, so that the grid can be blurred as one long line.
	cols, rows := int((east-west)/cell)+2+2*reach, int((north-south)/cell)+2
	r.binned = zeros(r.binned, cols*rows)
	for i, w := range weights {
		u, v := (r.u[i]-west)/cell, (r.v[i]-south)/cell
		at, right, up := int(v)*cols+int(u), u-float64(int(u)), v-float64(int(v))
		r.binned[at] += w * (1 - right) * (1 - up)
		r.binned[at+1] += w * right * (1 - up)
		r.binned[at+cols] += w * (1 - right) * up
		r.binned[at+cols+1] += w * right * up
	}
	for _, stride := range [...]int{1, cols} {
		r.blurred = zeros(r.blurred, len(r.binned)+2*reach*stride)
		for i, share := range kernel {
			floats.AddScaled(r.blurred[i*stride:][:len(r.binned)], share, r.binned)
		}
		r.binned, r.blurred = r.blurred, r.binned
	}
	areas := cellsHolding(r.binned, levels)
	floats.Scale(cell*cell*unit, areas)
	return areas
}

func zeros(scratch []float64, n int) []float64 {
	scratch = slices.Grow(scratch[:0], n)[:n]
	clear(scratch)
	return scratch
}

// whiten sets u and v to the fixes in units in which their covariance is the identity, and returns
// the area of a unit square.
func (r *Rough) whiten(x, y, weights []float64) float64 {
	meanX, meanY := floats.Dot(x, weights), floats.Dot(y, weights)
	var xx, xy, yy float64
	for i, w := range weights {
		dx, dy := x[i]-meanX, y[i]-meanY
		xx, xy, yy = xx+w*dx*dx, xy+w*dx*dy, yy+w*dy*dy
	}
	slope := xy / xx
	perU, perV := 1/math.Sqrt(xx), 1/math.Sqrt(yy-slope*xy)
	r.u, r.v = zeros(r.u, len(x)), zeros(r.v, len(x))
	for i := range x {
		r.u[i], r.v[i] = (x[i]-meanX)*perU, (y[i]-meanY-slope*(x[i]-meanX))*perV
	}
	return 1 / (perU * perV)
}

// cellsHolding is [Ranking.Cells] for ascending levels. In place of sorting, it groups the masses by
// their leading bits, into classes that are about a tenth wide.
func cellsHolding(masses, levels []float64) []float64 {
	const shift, classes = 49, 8 * 28
	var count, mass [classes]float64
	top := math.Float64bits(2) >> shift
	for _, p := range masses {
		if class := top - math.Float64bits(p)>>shift; class < classes {
			count[class]++
			mass[class] += p
		}
	}
	cells := make([]float64, len(levels))
	var held, counted float64
	class := 0
	for k, level := range levels {
		for ; class < classes-1 && held+mass[class] < level; class++ {
			held, counted = held+mass[class], counted+count[class]
		}
		cells[k] = counted + count[class]*(level-held)/mass[class]
	}
	return cells
}

// Stretch is like [Surface.Shrink], but multiplies the area of each region by a factor that depends
// on its level. No region grows beyond the cells that have mass.
func (s Surface) Stretch(ctx context.Context, factor func(level float64) float64) error {
	cells := s.rankCells(ctx)
	if err := ctx.Err(); err != nil {
		return err
	}
	masses := make([]float64, len(cells))
	var level, from float64
	for k, cell := range cells { // its mass is spread over the ranks from..to
		level += cell.mass
		to := max(float64(k+1)*factor(level), from+1e-3)
		for j := int(from); j < len(masses) && float64(j) < to; j++ {
			masses[j] += cell.mass * (min(to, float64(j+1)) - max(from, float64(j))) / (to - from)
		}
		from = to
	}
	slices.Sort(masses)
	for k, cell := range cells {
		s.P[cell.index] = masses[len(masses)-1-k] + 1e-12*cell.mass // a trace keeps the order of the tail
	}
	return s.Normalise()
}
