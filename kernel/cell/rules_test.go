package cell

import (
	"runtime"
	"strings"
	"testing"
)

func TestEarlierCodeSeesNewDefinitions(t *testing.T) {
	for name, c := range map[string]struct {
		cells []string
		want  string
	}{
		"constant":            {[]string{"const k = 2", "func f() int { return k }", "const k = 3", "f()"}, "3"},
		"constant in closure": {[]string{"const k = 2", "f := func() int { return k }", "const k = 3", "f()"}, "3"},
		"constant in a closure that a function made": {
			[]string{"const k = 2\nfunc counter() func() int { n := 0; return func() int { n += k; return n } }", "c := counter()\nc()", "const k = 10", "c()"}, "12"},
		"closure that captured a loop's variable": {
			[]string{"const k = 1\nvar fs []func() int\nfor i := range 2 { fs = append(fs, func() int { return i * k }) }", "const k = 7", "fs[1]()"}, "7"},
		"one constant of a group":     {[]string{"const (a = 1; b = a + 1)", "const a = 5", "a + b"}, "11"},
		"variable of another type":    {[]string{"tau := 2", "func f() float64 { return float64(tau) }", "tau := 2.5", "f()"}, "2.5"},
		"variable in a closure":       {[]string{"tau := 2", "f := func() float64 { return float64(tau) }", "tau := 2.5", "f()"}, "2.5"},
		"in the cell that changes it": {[]string{"tau := 2\nfunc f() any { return tau }", "tau := \"a\"\nf()"}, "a"},
		"function's signature":        {[]string{"func g() int { return 1 }", "func f() any { return g() }", "func g() string { return \"a\" }", "f()"}, "a"},
		"function held as a value":    {[]string{"func g() int { return 1 }\nh := g", "func g() int { return 2 }", "h()"}, "2"},
		"function made a variable":    {[]string{"func g() int { return 1 }\nfunc f() int { return g() }", "g := func() int { return 2 }", "f()"}, "2"},
		"generic function":            {[]string{"func g[T any](x T) int { return 1 }", "func f() int { return g(0) }", "func g[T any](x T) int { return 2 }", "f()"}, "2"},
		"type in a signature":         {[]string{"type P struct{ X int }", "func f(p P) int { return p.X }", "type P struct{ Y, X int }", "f(P{1, 2})"}, "2"},
		"type run again as it was":    {[]string{"type P struct{ X int }\np := P{4}\nvar held any = p", "type P struct{ X int }", "func f(p P) int { return p.X }\nf(p) + held.(P).X"}, "8"},
		"methods outlive their type's declaration": {
			[]string{"type P struct{ X int }\nfunc (p P) Twice() int { return 2 * p.X }", "type P struct{ Y, X int }", "P{1, 2}.Twice()"}, "4"},
		"old value keeps its old type": {
			[]string{"type P struct{ X int }\nfunc (p P) Twice() int { return 2 * p.X }\np := P{3}", "type P struct{ Y, X int }", "p.Twice()"}, "6"},
		"method added later": {[]string{"type S int\nall := map[S][]S{1: {2}}", "func (s S) String() string { return \"s\" }", "all"}, "map[s:[s]]"},
		"method added while a value is in an interface": {
			[]string{"type S int\nvar held any = S(1)", "func (s S) Name() string { return \"s\" }", "held == S(1) && held.(interface{ Name() string }).Name() == \"s\""}, "true"},
		"method in an interface": {
			[]string{"type S int\nfunc (S) Error() string { return \"a\" }\nheld := []error{S(0)}", "func (S) Error() string { return \"b\" }", "held"}, "[b]"},
		"method of a generic type": {
			[]string{"type B[T any] struct{ v T }\nb := B[int]{3}", "func (b B[T]) Get() T { return b.v }", "func (b B[T]) Get() []T { return []T{b.v} }", "b.Get()"}, "[3]"},
		"type defined by an earlier one": {[]string{"type P struct{ x int }", "type Q P\ntype R = P", "func (q Q) X() int { return q.x }", "Q(R{4}).X()"}, "4"},
		"method through an alias":        {[]string{"type P struct{ x int }\ntype R = P", "func (r R) X() int { return r.x }", "P{4}.X()"}, "4"},
		"method replaced by a field":     {[]string{"type P struct{}\nfunc (P) N() int { return 1 }", "type P struct{ N int }", "P{2}.N"}, "2"},
		"variable hides an import":       {[]string{"import \"time\"\ntime := time.Hour.Hours()", "time"}, "1"},
		"twice in one cell":              {[]string{"x := 1\nx := float64(x) / 2\nvar x = []float64{x}\nx"}, "[0.5]"},
		"var starts from zero":           {[]string{"var n int\nn++", "var n int\nn++\nn"}, "1"},
		"var from itself":                {[]string{"var n = 1", "var n = n + 1", "n"}, "2"},
		"data declared below its use":    {[]string{"r := f()\nfunc f() int { return table[1] }\nvar table = []int{4, 5}\nr"}, "5"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := newNotebook(t).run(c.cells...); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestCodeThatNoLongerCompilesDoesNotRun(t *testing.T) {
	n := newNotebook(t)
	n.run("tau := 2", "func double() int { return 2 * tau }", "held, literal := double, func() int { return tau }", `tau := "two"`)
	n.fails("double()", "CompileError", "double, from In[2], no longer compiles", "In[2]:1:28")
	n.fails("held()", "StaleCode", "double, from In[2]")
	n.fails("literal()", "StaleCode", "a function literal, from In[3]")
	n.run("tau := 4")
	n.shows("double() + held() + literal()", "20")
}

func TestValueOfAnOldTypeIsExplained(t *testing.T) {
	n := newNotebook(t)
	n.run("type P struct{ X int }\np := P{}\nfunc f(P) {}", "type P struct{ X, Y int }")
	n.fails("f(p)", "CompileError", "p was made before its type was declared again")
}

func TestACellThatFailsToCompileChangesNothing(t *testing.T) {
	n := newNotebook(t)
	n.run("type P int\nfunc (P) String() string { return \"old\" }\nconst k = 1\nfunc f() int { return k }\np := P(0)")
	n.fails("import \"math\"\nconst k = 2\nfunc (P) String() string { return \"new\" }\np := 3\nfunc g() { nope() }", "CompileError", "undefined: nope")
	n.shows("[]any{p, f(), k}", "[old 1 1]")
	n.fails("math.Pi", "CompileError", `add import "math"`)
}

func TestVariablesThatACellDidNotReachAreNotDefined(t *testing.T) {
	n := newNotebook(t)
	n.run("kept, retyped := 1, 2")
	n.fails("before := 3\npanic(0)\nafter, kept, retyped := 4, 5, \"a\"\nfunc f() int { return after }", "Panic")
	n.shows("before + kept + retyped", "6")
	n.fails("after", "CompileError", "undefined: after")
	n.fails("f()", "CompileError", "no longer compiles")
}

func TestAnUnreadErrorStopsTheCell(t *testing.T) {
	n := newNotebook(t)
	n.run(`import ("errors"; "fmt"; "strconv")`, "step := 0")
	for _, code := range []string{
		"v, err := strconv.Atoi(\"NA\")\nstep++",
		"var v, err = strconv.Atoi(\"NA\")\nstep++",
		"_, err = strconv.Atoi(\"NA\")\nstep++",
		"for _, s := range []string{\"NA\"} {\n\tv, err := strconv.Atoi(s)\n\tstep += v + 1\n}",
		"strconv.Atoi(\"NA\")",
		"for i := 0; i < 1; i, err = i+1, func() error { _, e := strconv.Atoi(`NA`); return e }() {}\nstep++",
		"c := make(chan error); go func() { _, e := strconv.Atoi(`NA`); c <- e }(); select { case err = <-c: step++ }",
	} {
		n.fails(code, "Error", `parsing "NA"`, "strconv.Atoi(")
	}
	n.shows("step", "0")
	n.shows("v, err := strconv.Atoi(\"NA\")\nerr != nil", "true")
	n.shows("v := 2", "") // an earlier cell's error stops no later one
	n.shows(`strconv.Atoi("7")`, "7")
	n.shows(`fmt.Println("a")`, "a\n")
	n.shows(`errors.Join()`, "")
	n.fails(`if v, err := strconv.Atoi("NA"); v == 0 {}`, "CompileError", "declared and not used: err")
}

func TestUnusedNamesAreAllowedOnlyAtTheTopLevel(t *testing.T) {
	n := newNotebook(t)
	n.shows("import \"os\"\nx := 1\nfor i, v := range []int{1} { w := 2 }", "")
	n.fails("func f() { x := 1 }", "CompileError", "declared and not used: x")
}

func TestErrorsPointAtTheUsersText(t *testing.T) {
	n := newNotebook(t)
	n.run("import (\"math\"; \"strings\"; \"image\")\nrangeCrossing := 1")
	n.fails("func f() {}\nτ := 1; β := τ + \"a\"", "CompileError", "In[2]:2:14", "    τ := 1; β := τ + \"a\"\n                 ^")
	n.fails("x := [", "CompileError", "In[3]:1:7: the cell ends too early")
	n.fails("x := 1\n}", "CompileError", "In[4]:2:1: this bracket closes nothing")
	n.fails("rangeCrosing + 1", "CompileError", "did you mean rangeCrossing?")
	n.fails("math.Sqtr(2)", "CompileError", "did you mean Sqrt?")
	n.fails("new(strings.Builder).WriteStrng(\"\")", "CompileError", "did you mean WriteString?")
	n.fails("image.Rectangle{Mni: image.Point{}}", "CompileError", "did you mean Min?")
	n.fails(`import "example.org/tags"`, "CompileError", "not in this kernel", "docs/internals/plugins.md")
	n.fails(`import "mat"`, "CompileError", `did you mean "gonum.org/v1/gonum/mat"?`)
	n.fails("func deeper[T any](x T) { deeper([]T{x}) }\nfor i, v := range \"a\" {}\ndeeper(0)", "CompileError", "instantiation cycle")
	n.fails(strings.Repeat(" ", MaxCellBytes+1), "CompileError", "limit")
}

func TestAPanicShowsTheUsersLines(t *testing.T) {
	n := newNotebook(t)
	n.run("func last(xs []float64) float64 {\n\treturn xs[len(xs)]\n}")
	got := strings.Join(n.runWith(t.Context(), "n := 1\nlast([]float64{1, 2})").err.Traceback, "\n")
	want := `In[2]:2:5
    last([]float64{1, 2})
        ^
In[1]:2:11, in last
    return xs[len(xs)]
             ^
Panic: runtime error: index out of range [2] with length 2`
	if got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestEveryRefusedNameIsRefused(t *testing.T) {
	n := newNotebook(t)
	n.run(`import ("runtime"; "log"; "reflect")`)
	n.fails(`import "unsafe"`, "CompileError", "In[2]:1:8", "use reflect.TypeFor")
	n.fails(`import . "math"`, "CompileError", "write math.Name")
	n.fails("runtime.Caller(0)", "CompileError", "traceback")
	n.fails("log.SetFlags(log.Lshortfile)", "CompileError", "log.Lshortfile")
	n.fails("(*int)(reflect.ValueOf(new(int)).UnsafePointer())", "CompileError", "In[6]:1:", "type assertion")
	n.fails("var a [1 << 40]int", "CompileError", "limit")
}

func TestManyCellsLeaveNothingBehind(t *testing.T) {
	n := newNotebook(t)
	held := func(cells int) uint64 {
		for range cells {
			const code = "type P struct{ X int }\nfunc (p P) Twice() int { return 2 * p.X }\nfunc id[T any](x T) T { return x }\n" +
				"const k = 1\np := P{k}\nf := func() int { return id(p).Twice() }\nf()"
			if _, err := n.Run(t.Context(), "In[1]", code); err != nil {
				t.Fatal(err)
			}
		}
		var stats runtime.MemStats
		for range 3 { // pools take two collections to empty
			runtime.GC()
		}
		runtime.ReadMemStats(&stats)
		return stats.HeapAlloc
	}
	if before, after := held(100), held(600); after > before+600*1024 {
		t.Errorf("600 cells left %d KB", (after-before)/1024)
	}
}

func TestAStatementThatStopsTheCellSetsOnlyErr(t *testing.T) {
	n := newNotebook(t)
	n.run(`import "strconv"`, "v, err := strconv.Atoi(`7`)\nall, calls := map[int]int{1: 7}, 0\np := &struct{ v int }{7}",
		"func next() int { calls++; return calls }\nfunc fail() error { return strconv.ErrRange }")
	for _, code := range []string{
		"v, err = strconv.Atoi(`NA`)", "v, err := strconv.Atoi(`NA`)", "var v, err = strconv.Atoi(`NA`)",
		"v, err := strconv.ParseFloat(`NA`, 64)", "v, err := strconv.Atoi(`NA`)\nv, err := strconv.Atoi(`8`)",
		"for range 2 { if true { v, err = strconv.Atoi(`NA`) } }", "switch { default: p.v, err = strconv.Atoi(`NA`) }",
		"again: all[next()], err = strconv.Atoi(`NA`)\ngoto again", "err, v = fail(), 0",
	} {
		n.run("err = nil")
		n.fails(code, "Error", "^")
		n.shows("[]any{v, p.v, all, err != nil}", "[7 7 map[1:7] true]")
	}
	n.fails("if v, err = strconv.Atoi(`NA`); v == 0 {}", "Error", `parsing "NA"`)
	n.shows("v", "7")
	n.fails("fresh, err := strconv.Atoi(`NA`)", "Error")
	n.fails("fresh", "CompileError", "undefined: fresh")
	n.shows("all[next()], err = strconv.Atoi(strconv.Itoa(next()))\nall", "map[1:7 2:3]")
	n.shows("var f float32\nf, p, err = 1<<2, nil, nil\nf", "4")
	n.shows("v, err = strconv.Atoi(`NA`)\n[]any{v, err != nil}", "[0 true]")
}

func TestADroppedErrorGivesAWarning(t *testing.T) {
	n := newNotebook(t)
	n.run(`import ("fmt"; "os"; "strconv")`, "func mine() error { return strconv.ErrSyntax }")
	for code, want := range map[string]int{
		"strconv.Atoi(`NA`)":                   1,
		"mine()":                               1,
		"for range 2 { (mine()) }":             2,
		"for range 99 { mine() }":              5,
		"defer mine()":                         1,
		"for range 1 { unused := mine() }":     1,
		"_ = mine()\nv, _ := strconv.Atoi(``)": 0,
		"func() { mine() }()":                  0,
		"fmt.Print()":                          0,
		"f, err := os.Open(`.`)\ndefer f.Close()\nf.Close()": 0,
	} {
		if got := n.run(code + "\n42"); strings.Count(got, "^\nWarning: ") != want || !strings.HasSuffix(got, "42") {
			t.Errorf("%s\ngave %q, want %d warnings", code, got, want)
		}
	}
}
