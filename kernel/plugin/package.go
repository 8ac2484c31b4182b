package plugin

import "reflect"

// Package is a Go package that cells can import. The generator writes these; see docs/internals/plugins.md.
type Package struct {
	// Path is the import path.
	Path string
	// Declarations is Go source that declares the package's names. Its functions have no bodies.
	// It is read on first import.
	Declarations string
	// Generic holds Go source files with the package's generic functions and types. Those cannot
	// be compiled ahead of their use, so they are interpreted as a cell's are.
	Generic []string
	// Symbols returns the compiled functions, pointers to the variables, and nil pointers to the
	// types, by name. It is nil for a package that only lends its types to others' signatures.
	Symbols func() map[string]reflect.Value
	// Renamed gives the name in cells, such as "lib.Track", of each type that this package declares
	// for one below it, by its compiled name, such as "track.Track".
	Renamed map[string]string
	// Recovers promises that a callback's panic on any goroutine of this package, or of one below
	// it, is raised again in the caller. Without it such a panic fails the cell at once.
	Recovers bool
	// Strict makes a cell stop when it drops an error from this package, or from one below it. An
	// error that is dropped from any other gives a warning.
	Strict bool
	// Allocations gives the bytes that a function will ask for, from its arguments, so that a call
	// that would not fit in memory is refused. The names are full ones, such as "lab/tides.Grid"
	// and "(*lab/tides.Gauge).Grow". A method's receiver is its first argument.
	Allocations map[string]func(arguments []reflect.Value) float64
}
