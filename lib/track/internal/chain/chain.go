// Package chain holds the numerics of checking and cleaning a track.
package chain

import (
	"context"
	"slices"
)

// reach is how many fixes in a row LongestChain may leave out. A jump that persists for longer
// is where the animal really was, as after a translocation.
const reach = 100

// LongestChain returns the largest set of the n fixes in which each can be reached from the one
// before. step gives the distance from fix i to a later fix j, and whether it was possible. Of
// equally large sets it returns that with the shortest path.
//
// Unlike a filter that looks at each fix's neighbours, this finds runs of bad fixes and bad fixes
// at the ends, and never blames a good fix for a bad neighbour.
func LongestChain(ctx context.Context, n int, step func(i, j int) (distance float64, possible bool)) ([]int, error) {
	type chain struct {
		size, previous int
		length         float64
	}
	better := func(a, b chain) bool { return a.size > b.size || a.size == b.size && a.length < b.length }
	ending := make([]chain, n) // the best chain that ends at each fix
	leader := make([]int, n)   // the end of the best chain so far
	for j := range n {
		if j%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		best := chain{size: 1, previous: -1}
		for i := j - 1; i >= 0 && ending[leader[i]].size+1 >= best.size; i-- {
			from, far := i, j-i > reach
			if far {
				from = leader[i]
			}
			distance, possible := step(from, j)
			if candidate := (chain{ending[from].size + 1, from, ending[from].length + distance}); (possible || far) && better(candidate, best) {
				best = candidate
			}
			if far {
				break
			}
		}
		if ending[j], leader[j] = best, j; j > 0 && !better(best, ending[leader[j-1]]) {
			leader[j] = leader[j-1]
		}
	}
	var kept []int
	for i := n - 1; i >= 0; i = ending[i].previous {
		if kept == nil {
			i = leader[i]
		}
		kept = append(kept, i)
	}
	slices.Reverse(kept)
	return fillJumps(kept, func(i, j int) bool { _, possible := step(i, j); return possible }), nil
}

// fillJumps puts back the fixes that a chain had to leave out to cross a lasting jump, if they
// follow on from one side of it.
func fillJumps(chain []int, possible func(i, j int) bool) (kept []int) {
	for k, next := range chain {
		side := []int{next}
		if k > 0 && next-chain[k-1] > reach && !possible(chain[k-1], next) {
			for i := chain[k-1] + 1; i < next; i++ {
				if possible(kept[len(kept)-1], i) {
					kept = append(kept, i)
				}
			}
			for i := next - 1; i > kept[len(kept)-1]; i-- {
				if possible(i, side[len(side)-1]) {
					side = append(side, i)
				}
			}
			slices.Reverse(side)
		}
		kept = append(kept, side...)
	}
	return kept
}
