package regress

import (
	"maps"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/regress/internal/syntax"
)

// value is an expression's value on some rows.
type value struct {
	columns  [][]float64
	suffixes []string // of the columns' names, if there are several
	levels   []string // for text and for conditions, whose one column holds indices of these
	logical  bool
}

func numbers(x []float64) value { return value{columns: [][]float64{x}} }

func logical(x []float64) value {
	return value{columns: [][]float64{x}, levels: []string{"FALSE", "TRUE"}, logical: true}
}

func (v value) isText() bool { return v.levels != nil && !v.logical }

// recode returns the index in levels of each value of a factor, and NaN for one that is not there.
func (v value) recode(levels []string) []float64 {
	index := make(map[string]float64, len(levels))
	for i, level := range levels {
		index[level] = float64(i)
	}
	codes := make([]float64, len(v.levels))
	for i, level := range v.levels {
		code, ok := index[level]
		if codes[i] = code; !ok {
			codes[i] = math.NaN()
		}
	}
	return apply(v.columns[0], func(x float64) float64 { return codes[int(x)] })
}

// apply maps a function over the values that are not gaps.
func apply(x []float64, f func(float64) float64) []float64 {
	y := slices.Clone(x)
	for i, value := range y {
		if !math.IsNaN(value) {
			y[i] = f(value)
		}
	}
	return y
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

var (
	constants = map[string]float64{"pi": math.Pi, "TRUE": 1, "FALSE": 0}
	unary     = map[string]func(float64) float64{
		"log": math.Log, "log2": math.Log2, "log10": math.Log10, "log1p": math.Log1p, "exp": math.Exp, "sqrt": math.Sqrt,
		"abs": math.Abs, "sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
		"floor": math.Floor, "ceiling": math.Ceil, "round": math.RoundToEven,
		"qlogis":     func(p float64) float64 { return math.Log(p / (1 - p)) },
		"as.numeric": func(x float64) float64 { return x },
		"+":          func(x float64) float64 { return x },
		"-":          func(x float64) float64 { return -x },
		"!":          func(x float64) float64 { return truth(x == 0) },
	}
	binary = map[string]func(x, y float64) float64{
		"^": math.Pow, "pmin": math.Min, "pmax": math.Max,
		"log": func(x, base float64) float64 { return math.Log(x) / math.Log(base) },
		"+":   func(x, y float64) float64 { return x + y },
		"-":   func(x, y float64) float64 { return x - y },
		"*":   func(x, y float64) float64 { return x * y },
		"/":   func(x, y float64) float64 { return x / y },
		"%/%": func(x, y float64) float64 { return math.Floor(x / y) },
		"%%":  func(x, y float64) float64 { return x - y*math.Floor(x/y) },
		"==":  func(x, y float64) float64 { return truth(x == y) },
		"!=":  func(x, y float64) float64 { return truth(x != y) },
		"<":   func(x, y float64) float64 { return truth(x < y) },
		">":   func(x, y float64) float64 { return truth(x > y) },
		"<=":  func(x, y float64) float64 { return truth(x <= y) },
		">=":  func(x, y float64) float64 { return truth(x >= y) },
		"&":   func(x, y float64) float64 { return truth(x != 0 && y != 0) },
		"|":   func(x, y float64) float64 { return truth(x != 0 || y != 0) },
	}
)

// checkCalls refuses unknown functions and arguments, before any data are read.
func checkCalls(root *syntax.Node) (err error) {
	root.Walk(func(n *syntax.Node) {
		if n.Kind != syntax.Call || err != nil {
			return
		}
		_, special := parameters[n.Name]
		keyed := slices.ContainsFunc(n.Args, func(arg *syntax.Node) bool { return arg.Key != "" && (arg.Key != "base" || arg == n.Args[0]) })
		switch {
		case special:
			_, err = arguments(n)
		case n.Is("c") || n.Is("(") || n.Is("%in%"):
		case n.Is("~") || n.Is(":") || n.Is("offset") || n.Is("&&") || n.Is("||"):
			err = n.Errorf("%s cannot be used here", n.Name)
		case unary[n.Name] == nil && binary[n.Name] == nil:
			known := slices.Concat(slices.Collect(maps.Keys(parameters)), slices.Collect(maps.Keys(unary)), []string{"offset", "pmin", "pmax"})
			known = slices.DeleteFunc(known, func(name string) bool { return len(name) == 1 && name != "I" })
			slices.Sort(known)
			err = n.Errorf("formulas have no function %s; they have %s", n.Name, strings.Join(known, ", "))
		case keyed || (len(n.Args) != 1 || unary[n.Name] == nil) && (len(n.Args) != 2 || binary[n.Name] == nil):
			err = n.Errorf("%s has the wrong arguments", n.Label)
		}
	})
	return err
}

// evaluator computes expressions on the rows from `from` up to `to`.
type evaluator struct {
	data     Columns
	from, to int
	learned  map[string][]float64 // see Design.Learned
	learning bool                 // whether learned may be added to
}

func (e evaluator) evaluate(n *syntax.Node) (value, error) {
	filled := func(x float64) []float64 { return slices.Repeat([]float64{x}, e.to-e.from) }
	switch n.Kind {
	case syntax.Number:
		return numbers(filled(n.Value)), nil
	case syntax.Text:
		return value{columns: [][]float64{filled(0)}, levels: []string{n.Name}}, nil
	case syntax.Name:
		if x, ok := constants[n.Name]; ok {
			return numbers(filled(x)), nil
		}
		column, ok := e.data[n.Name]
		if !ok {
			return value{}, n.Errorf("a fixed value is needed here, not the column %s", n.Label)
		}
		return value{columns: [][]float64{column.Numbers[e.from:e.to]}, levels: column.Levels,
			logical: slices.Equal(column.Levels, []string{"FALSE", "TRUE"})}, nil
	}
	if _, special := parameters[n.Name]; special {
		return e.special(n)
	}
	switch {
	case n.Is("("):
		return e.evaluate(n.Args[0])
	case n.Is("c"):
		return value{}, n.Errorf("the list %s cannot be used here", n.Label)
	case n.Is("%in%"):
		return e.among(n.Args[0], n.Args[1])
	}
	x, err := e.elementwise(n)
	if slices.Contains([]string{"!", "&", "|", "==", "!=", "<", ">", "<=", ">="}, n.Name) {
		return logical(x), err
	}
	return numbers(x), err
}

func (e evaluator) elementwise(n *syntax.Node) ([]float64, error) {
	if len(n.Args) == 1 {
		x, err := e.numeric(n.Args[0])
		return apply(x, unary[n.Name]), err
	}
	var sides [2]value
	for i := range sides {
		var err error
		if sides[i], err = e.evaluate(n.Args[i]); err != nil {
			return nil, err
		}
	}
	if (n.Is("==") || n.Is("!=")) && sides[0].isText() && sides[1].isText() {
		levels := slices.Concat(sides[0].levels, sides[1].levels)
		sides = [2]value{numbers(sides[0].recode(levels)), numbers(sides[1].recode(levels))}
	}
	for i, side := range sides {
		if err := side.checkNumeric(n.Args[i]); err != nil {
			return nil, err
		}
	}
	z, f := slices.Clone(sides[0].columns[0]), binary[n.Name]
	for i, y := range sides[1].columns[0] {
		switch x := z[i]; {
		case !math.IsNaN(x) && !math.IsNaN(y):
			z[i] = f(x, y)
		case n.Is("&") && (x == 0 || y == 0), n.Is("|") && (math.Abs(x) > 0 || math.Abs(y) > 0): // the other side does not matter
			z[i] = truth(n.Is("|"))
		default:
			z[i] = math.NaN()
		}
	}
	return z, nil
}

func (v value) checkNumeric(n *syntax.Node) error {
	switch {
	case v.isText():
		return n.Errorf("%s is text, and numbers are needed here", n.Label)
	case len(v.columns) != 1:
		return n.Errorf("%s has several columns, and one is needed here", n.Label)
	}
	return nil
}

// numeric evaluates an expression that must give one column of numbers.
func (e evaluator) numeric(n *syntax.Node) ([]float64, error) {
	v, err := e.evaluate(n)
	if err == nil {
		err = v.checkNumeric(n)
	}
	if err != nil {
		return nil, err
	}
	return v.columns[0], nil
}

// factor evaluates an expression as categories. Numbers become levels in rising order.
func (e evaluator) factor(n *syntax.Node) (value, error) {
	v, err := e.evaluate(n)
	if err != nil || v.levels != nil {
		return v, err
	}
	if err := v.checkNumeric(n); err != nil {
		return v, err
	}
	codes := map[float64]float64{}
	for _, x := range v.columns[0] {
		if !math.IsNaN(x) {
			codes[x] = 0
		}
		if len(codes) > maxColumns {
			return v, tooManyLevels(n)
		}
	}
	v.levels = []string{}
	for _, x := range slices.Sorted(maps.Keys(codes)) {
		v.levels = slices.Compact(append(v.levels, syntax.FormatNumber(x)))
		codes[x] = float64(len(v.levels) - 1)
	}
	v.columns, v.suffixes = [][]float64{apply(v.columns[0], func(x float64) float64 { return codes[x] })}, nil
	return v, nil
}

func tooManyLevels(n *syntax.Node) error {
	return fault.Errorf(fault.ErrTooLarge, "%s has more than %s different values, which is too many for a factor; "+
		"if it should hold numbers, look for text among them", n.Label, words.Count(maxColumns))
}

func (e evaluator) among(x, list *syntax.Node) (value, error) {
	v, err := e.factor(x)
	if err != nil {
		return v, err
	}
	levels, err := fixedLevels(list)
	if err != nil {
		return v, err
	}
	return logical(apply(v.columns[0], func(code float64) float64 { return truth(slices.Contains(levels, v.levels[int(code)])) })), nil
}

func elements(n *syntax.Node) []*syntax.Node {
	if n.Is("c") {
		return n.Args
	}
	return []*syntax.Node{n}
}

// fixedNumbers evaluates an argument such as 3 or c(10, 20).
func fixedNumbers(n *syntax.Node) (values []float64, err error) {
	for _, element := range elements(n) {
		x, err := evaluator{to: 1}.numeric(element)
		if err != nil {
			return nil, err
		}
		if math.IsNaN(x[0]) || math.IsInf(x[0], 0) {
			return nil, element.Errorf("%s is not a finite number", element.Label)
		}
		values = append(values, x[0])
	}
	return values, nil
}

// fixedLevels evaluates an argument such as "wet" or c("wet", "dry").
func fixedLevels(n *syntax.Node) (levels []string, err error) {
	for _, element := range elements(n) {
		v, err := evaluator{to: 1}.factor(element)
		if err != nil {
			return nil, err
		}
		if math.IsNaN(v.columns[0][0]) {
			return nil, element.Errorf("%s has no value", element.Label)
		}
		levels = words.AppendDistinct(levels, v.levels[int(v.columns[0][0])])
	}
	return levels, nil
}
