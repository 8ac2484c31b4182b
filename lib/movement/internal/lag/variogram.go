// Package lag estimates how a track's positions depend on one another across time, with no model:
// the variogram and the periodogram.
package lag

import (
	"context"
	"math"
	"slices"
	"sort"

	"spoor/lib/internal/work"
)

const (
	// maxLags bounds the lags that are summed pair by pair, and again those that come from the FFT.
	maxLags = 1 << 20
	// Up to allPairs, which 10,000 fixes have, every pair is summed. Past that, only those of the
	// shortest lags are: pairsPerFix of them for each fix.
	allPairs, pairsPerFix = 50e6, 64
	// pairChunks is how many partial sums the pairs are split into. It is fixed, so that rounding
	// does not depend on the number of cores.
	pairChunks = 16
)

// Series is a track: times that increase, and positions.
type Series struct{ T, X, Y []float64 }

// Intervals returns the times between successive fixes, in increasing order.
func (s Series) Intervals() []float64 {
	intervals := make([]float64, len(s.T)-1)
	for i := range intervals {
		intervals[i] = s.T[i+1] - s.T[i]
	}
	slices.Sort(intervals)
	return intervals
}

func (s Series) duration() float64 { return s.T[len(s.T)-1] - s.T[0] }

// Point is a variogram at one lag.
type Point struct {
	Steps        int     // the lag, in steps
	Semivariance float64 // per axis
	DOF          float64 // of its chi-squared distribution, from both axes
}

// pairSum gathers the pairs of fixes at one lag.
type pairSum struct{ weight, squares float64 }

// Variogram is the interval-weighted estimator of Fleming et al. (2014, Am. Nat.), at the multiples
// of step up to maxLag that have any pairs.
//
// A pair of fixes is shared between the two nearest lags in proportion to its nearness, and weighs
// the product of the fixes' weights.
func (s Series) Variogram(ctx context.Context, intervals []float64, step, maxLag float64) ([]Point, error) {
	return s.variogram(ctx, intervals, step, maxLag, allPairs)
}

func (s Series) variogram(ctx context.Context, intervals []float64, step, maxLag float64, budget int) ([]Point, error) {
	ctx, task := work.Start(ctx, "Variogram", pairChunks+3*stepsPerTransform)
	defer task.End()
	last := int(min(math.Floor(maxLag/step+1e-9), math.Ceil(s.duration()/step)))
	weights := s.fixWeights(step)
	exact := s.affordableLags(step, min(last, maxLags), budget)
	freedom := freedom{intervals: intervals, step: step}

	points := []Point{{}}
	for _, w := range weights {
		points[0].DOF += 2 * w * w
	}
	add := func(steps int, sum pairSum) {
		if sum.weight > 0 {
			points = append(points, Point{steps, max(0, sum.squares) / (4 * sum.weight), freedom.at(steps, sum.weight)})
		}
	}
	if exact > 0 {
		sums, err := s.sumPairs(ctx, weights, step, exact, task)
		if err != nil {
			return nil, err
		}
		points[0].DOF += 2 * sums[0].weight
		for steps := 1; steps <= exact; steps++ {
			add(steps, sums[steps])
		}
	}
	if exact < last {
		sums, stride, err := s.sumOnGrid(ctx, weights, step, last, task)
		if err != nil {
			return nil, err
		}
		points = slices.Grow(points, len(sums))
		for k := exact/stride + 1; k < len(sums); k++ {
			add(k*stride, sums[k])
		}
	}
	return points, nil
}

// Pool merges two variograms of one step, weighting them by their degrees of freedom.
func Pool(a, b []Point) []Point {
	pooled := make([]Point, 0, max(len(a), len(b)))
	for len(a) > 0 && len(b) > 0 {
		switch p, q := a[0], b[0]; {
		case p.Steps < q.Steps:
			pooled, a = append(pooled, p), a[1:]
		case p.Steps > q.Steps:
			pooled, b = append(pooled, q), b[1:]
		default:
			dof := p.DOF + q.DOF
			pooled = append(pooled, Point{p.Steps, (p.DOF*p.Semivariance + q.DOF*q.Semivariance) / dof, dof})
			a, b = a[1:], b[1:]
		}
	}
	return append(append(pooled, a...), b...)
}

