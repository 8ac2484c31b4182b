package lib

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func warnsOf(warnings []string, words string) bool {
	return slices.ContainsFunc(warnings, func(warning string) bool { return strings.Contains(warning, words) })
}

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
	for seed := range trials(6, 120) {
		random := rand.New(rand.NewPCG(seed, 1))
		// One gap, a few, or one a night, of 6 to 600 hours in all.
		every := []int{100, 45, 14}[seed%3]
		gap := max(6, 6*math.Pow(100, random.Float64())/float64(199/every)) * Hour
		times := scheduled(200, func(i int) float64 {
			if i%every == 0 {
				return gap
			}
			return Hour
		})
		track := simulateOrFail(t, OUF(), resident, times, SimulateOptions{Seed: seed})
		fit := fitOrFail(t, track, OUF(), FitOptions{})
		area := fit.Area(0.95)
		count := func(k int, ratio, halfWidth float64, all, mended []string) {
			if math.Abs(ratio-1) > halfWidth {
				if moved[k]++; warnsOf(all, "MaxGap: 5 * lib.Hour") {
					warned[k]++
				}
			}
			if warnsOf(mended, "MaxGap") {
				t.Errorf("seed %d: the advice leaves %q", seed, mended)
			}
		}
		all := habitatValue(MeanSpeed(t.Context(), fit))(t)
		seen := habitatValue(MeanSpeed(t.Context(), fit, MeanSpeedOptions{MaxGap: 5 * Hour}))(t)
		count(0, all.PathLength.Value/seen.PathLength.Value, (all.PathLength.High-all.PathLength.Low)/2/all.PathLength.Value, all.Warnings, seen.Warnings)

		// These distributions have no interval, so they are held to that of the range, or to 10%.
		halfWidth := min((area.High-area.Low)/2/area.Value, 0.1)
		whole := habitatValue(Occurrence(t.Context(), fit, OccurrenceOptions{Cell: 40}))(t)
		part := habitatValue(Occurrence(t.Context(), fit, OccurrenceOptions{Cell: 40, MaxGap: 5 * Hour}))(t)
		count(1, whole.Area(0.95).Value/part.Area(0.95).Value, halfWidth, whole.Warnings, part.Warnings)
		whole, part = mustBridgeUD(t, mustBridge(t, track, BridgeOptions{}), 60), mustBridgeUD(t, mustBridge(t, track, BridgeOptions{MaxGap: 5 * Hour}), 60)
		count(2, whole.Area(0.95).Value/part.Area(0.95).Value, halfWidth, whole.Warnings, part.Warnings)
	}
	for k, name := range []string{"MeanSpeed", "Occurrence", "a bridge"} {
		if t.Logf("%s: %d warnings for %d moved estimates", name, warned[k], moved[k]); moved[k] == 0 || 100*warned[k] < 95*moved[k] {
			t.Errorf("%s warns too seldom", name)
		}
	}
}

func TestUsualSchedulesHaveNoGaps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	losing := func(share float64) func(int) float64 {
		return func(int) float64 { return Hour * (1 + math.Floor(math.Log(1-random.Float64())/math.Log(share))) }
	}
	for name, interval := range map[string]func(int) float64{
		"jittered": func(int) float64 { return Hour + 120*random.NormFloat64() },
		"random":   func(int) float64 { return Hour * random.ExpFloat64() },
		"5% lost":  losing(0.05), "15% lost": losing(0.15), "30% lost": losing(0.3),
		"bursts": func(i int) float64 { return []float64{Hour, 1}[min(i%10, 1)] },
	} {
		warned, tracks := 0, trials(400, 10_000)
		for k := range tracks {
			track := &Track{T: scheduled([]int{150, 300, 1000}[k%3], interval)}
			if track.gapsBetween(0, math.Inf(1), math.Inf(1)).share() > udGapShare {
				warned++
			}
		}
		if t.Logf("%s: %d of %d", name, warned, tracks); 50*warned > int(tracks) {
			t.Errorf("%s: more than 2%% of the tracks have gaps", name)
		}
	}
}

func TestMeanSpeedWithoutAGapIsTheSumOfItsSides(t *testing.T) {
	times := scheduled(200, func(i int) float64 { return map[bool]float64{true: Year, false: Hour}[i == 100] })
	fit := fitOrFail(t, simulateOrFail(t, OUF(), resident, times, SimulateOptions{Seed: 3}), OUF(), FitOptions{})
	travel := func(o MeanSpeedOptions) *Travel { return habitatValue(MeanSpeed(t.Context(), fit, o))(t) }
	before, after, both := travel(MeanSpeedOptions{To: times[99]}), travel(MeanSpeedOptions{From: times[100]}), travel(MeanSpeedOptions{MaxGap: Day})
	habitatNear(t, "the length", both.PathLength.Value, before.PathLength.Value+after.PathLength.Value, 1e-3)
	habitatNear(t, "the time left out", both.LeftOut, Year, 1e-3)
	if warnsOf(slices.Concat(before.Warnings, after.Warnings, both.Warnings), "gap") {
		t.Errorf("a period without the gap warns of it: %v %v %v", before, after, both)
	}
	habitatWarned(t, travel(MeanSpeedOptions{}).Warnings, "A gap of 365 days after fix 99")
	habitatRefusal(MeanSpeed(t.Context(), fit, MeanSpeedOptions{MaxGap: 1}))(t, "raise it")
}

func TestStepsThatSpanANightAreWarnedOf(t *testing.T) {
	for _, perDay := range []int{12, 20, 96} {
		interval := map[bool]float64{true: Hour, false: 10 * Minute}[perDay < 24]
		times := scheduled(500, func(i int) float64 {
			if i%perDay == 0 {
				return Day - float64(perDay-1)*interval
			}
			return interval
		})
		track := simulateOrFail(t, OUF(), resident, times, SimulateOptions{})
		habitatWarned(t, habitatValue(track.Steps())(t).Warnings, "SplitAtGaps("+secondsAsCode(2.5*interval)+")")
		if day := habitatValue(habitatValue(track.SplitAtGaps(2.5 * interval))(t)[1].Steps())(t); day.Warnings != nil {
			t.Errorf("one day's steps warn: %q", day.Warnings)
		}
	}
}
