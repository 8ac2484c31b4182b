package langevin

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/habitat/internal/euler"
	"spoor/lib/internal/work"
)

const (
	// blocks is how many parts the steps are split into. Each is summed by itself and the sums are
	// added in order, so the result does not depend on the number of cores.
	blocks = 128
	// A step is starved if its bridges are worth fewer than this many, and under half their number.
	starvedSize = 3
)

// expansion is a log-likelihood at one γ², with its exact derivatives by β. Matrices are lower
// triangles, row by row.
type expansion struct {
	value float64
	score []float64
	// The negative Hessian is cost − spread: the weighted mean of the bridges' costs, which would
	// be the information if the path were known, less the weighted covariance of their scores.
	cost, spread []float64
}

func newExpansion(layers int) expansion {
	triangle := layers * (layers + 1) / 2
	return expansion{score: make([]float64, layers), cost: make([]float64, triangle), spread: make([]float64, triangle)}
}

func (e *expansion) addScaled(factor float64, other *expansion) {
	e.value += factor * other.value
	floats.AddScaled(e.score, factor, other.score)
	floats.AddScaled(e.cost, factor, other.cost)
	floats.AddScaled(e.spread, factor, other.spread)
}

func (e *expansion) scale(factor float64) {
	e.value *= factor
	floats.Scale(factor, e.score)
	floats.Scale(factor, e.cost)
	floats.Scale(factor, e.spread)
}

func (e *expansion) reset() {
	e.value = 0
	clear(e.score)
	clear(e.cost)
	clear(e.spread)
}

// tally sums bridges as they come. Weights are kept relative to the greatest so far.
type tally struct {
	expansion // of Σw, Σw·u, Σw·cost and Σw·uu', where u is a bridge's score
	top       float64
	squares   float64 // Σw²
	count     int
}

func (t *tally) reset() {
	t.expansion.reset()
	t.top, t.squares, t.count = math.Inf(-1), 0, 0
}

// raise makes the weights relative to top, if that is higher.
func (t *tally) raise(top float64) {
	if top > t.top {
		factor := math.Exp(t.top - top)
		t.scale(factor)
		t.top, t.squares = top, t.squares*factor*factor
	}
}

// add counts a bridge; score is scratch space.
func (t *tally) add(bridge *weight, beta, score []float64) {
	t.count++
	logWeight := bridge.log(beta)
	if !(logWeight > math.Inf(-1)) {
		return // a guided bridge whose nodes are too far apart can run off to infinity
	}
	t.raise(logWeight)
	w := math.Exp(logWeight - t.top)
	t.value, t.squares = t.value+w, t.squares+w*w
	copy(score, bridge.pull)
	for j, at := 0, 0; j < len(beta); j, at = j+1, at+1 {
		for k := 0; k < j; k, at = k+1, at+1 {
			score[j] -= bridge.cost[at] * beta[k]
			score[k] -= bridge.cost[at] * beta[j]
		}
		score[j] -= bridge.cost[at] * beta[j]
	}
	for j, at := 0, 0; j < len(beta); j++ {
		t.score[j] += w * score[j]
		for k := 0; k <= j; k, at = k+1, at+1 {
			t.cost[at] += w * bridge.cost[at]
			t.spread[at] += w * score[j] * score[k]
		}
	}
}

func (t *tally) merge(other *tally) {
	t.count += other.count
	if other.value > 0 {
		t.raise(other.top)
		factor := math.Exp(other.top - t.top)
		t.addScaled(factor, &other.expansion)
		t.squares += other.squares * factor * factor
	}
}

// logMean is the estimate of the step's log-density.
func (t *tally) logMean() float64 { return t.top + math.Log(t.value/float64(t.count)) }

// addTo adds the step's log-density and its derivatives to a sum over steps.
func (t *tally) addTo(sum *expansion) {
	sum.value += t.logMean()
	for j, at := 0, 0; j < len(t.score); j++ {
		sum.score[j] += t.score[j] / t.value
		for k := 0; k <= j; k, at = k+1, at+1 {
			sum.cost[at] += t.cost[at] / t.value
			sum.spread[at] += (t.spread[at] - t.score[j]*t.score[k]/t.value) / t.value
		}
	}
}

// sweep is what one pass over all bridges yields, at one β and at one γ² or a stencil of three.
type sweep struct {
	at []expansion // for each γ²

	// The Monte Carlo variance and bias, at the middle γ², of a vector: the score for β, the score
	// for log γ² (0 without a stencil), and the log-likelihood. They come from splitting each
	// step's bridges in two: the halves' gap shows the variance, and the bias of a half is twice
	// that of the whole.
	variance [][]float64
	bias     []float64

	sampleSize     float64 // Σ over steps of (Σw)²/Σw²
	weightVariance float64 // Σ over steps of the weights' squared coefficient of variation
	leastSize      float64
	starved        int
}

func newSweep(layers, gammas int) *sweep {
	s := &sweep{variance: euler.NewMatrix(layers+2, layers+2), bias: make([]float64, layers+2), leastSize: math.Inf(1)}
	for range gammas {
		s.at = append(s.at, newExpansion(layers))
	}
	return s
}

func (s *sweep) add(other *sweep) {
	for g := range s.at {
		s.at[g].addScaled(1, &other.at[g])
	}
	for j := range s.variance {
		floats.Add(s.variance[j], other.variance[j])
	}
	floats.Add(s.bias, other.bias)
	s.sampleSize, s.weightVariance = s.sampleSize+other.sampleSize, s.weightVariance+other.weightVariance
	s.leastSize, s.starved = min(s.leastSize, other.leastSize), s.starved+other.starved
}

