package movement

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"spoor/internal/concurrent"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/covariance"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
	"spoor/lib/track"
)

// fitCounting returns a fit, and how many likelihoods it took on the whole track.
func fitCounting(t *testing.T, track *track.Track, model Model, options FitOptions) (*Fitted, int64) {
	t.Helper()
	var passes atomic.Int64
	fit, err := Fit(work.WithReporter(t.Context(), func(string, int64, int64) { passes.Add(1) }), track, model, options)
	if err != nil {
		t.Fatal(err)
	}
	return fit, passes.Load()
}

func TestAFitFindsTheHigherOfTwoPeaks(t *testing.T) {
	for _, id := range []string{"601607A", "602188A"} {
		track := fitTrack(t, "gazelle.csv", id)
		free := fitOrFail(t, track, IFOU(), FitOptions{Method: ML})
		for _, hurst := range []float64{0.05, 0.2, 0.35, 0.65, 0.9} {
			if held := fitOrFail(t, track, IFOU(), FitOptions{Method: ML, Fixed: Params{"H": hurst}}); held.MaxLogLik > free.MaxLogLik+1e-6 {
				t.Errorf("%s: H = %v beats the fit by %g", id, hurst, held.MaxLogLik-free.MaxLogLik)
			}
		}
	}
}

func TestTypedOUFGivesTheBuiltInMaximumOnWhiteNoise(t *testing.T) {
	for seed := range fitReplicates(2, 300) {
		times := [][]float64{RegularTimes(0, 100*table.Hour, table.Hour), ownTimes(100)}[seed%2]
		track := simulateOrFail(t, IID(), Params{"variance": 1e6}, times, SimulateOptions{Seed: uint64(seed)})
		got, want := fitOrFail(t, track, typedOUF(), FitOptions{Method: ML}), fitOrFail(t, track, OUF(), FitOptions{Method: ML})
		if math.Abs(got.MaxLogLik-want.MaxLogLik) > 0.005 {
			t.Errorf("seed %d: %v is %g above %v", seed, got.Params(), got.MaxLogLik-want.MaxLogLik, want.Params())
		}
	}
}

// countingSolver counts the likelihoods that take no shortcut.
type countingSolver struct {
	*covariance.Solver
	full      *int
	shortened bool
}

func (s *countingSolver) Shorten(neighbours int) bool {
	s.shortened = s.Solver.Shorten(neighbours)
	return s.shortened
}

func (s *countingSolver) Whiten(ctx context.Context, p []float64, noise gauss.Noise, columns [][]float64) (gauss.Determinant, error) {
	if !s.shortened {
		*s.full++
	}
	return s.Solver.Whiten(ctx, p, noise, columns)
}

func TestAVagueParameterOfACostlyModelTakesFewLikelihoods(t *testing.T) {
	track := simulateOrFail(t, OU(), Params{"tauH": 3 * table.Hour, "variance": 1e6}, ownTimes(fitReplicates(250, 900)), SimulateOptions{Seed: 1})
	got, want := fitOrFail(t, track, typedOUF()).Param("tauF"), fitOrFail(t, track, OUF()).Param("tauF")
	fitRelative(t, "tauF's upper bound", got.High, want.High, 0.02)
	// These data have no cycle, so its share runs to a limit, and its width is anything.
	model, passes := Sum(OU(), Periodic(table.Day)), 0
	plain := model.spec.Solver
	model.spec.Solver = func(times []float64) (gauss.Solver, error) {
		solver, err := plain(times)
		if len(times) == track.Len() {
			solver = &countingSolver{Solver: solver.(*covariance.Solver), full: &passes}
		}
		return solver, err
	}
	sum := fitOrFail(t, track, model)
	t.Logf("%d full likelihoods", passes)
	if width := sum.Param("width"); got.Low != 0 || width.Low != 0 || !math.IsInf(width.High, 1) || track.Len() > 800 && passes > 400 {
		t.Errorf("tauF is %v; the width is %v after %d likelihoods", got, width, passes)
	}
}

func TestALongTrackWithErrorsReachesTheMaximumFromAPilot(t *testing.T) {
	track := simulateOrFail(t, OUF(), ownTruth, ownTimes(41_000), SimulateOptions{Error: 30})
	options := FitOptions{Method: ML, Error: LocationError{SD: 30}}
	fit, passes := fitCounting(t, track, OUF(), options)
	if passes > 200 {
		t.Errorf("the fit took %d passes", passes)
	}
	for name := range ownTruth {
		for _, factor := range []float64{0.998, 1.002} {
			moved := fit.Params()
			moved[name] *= factor
			if there, err := LogLikelihood(t.Context(), track, OUF(), moved, options); err != nil || there > fit.MaxLogLik {
				t.Errorf("%s times %v gains %g (%v)", name, factor, there-fit.MaxLogLik, err)
			}
		}
		fitRelative(t, name, fit.Param(name).Value, ownTruth[name], 0.08)
	}
}

