package habitat

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat"

	"spoor/internal/shared"
	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/raster"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

func habitatTimes(n int, interval float64) []float64 {
	times := make([]float64, n)
	for i := range times {
		times[i] = float64(i) * interval
	}
	return times
}

// rhabitCase returns the rows of the reference track that keep picks, and its three rasters.
func rhabitCase(tb testing.TB, keep func(row int) bool) (track.Tracks, []raster.Covariate) {
	file := expect.Value(os.Open(shared.Path(tb, "data/langevin_track.csv")))(tb)
	defer file.Close()
	var columns [3][]float64
	for i, row := range expect.Value(csv.NewReader(file).ReadAll())(tb)[1:] {
		for j := 0; j < 3 && keep(i); j++ {
			columns[j] = append(columns[j], expect.Value(strconv.ParseFloat(row[j], 64))(tb))
		}
	}
	var covariates []raster.Covariate
	for j := range 3 {
		covariates = append(covariates, expect.Value(raster.ReadRaster(shared.Path(tb, fmt.Sprintf("data/langevin_cov%d.asc", j+1))))(tb))
	}
	return track.Tracks{expect.Value(track.NewTrack("simulated", columns[0], columns[1], columns[2]))(tb)}, covariates
}

func bbisLandscape(tb testing.TB) []raster.Covariate { return drawBBISLandscape(tb, 11) }

// drawBBISLandscape is the paper's: two rasters of Perlin noise and a bowl.
func drawBBISLandscape(tb testing.TB, draw uint64) (covariates []raster.Covariate) {
	for _, c := range []raster.Covariate{
		raster.Perlin("noise 1", 0.05, raster.PerlinOptions{Amplitude: 3, Seed: 2*draw + 1}), raster.Perlin("noise 2", 0.05, raster.PerlinOptions{Amplitude: 3, Seed: 2*draw + 2}),
		raster.NewCovariate("bowl", func(x, y float64) float64 { return (x*x + y*y) / 100 }),
	} {
		covariates = append(covariates, expect.Value(raster.Rasterise(tb.Context(), c, geo.Extent{West: -100.5, South: -100.5, East: 100.5, North: 100.5}, 1))(tb))
	}
	return covariates
}

func bbisTrack(tb testing.TB, landscape []raster.Covariate, fixes int, interval float64, seed uint64) track.Tracks {
	return expect.Value(SimulateLangevin(tb.Context(), landscape, []float64{4, 2, -0.1}, 5, habitatTimes(fixes, interval), DiffusionOptions{Step: 0.01, Seed: seed}))(tb)
}

func TestEulerAgreesWithRhabit(t *testing.T) {
	type fitted struct {
		Beta                []float64
		Gamma2, LogLik, AIC float64
		Covariance          [][]float64  `json:"beta_cov"`
		BetaCI              [][2]float64 `json:"beta_ci95"`
		Gamma2CI            [2]float64   `json:"gamma2_ci95"`
		AtTruth             float64      `json:"loglik_at_truth"`
	}
	var reference struct {
		Gradients []struct {
			Row int
			DX  []float64 `json:"d_dx"`
			DY  []float64 `json:"d_dy"`
		}
		Euler     fitted
		Irregular fitted `json:"euler_irregular"`
	}
	shared.JSON(t, "reference/langevin.json", &reference)
	all, covariates := rhabitCase(t, func(int) bool { return true })
	some, _ := rhabitCase(t, func(row int) bool { return slices.Contains([]int{0, 3, 10}, row%20) })
	var worst float64
	agree := func(what string, got, want float64) {
		t.Helper()
		expect.Near(t, what, got, want, 1e-8)
		worst = max(worst, math.Abs(got/want-1))
	}
	for j, c := range covariates {
		got := expect.Value(raster.Extract(t.Context(), c, all[0]))(t)
		for _, want := range reference.Gradients {
			agree("∂/∂x", got.DX[want.Row-1], want.DX[j])
			agree("∂/∂y", got.DY[want.Row-1], want.DY[j])
		}
	}
	for i, want := range []fitted{reference.Euler, reference.Irregular} {
		fit := expect.Value(FitLangevin(t.Context(), []track.Tracks{all, some}[i], covariates, LangevinOptions{Method: Euler}))(t)
		for j, beta := range fit.Beta {
			agree("β", beta.Value, want.Beta[j])
			agree("β's low", beta.Low, want.BetaCI[j][0])
			agree("β's high", beta.High, want.BetaCI[j][1])
			for k := range fit.Beta {
				agree("a covariance", fit.Covariance[j][k], want.Covariance[j][k])
			}
		}
		agree("γ²", fit.Gamma2.Value, want.Gamma2)
		agree("γ²'s low", fit.Gamma2.Low, want.Gamma2CI[0])
		agree("γ²'s high", fit.Gamma2.High, want.Gamma2CI[1])
		agree("the log-likelihood", fit.LogLik, want.LogLik)
		agree("AIC", fit.AIC, want.AIC)
		agree("the log-likelihood at the truth", expect.Value(fit.LogLikAt(t.Context(), []float64{0.6, 0.3, -5}, 5))(t), want.AtTruth)
	}
	t.Logf("the worst relative difference is %.2g", worst)
}

