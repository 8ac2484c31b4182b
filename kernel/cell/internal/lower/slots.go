package lower

import (
	"fmt"
	"go/types"
	"strings"
	"weak"

	"golang.org/x/tools/go/ssa"

	"spoor/kernel/cell/internal/check"
	"spoor/kernel/cell/internal/run"
)

// isCompiled reports whether a function's code is in the binary.
func isCompiled(fn *ssa.Function) bool {
	return fn.Blocks == nil && fn.Origin() == nil &&
		(fn.Object().Pkg().Path() != check.CellPath || strings.HasPrefix(fn.Name(), check.Hidden) && check.PlainName(fn.Name()) == fn.Name())
}

// slot returns the slot through which a function is called, and has it lowered if this cell holds
// its code.
func (p *Program) slot(fn *ssa.Function) *run.Slot {
	if slot, ok := p.slotOf[fn]; ok {
		return slot
	}
	var slot *run.Slot
	var key string
	switch receiver := fn.Signature.Recv(); {
	case fn.Parent() != nil:
		key = p.literalKey(fn)
		slot = p.earlierLiteral(fn, key)
	case receiver != nil:
		slot = p.methodSlot(receiver.Type(), fn.Object().(*types.Func))
	case fn.Pkg != nil && fn.Object() != nil && fn.Object().Name() != "init" && !strings.HasPrefix(fn.Name(), check.Hidden+"literal"):
		key = check.PlainName(fn.Name()) + " " + check.Key(fn.Signature, p.byLineage)
		slot = p.namedSlot(key)
	}
	if slot == nil {
		slot = &run.Slot{Machine: p.linker.Machine}
	}
	p.slotOf[fn] = slot
	if fn.Blocks != nil {
		p.queue = append(p.queue, func() { p.definitions[slot] = p.function(fn, false) })
		p.record(fn, key, slot)
		for _, literal := range fn.AnonFuncs { // closures of it may exist, even if this code makes none
			p.slot(literal)
		}
	} else if fn.Origin() != nil && !slot.Defined() {
		refuse("%s belongs to an earlier declaration of its type; run the cell that makes this value again", fn.Name())
	}
	return slot
}

func (p *Program) namedSlot(key string) *run.Slot {
	if slot, ok := p.linker.slots[key]; ok {
		return slot
	}
	if p.slots[key] == nil {
		p.slots[key] = &run.Slot{Machine: p.linker.Machine}
	}
	return p.slots[key]
}

func (p *Program) methodSlot(receiver types.Type, method *types.Func) *run.Slot {
	return p.namedSlot(check.Key(receiver, p.byLineage) + "." + method.Id() + " " + check.Key(method.Type(), p.byLineage))
}

// literalKey names a function literal by its place and its type. If its unit is lowered again and
// the key is the same, the closures that exist can go on with the new code.
func (p *Program) literalKey(fn *ssa.Function) string {
	key := fmt.Sprint(literalPrefix, p.place(fn.Pos()).Offset, " ", check.Key(fn.Signature, p.byLineage))
	for _, captured := range fn.FreeVars {
		key += " " + captured.Name() + " " + check.Key(captured.Type(), p.byLineage)
	}
	return key
}

const literalPrefix = "@"

// unitOf returns the unit that a function was written in, or nil. Instances of generic code have
// none, since each cell that uses one makes its own.
func (p *Program) unitOf(fn *ssa.Function) *check.Unit {
	if fn.Pkg == nil || fn.Pkg.Pkg != p.cell.Types || strings.HasPrefix(fn.Name(), check.Hidden+"literal") && fn.Parent() == nil {
		return nil
	}
	return p.cell.UnitAt(fn.Pos())
}

func (p *Program) earlierLiteral(fn *ssa.Function, key string) *run.Slot {
	if u := p.unitOf(fn); u != nil {
		if code, ok := u.Code.(unitCode); ok {
			return code[key].Value()
		}
	}
	return nil
}

// unitCode holds the slots of a unit's functions by their keys; a method's is "". It does not keep
// them alive, so a literal that nothing refers to is forgotten.
type unitCode map[string]weak.Pointer[run.Slot]

func (c unitCode) Alive() bool {
	for _, slot := range c {
		if slot.Value() != nil {
			return true
		}
	}
	return false
}

func (c unitCode) Break(message string) {
	for _, pointer := range c {
		if slot := pointer.Value(); slot != nil {
			slot.Break(message)
		}
	}
}

func (p *Program) record(fn *ssa.Function, key string, slot *run.Slot) {
	if u := p.unitOf(fn); u != nil {
		if p.code[u] == nil {
			p.code[u] = unitCode{}
		}
		p.code[u][key] = weak.Make(slot)
	}
}

// replaceCode gives each unit its new code. What has no counterpart in that must not run on: it
// would use definitions that are gone. Methods do, for the values of their type's old declaration.
func (p *Program) replaceCode() {
	for u, code := range p.code {
		if old, ok := u.Code.(unitCode); ok {
			for key, slot := range old {
				if key != "" && code[key] != slot {
					unitCode{key: slot}.Break(fmt.Sprintf(
						"this function value comes from %s, and a type in its signature has been declared again since; run the cell that made it again",
						u.Cell()))
				}
			}
		}
		u.Code = code
	}
}
