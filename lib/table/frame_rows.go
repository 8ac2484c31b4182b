package table

import (
	"math"
	"slices"
	"strings"
	"time"

	"spoor/lib/internal/column"
	"spoor/lib/table/internal/engine"
)

func (f *Frame) take(rows []int32, remarks engine.Remarks) *Frame {
	taken := f.derive(f.all(), remarks)
	for j := range taken.columns {
		taken.columns[j] = taken.columns[j].Take(rows)
	}
	return taken
}

// Take returns the given rows, which count from 0, in the given order.
func (f *Frame) Take(rows []int) (*Frame, error) {
	chosen := make([]int32, len(rows))
	for i, row := range rows {
		if chosen[i] = int32(row); row < 0 || row >= f.Len() {
			return nil, badOption("there is no row %d: the frame has %s, which count from 0", row, engine.Counted(f.Len(), "row"))
		}
	}
	return f.take(chosen, engine.Remarks{}), nil
}

// Head returns the first n rows, or all if there are fewer.
func (f *Frame) Head(n int) *Frame {
	return f.take(engine.Sequence(max(0, min(n, f.Len()))), engine.Remarks{})
}

// Where returns the rows at which a condition is true. The condition is an expression, a []bool
// with a value for each row, or a func(lib.Row) bool:
//
//	cows, err := fixes.Where(`sex == "F" && temperature > 20`)
//
// A row at which a gap leaves the expression undecided is left out, and the result's Notes count such rows.
// The guide to frames lists the functions that expressions can use.
func (f *Frame) Where(condition any) (*Frame, error) { return f.GroupBy().Where(condition) }

// With returns the frame with a further column, or with a new one in place of the column of that
// name. The values are an expression, a slice as for [NewFrame], or a func(lib.Row) that returns a
// float64, an int, a string, a bool or a time.Time:
//
//	fixes, err = fixes.With("hour", `hour(time, "Africa/Johannesburg")`)
func (f *Frame) With(name string, values any) (*Frame, error) { return f.GroupBy().With(name, values) }

// Evaluate returns a frame whose only column holds an expression's values, and has the expression as its name.
func (f *Frame) Evaluate(expression string) (*Frame, error) {
	var remarks engine.Remarks
	c, err := engine.Scope{Columns: f.all(), Rows: f.Len(), Remarks: &remarks}.Evaluate(expression)
	if err != nil {
		return nil, err
	}
	c.Name = expression
	return f.derive([]column.Column{c}, remarks), nil
}

// Select returns the named columns, in the given order.
func (f *Frame) Select(names ...string) (*Frame, error) {
	columns, err := f.pick(names)
	if err != nil {
		return nil, err
	}
	return f.derive(columns, engine.Remarks{}), nil
}

// Drop returns the frame without the named columns.
func (f *Frame) Drop(names ...string) (*Frame, error) {
	dropped, err := f.pick(names)
	if err != nil {
		return nil, err
	}
	return f.derive(f.without(dropped...), engine.Remarks{}), nil
}

func (f *Frame) without(dropped ...column.Column) []column.Column {
	names := engine.Names(dropped)
	return slices.DeleteFunc(slices.Clone(f.all()), func(c column.Column) bool { return slices.Contains(names, c.Name) })
}

// Rename gives a column another name.
func (f *Frame) Rename(from, to string) (*Frame, error) {
	return f.change(from, func(c *column.Column) error {
		if to == "" || to != c.Name && f.Has(to) {
			return badOption("the column %q cannot be named %q, because that name is empty or taken", from, to)
		}
		c.Name = to
		return nil
	})
}

// Sort orders the rows by one or more columns. A minus sign before a name puts the greatest first,
// as in Sort("id", "-mass"). Gaps come last, and equal rows keep their order.
func (f *Frame) Sort(names ...string) (*Frame, error) {
	if len(names) == 0 {
		return nil, badOption(`Sort needs the name of a column, as in Sort("time")`)
	}
	names, descending := slices.Clone(names), make([]bool, len(names))
	for j, name := range names {
		if !f.Has(name) {
			names[j], descending[j] = strings.CutPrefix(name, "-")
		}
	}
	by, err := f.pick(names)
	if err != nil {
		return nil, err
	}
	return f.take(engine.Order(f.Len(), by, descending), engine.Remarks{}), nil
}

// Distinct keeps the first row of each combination of values in the named columns, with all of its
// columns. Without names it compares whole rows.
func (f *Frame) Distinct(names ...string) (*Frame, error) {
	if len(names) == 0 {
		names = f.Names()
	}
	by, err := f.pick(names)
	if err != nil {
		return nil, err
	}
	rows := slices.DeleteFunc(engine.Group(f.Len(), by).Firsts(), func(row int32) bool { return row < 0 })
	slices.Sort(rows)
	return f.take(rows, engine.Remarks{}), nil
}

// Row is one row of a frame, as a Go function gets it from [Frame.Where] or [Frame.With]. If the
// function asks for a column that is not there or has another type, those return an error.
type Row struct {
	Index int // from 0

	frame *Frame
	err   *error
}

func (r Row) cell(name string, types ...column.Type) *column.Column {
	if r.err == nil || *r.err != nil {
		return nil
	}
	c, err := r.frame.find(name)
	if err == nil && types != nil && !slices.Contains(types, c.Type) {
		err = badOption("the column %q holds %s, but the function asked for %s", name, c.Type, types[0])
	}
	if *r.err = err; err != nil || c.Gap(r.Index) {
		return nil
	}
	return c
}

// Number returns a cell as [Frame.Column] does.
func (r Row) Number(name string) float64 {
	if c := r.cell(name, column.Numbers, column.Times, column.Booleans); c != nil {
		return c.Values[r.Index]
	}
	return math.NaN()
}

// Text returns a cell as [Frame.Text] does.
func (r Row) Text(name string) string {
	if c := r.cell(name); c != nil {
		return c.At(r.Index)
	}
	return ""
}

// Time returns a cell as [Frame.Times] does.
func (r Row) Time(name string) time.Time {
	if c := r.cell(name, column.Times); c != nil {
		return column.Time(c.Values[r.Index])
	}
	return time.Time{}
}

// eachRow calls a function for every row, in order.
func eachRow[T any](f *Frame, function func(Row) T) (results []T, err error) {
	results = make([]T, f.Len())
	for i := 0; i < len(results) && err == nil; i++ {
		results[i] = function(Row{i, f, &err})
	}
	return results, err
}