// With a quadratic covariate the process is OU about the origin, whose maximum is a closed form.
func TestBBISFindsTheOUMaximum(t *testing.T) {
	bowl := []raster.Covariate{raster.SquaredDistanceTo("bowl", 0, 0)}
	tracks := expect.Value(SimulateLangevin(t.Context(), bowl, []float64{-0.2}, 4, habitatTimes(600, 1), DiffusionOptions{Seed: 2}))(t)
	best := ouMaximum(tracks[0])
	gamma2, logLik := best.gamma2, best.logLik

	typed := []raster.Covariate{raster.NewCovariate("bowl", func(x, y float64) float64 { return x*x + y*y })}
	for _, covariates := range [][]raster.Covariate{bowl, typed} {
		fit := expect.Value(FitLangevin(t.Context(), tracks, covariates, LangevinOptions{Nodes: 255, Bridges: 4, Guided: true}))(t)
		expect.Near(t, "β", fit.Beta[0].Value, best.beta, 0.001)
		expect.Near(t, "γ²", fit.Gamma2.Value, gamma2, 0.02)
		expect.Near(t, "the log-likelihood", fit.LogLik, logLik, 0.1)
		t.Logf("β %.4f for %.4f, γ² %.3f for %.3f, log-likelihood %.2f for %.2f", fit.Beta[0].Value, best.beta, fit.Gamma2.Value, gamma2, fit.LogLik, logLik)
	}
	chosen := expect.Value(FitLangevin(t.Context(), tracks, bowl))(t)
	expect.Near(t, "γ² with N and M chosen", chosen.Gamma2.Value, gamma2, 0.2*gamma2*math.Sqrt(chosen.Covariance[1][1]))
	if len(chosen.MonteCarlo.Stages) < 2 || len(chosen.Warnings) > 0 {
		t.Errorf("the refined fit is %v", chosen)
	}
	expect.Warned(t, expect.Value(FitLangevin(t.Context(), tracks, bowl, LangevinOptions{Method: Euler}))(t).Warnings, "Euler's estimates are biased")

	// The stationary distribution is a round Gaussian of variance −1/(2β).
	u := expect.Value(chosen.UD(t.Context()))(t)
	want := -2 * math.Log(0.05) * math.Pi / (-2 * chosen.Beta[0].Value)
	expect.Near(t, "the 95% area", u.Area(0.95).Value/want, 1, 0.005)
	expect.Warned(t, expect.Value(chosen.UDOver(t.Context(), geo.Extent{West: -2, South: -2, East: 2, North: 2}))(t).Warnings, "do not confine")
	sd := math.Sqrt(-0.5 / chosen.Beta[0].Value) // the 95% region reaches 2.45 of these
	expect.Warned(t, expect.Value(chosen.UDOver(t.Context(), geo.Extent{West: -4 * sd, South: -4 * sd, East: 4 * sd, North: 2.3 * sd}))(t).Warnings, "do not confine")
}

