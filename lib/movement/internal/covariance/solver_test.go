package covariance

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
)

func init() { shared.SeedProperties() }

var timescale = []gauss.Param{{Name: "tau", Unit: "s"}}

func cauchy() *gauss.Model {
	return Stationary("Cauchy", func(lag float64, p []float64) float64 { return 1 / (1 + lag/p[0]) }, timescale)
}

func typedOUF() *gauss.Model {
	return Stationary("typed OUF", func(lag float64, p []float64) float64 {
		return (p[0]*math.Exp(-lag/p[0]) - p[1]*math.Exp(-lag/p[1])) / (p[0] - p[1])
	}, gauss.OUF().Params)
}

// unevenTimes are about a second apart, with some long gaps.
func unevenTimes(n int, seed uint64) []float64 {
	random, times := work.Rand(seed, 0), make([]float64, n)
	for i := range times {
		times[i] = 0.2 + random.ExpFloat64()
		if random.IntN(40) == 0 {
			times[i] *= 30
		}
	}
	return floats.CumSum(times, times)
}

func evenTimes(n int) []float64 { return floats.Span(make([]float64, n), 100, float64(99+n)) }

// noiseOf returns no noise, circles or ellipses, for kind 0, 1 or 2.
func noiseOf(kind, n int) (noise gauss.Noise) {
	random := work.Rand(5, 0)
	for range n {
		a, b := 0.05+0.2*random.Float64(), 0.05+0.2*random.Float64()
		if kind > 0 {
			noise.XX = append(noise.XX, a*a)
		}
		if kind > 1 {
			noise.XY, noise.YY = append(noise.XY, a*b*(random.Float64()-0.5)), append(noise.YY, b*b)
		}
	}
	return noise
}

func normalColumns(count, n int) [][]float64 {
	random, columns := work.Rand(6, 0), make([][]float64, count)
	for c := range columns {
		for range n {
			columns[c] = append(columns[c], random.NormFloat64())
		}
	}
	return columns
}

func cloned(columns [][]float64) (copies [][]float64) {
	for _, column := range columns {
		copies = append(copies, slices.Clone(column))
	}
	return copies
}

// failer is the part of testing.T that rapid.T has too.
type failer interface {
	Helper()
	Fatalf(format string, values ...any)
}

func solverOf(t failer, model *gauss.Model, times []float64) gauss.Solver {
	t.Helper()
	solver, err := model.Solver(times)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return solver
}

func denseOf(t failer, model *gauss.Model, times []float64) *Solver {
	solver := solverOf(t, model, times).(*Solver)
	solver.levinsonLimit, solver.sampler = 0, nil
	return solver
}

func wantClose(t failer, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if off := floats.Distance(got, want, math.Inf(1)); !(off <= tolerance) || floats.HasNaN(got) {
		t.Fatalf("%s differ by %g", what, off)
	}
}

// wantSameWhitening checks two solvers against each other.
func wantSameWhitening(t *testing.T, a, b gauss.Solver, p []float64, noise gauss.Noise, columns [][]float64, tolerance float64) {
	t.Helper()
	got, want := cloned(columns), cloned(columns)
	da, errA := a.Whiten(t.Context(), p, noise, got)
	db, errB := b.Whiten(t.Context(), p, noise, want)
	if err := errors.Join(errA, errB); err != nil {
		t.Fatal(err)
	}
	wantClose(t, "determinants", []float64{da.Log, da.First}, []float64{db.Log, db.First}, tolerance)
	wantClose(t, "innovations", slices.Concat(got...), slices.Concat(want...), tolerance)
}

func wantSameKriging(t *testing.T, a, b gauss.Solver, p []float64, noise gauss.Noise, columns [][]float64, times []float64, velocity bool, tolerance float64) {
	t.Helper()
	whitenedA, whitenedB := cloned(columns), cloned(columns)
	got, errA := a.Krige(t.Context(), p, noise, whitenedA, times, velocity)
	want, errB := b.Krige(t.Context(), p, noise, whitenedB, times, velocity)
	if err := errors.Join(errA, errB); err != nil {
		t.Fatal(err)
	}
	wantClose(t, "means", slices.Concat(got.Mean...), slices.Concat(want.Mean...), tolerance)
	wantClose(t, "variances", slices.Concat(got.Variance.XX, got.Variance.XY, got.Variance.YY), slices.Concat(want.Variance.XX, want.Variance.XY, want.Variance.YY), tolerance)
	wantClose(t, "innovations", slices.Concat(whitenedA...), slices.Concat(whitenedB...), tolerance)
}

// targetsAround has times before, at, between and after the fixes.
func targetsAround(times []float64) []float64 {
	targets := floats.Span(make([]float64, 70), times[0]-3, times[len(times)-1]+3)
	return slices.Compact(slices.Sorted(slices.Values(append(targets, times[0], times[5], times[len(times)-1]))))
}

