package run

import (
	"reflect"
	"unsafe"
)

// bothWays returns the channel type that can send and receive; all three have one layout.
func bothWays(t reflect.Type) reflect.Type { return reflect.ChanOf(reflect.BothDir, t.Elem()) }

// MakeChan is the built-in make.
func MakeChan(t reflect.Type, dst, size Reg) Op {
	t = bothWays(t)
	return func(f *Frame) {
		n := *at[int](f, size)
		if n < 0 || n > int(maxAllocation/max(t.Elem().Size(), 1)) {
			sink = make(chan [1 << 15]byte, n) // raises Go's own error
		}
		f.function.Machine.reserve(n, t.Elem().Size())
		*at[unsafe.Pointer](f, dst) = reflect.MakeChan(t, n).UnsafePointer()
	}
}

// Close is the built-in function.
func Close(t reflect.Type, channel Reg) Op {
	v := viewOf(bothWays(t))
	return func(f *Frame) { v.at(f.reg[channel]).Close() }
}

// ChanCapacity is cap of a channel.
func ChanCapacity(t reflect.Type, dst, channel Reg) Op {
	v := viewOf(t)
	return func(f *Frame) { *at[int](f, dst) = v.at(f.reg[channel]).Cap() }
}

// Case is one case of a select. Value is what is sent, or where to put what is received.
type Case struct {
	Type           reflect.Type
	Channel, Value Reg
	Sends          bool
}

// Select is a select statement, and so also a lone send or receive. It puts the number of the case
// in chosen, -1 for the default, and in ok whether a value was received; either may be None.
func Select(cases []Case, blocking bool, chosen, ok Reg) Op {
	channels, values := make([]view, len(cases)), make([]view, len(cases))
	for i, c := range cases {
		channels[i], values[i] = viewOf(bothWays(c.Type)), viewOf(c.Type.Elem())
	}
	return func(f *Frame) {
		waits := make([]reflect.SelectCase, len(cases), len(cases)+1)
		for i, c := range cases {
			waits[i] = reflect.SelectCase{Dir: reflect.SelectRecv, Chan: channels[i].at(f.reg[c.Channel])}
			if c.Sends {
				waits[i].Dir, waits[i].Send = reflect.SelectSend, values[i].at(f.reg[c.Value])
			}
		}
		i, value, received := reflect.Select(append(waits, reflect.SelectCase{Dir: reflect.SelectDefault}))
		if i == len(cases) && blocking {
			f.function.Machine.census.wait(waits, func() {
				stop := reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(f.era.over)}
				i, value, received = reflect.Select(append(waits, stop))
			})
			if i == len(cases) {
				panic(f.era.halt.Load())
			}
			f.poll()
		}
		if i == len(cases) {
			i = -1
		} else if !cases[i].Sends {
			values[i].at(f.reg[cases[i].Value]).Set(value)
		}
		if chosen != None {
			*at[int](f, chosen) = i
		}
		if ok != None {
			*at[bool](f, ok) = received
		}
	}
}
