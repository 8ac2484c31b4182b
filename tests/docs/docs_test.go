// Package docs_test checks the manual against the code. It only parses the code, so it is quick.
package docs_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const (
	pageIndex     = "docs/README.md"
	functionIndex = "docs/reference/functions.md"
)

var (
	root = os.DirFS("../..")

	mention     = regexp.MustCompile(`\b(?:lib|display)\.[A-Z]\w*`)
	code        = regexp.MustCompile("(?s)```.*?```|`[^`\n]*`")
	fence       = regexp.MustCompile("(?s)```.*?```")
	link        = regexp.MustCompile(`\]\(([^)\s]+)\)|<img src="([^"]+)"`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func read(name string) string { return string(must(fs.ReadFile(root, name))) }

// manual returns the pages in the folders of docs.
func manual() []string { return must(fs.Glob(root, "docs/*/*.md")) }

// pages returns the manual, its index, and the pages at the top of the project.
func pages() []string {
	return slices.Concat(manual(), []string{pageIndex}, must(fs.Glob(root, "*.md")))
}

// exported maps each exported name, such as "lib.Fit", to whether it is a function.
func exported() map[string]bool {
	names := map[string]bool{}
	for _, name := range slices.Concat(must(fs.Glob(root, "lib/*.go")), must(fs.Glob(root, "display/*.go"))) {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		add := func(id *ast.Ident, isFunction bool) {
			if id.IsExported() {
				names[path.Dir(name)+"."+id.Name] = isFunction
			}
		}
		file := must(parser.ParseFile(token.NewFileSet(), name, read(name), parser.SkipObjectResolution))
		ast.Inspect(file, func(node ast.Node) bool {
			switch node := node.(type) {
			case *ast.File, *ast.GenDecl:
				return true
			case *ast.FuncDecl:
				if node.Recv == nil {
					add(node.Name, true)
				}
			case *ast.TypeSpec:
				add(node.Name, false)
			case *ast.ValueSpec:
				for _, id := range node.Names {
					add(id, false)
				}
			}
			return false
		})
	}
	return names
}

// links returns a page's relative links, as paths from the project's root, with their anchors.
func links(page string) (targets []string) {
	for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(read(page), ""), -1) {
		switch target := match[1] + match[2]; {
		case strings.HasPrefix(target, "#"):
			targets = append(targets, page+target)
		case !strings.Contains(target, ":"):
			targets = append(targets, path.Join(path.Dir(page), target))
		}
	}
	return targets
}

// anchors returns the names that GitHub gives to a page's headings.
func anchors(page string) (names []string) {
	for _, match := range heading.FindAllStringSubmatch(fence.ReplaceAllString(read(page), ""), -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return names
}

func TestTheIndexOfFunctionsHasEveryFunctionAndNothingElse(t *testing.T) {
	names, listed := exported(), mention.FindAllString(read(functionIndex), -1)
	for name, isFunction := range names {
		if isFunction && !slices.Contains(listed, name) {
			t.Errorf("add %s to %s", name, functionIndex)
		}
	}
	for _, name := range listed {
		if !names[name] {
			t.Errorf("%s lists %s, which is not a function", functionIndex, name)
		}
	}
}

func TestEveryNameInAPageExists(t *testing.T) {
	names := exported()
	// CONTRIBUTING.md is left out, because its examples add new names.
	for _, page := range append(manual(), pageIndex, "README.md") {
		for _, name := range mention.FindAllString(read(page), -1) {
			if _, exists := names[name]; !exists {
				t.Errorf("%s mentions %s, which does not exist", page, name)
			}
		}
	}
}

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	for _, page := range pages() {
		for _, target := range links(page) {
			file, anchor, _ := strings.Cut(target, "#")
			if _, err := fs.Stat(root, file); err != nil {
				t.Errorf("%s links to %s, which does not exist", page, file)
			} else if anchor != "" && !slices.Contains(anchors(file), anchor) {
				t.Errorf("%s links to %s, but that page has no such heading", page, target)
			}
		}
	}
}

func TestEveryPageIsInTheIndexAndTheReadme(t *testing.T) {
	if len(manual()) == 0 {
		t.Fatal("the manual has no pages")
	}
	for _, index := range []string{pageIndex, "README.md"} {
		listed := links(index)
		for _, page := range manual() {
			if !slices.Contains(listed, page) {
				t.Errorf("add %s to %s", page, index)
			}
		}
	}
}
