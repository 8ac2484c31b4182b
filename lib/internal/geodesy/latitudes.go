package geodesy

import "math"

// The auxiliary latitudes, as in Snyder (1987), Map Projections: A Working Manual, chapter 3.

// parallel returns the radius of a circle of latitude, in equatorial radii.
func (e Ellipsoid) parallel(lat float64) float64 {
	sin, cos := math.Sincos(lat)
	return cos / math.Sqrt(1-e.e2()*sin*sin)
}

// isometric returns the latitude in which a conformal map is a plain complex function.
func (e Ellipsoid) isometric(lat float64) float64 {
	ecc := math.Sqrt(e.e2())
	return math.Asinh(math.Tan(lat)) - ecc*math.Atanh(ecc*math.Sin(lat))
}

// fromIsometric inverts isometric by Newton's method on the latitude's tangent (Karney 2011,
// Journal of Geodesy 85: 475–485, eq. 19–21).
func (e Ellipsoid) fromIsometric(psi float64) float64 {
	if math.Abs(psi) > 40 {
		return math.Copysign(math.Pi/2, psi)
	}
	ecc, rest, target := math.Sqrt(e.e2()), 1-e.e2(), math.Sinh(psi)
	tan := target / rest
	for range 3 {
		sec := math.Sqrt(1 + tan*tan)
		sigma := math.Sinh(ecc * math.Atanh(ecc*tan/sec))
		reached := tan*math.Sqrt(1+sigma*sigma) - sigma*sec
		tan += (target - reached) * (1 + rest*tan*tan) / (rest * sec * math.Sqrt(1+reached*reached))
	}
	return math.Atan(tan)
}

// zone returns Snyder's q, which is proportional to the area between the equator and a latitude.
func (e Ellipsoid) zone(lat float64) float64 { return e.zoneOfSine(math.Sin(lat)) }

func (e Ellipsoid) zoneOfSine(sin float64) float64 {
	if e.F == 0 {
		return 2 * sin
	}
	ecc := math.Sqrt(e.e2())
	return (1 - e.e2()) * (sin/(1-e.e2()*sin*sin) + math.Atanh(ecc*sin)/ecc)
}

// authalic returns the latitude on the sphere of equal area. Its cosine comes from the area of the
// polar cap, which does not cancel near the pole.
func (e Ellipsoid) authalic(lat float64) angle {
	sin, cos := math.Sincos(math.Abs(lat))
	e2, pole, gap := e.e2(), e.zoneOfSine(1), cos*cos/(1+sin) // gap is 1 − sin
	polarCap := 2 * gap
	if ecc := math.Sqrt(e2); ecc > 0 {
		polarCap = gap*(1+e2*sin)/(1-e2*sin*sin) + (1-e2)/ecc*math.Atanh(ecc*gap/(1-e2*sin))
	}
	return angle{math.Copysign(1-polarCap/pole, lat), math.Sqrt(polarCap*(2*pole-polarCap)) / pole}
}

// fromAuthalic inverts authalic: Snyder's series 3-18, and then a step that removes its 2 mm.
func (e Ellipsoid) fromAuthalic(beta float64) float64 {
	e2 := e.e2()
	lat := beta + e2*(1.0/3+e2*(31.0/180+e2*517/5040))*math.Sin(2*beta) +
		e2*e2*(23.0/360+e2*251/3780)*math.Sin(4*beta) + e2*e2*e2*761/45360*math.Sin(6*beta)
	return lat + beta - e.authalic(lat).radians()
}

// fromZone inverts zone. It is NaN beyond the poles.
func (e Ellipsoid) fromZone(q float64) float64 {
	sin := q / e.zoneOfSine(1)
	if excess := math.Abs(sin) - 1; excess > 0 && excess < 1e-12 {
		sin = math.Copysign(1, sin)
	}
	return e.fromAuthalic(math.Asin(sin))
}

// gaussSphere is the conformal sphere that fits the ellipsoid best about one latitude.
type gaussSphere struct {
	Ellipsoid
	radius, ratio, offset float64
	origin                angle // that latitude, on the sphere
}

func newGaussSphere(e Ellipsoid, lat0 float64) gaussSphere {
	sin, cos := math.Sincos(lat0)
	g := gaussSphere{Ellipsoid: e, radius: e.A * (1 - e.F) / (1 - e.e2()*sin*sin)}
	g.ratio = math.Sqrt(1 + e.e2()*cos*cos*cos*cos/(1-e.e2()))
	chi := math.Asin(sin / g.ratio)
	g.origin, g.offset = angleOf(chi), math.Asinh(math.Tan(chi))-g.ratio*e.isometric(lat0)
	return g
}

func (g gaussSphere) onto(lon, lat float64) (angle, angle) {
	return angleOf(g.ratio * lon), direction(math.Sinh(g.ratio*g.isometric(lat)+g.offset), 1)
}

func (g gaussSphere) back(lon, lat float64) (float64, float64) {
	return lon / g.ratio, g.fromIsometric((math.Asinh(math.Tan(lat)) - g.offset) / g.ratio)
}

// view returns a point of the unit sphere as seen from the origin at latitude a: its components
// to the east, to the north and upwards.
func (a angle) view(lon, lat angle) (east, north, up float64) {
	return lat.cos * lon.sin, a.cos*lat.sin - a.sin*lat.cos*lon.cos, a.sin*lat.sin + a.cos*lat.cos*lon.cos
}

// locate inverts view.
func (a angle) locate(east, north, up float64) (lon, lat float64) {
	outward := a.cos*up - a.sin*north
	return math.Atan2(east, outward), math.Atan2(a.sin*up+a.cos*north, math.Hypot(east, outward))
}
