package langevin

import (
	"context"
	"math"
	"runtime"
	"testing"

	"spoor/lib/habitat/internal/euler"
	"spoor/lib/internal/gridded"
	"spoor/lib/internal/num"
	"spoor/lib/internal/slope"
	"spoor/lib/internal/work"
)

var paperTruth = Params{[]float64{4, 2, -0.1}, 5}

// paperField is the paper's landscape: two of Perlin noise and a bowl, on cells of 1.
func paperField() slope.Field {
	grid := gridded.Grid{Cols: 201, Rows: 201, X0: -100.5, XCol: 1, Y0: 100.5, YRow: -1}
	var layers []*gridded.Raster
	for _, f := range []func(x, y float64) float64{
		func(x, y float64) float64 { return 3 * gridded.Perlin(0.05*x, 0.05*y, 3, 1) },
		func(x, y float64) float64 { return 3 * gridded.Perlin(0.05*x, 0.05*y, 3, 2) },
		func(x, y float64) float64 { return (x*x + y*y) / 100 },
	} {
		cells := gridded.Memory{Cols: grid.Cols}
		for i := range grid.Cols * grid.Rows {
			cells.Values = append(cells.Values, f(grid.Point(float64(i%grid.Cols)+0.5, float64(i/grid.Cols)+0.5)))
		}
		layers = append(layers, &gridded.Raster{Grid: grid, Source: cells})
	}
	return gridded.NewSurface(nil, layers...)
}

func simulated(tb testing.TB, field slope.Field, p Params, steps int, interval float64) Data {
	tb.Helper()
	times := make([]float64, steps+1)
	for i := range times {
		times[i] = float64(i) * interval
	}
	xs, ys, err := euler.Diffusion{Drift: Drift(field, p), Variance: p.Gamma2}.Simulate(tb.Context(), 0, 0, times, 0.01, work.Rand(1, 1<<40), new(work.Task))
	if err != nil {
		tb.Fatal(err)
	}
	data := Data{Field: field}
	for i := range steps {
		data.Steps = append(data.Steps, euler.Step{X: xs[i], Y: ys[i], DX: xs[i+1] - xs[i], DY: ys[i+1] - ys[i], DT: interval})
	}
	return data
}

func logLik(tb testing.TB, data Data, sampler Sampler, p Params) float64 {
	tb.Helper()
	value, err := LogLik(tb.Context(), data, sampler, p)
	if err != nil {
		tb.Fatal(err)
	}
	return value
}

