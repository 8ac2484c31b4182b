package engine

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"spoor/lib/internal/column"
	"spoor/lib/internal/stamp"
	"spoor/lib/internal/sun"
)

// function is one that expressions can call.
type function struct {
	usage string
	// takes has a letter for each argument: n for numbers, s for text, t for times, b for booleans,
	// a for any, and a capital for a constant. Those after ? may be left out, and * repeats the last.
	takes   string
	build   func(s *Scope, args []value) (value, error)
	summary func(s *Scope, args []value) (Column, error) // in place of build, for one value a group
}

var functions map[string]function

var defineFunctions = sync.OnceFunc(func() {
	functions = map[string]function{}
	defineMath()
	defineText()
	defineTime()
	defineSun()
	defineChoices()
	defineSummaries()
	defineWindows()
})

func define(usage, takes string, build func(s *Scope, args []value) (value, error)) {
	functions[usage[:strings.IndexByte(usage, '(')]] = function{usage: usage, takes: takes, build: build}
}

func (s *Scope) call(node *ast.CallExpr) (value, error) {
	defineFunctions()
	name := strings.ToLower(strings.TrimPrefix(s.spelled(node.Fun), "math."))
	f, known := functions[name]
	if !known {
		inR := map[string]string{"is.na": "missing", "isna": "missing", "n": "count", "length": "count", "if_else": "ifelse", "n_distinct": "distinct", "as.numeric": "number", "as.character": "text"}[name]
		if inR == "" {
			inR = nearest(name, slices.Sorted(maps.Keys(functions)))
		}
		return value{}, fmt.Errorf("there is no function %s; the nearest is %s", s.spelled(node.Fun), functions[inR].usage)
	}
	inner := s
	if f.summary != nil { // whose arguments have a value for each row
		s.groups()
		rows := *s
		rows.Summaries, inner = nil, &rows
	}
	args := make([]value, len(node.Args))
	for k, arg := range node.Args {
		var err error
		if args[k], err = inner.value(arg); err != nil {
			return value{}, err
		}
	}
	if err := f.check(args); err != nil {
		return value{}, err
	}
	if f.summary == nil {
		v, err := f.build(s, args)
		if err == nil && strings.Contains(" log log2 log10 log1p sqrt asin acos pow number ", " "+name+" ") {
			v = s.noteNewGaps(s.spelled(node), args[0], v)
		}
		return v, err
	}
	inner.source = s.spelled(node)
	c, err := f.summary(inner, args)
	if err == nil && s.Summaries == nil {
		c = c.Take(s.Groups.Of)
	}
	return valueOf(c), err
}

// noteNewGaps tells of values that a function has no answer for, such as the logarithm of −1.
func (s *Scope) noteNewGaps(call string, before, after value) value {
	if after.constant {
		return after
	}
	made := after.column(s.length())
	if gaps := CountGaps(&made); gaps > 0 {
		if given := before.column(s.length()); gaps > CountGaps(&given) {
			s.Remarks.Note("%s has no answer for %s, which became gaps.", call, Counted(gaps-CountGaps(&given), "value"))
		}
	}
	return valueOf(made)
}

func (f function) check(args []value) error {
	needed, optional, _ := strings.Cut(strings.TrimSuffix(f.takes, "*"), "?")
	all := needed + optional
	if len(args) < len(needed) || len(args) > len(all) && !strings.HasSuffix(f.takes, "*") {
		return fmt.Errorf("the function was given %s; write it as %s", Counted(len(args), "argument"), f.usage)
	}
	for k, v := range args {
		letter := all[min(k, len(all)-1)]
		kind, typed := map[byte]column.Type{'n': column.Numbers, 's': column.Texts, 't': column.Times, 'b': column.Booleans}[letter|' ']
		if typed && v.kind != kind && (kind != column.Numbers || !v.numeric()) {
			return fmt.Errorf("argument %d of %s must be %s, but it is %s", k+1, f.usage, kind, v.kind)
		}
		if letter < 'a' && (!v.constant || math.IsNaN(v.number()) && v.kind != column.Texts) {
			return fmt.Errorf("argument %d of %s must be one fixed value, not a column or a gap", k+1, f.usage)
		}
	}
	return nil
}