func TestLangevinPoolsAnimalsAtIrregularTimes(t *testing.T) {
	landscape := bbisLandscape(t)
	var times []float64
	for i, now := 0, 0.0; i < 150; i, now = i+1, now+[]float64{0.05, 0.3, 1.2}[i%3] {
		times = append(times, now)
	}
	tracks := expect.Value(SimulateLangevin(t.Context(), landscape, []float64{4, 2, -0.1}, 5, times,
		DiffusionOptions{Starts: [][2]float64{{-30, 0}, {20, 20}, {0, -25}}, Step: 0.01}))(t)
	o := LangevinOptions{Step: 0.05, Bridges: 20, Seed: 5}
	fit := expect.Value(FitLangevin(t.Context(), tracks, landscape, o))(t)
	if fit.Steps != 3*149 || fit.MonteCarlo.Nodes != 5 || !fit.Beta[0].Covers(4) || !fit.Gamma2.Covers(5) {
		t.Errorf("the fit is %v", fit)
	}
	expect.Near(t, "the likelihood again", expect.Value(fit.LogLikAt(t.Context(), fit.params().Beta, fit.Gamma2.Value))(t), fit.LogLik, 0)

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if diff := savedtest.Diff(fit, expect.Value(FitLangevin(t.Context(), tracks, landscape, o))(t)); diff != "" {
		t.Errorf("one core gives another fit: %s", diff)
	}
	o.MaxGap = 1
	if short := expect.Value(FitLangevin(t.Context(), tracks, landscape, o))(t); short.Steps != 300 || len(short.LeftOut) != 147 {
		t.Errorf("MaxGap left %d steps", short.Steps)
	}
}

// A fit does not depend on the units of covariates, nor on where the origin of space or time is.
func TestLangevinInFieldUnits(t *testing.T) {
	const east, north = 5e5, 7e6
	small := []raster.Covariate{raster.Perlin("hills", 0.05), raster.SquaredDistanceTo("home", 0, 0)}
	large := []raster.Covariate{
		raster.NewCovariate("hills", func(x, y float64) float64 { return 900 + 1e3*small[0].At((x-east)/100, (y-north)/100) }),
		raster.SquaredDistanceTo("home", east, north),
	}
	tracks := expect.Value(SimulateLangevin(t.Context(), small, []float64{6, -0.01}, 5, habitatTimes(300, 1), DiffusionOptions{Step: 0.1}))(t)
	moved := expect.Value(track.NewTrack("moved", tracks[0].T, tracks[0].X, tracks[0].Y))(t)
	for i := range moved.T {
		moved.T[i], moved.X[i], moved.Y[i] = 1.7e9+table.Hour*moved.T[i], east+100*moved.X[i], north+100*moved.Y[i]
	}
	for _, method := range []LangevinMethod{Euler, BBIS} {
		o := LangevinOptions{Method: method, Nodes: 7, Bridges: 8}
		a, b := expect.Value(FitLangevin(t.Context(), tracks, small, o))(t), expect.Value(FitLangevin(t.Context(), track.Tracks{moved}, large, o))(t)
		expect.Near(t, "β₁", b.Beta[0].High*1e3/a.Beta[0].High, 1, 1e-5)
		expect.Near(t, "β₂", b.Beta[1].Value*1e4/a.Beta[1].Value, 1, 1e-5)
		expect.Near(t, "γ²", b.Gamma2.Value*table.Hour/1e4/a.Gamma2.Value, 1, 1e-5)
	}
}

