package run

import (
	"reflect"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"
)

// mapLocks keeps goroutines from using a map at the same moment, for which Go ends the process.
// Maps share a few locks, by their address. A lock that is held has the map's address, with the
// bits below.
type mapLocks [64]atomic.Uintptr

const locked, written = 1, 2

// mapAccess is an operation on the map in one register.
type mapAccess struct {
	view
	m      Reg
	mode   uintptr
	warned sync.Once
}

func reading(t reflect.Type, m Reg) *mapAccess {
	return &mapAccess{view: viewOf(t), m: m, mode: locked}
}

func writing(t reflect.Type, m Reg) *mapAccess {
	return &mapAccess{view: viewOf(t), m: m, mode: locked | written}
}

// lock returns the map's lock, to be released by storing 0. Code that synchronises as it should
// never overlaps with a write to the same map, so an overlap is a race, and is reported.
func (a *mapAccess) lock(f *Frame, address uintptr) *atomic.Uintptr {
	machine := f.function.Machine
	lock := &machine.maps[address/16%uintptr(len(machine.maps))]
	for !lock.CompareAndSwap(0, address|a.mode) {
		if user := lock.Load(); address != 0 && user&^(locked|written) == address && (user|a.mode)&written != 0 {
			machine.warnOnce(&a.warned, f.site, "DataRace", "two goroutines used this map at once, and one wrote to it. "+
				"Compiled Go would have crashed, and updates may be lost: guard the map with a sync.Mutex")
		}
		runtime.Gosched()
	}
	if a.mode&written != 0 && machine.pauses.holdCaller() {
		for lock.Store(0); machine.pauses.holdCaller(); f.poll() {
			time.Sleep(50 * time.Microsecond)
		}
		return a.lock(f, address)
	}
	return lock
}

// plainMap reads and writes, without reflect, any map whose keys hash as a K does and whose values
// have the layout of a V.
type plainMap[K comparable, V any] struct{}

func (plainMap[K, V]) lookup(a *mapAccess, dst, ok, key Reg) Op {
	return func(f *Frame) {
		m, k := *at[map[K]V](f, a.m), *at[K](f, key)
		lock := a.lock(f, *(*uintptr)(unsafe.Pointer(&m)))
		value, found := m[k]
		lock.Store(0)
		if *at[V](f, dst) = value; ok != None {
			*at[bool](f, ok) = found
		}
	}
}

func (plainMap[K, V]) update(a *mapAccess, key, value Reg) Op {
	return func(f *Frame) {
		m := *at[map[K]V](f, a.m)
		defer a.lock(f, *(*uintptr)(unsafe.Pointer(&m))).Store(0)
		m[*at[K](f, key)] = *at[V](f, value)
	}
}

type mapOps interface {
	lookup(a *mapAccess, dst, ok, key Reg) Op
	update(a *mapAccess, key, value Reg) Op
}

// plainOps returns the short way for the maps that count and sum, and nil for any other.
func plainOps(t reflect.Type) mapOps {
	switch key := t.Key().Kind(); {
	case !isWord(t.Elem()) || t.Elem().Align() != 8:
	case key == reflect.Int || key == reflect.Int64:
		return plainMap[int, uint64]{}
	case key == reflect.String:
		return plainMap[string, uint64]{}
	}
	return nil
}

// DirectMap returns the functions with which direct callouts read and write a map from integers to
// numbers of 64 bits, or nil for any other type.
func (fn *Function) DirectMap(t reflect.Type, site *Site) (lookup, update any) {
	if _, plain := plainOps(t).(plainMap[int, uint64]); !plain {
		return nil, nil
	}
	// The frame's era never ends, so the stop button waits for a pause to lapse.
	f, read, write := &Frame{function: fn, site: site, era: new(era)}, reading(t, None), writing(t, None)
	return func(m map[int]uint64, key int) (value uint64, found bool) {
			lock := read.lock(f, *(*uintptr)(unsafe.Pointer(&m)))
			value, found = m[key]
			lock.Store(0)
			return value, found
		}, func(m map[int]uint64, key int, value uint64) {
			defer write.lock(f, *(*uintptr)(unsafe.Pointer(&m))).Store(0)
			m[key] = value
		}
}

