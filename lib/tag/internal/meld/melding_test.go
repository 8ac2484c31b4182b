package meld

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"spoor/lib/internal/work"
)

const (
	truePath = iota
	reckonedPath
)

// denseMelding lists the variables of eqs. 4.4 and 4.5, with dead-reckoned positions as given. The
// bias is in powers of time, unlike the chain's. mean gives the prior's slopes on its coefficients.
func denseMelding(a Axis, seen, path Path, order int, mean func(t float64) []float64) (data, wanted []variable) {
	at := func(t float64, kind int) variable {
		v := variable{t: t - a.T[0], kind: kind, flat: make([]float64, order)}
		for j := range order * kind {
			v.flat[j] = math.Pow(v.t/10, float64(j))
		}
		v.flat = append(v.flat, mean(t)...)
		return v
	}
	for k := 1; k < len(a.T); k++ {
		fix := at(a.T[k], truePath)
		fix.value, fix.noise = a.Y[k], a.Noise[k]
		data = append(data, fix)
	}
	for i := 1; i < len(seen.T); i++ {
		reckoned := at(seen.T[i], reckonedPath)
		reckoned.value = seen.X[i]
		data = append(data, reckoned)
	}
	for _, t := range path.T {
		wanted = append(wanted, at(t, truePath))
	}
	return data, wanted
}

func TestBridgeMeldingEqualsTheDenseSolution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, path := drawTrip(t)
		model := Model{BiasOrder: rapid.IntRange(0, 4).Draw(t, "order"), Movement: 0.7, Drift: rapid.Float64Range(1e-3, 5).Draw(t, "drift")}
		if model.BiasOrder > straightBias {
			path = Path{a.T, a.X} // eq. 4.13 then leaves out what the path between fixes says of the bias
		}
		m, err := Meld(context.Background(), a, model, nil)
		if err != nil {
			t.Fatal(err)
		}
		got, err := m.Posterior(context.Background(), path)
		if err != nil {
			t.Fatal(err)
		}
		a.Noise[len(a.T)-1] = 0
		data, wanted := denseMelding(a, path, path, model.BiasOrder, func(float64) []float64 { return nil })
		want, _ := krige(func(u, v variable) float64 {
			return min(u.t, v.t) * (model.Movement + model.Drift*float64(u.kind*v.kind))
		}, data, wanted)
		sameBand(t, got, want, 1e-8)
	})
}

// denseGOU gives eqs. 6.5 and 6.6 by quadrature, for splines whose knots lie on sixths of the trip.
type denseGOU struct {
	Process
	memo map[float64]float64
}

func (g denseGOU) psi(t float64) float64 {
	basis := make([]float64, g.Rate.Size)
	g.Rate.At((t-g.Start)/(g.End-g.Start), basis)
	return math.Exp(dot(g.Rates, basis) - g.Rates[0])
}

func (g denseGOU) integral(f func(u float64) float64, to float64) (sum float64) {
	sixth := (g.End - g.Start) / 6
	for from := g.Start; from < to; from += sixth {
		sum += quad.Fixed(f, from, min(from+sixth, to), 8, nil, 0)
	}
	return sum
}

func (g denseGOU) slopes(t float64) []float64 {
	slopes, basis := make([]float64, g.Drift.Size), make([]float64, g.Drift.Size)
	for j := range slopes {
		slopes[j] = g.psi(t) * g.integral(func(u float64) float64 {
			g.Drift.At((u-g.Start)/(g.End-g.Start), basis)
			return basis[j] / g.psi(u)
		}, t)
	}
	return slopes
}

func (g denseGOU) covariance(s, t float64) float64 {
	first := min(s, t)
	if _, known := g.memo[first]; !known {
		g.memo[first] = g.integral(func(u float64) float64 { return math.Pow(g.psi(u), -2) }, first)
	}
	return g.Variance * g.psi(s) * g.psi(t) * g.memo[first]
}

