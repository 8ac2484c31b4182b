package track

import (
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/table"
)

// CheckMaxGap returns an error unless an option MaxGap is a length of time, or 0.
//
//spoor:support
func CheckMaxGap(maxGap float64) error {
	if !(maxGap >= 0) {
		return fault.Errorf(fault.ErrBadOption, "MaxGap is %g; give a positive number of seconds, or 0 to keep all gaps", maxGap)
	}
	return table.CheckLongSeconds("MaxGap", maxGap)
}

// GapLimit returns the interval between fixes above which one counts as a gap: five times the
// median, or more where the schedule is so uneven that chance alone would give longer ones.
//
//spoor:support
func GapLimit(intervals []float64) float64 {
	const mostSampled = 20_000
	var sample []float64
	for i := 0; i < len(intervals); i += len(intervals)/mostSampled | 1 {
		sample = append(sample, intervals[i])
	}
	usual := num.SampleQuantiles(sample, 0.5, 0.8)
	// If the long intervals fall off exponentially, as with random or missed fixes, about one track
	// in a hundred has any above this.
	scale := (usual[1] - usual[0]) / math.Log(0.5/0.2)
	limit := max(5*usual[0], usual[1]+scale*(math.Log(float64(len(intervals)))+3.5))
	// For a tag that takes its fixes in short bursts, the schedule is that of the bursts.
	const longestInBurst, fewestBursts = table.Minute, 10
	if between := GapsAbove(limit, intervals); usual[0] <= longestInBurst && between.Count >= fewestBursts &&
		between.Share() > 0.5 && between.InAll-between.inGaps < 2*longestInBurst*float64(between.Count) && between.Count < len(intervals) {
		return GapLimit(slices.DeleteFunc(slices.Clone(intervals), func(interval float64) bool { return interval <= limit }))
	}
	return limit
}

// Gaps sums up the intervals between fixes that are longer than a limit. Times are in seconds.
//
//spoor:support
type Gaps struct {
	Limit, longest float64
	Count          int
	after          int // the fix before the longest; −1 where the intervals are not those of one track
	inGaps, InAll  float64
}

// GapsAbove counts the intervals that are longer than a limit.
//
//spoor:support
func GapsAbove(limit float64, intervals []float64) Gaps {
	g := Gaps{Limit: limit}
	for _, interval := range intervals {
		g.Add(-1, interval, interval)
	}
	return g
}

// Add counts the interval after a fix, of which only a part may be used.
func (g *Gaps) Add(fix int, interval, used float64) {
	if interval > max(g.Limit, g.longest) {
		g.after = fix
	}
	if g.InAll += used; interval > g.Limit {
		g.Count, g.inGaps, g.longest = g.Count+1, g.inGaps+used, max(g.longest, interval)
	}
}

// GapsBetween returns the track's gaps within a period, apart from those longer than maxGap.
//
//spoor:support
func GapsBetween(t *Track, from, to, maxGap float64) Gaps {
	intervals := t.Intervals()
	g := Gaps{Limit: GapLimit(intervals)}
	for i, interval := range intervals {
		if used := min(t.T[i+1], to) - max(t.T[i], from); used > 0 && interval <= maxGap {
			g.Add(i, interval, used)
		}
	}
	return g
}

// Share returns the part of the time that the gaps hold.
func (g Gaps) Share() float64 { return g.inGaps / g.InAll }

// String describes the gaps, as the start of a sentence.
func (g Gaps) String() string {
	longest := table.Seconds.Format(g.longest)
	if g.Count == 1 && g.after >= 0 {
		longest += fmt.Sprint(" after fix ", g.after)
	}
	if g.Count == 1 {
		return fmt.Sprintf("A gap of %s holds %s of the time", longest, table.FormatPercent(g.Share()))
	}
	return fmt.Sprintf("%s gaps of up to %s hold %s of the time", words.Count(g.Count), longest, table.FormatPercent(g.Share()))
}

// limitAsCode returns the limit as a user would type it. It is rounded down, so that it leaves every gap out.
func (g Gaps) limitAsCode() string {
	size, _ := table.Seconds.Natural(min(g.Limit, table.Year))
	if g.Limit < 4*size {
		size /= 100
	}
	return table.SecondsAsCode(math.Floor(g.Limit/size) * size)
}

// Warning returns a warning if the gaps hold more than a share of the time. It says what they do to
// the result, and names the type of options whose MaxGap leaves them out.
func (g Gaps) Warning(share float64, subject, effect, options string) []string {
	if !(g.Share() > share) {
		return nil
	}
	return []string{fmt.Sprintf("%s for %s. %s To leave gaps out, use lib.%s{MaxGap: %s}.", g, subject, effect, options, g.limitAsCode())}
}
