package trackio

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"spoor/lib/internal/geodesy"
)

// timeline is one supposed animal's rows, in order of time.
type timeline struct {
	id       string
	rows     []int32
	interval float64 // the usual one

	// The rows in the file's order, if that is not the order of time, and which way time mostly runs there.
	filed     []int32
	direction float64
}

// timelines gathers each animal's wanted rows.
func (p *part) timelines() []timeline {
	lines := make([]timeline, len(p.ids))
	for k, g := range p.groupRows() {
		line := &lines[k]
		line.id, line.rows = g.id, g.rows
		byTime := func(a, b int32) int { return cmp.Or(cmp.Compare(p.t[a], p.t[b]), cmp.Compare(a, b)) }
		if !slices.IsSortedFunc(g.rows, byTime) {
			line.filed = slices.Clone(g.rows)
			for i := 1; i < len(g.rows); i++ {
				line.direction += float64(cmp.Compare(p.t[g.rows[i]], p.t[g.rows[i-1]]))
			}
			line.direction = math.Copysign(1, line.direction)
			slices.SortFunc(line.rows, byTime)
		}
		var intervals []float64
		for i := 1; i < len(g.rows); i += 1 + len(g.rows)/100 {
			if dt := p.t[g.rows[i]] - p.t[g.rows[i-1]]; dt > 0 {
				intervals = append(intervals, dt)
			}
		}
		if slices.Sort(intervals); intervals != nil {
			line.interval = intervals[(len(intervals)-1)/2]
		}
	}
	return lines
}

// apart returns about how many metres lie between two rows.
func (p *positions) apart(a, b int32) float64 {
	if p.lon == nil {
		return math.Hypot(p.x[a]-p.x[b], p.y[a]-p.y[b])
	}
	return metresPerDegree * math.Hypot(geodesy.Wrap(p.lon[a]-p.lon[b])*math.Cos((p.lat[a]+p.lat[b])*math.Pi/360), p.lat[a]-p.lat[b])
}

const metresPerDegree = 111_195

// split is what a timeline looks like when its rows are divided by their labels.
//
// A return is a fix whose label is not that of the fix before, but was seen earlier. One animal is
// nearer to the fix before than to that earlier one, whatever the labels mean. Several animals are
// each nearer to their own.
type split struct {
	rows, labels int

	returns        int
	nearer         int     // returns that are nearer to their own label's last fix
	still          int     // returns that are exactly there, as at a receiver
	regular        int     // returns that come after the same interval as their label's last
	own, cross     float64 // the returns' distances from their label's last fix, and from the fix before
	crossTime      float64 // the returns' seconds since the fix before
	leaps          int     // changes of label that no animal could make
	breaks         int     // first fixes of a label that come after a long gap, or far away
	clashes, twins int     // fixes with the time of another in a different place: of another label, and of their own
	restarts, left int     // steps back in time in the file's order: among all rows, and within labels
}

const (
	leapSpeed   = 50   // metres a second
	leapLength  = 1000 // metres
	enoughShown = 500  // returns, after which a division that explains nothing is given up
)

// divide measures a timeline under the labels. A row whose label is "" is passed over.
func (p *part) divide(line *timeline, label func(row int32) string) (s split) {
	type state struct {
		row      int32
		interval float64
		filed    float64 // the time of its last row in the file's order
	}
	states := map[string]*state{}
	var previous *state
	var name string
	for _, row := range line.rows {
		own := previous
		if cell := label(row); cell == "" {
			continue
		} else if cell != name {
			name, own = cell, states[cell]
		}
		if s.rows++; own == nil {
			own = &state{row: -1, filed: math.NaN()}
			states[name] = own
		}
		interval := 0.0
		if own.row >= 0 {
			interval = p.t[row] - p.t[own.row]
			if interval == 0 && p.apart(row, own.row) > 0 {
				s.twins++
			}
		}
		if previous != nil && own != previous {
			s.change(p, line, previous.row, own.row, row)
			if own.row >= 0 && math.Abs(interval-own.interval) < interval/4 {
				s.regular++
			}
		}
		own.row, own.interval, previous = row, interval, own
		if len(states) > len(line.rows)/2+1 || s.returns > enoughShown && 3*s.nearer < s.returns && s.clashes == 0 {
			return split{}
		}
	}
	s.labels = len(states)
	last := math.NaN()
	for _, row := range line.filed {
		if own := states[label(row)]; own != nil {
			if (p.t[row]-last)*line.direction < 0 {
				s.restarts++
			}
			if (p.t[row]-own.filed)*line.direction < 0 {
				s.left++
			}
			last, own.filed = p.t[row], p.t[row]
		}
	}
	return s
}