func TestGOUMeldingEqualsTheDenseSolution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, path := drawTrip(t)
		prior := GOU{Spline{5, 3}, Spline{3, 2}}
		rates := rapid.SliceOfN(rapid.Float64Range(-1, 1), 4, 4).Draw(t, "rates")
		m := &Melding{model: Model{Prior: prior, BiasOrder: 1, Movement: 0.7, Drift: 0.4}, axis: a, nodes: []node{{rates, 1}}}
		got, err := m.Posterior(context.Background(), path)
		if err != nil {
			t.Fatal(err)
		}
		dense := denseGOU{Process{prior, a.T[0], a.T[len(a.T)-1], rates, nil, 0.7}, map[float64]float64{}}
		covariance := func(u, v variable) float64 {
			return dense.covariance(a.T[0]+u.t, a.T[0]+v.t) + 0.4*min(u.t, v.t)*float64(u.kind*v.kind)
		}
		data, wanted := denseMelding(a, path, path, 1, dense.slopes)
		want, _ := krige(covariance, data, wanted)
		sameBand(t, got, want, 1e-4) // the pieces' own error

		data, _ = denseMelding(a, Path{a.T, a.X}, Path{}, 1, dense.slopes)
		if _, want := krige(covariance, data, nil); math.Abs(m.solver(a).cost(rates)-want) > 1e-3 {
			t.Errorf("the cost is %v, want %v", m.solver(a).cost(rates), want)
		}
	})
}

func TestGOUWithConstantCoefficientsIsOU(t *testing.T) {
	const tau, level, variance = 0.01, 5.0, 3.0 // a pull far stronger than one piece resolves
	p := Process{GOU{Spline{2, 2}, Spline{1, 1}}, 0, 100, []float64{100 / tau}, []float64{level / tau}, variance}
	times := []float64{0, 0.003, 0.02, 50, 100}
	var want Band
	for _, t := range times {
		want.Mean = append(want.Mean, -level*math.Expm1(-t/tau))
		want.SD = append(want.SD, math.Sqrt(-variance*tau/2*math.Expm1(-2*t/tau)))
	}
	sameBand(t, p.Moments(times), want, 1e-9)
	rng := work.Rand(1, 0)
	sameAsDraws(t, want, func() []float64 { return p.Simulate(times, rng) })
}

func TestSplinesWithNoInnerKnotsAreBernsteinPolynomials(t *testing.T) {
	got := make([]float64, 4)
	Spline{4, 4}.At(0.3, got)
	if want := []float64{0.343, 0.441, 0.189, 0.027}; !floats.EqualApprox(got, want, 1e-14) {
		t.Errorf("got %v, want %v", got, want)
	}
	got = make([]float64, 7)
	Spline{7, 4}.At(0.5, got)
	if want := []float64{0, 0, 1.0 / 6, 4.0 / 6, 1.0 / 6, 0, 0}; !floats.EqualApprox(got, want, 1e-14) {
		t.Errorf("at an inner knot: got %v, want %v", got, want)
	}
}

// simulatedTrip draws from the melding model, with a fix at every fifth point.
func simulatedTrip(fixes int, drift float64, bias func(s float64) float64) (a Axis, path Path, truth []float64) {
	rng, n := work.Rand(3, 0), 5*(fixes-1)
	var at, wander float64
	for i := 0; i <= n; i++ {
		x := at + wander + bias(float64(i)/float64(n))
		path.T, path.X, truth = append(path.T, float64(i)), append(path.X, x), append(truth, at)
		if i%5 == 0 {
			y := at
			if 0 < i && i < n {
				y += 0.1 * rng.NormFloat64()
			}
			a.T, a.Y, a.X, a.Noise = append(a.T, float64(i)), append(a.Y, y), append(a.X, x), append(a.Noise, 0.01)
		}
		at, wander = at+rng.NormFloat64(), wander+math.Sqrt(drift)*rng.NormFloat64()
	}
	return a, path, truth
}

func noBias(float64) float64 { return 0 }

