package shape

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/peterstace/simplefeatures/geom"
)

// Tidy closes a feature's rings and turns them the right way, and drops repeated points and parts that
// have too few points, all in place. It returns an error for a coordinate that is not a number.
func (f *Feature) Tidy() (dropped bool, err error) {
	for path := range f.Paths() {
		for _, p := range path {
			if !p.finite() {
				return false, fmt.Errorf("the point (%v, %v) is not a place", p.X, p.Y)
			}
		}
	}
	for i, line := range f.Lines {
		if f.Lines[i] = slices.Compact(line); len(f.Lines[i]) == 1 {
			f.Points = append(f.Points, line[0])
		}
	}
	f.Lines = slices.DeleteFunc(f.Lines, func(line []Point) bool { return len(line) < 2 })
	for i, polygon := range f.Polygons {
		for j, ring := range polygon {
			if len(ring) > 0 && ring[0] != ring[len(ring)-1] {
				ring = append(slices.Clip(ring), ring[0])
			}
			polygon[j] = slices.Compact(ring)
			dropped = dropped || len(ring) > 0 && len(polygon[j]) < 4
		}
		if len(polygon) > 0 && len(polygon[0]) < 4 {
			polygon = nil
		}
		f.Polygons[i] = slices.DeleteFunc(polygon, func(r Ring) bool { return len(r) < 4 })
		f.Polygons[i].Orient()
	}
	f.Polygons = slices.DeleteFunc(f.Polygons, func(p Polygon) bool { return len(p) == 0 })
	return dropped, nil
}

// edge is the one that starts at a point of a ring.
type edge struct{ ring, at int }

// contacts visits the pairs of edges that meet, other than neighbours at their common corner, until visit
// returns false. It gives a point where they meet, and says whether they do more than touch there.
func contacts(ctx context.Context, rings []Ring, visit func(e, f edge, at Point, crossing bool) bool) {
	const few, runEdges = 40, 8
	going := true
	compare := func(r, from, to, s, first, end int) {
		for i := from; i < to && going; i++ {
			a, b := rings[r][i], rings[r][i+1]
			low, high, other, j := Point{min(a.X, b.X), min(a.Y, b.Y)}, Point{max(a.X, b.X), max(a.Y, b.Y)}, rings[s], first
			if r == s {
				j = max(j, i+1)
			}
			for ; j < end; j++ {
				c, d := other[j], other[j+1]
				if c.X < low.X && d.X < low.X || c.X > high.X && d.X > high.X || c.Y < low.Y && d.Y < low.Y || c.Y > high.Y && d.Y > high.Y {
					continue
				}
				neighbours := r == s && (j == i+1 || i == 0 && j == len(other)-2)
				if neighbours && cross(a, b, c)+cross(a, b, d) != 0 {
					continue
				}
				if at, meet, crossing := meeting(a, b, c, d); crossing || meet && !neighbours {
					going = going && visit(edge{r, i}, edge{s, j}, at, crossing)
				}
			}
		}
	}
	if n := len(rings[0]) - 1; len(rings) == 1 && n <= few {
		compare(0, 0, n, 0, 0, n)
		return
	}
	var runs [][3]int
	var boxes []box
	for r, ring := range rings {
		for from := 0; from < len(ring)-1; from += runEdges {
			to := min(from+runEdges, len(ring)-1)
			runs, boxes = append(runs, [3]int{r, from, to}), append(boxes, boxOf(ring[from:to+1]))
		}
	}
	t := newTree(boxes)
	for k := 0; k < len(runs) && going && (k%64 != 63 || ctx.Err() == nil); k++ {
		t.search(0, &boxes[k], func(item int32) {
			if p, q := runs[k], runs[item]; int(item) >= k {
				compare(p[0], p[1], p[2], q[0], q[1], q[2])
			}
		})
	}
}

// meeting returns a point that the edges ab and cd share, if their boxes meet. They are crossing if they
// pass through each other or run together.
func meeting(a, b, c, d Point) (at Point, meet, crossing bool) {
	atC, atD, atA, atB := cross(a, b, c), cross(a, b, d), cross(c, d, a), cross(c, d, b)
	switch {
	case atC == 0 && atD == 0:
		ends := []Point{a, b, c, d}
		slices.SortFunc(ends, func(p, q Point) int { return cmp.Or(cmp.Compare(p.X, q.X), cmp.Compare(p.Y, q.Y)) })
		return ends[1], true, ends[1] != ends[2]
	case atC*atD > 0 || atA*atB > 0:
		return at, false, false
	case atC == 0:
		return c, true, false
	case atD == 0:
		return d, true, false
	case atA == 0:
		return a, true, false
	case atB == 0:
		return b, true, false
	}
	return a.towards(b, atA/(atA-atB)), true, true
}

