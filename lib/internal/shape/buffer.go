package shape

import (
	"context"
	"errors"
	"math"
	"slices"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/words"
)

const (
	arcStep      = 1.0     // degrees between the points of an arc; a circle's area is then 0.005% too small
	mostBuffered = 500_000 // points of one feature
)

// Buffer returns the polygons that reach some metres from a feature, on the ground. With a negative
// distance, it returns what lies that far inside its polygons.
//
// The band along a path is the union of a rectangle for each edge and a sector for each turn.
func (g Ground) Buffer(ctx context.Context, f Feature, metres float64) (Feature, error) {
	if n := f.Size(); n > mostBuffered {
		return Feature{}, fault.Errorf(fault.ErrTooLarge, "it has %s points, and the limit for a buffer is %s; cut out your study area with Intersection, or use Distance", words.Count(n), words.Count(mostBuffered))
	}
	solid := Feature{Polygons: f.Polygons}
	if metres < 0 {
		f = solid
	}
	var pieces []Feature
	for path := range f.Paths() {
		var points []Point
		g.walk(path, 20_000, func(p Point) { points = append(points, p) })
		for _, ring := range g.band(slices.Compact(points), math.Abs(metres)) {
			if slices.ContainsFunc(ring, func(p Point) bool { return !p.finite() }) {
				return Feature{}, errors.New("the buffer reaches a pole or the edge of the coordinate system; reproject the shapes to one that holds it")
			}
			polygon := Polygon{ring}
			polygon.Orient()
			pieces = append(pieces, Feature{Polygons: []Polygon{polygon}})
		}
		if ctx.Err() != nil {
			return Feature{}, ctx.Err()
		}
	}
	band, err := Union(ctx, pieces)
	if err != nil {
		return band, err
	}
	if metres < 0 {
		return NewCutter([]Feature{band}).Cut(ctx, solid, false)
	}
	whole, err := Union(ctx, []Feature{band, solid})
	return Feature{Polygons: whole.Polygons}, err
}

// band returns the pieces of the band along a path. Neighbours have the very same points where they meet.
func (g Ground) band(path []Point, metres float64) (pieces []Ring) {
	arc := func(ring Ring, centre Point, from, turn float64) Ring { // without its ends
		for k, n := 1.0, math.Ceil(math.Abs(turn)/arcStep); k < n; k++ {
			ring = append(ring, g.offset(centre, from+turn*k/n, metres))
		}
		return ring
	}
	if len(path) == 1 {
		first := g.offset(path[0], 0, metres)
		return []Ring{append(arc(Ring{first}, path[0], 0, 360), first)}
	}
	n, closed := len(path)-1, path[0] == path[len(path)-1]
	starts, ends := make([]float64, n), make([]float64, n)
	for i := range n {
		starts[i], ends[i] = g.bearings(path[i], path[i+1])
	}
	// Where a path goes all but straight on, both edges get one bearing, which leaves no sliver between them.
	turns := make([]float64, n)
	for i := range n {
		if turns[i] = geodesy.Wrap(starts[(i+1)%n] - ends[i]); math.Abs(turns[i]) < 0.05 && (closed || i < n-1) {
			ends[i], turns[i] = starts[(i+1)%n], 0
		}
	}
	for i := range n {
		a, b, next := path[i], path[i+1], starts[(i+1)%n]
		ring := Ring{g.offset(a, starts[i]+90, metres)}
		if i == 0 && !closed {
			ring = arc(ring, a, starts[i]+90, 180)
		} else {
			ring = append(ring, a)
		}
		ring = append(ring, g.offset(a, starts[i]-90, metres), g.offset(b, ends[i]-90, metres))
		switch turn := turns[i]; {
		case i == n-1 && !closed, math.Abs(turn) > 179:
			ring = arc(ring, b, ends[i]-90, 180)
		case turn > 0:
			ring = append(arc(ring, b, ends[i]-90, turn), g.offset(b, next-90, metres), b)
		case turn < 0:
			ring = arc(append(ring, b, g.offset(b, next+90, metres)), b, next+90, -turn)
		default:
			ring = append(ring, b)
		}
		pieces = append(pieces, append(ring, g.offset(b, ends[i]+90, metres), ring[0]))
	}
	return pieces
}

// bearings returns the degrees clockwise from north of a short edge, at its start and at its end.
func (g Ground) bearings(a, b Point) (start, end float64) {
	if g.CRS == nil {
		start = math.Atan2(b.X-a.X, b.Y-a.Y) / degree
		return start, start
	}
	// The edge's own direction at each end, which is not that of the geodesic between its ends.
	share := min(1, 10/g.roughLength(a, b))
	between := func(p, q Point) (float64, float64) {
		lon1, lat1 := g.CRS.Inverse(p.X, p.Y)
		lon2, lat2 := g.CRS.Inverse(q.X, q.Y)
		_, start, end := geodesy.Between(lon1, lat1, lon2, lat2)
		return start, end
	}
	start, _ = between(a, a.towards(b, share))
	_, end = between(b.towards(a, share), b)
	return start, end
}

// offset returns the point at a bearing and a distance. A longitude is not wrapped.
func (g Ground) offset(p Point, bearing, metres float64) (q Point) {
	if g.CRS == nil {
		sin, cos := math.Sincos(bearing * degree)
		return Point{p.X + metres*sin, p.Y + metres*cos}
	}
	lon, lat := g.CRS.Inverse(p.X, p.Y)
	dLon, reached := geodesy.Travel(lat, bearing, metres)
	if q.X, q.Y = g.CRS.Forward(geodesy.Wrap(lon+dLon), reached); g.Geographic() {
		if q.X = p.X + geodesy.Wrap(q.X-p.X); (90-math.Abs(lat))*degree*meanRadius < 1.01*metres {
			q.X = math.NaN()
		}
	}
	return q
}
