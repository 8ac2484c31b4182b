package run

import (
	"fmt"
	"log"
	"os"
	"reflect"
	"strings"
	"sync"
	"time"
	"unsafe"

	"spoor/kernel/cell/internal/rtype"
)

// newGuards returns stand-ins for the library functions that would end the process, or that must
// hear of the stop button, by their full names.
func (m *Machine) newGuards() map[string]any {
	exit := func(code int) {
		m.halt("Exit", fmt.Sprintf("os.Exit(%d) was called; the kernel lives on, and return ends a cell quietly", code))
	}
	fatal := func(logger *log.Logger, text string) {
		logger.Print(text)
		m.halt("Exit", "log.Fatal: "+strings.TrimSuffix(text, "\n"))
	}
	// Go ends the process when a lock that is not held is released.
	release := func(try func() bool, undo, unlock func()) {
		if try() {
			undo()
			m.halt("Fatal", "sync: unlock of unlocked mutex")
		}
		unlock()
	}
	acquire := func(try func() bool, lock, unlock func()) {
		if !try() {
			m.await(lock, unlock)
		}
	}
	guards := map[string]any{
		"os.Exit":               exit,
		"runtime.Breakpoint":    func() { m.halt("Fatal", "runtime.Breakpoint was called, and no debugger is attached") },
		"log.Fatal":             func(v ...any) { fatal(log.Default(), fmt.Sprint(v...)) },
		"log.Fatalf":            func(format string, v ...any) { fatal(log.Default(), fmt.Sprintf(format, v...)) },
		"log.Fatalln":           func(v ...any) { fatal(log.Default(), fmt.Sprintln(v...)) },
		"(*log.Logger).Fatal":   func(l *log.Logger, v ...any) { fatal(l, fmt.Sprint(v...)) },
		"(*log.Logger).Fatalf":  func(l *log.Logger, format string, v ...any) { fatal(l, fmt.Sprintf(format, v...)) },
		"(*log.Logger).Fatalln": func(l *log.Logger, v ...any) { fatal(l, fmt.Sprintln(v...)) },

		"time.Sleep":              m.sleep,
		"(*sync.Mutex).Lock":      func(l *sync.Mutex) { acquire(l.TryLock, l.Lock, l.Unlock) },
		"(*sync.Mutex).Unlock":    func(l *sync.Mutex) { release(l.TryLock, l.Unlock, l.Unlock) },
		"(*sync.RWMutex).Lock":    func(l *sync.RWMutex) { acquire(l.TryLock, l.Lock, l.Unlock) },
		"(*sync.RWMutex).RLock":   func(l *sync.RWMutex) { acquire(l.TryRLock, l.RLock, l.RUnlock) },
		"(*sync.RWMutex).Unlock":  func(l *sync.RWMutex) { release(l.TryRLock, l.RUnlock, l.Unlock) },
		"(*sync.RWMutex).RUnlock": func(l *sync.RWMutex) { release(l.TryLock, l.Unlock, l.RUnlock) },
		"(*sync.WaitGroup).Wait":  func(wg *sync.WaitGroup) { m.await(wg.Wait, func() {}) },
		"(*sync.WaitGroup).Go": func(wg *sync.WaitGroup, do func()) {
			wg.Add(1)
			m.spawn(func() {
				defer wg.Done()
				do()
			})
		},
		"(*sync.Once).Do": func(once *sync.Once, do func()) {
			woken := m.census.beginWait(nil)
			defer woken()
			once.Do(func() {
				woken()
				do()
			})
		},
		"(*sync.Cond).Wait": func(c *sync.Cond) {
			if l, ok := c.L.(*sync.Mutex); ok {
				release(l.TryLock, l.Unlock, func() {})
			}
			woken, e := make(chan struct{}), m.ownEra()
			defer close(woken)
			go func() {
				select {
				case <-woken:
				case <-e.over:
					time.Sleep(grace / 10) // the caller may not be waiting yet
					c.Broadcast()
				}
			}()
			m.census.wait(nil, c.Wait)
		},
	}
	if stdin := m.config.Stdin; stdin != nil {
		guards["fmt.Scan"] = func(a ...any) (int, error) { return fmt.Fscan(stdin, a...) }
		guards["fmt.Scanln"] = func(a ...any) (int, error) { return fmt.Fscanln(stdin, a...) }
		guards["fmt.Scanf"] = func(format string, a ...any) (int, error) { return fmt.Fscanf(stdin, format, a...) }
	}
	// The kernel reads these files; a cell that closed one would silence all later cells.
	guards["(*os.File).Close"] = func(file *os.File) error {
		if file == os.Stdout || file == os.Stderr {
			return nil
		}
		return file.Close()
	}
	return guards
}

