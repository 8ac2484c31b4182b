package cell

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unsafe"

	loops "spoor/kernel/cell/testdata"
)

// nativeNotebook returns a notebook that makes machine code.
func nativeNotebook(t *testing.T) *notebook {
	if runtime.GOOS == "windows" {
		t.Skip("there is no machine code on Windows")
	}
	n := newNotebook(t)
	n.SetNative(true)
	return n
}

func TestLoopsRunAsMachineCodeAndGiveTheCompiledResults(t *testing.T) {
	n := nativeNotebook(t)
	for name, loop := range loopsInCell(n) {
		// On arm64 the compiler fuses products with sums.
		if got, want := loop(), loops.All[name](); got != want && (runtime.GOARCH == "amd64" || math.Abs(got/want-1) > 1e-9) {
			t.Errorf("%s gave %v, want %v", name, got, want)
		}
	}
	for _, tier := range n.Tiers() {
		if tier.Refusal != "" || len(tier.Detours) > 0 && slices.Contains([]string{"sum", "fibonacci", "update", "simpson", "logLik"}, tier.Name) {
			t.Errorf("got %+v", tier)
		}
	}
}

// A stack that had moved to the heap would have pointers written to it without the collector's knowledge.
func TestMachineCodeKeepsItsFramesOffTheHeap(t *testing.T) {
	n := nativeNotebook(t)
	values, err := n.Run(t.Context(), "In[1]", "func down(x float64) float64 { if x < 1 { return 0 }; return down(x-1) + 1 }\ndown")
	if err != nil {
		t.Fatal(err)
	}
	down := values[0].(func(float64) float64)
	if allocations := testing.AllocsPerRun(100, func() { down(1); down(500) }); allocations > 1 || down(5000) != 5000 {
		t.Errorf("two calls made %v allocations", allocations)
	}
}

func TestPanicsHaveTheSameLinesInMachineCode(t *testing.T) {
	const declarations = `import ("math/rand/v2"; "sort")
type P struct{ xs []float64; next *P }
func (p *P) At(i int) float64 { return p.next.xs[i] }
func down(n int, last func()) {
	if n == 0 {
		last()
	}
	down(n-1, last)
}
p, zero := &P{next: &P{}}, 0`
	for _, code := range []string{
		"p.At(3)", "p.next.At(0)", "interface{ At(int) float64 }(p).At(-1)", "at := p.At; at(1)", "down(3, nil)",
		"down(5000, func() { _ = 1 / zero })", "down(30, func() { _ = p.xs[:zero+2] })", "for range 3 { down(2, func() { _ = rand.IntN(zero) }) }",
		"down(2, func() { defer down(1, func() { panic(2) }); panic(1) })", "down(1, func() { sort.Search(5, func(i int) bool { return p.At(i) > 0 }) })",
	} {
		var tracebacks [2]string
		for i := range tracebacks {
			n := nativeNotebook(t)
			n.SetNative(i == 0)
			n.run(declarations)
			if err := n.runWith(t.Context(), code).err; err != nil {
				tracebacks[i] = strings.Join(err.Traceback, "\n")
			}
		}
		if tracebacks[0] != tracebacks[1] || tracebacks[0] == "" {
			t.Errorf("%s gave\n%s\nand on yaegi\n%s", code, tracebacks[0], tracebacks[1])
		}
	}
}

func TestRunningMachineCodeSeesANewDefinition(t *testing.T) {
	n := nativeNotebook(t)
	n.run(`import "runtime"`, "func state() int { return 0 }", "done := make(chan int)\ngo func() { for state() == 0 {}; done <- state() }()")
	n.shows("runtime.GC()", "") // it would never end if the loop held the collector up
	n.run("func state() int { return 7 }")
	n.shows("<-done", "7")
}

