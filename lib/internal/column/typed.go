package column

import (
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"spoor/lib/internal/work"
)

// Type says what a column holds.
type Type uint8

// The types.
const (
	Raw Type = iota
	Numbers
	Texts
	Times
	Booleans
)

func (t Type) String() string { return [...]string{"text", "numbers", "text", "times", "booleans"}[t] }

// OfValues returns a column of numbers, times or booleans. It keeps the slice.
func OfValues(name string, kind Type, unit string, values []float64) Column {
	return Column{Name: name, Type: kind, Unit: unit, Values: values, n: len(values)}
}

// OfCodes returns a column of text. It keeps the slices.
func OfCodes(name string, codes []int32, levels []string) Column {
	return Column{Name: name, Type: Texts, Codes: codes, Levels: levels, n: len(codes)}
}

// OfTexts returns a column of text, in which "" is a gap.
func OfTexts(name string, n int, cell func(i int) string) Column {
	var d Dictionary
	codes := make([]int32, n)
	for i := range codes {
		codes[i] = d.Code(cell(i))
	}
	return OfCodes(name, codes, d.Levels)
}

// Dictionary numbers texts in the order in which it meets them. Its zero value is ready.
type Dictionary struct {
	Levels []string
	codes  map[string]int32
	last   int32
}

// Code returns a text's number, or −1 for "".
func (d *Dictionary) Code(text string) int32 {
	if text == "" {
		return -1
	}
	if d.codes == nil {
		d.codes = map[string]int32{}
	} else if d.Levels[d.last] == text {
		return d.last
	}
	code, known := d.codes[text]
	if !known {
		code, text = int32(len(d.Levels)), strings.Clone(text) // a cell would keep its whole block alive
		d.codes[text], d.Levels = code, append(d.Levels, text)
	}
	d.last = code
	return code
}

// Recode returns a table in which entry 1 + code is the dictionary's code for that level.
func (d *Dictionary) Recode(levels []string) []int32 {
	codes := append(make([]int32, 0, len(levels)+1), -1)
	for _, level := range levels {
		codes = append(codes, d.Code(level))
	}
	return codes
}

// Unify renumbers codes whose stretch k, from starts[k] on, was numbered by levels[k]. It returns the common levels.
func Unify(codes []int32, starts []int, levels [][]string) []string {
	var d Dictionary
	tables := make([][]int32, len(starts)-1)
	for k := range tables {
		tables[k] = d.Recode(levels[k])
	}
	Each(len(tables), func(k int) {
		table, own := tables[k], codes[starts[k]:starts[k+1]]
		for i, code := range own {
			own[i] = table[code+1]
		}
	})
	return d.Levels
}

// Concat puts columns of one type end to end. The result has the first one's name and unit.
func Concat(parts ...Column) Column {
	values, codes, levels, starts := make([][]float64, len(parts)), make([][]int32, len(parts)), make([][]string, len(parts)), []int{0}
	for k, c := range parts {
		values[k], codes[k], levels[k], starts = c.Values, c.Codes, c.Levels, append(starts, starts[k]+c.n)
	}
	all := parts[0]
	all.n, all.Values, all.Codes = starts[len(parts)], slices.Concat(values...), slices.Concat(codes...)
	if all.Type == Texts {
		all.Levels = Unify(all.Codes, starts, levels)
	}
	return all
}

// Gap reports whether a row of a column that has a type holds no value.
func (c *Column) Gap(i int) bool {
	if c.Type == Texts {
		return c.Codes[i] < 0
	}
	return math.IsNaN(c.Values[i])
}

// Time converts Unix seconds, rounded to the microsecond.
func Time(seconds float64) time.Time {
	whole := math.Floor(seconds)
	return time.Unix(int64(whole), int64(math.Round((seconds-whole)*1e6))*1e3).UTC()
}

// Unix is the inverse of Time. The zero time is a gap.
func Unix(t time.Time) float64 {
	if t.IsZero() {
		return math.NaN()
	}
	return float64(t.Unix()) + float64(t.Nanosecond())/1e9
}

func (c *Column) typedAt(i int) string {
	switch {
	case c.Gap(i):
		return ""
	case c.Type == Texts:
		return c.Levels[c.Codes[i]]
	case c.Type == Times:
		return Time(c.Values[i]).Format(time.RFC3339Nano)
	case c.Type == Numbers:
		return Format(c.Values[i])
	case c.Values[i] != 0:
		return "TRUE"
	}
	return "FALSE"
}

func (c *Column) typedTake(rows []int32) Column {
	taken := *c
	if taken.n = len(rows); c.Type == Texts {
		taken.Codes = Gather(c.Codes, rows, -1)
	} else {
		taken.Values = Gather(c.Values, rows, math.NaN())
	}
	return taken
}

// Gather returns the values at the given rows, and gap for row −1.
func Gather[T any](values []T, rows []int32, gap T) []T {
	taken := make([]T, len(rows))
	Spans(len(rows), func(from, to int) {
		out := taken[from:to]
		for i, row := range rows[from:to] {
			if uint(row) < uint(len(values)) {
				out[i] = values[row]
			} else {
				out[i] = gap
			}
		}
	})
	return taken
}

// SpanRows is the length of all but the last of the stretches that Spans makes.
const SpanRows = 64 * BlockRows

// Spans calls body for the stretches that make up n rows, on all cores.
func Spans(n int, body func(from, to int)) {
	Each((n+SpanRows-1)/SpanRows, func(k int) { body(k*SpanRows, min(n, (k+1)*SpanRows)) })
}

// Each calls body for each k below n, on all cores.
func Each(n int, body func(k int)) {
	_ = work.ForUnless(context.Background(), n < 2, n, func(_, k int) error { // nothing here can fail
		body(k)
		return nil
	})
}
