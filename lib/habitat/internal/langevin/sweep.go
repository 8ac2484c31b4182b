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

// addWeight counts a bridge without its derivatives, and returns its relative weight.
func (t *tally) addWeight(logWeight float64) float64 {
	t.count++
	if !(logWeight > math.Inf(-1)) {
		return 0 // a guided bridge whose nodes are too far apart can run off to infinity
	}
	t.raise(logWeight)
	w := math.Exp(logWeight - t.top)
	t.value, t.squares = t.value+w, t.squares+w*w
	return w
}

// add counts a bridge; score is scratch space.
func (t *tally) add(bridge *weight, beta, score []float64) {
	w := t.addWeight(bridge.log(beta))
	if w == 0 {
		return
	}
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

// addTo adds a multiple of the step's log-density and its derivatives to a sum over steps.
func (t *tally) addTo(sum *expansion, factor float64) {
	if factor == 0 {
		return
	}
	sum.value += factor * t.logMean()
	factor /= t.value
	for j, at := 0, 0; j < len(t.score); j++ {
		sum.score[j] += factor * t.score[j]
		for k := 0; k <= j; k, at = k+1, at+1 {
			sum.cost[at] += factor * t.cost[at]
			sum.spread[at] += factor * (t.spread[at] - t.score[j]*t.score[k]/t.value)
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
	bias     []float64 // before the jackknife
	shift    []float64 // what extrapolation added to that vector

	sampleSize     float64 // Σ over steps of (Σw)²/Σw²
	weightVariance float64 // Σ over steps of the weights' squared coefficient of variation
	leastSize      float64
	starved        int
}

func newSweep(layers, gammas int) *sweep {
	s := &sweep{variance: euler.NewMatrix(layers+2, layers+2), bias: make([]float64, layers+2), shift: make([]float64, layers+2), leastSize: math.Inf(1)}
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
	floats.Add(s.shift, other.shift)
	s.sampleSize, s.weightVariance = s.sampleSize+other.sampleSize, s.weightVariance+other.weightVariance
	s.leastSize, s.starved = min(s.leastSize, other.leastSize), s.starved+other.starved
}

// sweepAt passes once over all bridges.
func sweepAt(ctx context.Context, data Data, sampler Sampler, beta, gamma2s []float64) (*sweep, error) {
	parts := make([]*sweep, min(blocks, len(data.Steps)))
	err := eachBlock(ctx, data, sampler, beta, gamma2s, func(block, from, to int, w *walker) error {
		parts[block] = newSweep(len(beta), len(gamma2s))
		return parts[block].gather(ctx, w, data, from, to, gamma2s)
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
func (s *sweep) gather(ctx context.Context, w *walker, data Data, from, to int, gamma2s []float64) error {
	layers, middle, levels := len(w.guide), len(gamma2s)/2, w.levels()
	var halves [2][]tally // for each level, a tally for each γ²
	for half := range halves {
		for range len(levels) * len(gamma2s) {
			halves[half] = append(halves[half], tally{expansion: newExpansion(layers)})
		}
	}
	scratch := euler.NewMatrix(4, layers+2)
	first, second, whole, score := scratch[0], scratch[1], scratch[2], scratch[3][:layers]
	// describe adds the scores and the log-density, summed over the levels with the given factors.
	describe := func(vector, factors []float64, tallies []tally) {
		for level, factor := range factors {
			at := tallies[level*len(gamma2s):]
			floats.AddScaled(vector[:layers], factor/at[middle].value, at[middle].score)
			if middle > 0 {
				vector[layers] += factor * (at[2].logMean() - at[0].logMean()) / math.Log(gamma2s[2]/gamma2s[0])
			}
			vector[layers+1] += factor * at[middle].logMean()
		}
	}
	visit := func(gamma, level, half int, bridge *weight) {
		halves[half][level*len(gamma2s)+gamma].add(bridge, w.guide, score)
	}
	share := float64(w.inFirstHalf()) / float64(w.Bridges)
	for i := from; i < to; i++ {
		for t := range halves[0] {
			halves[0][t].reset()
			halves[1][t].reset()
		}
		if err := w.walk(ctx, data.first+i, data.Steps[i], visit); err != nil {
			return err
		}
		for _, vector := range scratch {
			clear(vector)
		}
		describe(first, levels, halves[0])
		describe(second, levels, halves[1])
		for t := range halves[0] {
			a, b, sum, factor := &halves[0][t], &halves[1][t], &s.at[t%len(gamma2s)], levels[t/len(gamma2s)]
			ofWhole, ofHalves := w.jackknife(a.value, b.value)
			a.addTo(sum, factor*ofHalves[0])
			b.addTo(sum, factor*ofHalves[1])
			a.merge(b)
			a.addTo(sum, factor*ofWhole)
		}
		describe(whole, levels, halves[0])
		if w.Extrapolated {
			describe(s.shift, []float64{levels[0] - 1, levels[1]}, halves[0])
		}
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
	parts, levels := euler.NewMatrix(blocks, len(betas)), sampler.levels()
	err := eachBlock(ctx, data, sampler, guide, []float64{gamma2}, func(block, from, to int, w *walker) error {
		halves := make([][2]tally, len(levels)*len(betas)) // without derivatives
		visit := func(_, level, half int, bridge *weight) {
			for b, beta := range betas {
				halves[level*len(betas)+b][half].addWeight(bridge.log(beta))
			}
		}
		for i := from; i < to; i++ {
			for t := range halves {
				halves[t][0].reset()
				halves[t][1].reset()
			}
			if err := w.walk(ctx, data.first+i, data.Steps[i], visit); err != nil {
				return err
			}
			for t := range halves {
				a, b, value := &halves[t][0], &halves[t][1], 0.0
				ofWhole, ofHalves := w.jackknife(a.value, b.value)
				if ofWhole != 1 {
					value = ofHalves[0]*a.logMean() + ofHalves[1]*b.logMean()
				}
				a.merge(b)
				parts[block][t%len(betas)] += levels[t/len(betas)] * (value + ofWhole*a.logMean())
			}
		}
		return nil
	})
	for _, part := range parts[1:] {
		floats.Add(parts[0], part)
	}
	return parts[0], err
}