func TestAFitStopsWhileItsMeanIsLaidOut(t *testing.T) {
	track := simulateOrFail(t, OU(), Params{"tauH": table.Day, "variance": 1e6}, ownTimes(3*fitPollEvery))
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	calls := 0
	_, err := Fit(ctx, track, OU(), FitOptions{Mean: Regressor("slow", func(t float64) float64 {
		calls++
		stop()
		return t
	})})
	if !errors.Is(err, context.Canceled) || calls > fitPollEvery {
		t.Errorf("got %v after %d calls", err, calls)
	}
}

func TestATypedModelDoesNotPassForTheBuiltInOfItsName(t *testing.T) {
	typed := Stationary("OU", func(lag float64, p []float64) float64 { return 1 / (1 + lag/p[0]) }, Timescale("tauH"))
	track, path := simulatedRanger(t, 1, 3), filepath.Join(t.TempDir(), "fit.spoor")
	fit := fitOrFail(t, track, typed)
	if err := fit.Save(path); err != nil {
		t.Fatal(err)
	}
	_, err := LoadFit(path)
	fitRefused(t, err, "define it again")
	if _, err := LoadFit(path, typed); err != nil {
		t.Error(err)
	}
	if test, err := LikelihoodRatio(fit, fitOrFail(t, track, OUF())); err != nil || test.Boundary || len(test.Warnings) == 0 {
		t.Errorf("got %v and %v, want a warning that the nesting is unchecked", test, err)
	}
}

func TestMethodsCiteTheModelsOwnPaper(t *testing.T) {
	if text := fitOrFail(t, simulatedRanger(t, 1, 2), IFOU()).Methods().String(); !strings.Contains(text, "arXiv:2312.09900") {
		t.Error(text)
	}
}

func TestAWrongModelGetsAnErrorOverAVariogram(t *testing.T) {
	growing := Stationary("growing", func(lag float64, p []float64) float64 { return math.Exp(lag / p[0]) }, Timescale("tau"))
	v, err := Variogram(t.Context(), simulatedRanger(t, 1, 3))
	if err != nil {
		t.Fatal(err)
	}
	_, err = FitVariogram(t.Context(), v, growing)
	fitRefused(t, err, "not positive definite with tau")
	_, err = growing.With(Params{"tau": table.Day, "variance": 1}).Variogram([]float64{table.Hour})
	fitRefused(t, err, "not positive definite with tau")
}

// Where the error outweighs a step, rough movement with a slightly smaller error is a peak of its own.
func TestEstimatingTheErrorNeverFitsWorseThanKnowingIt(t *testing.T) {
	for seed := range fitReplicates(1, 120) {
		step, sd := []float64{1, 10, 60, 600}[seed%4], []float64{5, 20, 30, 300}[seed%4]*[]float64{1, 0.1, 3}[seed/4%3]
		track := simulateOrFail(t, OUF(), ownTruth, RegularTimes(0, 400*step, step), SimulateOptions{Error: sd, Seed: uint64(seed / 4)})
		for _, model := range []Model{OUF(), IOU()} {
			known := fitOrFail(t, track, model, FitOptions{Method: ML, Error: LocationError{SD: sd}})
			estimated := fitOrFail(t, track, model, FitOptions{Method: ML, Error: LocationError{Estimate: true}})
			if known.thinnessWarning() == "" && estimated.MaxLogLik < known.MaxLogLik-1e-4 {
				t.Errorf("seed %d: %v is %g below %v", seed, estimated.Params(), known.MaxLogLik-estimated.MaxLogLik, known.Params())
			}
		}
	}
}

func TestAnEllipseThatCollapsesKeepsATrueLikelihoodAndWarns(t *testing.T) {
	track := simulateOrFail(t, OUF(), ownTruth, RegularTimes(0, 400, 1), SimulateOptions{Error: 0.5, Seed: 28})
	options := FitOptions{Method: ML, Error: LocationError{SD: 0.5}}
	fit := fitOrFail(t, track, OUF(), options)
	atTruth, err := LogLikelihood(t.Context(), track, OUF(), ownTruth, options)
	if gain := fit.MaxLogLik - atTruth; err != nil || gain < 0 || gain > 20 || !strings.Contains(fit.String(), "lost in the location error") {
		t.Errorf("the gain over the truth is %g (%v) in\n%v", gain, err, fit)
	}
}

