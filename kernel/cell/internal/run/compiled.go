package run

import (
	"reflect"
	"slices"
	"unsafe"

	"spoor/kernel/cell/internal/rtype"
)

// Signature is a function type, prepared for calls between cells and compiled code.
type Signature struct {
	Type    reflect.Type
	in, out []view
	// acquires is set for a function whose effect the next statement undoes, or defers undoing.
	acquires bool
	// plain is the type's entry in plainFuncs, if it has one.
	plain func(*Slot, []unsafe.Pointer) any
}

// NewSignature prepares a function type.
func NewSignature(t reflect.Type) *Signature {
	s := &Signature{Type: t, plain: plainFuncs[t]}
	for in := range t.Ins() {
		s.in = append(s.in, viewOf(in))
	}
	for out := range t.Outs() {
		s.out = append(s.out, viewOf(out))
	}
	return s
}

// acquiring lists the functions that the stop button must not part from the statement after them.
var acquiring = []string{"(*sync.WaitGroup).Add", "(*sync.Mutex).Lock", "(*sync.RWMutex).Lock", "(*sync.RWMutex).RLock"}

// CallCompiled calls the compiled function that has this full name.
func CallCompiled(name string, function reflect.Value, arguments, results []Reg) Op {
	value, signature := rtype.Unpack(function.Interface()).Data, NewSignature(function.Type())
	signature.acquires = slices.Contains(acquiring, name)
	call := signature.caller(arguments, results)
	return func(f *Frame) { call(f, value) }
}

// caller returns how to call compiled functions of this signature. Those of package math, which
// fill likelihoods, are called without reflect.
func (s *Signature) caller(arguments, results []Reg) func(f *Frame, function unsafe.Pointer) {
	switch {
	case len(results) != 1:
	case s.Type.ConvertibleTo(reflect.TypeFor[func(float64) float64]()):
		x, result := arguments[0], results[0]
		return func(f *Frame, function unsafe.Pointer) {
			y := (*(*func(float64) float64)(unsafe.Pointer(&function)))(*at[float64](f, x))
			f.poll()
			*at[float64](f, result) = y
		}
	case s.Type.ConvertibleTo(reflect.TypeFor[func(x, y float64) float64]()):
		x, y, result := arguments[0], arguments[1], results[0]
		return func(f *Frame, function unsafe.Pointer) {
			z := (*(*func(x, y float64) float64)(unsafe.Pointer(&function)))(*at[float64](f, x), *at[float64](f, y))
			f.poll()
			*at[float64](f, result) = z
		}
	}
	return func(f *Frame, function unsafe.Pointer) { s.call(f, function, nil, arguments, results) }
}

// call calls a compiled function value. A receiver that is not nil is its first argument.
func (s *Signature) call(f *Frame, function, receiver unsafe.Pointer, arguments, results []Reg) {
	defer func() {
		if p := wrap(recover()); p != nil {
			p.travelled = true
			panic(p)
		}
	}()
	in := make([]reflect.Value, 0, 8)
	if receiver != nil {
		in = append(in, s.in[0].at(receiver))
	}
	for _, r := range arguments {
		in = append(in, s.in[len(in)].at(f.reg[r]))
	}
	machine := f.function.Machine
	machine.lend(in)
	var out []reflect.Value
	if callee := reflect.ValueOf(rtype.Pack(rtype.Word(s.Type), function)); s.Type.IsVariadic() {
		out = callee.CallSlice(in)
	} else {
		out = callee.Call(in)
	}
	machine.lend(out)
	// A call that outlasted the stop button must change nothing when it returns at last.
	if f.pass == nil && !s.acquires {
		f.poll()
	}
	for i, r := range results {
		s.out[i].at(f.reg[r]).Set(out[i])
	}
}
