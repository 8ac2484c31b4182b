// Package persist estimates move persistence (Jonsen et al. 2019). With d the steps of a path,
//
//	dₜ = γₜ·dₜ₋₁ + N(0, noise²·I)        logit γₜ = logit γₜ₋₁ + N(0, drift²).
//
// The logit is held to a lattice, which makes the model a hidden Markov model. Its likelihood and
// the distribution of each γₜ then need no normal approximation.
package persist

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
)

// The lattice holds γ from 0.007 to 0.993.
const (
	nodes   = 41
	spacing = 0.25
)

func gammaAt(node float64) float64 { return 1 / (1 + math.Exp(-spacing*(node-nodes/2))) }

// ErrFewSteps means that the paths have too few pairs of successive steps.
var ErrFewSteps = errors.New("there are too few pairs of steps")

// Fit is the estimated model.
type Fit struct {
	Noise, Drift float64
	Index        [][3]float64 // at each time, the median of γ and its 95% interval
}

// Estimate fits one model to several versions of a path, and averages the distributions of γ that they
// give. A position is x + iy, or NaN if it is missing.
func Estimate(ctx context.Context, paths [][]complex128) (*Fit, error) {
	var pairs, squares float64
	for t := 1; t+1 < len(paths[0]); t++ {
		if change := cmplx.Abs(paths[0][t+1] - 2*paths[0][t] + paths[0][t-1]); num.Finite(change) {
			pairs, squares = pairs+1, squares+change*change
		}
	}
	if pairs < 20 || squares == 0 {
		return nil, ErrFewSteps
	}
	ctx, task := work.Start(ctx, "Estimating move persistence", 60)
	defer task.End()
	rough, losses := math.Log(squares/pairs/2)/2, make([]float64, len(paths))
	best, err := num.Minimize(func(x []float64) (float64, error) {
		defer task.Add(1)
		c := newChain(math.Exp(x[0]), math.Exp(x[1]))
		err := work.For(ctx, len(paths), func(_, k int) error {
			losses[k] = -c.filter(ctx, paths[k], nil)
			return ctx.Err()
		})
		return floats.Sum(losses) / float64(len(paths)), err
	}, []float64{rough - 0.2, -1}, num.Search{Low: []float64{rough - 5, -6}, High: []float64{rough + 1, 1.5}, Tolerance: 1e-3})
	if err != nil {
		return nil, err
	}
	fit := &Fit{Noise: math.Exp(best.X[0]), Drift: math.Exp(best.X[1])}
	c, n := newChain(fit.Noise, fit.Drift), len(paths[0])
	laws, sum := make([]float64, n*nodes), make([]float64, n*nodes)
	for _, path := range paths {
		c.filter(ctx, path, laws)
		c.smooth(laws)
		if floats.AddScaled(sum, 1/float64(len(paths)), laws); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	for law := range slices.Chunk(sum, nodes) {
		fit.Index = append(fit.Index, [3]float64{quantile(law, 0.5), quantile(law, 0.025), quantile(law, 0.975)})
	}
	return fit, nil
}

// quantile spreads each node's probability evenly over its cell.
func quantile(law []float64, level float64) float64 {
	node := 0
	for ; node < nodes-1 && level > law[node]; node++ {
		level -= law[node]
	}
	return gammaAt(float64(node) - 0.5 + min(level/law[node], 1))
}

type chain struct {
	noise float64
	gamma [nodes]float64
	move  [nodes][nodes]float64 // symmetric
}

// newChain takes the walk on the lattice that has the variance drift², however small that is, and that
// reflects at both ends. Cosines diagonalise it.
func newChain(noise, drift float64) *chain {
	c := &chain{noise: noise}
	var wave [nodes]float64
	for k := range nodes {
		c.gamma[k] = gammaAt(float64(k))
		frequency := math.Pi * float64(k) / nodes
		weight := float64(min(k+1, 2)) / nodes * math.Exp(-drift*drift/(spacing*spacing)*(1-math.Cos(frequency)))
		for i := range wave {
			wave[i] = math.Cos(frequency * (float64(i) + 0.5))
		}
		for i := range wave {
			floats.AddScaled(c.move[i][:], weight*wave[i], wave[:])
		}
	}
	for i := range c.move {
		for j, p := range c.move[i] {
			c.move[i][j] = max(p, 1e-14) // below that it is only rounding
		}
	}
	return c
}

func (c *chain) advance(to, from []float64) {
	for i := range to {
		to[i] = floats.Dot(c.move[i][:], from)
	}
}

// filter returns the log-likelihood. Unless laws is nil, it writes there the law of each γ given the path up to its step.
func (c *chain) filter(ctx context.Context, path []complex128, laws []float64) (logLik float64) {
	law, before := slices.Repeat([]float64{1.0 / nodes}, nodes), make([]float64, nodes)
	for t := range path {
		if t%1024 == 0 && ctx.Err() != nil {
			break
		}
		law, before = before, law
		c.advance(law, before)
		if t > 0 && t+1 < len(path) {
			if last, next := path[t]-path[t-1], path[t+1]-path[t]; !cmplx.IsNaN(last + next) {
				logLik += c.update(law, last, next)
			}
		}
		if laws != nil {
			copy(laws[t*nodes:], law)
		}
	}
	return logLik
}

func (c *chain) update(law []float64, last, next complex128) (logLik float64) {
	var misses [nodes]float64
	for i, gamma := range c.gamma {
		dx, dy := real(next)-gamma*real(last), imag(next)-gamma*imag(last)
		misses[i] = (dx*dx + dy*dy) / (2 * c.noise * c.noise)
	}
	least := floats.Min(misses[:])
	for i, miss := range misses {
		law[i] *= math.Exp(least - miss)
	}
	sum := floats.Sum(law)
	floats.Scale(1/sum, law)
	return math.Log(sum/(2*math.Pi*c.noise*c.noise)) - least
}

// smooth turns the filter's laws into those given the whole path.
func (c *chain) smooth(laws []float64) {
	ratio, back := make([]float64, nodes), make([]float64, nodes)
	for at := len(laws) - 2*nodes; at >= 0; at -= nodes {
		law := laws[at:][:nodes]
		c.advance(ratio, law)
		floats.DivTo(ratio, laws[at+nodes:][:nodes], ratio)
		c.advance(back, ratio)
		floats.Mul(law, back)
	}
}