func (a *mapAccess) op(use func(f *Frame, m reflect.Value)) Op {
	return func(f *Frame) {
		defer a.lock(f, *at[uintptr](f, a.m)).Store(0)
		use(f, a.at(f.reg[a.m]))
	}
}

// MakeMap is the built-in make; hint may be None.
func MakeMap(t reflect.Type, dst, hint Reg) Op {
	return func(f *Frame) {
		n := 0
		if hint != None {
			n = min(max(*at[int](f, hint), 0), 1<<20)
		}
		*at[unsafe.Pointer](f, dst) = reflect.MakeMapWithSize(t, n).UnsafePointer()
	}
}

// Lookup reads a map; ok may be None.
func Lookup(t reflect.Type, dst, ok, m, key Reg) Op {
	if plain := plainOps(t); plain != nil {
		return plain.lookup(reading(t, m), dst, ok, key)
	}
	keys, values := viewOf(t.Key()), viewOf(t.Elem())
	return reading(t, m).op(func(f *Frame, m reflect.Value) {
		found := m.MapIndex(keys.at(f.reg[key]))
		if found.IsValid() {
			values.at(f.reg[dst]).Set(found)
		} else {
			values.at(f.reg[dst]).SetZero()
		}
		if ok != None {
			*at[bool](f, ok) = found.IsValid()
		}
	})
}

// Update writes to a map.
func Update(t reflect.Type, m, key, value Reg) Op {
	if plain := plainOps(t); plain != nil {
		return plain.update(writing(t, m), key, value)
	}
	keys, values := viewOf(t.Key()), viewOf(t.Elem())
	return writing(t, m).op(func(f *Frame, m reflect.Value) { m.SetMapIndex(keys.at(f.reg[key]), values.at(f.reg[value])) })
}

// Delete is the built-in function.
func Delete(t reflect.Type, m, key Reg) Op {
	keys := viewOf(t.Key())
	return writing(t, m).op(func(f *Frame, m reflect.Value) { m.SetMapIndex(keys.at(f.reg[key]), reflect.Value{}) })
}

// ClearMap is the built-in clear.
func ClearMap(t reflect.Type, m Reg) Op {
	return writing(t, m).op(func(_ *Frame, m reflect.Value) { m.Clear() })
}

// Count is len of a map or a channel.
func Count(t reflect.Type, dst, src Reg) Op {
	v := viewOf(t)
	return func(f *Frame) { *at[int](f, dst) = v.at(f.reg[src]).Len() }
}

// mapIterator is the state of a range over a map.
type mapIterator struct {
	reflect.MapIter
	address uintptr
}

// RangeMap begins a range over a map.
func RangeMap(t reflect.Type, iterator, m Reg) Op {
	v := viewOf(t)
	return func(f *Frame) {
		it := &mapIterator{address: *at[uintptr](f, m)}
		it.Reset(v.read(f.reg[m]))
		*at[*mapIterator](f, iterator) = it
	}
}

// NextEntry takes one step of a range over a map.
func NextEntry(t reflect.Type, iterator, ok, key, value Reg) Op {
	keys, values, access := viewOf(t.Key()), viewOf(t.Elem()), reading(t, None)
	return func(f *Frame) {
		it := *at[*mapIterator](f, iterator)
		defer access.lock(f, it.address).Store(0)
		more := it.Next()
		if *at[bool](f, ok) = more; more {
			keys.at(f.reg[key]).SetIterKey(&it.MapIter)
			values.at(f.reg[value]).SetIterValue(&it.MapIter)
		}
	}
}
