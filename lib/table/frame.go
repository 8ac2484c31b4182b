package table

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/table/internal/engine"
)

// Frame is a data frame: named columns of equal length. A column holds numbers, text, times or
// booleans, may have gaps, and may have a [Unit]. Get a frame from [ReadFrame] or [NewFrame], or
// from the method Frame of tracks, steps, paths and tables.
//
// A frame never changes. Its methods return new frames, which share the columns that stayed the same.
type Frame struct {
	// Warnings and Notes tell what happened on the way to this frame, such as rows that a join
	// repeated or gaps that a mean skipped. They pass on to the frames that are made from it.
	Warnings, Notes []string

	columns []column.Column
	crs     string // of the columns x and y, if they came from tracks
}

// ColumnType says what a frame's column holds.
type ColumnType string

// The types of columns.
const (
	NumberColumn  ColumnType = "numbers"
	TextColumn    ColumnType = "text"
	TimeColumn    ColumnType = "times"
	BooleanColumn ColumnType = "booleans"
)

// NewFrame makes a frame from names, each followed by its values:
//
//	lib.NewFrame("id", []string{"Cilla", "Toni"}, "mass", []float64{520, 610})
//
// The values are a slice of numbers, strings, booleans, time.Time, [Quantity] or [Estimate], and are
// copied. NaN, "" and the zero time are gaps. Estimates named "area" also give "area_low" and "area_high".
func NewFrame(namesAndValues ...any) (*Frame, error) {
	f := &Frame{}
	for pair := range slices.Chunk(namesAndValues, 2) {
		name, ok := pair[0].(string)
		if !ok || len(pair) < 2 {
			return nil, badOption(`NewFrame takes a name and then its values for each column, as in NewFrame("mass", []float64{520, 610})`)
		}
		if f.Has(name) {
			return nil, badOption("two columns are named %q; give each its own name", name)
		}
		columns, err := columnsOfSlice(name, pair[1])
		if err == nil {
			err = f.put(columns...)
		}
		if err != nil {
			return nil, err
		}
	}
	return f, nil
}

func badOption(layout string, values ...any) error {
	return fault.Errorf(fault.ErrBadOption, layout, values...)
}

// all returns the columns. A nil frame has none.
func (f *Frame) all() []column.Column {
	if f == nil {
		return nil
	}
	return f.columns
}

// derive returns a frame of other columns, with f's remarks and further ones.
func (f *Frame) derive(columns []column.Column, more engine.Remarks) *Frame {
	f = cmp.Or(f, &Frame{})
	return &Frame{columns: slices.Clone(columns), crs: f.crs,
		Warnings: words.AppendDistinct(slices.Clone(f.Warnings), more.Warnings...), Notes: words.AppendDistinct(slices.Clone(f.Notes), more.Notes...)}
}

// put adds columns to a frame that is being built, in place of any with the same names.
func (f *Frame) put(columns ...column.Column) error {
	for _, c := range columns {
		j := slices.Index(f.Names(), c.Name)
		switch {
		case c.Name == "":
			return badOption("a column needs a name")
		case len(f.columns) > 0 && c.Len() != f.Len():
			return badOption("the column %q has %s, but the frame has %s", c.Name, engine.Counted(c.Len(), "value"), engine.Counted(f.Len(), "row"))
		case j < 0:
			f.columns = append(f.columns, c)
		default:
			f.columns[j] = c
		}
	}
	return nil
}

func (f *Frame) find(name string) (*column.Column, error) {
	j, err := engine.Find(f.all(), name)
	if err != nil {
		return nil, err
	}
	return &f.columns[j], nil
}

