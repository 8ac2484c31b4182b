package rtype

import (
	"fmt"
	"reflect"
	"sync/atomic"
	"unsafe"
)

// A method table holds bare code, but a method written in a cell is a closure. So the binary holds
// a row of identical stubs, each of which jumps to the closure that has its number in targets.

// MaxEntries is the number of stubs, and so of distinct methods that one process can declare.
const MaxEntries = 1 << 15

var (
	targets [MaxEntries]unsafe.Pointer // read by the stubs
	owners  [MaxEntries]any
	entries atomic.Int32
)

// Implemented in assembly.
func firstEntry() unsafe.Pointer
func forwardingCode() unsafe.Pointer
func goroutine() *stack

// stack begins the runtime's record of a goroutine.
type stack struct{ _, high uintptr }

// NewEntry returns code that calls the function fn, for a method table.
func NewEntry(fn reflect.Value, owner any) (unsafe.Pointer, error) {
	i := int(entries.Add(1)) - 1
	if i >= MaxEntries {
		entries.Add(-1)
		return nil, fmt.Errorf("more than %d methods have been declared; restart the kernel", MaxEntries)
	}
	targets[i], owners[i] = Unpack(fn.Interface()).Data, owner
	return unsafe.Add(entryBase, i*entrySize), nil
}

var (
	entryBase  = firstEntry()
	forwarding = forwardingCode()
)

// Owner returns the owner of code from NewEntry, and nil for any other code.
func Owner(code unsafe.Pointer) any {
	if i := (uintptr(code) - uintptr(entryBase)) / entrySize; i < MaxEntries {
		return owners[i]
	}
	return nil
}

// Owners tells machine code how to do what Owner does. If code lies less than span bytes after first,
// the data word of its owner is at table + stride·that distance.
func Owners() (first, span, table, stride uintptr) {
	return uintptr(entryBase), MaxEntries * entrySize, uintptr(unsafe.Pointer(&owners)) + word, 2 * word / entrySize
}

// Forwarding returns the first word of every Forwarder.
func Forwarding() uintptr { return uintptr(forwarding) }

// Forwarder makes the struct that begins with it a function value: a pointer to the struct can be
// called as the target is. Unlike the target, it can be recognised again.
type Forwarder struct{ code, target unsafe.Pointer }

// Forward returns a Forwarder to the function fn.
func Forward(fn reflect.Value) Forwarder { return Forwarder{forwarding, Unpack(fn.Interface()).Data} }

// IsForwarder reports whether a function value that is not nil points to a Forwarder.
func IsForwarder(function unsafe.Pointer) bool { return *(*unsafe.Pointer)(function) == forwarding }

// Goroutine returns a number that no other living goroutine has.
func Goroutine() uintptr { return uintptr(unsafe.Pointer(goroutine())) }

// StackDepth returns the bytes of its stack that the calling goroutine is using.
func StackDepth() uintptr {
	var here byte
	s := goroutine()
	return s.high - uintptr(unsafe.Pointer(&here))
}
