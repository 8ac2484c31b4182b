// Package engine computes on the columns of frames: it sorts, groups and matches rows, gives raw
// cells their types, and evaluates expressions.
package engine

import (
	"math"
	"math/bits"
	"slices"
	"strings"

	"spoor/lib/internal/column"
)

// Column is the project's column.
type Column = column.Column

// Sequence returns the rows 0 to n−1.
func Sequence(n int) []int32 {
	rows := make([]int32, n)
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}

// levelRanks returns a table in which entry 1 + code is the rank of that level. A gap comes last.
func levelRanks(c *Column) []int32 {
	order := Sequence(len(c.Levels))
	if !c.Ordered {
		slices.SortFunc(order, func(a, b int32) int { return strings.Compare(c.Levels[a], c.Levels[b]) })
	}
	ranks := make([]int32, len(order)+1)
	ranks[0] = int32(len(order))
	for rank, code := range order {
		ranks[code+1] = int32(rank)
	}
	return ranks
}

// sortKeys returns an integer for each of the rows, in the order of their values. Gaps come last either way.
func sortKeys(c *Column, rows []int32, descending bool) []uint64 {
	keys, ranks, flip := make([]uint64, len(rows)), levelRanks(c), uint64(0)
	if descending {
		flip = math.MaxUint64
	}
	column.Spans(len(rows), func(from, to int) {
		for i := from; i < to; i++ {
			switch row := int(rows[i]); {
			case c.Gap(row):
				keys[i] = math.MaxUint64
			case c.Type == column.Texts:
				keys[i] = uint64(ranks[c.Codes[row]+1]+1) ^ flip
			default:
				b := math.Float64bits(c.Values[row] + 0) // adding 0 makes −0 equal to 0
				keys[i] = b ^ (uint64(int64(b)>>63) | 1<<63) ^ flip
			}
		}
	})
	return keys
}

// Order returns the rows sorted by the columns, the first deciding. Ties keep their order.
func Order(n int, by []Column, descending []bool) []int32 {
	rows := Sequence(n)
	for j := len(by) - 1; j >= 0; j-- {
		sortPairs(sortKeys(&by[j], rows, descending[j]), rows)
	}
	return rows
}

// sortPairs sorts the keys and moves the rows with them. It is stable.
func sortPairs(keys []uint64, rows []int32) {
	if !slices.IsSorted(keys) {
		radix(pairs{keys, rows}, pairs{make([]uint64, len(keys)), make([]int32, len(keys))}, false)
	}
}

type pairs struct {
	keys []uint64
	rows []int32
}

func (p pairs) cut(from, to int32) pairs { return pairs{p.keys[from:to], p.rows[from:to]} }

// insertInto is an insertion sort whose result is in out, which may be p itself.
func (p pairs) insertInto(out pairs) {
	for i, key := range p.keys {
		row, j := p.rows[i], i
		for ; j > 0 && out.keys[j-1] > key; j-- {
			out.keys[j], out.rows[j] = out.keys[j-1], out.rows[j-1]
		}
		out.keys[j], out.rows[j] = key, row
	}
}

// radix sorts p by the highest bits in which its keys differ, and then each bucket likewise. The
// result is in spare if move is set, and else in p.
func radix(p, spare pairs, move bool) {
	const most, few = 11, 24
	out := p
	if move {
		out = spare
	}
	low, high := slices.Min(p.keys), slices.Max(p.keys)
	if len(p.keys) <= few || low == high {
		p.insertInto(out)
		return
	}
	shift := max(0, bits.Len64(high-low)-min(most, bits.Len(uint(len(p.keys))))) & 63
	var table [1<<most + 1]int32
	ends := table[:(high-low)>>shift+2]
	for _, key := range p.keys {
		ends[(key-low)>>shift+1]++
	}
	largest := slices.Max(ends)
	for b := 1; b < len(ends); b++ {
		ends[b] += ends[b-1]
	}
	for i, key := range p.keys {
		at := &ends[(key-low)>>shift]
		spare.keys[*at], spare.rows[*at] = key, p.rows[i]
		*at++
	}
	switch {
	case largest <= few:
		spare.insertInto(out)
	case len(p.keys) > 4*column.SpanRows:
		bounds := append([]int32{0}, ends...)
		column.Each(len(ends), func(b int) { bucket(spare, p, bounds[b], bounds[b+1], !move) })
	default:
		from := int32(0)
		for _, to := range ends {
			bucket(spare, p, from, to, !move)
			from = to
		}
	}
}

func bucket(p, spare pairs, from, to int32, move bool) {
	switch p, spare = p.cut(from, to), spare.cut(from, to); {
	case to-from > 24:
		radix(p, spare, move)
	case move:
		p.insertInto(spare)
	default:
		p.insertInto(p)
	}
}
