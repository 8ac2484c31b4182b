package shape

import (
	"math"

	"spoor/lib/internal/geodesy"
)

// Ground measures on the Earth what is drawn in a coordinate system, in which edges are straight.
// Without a system it measures on the plane.
type Ground struct{ CRS *geodesy.CRS }

const (
	degree     = math.Pi / 180
	meanRadius = 6371008.8
)

var eccentricity2 = geodesy.WGS84.F * (2 - geodesy.WGS84.F)

// Geographic reports whether x and y are longitude and latitude.
func (g Ground) Geographic() bool { return g.CRS != nil && g.CRS.Geographic() }

// inSpace returns where a longitude and latitude lie, from the Earth's centre.
func inSpace(lon, lat float64) vector {
	sinLon, cosLon := math.Sincos(lon * degree)
	sin, cos := math.Sincos(lat * degree)
	n := geodesy.WGS84.A / math.Sqrt(1-eccentricity2*sin*sin)
	return vector{n * cos * cosLon, n * cos * sinLon, n * (1 - eccentricity2) * sin}
}

func (v vector) lonLat() (lon, lat float64) {
	return math.Atan2(v[1], v[0]) / degree, math.Atan2(v[2], (1-eccentricity2)*math.Hypot(v[0], v[1])) / degree
}

func (g Ground) place(p Point) vector {
	if g.CRS == nil {
		return vector{p.X, p.Y}
	}
	return inSpace(g.CRS.Inverse(p.X, p.Y))
}

// pieces returns into how many pieces to cut an edge, so that none is much longer than step metres.
func (g Ground) pieces(a, b Point, step float64) int {
	const mostPieces = 1 << 16
	if g.CRS == nil {
		return 1
	}
	if n := math.Ceil(g.roughLength(a, b) / step); n > 1 {
		return int(min(n, mostPieces))
	}
	return 1
}

func (g Ground) roughLength(a, b Point) float64 {
	length := math.Sqrt((b.X-a.X)*(b.X-a.X) + (b.Y-a.Y)*(b.Y-a.Y))
	if g.Geographic() {
		return length * degree * meanRadius
	} else if g.CRS != nil {
		return length * g.CRS.Unit()
	}
	return length
}

// walk visits the points of a path, and enough others between them that no step is much over step metres.
func (g Ground) walk(path []Point, step float64, visit func(Point)) {
	for i, b := range path {
		if i > 0 {
			for k, n := 1, g.pieces(path[i-1], b, step); k < n; k++ {
				visit(path[i-1].towards(b, float64(k)/float64(n)))
			}
		}
		visit(b)
	}
}

// Length returns the metres along a path.
func (g Ground) Length(path []Point) (length float64) {
	if len(path) < 2 {
		return 0
	}
	last := g.place(path[0])
	g.walk(path, 5000, func(p Point) {
		next := g.place(p)
		length, last = length+next.minus(last).norm(), next
	})
	return length
}

// zone returns the area between the equator and a latitude, for each radian of longitude (Snyder 1987, eq. 3-12).
func zone(lat float64) float64 {
	sin, e := math.Sin(lat*degree), math.Sqrt(eccentricity2)
	return geodesy.WGS84.A * geodesy.WGS84.A / 2 * (1 - eccentricity2) * (sin/(1-eccentricity2*sin*sin) + math.Atanh(e*sin)/e)
}

// Area returns the square metres inside a polygon.
func (g Ground) Area(polygon Polygon) (area float64) {
	for i, ring := range polygon {
		if inside := g.ringArea(ring); i == 0 {
			area += inside
		} else {
			area -= inside
		}
	}
	return area
}

// ringArea works on the sphere that has the areas of the ellipsoid. It sums the triangles between the
// first point and each step. Two steps of a curved edge miss a third of the triangle that they span,
// as in Archimedes' quadrature of the parabola.
func (g Ground) ringArea(ring Ring) float64 {
	const step = 20_000
	if g.CRS == nil || len(ring) == 0 {
		return math.Abs(ring.Area())
	}
	if g.Geographic() {
		return g.areaInDegrees(ring)
	}
	radius2 := zone(90)
	onSphere := func(p Point) vector {
		lon, lat := g.CRS.Inverse(p.X, p.Y)
		sinLon, cosLon := math.Sincos(lon * degree)
		sin := max(-1, min(1, zone(lat)/radius2))
		cos := math.Sqrt((1 - sin) * (1 + sin))
		return vector{cos * cosLon, cos * sinLon, sin}
	}
	triangle := func(a, b, c vector) float64 { // Van Oosterom and Strackee (1983)
		return 2 * math.Atan2(a.dot(b.minus(a).cross(c.minus(a))), 1+a.dot(b)+b.dot(c)+c.dot(a))
	}
	first := onSphere(ring[0])
	from, a, sum := ring[0], first, 0.0
	g.walk(ring, step, func(to Point) {
		b := onSphere(to)
		sum += triangle(first, a, b)
		if g.roughLength(from, to) > 10 {
			sum += 4.0 / 3 * triangle(a, onSphere(from.towards(to, 0.5)), b)
		}
		from, a = to, b
	})
	if ring.Area() < 0 {
		sum = -sum
	}
	if sum < -1e-6 { // the ring holds the antipode of its first point
		sum += 4 * math.Pi
	}
	return math.Abs(sum) * radius2
}

// areaInDegrees integrates zone along the ring, by Simpson's rule.
func (g Ground) areaInDegrees(ring Ring) float64 {
	lon, lat := g.CRS.Inverse(ring[0].X, ring[0].Y)
	base, height, sum := zone(lat), 0.0, 0.0
	g.walk(ring, 200_000, func(to Point) {
		nextLon, nextLat := g.CRS.Inverse(to.X, to.Y)
		next := zone(nextLat) - base
		sum += geodesy.Wrap(nextLon-lon) * degree * (height + 4*(zone((lat+nextLat)/2)-base) + next) / 6
		lon, lat, height = nextLon, nextLat, next
	})
	return math.Abs(sum)
}
