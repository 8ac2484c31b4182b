package lower

import (
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"spoor/kernel/cell/internal/run"
)

func (f *function) add(register run.Register) run.Reg {
	f.out.Registers = append(f.out.Registers, register)
	return run.Reg(len(f.out.Registers) - 1)
}

func (f *function) temporary(t reflect.Type) run.Reg { return f.add(run.Register{Type: t}) }

func (f *function) typeOf(r run.Reg) reflect.Type { return f.out.Registers[r].Type }

// shared returns a register that always holds the value that pointer points to.
func (f *function) shared(pointer reflect.Value) run.Reg {
	return f.add(run.Register{Type: pointer.Type().Elem(), Storage: run.Shared, Value: pointer.UnsafePointer()})
}

// canName reports whether a register can be a variable of the yaegi program.
func (f *function) canName(r run.Reg) bool {
	register := f.out.Registers[r]
	return !f.callsOut && run.IsBasic(register.Type) && (register.Storage == run.Private || register.Storage == run.Variable)
}

// name returns a variable of the yaegi program that holds a register's value.
func (f *function) name(r run.Reg) string {
	if !f.canName(r) {
		copied := f.temporary(f.typeOf(r))
		f.early(run.Move(f.typeOf(r), copied, r))
		r = copied
	}
	f.out.Registers[r].Storage = run.Variable
	return fmt.Sprint("r", int(r))
}

// value returns the register that holds a value.
func (f *function) value(v ssa.Value) run.Reg {
	if r, ok := f.values[v]; ok {
		return r
	}
	var r run.Reg
	switch v := v.(type) {
	case *ssa.Const:
		r = f.constant(f.reflect(v.Type()), v.Value)
	case *ssa.Function:
		r = f.functionValue(v)
	default:
		if variable, ok := f.place(v); ok {
			r = f.add(run.Register{Type: f.reflect(v.Type()), Storage: run.AddressOf, Base: variable})
		} else {
			r = f.temporary(f.reflect(v.Type()))
		}
	}
	f.values[v] = r
	return r
}

// constant returns a register with a constant, or with zero for nil. yaegi is never shown a
// literal, because it gives many of them the wrong type.
func (f *function) constant(t reflect.Type, c constant.Value) run.Reg {
	key := constantKey{t, ""}
	if c != nil {
		key.text = c.ExactString()
	}
	if r, ok := f.constants[key]; ok {
		return r
	}
	pointer := reflect.New(t)
	if c != nil {
		setConstant(pointer.Elem(), c)
	}
	if run.IsBasic(t) {
		f.constants[key] = f.add(run.Register{Type: t, Value: pointer.UnsafePointer()})
	} else {
		f.constants[key] = f.shared(pointer)
	}
	return f.constants[key]
}

type constantKey struct {
	t    reflect.Type
	text string
}

func setConstant(v reflect.Value, c constant.Value) {
	float := func(c constant.Value, bits int) float64 {
		if bits == 32 {
			x, _ := constant.Float32Val(constant.ToFloat(c))
			return float64(x) + 0 // a constant that underflows is 0, never −0
		}
		x, _ := constant.Float64Val(constant.ToFloat(c))
		return x + 0
	}
	switch {
	case v.Kind() == reflect.Bool:
		v.SetBool(constant.BoolVal(c))
	case v.Kind() == reflect.String:
		v.SetString(constant.StringVal(c))
	case v.CanInt():
		n, _ := constant.Int64Val(constant.ToInt(c))
		v.SetInt(n)
	case v.CanUint():
		n, _ := constant.Uint64Val(constant.ToInt(c))
		v.SetUint(n)
	case v.CanFloat():
		v.SetFloat(float(c, v.Type().Bits()))
	default:
		v.SetComplex(complex(float(constant.Real(c), v.Type().Bits()/2), float(constant.Imag(c), v.Type().Bits()/2)))
	}
}

// integer returns an int register with an index, a length or a bound, or None if there is none.
func (f *function) integer(v ssa.Value) run.Reg {
	if v == nil {
		return run.None
	}
	r := f.value(v)
	if f.typeOf(r).Kind() == reflect.Int {
		return r
	}
	converted := f.temporary(intType)
	f.op(run.Convert(intType, f.typeOf(r), converted, r))
	return converted
}

