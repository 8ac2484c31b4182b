package run

import (
	"slices"
	"strings"
	"sync"

	"spoor/kernel/cell/internal/rtype"
)

// Visit is a line that a panic passed, some times in a row.
type Visit struct {
	*Site
	Times int
}

// maxVisits bounds a traceback. Its innermost lines are kept, and the outermost.
const maxVisits = 20

// trace collects the lines that the latest panic has passed. It is kept beside the panic, not in
// it, because compiled code that recovers must get the user's own value.
type trace struct {
	sync.Mutex
	value  any
	visits []Visit
	// handed holds the latest panics that went from a callback into compiled code, oldest first.
	handed []handedPanic
}

type handedPanic struct {
	value  any
	visits []Visit
}

const maxHanded = 64

func (t *trace) add(value any, site *Site) {
	t.Lock()
	defer t.Unlock()
	if rtype.Unpack(value) != rtype.Unpack(t.value) {
		t.value, t.visits = value, nil
	}
	switch last := len(t.visits) - 1; {
	case site == nil:
	case last >= 0 && *t.visits[last].Site == *site:
		t.visits[last].Times++
	case len(t.visits) == maxVisits:
		t.visits[last] = Visit{site, 1}
	default:
		t.visits = append(t.visits, Visit{site, 1})
	}
}

// take returns the lines that a panic passed, innermost first, and forgets them.
func (t *trace) take(value any) (visits []Visit) {
	t.Lock()
	defer t.Unlock()
	if rtype.Unpack(value) == rtype.Unpack(t.value) {
		visits = t.visits
	}
	t.value, t.visits = nil, nil
	return visits
}

// handOver remembers the lines of a panic that compiled code may turn into an error.
func (t *trace) handOver(value any) {
	t.Lock()
	defer t.Unlock()
	if !isHalt(value) && rtype.Unpack(value) == rtype.Unpack(t.value) {
		t.handed = append(t.handed[max(len(t.handed)+1-maxHanded, 0):], handedPanic{value, slices.Clone(t.visits)})
	}
}

// causeOf returns the lines of the latest such panic that a message quotes after a colon.
func (t *trace) causeOf(message string) []Visit {
	t.Lock()
	handed := slices.Clone(t.handed) // describing a value may run a cell's code
	t.Unlock()
	for _, p := range slices.Backward(handed) {
		if text := describe(p.value); text != "" && strings.Contains(message, ": "+text) {
			return p.visits
		}
	}
	return nil
}
