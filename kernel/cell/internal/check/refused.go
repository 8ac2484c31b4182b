package check

import (
	"errors"
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// refusedPackages gives the reason for each package that no plugin should offer.
var refusedPackages = map[string]string{
	"unsafe": "package unsafe could end the kernel, so cells cannot use it; use reflect.TypeFor[T]().Size() for a size, and math.Float64bits for a float's bits",
	"C":      "cells cannot call C; wrap the code in a compiled package and add it as a plugin (docs/internals/plugins.md)",
}

func (l *Loader) notOffered(path string) error {
	if reason, ok := refusedPackages[path]; ok {
		return errors.New(reason)
	}
	offered := l.Offered()
	guess := closest(path, offered)
	if i := slices.IndexFunc(offered, func(p string) bool { return strings.HasSuffix(p, "/"+path) }); i >= 0 {
		guess = offered[i]
	}
	if guess != "" {
		guess = fmt.Sprintf(" (did you mean %q?)", guess)
	}
	return fmt.Errorf("the package %q is not in this kernel%s; docs/internals/plugins.md lists the packages, and shows how to add one as a plugin", path, guess)
}

const (
	noFrames     = "would describe the interpreter, not the cell; a panic's traceback shows the cell's lines"
	noCounts     = "would count the interpreter's allocations, not the cell's; measure compiled code with go test -benchmem"
	noFinalizers = "would not see a cell's value become unreachable when compiled code does; release things with defer"
)

// refusedNames gives the reason for each library name that would mean something else in a cell.
var refusedNames = map[string]string{
	"runtime.Caller": noFrames, "runtime.Callers": noFrames, "runtime.CallersFrames": noFrames,
	"runtime.FuncForPC": noFrames, "runtime.Stack": noFrames, "log.Lshortfile": noFrames, "log.Llongfile": noFrames,
	"runtime.Mallocs": noCounts, "runtime.Frees": noCounts, "runtime.MemProfile": noCounts,
	"runtime.SetFinalizer":    noFinalizers,
	"runtime.SetCgoTraceback": "needs cgo, which the kernel does not have",
	"reflect.NewAt":           "reads memory as any type, which could end the kernel; use reflect.New",
	"reflect.SliceAt":         "reads memory as any type, which could end the kernel; use reflect.MakeSlice",
}

func (d *draft) reportRefused() {
	for id, object := range d.pkg.Info.Uses {
		if object.Pkg() != nil && object.Pkg().Path() != CellPath && KindOf(object) != "method" {
			name := object.Pkg().Path() + "." + object.Name()
			if reason, ok := refusedNames[name]; ok {
				d.report(types.Error{Fset: d.checker.env.Loader.Files, Pos: id.Pos(), Msg: name + " " + reason})
			}
		}
	}
}