// place returns the register that an address points to, if that is known without running.
func (f *function) place(address ssa.Value) (run.Reg, bool) {
	r, known := f.places[address]
	if known {
		return r, r != run.None
	}
	r = run.None
	switch address := address.(type) {
	case *ssa.Global:
		r = f.add(run.Register{Type: f.reflect(pointee(address)), Storage: run.Shared, Value: f.memory(address).UnsafePointer()})
	case *ssa.Alloc:
		if f.staysInFrame(address) {
			r = f.temporary(f.reflect(pointee(address)))
		}
	case *ssa.FieldAddr:
		if base, ok := f.place(address.X); ok {
			offset := f.fieldOf(pointee(address.X), address.Field).Offset
			r = f.add(run.Register{Type: f.reflect(pointee(address)), Storage: run.Part, Base: base, Offset: offset})
		}
	}
	f.places[address] = r
	return r, r != run.None
}

func pointee(pointer ssa.Value) types.Type {
	return pointer.Type().Underlying().(*types.Pointer).Elem()
}

// staysInFrame reports whether no pointer to a variable can outlive its use here.
func (f *function) staysInFrame(variable *ssa.Alloc) bool {
	return !slices.ContainsFunc(f.uses[variable], func(user ssa.Instruction) bool {
		switch user := user.(type) {
		case *ssa.Store:
			return user.Val == variable
		case *ssa.UnOp:
			return false
		case *ssa.FieldAddr, *ssa.IndexAddr:
			return variable.Heap && variable.Comment != "varargs"
		case *ssa.Slice: // append copies its arguments
			call, ok := f.soleUser(user).(*ssa.Call)
			return variable.Comment != "varargs" || !ok || builtinName(&call.Call) != "append" || call.Call.Args[0] == user
		}
		return true
	})
}

// address returns how to find what a pointer points to.
func (f *function) address(pointer ssa.Value) run.Address {
	if variable, ok := f.place(pointer); ok {
		return run.In(variable)
	}
	if folded, ok := f.addresses[pointer]; ok {
		return folded
	}
	return run.Through(f.value(pointer))
}

// result returns the register for what an instruction computes: the variable that the next one
// would store it in, if there is one.
func (f *function) result(instruction ssa.Instruction) run.Reg {
	v := instruction.(ssa.Value)
	_, seen := f.values[v]
	if store, ok := f.soleUser(instruction).(*ssa.Store); ok && !seen && store.Val == v && !isBlankField(store.Addr) {
		if variable, ok := f.place(store.Addr); ok {
			f.values[v] = variable
		}
	}
	return f.value(v)
}

// isBlankField reports whether an address is that of a field named _, which always stays zero.
func isBlankField(address ssa.Value) bool {
	for {
		switch part := address.(type) {
		case *ssa.FieldAddr:
			if pointee(part.X).Underlying().(*types.Struct).Field(part.Field).Name() == "_" {
				return true
			}
			address = part.X
		case *ssa.IndexAddr:
			address = part.X
		default:
			return false
		}
	}
}

// canReadInPlace reports whether the users of a load may read the variable itself, because nothing
// changes it before the last of them.
func (f *function) canReadInPlace(load *ssa.UnOp) bool {
	if !f.usedOnlyIn(load, load.Block()) {
		return false
	}
	last := 0
	for _, user := range f.uses[load] {
		last = max(last, f.index[user])
	}
	variable := root(load.X)
	_, isGlobal := variable.(*ssa.Global)
	return !slices.ContainsFunc(f.order[load.Block()][f.index[load]+1:last], func(between ssa.Instruction) bool {
		switch between := between.(type) {
		case *ssa.Store:
			_, isLocal := root(between.Addr).(*ssa.Alloc)
			return root(between.Addr) == variable || isGlobal && !isLocal
		case *ssa.Alloc:
			return between == variable
		}
		return isGlobal && !isPure(between)
	})
}

// needsZero reports whether a variable in the frame may be read before all of it is written.
func (f *function) needsZero(variable *ssa.Alloc) bool {
	first := map[*ssa.BasicBlock]ssa.Instruction{}
	for _, user := range f.uses[variable] {
		if earlier := first[user.Block()]; earlier == nil || f.index[user] < f.index[earlier] {
			first[user.Block()] = user
		}
	}
	writes := func(user ssa.Instruction) bool {
		_, isStore := user.(*ssa.Store)
		return isStore
	}
	if variable.Comment == "varargs" && variable.Heap || writes(first[variable.Block()]) && first[f.fn.Recover] == nil {
		return false
	}
	for _, user := range first {
		if !writes(user) {
			return true
		}
	}
	return false
}

// loadedFrom returns the address that a value was loaded from, or nil.
func loadedFrom(v ssa.Value) ssa.Value {
	if load, ok := v.(*ssa.UnOp); ok && load.Op == token.MUL {
		return load.X
	}
	return nil
}
