package regress

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/regress/internal/squares"
	"spoor/lib/regress/internal/syntax"
)

// maxCells limits a whole model matrix to 2 GB. [Rows.Fill] has no limit.
const maxCells = 250_000_000

// Columns holds the data of a formula by name. All have the same length.
//
//spoor:support
type Columns map[string]Values

// Values is a column of numbers, or a factor. NaN is a gap.
//
//spoor:support
type Values struct {
	Numbers []float64 // for a factor, indices of Levels
	Levels  []string  // nil for numbers; the first that occurs in the data is the reference
}

// Factor turns text into a factor whose levels are in alphabetical order, as in R. "" is a gap.
//
//spoor:support
func Factor(text []string) Values {
	codes := map[string]float64{}
	for _, level := range text {
		codes[level] = 0
	}
	delete(codes, "")
	v := Values{make([]float64, len(text)), slices.AppendSeq([]string{}, maps.Keys(codes))}
	slices.SortFunc(v.Levels, func(a, b string) int {
		return cmp.Or(strings.Compare(strings.ToLower(a), strings.ToLower(b)), strings.Compare(b, a))
	})
	codes[""] = math.NaN()
	for i, level := range v.Levels {
		codes[level] = float64(i)
	}
	for i, level := range text {
		v.Numbers[i] = codes[level]
	}
	return v
}

// check makes sure that the data have n rows of each named column.
func (data Columns) check(names []string, n int) error {
	for _, name := range names {
		column, ok := data[name]
		if !ok {
			return fault.Errorf(fault.ErrUnknownName, "the formula uses %q, but there is no such variable; there are %s",
				name, words.Quote(slices.Sorted(maps.Keys(data))))
		}
		if len(column.Numbers) < n {
			return fmt.Errorf("%q has %s values, but there are %s rows", name, words.Count(len(column.Numbers)), words.Count(n))
		}
	}
	return nil
}

// Design is a formula with all that it took from the fitted data, so that new rows get the same
// columns. It can be a field of a saved result.
//
//spoor:support
type Design struct {
	Formula string
	Names   []string             // of the model matrix's columns, as in R; "(Intercept)" is first, if there is one
	Assign  []int                // for each column, the index of its term in Formula.Terms, or −1 for the intercept
	Levels  map[string][]string  // of each factor, by its label; the first is the reference
	Learned map[string][]float64 // the knots of splines, the centre and scale of scale(x) and so on, by label
}

// Design fixes the formula's columns on n rows of data. As in R, knots and scales come from all
// values, and levels from the rows that have no gap in any variable, including the response.
func (f *Formula) Design(data Columns, n int) (*Design, error) {
	return f.design(data, make([]bool, n))
}

// design is Design for rows of which some are known to be left out.
func (f *Formula) design(data Columns, skip []bool) (*Design, error) {
	n, used := len(skip), slices.Concat(f.ResponseVariables(), f.Variables())
	if err := data.check(used, n); err != nil {
		return nil, err
	}
	d := &Design{Formula: f.text, Levels: map[string][]string{}, Learned: map[string][]float64{}}
	e := evaluator{data: data, to: n, learned: d.Learned, learning: true}
	gap, factors := slices.Clone(skip), map[*syntax.Node]value{}
	nodes := slices.Concat(f.variables, f.offsets)
	if f.response != nil {
		nodes = append(nodes, f.response)
	}
	for i, node := range nodes {
		v, err := e.variable(node)
		if err != nil {
			return nil, err
		}
		for row, x := range v.columns[0] {
			gap[row] = gap[row] || math.IsNaN(x)
		}
		if v.levels != nil && i < len(f.variables) {
			factors[node] = v
		}
	}
	if !slices.Contains(gap, false) {
		return nil, fmt.Errorf("no row has a value in all of %s", words.Quote(used))
	}
	for node, v := range factors {
		d.Levels[node.Label] = v.occurring(gap)
	}
	rows, err := d.layout(f, data)
	if err != nil {
		return nil, err
	}
	d.Names, d.Assign = rows.names, rows.assign
	return d, nil
}

// occurring returns a factor's levels on the rows that are not skipped.
func (v value) occurring(skip []bool) (levels []string) {
	seen := make([]bool, len(v.levels))
	for row, code := range v.columns[0] {
		if !skip[row] {
			seen[int(code)] = true
		}
	}
	for code, level := range v.levels {
		if seen[code] || v.logical {
			levels = append(levels, level)
		}
	}
	return levels
}

