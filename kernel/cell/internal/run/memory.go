package run

import (
	"reflect"
	"unsafe"

	"spoor/kernel/cell/internal/rtype"
)

// view shows memory to package reflect as a value of one type.
type view struct {
	typ     reflect.Type
	pointer unsafe.Pointer // the type word of *typ
}

func viewOf(t reflect.Type) view { return view{t, rtype.Word(reflect.PointerTo(t))} }

// at returns the variable at p.
func (v view) at(p unsafe.Pointer) reflect.Value {
	return reflect.ValueOf(rtype.Pack(v.pointer, p)).Elem()
}

// read returns a copy of the value at p.
func (v view) read(p unsafe.Pointer) reflect.Value {
	value := reflect.New(v.typ).Elem()
	value.Set(v.at(p))
	return value
}

// sliceHeader is the layout of a slice.
type sliceHeader struct {
	data     unsafe.Pointer
	len, cap int
}

// copier copies one value of some type.
type copier func(dst, src unsafe.Pointer)

func copyAs[T any](dst, src unsafe.Pointer) { *(*T)(dst) = *(*T)(src) }

func copierOf(t reflect.Type) copier {
	size := t.Size()
	switch {
	case !rtype.HasPointers(t) && size == 8:
		return copyAs[[8]byte]
	case !rtype.HasPointers(t) && size == 1:
		return copyAs[byte]
	case !rtype.HasPointers(t):
		return func(dst, src unsafe.Pointer) {
			copy(unsafe.Slice((*byte)(dst), size), unsafe.Slice((*byte)(src), size))
		}
	case size == 8:
		return copyAs[unsafe.Pointer]
	case t.Kind() == reflect.String:
		return copyAs[string]
	case t.Kind() == reflect.Slice:
		return copyAs[sliceHeader]
	case t.Kind() == reflect.Interface:
		return copyAs[rtype.Words]
	}
	v := viewOf(t)
	return func(dst, src unsafe.Pointer) { v.at(dst).Set(v.at(src)) }
}

// clonerOf returns a function that copies a value of type t to new memory.
func clonerOf(t reflect.Type) func(unsafe.Pointer) unsafe.Pointer {
	if t.Size() == 8 && rtype.HasPointers(t) {
		return func(src unsafe.Pointer) unsafe.Pointer { return unsafe.Pointer(new(*(*unsafe.Pointer)(src))) }
	}
	assign := copierOf(t)
	return func(src unsafe.Pointer) unsafe.Pointer {
		dst := reflect.New(t).UnsafePointer()
		assign(dst, src)
		return dst
	}
}

// isWord reports whether t is an int, a float64 or the like, for which operations have a short way.
func isWord(t reflect.Type) bool { return t.Size() == 8 && !rtype.HasPointers(t) }

// Address finds a variable, and panics as Go does if there is none.
type Address func(f *Frame) unsafe.Pointer

// In is the address of a register.
func In(r Reg) Address { return func(f *Frame) unsafe.Pointer { return f.reg[r] } }

// Through is the address that a register holds.
func Through(pointer Reg) Address {
	return func(f *Frame) unsafe.Pointer { return notNil(*at[unsafe.Pointer](f, pointer)) }
}

// Field is the address of a field of the struct at base.
func Field(base Address, offset uintptr) Address {
	return func(f *Frame) unsafe.Pointer { return unsafe.Add(base(f), offset) }
}

// Index is an int register, and whether its value was converted from an unsigned type.
type Index struct {
	Reg
	Unsigned bool
}

// Element is the address of an element of a slice, or of a byte of a string.
func Element(sequence Reg, index Index, size uintptr) Address {
	return func(f *Frame) unsafe.Pointer {
		s := at[struct {
			data unsafe.Pointer
			len  int
		}](f, sequence)
		return unsafe.Add(s.data, index.within(f, s.len)*size)
	}
}

// ArrayElement is the address of an element of the array at base.
func ArrayElement(base Address, array reflect.Type, index Index) Address {
	length, size := array.Len(), array.Elem().Size()
	return func(f *Frame) unsafe.Pointer { return unsafe.Add(base(f), index.within(f, length)*size) }
}

// within returns the index, or raises Go's own error for it.
func (index Index) within(f *Frame, length int) uintptr {
	i := *at[int](f, index.Reg)
	if index.Unsigned {
		_ = make([]struct{}, length)[uint(i)]
	}
	_ = make([]struct{}, length)[i]
	return uintptr(i)
}

// CheckIndex raises Go's own error unless an index is below the int in the register length.
func CheckIndex(index Index, length Reg) Op {
	return func(f *Frame) { index.within(f, *at[int](f, length)) }
}

// NilPointer raises Go's own error for a nil pointer.
func NilPointer(*Frame) { notNil(nil) }

// Move copies one register to another.
func Move(t reflect.Type, dst, src Reg) Op {
	if isWord(t) {
		return func(f *Frame) { *at[uint64](f, dst) = *at[uint64](f, src) }
	}
	assign := copierOf(t)
	return func(f *Frame) { assign(f.reg[dst], f.reg[src]) }
}

// Load copies a variable to a register.
func Load(t reflect.Type, dst Reg, from Address) Op {
	if isWord(t) {
		return func(f *Frame) { *at[uint64](f, dst) = *(*uint64)(from(f)) }
	}
	assign := copierOf(t)
	return func(f *Frame) { assign(f.reg[dst], from(f)) }
}

// Store copies a register to a variable.
func Store(t reflect.Type, to Address, src Reg) Op {
	if isWord(t) {
		return func(f *Frame) { *(*uint64)(to(f)) = *at[uint64](f, src) }
	}
	assign := copierOf(t)
	return func(f *Frame) { assign(to(f), f.reg[src]) }
}

// Point puts an address in a register.
func Point(dst Reg, to Address) Op { return func(f *Frame) { *at[unsafe.Pointer](f, dst) = to(f) } }

// Zero sets a variable to its zero value.
func Zero(t reflect.Type, variable Address) Op {
	v := viewOf(t)
	return func(f *Frame) { v.at(variable(f)).SetZero() }
}

// New puts the address of a new variable in a register.
func New(t reflect.Type, dst Reg) Op {
	return func(f *Frame) { *at[unsafe.Pointer](f, dst) = f.function.Machine.allocate(t) }
}

// IsNil tests a pointer, slice, map, channel, function or interface: each is nil if its first word is.
func IsNil(dst, x Reg, want bool) Op {
	return func(f *Frame) { *at[bool](f, dst) = (*at[unsafe.Pointer](f, x) == nil) == want }
}

// Equal compares two values that are not interfaces.
func Equal(t reflect.Type, dst, x, y Reg, want bool) Op {
	equal := rtype.Equality(t)
	return func(f *Frame) { *at[bool](f, dst) = equal(f.reg[x], f.reg[y]) == want }
}