func defineMath() {
	for name, f := range map[string]func(float64) float64{
		"log": math.Log, "log2": math.Log2, "log10": math.Log10, "log1p": math.Log1p, "exp": math.Exp, "sqrt": math.Sqrt,
		"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan, "tanh": math.Tanh,
		"abs": math.Abs, "floor": math.Floor, "ceil": math.Ceil, "trunc": math.Trunc,
		"sign": func(x float64) float64 { return truth(x > 0) - truth(x < 0) },
	} {
		define(name+"(x)", "n", func(_ *Scope, a []value) (value, error) {
			unit := ""
			if name == "abs" || name == "floor" || name == "ceil" || name == "trunc" {
				unit = a[0].unit
			} else if name == "sqrt" && a[0].unit == "m²" {
				unit = "m"
			}
			return apply(column.Numbers, unit, a[0], f), nil
		})
	}
	define("pow(x, power)", "nn", func(_ *Scope, a []value) (value, error) {
		unit := ""
		if a[0].unit == "m" && a[1].constant && a[1].number() == 2 {
			unit = "m²"
		}
		return pairwise(column.Numbers, unit, a[0], a[1], math.Pow), nil
	})
	define("atan2(y, x)", "nn", func(_ *Scope, a []value) (value, error) {
		return pairwise(column.Numbers, "", a[0], a[1], math.Atan2), nil
	})
	for name, f := range map[string]func(x, y float64) float64{"hypot": math.Hypot, "pmin": math.Min, "pmax": math.Max} {
		define(name+"(x, y)", "aa", func(_ *Scope, a []value) (value, error) {
			a, err := alike(a...)
			if err != nil {
				return value{}, err
			}
			if a[0].kind == column.Texts || name == "hypot" && a[0].kind != column.Numbers {
				return value{}, fmt.Errorf("%s cannot be used on %s", name, a[0].kind)
			}
			return pairwise(a[0].kind, a[0].unit, a[0], a[1], f), nil
		})
	}
	define("round(x, places)", "n?N", func(_ *Scope, a []value) (value, error) {
		places := int(max(-300, min(300, optional(a, 1, 0))))
		return apply(column.Numbers, a[0].unit, a[0], func(x float64) float64 {
			if places <= 0 {
				return math.RoundToEven(x/math.Pow10(-places))*math.Pow10(-places) + 0
			}
			x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'f', places, 64), 64) // it reads what was just written
			return x + 0
		}), nil
	})
}

func optional(args []value, k int, otherwise float64) float64 {
	if k < len(args) {
		return args[k].number()
	}
	return otherwise
}

func defineText() {
	for name, f := range map[string]func(string) string{"lower": strings.ToLower, "upper": strings.ToUpper, "trim": strings.TrimSpace} {
		define(name+"(text)", "s", func(_ *Scope, a []value) (value, error) { return relabel(a[0], new(column.Dictionary), f), nil })
	}
	for name, f := range map[string]func(string, string) bool{"contains": strings.Contains, "startswith": strings.HasPrefix, "endswith": strings.HasSuffix} {
		define(name+`(text, "part")`, "sS", func(_ *Scope, a []value) (value, error) {
			part := a[1].text()
			return byLevel(column.Booleans, a[0], func(level string) float64 { return truth(f(level, part)) }), nil
		})
	}
	define(`replace(text, "old", "new")`, "sSS", func(_ *Scope, a []value) (value, error) {
		if a[1].text() == "" {
			return value{}, errors.New("the text to replace is empty; coalesce(x, \"new\") fills gaps")
		}
		return relabel(a[0], new(column.Dictionary), strings.NewReplacer(a[1].text(), a[2].text()).Replace), nil
	})
	define("substr(text, first, last)", "sNN", func(_ *Scope, a []value) (value, error) {
		first, last := a[1].number(), a[2].number()
		return relabel(a[0], new(column.Dictionary), func(level string) string {
			letters := []rune(level)
			to := max(0, min(last, float64(len(letters))))
			return string(letters[int(max(0, min(first-1, to))):int(to)])
		}), nil
	})
	define("len(text)", "s", func(_ *Scope, a []value) (value, error) {
		return byLevel(column.Numbers, a[0], func(level string) float64 { return float64(utf8.RuneCountInString(level)) }), nil
	})
	define("paste(a, b, …)", "a*", func(s *Scope, a []value) (value, error) { return s.paste(" ", a...), nil })
	define("text(x)", "a", func(s *Scope, a []value) (value, error) { return valueOf(AsText(a[0].column(s.length()))), nil })
	define("number(x)", "a", func(_ *Scope, a []value) (value, error) {
		if a[0].kind != column.Texts {
			return apply(column.Numbers, "", a[0], func(x float64) float64 { return x }), nil
		}
		return byLevel(column.Numbers, a[0], func(level string) float64 {
			if x, ok := column.Number(strings.TrimSpace(level), '.'); ok && !strings.Contains(level, ",") {
				return x
			}
			return gap
		}), nil
	})
	define(`col("name")`, "S", func(s *Scope, a []value) (value, error) { return s.named(a[0].text()) })
}

