package meld

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"spoor/lib/internal/work"
)

func TestHeterogeneousLikelihoodEqualsTheDenseOne(t *testing.T) {
	times, knots := []float64{0, 1, 2.5, 3, 5, 6, 6.5, 8, 9, 11, 12}, []int{0, 3, 4, 7, 10}
	y := SimulateBridges([]float64{0, 12}, 0, 1, []float64{1}, times, work.Rand(1, 0))
	b := NewBridges(times, y)
	spreads := b.Spreads(knots)
	cursorAt := func(t float64) (int, float64) { return (&Cursor{Knots: []float64{0, 3, 5, 8, 12}}).Locate(t) }
	bridge := func(s, t, from, to float64) float64 { return (min(s, t) - from) * (to - max(s, t)) / (to - from) }
	var data []variable
	for i := 1; i < 10; i++ {
		data = append(data, variable{t: times[i], value: y[i]})
	}
	_, cost := krige(func(u, v variable) (sum float64) {
		j, a := cursorAt(u.t)
		k, c := cursorAt(v.t)
		for dj, wu := range []float64{1 - a, a} {
			for dk, wv := range []float64{1 - c, c} {
				sum += wu * wv * spreads[0].Variance() * bridge(times[knots[j+dj]], times[knots[k+dk]], 0, 12)
			}
		}
		if j == k && spreads[k+1].Points > 0 {
			sum += spreads[k+1].Variance() * bridge(u.t, v.t, times[knots[k]], times[knots[k+1]])
		}
		return sum
	}, data, nil)
	if got, want := b.LogLik(knots), -cost-9*math.Log(2*math.Pi)/2; math.Abs(got-want) > 1e-9 {
		t.Errorf("got %v, want %v", got, want)
	}
	knots = []int{0, 3, 7, 10}
	if got, want := LikelihoodRatio(b.Spreads(knots), b.Piece(0, 10)), 2*(b.LogLik(knots)-b.LogLik([]int{0, 10})); math.Abs(got-want) > 1e-9 {
		t.Errorf("the likelihood ratio is %v, want %v", got, want)
	}
}

func TestMetricsEqualTheirIntegrals(t *testing.T) {
	spreads, whole := []Spread{{2, 3}, {5, 2}, {6, 9}}, Spread{13, 14}
	// integral is of a product of bridges' kernels, to a power, over the log of their one variance.
	integral := func(power float64, parts ...Spread) float64 {
		return math.Log(quad.Fixed(func(v float64) float64 {
			exponent := 0.0
			for _, s := range parts {
				exponent -= (s.Points*v + s.Squares*math.Exp(-v)) / 2
			}
			return math.Exp(power * exponent)
		}, -10, 70, 2000, nil, 0))
	}
	against := func(marginal func(Spread) float64) float64 {
		return marginal(spreads[0]) + marginal(spreads[1]) + marginal(spreads[2]) - marginal(whole)
	}
	prior := Spread{4, 4 * whole.Variance()}
	got := []float64{BayesFactor(4)(spreads, whole), FractionalFactor(0.5)(spreads, whole), IntrinsicFactor(spreads, whole), Divergence(spreads, whole)}
	want := []float64{
		against(func(s Spread) float64 { return integral(1, s, prior) - integral(1, prior) }),
		against(func(s Spread) float64 { return integral(1, s) - integral(0.5, s) }),
		integral(1, spreads[0], spreads[1]) + integral(1, spreads[0], spreads[2]) - integral(1, spreads[0]) - integral(1, spreads...),
		against(func(s Spread) float64 { return s.Points * (math.Log(s.Variance()) + whole.Variance()/s.Variance()) / 2 }),
	}
	if !floats.EqualApprox(got, want, 1e-8) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// Figure 5.2 of the thesis: with no knot to find, the chosen one lies near an end.
func TestTheChosenKnotFavoursShortPieces(t *testing.T) {
	times, nearEnd := floats.Span(make([]float64, 101), 0, 100), 0
	for replicate := range uint64(500) {
		y := SimulateBridges([]float64{0, 100}, 0, 1, []float64{1}, times, work.Rand(5, replicate))
		choices, err := ChooseKnots(context.Background(), []*Bridges{NewBridges(times, y)}, LikelihoodRatio, 1, 1)
		if err != nil {
			t.Fatal(err)
		}
		if k := choices[0].Knot; k < 5 || k > 95 {
			nearEnd++
		}
	}
	if even := 500 * 6.0 / 97; float64(nearEnd) < 1.5*even {
		t.Errorf("%d knots were near an end, and %v would be by chance", nearEnd, even)
	}
}
