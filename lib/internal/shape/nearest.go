package shape

import (
	"cmp"
	"math"
	"slices"

	"spoor/lib/internal/geodesy"
)

// Edges finds the nearest point, line or ring, and the edges that a step crosses. It holds them as short
// chords in space, where neither the antimeridian nor a pole is special. It may be used from several goroutines.
//
// Its methods take longitude and latitude on WGS 84, or x and y if the ground has no coordinate system.
type Edges struct {
	flat   bool
	points []vector
	runs   []run
	tree   tree
	sag    float64 // the most by which a chord lies under the ground
}

// run is a few successive points of one path.
type run struct {
	from, to, feature int32
	ring              bool
}

// NewEdges indexes features.
func NewEdges(features []Feature, g Ground) *Edges {
	const runEdges, shortestStep, mostAdded = 8, 200.0, 400_000
	total := 0.0
	for _, f := range features {
		for path := range f.Paths() {
			for i := 1; i < len(path); i++ {
				total += g.roughLength(path[i-1], path[i])
			}
		}
	}
	step := max(shortestStep, total/mostAdded)
	e := &Edges{flat: g.CRS == nil, sag: step * step / meanRadius}
	var boxes []box
	for k, f := range features {
		paths := 0
		for path := range f.Paths() {
			paths++
			first := len(e.points)
			g.walk(path, step, func(p Point) { e.points = append(e.points, g.place(p)) })
			for from, last := first, len(e.points)-1; from < last || from == first && from == last; from += runEdges {
				to, b := min(from+runEdges, last), nothing
				for _, p := range e.points[from : to+1] {
					b.join(box{p, p})
				}
				e.runs, boxes = append(e.runs, run{int32(from), int32(to), int32(k), paths > len(f.Points)+len(f.Lines)}), append(boxes, b)
			}
		}
	}
	e.tree = newTree(boxes)
	return e
}

func (e *Edges) place(p Point) vector {
	if e.flat {
		return vector{p.X, p.Y}
	}
	return inSpace(p.X, p.Y)
}

// nearest is the state of a search.
type nearest struct {
	p, offset vector // offset leads from the best point so far to p
	squared   float64
	feature   int32
}

// Nearest returns the metres to the nearest feature, and its number. They are NaN and −1 if there is none.
func (e *Edges) Nearest(p Point) (metres float64, feature int) {
	const sphereIsEnough = 500_000 // metres within which an arc follows from its chord to 1 part in 100,000
	n := nearest{p: e.place(p), squared: math.Inf(1), feature: -1}
	if len(e.tree) > 0 && p.finite() {
		e.descend(0, &n)
	}
	switch chord := math.Sqrt(n.squared); {
	case n.feature < 0:
		return math.NaN(), -1
	case e.flat:
		metres = chord
	case chord < sphereIsEnough:
		metres = chord * (1 + n.squared/(24*meanRadius*meanRadius))
	default:
		lon, lat := n.p.minus(n.offset).lonLat()
		metres = geodesy.Distance(p.X, p.Y, lon, lat)
	}
	return metres, int(n.feature)
}

func (e *Edges) descend(at int32, n *nearest) {
	for e.tree[at].second != 0 {
		near, far := at+1, e.tree[at].second
		nearGap, farGap := e.tree[near].gap(&n.p), e.tree[far].gap(&n.p)
		if farGap < nearGap {
			near, far, nearGap, farGap = far, near, farGap, nearGap
		}
		if nearGap >= 4*n.squared {
			return
		}
		if e.descend(near, n); farGap >= 4*n.squared {
			return
		}
		at = far
	}
	r := e.runs[e.tree[at].item]
	points := e.points[r.from : r.to+1]
	for i := range max(1, len(points)-1) {
		a, b := &points[i], &points[min(i+1, len(points)-1)]
		x, y, z := n.p[0]-a[0], n.p[1]-a[1], n.p[2]-a[2]
		dx, dy, dz := b[0]-a[0], b[1]-a[1], b[2]-a[2]
		if along := x*dx + y*dy + z*dz; along > 0 {
			share := 1.0
			if length := dx*dx + dy*dy + dz*dz; along < length {
				share = along / length
			}
			x, y, z = x-share*dx, y-share*dy, z-share*dz
		}
		if squared := x*x + y*y + z*z; squared < n.squared {
			n.squared, n.offset, n.feature = squared, vector{x, y, z}, r.feature
		}
	}
}

// Crossing is where a step crosses an edge.
type Crossing struct {
	Share    float64 // of the step that lies before it
	At       Point
	Feature  int
	Leftward bool // to the left of the edge, which for a ring is the inside
	Ring     bool
}

// Crossings returns the crossings of the shortest path between two points, in order. A point that lies on
// an edge counts as being to its left, so that a path through it crosses once.
func (e *Edges) Crossings(from, to Point) (found []Crossing) {
	a, b := e.place(from), e.place(to)
	reach, up, step := box{a, a}, vector{0, 0, 1}, b.minus(a)
	reach.join(box{b, b})
	if !e.flat {
		margin := step.dot(step)/(4*meanRadius) + e.sag
		reach = box{reach.low.minus(vector{margin, margin, margin}), reach.high.minus(vector{-margin, -margin, -margin})}
	}
	side := func(p, q, r vector) float64 {
		if !e.flat {
			up = p
		}
		return q.minus(p).cross(r.minus(p)).dot(up)
	}
	e.tree.search(0, &reach, func(item int32) {
		r := e.runs[item]
		for i := r.from; i < r.to; i++ {
			p, q := e.points[i], e.points[i+1]
			before, after := side(p, q, a), side(p, q, b)
			if (before >= 0) == (after >= 0) {
				continue
			}
			atP, atQ := side(a, b, p), side(a, b, q)
			if (atP > 0) == (atQ > 0) {
				continue
			}
			share := before / (before - after)
			at := vector{a[0] + share*step[0], a[1] + share*step[1], a[2] + share*step[2]}
			c := Crossing{share, Point{at[0], at[1]}, int(r.feature), after >= 0, r.ring}
			if !e.flat {
				if at.dot(p) < 0 {
					continue // on the far side of the Earth
				}
				c.At.X, c.At.Y = at.lonLat()
				c.Share = math.Atan2(a.cross(at).norm(), a.dot(at)) / math.Atan2(a.cross(b).norm(), a.dot(b))
			}
			found = append(found, c)
		}
	})
	slices.SortFunc(found, func(c, d Crossing) int { return cmp.Or(cmp.Compare(c.Share, d.Share), c.Feature-d.Feature) })
	// To leave one part of a feature straight into another, as at the antimeridian, is no crossing.
	const seam = 1e-3 // metres
	for i := 0; i < len(found); i++ {
		for j := i + 1; j < len(found) && (found[j].Share-found[i].Share)*step.norm() < seam; j++ {
			if c, d := found[i], found[j]; c.Ring && d.Ring && c.Feature == d.Feature && c.Leftward != d.Leftward {
				found = slices.Delete(slices.Delete(found, j, j+1), i, i+1)
				i--
				break
			}
		}
	}
	return found
}
