package lower

import (
	"go/types"
	"math"
	"reflect"
	"slices"
	"strings"
	"unsafe"

	"golang.org/x/tools/go/ssa"

	"spoor/kernel/cell/internal/check"
	"spoor/kernel/cell/internal/native"
	"spoor/kernel/cell/internal/rtype"
	"spoor/kernel/cell/internal/run"
	"spoor/kernel/internal/folded"
)

// words returns the words of a callout's register.
func (t *translator) words(r run.Reg) []run.Word {
	words := slices.Clone(t.f.wordsOf(t.f.typeOf(r)))
	for i := range words {
		words[i].Reg = r
	}
	return words
}

// exit adds a callout that runs some operations after its steps.
func (t *translator) exit(c run.Callout, ops ...run.Op) native.Exit {
	c.Site = t.f.site
	for _, op := range ops {
		c.Steps = append(c.Steps, run.Instruction{Op: op})
	}
	t.out.Callouts = append(t.out.Callouts, c)
	return native.Exit{Number: len(t.out.Callouts) - 1}
}

// handover gathers the values that pass through an exit.
type handover struct {
	*translator
	callout run.Callout
	in, out []native.Var
}

// give returns a new register, which the callout finds a value in.
func (h *handover) give(v value) run.Reg {
	r := h.f.temporary(v.t)
	h.callout.In, h.in = append(h.callout.In, h.words(r)...), append(h.in, v.vars...)
	return r
}

// take returns what the callout leaves in a register.
func (h *handover) take(r run.Reg) value {
	v := h.fresh(h.f.typeOf(r))
	h.callout.Out, h.out = append(h.callout.Out, h.words(r)...), append(h.out, v.vars...)
	return v
}

func (h *handover) finish(ops ...run.Op) native.Exit {
	for i, w := range h.callout.In {
		if (w.Kind == native.Pointer) != (h.Kind(h.in[i]) == native.Pointer) {
			panic("a number is taken for a pointer")
		}
	}
	e := h.exit(h.callout, ops...)
	e.In, e.Out = h.in, h.out
	return e
}

// callout returns an exit that carries out an instruction as yaegi's operations do, and sets its value.
func (t *translator) callout(instruction ssa.Instruction) native.Exit {
	h := &handover{translator: t}
	for _, operand := range operands(instruction) {
		switch operand.(type) {
		case *ssa.Const, *ssa.Function, *ssa.Builtin:
		default:
			if !t.f.isConstantMake(operand) {
				h.bind(operand)
			}
		}
	}
	return h.carryOut(instruction, func() {
		if !t.operate(instruction) {
			t.f.instruction(instruction)
		}
	})
}

// bind makes the operations that are lowered next find an operand in a register.
func (h *handover) bind(operand ssa.Value) run.Reg {
	h.f.values[operand], h.f.places[operand] = h.give(h.value(operand)), run.None
	return h.f.values[operand]
}

// carryOut finishes an exit with the operations that lower adds, and takes the instruction's value.
func (h *handover) carryOut(instruction ssa.Instruction, lower func()) native.Exit {
	f := h.f
	v, _ := instruction.(ssa.Value)
	lower()
	f.line("")
	for _, step := range f.out.Steps {
		h.callout.Steps = append(h.callout.Steps, step...)
	}
	f.out.Steps, f.openStep = nil, nil
	if r, ok := f.values[v]; ok {
		h.values[v] = h.take(r)
	}
	for _, r := range f.tuples[v] {
		h.tuples[v] = append(h.tuples[v], h.take(r))
	}
	return h.finish()
}

// failIf raises a panic if the condition holds. The operation finds the integers in t.integers.
func (t *translator) failIf(c native.Condition, x, y native.Var, op run.Op, integers ...native.Var) {
	var callout run.Callout
	for _, r := range t.integers[:len(integers)] {
		callout.In = append(callout.In, run.Word{Reg: r})
	}
	e := t.exit(callout, op)
	e.In = integers
	t.ExitIf(c, x, y, e, 0)
}

// detour notes a callout that is always taken.
func (t *translator) detour(instruction ssa.Instruction) {
	what := "an operation that is not numerical"
	switch in := instruction.(type) {
	case *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeInterface, *ssa.MakeClosure, *ssa.Slice:
		what = "new memory"
	case *ssa.MakeMap, *ssa.Lookup, *ssa.MapUpdate:
		what = "a map"
	case *ssa.Defer, *ssa.RunDefers:
		what = "a deferred call"
	case *ssa.Store:
		what = "a copy of a large value"
	case *ssa.Call:
		switch callee := in.Call.Value.(type) {
		case *ssa.Function, *ssa.Builtin:
			if what = "a call of " + callee.Name(); strings.HasPrefix(callee.Name(), check.Hidden) {
				return
			}
		default:
			what = "a call"
		}
	}
	if site := t.f.site; site != nil {
		t.detours = append(t.detours, Detour{site, what})
	}
}

