package hmm

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/work"
)

func init() { shared.SeedProperties() }

// drawModel returns a small model of any shape, and data that are simulated from it, with gaps.
func drawModel(t *rapid.T, rows int) (Model, *Data, []float64) {
	random := work.Rand(rapid.Uint64().Draw(t, "seed"), 0)
	m := Model{States: 2 + random.IntN(2), Terms: 1 + random.IntN(2), Streams: []Stream{{Law(random.IntN(3)), random.IntN(2) == 0}, {Law: Normal + Law(random.IntN(3))}}}
	m.Stationary = m.Terms == 1 && random.IntN(2) == 0
	theta, d := make([]float64, m.Size()), &Data{Ends: []int{rows / 2, rows}}
	for i := range theta {
		theta[i] = 0.4 * random.NormFloat64()
	}
	for i := 0; i < rows && m.Terms > 1; i++ {
		d.X = append(d.X, 1, random.NormFloat64())
	}
	_, d.Values = m.Simulate(theta, d, random)
	d.Values[0][1], d.Values[1][rows-1] = math.NaN(), math.NaN()
	d.Prepare(m)
	return m, d, theta
}

func TestTheGradientIsThatOfTheLikelihood(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		m, d, theta := drawModel(r, 30)
		p, got := NewPass(m, d), make([]float64, len(theta))
		if !m.Stationary {
			p.Initial = slices.Repeat([]float64{1 / float64(m.States)}, m.States)
		}
		p.Evaluate(t.Context(), theta, got)
		want := fd.Gradient(nil, func(x []float64) float64 { return p.Evaluate(t.Context(), x, nil) }, theta, &fd.Settings{Formula: fd.Central})
		if !floats.EqualApprox(got, want, 1e-5) {
			r.Fatalf("%+v: got %v, want %v", m, got, want)
		}
	})
}

func TestThePassesAgreeWithASumOverAllSequences(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		const rows = 6
		m, d, theta := drawModel(r, rows)
		p, n := NewPass(m, d), m.States
		logLik := p.Evaluate(t.Context(), theta, make([]float64, len(theta)))
		var total, most, inFirst float64
		var likeliest []int
		for code := range int(math.Pow(float64(n), rows)) {
			states, weight, gamma := make([]int, rows), 1.0, make([]float64, n*n)
			for row := range states {
				states[row], code = code%n, code/n
				if m.Matrix(theta, p.terms(row), gamma); row%(rows/2) == 0 {
					weight *= p.First[states[row]]
				} else {
					weight *= gamma[states[row-1]*n+states[row]]
				}
				for s, stream := range m.Streams {
					own, x := theta[m.Place(s, states[row]):], d.Values[s][row]
					switch {
					case math.IsNaN(x):
					case stream.Zeros && x == 0:
						weight *= Logistic(own[2])
					case stream.Zeros:
						weight *= Logistic(-own[2]) * stream.Law.Density(own[0], own[1], x)
					default:
						weight *= stream.Law.Density(own[0], own[1], x)
					}
				}
			}
			if total += weight; weight > most {
				most, likeliest = weight, states
			}
			if states[4] == 0 {
				inFirst += weight
			}
		}
		if math.Abs(logLik-math.Log(total)) > 1e-10 || math.Abs(p.Posterior[4*n]-inFirst/total) > 1e-10 || !slices.Equal(p.Viterbi(), likeliest) {
			r.Fatalf("%+v: got %v and %v, want %v and %v", m, logLik, p.Viterbi(), math.Log(total), likeliest)
		}
		if sorted := p.Evaluate(t.Context(), m.Sorted(theta), nil); math.Abs(sorted-logLik) > 1e-9 {
			r.Fatalf("sorting the states moved the log-likelihood from %v to %v", logLik, sorted)
		}
	})
}

func TestEachDensityIntegratesToItsDistributionFunctionAndItsDraws(t *testing.T) {
	for _, c := range []struct {
		law        Law
		a, b, from float64
	}{{Gamma, 0.3, -0.4, 0}, {Weibull, 0.2, 0.7, 0}, {LogNormal, 0, -0.5, 0}, {Normal, 0.5, 0.1, -12},
		{VonMises, 2, -1, -math.Pi}, {VonMises, 40, 30, -math.Pi}, {WrappedCauchy, -1, 3, -math.Pi}} {
		const x, draws = 0.7, 20_000
		want := quad.Fixed(func(x float64) float64 { return c.law.Density(c.a, c.b, x) }, c.from, x, 400, nil, 0)
		expect.Near(t, "the distribution function", c.law.cdf(c.a, c.b)(x), want, 1e-6)
		random, below := work.Rand(1, 0), 0.0
		for range draws {
			if c.law.draw(c.a, c.b, random) < x {
				below++
			}
		}
		expect.Near(t, "the share of draws", below/draws, want, 0.012)
	}
}