func TestLangevinWarnsOfPoorBridges(t *testing.T) {
	landscape := bbisLandscape(t)
	sparse := bbisTrack(t, landscape, 200, 10, 1)
	poor := expect.Value(FitLangevin(t.Context(), sparse, landscape, LangevinOptions{Nodes: 9, Bridges: 6}))(t)
	for _, words := range []string{"effective sample size", "Monte Carlo error", "Euler's bias"} {
		expect.Warned(t, poor.Warnings, words)
	}
	expect.Warned(t, expect.Value(FitLangevin(t.Context(), sparse, landscape, LangevinOptions{Nodes: 9, Bridges: 1}))(t).Warnings, "cannot be measured")
}

func TestSelectLangevinComparesOnCommonSteps(t *testing.T) {
	landscape := bbisLandscape(t)
	tracks := bbisTrack(t, landscape, 500, 0.5, 3)
	west := tracks.Extent().Widen(5)
	west.East = slices.Sorted(slices.Values(tracks[0].X))[450]
	decoy := expect.Value(raster.Rasterise(t.Context(), raster.Perlin("decoy", 0.05, raster.PerlinOptions{Seed: 99}), west, 0.5))(t)
	ranking := expect.Value(SelectLangevin(t.Context(), tracks, [][]raster.Covariate{nil, {decoy}, landscape[:2], landscape[:1]}))(t)
	if len(ranking[0].Beta) != 2 || ranking[1].Names[0] != "noise 1" {
		t.Errorf("the ranking is %v", ranking)
	}
	for _, fit := range ranking {
		if fit.Steps != ranking[0].Steps || fit.Steps > 460 || fit.MonteCarlo.Step != ranking[0].MonteCarlo.Step {
			t.Errorf("the fits differ in their steps or nodes: %v", fit)
		}
		if len(fit.Beta) == 0 { // Brownian motion, whose maximum is a closed form
			expect.Near(t, "the null log-likelihood", fit.LogLik, -float64(fit.Steps)*(math.Log(2*math.Pi*fit.Gamma2.Value*0.5)+1), 1e-3)
		}
	}
	expect.Warned(t, ranking.Table().Warnings, "are off the raster decoy")
}

func TestLangevinProfileIsTheLikelihoodsRidge(t *testing.T) {
	landscape := bbisLandscape(t)[:1]
	tracks := expect.Value(SimulateLangevin(t.Context(), landscape, []float64{4}, 5, habitatTimes(300, 1)))(t)
	for _, method := range []LangevinMethod{Euler, BBIS} {
		fit := expect.Value(FitLangevin(t.Context(), tracks, landscape, LangevinOptions{Method: method, Nodes: 19, Bridges: 60}))(t)
		both := expect.Value(fit.Profile(t.Context(), "noise 1", "gamma2"))(t)
		n := len(both.Axes[0].Values)
		for _, at := range [][2]int{{3, 16}, {27, 16}, {14, 5}, {12, 25}} {
			direct := expect.Value(fit.LogLikAt(t.Context(), both.Axes[0].Values[at[0]:][:1], both.Axes[1].Values[at[1]]))(t)
			expect.Near(t, fmt.Sprint(method, " at ", at), both.LogLik[at[1]*n+at[0]], direct-fit.LogLik, map[LangevinMethod]float64{Euler: 0.01, BBIS: 0.4}[method])
		}
		for i, got := range expect.Value(fit.Profile(t.Context(), "beta1"))(t).LogLik {
			highest := math.Inf(-1)
			for j := range n {
				highest = max(highest, both.LogLik[j*n+i])
			}
			expect.Near(t, "the profile of β", got, highest, 0.03)
		}
		expect.Refusal(fit.Profile(t.Context(), "tauH"))(t, `"noise 1", "gamma2"`)
	}
}

