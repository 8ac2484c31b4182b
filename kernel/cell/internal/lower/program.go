// Package lower turns a checked cell into functions that package run can run.
//
// It starts from the form that golang.org/x/tools/go/ssa builds. There, one general translation
// has already reduced switches, ranges, tuple assignments, method values, embedding, closures and
// generics to some thirty kinds of instruction, so no construct of Go needs a case of its own.
package lower

import (
	"fmt"
	"go/token"
	"go/types"
	"io"
	"maps"
	"reflect"
	"slices"

	"golang.org/x/tools/go/ssa"

	"spoor/kernel/cell/internal/check"
	"spoor/kernel/cell/internal/run"
)

// Linker holds what the cells of a session share once they are lowered.
type Linker struct {
	Machine *run.Machine
	Loader  *check.Loader
	// Intrinsics supplies the functions that the checker adds calls of, by name.
	Intrinsics map[string]any
	// Stdin, if not nil, stands in for os.Stdin where that is used as an io.Reader.
	Stdin io.Reader

	slots    map[string]*run.Slot    // top-level functions and methods, by name and type
	made     map[string]reflect.Type // by key, with versions
	latest   map[string]reflect.Type // by key, with lineages
	compiled compiledTypes
	locals   int
	tiers    []tier
}

// Program is a lowered cell. Nothing of it is in effect until Install.
type Program struct {
	// Entries are the functions to call, in order.
	Entries []*run.Function

	linker   *Linker
	cell     *check.Cell
	ssa      *ssa.Program
	packages []*check.Package

	slots       map[string]*run.Slot
	slotOf      map[*ssa.Function]*run.Slot
	definitions map[*run.Slot]*run.Function
	code        map[*check.Unit]unitCode
	queue       []func()
	tiers       []tier
	layouts     map[reflect.Type][]run.Word

	types        map[types.Type]reflect.Type
	made, latest map[string]reflect.Type
	locals       map[*types.TypeName]int
	homes        map[*types.TypeName]*ssa.Function // see noteHomes
	sites        map[token.Pos]*run.Site
	at           token.Pos // what is being lowered, for a refusal
}

// refusal is raised for what cannot be lowered.
type refusal string

func refuse(format string, arguments ...any) { panic(refusal(fmt.Sprintf(format, arguments...))) }

// Lower lowers a cell. Its error is a check.Problems.
func (l *Linker) Lower(cell *check.Cell) (program *Program, err error) {
	p := &Program{
		linker: l, cell: cell, ssa: ssa.NewProgram(l.Loader.Files, ssa.NaiveForm|ssa.InstantiateGenerics|ssa.BareInits|ssa.BuildSerially),
		slots: map[string]*run.Slot{}, slotOf: map[*ssa.Function]*run.Slot{}, definitions: map[*run.Slot]*run.Function{},
		code: map[*check.Unit]unitCode{}, types: map[types.Type]reflect.Type{}, made: map[string]reflect.Type{},
		latest: map[string]reflect.Type{}, locals: map[*types.TypeName]int{}, homes: map[*types.TypeName]*ssa.Function{},
		sites: map[token.Pos]*run.Site{}, layouts: map[reflect.Type][]run.Word{},
	}
	defer func() {
		if value := recover(); value != nil {
			message, ok := value.(refusal)
			if !ok {
				message = refusal(fmt.Sprintf("spoor cannot lower this code (%v); write it another way, or compile it as a plugin", value))
			}
			program, err = nil, check.Problems{{Place: p.place(p.at), Message: string(message)}}
		}
	}()
	p.create(cell.Package)
	for _, earlier := range cell.Generics {
		p.create(earlier)
	}
	pkg := p.ssa.Package(cell.Types)
	pkg.Build()

	for _, name := range slices.Sorted(maps.Keys(pkg.Members)) {
		p.at = pkg.Members[name].Pos()
		p.declare(pkg.Members[name])
	}
	entries := []string{"init", check.StatementsFunc}
	if cell.RunsMain {
		entries = append(entries, "main")
	}
	for _, name := range entries {
		if fn := pkg.Func(name); len(fn.Blocks[0].Instrs) > 1 {
			p.Entries = append(p.Entries, p.function(fn, true))
		}
	}
	for ; len(p.queue) > 0; p.queue = p.queue[1:] {
		p.queue[0]()
	}
	return p, nil
}

