package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
)

// generateIn writes files under a new folder, runs the generator in its lib, and returns the folder.
func generateIn(t *testing.T, files map[string]string) (string, error) {
	root := t.TempDir()
	for path, text := range files {
		dir := filepath.Join(root, filepath.Dir(path))
		if err := os.MkdirAll(dir, 0o755); err != nil {
			t.Fatal(err)
		}
		expect.PutFile(t, dir, filepath.Base(path), []byte(text))
	}
	t.Chdir(filepath.Join(root, "lib"))
	return root, run()
}

func TestLibGetsTheOfferedNamesWithTheirComments(t *testing.T) {
	_, err := generateIn(t, map[string]string{"lib/a/doc.go": "package a", "lib/b/doc.go": `package b

import ("context"; "spoor/lib/a")

// Sum adds to a [a.Total].
func Sum[T any](ctx context.Context, to *a.Total, values ...T) error { return nil }

// Lent is not for notebooks.
//
//spoor:support
func Lent() {}

const (
	Near, far = 1, 2 // metres
	//spoor:support
	Hidden = 3
)

// Fit is a result.
//
//spoor:result Fit 2
type Fit struct{}

func (f *Fit) Table()  {}
func (f *Fit) String() {}

// LoadFit takes the user's code.
func LoadFit(path string, models ...a.Model) {}
`})
	if err != nil {
		t.Fatal(err)
	}
	text := string(expect.Must(os.ReadFile("generated_b.go"))) + string(expect.Must(os.ReadFile("b/generated.go")))
	for part, want := range map[string]bool{
		"// Sum adds to a [Total].\nfunc Sum[T any](ctx context.Context, to *Total, values ...T) error {": true,
		"return subject.Sum[T](ctx, to, values...)":                                                       true,
		"Near = subject.Near // metres":                                                                   true,
		"// Fit is a result.\ntype Fit = subject.Fit":                                                     true,
		`result.Register("Fit", 2,`:                                                                       true,
		"LoadFit(path, result.Given[a.Model](given)...)":                                                  true,
		"func (f *Fit) HTML()":                                                                            true,

		"func (f *Fit) String()": false, "LoadAs": false, "Lent": false, "Hidden": false, "far": false, "//spoor:": false,
	} {
		if strings.Contains(text, part) != want {
			t.Errorf("the output has %q: %v\n%s", part, !want, text)
		}
	}
}

func TestAResultWithoutATableIsRefused(t *testing.T) {
	expect.Refusal(generateIn(t, map[string]string{"lib/a/doc.go": "package a\n\n//spoor:result Fit 1\ntype Fit struct{}"}))(t, "doc.go:4", "method Table")
}

func TestTheExamplesForContributorsCompile(t *testing.T) {
	module, files := shared.Root(t), map[string]string{}
	page := expect.Must(os.ReadFile(filepath.Join(module, "CONTRIBUTING.md")))
	for _, block := range regexp.MustCompile("(?s)```go\n// (\\S+)\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		files[strings.Replace(block[1], "_test.go", "_check.go", 1)] = block[2] // so that go build sees it
	}
	root, err := generateIn(t, files)
	if err != nil || len(files) != strings.Count(string(page), "```go") {
		t.Fatalf("%d examples begin with their path, and the generator says %v", len(files), err)
	}
	// The compiler sees the files as if they were in the module. lib's part is a package of its own
	// here, so that nothing else is compiled again.
	replace := map[string]string{filepath.Join(module, "lib/outer/daily.go"): filepath.Join(root, "lib/generated_daily.go")}
	files["lib/daily/generated.go"] = ""
	for path := range files {
		replace[filepath.Join(module, path)] = filepath.Join(root, path)
	}
	overlay := expect.PutFile(t, root, "overlay.json", expect.Must(json.Marshal(map[string]any{"Replace": replace})))
	build := exec.CommandContext(t.Context(), "go", "build", "-overlay", overlay, "./lib/outer", "./display")
	build.Dir = module
	if output, err := build.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}
