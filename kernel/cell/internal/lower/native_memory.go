package lower

import (
	"go/token"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"spoor/kernel/cell/internal/native"
	"spoor/kernel/cell/internal/rtype"
	"spoor/kernel/cell/internal/run"
)

// address is a place that is not nil: offset bytes into a variable, or after the pointer in base, or
// after the reserved memory of the frame and the integer in base.
type address struct {
	variable *value
	reserved bool
	base     native.Var
	offset   int64
}

// memory translates what reads, writes or finds a place, and reports whether it could.
func (t *translator) memory(instruction ssa.Instruction) bool {
	switch in := instruction.(type) {
	case *ssa.Alloc:
		t.allocate(in)
	case *ssa.FieldAddr:
		t.addresses[in] = t.advance(t.address(in.X), t.f.fieldOf(pointee(in.X), in.Field).Offset)
	case *ssa.IndexAddr:
		t.addresses[in] = t.element(in.X, in.Index)
	case *ssa.Field:
		t.values[in] = t.read(t.typeOf(in), t.advance(t.inside(in.X), t.f.fieldOf(in.X.Type(), in.Field).Offset))
	case *ssa.Index:
		if typ := t.typeOf(in.X); typ.Kind() == reflect.Array && !t.inBulk(typ) && rtype.HasPointers(typ) {
			return false
		}
		t.values[in] = t.read(t.typeOf(in), t.element(in.X, in.Index))
	case *ssa.UnOp:
		if in.Op != token.MUL || t.inBulk(t.typeOf(in)) {
			return false
		}
		t.values[in] = t.read(t.typeOf(in), t.address(in.X))
	case *ssa.Store:
		return t.store(in)
	case *ssa.Slice:
		return t.slice(in)
	default:
		return false
	}
	return true
}

// allocate keeps a variable in machine code's own variables if it can, and else in the frame if that
// can hold it. The address of neither is ever taken, so frames can be moved.
func (t *translator) allocate(in *ssa.Alloc) {
	if t.f.isConstantMake(in) {
		return
	}
	typ := t.f.reflect(pointee(in))
	switch escapes, indexed := t.usage(in); {
	case escapes || t.inBulk(typ) || indexed && rtype.HasPointers(typ):
		h, r := &handover{translator: t}, t.f.temporary(t.typeOf(in))
		t.addresses[in] = address{base: h.take(r).vars[0]}
		t.detour(in)
		t.Exit(h.finish(run.New(typ, r)))
		t.remembered[in] = r
		return
	case indexed:
		t.addresses[in] = address{reserved: true, offset: t.Reserve(typ.Size())}
	default:
		t.addresses[in] = address{variable: new(t.fresh(typ))}
	}
	if t.source.needsZero(in) {
		zero := value{t: typ}
		for _, w := range t.f.wordsOf(typ) {
			zero.vars = append(zero.vars, t.Constant(w.Kind, 0))
		}
		t.write(t.addresses[in], zero)
	}
}

// usage reports whether an address is used for more than to read and write here, and whether with an
// index that is not constant. What is read after a recovered panic must outlive the frame.
func (t *translator) usage(pointer ssa.Value) (escapes, indexed bool) {
	for _, user := range t.source.uses[pointer] {
		switch user := user.(type) {
		case *ssa.UnOp:
			escapes = escapes || user.Block() == t.f.fn.Recover
		case *ssa.Store:
			escapes = escapes || user.Val == pointer
		case *ssa.FieldAddr, *ssa.IndexAddr:
			if element, ok := user.(*ssa.IndexAddr); ok {
				_, constant := element.Index.(*ssa.Const)
				indexed = indexed || !constant
			}
			partEscapes, partIndexed := t.usage(user.(ssa.Value))
			escapes, indexed = escapes || partEscapes, indexed || partIndexed
		case *ssa.Slice: // the arguments of append
			variable, ok := pointer.(*ssa.Alloc)
			escapes = escapes || !ok || !t.source.staysInFrame(variable) || user.Low != nil || user.High != nil
		default:
			escapes = true
		}
	}
	return escapes, indexed
}

