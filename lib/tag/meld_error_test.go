package tag

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/track"
)

func TestMeldingWeighsEachFixByItsOwnError(t *testing.T) {
	_, gps, reckoned := madeUpTrip(1200, 30, 7)
	o := MeldOptions{GPSError: 2.5, PerFix: true, MovementVariance: 4, ReckoningVariance: 1}
	if _, err := Meld(t.Context(), gps, reckoned, o); err == nil || !strings.Contains(err.Error(), "leave out PerFix") {
		t.Errorf("with nothing recorded of the fixes: %v", err)
	}
	// A wild fix with a vast error counts as none. It lies at one of the path's times, so that both
	// results have the same times.
	fewer := track.Where(gps, func(i int) bool { return i != 9 })
	want := expect.Must(Meld(t.Context(), fewer, reckoned, MeldOptions{GPSError: 5, MovementVariance: 4, ReckoningVariance: 1}))
	gps.HDOP = slices.Repeat([]float64{2}, gps.Len())
	gps.T[9], gps.X[9], gps.HDOP[9] = math.Floor(gps.T[9]), gps.X[9]+60, 1e5
	got := expect.Must(Meld(t.Context(), gps, reckoned, o))
	if off := max(floats.Distance(got.X, want.X, math.Inf(1)), floats.Distance(got.SDX, want.SDX, math.Inf(1))); off > 1e-4 || len(got.Warnings) > 0 {
		t.Errorf("the path is off by %v m, with the warnings %q", off, got.Warnings)
	}
	scores := expect.Must(CrossValidate(t.Context(), gps, reckoned, []PathMethod{ByMelding(o)}, CrossValidateOptions{LeaveOut: 1})).Scores
	if miss := scores[0].X.Misses[9]; math.Abs(miss) > 15 {
		t.Errorf("the fix after the wild one is missed by %v m", miss)
	}
	gps.HDOP[0] = 9
	expect.Warned(t, expect.Must(Meld(t.Context(), gps, reckoned, o)).Warnings, "first fix is a poor one")
}

func TestCorrectionsReportSteadyProgress(t *testing.T) {
	_, gps, reckoned := madeUpTrip(1200, 30, 7)
	for name, correct := range map[string]func(context.Context){
		"Melding":     func(ctx context.Context) { expect.Must(Meld(ctx, gps, reckoned)) },
		"Downscaling": func(ctx context.Context) { expect.Must(Downscale(ctx, gps, reckoned)) },
	} {
		var mu sync.Mutex
		reports := map[string]int{}
		correct(work.WithReporter(t.Context(), func(task string, _, _ int64) {
			mu.Lock()
			defer mu.Unlock()
			reports[task]++
		}))
		if len(reports) != 2 || reports[name] < 20 || reports["Estimating the path"] < 20 {
			t.Errorf("%s reported %v", name, reports)
		}
	}
}

func TestBothSpellingsOfTheErrorAgreeAndKeepTheirDefaults(t *testing.T) {
	_, gps, reckoned := madeUpTrip(600, 30, 7)
	ctx, plain := t.Context(), GOUSplines{2, 2, 1, 1}
	sd := func(metres float64) movement.LocationError { return movement.LocationError{SD: metres} }
	melded := func(o MeldOptions) []float64 { return expect.Must(Meld(ctx, gps, reckoned, o)).SDX }
	fitted := func(o GOUOptions) []float64 { return expect.Must(FitGOU(ctx, gps, plain, o)).X.Process.Rate }
	walked := func(o RandomWalkOptions) []float64 { return expect.Must(RandomWalk(ctx, gps, nil, o)).SDX }
	for i, pair := range [][2][]float64{
		{melded(MeldOptions{GPSError: 5}), melded(MeldOptions{LocationError: sd(5)})}, {melded(MeldOptions{}), melded(MeldOptions{LocationError: sd(250)})},
		{fitted(GOUOptions{GPSError: 5}), fitted(GOUOptions{LocationError: sd(5)})}, {fitted(GOUOptions{}), fitted(GOUOptions{LocationError: sd(0)})},
		{walked(RandomWalkOptions{GPSError: 5}), walked(RandomWalkOptions{LocationError: sd(5)})},
	} {
		if !slices.Equal(pair[0], pair[1]) {
			t.Errorf("pair %d differs", i)
		}
	}
	exact := expect.Must(Meld(ctx, gps, reckoned, MeldOptions{LocationError: sd(0)}))
	k, _ := slices.BinarySearch(exact.T, gps.T[5])
	if math.Abs(exact.X[k]-gps.X[5]) > 1e-6 || exact.SDX[k] > 1e-6 || len(exact.Warnings) > 0 {
		t.Errorf("an exact fix at %v gives %v ± %v, and %q", gps.X[5], exact.X[k], exact.SDX[k], exact.Warnings)
	}
}

