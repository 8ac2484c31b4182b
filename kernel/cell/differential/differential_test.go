package differential

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/doc"
	"go/format"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"spoor/internal/shared"
	"spoor/kernel/plugins/std/generated"
)

// programsRelease is the release of Go whose programs testdata/refused.txt describes.
const programsRelease = "go1.26"

// programsRoot returns an installation of that release which has its folder "test". A toolchain that
// the go command downloads has none, so those on the PATH are tried too.
func programsRoot(t *testing.T) string {
	roots := []string{goRoot(t)}
	for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
		if command, err := filepath.EvalSymlinks(filepath.Join(folder, "go")); err == nil {
			roots = append(roots, filepath.Dir(filepath.Dir(command)))
		}
	}
	for _, root := range roots {
		if _, err := os.Stat(filepath.Join(root, "test", "ken")); err == nil && goRelease(root) == programsRelease {
			return root
		}
	}
	shared.Missing(t, programsRelease+" from go.dev/dl on the PATH")
	return ""
}

// TestToolchainPrograms runs the self-checking programs that come with Go. It takes those under
// 20 KB; SPOOR_FOLDERS adds folders, such as test/fixedbugs.
func TestToolchainPrograms(t *testing.T) {
	t.Parallel()
	var files []string
	root := programsRoot(t)
	for _, folder := range strings.Fields("test test/ken test/interface test/typeparam " + os.Getenv("SPOOR_FOLDERS")) {
		found, _ := filepath.Glob(filepath.Join(root, folder, "*.go"))
		files = append(files, found...)
	}
	var count tally
	for _, file := range files {
		source, _ := os.ReadFile(file)
		want, _ := os.ReadFile(strings.TrimSuffix(file, ".go") + ".out")
		if !bytes.HasPrefix(source, []byte("// run\n")) || bytes.Contains(source, []byte("//go:build")) || len(source) > 20<<10 {
			continue
		}
		name := filepath.Base(filepath.Dir(file)) + "/" + filepath.Base(file)
		if slices.Contains(slow, name) && os.Getenv("SPOOR_LONG") == "" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			count.judge(t, t.TempDir(), string(source), true, func(output string) bool { return output == string(want) })
		})
	}
	t.Logf("%d agreed and %d were refused", count.agreed, count.refused)
}

// slow lists the programs that take an interpreter long. SPOOR_LONG=1 includes them.
var slow = []string{"test/copy.go", "test/divmod.go", "ken/divconst.go", "ken/modconst.go"}

// TestLibraryExamples runs the Example functions of the offered packages. Their output comments
// are what Go's own tests hold the compiled examples to; the few that print something else as a
// program of their own, in another package or time zone, are compared with that.
func TestLibraryExamples(t *testing.T) {
	t.Parallel()
	root := goRoot(t)
	var count tally
	for _, p := range generated.Packages() {
		// Those of these two open sockets and start programs.
		if p.Symbols == nil || p.Path == "net/http" || p.Path == "os/exec" {
			continue
		}
		folder := filepath.Join(root, "src", p.Path)
		files, _ := filepath.Glob(filepath.Join(folder, "example*_test.go"))
		for _, file := range files {
			fset := token.NewFileSet()
			syntax, err := parser.ParseFile(fset, file, nil, parser.ParseComments)
			if err != nil {
				t.Fatal(err)
			}
			for _, example := range doc.Examples(syntax) {
				if example.Play == nil || example.Output == "" {
					continue
				}
				t.Run(p.Path+"/"+example.Name, func(t *testing.T) {
					program := formatted(t, fset, example.Play)
					count.judge(t, folder, program, false, func(output string) bool {
						return slices.Equal(lines(output, example.Unordered), lines(example.Output, example.Unordered)) ||
							output == compiled(t, program)
					})
				})
			}
		}
	}
	t.Logf("%d agreed and %d were refused", count.agreed, count.refused)
}

func formatted(t *testing.T, fset *token.FileSet, file *ast.File) string {
	var text strings.Builder
	if err := format.Node(&text, fset, file); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func lines(text string, unordered bool) []string {
	all := strings.Split(strings.TrimSpace(text), "\n")
	if unordered {
		slices.Sort(all)
	}
	return all
}

// TestOwnPrograms runs programs written for what the others leave out, above all a cell's types
// crossing into compiled code.
func TestOwnPrograms(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob("testdata/*.go")
	var count tally
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			source, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			want := compiled(t, string(source))
			count.judge(t, t.TempDir(), string(source), true, func(output string) bool { return same(t, output, want) })
		})
	}
	if count.agreed == 0 || count.refused > 0 {
		t.Errorf("%d agreed and %d were refused", count.agreed, count.refused)
	}
}

