package native

import (
	"cmp"
	"math"
	"slices"
)

// register numbers a register of the processor. Those for floats begin at firstFloat.
type register int8

const noRegister, firstFloat register = -1, 32

func (r register) isFloat() bool { return r >= firstFloat }

// home is where a variable lives, from one instruction to another. One that is needed after an exit
// has a slot, which every change is written to at once. So an exit saves nothing, and the array of
// pointers never gets what a register holds by accident.
type home struct {
	Var
	from, to int
	weight   float64
	register register
	slot     int // or 0 for none
}

// lifetimes returns the homes of all variables, with no register or slot yet.
func (p *Program) lifetimes() []home {
	// back[i] is the last instruction that jumps back to i.
	places, back := make([]int, p.labels+1), make([]int, len(p.code))
	for i, in := range p.code {
		if in.op == opLabel {
			places[in.label] = i
		} else if head := places[in.label]; head > 0 {
			back[head] = i
		}
	}
	var heads []int
	nesting := make([]int, len(p.code)+1)
	for head, end := range back {
		if end > 0 {
			heads = append(heads, head)
			nesting[head]++
			nesting[end+1]--
		}
	}
	homes, depth := make([]home, len(p.variables)), 0
	for i := range p.code {
		depth += nesting[i]
		weight := math.Ldexp(1, 3*min(depth, 100))
		touch := func(v Var, to int) {
			if h := &homes[v]; !p.variables[v].constant {
				if h.Var == 0 {
					*h = home{Var: v, from: i, register: noRegister}
				}
				h.to, h.weight = max(h.to, to), h.weight+weight
			}
		}
		p.code[i].reads(func(v *Var) { touch(*v, i) })
		p.code[i].writes(func(v Var) { touch(v, i+1) })
	}
	// A variable that enters a loop lives to its end.
	for v := range homes {
		h := &homes[v]
		for next, _ := slices.BinarySearch(heads, h.from); next < len(heads) && heads[next] <= h.to; next++ {
			h.to = max(h.to, back[heads[next]]+1)
		}
	}
	return homes
}

// allocate gives the variables that are used most a register, and those that need it a slot from
// first on. It returns their homes by variable and by beginning, and the first slot that is left.
func (p *Program) allocate(first int) (homes []home, ordered []*home, size int) {
	homes = p.lifetimes()
	for v := range homes {
		if homes[v].Var != 0 {
			ordered = append(ordered, &homes[v])
		}
	}
	slices.SortStableFunc(ordered, func(a, b *home) int { return cmp.Compare(a.from, b.from) })
	var holders [2 * firstFloat]*home
	for _, h := range ordered {
		candidates := integerRegisters
		if p.Kind(h.Var).IsFloat() {
			candidates = floatRegisters
		}
		lightest := h
		for _, r := range candidates {
			if holder := holders[r]; holder == nil || holder.to <= h.from {
				h.register, lightest = r, h
				break
			} else if holder.weight < lightest.weight {
				lightest = holder
			}
		}
		if lightest != h {
			h.register, lightest.register = lightest.register, noRegister
		}
		if h.register != noRegister {
			holders[h.register] = h
		}
	}

	exitsBefore := make([]int, len(p.code)+1)
	for i := range p.code {
		if exitsBefore[i+1] = exitsBefore[i]; p.code[i].resumes() {
			exitsBefore[i+1]++
		}
	}
	var scalars, pointers []int // for each slot, the instruction from which it is free
	for _, h := range ordered {
		if h.register != noRegister && exitsBefore[h.to] <= exitsBefore[h.from+1] {
			continue
		}
		slots := &scalars
		if p.Kind(h.Var) == Pointer {
			slots = &pointers
		}
		i := slices.IndexFunc(*slots, func(free int) bool { return free <= h.from })
		if i < 0 {
			i, *slots = len(*slots), append(*slots, 0)
		}
		(*slots)[i], h.slot = h.to, first+i
	}
	return homes, ordered, first + max(len(scalars), len(pointers))
}
