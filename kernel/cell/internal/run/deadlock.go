package run

import (
	"os"
	"reflect"
	"sync"
	"sync/atomic"
	"time"

	"spoor/kernel/cell/internal/rtype"
)

// census counts a session's goroutines, and those that only another of them could wake. Go's own
// detector never fires here, because the kernel's goroutines are alive. This one errs towards
// silence: a wait that compiled code might end is not counted, and the stop button remains.
type census struct {
	sync.Mutex
	living map[uintptr]*era
	// left holds the goroutines of eras that are over, and behind counts them without the lock.
	left     map[uintptr]bool
	behind   atomic.Int32
	starting int
	waiting  map[uintptr]bool
	wakings  uint64
	// lent holds the channels that compiled code has seen. Addresses do not keep them alive.
	lent map[uintptr]bool
	// unsureUntil is the time until which compiled code may run a cell's function unasked.
	unsureUntil time.Time
	reported    *halt
	// cutShort is set once the stop button has ended goroutines that a cell started.
	cutShort bool
}

// maxLent bounds the record of channels; past it, no deadlock is reported.
const maxLent = 1 << 14

func (c *census) announce() {
	c.Lock()
	defer c.Unlock()
	c.starting++
}

// alive counts the goroutines, but for those that a halt has left to unwind.
func (c *census) alive() int {
	c.Lock()
	defer c.Unlock()
	return c.starting + len(c.living) - len(c.left)
}

func (c *census) enrol(goroutine uintptr, e *era) {
	c.Lock()
	defer c.Unlock()
	c.starting--
	c.living[goroutine] = e
	if e.halt.Load() != nil {
		c.left[goroutine] = true
		c.behind.Store(int32(len(c.left)))
	}
}

func (c *census) remove(goroutine uintptr) {
	c.Lock()
	defer c.Unlock()
	delete(c.living, goroutine)
	delete(c.left, goroutine)
	c.behind.Store(int32(len(c.left)))
	c.wakings++
}

// leaveBehind notes that every living goroutine's era is over. The caller holds the lock.
func (c *census) leaveBehind() {
	for goroutine := range c.living {
		c.left[goroutine] = true
	}
	c.behind.Store(int32(len(c.left)))
}

func (c *census) eraOf(goroutine uintptr) *era {
	c.Lock()
	defer c.Unlock()
	return c.living[goroutine]
}

func (c *census) firstToReport(h *halt) bool {
	c.Lock()
	defer c.Unlock()
	first := c.reported != h
	c.reported = h
	return first
}

// giveUpFor notes that for some time code outside the census may wake any goroutine.
func (c *census) giveUpFor(d time.Duration) {
	c.Lock()
	defer c.Unlock()
	if until := time.Now().Add(d); until.After(c.unsureUntil) {
		c.unsureUntil = until
	}
}

const ever = 100 * 365 * 24 * time.Hour

// lend notes the channels among values that pass to or from compiled code.
func (m *Machine) lend(values []reflect.Value) {
	for _, v := range values {
		if v.Kind() != reflect.Chan {
			continue
		}
		c := &m.census
		c.Lock()
		if c.lent == nil {
			c.lent = map[uintptr]bool{}
		}
		if !isExternal(v.Type()) && !v.IsNil() && len(c.lent) < maxLent {
			c.lent[v.Pointer()] = true
		}
		c.Unlock()
	}
}

// isExternal reports whether channels of this type are commonly fed by the runtime.
func isExternal(channel reflect.Type) bool {
	return channel.Elem() == reflect.TypeFor[time.Time]() || channel.Elem() == reflect.TypeFor[os.Signal]()
}

// wait calls block, which waits on the given channels or on a value from package sync.
func (c *census) wait(cases []reflect.SelectCase, block func()) {
	defer c.beginWait(cases)()
	block()
}

// beginWait counts the caller as waiting until it calls end, which it may do more than once.
func (c *census) beginWait(cases []reflect.SelectCase) (end func()) {
	goroutine := rtype.Goroutine()
	c.Lock()
	defer c.Unlock()
	counted := c.living[goroutine] != nil
	for _, one := range cases {
		counted = counted && !isExternal(one.Chan.Type()) && !c.lent[one.Chan.Pointer()]
	}
	if !counted {
		return func() {}
	}
	if c.waiting == nil {
		c.waiting = map[uintptr]bool{}
	}
	c.waiting[goroutine] = true
	return func() {
		c.Lock()
		defer c.Unlock()
		delete(c.waiting, goroutine)
		c.wakings++
	}
}

func (c *census) noteCutShort() {
	c.Lock()
	defer c.Unlock()
	c.cutShort = true
}

func (c *census) deadlockMessage() string {
	c.Lock()
	defer c.Unlock()
	message := "every goroutine is waiting for another, so none can go on"
	if c.cutShort {
		message += ". The stop button ended goroutines earlier; if they used this WaitGroup, lock or channel, declare it again"
	}
	return message
}

// deadlockWatch reports a deadlock when all goroutines have waited through several checks.
type deadlockWatch struct {
	wakings uint64
	checks  int
}

func (w *deadlockWatch) check(c *census) bool {
	c.Lock()
	defer c.Unlock()
	stuck := time.Now().After(c.unsureUntil) && len(c.lent) < maxLent && c.starting == 0 && c.wakings == w.wakings
	// One that a halt left in compiled code counts too: its deferred calls are still to come.
	for goroutine := range c.living {
		stuck = stuck && c.waiting[goroutine]
	}
	w.wakings = c.wakings
	if w.checks++; !stuck {
		w.checks = 0
	}
	return w.checks >= 8
}
