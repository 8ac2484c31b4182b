package trackio

import "spoor/lib/internal/num"

// weaves reports whether a timeline jumps between paths that each go on, as the rows of several
// animals do once they are sorted by time. It needs no labels, and the animals may share a range.
//
// A long step is such a jump if it ends near one of the fixes just before it, and starts near one of
// those just after it. A step to a wild fix and back has only one of these signs. Independent fixes,
// and those at a few fixed sites, have both by chance, but then as often with fixes from another time.
func (p *part) weaves(line *timeline) bool {
	const (
		window  = 4         // fixes
		longest = 15 * 3600 // seconds for three steps; with longer ones, one animal may go to and fro with the day or the tide
		sampled = 1000      // steps
	)
	rows, n := line.rows, len(line.rows)
	if n < 10*window {
		return false
	}
	near := func(i, from int, metres float64) bool {
		for j := from; j < from+window; j++ {
			if p.apart(rows[i], rows[j%n]) < metres {
				return true
			}
		}
		return false
	}
	var spans []float64
	for i := 0; i < n; i += 1 + n/sampled {
		spans = append(spans, p.apart(rows[i], rows[(i+n/3)%n]))
	}
	shortest := num.Median(spans) / 4
	steps, jumps, byChance := 0, 0, 0
	for i := window + 1; i < n-window; i += 1 + n/sampled {
		length := p.apart(rows[i], rows[i-1])
		if steps++; length < shortest || p.t[rows[i+1]]-p.t[rows[i-2]] > longest {
			continue
		}
		jumpAt := func(offset int) bool { return near(i, i-1-window+offset, length/3) && near(i-1, i+1+offset, length/3) }
		if jumpAt(0) {
			jumps++
		}
		if jumpAt(n / 3) {
			byChance++
		}
	}
	return 6*jumps > steps && 2*jumps > 5*byChance+20
}
