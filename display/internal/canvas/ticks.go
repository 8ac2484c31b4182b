package canvas

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/plot"

	"spoor/lib/table"
)

// ticks returns about count labelled values between low and high, and the axis's full label.
func (a Axis) ticks(low, high float64, count int) ([]plot.Tick, string) {
	count = max(count, 2)
	if len(a.Names) > 0 {
		ticks := make([]plot.Tick, len(a.Names))
		for i, name := range a.Names {
			ticks[i] = plot.Tick{Value: float64(i), Label: name}
		}
		return ticks, a.Label
	}
	if a.Scale == ClockScale {
		if isCalendar(low, high) {
			ticks, context := dateTicks(low, high, count)
			return ticks, Join(a.Label, ", ", context)
		}
		a.Unit = table.Seconds
		if a.Label == "" {
			a.Label = "Time"
		}
	}
	if a.Scale == LogScale && a.Unit == table.Seconds {
		if ticks := durationTicks(low, high, count); len(ticks) >= 3 {
			return ticks, a.Label
		}
	}
	size, name := a.Unit.Natural(cmp.Or(a.typical, a.Scale.typical(low, high)))
	var ticks []plot.Tick
	if a.Scale == LogScale {
		ticks = logTicks(low/size, high/size, count)
	}
	if len(ticks) < 3 {
		ticks = evenTicks(low/size, high/size, count)
	}
	for i := range ticks {
		ticks[i].Value *= size
	}
	if name == "" || a.Label == "" {
		return ticks, a.Label + name
	}
	return ticks, a.Label + " (" + name + ")"
}

// typical returns the value whose natural unit suits an axis.
func (s AxisScale) typical(low, high float64) float64 {
	if s == LogScale {
		return math.Sqrt(low) * math.Sqrt(high)
	}
	return max(math.Abs(low), math.Abs(high)) / 2
}

// RoundStep returns the smallest of 1, 2 or 5 times a power of ten that is at least x.
func RoundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, m := range []float64{1, 2, 5} {
		if m*power >= x*(1-1e-9) {
			return m * power
		}
	}
	return 10 * power
}

func evenTicks(low, high float64, count int) []plot.Tick {
	step := RoundStep((high - low) / float64(count+1))
	if math.Floor(high/step)-math.Ceil(low/step) < 1 {
		step = RoundStep(step / 2.5)
	}
	return ticksEvery(step, low, high)
}

func ticksEvery(step, low, high float64) []plot.Tick {
	places := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	largest := max(math.Abs(low), math.Abs(high))
	var ticks []plot.Tick
	first := math.Ceil(low/step - 1e-9)
	for i := 0.0; i < 100 && (first+i)*step <= high+step*1e-9; i++ {
		x := (first + i) * step
		label := table.Decimal{Value: x, Places: places}.String()
		if x == 0 {
			label = "0"
		} else if largest >= 1e9 || largest < 1e-4 {
			label = scientific(x, int(math.Log10(largest/step))+2)
		}
		ticks = append(ticks, plot.Tick{Value: x, Label: strings.ReplaceAll(label, "-", "−")})
	}
	return ticks
}

// scientific prints x to at most the given number of figures, as "2.5e-7".
func scientific(x float64, figures int) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', max(figures-1, 1), 64), "e")
	power, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	return fmt.Sprintf("%se%d", strings.TrimSuffix(strings.TrimRight(mantissa, "0"), "."), power)
}

func logTicks(low, high float64, count int) []plot.Tick {
	decades := math.Log10(high) - math.Log10(low)
	multiples, stride := []float64{1}, max(1, int(math.Ceil(decades/float64(count+1))))
	if 3*decades <= float64(count+2) {
		multiples = []float64{1, 2, 5}
	} else if 2*decades <= float64(count+2) {
		multiples = []float64{1, 3}
	}
	var ticks []plot.Tick
	for power := int(math.Floor(math.Log10(low))); float64(power) <= math.Log10(high)+1e-9; power++ {
		for _, m := range multiples {
			x := m * math.Pow10(power)
			if power%stride != 0 || x < low*(1-1e-9) || x > high*(1+1e-9) {
				continue
			}
			label := table.FormatNumber(x)
			if low < 1e-4 || high > 1e7 {
				label = strings.ReplaceAll(scientific(x, 2), "-", "−")
			}
			ticks = append(ticks, plot.Tick{Value: x, Label: label})
		}
	}
	return ticks
}