// The paper's estimator, term by term: the product of Euler densities over the bridge's density.
func TestSweepIsThePapersFormula(t *testing.T) {
	data := simulated(t, paperField(), paperTruth, 5, 1)
	sampler, drift := Sampler{Bridges: 5, Nodes: 2*chunk + 6, Seed: 3}, Drift(data.Field, paperTruth)
	var want float64
	for i, step := range data.Steps {
		var mean float64
		random, h := work.Rand(sampler.Seed, uint64(i)), step.DT/float64(sampler.Nodes+1)
		noise := make([]float64, 2*sampler.Nodes+2)
		for m := range sampler.Bridges {
			for k := range noise {
				if noise[k] = -noise[k]; m%2 == 0 {
					noise[k] = random.NormFloat64()
				}
			}
			x, y, logWeight := step.X, step.Y, 0.0
			for k := range sampler.Nodes + 1 {
				left := float64(sampler.Nodes + 1 - k)
				towardsX, towardsY, variance := (step.X+step.DX-x)/left, (step.Y+step.DY-y)/left, paperTruth.Gamma2*(left-1)/left
				move := euler.Step{DX: towardsX + math.Sqrt(variance*h)*noise[2*k], DY: towardsY + math.Sqrt(variance*h)*noise[2*k+1], DT: h}
				vx, vy, _ := drift(x, y, 0)
				if logWeight += move.LogDensity(vx, vy, paperTruth.Gamma2); left > 1 {
					logWeight -= move.LogDensity(towardsX/h, towardsY/h, variance)
				}
				x, y = x+move.DX, y+move.DY
			}
			mean += math.Exp(logWeight) / float64(sampler.Bridges)
		}
		want += math.Log(mean)
	}
	if got := logLik(t, data, sampler, paperTruth); math.Abs(got-want) > 1e-9 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWithoutNodesBBISIsEuler(t *testing.T) {
	data := simulated(t, paperField(), paperTruth, 300, 1)
	likelihood, err := NewEuler(t.Context(), data)
	if err != nil {
		t.Fatal(err)
	}
	for _, stiffness := range []float64{0, 0.1} {
		if got, want := logLik(t, data, Sampler{Bridges: 2, Stiffness: stiffness}, paperTruth), likelihood.LogLik(paperTruth); math.Abs(got-want) > 1e-9 {
			t.Errorf("stiffness %v: got %v, want %v", stiffness, got, want)
		}
	}
}

// With the squared distance as covariate the process is OU, of rate θ = −βγ².
func TestBBISConvergesToTheOULikelihood(t *testing.T) {
	p := Params{[]float64{-0.2}, 4}
	data, rate := simulated(t, slope.Distance{Scale: 1, Squared: true}, p, 100, 1), 0.8
	var exact float64
	for _, step := range data.Steps {
		exact += step.LogDensity(step.X*math.Expm1(-rate), step.Y*math.Expm1(-rate), p.Gamma2*-math.Expm1(-2*rate)/(2*rate))
	}
	for _, stiffness := range []float64{0, 0.2} {
		last := math.Inf(1)
		for _, size := range [][2]int{{1, 20}, {7, 200}, {127, 1000}} {
			miss := math.Abs(logLik(t, data, Sampler{Nodes: size[0], Bridges: size[1], Stiffness: stiffness}, p) - exact)
			if !(miss < last) {
				t.Errorf("stiffness %v: N and M of %v miss by %v, after %v", stiffness, size, miss, last)
			}
			last = miss
		}
		if t.Logf("stiffness %v: off by %.3f of %.1f", stiffness, last, exact); last > 0.1 {
			t.Errorf("stiffness %v: still off by %v", stiffness, last)
		}
	}
}

func TestGuidedBridgesAreExactForABowl(t *testing.T) {
	p, nodes := Params{[]float64{-0.5}, 4}, chunk+20
	data, h := simulated(t, slope.Distance{Scale: 1, Squared: true}, p, 50, 3), 3/float64(nodes+1)
	rho := 1 - 2*h // of the Euler chain, whose likelihood is a closed form
	decay := math.Pow(rho, float64(nodes+1))
	var want float64
	for _, step := range data.Steps {
		want += step.LogDensity(step.X*(decay-1)/3, step.Y*(decay-1)/3, p.Gamma2*h*(1-decay*decay)/(1-rho*rho)/3)
	}
	if got := logLik(t, data, Sampler{Bridges: 1, Nodes: nodes, Stiffness: -math.Log(rho) / h / p.Gamma2}, p); math.Abs(got-want) > 1e-8 {
		t.Errorf("one bridge gives %v, want %v", got, want)
	}
}

func TestGuidedBridgesHelpWhenFixesAreFarApart(t *testing.T) {
	_, gain, err := Guide(t.Context(), simulated(t, paperField(), paperTruth, 300, 5), Sampler{Nodes: 49}, paperTruth)
	if t.Logf("the weights' variance falls %.1f times", gain); err != nil || gain < 3 {
		t.Errorf("the gain is %v: %v", gain, err)
	}
}

// A bowl's Euler chain has a closed likelihood at any spacing, so both levels can be checked.
func TestExtrapolationCombinesTwoEulerChains(t *testing.T) {
	p, moves := Params{[]float64{-0.2}, 4}, 8.0
	data := simulated(t, slope.Distance{Scale: 1, Squared: true}, p, 100, 1)
	chain := func(moves float64) (sum float64) {
		rho := 1 - 0.8/moves
		decay := math.Pow(rho, moves)
		for _, step := range data.Steps {
			sum += step.LogDensity(step.X*(decay-1), step.Y*(decay-1), p.Gamma2/moves*(1-decay*decay)/(1-rho*rho))
		}
		return sum
	}
	for _, stiffness := range []float64{0, 0.2} {
		var values []float64 // the weights have a long tail, so one seed can be far out
		for seed := range uint64(5) {
			values = append(values, logLik(t, data, Sampler{Bridges: 2000, Nodes: 6, Stiffness: stiffness, Seed: seed, Extrapolated: true}, p))
		}
		got := num.Median(values)
		if want := (4*chain(moves) - chain(moves/4)) / 3; math.Abs(got-want) > 0.15 || math.Abs(want-chain(moves)) < 1 {
			t.Errorf("stiffness %v: got %v, want %v; without extrapolation it is %v", stiffness, got, want, chain(moves))
		}
	}
}

func TestTheJackknifeRemovesMostOfTheBiasOfFewBridges(t *testing.T) {
	data := simulated(t, paperField(), paperTruth, 2000, 1)
	many := logLik(t, data, Sampler{Bridges: 400, Nodes: 7, Seed: 99}, paperTruth)
	var plain, corrected float64
	for seed := range uint64(10) {
		plain += (logLik(t, data, Sampler{Bridges: 8, Nodes: 7, Seed: seed}, paperTruth) - many) / 10
		corrected += (logLik(t, data, Sampler{Bridges: 8, Nodes: 7, Seed: seed, Jackknifed: true}, paperTruth) - many) / 10
	}
	if t.Logf("the bias falls from %.1f to %.1f", plain, corrected); !(math.Abs(corrected) < -plain/3) {
		t.Fail()
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	for _, corrected := range []bool{false, true} {
		checkDerivatives(t, Sampler{Bridges: 9, Nodes: 15, Extrapolated: corrected, Jackknifed: corrected})
	}
}

func checkDerivatives(t *testing.T, sampler Sampler) {
	data := simulated(t, paperField(), paperTruth, 100, 1)
	at := func(j int, by float64) expansion {
		beta := scaled(1, paperTruth.Beta)
		beta[j] += by
		s, err := sweepAt(t.Context(), data, sampler, beta, []float64{5})
		if err != nil {
			t.Fatal(err)
		}
		return s.at[0]
	}
	const h = 1e-4
	here := at(0, 0)
	for j, row := range here.information(1) {
		up, down := at(j, h), at(j, -h)
		if want := (up.value - down.value) / (2 * h); math.Abs(here.score[j]-want) > 1e-6 {
			t.Errorf("score %d is %v, want %v", j, here.score[j], want)
		}
		for k, got := range row {
			if want := (down.score[k] - up.score[k]) / (2 * h); math.Abs(got-want) > 1e-5 {
				t.Errorf("information %d, %d is %v, want %v", j, k, got, want)
			}
		}
	}
	many, err := LogLiks(t.Context(), data, sampler, paperTruth.Beta, 5, [][]float64{paperTruth.Beta, {4, 3, -0.1}})
	if err != nil || math.Abs(many[0]-here.value)+math.Abs(many[1]-at(1, 1).value) > 1e-9 {
		t.Errorf("many β at once give %v: %v", many, err)
	}
}

// The reported Monte Carlo error is the spread of fits with other seeds.
func TestNoiseIsTheSpreadOverSeeds(t *testing.T) {
	data := simulated(t, paperField(), paperTruth, 400, 1)
	const seeds = 30
	var sums, squares, reported [4]float64
	for seed := range uint64(seeds) {
		fit, err := Maximise(t.Context(), data, Sampler{Bridges: 16, Nodes: 9, Seed: seed}, paperTruth)
		if err != nil || !fit.Converged {
			t.Fatal(fit, err)
		}
		for j, value := range append(fit.Beta, math.Log(fit.Gamma2)) {
			sums[j], squares[j], reported[j] = sums[j]+value, squares[j]+value*value, reported[j]+fit.Noise[j]/seeds
		}
	}
	for j := range sums {
		spread := math.Sqrt((squares[j] - sums[j]*sums[j]/seeds) / (seeds - 1))
		if ratio := reported[j] / spread; ratio < 0.65 || ratio > 1.5 {
			t.Errorf("parameter %d: reported %v, observed %v", j, reported[j], spread)
		}
	}
}

func TestMemoryGrowsWithNeitherBridgesNorNodes(t *testing.T) {
	data := simulated(t, paperField(), paperTruth, 20, 1)
	allocated := func(sampler Sampler) uint64 {
		logLik(t, data, sampler, paperTruth) // reads the tiles
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		logLik(t, data, sampler, paperTruth)
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if few, many := allocated(Sampler{Bridges: 4, Nodes: 4}), allocated(Sampler{Bridges: 100, Nodes: 1000}); many > few+few/10 {
		t.Errorf("%d bytes grew to %d", few, many)
	}
}

func TestTableOfAFunctionIsChecked(t *testing.T) {
	steps := []euler.Step{{X: 1, Y: 2}, {X: -3, Y: 0.4}, {X: 4.1, Y: -2}}
	table := func(at func(x, y float64) float64) *Table {
		table, err := Tabulate(context.Background(), slope.Function{At: at, Step: 1e-6}, steps, -5, -5, 5, 5)
		if err != nil {
			t.Fatal(err)
		}
		return table
	}
	bowl, got := table(func(x, y float64) float64 { return x*x + 3*x*y }), [][]float64{make([]float64, 4)}
	if err := bowl.Gradients([]float64{0.3, -1.7, 20, 1}, got); err != nil || bowl.cols > 70 {
		t.Fatal(bowl.cols, err)
	}
	for k, want := range []float64{0.6 - 5.1, 0.9, 43, 60} {
		if math.Abs(got[0][k]-want) > 1e-6 {
			t.Errorf("the gradients are %v", got[0])
		}
	}
	if ripple := table(func(x, _ float64) float64 { return math.Sin(500 * x) }); ripple.Error < 0.5 {
		t.Errorf("a ripple finer than the lattice has the error %v", ripple.Error)
	}
}

// BenchmarkPaperLikelihood is one likelihood of the paper's set-up, with its gradient and Hessian
// in β and γ²: 5,000 steps, 50 bridges and 99 nodes.
func BenchmarkPaperLikelihood(b *testing.B) {
	data := simulated(b, paperField(), paperTruth, 5000, 1)
	b.ReportAllocs()
	for b.Loop() {
		if _, _, err := survey(b.Context(), data, Sampler{Bridges: 50, Nodes: 99}, paperTruth.Beta, stencil{math.Log(5), 0.1}); err != nil {
			b.Fatal(err)
		}
	}
}
