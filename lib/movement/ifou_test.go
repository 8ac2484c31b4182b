package movement

import (
	"context"
	"encoding/csv"
	"errors"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/num"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/movement/internal/ifou"
	"spoor/lib/table"
)

// whaleAxis returns a whale's days, and its longitudes or latitudes.
func whaleAxis(tb testing.TB, whale int, axis string) (days, degrees []float64) {
	file, err := os.Open(shared.Path(tb, "data/fin-whales.csv"))
	if err != nil {
		tb.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		tb.Fatal(err)
	}
	for _, row := range rows[1:] {
		if row[0] == strconv.Itoa(whale) {
			day, _ := strconv.ParseFloat(row[1], 64)
			position, _ := strconv.ParseFloat(row[slices.Index(rows[0], axis)], 64)
			days, degrees = append(days, day), append(degrees, position)
		}
	}
	return days, degrees
}

func mustFitIFOU(tb testing.TB, t, x []float64, options ...IFOUOptions) *IFOUFit {
	tb.Helper()
	fit, err := FitIFOU(tb.Context(), t, x, options...)
	if err != nil {
		tb.Fatal(err)
	}
	return fit
}

func TestIFOUReproducesTheWhaleFits(t *testing.T) {
	var reference struct {
		Fits []struct {
			Whale                  int
			Axis                   string
			Beta, H, Sigma, Loglik float64
			Refitted               float64 `json:"lr_H_half_refitted"`
			AtLimit                bool    `json:"beta_at_search_limit"`
			Published              struct {
				Beta, H, Sigma, Loglik float64
				BetaFixed              float64 `json:"lr_H_half_beta_fixed"`
			} `json:"at_published"`
		}
	}
	shared.JSON(t, "reference/ifou.json", &reference)
	for _, want := range reference.Fits {
		days, degrees := whaleAxis(t, want.Whale, want.Axis)
		fit := mustFitIFOU(t, days, degrees)
		t.Logf("%v\nlog-likelihood off by %.1g, beta by %.1g, H by %.1g", fit, fit.LogLik-want.Loglik, fit.Beta.Value/want.Beta-1, fit.H.Value-want.H)
		expect.Near(t, "the log-likelihood", fit.LogLik, want.Loglik, 1e-6)
		expect.Near(t, "beta", fit.Param("beta").Value, want.Beta, 2e-3*want.Beta)
		expect.Near(t, "H", fit.Param("H").Value, want.H, 1e-4)
		expect.Near(t, "sigma", fit.Param("sigma").Value, want.Sigma, 2e-3*want.Sigma)
		expect.Near(t, "the test of H = ½", fit.Memory.Statistic, want.Refitted, 1e-5)
		if strings.Contains(strings.Join(fit.Warnings, ""), "beta ran to the upper limit") != want.AtLimit || !want.AtLimit && fit.Warnings != nil {
			t.Errorf("whale %d, %s: warnings %q", want.Whale, want.Axis, fit.Warnings)
		}

		published := mustFitIFOU(t, days, degrees, IFOUOptions{Fixed: Params{"beta": want.Published.Beta, "H": want.Published.H}})
		markov := mustFitIFOU(t, days, degrees, IFOUOptions{Fixed: Params{"beta": want.Published.Beta, "H": 0.5}})
		expect.Near(t, "the log-likelihood at the published values", published.LogLik, want.Published.Loglik, 1e-8)
		expect.Near(t, "sigma there", published.Sigma.Value, want.Published.Sigma, 1e-8)
		expect.Near(t, "the paper's test", 2*(published.LogLik-markov.LogLik), want.Published.BetaFixed, 1e-7)
	}
}

func TestIFOUIntervalsEndWhereTheProfileHasFallen(t *testing.T) {
	for _, whale := range []int{1, 3} {
		days, degrees := whaleAxis(t, whale, "latitude")
		fit := mustFitIFOU(t, days, degrees)
		for _, name := range ifouNames {
			for _, end := range []float64{fit.Param(name).Low, fit.Param(name).High} {
				if _, err := ifouValues(Params{name: end}); err != nil { // an open end
					continue
				}
				pinned := mustFitIFOU(t, days, degrees, IFOUOptions{Fixed: Params{name: end}, SkipIntervals: true})
				expect.Near(t, "the fall at an end for "+name, fit.LogLik-pinned.LogLik, num.Z95*num.Z95/2, 0.02)
			}
		}
	}
}

