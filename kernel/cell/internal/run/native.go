package run

import (
	"reflect"
	"sync"
	"sync/atomic"
	"unsafe"

	"spoor/kernel/cell/internal/native"
)

// Native is the second form of a lowered function, which runs as machine code.
type Native struct {
	native.Code // first, so that machine code can take one for the other
	// Function has the registers of the parameters, the results and the callouts. It has no Body.
	Function
	// Program's first parameter points to the captured values. If the function Defers, its last is Resume.
	Program *native.Program
	// In and Out are the words of the other parameters, and of the results.
	In, Out []Word
	// Callouts holds the program's exits, by their numbers.
	Callouts []Callout
	// Source keeps alive the constants and the variables whose addresses are in the code.
	Source *Function

	assembled sync.Once
	refusal   error
	roomy     atomic.Bool // it has outgrown the smallest stack
}

// Callout is what Go does for machine code: it sets registers, runs operations and reads registers.
type Callout struct {
	Site    *Site
	In, Out []Word
	Steps   []Instruction
	// Direct, if not nil, is a compiled function value that is called instead. See DirectWords.
	Direct unsafe.Pointer
	// Compiled marks a direct call that the cell makes itself. Like any other, it polls when it returns.
	Compiled bool
	// Calls marks an exit that stands in for a call of other machine code.
	Calls bool
}

// Word is a part of a register that machine code holds in one variable.
type Word struct {
	Reg    Reg
	Offset uintptr
	Kind   native.Kind
	// Bulk, if not nil, says that the variable points to a copy of the whole register, which never changes.
	Bulk *Bulk
}

// Bulk copies a value that has too many words for machine code.
type Bulk struct {
	assign copier
	clone  func(unsafe.Pointer) unsafe.Pointer
}

// NewBulk returns the Bulk of a type.
func NewBulk(t reflect.Type) *Bulk { return &Bulk{copierOf(t), clonerOf(t)} }

// The offsets by which machine code finds a callee.
const (
	DefinitionOfSlot  = int64(unsafe.Offsetof(Slot{}.definition))
	CodeOfDefinition  = int64(unsafe.Offsetof(definition{}.code))
	SlotOfClosure     = int64(unsafe.Offsetof(closure{}.slot))
	CapturesOfClosure = int64(unsafe.Offsetof(closure{}.captures))
)

// DirectWords is how many integers, and how many floats, a direct callout passes: first all the
// integers, then all the floats. Go gives arguments their registers in order, whatever their types,
// so one function type serves for every function that needs no more, and that returns at most
// DirectResults of each and no pointer.
const (
	DirectWords   = 6
	DirectResults = 2
)

type direct func(a, b, c, d, e, f uint64, u, v, w, x, y, z float64) (uint64, uint64, float64, float64)

// fuel is how many turns of loops and calls machine code makes before Go gets a turn. The runtime
// cannot interrupt it, so this also bounds how long the collector waits.
const fuel = 2048

// maxRoom is the words of the largest stack. Go keeps larger arrays on the heap.
const maxRoom = 8000

// SetNative switches machine code on or off, for the calls that begin from now on.
func (m *Machine) SetNative(on bool) { m.interprets.Store(!on) }

// Assemble makes the machine code, once, and returns why there is none.
func (n *Native) Assemble() error {
	n.assembled.Do(func() {
		if n.refusal = n.Program.Assemble(&n.Code); n.Need > maxRoom {
			n.refusal = native.ErrTooLong
		}
		n.Program, n.owner = nil, n
	})
	return n.refusal
}

// deep is the depth of the stack from which yaegi takes the functions that it needs less stack for.
const deep = 8 << 20

// current returns the form of a definition that is to run now, at this depth of the stack.
func (d *definition) current(depth uintptr) *Function {
	n := d.function.Native
	if n == nil || n.Machine.interprets.Load() || n.Assemble() != nil || depth > deep && (n.Defers || n.Need > smallRoom) {
		return d.function
	}
	// Deferred calls need a Frame of their own, which only a call through Go makes.
	if d.code.Load() == nil && !n.Defers {
		d.code.Store(&n.Code)
	}
	return &n.Function
}

