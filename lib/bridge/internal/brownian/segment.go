package brownian

import (
	"context"
	"math"

	"spoor/lib/internal/udgrid"
)

// Segment is the bridge between two successive fixes.
type Segment struct {
	X, Y, DX, DY         float64 // the first fix, and the step to the second
	Duration             float64
	Parallel, Orthogonal float64 // motion variances, m²/s
	StartNoise, EndNoise float64
}

// Segment returns the bridge from fix i to the next. A step of length zero has no direction, so
// its two variances are averaged.
func (f Fixes) Segment(i int, parallel, orthogonal float64) Segment {
	s := Segment{
		X: f.X[i], Y: f.Y[i], DX: f.X[i+1] - f.X[i], DY: f.Y[i+1] - f.Y[i], Duration: f.T[i+1] - f.T[i],
		Parallel: parallel, Orthogonal: orthogonal, StartNoise: f.Noise[i], EndNoise: f.Noise[i+1],
	}
	if s.DX == 0 && s.DY == 0 {
		s.Parallel = (parallel + orthogonal) / 2
		s.Orthogonal = s.Parallel
	}
	return s
}

// variance is that of the position at the fraction a of the way, in a direction whose motion
// variance is given.
func (s *Segment) variance(a, motion float64) float64 {
	return s.Duration*a*(1-a)*motion + (1-a)*(1-a)*s.StartNoise + a*a*s.EndNoise
}

// varianceRange returns the least and the greatest variance between two fractions of the way.
func (s *Segment) varianceRange(from, to, motion float64) (least, greatest float64) {
	first, last := s.variance(from, motion), s.variance(to, motion)
	least, greatest = min(first, last), max(first, last)
	spread := s.Duration * motion
	if turn := (spread/2 - s.StartNoise) / (spread - s.StartNoise - s.EndNoise); turn > from && turn < to {
		v := s.variance(turn, motion)
		return min(least, v), max(greatest, v)
	}
	return least, greatest
}

// heading returns the unit vector along the step, and the step's length.
func (s *Segment) heading() (ux, uy, length float64) {
	if length = math.Sqrt(s.DX*s.DX + s.DY*s.DY); length == 0 {
		return 1, 0, 0
	}
	return s.DX / length, s.DY / length, length
}

// Width returns the bridge's greatest standard deviation across its step.
func (s *Segment) Width() float64 {
	_, greatest := s.varianceRange(0, 1, s.Orthogonal)
	return math.Sqrt(greatest)
}

// Extent returns a rectangle that holds all but a negligible part of the bridges.
func Extent(segments []Segment) udgrid.Extent {
	extent := udgrid.NoExtent()
	for i := range segments {
		s := &segments[i]
		ux, uy, _ := s.heading()
		_, vx := s.varianceRange(0, 1, ux*ux*s.Parallel+uy*uy*s.Orthogonal)
		_, vy := s.varianceRange(0, 1, uy*uy*s.Parallel+ux*ux*s.Orthogonal)
		extent = extent.Cover(udgrid.Gaussian{X: s.X, Y: s.Y, VarX: vx, VarY: vy})
		extent = extent.Cover(udgrid.Gaussian{X: s.X + s.DX, Y: s.Y + s.DY, VarX: vx, VarY: vy})
	}
	return extent
}

// Paint returns the seconds that the bridges are expected to spend in each cell of a grid.
func Paint(ctx context.Context, grid udgrid.Mask, segments []Segment) (udgrid.Surface, error) {
	// Detail finer than this, a part of a cell, does not show.
	blur := grid.Cell * grid.Cell / 48
	var nodes []instant
	return grid.Paint(ctx, "Distribution of use", len(segments), func(i int, kernels []udgrid.Gaussian) []udgrid.Gaussian {
		s := &segments[i]
		nodes = s.instants(nodes[:0], 0, 1, blur)
		for _, node := range nodes {
			a := node.fraction
			kernels = append(kernels, udgrid.Oriented(s.X+a*s.DX, s.Y+a*s.DY, s.DX, s.DY,
				s.variance(a, s.Parallel), s.variance(a, s.Orthogonal), node.seconds))
		}
		return kernels
	})
}

// instant is a node of the integral over a bridge's time.
type instant struct{ fraction, seconds float64 }

// instants appends the nodes that integrate the bridge between two fractions of the way, as it
// looks through a blur of the given variance.
//
// A fixed time step, as in the paper, wastes nodes in long gaps and leaves beads along fast steps.
// Here a panel is halved until the mean moves little within it, against the bridge's own spread,
// and the variances change little. Each then gets the three-point Gauss–Legendre rule.
func (s *Segment) instants(nodes []instant, from, to, blur float64) []instant {
	const (
		maxShift    = 2.0 // standard deviations
		maxRatio    = 3.0 // of variances
		minFraction = 1e-5
	)
	width, middle := to-from, (from+to)/2
	leastAlong, greatestAlong := s.varianceRange(from, to, s.Parallel)
	leastAcross, greatestAcross := s.varianceRange(from, to, s.Orthogonal)
	smooth := (s.DX*s.DX+s.DY*s.DY)*width*width <= maxShift*maxShift*(leastAlong+blur) &&
		greatestAlong+blur <= maxRatio*(leastAlong+blur) && greatestAcross+blur <= maxRatio*(leastAcross+blur)
	// The whole is always halved: its variance rises and falls, which three nodes cannot follow.
	if width > minFraction && (!smooth || width == 1) {
		return s.instants(s.instants(nodes, from, middle, blur), middle, to, blur)
	}
	offset, seconds := math.Sqrt(0.15)*width, s.Duration*width/18
	return append(nodes, instant{middle - offset, 5 * seconds}, instant{middle, 8 * seconds}, instant{middle + offset, 5 * seconds})
}
