package regress

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/regress/internal/syntax"
)

// maxColumns limits the terms of a formula and the columns of its model matrix.
const maxColumns = 1000

// Formula is one of R's model formulas, such as "log(area) ~ sex * mass".
//
//spoor:support
type Formula struct {
	Response  string   // the left side as R prints it, or ""
	Terms     []string // R's labels, main effects first, such as "sex", "mass" and "sex:mass"
	Intercept bool

	text      string
	response  *syntax.Node
	offsets   []*syntax.Node
	variables []*syntax.Node // in the order of their first mention
	terms     []term
}

// term is a set of variables: their indices, in order, as the runes of a string.
type term string

func (t term) with(u term) term {
	both := []rune(t + u)
	slices.Sort(both)
	return term(slices.Compact(both))
}

// ParseFormula reads a formula. The response and the "~" may be left out. A "." stands for all of
// `columns` that the response does not use.
//
//spoor:support
func ParseFormula(text string, columns ...string) (*Formula, error) {
	f, err := parseFormula(text, columns)
	return f, fault.Mark(fault.ErrBadOption, err)
}

func parseFormula(text string, columns []string) (*Formula, error) {
	if strings.TrimSpace(text) == "" {
		return nil, errors.New(`the formula is empty; write one such as "area ~ sex + mass"`)
	}
	right, err := syntax.Parse(text)
	if err != nil {
		return nil, err
	}
	f := &Formula{Intercept: true, text: right.Label}
	if right.Is("~") {
		if len(right.Args) == 2 {
			f.response, f.Response = right.Args[0], right.Args[0].Label
			if err := checkCalls(f.response); err != nil {
				return nil, err
			}
		}
		right = right.Args[len(right.Args)-1]
	}
	if expanded := f.expandDot(text, right, columns); expanded != text {
		return parseFormula(expanded, nil)
	}
	if f.terms, err = f.expand(right, true); err != nil {
		return nil, err
	}
	slices.SortStableFunc(f.terms, func(a, b term) int { return len([]rune(a)) - len([]rune(b)) })
	for _, t := range f.terms {
		var labels []string
		for _, v := range t {
			labels = append(labels, f.variables[v].Label)
		}
		if slices.Contains(labels, f.Response) {
			return nil, fmt.Errorf("%s is on both sides of the formula; take it out of the right side", f.Response)
		}
		f.Terms = append(f.Terms, strings.Join(labels, ":"))
	}
	return f, nil
}

// expandDot writes the columns in place of each "." in the text.
func (f *Formula) expandDot(text string, right *syntax.Node, columns []string) string {
	var others []string
	response := namesIn(f.response)
	for _, name := range columns {
		if !slices.Contains(response, name) {
			others = append(others, syntax.Quote(name))
		}
	}
	runes, grown := []rune(text), 0
	sum := []rune("(" + strings.Join(others, " + ") + ")")
	right.Walk(func(n *syntax.Node) {
		if n.Label == "." && len(others) > 0 && grown < 1<<16 {
			runes = slices.Replace(runes, n.At-1+grown, n.At+grown, sum...)
			grown += len(sum) - 1
		}
	})
	if grown == 0 {
		return text
	}
	return string(runes)
}

// String returns the formula as R prints it.
func (f *Formula) String() string { return f.text }

// Variables returns the names of the columns that the right side uses.
func (f *Formula) Variables() []string { return namesIn(slices.Concat(f.variables, f.offsets)...) }

// ResponseVariables returns the names of the columns that the left side uses.
func (f *Formula) ResponseVariables() []string { return namesIn(f.response) }

// HasOffset reports whether the formula has an offset. A model that cannot use one must refuse it.
func (f *Formula) HasOffset() bool { return len(f.offsets) > 0 }

func namesIn(nodes ...*syntax.Node) (names []string) {
	for _, node := range nodes {
		if node == nil {
			continue
		}
		node.Walk(func(n *syntax.Node) {
			if _, constant := constants[n.Name]; n.Kind == syntax.Name && !constant {
				names = words.AppendDistinct(names, n.Name)
			}
		})
	}
	return names
}