func TestIFOUSurfaceIsTheLikelihoodAtEachNode(t *testing.T) {
	days, degrees := whaleAxis(t, 1, "latitude")
	fit := mustFitIFOU(t, days, degrees, IFOUOptions{SkipIntervals: true})
	for _, names := range [][]string{{"beta", "H"}, {"sigma"}} {
		profile, err := fit.Profile(t.Context(), names...)
		if err != nil {
			t.Fatal(err)
		}
		fixed, node := Params{names[0]: profile.Axes[0].Values[12]}, 12
		if len(names) == 2 {
			fixed[names[1]], node = profile.Axes[1].Values[25], 25*len(profile.Axes[0].Values)+12
		}
		pinned := mustFitIFOU(t, days, degrees, IFOUOptions{Fixed: fixed, SkipIntervals: true})
		expect.Near(t, "the profile", profile.LogLik[node], pinned.LogLik-fit.LogLik, 0.01)
	}
}

func TestIFOUEstimatesDoNotDependOnTheUnitOfTime(t *testing.T) {
	for _, axis := range []string{"longitude", "latitude"} {
		days, degrees := whaleAxis(t, 3, axis)
		want := mustFitIFOU(t, days, degrees, IFOUOptions{SkipIntervals: true})
		for unit, origin := range map[float64]float64{table.Day: 986e6, 1 / 365.25: 2001.24, 1e-6: 0} {
			times := floats.ScaleTo(make([]float64, len(days)), unit, days)
			floats.AddConst(origin, times)
			got := mustFitIFOU(t, times, degrees, IFOUOptions{SkipIntervals: true})
			expect.Near(t, "the log-likelihood", got.LogLik, want.LogLik, 1e-7)
			expect.Near(t, "H", got.H.Value, want.H.Value, 1e-5)
			expect.Near(t, "beta's ratio", got.Beta.Value*unit/want.Beta.Value, 1, 1e-4)
			expect.Near(t, "sigma's ratio", got.Sigma.Value*math.Pow(unit, 1+got.H.Value)/want.Sigma.Value, 1, 1e-4)
		}
	}
}

func TestIFOUPredictsByTheGaussianLaw(t *testing.T) {
	days, degrees := whaleAxis(t, 1, "latitude")
	fit, n := mustFitIFOU(t, days, degrees, IFOUOptions{SkipIntervals: true}), len(days)-1
	q := func(s, t float64) float64 {
		return fit.Sigma.Value * fit.Sigma.Value * IFOUCovariance(s, t, fit.Beta.Value, fit.H.Value)
	}
	matrix, moved := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	matrix.Apply(func(i, j int, _ float64) float64 { return q(days[i+1], days[j+1]) }, matrix)
	floats.AddConst(-degrees[0], floats.AddTo(moved.RawVector().Data, moved.RawVector().Data, degrees[1:]))

	times, options := []float64{0, 2, 3.5, days[n] + 1, days[n] + 10}, IFOUPredictOptions{Paths: 4000, Seed: 1}
	position, err := fit.Predict(t.Context(), times, options)
	if err != nil {
		t.Fatal(err)
	}
	for k, time := range times {
		cross := mat.NewVecDense(n, nil)
		for i := range n {
			cross.SetVec(i, q(days[i+1], time))
		}
		var weights mat.VecDense
		if err := weights.SolveVec(matrix, cross); err != nil {
			t.Fatal(err)
		}
		expect.Near(t, "the mean", position.Mean[k], degrees[0]+mat.Dot(&weights, moved), 1e-9)
		expect.Near(t, "the variance", position.SD[k]*position.SD[k], q(time, time)-mat.Dot(&weights, cross), 1e-9)
	}

	const h = 1e-4
	velocity, errVelocity := fit.Velocity(t.Context(), times, options)
	around, errAround := fit.Predict(t.Context(), []float64{2 - h, 2 + h, 3.5 - h, 3.5 + h})
	if err := errors.Join(errVelocity, errAround); err != nil {
		t.Fatal(err)
	}
	expect.Near(t, "the velocity at the start", math.Abs(velocity.Mean[0])+velocity.SD[0], 0, 0)
	expect.Near(t, "the velocity between fixes", velocity.Mean[2], (around.Mean[3]-around.Mean[2])/(2*h), 1e-6)
	expect.Near(t, "its sd at a fix", velocity.SD[1], around.SD[1]/h, 2e-3*velocity.SD[1])

	for _, p := range []*IFOUPrediction{position, velocity} {
		for k := range times {
			var values []float64
			for _, path := range p.Paths {
				values = append(values, path[k])
			}
			mean, sd := stat.MeanStdDev(values, nil)
			expect.Near(t, "the paths' mean", mean, p.Mean[k], 0.06*p.SD[k]+1e-6)
			expect.Near(t, "the paths' sd", sd, p.SD[k], 0.04*p.SD[k]+1e-6)
		}
	}
}

