// Package folded holds what the generator and the kernel agree on about a package that declares the
// types of the packages below it as its own. See "A package made of others" in docs/internals/plugins.md.
package folded

import (
	"maps"
	"regexp"
	"strings"

	"spoor/kernel/plugin"
)

// FieldTag is the key of a struct tag that gives the compiled name of an embedded field, where its
// type is declared under another name.
const FieldTag = "compiled"

// Slash stands for "/" in the name of a private method. It is a letter that no keyboard has.
const Slash = "ǁ"

// Method returns the name that is declared for a private method of the package at a relative path.
// Such a method belongs to its own package, whichever declares it.
func Method(name, relative string) string {
	return name + Slash + strings.ReplaceAll(relative, "/", Slash)
}

// Compiled returns the compiled name and package of a private method that a package declares.
func Compiled(declared, path string) (name, pkgPath string) {
	name, relative, found := strings.Cut(declared, Slash)
	if !found {
		return name, path
	}
	return name, path + "/" + strings.ReplaceAll(relative, Slash, "/")
}

// qualified matches a name such as track.Track, with the signs that show it to be a path or a call.
var qualified = regexp.MustCompile(`[/\\]?[\pL\d_]+\.[\pL\d_]+\(?`)

// Renamer returns a function that gives the types in a text the names that cells know them by.
func Renamer(packages []*plugin.Package) func(text string) string {
	names := map[string]string{}
	for _, p := range packages {
		maps.Copy(names, p.Renamed)
	}
	return func(text string) string {
		return qualified.ReplaceAllStringFunc(text, func(name string) string {
			if known, ok := names[name]; ok {
				return known
			}
			return name
		})
	}
}
