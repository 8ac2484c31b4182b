package engine

import (
	"math"
	"slices"

	"spoor/lib/internal/column"
)

// chunk is how many rows are computed at a time, so that the steps between stay in the cache.
const chunk = 1024

// value is a part of an expression, ready to be computed. Every type is computed in float64: a
// boolean as 0 or 1, text as its place in Levels, and a gap as NaN.
type value struct {
	kind    column.Type // Raw for the constant NA, which suits every type
	unit    string
	levels  []string
	ordered bool

	constant bool
	stored   *Column // if the value is just a column
	// read returns the rows from `from` on. It may use out for them, and depth × chunk of spare.
	read  func(from int, out, spare []float64) []float64
	depth int
}

var gap = math.NaN()

func constantOf(kind column.Type, unit string, x float64) value {
	filled := slices.Repeat([]float64{x}, chunk)
	return value{kind: kind, unit: unit, constant: true, read: func(_ int, out, _ []float64) []float64 { return filled[:len(out)] }}
}

func textConstant(text string) value {
	if text == "" {
		return constantOf(column.Texts, "", gap)
	}
	v := constantOf(column.Texts, "", 0)
	v.levels = []string{text}
	return v
}

func valueOf(c Column) value {
	v := value{kind: c.Type, unit: c.Unit, levels: c.Levels, ordered: c.Ordered, stored: &c}
	v.read = func(from int, out, _ []float64) []float64 {
		if c.Type != column.Texts {
			return c.Values[from : from+len(out)]
		}
		for i, code := range c.Codes[from : from+len(out)] {
			if out[i] = float64(code); code < 0 {
				out[i] = gap
			}
		}
		return out
	}
	return v
}

// number returns the value of a constant.
func (v value) number() float64 { return v.read(0, make([]float64, 1), nil)[0] }

// text returns the value of a constant text.
func (v value) text() string {
	if x := v.number(); !math.IsNaN(x) {
		return v.levels[int(x)]
	}
	return ""
}

// chunks computes n rows on all cores, and gives them to use. The chunks of one span come in order.
func (v value) chunks(n int, use func(from int, values []float64)) {
	column.Spans(n, func(from, to int) {
		spare := make([]float64, (v.depth+1)*chunk)
		for ; from < to; from += chunk {
			use(from, v.read(from, spare[:min(chunk, to-from)], spare[chunk:]))
		}
	})
}

// column computes n rows.
func (v value) column(n int) Column {
	if v.stored != nil {
		return *v.stored
	}
	if v.kind != column.Texts {
		all := make([]float64, n)
		v.chunks(n, func(from int, values []float64) { copy(all[from:], values) })
		return column.OfValues("", max(v.kind, column.Numbers), v.unit, all)
	}
	codes := make([]int32, n)
	v.chunks(n, func(from int, values []float64) {
		for i, x := range values {
			if codes[from+i] = -1; !math.IsNaN(x) {
				codes[from+i] = int32(x)
			}
		}
	})
	c := column.OfCodes("", codes, v.levels)
	c.Ordered = v.ordered
	return c
}

// combine returns the value that a loop makes of two others. The loop's out may be its x.
func combine(kind column.Type, unit string, a, b value, loop func(out, x, y []float64)) value {
	v := value{kind: kind, unit: unit, depth: max(a.depth, b.depth+1)}
	v.read = func(from int, out, spare []float64) []float64 {
		x := a.read(from, out, spare)
		loop(out, x, b.read(from, spare[:len(out)], spare[chunk:]))
		return out
	}
	if a.constant && b.constant {
		return constantOf(kind, unit, v.read(0, make([]float64, 1), make([]float64, v.depth*chunk))[0])
	}
	return v
}

// pairwise applies a function to two values. A gap in either gives a gap.
func pairwise(kind column.Type, unit string, a, b value, f func(x, y float64) float64) value {
	return combine(kind, unit, a, b, func(out, x, y []float64) {
		for i := range out {
			if math.IsNaN(x[i]) || math.IsNaN(y[i]) {
				out[i] = gap
			} else {
				out[i] = f(x[i], y[i])
			}
		}
	})
}

// apply applies a function to a value. A gap stays a gap.
func apply(kind column.Type, unit string, a value, f func(float64) float64) value {
	return pairwise(kind, unit, a, constantOf(column.Numbers, "", 0), func(x, _ float64) float64 { return f(x) })
}

// byLevel applies a function to text, once for each distinct value.
func byLevel(kind column.Type, a value, f func(string) float64) value {
	table := make([]float64, len(a.levels))
	for code, level := range a.levels {
		table[code] = f(level)
	}
	return apply(kind, "", a, func(code float64) float64 { return table[int(code)] })
}

// relabel changes text, and numbers the result by the dictionary.
func relabel(a value, d *column.Dictionary, f func(string) string) value {
	v := byLevel(column.Texts, a, func(level string) float64 {
		if code := d.Code(f(level)); code >= 0 {
			return float64(code)
		}
		return gap
	})
	v.levels = d.Levels
	return v
}

func bit(b bool) uint8 {
	if b {
		return 1
	}
	return 0
}

func truth(b bool) float64 { return float64(bit(b)) }
