package movement

import (
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track"
)

func typedOU() Model {
	return Stationary("typed OU", func(lag float64, p []float64) float64 { return math.Exp(-lag / p[0]) }, Timescale("tauH"))
}

func typedOUF() Model {
	return Stationary("typed OUF", func(lag float64, p []float64) float64 {
		return (p[0]*math.Exp(-lag/p[0]) - p[1]*math.Exp(-lag/p[1])) / (p[0] - p[1])
	}, Timescale("tauH"), Timescale("tauF"))
}

func typedMatern() Model {
	return Stationary("Matérn 3/2", func(lag float64, p []float64) float64 {
		r := math.Sqrt(3) * lag / p[0]
		return (1 + r) * math.Exp(-r)
	}, Timescale("tau"))
}

// ownTimes are n times about an hour apart, on no grid.
func ownTimes(n int) []float64 {
	random, times := work.Rand(1, 0), make([]float64, n)
	for i := range times {
		times[i] = table.Hour * (0.1 + 0.9*random.ExpFloat64())
	}
	return floats.CumSum(times, times)
}

var ownTruth = Params{"tauH": table.Day, "tauF": 2 * table.Hour, "variance": 1e6}

func wantSameFit(t *testing.T, track *track.Track, own, builtIn Model, options FitOptions) *Fitted {
	t.Helper()
	got, want := fitOrFail(t, track, own, options), fitOrFail(t, track, builtIn, options)
	t.Logf("%s, %s by %s: off by %.1g", track.ID, own.Name(), got.Solver, got.MaxLogLik-want.MaxLogLik)
	expect.Near(t, track.ID+", "+own.Name()+": the maximum", got.MaxLogLik, want.MaxLogLik, 0.01)
	if want.DOFArea > 5 && want.Stationary() {
		expect.Near(t, track.ID+", "+own.Name()+": the log-likelihood", got.LogLik, want.LogLik, 0.01)
		fitRelative(t, track.ID+", "+own.Name()+": the area", got.Area(0.95).Value, want.Area(0.95).Value, 0.005)
		fitRelative(t, track.ID+", "+own.Name()+": its upper end", got.Area(0.95).High, want.Area(0.95).High, 0.01)
	}
	return got
}

func TestTypedModelsGiveTheBuiltInFitsToRealTracks(t *testing.T) {
	tracks := fitTracks(t, "gazelle.csv")
	if os.Getenv("SPOOR_LONG") != "" {
		tracks = append(tracks, fitTracks(t, "buffalo.csv.gz")...)
	} else {
		tracks = slices.DeleteFunc(tracks, func(track *track.Track) bool { return track.Len() > 80 })
	}
	for _, track := range tracks {
		wantSameFit(t, track, typedOU(), OU(), FitOptions{})
		wantSameFit(t, track, typedOUF(), OUF(), FitOptions{})
	}
}

func TestTypedModelsGiveTheBuiltInFitsUnderEveryOption(t *testing.T) {
	uneven := simulateOrFail(t, OUF(), ownTruth, ownTimes(120), SimulateOptions{Error: 30})
	even := simulateOrFail(t, OUF(), ownTruth, RegularTimes(1.7e9, 1.7e9+200*table.Hour, table.Hour))
	for _, options := range []FitOptions{
		{Method: ML, Isotropic: true}, {Method: REML, Mean: Drift()}, {Error: LocationError{SD: 30}}, {Fixed: Params{"tauF": table.Hour}},
	} {
		for solver, track := range map[string]*track.Track{"dense Cholesky": uneven, "Durbin–Levinson": even} {
			fit := wantSameFit(t, track, typedOUF(), OUF(), options)
			if fit.Solver != solver || fit.Param("tauH").Value < fit.Param("tauF").Value {
				t.Errorf("solved by %s, with %v", fit.Solver, fit.Params())
			}
		}
	}
}

