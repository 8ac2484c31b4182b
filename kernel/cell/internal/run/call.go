package run

import (
	"reflect"
	"slices"
	"sync/atomic"
	"unsafe"

	"spoor/kernel/cell/internal/native"
	"spoor/kernel/cell/internal/rtype"
)

// Slot holds the current definition of a function. All calls go through one, so that a function
// declared again is seen by the callers, closures and method tables that were made before.
type Slot struct {
	Machine    *Machine
	definition atomic.Pointer[definition]
	// Entry is the code by which compiled callers reach a method, once it is in a method table.
	Entry unsafe.Pointer
}

type definition struct {
	function *Function
	broken   string
	code     atomic.Pointer[native.Code] // what machine code calls, once it has been assembled
}

// Define sets what the slot's callers run from now on.
func (s *Slot) Define(fn *Function) { s.definition.Store(&definition{function: fn}) }

// Break makes every call of the slot stop the cell with a message.
func (s *Slot) Break(message string) { s.definition.Store(&definition{broken: message}) }

// Defined reports whether Define or Break has been called.
func (s *Slot) Defined() bool { return s.definition.Load() != nil }

// Runs reports whether fn is the slot's definition.
func (s *Slot) Runs(fn *Function) bool { return fn != nil && s.definition.Load().function == fn }

// enter returns a frame for a call of the slot.
func (s *Slot) enter(e *era, captures []unsafe.Pointer) *Frame {
	d := s.definition.Load()
	if d.function == nil {
		s.Machine.halt("StaleCode", d.broken)
	}
	depth := rtype.StackDepth()
	if depth > maxStack {
		s.Machine.halt(stackOverflow, "calls are nested too deeply; does the recursion have a case that ends it?")
	}
	fn := d.current(depth)
	f := fn.acquire()
	f.era, f.captures = e, captures
	for i, r := range fn.Captures {
		fn.copiers.captures[i](f.reg[r], captures[i])
	}
	return f
}

func (f *Frame) release() {
	f.catch, f.pass, f.reprieve = nil, nil, nil
	f.function.idle.Put(f)
}

// call runs a slot with arguments from the frame f. A receiver that is not nil comes first.
func (f *Frame) call(s *Slot, captures []unsafe.Pointer, receiver unsafe.Pointer, arguments, results []Reg) {
	// A deferred function may begin after the stop button, so that it can release what it holds, and
	// so may a goroutine, so that it gets to its "defer wg.Done()".
	if f.later == nil && !f.function.Wrapper {
		f.poll()
	}
	callee := s.enter(f.era, captures)
	fn := callee.function
	callee.catch, callee.reprieve = f.pass, f.reprieve
	if fn.Wrapper {
		callee.pass = f.pass
	}
	first := len(fn.Parameters) - len(arguments)
	if first > 0 {
		fn.copiers.parameters[0](callee.reg[fn.Parameters[0]], receiver)
	}
	for i, r := range arguments {
		fn.copiers.parameters[first+i](callee.reg[fn.Parameters[first+i]], f.reg[r])
	}
	if p := callee.execute(); p != nil {
		panic(p)
	}
	for i, r := range results {
		fn.copiers.results[i](f.reg[r], callee.reg[fn.Results[i]])
	}
	callee.release()
}

// Call calls a function that a cell declared.
func Call(s *Slot, arguments, results []Reg) Op {
	return func(f *Frame) { f.call(s, nil, nil, arguments, results) }
}

// closure is a function value made by a cell. Compiled code can call it like any other.
type closure struct {
	rtype.Forwarder
	slot     *Slot
	captures []unsafe.Pointer
}

// Value returns a function value, of the type that signature describes, which calls the slot.
func (s *Slot) Value(signature *Signature, captures []unsafe.Pointer) unsafe.Pointer {
	return unsafe.Pointer(&closure{rtype.Forward(s.Func(signature, captures)), s, captures})
}

// Closure makes a function value that holds copies of the captured registers.
func Closure(dst Reg, s *Slot, signature *Signature, captured []Reg, types []reflect.Type) Op {
	copyOut := snapshot(captured, types)
	return func(f *Frame) { *at[unsafe.Pointer](f, dst) = s.Value(signature, copyOut(f)) }
}

// snapshot returns a function that copies registers to new memory.
func snapshot(regs []Reg, types []reflect.Type) func(*Frame) []unsafe.Pointer {
	cloners := make([]func(unsafe.Pointer) unsafe.Pointer, len(types))
	for i, t := range types {
		cloners[i] = clonerOf(t)
	}
	return func(f *Frame) []unsafe.Pointer {
		copies := make([]unsafe.Pointer, len(regs))
		for i, r := range regs {
			copies[i] = cloners[i](f.reg[r])
		}
		return copies
	}
}

// CallValue calls the function value in a register.
func CallValue(function Reg, signature *Signature, arguments, results []Reg) Op {
	compiled := signature.caller(arguments, results)
	return func(f *Frame) {
		value := *at[unsafe.Pointer](f, function)
		if rtype.IsForwarder(notNil(value)) {
			c := (*closure)(value)
			f.call(c.slot, c.captures, nil, arguments, results)
			return
		}
		if f.pass != nil && onlyPassesOn(*(*unsafe.Pointer)(value)) {
			defer f.function.Machine.relay.offer(f.pass)()
		}
		compiled(f, value)
	}
}

// MethodOf returns a method of an interface, which may be private.
func MethodOf(iface reflect.Type, name, pkgPath string) (method reflect.Method) {
	for method = range iface.Methods() {
		if method.Name == name && method.PkgPath == pkgPath {
			break
		}
	}
	return method
}

// Invoke calls a method of the interface in the register receiver.
func (m *Machine) Invoke(receiver Reg, iface reflect.Type, name, pkgPath string, arguments, results []Reg) Op {
	method := MethodOf(iface, name, pkgPath)
	signature := method.Type
	in := slices.AppendSeq([]reflect.Type{reflect.TypeFor[unsafe.Pointer]()}, signature.Ins())
	withReceiver := NewSignature(reflect.FuncOf(in, slices.Collect(signature.Outs()), signature.IsVariadic()))
	guarded := m.guardedMethods(name)
	return func(f *Frame) {
		words := at[rtype.Words](f, receiver)
		code := rtype.Code(notNil(words.Tab), method.Index)
		if s, ok := rtype.Owner(code).(*Slot); ok {
			f.call(s, nil, unsafe.Pointer(&words.Data), arguments, results)
			return
		}
		function, ok := guarded[rtype.Dynamic(words.Tab)]
		if !ok {
			function = unsafe.Pointer(&struct{ code unsafe.Pointer }{code})
		}
		withReceiver.call(f, function, unsafe.Pointer(&words.Data), arguments, results)
	}
}

// CallPrivate calls a private method of a compiled type, which a cell's type has by embedding it.
// Package reflect does not reach such a method, but an interface does. The receiver is operands[0].
func (m *Machine) CallPrivate(receiver reflect.Type, method rtype.Method, operands, results []Reg) Op {
	iface := oneMethod(method.Name, method.PkgPath, method.Signature)
	return func(f *Frame) {
		extended, boxed := &Frame{function: f.function, era: f.era}, Reg(len(f.reg))
		extended.reg = append(slices.Clip(f.reg), unsafe.Pointer(new(rtype.Words)))
		Box(iface, receiver, boxed, operands[0])(extended)
		m.Invoke(boxed, iface, method.Name, method.PkgPath, operands[1:], results)(extended)
	}
}