// fault says what makes a feature's polygons invalid, and where, or returns "".
func (f Feature) fault(ctx context.Context) (what string) {
	if len(f.Polygons) == 0 {
		return ""
	}
	rings := []Ring(f.Polygons[0])
	if len(f.Polygons) > 1 {
		rings = slices.Concat(f.Polygons...)
	}
	describe := func(problem string, p Point) string { return fmt.Sprintf("%s at (%.9g, %.9g)", problem, p.X, p.Y) }
	var touches []Point
	contacts(ctx, rings, func(_, _ edge, at Point, crossing bool) bool {
		if touches = append(touches[:0], at); crossing {
			what = describe("its edges cross or overlap", at)
		}
		return !crossing
	})
	switch {
	case what != "" || len(rings) == 1 && touches == nil:
		return what
	case touches != nil:
		if multiPolygon(f.Polygons).Validate() != nil {
			return describe("its edges touch", touches[0])
		}
		return ""
	}
	// No rings meet, so one point of each tells which others it lies in.
	parts := Feature{Polygons: f.Polygons}.parts()
	in := NewInterior(parts)
	for k, polygon := range f.Polygons {
		for _, ring := range polygon {
			if holders := in.Holders(nil, ring[0]); len(holders) != 1 || int(holders[0]) != k {
				return describe("a hole lies outside its polygon, or one part lies inside another,", ring[0])
			}
		}
	}
	return ""
}

// Repair mends the polygons of a tidy feature, and says what was wrong with them, or returns "". A point is
// then inside a polygon if its rings go round it an odd number of times, and parts that overlap are merged.
func (f *Feature) Repair(ctx context.Context) (what string, err error) {
	if what = f.fault(ctx); what == "" {
		return "", ctx.Err()
	}
	parts := Feature{Polygons: f.Polygons}.parts()
	for k, part := range parts {
		if len(parts) > 1 && part.fault(ctx) == "" {
			continue
		}
		var loops []Feature
		for _, ring := range part.Polygons[0] {
			more, ok := ring.loops(ctx)
			if !ok {
				return what, fmt.Errorf("%s, and in too many other places to be repaired; check the order of its points", what)
			}
			loops = append(loops, more...)
		}
		if parts[k], err = operation(geom.SymmetricDifference).fold(ctx, loops); err != nil {
			break
		}
	}
	var whole Feature
	if err == nil {
		whole, err = Union(ctx, parts)
	}
	if err != nil && ctx.Err() == nil {
		return what, fmt.Errorf("%s, and it could not be repaired; mend it in a GIS, as with \"Fix geometries\" in QGIS", what)
	}
	f.Polygons = whole.Polygons
	return what, ctx.Err()
}

// loops cuts a ring where it meets itself, into polygons that do not.
func (r Ring) loops(ctx context.Context) (loops []Feature, ok bool) {
	const mostContacts = 20_000
	cuts, count := map[int][]Point{}, 0
	contacts(ctx, []Ring{r}, func(e, f edge, at Point, _ bool) bool {
		for _, pair := range [][2]int{{e.at, f.at}, {f.at, e.at}} {
			a, b := r[pair[0]], r[pair[0]+1]
			cuts[pair[0]] = append(cuts[pair[0]], at)
			for _, p := range r[pair[1] : pair[1]+2] { // edges that run together share two points
				if cross(a, b, p) == 0 && (p.X-a.X)*(p.X-b.X)+(p.Y-a.Y)*(p.Y-b.Y) < 0 {
					cuts[pair[0]] = append(cuts[pair[0]], p)
				}
			}
		}
		count++
		return count <= mostContacts
	})
	var open Ring
	place := map[Point]int{}
	for i, a := range r {
		slices.SortFunc(cuts[i], func(p, q Point) int { return cmp.Compare(Ground{}.roughLength(a, p), Ground{}.roughLength(a, q)) })
		for _, p := range append([]Point{a}, cuts[i]...) {
			first, seen := place[p]
			if !seen {
				place[p], open = len(open), append(open, p)
				continue
			}
			if loop := (Polygon{append(slices.Clone(open[first:]), p)}); loop[0].Area() != 0 {
				loop.Orient()
				loops = append(loops, Feature{Polygons: []Polygon{loop}})
			}
			for _, q := range open[first+1:] {
				delete(place, q)
			}
			open = open[:first+1]
		}
	}
	return loops, count <= mostContacts
}

// Nest makes polygons of a shapefile's rings, in which outer rings run clockwise and holes the other way.
// Rings that are in no outer ring form one more polygon, which Repair sorts out.
func Nest(rings []Ring) (polygons []Polygon) {
	var holes, orphans []Ring
	for _, ring := range rings {
		if len(rings) == 1 || ring.Area() < 0 {
			polygons = append(polygons, Polygon{ring})
		} else if len(ring) > 1 {
			holes = append(holes, ring)
		}
	}
	if holes == nil {
		return polygons
	}
	areas := make([]float64, len(polygons))
	for i, polygon := range polygons {
		areas[i] = -polygon[0].Area()
	}
	in := NewInterior(Feature{Polygons: polygons}.parts())
	for _, hole := range holes {
		area := hole.Area()
		around := slices.DeleteFunc(in.Holders(nil, hole[0].towards(hole[1], 0.5)), func(i int32) bool { return areas[i] < area })
		if len(around) == 0 {
			orphans = append(orphans, hole)
			continue
		}
		i := slices.MinFunc(around, func(i, j int32) int { return cmp.Compare(areas[i], areas[j]) })
		polygons[i] = append(polygons[i], hole)
	}
	if orphans != nil {
		polygons = append(polygons, orphans)
	}
	return polygons
}
