package cell

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"spoor/kernel/cell/internal/lower"
	"spoor/kernel/cell/internal/run"
)

// SetNative switches machine code on or off. It holds for every call that begins afterwards, also of
// the functions that were declared before.
func (s *Session) SetNative(on bool) { s.machine.SetNative(on) }

// Concurrent reports whether f is a function of a cell that may be called from several goroutines at
// once, because it writes nothing that its calls share.
func Concurrent(f any) bool { return run.Concurrent(f) }

// Tier tells how a function runs while machine code is switched on.
type Tier struct {
	// Name is the function's, and Place is its cell and line, such as "In[3]:2".
	Name, Place string
	// Refusal is why it is left to the interpreter. It is empty if the function runs as machine code.
	Refusal string
	// Detours tell at which lines the machine code asks Go for help, and for what.
	Detours []string
}

// Tiers describes the functions that cells have declared, and the latest top level that has a loop.
func (s *Session) Tiers() (tiers []Tier) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, t := range s.linker.Tiers() {
		tier := Tier{Name: cmp.Or(t.Site.Function, "the top level"), Place: fmt.Sprintf("%s:%d", t.Site.Cell, t.Site.Line), Detours: detourLines(t.Detours)}
		if t.Refusal != nil {
			tier.Refusal, tier.Detours = t.Refusal.Error(), nil
		}
		if t.At != nil {
			tier.Refusal = fmt.Sprintf("%s, on line %d", tier.Refusal, t.At.Line)
		}
		tiers = append(tiers, tier)
	}
	return tiers
}

// detourLines joins the detours of each line.
func detourLines(detours []lower.Detour) (lines []string) {
	detours = slices.SortedStableFunc(slices.Values(detours), func(a, b lower.Detour) int { return a.Site.Line - b.Site.Line })
	var reasons []string
	for i, d := range detours {
		if !slices.Contains(reasons, d.What) {
			reasons = append(reasons, d.What)
		}
		if i+1 == len(detours) || detours[i+1].Site.Line != d.Site.Line {
			lines, reasons = append(lines, fmt.Sprintf("line %d: %s", d.Site.Line, strings.Join(reasons, ", "))), nil
		}
	}
	return lines
}