func TestSimulatedLangevinHasItsStationaryDistribution(t *testing.T) {
	// On a strip of data from 0 to 4, with the covariate x, the density is ∝ exp(x/2).
	strip := expect.Value(raster.Rasterise(t.Context(), raster.NewCovariate("east", func(x, _ float64) float64 { return x }), geo.Extent{West: 0, South: 0, East: 4, North: 4}, 1))(t)
	animal := expect.Value(SimulateLangevin(t.Context(), []raster.Covariate{strip}, []float64{0.5}, 2, habitatTimes(4000, 1), DiffusionOptions{Step: 0.005}))(t)[0]
	expect.Near(t, "the mean x", stat.Mean(animal.X, nil), 4/(1-math.Exp(-2))-2, 0.1)
	if e := (track.Tracks{animal}).Extent(); e.West < 0 || e.North > 4 {
		t.Errorf("the path left the raster: %v", e)
	}
}

func TestLangevinOnARasterInDegrees(t *testing.T) {
	hills := raster.Perlin("hills", 40, raster.PerlinOptions{Octaves: 1})
	covariates := []raster.Covariate{rasterOnEarth(t, "EPSG:4326", geo.Extent{West: 10.5, South: 59.7, East: 11.5, North: 60.3}, 300, 300, func(lon, lat float64) float64 { return hills.At(lon/2, lat) })}
	tracks := expect.Value(SimulateLangevin(t.Context(), covariates, []float64{5}, 100, habitatTimes(800, table.Hour), DiffusionOptions{Seed: 1}))(t)
	fit := expect.Value(FitLangevin(t.Context(), tracks, covariates))(t)
	if !fit.Beta[0].Covers(5) || !fit.Gamma2.Covers(100) || fit.Beta[0].Low < 3.5 || math.Abs(tracks[0].Lat[0]-60) > 1e-6 {
		t.Errorf("the fit is %v", fit)
	}
	if again := expect.Value(fit.Simulate(t.Context(), habitatTimes(3, table.Hour)))(t)[0]; again.X[0] != tracks[0].X[0] || again.Projection != tracks[0].Projection {
		t.Errorf("a path from the fit begins at %v in %v", again.X[0], again.Projection)
	}
}

func TestLangevinRefusesBadInput(t *testing.T) {
	ctx, den := t.Context(), []raster.Covariate{raster.DistanceTo("den", 0, 0)}
	tracks := expect.Value(SimulateLangevin(ctx, den, []float64{-1}, 1, habitatTimes(50, 1)))(t)
	still := expect.Value(track.NewTrack("still", habitatTimes(9, 1), make([]float64, 9), make([]float64, 9)))(t)
	short := expect.Value(track.NewTrack("short", []float64{0, 1}, []float64{1, 2}, []float64{0, 1}))(t)
	expect.Refusal(FitLangevin(ctx, nil, den))(t, "no tracks")
	expect.Refusal(FitLangevin(ctx, tracks, nil))(t, "no covariates")
	expect.Refusal(FitLangevin(ctx, tracks, []raster.Covariate{den[0], nil}))(t, "covariate 2", "nil")
	expect.Refusal(FitLangevin(ctx, tracks, []raster.Covariate{(*raster.Raster)(nil)}))(t, "nil or empty")
	expect.Refusal(FitLangevin(ctx, tracks, []raster.Covariate{raster.NewCovariate("f", nil)}))(t, "no function")
	expect.Refusal(FitLangevin(ctx, tracks, []raster.Covariate{den[0], den[0]}))(t, "den (2) is collinear")
	expect.Refusal(FitLangevin(ctx, tracks, []raster.Covariate{raster.NewCovariate("flat", func(_, _ float64) float64 { return 1 })}))(t, "flat is level")
	expect.Refusal(FitLangevin(ctx, tracks, []raster.Covariate{raster.NewCovariate("void", func(_, _ float64) float64 { return math.NaN() })}))(t, "void is NaN")
	expect.Refusal(FitLangevin(ctx, track.Tracks{still}, den))(t, "still", "never moves")
	expect.Refusal(FitLangevin(ctx, track.Tracks{short}, den))(t, "short", "too few")
	expect.Refusal(FitLangevin(ctx, track.Tracks{tracks[0], rasterSpiral(t, 0, 0, 1)}, den))(t, "unknown", "+proj=aeqd")
	for words, o := range map[string]LangevinOptions{
		"Method": {Method: "Ozaki"}, "Nodes is -1": {Nodes: -1}, "Bridges is": {Bridges: 1e9}, "Step is NaN": {Step: math.NaN()},
		"one of them": {Step: 1, Nodes: 1}, "past the limit": {Nodes: 1e5, Bridges: 1e6}, "longer than MaxGap": {MaxGap: 0.5},
	} {
		expect.Refusal(FitLangevin(ctx, tracks, den, o))(t, words)
	}
	expect.Refusal(SimulateLangevin(ctx, den, nil, 1, habitatTimes(5, 1)))(t, "0 values of beta")
	expect.Refusal(SimulateLangevin(ctx, den, []float64{1}, 1, []float64{1, 1}))(t, "not after")
	expect.Refusal(SimulateLangevin(ctx, den, []float64{1}, 1, habitatTimes(5, 1), DiffusionOptions{Step: 1e-12}))(t, "past the limit")
	expect.Refusal(SimulateLangevin(ctx, []raster.Covariate{raster.SquaredDistanceTo("", 0, 0)}, []float64{1}, 1, habitatTimes(99, 1)))(t, "ran away")

	stopping, stop := context.WithCancel(ctx)
	stopping = work.WithReporter(stopping, func(string, int64, int64) { stop() })
	if _, err := FitLangevin(stopping, tracks, den, LangevinOptions{Nodes: 1e4, Bridges: 1e5}); !errors.Is(err, context.Canceled) {
		t.Errorf("a stopped fit gave %v", err)
	}
}

