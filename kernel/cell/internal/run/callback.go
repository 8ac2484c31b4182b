package run

import (
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"spoor/kernel/cell/internal/rtype"
)

// Func returns a function through which compiled code calls the slot.
func (s *Slot) Func(signature *Signature, captures []unsafe.Pointer) reflect.Value {
	if signature.plain != nil {
		return reflect.ValueOf(signature.plain(s, captures))
	}
	return reflect.MakeFunc(signature.Type, func(arguments []reflect.Value) []reflect.Value {
		f := s.calledBack(captures)
		for i, argument := range arguments {
			signature.in[i].at(f.reg[f.function.Parameters[i]]).Set(argument)
		}
		f.answer()
		results := make([]reflect.Value, len(signature.out))
		for i, out := range signature.out {
			results[i] = out.read(f.reg[f.function.Results[i]])
		}
		f.release()
		return results
	})
}

// plainFuncs holds the types that models and objective functions have. They are called very often, so
// they do without reflect.
var plainFuncs = map[reflect.Type]func(*Slot, []unsafe.Pointer) any{
	reflect.TypeFor[func(float64) float64]():                     plain1[float64],
	reflect.TypeFor[func([]float64) float64]():                   plain1[[]float64],
	reflect.TypeFor[func(float64, float64) float64]():            plain2[float64, float64],
	reflect.TypeFor[func(float64, []float64) float64]():          plain2[float64, []float64],
	reflect.TypeFor[func(float64, float64, []float64) float64](): plain3[float64, float64, []float64],
}

func parameter[T any](f *Frame, i int) *T { return at[T](f, f.function.Parameters[i]) }

func plain1[A any](s *Slot, captures []unsafe.Pointer) any {
	return func(a A) float64 {
		f := s.calledBack(captures)
		*parameter[A](f, 0) = a
		return f.answerFloat()
	}
}

func plain2[A, B any](s *Slot, captures []unsafe.Pointer) any {
	return func(a A, b B) float64 {
		f := s.calledBack(captures)
		*parameter[A](f, 0), *parameter[B](f, 1) = a, b
		return f.answerFloat()
	}
}

func plain3[A, B, C any](s *Slot, captures []unsafe.Pointer) any {
	return func(a A, b B, c C) float64 {
		f := s.calledBack(captures)
		*parameter[A](f, 0), *parameter[B](f, 1), *parameter[C](f, 2) = a, b, c
		return f.answerFloat()
	}
}

// calledBack returns a frame for a call from compiled code.
func (s *Slot) calledBack(captures []unsafe.Pointer) (f *Frame) {
	if p := attempt(func() {
		f = s.enter(s.Machine.ownEra(), captures)
		if f.catch = s.Machine.relay.take(); f.function.Wrapper {
			f.pass = f.catch
		}
		f.poll()
	}); p != nil {
		s.Machine.throwIntoCompiled(p)
	}
	return f
}

// answer runs such a frame.
func (f *Frame) answer() {
	if p := f.execute(); p != nil {
		f.function.Machine.throwIntoCompiled(p)
	}
}

func (f *Frame) answerFloat() float64 {
	f.answer()
	result := *at[float64](f, f.function.Results[0])
	f.release()
	return result
}

// throwIntoCompiled hands a callback's panic to the compiled code that called it. On a goroutine
// that compiled code started, nobody may be there to catch it: then the cell fails instead, and
// that goroutine ends.
func (m *Machine) throwIntoCompiled(p *panicking) {
	if m.caughtBelow() {
		m.trace.handOver(p.value)
		panic(p.value)
	}
	if !isHalt(p.value) {
		m.failFromOutside(m.failure(p.value))
	}
	runtime.Goexit()
}

var attemptName = runtime.FuncForPC(reflect.ValueOf(attempt).Pointer()).Name()

// caughtBelow reports whether a caller on this goroutine is known to recover.
func (m *Machine) caughtBelow() bool {
	callers := make([]uintptr, 64)
	for skip := 0; ; skip += len(callers) {
		n := runtime.Callers(skip, callers)
		if n == 0 {
			return false
		}
		frames := runtime.CallersFrames(callers[:n])
		for more := true; more; {
			var frame runtime.Frame
			frame, more = frames.Next()
			if frame.Function == attemptName || slices.ContainsFunc(m.config.Recovering, func(path string) bool {
				return strings.HasPrefix(frame.Function, path+".") || strings.HasPrefix(frame.Function, path+"/")
			}) {
				return true
			}
		}
	}
}

// onlyPassesOn reports whether code is that of a function value from package reflect, which recover
// must look through.
func onlyPassesOn(code unsafe.Pointer) bool {
	return rtype.Owner(code) != nil || slices.Contains(reflectStubs(), uintptr(code))
}

var reflectStubs = sync.OnceValue(func() []uintptr {
	return []uintptr{
		reflect.MakeFunc(reflect.TypeFor[func()](), nil).Pointer(),
		reflect.ValueOf(time.Second).Method(0).Pointer(),
	}
})

// relay hands a panic through such a value, to the function of a cell that it calls.
type relay struct {
	offers atomic.Int32
	panics sync.Map // by goroutine
}

// offer gives p to the next callback on this goroutine, until the returned function is called.
func (r *relay) offer(p *panicking) (withdraw func()) {
	r.offers.Add(1)
	r.panics.Store(rtype.Goroutine(), p)
	return func() {
		r.take()
		r.offers.Add(-1)
	}
}

func (r *relay) take() *panicking {
	if r.offers.Load() == 0 {
		return nil
	}
	offered, _ := r.panics.LoadAndDelete(rtype.Goroutine())
	p, _ := offered.(*panicking)
	return p
}