// recall finds the results again, when the function is entered anew after a recovered panic.
func (t *translator) recall() {
	for _, instruction := range t.f.fn.Recover.Instrs {
		if load, ok := instruction.(*ssa.UnOp); ok {
			h := &handover{translator: t}
			t.addresses[load.X] = address{base: h.take(t.remembered[load.X]).vars[0]}
			t.Exit(h.finish())
		}
	}
}

// address returns what a pointer points to, and panics as Go does if it is nil.
func (t *translator) address(pointer ssa.Value) address {
	if known, ok := t.addresses[pointer]; ok {
		return known
	}
	switch pointer := pointer.(type) {
	case *ssa.Global:
		r, _ := t.source.place(pointer)
		return address{base: t.constantPointer(t.source.out.Registers[r].Value)}
	case *ssa.Const:
	default:
		if t.values[pointer].t == nil {
			panic("a value is used before it is set")
		}
	}
	return t.through(t.scalar(pointer))
}

func (t *translator) through(pointer native.Var) address {
	t.failIf(native.Equal, pointer, t.Int(0), run.NilPointer)
	return address{base: pointer}
}

// inside returns the address of a value, for reading a part of it.
func (t *translator) inside(v ssa.Value) address {
	whole := t.value(v)
	if t.inBulk(whole.t) {
		return address{base: whole.vars[0]}
	}
	return address{variable: &whole}
}

func (t *translator) advance(a address, bytes uintptr) address {
	if a.offset += int64(bytes); a.offset > native.MaxOffset {
		return address{base: t.pointer(a)}
	}
	return a
}

// pointer returns an address as a value.
func (t *translator) pointer(a address) native.Var {
	if a.variable != nil || a.reserved {
		panic("the address of a variable in the frame is taken")
	}
	if a.offset == 0 {
		return a.base
	}
	return t.Compute(native.Add, native.Pointer, a.base, t.Int(a.offset))
}

// element returns the address of an element of a slice, string, array or pointer to an array.
func (t *translator) element(sequence, index ssa.Value) address {
	typ, i := t.typeOf(sequence), t.scalar(index)
	check := func(length native.Var) {
		t.failIf(native.Below|native.Not, i, length, run.CheckIndex(run.Index{Reg: t.integers[0], Unsigned: isUnsigned(index)}, t.integers[1]), i, length)
	}
	n, known := t.Known(i)
	var a address
	switch typ.Kind() {
	case reflect.Array:
		if a = t.inside(sequence); a.variable != nil && !known {
			whole := *a.variable
			a = address{reserved: true, offset: t.Reserve(typ.Size())}
			t.write(a, whole)
		}
	case reflect.Pointer:
		a, typ = t.address(sequence), typ.Elem()
	default:
		header := t.value(sequence).vars
		check(header[1])
		a = t.through(header[0]) // a data race can pair a nil pointer with another slice's length
	}
	if typ.Kind() == reflect.Array && (!known || uint64(n) >= uint64(typ.Len())) {
		check(t.Int(int64(typ.Len())))
	}
	switch size := elementSize(typ); {
	case known && uint64(n) < 1<<20:
		return t.advance(a, uintptr(n)*size)
	case a.base == 0:
		a.base = t.Index(t.Int(0), i, size)
	default:
		a.base = t.Index(a.base, i, size)
	}
	return a
}

func elementSize(sequence reflect.Type) uintptr {
	if sequence.Kind() == reflect.String {
		return 1
	}
	return sequence.Elem().Size()
}

// part returns the variables that hold a value of some type within a variable.
func (t *translator) part(a address, typ reflect.Type) []native.Var {
	words := t.f.wordsOf(a.variable.t)
	first, _ := slices.BinarySearchFunc(words, a.offset, func(w run.Word, offset int64) int { return int(int64(w.Offset) - offset) })
	return a.variable.vars[first : first+len(t.f.wordsOf(typ))]
}

// origin returns what the offset of an address in memory counts from.
func (t *translator) origin(a address) native.Var {
	switch {
	case !a.reserved:
		return a.base
	case a.base == 0:
		return t.Reserved()
	}
	return t.Compute(native.Add, native.Word, t.Reserved(), a.base)
}

// read returns the value at an address. One in bulk is not copied, so the place must never change.
func (t *translator) read(typ reflect.Type, a address) value {
	v := t.fresh(typ)
	switch {
	case t.inBulk(typ):
		v.vars[0] = t.pointer(a)
	case a.variable != nil:
		t.assign(v.vars, t.part(a, typ))
	default:
		origin := t.origin(a)
		for i, w := range t.f.wordsOf(typ) {
			v.vars[i] = t.Load(w.Kind, origin, a.offset+int64(w.Offset))
		}
	}
	return v
}