// fixWeights gives each fix the share of a step that it stands for, so that a burst of fixes
// counts no more than the time that it covers.
func (s Series) fixWeights(step float64) []float64 {
	weights := make([]float64, len(s.T))
	before := 1.0
	for i := range weights {
		after := 1.0
		if i+1 < len(s.T) {
			after = min(1, (s.T[i+1]-s.T[i])/step)
		}
		weights[i], before = (before+after)/2, after
	}
	return weights
}

// affordableLags returns last if those lags are within a budget of pairs, and otherwise how many
// lags hold pairsPerFix.
func (s Series) affordableLags(step float64, last, budget int) int {
	affordable := func(lags, budget int) bool {
		pairs, j := 0, 0
		for i, t := range s.T {
			for j < len(s.T) && s.T[j]-t < float64(lags+1)*step {
				j++
			}
			if pairs += j - i - 1; pairs > budget {
				return false
			}
		}
		return true
	}
	if affordable(last, max(budget, pairsPerFix*len(s.T))) {
		return last
	}
	return sort.Search(last, func(lags int) bool { return !affordable(lags+1, pairsPerFix*len(s.T)) })
}

// sumPairs returns the sums at 0 to last steps.
func (s Series) sumPairs(ctx context.Context, weights []float64, step float64, last int, task *work.Task) ([]pairSum, error) {
	// With very many lags, the partial sums would cost more than the pairs.
	chunks := max(1, min(pairChunks, maxLags/last))
	const run = 64 // fixes; chunks take runs in turn, since early fixes have the most pairs
	partial := make([][]pairSum, chunks)
	err := work.For(ctx, chunks, func(_, chunk int) error {
		partial[chunk] = make([]pairSum, last+2)
		for from := chunk * run; from < len(s.T) && ctx.Err() == nil; from += chunks * run {
			for i := from; i < min(from+run, len(s.T)); i++ {
				s.addPairsOf(i, weights, step, partial[chunk])
			}
		}
		task.Add(int64(pairChunks / chunks))
		return nil
	})
	if err != nil {
		return nil, err
	}
	sums := partial[0]
	for _, part := range partial[1:] {
		for k, sum := range part {
			sums[k].weight += sum.weight
			sums[k].squares += sum.squares
		}
	}
	return sums[:last+1], nil
}

// addPairsOf adds the pairs of fix i with later fixes, as far as sums reaches.
func (s Series) addPairsOf(i int, weights []float64, step float64, sums []pairSum) {
	// Unix times hold about 0.2 µs, so at 10 Hz rounding alone gives a neighbouring lag this share.
	const rounding = 5e-6
	ts := s.T[i:]
	xs, ys, ws := s.X[i:][:len(ts)], s.Y[i:][:len(ts)], weights[i:][:len(ts)]
	end := float64(len(sums) - 1)
	for j := 1; j < len(ts); j++ {
		steps := (ts[j] - ts[0]) / step
		if steps >= end {
			return
		}
		k := int(steps)
		dx, dy := xs[j]-xs[0], ys[j]-ys[0]
		square, weight, fraction := dx*dx+dy*dy, ws[0]*ws[j], steps-float64(k)
		if fraction < 1-rounding {
			sums[k].weight += weight * (1 - fraction)
			sums[k].squares += weight * (1 - fraction) * square
		}
		if fraction > rounding {
			sums[k+1].weight += weight * fraction
			sums[k+1].squares += weight * fraction * square
		}
	}
}

// freedom counts degrees of freedom at lags that are asked for in increasing order. Overlapping
// pairs are not independent, so a lag has at most as many as it fits into the time that is sampled
// at least that finely.
type freedom struct {
	intervals []float64 // those longer than the last lag, in order
	sampled   float64   // the sum of the others
	step      float64
}

func (f *freedom) at(steps int, weight float64) float64 {
	const axes = 2
	lag := float64(steps) * f.step
	for len(f.intervals) > 0 && f.intervals[0] <= lag {
		f.sampled += f.intervals[0]
		f.intervals = f.intervals[1:]
	}
	if f.sampled == 0 { // only successive fixes, a little further apart, reach this lag: none overlap
		return axes * weight
	}
	return axes * min(weight, f.sampled/lag)
}
