package chain

import (
	"math"
	"slices"
)

// longestWildRun is the most fixes in a row that are taken for wild. A longer stay is the animal's own.
const longestWildRun = 20

// Wild returns the fixes that the track leaps out to and straight back from, and those at either end
// that a leap parts from the rest. It also returns the longest of those leaps. A leap is a step
// far longer than the animal's other steps of that duration, or one to far outside its range.
func (f Fixes) Wild() (wild []int, farthest float64) {
	n := f.Len()
	centre, distances := f.middle()
	radius, limits := distances.high(), f.stepLimits()
	outside := func(i int) bool { return f.from(centre, i) > 2.7*radius }
	excess := func(i int) float64 { return f.Distance(i-1, i) / limits.at(f.T[i]-f.T[i-1]) }
	leap := func(i int) bool {
		return excess(i) > 1 || f.Distance(i-1, i) > 1.5*radius && outside(i-1) != outside(i)
	}
	// With no way back to show that it is false, a leap near an end must be plainer.
	plain := func(i, stray int) bool { return excess(i) > 2.5 || outside(stray) }
	flag := func(from, to, leapTo int) {
		for i := from; i < to; i++ {
			wild = append(wild, i)
		}
		farthest = max(farthest, f.Distance(leapTo-1, leapTo))
	}
	run := min(longestWildRun, n/5)
	for i := 1; i < n && radius > 0; i++ {
		if !leap(i) {
			continue
		}
		switch back := f.wayBack(i, run, leap); {
		case i <= run && wild == nil && plain(i, i-1) && f.from(centre, i-1) > f.from(centre, i) && (back == 0 || outside(i-1)):
			for i < run && leap(i+1) && outside(i) {
				i++
			}
			flag(0, i, i)
		case back > 0:
			flag(i, back, i)
			i = back
		case n-i <= run && plain(i, i):
			flag(i, n, i)
			i = n
		}
	}
	return wild, farthest
}

// wayBack returns the fix at which the track leaps back to where it was before fix i, or 0 if it does not.
func (f Fixes) wayBack(i, run int, leap func(int) bool) int {
	nearest := f.Distance(i-1, i)
	for j := i + 1; j < min(f.Len(), i+run+1); j++ {
		distance := f.Distance(i-1, j)
		if distance < 0.6*nearest && leap(j) {
			return j
		}
		nearest = min(nearest, distance)
	}
	return 0
}

// stepLimit is the longest believable step among those of about one duration.
type stepLimit struct{ duration, length float64 }

type stepLimits []stepLimit

// stepLimits groups the steps by octaves of their duration. The limit of a group is 2.5 times its 90th
// percentile where steps are as alike as Gaussian ones, and up to 8 times for an animal that rests and runs.
func (f Fixes) stepLimits() (limits stepLimits) {
	const octaves, enough = 64, 30
	var byOctave [octaves][]int32
	for i := 1; i < f.Len(); i++ {
		_, exponent := math.Frexp(f.T[i] - f.T[i-1])
		k := min(max(exponent+octaves/2, 0), octaves-1)
		byOctave[k] = append(byOctave[k], int32(i))
	}
	var group []int32
	longest := 0.0
	for k, steps := range byOctave {
		group = append(group, steps...)
		if len(group) == 0 || len(group) < enough && (k < octaves-1 || limits != nil) {
			continue
		}
		lengths := sampleOf(len(group), func(j int) float64 { return f.Distance(int(group[j]-1), int(group[j])) })
		durations := sampleOf(len(group), func(j int) float64 { return f.T[group[j]] - f.T[group[j]-1] })
		high := lengths.high()
		if high > 0 {
			longest = max(longest, high*min(max(1.4*high/lengths.quantile(0.5), 2.5), 8))
			limits = append(limits, stepLimit{durations.high(), longest})
		}
		group = nil
	}
	return limits
}

// at returns the limit for a duration: that of the group below at the same speed, or of the group above if less.
func (limits stepLimits) at(duration float64) float64 {
	k := slices.IndexFunc(limits, func(l stepLimit) bool { return l.duration >= duration })
	limit := math.Inf(1)
	if k >= 0 {
		limit = limits[k].length
	} else {
		k = len(limits)
	}
	if k > 0 {
		limit = min(limit, limits[k-1].length*duration/limits[k-1].duration)
	}
	return limit
}
