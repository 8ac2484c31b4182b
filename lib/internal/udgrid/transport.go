package udgrid

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// Transport returns the least mean distance over which one set of piles can be moved into another,
// each set scaled to a mass of 1. It is exact: the network simplex method on the transportation
// problem (Ahuja, Magnanti and Orlin 1993, chapter 11).
func Transport(ctx context.Context, from, to []Pile) (float64, error) {
	t := newTransportTree(from, to)
	for quiet, source := 0, 0; quiet < t.sources; source = (source + 1) % t.sources {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		quiet++
		if sink, gain := t.bestSink(source); gain > t.negligible {
			t.pivot(source, sink, gain)
			quiet = 0
		}
	}
	var cost, total float64
	for i, n := range t.nodes {
		if n.parent >= 0 {
			cost += float64(n.flow) * t.piles[i].distanceTo(t.piles[n.parent])
			total += float64(n.flow)
		}
	}
	return cost / total, nil
}

// transportTree is a plan that uses the arcs of a spanning tree alone. The sources come first among
// its nodes, then the sinks. On each arc, the sink's price is the source's plus their distance.
type transportTree struct {
	piles      []Pile
	sources    int
	nodes      []treeNode
	price      []float64
	negligible float64 // a gain that may be rounding
	stack      []int32 // scratch
}

type treeNode struct {
	parent, child, next, previous int32 // −1 for none; next and previous are siblings
	depth                         int32
	flow                          int64 // on the arc to its parent
}

// newTransportTree starts from the plan that matches both sets in their order along the way from
// one's centre to the other's, which is nearly the best for a shift.
func newTransportTree(from, to []Pile) *transportTree {
	a, b := newCluster(from).moments, newCluster(to).moments
	along := func(p, q Pile) int {
		return cmp.Or(cmp.Compare((p.X-q.X)*(b.X-a.X)+(p.Y-q.Y)*(b.Y-a.Y), 0), cmp.Compare(p.X, q.X))
	}
	t := &transportTree{piles: slices.Concat(from, to), sources: len(from)}
	slices.SortFunc(t.piles[:t.sources], along)
	slices.SortFunc(t.piles[t.sources:], along)
	t.nodes = slices.Repeat([]treeNode{{parent: -1, child: -1, next: -1, previous: -1}}, len(t.piles))
	t.price = make([]float64, len(t.piles))
	for _, p := range t.piles {
		t.negligible = max(t.negligible, 1e-9*p.distanceTo(t.piles[0]))
	}

	// Whole masses, with a crumb added to each source, leave no arc of a tree without flow, so that
	// every pivot gains and none can cycle.
	left := slices.Concat(wholeMasses(t.piles[:t.sources], a.Mass), wholeMasses(t.piles[t.sources:], b.Mass))
	for i := range left {
		left[i] *= int64(t.sources + 1)
		if i < t.sources {
			left[i]++
		}
	}
	left[len(left)-1] += int64(t.sources)

	source, sink := 0, t.sources
	for newest, other := sink, source; sink < len(left); {
		flow := min(left[source], left[sink])
		left[source], left[sink] = left[source]-flow, left[sink]-flow
		t.attach(int32(newest), int32(other), flow)
		t.nodes[newest].depth = t.nodes[other].depth + 1
		if length := t.piles[source].distanceTo(t.piles[sink]); newest == sink {
			t.price[sink] = t.price[source] + length
		} else {
			t.price[source] = t.price[sink] - length
		}
		if left[sink] == 0 {
			sink++
			newest, other = sink, source
		} else {
			source++
			newest, other = source, sink
		}
	}
	return t
}

// wholeMasses returns positive whole numbers in proportion to the masses, which sum to 2⁴⁴.
func wholeMasses(piles []Pile, total float64) []int64 {
	const whole = 1 << 44
	masses := make([]int64, len(piles))
	largest, sum := 0, int64(0)
	for i, p := range piles {
		masses[i] = max(int64(p.Mass/total*whole), 1)
		if sum += masses[i]; masses[i] > masses[largest] {
			largest = i
		}
	}
	masses[largest] += whole - sum
	return masses
}

// bestSink returns the sink to which a source's arc would gain most on each unit of flow.
func (t *transportTree) bestSink(source int) (best int, gain float64) {
	from, floor := t.piles[source], t.price[source]
	prices := t.price[t.sources:]
	for j, to := range t.piles[t.sources:] {
		room, dx, dy := prices[j]-floor-gain, to.X-from.X, to.Y-from.Y
		if squared := dx*dx + dy*dy; squared < room*math.Abs(room) {
			best, gain = t.sources+j, prices[j]-floor-math.Sqrt(squared)
		}
	}
	return best, gain
}

// pivot brings the arc from a source to a sink into the tree, and drops the arc that empties first.
func (t *transportTree) pivot(source, sink int, gain float64) {
	// Round the cycle, flow falls on the arcs above sources on the source's side, and above sinks on
	// the sink's.
	ends := [2]int32{int32(source), int32(sink)}
	falls := func(node int32, side int) bool { return (int(node) < t.sources) == (side == 0) }
	amount, leaving, leavingSide := int64(math.MaxInt64), int32(0), 0
	at := ends
	for at[0] != at[1] {
		side := 0
		if t.nodes[at[1]].depth > t.nodes[at[0]].depth {
			side = 1
		}
		if n := &t.nodes[at[side]]; falls(at[side], side) && n.flow < amount {
			amount, leaving, leavingSide = n.flow, at[side], side
		}
		at[side] = t.nodes[at[side]].parent
	}
	for side, node := range ends {
		for ; node != at[0]; node = t.nodes[node].parent {
			if falls(node, side) {
				t.nodes[node].flow -= amount
			} else {
				t.nodes[node].flow += amount
			}
		}
	}

	// The branch that is cut off hangs from the new arc, with the path up to the cut turned round.
	for node, parent := ends[leavingSide], ends[1-leavingSide]; parent != leaving; {
		old := t.nodes[node]
		t.detach(node)
		t.attach(node, parent, amount)
		node, parent, amount = old.parent, node, old.flow
	}
	if leavingSide == 1 {
		gain = -gain
	}
	for t.stack = append(t.stack[:0], ends[leavingSide]); len(t.stack) > 0; {
		node := t.stack[len(t.stack)-1]
		t.stack = t.stack[:len(t.stack)-1]
		n := &t.nodes[node]
		n.depth = t.nodes[n.parent].depth + 1
		t.price[node] += gain
		for child := n.child; child >= 0; child = t.nodes[child].next {
			t.stack = append(t.stack, child)
		}
	}
}

func (t *transportTree) attach(node, parent int32, flow int64) {
	n, first := &t.nodes[node], t.nodes[parent].child
	n.parent, n.flow, n.next, n.previous = parent, flow, first, -1
	if first >= 0 {
		t.nodes[first].previous = node
	}
	t.nodes[parent].child = node
}

func (t *transportTree) detach(node int32) {
	n := t.nodes[node]
	if n.previous >= 0 {
		t.nodes[n.previous].next = n.next
	} else {
		t.nodes[n.parent].child = n.next
	}
	if n.next >= 0 {
		t.nodes[n.next].previous = n.previous
	}
}
