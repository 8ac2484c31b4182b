package lower

import (
	"fmt"
	"go/token"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"spoor/kernel/cell/internal/check"
	"spoor/kernel/cell/internal/run"
)

// function is the state of lowering one function.
type function struct {
	*Program
	*schedule
	fn  *ssa.Function
	out *run.Function

	values    map[ssa.Value]run.Reg
	tuples    map[ssa.Value][]run.Reg
	places    map[ssa.Value]run.Reg
	addresses map[ssa.Value]run.Address // those computed by the instruction that uses them
	constants map[constantKey]run.Reg
	// conditions holds the comparisons that are made by the branch that uses them.
	conditions map[ssa.Value]string
	filled     map[ssa.Value]bool // variables that receive an argument directly

	text    strings.Builder
	pending []run.Instruction // the step being gathered
	// openStep is the latest step, if it is sure to have run just before what is lowered next.
	openStep *[]run.Instruction
	site     *run.Site
	siteOf   map[ssa.Instruction]*run.Site
	loops    bool
	// callsOut is set while single instructions are lowered for machine code, with no yaegi to help.
	callsOut bool
}

// newFunction begins to lower a function into out.
func (p *Program) newFunction(fn *ssa.Function, s *schedule, out *run.Function) *function {
	out.Machine, out.Defers, out.Wrapper = p.linker.Machine, fn.Recover != nil, fn.Syntax() == nil || isWrapper(fn)
	f := &function{
		Program: p, schedule: s, fn: fn, out: out,
		values: map[ssa.Value]run.Reg{}, tuples: map[ssa.Value][]run.Reg{}, places: map[ssa.Value]run.Reg{},
		addresses: map[ssa.Value]run.Address{}, constants: map[constantKey]run.Reg{}, filled: map[ssa.Value]bool{},
		conditions: map[ssa.Value]string{}, siteOf: map[ssa.Instruction]*run.Site{},
	}
	f.moveTo(fn.Pos())
	if f.site != nil { // the function around it may have noted this place first
		out.Site = new(*f.site)
		out.Site.Function = title(fn)
	}
	return f
}

// function lowers a function for yaegi and for machine code. What runs only once, as a cell's top
// level does, is left to yaegi unless it has a loop.
func (p *Program) function(fn *ssa.Function, once bool) *run.Function {
	p.noteHomes(fn)
	f := p.newFunction(fn, newSchedule(fn), new(run.Function))
	f.bindParameters()
	f.bindResults()
	if f.out.Defers {
		f.out.Resume = f.temporary(boolType)
		f.line("if %s { goto b%d }", f.name(f.out.Resume), fn.Recover.Index)
	}
	f.block(fn.Blocks[0])
	for _, block := range f.blocks[1:] {
		if len(block.Preds) != 1 {
			f.line("b%d:", block.Index)
			f.openStep = nil
			f.block(block)
		}
	}
	f.line("end:")
	f.out.Body, f.out.Effects = f.text.String(), f.effects()
	if !once || f.loops {
		p.tiers = append(p.tiers, f.translate())
	}
	return f.out
}

func (f *function) block(block *ssa.BasicBlock) {
	for _, instruction := range f.order[block] {
		f.moveTo(instruction.Pos())
		f.siteOf[instruction] = f.site
		f.instruction(instruction)
	}
}

func isWrapper(fn *ssa.Function) bool {
	return slices.ContainsFunc([]string{"wrapper", "bound", "thunk"}, func(kind string) bool { return strings.HasPrefix(fn.Synthetic, kind) })
}

// bindParameters lets a caller put each argument straight into the variable that the body uses.
func (f *function) bindParameters() {
	for _, parameter := range f.fn.Params {
		if uses := f.uses[parameter]; len(uses) == 1 {
			if store, ok := uses[0].(*ssa.Store); ok && store.Val == parameter {
				if _, isVariable := store.Addr.(*ssa.Alloc); isVariable {
					if variable, ok := f.place(store.Addr); ok {
						f.values[parameter], f.filled[store.Addr] = variable, true
					}
				}
			}
		}
		f.out.Parameters = append(f.out.Parameters, f.value(parameter))
	}
	for _, captured := range f.fn.FreeVars {
		f.out.Captures = append(f.out.Captures, f.value(captured))
	}
}

// bindResults lets a caller take each result from the variable that every return reads it from.
func (f *function) bindResults() {
	for i, t := range f.reflectAll(f.fn.Signature.Results()) {
		var sources []ssa.Value
		for _, block := range f.blocks {
			if exit, ok := block.Instrs[len(block.Instrs)-1].(*ssa.Return); ok {
				sources = append(sources, loadedFrom(exit.Results[i]))
			}
		}
		r, ok := run.None, false
		if sources = slices.Compact(sources); len(sources) == 1 {
			if variable, isVariable := sources[0].(*ssa.Alloc); isVariable {
				r, ok = f.place(variable)
			}
		}
		if !ok {
			r = f.temporary(t)
		}
		f.out.Results = append(f.out.Results, r)
	}
}

