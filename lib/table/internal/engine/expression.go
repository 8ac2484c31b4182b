package engine

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
)

// maxExpression is the most bytes that an expression may have.
const maxExpression = 20_000

// Scope is what expressions are evaluated on.
type Scope struct {
	Columns []Column
	Rows    int
	Groups  *Groups // nil for a frame that is not grouped
	Remarks *Remarks

	// Summaries, if not nil, makes an expression give one value a group. It holds the columns that
	// have one a group already: the keys, and the summaries so far.
	Summaries []Column

	source string
}

// Evaluate computes an expression.
func (s Scope) Evaluate(source string) (Column, error) {
	v, err := s.compile(source)
	if err != nil {
		return Column{}, err
	}
	return v.column(s.length()), nil
}

// Select returns the rows at which a condition is true.
func (s Scope) Select(source string) ([]int32, error) {
	v, err := s.compile(source)
	if err != nil {
		return nil, err
	}
	if v.kind != column.Booleans {
		return nil, fault.Errorf(fault.ErrBadOption, "`%s` gives %s, but a condition must be true or false, as `mass > 70` is", source, v.kind)
	}
	found, gaps := make([][]int32, s.Rows/column.SpanRows+1), make([]int, s.Rows/column.SpanRows+1)
	v.chunks(s.Rows, func(from int, values []float64) {
		var rows [chunk]int32
		n, unknown := 0, 0
		for i, x := range values {
			if rows[n] = int32(from + i); x > 0 {
				n++
			}
			if math.IsNaN(x) {
				unknown++
			}
		}
		span := from / column.SpanRows
		found[span], gaps[span] = append(found[span], rows[:n]...), gaps[span]+unknown
	})
	for _, n := range gaps[1:] {
		gaps[0] += n
	}
	if gaps[0] > 0 {
		s.Remarks.Note("The condition `%s` left out %s where a gap made it neither true nor false.", source, Counted(gaps[0], "row"))
	}
	return slices.Concat(found...), nil
}

func (s *Scope) length() int {
	if s.Summaries != nil {
		return s.groups().Count
	}
	return s.Rows
}

func (s *Scope) groups() *Groups {
	if s.Groups == nil {
		s.Groups = Group(s.Rows, nil)
	}
	return s.Groups
}

func (s *Scope) compile(source string) (value, error) {
	if s.source = source; len(source) > maxExpression {
		return value{}, fault.Errorf(fault.ErrTooLarge, "the expression is longer than %d characters, which is the limit; use a Go function or a join", maxExpression)
	}
	tree, err := parser.ParseExprFrom(token.NewFileSet(), "", withoutKeywords(source), parser.SkipObjectResolution)
	if list := (scanner.ErrorList{}); errors.As(err, &list) {
		at, problem := min(list[0].Pos.Offset, len(source)), strings.ReplaceAll(list[0].Msg, "'EOF'", "the end")
		switch rest := source[at:]; {
		case strings.HasPrefix(rest, "="):
			problem = "write == to compare two values"
		case strings.HasPrefix(rest, "'"):
			problem = "put text in double quotes"
		case strings.Contains(source, "%in%"):
			problem = `write in(x, "a", "b") to test for one of several values`
		}
		return value{}, s.errorAt(token.Pos(at+1), errors.New(problem))
	} else if err != nil {
		return value{}, err
	}
	return s.value(tree)
}

// withoutKeywords lets columns have names such as type and range, and expressions run over lines.
// It keeps every position, so that names are read from the source itself.
func withoutKeywords(source string) []byte {
	text := []byte(strings.ReplaceAll(source, "\n", " "))
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", 1, len(text)), slices.Clone(text), nil, 0)
	for at, kind, _ := s.Scan(); kind != token.EOF; at, kind, _ = s.Scan() {
		if kind.IsKeyword() {
			text[at-1] = '_'
		} else if kind == token.ARROW { // as in x<-1; unary reads the minus from the source
			text[at] = '+'
		}
	}
	return text
}

func (s *Scope) spelled(node ast.Node) string {
	return s.source[node.Pos()-1 : min(int(node.End())-1, len(s.source))]
}

type placedError struct{ error }

func (e placedError) Unwrap() error { return e.error }

// errorAt says where a mistake is, unless the error does already.
func (s *Scope) errorAt(at token.Pos, err error) error {
	if err == nil || errors.As(err, new(placedError)) {
		return err
	}
	return placedError{fault.Errorf(fault.ErrBadOption, "in `%s`, at position %d: %w", s.source, utf8.RuneCountInString(s.source[:at-1])+1, err)}
}

func (s *Scope) value(node ast.Expr) (v value, err error) {
	at := node.Pos()
	switch node := node.(type) {
	case *ast.ParenExpr:
		return s.value(node.X)
	case *ast.BasicLit:
		v, err = literal(node)
	case *ast.Ident, *ast.SelectorExpr:
		v, err = s.named(s.spelled(node))
	case *ast.UnaryExpr:
		v, err = s.unary(node)
	case *ast.BinaryExpr:
		v, err = s.binary(node)
		at = node.OpPos
	case *ast.CallExpr:
		v, err = s.call(node)
	default:
		err = errors.New("an expression can hold only columns, numbers, text, operators and functions")
	}
	return v, s.errorAt(at, err)
}

func literal(node *ast.BasicLit) (value, error) {
	switch node.Kind {
	case token.STRING:
		text, err := strconv.Unquote(node.Value)
		return textConstant(text), err
	case token.CHAR:
		return value{}, errors.New("put text in double quotes")
	}
	x, err := strconv.ParseFloat(node.Value, 64)
	if err != nil {
		return value{}, fmt.Errorf("%s is not a decimal number", node.Value)
	}
	return constantOf(column.Numbers, "", x), nil
}

func (s *Scope) named(name string) (value, error) {
	if j, err := Find(s.Summaries, name); err == nil {
		return valueOf(s.Summaries[j]), nil
	}
	j, err := Find(s.Columns, name)
	switch {
	case err == nil && s.Summaries != nil:
		return value{}, fmt.Errorf("%s has a value for each row, but a summary needs one for each group; write, for example, mean(%[1]s) or first(%[1]s)", Code(name))
	case err == nil:
		return valueOf(s.Columns[j]), nil
	}
	switch bare := strings.TrimPrefix(strings.TrimPrefix(name, "lib."), "math."); bare {
	case "true", "false", "TRUE", "FALSE":
		return constantOf(column.Booleans, "", truth(strings.EqualFold(bare, "true"))), nil
	case "NA":
		return constantOf(column.Raw, "", gap), nil
	case "Inf":
		return constantOf(column.Numbers, "", math.Inf(1)), nil
	case "pi", "Pi":
		return constantOf(column.Numbers, "", math.Pi), nil
	case "Km":
		return constantOf(column.Numbers, "m", 1000), nil
	case "Minute", "Hour", "Day", "Year":
		return constantOf(column.Numbers, "s", map[string]float64{"Minute": 60, "Hour": 3600, "Day": 86400, "Year": 365.25 * 86400}[bare]), nil
	}
	return value{}, err
}