// sweepAt passes once over all bridges.
func sweepAt(ctx context.Context, data Data, sampler Sampler, beta, gamma2s []float64) (*sweep, error) {
	parts := make([]*sweep, min(blocks, len(data.Steps)))
	err := eachBlock(ctx, data, sampler, beta, gamma2s, func(block, from, to int, w *walker) error {
		parts[block] = newSweep(len(beta), len(gamma2s))
		return parts[block].gather(ctx, w, data.Steps, from, to, gamma2s)
	})
	if err != nil {
		return nil, err
	}
	for _, part := range parts[1:] {
		parts[0].add(part)
	}
	return parts[0], nil
}

// eachBlock calls body, on all cores, for each block of steps from…to with a walker to draw its bridges.
func eachBlock(ctx context.Context, data Data, sampler Sampler, guide, gamma2s []float64, body func(block, from, to int, w *walker) error) error {
	n := min(blocks, len(data.Steps))
	walkers := make([]*walker, work.Workers(n))
	return work.For(ctx, n, func(worker, block int) error {
		if walkers[worker] == nil {
			walkers[worker] = newWalker(data.Field, sampler, guide, gamma2s)
		}
		from, to := block*len(data.Steps)/n, (block+1)*len(data.Steps)/n
		defer data.meter.Add(float64(len(gamma2s)) * sampler.effort(data.Steps[from:to]))
		return body(block, from, to, walkers[worker])
	})
}

// gather adds the steps from…to, at the β of the walker's guide.
func (s *sweep) gather(ctx context.Context, w *walker, steps []euler.Step, from, to int, gamma2s []float64) error {
	layers, middle := len(w.guide), len(gamma2s)/2
	var halves [2][]tally
	for half := range halves {
		for range gamma2s {
			halves[half] = append(halves[half], tally{expansion: newExpansion(layers)})
		}
	}
	scratch := euler.NewMatrix(4, layers+2)
	first, second, whole, score := scratch[0], scratch[1], scratch[2], scratch[3][:layers]
	describe := func(vector []float64, tallies []tally) {
		floats.ScaleTo(vector[:layers], 1/tallies[middle].value, tallies[middle].score)
		if middle > 0 {
			vector[layers] = (tallies[2].logMean() - tallies[0].logMean()) / math.Log(gamma2s[2]/gamma2s[0])
		}
		vector[layers+1] = tallies[middle].logMean()
	}
	visit := func(gamma, half int, bridge *weight) { halves[half][gamma].add(bridge, w.guide, score) }
	for i := from; i < to; i++ {
		for g := range gamma2s {
			halves[0][g].reset()
			halves[1][g].reset()
		}
		if err := w.walk(ctx, i, steps[i], visit); err != nil {
			return err
		}
		describe(first, halves[0])
		describe(second, halves[1])
		share := float64(halves[0][0].count) / float64(w.Bridges)
		for g := range gamma2s {
			halves[0][g].merge(&halves[1][g])
			halves[0][g].addTo(&s.at[g])
		}
		describe(whole, halves[0])
		for j := range whole {
			s.bias[j] += share*first[j] + (1-share)*second[j] - whole[j]
			for k := range whole {
				s.variance[j][k] += share * (1 - share) * (first[j] - second[j]) * (first[k] - second[k])
			}
		}
		s.countWeights(&halves[0][middle])
	}
	return nil
}

func (s *sweep) countWeights(t *tally) {
	size := 1.0
	if t.squares > 0 {
		size = t.value * t.value / t.squares
	}
	s.sampleSize, s.leastSize = s.sampleSize+size, min(s.leastSize, size)
	s.weightVariance += float64(t.count)/size - 1
	if size < min(starvedSize, float64(t.count)/2) {
		s.starved++
	}
}

// LogLik returns the BBIS log-likelihood, conditional on each track's first fix.
func LogLik(ctx context.Context, data Data, sampler Sampler, p Params) (float64, error) {
	s, err := sweepAt(ctx, data, sampler, p.Beta, []float64{p.Gamma2})
	if err != nil {
		return 0, err
	}
	return s.at[0].value, nil
}

// LogLiks returns the log-likelihood at one γ² and many β, from one pass over the bridges.
// Guided bridges follow the drift of the β given as guide.
func LogLiks(ctx context.Context, data Data, sampler Sampler, guide []float64, gamma2 float64, betas [][]float64) ([]float64, error) {
	parts := euler.NewMatrix(blocks, len(betas))
	err := eachBlock(ctx, data, sampler, guide, []float64{gamma2}, func(block, from, to int, w *walker) error {
		tops, sums := make([]float64, len(betas)), make([]float64, len(betas))
		visit := func(_, _ int, bridge *weight) {
			for b, beta := range betas {
				if logWeight := bridge.log(beta); logWeight > tops[b] {
					tops[b], sums[b] = logWeight, sums[b]*math.Exp(tops[b]-logWeight)+1
				} else if logWeight > math.Inf(-1) {
					sums[b] += math.Exp(logWeight - tops[b])
				}
			}
		}
		for i := from; i < to; i++ {
			for b := range betas {
				tops[b], sums[b] = math.Inf(-1), 0
			}
			if err := w.walk(ctx, i, data.Steps[i], visit); err != nil {
				return err
			}
			for b := range betas {
				parts[block][b] += tops[b] + math.Log(sums[b]/float64(sampler.Bridges))
			}
		}
		return nil
	})
	for _, part := range parts[1:] {
		floats.Add(parts[0], part)
	}
	return parts[0], err
}