// moveTo makes pos the place of what is lowered next, if it is one.
func (f *function) moveTo(pos token.Pos) {
	if !pos.IsValid() || f.out.Wrapper && f.fn.Name() != "init" {
		return
	}
	site, ok := f.sites[pos]
	if !ok {
		if place := f.Program.place(pos); place.Source != nil {
			site = &run.Site{Cell: place.Source.Name, Function: title(f.fn)}
			site.Line, site.Column, site.Text = place.Locate()
		}
		f.sites[pos] = site
	}
	if site != nil {
		f.site, f.at = site, pos
	}
}

// title returns a function's name for a traceback, and "" for a cell's top level.
func title(fn *ssa.Function) string {
	switch {
	case fn.Parent() != nil && fn.Synthetic != "": // the body of a range over a function
		return title(fn.Parent())
	case fn.Parent() != nil:
		return "a function literal"
	case fn.Object() == nil || strings.HasPrefix(fn.Name(), check.Hidden):
		return ""
	}
	return fn.Object().Name()
}

// op adds an operation. Those in a row make one step.
func (f *function) op(op run.Op) {
	f.pending = append(f.pending, run.Instruction{Op: op, Site: f.site})
}

// early adds an operation that no line of the program can affect, to the latest step if it can.
// Each step costs yaegi as much as two additions.
func (f *function) early(op run.Op) {
	if f.openStep == nil || len(f.pending) > 0 {
		f.op(op)
		return
	}
	*f.openStep = append(*f.openStep, run.Instruction{Op: op, Site: f.site})
}

// line adds a line to the yaegi program.
func (f *function) line(format string, arguments ...any) {
	if len(f.pending) > 0 {
		fmt.Fprintf(&f.text, "host.Do(s%d)\n", len(f.out.Steps))
		f.out.Steps, f.pending = append(f.out.Steps, f.pending), nil
		f.openStep = &f.out.Steps[len(f.out.Steps)-1]
	}
	fmt.Fprintf(&f.text, format+"\n", arguments...)
}

// move copies one register to another.
func (f *function) move(dst, src run.Reg) {
	switch {
	case dst == src:
	case f.canName(dst) && f.canName(src) && len(f.pending) == 0:
		f.line("%s = %s", f.name(dst), f.name(src))
	default:
		f.op(run.Move(f.typeOf(dst), dst, src))
	}
}

// assign has yaegi compute an expression for an instruction's value.
func (f *function) assign(instruction ssa.Instruction, expression string) {
	dst := f.result(instruction)
	if f.canName(dst) {
		f.line("%s = %s", f.name(dst), expression)
		return
	}
	computed := f.temporary(f.typeOf(dst))
	f.line("%s = %s", f.name(computed), expression)
	f.move(dst, computed)
}

// jump leaves one block for another, or writes that out in place if nothing else leads to it. Every
// loop has a jump that goes back, which polls.
func (f *function) jump(from, to *ssa.BasicBlock) {
	for _, instruction := range f.order[to] {
		if phi, ok := instruction.(*ssa.Phi); ok {
			f.move(f.value(phi), f.value(phi.Edges[slices.Index(to.Preds, from)]))
		}
	}
	if len(to.Preds) == 1 {
		f.block(to)
		return
	}
	if f.rank[to] <= f.rank[from] {
		f.early(run.Poll)
		f.loops = true
	}
	f.line("goto b%d", to.Index)
}

func (f *function) branch(instruction *ssa.If) {
	condition, ok := f.conditions[instruction.Cond]
	if !ok {
		condition = f.name(f.value(instruction.Cond))
	}
	block := instruction.Block()
	f.line("if %s {", condition)
	f.openStep = nil
	f.jump(block, block.Succs[0])
	f.line("}")
	f.openStep = nil
	f.jump(block, block.Succs[1])
}

// functionValue returns a register that holds a function without captured variables.
func (f *function) functionValue(fn *ssa.Function) run.Reg {
	t := f.reflect(fn.Signature)
	if !isCompiled(fn) {
		pointer := new(f.slot(fn).Value(run.NewSignature(t), nil))
		return f.add(run.Register{Type: t, Storage: run.Shared, Value: reflect.ValueOf(pointer).UnsafePointer()})
	}
	compiled := f.compiledFunction(fn)
	pointer := reflect.New(compiled.Type())
	pointer.Elem().Set(compiled)
	return f.shared(pointer)
}
