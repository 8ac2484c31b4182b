package lib

import (
	"fmt"
	"math"
	"slices"
)

func checkMaxGap(maxGap float64) error {
	if !(maxGap >= 0) {
		return fmt.Errorf("MaxGap is %g; give a positive number of seconds, or 0 to keep all gaps", maxGap)
	}
	return checkLongSeconds("MaxGap", maxGap)
}

// gapLimit returns the interval between fixes above which one counts as a gap: five times the
// median, or more where the schedule is so uneven that chance alone would give longer ones.
func gapLimit(intervals []float64) float64 {
	const mostSampled = 20_000
	var sample []float64
	for i := 0; i < len(intervals); i += len(intervals)/mostSampled | 1 {
		sample = append(sample, intervals[i])
	}
	usual := sampleQuantiles(sample, 0.5, 0.8)
	// If the long intervals fall off exponentially, as with random or missed fixes, about one track
	// in a hundred has any above this.
	scale := (usual[1] - usual[0]) / math.Log(0.5/0.2)
	limit := max(5*usual[0], usual[1]+scale*(math.Log(float64(len(intervals)))+3.5))
	// For a tag that takes its fixes in short bursts, the schedule is that of the bursts.
	const longestInBurst, fewestBursts = Minute, 10
	if between := gapsAbove(limit, intervals); usual[0] <= longestInBurst && between.count >= fewestBursts &&
		between.share() > 0.5 && between.inAll-between.inGaps < 2*longestInBurst*float64(between.count) && between.count < len(intervals) {
		return gapLimit(slices.DeleteFunc(slices.Clone(intervals), func(interval float64) bool { return interval <= limit }))
	}
	return limit
}

// trackGaps sums up the intervals between fixes that are longer than a limit. Times are in seconds.
type trackGaps struct {
	limit, longest float64
	count          int
	after          int // the fix before the longest; −1 where the intervals are not those of one track
	inGaps, inAll  float64
}

func gapsAbove(limit float64, intervals []float64) trackGaps {
	g := trackGaps{limit: limit}
	for _, interval := range intervals {
		g.add(-1, interval, interval)
	}
	return g
}

// add counts the interval after a fix, of which only a part may be used.
func (g *trackGaps) add(fix int, interval, used float64) {
	if interval > max(g.limit, g.longest) {
		g.after = fix
	}
	if g.inAll += used; interval > g.limit {
		g.count, g.inGaps, g.longest = g.count+1, g.inGaps+used, max(g.longest, interval)
	}
}

// gapsBetween returns the track's gaps within a period, apart from those longer than maxGap.
func (t *Track) gapsBetween(from, to, maxGap float64) trackGaps {
	intervals := t.Intervals()
	g := trackGaps{limit: gapLimit(intervals)}
	for i, interval := range intervals {
		if used := min(t.T[i+1], to) - max(t.T[i], from); used > 0 && interval <= maxGap {
			g.add(i, interval, used)
		}
	}
	return g
}

// share returns the part of the time that the gaps hold.
func (g trackGaps) share() float64 { return g.inGaps / g.inAll }

// String describes the gaps, as the start of a sentence.
func (g trackGaps) String() string {
	longest := Seconds.Format(g.longest)
	if g.count == 1 && g.after >= 0 {
		longest += fmt.Sprint(" after fix ", g.after)
	}
	if g.count == 1 {
		return fmt.Sprintf("A gap of %s holds %s of the time", longest, shareAsPercent(g.share()))
	}
	return fmt.Sprintf("%s gaps of up to %s hold %s of the time", formatCount(g.count), longest, shareAsPercent(g.share()))
}

// limitAsCode returns the limit as a user would type it. It is rounded down, so that it leaves every gap out.
func (g trackGaps) limitAsCode() string {
	size, _ := Seconds.Natural(min(g.limit, Year))
	if g.limit < 4*size {
		size /= 100
	}
	return secondsAsCode(math.Floor(g.limit/size) * size)
}

// warning returns a warning if the gaps hold more than a share of the time. It says what they do to
// the result, and names the type of options whose MaxGap leaves them out.
func (g trackGaps) warning(share float64, subject, effect, options string) []string {
	if !(g.share() > share) {
		return nil
	}
	return []string{fmt.Sprintf("%s for %s. %s To leave gaps out, use lib.%s{MaxGap: %s}.", g, subject, effect, options, g.limitAsCode())}
}
