package lower

import (
	"go/token"
	"slices"

	"golang.org/x/tools/go/ssa"

	"spoor/kernel/cell/internal/run"
)

// calculators lists the compiled packages whose functions only compute their results.
var calculators = []string{"math", "math/bits", "math/cmplx", "gonum.org/v1/gonum/mathext"}

// effects finds out whether the function writes only memory that it has made. It errs towards no.
func (f *function) effects() run.Effects {
	effects := run.Effects{Contained: true}
	for _, block := range f.blocks {
		for _, instruction := range f.order[block] {
			if !f.contained(instruction, &effects) {
				return run.Effects{}
			}
		}
	}
	return effects
}

func (f *function) contained(instruction ssa.Instruction, effects *run.Effects) bool {
	switch in := instruction.(type) {
	case *ssa.Store:
		return f.isOwn(in.Addr, nil)
	case *ssa.MapUpdate:
		return f.isOwn(in.Map, nil)
	case *ssa.UnOp:
		return in.Op != token.ARROW
	case *ssa.MakeClosure:
		effects.Slots = append(effects.Slots, f.slot(in.Fn.(*ssa.Function)))
	case *ssa.Call:
		return !in.Call.IsInvoke() && f.containedCall(&in.Call, effects)
	case *ssa.Send, *ssa.Select, *ssa.Go, *ssa.Defer:
		return false
	}
	return true
}

func (f *function) containedCall(call *ssa.CallCommon, effects *run.Effects) bool {
	switch name := builtinName(call); name {
	case "":
	case "append", "copy", "clear", "delete":
		return f.isOwn(call.Args[0], nil)
	default:
		return slices.Contains([]string{"len", "cap", "min", "max", "real", "imag", "complex", "ssa:wrapnilchk"}, name)
	}
	switch variable := loadedFrom(call.Value).(type) {
	case *ssa.Global:
		effects.Variables = append(effects.Variables, f.memory(variable).UnsafePointer())
		return true
	case *ssa.FreeVar:
		effects.Captures = append(effects.Captures, slices.Index(f.fn.FreeVars, variable))
		return !f.out.Wrapper // which captures a receiver, and not a variable
	}

	known := func(v ssa.Value) bool {
		fn, isFunction := v.(*ssa.Function)
		switch {
		case !isFunction:
			_, made := v.(*ssa.MakeClosure)
			return made
		case isCompiled(fn):
			return slices.Contains(calculators, fn.Object().Pkg().Path())
		}
		effects.Slots = append(effects.Slots, f.slot(fn))
		return true
	}
	if variable, ok := loadedFrom(call.Value).(*ssa.Alloc); ok {
		return f.holdsOnly(variable, known)
	}
	return known(call.Value)
}

// isOwn reports whether an address, a slice or a map is sure to refer to memory that this call has
// made. Within lists the variables whose values are being asked about.
func (f *function) isOwn(v ssa.Value, within []*ssa.Alloc) bool {
	switch v := root(v).(type) {
	case *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeMap, *ssa.Const:
		return true
	case *ssa.Slice:
		return f.isOwn(v.X, within)
	case *ssa.Phi: // the variable of a loop, which a closure captures
		return !slices.ContainsFunc(v.Edges, func(edge ssa.Value) bool {
			_, made := edge.(*ssa.Alloc)
			return !made
		})
	case *ssa.Call:
		return builtinName(&v.Call) == "append" && f.isOwn(v.Call.Args[0], within)
	case *ssa.UnOp:
		const deepest = 4
		variable, ok := loadedFrom(v).(*ssa.Alloc)
		return ok && len(within) < deepest && (slices.Contains(within, variable) ||
			f.holdsOnly(variable, func(stored ssa.Value) bool { return f.isOwn(stored, append(within, variable)) }))
	}
	return false
}

// holdsOnly reports whether all that is ever put in a variable is known, and good.
func (f *function) holdsOnly(variable *ssa.Alloc, good func(ssa.Value) bool) bool {
	return !slices.ContainsFunc(f.uses[variable], func(user ssa.Instruction) bool {
		store, isStore := user.(*ssa.Store)
		_, isLoad := user.(*ssa.UnOp)
		return !isLoad && (!isStore || store.Addr != variable || !good(store.Val))
	})
}