func TestEveryWayOfWritingAModelGivesItsFit(t *testing.T) {
	track := simulateOrFail(t, OUF(), ownTruth, ownTimes(150))
	for _, c := range [][2]Model{
		{Covariance("two times", func(s, t float64, p []float64) float64 { return math.Exp(-math.Abs(t-s) / p[0]) }, Timescale("tau")), OU()},
		{Covariance("pinned", func(s, t float64, _ []float64) float64 { return min(s, t) }), BM()},
		{Stationary("rate", func(lag float64, p []float64) float64 { return math.Exp(-lag * p[0]) }, Positive("rate")), OU()},
		{Stationary("log", func(lag float64, p []float64) float64 { return math.Exp(-lag / table.Day * math.Exp(p[0])) }, Real("log")), OU()},
		{StateSpace("ranging", func(p []float64) SDE {
			return SDE{Drift: [][]float64{{-1 / p[0], 1}, {0, -1 / p[1]}}, Noise: [][]float64{{0}, {1}}}
		}, Timescale("tauH"), Timescale("tauF")), OUF()},
		{StateSpace("wandering", func(p []float64) SDE {
			return SDE{Drift: [][]float64{{0, 1}, {0, -1 / p[0]}}, Noise: [][]float64{{0}, {1}}}
		}, Timescale("tauF")), IOU()},
		{Product(IID(), OU()), IID()},
	} {
		wantSameFit(t, track, c[0], c[1], FitOptions{})
	}
	for _, c := range []struct {
		part, same Model
		fixed      Params
	}{{Matern(), OU(), Params{"nu": 0.5}}, {Matern(), typedMatern(), Params{"nu": 1.5}}, {FBM(), BM(), Params{"H": 0.5}}} {
		expect.Near(t, c.part.Name(), fitOrFail(t, track, c.part, FitOptions{Fixed: c.fixed}).MaxLogLik, fitOrFail(t, track, c.same).MaxLogLik, 1e-4)
	}
}

func TestEveryFunctionGivesATypedModelTheBuiltInAnswer(t *testing.T) {
	track := simulateOrFail(t, OUF(), ownTruth, ownTimes(250), SimulateOptions{Error: 20})
	times := RegularTimes(track.T[0]-table.Hour, track.T[249]+table.Day, 7*table.Hour)
	for _, options := range []FitOptions{{}, {Error: LocationError{SD: 20}, Isotropic: true}}[:fitReplicates(1, 2)] {
		answers := func(model Model) map[string][]float64 {
			ranking, err := Select(t.Context(), track, []Model{model, BM()}, options)
			if err != nil {
				t.Fatal(err)
			}
			fit := ranking[0]
			ud, errRange := AKDE(t.Context(), fit)
			path, errPath := Predict(t.Context(), fit, times)
			profile, errProfile := fit.Profile(t.Context(), "tauF")
			if err := errors.Join(errRange, errPath, errProfile); err != nil {
				t.Fatal(err)
			}
			return map[string][]float64{
				"AIC":          {ranking[0].AIC - ranking[1].AIC},
				"AKDE":         {ud.Area(0.95).Value, ud.Area(0.95).High},
				"positions":    slices.Concat(path.X, path.SDY),
				"velocities":   slices.Concat(path.VX, path.SDVY),
				"speed":        {fit.Param("speed").Value, fit.Param("speed").Low},
				"semivariance": {fit.Semivariance(table.Day).Value, fit.Semivariance(table.Day).High},
				"profile":      {profile.Axes[0].Values[0], profile.LogLik[0]},
			}
		}
		got := answers(typedOUF())
		for name, want := range answers(OUF()) {
			if len(got[name]) != len(want) || !(floats.Distance(got[name], want, 2) < 2e-3*floats.Norm(want, 2)) {
				t.Errorf("%s: got %.5g, want %.5g", name, got[name], want)
			}
		}
	}
}

