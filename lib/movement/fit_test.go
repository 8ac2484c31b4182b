package movement

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track"
)

func fitRefused(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want one with %q", err, words)
	}
}

// movedTrack returns a copy of a track with each fix changed.
func movedTrack(animal *track.Track, move func(t, x, y float64) (float64, float64, float64)) *track.Track {
	moved := &track.Track{ID: animal.ID, Elapsed: true}
	for i := range animal.T {
		t, x, y := move(animal.T[i], animal.X[i], animal.Y[i])
		moved.T, moved.X, moved.Y = append(moved.T, t), append(moved.X, x), append(moved.Y, y)
	}
	return moved
}

func TestFitRefusesBadInput(t *testing.T) {
	good := simulatedRanger(t, 1, 5)
	first := func(n int) *track.Track { return &track.Track{ID: "few", T: good.T[:n], X: good.X[:n], Y: good.Y[:n]} }
	moved := func(move func(t, x, y float64) (float64, float64)) *track.Track {
		return movedTrack(good, func(t, x, y float64) (_, _, _ float64) {
			x, y = move(t, x, y)
			return t, x, y
		})
	}
	for words, c := range map[string]struct {
		track   *track.Track
		options FitOptions
	}{
		"nil":                 {nil, FitOptions{}},
		"few has 2 fixes":     {first(2), FitOptions{}},
		"needs at least 4":    {first(3), FitOptions{}},
		"never moves":         {moved(func(_, _, _ float64) (_, _ float64) { return 0.1, 7 }), FitOptions{}},
		"NaN":                 {moved(func(_, x, _ float64) (_, _ float64) { return x, math.NaN() }), FitOptions{}},
		"one straight line":   {moved(func(_, x, _ float64) (_, _ float64) { return x, 0.3*x + 5 }), FitOptions{}},
		"too large":           {moved(func(_, x, y float64) (_, _ float64) { return x * 1e200, y }), FitOptions{}},
		"follows the":         {moved(func(t, _, _ float64) (_, _ float64) { return t, -t }), FitOptions{Mean: Drift()}},
		"no method 9":         {good, FitOptions{Method: 9}},
		`no parameter "tau"`:  {good, FitOptions{Fixed: Params{"tau": 1}}},
		"must be positive":    {good, FitOptions{Fixed: Params{"tauH": -1}}},
		"longer of the two":   {good, FitOptions{Fixed: Params{"tauH": 1, "tauF": 2}}},
		"together":            {good, FitOptions{Fixed: Params{"angle": 1}}},
		"has no elongation":   {good, FitOptions{Isotropic: true, Fixed: Params{"angle": 1, "elongation": 2}}},
		"SD is -1":            {good, FitOptions{Error: LocationError{SD: -1}}},
		"leave out SD":        {good, FitOptions{Error: LocationError{SD: 1, Estimate: true}}},
		"not an Argos class":  {good, FitOptions{Error: LocationError{Classes: map[string]float64{"a": 1}}}},
		"positive period":     {good, FitOptions{Mean: Cycle(0, 1)}},
		"cannot be told from": {good, FitOptions{Mean: Cycle(table.Hour, 1)}},
		"two terms named":     {good, FitOptions{Mean: Drift().And(Drift())}},
		`"log" is -Inf`:       {good, FitOptions{Mean: Regressor("log", math.Log)}},
		`"rain"`:              {good, FitOptions{Mean: ColumnRegressor("rain")}},
	} {
		_, err := Fit(t.Context(), c.track, OUF(), c.options)
		fitRefused(t, err, words)
	}
	_, err := Fit(t.Context(), good, Model{})
	fitRefused(t, err, "model is empty")
	_, err = Simulate(t.Context(), OUF(), Params{"tauH": 1, "variance": 1}, good.T)
	fitRefused(t, err, `no value is given for "tauF"`)
	_, err = Simulate(t.Context(), OUF(), rangerParams(), []float64{2, 1})
	fitRefused(t, err, "must increase")
	_, err = Simulate(t.Context(), OUF(), rangerParams(), RegularTimes(0, table.Year, 1e-3))
	fitRefused(t, err, "50 million")
}

func TestAnEmptyOrChangedFitGivesErrorsAndNoPanic(t *testing.T) {
	changed := fitOrFail(t, simulatedRanger(t, 1, 5), OU())
	changed.Model = OUF()
	for _, fit := range []*Fitted{nil, {}, changed} {
		_, predicting := Predict(t.Context(), fit, nil)
		_, profiling := fit.Profile(t.Context(), "tauH")
		_, checking := fit.Residuals(t.Context())
		_, testing := LikelihoodRatio(fit, fit)
		for _, err := range []error{predicting, profiling, checking, testing, fit.Save(t.TempDir() + "/fit")} {
			fitRefused(t, err, "fit")
		}
		if !math.IsNaN(fit.Area(0.95).Value+fit.Semivariance(1).Value+fit.Correlation(1)) || !strings.Contains(fit.HTML(), "Warning") {
			t.Error("a broken fit gave numbers")
		}
	}
}

