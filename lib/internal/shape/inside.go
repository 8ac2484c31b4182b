package shape

import "slices"

// Interior finds the polygons that hold a point. It may be used from several goroutines.
type Interior struct {
	rings []indexedRing
	tree  tree
}

// indexedRing is a ring with the boxes of its halves, of their halves and so on, in the order of a heap.
type indexedRing struct {
	Ring
	boxes   [][2]Point
	feature int32
	hole    bool
}

// shortRun is the number of edges that are quicker to test than to index.
const shortRun = 12

// NewInterior indexes the polygons of features.
func NewInterior(features []Feature) *Interior {
	var in Interior
	var boxes []box
	for k, f := range features {
		for _, polygon := range f.Polygons {
			for i, ring := range polygon {
				in.rings, boxes = append(in.rings, indexRing(ring, int32(k), i > 0)), append(boxes, boxOf(ring))
			}
		}
	}
	in.tree = newTree(boxes)
	return &in
}

func indexRing(ring Ring, feature int32, hole bool) indexedRing {
	r := indexedRing{Ring: ring, feature: feature, hole: hole}
	if len(ring)-1 > shortRun {
		size := 2
		for n := len(ring) - 1; n > shortRun; n = (n + 1) / 2 {
			size *= 2
		}
		r.boxes = make([][2]Point, size)
		r.index(1, 0, len(ring)-1)
	}
	return r
}

func (r *indexedRing) index(at, from, to int) (b [2]Point) {
	if to-from <= shortRun {
		b[0], b[1] = r.Ring[from : to+1].Bounds()
	} else {
		first, second := r.index(2*at, from, (from+to)/2), r.index(2*at+1, (from+to)/2, to)
		b[0], b[1] = Ring{first[0], first[1], second[0], second[1]}.Bounds()
	}
	r.boxes[at] = b
	return b
}

// The results of ray, which combine by exclusive or unless one is onEdge.
const (
	even = iota
	odd
	onEdge
)

// ray tells how often a run of edges crosses the ray that goes east from p. If the run's box does not
// hold p, its two ends settle that.
func (r *indexedRing) ray(p Point, at, from, to int) int {
	if r.boxes != nil {
		if b := &r.boxes[at]; p.X < b[0].X && (r.Ring[from].Y > p.Y) != (r.Ring[to].Y > p.Y) {
			return odd
		} else if p.X < b[0].X || p.X > b[1].X || p.Y < b[0].Y || p.Y > b[1].Y {
			return even
		}
	}
	if to-from > shortRun {
		first, second := r.ray(p, 2*at, from, (from+to)/2), r.ray(p, 2*at+1, (from+to)/2, to)
		if first == onEdge || second == onEdge {
			return onEdge
		}
		return first ^ second
	}
	count := even
	for i := from; i < to; i++ {
		a, b := r.Ring[i], r.Ring[i+1]
		if a.Y > p.Y && b.Y > p.Y || a.Y < p.Y && b.Y < p.Y {
			continue
		}
		side := cross(a, b, p)
		if side == 0 && min(a.X, b.X) <= p.X && p.X <= max(a.X, b.X) {
			return onEdge
		}
		if (a.Y > p.Y) != (b.Y > p.Y) && (side > 0) == (b.Y > a.Y) {
			count ^= odd
		}
	}
	return count
}

// Holders appends the features that hold p, in order. A point on an edge is inside.
func (in *Interior) Holders(holders []int32, p Point) []int32 {
	var room [8]int32
	holes, first, at := room[:0], len(holders), vector{p.X, p.Y}
	in.tree.search(0, &box{at, at}, func(item int32) {
		r := &in.rings[item]
		if found := r.ray(p, 1, 0, len(r.Ring)-1); found == odd && r.hole {
			holes = append(holes, r.feature)
		} else if found != even && !r.hole {
			holders = append(holders, r.feature)
		}
	})
	for _, feature := range holes { // each hole cancels one shell
		if i := slices.Index(holders[first:], feature); i >= 0 {
			holders = slices.Delete(holders, first+i, first+i+1)
		}
	}
	if len(holders)-first < 2 {
		return holders
	}
	slices.Sort(holders[first:])
	return holders[:first+len(slices.Compact(holders[first:]))]
}
