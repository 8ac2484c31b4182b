package run

import (
	"context"
	"fmt"
	"io"
	"reflect"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"spoor/kernel/cell/internal/rtype"
	"spoor/kernel/internal/weigh"
)

const (
	// maxStack is the size past which a goroutine's stack counts as endless recursion. Go itself
	// ends the process at 1 GB.
	maxStack = 240 << 20
	// grace is how long a halted cell may take to unwind before it is left behind.
	grace = 100 * time.Millisecond
	// watchInterval is how often a running cell is checked for deadlock and for its memory.
	watchInterval = 100 * time.Millisecond
	// reprieve is how many calls and turns of loops a deferred call may make after the stop button.
	reprieve = 100
	// maxLateStarts is how many goroutines may start after the stop button.
	maxLateStarts = 1000
)

// Config is what a machine needs from its session.
type Config struct {
	Stdin io.Reader
	// Recovering lists the packages whose goroutines hand a callback's panic back to their caller.
	Recovering []string
	// Allocations adds the plugins' functions to those that are weighed before they are called.
	Allocations map[string]weigh.Measure
	// Report receives a failure that belongs to no running cell.
	Report func(*Failure)
	// Warn receives what does not stop the cell.
	Warn func(*Failure)
	// Rename gives the compiled types in a text the names that cells know them by.
	Rename func(text string) string
	// MemoryLimit is in bytes. Zero means three quarters of the machine's memory.
	MemoryLimit uint64
	// GoroutineLimit is how many may be alive at once. Zero means maxGoroutines.
	GoroutineLimit int
}

// Machine is the state that a session's functions share.
type Machine struct {
	config  Config
	era     atomic.Pointer[era]
	running atomic.Int32
	// interprets is set while machine code is switched off.
	interprets atomic.Bool
	trace      trace
	relay      relay
	census     census
	maps       mapLocks
	pauses     pauses
	guards     map[string]any
	// successors maps a type to the one that replaced it when it gained or lost a method.
	successors atomic.Pointer[successors]
}

// Failure is why code stopped.
type Failure struct {
	Name, Message string
	Visits        []Visit // innermost first
}

// halt ends all of a session's goroutines. Unlike a panic, it cannot be recovered from.
type halt struct{ Failure }

func (h *halt) Error() string { return h.Message }

func isHalt(value any) bool {
	_, ok := value.(*halt)
	return ok
}

// era lasts until a halt. Each call belongs to one, so a goroutine that was stuck in compiled code
// still learns of the halt when later cells have begun.
type era struct {
	halt       atomic.Pointer[halt]
	over       chan struct{}
	lateStarts atomic.Int64
}

// end ends the era, unless it is over already.
func (e *era) end(failure Failure) {
	if e.halt.CompareAndSwap(nil, &halt{failure}) {
		close(e.over)
	}
}

// NewMachine returns a machine on which nothing runs yet.
func NewMachine(config Config) *Machine {
	if config.MemoryLimit == 0 {
		config.MemoryLimit = machineMemory() / 4 * 3
	}
	m := &Machine{config: config}
	m.era.Store(&era{over: make(chan struct{})})
	m.census.living, m.census.left = map[uintptr]*era{}, map[uintptr]bool{}
	m.guards = m.newGuards()
	return m
}

// halt ends the era and unwinds the caller.
func (m *Machine) halt(name, message string) {
	e := m.ownEra()
	e.end(Failure{Name: name, Message: message})
	panic(e.halt.Load())
}

// ownEra returns the era of the calling goroutine, which is the present one unless it was left behind.
func (m *Machine) ownEra() *era {
	if m.census.behind.Load() > 0 {
		if e := m.census.eraOf(rtype.Goroutine()); e != nil {
			return e
		}
	}
	return m.era.Load()
}

// Stop ends the cell that calls it, with an error of the user's making. Other goroutines go on.
func Stop(name, message string, visits ...Visit) { panic(&halt{Failure{name, message, visits}}) }

// Close ends every goroutine that cells have started.
func (m *Machine) Close() { m.era.Load().end(interrupted) }

const stackOverflow = "StackOverflow"

var interrupted = Failure{Name: "Interrupted", Message: "the cell was stopped"}

func (f *Frame) poll() {
	if h := f.era.halt.Load(); h != nil {
		f.obey(h)
	}
}

// obey unwinds the caller, unless that is a deferred call that has some of its reprieve left.
func (f *Frame) obey(h *halt) {
	if f.reprieve == nil || *f.reprieve == 0 || h.Name == stackOverflow {
		panic(h)
	}
	*f.reprieve--
}

// Poll lets the stop button end a loop.
func Poll(f *Frame) { f.poll() }