func TestAMemoryFaultInMachineCodeIsAPanic(t *testing.T) {
	n := nativeNotebook(t)
	n.run(`import "runtime"`, "var torn []float64\nfunc last() float64 { return torn[len(torn)-1] }")
	values, err := n.Run(t.Context(), "In[3]", "&torn")
	if err != nil {
		t.Fatal(err)
	}
	// A data race can give a slice the length of another.
	for _, slice := range [][]float64{nil, {1}} {
		torn := values[0].(*[]float64)
		*torn = slice
		(*[3]int)(unsafe.Pointer(torn))[1] = 1 << 42
		n.fails("for range 2 { last() }", "Panic", "invalid memory address")
		n.shows("runtime.GC(); 1", "1")
	}
}

func TestLargeFramesNestAsDeeplyAsOnYaegi(t *testing.T) {
	n := nativeNotebook(t)
	const rows = "var a, b, c, d, e, f, g [32]int\na[i&7], b[i&7], c[i&7], d[i&7], e[i&7], f[i&7], g[i&7] = 1, 1, 1, 1, 1, 1, 1\n"
	n.shows("func down(i int) int {\ndefer func() {}()\n"+rows+"if i == 0 { return 0 }\nreturn down(i-1) + g[i&7] }\ndown(20000)", "20000")
}

func TestAFunctionThatIsTooLongIsInterpreted(t *testing.T) {
	n := nativeNotebook(t)
	n.shows("func long(i int) (s int) {\n"+strings.Repeat("s += [32]int{1: 1}[i]\n", 700)+"return s }\nlong(1)", "700")
	if tiers := n.Tiers(); len(tiers) != 1 || tiers[0].Refusal != "it is too long" {
		t.Errorf("got %+v", tiers)
	}
}

func TestOnlyFunctionsThatWriteNothingSharedAreConcurrent(t *testing.T) {
	n := newNotebook(t)
	n.run(`import ("fmt"; "math"; "math/rand/v2")`, `
var total float64
var shared = make([]float64, 3)
type T struct{ x float64 }
func (t *T) Add() { t.x++ }
func (t T) Get() float64 { t.x++; return t.x }
func even(n int) bool { return n == 0 || !even(n-1) }
func helper() float64 { return total }
square := func(x float64) float64 { return x * x }
count := func() { total++ }
func twice(f func()) func() { return func() { f(); f() } }
func counter() func() { n := 0; return func() { n++ } }`)
	concurrent := func(code string) bool {
		values, err := n.Run(t.Context(), "cell", code)
		if err != nil {
			t.Fatal(err)
		}
		return Concurrent(values[0])
	}
	for code, want := range map[string]bool{
		"(func(s float64, p []float64) float64 { return math.Exp(-s/p[0]) * square(shared[1]) * helper() })":           true,
		"(func() { xs := make([]float64, 3); xs[0] = 1; xs = append(xs, 2); var a [2]T; a[1].x = xs[3]; a[0].Get() })": true,
		"(func() { f := func(x int) int { return x }; f(1); m := map[int]int{}; m[1]++ })":                             true,
		"even": true, "twice(func() {})": true, "T{}.Get": true,

		"count": false, "counter()": false, "twice(count)": false, "new(T).Add": false, "math.Exp": false, "3": false, "(func())(nil)": false,
		"(func() { count() })":                                     false,
		"(func(p []float64) { p[0] = 1 })":                         false,
		"(func(p []float64) { q := p[1:]; copy(q, p) })":           false,
		"(func() { _ = append(shared[:0], 1) })":                   false,
		"(func() { xs := []float64{1}; xs = shared; xs[0] = 1 })":  false,
		"(func() { rows := [][]float64{shared}; rows[0][0] = 1 })": false,
		"(func() { p := &total; *p = 1 })":                         false,
		"(func(f func()) { f() })":                                 false,
		"(func() { rand.Float64() })":                              false,
		"(func() { fmt.Println() })":                               false,
	} {
		if concurrent(code) != want {
			t.Errorf("%s: want %v", code, want)
		}
	}
	n.run("reader := func() float64 { return helper() }")
	before := concurrent("reader")
	if n.run("func helper() float64 { total++; return total }"); !before || concurrent("reader") {
		t.Error("the answer did not follow a new definition")
	}
}