func (t *translator) write(a address, v value) {
	if a.variable != nil {
		t.assign(t.part(a, v.t), v.vars)
		return
	}
	origin := t.origin(a)
	for i, w := range t.f.wordsOf(v.t) {
		t.Store(w.Kind, origin, a.offset+int64(w.Offset), v.vars[i])
	}
}

// store leaves it to Go to write a pointer while the collector is marking.
func (t *translator) store(in *ssa.Store) bool {
	typ := t.f.reflect(pointee(in.Addr))
	if isBlankField(in.Addr) {
		return true
	} else if t.inBulk(typ) {
		return false
	}
	a, done := t.address(in.Addr), t.NewLabel()
	if a.variable == nil && rtype.HasPointers(typ) {
		t.ExitIf(native.Equal|native.Not, t.Marking(), t.Int(0), t.callout(in), done)
	}
	t.write(a, value{typ, t.value(in.Val).vars})
	t.Place(done)
	return true
}

func (t *translator) slice(in *ssa.Slice) bool {
	if t.f.isConstantMake(in.X) {
		return false
	}
	if t.addresses[in.X].variable != nil { // the arguments of append
		return true
	}
	var header []native.Var
	typ := t.typeOf(in.X)
	if typ.Kind() == reflect.Pointer {
		length := t.Int(int64(typ.Elem().Len()))
		header, typ = []native.Var{t.pointer(t.address(in.X)), length, length}, typ.Elem()
	} else {
		header = t.value(in.X).vars
	}
	// Each bound must be within the next.
	fail, limit := t.callout(in), header[len(header)-1]
	if in.Max != nil {
		t.ExitIf(native.Below, limit, t.scalar(in.Max), fail, 0)
		limit = t.scalar(in.Max)
	}
	vars := []native.Var{header[0], header[1], limit}[:len(header)]
	if in.High != nil {
		vars[1] = t.scalar(in.High)
		t.ExitIf(native.Below, limit, vars[1], fail, 0)
	}
	if in.Low != nil {
		low, empty := t.scalar(in.Low), t.NewLabel()
		t.ExitIf(native.Below, vars[1], low, fail, 0)
		for i := 1; i < len(vars); i++ {
			vars[i] = t.Compute(native.Subtract, native.Word, vars[i], low)
		}
		vars[0] = t.Move(t.New(native.Pointer), header[0])
		t.Branch(native.Equal, vars[len(vars)-1], t.Int(0), empty) // the pointer would lie in another object
		t.Move(vars[0], t.Index(t.through(header[0]).base, low, elementSize(typ)))
		t.Place(empty)
	}
	t.define(in, vars...)
	return true
}

// append adds listed elements to a slice that has room for them, and leaves the rest to Go.
func (t *translator) append(in *ssa.Call) bool {
	listed, ok := in.Call.Args[1].(*ssa.Slice)
	if !ok || t.addresses[listed.X].variable == nil {
		return false
	}
	old, elements := t.value(in.Call.Args[0]), *t.addresses[listed.X].variable
	h, more, grown := &handover{translator: t}, t.f.temporary(old.t), t.f.temporary(t.typeOf(in))
	t.values[in] = h.take(grown)
	slow, done := h.finish(
		run.SliceArray(more, run.In(h.give(elements)), elements.t, run.Bounds{Low: run.None, High: run.None, Max: run.None}),
		run.Append(old.t, grown, h.give(old), more)), t.NewLabel()

	length := t.Compute(native.Add, native.Word, old.vars[1], t.Int(int64(elements.t.Len())))
	t.ExitIf(native.Below, old.vars[2], length, slow, done)
	if rtype.HasPointers(elements.t) {
		t.ExitIf(native.Equal|native.Not, t.Marking(), t.Int(0), slow, done)
	}
	t.write(address{base: t.Index(t.through(old.vars[0]).base, old.vars[1], elementSize(old.t))}, elements)
	t.assign(t.values[in].vars, []native.Var{old.vars[0], length, old.vars[2]})
	t.Place(done)
	return true
}
