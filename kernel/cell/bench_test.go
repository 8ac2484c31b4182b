package cell

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/traefik/yaegi/interp"
	"github.com/traefik/yaegi/stdlib"

	"spoor/kernel/cell/internal/check"
)

// loops names the functions of testdata/loops.go; tests/bench/loops.py has the same in Python.
var loops = []string{"sum", "logLik", "cholesky", "fib", "closure", "kalman", "counts"}

// BenchmarkLoops runs numerical loops in a cell and on bare yaegi, with none of the guards.
func BenchmarkLoops(b *testing.B) {
	source, err := os.ReadFile("testdata/loops.go")
	if err != nil {
		b.Fatal(err)
	}
	n := newNotebook(b)
	n.run(string(source))
	bare := interp.New(interp.Options{})
	if err := bare.Use(stdlib.Symbols); err != nil {
		b.Fatal(err)
	}
	if _, err := bare.Eval(string(source)); err != nil {
		b.Fatal(err)
	}
	for _, name := range loops {
		ours, err := n.Run(b.Context(), "In[2]", name)
		if err != nil {
			b.Fatal(err)
		}
		theirs, err := bare.Eval("loops." + name)
		if err != nil {
			b.Fatal(err)
		}
		for i, loop := range []any{ours[0], theirs.Interface()} {
			b.Run(name+"/"+[]string{"spoor", "yaegi"}[i], func(b *testing.B) {
				for b.Loop() {
					loop.(func() float64)()
				}
			})
		}
	}
}

// BenchmarkTopLevelLoop runs a loop over top-level variables, which are not yaegi's own.
func BenchmarkTopLevelLoop(b *testing.B) {
	const code = "s := 0.0\nfor i := 0; i < 100000; i++ {\n\ts += float64(i) * 0.5\n}"
	b.Run("spoor", func(b *testing.B) {
		n := newNotebook(b)
		for b.Loop() {
			if _, err := n.Run(b.Context(), "In[1]", code); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("yaegi", func(b *testing.B) {
		for b.Loop() {
			if _, err := interp.New(interp.Options{}).Eval(code); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkCheckAndLower200Lines(b *testing.B) {
	code := "import (\"fmt\"; \"math\")\n"
	for i := range 20 {
		code += strings.ReplaceAll(`type Fix§ struct{ X, Y float64 }
func (f Fix§) Far(limit float64) bool { return math.Hypot(f.X, f.Y) > limit }
func count§(fixes []Fix§) (n int) {
	for _, fix := range fixes {
		if fix.Far(2) { n++ }
	}
	return n
}
fixes§ := []Fix§{{1, 2}, {3, 4}}
fmt.Println(count§(fixes§))
`, "§", fmt.Sprint(i))
	}
	n := newNotebook(b)
	for b.Loop() {
		if _, _, err := n.prepare(&check.Source{Name: "In[1]", Text: code}, &outcome{}); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkEndlessRecursion(b *testing.B) {
	n := newNotebook(b)
	n.run("depth := 0\nfunc down(n int) int { depth = n; return down(n+1) + 1 }")
	for b.Loop() {
		n.fails("down(0)", "StackOverflow")
	}
	depth, _ := n.Run(b.Context(), "In[3]", "depth")
	b.ReportMetric(float64(depth[0].(int)), "calls-deep")
}
