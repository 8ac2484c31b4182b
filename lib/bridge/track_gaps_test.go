package bridge

import (
	"math"
	"math/rand/v2"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/movement"
	"spoor/lib/table"
)

// scheduled returns n times, with the interval that comes before each.
func scheduled(n int, interval func(i int) float64) []float64 {
	times := make([]float64, n)
	for i := 1; i < n; i++ {
		times[i] = times[i-1] + interval(i)
	}
	return times
}

func TestGapsThatMoveAnEstimateAreWarnedOf(t *testing.T) {
	var moved, warned [3]int
	for seed := range expect.Trials(6, 120) {
		random := rand.New(rand.NewPCG(seed, 1))
		// One gap, a few, or one a night, of 6 to 600 hours in all.
		every := []int{100, 45, 14}[seed%3]
		gap := max(6, 6*math.Pow(100, random.Float64())/float64(199/every)) * table.Hour
		times := scheduled(200, func(i int) float64 {
			if i%every == 0 {
				return gap
			}
			return table.Hour
		})
		track := simulateOrFail(t, movement.OUF(), resident, times, movement.SimulateOptions{Seed: seed})
		fit := fitOrFail(t, track, movement.OUF(), movement.FitOptions{})
		area := fit.Area(0.95)
		count := func(k int, ratio, halfWidth float64, all, mended []string) {
			if math.Abs(ratio-1) > halfWidth {
				if moved[k]++; expect.WarnsOf(all, "MaxGap: 5 * lib.Hour") {
					warned[k]++
				}
			}
			if expect.WarnsOf(mended, "MaxGap") {
				t.Errorf("seed %d: the advice leaves %q", seed, mended)
			}
		}
		all := expect.Value(movement.MeanSpeed(t.Context(), fit))(t)
		seen := expect.Value(movement.MeanSpeed(t.Context(), fit, movement.MeanSpeedOptions{MaxGap: 5 * table.Hour}))(t)
		count(0, all.PathLength.Value/seen.PathLength.Value, (all.PathLength.High-all.PathLength.Low)/2/all.PathLength.Value, all.Warnings, seen.Warnings)

		// These distributions have no interval, so they are held to that of the range, or to 10%.
		halfWidth := min((area.High-area.Low)/2/area.Value, 0.1)
		whole := expect.Value(movement.Occurrence(t.Context(), fit, movement.OccurrenceOptions{Cell: 40}))(t)
		part := expect.Value(movement.Occurrence(t.Context(), fit, movement.OccurrenceOptions{Cell: 40, MaxGap: 5 * table.Hour}))(t)
		count(1, whole.Area(0.95).Value/part.Area(0.95).Value, halfWidth, whole.Warnings, part.Warnings)
		whole, part = mustBridgeUD(t, mustBridge(t, track, BridgeOptions{}), 60), mustBridgeUD(t, mustBridge(t, track, BridgeOptions{MaxGap: 5 * table.Hour}), 60)
		count(2, whole.Area(0.95).Value/part.Area(0.95).Value, halfWidth, whole.Warnings, part.Warnings)
	}
	for k, name := range []string{"MeanSpeed", "Occurrence", "a bridge"} {
		if t.Logf("%s: %d warnings for %d moved estimates", name, warned[k], moved[k]); moved[k] == 0 || 100*warned[k] < 95*moved[k] {
			t.Errorf("%s warns too seldom", name)
		}
	}
}
