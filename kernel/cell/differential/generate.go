package differential

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Prelude is what every generated program begins with.
const Prelude = "import (\n\"fmt\"\n\"math\"\n\"slices\"\n)\n" + prelude + machinePrelude

// Generated is a random numerical program. Its top-level names end in its seed, so that many can
// be compiled as one file.
type Generated struct{ Declarations, Main string }

// Program returns the program by itself.
func (g Generated) Program() string {
	return "package main\n" + Prelude + g.Declarations + "func main() {\n" + g.Main + "}\n"
}

// variable is a name in scope.
type variable struct {
	name, typ string
	fixed     bool // a loop's counter
}

// function is a declared function with two parameters and one result.
type function struct{ name, first, second, result string }

type generator struct {
	*rand.Rand
	out       strings.Builder
	scope     []variable
	functions []function
	labels    []string // of the loops around
	names     int
	calls     int    // how many more calls this function may hold, which bounds the time
	result    string // the named result's type, or "" in main
}

// prelude is what all programs declare.
const prelude = `
type Metres float64
type State uint8
const (
	Rest State = iota
	Walk
	Run
)
const half, big = 1 / 2.0, 1 << 40
func (s State) String() string { return [...]string{"rest", "walk", "run"}[s%3] }
func (m Metres) Size() float64 { return float64(float64(m) / 1000) }
type Point struct{ X, y float64; N int }
func (p Point) Size() float64 { p.N++; return float64(p.X*p.y) + float64(p.N) }
func (p *Point) Move(d float64) { p.X += d; p.N++ }
type Fix struct{ Point; Tags [3]int; State State }
type Sizer interface{ Size() float64 }
var visits int
func visit(n int) int { visits += n%7 + 1; return visits % 5 }
func at(i, n int) int { return (i%n + n) % n }
func whole(x float64) int {
	if math.Abs(x) < 1e9 {
		return int(x)
	}
	return 0
}
func sum[T ~int | ~float64](xs ...T) (total T) {
	for _, x := range xs {
		total += x
	}
	return
}
func swap[A, B any](a A, b B) (B, A) { return b, a }
func upTo(n int) func(func(int) bool) {
	return func(yield func(int) bool) {
		for i := 0; i < n && yield(i); i++ {
		}
	}
}
var _ = slices.Max[[]int]
`

// Generate returns the program of a seed.
func Generate(seed uint64) Generated {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0x5b00e))}
	reset := "visits = 0" // so that main can run twice
	for range 2 + g.IntN(3) {
		t := g.oneOf(allTypes...)
		name, literal := g.newName("g")+"_§", g.literal(t, 0)
		g.line("var %s %s = %s", name, t, literal)
		reset += "\n" + name + " = " + literal
		g.scope = append(g.scope, variable{name: name, typ: t})
	}
	for range 2 + g.IntN(3) {
		g.function()
	}
	declarations := g.out.String()
	g.out.Reset()
	g.calls, g.result = 12, ""
	g.line("%s", reset)
	for range 10 + g.IntN(8) {
		g.statement(3)
	}
	g.printScope()
	g.line("fmt.Println(visits)")
	suffix := fmt.Sprint(seed)
	return Generated{strings.ReplaceAll(declarations, "§", suffix), strings.ReplaceAll(g.out.String(), "§", suffix)}
}

func (g *generator) line(format string, arguments ...any) {
	fmt.Fprintf(&g.out, format+"\n", arguments...)
}

func (g *generator) oneOf(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) newName(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

// within generates code in which some more variables are in scope.
func (g *generator) within(body func(), more ...variable) {
	outer := len(g.scope)
	g.scope = append(g.scope, more...)
	body()
	g.scope = g.scope[:outer]
}

func (g *generator) block(depth int, more ...variable) {
	g.within(func() {
		for _, v := range more {
			g.line("_ = %s", v.name)
		}
		for range 1 + g.IntN(3) {
			g.statement(depth - 1)
		}
	}, more...)
}

// function declares a function that changes nothing outside itself, so that it can be called
// within any expression. Its parameters are scalars, and it sees no other variable.
func (g *generator) function() {
	f := function{g.newName("f") + "_§", g.oneOf(scalarTypes...), g.oneOf(scalarTypes...), g.oneOf(scalarTypes...)}
	globals := g.scope
	g.scope = []variable{{name: "a", typ: f.first}, {name: "b", typ: f.second}, {name: "r", typ: f.result}}
	g.calls, g.result = 1, f.result
	g.line("func %s(a %s, b %s) (r %s) {", f.name, f.first, f.second, f.result)
	if g.IntN(2) == 0 {
		g.line("defer func(seen %s) { r = %s; if seen == a { r = %s } }(a)", f.first, g.expression(f.result, 2), g.expression(f.result, 1))
	}
	for range 2 + g.IntN(4) {
		g.statement(2)
	}
	g.line("return %s\n}", g.oneOf("", g.expression(f.result, 2)))
	g.scope, g.functions = globals, append(g.functions, f)
}

func (g *generator) printScope() {
	for _, v := range g.scope {
		switch v.typ {
		case closureType:
			g.line("fmt.Println(%s(1.5))", v.name)
		case sizerType:
			g.line("fmt.Println(%s.Size())", v.name)
		default:
			g.line(`fmt.Printf("%s\n", %s)`, g.oneOf("%v", "%+v", "%#v", "%T %[1]v"), v.name)
		}
	}
}