func TestDenseAgreesWithGonum(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		n := rapid.IntRange(1, 90).Draw(r, "n")
		times := unevenTimes(n, rapid.Uint64().Draw(r, "seed"))
		if rapid.Bool().Draw(r, "on a grid") {
			for i := range times {
				times[i] = math.Round(times[i] * 5)
			}
		}
		tau, noise := math.Exp(rapid.Float64Range(-3, 6).Draw(r, "ln tau")), noiseOf(rapid.IntRange(0, 2).Draw(r, "noise"), n)
		axes := noise.Axes()
		matrix := mat.NewSymDense(axes*n, nil)
		for i := range axes * n {
			for j := i % axes; j <= i; j += axes {
				matrix.SetSym(i, j, 1/(1+(times[i/axes]-times[j/axes])/tau))
			}
		}
		for i := range noise.XX {
			matrix.SetSym(axes*i, axes*i, 1+noise.XX[i])
			if axes == 2 {
				matrix.SetSym(2*i, 2*i+1, noise.XY[i])
				matrix.SetSym(2*i+1, 2*i+1, 1+noise.YY[i])
			}
		}
		var factor mat.Cholesky
		factor.Factorize(matrix)
		columns := normalColumns(1, axes*n)
		var want mat.VecDense
		if err := want.SolveVec(factor.RawU().T(), mat.NewVecDense(axes*n, columns[0])); err != nil {
			r.Fatal(err)
		}
		got, err := denseOf(r, cauchy(), times).Whiten(t.Context(), []float64{tau}, noise, columns)
		if err != nil {
			r.Fatal(err)
		}
		wantClose(r, "determinants", []float64{got.Log}, []float64{factor.LogDet()}, 1e-9)
		wantClose(r, "innovations", columns[0], want.RawVector().Data, 1e-9)
	})
}

func TestDenseAgreesWithTheKalmanFilter(t *testing.T) {
	times, p := unevenTimes(300, 1), []float64{20, 2}
	for kind := range 3 {
		noise := noiseOf(kind, len(times))
		columns := normalColumns(2, len(times)*noise.Axes())
		typed, builtIn := denseOf(t, typedOUF(), times), solverOf(t, gauss.OUF(), times)
		wantSameWhitening(t, typed, builtIn, p, noise, columns, 1e-7)
		wantSameKriging(t, typed, builtIn, p, noise, columns, targetsAround(times), false, 1e-7)
		wantSameKriging(t, typed, builtIn, p, noise, columns, targetsAround(times), true, 1e-3)
	}
}

func TestLevinsonAgreesWithDense(t *testing.T) {
	times := evenTimes(400)
	for _, noise := range []gauss.Noise{{}, {XX: slices.Repeat([]float64{0.1}, 400)}} {
		for model, p := range map[*gauss.Model][]float64{cauchy(): {7}, typedOUF(): {30, 3}, Matern(): {5, 0.2}} {
			solver := solverOf(t, model, times)
			wantSameWhitening(t, solver, denseOf(t, model, times), p, noise, normalColumns(3, 400), 1e-7)
			if solver.Name() != levinson {
				t.Errorf("solved by %s", solver.Name())
			}
		}
	}
}

func vecchiaOf(t failer, model *gauss.Model, times []float64, neighbours int) *Solver {
	solver := denseOf(t, model, times)
	solver.denseLimit, solver.drawLimit, solver.neighbours = 0, 0, neighbours
	return solver
}

func TestVecchiaAgreesWithDenseWhereMemoryIsShort(t *testing.T) {
	times, p := unevenTimes(500, 2), []float64{6, 1}
	for kind := range 3 {
		noise := noiseOf(kind, len(times))
		columns := normalColumns(2, len(times)*noise.Axes())
		approximate, exact := vecchiaOf(t, typedOUF(), times, 96), denseOf(t, typedOUF(), times)
		wantSameWhitening(t, approximate, exact, p, noise, columns, 1e-7)
		wantSameKriging(t, approximate, exact, p, noise, columns, targetsAround(times), false, 1e-7)
		if approximate.Name() != vecchia || exact.Name() != dense {
			t.Errorf("solved by %s and %s", approximate.Name(), exact.Name())
		}
	}
}