// pick returns the named columns.
func (f *Frame) pick(names []string) ([]column.Column, error) {
	columns := make([]column.Column, 0, len(names))
	for _, name := range names {
		c, err := f.find(name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(engine.Names(columns), c.Name) {
			return nil, badOption("the column %q is named twice", name)
		}
		columns = append(columns, *c)
	}
	return columns, nil
}

// Len returns the number of rows.
func (f *Frame) Len() int {
	if len(f.all()) == 0 {
		return 0
	}
	return f.columns[0].Len()
}

// Names returns the names of the columns, in order.
func (f *Frame) Names() []string { return engine.Names(f.all()) }

// Has reports whether the frame has a column with exactly this name.
func (f *Frame) Has(name string) bool { return slices.Contains(f.Names(), name) }

// Type returns what a column holds, or "" if there is no such column.
func (f *Frame) Type(name string) ColumnType {
	if c, err := f.find(name); err == nil {
		return ColumnType(c.Type.String())
	}
	return ""
}

// Unit returns a column's unit. It is Unitless if the column has none, or if there is no such column.
func (f *Frame) Unit(name string) Unit {
	if c, err := f.find(name); err == nil {
		return Unit(c.Unit)
	}
	return Unitless
}

// Column returns a copy of a column's numbers, with NaN for a gap. Times are Unix seconds, and
// booleans are 0 or 1. A column of text is an error.
func (f *Frame) Column(name string) ([]float64, error) {
	c, err := f.find(name)
	if err != nil {
		return nil, err
	}
	if c.Type == column.Texts {
		return nil, badOption("the column %q holds text, such as %.40q; read it with Text, or convert it with the expression number(%s)", name, c.First(), engine.Code(name))
	}
	return slices.Clone(c.Values), nil
}

// Text returns the cells of any column as text, with "" for a gap. Numbers are written in full, and times in UTC.
func (f *Frame) Text(name string) ([]string, error) {
	c, err := f.find(name)
	if err != nil {
		return nil, err
	}
	texts := make([]string, c.Len())
	for i := range texts {
		texts[i] = c.At(i)
	}
	return texts, nil
}

// Times returns a column of times in UTC, with the zero time for a gap.
func (f *Frame) Times(name string) ([]time.Time, error) {
	c, err := f.find(name)
	if err != nil {
		return nil, err
	}
	if c.Type != column.Times {
		return nil, badOption("the column %q holds %s, not times; the expression totime(%s) converts it", name, c.Type, engine.Code(name))
	}
	times := make([]time.Time, c.Len())
	for i, t := range c.Values {
		if !c.Gap(i) {
			times[i] = column.Time(t)
		}
	}
	return times, nil
}

// Factor returns the distinct values of any column as levels, and for each row its place among
// them, or −1 for a gap. The levels are in the order that [Frame.WithLevels] gave. Otherwise they
// are sorted as R's factor sorts them: numbers by size, and text by the alphabet, whatever its case.
func (f *Frame) Factor(name string) (codes []int, levels []string, err error) {
	c, err := f.find(name)
	if err != nil {
		return nil, nil, err
	}
	groups := engine.Group(c.Len(), []column.Column{*c})
	firsts := slices.DeleteFunc(groups.Firsts(), func(row int32) bool { return c.Gap(int(row)) })
	if c.Type == column.Texts && !c.Ordered {
		slices.SortFunc(firsts, func(i, j int32) int {
			a, b := c.At(int(i)), c.At(int(j))
			return cmp.Or(strings.Compare(strings.ToLower(a), strings.ToLower(b)), strings.Compare(b, a))
		})
	}
	place := slices.Repeat([]int{-1}, groups.Count)
	for k, row := range firsts {
		place[groups.Of[row]], levels = k, append(levels, c.At(int(row)))
	}
	return column.Gather(place, groups.Of, -1), levels, nil
}

// WithLevels makes a column text whose values have the given order, in sorting, charts and models.
// The first level is a model's reference. Values that are not named follow in their usual order.
func (f *Frame) WithLevels(name string, levels ...string) (*Frame, error) {
	codes, present, err := f.Factor(name)
	if err != nil {
		return nil, err
	}
	var d column.Dictionary
	d.Recode(levels)
	table, ordered := d.Recode(present), make([]int32, len(codes))
	if len(levels) > 0 && len(present) > 0 && len(d.Levels) == len(levels)+len(present) {
		return nil, fault.Errorf(fault.ErrUnknownName, "the column %q has none of the values %s; it has %s", name, words.Quote(levels), words.Quote(present))
	}
	for i, code := range codes {
		ordered[i] = table[code+1]
	}
	return f.change(name, func(c *column.Column) error {
		*c = column.OfCodes(c.Name, ordered, d.Levels)
		c.Ordered = true
		return nil
	})
}

// WithUnit says what unit a column of numbers is in. It does not convert the numbers.
func (f *Frame) WithUnit(name string, unit Unit) (*Frame, error) {
	return f.change(name, func(c *column.Column) error {
		if c.Unit = string(unit); c.Type != column.Numbers {
			return badOption("the column %q holds %s, and only numbers can have a unit", name, c.Type)
		}
		return nil
	})
}

// change returns a frame in which one column was edited.
func (f *Frame) change(name string, edit func(*column.Column) error) (*Frame, error) {
	changed := f.derive(f.all(), engine.Remarks{})
	c, err := changed.find(name)
	if err == nil {
		err = edit(c)
	}
	if err != nil {
		return nil, err
	}
	return changed, nil
}

// FrameOf makes a frame of columns that have equal lengths. Raw ones get the type that their cells fit,
// and a name that is taken gets a number. The crs is that of the columns x and y, or "".
//
//spoor:support
func FrameOf(columns []column.Column, crs string) *Frame {
	var remarks engine.Remarks
	f, typing := &Frame{crs: crs}, engine.Typing{Mark: '.', Remark: &remarks, Place: func(row int) string { return fmt.Sprint("row ", row) }}
	for _, c := range columns {
		if c.Type == column.Raw {
			c = typing.Infer(context.Background(), &c)
		}
		f.add(c)
	}
	return f
}

// add appends a column under a name that is free.
func (f *Frame) add(c column.Column) {
	name := cmp.Or(c.Name, fmt.Sprint("column", len(f.columns)+1))
	c.Name = name
	for k := 2; f.Has(c.Name); k++ {
		c.Name = fmt.Sprint(name, "_", k)
	}
	f.columns = append(f.columns, c)
}

// FrameColumns returns what [FrameOf] takes. The columns must not be changed.
//
//spoor:support
func FrameColumns(f *Frame) (columns []column.Column, crs string) {
	return f.all(), cmp.Or(f, &Frame{}).crs
}
