package covariance

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
)

func TestTablesMatchTheirFunctions(t *testing.T) {
	times := unevenTimes(500, 1)
	for name, c := range map[string]struct {
		f         func(float64) float64
		tolerance float64
		calls     int
	}{
		"exponential": {func(lag float64) float64 { return math.Exp(-lag / 9) }, 5e-15, 300},
		"power":       {func(lag float64) float64 { return math.Pow(lag/1000, 0.3) }, 5e-15, 400},
		"cycles":      {func(lag float64) float64 { return math.Cos(lag) }, 1e-11, 20_000},
		"kink":        {func(lag float64) float64 { return max(0, 1-lag/7) }, 5e-15, 2000},
		"step":        {func(lag float64) float64 { return math.Floor(min(lag/7, 1)) }, 0, 2000},
		"nugget":      {func(lag float64) float64 { return math.Ceil(min(lag, 1)) }, 0, 300},
	} {
		calls := 0
		lags, err := NewLags(t.Context(), func(lag float64) float64 { calls++; return c.f(lag) }, 1, times, 500*501/2)
		if err != nil {
			t.Fatal(err)
		}
		for i := range times {
			got, want := make([]float64, i+1), make([]float64, i+1)
			lags.Row(i, sequence(0, i+1), got)
			for j := range want {
				want[j] = c.f(times[i] - times[j])
			}
			wantClose(t, name+": values", got, want, c.tolerance)
		}
		if calls > c.calls {
			t.Errorf("%s: %d calls", name, calls)
		}
	}
}

func TestMaternMatchesItsClosedForms(t *testing.T) {
	for x := 1e-9; x < 800; x *= 1.7 {
		got := []float64{maternCorrelation(0.5)(x), maternCorrelation(1.5)(x), maternCorrelation(4.5)(x)}
		want := []float64{math.Exp(-x), (1 + x) * math.Exp(-x), (1 + x + 3*x*x/7 + 2*x*x*x/21 + x*x*x*x/105) * math.Exp(-x)}
		wantClose(t, "correlations", got, want, 3e-15)
	}
	// Near zero the correlation is 1 − (x/2)^2ν·Γ(1 − ν)/Γ(1 + ν).
	wantClose(t, "rough correlations", []float64{maternCorrelation(0.05)(2e-10)}, []float64{1 - 0.1*math.Gamma(0.95)/math.Gamma(1.05)}, 1e-14)
}

func TestSumsAndProducts(t *testing.T) {
	const besselI0At1 = 1.2660658777520084 // the mean of exp(cos θ)
	ou := func(tau, lag float64) float64 { return math.Exp(-lag / tau) }
	for _, c := range []struct {
		model      *gauss.Model
		names      string
		p          []float64
		stationary bool
		want       float64 // at the times 2 and 5
	}{
		{Sum(gauss.OU(), gauss.OU()), "tauH tauH2 share", []float64{1, 9, 0.3}, true, 0.3*ou(1, 3) + 0.7*ou(9, 3)},
		{Product(gauss.OU(), Periodic("cycle", 12)), "tauH width", []float64{4, 1}, true, ou(4, 3) * (1 - besselI0At1) / (math.E - besselI0At1)},
		{Sum(gauss.BM(), FractionalBrownian()), "H share", []float64{0.5, 0.2}, false, 2 / referenceLag},
		{Product(gauss.BM(), gauss.OU()), "tauH", []float64{4}, false, 2 / referenceLag * ou(4, 3)},
	} {
		var names []string
		for _, param := range c.model.Adapt(ordinarySampling) {
			names = append(names, param.Name)
		}
		if strings.Join(names, " ") != c.names || c.model.Stationary != c.stationary {
			t.Errorf("%s has the parameters %v, and stationary = %v", c.model.Name, names, c.model.Stationary)
		}
		wantClose(t, c.model.Name+": covariances", []float64{Function(c.model, c.p)(2, 5) / c.want}, []float64{1}, 1e-13)
	}
}

// ouf is OUF as a position and a velocity. At p[0] = ∞ it is the integrated OU process.
func ouf(p []float64) Equation {
	return Equation{Drift: [][]float64{{0, 1}, {-1 / (p[0] * p[1]), -1/p[0] - 1/p[1]}}, Noise: [][]float64{{0}, {math.Sqrt2 / p[1]}}}
}

func TestStateSpaceAgreesWithDense(t *testing.T) {
	times, model := unevenTimes(120, 1), StateSpace("state OUF", ouf, gauss.OUF().Params)
	for kind := range 3 {
		noise := noiseOf(kind, len(times))
		columns := normalColumns(2, len(times)*noise.Axes())
		for _, p := range [][]float64{{20, 2}, {50, 1e-4}} {
			filter, exact := solverOf(t, model, times), denseOf(t, typedOUF(), times)
			wantSameWhitening(t, filter, exact, p, noise, columns, 1e-7)
			wantSameKriging(t, filter, exact, p, noise, columns, targetsAround(times), false, 1e-7)
		}
	}
}