// With these settings the collector runs all the time, checks that it has missed no pointer, and
// overwrites what it frees.
func TestMachineCodeUnderTheCollectorAndTheProfiler(t *testing.T) {
	t.Parallel()
	source, err := os.ReadFile("testdata/harsh/pointers.go")
	if err != nil {
		t.Fatal(err)
	}
	harsh := []string{"GOGC=1", "GODEBUG=gccheckmark=1,clobberfree=1", profileVariable + "=1"}
	if !same(t, interpretWith(t, harsh, t.TempDir(), true, notebook{Cells: []string{string(source)}})[0], compiled(t, string(source))) {
		t.Error("the outputs differ")
	}
}

// Go 1.27 allows both of these, and package lower knows neither.
func TestCellsAreTheSameLanguageWithEveryRelease(t *testing.T) {
	for _, output := range interpret(t, t.TempDir(), true,
		notebook{Cells: []string{"type T struct{}\nfunc (T) Same[P any](p P) P { return p }"}},
		notebook{Cells: []string{"type In struct{ X int }\ntype Out struct{ In }\nv := Out{X: 1}"}},
	) {
		if !strings.HasPrefix(output, refusedMark) {
			t.Errorf("it was not refused, and printed %q", output)
		}
	}
}

// same compares two outputs, and logs the first line in which they differ.
func same(t *testing.T, got, want string) bool {
	t.Helper()
	a, b := append(strings.Split(got, "\n"), "(the end)"), append(strings.Split(want, "\n"), "(the end)")
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			t.Logf("line %d is\n%.500s\nand compiled it is\n%.500s", i+1, strings.Join(a[i:min(i+3, len(a))], "\n"), b[i])
			return false
		}
	}
	return true
}

func setting(name string, usual uint64) uint64 {
	if n, err := strconv.ParseUint(os.Getenv(name), 10, 64); err == nil {
		return n
	}
	return usual
}

// TestGeneratedPrograms runs each program compiled, on yaegi and as machine code. The programs of a
// batch share one file and one session, since the prelude costs more than a program. The first few are
// also split into cells.
func TestGeneratedPrograms(t *testing.T) {
	t.Parallel()
	const batch, between = 50, "\n\x00 the next seed \x00\n"
	first, count := setting("SPOOR_SEED", 0), setting("SPOOR_PROGRAMS", batch)
	for start := first; start < first+count; start += batch {
		cells, calls := []string{Prelude}, ""
		var split []notebook
		for seed := start; seed < min(start+batch, first+count); seed++ {
			program := Generate(seed)
			cells = append(cells, fmt.Sprintf("%sfunc main%d() {\n%s}\n", program.Declarations, seed, program.Main))
			calls += fmt.Sprintf("main%d()\nfmt.Print(%q)\n", seed, between)
			if seed < first+10 {
				split = append(split, notebook{ways(t, program.Program())[1].Cells, len(split)%2 == 1})
			}
		}
		want := strings.Split(compiled(t, "package main\n"+strings.Join(cells, "")+"func main() {\n"+calls+"}\n"), between)
		check := func(way string, i int, output string) {
			if seed := start + uint64(i); !same(t, output, want[i]) {
				saved := filepath.Join(t.ArtifactDir(), "program.go")
				_ = os.WriteFile(saved, []byte(Generate(seed).Program()), 0o644)
				t.Fatalf("the program of seed %d differs when run %s; go test -artifacts keeps it as %s", seed, way, saved)
			}
		}
		outputs := interpret(t, t.TempDir(), true, append(split, notebook{Cells: append(cells, calls, switchOff, calls)})...)
		for i, way := range split {
			check(way.String(), i, outputs[i])
		}
		n, both := len(cells)-1, strings.Split(outputs[len(split)], between)
		for i, output := range both[:len(both)-1] {
			check([]string{"as machine code", "on yaegi"}[i/n], i%n, output)
		}
		if rest := both[len(both)-1]; len(both) != 2*n+1 || rest != "" {
			t.Fatalf("after %d runs from seed %d on, the session printed:\n%.3000s", len(both)-1, start, rest)
		}
	}
	t.Logf("%d programs in a row agreed", count)
}
