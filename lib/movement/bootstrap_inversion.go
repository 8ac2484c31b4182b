package movement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/result"
)

// With fewer replicates than this, no replicate lies at the 2.5% point.
const fewestReplicates, mostReplicates = 39, 100_000

func checkReplicates(n int) error {
	if n != 0 && (n < fewestReplicates || n > mostReplicates) {
		return fault.Errorf(fault.ErrBadOption, "the option Replicates is %d; give %d to %s, or 0 for the default", n, fewestReplicates, words.Count(mostReplicates))
	}
	return nil
}

// bootstrap simulates a fit's data again and again, and measures each replicate.
type bootstrap struct {
	fit        *Fitted
	problem    *gauss.Problem        // the schedule to simulate
	means      [][]gauss.Coefficient // nil if they do not matter
	replicates int
	seed       uint64
	// measure returns the statistics of a replicate that was drawn at x. It runs on all cores.
	measure func(ctx context.Context, worker int, replicate *gauss.Problem, x gauss.Point) ([]float64, error)
}

// simulate returns the statistics of each replicate drawn at x. Every call uses the same random
// numbers. A few replicates may fail, and are left out.
func (b bootstrap) simulate(ctx context.Context, x gauss.Point) ([][]float64, error) {
	ctx, task := work.Start(ctx, "Bootstrap", int64(b.replicates))
	defer task.End()
	// Each track gets its own random numbers, so that the noise averages out over the animals of a study.
	first := b.fit.Tracks[0]
	seed := work.Scramble(b.seed) ^ math.Float64bits(math.Round(first.X[first.Len()-1]-first.X[0]))
	size := b.problem.Model.Batch(b.problem.Fixes())
	batches := (b.replicates + size - 1) / size
	replicators := make([]*gauss.Replicator, work.Workers(batches))
	statistics, failures := make([][]float64, b.replicates), make([]error, b.replicates)
	err := work.ForUnless(ctx, b.fit.serial(), batches, func(worker, batch int) (err error) {
		if replicators[worker] == nil {
			if replicators[worker], err = gauss.NewReplicator(b.problem); err != nil {
				return err
			}
		}
		drawn, err := replicators[worker].Draw(ctx, x, b.means, min(size, b.replicates-batch*size), work.Rand(seed, uint64(batch)))
		for i, replicate := range drawn {
			statistics[batch*size+i], failures[batch*size+i] = b.measure(ctx, worker, replicate, x)
			task.Add(1)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	statistics = slices.DeleteFunc(statistics, func(s []float64) bool { return s == nil || slices.ContainsFunc(s, math.IsNaN) })
	if failed := b.replicates - len(statistics); failed*20 > b.replicates {
		return nil, fmt.Errorf("%d of %d simulated tracks gave no estimate (%w), so the bootstrap cannot be trusted; use the fit's own interval",
			failed, b.replicates, cmp.Or(cmp.Or(failures...), errors.New("it was not a number")))
	}
	return statistics, nil
}

// tails returns the 2.5% and 97.5% points of a sample. A further draw falls beyond each with just that probability.
func tails(sample []float64) (low, high float64) {
	sorted := slices.Sorted(slices.Values(sample))
	last := len(sorted) - 1
	rank := max(0.025*float64(last+2)-1, 0)
	k, part := int(rank+1e-9), rank-math.Floor(rank+1e-9)
	between := func(outer, inner float64) float64 {
		if math.IsInf(outer, 0) {
			return outer
		}
		return outer + part*(inner-outer)
	}
	return between(sorted[k], sorted[k+1]), between(sorted[last-k], sorted[last-k-1])
}

// statistic returns one statistic of every replicate.
func statistic(replicates [][]float64, j int) []float64 {
	values := make([]float64, len(replicates))
	for i, replicate := range replicates {
		values[i] = replicate[j]
	}
	return values
}

// trial is a value that one coordinate might truly have, with the tails of each statistic under it.
type trial struct {
	value     float64
	low, high []float64
}

// trialSteps are the distances of the trials from the estimate, in standard errors.
var trialSteps = []float64{2.2, 4.5, 8, 13}

// widestStep keeps the trials of a logarithm close enough to interpolate between them.
const widestStep = 0.4

// inversion is a search for the values of one coordinate under which the observed statistics would
// not be unusual (Carpenter 1999). Each statistic estimates that coordinate. Under each trial value,
// the other parameters are those that fit the real data best.
type inversion struct {
	index    int
	step     float64 // about a standard error
	above    float64 // how far above the estimate to search
	observed []float64
}

// invert returns the trials in ascending order. central holds the replicates at the estimates themselves.
func (b bootstrap) invert(ctx context.Context, data fitData, in inversion, central [][]float64) ([]trial, error) {
	estimate := b.fit.estimate
	trialOf := func(x gauss.Point, replicates [][]float64) trial {
		t := trial{value: x[in.index]}
		for j := range in.observed {
			low, high := tails(statistic(replicates, j))
			t.low, t.high = append(t.low, low), append(t.high, high)
		}
		return t
	}
	profiler, err := gauss.NewProfiler(ctx, data.Problem, estimate)
	if err != nil {
		return nil, err
	}
	middle := trialOf(estimate.X, central)
	trials := []trial{middle}
	for _, limit := range []float64{math.Inf(-1), in.above} {
		last := middle
		for _, steps := range trialSteps {
			if last.rejects(in.observed, limit) {
				break
			}
			distance := min(steps*in.step, math.Abs(limit))
			x, err := profiler.Likeliest(ctx, in.index, middle.value+math.Copysign(distance, limit))
			if err != nil {
				return nil, err
			}
			replicates, err := b.simulate(ctx, x)
			if err != nil {
				return nil, err
			}
			last = trialOf(x, replicates)
			if trials = append(trials, last); distance == math.Abs(limit) {
				break
			}
		}
	}
	slices.SortFunc(trials, func(a, b trial) int { return cmp.Compare(a.value, b.value) })
	return trials, nil
}

// rejects reports whether the trial's value is too low (side < 0) or too high for every statistic.
func (t trial) rejects(observed []float64, side float64) bool {
	for j, z := range observed {
		if side < 0 && t.high[j] >= z || side > 0 && t.low[j] <= z {
			return false
		}
	}
	return true
}

// crossing returns the value at which a tail of a statistic equals the observed one. If that lies
// beyond the trials, it supposes that the tail moves in step with the value, and reports false.
func crossing(trials []trial, tail func(trial) float64, observed float64) (value float64, found bool) {
	k := slices.IndexFunc(trials, func(t trial) bool { return tail(t) > observed })
	if k <= 0 {
		end := trials[(k+len(trials))%len(trials)]
		return end.value + observed - tail(end), false
	}
	before, after := trials[k-1], trials[k]
	share := (observed - tail(before)) / (tail(after) - tail(before))
	if math.IsNaN(share) { // an infinite tail
		share = 1
	}
	return before.value + share*(after.value-before.value), true
}

func (b bootstrap) inversionMethods(m result.Methods, what string) result.Methods {
	return m.FollowedBy(fmt.Sprintf("%s by a parametric bootstrap, with %s tracks simulated from the fit on the real schedule. "+
		"The 95%% interval was found by test inversion (Carpenter 1999), with as many simulations at each trial value.", what, words.Count(b.replicates)),
		"Carpenter, J. (1999). Test inversion bootstrap confidence intervals. Journal of the Royal Statistical Society B 61: 159–172.").WithSeed(b.seed)
}
