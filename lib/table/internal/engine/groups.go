package engine

import (
	"math"
	"slices"

	"spoor/lib/internal/column"
)

// Groups divides rows by their values in some columns. The groups are numbered in sorted order.
type Groups struct {
	Keys  []Column
	Of    []int32 // each row's group
	Count int

	rows, starts []int32 // the rows in order of group, once Members has needed them
}

// Group divides n rows. Without keys they are one group, even if n is 0. A gap is a value like any other.
func Group(n int, keys []Column) *Groups {
	if len(keys) == 0 {
		return &Groups{Of: make([]int32, n), Count: 1}
	}
	g := &Groups{Keys: keys}
	g.Of, g.Count = ranks(&keys[0])
	for j := 1; j < len(keys); j++ {
		inner, count := ranks(&keys[j])
		if size := g.Count * count; size <= tableLimit(n) {
			for i, rank := range inner {
				g.Of[i] = g.Of[i]*int32(count) + rank
			}
			g.Count = closeUp(g.Of, size)
			continue
		}
		both := make([]uint64, n)
		for i, rank := range inner {
			both[i] = uint64(g.Of[i])*uint64(count) + uint64(rank)
		}
		g.Count = rankBySorting(both, Sequence(n), g.Of)
	}
	return g
}

// tableLimit is the size up to which a table of all possible keys is quicker than sorting n rows.
func tableLimit(n int) int { return min(4*n+1024, math.MaxInt32) }

// ranks numbers a column's distinct values from 0, in order.
func ranks(c *Column) (of []int32, count int) {
	of = make([]int32, c.Len())
	if c.Type == column.Texts {
		table := levelRanks(c)
		column.Spans(len(of), func(from, to int) {
			for i := from; i < to; i++ {
				of[i] = table[c.Codes[i]+1]
			}
		})
		return of, closeUp(of, len(table))
	}
	low, size, ok := wholeRange(c.Values)
	if !ok || size > tableLimit(len(of)) {
		rows := Sequence(len(of))
		return of, rankBySorting(sortKeys(c, rows, false), rows, of)
	}
	column.Spans(len(of), func(from, to int) {
		for i := from; i < to; i++ {
			if v := c.Values[i]; math.IsNaN(v) {
				of[i] = int32(size - 1)
			} else {
				of[i] = int32(v - low)
			}
		}
	})
	return of, closeUp(of, size)
}

// wholeRange returns the least of values that are all whole, and the size of a table that has a
// place for each value and a last one for gaps.
func wholeRange(values []float64) (low float64, size int, ok bool) {
	spans := make([][2]int64, len(values)/column.SpanRows+1)
	column.Spans(len(values), func(from, to int) {
		low, high := int64(math.MaxInt64), int64(math.MinInt64)
		for _, v := range values[from:to] {
			if whole := int64(v); float64(whole) == v {
				low, high = min(low, whole), max(high, whole)
			} else if !math.IsNaN(v) {
				low, high = math.MinInt64, math.MaxInt64
				break
			}
		}
		spans[from/column.SpanRows] = [2]int64{low, high}
	})
	least, greatest := spans[0][0], spans[0][1]
	for _, span := range spans[:(len(values)+column.SpanRows-1)/column.SpanRows] {
		least, greatest = min(least, span[0]), max(greatest, span[1])
	}
	return float64(least), int(greatest-least) + 2, -1<<53 < least && least <= greatest && greatest < 1<<53
}

// closeUp renumbers ranks below size so that none is unused, and returns how many there are.
func closeUp(of []int32, size int) (count int) {
	used := make([]bool, size)
	for _, rank := range of {
		if !used[rank] {
			used[rank] = true
			if count++; count == size {
				return count
			}
		}
	}
	table, next, moved := make([]int32, size), int32(0), false
	for rank := range table {
		if table[rank] = next; used[rank] {
			moved = moved || int(next) != rank
			next++
		}
	}
	if moved {
		column.Spans(len(of), func(from, to int) {
			for i := from; i < to; i++ {
				of[i] = table[of[i]]
			}
		})
	}
	return count
}

func rankBySorting(keys []uint64, rows, of []int32) (count int) {
	sortPairs(keys, rows)
	for i, row := range rows {
		if i == 0 || keys[i] != keys[i-1] {
			count++
		}
		of[row] = int32(count - 1)
	}
	return count
}

// Firsts returns the first row of each group, or −1 if it has none.
func (g *Groups) Firsts() []int32 {
	firsts, seen, missing := slices.Repeat([]int32{-1}, g.Count), make([]bool, g.Count), g.Count
	for row := 0; missing > 0 && row < len(g.Of); row++ {
		if k := g.Of[row]; !seen[k] {
			firsts[k], seen[k] = int32(row), true
			missing--
		}
	}
	return firsts
}

// Unique reports whether no group has more than one row.
func (g *Groups) Unique() bool {
	members := g.Members()
	for k := range g.Count {
		if len(members(k)) > 1 {
			return false
		}
	}
	return true
}

// Members returns a function that gives a group's rows, in their own order.
func (g *Groups) Members() func(k int) []int32 {
	if g.starts == nil {
		g.rows, g.starts = make([]int32, len(g.Of)), make([]int32, g.Count+2)
		for _, k := range g.Of {
			g.starts[k+2]++
		}
		for k := 2; k < len(g.starts); k++ {
			g.starts[k] += g.starts[k-1]
		}
		for row, k := range g.Of {
			g.rows[g.starts[k+1]] = int32(row)
			g.starts[k+1]++
		}
	}
	return func(k int) []int32 { return g.rows[g.starts[k]:g.starts[k+1]] }
}

// AsText returns a column's cells as text.
func AsText(c Column) Column {
	if c.Type == column.Texts {
		return c
	}
	g := Group(c.Len(), []Column{c})
	firsts := g.Firsts()
	levels := column.OfTexts(c.Name, g.Count, func(k int) string { return c.At(int(firsts[k])) })
	return levels.Take(g.Of)
}

// CountGaps returns how many rows have no value.
func CountGaps(c *Column) (gaps int) {
	for i := range c.Len() {
		if c.Gap(i) {
			gaps++
		}
	}
	return gaps
}
