package lower

import (
	"fmt"
	"reflect"
	"slices"
	"unsafe"
	"weak"

	"golang.org/x/tools/go/ssa"

	"spoor/kernel/cell/internal/native"
	"spoor/kernel/cell/internal/run"
)

// translator is the state of translating one function for machine code. It takes the instructions
// in the same order as yaegi does. Whatever it has no machine code for becomes a callout: the very
// operation that yaegi would invoke. Every panic is raised in that way too.
type translator struct {
	*native.Program
	source *function // as lowered for yaegi
	f      *function // lowers the callouts
	out    *run.Native

	values    map[ssa.Value]value
	tuples    map[ssa.Value][]value
	addresses map[ssa.Value]address
	// remembered holds the registers that point to the results of a function with deferred calls.
	remembered map[ssa.Value]run.Reg
	labels     map[*ssa.BasicBlock]native.Label
	placed     map[*ssa.BasicBlock]bool
	integers   [2]run.Reg // for the callouts that raise errors
	detours    []Detour
}

// value is a value of Go as variables of machine code, one for each word of its type's layout.
type value struct {
	t    reflect.Type
	vars []native.Var
}

// translate gives the function its form for machine code, if it can.
func (f *function) translate() (report tier) {
	report.function = weak.Make(f.out)
	out := &run.Native{Program: new(native.Program), Source: f.out}
	alone := *f.schedule
	alone.index = nil // so that no instruction is merged with the next
	t := &translator{
		Program: out.Program, source: f, f: f.newFunction(f.fn, &alone, &out.Function), out: out,
		values: map[ssa.Value]value{}, tuples: map[ssa.Value][]value{}, addresses: map[ssa.Value]address{},
		remembered: map[ssa.Value]run.Reg{}, labels: map[*ssa.BasicBlock]native.Label{}, placed: map[*ssa.BasicBlock]bool{},
	}
	t.f.callsOut = true
	defer func() {
		if fault := recover(); fault != nil {
			report.Refusal, report.At = fmt.Errorf("spoor cannot translate it (%v)", fault), t.f.site
		}
		report.Site = out.Site
	}()
	t.function(f.fn)
	f.out.Native, report.Detours = out, t.detours
	return report
}

func (t *translator) function(fn *ssa.Function) {
	out := t.out
	t.integers = [2]run.Reg{t.f.temporary(intType), t.f.temporary(intType)}
	captures := t.New(native.Pointer)
	parameters := []native.Var{captures}
	receive := func(typ reflect.Type) (run.Reg, value) {
		r, v := t.f.temporary(typ), t.fresh(typ)
		out.In, parameters = append(out.In, t.words(r)...), append(parameters, v.vars...)
		return r, v
	}
	for _, parameter := range fn.Params {
		r, v := receive(t.typeOf(parameter))
		out.Parameters, t.values[parameter] = append(out.Parameters, r), v
	}
	for _, typ := range t.f.reflectAll(fn.Signature.Results()) {
		r := t.f.temporary(typ)
		out.Results, out.Out = append(out.Results, r), append(out.Out, t.words(r)...)
	}
	var resumes value
	if out.Defers {
		out.Resume, resumes = receive(boolType)
	}
	t.Begin(parameters)
	for i, captured := range fn.FreeVars {
		t.values[captured] = t.read(t.typeOf(captured), address{base: t.Load(native.Pointer, captures, int64(8*i))})
	}

	blocks := t.order(fn.Blocks[0], nil)
	slices.Reverse(blocks)
	if out.Defers {
		blocks = t.order(fn.Recover, blocks)
		t.Branch(native.Equal|native.Not, resumes.vars[0], t.Int(0), t.labels[fn.Recover])
	}
	for _, block := range blocks {
		t.Place(t.labels[block])
		if t.placed[block] = true; block == fn.Recover {
			t.recall()
		}
		for _, instruction := range t.source.order[block] {
			if t.f.site = t.siteOf(instruction); out.Site == nil {
				out.Site = t.f.site
			}
			t.instruction(instruction)
		}
	}
}