func TestLangevinFitSaves(t *testing.T) {
	den := []raster.Covariate{raster.DistanceTo("den", 0, 0)}
	tracks := expect.Value(SimulateLangevin(t.Context(), den, []float64{-1}, 1, habitatTimes(20, 1)))(t)
	loaded := savedtest.RoundTrip(t, "langevin", expect.Value(FitLangevin(t.Context(), tracks, den))(t), LoadLangevinFit)
	expect.Refusal(loaded.UD(t.Context()))(t, `set its Covariates to "den"`)
	loaded.Covariates = den
	expect.Near(t, "the likelihood", expect.Value(loaded.LogLikAt(t.Context(), loaded.params().Beta, loaded.Gamma2.Value))(t), loaded.LogLik, 1e-9)
	expect.Warned(t, []string{loaded.Methods().String()}, "importance sampling")
}

// BenchmarkLangevinPaperFit is a whole fit of the paper's set-up: 5,000 fixes, M = 50 and N = 99.
// With N and M chosen it is "chosen"; "degrees" has the rasters in longitude and latitude.
func BenchmarkLangevinPaperFit(b *testing.B) {
	landscape := bbisLandscape(b)
	tracks := bbisTrack(b, landscape, 5000, 1, 1)
	placed := *tracks[0]
	placed.Projection = expect.Value(geo.NewProjection("+proj=aeqd +lon_0=0 +lat_0=0"))(b)
	var inDegrees []raster.Covariate
	for _, c := range landscape {
		inDegrees = append(inDegrees, rasterOnEarth(b, "EPSG:4326", geo.Extent{West: -9e-4, South: -9e-4, East: 9e-4, North: 9e-4}, 201, 201, func(lon, lat float64) float64 {
			return c.At(placed.Projection.FromLonLat(lon, lat))
		}))
	}
	run := func(name string, tracks track.Tracks, covariates []raster.Covariate, o LangevinOptions) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				expect.Value(FitLangevin(b.Context(), tracks, covariates, o))(b)
			}
		})
	}
	run("paper", tracks, landscape, LangevinOptions{Bridges: 50, Nodes: 99})
	run("chosen", tracks, landscape, LangevinOptions{})
	run("degrees", track.Tracks{&placed}, inDegrees, LangevinOptions{Bridges: 50, Nodes: 99})
	run("Euler", tracks, landscape, LangevinOptions{Method: Euler})
}

