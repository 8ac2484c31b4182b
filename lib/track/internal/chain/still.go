package chain

// Stay is the fixes from From up to To, nearly all of which lie within Radius metres of one spot.
type Stay struct {
	From, To int
	Radius   float64
}

// Len returns the number of fixes.
func (s Stay) Len() int { return s.To - s.From }

// A stay has at least so many fixes, and lasts so many seconds.
const fewestStill, shortestStill = 10, 600

// StillEnds returns the stays with which the track begins and ends, if they are tiny beside the rest
// of the track and last over twice as long as any rest in between. Either may be empty.
// scatter is the greatest median distance, in metres, that location error can explain.
func (f Fixes) StillEnds(scatter float64) (first, last Stay) {
	n := f.Len()
	first, firstReach := f.stayAtEnd(func(count int) (int, int) { return 0, count }, func(k int) int { return k })
	last, lastReach := f.stayAtEnd(func(count int) (int, int) { return n - count, n }, func(k int) int { return n - 1 - k })
	if first.To+3 > last.From {
		return Stay{}, Stay{From: n, To: n}
	}
	between := f.Slice(first.To, last.From)
	unusual := func(s Stay, reach float64) bool {
		if s.Len() == 0 || reach > 5*scatter || f.T[s.To-1]-f.T[s.From] < shortestStill {
			return false
		}
		usual := true
		between.stays(reach, func(from, to int) {
			usual = usual && 2*(between.T[to-1]-between.T[from]) < f.T[s.To-1]-f.T[s.From]
		})
		return usual
	}
	if !unusual(first, firstReach) {
		first = Stay{}
	}
	if !unusual(last, lastReach) {
		last = Stay{From: n, To: n}
	}
	return first, last
}

// stayAtEnd grows a stay inwards from one end, and returns it with the distance that ended it. bounds
// gives the place of so many fixes at that end, and index that of the kth fix from it.
func (f Fixes) stayAtEnd(bounds func(count int) (from, to int), index func(k int) int) (stay Stay, reach float64) {
	const strays = 4 // fixes in a row that end a stay; fewer are location error
	n, count := f.Len(), fewestStill
	stay.From, stay.To = bounds(0)
	var spot point
	var distances sample
	for range 3 {
		if count < fewestStill || count > n-3 {
			return stay, 0
		}
		spot, distances = f.Slice(bounds(count)).middle()
		reach, count = max(5*distances.quantile(0.5), 1e-9), 0
		if distances.quantile(0.5) == 0 { // positions that are rounded, or repeated
			reach = max(reach, 1.5*distances.quantile(0.8))
		}
		for k := 0; k < n && k < count+strays; k++ {
			if f.from(spot, index(k)) <= reach {
				count = k + 1
			}
		}
	}
	if count < fewestStill || count > n-3 {
		return stay, 0
	}
	others := sampleOf(n-count, func(k int) float64 { return f.from(spot, index(count+k)) })
	if others.quantile(0.5) > 3*reach {
		stay.From, stay.To = bounds(count)
		stay.Radius = distances.quantile(0.95)
	}
	return stay, reach
}

// stays calls visit for each run of fixes that keep within reach of its first, but for single strays.
func (f Fixes) stays(reach float64, visit func(from, to int)) {
	from := 0
	for i := 1; i <= f.Len(); i++ {
		if i == f.Len() || f.Distance(from, i) > reach && (i+1 == f.Len() || f.Distance(from, i+1) > reach) {
			visit(from, i)
			from = i
		}
	}
}

// Rests returns the stays of two days or more within 50 m, in a track that ranges ten times as far.
func (f Fixes) Rests() (rests []Stay) {
	const radius, least = 50, 2 * 86400
	if _, distances := f.middle(); distances.high() < 10*radius {
		return nil
	}
	f.stays(radius, func(from, to int) {
		if to-from >= fewestStill && f.T[to-1]-f.T[from] >= least {
			rests = append(rests, Stay{from, to, radius})
		}
	})
	return rests
}
