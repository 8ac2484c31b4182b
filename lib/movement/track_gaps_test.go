package movement

import (
	"slices"
	"testing"

	"spoor/lib/internal/expect"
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

func TestMeanSpeedWithoutAGapIsTheSumOfItsSides(t *testing.T) {
	times := scheduled(200, func(i int) float64 { return map[bool]float64{true: table.Year, false: table.Hour}[i == 100] })
	fit := fitOrFail(t, simulateOrFail(t, OUF(), resident, times, SimulateOptions{Seed: 3}), OUF(), FitOptions{})
	travel := func(o MeanSpeedOptions) *Travel { return expect.Value(MeanSpeed(t.Context(), fit, o))(t) }
	before, after, both := travel(MeanSpeedOptions{To: times[99]}), travel(MeanSpeedOptions{From: times[100]}), travel(MeanSpeedOptions{MaxGap: table.Day})
	expect.Near(t, "the length", both.PathLength.Value, before.PathLength.Value+after.PathLength.Value, 1e-3)
	expect.Near(t, "the time left out", both.LeftOut, table.Year, 1e-3)
	if expect.WarnsOf(slices.Concat(before.Warnings, after.Warnings, both.Warnings), "gap") {
		t.Errorf("a period without the gap warns of it: %v %v %v", before, after, both)
	}
	expect.Warned(t, travel(MeanSpeedOptions{}).Warnings, "A gap of 365 days after fix 99")
	expect.Refusal(MeanSpeed(t.Context(), fit, MeanSpeedOptions{MaxGap: 1}))(t, "raise it")
}

func TestStepsThatSpanANightAreWarnedOf(t *testing.T) {
	for _, perDay := range []int{12, 20, 96} {
		interval := map[bool]float64{true: table.Hour, false: 10 * table.Minute}[perDay < 24]
		times := scheduled(500, func(i int) float64 {
			if i%perDay == 0 {
				return table.Day - float64(perDay-1)*interval
			}
			return interval
		})
		track := simulateOrFail(t, OUF(), resident, times, SimulateOptions{})
		expect.Warned(t, expect.Value(track.Steps())(t).Warnings, "SplitAtGaps("+table.SecondsAsCode(2.5*interval)+")")
		if day := expect.Value(expect.Value(track.SplitAtGaps(2.5 * interval))(t)[1].Steps())(t); day.Warnings != nil {
			t.Errorf("one day's steps warn: %q", day.Warnings)
		}
	}
}
