package habitat

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"spoor/lib/bridge"
	"spoor/lib/internal/expect"
	"spoor/lib/movement"
	"spoor/lib/raster"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

func TestADurationsNanosecondsAreNoSeconds(t *testing.T) {
	ctx := t.Context()
	animal := expect.Value(movement.Simulate(t.Context(), movement.OUF(), movement.Params{"tauH": table.Day, "tauF": 2 * table.Hour, "variance": 1e6}, movement.RegularTimes(1.7e9, 1.7e9+100*table.Hour, table.Hour), movement.SimulateOptions{}))(t)
	fit, den := expect.Value(movement.Fit(t.Context(), animal, movement.OUF()))(t), []raster.Covariate{raster.DistanceTo("den", 0, 0)}
	for _, duration := range []time.Duration{30 * time.Second, 90 * time.Minute, 4 * time.Hour, 30 * 24 * time.Hour} {
		slip := float64(duration)
		for name, err := range map[string]error{
			"Thin":         expect.ErrorOf(animal.Thin(slip)),
			"Tolerance":    expect.ErrorOf(animal.Thin(table.Day, track.ThinOptions{Tolerance: slip})),
			"SplitAtGaps":  expect.ErrorOf(animal.SplitAtGaps(slip)),
			"the first":    expect.ErrorOf(animal.Between(animal.T[3], animal.T[3]+slip)),
			"the last":     expect.ErrorOf(animal.Between(animal.T[100]-slip, math.Inf(1))),
			"Occurrence":   expect.ErrorOf(movement.Occurrence(ctx, fit, movement.OccurrenceOptions{MaxGap: slip})),
			"MeanSpeed":    expect.ErrorOf(movement.MeanSpeed(ctx, fit, movement.MeanSpeedOptions{MaxGap: slip})),
			"FitBridge":    expect.ErrorOf(bridge.FitBridge(ctx, animal, bridge.BridgeOptions{MaxGap: slip})),
			"FitLangevin":  expect.ErrorOf(FitLangevin(ctx, track.Tracks{animal}, den, LangevinOptions{Step: slip})),
			"FitPotential": expect.ErrorOf(FitPotential(ctx, track.Tracks{animal}, QuadraticPotential(), PotentialOptions{MaxGap: slip})),
			"Variogram":    expect.ErrorOf(movement.Variogram(ctx, animal, movement.VariogramOptions{MaxLag: slip})),
			"Periodogram":  expect.ErrorOf(movement.Periodogram(ctx, animal, movement.PeriodogramOptions{Periods: []float64{slip}})),
			"Cycle":        expect.ErrorOf(movement.Fit(ctx, animal, movement.OU(), movement.FitOptions{Mean: movement.Drift().And(movement.Cycle(slip, 1))})),
			"Periodic":     expect.ErrorOf(movement.Fit(ctx, animal, movement.Sum(movement.OU(), movement.Periodic(slip)))),
			"Fixed":        expect.ErrorOf(movement.Fit(ctx, animal, movement.OU(), movement.FitOptions{Fixed: movement.Params{"tauH": slip}})),
			"Predict":      expect.ErrorOf(movement.Predict(ctx, fit, []float64{animal.T[0], animal.T[0] + slip})),
			"a walk":       expect.ErrorOf(track.CorrelatedWalk(9, track.WalkOptions{Interval: slip})),
			"Correlation":  errors.New(expect.Panic(func() { fit.Correlation(slip) })),
		} {
			if err == nil || !strings.Contains(err.Error(), "time.Duration "+duration.String()) {
				t.Errorf("%s with %v: %v", name, duration, err)
			}
		}
	}
	expect.Refusal(animal.Thin(float64(4*time.Hour)))(t, "write 4 * lib.Hour")
	expect.Warned(t, expect.Value(animal.Thin(table.Year))(t).Warnings, "left one fix")
	for _, endless := range []float64{1e9, 2e9, 1e12, 1e18, 999999999999, 1000 * table.Year, math.MaxFloat64, math.Inf(1)} {
		if err := errors.Join(expect.ErrorOf(animal.SplitAtGaps(endless)), expect.ErrorOf(animal.Between(-endless, 2*endless))); err != nil {
			t.Errorf("%g for no limit: %v", endless, err)
		}
	}
}

func TestAHandfulOfFixesIsWarnedOf(t *testing.T) {
	for _, n := range []int{4, 5, 15, 100} {
		animal := expect.Value(movement.Simulate(t.Context(), movement.IID(), movement.Params{"variance": 1e4}, habitatTimes(n, table.Hour), movement.SimulateOptions{}))(t)
		for name, warnings := range map[string][]string{
			"KDE":           expect.Value(ud.KDE(t.Context(), animal))(t).Warnings,
			"ConvexPolygon": expect.Value(ud.ConvexPolygon(animal, 1))(t).Warnings,
			"FitLangevin":   expect.Value(FitLangevin(t.Context(), track.Tracks{animal}, []raster.Covariate{raster.DistanceTo("den", 0, 0)}, LangevinOptions{Method: Euler}))(t).Warnings,
		} {
			if expect.WarnsOf(warnings, "There are only") != (n < 100) {
				t.Errorf("%s on %d fixes: %q", name, n, warnings)
			}
		}
	}
}
