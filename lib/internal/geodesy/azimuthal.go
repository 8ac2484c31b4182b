package geodesy

import "math"

// equidistant keeps the distance and bearing from its centre true.
type equidistant struct {
	Ellipsoid
	centre angle // reduced latitude
}

func newEquidistant(e Ellipsoid, p params) plane { return equidistant{e, e.reduce(p.radians("lat_0"))} }

func (p equidistant) forward(lon, lat float64) (x, y float64) {
	g := p.Ellipsoid.inverse(p.centre, p.reduce(lat), lon)
	return g.length * g.start.sin, g.length * g.start.cos
}

func (p equidistant) inverse(x, y float64) (lon, lat float64) {
	return p.direct(p.centre, direction(x, y), math.Hypot(x, y))
}

// lambertAzimuthal keeps areas true (Snyder 1987, chapter 24).
type lambertAzimuthal struct {
	Ellipsoid
	centre         angle   // authalic latitude
	radius, aspect float64 // aspect makes the scale true in all directions at the centre
}

func newLambertAzimuthal(e Ellipsoid, p params) plane {
	l := lambertAzimuthal{e, e.authalic(p.radians("lat_0")), e.A * math.Sqrt(e.zoneOfSine(1)/2), 1}
	if math.Abs(p["lat_0"]) != 90 {
		l.aspect = e.A * e.parallel(p.radians("lat_0")) / (l.radius * l.centre.cos)
	}
	return l
}

func (p lambertAzimuthal) forward(lon, lat float64) (x, y float64) {
	east, north, up := p.centre.view(angleOf(lon), p.authalic(lat))
	k := p.radius * math.Sqrt(2/(1+up))
	return k * east * p.aspect, k * north / p.aspect
}

func (p lambertAzimuthal) inverse(x, y float64) (lon, lat float64) {
	x, y = x/p.aspect/p.radius, y*p.aspect/p.radius
	chord2 := x*x + y*y
	k := math.Sqrt(1 - chord2/4)
	lon, beta := p.centre.locate(k*x, k*y, 1-chord2/2)
	return lon, p.fromAuthalic(beta)
}

// stereographic projects a conformal sphere from the point opposite its centre (Snyder 1987,
// chapter 21). Its two kinds differ in the sphere.
type stereographic struct {
	sphere   gaussSphere
	diameter float64
}

func newStereographic(e Ellipsoid, p params) plane {
	lat0 := p.radians("lat_0")
	sphere := gaussSphere{Ellipsoid: e, ratio: 1, origin: direction(math.Sinh(e.isometric(lat0)), 1)}
	switch ecc := math.Sqrt(e.e2()); {
	case p.has("lat_ts"):
		lat := math.Abs(p.radians("lat_ts"))
		return stereographic{sphere, e.A * e.parallel(lat) * math.Exp(e.isometric(lat))}
	case math.Abs(p["lat_0"]) == 90:
		return stereographic{sphere, 2 * e.A * p["k_0"] / math.Sqrt(math.Pow(1+ecc, 1+ecc)*math.Pow(1-ecc, 1-ecc))}
	}
	return stereographic{sphere, 2 * e.A * p["k_0"] * e.parallel(lat0) / sphere.origin.cos}
}

func newDoubleStereographic(e Ellipsoid, p params) plane {
	sphere := newGaussSphere(e, p.radians("lat_0"))
	return stereographic{sphere, 2 * sphere.radius * p["k_0"]}
}

func (p stereographic) forward(lon, lat float64) (x, y float64) {
	east, north, up := p.sphere.origin.view(p.sphere.onto(lon, lat))
	return p.diameter * east / (1 + up), p.diameter * north / (1 + up)
}

func (p stereographic) inverse(x, y float64) (lon, lat float64) {
	x, y = x/p.diameter, y/p.diameter
	return p.sphere.back(p.sphere.origin.locate(2*x, 2*y, 1-x*x-y*y))
}

// twoPoint keeps the distances from two points true, on a sphere of the equatorial radius. It is
// the default of the R package ctmm.
type twoPoint struct {
	radius float64
	half   angle   // half of the arc between the points
	arc    float64 // the same in radians
	// The axes point to the arc's middle, along the arc, and to its left.
	middle, along, left vector
}

func newTwoPoint(e Ellipsoid, p params) plane {
	first, second := unitVector(p.radians("lon_1"), p.radians("lat_1")), unitVector(p.radians("lon_2"), p.radians("lat_2"))
	sum, difference := second.plus(1, first), second.plus(-1, first)
	t := twoPoint{radius: e.A, half: direction(difference.norm(), sum.norm())}
	t.arc, t.middle, t.along = t.half.radians(), sum.times(1/sum.norm()), difference.times(1/difference.norm())
	t.left = t.middle.cross(t.along)
	return t
}

func (p twoPoint) forward(lon, lat float64) (x, y float64) {
	v := unitVector(lon, lat)
	m, a, l := v.dot(p.middle), v.dot(p.along), v.dot(p.left)
	distance := func(side float64) float64 {
		return math.Atan2(math.Hypot(l, a*p.half.cos-side*m*p.half.sin), m*p.half.cos+side*a*p.half.sin)
	}
	first, second := distance(-1), distance(1)
	x = (first - second) * (first + second) / (4 * p.arc)
	y = math.Sqrt(max(0, (first-x-p.arc)*(first+x+p.arc)))
	return p.radius * x, p.radius * math.Copysign(y, l)
}

func (p twoPoint) inverse(x, y float64) (lon, lat float64) {
	x, y = x/p.radius, y/p.radius
	first, second := math.Hypot(x+p.arc, y), math.Hypot(x-p.arc, y)
	mean, gap := angleOf((first+second)/2), angleOf((first-second)/2)
	m, a := mean.cos*gap.cos/p.half.cos, mean.sin*gap.sin/p.half.sin
	// 1 − m² − a², factored so that it does not cancel near the line through the points.
	l2 := (mean.sin - p.half.sin) * (mean.sin + p.half.sin) * (p.half.sin - gap.sin) * (p.half.sin + gap.sin)
	l := math.Copysign(math.Sqrt(max(0, l2)), y) / (p.half.sin * p.half.cos)
	return p.middle.times(m).plus(a, p.along).plus(l, p.left).lonLat()
}
