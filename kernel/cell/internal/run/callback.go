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
