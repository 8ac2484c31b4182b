package udgrid

import (
	"container/heap"
	"context"
	"math"
)

// Pile is a mass at a point.
type Pile struct{ X, Y, Mass float64 }

// EarthMovers returns the least mean distance over which mass has to move to cancel a difference of
// two distributions, and the mass that moves. The cells in surplus, and those in deficit, are each
// merged into at most the given number of piles; bound is the most by which that changes the result.
func EarthMovers(ctx context.Context, difference Surface, piles int) (distance, moved, bound float64, err error) {
	var surplus, deficit []Pile
	var lacking float64
	for i, p := range difference.P {
		x, y := difference.Centre(i%difference.Cols, i/difference.Cols)
		if p > 0 {
			surplus, moved = append(surplus, Pile{x, y, p}), moved+p
		} else if p < 0 {
			deficit, lacking = append(deficit, Pile{x, y, -p}), lacking-p
		}
	}
	if moved = min(moved, lacking); moved < 1e-13 { // rounding
		return 0, 0, 0, ctx.Err()
	}
	surplus, surplusBound := mergePiles(ctx, surplus, piles)
	deficit, deficitBound := mergePiles(ctx, deficit, piles)
	mean, err := Transport(ctx, surplus, deficit)
	return moved * mean, moved, surplusBound + deficitBound, err
}

// cluster is piles that are to be merged.
type cluster struct {
	piles   []Pile
	moments Gaussian
	effort  float64 // of moving them all to their centre
}

func newCluster(piles []Pile) cluster {
	c := cluster{piles: piles}
	for _, p := range piles {
		c.moments.absorb(p.X, p.Y, p.Mass)
	}
	for _, p := range piles {
		c.effort += p.Mass * p.distanceTo(Pile{X: c.moments.X, Y: c.moments.Y})
	}
	return c
}

func (p Pile) distanceTo(q Pile) float64 { return math.Sqrt((p.X-q.X)*(p.X-q.X) + (p.Y-q.Y)*(p.Y-q.Y)) }

// split parts the piles, in place, at their centre along the axis on which they spread most, and
// returns how many come first.
func (c cluster) split() int {
	first := 0
	for i, p := range c.piles {
		if c.moments.VarX >= c.moments.VarY && p.X < c.moments.X || c.moments.VarX < c.moments.VarY && p.Y < c.moments.Y {
			c.piles[i], c.piles[first] = c.piles[first], p
			first++
		}
	}
	return first
}

// clusters is a heap, the greatest effort first.
type clusters []cluster

func (h clusters) Len() int           { return len(h) }
func (h clusters) Less(i, j int) bool { return h[i].effort > h[j].effort }
func (h clusters) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *clusters) Push(c any)        { *h = append(*h, c.(cluster)) }

func (h *clusters) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// mergePiles returns at most so many piles, and the effort of moving the given ones to them.
func mergePiles(ctx context.Context, piles []Pile, most int) (merged []Pile, effort float64) {
	if len(piles) <= most {
		return piles, 0
	}
	keep := func(c cluster) {
		merged, effort = append(merged, Pile{c.moments.X, c.moments.Y, c.moments.Mass}), effort+c.effort
	}
	open := clusters{newCluster(piles)}
	for len(open) > 0 && len(open)+len(merged) < most && ctx.Err() == nil {
		c := heap.Pop(&open).(cluster)
		if first := c.split(); first == 0 || first == len(c.piles) {
			keep(c)
		} else {
			heap.Push(&open, newCluster(c.piles[:first]))
			heap.Push(&open, newCluster(c.piles[first:]))
		}
	}
	for _, c := range open {
		keep(c)
	}
	return merged, effort
}