// variable evaluates a whole variable. A value such as log(0) is an error, since leaving its row out
// would bias the fit.
func (e evaluator) variable(n *syntax.Node) (value, error) {
	v, err := e.evaluate(n)
	if err != nil || v.levels != nil {
		return v, fault.Mark(fault.ErrBadOption, err)
	}
	names := namesIn(n)
	for _, column := range v.columns {
		for i, x := range column {
			if num.Finite(x) || math.IsNaN(x) && slices.ContainsFunc(names, func(name string) bool { return math.IsNaN(e.data[name].Numbers[e.from+i]) }) {
				continue
			}
			where := ""
			for _, name := range names {
				if e.data[name].Levels == nil {
					where += fmt.Sprintf(", where %s is %g", name, e.data[name].Numbers[e.from+i])
				}
			}
			return v, fmt.Errorf("%s is not a finite number in row %s%s; change the term, or leave such rows out", n.Label, words.Count(e.from+i+1), where)
		}
	}
	return v, nil
}

// Rows computes a design's model matrix on some data, a block of rows at a time.
//
//spoor:support
type Rows struct {
	design   *Design
	formula  *Formula
	data     Columns
	skip     []bool // rows that count as having a gap, or nil
	names    []string
	assign   []int
	products [][]part // for each column, what is multiplied
}

// part is one column of a variable, or the indicator of one level of a factor.
type part struct{ variable, index int }

// Rows prepares the design for some data, which need not have the response. It reads the numbers
// only in Fill, so the caller may write new ones into the same slices between calls.
func (d *Design) Rows(data Columns) (*Rows, error) {
	if d == nil {
		return nil, errors.New("the model has no formula")
	}
	f, err := ParseFormula(d.Formula)
	if err != nil {
		return nil, err
	}
	if err := data.check(f.Variables(), 0); err != nil {
		return nil, err
	}
	rows, err := d.layout(f, data)
	if err == nil && !slices.Equal(rows.names, d.Names) {
		return nil, fmt.Errorf("these data give the terms %s, but the model has %s; look for a column that is text in one and numbers in the other",
			words.Quote(rows.names), words.Quote(d.Names))
	}
	return rows, err
}

// layout lists the columns. Within a term, the first variable changes fastest.
func (d *Design) layout(f *Formula, data Columns) (*Rows, error) {
	r := &Rows{design: d, formula: f, data: data}
	if f.Intercept {
		r.names, r.assign, r.products = []string{"(Intercept)"}, []int{-1}, [][]part{nil}
	}
	constant := f.Intercept // whether the columns so far hold the constant
	for t, term := range f.terms {
		names, products := []string{""}, [][]part{nil}
		for _, v := range term {
			node := f.variables[v]
			suffixes, isFactor, err := d.suffixes(node, data)
			if err != nil {
				return nil, err
			}
			first := 0
			if isFactor && constant && f.hasMargin(t, v) {
				first = 1
			}
			constant = constant || isFactor
			if size := len(r.names) + len(names)*(len(suffixes)-first); size > maxColumns {
				return nil, fault.Errorf(fault.ErrTooLarge, "with the term %s the model has more than %s coefficients; use fewer levels or interactions",
					f.Terms[t], words.Count(maxColumns))
			}
			shortNames, short := names, products
			names, products = nil, nil
			for j := first; j < len(suffixes); j++ {
				for k, name := range shortNames {
					names = append(names, name+":"+node.Label+suffixes[j])
					products = append(products, append(slices.Clone(short[k]), part{int(v), j}))
				}
			}
		}
		for k, name := range names {
			r.names, r.assign, r.products = append(r.names, name[1:]), append(r.assign, t), append(r.products, products[k])
		}
	}
	return r, nil
}

// suffixes returns what follows a variable's label in the name of each of its columns.
func (d *Design) suffixes(node *syntax.Node, data Columns) (suffixes []string, isFactor bool, err error) {
	v, err := evaluator{data: data, learned: d.Learned}.evaluate(node)
	levels := d.Levels[node.Label]
	switch {
	case err != nil:
		return nil, false, err
	case v.levels == nil && v.suffixes == nil:
		return []string{""}, false, nil
	case v.levels == nil:
		return v.suffixes, false, nil
	case len(levels) == 0:
		return nil, true, fmt.Errorf("%s is text here, but it held numbers when the model was fitted", node.Label)
	case len(levels) == 1:
		return nil, true, fmt.Errorf("%s is %q in every row that is used, so it can have no effect; take it out of the formula", node.Label, levels[0])
	case len(levels) > maxColumns:
		return nil, true, tooManyLevels(node)
	}
	return levels, true, nil
}

// hasMargin reports whether term t without the variable v is empty or lies within an earlier term.
// Only then does a factor lose its reference level (Chambers and Hastie 1992, section 2.4.1).
func (f *Formula) hasMargin(t int, v rune) bool {
	margin := term(strings.ReplaceAll(string(f.terms[t]), string(v), ""))
	return margin == "" || slices.ContainsFunc(f.terms[:t], func(earlier term) bool { return earlier.with(margin) == earlier })
}

