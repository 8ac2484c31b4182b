//go:build linux || darwin

package native

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// mapCode returns a copy of code that can be run and no longer written. Each has new pages, so the
// system brings the processor's cache of instructions up to date.
func mapCode(code []byte) ([]byte, error) {
	memory, err := unix.Mmap(-1, 0, len(code), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err == nil {
		copy(memory, code)
		if err = unix.Mprotect(memory, unix.PROT_READ|unix.PROT_EXEC); err == nil {
			return memory, nil
		}
		unmapCode(memory)
	}
	return nil, fmt.Errorf("the system refuses memory for machine code (%w)", err)
}

func unmapCode(memory []byte) { _ = unix.Munmap(memory) }
