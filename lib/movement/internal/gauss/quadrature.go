package gauss

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// Nodes is the midpoint rule for an integral over time.
type Nodes struct {
	T, Width []float64
	Gap      []int // the index of the fix before each node
}

// Subdivide cuts each gap between fixes, as far as it lies between from and to, into pieces(gap)
// equal parts. A gap with no pieces is left out.
func Subdivide(times []float64, from, to float64, pieces func(gap float64) int) Nodes {
	var nodes Nodes
	for i := range len(times) - 1 {
		start, end := max(times[i], from), min(times[i+1], to)
		if start >= end {
			continue
		}
		count := pieces(times[i+1] - times[i])
		width := (end - start) / float64(count)
		for k := range count {
			t, last := start+(float64(k)+0.5)*width, len(nodes.T)-1
			if last >= 0 && t <= nodes.T[last] { // the clock cannot tell the two apart
				nodes.Width[last] += width
				continue
			}
			nodes.T, nodes.Width, nodes.Gap = append(nodes.T, t), append(nodes.Width, width), append(nodes.Gap, i)
		}
	}
	return nodes
}

// Thinned returns a rougher rule with at most so many of the nodes, chosen in proportion to their widths.
func (n Nodes) Thinned(most int) Nodes {
	if len(n.T) <= most {
		return n
	}
	var some Nodes
	ends := floats.CumSum(make([]float64, len(n.T)), n.Width)
	width := ends[len(ends)-1] / float64(most)
	for k := range most {
		_, offset := math.Modf(float64(k) * math.Phi) // keeps out of step with any schedule
		i := min(sort.SearchFloat64s(ends, (float64(k)+offset)*width), len(ends)-1)
		if last := len(some.T) - 1; last >= 0 && some.T[last] == n.T[i] {
			some.Width[last] += width
		} else {
			some.T, some.Width, some.Gap = append(some.T, n.T[i]), append(some.Width, width), append(some.Gap, n.Gap[i])
		}
	}
	return some
}

// ExpectedLength returns the mean length of a normal vector.
func ExpectedLength(x, y float64, covariance Symmetric) float64 {
	// A length is π/2 times the mean of the absolute projections on all directions, and the
	// projection of a normal vector is normal. The rule is off by π²/(12·32²) = 0.08% at worst.
	const directions = 32
	turnSin, turnCos := math.Sincos(math.Pi / directions)
	sin, cos := math.Sincos(math.Pi / directions / 2)
	var sum float64
	for range directions {
		mean := math.Abs(cos*x + sin*y)
		variance := cos*cos*covariance.XX + 2*cos*sin*covariance.XY + sin*sin*covariance.YY
		if z := mean / math.Sqrt(2*variance); z < 4 {
			mean = mean*math.Erf(z) + math.Sqrt(2*variance/math.Pi)*math.Exp(-z*z)
		}
		sum += mean
		sin, cos = sin*turnCos+cos*turnSin, cos*turnCos-sin*turnSin
	}
	return sum / directions * math.Pi / 2
}