// Fill writes the rows from `from` up to `to` into x, one row after another, and their offsets into
// offset, which may be nil. A row with a gap in any variable is NaN throughout. A level that the
// fitted data did not have is an error. Several goroutines may call Fill at once.
func (r *Rows) Fill(from, to int, x, offset []float64) error {
	if err := r.data.check(r.formula.Variables(), to); err != nil {
		return err
	}
	e, n, p := evaluator{data: r.data, from: from, to: to, learned: r.design.Learned}, to-from, len(r.names)
	values, sums, err := r.evaluate(e)
	if err != nil {
		return err
	}
	for i := range n {
		row := x[i*p : (i+1)*p]
		for j, product := range r.products {
			cell := 1 + 0*sums[i]
			for _, part := range product {
				if v := &values[part.variable]; v.levels == nil {
					cell *= v.columns[part.index][i]
				} else if v.columns[0][i] != float64(part.index) {
					cell *= 0
				}
			}
			row[j] = cell
		}
	}
	copy(offset, sums)
	return nil
}

// evaluate returns the variables, with the design's levels, and the offsets, with NaN in rows with a gap.
func (r *Rows) evaluate(e evaluator) (values []value, offsets []float64, err error) {
	offsets = make([]float64, e.to-e.from)
	for i := range offsets {
		if r.skip != nil && r.skip[e.from+i] {
			offsets[i] = math.NaN()
		}
	}
	for k, node := range slices.Concat(r.formula.variables, r.formula.offsets) {
		v, err := e.variable(node)
		isOffset := k >= len(r.formula.variables)
		if err == nil && isOffset {
			err = v.checkNumeric(node)
		}
		if err != nil {
			return nil, nil, err
		}
		for i, x := range v.columns[0] {
			offsets[i] += truth(isOffset) * x
		}
		values = append(values, v)
	}
	for k, node := range r.formula.variables {
		v, levels := values[k], r.design.Levels[node.Label]
		if v.levels == nil {
			continue
		}
		codes := v.recode(levels)
		for i, code := range codes {
			if math.IsNaN(code) && !math.IsNaN(offsets[i]) {
				return nil, nil, fault.Errorf(fault.ErrUnknownName, "%s is %q in row %s, but the model was fitted only to %s",
					node.Label, v.levels[int(v.columns[0][i])], words.Count(e.from+i+1), words.Quote(levels))
			}
		}
		values[k].columns = [][]float64{codes}
	}
	return values, offsets, nil
}

// Matrix returns the whole model matrix and the offsets of n rows, as [Rows.Fill] writes them.
func (d *Design) Matrix(data Columns, n int) (x, offset []float64, err error) {
	return d.matrix(context.Background(), data, make([]bool, n))
}

func (d *Design) matrix(ctx context.Context, data Columns, skip []bool) (x, offset []float64, err error) {
	rows, err := d.Rows(data)
	if err != nil {
		return nil, nil, err
	}
	const block = 4096
	n, p := len(skip), len(d.Names)
	rows.skip = skip
	if n*p > maxCells {
		return nil, nil, fault.Errorf(fault.ErrTooLarge, "%s rows of %d terms pass the limit of %s numbers; use fewer rows or terms",
			words.Count(n), p, words.Count(maxCells))
	}
	x, offset = make([]float64, n*p), make([]float64, n)
	for from := 0; from < n; from += block {
		if err := cmp.Or(ctx.Err(), rows.Fill(from, min(n, from+block), x[from*p:], offset[from:])); err != nil {
			return nil, nil, err
		}
	}
	return x, offset, nil
}

// Collinear finds the columns of a matrix that are combinations of earlier ones, and says so in a
// clause, such as `"b" can be computed from "a"`. The matrix is row after row; rows with a gap are skipped.
//
//spoor:support
func Collinear(x []float64, names []string) (columns []int, clause string) {
	if len(names) == 0 {
		return nil, ""
	}
	t := squares.New(len(names))
	for row := range slices.Chunk(x, len(names)) {
		if !slices.ContainsFunc(row, math.IsNaN) {
			t.Add(row, 1)
		}
	}
	return dependent(t, names)
}

func dependent(t *squares.Triangle, names []string) (columns []int, clause string) {
	columns, on := t.Dependent(len(names))
	var clauses []string
	for k, j := range columns[:min(len(columns), 10)] {
		var others []string
		for _, other := range on[k] {
			others = append(others, names[other])
		}
		switch {
		case len(others) == 0:
			clauses = append(clauses, fmt.Sprintf("%q is 0 in every row", names[j]))
		case slices.Equal(others, []string{"(Intercept)"}):
			clauses = append(clauses, fmt.Sprintf("%q hardly varies for its size", names[j]))
		default:
			clauses = append(clauses, fmt.Sprintf("%q can be computed from %s", names[j], words.Quote(others)))
		}
	}
	if more := len(columns) - len(clauses); more > 0 {
		clauses = append(clauses, fmt.Sprintf("and so for %d more", more))
	}
	return columns, strings.Join(clauses, "; ")
}
