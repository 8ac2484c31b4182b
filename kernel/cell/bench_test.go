package cell

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"spoor/kernel/cell/internal/check"
	loops "spoor/kernel/cell/testdata"
)

// loopsInCell returns the functions of testdata/loops.go as a cell declares them.
func loopsInCell(n *notebook) map[string]func() float64 {
	source, err := os.ReadFile("testdata/loops.go")
	if err != nil {
		n.Fatal(err)
	}
	n.run(string(source))
	all, err := n.Run(n.Context(), "In[2]", "All")
	if err != nil {
		n.Fatal(err)
	}
	return all[0].(map[string]func() float64)
}

// reportBest reports the quickest round too, which other work on the machine disturbs least.
func reportBest(b *testing.B, round func()) {
	best := time.Hour
	for b.Loop() {
		began := time.Now()
		round()
		best = min(best, time.Since(began))
	}
	b.ReportMetric(float64(best), "best-ns")
}

// BenchmarkLoops runs numerical loops compiled, and in a cell in both ways.
// tests/bench/loops.py has the same loops in Python.
func BenchmarkLoops(b *testing.B) {
	n := newNotebook(b)
	inCell := loopsInCell(n)
	for _, name := range slices.Sorted(maps.Keys(loops.All)) {
		for i, loop := range []func() float64{loops.All[name], inCell[name], inCell[name]} {
			way := []string{"compiled", "native", "yaegi"}[i]
			b.Run(name+"/"+way, func(b *testing.B) {
				n.SetNative(way == "native")
				reportBest(b, func() { loop() })
				b.ReportMetric(loop(), "result")
			})
		}
	}
}

// BenchmarkFirstRun times a cell that declares a function and calls it once, compiling included.
func BenchmarkFirstRun(b *testing.B) {
	for name, code := range map[string]string{
		"1+1":  "1+1",
		"loop": "func sum() (s float64) {\nfor i := range 100000 {\ns += float64(i) * 0.5\n}\nreturn s\n}\nsum()",
		"top":  "s := 0.0\nfor i := range 100000 {\ns += float64(i) * 0.5\n}",
	} {
		b.Run(name, func(b *testing.B) {
			n := newNotebook(b)
			reportBest(b, func() {
				if _, err := n.Run(b.Context(), "In[1]", code); err != nil {
					b.Fatal(err)
				}
			})
		})
	}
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
