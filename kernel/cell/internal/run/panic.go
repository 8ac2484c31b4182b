package run

import (
	"fmt"
	"reflect"
	"runtime"
	"unsafe"
)

// panicking is a panic on its way up. Each frame stops it and raises it again: yaegi raises panics
// from deferred functions, and a deep pile of those takes quadratic time to unwind. Through
// yaegi it travels in this wrapper, because yaegi would call the Error method of a bare value.
type panicking struct {
	value     any
	recovered bool
	// travelled is set once it has left the call in which it began.
	travelled bool
}

// attempt calls do and returns its panic, if any.
func attempt(do func()) (p *panicking) {
	defer func() { p = wrap(recover()) }()
	do()
	return nil
}

// wrap returns the result of recover as a panicking, or nil.
func wrap(value any) *panicking {
	if p, wrapped := value.(*panicking); wrapped || value == nil {
		return p
	}
	return &panicking{value: value}
}

// execute runs a frame's function, and returns the panic that it did not recover from.
func (f *Frame) execute() *panicking {
	if f.function.Defers {
		return f.executeWithDefers()
	}
	p := attempt(f.body)
	if p != nil {
		f.note(p)
	}
	return p
}

// note adds the frame's line to a panic's trace. Equal panics can be one value, so a new one must
// not go on with the trace of one that compiled code recovered from.
func (f *Frame) note(p *panicking) {
	trace := &f.function.Machine.trace
	if !p.travelled && !isHalt(p.value) {
		trace.take(nil)
	}
	p.travelled = true
	trace.add(p.value, f.site)
}

func (f *Frame) executeWithDefers() *panicking {
	defer func() { // finds calls left only after runtime.Goexit
		if p := f.unwind(nil); p != nil {
			panic(p)
		}
	}()
	resume := at[bool](f, f.function.Resume)
	*resume = false
	p := attempt(f.body)
	if p == nil {
		return nil
	}
	f.note(p)
	if p = f.unwind(p); p != nil {
		return p
	}
	*resume = true
	return attempt(f.body)
}

// unwind makes the deferred calls, and returns the panic that is left.
func (f *Frame) unwind(p *panicking) *panicking {
	for len(f.deferred) > 0 {
		call := f.popDeferred()
		if call.pass = p; p == nil {
			call.catch = f.catch // as in CallDeferred
		}
		next := attempt(func() { call.later(call) })
		switch {
		case p != nil && isHalt(p.value):
		case next != nil:
			p = next
		case p != nil && p.recovered:
			p = nil
		}
	}
	return p
}

func (f *Frame) popDeferred() *Frame {
	last := len(f.deferred) - 1
	call := f.deferred[last]
	f.deferred[last], f.deferred = nil, f.deferred[:last]
	return call
}

// Later is a call whose operands are evaluated now, and which is made later. Call finds the
// operands in registers 0, 1, … and has no results.
type Later struct {
	Call     Op
	Operands []Reg
	Types    []reflect.Type
}

func (l Later) prepare() func(*Frame) *Frame {
	copyOut := snapshot(l.Operands, l.Types)
	return func(f *Frame) *Frame { return &Frame{reg: copyOut(f), function: f.function, era: f.era, later: l.Call} }
}

// DeferStack gives the frame's identity. The body of a range over a function is a closure, whose
// deferred calls belong to the function around it.
func DeferStack(dst Reg) Op { return func(f *Frame) { *at[*Frame](f, dst) = f } }

// Defer adds a call to the frame that the register stack names.
func Defer(stack Reg, call Later) Op {
	prepare := call.prepare()
	return func(f *Frame) {
		owner := *at[*Frame](f, stack)
		deferred := prepare(f)
		if deferred.reprieve = f.reprieve; f.reprieve == nil {
			deferred.reprieve = new(reprieve)
		}
		owner.deferred = append(owner.deferred, deferred)
	}
}

// CallDeferred makes the deferred calls of a function that returns.
func CallDeferred(f *Frame) {
	for len(f.deferred) > 0 {
		call := f.popDeferred()
		call.catch = f.catch // for "defer recover()"
		call.later(call)
	}
}

// Go starts a call on a new goroutine.
func Go(call Later) Op {
	prepare := call.prepare()
	return func(f *Frame) {
		// A wg.Add may stand just before, so a few goroutines start even after the stop button.
		if f.era.halt.Load() != nil && f.era.lateStarts.Add(1) > maxLateStarts {
			f.poll()
		}
		frame := prepare(f)
		f.function.Machine.spawn(func() { frame.later(frame) })
	}
}

// Panic is the built-in function.
func Panic(value Reg) Op {
	return func(f *Frame) {
		if *at[any](f, value) == nil {
			panic(new(runtime.PanicNilError))
		}
		panic(wrap(*at[any](f, value)))
	}
}

// Recover is the built-in function. It does not stop a halt.
func Recover(results []Reg) Op {
	return func(f *Frame) {
		var value any
		if p := f.catch; p != nil && !p.recovered && !isHalt(p.value) {
			p.recovered, value = true, p.value
			f.function.Machine.trace.take(nil)
		}
		for _, r := range results {
			*at[any](f, r) = value
		}
	}
}

// notNil returns p, or raises Go's own error for a nil pointer.
func notNil(p unsafe.Pointer) unsafe.Pointer {
	if p == nil {
		sink = *(*byte)(p)
	}
	return p
}

// sink takes the results of expressions that are evaluated for their panic.
var sink any //nolint:unused // only ever written

// runtimeError is a runtime.Error that Go offers no way to provoke with the same words.
type runtimeError string

func (e runtimeError) Error() string { return string(e) }

// RuntimeError marks the type as a runtime.Error.
func (runtimeError) RuntimeError() {}

func raise(format string, arguments ...any) {
	panic(runtimeError("runtime error: " + fmt.Sprintf(format, arguments...)))
}

// Fail raises a runtime.Error with exactly this text.
func Fail(text string) Op { return func(*Frame) { panic(runtimeError(text)) } }

// CheckReceiver raises a runtime.Error with this text if the pointer in a register is nil.
func CheckReceiver(pointer Reg, text string) Op {
	return func(f *Frame) {
		if *at[unsafe.Pointer](f, pointer) == nil {
			panic(runtimeError(text))
		}
	}
}
