package hmm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spoor/lib/internal/num"
)

// pollEvery is the number of rows between two looks at the context.
const pollEvery = 1 << 15

// Pass evaluates a model on data. It is for one goroutine.
type Pass struct {
	Model
	*Data
	// Initial is the law of a sequence's first state. If it is nil, each evaluation finds the best.
	Initial []float64

	// These hold the results of the last evaluation.
	First     []float64 // the law of the first state that it used
	Posterior []float64 // each state's probability in each row, after an evaluation with a gradient

	density []float64 // of each row in each state, scaled so that the largest is 1
	gammas  []float64 // the matrix into each row, or one for all
}

// NewPass returns a Pass for data that are prepared.
func NewPass(m Model, d *Data) *Pass {
	n, matrices := m.States, 1
	if d.X != nil {
		matrices = d.Len()
	}
	return &Pass{Model: m, Data: d, Posterior: make([]float64, d.Len()*n), density: make([]float64, d.Len()*n), gammas: make([]float64, matrices*n*n)}
}

func (p *Pass) gamma(t int) []float64 {
	if p.X == nil {
		return p.gammas
	}
	return p.gammas[t*p.States*p.States:][:p.States*p.States]
}

func (p *Pass) terms(t int) []float64 {
	if p.X == nil {
		return nil
	}
	return p.X[t*p.Terms:][:p.Terms]
}

// Evaluate returns the log-likelihood, and writes its exact gradient unless that is nil. It returns
// NaN if ctx ends.
func (p *Pass) Evaluate(ctx context.Context, theta, gradient []float64) float64 {
	logLik := p.fill(ctx, theta) + p.backward(ctx)
	n := p.States
	switch {
	case p.Initial != nil:
		p.First = p.Initial
	case p.Stationary:
		p.First = Equilibrium(p.gammas, n)
	default:
		p.First = p.bestFirst()
	}
	for k := range p.Ends {
		from, _ := p.sequence(k)
		logLik += math.Log(floats.Dot(p.First, p.Posterior[from*n:][:n]))
	}
	if gradient != nil && num.Finite(logLik) {
		clear(gradient)
		p.forward(ctx, gradient)
		p.observe(ctx, theta, gradient)
	}
	if ctx.Err() != nil {
		return math.NaN()
	}
	return logLik
}

// fill computes the densities and the matrices, and returns the logarithm of what it scaled away.
func (p *Pass) fill(ctx context.Context, theta []float64) (scaled float64) {
	n := p.States
	clear(p.density)
	p.observe(ctx, theta, nil)
	for t := range p.Len() {
		if t%pollEvery == 0 && ctx.Err() != nil {
			break
		}
		row := p.density[t*n:][:n]
		top := row[0]
		for _, x := range row[1:] {
			top = max(top, x)
		}
		for i, x := range row {
			if row[i] = 1; x != top {
				row[i] = math.Exp(max(x-top, -600))
			}
		}
		if scaled += top; p.X != nil || t == 0 {
			p.Matrix(theta, p.terms(t), p.gamma(t))
		}
	}
	return scaled
}

// observe adds up the log densities. Given a gradient, it adds their derivatives to it instead,
// weighted by the posterior.
func (p *Pass) observe(ctx context.Context, theta, gradient []float64) {
	n := p.States
	for s, stream := range p.Streams {
		for i := 0; i < n && ctx.Err() == nil; i++ {
			at := p.Place(s, i)
			density, zero := stream.Law.density(theta[at], theta[at+1]), 0.0
			if stream.Zeros {
				zero = Logistic(theta[at+2])
			}
			logZero, logRest := math.Log(zero), math.Log1p(-zero)
			var byA, byB, byZero float64
			for t, u := range p.u[s] {
				if math.IsNaN(u) {
					continue
				}
				logDensity, da, db, dZero := logZero, 0.0, 0.0, 1-zero
				if !stream.Zeros || u != 0 {
					logDensity, da, db = density(u, p.v[s][t])
					logDensity, dZero = logDensity+logRest, -zero
				}
				if gradient == nil {
					p.density[t*n+i] += logDensity
				} else if weight := p.Posterior[t*n+i]; weight > 1e-200 {
					byA, byB, byZero = byA+weight*da, byB+weight*db, byZero+weight*dZero
				}
			}
			if gradient != nil {
				copy(gradient[at:][:stream.size()], []float64{byA, byB, byZero})
			}
		}
	}
}

