package lower

import (
	"slices"
	"weak"

	"spoor/kernel/cell/internal/run"
)

// Tier tells how a function, or the top level of a cell, runs.
type Tier struct {
	// Site is where the function is declared, or the first line of a top level.
	Site *run.Site
	// Refusal, if not nil, is why it has no machine code. At is the line at fault, if there is one.
	Refusal error
	At      *run.Site
	// Detours are the lines at which its machine code asks Go for help, in the order of the code.
	Detours []Detour
}

// Detour is a line that machine code cannot run by itself.
type Detour struct {
	Site *run.Site
	What string
}

// tier does not keep its function alive.
type tier struct {
	Tier
	function weak.Pointer[run.Function]
	slot     weak.Pointer[run.Slot]
}

// installTiers adds this cell's tiers to the session's. Of top levels, only the latest is kept.
func (p *Program) installTiers() {
	slots := map[*run.Function]*run.Slot{}
	for slot, function := range p.definitions {
		slots[function] = slot
	}
	isTop := func(t tier) bool { return t.slot == weak.Pointer[run.Slot]{} }
	for i := range p.tiers {
		t := &p.tiers[i]
		function := t.function.Value()
		if t.slot = weak.Make(slots[function]); isTop(*t) && function.Native != nil { // it is about to run
			t.Refusal = function.Native.Assemble()
		}
	}
	replacesTop := slices.ContainsFunc(p.tiers, isTop)
	p.linker.tiers = slices.DeleteFunc(append(p.linker.tiers, p.tiers...), func(t tier) bool {
		if isTop(t) {
			return t.Site == nil || replacesTop && !slices.Contains(p.Entries, t.function.Value())
		}
		slot := t.slot.Value()
		return t.Site == nil || slot == nil || !slot.Runs(t.function.Value())
	})
}

// Tiers tells how the functions that cells have declared run, and the latest top level that has a loop.
func (l *Linker) Tiers() (tiers []Tier) {
	for _, t := range l.tiers {
		if function := t.function.Value(); function != nil && function.Native != nil {
			t.Refusal = function.Native.Assemble()
		}
		tiers = append(tiers, t.Tier)
	}
	return tiers
}
