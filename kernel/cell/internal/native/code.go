package native

import (
	"errors"
	"runtime"
	"unsafe"
)

// Code is a program in executable memory, which is freed with it.
type Code struct {
	// Entry is where the function begins, and Leave is what the first frame returns to.
	Entry, Leave uintptr
	// Size is the words of a frame, and Need adds those that its exits pass.
	Size, Need int
	// Calls describes the exits that are calls, by their numbers.
	Calls map[int]Point
}

// Point holds the addresses of a call: where to try it again, and where the callee returns to.
type Point struct{ Retry, Back uintptr }

// Returned is the exit that is taken when the first frame returns.
const Returned = -1

// maxInstructions bounds the time that a program takes to assemble, and maxBytes is as far as a
// branch reaches on every processor.
const maxInstructions, maxBytes = 1 << 16, 1 << 20

// ErrTooLong is the error for a program that is too long.
var ErrTooLong = errors.New("it is too long")

// Assemble puts the program in executable memory, and describes that in code. It uses the program up.
func (p *Program) Assemble(code *Code) error {
	if len(p.code) > maxInstructions {
		return ErrTooLong
	}
	p.simplify()
	e := p.emit()
	last := len(e.bytes)
	if e.leave(Returned); len(e.bytes) >= maxBytes {
		return ErrTooLong
	}
	for _, r := range e.references {
		patch(e.bytes[r.at:], e.places[r.to]-r.at)
	}
	memory, err := mapCode(e.bytes)
	if err != nil {
		return err
	}
	runtime.AddCleanup(code, unmapCode, memory)
	start := uintptr(unsafe.Pointer(&memory[0]))
	*code = Code{Entry: start, Leave: start + uintptr(last), Size: e.size, Need: e.size + 1 + e.passed, Calls: map[int]Point{}}
	for number, point := range e.points {
		code.Calls[number] = Point{start + uintptr(e.places[point.retry]), start + uintptr(e.places[point.back])}
	}
	return nil
}

// Enter runs code from an address until it takes an exit. Its frame begins at that word of the two
// arrays, and calls may use the words below room. It returns the exit's number, the address to resume
// at, and the frame that took the exit.
//
// The array of pointers must be on the goroutine's stack, because it is written without the
// collector's knowledge.
//
//go:noescape
func Enter(address uintptr, scalars *uint64, pointers *unsafe.Pointer, frame, room, fuel int) (exit int, resume uintptr, last int)

// writeBarrier returns the address of the runtime's flag of that name. The Go project keeps this
// link stable (go.dev/issue/67401).
func writeBarrier() uintptr