// Run calls do on a goroutine of its own, and returns why it did not finish, or nil. The context
// given to do ends when it is halted for any reason.
func (m *Machine) Run(ctx context.Context, do func(context.Context)) *Failure {
	e := m.liveEra()
	if ctx.Err() != nil {
		return &Failure{Name: interrupted.Name, Message: interrupted.Message}
	}
	m.running.Add(1)
	defer m.running.Add(-1)

	// The era ends before the context does, so that no cell goes on with a cancelled call's error.
	// After a cell that finished, the context stays live for the goroutines that it started.
	inner, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer func() {
		if h := e.halt.Load(); h != nil {
			m.census.firstToReport(h)
			cancel()
		}
	}()
	finished := make(chan *Failure, 1)
	m.start(e, func() { do(inner) }, func(p *panicking, returned bool) {
		switch {
		case p != nil:
			finished <- m.failure(p.value)
		case returned:
			finished <- nil
		default:
			finished <- &Failure{Name: "Goexit", Message: "runtime.Goexit ended the cell; use return instead"}
		}
	})
	if failure, done := m.watch(ctx, e, finished); done {
		return failure
	}
	cancel()
	// The lines of an endless recursion are worth waiting for, until the stop button.
	patience, stop := grace, (<-chan struct{})(nil)
	if e.halt.Load().Name == stackOverflow {
		patience, stop = time.Minute, ctx.Done()
	}
	select {
	case failure := <-finished:
		if failure != nil {
			return failure
		}
	case <-stop:
	case <-time.After(patience):
	}
	failure := e.halt.Load().Failure
	return &failure
}

// liveEra returns the present era, and begins a new one if that is over.
func (m *Machine) liveEra() *era {
	m.census.Lock()
	defer m.census.Unlock()
	if m.era.Load().halt.Load() != nil {
		m.census.leaveBehind()
		m.era.Store(&era{over: make(chan struct{})})
	}
	return m.era.Load()
}

// watch waits until a cell finishes or its era ends.
func (m *Machine) watch(ctx context.Context, e *era, finished <-chan *Failure) (failure *Failure, done bool) {
	ticker := time.NewTicker(watchInterval)
	defer ticker.Stop()
	var deadlock deadlockWatch
	for {
		select {
		case failure := <-finished:
			return failure, true
		case <-e.over:
			return nil, false
		case <-ctx.Done():
			e.end(interrupted)
		case <-ticker.C:
			if deadlock.check(&m.census) {
				e.end(Failure{Name: "Deadlock", Message: m.census.deadlockMessage()})
			} else if !m.Fits(0) {
				e.end(m.outOfMemory())
			}
		}
	}
}

// start runs do on a new goroutine that no panic can escape from.
func (m *Machine) start(e *era, do func(), ended func(p *panicking, returned bool)) {
	m.census.announce()
	go func() {
		m.census.enrol(rtype.Goroutine(), e)
		var p *panicking
		returned := false
		defer func() {
			if late := wrap(recover()); late != nil { // from a deferred call, during runtime.Goexit
				p = late
			}
			ended(p, returned)
			m.census.remove(rtype.Goroutine())
		}()
		debug.SetPanicOnFault(true)
		p = attempt(do)
		returned = true
	}()
}

// spawn carries out a go statement. A panic ends that goroutine alone, and is reported.
func (m *Machine) spawn(do func()) {
	m.awaitRoom()
	m.start(m.ownEra(), do, func(p *panicking, _ bool) {
		if p == nil {
			return
		}
		h, halted := p.value.(*halt)
		switch {
		case halted && h.Name == interrupted.Name:
			m.census.noteCutShort()
		case !halted || m.running.Load() == 0 && m.census.firstToReport(h):
			m.config.Report(m.failure(p.value))
		}
	})
}

// failFromOutside fails the running cell, or reports the failure if there is none.
func (m *Machine) failFromOutside(failure *Failure) {
	if m.running.Load() > 0 {
		m.era.Load().end(*failure)
		return
	}
	m.config.Report(failure)
}

// failure describes a panic that nothing recovered from.
func (m *Machine) failure(value any) *Failure {
	visits := m.trace.take(value)
	if h, ok := value.(*halt); ok {
		failure := h.Failure
		if failure.Visits == nil {
			failure.Visits = visits
		}
		if failure.Name == "Error" {
			failure.Visits = slices.Concat(m.trace.causeOf(failure.Message), failure.Visits)
		}
		return &failure
	}
	failure := &Failure{Name: "Panic", Message: describe(value), Visits: visits}
	if cause := m.trace.causeOf(failure.Message); len(cause) > 0 && (len(visits) == 0 || visits[0] != cause[0]) {
		failure.Visits = slices.Concat(cause, visits)
	}
	return failure
}

// describe returns a panic's value as text.
func describe(value any) string {
	text := fmt.Sprintf("a value of type %T", value)
	if !nestsEndlessly(reflect.ValueOf(value), 0) {
		attempt(func() { text = fmt.Sprint(value) }) // the value's own Error method may panic
	}
	return text
}

// Start calls a function without parameters, within Run.
func (m *Machine) Start(fn *Function) {
	slot := &Slot{Machine: m}
	slot.Define(fn)
	(&Frame{function: fn, era: m.ownEra()}).call(slot, nil, nil, nil, nil)
}

// warnOnce reports something that does not stop the cell, once for each use of once.
func (m *Machine) warnOnce(once *sync.Once, site *Site, name, message string) {
	once.Do(func() {
		failure := &Failure{Name: name, Message: message}
		if site != nil {
			failure.Visits = []Visit{{site, 1}}
		}
		m.config.Report(failure)
	})
}
