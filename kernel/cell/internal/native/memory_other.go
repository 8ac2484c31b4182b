//go:build !linux && !darwin

package native

import (
	"fmt"
	"runtime"
)

// mapCode refuses. On Windows, Go ends the process at a memory fault in code that it did not
// compile, so a data race in a cell could end the kernel.
func mapCode([]byte) ([]byte, error) {
	return nil, fmt.Errorf("spoor makes no machine code on %s", runtime.GOOS)
}

func unmapCode([]byte) {}
