// Package syntax reads the part of R's language that formulas use, and spells it again as R does,
// since that spelling is the name of a term.
package syntax

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The limits of a formula's text.
const (
	maxLength = 10_000
	maxDepth  = 50
)

// Kind says what a node is.
type Kind int

// The kinds of node. An operator is a Call of its symbol, and brackets are a Call of "(".
const (
	Name Kind = iota
	Number
	Text
	Call
)

// Node is an expression.
type Node struct {
	Kind  Kind
	Name  string // the name, the text or the function
	Value float64
	Args  []*Node
	Key   string // the name of the argument that this node is, as df in df = 3
	Label string // the whole expression, as R prints it
	At    int    // the position in the formula, in characters from 1
}

// Is reports whether the node calls a function or an operator.
func (n *Node) Is(function string) bool { return n.Kind == Call && n.Name == function }

// Walk visits the node and all below it, from left to right.
func (n *Node) Walk(visit func(*Node)) {
	visit(n)
	for _, arg := range n.Args {
		arg.Walk(visit)
	}
}

// Errorf returns an error that gives the node's position.
func (n *Node) Errorf(layout string, values ...any) error {
	return fmt.Errorf("at character %d of the formula: %w", n.At, fmt.Errorf(layout, values...))
}

// The operators' precedence, from R's help page "Syntax".
var (
	infix = map[string]int{"~": 1, "|": 2, "||": 2, "&": 3, "&&": 3, "==": 5, "!=": 5, "<": 5, ">": 5, "<=": 5, ">=": 5,
		"+": 6, "-": 6, "*": 7, "/": 7, "%in%": 8, "%%": 8, "%/%": 8, ":": 9, "^": 11}
	prefix = map[string]int{"~": 1, "!": 4, "+": 10, "-": 10}
	tight  = map[string]bool{"/": true, "^": true, ":": true, "%%": true, "%/%": true} // printed with no spaces
)

const namePattern = `(?:[\pL_]|\.[\pL_.])[\pL\pM\pN_.]*`

var (
	plainName = regexp.MustCompile(`^` + namePattern + `$`)
	lexeme    = regexp.MustCompile(`^(?:((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(` + namePattern + `|\.)|` +
		"(`[^`]+`" + `|"[^"\\]*"|'[^'"\\]*')|(%in%|%%|%/%|[=!<>]=|&&|\|\||[-+*/^:~(),=<>!&|]))`)
)

// Quote writes a column's name as a formula must.
func Quote(name string) string {
	if plainName.MatchString(name) {
		return name
	}
	return "`" + name + "`"
}

// FormatNumber prints a number as R does: to 15 figures, with an exponent only if that is shorter.
func FormatNumber(x float64) string {
	if x == 0 {
		return "0"
	}
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', 14, 64), 64) // it was just printed
	fixed, exponent := strconv.FormatFloat(x, 'f', -1, 64), strconv.FormatFloat(x, 'e', -1, 64)
	if len(fixed) <= len(exponent) {
		return fixed
	}
	return exponent
}

// scan splits the text into nodes without arguments. A symbol is a Call, and the end a Call of "".
func scan(text string) ([]*Node, error) {
	var tokens []*Node
	for rest := text; ; {
		rest = strings.TrimLeft(rest, " \t\r\n\u00a0")
		n := &Node{Kind: Call, At: 1 + utf8.RuneCountInString(text[:len(text)-len(rest)])}
		tokens = append(tokens, n)
		if rest == "" {
			return tokens, nil
		}
		match := lexeme.FindStringSubmatch(rest)
		switch {
		case match == nil && strings.ContainsAny(rest[:1], "`\"'"):
			return nil, n.Errorf("this quote is not closed, or it holds a backslash")
		case match == nil:
			r, _ := utf8.DecodeRuneInString(rest)
			return nil, n.Errorf("%q has no meaning here; if it is part of a column's name, put the name between backticks", r)
		case match[1] != "":
			var err error
			if n.Value, err = strconv.ParseFloat(match[1], 64); err != nil || n.Value > 1e308 {
				return nil, n.Errorf("the number %s is too large", match[1])
			}
			n.Kind, n.Label = Number, FormatNumber(n.Value)
		case match[2] != "":
			n.Kind, n.Name, n.Label = Name, match[2], match[2]
		case rest[0] == '`':
			n.Kind, n.Name = Name, match[3][1:len(match[3])-1]
			n.Label = Quote(n.Name)
		case match[3] != "":
			n.Kind, n.Name = Text, match[3][1:len(match[3])-1]
			n.Label = `"` + n.Name + `"`
		default:
			n.Name, n.Label = match[4], match[4]
		}
		rest = rest[len(match[0]):]
	}
}

