package run

import (
	"reflect"
	"unsafe"

	"spoor/kernel/cell/internal/rtype"
)

// Effects says what a function may change outside its own call. The zero value allows anything.
type Effects struct {
	// Contained is set if it writes only memory that it has made, and calls only what is listed here.
	Contained bool
	Slots     []*Slot
	// Variables point to the top-level variables whose function values it calls, and Captures are the
	// places of such variables among those that it has captured.
	Variables []unsafe.Pointer
	Captures  []int
}

// Concurrent reports whether f is a function of a cell that, as things are declared now, writes
// nothing that two of its calls could share.
func Concurrent(f any) bool {
	return reflect.ValueOf(f).Kind() == reflect.Func && inquiry{}.value(rtype.Unpack(f).Data)
}

// inquiry holds the slots and the closures that have been met.
type inquiry map[unsafe.Pointer]bool

func (q inquiry) first(p unsafe.Pointer) bool {
	met := q[p]
	q[p] = true
	return !met
}

func (q inquiry) value(function unsafe.Pointer) bool {
	if function == nil || !rtype.IsForwarder(function) {
		return false
	}
	c := (*closure)(function)
	return !q.first(function) || q.call(c.slot, c.captures)
}

func (q inquiry) call(s *Slot, captures []unsafe.Pointer) bool {
	d := s.definition.Load()
	if d == nil || d.function == nil {
		return false
	}
	effects := &d.function.Effects
	safe := effects.Contained
	for _, i := range effects.Captures {
		safe = safe && i < len(captures) && q.value(**(**unsafe.Pointer)(captures[i]))
	}
	for _, variable := range effects.Variables {
		safe = safe && q.value(*(*unsafe.Pointer)(variable))
	}
	for _, callee := range effects.Slots {
		safe = safe && (!q.first(unsafe.Pointer(callee)) || q.call(callee, nil))
	}
	return safe
}