// paste joins values as text. A gap in any gives a gap.
func (s *Scope) paste(between string, values ...value) value {
	parts := make([]Column, len(values))
	for k, v := range values {
		parts[k] = v.column(s.length())
	}
	g, cells := Group(s.length(), parts), make([]string, len(parts))
	firsts := g.Firsts()
	joined := column.OfTexts("", g.Count, func(group int) string {
		for k := range parts {
			if cells[k] = parts[k].At(int(firsts[group])); cells[k] == "" {
				return ""
			}
		}
		return strings.Join(cells, between)
	})
	return valueOf(joined.Take(g.Of))
}

// zone reads the optional second argument of a function of time.
func (s *Scope) zone(args []value) (*time.Location, error) {
	if len(args) < 2 {
		if !args[0].constant {
			s.Remarks.Note(`Dates and hours are those of UTC. For local ones, give the zone, as in hour(time, "Africa/Nairobi").`)
		}
		return time.UTC, nil
	}
	if zone := stamp.ZoneIn(args[1].text()); zone != nil {
		return zone, nil
	}
	return nil, fmt.Errorf(`%q is not a time zone; write a name such as "Africa/Nairobi", or an offset such as "UTC+3"`, args[1].text())
}

func defineTime() {
	for name, part := range map[string]func(time.Time) float64{
		"year":    func(t time.Time) float64 { return float64(t.Year()) },
		"month":   func(t time.Time) float64 { return float64(t.Month()) },
		"day":     func(t time.Time) float64 { return float64(t.Day()) },
		"yday":    func(t time.Time) float64 { return float64(t.YearDay()) },
		"weekday": func(t time.Time) float64 { return float64((t.Weekday()+6)%7 + 1) },
		"week":    func(t time.Time) float64 { _, week := t.ISOWeek(); return float64(week) },
		"hour":    func(t time.Time) float64 { return float64(t.Hour()) },
		"minute":  func(t time.Time) float64 { return float64(t.Minute()) },
		"second":  func(t time.Time) float64 { return float64(t.Second()) + float64(t.Nanosecond())/1e9 },
		"clock": func(t time.Time) float64 {
			return float64(t.Hour()) + float64(t.Minute())/60 + (float64(t.Second())+float64(t.Nanosecond())/1e9)/3600
		},
		// A date is its midnight in UTC, so that it shows as itself and matches the dates of a file.
		"date": func(t time.Time) float64 {
			return float64(time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC).Unix())
		},
	} {
		define(name+`(time, "zone")`, "t?S", func(s *Scope, a []value) (value, error) {
			kind := column.Numbers
			if name == "date" {
				kind = column.Times
			}
			zone, err := s.zone(a)
			if err != nil {
				return value{}, err
			}
			return apply(kind, "", a[0], func(x float64) float64 { return part(column.Time(x).In(zone)) }), nil
		})
	}
	define(`totime(x, "zone")`, "a?S", func(s *Scope, a []value) (value, error) {
		if a[0].kind != column.Texts {
			return apply(column.Times, "", a[0], func(x float64) float64 { return x }), nil
		}
		options, n := stamp.Options{}, s.length()
		if len(a) > 1 {
			options.Zone = a[1].text()
		}
		if a[0].constant {
			n = 1
		}
		text := a[0].column(n)
		times, err := Typing{Mark: '.', Times: options, Remark: new(Remarks)}.ReadTimes(context.Background(), &text)
		if err == nil && a[0].constant {
			return constantOf(times.Type, times.Unit, times.Values[0]), nil
		}
		return valueOf(times), err
	})
}