// stack holds the frames of machine code. Its arrays are variables on the goroutine's stack, where
// the collector finds the pointers without being told of each write.
type stack struct {
	scalars  []uint64
	pointers []unsafe.Pointer
	// frame is where the innermost frame begins, and callout the exit that it has taken, if any.
	frame   int
	callout *Callout
}

func (s *stack) native(frame int) *Native { return (*Native)(s.pointers[frame]) }

// put copies registers to the words from first on.
func (s *stack) put(first int, words []Word, f *Frame) {
	for i := range words {
		w := &words[i]
		switch p := unsafe.Add(f.reg[w.Reg], w.Offset); w.Kind {
		case native.Word, native.Float64:
			s.scalars[first+i] = *(*uint64)(p)
		case native.Pointer:
			if w.Bulk != nil {
				s.pointers[first+i] = w.Bulk.clone(p)
			} else {
				s.pointers[first+i] = *(*unsafe.Pointer)(p)
			}
		case native.Int8, native.Uint8:
			s.scalars[first+i] = uint64(*(*uint8)(p))
		case native.Int16, native.Uint16:
			s.scalars[first+i] = uint64(*(*uint16)(p))
		default:
			s.scalars[first+i] = uint64(*(*uint32)(p))
		}
	}
}

// get is the inverse of put.
func (s *stack) get(first int, words []Word, f *Frame) {
	for i := range words {
		w := &words[i]
		switch p := unsafe.Add(f.reg[w.Reg], w.Offset); w.Kind {
		case native.Word, native.Float64:
			*(*uint64)(p) = s.scalars[first+i]
		case native.Pointer:
			if w.Bulk != nil {
				w.Bulk.assign(p, s.pointers[first+i])
			} else {
				*(*unsafe.Pointer)(p) = s.pointers[first+i]
			}
		case native.Int8, native.Uint8:
			*(*uint8)(p) = uint8(s.scalars[first+i])
		case native.Int16, native.Uint16:
			*(*uint16)(p) = uint16(s.scalars[first+i])
		default:
			*(*uint32)(p) = uint32(s.scalars[first+i])
		}
	}
}

// runNative is the body of a frame whose function is machine code.
func (f *Frame) runNative() {
	n := f.function.owner
	room := n.Need
	if n.roomy.Load() {
		room = max(room, smallRoom+1)
	}
	f.withRoom(room, nil, n.Entry)
}

const smallRoom = 48

// withRoom goes on at an address, on a stack of at least so many words, which is new or a copy of the old.
func (f *Frame) withRoom(room int, old *stack, address uintptr) {
	switch {
	case room <= smallRoom:
		withArrays[[smallRoom]uint64, [smallRoom]unsafe.Pointer](f, old, address)
	case room <= 192:
		withArrays[[192]uint64, [192]unsafe.Pointer](f, old, address)
	case room <= 1024:
		withArrays[[1024]uint64, [1024]unsafe.Pointer](f, old, address)
	default:
		withArrays[[maxRoom]uint64, [maxRoom]unsafe.Pointer](f, old, address)
	}
}

//go:noinline
func withArrays[Scalars, Pointers any](f *Frame, old *stack, address uintptr) {
	var scalars Scalars
	var pointers Pointers
	room := unsafe.Sizeof(scalars) / 8
	s := stack{scalars: unsafe.Slice((*uint64)(unsafe.Pointer(&scalars)), room), pointers: unsafe.Slice((*unsafe.Pointer)(unsafe.Pointer(&pointers)), room)}
	if n := f.function.owner; old == nil {
		s.scalars[0], s.pointers[0], s.pointers[1] = uint64(n.Leave), unsafe.Pointer(n), unsafe.Pointer(unsafe.SliceData(f.captures))
		s.put(2, n.In, f)
	} else {
		s.frame = old.frame
		copy(s.scalars, old.scalars)
		copy(s.pointers, old.pointers)
	}
	f.drive(&s, address)
}

