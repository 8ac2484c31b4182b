package lib

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"
)

func errorOf[T any](_ T, err error) error { return err }

func TestADurationsNanosecondsAreNoSeconds(t *testing.T) {
	ctx := t.Context()
	track := simulateOrFail(t, OUF(), resident, RegularTimes(1.7e9, 1.7e9+100*Hour, Hour), SimulateOptions{})
	fit, den := fitOrFail(t, track, OUF(), FitOptions{}), []Covariate{DistanceTo("den", 0, 0)}
	for _, duration := range []time.Duration{30 * time.Second, 90 * time.Minute, 4 * time.Hour, 30 * 24 * time.Hour} {
		slip := float64(duration)
		for name, err := range map[string]error{
			"Thin":         errorOf(track.Thin(slip)),
			"Tolerance":    errorOf(track.Thin(Day, ThinOptions{Tolerance: slip})),
			"SplitAtGaps":  errorOf(track.SplitAtGaps(slip)),
			"the first":    errorOf(track.Between(track.T[3], track.T[3]+slip)),
			"the last":     errorOf(track.Between(track.T[100]-slip, math.Inf(1))),
			"Occurrence":   errorOf(Occurrence(ctx, fit, OccurrenceOptions{MaxGap: slip})),
			"MeanSpeed":    errorOf(MeanSpeed(ctx, fit, MeanSpeedOptions{MaxGap: slip})),
			"FitBridge":    errorOf(FitBridge(ctx, track, BridgeOptions{MaxGap: slip})),
			"FitLangevin":  errorOf(FitLangevin(ctx, Tracks{track}, den, LangevinOptions{Step: slip})),
			"FitPotential": errorOf(FitPotential(ctx, Tracks{track}, QuadraticPotential(), PotentialOptions{MaxGap: slip})),
			"Variogram":    errorOf(Variogram(ctx, track, VariogramOptions{MaxLag: slip})),
			"Periodogram":  errorOf(Periodogram(ctx, track, PeriodogramOptions{Periods: []float64{slip}})),
			"Cycle":        errorOf(Fit(ctx, track, OU(), FitOptions{Mean: Drift().And(Cycle(slip, 1))})),
			"Periodic":     errorOf(Fit(ctx, track, Sum(OU(), Periodic(slip)))),
			"Fixed":        errorOf(Fit(ctx, track, OU(), FitOptions{Fixed: Params{"tauH": slip}})),
			"Predict":      errorOf(Predict(ctx, fit, []float64{track.T[0], track.T[0] + slip})),
			"a walk":       errorOf(CorrelatedWalk(9, WalkOptions{Interval: slip})),
			"Correlation":  errors.New(panicText(func() { fit.Correlation(slip) })),
		} {
			if err == nil || !strings.Contains(err.Error(), "time.Duration "+duration.String()) {
				t.Errorf("%s with %v: %v", name, duration, err)
			}
		}
	}
	habitatRefusal(track.Thin(float64(4*time.Hour)))(t, "write 4 * lib.Hour")
	habitatWarned(t, habitatValue(track.Thin(Year))(t).Warnings, "left one fix")
	for _, endless := range []float64{1e9, 2e9, 1e12, 1e18, 999999999999, 1000 * Year, math.MaxFloat64, math.Inf(1)} {
		if err := errors.Join(errorOf(track.SplitAtGaps(endless)), errorOf(track.Between(-endless, 2*endless))); err != nil {
			t.Errorf("%g for no limit: %v", endless, err)
		}
	}
}

func TestNoRegularTimesAreNotTheTimesOfTheFixes(t *testing.T) {
	fit := fitOrFail(t, simulateOrFail(t, OUF(), resident, burstTimes(50, 1), SimulateOptions{}), OU(), FitOptions{})
	for _, times := range [][]float64{RegularTimes(0, Year, 0.1), RegularTimes(Day, 0, Hour), RegularTimes(0, Day, float64(time.Hour))} {
		habitatRefusal(Predict(t.Context(), fit, times))(t, "RegularTimes", "50 million")
	}
}

func TestAHandfulOfFixesIsWarnedOf(t *testing.T) {
	for _, n := range []int{4, 5, 15, 100} {
		track := simulateOrFail(t, IID(), Params{"variance": 1e4}, burstTimes(n, 1), SimulateOptions{})
		for name, warnings := range map[string][]string{
			"KDE":           habitatValue(KDE(t.Context(), track))(t).Warnings,
			"ConvexPolygon": habitatValue(ConvexPolygon(track, 1))(t).Warnings,
			"FitLangevin":   habitatValue(FitLangevin(t.Context(), Tracks{track}, []Covariate{DistanceTo("den", 0, 0)}, LangevinOptions{Method: Euler}))(t).Warnings,
		} {
			if warnsOf(warnings, "There are only") != (n < 100) {
				t.Errorf("%s on %d fixes: %q", name, n, warnings)
			}
		}
	}
}