func (p *Program) create(pkg *check.Package) {
	if slices.Contains(p.packages, pkg) {
		return
	}
	p.packages = append(p.packages, pkg)
	skipUnreadArrays(pkg)
	p.ssa.CreatePackage(pkg.Types, pkg.Syntax, pkg.Info, false)
	for _, needed := range pkg.Needs {
		p.create(needed)
	}
}

// declare lowers what later cells may use of a top-level declaration.
func (p *Program) declare(member ssa.Member) {
	switch member := member.(type) {
	case *ssa.Function:
		if member.Object() != nil && member.TypeParams().Len() == 0 && member.Name() != check.StatementsFunc {
			p.slot(member)
		}
	case *ssa.Type:
		if named, ok := member.Type().(*types.Named); ok && named.TypeParams().Len() == 0 && isRuntimeType(named) {
			p.reflect(named)
		}
	case *ssa.Global:
		p.memory(member)
	}
}

// isRuntimeType reports whether a type has values, which a constraint has not.
func isRuntimeType(t types.Type) bool {
	iface, ok := t.Underlying().(*types.Interface)
	return !ok || iface.IsMethodSet()
}

// memory returns a pointer to a top-level variable of a cell or of a compiled package.
func (p *Program) memory(global *ssa.Global) reflect.Value {
	object := global.Object()
	if object.Pkg().Path() != check.CellPath {
		return p.symbol(object)
	}
	t := p.reflect(object.Type())
	for _, pkg := range p.packages {
		if variable := pkg.Variables[object]; variable != nil {
			if variable.Memory == nil {
				if !p.linker.Machine.Fits(uint64(t.Size())) {
					refuse("%s needs more memory than the kernel may use", check.PlainName(object.Name()))
				}
				variable.Memory = reflect.New(t).Interface()
			}
			return reflect.ValueOf(variable.Memory)
		}
	}
	panic("no memory for " + object.Name())
}

// symbol returns the compiled value of a function or variable from an imported package.
func (p *Program) symbol(object types.Object) reflect.Value {
	if pkg, err := p.linker.Loader.Load(object.Pkg().Path()); err == nil && pkg.Symbols != nil {
		if value, ok := pkg.Symbols()[object.Name()]; ok {
			return value
		}
	}
	refuse("%s.%s is declared but not compiled in; generate its plugin again", object.Pkg().Name(), object.Name())
	return reflect.Value{}
}

// Install puts the cell's functions, methods and types into effect.
func (p *Program) Install() {
	l := p.linker
	if l.slots == nil {
		l.slots, l.made, l.latest = map[string]*run.Slot{}, map[string]reflect.Type{}, map[string]reflect.Type{}
	}
	maps.Copy(l.slots, p.slots)
	maps.Copy(l.made, p.made)
	for key, t := range p.latest {
		if old := l.latest[key]; old != nil && old != t {
			l.Machine.Succeed(old, t)
		}
		l.latest[key] = t
	}
	for slot, function := range p.definitions {
		slot.Define(function)
	}
	p.replaceCode()
	p.installTiers()
	for _, object := range p.cell.Cleared {
		reflect.ValueOf(p.cell.Variables[object].Memory).Elem().SetZero()
	}
}

func (p *Program) place(pos token.Pos) check.Place {
	for _, pkg := range p.packages {
		if place, ok := pkg.Place(p.linker.Loader.Files, pos); ok {
			return place
		}
	}
	return check.Place{}
}
