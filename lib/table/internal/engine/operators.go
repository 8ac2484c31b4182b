package engine

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"math"
	"slices"
	"time"

	"spoor/lib/internal/column"
)

// numeric reports whether arithmetic can use a value. A boolean counts as 0 or 1.
func (v value) numeric() bool { return v.kind != column.Texts && v.kind != column.Times }

func (v value) is(kind column.Type) bool { return v.kind == kind || v.kind == column.Raw }

func (s *Scope) unary(node *ast.UnaryExpr) (value, error) {
	a, err := s.value(node.X)
	switch {
	case err != nil:
		return a, err
	case node.Op == token.NOT && a.is(column.Booleans):
		return apply(column.Booleans, "", a, func(x float64) float64 { return 1 - x }), nil
	case s.source[node.OpPos-1] == '-' && a.numeric():
		return apply(column.Numbers, a.unit, a, func(x float64) float64 { return 0 - x }), nil
	case node.Op == token.ADD && a.numeric():
		return a, nil
	}
	return a, fmt.Errorf("%s cannot stand before %s", node.Op, a.kind)
}

func (s *Scope) binary(node *ast.BinaryExpr) (value, error) {
	a, err := s.value(node.X)
	if err != nil {
		return a, err
	}
	b, err := s.value(node.Y)
	if err != nil {
		return b, err
	}
	switch op := node.Op; op {
	case token.LAND, token.LOR:
		if !a.is(column.Booleans) || !b.is(column.Booleans) {
			return a, fmt.Errorf("%s joins two conditions, but here it has %s and %s", op, a.kind, b.kind)
		}
		return logical(a, b, truth(op == token.LOR)), nil
	case token.EQL, token.NEQ, token.LSS, token.LEQ, token.GTR, token.GEQ:
		if inner, ok := node.X.(*ast.BinaryExpr); ok && inner.Op.Precedence() == op.Precedence() {
			return a, errors.New("comparisons cannot be chained; write a < x && x < b")
		}
		return s.compare(op, a, b)
	case token.ADD, token.SUB, token.MUL, token.QUO, token.REM:
		if op == token.ADD && a.kind == column.Texts && b.kind == column.Texts {
			return s.paste("", a, b), nil
		}
		return arithmetic(op, a, b)
	case token.XOR:
		return a, errors.New("write pow(x, 2) for a power")
	}
	return a, fmt.Errorf("%s is not an operator of expressions; join conditions with && or ||", node.Op)
}

// logical is && if decisive is 0, and || if it is 1. As in R, a gap matters only if the other side does not decide.
func logical(a, b value, decisive float64) value {
	return combine(column.Booleans, "", a, b, func(out, x, y []float64) {
		for i := range out {
			result := x[i] + y[i] - x[i]*y[i]
			if decisive == 0 {
				result = x[i] * y[i]
			}
			if math.IsNaN(result) && (x[i] == decisive || y[i] == decisive) {
				result = decisive
			}
			out[i] = result
		}
	})
}

// alike brings values to one type and unit, and text to one numbering. Text in quotes can stand for a time.
func alike(values ...value) ([]value, error) {
	var model value
	for _, v := range values {
		if model.kind == column.Raw || v.kind == column.Times || v.kind == column.Numbers && model.kind == column.Booleans {
			model.kind = v.kind
		}
		if v.unit != "" && model.unit != "" && v.unit != model.unit {
			return nil, fmt.Errorf("one value is in %s and another in %s; convert one of them, and set its unit with WithUnit", model.unit, v.unit)
		} else if v.unit != "" {
			model.unit = v.unit
		}
	}
	var d column.Dictionary
	if k := slices.IndexFunc(values, func(v value) bool { return v.ordered }); k >= 0 {
		d.Recode(values[k].levels)
		model.ordered = true
	}
	values = slices.Clone(values)
	for k, v := range values {
		switch {
		case v.kind == column.Texts && model.kind == column.Texts:
			values[k] = relabel(v, &d, func(level string) string { return level })
		case v.kind == column.Texts && model.kind == column.Times && v.constant:
			t, err := parseTime(v.text(), time.UTC)
			if err != nil {
				return nil, err
			}
			values[k] = constantOf(column.Times, "", t)
		case !v.is(model.kind) && (!v.numeric() || !model.numeric()):
			return nil, fmt.Errorf(`%s and %s cannot be used together; put text and dates in double quotes, as in "007" or "2021-06-30", or convert with number(x) or text(x)`, model.kind, v.kind)
		}
	}
	for k := range values {
		v := &values[k]
		v.kind, v.unit, v.levels, v.ordered, v.stored = model.kind, model.unit, d.Levels, model.ordered, nil
	}
	return values, nil
}