func (t *translator) call(in *ssa.Call) bool {
	if _, drops := t.f.dropOf(&in.Call); drops {
		return false
	}
	switch callee := in.Call.Value.(type) {
	case *ssa.Builtin:
		return t.builtin(in, callee.Name())
	case *ssa.Function:
		if isCompiled(callee) {
			return t.intrinsic(in, callee.String()) || t.callDirectly(in, callee)
		}
	}
	// Go makes the call if the callee has no machine code. It finds the arguments where the callee would.
	code, first := t.callee(&in.Call)
	h := &handover{translator: t, callout: run.Callout{Calls: true}}
	if in.Call.IsInvoke() { // the callee takes the data word alone, so the other comes last
		receiver := t.value(in.Call.Value)
		r := t.f.temporary(receiver.t)
		t.f.values[in.Call.Value] = r
		h.callout.In, h.in = t.words(r)[1:], receiver.vars[1:2:2]
		h.bindAll(in.Call.Args)
		h.callout.In, h.in = append(h.callout.In, t.words(r)[0]), append(h.in, receiver.vars[0])
	} else if h.bindAll(in.Call.Args); first != 0 {
		h.bind(in.Call.Value)
	}
	e := h.carryOut(in, func() { t.f.call(in) })
	e.In = append([]native.Var{first}, e.In...)
	t.Call(code, e)
	return true
}

// bindAll binds constants too.
func (h *handover) bindAll(operands []ssa.Value) {
	for _, operand := range operands {
		switch operand.(type) {
		case *ssa.Const, *ssa.Function:
			h.give(h.value(operand))
		default:
			h.bind(operand)
		}
	}
}

// callee returns the machine code that a call leads to, which may be nil, and for a function value
// where its captured values are.
func (t *translator) callee(call *ssa.CallCommon) (code, captures native.Var) {
	null, found := t.constantPointer(nil), t.NewLabel()
	code = t.Move(t.New(native.Pointer), null)
	var slot native.Var
	if fn, ok := call.Value.(*ssa.Function); ok {
		slot = t.constantPointer(unsafe.Pointer(t.f.slot(fn)))
	} else if target := t.scalar(call.Value); call.IsInvoke() {
		first, span, table, stride := rtype.Owners()
		name, pkgPath := folded.Compiled(call.Method.Name(), privatePath(call.Method))
		t.Branch(native.Equal, target, null, found)
		entry := t.Load(native.Word, target, int64(rtype.CodeOffset(run.MethodOf(t.typeOf(call.Value), name, pkgPath).Index)))
		distance := t.Compute(native.Subtract, native.Word, entry, t.Int(int64(first)))
		t.Branch(native.Below|native.Not, distance, t.Int(int64(span)), found)
		slot = t.Load(native.Pointer, t.Index(t.Int(int64(table)), distance, stride), 0)
	} else {
		captures = t.Move(t.New(native.Pointer), null)
		t.Branch(native.Equal, target, null, found)
		t.Branch(native.Equal|native.Not, t.Load(native.Word, target, 0), t.Int(int64(rtype.Forwarding())), found)
		t.Move(captures, t.Load(native.Pointer, target, run.CapturesOfClosure))
		slot = t.Load(native.Pointer, target, run.SlotOfClosure)
	}
	t.Move(code, t.Load(native.Pointer, t.Load(native.Pointer, slot, run.DefinitionOfSlot), run.CodeOfDefinition))
	t.Place(found)
	return code, captures
}

// callDirectly calls a compiled function without reflect, if it takes little and returns only numbers.
func (t *translator) callDirectly(in *ssa.Call, callee *ssa.Function) bool {
	results := t.f.reflectAll(callee.Signature.Results())
	var parameters []reflect.Type
	for _, argument := range in.Call.Args {
		parameters = append(parameters, t.typeOf(argument))
	}
	if !t.fit(parameters, run.DirectWords) || !t.fit(results, run.DirectResults) || len(results) == 0 ||
		slices.ContainsFunc(results, rtype.HasPointers) || !callee.Object().(*types.Func).Exported() {
		return false
	}
	var out []native.Var
	for _, typ := range results {
		t.values[in] = t.fresh(typ)
		t.tuples[in], out = append(t.tuples[in], t.values[in]), append(out, t.values[in].vars...)
	}
	t.direct(t.f.compiledFunction(callee).Interface(), true, t.varsOf(in.Call.Args), out)
	return true
}

