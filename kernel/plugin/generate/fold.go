package main

import (
	"bytes"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"spoor/kernel/internal/folded"
)

// foldDirective, on a line of its own in a package, makes cells see the types of the packages below
// it as its own. It is in the source so that every plugin that mentions them names them alike.
const foldDirective = "//spoor:fold"

// fold is a package that has the directive, and the packages below it that it depends on.
type fold struct {
	outer *types.Package
	inner []*packages.Package
	// names gives the name in the outer package of each inner type, by its path and name.
	names map[string]string
}

// findFolds returns the folding packages that the roots lead to, each with the paths of its inner ones.
func findFolds(roots []*packages.Package) (map[string][]string, error) {
	folds, seen := map[string][]string{}, map[string]bool{}
	for pkg := range packages.Postorder(roots) {
		if pkg.Module == nil {
			continue
		}
		for at, dir := pkg.PkgPath, pkg.Dir; strings.HasPrefix(at, pkg.Module.Path) && !seen[at]; at, dir = path.Dir(at), filepath.Dir(dir) {
			if seen[at] = true; hasDirective(dir) {
				folds[at] = nil
			}
		}
	}
	if len(folds) == 0 {
		return nil, nil
	}
	outers, err := load(packages.NeedName|packages.NeedImports|packages.NeedDeps, slices.Collect(maps.Keys(folds)))
	if err != nil {
		return nil, err
	}
	for _, outer := range outers {
		for pkg := range packages.Postorder([]*packages.Package{outer}) {
			if strings.HasPrefix(pkg.PkgPath, outer.PkgPath+"/") {
				folds[outer.PkgPath] = append(folds[outer.PkgPath], pkg.PkgPath)
			}
		}
	}
	return folds, nil
}

func hasDirective(dir string) bool {
	entries, _ := os.ReadDir(dir)
	return slices.ContainsFunc(entries, func(entry os.DirEntry) bool {
		if !strings.HasSuffix(entry.Name(), ".go") {
			return false
		}
		source, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		for line := range bytes.Lines(source) {
			if string(bytes.TrimSpace(line)) == foldDirective {
				return true
			}
		}
		return false
	})
}

func fullName(name *types.TypeName) string { return name.Pkg().Path() + "." + name.Name() }

// newFold names the inner types. One that has an alias in the outer package takes that name. Any
// other keeps its own if that is free, and otherwise gets its package's name in front.
func newFold(outer *types.Package, inner []*packages.Package) *fold {
	f := &fold{outer: outer, inner: inner, names: map[string]string{}}
	taken := map[string]bool{}
	for _, name := range outer.Scope().Names() {
		taken[name] = true
		if target := f.target(outer.Scope().Lookup(name)); target != nil && (f.names[fullName(target)] == "" || target.Name() == name) {
			f.names[fullName(target)] = name
		}
	}
	for _, pkg := range inner {
		for _, name := range pkg.Types.Scope().Names() {
			object, isType := pkg.Types.Scope().Lookup(name).(*types.TypeName)
			if !isType || f.names[fullName(object)] != "" || isPlainAlias(object.Type()) {
				continue
			}
			if taken[name] && object.Exported() {
				name = title(pkg.Name) + name
			} else if taken[name] {
				name = pkg.Name + title(name)
			}
			for taken[name] {
				name += "_"
			}
			f.names[fullName(object)], taken[name] = name, true
		}
	}
	return f
}

func isPlainAlias(t types.Type) bool {
	alias, ok := t.(*types.Alias)
	return ok && alias.TypeParams().Len() == 0
}

// target returns the inner type of which an object is an exported alias, or nil.
func (f *fold) target(object types.Object) *types.TypeName {
	if alias, ok := object.(*types.TypeName); ok && alias.Exported() && isPlainAlias(alias.Type()) {
		if named, ok := types.Unalias(alias.Type()).(*types.Named); ok && named.TypeArgs().Len() == 0 && f.holds(named.Obj().Pkg()) {
			return named.Obj()
		}
	}
	return nil
}

func (f *fold) holds(pkg *types.Package) bool {
	return pkg != nil && slices.ContainsFunc(f.inner, func(inner *packages.Package) bool { return inner.PkgPath == pkg.Path() })
}

// foldOf returns the fold that has a package as an inner one, or nil.
func (s *declarationSet) foldOf(pkg *types.Package) *fold {
	if i := slices.IndexFunc(s.folds, func(f *fold) bool { return f.holds(pkg) }); i >= 0 {
		return s.folds[i]
	}
	return nil
}

// home returns the package that declares a type to cells, and its name there.
func (s *declarationSet) home(name *types.TypeName) (*types.Package, string) {
	if f := s.foldOf(name.Pkg()); f != nil {
		return f.outer, f.names[fullName(name)]
	}
	return name.Pkg(), name.Name()
}

// definition returns the inner type that takes the place of an alias, or else the object itself.
func (s *declarationSet) definition(object types.Object) types.Object {
	for _, f := range s.folds {
		if target := f.target(object); target != nil && f.outer.Path() == object.Pkg().Path() && f.names[fullName(target)] == object.Name() {
			return target
		}
	}
	return object
}

// methodName returns the name under which a method is declared.
func (s *declarationSet) methodName(method *types.Func) string {
	if f := s.foldOf(method.Pkg()); f != nil && !method.Exported() {
		return folded.Method(method.Name(), strings.TrimPrefix(method.Pkg().Path(), f.outer.Path()+"/"))
	}
	return method.Name()
}

var docLink = regexp.MustCompile(`\[(\*?)(\w+)\.(\w+)((?:\.\w+)?)\]`)

// addDocs gives the outer package's docs those of the inner types and their members, and takes the
// inner packages out of links such as [track.Track].
func (f *fold) addDocs(docs map[string]string) error {
	for _, pkg := range f.inner {
		own, err := readDocs(pkg.GoFiles)
		if err != nil {
			return err
		}
		for key, text := range own {
			owner, _, _ := strings.Cut(key, ".")
			if name := f.names[pkg.PkgPath+"."+owner]; name != "" && docs[name+key[len(owner):]] == "" {
				docs[name+key[len(owner):]] = text
			}
		}
	}
	for key, text := range docs {
		docs[key] = docLink.ReplaceAllStringFunc(text, func(link string) string {
			part := docLink.FindStringSubmatch(link)
			for _, pkg := range f.inner {
				if name := f.names[pkg.PkgPath+"."+part[3]]; pkg.Name == part[2] && name != "" {
					return "[" + part[1] + name + part[4] + "]"
				} else if pkg.Name == part[2] && f.outer.Scope().Lookup(part[3]) != nil {
					return "[" + part[3] + part[4] + "]"
				}
			}
			return link
		})
	}
	return nil
}

// renamed returns the names of the exported inner types in cells, by the names that %T gives them.
func (f *fold) renamed(d *declarations) map[string]string {
	renamed := map[string]string{}
	for _, pkg := range f.inner {
		for _, name := range pkg.Types.Scope().Names() {
			if as := f.names[pkg.PkgPath+"."+name]; token.IsExported(name) && d.text[as] != "" {
				renamed[pkg.Name+"."+name] = d.name + "." + as
			}
		}
	}
	return renamed
}
