package display

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

// The most values of a column that can be told apart along an axis, and by colour.
const (
	mostCategories = 200
	mostColours    = 40
)

// gapLabel names the category of the rows that have a gap.
const gapLabel = "(missing)"

// variable is a column as a chart uses it.
type variable struct {
	name   string
	values []float64 // for categories, indices of levels
	levels []string  // nil for numbers and times
	unit   lib.Unit
	scale  canvas.AxisScale
}

// columnReader reads variables from a frame, and keeps the first error.
type columnReader struct {
	frame *lib.Frame
	err   error
}

// read returns a column, or an expression's values; for the name "" it returns no values. Text and
// booleans are categories, and so are numbers if asCategories, which may be nil, says so.
func (r *columnReader) read(name string, asCategories func(variable) bool) variable {
	frame, v := r.frame, variable{name: name}
	if name == "" || r.err != nil {
		return v
	}
	if !frame.Has(name) {
		if frame, r.err = frame.Evaluate(name); r.err != nil {
			return v
		}
		name = frame.Names()[0]
	}
	if kind := frame.Type(name); kind == lib.NumberColumn || kind == lib.TimeColumn {
		if v.unit = frame.Unit(name); kind == lib.TimeColumn {
			v.unit, v.scale = lib.Unitless, canvas.ClockScale
		}
		if v.values, r.err = frame.Column(name); asCategories == nil || !asCategories(v) {
			return v
		}
	}
	var codes []int
	codes, v.levels, r.err = frame.Factor(name)
	v.values = make([]float64, len(codes))
	for i, code := range codes {
		if v.values[i] = float64(code); code < 0 {
			v.values[i] = float64(len(v.levels))
		}
	}
	if slices.Contains(codes, -1) || len(v.levels) == 0 {
		v.levels = append(v.levels, gapLabel)
	}
	v.unit, v.scale = lib.Unitless, canvas.LinearScale
	return v
}

func always(variable) bool { return true }

// looksLikeCodes reports whether a column holds a few small whole numbers, as states and years do.
func looksLikeCodes(v variable) bool {
	var seen []float64
	for _, x := range v.values {
		if !math.IsNaN(x) && !slices.Contains(seen, x) {
			if seen = append(seen, x); len(seen) > 8 || x != math.Round(x) {
				return false
			}
		}
	}
	return v.unit == lib.Unitless && v.scale == canvas.LinearScale
}

// limit records an error if a variable has too many categories.
func (r *columnReader) limit(v variable, most int, role string) {
	if len(v.levels) > most && r.err == nil {
		r.err = fmt.Errorf("%s has %d different values, and a figure can show %d as %s; choose some rows with Where, or use another column", v.name, len(v.levels), most, role)
	}
}

// count returns the number of categories, which is 1 for a variable that has none.
func (v variable) count() int { return max(1, len(v.levels)) }

// code returns the category of a row.
func (v variable) code(row int) int {
	if v.levels == nil {
		return 0
	}
	return int(v.values[row])
}

func (v variable) at(rows []int) []float64 {
	values := make([]float64, len(rows))
	for k, row := range rows {
		values[k] = v.values[row]
	}
	return values
}

// sorted returns rows in the order of their values, which it copies beside them for speed.
func (v variable) sorted(rows []int) []int {
	type pair struct {
		value float64
		row   int
	}
	pairs, sorted := make([]pair, len(rows)), make([]int, len(rows))
	for k, row := range rows {
		pairs[k] = pair{v.values[row], row}
	}
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Or(cmp.Compare(a.value, b.value), a.row-b.row) })
	for k, p := range pairs {
		sorted[k] = p.row
	}
	return sorted
}

// split divides rows by their category.
func (v variable) split(rows []int) [][]int {
	if v.levels == nil {
		return [][]int{rows}
	}
	parts := make([][]int, len(v.levels))
	for _, row := range rows {
		parts[v.code(row)] = append(parts[v.code(row)], row)
	}
	return parts
}

func (v variable) axis() canvas.Axis {
	return canvas.Axis{Label: v.name, Unit: v.unit, Scale: v.scale, Names: v.levels}
}

// colouring gives rows their colours from a variable, which may be empty.
type colouring struct {
	variable
	ramp *canvas.ColourScale // for numbers and times
}

func newColouring(v variable) colouring {
	if v.values == nil || v.levels != nil {
		return colouring{variable: v}
	}
	ramp := canvas.ColourScale{Label: v.name, Unit: v.unit, Scale: v.scale}.Fitted(v.values)
	return colouring{v, &ramp}
}

func (c colouring) ofLevel(code int) color.NRGBA {
	if c.levels != nil && c.levels[code] == gapLabel {
		return canvas.Grey
	}
	return canvas.Hue(code)
}

func (c colouring) ofRow(row int) color.NRGBA {
	switch {
	case c.ramp == nil:
		return c.ofLevel(c.code(row))
	case math.IsNaN(c.values[row]):
		return canvas.Grey
	}
	return c.ramp.Colour(c.values[row])
}

// key calls add for each entry of the legend.
func (c colouring) key(p *canvas.Panel, add func(canvas.Pen)) {
	if c.levels != nil {
		p.KeyHeading(c.name)
	}
	for code, level := range c.levels {
		add(canvas.Pen{Colour: c.ofLevel(code), Label: level})
	}
}
