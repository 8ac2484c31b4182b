package check

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"

	"spoor/kernel/plugin"
)

// Package is a checked package: a cell, or one that cells import.
type Package struct {
	Types *types.Package
	// Syntax and Info are set if the package has code to lower.
	Syntax []*ast.File
	Info   *types.Info
	// Needs lists the packages whose names that code uses.
	Needs []*Package
	// Symbols returns an imported package's compiled values.
	Symbols func() map[string]reflect.Value
	// Variables gives the memory of a cell's top-level variables.
	Variables map[types.Object]*Variable
	// Drops gives the calls in a cell whose errors it does not look at.
	Drops map[token.Pos]Drop

	files map[*token.File]*file
	docs  map[token.Pos]string
}

// Place returns where in a cell a position of this package lies, if it does.
func (p *Package) Place(fset *token.FileSet, pos token.Pos) (Place, bool) {
	if f := p.files[fset.File(pos)]; f != nil && f.source != nil {
		return f.place(pos), true
	}
	return Place{}, false
}

func (p *Package) forgetFiles(fset *token.FileSet) {
	for tokens := range p.files {
		fset.RemoveFile(tokens)
	}
}

// Loader reads the declarations of importable packages when they are first needed.
type Loader struct {
	Files    *token.FileSet
	variants map[string][]*plugin.Package
	loaded   map[string]*Package
	strict   []string
}

// NewLoader returns a loader of these packages. Several may have one path: each plugin declares
// the types that it needs of packages that it does not offer.
func NewLoader(packages []*plugin.Package) *Loader {
	l := &Loader{Files: token.NewFileSet(), variants: map[string][]*plugin.Package{}, loaded: map[string]*Package{}}
	for _, p := range packages {
		if p.Strict {
			l.strict = append(l.strict, p.Path)
		}
		if p.Symbols != nil {
			l.variants[p.Path] = slices.Insert(l.variants[p.Path], 0, p)
		} else {
			l.variants[p.Path] = append(l.variants[p.Path], p)
		}
	}
	return l
}

// Offers reports whether cells may import a package.
func (l *Loader) Offers(path string) bool {
	return len(l.variants[path]) > 0 && l.variants[path][0].Symbols != nil
}

// Offered returns the paths that cells may import, in order.
func (l *Loader) Offered() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(l.variants)), func(path string) bool { return !l.Offers(path) })
}

// lists reports whether a name is to be suggested. A folding package also declares the inner types
// that it has no alias for, and those have no symbol.
func (l *Loader) lists(path, name string) bool {
	p := l.loaded[path]
	if _, isType := p.Types.Scope().Lookup(name).(*types.TypeName); !isType || l.variants[path][0].Renamed == nil {
		return true
	}
	return p.Symbols()[name].IsValid()
}

// Loaded returns the packages that have been read so far.
func (l *Loader) Loaded() []*Package { return slices.Collect(maps.Values(l.loaded)) }

// Import lets go/types load packages.
func (l *Loader) Import(path string) (*types.Package, error) {
	if path == "unsafe" {
		return types.Unsafe, nil
	}
	p, err := l.Load(path)
	if err != nil {
		return nil, err
	}
	return p.Types, nil
}

// Load returns a package, and reads it if this is its first use.
func (l *Loader) Load(path string) (*Package, error) {
	if p, ok := l.loaded[path]; ok {
		return p, nil
	}
	variants := l.variants[path]
	if len(variants) == 0 {
		return nil, fmt.Errorf("no plugin declares the package %s", path)
	}
	p := &Package{docs: map[token.Pos]string{}}
	if variants[0].Symbols != nil {
		p.Symbols = sync.OnceValue(variants[0].Symbols)
	}
	sources := slices.Clone(variants[0].Generic)
	for _, variant := range variants {
		sources = append(sources, variant.Declarations)
	}
	seen := map[string]bool{}
	var files []*ast.File
	for _, source := range sources {
		syntax, err := parser.ParseFile(l.Files, path, p.withLocalConstants(source), parser.SkipObjectResolution|parser.ParseComments)
		if err != nil {
			return nil, fmt.Errorf("the declarations of %s are damaged; generate them again: %w", path, err)
		}
		syntax.Decls = slices.DeleteFunc(syntax.Decls, func(decl ast.Decl) bool {
			name := declaredName(decl)
			repeated := name != "" && seen[name]
			seen[name] = true
			return repeated
		})
		collectDocs(syntax, p.docs)
		files = append(files, syntax)
	}
	if len(variants[0].Generic) > 0 {
		p.Syntax, p.Info = files, newInfo()
	}
	var problems []error
	config := types.Config{Importer: l, IgnoreFuncBodies: p.Info == nil, Error: func(err error) {
		if text := err.Error(); !strings.HasSuffix(text, "missing function body") && !strings.HasSuffix(text, "and not used") {
			problems = append(problems, err)
		}
	}}
	p.Types, _ = config.Check(path, l.Files, files, p.Info)
	if len(problems) > 0 {
		return nil, fmt.Errorf("the declarations of %s are damaged; generate them again: %w", path, errors.Join(problems...))
	}
	if p.Info != nil {
		p.Needs = l.usedBy(p.Info)
	}
	l.loaded[path] = p
	return p, nil
}

// usedBy returns the imported packages that checked code names.
func (l *Loader) usedBy(info *types.Info) (needs []*Package) {
	for _, object := range info.Uses {
		if name, ok := object.(*types.PkgName); ok {
			if p := l.loaded[name.Imported().Path()]; p != nil && !slices.Contains(needs, p) {
				needs = append(needs, p)
			}
		}
	}
	return needs
}

var localConstant = regexp.MustCompile(`= \$(\w+)\n`)

// withLocalConstants fills in the constants that differ between systems, such as os.O_CREATE.
func (p *Package) withLocalConstants(source string) string {
	if !strings.Contains(source, "= $") {
		return source
	}
	return localConstant.ReplaceAllStringFunc(source, func(match string) string {
		value := p.Symbols()[localConstant.FindStringSubmatch(match)[1]]
		switch {
		case value.Kind() == reflect.String:
			return fmt.Sprintf("= %q\n", value.String())
		case value.Kind() == reflect.Int32:
			return fmt.Sprintf("= %q\n", rune(value.Int()))
		case value.CanInt():
			return fmt.Sprintf("= %d\n", value.Int())
		case value.CanUint():
			return fmt.Sprintf("= %d\n", value.Uint())
		}
		return match
	})
}

func newInfo() *types.Info {
	return &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Instances: map[*ast.Ident]types.Instance{},
		Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{}, Implicits: map[ast.Node]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, Scopes: map[ast.Node]*types.Scope{},
		FileVersions: map[*ast.File]string{},
	}
}