// await calls block, which only another goroutine can end, and unwinds the caller if a halt comes
// first. Then undo is called when block returns at last.
func (m *Machine) await(block, undo func()) {
	defer m.census.beginWait(nil)()
	e, ended, abandoned := m.ownEra(), make(chan *panicking), make(chan struct{})
	go func() {
		p := attempt(block)
		select {
		case ended <- p:
		case <-abandoned:
			undo()
		}
	}()
	var p *panicking
	select {
	case p = <-ended:
	case <-e.over:
		// The holder of a lock is unwinding too, and the caller may be a deferred call that needs it.
		select {
		case p = <-ended:
		case <-time.After(grace / 2):
			close(abandoned)
			panic(e.halt.Load())
		}
	}
	if p != nil {
		panic(p.value)
	}
}

func (m *Machine) sleep(d time.Duration) {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-m.ownEra().over:
	}
}

// callsBackLater gives, for the functions after which compiled code may run a cell's function, the
// argument that says after how long, or -1 if that may be at any time.
var callsBackLater = map[string]int{"time.AfterFunc": 0, "(*time.Timer).Reset": 1, "context.AfterFunc": -1, "(*os/exec.Cmd).Start": -1}

// Guard returns what cells call in place of the compiled function that has this full name.
func (m *Machine) Guard(name string, function reflect.Value) reflect.Value {
	if guard, ok := m.guards[name]; ok {
		function = reflect.ValueOf(guard)
	}
	if prints(name, function.Type()) {
		return m.guardPrinting(function)
	}
	if walksValues(name) {
		return m.guardWalking(function)
	}
	before := m.precaution(name)
	if before == nil {
		return function
	}
	return reflect.MakeFunc(function.Type(), func(arguments []reflect.Value) []reflect.Value {
		before(arguments)
		return forward(function, arguments)
	})
}

// forward calls a function with the arguments that reflect.MakeFunc gave its stand-in.
func forward(function reflect.Value, arguments []reflect.Value) []reflect.Value {
	if function.Type().IsVariadic() {
		return function.CallSlice(arguments)
	}
	return function.Call(arguments)
}

// precaution returns what must be done before a function is called, or nil.
func (m *Machine) precaution(name string) func(arguments []reflect.Value) {
	if delay, ok := callsBackLater[name]; ok {
		return func(arguments []reflect.Value) {
			if delay < 0 {
				m.census.giveUpFor(ever)
			} else {
				m.census.giveUpFor(time.Duration(arguments[delay].Int()))
			}
		}
	}
	size := m.config.Allocations[name]
	if size == nil {
		size = allocations[name]
	}
	if size == nil {
		return nil
	}
	return func(arguments []reflect.Value) {
		if bytes := size(arguments); bytes >= largeAllocation && (bytes >= 1<<62 || !m.Fits(uint64(bytes))) {
			m.refuseMemory(bytes)
		}
	}
}

// guardedMethods returns the stand-ins for methods of this name, by their receiver's type word.
func (m *Machine) guardedMethods(name string) map[unsafe.Pointer]unsafe.Pointer {
	methods := map[unsafe.Pointer]unsafe.Pointer{}
	for fullName, guard := range m.guards {
		if strings.HasSuffix(fullName, ")."+name) {
			methods[rtype.Word(reflect.TypeOf(guard).In(0))] = rtype.Unpack(guard).Data
		}
	}
	return methods
}
