package engine

import (
	"math"
	"sort"

	"spoor/lib/internal/column"
)

// Matches says which rows of a right frame have the keys of each row of a left one.
type Matches struct {
	Left  []int32 // each left row's key
	Right *Groups // the right rows by the same keys; those with a gap have a further key of their own
}

// Match compares key columns of equal types. A gap matches nothing.
func Match(leftRows, rightRows int, left, right []Column) Matches {
	both := make([]Column, len(left))
	for j := range both {
		both[j] = column.Concat(right[j], left[j])
	}
	g := Group(leftRows+rightRows, both)
	for j := range right {
		for i := range rightRows {
			if right[j].Gap(i) {
				g.Of[i] = int32(g.Count)
			}
		}
	}
	return Matches{g.Of[rightRows:], &Groups{Of: g.Of[:rightRows], Count: g.Count + 1}}
}

// Nearest returns for each left row the right row with its key whose time is nearest, or −1 if none is
// within the limit. Of two that are equally near it takes the earlier. ties counts the left rows
// for which several right rows had the chosen time.
func (m Matches) Nearest(left, right *Column, within float64) (rows []int32, ties int) {
	order := Order(right.Len(), []Column{*right}, []bool{false})
	order = order[:len(order)-CountGaps(right)]
	byKey := &Groups{Of: column.Gather(m.Right.Of, order, 0), Count: m.Right.Count}
	members, times := byKey.Members(), column.Gather(right.Values, order, gap)
	rows = make([]int32, len(m.Left))
	for i, t := range left.Values {
		own := members(int(m.Left[i]))
		from := func(t float64) int { return sort.Search(len(own), func(k int) bool { return times[own[k]] >= t }) }
		k := from(t)
		if k > 0 && (k == len(own) || t-times[own[k-1]] <= times[own[k]]-t) {
			k = from(times[own[k-1]])
		}
		if rows[i] = -1; k < len(own) && math.Abs(times[own[k]]-t) <= within {
			rows[i] = order[own[k]]
			ties += int(bit(k+1 < len(own) && times[own[k+1]] == times[own[k]]))
		}
	}
	return rows, ties
}
