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
const DirectWords, DirectResults = 6, 2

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

// current returns the form of a definition that is to run now.
func (d *definition) current() *Function {
	n := d.function.Native
	if n == nil || n.Machine.interprets.Load() || n.Assemble() != nil {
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
	f.withRoom(room, stack{}, 0, n.Entry)
}

const smallRoom = 48

// withRoom goes on at an address, on a copy of the old stack that has at least so many words.
func (f *Frame) withRoom(room int, old stack, frame int, address uintptr) {
	switch {
	case room <= smallRoom:
		withArrays[[smallRoom]uint64, [smallRoom]unsafe.Pointer](f, old, frame, address)
	case room <= 192:
		withArrays[[192]uint64, [192]unsafe.Pointer](f, old, frame, address)
	case room <= 1024:
		withArrays[[1024]uint64, [1024]unsafe.Pointer](f, old, frame, address)
	default:
		withArrays[[maxRoom]uint64, [maxRoom]unsafe.Pointer](f, old, frame, address)
	}
}

//go:noinline
func withArrays[Scalars, Pointers any](f *Frame, old stack, frame int, address uintptr) {
	var scalars Scalars
	var pointers Pointers
	room := unsafe.Sizeof(scalars) / 8
	s := stack{unsafe.Slice((*uint64)(unsafe.Pointer(&scalars)), room), unsafe.Slice((*unsafe.Pointer)(unsafe.Pointer(&pointers)), room)}
	if n := f.function.owner; old.scalars == nil {
		s.scalars[0], s.pointers[0], s.pointers[1] = uint64(n.Leave), unsafe.Pointer(n), unsafe.Pointer(unsafe.SliceData(f.captures))
		s.put(2, n.In, f)
	} else {
		copy(s.scalars, old.scalars)
		copy(s.pointers, old.pointers)
	}
	f.drive(&s, frame, address)
}

// drive runs machine code and its callouts until the first frame returns.
func (f *Frame) drive(s *stack, frame int, address uintptr) {
	var callout *Callout
	ended := false
	defer func() {
		if !ended {
			f.unwindNative(s, frame, callout, wrap(recover()))
		}
	}()
	for {
		room, turns := len(s.scalars)-frame, fuel
		if f.pass != nil { // only a call through Go hands a panic on
			room = 0
		}
		if f.era.halt.Load() != nil { // so that every poll is made
			turns = 1
		}
		var exit, moved int
		callout = nil
		exit, address, moved = native.Enter(address, &s.scalars[frame], &s.pointers[frame], room, turns)
		if frame += moved; exit == native.Returned {
			s.get(1, f.function.owner.Out, f)
			ended = true
			return
		}
		n := s.native(frame)
		callout = &n.Callouts[exit]
		next := frame + n.Size
		if callout.Calls && room > 0 && len(s.scalars) < maxRoom && s.native(next) != nil && next+s.native(next).Need > len(s.scalars) {
			f.function.owner.roomy.Store(true)
			ended = true
			f.withRoom(len(s.scalars)+1, *s, frame, n.Calls[exit].Retry)
			return
		}
		f.callOut(s, frame, n, callout)
	}
}

// callOut carries out an exit. It is never inlined, because the runtime can stop a goroutine at the
// beginning of a function.
//
//go:noinline
func (f *Frame) callOut(s *stack, frame int, n *Native, c *Callout) {
	first := frame + n.Size + 1
	if c.Direct != nil {
		words := (*struct {
			i [DirectWords]uint64
			x [DirectWords]float64
		})(unsafe.Pointer(&s.scalars[first]))
		i, x := &words.i, &words.x
		i[0], i[1], x[0], x[1] = (*(*direct)(unsafe.Pointer(&c.Direct)))(i[0], i[1], i[2], i[3], i[4], i[5], x[0], x[1], x[2], x[3], x[4], x[5])
		f.poll()
		return
	}
	registers := f
	if frame > 0 {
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
func (f *Frame) unwindNative(s *stack, last int, callout *Callout, p *panicking) {
	if p == nil { // runtime.Goexit
		return
	}
	if callout == nil {
		f.site = f.function.Site
		panic(p)
	}
	var callers []*Site
	for frame := 0; frame < last; {
		n := s.native(frame)
		frame += n.Size
		for exit, point := range n.Calls {
			if point.Back == uintptr(s.scalars[frame]) {
				callers = append(callers, n.Callouts[exit].Site)
			}
		}
	}
	p.travelled = p.travelled || callout.Direct != nil
	for f.site = callout.Site; len(callers) > 0; callers = callers[:len(callers)-1] {
		f.note(p)
		f.site = callers[len(callers)-1]
	}
	panic(p)
}
