package hmm

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Viterbi returns the likeliest sequence of states, from 0, at the parameters of the last evaluation.
func (p *Pass) Viterbi() []int {
	n := p.States
	states, came := make([]int, p.Len()), make([]uint8, p.Len()*n)
	best, next := make([]float64, n), make([]float64, n)
	for k := range p.Ends {
		from, to := p.sequence(k)
		floats.MulTo(best, p.First, p.density[from*n:][:n])
		for t := from + 1; t < to; t++ {
			gamma, top := p.gamma(t), floats.Max(best)
			clear(next)
			for j := range next {
				for i, score := range best {
					if score *= gamma[i*n+j] / top; score > next[j] {
						next[j], came[t*n+j] = score, uint8(i)
					}
				}
			}
			floats.MulTo(best, next, p.density[t*n:][:n])
		}
		states[to-1] = floats.MaxIdx(best)
		for t := to - 1; t > from; t-- {
			states[t-1] = int(came[t*n+states[t]])
		}
	}
	return states
}

// Residuals returns a stream's pseudo-residuals at the parameters of the last evaluation: the normal
// quantile of each value's distribution function, given the rows before it. A zero takes the middle of its mass.
func (p *Pass) Residuals(theta []float64, s int) []float64 {
	n, stream := p.States, p.Streams[s]
	cdfs, zeros := make([]func(float64) float64, n), make([]float64, n)
	for i := range cdfs {
		at := p.Place(s, i)
		if cdfs[i] = stream.Law.cdf(theta[at], theta[at+1]); stream.Zeros {
			zeros[i] = Logistic(theta[at+2])
		}
	}
	residuals, filtered := slices.Repeat([]float64{math.NaN()}, p.Len()), make([]float64, n)
	for k := range p.Ends {
		from, to := p.sequence(k)
		forecast := slices.Clone(p.First)
		for t := from; t < to; t++ {
			if t > from {
				clear(forecast)
				for i, weight := range filtered {
					floats.AddScaled(forecast, weight, p.gamma(t)[i*n:][:n])
				}
			}
			if x := p.Values[s][t]; !math.IsNaN(x) {
				var below float64
				for i, weight := range forecast {
					if stream.Zeros && x == 0 {
						below += weight * zeros[i] / 2
					} else {
						below += weight * (zeros[i] + (1-zeros[i])*cdfs[i](x))
					}
				}
				residuals[t] = distuv.UnitNormal.Quantile(min(max(below, 1e-16), 1-1e-16))
			}
			floats.MulTo(filtered, forecast, p.density[t*n:][:n])
			floats.Scale(1/floats.Sum(filtered), filtered)
		}
	}
	return residuals
}

// Simulate draws the states, from 0, and each stream's values for all rows of the data, of which it
// uses only the terms and the ends. Each sequence starts from the stationary law of its first row.
func (m Model) Simulate(theta []float64, d *Data, random *rand.Rand) (states []int, values [][]float64) {
	n := m.States
	states, values = make([]int, d.Len()), make([][]float64, len(m.Streams))
	p, gamma := Pass{Model: m, Data: d}, make([]float64, n*n)
	for k := range d.Ends {
		from, to := d.sequence(k)
		for t := from; t < to; t++ {
			m.Matrix(theta, p.terms(t), gamma)
			var law []float64
			if t == from {
				law = Equilibrium(gamma, n)
			} else {
				law = gamma[states[t-1]*n:][:n]
			}
			for u := random.Float64() - law[0]; u > 0 && states[t] < n-1; u -= law[states[t]] {
				states[t]++
			}
			for s, stream := range m.Streams {
				at, x := m.Place(s, states[t]), 0.0
				if !stream.Zeros || random.Float64() >= Logistic(theta[at+2]) {
					x = stream.Law.draw(theta[at], theta[at+1], random)
				}
				values[s] = append(values[s], x)
			}
		}
	}
	return states, values
}