func TestSampledPathsOfAnyModelFollowItsPrediction(t *testing.T) {
	track := simulateOrFail(t, OUF(), ownTruth, ownTimes(60))
	times := []float64{track.T[5], (track.T[30] + track.T[31]) / 2, track.T[59] + 5*table.Hour}
	for _, model := range []Model{typedMatern(), FBM(), IFOU()} {
		fit := fitOrFail(t, track, model, FitOptions{Mean: Drift(), Error: LocationError{SD: 10}, Isotropic: true})
		want, errPredict := Predict(t.Context(), fit, times)
		paths, errSample := SamplePaths(t.Context(), fit, times, SamplePathsOptions{Count: 500})
		if err := errors.Join(errPredict, errSample); err != nil {
			t.Fatal(err)
		}
		for k := range times {
			var xs []float64
			for _, path := range paths {
				xs = append(xs, path.X[k])
			}
			mean, sd := stat.MeanStdDev(xs, nil)
			expect.Near(t, model.Name()+": the paths' mean", mean, want.X[k], 0.16*want.SDX[k])
			fitRelative(t, model.Name()+": the paths' sd", sd, want.SDX[k], 0.11)
		}
	}
}

func TestPartsRecoverTheirParameters(t *testing.T) {
	replicates := fitReplicates(1, 50)
	for _, c := range []struct {
		model Model
		truth Params
	}{
		{Matern(), Params{"tau": 10 * table.Hour, "nu": 1.2, "variance": 1e6}},
		{FBM(), Params{"H": 0.7, "sigma": 2}},
		{IFOU(), Params{"beta": 0.3 / table.Hour, "H": 0.7, "sigma": 1e-3}},
		{Sum(OU(), Periodic(table.Day)), Params{"tauH": 10 * table.Hour, "width": 1, "share": 0.5, "variance": 1e6}},
		{Product(OU(), Periodic(table.Day)), Params{"tauH": 3 * table.Day, "width": 2, "variance": 1e6}},
		{Sum(OU(), BM()), Params{"tauH": 3 * table.Hour, "share": 0.5, "variance": 1e6}},
	} {
		// Twice the gain over the truth is chi-squared, with as many degrees as there are parameters.
		gains, degrees := 0.0, 0.0
		for seed := range replicates {
			track := simulateOrFail(t, c.model, c.truth, ownTimes(200), SimulateOptions{Seed: uint64(seed)})
			atTruth, err := LogLikelihood(t.Context(), track, c.model, c.truth)
			fit := fitOrFail(t, track, c.model, FitOptions{Method: ML, Isotropic: true})
			if err != nil || fit.LogLik < atTruth {
				t.Errorf("%s, seed %d: the fit is %g below the truth (%v)", c.model.Name(), seed, atTruth-fit.LogLik, err)
			}
			gains, degrees = gains+2*(fit.LogLik-atTruth), degrees+float64(len(c.truth))
		}
		expect.Near(t, c.model.Name()+": twice the gain", gains, degrees, 3.5*math.Sqrt(2*degrees))
	}
}

func TestIFOUOnBothAxesSumsTheLikelihoodsOfEach(t *testing.T) {
	truth := Params{"beta": 0.3 / table.Hour, "H": 0.3, "sigma": 0.1}
	track := simulateOrFail(t, IFOU(), truth, ownTimes(100))
	want, err := LogLikelihood(t.Context(), track, IFOU(), truth)
	if err != nil {
		t.Fatal(err)
	}
	axes, err := FitIFOUAxes(t.Context(), track, IFOUOptions{Fixed: truth})
	if err != nil {
		t.Fatal(err)
	}
	expect.Near(t, "the log-likelihood", axes.LogLik, want, 1e-7)
	path, err := axes.Predict(t.Context(), track.T)
	if err != nil || !floats.EqualApprox(path.Y, track.Y, 1e-6) || slices.Max(path.SDX) > 0.01 {
		t.Errorf("the prediction misses the fixes (%v)", err)
	}
}

