package udgrid

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
)

// unevenTimes returns times in bursts, with gaps, on a present-day clock.
func unevenTimes(n int) []float64 {
	random := work.Rand(3, 0)
	times := []float64{1.7e9}
	for i := 1; i < n; i++ {
		times = append(times, times[i-1]+1+random.ExpFloat64()*[]float64{60, 3600, 40_000}[i/25%3])
	}
	return times
}

var correlations = map[string]func(float64) float64{
	"IID": func(float64) float64 { return 0 },
	"OU":  func(lag float64) float64 { return math.Exp(-lag / 1e5) },
	"OUF": func(lag float64) float64 { return (1e5*math.Exp(-lag/1e5) - 2e4*math.Exp(-lag/2e4)) / 8e4 },
	"circling": func(lag float64) float64 {
		return math.Exp(-lag/3e5) * math.Cos(2*math.Pi*lag/86400)
	},
	"long memory": func(lag float64) float64 { return 1 / math.Sqrt(1+lag/1e3) },
}

// pairwise returns the matrix of correlations.
func pairwise(times []float64, correlation func(float64) float64) [][]float64 {
	c := make([][]float64, len(times))
	for i := range c {
		for j := range times {
			c[i] = append(c[i], correlation(math.Abs(times[i]-times[j])))
		}
		c[i][i] = 1
	}
	return c
}

func directMean(c [][]float64, w []float64, f func(float64) float64) (mean float64) {
	for i := range w {
		for j := range w {
			mean += w[i] * w[j] * f(c[i][j])
		}
	}
	return mean
}

func directMisfit(c [][]float64, w []float64, h2 float64) float64 {
	return directMean(c, w, func(c float64) float64 { return 0.5 / (1 - c + h2) }) - 2/(2+h2) + 0.5
}

func TestTheBandwidthEqualsThatFromAllPairs(t *testing.T) {
	times := unevenTimes(300)
	for name, correlation := range correlations {
		got, err := ChooseBandwidth(t.Context(), times, correlation, false)
		if err != nil {
			t.Fatal(err)
		}
		c := pairwise(times, correlation)
		h, _ := num.Minimize1D(func(h float64) float64 { return directMisfit(c, got.Weights, h*h) }, 0.1, 2, 1e-7)
		bias := 1 - directMean(c, got.Weights, func(c float64) float64 { return c }) + h*h
		if math.Abs(got.Factor/h-1) > 5e-4 || math.Abs(got.Bias/bias-1) > 5e-4 {
			t.Errorf("%s: h = %.5f and bias = %.5f, want %.5f and %.5f", name, got.Factor, got.Bias, h, bias)
		}
	}
}

func TestManyIndependentFixesGetTheReferenceBandwidth(t *testing.T) {
	times := floats.Span(make([]float64, 1_000_000), 1.7e9, 1.8e9)
	got, err := ChooseBandwidth(t.Context(), times, correlations["IID"], false)
	if err != nil || math.Abs(got.Factor-0.1) > 1e-3 || math.Abs(got.DOFMean/1e6-1) > 1e-6 {
		t.Errorf("h = %g with %g degrees of freedom (error %v), want n^(−1/6) = 0.1 and n", got.Factor, got.DOFMean, err)
	}
}

// bestWeights solves the quadratic programme on the full matrix, by moving weight between the two
// fixes that differ most in their gradient.
func bestWeights(c [][]float64, h2 float64) []float64 {
	n := len(c)
	w, gradient := slices.Repeat([]float64{1 / float64(n)}, n), make([]float64, n)
	for i := range n * n {
		gradient[i/n] += w[i%n] * closeness(c[i/n][i%n], h2)
	}
	for range 20_000 {
		from, to := floats.MaxIdx(w), floats.MinIdx(gradient)
		for i := range w {
			if w[i] > 0 && gradient[i] > gradient[from] {
				from = i
			}
		}
		if gradient[from]-gradient[to] < 1e-9 {
			break
		}
		amount := min(w[from], (gradient[from]-gradient[to])/(2*(1/h2-closeness(c[from][to], h2))))
		w[from], w[to] = w[from]-amount, w[to]+amount
		for i := range gradient {
			gradient[i] += amount * (closeness(c[to][i], h2) - closeness(c[from][i], h2))
		}
	}
	return w
}

func TestOptimalWeightsComeCloseToTheExactOptimum(t *testing.T) {
	times := unevenTimes(300)
	for name, correlation := range correlations {
		got, err := ChooseBandwidth(t.Context(), times, correlation, true)
		if err != nil {
			t.Fatal(err)
		}
		c, h2 := pairwise(times, correlation), got.Factor*got.Factor
		ours, best := directMisfit(c, got.Weights, h2), directMisfit(c, bestWeights(c, h2), h2)
		t.Logf("%s: the error is %.4f of the least", name, ours/best)
		if ours > 1.005*best || slices.Min(got.Weights) < 0 || math.Abs(floats.Sum(got.Weights)-1) > 1e-12 {
			t.Errorf("%s: the error is %g, and could be %g; the weights sum to %g", name, ours, best, floats.Sum(got.Weights))
		}
	}
}

func TestACorrelationAboveOneIsRefused(t *testing.T) {
	for _, c := range []float64{1.5, math.NaN()} {
		if _, err := ChooseBandwidth(t.Context(), unevenTimes(10), func(float64) float64 { return c }, false); err == nil {
			t.Errorf("a correlation of %g was accepted", c)
		}
	}
}
