// Package lattice gives evenly spread step lengths and turns, over which step selection integrates.
package lattice

import (
	"math"

	"spoor/lib/internal/work"
)

// nodes is the number of lengths, and of turns, that points are taken from.
const nodes = 1 << 14

// tempering is the power of a density to which the density of points is proportional. Below 1 it
// puts more points in the tails, so that one lattice serves all models near the first guess.
const tempering = 0.65

// Length is a step length, with the logarithm of the width that it stands for in log length.
type Length struct{ Metres, Log, LogWidth float64 }

// Turn is an angle, with the logarithm of the width that it stands for.
type Turn struct{ Angle, Cos, Sin, LogWidth float64 }

// Lattice is the nodes of a midpoint rule in log length and in turn.
type Lattice struct {
	lengths [nodes]Length
	turns   [nodes]Turn
}

// New returns a lattice for steps whose log length has about the given log density, with its mode at
// `mode`, and whose turns are about von Mises with kappa. It also covers the log lengths from low to high.
func New(logDensity func(z float64) float64, mode, low, high, kappa float64) *Lattice {
	l, top := new(Lattice), logDensity(mode)
	bound := func(reach float64) float64 {
		for logDensity(mode+reach) > top-22 && math.Abs(reach) < 200 {
			reach *= 1.1
		}
		return mode + reach
	}
	left, right := bound(-1e-3), bound(1e-3)
	low, high = low-(right-mode)/3, high+(right-mode)/3
	divide(min(left, low), max(right, high), low, high,
		// Long steps cross more cells of a raster, and so need more points.
		func(z float64) float64 {
			return math.Exp(tempering*(logDensity(z)-top)) * math.Sqrt(0.3+math.Exp(min(z-mode, 3)))
		},
		func(i int, z, width float64) { l.lengths[i] = Length{math.Exp(z), z, math.Log(width)} })
	divide(-math.Pi, math.Pi, -math.Pi, math.Pi,
		func(a float64) float64 { return math.Exp(tempering * (kappa*math.Cos(a) - math.Abs(kappa))) },
		func(i int, a, width float64) {
			sin, cos := math.Sincos(a)
			l.turns[i] = Turn{a, cos, sin, math.Log(width)}
		})
	return l
}

// divide cuts an interval into cells of equal mass under a density, and visits their centres. A twentieth of the
// mass is spread evenly from low to high.
func divide(from, to, low, high float64, density func(float64) float64, visit func(i int, centre, width float64)) {
	const pieces, even = 2048, 0.05
	var mass [pieces]float64
	width, total := (to-from)/pieces, 0.0
	for k := range mass {
		mass[k] = density(from + (float64(k)+0.5)*width)
		total += mass[k]
	}
	for k := range mass {
		start := from + float64(k)*width
		mass[k] = (1-even)*mass[k]/total + even*max(0, min(high, start+width)-max(low, start))/(high-low)
	}
	k, below, left := 0, 0.0, from
	for i := range nodes {
		level, right := float64(i+1)/nodes, to
		for ; k < pieces-1 && below+mass[k] < level; k++ {
			below += mass[k]
		}
		if i < nodes-1 {
			right = from + width*(float64(k)+(level-below)/mass[k])
		}
		visit(i, (left+right)/2, right-left)
		left = right
	}
}

// Set is n points, evenly spaced in the rank of length and by the golden ratio in the rank of turn.
type Set struct {
	*Lattice
	first, stride float64
	turn          uint64
	// LogWeight and a point's two LogWidths add up to the logarithm of its weight in the integral.
	LogWeight float64
}

// Set returns n points with a shift that depends only on the key. Over all keys, the rule is unbiased.
func (l *Lattice) Set(n int, key uint64) Set {
	bits, stride := work.Scramble(key+0x2545f4914f6cdd1d), nodes/float64(n)
	return Set{l, stride * float64(bits&(1<<32-1)) / (1 << 32), stride, bits, math.Log(nodes * stride)}
}

// Point returns the i-th point.
func (s *Set) Point(i int) (*Length, *Turn) {
	const golden = 0x9e3779b97f4a7c15
	return &s.lengths[int(s.first+float64(i)*s.stride)%nodes], &s.turns[(s.turn+uint64(i)*golden)>>50]
}