func defineSun() {
	elevation := func(s *Scope, a []value) (value, error) {
		t, lon, lat := s.perRow(a[0]), s.perRow(a[1]), s.perRow(a[2])
		degrees := make([]float64, len(t))
		for i := range degrees {
			if math.Abs(lat[i]) > 90 || math.Abs(lon[i]) > 360 {
				return value{}, fmt.Errorf("longitude %v and latitude %v are not a place on Earth; give degrees, longitude first", lon[i], lat[i])
			}
			degrees[i] = sun.Elevation(t[i], lon[i], lat[i])
		}
		return valueOf(numbers("degrees", degrees)), nil
	}
	define("sun(time, lon, lat)", "tnn", elevation)
	define("light(time, lon, lat, twilight)", "tnn?N", func(s *Scope, a []value) (value, error) {
		v, err := elevation(s, a)
		if err != nil {
			return v, err
		}
		twilight := math.Abs(optional(a, 3, sun.Civil))
		v = apply(column.Texts, "", v, func(degrees float64) float64 { return float64(sun.Light(degrees, twilight)) })
		v.levels, v.ordered = sun.Lights, true
		return v, nil
	})
}

func (s *Scope) perRow(v value) []float64 { return v.column(s.length()).Values }

func defineChoices() {
	define("missing(x)", "a", func(_ *Scope, a []value) (value, error) {
		return combine(column.Booleans, "", a[0], constantOf(column.Numbers, "", 0), func(out, x, _ []float64) {
			for i := range out {
				out[i] = truth(math.IsNaN(x[i]))
			}
		}), nil
	})
	define("coalesce(x, otherwise, …)", "aa*", func(_ *Scope, a []value) (value, error) {
		a, err := alike(a...)
		if err != nil {
			return value{}, err
		}
		for _, next := range a[1:] {
			a[0] = fill(a[0], next)
		}
		return a[0], nil
	})
	define("ifelse(condition, yes, no)", "baa", func(_ *Scope, a []value) (value, error) {
		both, err := alike(a[1:]...)
		if err != nil {
			return value{}, err
		}
		for k, v := range both {
			both[k] = pairwise(v.kind, v.unit, v, a[0], func(x, condition float64) float64 { return [2]float64{gap, x}[bit(condition != float64(k))] })
			both[k].levels, both[k].ordered = v.levels, v.ordered
		}
		return fill(both[0], both[1]), nil
	})
	define("in(x, a, b, …)", "aA*", func(_ *Scope, a []value) (value, error) {
		a, err := alike(a...)
		if err != nil {
			return value{}, err
		}
		set := map[float64]bool{}
		for _, v := range a[1:] {
			set[v.number()] = true
		}
		return fill(apply(column.Booleans, "", a[0], func(x float64) float64 { return truth(set[x]) }), constantOf(column.Booleans, "", 0)), nil
	})
}

// fill takes b where a has a gap. They must be alike.
func fill(a, b value) value {
	v := combine(a.kind, a.unit, a, b, func(out, x, y []float64) {
		for i := range out {
			if out[i] = x[i]; math.IsNaN(x[i]) {
				out[i] = y[i]
			}
		}
	})
	v.levels, v.ordered = a.levels, a.ordered
	return v
}
