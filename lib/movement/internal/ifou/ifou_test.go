package ifou

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"spoor/internal/shared"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/covariance"
	"spoor/lib/movement/internal/gauss"
)

func init() { shared.SeedProperties() }

func TestCovarianceMatchesHighPrecisionArithmetic(t *testing.T) {
	var reference struct {
		Covariance []struct{ Beta, H, S, T, Q float64 }
	}
	shared.JSON(t, "reference/ifou.json", &reference)
	worst := 0.0
	for _, c := range reference.Covariance {
		off := math.Abs(Covariance(c.S, c.T, c.Beta, c.H)/c.Q - 1)
		if worst = max(worst, off); !(off < 1e-10) {
			t.Errorf("%+v: off by %g", c, off)
		}
	}
	if t.Logf("worst relative error %.1g", worst); len(reference.Covariance) != 100 {
		t.Errorf("%d cases", len(reference.Covariance))
	}
}

// At H = ½, Q is the integral over u of E(s − u)·E(t − u): the integrated OU process from rest.
func TestCovarianceAtOneHalfIsThatOfTheIntegratedOU(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := math.Exp(rapid.Float64Range(-5, 5).Draw(t, "ln s"))
		later := s * math.Exp(rapid.Float64Range(0, 8).Draw(t, "ln t/s"))
		beta := math.Exp(rapid.Float64Range(-15, 5).Draw(t, "ln beta·s")) / s
		want := quad.Fixed(func(u float64) float64 {
			return math.Expm1(-beta*(s-u)) * math.Expm1(-beta*(later-u)) / (beta * beta)
		}, 0, s, 90, nil, 0)
		if got := Covariance(later, s, beta, 0.5); !(math.Abs(got/want-1) < 1e-10) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestCovarianceScalesWithTheUnitOfTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string) float64 { return math.Exp(rapid.Float64Range(-5, 5).Draw(t, name)) }
		s, later, beta, unit, hurst := draw("s"), draw("t"), draw("beta"), draw("unit"), rapid.Float64Range(0.01, 0.99).Draw(t, "H")
		want := Covariance(s, later, beta, hurst) * math.Pow(unit, 2+2*hurst)
		if got := Covariance(s*unit, later*unit, beta/unit, hurst); !(math.Abs(got/want-1) < 1e-9) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func indices(n int) (list []int) {
	for i := range n {
		list = append(list, i)
	}
	return list
}

func TestRowsMatchTheCovarianceAndItsDerivatives(t *testing.T) {
	random, times := work.Rand(1, 0), []float64{0}
	for range 80 {
		times = append(times, times[len(times)-1]+0.1+random.ExpFloat64())
	}
	n, moments := len(times), []float64{0.35, 7.77, 41.3, 100}
	for _, p := range [][]float64{{1e-4, 0.7}, {0.03, 0.1}, {1, 0.5}, {30, 0.9}} {
		rows, err := process(t.Context(), p, covariance.Points{Positions: times, Velocities: moments, Pairs: n * n})
		if err != nil {
			t.Fatal(err)
		}
		const h = 1e-3
		position := func(s, t float64) float64 { return Covariance(s, t, p[0], p[1]) }
		slope := func(s, t float64) float64 { return (position(s, t+h) - position(s, t-h)) / (2 * h) }
		size := position(100, 100)
		for i := range n + len(moments) {
			got := make([]float64, i+1)
			rows(i, indices(i+1), got)
			for j := range i {
				var want, tolerance float64
				switch {
				case i < n:
					want, tolerance = position(times[j], times[i]), 1e-13*size
				case j < n:
					want, tolerance = slope(times[j], moments[i-n]), 1e-7*size
				default:
					want, tolerance = (slope(moments[j-n]+h, moments[i-n])-slope(moments[j-n]-h, moments[i-n]))/(2*h), 1e-7*size
				}
				if !(math.Abs(got[j]-want) <= tolerance) {
					t.Fatalf("β, H = %v: points %d and %d have covariance %v, want %v", p, i, j, got[j], want)
				}
			}
		}
	}
}

// TestThePairGivesTheCovarianceOfPositions sums the pair's covariances through the recursion for μ.
func TestThePairGivesTheCovarianceOfPositions(t *testing.T) {
	for _, p := range [][]float64{{0, 0.3}, {0.01, 0.05}, {0.8, 0.95}, {5, 0.6}, {300, 0.2}} {
		pair, err := newPair(t.Context(), p[0], p[1])
		if err != nil {
			t.Fatal(err)
		}
		gain := newKernel(p[0], p[1], 1).integral(1)
		weights := func(steps int) [][2]float64 {
			w := make([][2]float64, steps)
			for k := range steps {
				decay := gain * math.Exp(-p[0]*float64(steps-1-k))
				w[k][zeta] = -decay
				for j := range k + 1 {
					w[j][xi] += decay
				}
			}
			return w
		}
		got := 0.0
		for i, u := range weights(9) {
			for j, v := range weights(40) {
				c := pair.at(max(i-j, j-i))
				if i < j {
					c[0][1], c[1][0] = c[1][0], c[0][1]
				}
				got += u[0]*(c[0][0]*v[0]+c[0][1]*v[1]) + u[1]*(c[1][0]*v[0]+c[1][1]*v[1])
			}
		}
		if want := Covariance(9, 40, p[0], p[1]); !(math.Abs(got/want-1) < 1e-11) {
			t.Errorf("β, H = %v: got %v, want %v", p, got, want)
		}
	}
}

func TestRoundingIsReportedWherePathsAreVerySmooth(t *testing.T) {
	times := floats.Span(make([]float64, 1500), 0, 1499)
	for beta, warned := range map[float64]bool{1e-6: true, 0.1: false} {
		_, warnings, err := NewSolver(times).Review(t.Context(), []float64{beta, 0.9}, gauss.Noise{}, [][]float64{make([]float64, len(times))})
		if err != nil || strings.Contains(strings.Join(warnings, ""), "rounding may move") != warned {
			t.Errorf("β = %v: warnings %q, error %v", beta, warnings, err)
		}
	}
}

func TestPathsFromTheRingAreWhiteUnderTheDenseSolver(t *testing.T) {
	const n, paths = 200, 200
	times := floats.Span(make([]float64, n), 0, 10)
	for _, beta := range []float64{0.01, 3, 40, 8000} {
		for _, hurst := range []float64{0.01, 0.3, 0.5, 0.8, 0.99} {
			p, columns := []float64{beta, hurst}, slices.Collect(slices.Chunk(make([]float64, n*paths), n))
			if done, err := sample(t.Context(), p, times[1], work.Rand(1, 0), columns); !done || err != nil {
				t.Errorf("β, H = %v: no embedding (%v)", p, err)
				continue
			}
			if _, err := NewSolver(times).Whiten(t.Context(), p, gauss.Noise{}, columns); err != nil {
				t.Fatal(err)
			}
			all := slices.Concat(columns...)
			for lag, want := range map[int]float64{0: 1 - 1.0/n, 1: 0, 2: 0, n: 0} {
				if got := floats.Dot(all[lag:], all[:len(all)-lag]) / (n * paths); !(math.Abs(got-want) < 0.025) {
					t.Errorf("β, H = %v: innovations have covariance %.3f at lag %d", p, got, lag)
				}
			}
		}
	}
}