// roundDurations are in order of precedence, for when there is no room for all.
var roundDurations = []plot.Tick{
	{Value: table.Day, Label: "1 day"}, {Value: table.Hour, Label: "1 h"}, {Value: table.Minute, Label: "1 min"}, {Value: 1, Label: "1 s"},
	{Value: table.Year, Label: "1 year"}, {Value: table.Year / 12, Label: "1 month"}, {Value: 7 * table.Day, Label: "1 week"},
	{Value: 6 * table.Hour, Label: "6 h"}, {Value: 10 * table.Minute, Label: "10 min"}, {Value: 10, Label: "10 s"},
	{Value: 100 * table.Year, Label: "100 years"}, {Value: 10 * table.Year, Label: "10 years"},
	{Value: 0.01, Label: "0.01 s"}, {Value: 0.1, Label: "0.1 s"},
}

// durationTicks labels a logarithmic axis that spans several units of time, each tick in its own.
func durationTicks(low, high float64, count int) []plot.Tick {
	if high < 200*low || low < 1e-3 || high > 1000*table.Year {
		return nil
	}
	gap := math.Log(high/low) / float64(count+2)
	var ticks []plot.Tick
	for _, tick := range roundDurations {
		crowds := func(other plot.Tick) bool { return math.Abs(math.Log(tick.Value/other.Value)) < gap }
		if tick.Value >= low && tick.Value <= high && !slices.ContainsFunc(ticks, crowds) {
			ticks = append(ticks, tick)
		}
	}
	slices.SortFunc(ticks, func(a, b plot.Tick) int { return cmp.Compare(a.Value, b.Value) })
	return ticks
}

// isCalendar tells dates from the elapsed times of simulated or anonymised tracks, which begin near 0.
func isCalendar(low, high float64) bool {
	return low > 10*table.Year && high < 1000*table.Year && high-low >= 3
}

// dateTicks returns ticks at round times in UTC, and the part of the date that they leave out.
func dateTicks(low, high float64, count int) (ticks []plot.Tick, context string) {
	first, last := time.Unix(int64(low), 0).UTC(), time.Unix(int64(high), 0).UTC()
	span := func(layout string) string {
		if first.Format(layout) == last.Format(layout) {
			return first.Format(layout)
		}
		return first.Format(layout) + " to " + last.Format(layout)
	}
	add := func(t time.Time, layout string) {
		if x := float64(t.Unix()); x >= low && x <= high {
			ticks = append(ticks, plot.Tick{Value: x, Label: t.Format(layout)})
		}
	}
	least := (high - low) / float64(count+1)
	for _, step := range []float64{1, 2, 5, 15, 30, 60, 120, 300, 600, 900, 1800, table.Hour, 2 * table.Hour, 3 * table.Hour,
		6 * table.Hour, 12 * table.Hour, table.Day, 2 * table.Day, 4 * table.Day, 7 * table.Day, 14 * table.Day} {
		if step < least || high-low > table.Year/4 && count >= 3 {
			continue
		}
		for x := math.Ceil(low/step) * step; x <= high; x += step {
			layout := "15:04"
			if step < table.Minute {
				layout = time.TimeOnly
			} else if math.Mod(x, table.Day) == 0 {
				layout = "2 Jan"
			}
			add(time.Unix(int64(x), 0).UTC(), layout)
		}
		if step < table.Day {
			return ticks, span("2 Jan 2006") + " (UTC)"
		}
		return ticks, span("2006")
	}
	months, layout := 12*int(RoundStep(max(1, least/table.Year))), "2006"
	for _, step := range []int{6, 3, 2, 1} {
		if float64(step)*table.Year/12 >= least {
			months, layout = step, "Jan 2006"
		}
	}
	for month := 12 * first.Year() / months * months; month < 12*(last.Year()+1); month += months {
		add(time.Date(month/12, time.Month(month%12+1), 1, 0, 0, 0, 0, time.UTC), layout)
	}
	return ticks, ""
}