func TestVecchiaEstimatesItsOwnError(t *testing.T) {
	times := unevenTimes(int(expect.Trials(900, 1500)), 3)
	for _, c := range []struct {
		model *gauss.Model
		p     []float64
		poor  bool
	}{
		{cauchy(), []float64{30}, false},
		{FractionalBrownian(), []float64{0.8}, false},
		{Sum(cauchy(), Periodic("cycle", 150)), []float64{1, 0.3, 0.2}, true},
	} {
		exact, approximate := denseOf(t, c.model, times), vecchiaOf(t, c.model, times, 48)
		path := normalColumns(1, len(times))
		if err := exact.Draw(t.Context(), c.p, work.Rand(1, 0), path); err != nil {
			t.Fatal(err)
		}
		logLik := func(solver *Solver) float64 {
			columns := cloned(path)
			determinant, err := solver.Whiten(t.Context(), c.p, gauss.Noise{}, columns)
			if err != nil {
				t.Fatal(err)
			}
			return -(determinant.Log + floats.Dot(columns[0], columns[0])) / 2
		}
		off := math.Abs(logLik(approximate) - logLik(exact))
		notes, warnings, err := approximate.Review(t.Context(), c.p, gauss.Noise{}, path)
		t.Logf("%s: off by %.2g; %v %v", c.model.Name, off, notes, warnings)
		if err != nil || (off > vecchiaTolerance) != c.poor || (len(warnings) == 1) != c.poor || (len(notes) == 1) == c.poor {
			t.Errorf("%s is off by %g, with notes %q, warnings %q and error %v", c.model.Name, off, notes, warnings, err)
		}
	}
}

// TestDrawsAreWhiteUnderTheDenseSolver checks the variance of the innovations and their correlation
// at the first lags, which a path of any other covariance would upset.
func TestDrawsAreWhiteUnderTheDenseSolver(t *testing.T) {
	const n, paths = 400, 100
	gappy := slices.DeleteFunc(evenTimes(600), func(time float64) bool { return int(time)%3 == 0 })
	for _, model := range []*gauss.Model{Matern(), FractionalBrownian()} {
		p := map[bool][]float64{true: {8, 1.3}, false: {0.8}}[model.Stationary]
		for _, c := range []struct {
			method string
			times  []float64
		}{{circulant, evenTimes(n)}, {circulant, gappy}, {dense, unevenTimes(n, 4)}, {vecchia, unevenTimes(n, 4)}} {
			solver := solverOf(t, model, c.times).(*Solver)
			if c.method == vecchia {
				solver = vecchiaOf(t, model, c.times, 24)
			}
			columns := normalColumns(paths, n)
			if err := solver.Draw(t.Context(), p, work.Rand(7, 0), columns); err != nil || solver.Name() != c.method {
				t.Fatalf("%s drawn by %s, not %s: %v", model.Name, solver.Name(), c.method, err)
			}
			if _, warnings, _ := solver.Review(t.Context(), p, gauss.Noise{}, nil); (len(warnings) > 0) != (c.method == vecchia) {
				t.Errorf("%s by %s: warnings %q", model.Name, c.method, warnings)
			}
			if _, err := denseOf(t, model, c.times).Whiten(t.Context(), p, gauss.Noise{}, columns); err != nil {
				t.Fatal(err)
			}
			all := slices.Concat(columns...)
			for lag, want := range []float64{1, 0, 0, n: 0} {
				if got := floats.Dot(all[lag:], all[:len(all)-lag]) / float64(len(all)); (lag < 3 || lag == n) && math.Abs(got-want) > 0.025 {
					t.Errorf("%s by %s: innovations have covariance %.3f at lag %d", model.Name, c.method, got, lag)
				}
			}
		}
	}
}

func TestJitterIsReported(t *testing.T) {
	smooth := Stationary("Gaussian", func(lag float64, p []float64) float64 { return math.Exp(-lag * lag / (p[0] * p[0])) }, timescale)
	for _, times := range [][]float64{evenTimes(100), unevenTimes(100, 1)} {
		for tau, jittered := range map[float64]bool{0.5: false, 20: true} {
			_, warnings, err := solverOf(t, smooth, times).(*Solver).Review(t.Context(), []float64{tau}, gauss.Noise{}, normalColumns(1, 100))
			if err != nil || strings.Contains(strings.Join(warnings, ""), "jitter of") != jittered {
				t.Errorf("tau = %v: warnings %q, error %v", tau, warnings, err)
			}
		}
	}
}

func TestRoughPathsHaveNoVelocity(t *testing.T) {
	times := unevenTimes(30, 1)
	for model, p := range map[*gauss.Model][]float64{cauchy(): {3}, Matern(): {3, 0.9}, FractionalBrownian(): {0.9}} {
		_, err := solverOf(t, model, times).Krige(t.Context(), p, gauss.Noise{}, nil, times, true)
		if !errors.Is(err, gauss.ErrNoVelocity) || !math.IsInf(model.VelocityVariance(p), 1) {
			t.Errorf("%s: got %v", model.Name, err)
		}
	}
}

func TestVelocityVarianceMatchesClosedForms(t *testing.T) {
	const tau = 5e5
	ratios := []float64{typedOUF().VelocityVariance([]float64{tau, 3600}) * tau * 3600, typedOUF().VelocityVariance([]float64{tau, 60}) * tau * 60}
	for _, nu := range []float64{1.2, 1.5, 4} {
		ratios = append(ratios, Matern().VelocityVariance([]float64{tau, nu})*tau*tau*(nu-1)/nu)
	}
	wantClose(t, "velocity variances", ratios, []float64{1, 1, 1, 1, 1}, 1e-3)
}