func TestFitStopsWithItsContext(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	passes := 0
	ctx = work.WithReporter(ctx, func(string, int64, int64) {
		if passes++; passes == 5 {
			stop()
		}
	})
	if _, err := Fit(ctx, simulatedRanger(t, 1, 30), OUF()); !errors.Is(err, context.Canceled) || passes > 6 {
		t.Errorf("got %v after %d passes", err, passes)
	}
}

func TestEstimatesDoNotDependOnUnitsOriginOrDirection(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		track := simulatedRanger(t, rapid.Uint64().Draw(r, "seed"), 10)
		clock, ruler := math.Pow(10, float64(rapid.IntRange(-3, 3).Draw(r, "clock"))), math.Pow(10, float64(rapid.IntRange(-3, 3).Draw(r, "ruler")))
		sin, cos := math.Sincos(rapid.Float64Range(0, 7).Draw(r, "turn"))
		model := rapid.SampledFrom([]Model{OU(), OUF(), IOU()}).Draw(r, "model")
		a, b := fitOrFail(t, track, model), fitOrFail(t, movedTrack(track, func(t, x, y float64) (_, _, _ float64) {
			return 1.6e9 + clock*t, 5e5 + ruler*(cos*x-sin*y), 7e6 + ruler*(sin*x+cos*y)
		}), model)
		for name, factor := range map[string]float64{"tauH": clock, "tauF": clock, "area": ruler * ruler, "speed": ruler / clock, "elongation": 1} {
			if slices.Contains(fittedNames(a.Parameters), name) {
				want := a.Param(name)
				fitRelative(t, name, b.Param(name).Value, factor*want.Value, 1e-3)
				fitRelative(t, name+", low", b.Param(name).Low, factor*want.Low, 1e-2)
			}
		}
	})
}

// Tracks of any shape end in an error or in a fit whose numbers make sense.
func TestOddTracksNeverGiveNaN(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		random, track := work.Rand(rapid.Uint64().Draw(r, "seed"), 0), &track.Track{ID: "odd"}
		shape, spread := rapid.IntRange(0, 4).Draw(r, "shape"), float64(rapid.IntRange(0, 4).Draw(r, "spread"))
		var now, x, y float64
		for i := range rapid.IntRange(4, 40).Draw(r, "fixes") {
			now += 60 * math.Exp(spread*random.NormFloat64())
			dx, dy := random.NormFloat64(), random.NormFloat64()
			xy := [][2]float64{{dx, dy}, {x + dx, y + dy}, {now + dx, dy}, {float64(i % 2), math.Round(dy)}, {math.Cos(now / 500), math.Sin(now / 500)}}[shape]
			x, y = xy[0], xy[1]
			track.T, track.X, track.Y = append(track.T, now), append(track.X, x), append(track.Y, y)
		}
		options := FitOptions{Method: FitMethod(rapid.IntRange(0, 3).Draw(r, "method")), Isotropic: rapid.Bool().Draw(r, "isotropic"),
			Error: rapid.SampledFrom([]LocationError{{}, {}, {SD: 0.3}, {SD: 100}, {Estimate: true}}).Draw(r, "error")}
		fit, err := Fit(t.Context(), track, []Model{IID(), OU(), OUF(), BM(), IOU()}[rapid.IntRange(0, 4).Draw(r, "model")], options)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "odd ") {
				r.Fatal(err)
			}
			return
		}
		if strings.Contains(fit.String(), "NaN") || math.IsInf(fit.LogLik, 0) {
			r.Fatal(fit)
		}
	})
}

func TestFitWarnsOfWhatItCannotKnow(t *testing.T) {
	hourly := RegularTimes(0, 60*table.Day, table.Hour)
	argos := simulatedRanger(t, 1, 60)
	argos.ArgosClass = slices.Repeat([]string{"B"}, argos.Len())
	for words, fit := range map[string]*Fitted{
		"no clear sign that simulated is resident": fitOrFail(t, simulateOrFail(t, IOU(), Params{"tauF": 3 * table.Hour, "diffusion": 5}, hourly), OUF()),
		"crossed about":     fitOrFail(t, simulatedRanger(t, 1, 2), OUF()),
		"which IID ignores": fitOrFail(t, simulatedRanger(t, 1, 60), IID()),
		"taken as exact":    fitOrFail(t, argos, OUF()),
		"5 km for class B":  fitOrFail(t, argos, OU(), FitOptions{Error: LocationError{PerFix: true}}),
	} {
		if !strings.Contains(strings.Join(fit.Warnings, " "), words) || !strings.Contains(fit.HTML(), words) {
			t.Errorf("no warning says %q:\n%s", words, fit)
		}
	}
	if fit := fitOrFail(t, simulatedRanger(t, 1, 60), OUF()); len(fit.Warnings) > 0 {
		t.Errorf("a sound fit warns: %q", fit.Warnings)
	}
	coarse := fitOrFail(t, simulateOrFail(t, OUF(), rangerParams(), RegularTimes(0, 200*table.Day, 12*table.Hour)), OUF())
	if len(coarse.Warnings) > 0 || !strings.Contains(coarse.HTML(), "below the sampling interval") {
		t.Errorf("a timescale below the sampling interval is not a note:\n%s", coarse)
	}
}