// Parse reads an expression.
func Parse(text string) (*Node, error) {
	if len(text) > maxLength {
		return nil, fmt.Errorf("the formula has %d characters, and the limit is %d", len(text), maxLength)
	}
	tokens, err := scan(text)
	if err != nil {
		return nil, err
	}
	p := parser{tokens}
	n, err := p.expression(0, 0)
	if err != nil {
		return nil, err
	}
	return n, p.expect("", "an operator such as +")
}

type parser struct{ tokens []*Node }

// next takes a token. The end stays.
func (p *parser) next() *Node {
	n := p.tokens[0]
	if len(p.tokens) > 1 {
		p.tokens = p.tokens[1:]
	}
	return n
}

func (p *parser) expect(symbol, wanted string) error {
	if n := p.next(); !n.Is(symbol) {
		return unexpected(n, wanted)
	}
	return nil
}

func unexpected(n *Node, wanted string) error {
	if n.Is("") {
		return n.Errorf("the formula ends where %s is needed", wanted)
	}
	return n.Errorf("%s stands where %s is needed", n.Label, wanted)
}

// expression reads operators that bind more tightly than `above`.
func (p *parser) expression(above, depth int) (*Node, error) {
	if depth > maxDepth {
		return nil, p.tokens[0].Errorf("the formula is nested more than %d deep", maxDepth)
	}
	left, err := p.operand(depth + 1)
	for err == nil && p.tokens[0].Kind == Call && infix[p.tokens[0].Name] > above {
		op := p.next()
		level, space := infix[op.Name], " "
		if op.Name == "^" { // it groups from the right
			level--
		}
		right, err := p.expression(level, depth+1)
		if err != nil {
			return nil, err
		}
		if tight[op.Name] {
			space = ""
		}
		op.Args, op.Label = []*Node{left, right}, left.Label+space+op.Name+space+right.Label
		left = op
	}
	return left, err
}

func (p *parser) operand(depth int) (*Node, error) {
	n := p.next()
	switch {
	case n.Kind == Name && n.Label == n.Name && p.tokens[0].Is("("):
		return n, p.arguments(n, depth)
	case n.Kind != Call:
		return n, nil
	case !n.Is("(") && prefix[n.Name] == 0:
		return nil, unexpected(n, "a column's name")
	}
	inner, err := p.expression(prefix[n.Name], depth)
	if err != nil {
		return nil, err
	}
	n.Args, n.Label = []*Node{inner}, n.Name+inner.Label
	if n.Is("(") {
		n.Label += ")"
		return n, p.expect(")", `")"`)
	}
	return n, nil
}

func (p *parser) arguments(call *Node, depth int) error {
	var labels []string
	for more := true; more; more = p.tokens[0].Is(",") {
		p.next() // the bracket or the comma
		key, label := "", ""
		if first := p.tokens[0]; first.Kind == Name && p.tokens[1].Is("=") {
			key, label = first.Name, first.Label+" = "
			p.tokens = p.tokens[2:]
		}
		arg, err := p.expression(0, depth)
		if err != nil {
			return err
		}
		arg.Key = key
		call.Args, labels = append(call.Args, arg), append(labels, label+arg.Label)
	}
	call.Kind, call.Label = Call, call.Name+"("+strings.Join(labels, ", ")+")"
	return p.expect(")", `")"`)
}