// direct takes an exit that calls a function of Go.
func (t *translator) direct(function any, compiled bool, arguments, results []native.Var) {
	arrange := func(vars []native.Var) []native.Var {
		words, next := make([]native.Var, 2*run.DirectWords), map[bool]int{true: run.DirectWords}
		for _, v := range vars {
			if t.Kind(v) == native.Pointer { // it is passed as a number, and once more for the collector to see
				words, v = append(words, v), t.Move(t.New(native.Word), v)
			}
			words[next[t.Kind(v).IsFloat()]] = v
			next[t.Kind(v).IsFloat()]++
		}
		return words
	}
	e := t.exit(run.Callout{Direct: rtype.Unpack(function).Data, Compiled: compiled})
	e.In, e.Out = arrange(arguments), arrange(results)
	t.Exit(e)
}

// fit reports whether Go passes values in at most so many registers of each kind.
func (t *translator) fit(types []reflect.Type, most int) bool {
	words := map[bool]int{}
	for _, typ := range types {
		if !inRegisters(typ) || t.inBulk(typ) {
			return false
		}
		for _, w := range t.f.wordsOf(typ) {
			words[w.Kind.IsFloat()]++
		}
	}
	return max(words[false], words[true]) <= most
}

// count reads or writes a map from integers to numbers, which is how cells count and sum.
func (t *translator) count(instruction ssa.Instruction) bool {
	switch in := instruction.(type) {
	case *ssa.Lookup:
		if lookup, _ := t.out.DirectMap(t.typeOf(in.X), t.f.site); lookup != nil && isNumber(t.typeOf(in.X).Elem()) {
			bits, element, found := t.New(native.Word), t.fresh(t.typeOf(in.X).Elem()), t.fresh(boolType)
			t.direct(lookup, false, t.varsOf(operands(in)), []native.Var{bits, found.vars[0]})
			t.Move(element.vars[0], bits)
			t.values[in], t.tuples[in] = element, []value{element, found}
			return true
		}
	case *ssa.MapUpdate:
		if _, update := t.out.DirectMap(t.typeOf(in.Map), t.f.site); update != nil && isNumber(t.typeOf(in.Value)) {
			t.direct(update, false, []native.Var{t.scalar(in.Map), t.scalar(in.Key), t.Move(t.New(native.Word), t.scalar(in.Value))}, nil)
			return true
		}
	}
	return false
}

// inRegisters reports whether each word of a type travels in a register. A channel does, but the
// watch for deadlocks must hear of it.
func inRegisters(t reflect.Type) bool {
	if t.Kind() == reflect.Struct {
		for field := range t.Fields() {
			if !inRegisters(field.Type) {
				return false
			}
		}
	}
	return t.Size() > 0 && t.Kind() != reflect.Array && t.Kind() != reflect.Chan
}

// intrinsic computes the functions of package math that are a few instructions.
func (t *translator) intrinsic(in *ssa.Call, name string) bool {
	switch name {
	case "math.Sqrt":
		t.define(in, t.Compute(native.Sqrt, native.Float64, t.scalar(in.Call.Args[0]), 0))
	case "math.Floor", "math.Ceil", "math.Trunc":
		if !native.CanRound() {
			return false
		}
		op := map[string]native.Op{"math.Floor": native.Floor, "math.Ceil": native.Ceil, "math.Trunc": native.Trunc}[name]
		t.define(in, t.Compute(op, native.Float64, t.scalar(in.Call.Args[0]), 0))
	case "math.Min", "math.Max":
		t.extreme(in, name == "math.Max")
	case "math.IsNaN":
		x := t.scalar(in.Call.Args[0])
		t.truth(in, func(to native.Label) { t.Branch(native.Equal|native.Not, x, x, to) })
	case "math.Abs":
		t.define(in, t.onBits(native.And, t.scalar(in.Call.Args[0]), math.MaxInt64))
	case "math.Float64bits", "math.Float64frombits":
		t.assign(t.result(in).vars, t.varsOf(in.Call.Args))
	default:
		return false
	}
	return true
}

func (t *translator) builtin(in *ssa.Call, name string) bool {
	if len(in.Call.Args) == 0 {
		return false
	}
	x := in.Call.Args[0]
	switch kind := t.typeOf(x).Kind(); {
	case name == "len" && (kind == reflect.Slice || kind == reflect.String), name == "imag":
		t.define(in, t.value(x).vars[1])
	case name == "cap" && kind == reflect.Slice:
		t.define(in, t.value(x).vars[2])
	case name == "real":
		t.define(in, t.scalar(x))
	case name == "complex":
		t.define(in, t.varsOf(in.Call.Args)...)
	case name == "ssa:wrapnilchk":
		t.ExitIf(native.Equal, t.scalar(x), t.Int(0), t.callout(in), 0)
		t.values[in] = t.value(x)
	case name == "append":
		return t.append(in)
	case (name == "min" || name == "max") && kind != reflect.String:
		t.extreme(in, name == "max")
	default:
		return false
	}
	return true
}