// siteOf returns where yaegi would report an instruction's panic.
func (t *translator) siteOf(instruction ssa.Instruction) *run.Site {
	if v, ok := instruction.(ssa.Value); ok && t.source.addresses[v] != nil {
		return t.siteOf(t.source.soleUser(instruction))
	}
	return t.source.siteOf[instruction]
}

// order appends blocks so that, read backwards, each loop's body comes before what follows the loop.
func (t *translator) order(block *ssa.BasicBlock, blocks []*ssa.BasicBlock) []*ssa.BasicBlock {
	if t.labels[block] != 0 {
		return blocks
	}
	t.labels[block] = t.NewLabel()
	for _, next := range slices.Backward(block.Succs) {
		blocks = t.order(next, blocks)
	}
	return append(blocks, block)
}

func (t *translator) instruction(instruction ssa.Instruction) {
	if !t.control(instruction) && !t.memory(instruction) && !t.arithmetic(instruction) && !t.count(instruction) {
		t.detour(instruction)
		t.Exit(t.callout(instruction))
	}
}

func (t *translator) control(instruction ssa.Instruction) bool {
	switch in := instruction.(type) {
	case *ssa.Jump:
		t.jump(in.Block(), in.Block().Succs[0])
	case *ssa.If:
		t.branch(in)
	case *ssa.Phi: // set by the jumps that lead here
	case *ssa.Return:
		t.Return(t.varsOf(in.Results))
	case *ssa.Panic:
		t.ExitIf(native.Equal, t.Int(0), t.Int(0), t.callout(in), 0)
	case *ssa.Extract:
		t.values[in] = t.tuples[in.Tuple][in.Index]
	case *ssa.Call:
		return t.call(in)
	default:
		return false
	}
	return true
}

func (t *translator) jump(from, to *ssa.BasicBlock) {
	for _, instruction := range t.source.order[to] {
		if phi, ok := instruction.(*ssa.Phi); ok {
			t.assign(t.result(phi).vars, t.value(phi.Edges[slices.Index(to.Preds, from)]).vars)
		}
	}
	if t.placed[to] {
		t.Poll(t.exit(run.Callout{}, run.Poll).Number)
	}
	t.Jump(t.labels[to])
}

func (t *translator) branch(in *ssa.If) {
	block := in.Block()
	var ways [2]native.Label
	for i, to := range block.Succs {
		if _, merges := to.Instrs[0].(*ssa.Phi); merges || t.placed[to] {
			ways[i] = t.NewLabel()
		} else {
			ways[i] = t.labels[to]
		}
	}
	if comparison, ok := in.Cond.(*ssa.BinOp); ok && t.values[comparison].t == nil {
		t.compare(comparison, ways[0])
	} else {
		t.Branch(native.Equal|native.Not, t.scalar(in.Cond), t.Int(0), ways[0])
	}
	t.Jump(ways[1])
	for i, to := range block.Succs {
		if ways[i] != t.labels[to] {
			t.Place(ways[i])
			t.jump(block, to)
		}
	}
}

// maxWords is the most words of a value that machine code holds in variables. A larger one is in bulk.
const maxWords = 32

var wordKinds = map[reflect.Kind][]native.Kind{
	reflect.Bool: {native.Uint8}, reflect.Int8: {native.Int8}, reflect.Int16: {native.Int16}, reflect.Int32: {native.Int32},
	reflect.Uint8: {native.Uint8}, reflect.Uint16: {native.Uint16}, reflect.Uint32: {native.Uint32},
	reflect.Int: {native.Word}, reflect.Int64: {native.Word}, reflect.Uint: {native.Word}, reflect.Uint64: {native.Word},
	reflect.Uintptr: {native.Word}, reflect.Float32: {native.Float32}, reflect.Float64: {native.Float64},
	reflect.Complex64: {native.Float32, native.Float32}, reflect.Complex128: {native.Float64, native.Float64},
	reflect.Pointer: {native.Pointer}, reflect.UnsafePointer: {native.Pointer}, reflect.Map: {native.Pointer},
	reflect.Chan: {native.Pointer}, reflect.Func: {native.Pointer}, reflect.Interface: {native.Pointer, native.Pointer},
	reflect.String: {native.Pointer, native.Word}, reflect.Slice: {native.Pointer, native.Word, native.Word},
}