func TestIFOUIntervalsCoverTheTruth(t *testing.T) {
	replicates := fitReplicates(4, 400)
	truth, times := Params{"beta": 3, "H": 0.7, "sigma": 2}, floats.Span(make([]float64, 151), 0, 15)
	covered := map[string]int{}
	for seed := range replicates {
		x, err := SimulateIFOU(t.Context(), truth, times, SimulateIFOUOptions{Seed: uint64(seed), Start: 10})
		if err != nil || x[0] != 10 {
			t.Fatal(err)
		}
		fit := mustFitIFOU(t, times, x)
		for name, value := range truth {
			if fit.Param(name).Covers(value) {
				covered[name]++
			}
		}
	}
	t.Logf("of %d intervals, these covered: %v", replicates, covered)
	for name := range truth {
		expect.Near(t, "the coverage of "+name, float64(covered[name])/float64(replicates), 0.95, 3*math.Sqrt(0.05*0.95/float64(replicates)))
	}
}

func TestIFOURefusesBadInput(t *testing.T) {
	ctx, times, x := t.Context(), []float64{0, 1, 2, 4, 5, 7}, []float64{0, 1, 3, 2, 6, 5}
	fit := mustFitIFOU(t, times, x)
	errorOf := func(_ any, err error) error { return err }
	stopped, stop := context.WithCancel(ctx)
	stop()
	uneven := make([]float64, 8001)
	for i := range uneven {
		uneven[i] = math.Sqrt(float64(i))
	}
	for want, err := range map[string]error{
		"needs at least 5":        errorOf(FitIFOU(ctx, nil, nil)),
		"6 times and 5 positions": errorOf(FitIFOU(ctx, times, x[1:])),
		"time 3 is 2, after 3":    errorOf(FitIFOU(ctx, x, times)),
		"Moby: position 2 is NaN": errorOf(FitIFOU(ctx, times, []float64{0, 1, math.NaN(), 2, 3, 4}, IFOUOptions{Name: "Moby"})),
		"never changes":           errorOf(FitIFOU(ctx, times, make([]float64, 6))),
		`no parameter "hurst"`:    errorOf(FitIFOU(ctx, times, x, IFOUOptions{Fixed: Params{"hurst": 0.5}})),
		"context canceled":        errorOf(FitIFOU(stopped, times, x)),
		"the track is nil":        errorOf(FitIFOUAxes(ctx, nil)),
		`a value for "sigma"`:     errorOf(SimulateIFOU(ctx, Params{"beta": 1, "H": 0.5}, times)),
		"H is 1;":                 errorOf(SimulateIFOU(ctx, Params{"beta": 1, "H": 1, "sigma": 1}, times)),
		"at most 8000 uneven":     errorOf(SimulateIFOU(ctx, fit.Params(), uneven)),
		"ask for fewer times":     errorOf(fit.Predict(ctx, uneven, IFOUPredictOptions{Paths: 1})),
		"starts at the first fix": errorOf(fit.Predict(ctx, []float64{-1})),
		"Paths is -1":             errorOf(fit.Velocity(ctx, times, IFOUPredictOptions{Paths: -1})),
		"H was named twice":       errorOf(fit.Profile(ctx, "H", "H")),
		"the fit is nil":          errorOf((*IFOUFit)(nil).Predict(ctx, times)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, q := range []float64{IFOUCovariance(-1, 1, 1, 0.5), IFOUCovariance(1, 1, math.NaN(), 0.5), IFOUCovariance(1, 1, 1, 1)} {
		if !math.IsNaN(q) {
			t.Errorf("a covariance of %v outside the domain", q)
		}
	}
}

func TestIFOUResultsLoadBackEqual(t *testing.T) {
	fit := &IFOUFit{
		Name: "whale", T: []float64{0, 1, 2, 4, 5}, X: []float64{0, 1, 3, 2, 6}, Fixed: Params{"H": 0.4}, LogLik: -9, AIC: 22, Solver: "dense Cholesky",
		Beta: table.Estimate{Value: 2, Low: 1, High: math.Inf(1)}, H: table.PointEstimate(0.4, table.Unitless), Sigma: table.Estimate{Value: 3, Low: 1, High: 7},
	}
	savedtest.RoundTrip(t, "ifou-fit", fit, LoadIFOUFit)
	savedtest.RoundTrip(t, "ifou-axes", &IFOUAxes{ID: "whale", X: fit, Y: fit, LogLik: -18, AIC: 44}, LoadIFOUAxes)
	savedtest.RoundTrip(t, "ifou-prediction", &IFOUPrediction{Fit: fit, T: []float64{6}, Mean: []float64{7}, SD: []float64{1}, Paths: [][]float64{{8}}}, LoadIFOUPrediction)
}

func BenchmarkFitIFOUWhale3Latitude(b *testing.B) {
	days, degrees := whaleAxis(b, 3, "latitude")
	for b.Loop() {
		mustFitIFOU(b, days, degrees)
	}
}

func BenchmarkSimulateIFOU(b *testing.B) {
	for _, steps := range []int{1000, 1_000_000} {
		b.Run("steps="+strconv.Itoa(steps), func(b *testing.B) {
			times := floats.Span(make([]float64, steps+1), 0, float64(steps)/50)
			for b.Loop() {
				if _, err := SimulateIFOU(b.Context(), Params{"beta": 8.1, "H": 0.7, "sigma": math.Sqrt(3)}, times); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestIFOUWithAnInitialVelocity(t *testing.T) {
	ctx, truth, times := t.Context(), Params{"beta": 0.5, "H": 0.7, "sigma": 2, "v0": -9}, floats.Span(make([]float64, 60), 3, 20)
	x := expect.Must(SimulateIFOU(ctx, truth, times, SimulateIFOUOptions{Start: 10}))

	// Equations 8 and 9 as they stand, with gonum's normal distribution.
	n := len(times) - 1
	mean, covariance := make([]float64, n), mat.NewSymDense(n, nil)
	for i := range n {
		mean[i] = 10 - 9*(1-math.Exp(-0.5*(times[i+1]-3)))/0.5
		for j := range i + 1 {
			covariance.SetSym(i, j, 4*IFOUCovariance(times[i+1]-3, times[j+1]-3, 0.5, 0.7))
		}
	}
	normal, _ := distmv.NewNormal(mean, covariance, nil)
	known := mustFitIFOU(t, times, x, IFOUOptions{Fixed: truth})
	expect.Near(t, "the log-likelihood", known.LogLik, normal.LogProb(x[1:]), 1e-6)
	expect.Near(t, "the AIC", known.AIC, -2*known.LogLik, 0)
	expect.Near(t, "the first velocity", expect.Must(known.Velocity(ctx, times[:2])).Mean[0], -9, 1e-9)
	if !floats.EqualApprox(expect.Must(known.Predict(ctx, times, IFOUPredictOptions{Paths: 1})).Paths[0], x, 1e-7) {
		t.Error("a sample path misses the fixes")
	}

	fit := mustFitIFOU(t, times, x, IFOUOptions{EstimateV0: true})
	for _, v0 := range []float64{fit.V0.Low, fit.V0.High} {
		expect.Near(t, "the fall at an end of the interval", fit.LogLik-mustFitIFOU(t, times, x, IFOUOptions{Fixed: Params{"v0": v0}, SkipIntervals: true}).LogLik, profileDrop95, 0.02)
	}
	if !fit.Param("v0").Covers(-9) || len(fit.Warnings) > 0 || fit.AIC != 8-2*fit.LogLik {
		t.Error(fit)
	}
	expect.Warned(t, mustFitIFOU(t, times, x, IFOUOptions{SkipIntervals: true}).Warnings, "EstimateV0")
	expect.Refusal(FitIFOU(ctx, times, x, IFOUOptions{EstimateV0: true, Fixed: truth}))(t, "both fixed")
	savedtest.RoundTrip(t, "ifou-fit-2", fit, LoadIFOUFit)
}

func TestALongIFOUFitEndsOnTheFullLikelihood(t *testing.T) {
	times := RegularTimes(0, 55, 0.1)
	x := expect.Must(SimulateIFOU(t.Context(), Params{"beta": 3, "H": 0.7, "sigma": 2}, times))
	fit := mustFitIFOU(t, times, x)
	full := expect.Must(fit.likelihood())
	at := ifou.PointAt(fit.Beta.Value, fit.H.Value, fit.Sigma.Value)
	expect.Near(t, "the maximum", expect.Must(full.Climb(t.Context(), at, 1e-9)).LogLik, fit.LogLik, 1e-6)
	for _, hurst := range []float64{fit.H.Low, fit.H.High} {
		end := expect.Must(full.Climb(t.Context(), ifou.PointAt(fit.Beta.Value, hurst, 1), 1e-4, ifou.Hurst))
		expect.Near(t, "the fall at an end of the interval", fit.LogLik-end.LogLik, profileDrop95, 0.03)
	}
}
