package udgrid

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Reach is the number of standard deviations at which a kernel is cut off.
const Reach = 5

// smooth is the width, in cells, from which a kernel's cell integrals follow from its density: with
// a twelfth of a cell's square added to each variance, the error is below 1e-4 of the peak.
const smooth = 2

// Gaussian is a normal kernel with a mass. A variance may be 0.
type Gaussian struct {
	X, Y            float64
	VarX, VarY, Cov float64
	Mass            float64
}

// Oriented returns the kernel that has the given variances along and across the direction (dx, dy).
// Without a direction it has their mean both ways.
func Oriented(x, y, dx, dy, along, across, mass float64) Gaussian {
	squared := dx*dx + dy*dy
	if squared == 0 {
		return Gaussian{x, y, (along + across) / 2, (along + across) / 2, 0, mass}
	}
	excess := (along - across) / squared
	return Gaussian{x, y, max(across+excess*dx*dx, 0), max(across+excess*dy*dy, 0), excess * dx * dy, mass}
}

// pinpoint is the least variance of a kernel, in square cells, so that rounding cannot hide one.
const pinpoint = 1e-10

// inCells returns the kernel with lengths in cells, from the grid's corner.
func (k Gaussian) inCells(g Grid) Gaussian {
	area := g.Cell * g.Cell
	return Gaussian{(k.X - g.West) / g.Cell, (k.Y - g.South) / g.Cell, k.VarX/area + pinpoint, k.VarY/area + pinpoint, k.Cov / area, k.Mass}
}

// leastVariance returns the variance across the kernel's narrowest direction.
func (k Gaussian) leastVariance() float64 {
	half := (k.VarX - k.VarY) / 2
	return (k.VarX+k.VarY)/2 - math.Sqrt(half*half+k.Cov*k.Cov)
}

// span returns the cells from..to−1, among first..end−1, that lie within radius of centre.
func span(centre, radius float64, first, end int) (from, to int) {
	among := func(x float64) int { return int(min(max(x, float64(first)), float64(end))) }
	return among(centre - radius), among(centre + radius + 1)
}

// brush adds kernels, measured in cells, to a band of a surface's rows. Each cell gets the kernel's
// integral over it, so no mass is lost however narrow the kernel is.
type brush struct {
	Surface
	firstRow, endRow int
	across, up       []float64 // scratch
}

func (b *brush) add(k Gaussian) {
	switch {
	case k.Cov == 0:
		b.addAligned(k)
	case k.leastVariance() >= smooth*smooth:
		b.addSmooth(k)
	default:
		b.addSlanted(k)
	}
}

// addAligned adds a kernel whose axes are the grid's, and so the product of two normal integrals.
func (b *brush) addAligned(k Gaussian) {
	var col, row int
	col, b.across = cellShares(b.across, k.X, math.Sqrt(k.VarX), 0, b.Cols)
	row, b.up = cellShares(b.up, k.Y, math.Sqrt(k.VarY), b.firstRow, b.endRow)
	for j, share := range b.up {
		floats.AddScaled(b.P[(row+j)*b.Cols+col:][:len(b.across)], k.Mass*share, b.across)
	}
}

// addSmooth adds a wide kernel. Along a row, the ratio of neighbouring densities is geometric.
func (b *brush) addSmooth(k Gaussian) {
	varY := k.VarY + 1.0/12
	slope := k.Cov / varY
	varX := k.VarX + 1.0/12 - slope*k.Cov // given y
	peak, decay := k.Mass/(2*math.Pi*math.Sqrt(varX*varY)), math.Exp(-1/varX)
	firstRow, endRow := span(k.Y, Reach*math.Sqrt(k.VarY), b.firstRow, b.endRow)
	for row := firstRow; row < endRow; row++ {
		dy := float64(row) + 0.5 - k.Y
		squared, centre := dy*dy/varY, k.X+slope*dy
		from, to := span(centre, math.Sqrt(max(Reach*Reach+4-squared, 0)*varX), 0, b.Cols)
		dx := float64(from) + 0.5 - centre
		density, ratio := peak*math.Exp(-(squared+dx*dx/varX)/2), math.Exp(-(dx+0.5)/varX)
		cells := b.P[row*b.Cols:][from:to]
		for i := range cells {
			cells[i] += density
			density *= ratio
			ratio *= decay
		}
	}
}

// addSlanted adds a narrow kernel that lies askew. Each row is cut into strips so thin that, within
// one, x is all but normal; a strip gets its exact mass, and the exact mean and variance of its x.
func (b *brush) addSlanted(k Gaussian) {
	sdY, slope := math.Sqrt(k.VarY), k.Cov/k.VarY
	varX := max(k.VarX-slope*k.Cov, pinpoint) // given y
	shift := slope * sdY                      // of x, for one standard deviation of y
	thickest := max(math.Sqrt(varX), 1.0/16) / math.Abs(shift)
	firstRow, endRow := span(k.Y, Reach*sdY, b.firstRow, b.endRow)
	for row := firstRow; row < endRow; row++ {
		low, top := max((float64(row)-k.Y)/sdY, -Reach), min((float64(row+1)-k.Y)/sdY, Reach)
		if low >= top {
			continue
		}
		strips := max(math.Ceil((top-low)/thickest), 1)
		step := (top - low) / strips
		below, densityLow := normalAt(low)
		for range int(strips) {
			high := low + step
			above, densityHigh := normalAt(high)
			if share := above - below; share > 0 {
				mean := min(max((densityLow-densityHigh)/share, low), high)
				variance := min(max(1+(low*densityLow-high*densityHigh)/share-mean*mean, 0), step*step/12)
				var col int
				col, b.across = cellShares(b.across, k.X+shift*mean, math.Sqrt(varX+shift*shift*variance), 0, b.Cols)
				floats.AddScaled(b.P[row*b.Cols+col:][:len(b.across)], k.Mass*share, b.across)
			}
			low, below, densityLow = high, above, densityHigh
		}
	}
}

// cellShares returns the first of the cells, among first..end−1, that a normal distribution reaches,
// and its probability in each. It reuses scratch.
func cellShares(scratch []float64, mean, sd float64, first, end int) (int, []float64) {
	from, to := span(mean, Reach*sd, first, end)
	shares := scratch[:0]
	perCell := 1 / sd
	below := normalBelow((float64(from) - mean) * perCell)
	for edge := from + 1; edge <= to; edge++ {
		above := normalBelow((float64(edge) - mean) * perCell)
		shares, below = append(shares, max(above-below, 0)), above
	}
	return from, shares
}