func parseTime(text string, zone *time.Location) (float64, error) {
	for _, layout := range []string{time.DateOnly, time.DateTime, "2006-01-02 15:04", time.RFC3339, "2006-01-02T15:04:05", "2006-01-02 15:04:05Z07:00"} {
		if t, err := time.ParseInLocation(layout, text, zone); err == nil {
			return column.Unix(t), nil
		}
	}
	return 0, fmt.Errorf(`%q is not a time; write it as "2021-06-30" or "2021-06-30 14:05:00"`, text)
}

func (s *Scope) compare(op token.Token, a, b value) (value, error) {
	if a.kind == column.Raw || b.kind == column.Raw || b.kind == column.Texts && b.constant && b.text() == "" {
		return a, errors.New("a comparison with a gap is never true; write missing(x) or !missing(x)")
	}
	equality := op == token.EQL || op == token.NEQ
	if a.kind == column.Texts && b.kind == column.Texts && b.constant && !a.constant && !slices.Contains(a.levels, b.text()) {
		if a.ordered && !equality {
			return a, fmt.Errorf("%q is not one of the column's levels", b.text())
		} else if equality && len(a.levels) > 0 {
			s.Remarks.Note("No row has the text %q; the nearest is %q.", b.text(), nearest(b.text(), a.levels[:min(len(a.levels), 1000)]))
		}
	}
	both, err := alike(a, b)
	if err != nil {
		return a, err
	}
	if a, b = both[0], both[1]; a.kind == column.Texts && !equality {
		table := levelRanks(&Column{Levels: a.levels, Ordered: a.ordered})
		rank := func(code float64) float64 { return float64(table[int(code)+1]) }
		a, b = apply(column.Numbers, "", a, rank), apply(column.Numbers, "", b, rank)
	}
	// The answers for x < y, x > y and x == y, at the bits that those tests set. No bit means a gap.
	answers := [8]float64{0: gap, 1: truth(op == token.LSS || op == token.LEQ || op == token.NEQ),
		2: truth(op == token.GTR || op == token.GEQ || op == token.NEQ), 4: truth(op == token.EQL || op == token.LEQ || op == token.GEQ)}
	return combine(column.Booleans, "", a, b, func(out, x, y []float64) {
		for i := range out {
			out[i] = answers[(bit(x[i] < y[i])|bit(x[i] > y[i])<<1|bit(x[i] == y[i])<<2)&7]
		}
	}), nil
}

func arithmetic(op token.Token, a, b value) (value, error) {
	kind, unit := column.Numbers, ""
	seconds := func(v value) bool { return v.numeric() && (v.unit == "" || v.unit == "s") }
	switch {
	case op == token.SUB && (a.kind == column.Times && !b.numeric() || b.kind == column.Times && !a.numeric()):
		both, err := alike(a, b)
		if err != nil {
			return a, err
		}
		a, b, unit = both[0], both[1], "s"
	case (op == token.ADD || op == token.SUB) && a.kind == column.Times && seconds(b), op == token.ADD && b.kind == column.Times && seconds(a):
		kind = column.Times
	case !a.numeric() || !b.numeric():
		return a, fmt.Errorf("%s cannot be used on %s and %s; number(x) converts to numbers", op, a.kind, b.kind)
	case op == token.MUL || op == token.QUO:
		unit = productUnit(op, a, b)
	default:
		both, err := alike(a, b)
		if err != nil {
			return a, err
		}
		unit = both[0].unit
	}
	if op == token.REM { // with the sign of the divisor, as in R, so that (hour - 6) % 24 is an hour
		return pairwise(kind, unit, a, b, func(x, y float64) float64 {
			r := math.Mod(x, y)
			if r != 0 && (r < 0) != (y < 0) {
				r += y
			}
			return r + 0
		}), nil
	}
	return combine(kind, unit, a, b, func(out, x, y []float64) {
		for i := range out {
			switch op {
			case token.ADD:
				out[i] = x[i] + y[i]
			case token.SUB:
				out[i] = x[i] - y[i]
			case token.MUL:
				out[i] = x[i] * y[i]
			default:
				out[i] = x[i] / y[i]
			}
		}
	}), nil
}

// productUnit gives a unit only where it is sure. A column that is scaled by a constant has none,
// since length / 1000 is no longer in metres.
func productUnit(op token.Token, a, b value) string {
	switch {
	case a.constant && b.constant && b.unit == "":
		return a.unit
	case a.constant && b.constant && a.unit == "" && op == token.MUL:
		return b.unit
	case a.constant != b.constant:
		return ""
	}
	return map[string]string{"m*m": "m²", "m/s": "m/s", "m²/s": "m²/s", "m²/m": "m", "m/s*s": "m", "s*m/s": "m", "m/m/s": "s"}[a.unit+op.String()+b.unit]
}