func TestProfileIsTheLikelihoodOfFitsWithAParameterHeld(t *testing.T) {
	track := simulateOrFail(t, OUF(), rangerParams(), RegularTimes(0, 12*table.Day, table.Hour), SimulateOptions{Error: 80})
	for _, errors := range []LocationError{{}, {SD: 80}} {
		options := FitOptions{Method: ML, Isotropic: true, Error: errors, Profile: true}
		fit := fitOrFail(t, track, OUF(), options)
		drop := func(held Params) float64 {
			return fitOrFail(t, track, OUF(), FitOptions{Method: ML, Isotropic: true, Error: errors, Fixed: held}).LogLik - fit.LogLik
		}
		for _, name := range []string{"tauH", "tauF", "variance"} {
			expect.Near(t, "the drop at the low end of "+name, drop(Params{name: fit.Param(name).Low}), -1.9207, 0.005)
			expect.Near(t, "the drop at the high end of "+name, drop(Params{name: fit.Param(name).High}), -1.9207, 0.005)
		}
		surface, err := fit.Profile(t.Context(), "tauF", "variance")
		if err != nil {
			t.Fatal(err)
		}
		x, y := surface.Axes[0].Values, surface.Axes[1].Values
		expect.Near(t, "a point of the surface", surface.LogLik[9*len(x)+4], drop(Params{"tauF": x[4], "variance": y[9]}), 1e-4)
	}
	_, err := fitOrFail(t, track, OU()).Profile(t.Context(), "tauF")
	fitRefused(t, err, `it has "tauH", "variance", "area"`)
}

func TestMarkovianLikelihoodIsTheProductOverPairs(t *testing.T) {
	track := simulatedRanger(t, 1, 10)
	fit := fitOrFail(t, track, OU(), FitOptions{Method: Markovian, Isotropic: true})
	r := math.Exp(-table.Hour / fit.Param("tauH").Value)
	variance, mean, want := fit.Param("variance").Value*(1-r*r), fit.Mean[0], 0.0
	for i := 1; i < track.Len(); i++ {
		dx, dy := track.X[i]-mean[0]-r*(track.X[i-1]-mean[0]), track.Y[i]-mean[1]-r*(track.Y[i-1]-mean[1])
		want -= math.Log(2*math.Pi*variance) + (dx*dx+dy*dy)/(2*variance)
	}
	fitRelative(t, "the log-likelihood", fit.LogLik, want, 1e-12)
}

func TestResidualsTellARightModelFromAWrongOne(t *testing.T) {
	params := Params{"tauF": 2 * table.Hour, "diffusion": 3}
	track := simulateOrFail(t, IOU(), params, RegularTimes(0, 40*table.Day, table.Hour), SimulateOptions{Error: 50})
	right, err := fitOrFail(t, track, IOU(), FitOptions{Method: ML, Error: LocationError{SD: 50}}).Residuals(t.Context())
	if err != nil || len(right.Warnings) > 0 || len(right.X) != track.Len()-1 {
		t.Errorf("%v\n%s", err, right)
	}
	wrong, err := fitOrFail(t, track, BM(), FitOptions{Method: ML}).Residuals(t.Context())
	if err != nil || wrong.P > 1e-6 || len(wrong.Warnings) != 1 {
		t.Errorf("%v\n%s", err, wrong)
	}
	// At the ML scale the squares of the residuals have mean 1 exactly.
	fitRelative(t, "their mean square", wrong.Table().Rows[0][1].(float64), 1, 1e-9)
}

// wantUnknownParam checks that a misspelt name fails, with a list that holds a right one.
func wantUnknownParam(t *testing.T, param func(name string) table.Estimate, right string) {
	t.Helper()
	defer func() {
		err, _ := recover().(error)
		if err == nil || !strings.Contains(err.Error(), `no parameter "tauh"`) || !strings.Contains(err.Error(), right) {
			t.Errorf("got %v, want an error that offers %q", err, right)
		}
	}()
	param("tauh")
}

func TestAMisspeltParameterFailsWithTheRightNames(t *testing.T) {
	track := simulatedRanger(t, 1, 3)
	fit := fitOrFail(t, track, OU())
	wantUnknownParam(t, fit.Param, "tauH")
	wantUnknownParam(t, (&VariogramFit{Model: OU(), Parameters: fit.Parameters}).Param, "tauH")
	wantUnknownParam(t, new(IFOUFit).Param, "beta")
	if speed := fit.Param("speed"); !math.IsNaN(speed.Value) {
		t.Errorf("paths with no velocity have the speed %v", speed)
	}
}