func TestStateSpaceMatchesClosedFormsAtTheEdges(t *testing.T) {
	ranging := StateSpace("state OUF", ouf, gauss.OUF().Params)
	wandering := StateSpace("state IOU", func(p []float64) Equation { return ouf([]float64{math.Inf(1), p[0]}) }, timescale)
	if !ranging.Stationary || !wandering.Diffuse {
		t.Fatal("the kinds of model are mistaken")
	}
	for _, c := range []struct {
		got, want *gauss.Model
		p         []float64
	}{
		{ranging, gauss.OUF(), []float64{5e5, 3600}}, {ranging, gauss.OUF(), []float64{3600, 3600}},
		{ranging, gauss.OUF(), []float64{1e10, 0.01}}, {wandering, gauss.IOU(), []float64{3600}},
	} {
		ratios := []float64{c.got.VelocityVariance(c.p) / c.want.VelocityVariance(c.p)}
		for lag := 1e-3; lag < 1e9; lag *= 7 {
			ratios = append(ratios, c.got.Semivariance(c.p)(lag)/c.want.Semivariance(c.p)(lag))
		}
		wantClose(t, c.got.Name+": ratios", ratios, slices.Repeat([]float64{1}, len(ratios)), 1e-11)
	}
}

func TestAWrongFunctionGetsAnErrorThatSaysSo(t *testing.T) {
	stationary := func(f func(lag float64, p []float64) float64) *gauss.Model { return Stationary("mine", f, timescale) }
	general := func(f func(s, t float64, p []float64) float64) *gauss.Model { return General("mine", f, timescale) }
	equation := func(e Equation) *gauss.Model {
		return StateSpace("mine", func([]float64) Equation { return e }, timescale)
	}
	one := [][]float64{{1}}
	for want, model := range map[string]*gauss.Model{
		"is not 1 at lag 0 with tau = 4 s: it is 2":  stationary(func(lag float64, _ []float64) float64 { return 2 * math.Exp(-lag) }),
		"returned NaN with tau = 4 s: at a lag of 0": stationary(func(lag float64, _ []float64) float64 { return math.Sin(lag) / lag }),
		"returned NaN with tau = 4 s: at a lag of":   stationary(func(lag float64, p []float64) float64 { return math.Sqrt(1 - lag/p[0]) }),
		"at a lag of 0 s: runtime error: index":      stationary(func(lag float64, p []float64) float64 { return math.Exp(-lag / p[1]) }),
		"a correlation lies between":                 stationary(func(lag float64, p []float64) float64 { return math.Exp(lag / p[0]) }),
		"definite with tau = 4 s: its values up to":  stationary(func(lag float64, p []float64) float64 { return math.Exp(-math.Pow(lag/p[0], 3)) }),
		"is not symmetric":                           general(func(s, t float64, p []float64) float64 { return math.Exp((s - t) / p[0]) }),
		"a variance cannot be negative":              general(func(s, t float64, p []float64) float64 { return -min(s, t) }),
		"contradict each other":                      general(func(s, t float64, p []float64) float64 { return 1 + max(s, t) }),
		"returned +Inf with tau = 4 s: at the times": general(func(s, t float64, p []float64) float64 { return 1 / (s * t) }),
		"Drift has 0 rows":                           equation(Equation{}),
		"row 0 has 2 numbers in Drift":               equation(Equation{Drift: [][]float64{{1, 2}}, Noise: one}),
		"holds NaN":                                  equation(Equation{Drift: [][]float64{{math.NaN()}}, Noise: one}),
		"no equilibrium":                             equation(Equation{Drift: one, Noise: one}),
		"the noise must reach":                       equation(Equation{Drift: [][]float64{{-1}}, Noise: [][]float64{{0}}}),
	} {
		for _, times := range [][]float64{evenTimes(300), unevenTimes(300, 1)} {
			solver := solverOf(t, model, times)
			_, whitening := solver.Whiten(t.Context(), []float64{4}, gauss.Noise{}, normalColumns(1, 300))
			_, kriging := solver.Krige(t.Context(), []float64{4}, gauss.Noise{}, normalColumns(1, 300), times[3:4], false)
			for _, err := range []error{whitening, kriging, solver.Draw(t.Context(), []float64{4}, work.Rand(1, 0), normalColumns(1, 300))} {
				if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), `"mine"`) {
					t.Errorf("got %v, want %q", err, want)
				}
			}
		}
	}
}

func TestNoiseDoesNotHideAnImpossibleFunction(t *testing.T) {
	model := Stationary("mine", func(lag float64, p []float64) float64 { return math.Exp(-math.Pow(lag/p[0], 2.1)) }, timescale)
	noise := gauss.Noise{XX: slices.Repeat([]float64{1}, 100)}
	_, _, err := denseOf(t, model, evenTimes(100)).Review(t.Context(), []float64{4}, noise, normalColumns(1, 100))
	if err == nil || !strings.Contains(err.Error(), "not positive definite") {
		t.Errorf("got %v", err)
	}
}

func TestAUsersFunctionMayKeepStateAndSpoilItsParameters(t *testing.T) {
	memo := map[float64]bool{} // written without a lock: two calls at once would end the process
	careless := General("careless", func(s, t float64, p []float64) float64 {
		memo[math.Round(s)] = true
		p[0] = 1 / p[0]
		return 1 / (1 + math.Abs(s-t)*p[0])
	}, timescale)
	times := unevenTimes(600, 1)
	wantSameWhitening(t, solverOf(t, careless, times), solverOf(t, cauchy(), times), []float64{3}, gauss.Noise{}, normalColumns(1, 600), 1e-10)
}

func TestAStopThatArrivesAsAPanicIsTheContextsError(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	model := Stationary("mine", func(float64, []float64) float64 { stop(); panic("stopped") }, timescale)
	if _, err := solverOf(t, model, evenTimes(9)).Whiten(ctx, []float64{1}, gauss.Noise{}, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