// wordsOf returns the words of a type, in the order of their offsets.
func (p *Program) wordsOf(t reflect.Type) []run.Word {
	words, known := p.layouts[t]
	if known || t.Size() == 0 {
		return words
	}
	bulky := false
	add := func(part reflect.Type, offset uintptr) {
		for _, w := range p.wordsOf(part) {
			words = append(words, run.Word{Offset: offset + w.Offset, Kind: w.Kind})
			bulky = bulky || w.Bulk != nil || len(words) > maxWords
		}
	}
	switch t.Kind() {
	case reflect.Struct:
		for field := range t.Fields() {
			add(field.Type, field.Offset)
		}
	case reflect.Array:
		for i := 0; i < t.Len() && !bulky; i++ {
			add(t.Elem(), uintptr(i)*t.Elem().Size())
		}
	default:
		for i, kind := range wordKinds[t.Kind()] {
			words = append(words, run.Word{Offset: uintptr(i) * kind.Size(), Kind: kind})
		}
	}
	if bulky {
		words = []run.Word{{Kind: native.Pointer, Bulk: run.NewBulk(t)}}
	}
	p.layouts[t] = words
	return words
}

func (t *translator) inBulk(typ reflect.Type) bool {
	words := t.f.wordsOf(typ)
	return len(words) == 1 && words[0].Bulk != nil
}

func (t *translator) typeOf(v ssa.Value) reflect.Type { return t.f.reflect(v.Type()) }

// fresh returns new variables for a value.
func (t *translator) fresh(typ reflect.Type) value {
	v := value{t: typ}
	for _, w := range t.f.wordsOf(typ) {
		v.vars = append(v.vars, t.New(w.Kind))
	}
	return v
}

// result returns the variables for a value that is set in more than one place.
func (t *translator) result(v ssa.Value) value {
	if t.values[v].t == nil {
		t.values[v] = t.fresh(t.typeOf(v))
	}
	return t.values[v]
}

func (t *translator) define(v ssa.Value, vars ...native.Var) { t.values[v] = value{t.typeOf(v), vars} }

func (t *translator) assign(dst, src []native.Var) {
	for i := range dst {
		t.Move(dst[i], src[i])
	}
}

func (t *translator) value(v ssa.Value) value {
	if known, ok := t.values[v]; ok {
		return known
	}
	switch v.(type) {
	case *ssa.Const, *ssa.Function: // the function for yaegi holds it in memory, and keeps that alive
		r := t.source.value(v)
		t.values[v] = t.constant(t.typeOf(v), t.source.out.Registers[r].Value)
		return t.values[v]
	}
	return value{t.typeOf(v), []native.Var{t.pointer(t.address(v))}}
}

func (t *translator) scalar(v ssa.Value) native.Var { return t.value(v).vars[0] }

func (t *translator) varsOf(values []ssa.Value) (vars []native.Var) {
	for _, v := range values {
		vars = append(vars, t.value(v).vars...)
	}
	return vars
}

func (t *translator) constantPointer(p unsafe.Pointer) native.Var {
	return t.Constant(native.Pointer, uint64(uintptr(p)))
}

// constant returns the value that memory holds now.
func (t *translator) constant(typ reflect.Type, memory unsafe.Pointer) value {
	if t.inBulk(typ) {
		return value{typ, []native.Var{t.constantPointer(memory)}}
	}
	v := value{t: typ}
	for _, w := range t.f.wordsOf(typ) {
		var bits uint64
		copy(unsafe.Slice((*byte)(unsafe.Pointer(&bits)), 8), unsafe.Slice((*byte)(unsafe.Add(memory, w.Offset)), w.Kind.Size()))
		if spare := 64 - 8*w.Kind.Size(); w.Kind <= native.Int32 {
			bits = uint64(int64(bits) << spare >> spare)
		}
		v.vars = append(v.vars, t.Constant(w.Kind, bits))
	}
	return v
}