// backward leaves in Posterior the likelihood of each row and all later ones, given the row's state,
// scaled to sum to 1. It returns the logarithm of the scales.
func (p *Pass) backward(ctx context.Context) (scaled float64) {
	n, product := p.States, 1.0
	for k := range p.Ends {
		from, to := p.sequence(k)
		for t := to - 1; t >= from; t-- {
			if t%pollEvery == 0 && ctx.Err() != nil {
				return 0
			}
			row, sum := p.Posterior[t*n:][:n], 0.0
			copy(row, p.density[t*n:])
			if t < to-1 {
				gamma, next := p.gamma(t+1), p.Posterior[(t+1)*n:][:n]
				for i := range row {
					var later float64
					for j, x := range next {
						later += gamma[i*n+j] * x
					}
					row[i] *= later
				}
			}
			for _, x := range row {
				sum += x
			}
			for i := range row {
				row[i] /= sum
			}
			if product *= sum; product < 1e-100 || product > 1e100 {
				scaled, product = scaled+math.Log(product), 1
			}
		}
	}
	return scaled + math.Log(product)
}

// bestFirst maximises the likelihood over the law of the first state, by expectation and maximisation.
// That law often lies on the edge of its range, which a search on logits would approach only slowly.
func (p *Pass) bestFirst() []float64 {
	n := p.States
	law, next := slices.Repeat([]float64{1 / float64(n)}, n), make([]float64, n)
	for range 1000 {
		clear(next)
		for k := range p.Ends {
			from, _ := p.sequence(k)
			row := p.Posterior[from*n:][:n]
			floats.AddScaled(next, 1/floats.Dot(law, row)/float64(len(p.Ends)), row)
		}
		floats.Mul(next, law)
		moved := floats.Distance(next, law, 1)
		if law, next = next, law; !(moved > 1e-10) {
			break
		}
	}
	return law
}

// forward turns Posterior into each state's probability given all rows, and adds the derivatives of
// the transitions to the gradient. Given all rows the states are still a Markov chain, whose
// transitions are the model's, tilted by what backward left.
func (p *Pass) forward(ctx context.Context, gradient []float64) {
	n := p.States
	moves, total, now, pull := make([]float64, n*n), make([]float64, n*n), make([]float64, n), make([]float64, n)
	for k := range p.Ends {
		from, to := p.sequence(k)
		first := p.Posterior[from*n:][:n]
		floats.Scale(1/floats.Dot(p.First, first), first)
		floats.Add(pull, first)
		floats.Mul(first, p.First)
		for t := from + 1; t < to; t++ {
			if t%pollEvery == 0 && ctx.Err() != nil {
				return
			}
			gamma, later := p.gamma(t), p.Posterior[t*n:][:n]
			clear(now)
			for i, before := range p.Posterior[(t-1)*n:][:n] {
				var sum float64
				for j, x := range later {
					moves[i*n+j] = gamma[i*n+j] * x
					sum += moves[i*n+j]
				}
				share := before / sum
				for j := range later {
					moves[i*n+j] *= share
					now[j] += moves[i*n+j]
					total[i*n+j] += moves[i*n+j]
				}
			}
			if copy(later, now); p.X != nil {
				p.addMoves(gradient, moves, gamma, p.terms(t))
			}
		}
	}
	if p.Stationary && p.Initial == nil {
		p.addEquilibrium(total, pull)
	}
	if p.X == nil {
		p.addMoves(gradient, total, p.gammas, []float64{1})
	}
}

// addMoves adds to the gradient what some expected numbers of transitions give.
func (p *Pass) addMoves(gradient, moves, gamma, x []float64) {
	n, at := p.States, p.Place(len(p.Streams), 0)
	for i := range n {
		var leaving float64
		for _, move := range moves[i*n:][:n] {
			leaving += move
		}
		for j := range n {
			if j == i {
				continue
			}
			excess := moves[i*n+j] - gamma[i*n+j]*leaving
			for k, term := range x {
				gradient[at+k] += excess * term
			}
			at += p.Terms
		}
	}
}

// addEquilibrium allows for the stationary law δ moving with the matrix Γ: dδ = δ·dΓ·(I − Γ + U)⁻¹,
// where U is all ones. pull is the derivative of the log-likelihood in δ.
func (p *Pass) addEquilibrium(moves, pull []float64) {
	n := p.States
	system := mat.NewDense(n, n, nil)
	system.Apply(func(i, j int, _ float64) float64 {
		if i == j {
			return 2 - p.gammas[i*n+j]
		}
		return 1 - p.gammas[i*n+j]
	}, system)
	var solved mat.VecDense
	if solved.SolveVec(system, mat.NewVecDense(n, pull)) != nil {
		return // the states never meet, so this point is no maximum worth finding
	}
	for k := range moves {
		moves[k] += p.gammas[k] * p.First[k/n] * solved.AtVec(k%n)
	}
}
