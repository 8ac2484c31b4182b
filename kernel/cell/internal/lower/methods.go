package lower

import (
	"go/types"
	"reflect"
	"unsafe"

	"spoor/kernel/cell/internal/rtype"
	"spoor/kernel/cell/internal/run"
	"spoor/kernel/internal/folded"
)

func (p *Program) interfaceMethods(t *types.Interface) (methods []rtype.Method) {
	for method := range t.Methods() {
		methods = append(methods, p.describe(method))
	}
	return methods
}

func (p *Program) describe(method *types.Func) rtype.Method {
	name, pkgPath := folded.Compiled(method.Name(), privatePath(method))
	return rtype.Method{Name: name, PkgPath: pkgPath, Signature: p.reflect(method.Type())}
}

// methodSets returns the methods that have code: an interface's have none.
func (p *Program) methodSets(t types.Type) (ofValue, ofPointer *types.MethodSet) {
	ofPointer = p.ssa.MethodSets.MethodSet(types.NewPointer(t))
	if types.IsInterface(t) {
		return ofPointer, ofPointer
	}
	return p.ssa.MethodSets.MethodSet(t), ofPointer
}

// methodTable lowers the methods of a receiver type, and returns its table.
func (p *Program) methodTable(receiver types.Type, set *types.MethodSet) (methods []rtype.Method) {
	for selection := range set.Methods() {
		function := selection.Obj().(*types.Func)
		method := p.describe(function)
		method.Direct = p.entry(selection)
		method.ViaInterface = method.Direct
		// An interface holds a pointer to any value that is not itself one.
		if !rtype.IsDirect(p.reflect(receiver)) {
			method.ViaInterface = p.entry(p.ssa.MethodSets.MethodSet(types.NewPointer(receiver)).Lookup(function.Pkg(), function.Name()))
		}
		methods = append(methods, method)
	}
	return methods
}

// entry returns the code by which compiled callers reach a method.
func (p *Program) entry(selection *types.Selection) unsafe.Pointer {
	slot := p.slot(p.ssa.MethodValue(selection))
	if slot.Entry == nil {
		signature := selection.Type().(*types.Signature)
		in := append([]reflect.Type{p.reflect(selection.Recv())}, p.reflectAll(signature.Params())...)
		function := reflect.FuncOf(in, p.reflectAll(signature.Results()), signature.Variadic())
		var err error
		if slot.Entry, err = rtype.NewEntry(slot.Func(run.NewSignature(function), nil), slot); err != nil {
			refuse("%v", err)
		}
	}
	return slot.Entry
}

// refresh lowers the methods of a type that was made before, if they may have been declared again
// since: those of this cell's types, and of generic ones, whose instances no declaration renews.
func (p *Program) refresh(t types.Type) {
	named, ok := t.(*types.Named)
	if ok && named.Obj().Pkg() != p.cell.Types && named.TypeArgs().Len() == 0 {
		return
	}
	p.queue = append(p.queue, func() {
		p.reflect(t.Underlying())
		ofValue, ofPointer := p.methodSets(t)
		p.methodTable(t, ofValue)
		p.methodTable(types.NewPointer(t), ofPointer)
	})
}