func TestTypedOUFMayEndWhereItsTimescalesMeet(t *testing.T) {
	track := simulateOrFail(t, OUF(), ownTruth, RegularTimes(0, 2000, 10), SimulateOptions{Error: 20})
	wantSameFit(t, track, typedOUF(), OUF(), FitOptions{Method: ML, Isotropic: true, Error: LocationError{Estimate: true}})
}

func TestAShortcutIsKeptOnlyWhereItEqualsTheFullLikelihood(t *testing.T) {
	cycle := Stationary("cycle", func(lag float64, p []float64) float64 {
		return (1-p[0])*math.Exp(-lag/table.Hour) + p[0]*math.Cos(2*math.Pi*lag/(9*table.Day))
	}, Between("share", 0, 1))
	for _, c := range []struct {
		model Model
		truth Params
		kept  bool
	}{{typedMatern(), Params{"tau": 5 * table.Hour, "variance": 1e6}, true}, {cycle, Params{"share": 0.1, "variance": 1e6}, false}} {
		animal := simulateOrFail(t, c.model, c.truth, ownTimes(600))
		fit, name := fitOrFail(t, animal, c.model, FitOptions{Method: ML}), c.model.Parameters()[0]
		if kept := expect.WarnsOf(fit.Notes, "To save time"); kept != c.kept || fit.Solver != "dense Cholesky" {
			t.Error(fit)
		}
		expect.Near(t, "the maximum", fit.MaxLogLik, expect.Must(LogLikelihood(t.Context(), animal, c.model, fit.Params())), 1e-5)
		for _, factor := range []float64{0.99, 1.01} {
			moved := fit.Params()
			if moved[name] *= factor; expect.Must(LogLikelihood(t.Context(), animal, c.model, moved)) > fit.MaxLogLik {
				t.Errorf("%s times %v is higher", name, factor)
			}
		}
	}
}

func TestAFunctionOnAllCoresGivesTheSameFit(t *testing.T) {
	var running, most atomic.Int64
	model := Covariance("counting", func(s, t float64, p []float64) float64 {
		if running.Add(1) > 1 {
			most.Store(2)
		}
		defer running.Add(-1)
		return math.Exp(-math.Abs(t-s) / p[0])
	}, Timescale("tau").From(table.Day))
	animal := simulateOrFail(t, OUF(), ownTruth, ownTimes(260))
	inTurn := fitOrFail(t, animal, model, FitOptions{Method: ML})
	if most.Load() > 1 {
		t.Error("a function that is not known to be safe was called twice at once")
	}
	concurrent.SetJudge(func(any) bool { return true })
	defer concurrent.SetJudge(nil)
	if diff := savedtest.Diff(inTurn, fitOrFail(t, animal, model, FitOptions{Method: ML})); diff != "" || model.spec.TakesTurns() {
		t.Errorf("on all cores the fit differs: %s", diff)
	}
}

func TestACorrectedShortcutGivesTheFitOfTheFullLikelihood(t *testing.T) {
	truth := Params{"H": 0.8, "sigma": 2}
	animal := simulateOrFail(t, FBM(), truth, ownTimes(700))
	for _, options := range []FitOptions{{Profile: true}, {Isotropic: true, Error: LocationError{SD: 100}}}[:fitReplicates(1, 2)] {
		full, spec := FBM(), *FBM().spec
		spec.Solver = func(times []float64) (gauss.Solver, error) {
			solver, err := FBM().spec.Solver(times)
			return struct{ gauss.Solver }{solver}, err // which has no shortcut
		}
		full.spec = &spec
		got, want := fitOrFail(t, animal, FBM(), options), fitOrFail(t, animal, full, options)
		expect.Warned(t, got.Notes, "one standard error away")
		expect.Near(t, "the maximum", got.MaxLogLik, want.MaxLogLik, 1e-4)
		for name := range truth {
			a, b := got.Param(name), want.Param(name)
			for k, miss := range []float64{a.Value - b.Value, a.Low - b.Low, a.High - b.High} {
				expect.Near(t, fmt.Sprint(name, k), miss, 0, 0.005*(b.High-b.Low))
			}
		}
	}
}