// drive runs machine code and its callouts until the first frame returns.
func (f *Frame) drive(s *stack, address uintptr) {
	ended := false
	defer func() {
		if !ended {
			f.unwindNative(s, wrap(recover()))
		}
	}()
	for {
		exit := f.advance(s, &address)
		if exit == native.Returned {
			s.get(1, f.function.owner.Out, f)
			ended = true
			return
		}
		n := s.native(s.frame)
		if next := s.frame + n.Size; s.callout.Calls && f.pass == nil && len(s.scalars) < maxRoom &&
			s.native(next) != nil && next+s.native(next).Need > len(s.scalars) {
			f.function.owner.roomy.Store(true)
			ended = true
			f.withRoom(len(s.scalars)+1, s, n.Calls[exit].Retry)
			return
		}
		if s.callout.Direct == nil {
			f.callOut(s, n)
		}
	}
}

// advance runs machine code up to an exit that is not direct, or through some that are. It is never
// inlined, because the runtime can stop a goroutine at the beginning of a function.
//
//go:noinline
func (f *Frame) advance(s *stack, address *uintptr) (exit int) {
	room, turns := len(s.scalars), fuel
	if f.pass != nil { // only a call through Go hands a panic on
		room = 0
	}
	for range 16 {
		if f.era.halt.Load() != nil { // so that every poll is made
			turns = 1
		}
		s.callout = nil
		exit, *address, s.frame = native.Enter(*address, unsafe.SliceData(s.scalars), unsafe.SliceData(s.pointers), s.frame, room, turns)
		if exit == native.Returned {
			break
		}
		n := s.native(s.frame)
		c := &n.Callouts[exit]
		if s.callout = c; c.Direct == nil {
			break
		}
		words := (*struct {
			i [DirectWords]uint64
			x [DirectWords]float64
		})(unsafe.Pointer(&s.scalars[s.frame+n.Size+1]))
		i, x := &words.i, &words.x
		i[0], i[1], x[0], x[1] = (*(*direct)(unsafe.Pointer(&c.Direct)))(i[0], i[1], i[2], i[3], i[4], i[5], x[0], x[1], x[2], x[3], x[4], x[5])
		if c.Compiled {
			f.poll()
		}
	}
	return exit
}

// callOut carries out an exit that is not direct.
func (f *Frame) callOut(s *stack, n *Native) {
	c, first := s.callout, s.frame+n.Size+1
	registers := f
	if s.frame > 0 {
		registers = f.helper(n)
	}
	if c.Calls { // its first word is for the callee's captured values
		s.get(first+1, c.In, registers)
	} else {
		s.get(first, c.In, registers)
	}
	registers.site = c.Site
	for i := range c.Steps {
		c.Steps[i].Op(registers)
	}
	s.put(first, c.Out, registers)
}

// helper returns registers for the callouts of a function that machine code has called. All its calls
// on this stack share them, since only one at a time is in a callout.
func (f *Frame) helper(n *Native) *Frame {
	for _, h := range f.helpers {
		if h.function == &n.Function {
			h.era, h.reprieve = f.era, f.reprieve
			return h
		}
	}
	f.helpers = append(f.helpers, n.acquire())
	return f.helper(n)
}

// unwindNative notes the lines of a panic in all frames but the first, and raises it again. There is
// no callout after a memory fault, which a data race can cause; then the frames are not known.
func (f *Frame) unwindNative(s *stack, p *panicking) {
	if p == nil { // runtime.Goexit
		return
	}
	callout := s.callout
	if callout == nil {
		f.site = f.function.Site
		panic(p)
	}
	var callers []*Site
	for frame := 0; frame < s.frame; {
		n := s.native(frame)
		frame += n.Size
		for exit, point := range n.Calls {
			if point.Back == uintptr(s.scalars[frame]) {
				callers = append(callers, n.Callouts[exit].Site)
			}
		}
	}
	p.travelled = p.travelled || callout.Compiled
	for f.site = callout.Site; len(callers) > 0; callers = callers[:len(callers)-1] {
		f.note(p)
		f.site = callers[len(callers)-1]
	}
	panic(p)
}