func TestACurvedBiasIsTakenOutBetweenFixes(t *testing.T) {
	a, path, truth := simulatedTrip(12, 1e-6, func(s float64) float64 { return 900 * s * s * (1 - s) })
	m, err := Meld(context.Background(), a, Model{BiasOrder: 4, Movement: 1, Drift: 1e-6}, nil)
	if err != nil {
		t.Fatal(err)
	}
	band, err := m.Posterior(context.Background(), path)
	if worst := floats.Distance(band.Mean, truth, math.Inf(1)); err != nil || worst > 0.2 {
		t.Errorf("off by up to %v, %v", worst, err)
	}
}

func TestSamplePathsHaveThePosteriorsMoments(t *testing.T) {
	a, path, _ := simulatedTrip(12, 0.5, noBias)
	for _, model := range []Model{{BiasOrder: 1}, {BiasOrder: 5}, {BiasOrder: 1, Prior: GOU{Spline{3, 2}, Spline{2, 2}}}} {
		m, err := Meld(context.Background(), a, model, nil)
		if err != nil {
			t.Fatal(err)
		}
		band, err := m.Posterior(context.Background(), path)
		if err != nil {
			t.Fatal(err)
		}
		draw, rng := m.Sampler(context.Background(), path), work.Rand(1, 0)
		sameAsDraws(t, band, func() []float64 { return draw(rng) })
	}
}

func TestALongTripDoesNotUnderflowAndItsBandCovers(t *testing.T) {
	a, path, truth := simulatedTrip(5000, 0.5, noBias)
	m, err := Meld(context.Background(), a, Model{BiasOrder: 1}, nil)
	if err != nil {
		t.Fatal(err)
	}
	band, err := m.Posterior(context.Background(), path)
	if err != nil || m.Cost < 745 {
		t.Fatalf("cost %v, at which exp does not underflow, or %v", m.Cost, err)
	}
	covered := 0.0
	for i, x := range truth {
		if math.Abs(x-band.Mean[i]) <= 1.96*band.SD[i] {
			covered++
		}
	}
	if share := covered / float64(len(truth)); math.Abs(share-0.95) > 0.01 {
		t.Errorf("the band covers %v", share)
	}
}

func TestARefitFromANearPeakFindsTheSameMode(t *testing.T) {
	a, _, _ := simulatedTrip(100, 0.5, noBias)
	model := Model{BiasOrder: 1, Prior: GOU{Spline{4, 3}, Spline{3, 2}}, Empirical: true}
	whole, err := Meld(context.Background(), a, model, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, values := range []*[]float64{&a.T, &a.Y, &a.X, &a.Noise} {
		*values = slices.Delete(*values, 40, 45)
	}
	warm, _ := Meld(context.Background(), a, model, &whole.Peak)
	cold, _ := Meld(context.Background(), a, model, nil)
	if math.Abs(warm.Cost-cold.Cost) > 2*followTolerance {
		t.Errorf("from near, the cost is %v; from afar %v", warm.Cost, cold.Cost)
	}
}

func TestNodesIntegrateAGaussian(t *testing.T) {
	for d := 1; d <= 9; d++ {
		// Each coordinate is the one before plus a normal of variance ¼, so twice the last has variance d.
		s := surface{starts: [][]float64{slices.Repeat([]float64{1}, d)}, low: slices.Repeat([]float64{-99}, d), high: slices.Repeat([]float64{99}, d),
			cost: func(at []float64) float64 {
				cost, before := 5000.0, 0.0
				for _, x := range at {
					cost, before = cost+2*(x-before)*(x-before), x
				}
				return cost
			}}
		_, nodes, err := s.explore(context.Background(), nil, false)
		variance := 0.0
		for _, n := range nodes {
			variance += n.weight * 4 * n.at[d-1] * n.at[d-1]
		}
		if err != nil || math.Abs(variance/float64(d)-1) > 0.04 {
			t.Errorf("%d dimensions: variance %v from %d nodes, %v", d, variance, len(nodes), err)
		}
	}
}