// change counts a step from the row before to a row of another label, whose last row was own, or −1.
func (s *split) change(p *part, line *timeline, before, own, row int32) {
	cross, dt := p.apart(row, before), p.t[row]-p.t[before]
	if cross == 0 && dt == 0 { // the same fix twice, as from overlapping downloads
		return
	}
	leap := dt > 0 && cross > max(leapLength, leapSpeed*dt)
	if dt == 0 {
		s.clashes++
	}
	if own < 0 {
		if leap {
			s.leaps++
		}
		if leap || dt > max(20*line.interval, 7*86400) {
			s.breaks++
		}
		return
	}
	distance := p.apart(row, own)
	s.returns, s.own, s.cross, s.crossTime = s.returns+1, s.own+distance, s.cross+cross, s.crossTime+dt
	if distance < cross {
		s.nearer++
	}
	if distance == 0 {
		s.still++
	}
	if leap && distance < cross/2 {
		s.leaps++
	}
}

// verdict is how surely a split tells animals apart.
type verdict int

const (
	oneAnimal verdict = iota
	following         // the labels follow each other after long gaps, as when a tag is used again
	perhaps           // the labels run side by side
	clashing          // they share many times, but keep together, as a herd or two tags on one animal do
	several
)

func (s split) verdict() verdict {
	if s.labels < 2 || s.rows < 2*s.labels || 2*s.still > s.returns {
		return oneAnimal
	}
	share := func(count int) float64 { return float64(count) / float64(s.returns) }
	restarting := s.restarts > 0 && s.left <= max(s.restarts/10, s.rows/200) && s.left < s.restarts
	clash := s.clashes >= 2 && s.twins <= s.clashes/4
	separate := s.returns >= 2 && share(s.nearer) >= 0.75 && s.own < 0.7*s.cross
	neighbours := s.returns >= 30 && share(s.nearer) >= 0.65 && s.own < 0.4*s.cross // which often meet
	regular := s.returns >= 6 && float64(s.regular) >= 0.8*float64(s.returns-s.labels)
	switch {
	case (separate || neighbours) && (restarting || clash || s.leaps >= 2 && share(s.leaps) > 0.2),
		separate && regular && s.own < 0.2*s.cross && s.cross > s.crossTime, // back and forth at over 1 m/s
		restarting && clash && 5*s.clashes > s.rows,
		s.returns == 0 && s.leaps == s.labels-1 && s.rows >= 3*s.labels:
		return several
	case clash && 4*s.clashes > s.rows:
		return clashing
	case restarting && s.returns >= 2 && share(s.nearer) >= 0.4,
		separate && regular && s.own < 0.5*s.cross,
		neighbours && s.rows > 30*s.labels,
		s.returns >= 6 && share(s.nearer) >= 0.9 && s.own < 0.2*s.cross && s.rows > 5*s.labels:
		return perhaps
	case s.returns == 0 && (restarting || 2*s.breaks >= s.labels):
		return following
	}
	return oneAnimal
}

// runs labels each row with the number of times that time has started again before it, in the
// file. It returns nil if time never does.
func (p *part) runs(line *timeline) func(row int32) string {
	var starts []int32
	for i := 1; i < len(line.filed); i++ {
		if (p.t[line.filed[i]]-p.t[line.filed[i-1]])*line.direction < 0 {
			starts = append(starts, line.filed[i])
		}
	}
	if starts == nil || 3*len(starts) >= len(line.rows) {
		return nil
	}
	return func(row int32) string {
		k, _ := slices.BinarySearch(starts, row+1)
		return strconv.Itoa(k)
	}
}

// farClashes counts the fixes that share their time with another, and lie further from it than
// from the fixes of the time before.
func (p *part) farClashes(line *timeline) (n int) {
	rows := line.rows
	for i, start, earlier := 1, 0, 0; i < len(rows); i++ {
		if p.t[rows[i]] != p.t[rows[start]] {
			earlier, start = start, i
			continue
		}
		cross := p.apart(rows[i], rows[start])
		if slices.ContainsFunc(rows[max(earlier, start-50):start], func(row int32) bool { d := p.apart(rows[i], row); return d > 0 && 2*d < cross }) {
			n++
		}
	}
	return n
}