func TestALongTrackIsApproximatedAndSaysSo(t *testing.T) {
	track := simulateOrFail(t, OUF(), ownTruth, ownTimes(4500))
	options := FitOptions{Method: ML, Fixed: Params{"tauH": table.Day, "tauF": 2 * table.Hour}}
	fit := wantSameFit(t, track, typedOUF(), OUF(), options)
	if fit.Solver != "Vecchia approximation" || !strings.Contains(fit.String(), "Its error in the log-likelihood is about") {
		t.Error(fit)
	}
}

func TestASimulationThatIsNotExactSaysSo(t *testing.T) {
	gaussian := Stationary("Gaussian", func(lag float64, p []float64) float64 { return math.Exp(-lag * lag / (p[0] * p[0])) }, Timescale("tau"))
	params := Params{"tau": 5 * table.Hour, "variance": 1}
	for want, track := range map[string]*track.Track{
		"a jitter of":             simulateOrFail(t, gaussian, params, ownTimes(100)),
		"The path is approximate": simulateOrFail(t, typedMatern(), params, ownTimes(8001)),
	} {
		if !strings.Contains(strings.Join(track.Warnings, ""), want) {
			t.Errorf("the warnings are %q, want %q", track.Warnings, want)
		}
	}
}

func TestAWrongModelGetsAnErrorFromEveryFunction(t *testing.T) {
	track := simulateOrFail(t, OUF(), ownTruth, ownTimes(100))
	exponential := func(lag float64, p []float64) float64 { return math.Exp(-lag / p[0]) }
	tau := Timescale("tau")
	for want, model := range map[string]Model{
		"not positive definite with tau": Stationary("box", func(lag float64, p []float64) float64 { return max(math.Copysign(1, p[0]-lag), 0) }, tau),
		"is not 1 at lag 0":              Stationary("half", func(lag float64, p []float64) float64 { return exponential(lag, p) / 2 }, tau),
		"returned NaN with tau":          Stationary("root", func(lag float64, p []float64) float64 { return math.Sqrt(1 - lag/p[0]) }, tau),
		"panicked with tau":              Stationary("short", func(lag float64, p []float64) float64 { return exponential(lag, p[1:]) }, tau),
		"has no function":                Covariance("none", nil, tau),
		"needs a name":                   Stationary("", exponential, tau),
		`cannot call a parameter "tau"`:  Stationary("twice", exponential, tau, tau),
		"without a name":                 Stationary("blank", exponential, Parameter{}),
		"the lower first":                Stationary("upside down", exponential, Between("tau", 2, 1)),
		"cannot start where From says":   Stationary("negative", exponential, tau.From(-1)),
		"in lib.Sum: the period is 0":    Sum(OU(), Periodic(0)),
		"was given no models":            Product(),
	} {
		params := Params{"tau": 5 * table.Hour, "variance": 1}
		_, exact := Fit(t.Context(), track, model)
		_, noisy := Fit(t.Context(), track, model, FitOptions{Error: LocationError{SD: 10}})
		_, simulating := Simulate(t.Context(), model, params, track.T)
		_, previewing := Preview(t.Context(), model, params)
		for _, err := range []error{exact, noisy, simulating, previewing} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
}

func TestATypedModelGivesTheBuiltInMeanSpeed(t *testing.T) {
	track := simulateOrFail(t, OUF(), ownTruth, ownTimes(100), SimulateOptions{Error: 20})
	var speeds []table.Estimate
	for _, model := range []Model{typedOUF(), OUF()} {
		travel, err := MeanSpeed(t.Context(), fitOrFail(t, track, model, FitOptions{Error: LocationError{SD: 20}}))
		if err != nil {
			t.Fatal(err)
		}
		speeds = append(speeds, travel.Speed)
	}
	fitRelative(t, "the speed", speeds[0].Value, speeds[1].Value, 1e-3)
	fitRelative(t, "its interval's width, from other simulations", speeds[0].High-speeds[0].Low, speeds[1].High-speeds[1].Low, 0.3)
}
