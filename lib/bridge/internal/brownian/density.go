package brownian

import (
	"context"
	"math"
)

// LogDensity returns the logarithm of the density at a point, per m², of the time spent on the
// bridges. It needs no grid, and stays finite far from all of them.
func LogDensity(ctx context.Context, segments []Segment, x, y float64) (float64, error) {
	nearest, leastDistance, total := 0, math.Inf(1), 0.0
	for i := range segments {
		total += segments[i].Duration
		if distance := segments[i].leastDistance(x, y); distance < leastDistance {
			nearest, leastDistance = i, distance
		}
	}
	sum := logSum{exponent: math.Inf(1)}
	nodes := segments[nearest].addDensity(&sum, x, y, nil)
	for i := range segments {
		if i != nearest && segments[i].leastDistance(x, y)/2 < sum.exponent+negligible {
			if err := ctx.Err(); err != nil {
				return 0, err
			}
			nodes = segments[i].addDensity(&sum, x, y, nodes[:0])
		}
	}
	return math.Log(sum.scaled/total) - sum.exponent, nil
}

// pointBlur keeps the density finite on a bridge that has no spread: a sd of a thousandth of the step.
func (s *Segment) pointBlur() float64 { return 1e-6 * (s.DX*s.DX + s.DY*s.DY) }

// leastDistance bounds from below the squared Mahalanobis distance of a point from the bridge.
func (s *Segment) leastDistance(x, y float64) float64 {
	ux, uy, length := s.heading()
	along, across := (x-s.X)*ux+(y-s.Y)*uy, (x-s.X)*uy-(y-s.Y)*ux
	beyond := max(0, -along, along-length)
	noise := max(s.StartNoise, s.EndNoise) + s.pointBlur()
	return beyond*beyond/(s.Duration*s.Parallel/4+noise) + across*across/(s.Duration*s.Orthogonal/4+noise)
}

// addDensity adds the bridge's density at a point, times its duration. It returns its scratch space.
func (s *Segment) addDensity(sum *logSum, x, y float64, nodes []instant) []instant {
	ux, uy, length := s.heading()
	along, across := (x-s.X)*ux+(y-s.Y)*uy, (x-s.X)*uy-(y-s.Y)*ux
	blur := s.pointBlur()
	nodes = s.instants(nodes, 0, 1, blur)
	for _, node := range nodes {
		vp, vo := s.variance(node.fraction, s.Parallel)+blur, s.variance(node.fraction, s.Orthogonal)+blur
		ahead := along - node.fraction*length
		sum.add(node.seconds/(2*math.Pi*math.Sqrt(vp*vo)), (ahead*ahead/vp+across*across/vo)/2)
	}
	return nodes
}

// logSum is a sum of terms factor·exp(−exponent). Against underflow it is held as
// scaled·exp(−exponent), with the least exponent so far.
type logSum struct{ scaled, exponent float64 }

// negligible is how far an exponent must lie above the least for its term to add nothing.
const negligible = 20

func (s *logSum) add(factor, exponent float64) {
	if excess := exponent - s.exponent; excess < 0 {
		*s = logSum{s.scaled*math.Exp(excess) + factor, exponent}
	} else if excess < negligible {
		s.scaled += factor * math.Exp(-excess)
	}
}
