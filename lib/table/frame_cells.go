package table

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"spoor/lib/internal/column"
	"spoor/lib/internal/words"
	"spoor/lib/table/internal/engine"
)

// columnsOfSlice converts a slice to a column, or estimates to three.
func columnsOfSlice(name string, values any) ([]column.Column, error) {
	switch values := values.(type) {
	case []float64:
		return []column.Column{column.OfValues(name, column.Numbers, "", slices.Clone(values))}, nil
	case []string:
		return []column.Column{column.OfTexts(name, len(values), func(i int) string { return strings.ToValidUTF8(values[i], "\ufffd") })}, nil
	}
	slice := reflect.ValueOf(values)
	if slice.Kind() != reflect.Slice {
		return nil, badOption("the values of the column %q are a %T; give a slice, such as a []float64 or a []string", name, values)
	}
	if slice.Len() == 0 {
		kind, _, _ := measure(reflect.Zero(slice.Type().Elem()).Interface())
		return []column.Column{{Name: name, Type: max(kind, column.Numbers)}}, nil
	}
	return columnsOfCells(name, slice.Len(), func(i int) any { return slice.Index(i).Interface() }), nil
}

// measure returns a cell's type, and its value and unit unless it is text. A blank is Raw.
func measure(cell any) (kind column.Type, value float64, unit Unit) {
	switch cell := cell.(type) {
	case nil:
		return column.Raw, math.NaN(), ""
	case Estimate:
		return column.Numbers, cell.Value, cell.Unit
	case Quantity:
		return column.Numbers, cell.Value, cell.Unit
	case Decimal:
		return column.Numbers, cell.Value, ""
	case time.Time:
		return column.Times, column.Unix(cell), ""
	case time.Duration:
		return column.Numbers, cell.Seconds(), Seconds
	case bool:
		if cell {
			value = 1
		}
		return column.Booleans, value, ""
	case fmt.Stringer:
		return column.Texts, math.NaN(), ""
	}
	switch v := reflect.ValueOf(cell); { // an integer that a float64 cannot hold exactly stays text
	case v.CanFloat():
		return column.Numbers, v.Float(), ""
	case v.CanInt() && -1<<53 <= v.Int() && v.Int() <= 1<<53:
		return column.Numbers, float64(v.Int()), ""
	case v.CanUint() && v.Uint() <= 1<<53:
		return column.Numbers, float64(v.Uint()), ""
	case v.Kind() == reflect.String && v.Len() == 0:
		return column.Raw, math.NaN(), ""
	}
	return column.Texts, math.NaN(), ""
}

// columnsOfCells converts cells such as a Table's. Intervals go in name_low and name_high. If the units
// differ they go in name_unit, and words among estimates or quantities go in name_text.
func columnsOfCells(name string, n int, cell func(i int) any) []column.Column {
	var kinds []column.Type
	var units []Unit
	values, intervals, measured := make([]float64, n), false, false
	for i := range values {
		kind, value, unit := measure(cell(i))
		if values[i] = value; kind != column.Raw {
			kinds = words.AppendDistinct(kinds, kind)
		}
		if kind == column.Numbers && (unit != "" || !math.IsNaN(value)) {
			units = words.AppendDistinct(units, unit)
		}
		switch cell(i).(type) {
		case Estimate:
			intervals, measured = true, true
		case Quantity, Decimal, float64:
			measured = true
		}
	}
	text := func(name string, all bool) column.Column {
		return column.OfTexts(name, n, func(i int) string {
			kind, value, _ := measure(cell(i))
			if kind == column.Texts {
				return strings.ToValidUTF8(fmt.Sprint(cell(i)), "\ufffd")
			} else if !all && kind == column.Numbers {
				return ""
			}
			one := column.OfValues("", max(kind, column.Numbers), "", []float64{value})
			return one.At(0)
		})
	}
	kind := column.Numbers
	if !measured && (len(kinds) > 1 || slices.Contains(kinds, column.Texts)) {
		return []column.Column{text(name, true)}
	} else if len(kinds) == 1 {
		kind = kinds[0]
	}
	unit := ""
	if len(units) == 1 {
		unit = string(units[0])
	}
	for i := 0; i < n && len(kinds) > 1; i++ {
		if own, _, _ := measure(cell(i)); own != column.Numbers {
			values[i] = math.NaN()
		}
	}
	columns := []column.Column{column.OfValues(name, kind, unit, values)}
	if intervals {
		low, high := slices.Repeat([]float64{math.NaN()}, n), slices.Repeat([]float64{math.NaN()}, n)
		for i := range n {
			if e, ok := cell(i).(Estimate); ok {
				low[i], high[i] = e.Low, e.High
			}
		}
		columns = append(columns, column.OfValues(name+"_low", kind, unit, low), column.OfValues(name+"_high", kind, unit, high))
	}
	if len(units) > 1 {
		columns = append(columns, column.OfTexts(name+"_unit", n, func(i int) string { return string(cellUnit(cell(i))) }))
	}
	if len(kinds) > 1 {
		columns = append(columns, text(name+"_text", false))
	}
	return columns
}

