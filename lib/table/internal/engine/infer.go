package engine

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"spoor/lib/internal/column"
	"spoor/lib/internal/stamp"
	"spoor/lib/internal/words"
)

// Typing says how raw cells are to be read.
type Typing struct {
	Mark     byte // the decimal mark
	Guessed  bool // the mark is only the one that most of the file seems to use
	Workbook bool // cells that hold numbers have a point, whatever those that hold text have
	Times    stamp.Options
	Place    func(row int) string // names a row in a message
	Remark   *Remarks
}

// Remarks collects what a computation has to tell the user.
type Remarks struct{ Warnings, Notes []string }

// Warn adds a warning, once.
func (r *Remarks) Warn(layout string, values ...any) {
	r.Warnings = words.AppendDistinct(r.Warnings, fmt.Sprintf(layout, values...))
}

// Note adds a note, once.
func (r *Remarks) Note(layout string, values ...any) {
	r.Notes = words.AppendDistinct(r.Notes, fmt.Sprintf(layout, values...))
}

// Counted prints a count with its noun, as "1 row" or "1,200 rows".
func Counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return words.Count(n) + " " + noun
}

// Infer gives a raw column the type that all of its cells fit. It stays text if that would lose anything.
func (t Typing) Infer(ctx context.Context, c *Column) Column {
	first := c.First()
	if _, ok := boolean(first); ok {
		if values, bad := parseAll(c, false, boolean); bad == 0 {
			return column.OfValues(c.Name, column.Booleans, "", values)
		}
	}
	if date, _ := stamp.Parts(first); (date || t.Times.TimeLayout != "") && !namesThings(c.Name) {
		if _, number := column.Number(first, t.Mark); !number {
			times, err := t.forColumn(ctx, c).ReadTimes(ctx, c)
			if err == nil {
				return times
			}
			if date {
				t.Remark.Warn("The column %q was kept as text, because it cannot be read as times: %v", c.Name, err)
			}
		}
	}
	if numbers, ok := t.numbers(c); ok {
		return numbers
	}
	return t.text(c)
}

// forColumn drops the zone if a column holds only dates, since a date is the same in every zone.
func (t Typing) forColumn(ctx context.Context, c *Column) Typing {
	if t.Times.Zone == "" {
		return t
	}
	plain := t
	plain.Times.Zone = ""
	times, err := stamp.Read(ctx, stamp.Source{Date: c, Mark: t.Mark}, plain.Times)
	if err == nil && !slices.ContainsFunc(times.T, func(t float64) bool { return math.Abs(math.Mod(t, 86400)) > 0 }) {
		return plain
	}
	return t
}

// ReadTimes reads a raw column as times.
func (t Typing) ReadTimes(ctx context.Context, c *Column) (Column, error) {
	times, err := stamp.Read(ctx, stamp.Source{Date: c, Mark: t.Mark}, t.Times)
	if err != nil {
		return Column{}, err
	}
	if times.Elapsed {
		return column.OfValues(c.Name, column.Numbers, "s", times.T), nil
	}
	if first := c.First(); !strings.HasSuffix(first, "Z") && (times.Step != 86400 || strings.IndexByte(first, '-') != 4) {
		t.Remark.Note("The times in %q were read as %s.", c.Name, times.Layout)
	}
	return column.OfValues(c.Name, column.Times, "", times.T), nil
}

func boolean(cell string) (float64, bool) {
	switch cell {
	case "TRUE", "True", "true":
		return 1, true
	case "FALSE", "False", "false":
		return 0, true
	}
	return 0, false
}

// parseAll reads every cell, and counts those that are neither readable nor missing. With plain, it
// takes the numbers that the column has stored as they are.
func parseAll(c *Column, plain bool, parse func(string) (float64, bool)) (values []float64, bad int) {
	values = make([]float64, c.Len())
	var count atomic.Int64
	column.Spans(c.Len(), func(from, to int) {
		for i := from; i < to; i++ {
			if plain && i%column.BlockRows == 0 && copy(values[i:], c.Decimals(i)) > 0 {
				i += column.BlockRows - 1
				continue
			}
			cell := c.At(i)
			var ok bool
			if values[i], ok = parse(cell); !ok {
				if values[i] = math.NaN(); !column.Missing(cell) {
					count.Add(1)
				}
			}
		}
	})
	return values, int(count.Load())
}