// Here the animal passes a whole hill between fixes, which few nodes do not see.
func TestBBISResolvesARasterFinerThanTheSteps(t *testing.T) {
	rough := []raster.Covariate{expect.Value(raster.Rasterise(t.Context(), raster.Perlin("rough", 1.0/60, raster.PerlinOptions{Octaves: 1}), geo.Extent{West: -3e3, South: -3e3, East: 3e3, North: 3e3}, 15))(t)}
	tracks := expect.Value(SimulateLangevin(t.Context(), rough, []float64{1.5}, 10, habitatTimes(300, 5*table.Minute), DiffusionOptions{Step: 1}))(t)
	fit := expect.Value(FitLangevin(t.Context(), tracks, rough))(t)
	if !fit.Beta[0].Covers(1.5) || fit.Beta[0].Low < 0.5 {
		t.Errorf("β is %v, want 1.5", fit.Beta[0])
	}
	for _, o := range []LangevinOptions{{Method: Euler}, {Nodes: 3, Bridges: 20}} {
		expect.Warned(t, expect.Value(FitLangevin(t.Context(), tracks, rough, o))(t).Warnings, "rough has detail finer")
	}
}

func TestLangevinWarnsWhereTheModelCannotBeTrusted(t *testing.T) {
	bowl := []raster.Covariate{raster.SquaredDistanceTo("bowl", 0, 0)}
	apart := expect.Value(SimulateLangevin(t.Context(), bowl, []float64{-0.2}, 4, habitatTimes(200, 20), DiffusionOptions{Step: 0.01}))(t)
	expect.Warned(t, expect.Value(FitLangevin(t.Context(), apart, bowl, LangevinOptions{Nodes: 99, Bridges: 50}))(t).Warnings, "almost independent")

	persistent := expect.Value(movement.Simulate(t.Context(), movement.OUF(), movement.Params{"tauH": 100, "tauF": 5, "variance": 1}, append(habitatTimes(300, 1), 1000)))(t)
	warnings := expect.Value(FitLangevin(t.Context(), track.Tracks{persistent}, bowl, LangevinOptions{Method: Euler}))(t).Warnings
	expect.Warned(t, warnings, "Successive steps are correlated")
	expect.Warned(t, warnings, "MaxGap")
}

func TestALangevinFitNoticesAnEditedCovariate(t *testing.T) {
	ctx, centre, path := t.Context(), 0.0, filepath.Join(t.TempDir(), "fit.spoor")
	bowl := []raster.Covariate{raster.NewCovariate("bowl", func(x, y float64) float64 { return (x-centre)*(x-centre) + y*y })}
	tracks := expect.Value(SimulateLangevin(ctx, bowl, []float64{-5e-7}, 100, habitatTimes(60, table.Hour)))(t)
	fit := expect.Value(FitLangevin(ctx, tracks, bowl, LangevinOptions{Method: Euler}))(t)
	if err := fit.Save(path); err != nil {
		t.Fatal(err)
	}
	loaded := expect.Value(LoadLangevinFit(path))(t)
	loaded.Covariates = bowl
	for _, centre = range []float64{0, 100} {
		for _, f := range []*LangevinFit{fit, loaded} {
			mapped := expect.WarnsOf(expect.Value(f.UD(ctx, ud.GridOptions{Cell: 200}))(t).Warnings, "bowl is not the one")
			simulated := expect.WarnsOf(expect.Value(f.Simulate(ctx, []float64{0, 1}))(t)[0].Warnings, "bowl is not the one")
			if refused := expect.ErrorOf(f.LogLikAt(ctx, []float64{0}, 1)) != nil; mapped != (centre != 0) || simulated != mapped || refused != mapped {
				t.Errorf("with the centre at %v: %v, %v and %v", centre, mapped, simulated, refused)
			}
		}
	}
}