// expand turns an expression into terms, by the rules of Wilkinson and Rogers (1973). Under a minus
// sign, adding is false.
func (f *Formula) expand(n *syntax.Node, adding bool) ([]term, error) {
	switch {
	case n.Kind == syntax.Number && (n.Value == 0 || n.Value == 1):
		f.Intercept = adding == (n.Value == 1)
		return nil, nil
	case n.Kind == syntax.Number || n.Kind == syntax.Text:
		return nil, n.Errorf("%s is not a term; put arithmetic inside I(), as in I(2 * x), and an unusual name between backticks", n.Label)
	case n.Label == ".":
		return nil, n.Errorf(`"." stands for no column here; name the terms`)
	case n.Is("|") || n.Is("||"):
		return nil, n.Errorf("(%s) is a random effect, and spoor does not fit mixed models; "+
			"cluster the standard errors by animal, or save the data as Parquet and fit the model in R", n.Label)
	case n.Is("offset"):
		if len(n.Args) != 1 || !adding {
			return nil, n.Errorf("an offset takes one value and is added, as in + offset(log(days))")
		}
		if !slices.ContainsFunc(f.offsets, func(o *syntax.Node) bool { return o.Label == n.Args[0].Label }) {
			f.offsets = append(f.offsets, n.Args[0])
		}
		return nil, checkCalls(n.Args[0])
	case n.Kind == syntax.Call && slices.Contains([]string{"(", "+", "-", "*", "/", ":", "^", "%in%"}, n.Name):
		return f.operate(n, adding)
	}
	v := slices.IndexFunc(f.variables, func(known *syntax.Node) bool { return known.Label == n.Label })
	if v < 0 {
		v, f.variables = len(f.variables), append(f.variables, n)
	}
	return []term{term(rune(v))}, checkCalls(n)
}

func (f *Formula) operate(n *syntax.Node, adding bool) (terms []term, err error) {
	var left, right []term
	offsets := len(f.offsets)
	if len(n.Args) == 2 {
		if left, err = f.expand(n.Args[0], adding); err != nil {
			return nil, err
		}
	}
	last := n.Args[len(n.Args)-1]
	if n.Is("^") {
		return power(left, last)
	}
	if right, err = f.expand(last, adding != n.Is("-")); err != nil {
		return nil, err
	}
	switch n.Name {
	case "(", "+":
		return distinct(n, left, right)
	case "-":
		return slices.DeleteFunc(left, func(t term) bool { return slices.Contains(right, t) }), nil
	}
	if len(left) == 0 || len(right) == 0 || len(f.offsets) > offsets {
		return nil, n.Errorf("%s needs terms on both sides, not a number or an offset; put arithmetic inside I()", n.Name)
	}
	switch n.Name {
	case ":":
		return distinct(n, cross(left, right))
	case "*":
		return distinct(n, left, right, cross(left, right))
	case "/":
		return distinct(n, left, cross(union(left), right))
	}
	return distinct(n, cross(left, union(right)))
}

func power(base []term, exponent *syntax.Node) (terms []term, err error) {
	if exponent.Kind != syntax.Number || exponent.Value < 1 || exponent.Value != float64(int(exponent.Value)) {
		return nil, exponent.Errorf("^ needs a whole number, as in (a + b + c)^2; for the power of a column write I(x^2)")
	}
	if len(base) == 1 { // R reads x^2 as x, which nobody means
		return nil, exponent.Errorf("in a formula ^ crosses terms; for the power of a column write I(x^%s)", exponent.Label)
	}
	terms = base
	for before, times := 0, 1; times < int(exponent.Value) && len(terms) > before && err == nil; times++ {
		before = len(terms)
		terms, err = distinct(exponent, cross(base, terms))
	}
	return terms, err
}

func cross(left, right []term) (terms []term) {
	for _, a := range left {
		for _, b := range right {
			terms = append(terms, a.with(b))
		}
	}
	return terms
}

func union(terms []term) []term {
	var all term
	for _, t := range terms {
		all = all.with(t)
	}
	return []term{all}
}

func distinct(at *syntax.Node, lists ...[]term) (terms []term, err error) {
	seen := map[term]bool{}
	for _, t := range slices.Concat(lists...) {
		if !seen[t] {
			seen[t], terms = true, append(terms, t)
		}
	}
	if len(terms) > maxColumns {
		return nil, fault.Mark(fault.ErrTooLarge, at.Errorf("the formula has more than %s terms; use fewer interactions", words.Count(maxColumns)))
	}
	return terms, nil
}
