package udgrid

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/work"
)

// The search for weights takes at most mostSteps, and ends when stallSteps of them have gained less
// than a share stallGain of what is left.
const (
	mostSteps  = 400
	stallSteps = 10
	stallGain  = 2e-4
)

// optimalWeights returns the weights, not negative and summing to 1, that minimise
// Σᵢⱼ wᵢwⱼ·closeness(cᵢⱼ, h2). Fixes so close in time as to be all but the same get equal weights.
func optimalWeights(ctx context.Context, table lagTable, times, start []float64, h2 float64) ([]float64, error) {
	ends, groupTimes, groupWeights := groupFixes(times, start, table.sameWithin(h2))
	form := newQuadraticForm(table.knots(h2, 5e-3), groupTimes, h2)
	groupWeights, err := form.minimise(ctx, groupWeights)
	if err != nil {
		return nil, err
	}
	weights := make([]float64, 0, len(times))
	for g, end := range ends {
		for each := groupWeights[g] / float64(end-len(weights)); len(weights) < end; {
			weights = append(weights, each)
		}
	}
	return weights, nil
}

// sameWithin returns the lag up to which closeness has lost under 3% of its way down.
func (t lagTable) sameWithin(h2 float64) float64 {
	least := 0.97*closeness(1, h2) + 0.03*closeness(slices.Min(t.correlation), h2)
	k := 0
	for k+1 < len(t.lag) && closeness(t.correlation[k+1], h2) >= least {
		k++
	}
	return t.lag[k]
}

// groupFixes merges runs of fixes that span at most width. It returns where each ends, its mean time
// and its total weight.
func groupFixes(times, weights []float64, width float64) (ends []int, groupTimes, groupWeights []float64) {
	for first, end := 0, 0; first < len(times); first = end {
		var offset float64
		for end = first; end < len(times) && times[end]-times[first] <= width; end++ {
			offset += times[end] - times[first]
		}
		ends = append(ends, end)
		groupTimes = append(groupTimes, times[first]-times[0]+offset/float64(end-first))
		groupWeights = append(groupWeights, floats.Sum(weights[first:end]))
	}
	return ends, groupTimes, groupWeights
}

// quadraticForm is the matrix of closeness between fixes, less the least closeness, so that no entry
// is negative. It is never stored.
type quadraticForm struct {
	knots, coefficient []float64
	constant           float64
	times              [2][]float64 // forwards, and mirrored
	sums               [2][]float64 // scratch
	mirrored           []float64    // scratch
}

func newQuadraticForm(knots lagTable, times []float64, h2 float64) *quadraticForm {
	least := closeness(slices.Min(knots.correlation), h2)
	q := &quadraticForm{knots: knots.lag, mirrored: make([]float64, len(times))}
	q.coefficient, q.constant = knots.ramps(func(c float64) float64 { return closeness(c, h2) - least })
	q.times = [2][]float64{times, floats.ScaleTo(make([]float64, len(times)), -1, times)}
	slices.Reverse(q.times[1])
	q.sums = [2][]float64{make([]float64, len(times)), make([]float64, len(times))}
	return q
}

// multiply sets product to the matrix times w.
func (q *quadraticForm) multiply(ctx context.Context, product, w []float64) error {
	copy(q.mirrored, w)
	slices.Reverse(q.mirrored)
	err := work.For(ctx, 2, func(_, side int) error {
		clear(q.sums[side])
		for k := 1; k < len(q.knots) && ctx.Err() == nil; k++ {
			addRamp(q.sums[side], q.times[side], [2][]float64{w, q.mirrored}[side], q.knots[k], q.coefficient[k])
		}
		return nil
	})
	diagonal, common := floats.Dot(q.coefficient, q.knots), q.constant*floats.Sum(w)
	for i := range product {
		product[i] = q.sums[0][i] + q.sums[1][len(w)-1-i] + diagonal*w[i] + common
	}
	return err
}

// minimise finds the least wᵀQw over weights by accelerated projected gradients (Beck and Teboulle
// 2009), with the momentum dropped whenever a step loses. Q is bounded by the diagonal of its row
// sums, which gives each fix a safe step of its own, however uneven the sampling.
func (q *quadraticForm) minimise(ctx context.Context, w []float64) ([]float64, error) {
	ctx, progress := work.Start(ctx, "Optimising the weights", mostSteps)
	defer progress.End()
	n := len(w)
	stepSize, product := make([]float64, n), make([]float64, n)
	if err := q.multiply(ctx, stepSize, slices.Repeat([]float64{1}, n)); err != nil {
		return nil, err
	}
	if n == 1 || !(slices.Min(stepSize) > 0) { // all weights are as good as each other
		return w, nil
	}
	for i, rowSum := range stepSize {
		stepSize[i] = 1 / rowSum
	}
	if err := q.multiply(ctx, product, w); err != nil {
		return nil, err
	}
	next, nextProduct := slices.Clone(w), slices.Clone(product) // between steps, the last ones
	value, checked, run := floats.Dot(w, product), math.Inf(1), 0.0
	for step := range mostSteps {
		if step%stallSteps == 0 {
			if checked-value < stallGain*value {
				break
			}
			checked = value
		}
		momentum := run / (run + 3)
		for i := range next {
			next[i] = w[i] + momentum*(w[i]-next[i]) - stepSize[i]*(product[i]+momentum*(product[i]-nextProduct[i]))
		}
		projectOnSimplex(next, stepSize)
		if err := q.multiply(ctx, nextProduct, next); err != nil {
			return nil, err
		}
		if nextValue := floats.Dot(next, nextProduct); nextValue < value {
			w, next, product, nextProduct = next, w, nextProduct, product
			value, run = nextValue, run+1
		} else {
			run = 0
		}
		progress.Add(1)
	}
	return w, nil
}

// projectOnSimplex moves x along step, and stops each element at 0, until x sums to 1 (Michelot 1986).
func projectOnSimplex(x, step []float64) {
	shift := (1 - floats.Sum(x)) / floats.Sum(step)
	for {
		var sum, steps float64
		for i := range x {
			if x[i]+shift*step[i] > 0 {
				sum, steps = sum+x[i], steps+step[i]
			}
		}
		lower := (1 - sum) / steps
		if !(lower < shift) {
			break
		}
		shift = lower
	}
	for i := range x {
		x[i] = max(x[i]+shift*step[i], 0)
	}
}