// isCode reports whether digits would not survive as a number, as 007 and a 16-digit tag would not.
func isCode(cell string) bool {
	if len(cell) < 2 || cell[0] != '0' && len(cell) <= 15 {
		return false
	}
	if cell[0] == '0' && cell[1]-'0' <= 9 {
		return !strings.ContainsAny(cell, ".,")
	}
	if strings.Trim(cell, "0123456789") != "" {
		return false
	}
	value, _ := column.Number(cell, '.')
	return column.Format(value) != cell || value > 1<<53
}

// namesThings reports whether a column's name says that its cells are labels.
func namesThings(name string) bool {
	parts := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return strings.ContainsRune("_-. ", r) })
	return strings.HasSuffix(name, "ID") || len(parts) > 0 &&
		strings.Contains(" id identifier animal individual tag collar name code ring ", " "+parts[len(parts)-1]+" ")
}

func (t Typing) numbers(c *Column) (Column, bool) {
	label, mark := namesThings(c.Name), t.Mark
	var codes atomic.Bool
	parse := func(cell string) (float64, bool) {
		value, ok := column.Number(cell, mark)
		switch {
		case !ok && strings.EqualFold(strings.TrimLeft(cell, "+-"), "Inf"):
			return math.Inf(1 - 2*strings.Count(cell, "-")), true
		case ok && (isCode(cell) || label && strings.ContainsAny(cell, ".,eE+ ") && column.Format(value) != strings.TrimSuffix(cell, ".0")):
			codes.Store(true)
		}
		return value, ok
	}
	head, doubtful := c.Take(Sequence(min(c.Len(), 1000))), ""
	switch own, unsettled := column.DecimalMark(&head); {
	case !t.Guessed:
	case own != 0:
		mark = own
	case t.Workbook && strings.Contains(unsettled, "."):
		mark = '.'
	case strings.IndexByte(unsettled, mark) < 0:
		doubtful = unsettled
	}
	if _, bad := parseAll(&head, false, parse); 2*bad > head.Len() || codes.Load() {
		return Column{}, false
	}
	values, bad := parseAll(c, mark == '.' && !label, parse)
	numbers := column.OfValues(c.Name, column.Numbers, "", values)
	if bad > 0 && !label && !codes.Load() && bad <= c.Len()-CountGaps(&numbers) {
		row := 0
		for !numbers.Gap(row) || column.Missing(c.At(row)) {
			row++
		}
		t.Remark.Warn("The column %q was kept as text, because it has %s that cannot be read as a number. The first is %.40q (%s). The expression number(%s) turns such cells into gaps.",
			c.Name, Counted(bad, "cell"), c.At(row), t.Place(row), Code(c.Name))
	}
	if value, _ := column.Number(doubtful, mark); doubtful != "" && bad == 0 {
		t.Remark.Warn(`In the column %q, %s was read as %s, because the file's other numbers have the decimal mark "%c". If that is wrong, keep the column as text with FrameOptions.Text.`, c.Name, doubtful, column.Format(value), mark)
	}
	return numbers, bad == 0 && !codes.Load()
}

// text keeps the marks such as "-" and "?" that may mean something among words.
func (t Typing) text(c *Column) Column {
	const stretch = 16 * column.SpanRows
	var starts []int
	for from := 0; from < c.Len(); from += stretch {
		starts = append(starts, from)
	}
	codes, levels := make([]int32, c.Len()), make([][]string, len(starts))
	starts = append(starts, c.Len())
	column.Each(len(levels), func(k int) {
		var d column.Dictionary
		for i := starts[k]; i < starts[k+1]; i++ {
			cell := c.At(i)
			if column.Missing(cell) && strings.Trim(cell, "-—–.?") != "" && cell != "na" {
				cell = ""
			}
			codes[i] = d.Code(cell)
		}
		levels[k] = d.Levels
	})
	return column.OfCodes(c.Name, codes, column.Unify(codes, starts, levels))
}