func TestLangevinRankingSaves(t *testing.T) {
	den := []raster.Covariate{raster.DistanceTo("den", 0, 0)}
	tracks := expect.Value(SimulateLangevin(t.Context(), den, []float64{-1}, 1, habitatTimes(30, 1)))(t)
	ranking := expect.Value(SelectLangevin(t.Context(), tracks, [][]raster.Covariate{nil, den}, LangevinOptions{Method: Euler}))(t)
	sample := savedtest.RoundTrip(t, "langevin-ranking", ranking, LoadLangevinRanking)
	expect.Near(t, "ΔAIC", sample.Param("none.ΔAIC").Value, ranking[1].AIC-ranking[0].AIC, 1e-9)
	expect.Warned(t, []string{sample.Methods().String()}, "2 sets of covariates")
	for _, empty := range []result.Result{LangevinRanking{}, LangevinRanking{nil}, &LangevinFit{}, (*LangevinFit)(nil), &PotentialFit{}, (*PotentialFit)(nil), &PotentialMixture{}} {
		if empty.Save(filepath.Join(t.TempDir(), "empty.spoor")) == nil || len(empty.Table().Warnings) == 0 || empty.HTML() == "" {
			t.Errorf("an empty %T is %v", empty, empty)
		}
	}
}

func TestLangevinErrorsHaveCauses(t *testing.T) {
	ctx, den := t.Context(), []raster.Covariate{raster.DistanceTo("den", 0, 0)}
	tracks := expect.Value(SimulateLangevin(ctx, den, []float64{-1}, 1, habitatTimes(50, 1)))(t)
	for cause, err := range map[error]error{
		fault.ErrBadOption:   expect.ErrorOf(FitLangevin(ctx, tracks, den, LangevinOptions{Nodes: -1})),
		fault.ErrTooLarge:    expect.ErrorOf(FitLangevin(ctx, tracks, den, LangevinOptions{Nodes: 1e5, Bridges: 1e6})),
		fault.ErrTooFewFixes: expect.ErrorOf(FitLangevin(ctx, tracks, den, LangevinOptions{MaxGap: 0.5})),
	} {
		if !errors.Is(err, cause) {
			t.Errorf("got %v, want the cause %q", err, cause)
		}
	}
}

func TestLangevinFitsPassOnTheChecksOfTheData(t *testing.T) {
	home := []raster.Covariate{raster.SquaredDistanceTo("home", 0, 0)}
	for words, spoil := range map[string]func(*track.Track){
		"":         func(*track.Track) {},
		"wild fix": func(animal *track.Track) { animal.X[150] += 50 * table.Km },
		"of one spot": func(animal *track.Track) {
			for i, random := 200, work.Rand(1, 1); i < 300; i++ {
				animal.X[i], animal.Y[i] = animal.X[199]+5*random.NormFloat64(), animal.Y[199]+5*random.NormFloat64()
			}
		},
	} {
		tracks := expect.Value(SimulateLangevin(t.Context(), home, []float64{-5e-7}, 20, habitatTimes(300, table.Hour)))(t)
		spoil(tracks[0])
		for _, method := range []LangevinMethod{Euler, BBIS} {
			ranking := expect.Value(SelectLangevin(t.Context(), tracks, [][]raster.Covariate{home}, LangevinOptions{Method: method, Nodes: 7, Bridges: 16}))(t)
			use := expect.Value(ranking[0].UD(t.Context(), ud.GridOptions{Cell: 500}))(t)
			for _, warnings := range [][]string{ranking[0].Warnings, ranking.Table().Warnings, use.Warnings} {
				if expect.WarnsOf(warnings, words) != (words != "") {
					t.Errorf("%s, for %q: %q", method, words, warnings)
				}
			}
		}
	}
}