// Frame returns the table's cells as a frame, with numbers in full, in metres and seconds.
//
// A column "area" that holds estimates becomes "area", "area_low" and "area_high". If its rows have
// different units, these go in "area_unit". Words that stand among its numbers go in "area_text".
func (t *Table) Frame() *Frame {
	if t == nil {
		return &Frame{}
	}
	f := &Frame{Warnings: slices.Clone(t.Warnings), Notes: slices.Clone(t.Notes)}
	for j := range t.csvColumns() {
		name := fmt.Sprint("column", j+1)
		if j < len(t.Columns) && t.Columns[j] != "" {
			name = strings.TrimSuffix(t.Columns[j], " (95% interval)")
		}
		for _, c := range columnsOfCells(name, len(t.Rows), func(i int) any { return t.cell(i, j) }) {
			f.add(c)
		}
	}
	return f
}

func (t *Table) cell(i, j int) any {
	if j < len(t.Rows[i]) {
		return t.Rows[i][j]
	}
	return nil
}

// Table returns all of the frame's rows as a table, which rounds numbers for reading and gives them natural units.
func (f *Frame) Table() *Table {
	f = f.derive(f.all(), engine.Remarks{})
	t := &Table{Columns: f.Names(), Rows: make([][]any, f.Len()), Notes: f.Notes, Warnings: f.Warnings}
	for j := range f.columns {
		c := &f.columns[j]
		whole := !slices.ContainsFunc(c.Values, func(x float64) bool { return !math.IsNaN(x) && (x != math.Trunc(x) || math.Abs(x) > 1<<53) })
		for i := range t.Rows {
			var cell any
			switch {
			case c.Gap(i):
			case c.Type == column.Texts:
				cell = c.At(i)
			case c.Type == column.Times:
				cell = column.Time(c.Values[i])
			case c.Type == column.Booleans:
				cell = c.Values[i] != 0
			case c.Unit != "":
				cell = Unit(c.Unit).Of(c.Values[i])
			case whole:
				cell = int64(c.Values[i]) // which is shown without commas, as a year should be
			default:
				cell = c.Values[i]
			}
			t.Rows[i] = append(t.Rows[i], cell)
		}
	}
	return t
}

// shown lays out the frame's size and types, and its first and last rows.
func (f *Frame) shown() *Table {
	const most, ends, widest = 30, 5, 60
	rows := engine.Sequence(min(f.Len(), most))
	if n := f.Len(); n > most {
		rows = append(rows[:ends], -1)
		for i := n - ends; i < n; i++ {
			rows = append(rows, int32(i))
		}
	}
	part := f.take(rows, engine.Remarks{})
	t := &Table{Title: engine.Counted(f.Len(), "row") + " × " + engine.Counted(len(f.all()), "column"), Notes: part.Notes, Warnings: part.Warnings, Rows: make([][]any, len(rows)+1)}
	if len(part.columns) > widest {
		t.Notes = append(t.Notes, "These columns are not shown: "+words.Quote(part.Names()[widest:])+".")
		part.columns = part.columns[:widest]
	}
	for j := range part.columns {
		c := &part.columns[j]
		kind, format := shownFormat(c)
		t.Columns, t.Rows[0] = append(t.Columns, c.Name), append(t.Rows[0], "<"+kind+">")
		for i, row := range rows {
			var cell any = "…"
			if row >= 0 && c.Gap(i) {
				cell = "NA"
			} else if row >= 0 {
				cell = format(i)
			}
			t.Rows[i+1] = append(t.Rows[i+1], cell)
		}
	}
	return t
}

// shownFormat returns a column's type in words, and how its cells are shown. Numbers stay in the
// column's own unit, which is the one that conditions use, with about six figures.
func shownFormat(c *column.Column) (kind string, format func(i int) any) {
	switch c.Type {
	case column.Times:
		if onlyDates(c) {
			return "times, UTC", func(i int) any { return column.Time(c.Values[i]).Format(time.DateOnly) }
		}
		return "times, UTC", func(i int) any { return column.Time(c.Values[i]).Format("2006-01-02 15:04:05.999") }
	case column.Numbers:
		return strings.TrimSuffix("numbers, "+c.Unit, ", "), func(i int) any {
			x := c.Values[i]
			if size := math.Abs(x); size >= 1e5 && size < 1<<53 {
				return shownNumber(fmt.Sprintf("%.0f", x))
			}
			return shownNumber(fmt.Sprintf("%.6g", x))
		}
	}
	return c.Type.String(), func(i int) any {
		if text := []rune(c.At(i)); len(text) > 80 {
			return string(text[:79]) + "…"
		}
		return c.At(i)
	}
}

// shownNumber is a number that is text already, and is set to the right.
type shownNumber string

// String shows the frame's size, its columns' types, and its first and last rows.
func (f *Frame) String() string { return f.shown().String() }

// HTML shows the same as String, in a notebook.
func (f *Frame) HTML() string { return f.shown().HTML() }
