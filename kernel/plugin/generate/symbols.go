package main

import (
	"fmt"
	"go/format"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

var notAlphanumeric = regexp.MustCompile(`[^a-zA-Z0-9]+`)

// files returns the generated package, by file name: each package's declarations as text, each
// offered package's symbols, and the list of them all.
func (s *declarationSet) files(packageName string, recovers []string) (map[string][]byte, error) {
	files := map[string][]byte{}
	var embeds, list strings.Builder
	for i, path := range slices.Sorted(maps.Keys(s.byPath)) {
		d := s.byPath[path]
		words := notAlphanumeric.Split(path, -1)
		file := strings.Join(words, "-") // with "_", a name such as x_linux would be a build constraint
		for j, word := range words {
			words[j] = title(word)
		}
		name := strings.Join(words, "")
		if files[file+".txt"] != nil || file == "packages" {
			file, name = fmt.Sprint(file, i), fmt.Sprint(name, i)
		}
		files[file+".txt"] = d.source()
		fmt.Fprintf(&embeds, "//go:embed %s.txt\nvar declarationsOf%s string\n\n", file, name)
		fmt.Fprintf(&list, "{Path: %q, Declarations: declarationsOf%s", path, name)
		if d.offered {
			files[file+".go"] = d.symbolTable(packageName, "symbolsOf"+name)
			fmt.Fprintf(&list, ", Symbols: symbolsOf%s", name)
		}
		if d.fold != nil {
			files[file+".go"] = append(files[file+".go"], d.renamedTable("renamedIn"+name)...)
			fmt.Fprintf(&list, ", Renamed: renamedIn%s", name)
		}
		if slices.Contains(recovers, path) {
			list.WriteString(", Recovers: true")
		}
		list.WriteString("},\n")
	}
	files["packages.go"] = fmt.Appendf(nil, `%s// Package %s holds the tables through which cells see compiled packages.
package %[2]s

import (
	_ "embed"

	"spoor/kernel/plugin"
)

// Packages returns the packages that cells can import, and those whose types they mention.
func Packages() []*plugin.Package {
	return []*plugin.Package{
%s}
}

%s`, mark, packageName, &list, &embeds)
	for name, text := range files {
		if strings.HasSuffix(name, ".go") {
			formatted, err := format.Source(text)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
			files[name] = formatted
		}
	}
	return files, nil
}

func title(word string) string {
	_, size := utf8.DecodeRuneInString(word)
	return strings.ToUpper(word[:size]) + word[size:]
}

func (d *declarations) renamedTable(variable string) string {
	renamed, rows := d.fold.renamed(d), ""
	for _, compiled := range slices.Sorted(maps.Keys(renamed)) {
		rows += fmt.Sprintf("%q: %q,\n", compiled, renamed[compiled])
	}
	return fmt.Sprintf("\nvar %s = map[string]string{\n%s}\n", variable, rows)
}

func (d *declarations) symbolTable(packageName, function string) []byte {
	var rows strings.Builder
	imported := "_"
	for _, object := range d.symbols {
		imported = "p"
		form := "p.%s"
		switch object.(type) {
		case *types.Var:
			form = "&p.%s"
		case *types.TypeName:
			form = "(*p.%s)(nil)"
		}
		fmt.Fprintf(&rows, "%q: reflect.ValueOf("+form+"),\n", object.Name(), object.Name())
	}
	return fmt.Appendf(nil, `%spackage %s

import (
	"reflect"

	%s %q
)

func %s() map[string]reflect.Value {
	return map[string]reflect.Value{
%s}
}
`, mark, packageName, imported, d.path, function, &rows)
}
