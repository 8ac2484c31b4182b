package lower

import (
	"fmt"
	"go/constant"
	"go/types"
	"reflect"
	"strings"

	"golang.org/x/tools/go/ssa"

	"spoor/kernel/cell/internal/check"
	"spoor/kernel/cell/internal/run"
	"spoor/kernel/internal/folded"
)

func (f *function) operands(values []ssa.Value) (regs []run.Reg, types []reflect.Type) {
	for _, v := range values {
		regs, types = append(regs, f.value(v)), append(types, f.reflect(v.Type()))
	}
	return regs, types
}

// callOperands returns a call's arguments, after its function or receiver if that is a value.
func callOperands(call *ssa.CallCommon) []ssa.Value {
	switch call.Value.(type) {
	case *ssa.Function, *ssa.Builtin:
		return call.Args
	}
	return append([]ssa.Value{call.Value}, call.Args...)
}

func (f *function) call(in *ssa.Call) {
	regs, operandTypes := f.operands(callOperands(&in.Call))
	var results []run.Reg
	if tuple, ok := in.Type().(*types.Tuple); ok {
		results = f.tuple(in, f.reflectAll(tuple)...)
	} else {
		results = []run.Reg{f.result(in)}
	}
	if builtinName(&in.Call) == "ssa:wrapnilchk" {
		receiver, method := constant.StringVal(in.Call.Args[1].(*ssa.Const).Value), constant.StringVal(in.Call.Args[2].(*ssa.Const).Value)
		f.op(run.CheckReceiver(regs[0], fmt.Sprintf("value method %s.%s called using nil *%s pointer",
			receiver, method, receiver[strings.IndexByte(receiver, '.')+1:])))
		f.move(results[0], regs[0])
		return
	}
	f.op(f.callOp(&in.Call, regs, operandTypes, results))
	if drop, ok := f.dropOf(&in.Call); ok {
		result := results[drop.Result]
		f.op(run.CheckDropped(f.typeOf(result), result, f.site, drop.Stops))
	}
}

// dropOf reports whether a cell drops the error of a call.
func (p *Program) dropOf(call *ssa.CallCommon) (check.Drop, bool) {
	for _, pkg := range p.packages {
		if drop, ok := pkg.Drops[call.Pos()]; ok {
			return drop, true
		}
	}
	return check.Drop{}, false
}

// later returns the call of a defer or go statement.
func (f *function) later(call *ssa.CallCommon) run.Later {
	regs, operandTypes := f.operands(callOperands(call))
	if call.IsInvoke() { // a nil interface fails at the statement, not at the call
		f.op(run.Point(f.temporary(pointerType), run.Through(regs[0])))
	}
	operands := len(regs)
	drop, drops := f.dropOf(call)
	if drops { // the results get registers after the operands
		for _, t := range f.reflectAll(call.Signature().Results()) {
			regs, operandTypes = append(regs, f.temporary(t)), append(operandTypes, t)
		}
	}
	own := make([]run.Reg, len(regs))
	for i := range own {
		own[i] = run.Reg(i)
	}
	later := run.Later{Call: f.callOp(call, own[:operands], operandTypes[:operands], own[operands:]), Operands: regs, Types: operandTypes}
	if drops {
		result := operands + drop.Result
		op, then := later.Call, run.CheckDropped(operandTypes[result], own[result], f.site, drop.Stops)
		later.Call = func(frame *run.Frame) {
			op(frame)
			then(frame)
		}
	}
	return later
}

func (f *function) callOp(call *ssa.CallCommon, regs []run.Reg, operandTypes []reflect.Type, results []run.Reg) run.Op {
	if call.IsInvoke() {
		name, pkgPath := folded.Compiled(call.Method.Name(), privatePath(call.Method))
		return f.linker.Machine.Invoke(regs[0], operandTypes[0], name, pkgPath, regs[1:], results)
	}
	switch callee := call.Value.(type) {
	case *ssa.Builtin:
		return builtin(callee.Name(), regs, operandTypes, results)
	case *ssa.Function:
		if !isCompiled(callee) {
			return run.Call(f.slot(callee), regs, results)
		}
		if method := callee.Object().(*types.Func); callee.Signature.Recv() != nil && !method.Exported() {
			return f.linker.Machine.CallPrivate(operandTypes[0], f.describe(method), regs, results)
		}
		return run.CallCompiled(callee.String(), f.compiledFunction(callee), regs, results)
	}
	return run.CallValue(regs[0], run.NewSignature(operandTypes[0]), regs[1:], results)
}

// compiledFunction returns a function in the binary, or the guard that stands in for it. A method
// takes its receiver first.
func (p *Program) compiledFunction(fn *ssa.Function) reflect.Value {
	object := fn.Object().(*types.Func)
	if intrinsic, ok := p.linker.Intrinsics[object.Name()]; ok {
		return reflect.ValueOf(intrinsic)
	}
	if fn.Signature.Recv() == nil {
		return p.linker.Machine.Guard(object.FullName(), p.symbol(object))
	}
	method, ok := p.reflect(fn.Signature.Recv().Type()).MethodByName(object.Name())
	if !ok {
		refuse("%s is declared but not compiled in; generate its plugin again", object.FullName())
	}
	return p.linker.Machine.Guard(object.FullName(), method.Func)
}

func builtin(name string, operands []run.Reg, types []reflect.Type, results []run.Reg) run.Op {
	switch name {
	case "len", "cap":
		return size(name, types[0], results[0], operands[0])
	case "append":
		return run.Append(types[0], results[0], operands[0], operands[1])
	case "copy":
		return run.Copy(types[0], operands[0], operands[1], results)
	case "clear":
		if types[0].Kind() == reflect.Map {
			return run.ClearMap(types[0], operands[0])
		}
		return run.ClearSlice(types[0], operands[0])
	case "delete":
		return run.Delete(types[0], operands[0], operands[1])
	case "close":
		return run.Close(types[0], operands[0])
	case "min", "max":
		return run.Extreme(types[0], results[0], operands, name == "max")
	case "complex":
		return run.Complex(types[0], results[0], operands[0], operands[1])
	case "real", "imag":
		part := reflect.TypeFor[float64]()
		if types[0].Kind() == reflect.Complex64 {
			part = reflect.TypeFor[float32]()
		}
		return run.Load(part, results[0], run.ComplexPart(part, operands[0], name == "imag"))
	case "print", "println":
		return run.Print(types, operands, name == "println")
	case "panic":
		return run.Panic(operands[0])
	case "recover":
		return run.Recover(results)
	case "ssa:deferstack":
		return run.DeferStack(results[0])
	}
	refuse("the built-in function %s is not supported in a cell", name)
	return nil
}

func size(name string, t reflect.Type, dst, operand run.Reg) run.Op {
	switch kind := t.Kind(); {
	case kind == reflect.Chan && name == "cap":
		return run.ChanCapacity(t, dst, operand)
	case kind == reflect.Chan || kind == reflect.Map:
		return run.Count(t, dst, operand)
	case name == "cap":
		return run.Capacity(dst, operand)
	}
	return run.Length(dst, operand)
}