func TestOnlyTheBridgeHoldsTheLastFix(t *testing.T) {
	_, gps, reckoned := madeUpTrip(600, 30, 7)
	gps.HDOP = slices.Repeat([]float64{1}, gps.Len())
	gps.HDOP[gps.Len()-1] = 3
	o := MeldOptions{LocationError: movement.LocationError{SD: 5, PerFix: true}, PriorX: GOUSplines{2, 2, 1, 1}}
	m := expect.Must(Meld(t.Context(), gps, reckoned, o))
	if last := m.Len() - 1; m.SDX[0] != 0 || m.SDX[last] < 2 || m.SDY[last] > 1e-6 {
		t.Errorf("at the end the sd is %v with GOU and %v with the bridge", m.SDX[last], m.SDY[last])
	}
	expect.Warned(t, m.Warnings, "last fix is a poor one")
	if o.PriorY = o.PriorX; expect.WarnsOf(expect.Must(Meld(t.Context(), gps, reckoned, o)).Warnings, "last fix") {
		t.Error("GOU melding says that it takes the last fix as exact")
	}
}

func TestErrorsCarryTheirCause(t *testing.T) {
	_, gps, reckoned := madeUpTrip(600, 30, 7)
	ctx, five := t.Context(), movement.LocationError{SD: 5}
	for cause, errs := range map[error][]error{
		result.ErrBadOption: {
			expect.ErrorOf(Meld(ctx, gps, reckoned, MeldOptions{LocationError: five, GPSError: 5})),
			expect.ErrorOf(Meld(ctx, gps, reckoned, MeldOptions{LocationError: movement.LocationError{SD: -1}})),
			expect.ErrorOf(Meld(ctx, gps, reckoned, MeldOptions{LocationError: movement.LocationError{Estimate: true}})),
			expect.ErrorOf(CrossValidate(ctx, gps, reckoned, []PathMethod{ByCorrection()}, CrossValidateOptions{LocationError: five})),
			expect.ErrorOf(FitGOU(ctx, gps, GOUSplines{2, 2, 1, 1}, GOUOptions{LocationError: five, GPSError: 5})),
		},
		result.ErrBadTrack:    {expect.ErrorOf(Meld(ctx, gps, nil))},
		result.ErrTooFewFixes: {expect.ErrorOf(Meld(ctx, gps, track.TakeRange(reckoned, 0, 40)))},
		result.ErrTooLarge:    {expect.ErrorOf(SimulateGOU(ctx, GOU{}, GOU{}, make([]float64, mostGOUTimes+1)))},
	} {
		for i, err := range errs {
			if !errors.Is(err, cause) {
				t.Errorf("error %d of %q is %v", i, cause, err)
			}
		}
	}
}

func TestEveryPathPassesOnTheChecksOfTheData(t *testing.T) {
	ctx, five := t.Context(), MeldOptions{GPSError: 5}
	_, sound, reckoned := madeUpTrip(3000, 30, 7)
	spoilt := track.TakeRange(sound, 0, sound.Len())
	spoilt.X[50], spoilt.Warnings = spoilt.X[50]+3000, []string{"A warning from the reader."}
	folds, plain := CrossValidateOptions{LeaveOut: 33}, GOUSplines{2, 2, 1, 1}
	for name, warnings := range map[string]func(gps *track.Track) []string{
		"Meld": func(g *track.Track) []string { return expect.Must(Meld(ctx, g, reckoned, five)).Warnings },
		"Distance": func(g *track.Track) []string {
			return expect.Must(expect.Must(Meld(ctx, g, reckoned, five)).Distance(ctx)).Warnings
		},
		"Downscale":   func(g *track.Track) []string { return expect.Must(Downscale(ctx, g, reckoned)).Warnings },
		"Correct":     func(g *track.Track) []string { return expect.Must(Correct(ctx, g, reckoned)).Warnings },
		"Interpolate": func(g *track.Track) []string { return expect.Must(Interpolate(g, g.T)).Warnings },
		"RandomWalk": func(g *track.Track) []string {
			return expect.Must(RandomWalk(ctx, g, nil, RandomWalkOptions{GPSError: 5})).Warnings
		},
		"Bearings": func(g *track.Track) []string { return expect.Must(CompareBearings(ctx, g, reckoned)).Warnings },
		"FitGOU": func(g *track.Track) []string {
			return expect.Must(FitGOU(ctx, g, plain, GOUOptions{GPSError: 5})).Warnings
		},
		"CrossValidate": func(g *track.Track) []string {
			return expect.Must(CrossValidate(ctx, g, nil, []PathMethod{ByInterpolation()}, folds)).Warnings
		},
		"SelectGOU": func(g *track.Track) []string {
			return expect.Must(SelectGOU(ctx, g, reckoned, SelectGOUOptions{GPSError: 5, Candidates: []GOUSplines{{}}, LeaveOut: 33})).Warnings
		},
	} {
		if got := warnings(spoilt); !expect.WarnsOf(got, "wild fix") || !expect.WarnsOf(got, "from the reader") {
			t.Errorf("%s warns only of %q", name, got)
		}
		if got := warnings(sound); expect.WarnsOf(got, "wild fix") {
			t.Errorf("%s warns of a sound track: %q", name, got)
		}
	}
	reckoned.Warnings = []string{"A warning about the tag."}
	expect.Warned(t, expect.Must(Meld(ctx, sound, reckoned, five)).Warnings, "about the tag")
}
