package tag

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/work"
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
	for name, verb := range map[string]func(context.Context){
		"Melding":     func(ctx context.Context) { expect.Must(Meld(ctx, gps, reckoned)) },
		"Downscaling": func(ctx context.Context) { expect.Must(Downscale(ctx, gps, reckoned)) },
	} {
		var mu sync.Mutex
		reports := map[string]int{}
		verb(work.WithReporter(t.Context(), func(task string, _, _ int64) {
			mu.Lock()
			defer mu.Unlock()
			reports[task]++
		}))
		if len(reports) != 2 || reports[name] < 20 || reports["Estimating the path"] < 20 {
			t.Errorf("%s reported %v", name, reports)
		}
	}
}
