// Package rtype makes the types that cells declare into real Go types, with names and methods,
// so that compiled code (fmt, sort, errors, encoding/json, lib) cannot tell them from its own.
//
// Package reflect can make slices, maps and structs, but no named type, interface or method. This
// package writes those descriptors itself. It is the only one that knows how the Go runtime lays
// them out, and [Verify] checks that knowledge against the toolchain that built the binary.
package rtype

import (
	"encoding/binary"
	"go/token"
	"reflect"
	"sync"
	"unsafe"
)

// header begins every type descriptor.
type header struct {
	size, pointerBytes uintptr
	hash               uint32
	flags              uint8
	align, fieldAlign  uint8
	kind               uint8
	equal              func(a, b unsafe.Pointer) bool
	gcData             unsafe.Pointer
	text, pointerTo    int32
}

// Bits of header.flags.
const (
	hasMethodTable = 1 << 0
	isNamed        = 1 << 2
	isDirect       = 1 << 5 // an interface holds the value itself, not a pointer to it
	layoutFlags    = 1<<3 | 1<<4 | isDirect
)

// methodTable follows the part of a descriptor that depends on its kind.
type methodTable struct {
	pkgPath         int32
	count, exported uint16
	offset, _       uint32
}

type methodEntry struct{ name, signature, viaInterface, direct int32 }

type interfaceEntry struct{ name, signature int32 }

type interfacePart struct {
	_       *byte // the package
	methods []interfaceEntry
}

type fieldEntry struct {
	name *byte
	_    *header // the type
	_    uintptr // the offset
}

type structPart struct {
	_      *byte // the package
	fields []fieldEntry
}

const word = unsafe.Sizeof(uintptr(0))

// partSize is the size of what lies between a descriptor's header and its method table.
var partSize = map[reflect.Kind]uintptr{
	reflect.Array: 3 * word, reflect.Chan: 2 * word, reflect.Func: word, reflect.Interface: 4 * word,
	reflect.Map: mapWords * word, reflect.Pointer: word, reflect.Slice: word, reflect.Struct: 4 * word,
}

// Words is the layout of an interface value. Tab is the dynamic type for an empty interface, and
// the table of its methods for any other.
type Words struct{ Tab, Data unsafe.Pointer }

// itab is what Words.Tab points to in an interface with methods.
type itab struct {
	iface, dynamic unsafe.Pointer
	hash           uint32
	code           [1]unsafe.Pointer
}

// Word returns the pointer by which an empty interface names the type t.
func Word(t reflect.Type) unsafe.Pointer { return (*Words)(unsafe.Pointer(&t)).Data }

// Of is the inverse of Word.
func Of(typeWord unsafe.Pointer) reflect.Type { return reflect.TypeOf(Pack(typeWord, nil)) }

// Pack returns the empty interface that has the given words.
func Pack(typeWord, data unsafe.Pointer) (v any) {
	*(*Words)(unsafe.Pointer(&v)) = Words{typeWord, data}
	return v
}

// Unpack returns the words of an empty interface.
func Unpack(v any) Words { return *(*Words)(unsafe.Pointer(&v)) }

// Dynamic returns the type word behind a table of methods.
func Dynamic(tab unsafe.Pointer) unsafe.Pointer { return (*itab)(tab).dynamic }

// CodeOffset returns where a table has the code of its i-th method.
func CodeOffset(i int) uintptr { return unsafe.Offsetof(itab{}.code) + uintptr(i)*word }

// Code returns the code of the i-th method in a table. It takes Words.Data as its receiver.
func Code(tab unsafe.Pointer, i int) unsafe.Pointer {
	return *(*unsafe.Pointer)(unsafe.Add(tab, CodeOffset(i)))
}

// Tab returns Words.Tab of an interface of type iface that holds a dynamic, which implements it.
func Tab(iface, dynamic reflect.Type) unsafe.Pointer {
	if iface.NumMethod() == 0 {
		return Word(dynamic)
	}
	holder := reflect.New(iface)
	holder.Elem().Set(reflect.Zero(dynamic))
	return (*Words)(holder.UnsafePointer()).Tab
}

// IsDirect reports whether Words.Data is the value itself, and not a pointer to it.
func IsDirect(t reflect.Type) bool { return headerOf(t).flags&isDirect != 0 }

// Equality returns Go's == for a comparable type.
func Equality(t reflect.Type) func(a, b unsafe.Pointer) bool { return headerOf(t).equal }

// HasPointers reports whether the garbage collector must see the values of t.
func HasPointers(t reflect.Type) bool { return headerOf(t).pointerBytes != 0 }

func headerOf(t reflect.Type) *header { return (*header)(Word(t)) }

func partOf[T any](t reflect.Type) *T { return (*T)(unsafe.Add(Word(t), unsafe.Sizeof(header{}))) }

// offsetOf registers p with the runtime, and returns the number by which descriptors refer to it.
// The Go project keeps this link stable for packages such as this one (go.dev/issue/67401).
//
//go:linkname offsetOf reflect.addReflectOff
func offsetOf(p unsafe.Pointer) int32

// kept holds all that descriptors point to: the runtime takes types to live for ever, and does
// not look inside them for pointers.
var kept struct {
	sync.Mutex
	things []any
}

func keep(things ...any) {
	kept.Lock()
	defer kept.Unlock()
	kept.things = append(kept.things, things...)
}

// encodeName returns a name in the runtime's form: flags, then the text, tag and package.
func encodeName(text, tag, pkgPath string, embedded bool) *byte {
	b := append(binary.AppendUvarint([]byte{0}, uint64(len(text))), text...)
	if token.IsIdentifier(text) && token.IsExported(text) {
		b[0] |= 1 << 0
	}
	if tag != "" {
		b[0] |= 1 << 1
		b = append(binary.AppendUvarint(b, uint64(len(tag))), tag...)
	}
	if pkgPath != "" {
		b[0] |= 1 << 2
		b = binary.NativeEndian.AppendUint32(b, uint32(nameOffset(pkgPath, "")))
	}
	if embedded {
		b[0] |= 1 << 3
	}
	keep(b)
	return &b[0]
}

func nameOffset(text, pkgPath string) int32 {
	return offsetOf(unsafe.Pointer(encodeName(text, "", pkgPath, false)))
}
