package udgrid

import (
	"math"
	"sync"
)

// The normal distribution function is tabulated as cubics, good to 1e-10, over ±tableEnd. Painting
// kernels is little else than evaluating it, and the table is five times as fast as math.Erfc.
const (
	tableEnd   = 8
	tableSteps = 64 // to a standard deviation
)

var normalTable [2 * tableEnd * tableSteps][4]float64

// prepareNormal fills the table. Painting calls it first.
var prepareNormal = sync.OnceFunc(func() {
	at := func(i int) (value, slope float64) {
		z := float64(i)/tableSteps - tableEnd
		return math.Erfc(-z/math.Sqrt2) / 2, math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) / tableSteps
	}
	for i := range normalTable {
		a, slopeA := at(i)
		b, slopeB := at(i + 1)
		normalTable[i] = [4]float64{a, slopeA, 3*(b-a) - 2*slopeA - slopeB, 2*(a-b) + slopeA + slopeB}
	}
})

// normalBelow returns the probability that a standard normal variable is below z.
func normalBelow(z float64) float64 {
	position := (z + tableEnd) * tableSteps
	if !(position > 0) {
		return 0
	}
	if position >= float64(len(normalTable)) {
		return 1
	}
	i := int(position)
	c, u := &normalTable[i], position-float64(i)
	return c[0] + u*(c[1]+u*(c[2]+u*c[3]))
}

// normalAt returns normalBelow(z) and the density at z, which lies within ±Reach.
func normalAt(z float64) (below, density float64) {
	position := (z + tableEnd) * tableSteps
	i := int(position)
	c, u := &normalTable[i], position-float64(i)
	return c[0] + u*(c[1]+u*(c[2]+u*c[3])), (c[1] + u*(2*c[2]+3*u*c[3])) * tableSteps
}
