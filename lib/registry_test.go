package lib_test

import (
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"spoor/display"
	"spoor/lib"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/result"
)

// The samples that the first release saved, and the SHA-256 of them all in this order.
const (
	releasedSamples = `bridge-comparison bridge chbb downscaling fit gou ifou-axes ifou-fit ifou-prediction individuals langevin
		melding path potential-mixture potential prediction ranking reckoning spectrum ud variogram-fit variogram`
	releasedSum = "1b06e0d51ab63625fe230baee171b6608c0f47fd33a79b14aed7b5ec04a4ce1a"
)

func TestTheReleasedSamplesAreUnchangedAndOpen(t *testing.T) {
	sum, kinds := sha256.New(), map[reflect.Type]bool{}
	for name := range strings.FieldsSeq(releasedSamples) {
		path := filepath.Join("testdata", "saved", name+".spoor")
		sum.Write(expect.Value(os.ReadFile(path))(t))
		kinds[reflect.TypeOf(expect.Value(lib.Load(path))(t))] = true
	}
	if got := fmt.Sprintf("%x", sum.Sum(nil)); got != releasedSum || len(kinds) != 22 {
		t.Errorf("the samples hold %d kinds and have the sum %s; never write a released sample again", len(kinds), got)
	}
}

func TestEveryKindOfResultKeepsTheContract(t *testing.T) {
	samples := map[reflect.Type][]lib.Result{}
	for _, path := range expect.Must(filepath.Glob("testdata/saved/*.spoor")) {
		sample := expect.Value(lib.Load(path))(t)
		samples[reflect.TypeOf(sample)] = append(samples[reflect.TypeOf(sample)], sample)
	}
	docs := docComments(t)
	for _, kind := range result.Kinds() {
		t.Run(kind.Name, func(t *testing.T) {
			typ := kind.Type
			if typ.Kind() == reflect.Pointer {
				typ = typ.Elem()
				checkEmpty(t, "zero", reflect.New(typ).Interface().(lib.Result))
			}
			checkEmpty(t, "nil", reflect.Zero(kind.Type).Interface().(lib.Result))
			for _, name := range []string{typ.Name(), "Load" + kind.Name} {
				if !strings.Contains(docs[name], name+" ") {
					t.Errorf("lib.%s needs a doc comment that names it, and has %q", name, docs[name])
				}
			}
			if samples[kind.Type] == nil {
				t.Error("it has no sample; call savedtest.RoundTrip in its test, and run that once with SPOOR_SAMPLES=1")
			}
			for _, sample := range samples[kind.Type] {
				checkSample(t, sample)
			}
		})
	}
}

// checkEmpty checks that nothing panics on a result that no analysis made, and that it is either
// not saved or opens again.
func checkEmpty(t *testing.T, what string, r lib.Result) {
	path := filepath.Join(t.TempDir(), "empty.spoor")
	for name, call := range map[string]func(){
		"Table": func() { _ = r.Table().String() }, "String": func() { _ = r.String() }, "HTML": func() { r.HTML() },
		"Save": func() {
			if r.Save(path) == nil {
				expect.Must(lib.Load(path))
			}
		},
		"the picture": func() {
			if figure, ok := display.Of(r); ok {
				_, _ = figure.SVG() // an error is a right answer
			}
		},
	} {
		if text := expect.Panic(call); text != "" {
			t.Errorf("%s of a %s value panics: %s", name, what, text)
		}
	}
}

func checkSample(t *testing.T, sample lib.Result) {
	again := savedtest.Reloaded(t, sample, func(path string) (lib.Result, error) { return lib.Load(path) })
	if diff := savedtest.Diff(sample, again); diff != "" || sample.String() != again.String() {
		t.Errorf("it loads back changed: %s", diff)
	}
	if tab := sample.Table(); tab.Title == "" || !strings.Contains(sample.HTML(), "<table") {
		t.Errorf("its table has no title, or is not shown: %v", tab)
	}
	if figure, ok := display.Of(sample); ok {
		if _, err := figure.SVG(); err != nil {
			t.Errorf("its picture fails: %v", err)
		}
	}
	// Param lists the names that it knows, and each must work.
	_, listed, found := strings.Cut(expect.Panic(func() { sample.Param("no such name") }), `"no such name"`)
	if !found {
		t.Error("Param does not panic with the unknown name")
	}
	names := regexp.MustCompile(`"(\\.|[^"\\])*"`).FindAllString(listed, -1)
	for _, name := range slices.Compact(names) {
		if text := expect.Panic(func() { sample.Param(expect.Must(strconv.Unquote(name))) }); text != "" {
			t.Errorf("Param offers %s, but panics: %s", name, text)
		}
	}
}

// docComments returns the comments of lib's types and functions, by name.
func docComments(t *testing.T) map[string]string {
	docs := map[string]string{}
	for _, path := range expect.Must(filepath.Glob("generated_*.go")) {
		for _, decl := range expect.Value(parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments))(t).Decls {
			switch decl := decl.(type) {
			case *ast.FuncDecl:
				docs[decl.Name.Name] = decl.Doc.Text()
			case *ast.GenDecl:
				if spec, ok := decl.Specs[0].(*ast.TypeSpec); ok {
					docs[spec.Name.Name] = decl.Doc.Text()
				}
			}
		}
	}
	return docs
}
