//go:build go1.28

package rtype

import _ "embed"

// This package has not been checked against this Go, so the build must stop. The go command looks
// for embedded files before it compiles anything, and prints the name of one that it cannot find.
//
//go:embed "spoor supports Go 1.26 and 1.27, and this Go is newer. Run make, or GOTOOLCHAIN=go1.27.3 go build"
var untested string
