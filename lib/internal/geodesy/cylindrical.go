package geodesy

import (
	"math"
	"math/cmplx"
)

// transverseMercator is the projection of UTM and most national grids, by Krüger's series to the
// sixth order (Karney 2011, Journal of Geodesy 85: 475–485, eq. 35 and 36).
type transverseMercator struct {
	Ellipsoid
	radius, north0 float64
	alpha, beta    [6]float64
}

func newTransverseMercator(e Ellipsoid, p params) plane {
	n := e.F / (2 - e.F)
	series := func(power float64, coefficients ...float64) (sum float64) {
		for i, c := range coefficients {
			sum += c * math.Pow(n, power+float64(i))
		}
		return sum
	}
	t := &transverseMercator{Ellipsoid: e, radius: p["k_0"] * e.A / (1 + n) * series(0, 1, 0, 1./4, 0, 1./64, 0, 1./256)}
	t.alpha = [6]float64{
		series(1, 1./2, -2./3, 5./16, 41./180, -127./288, 7891./37800),
		series(2, 13./48, -3./5, 557./1440, 281./630, -1983433./1935360),
		series(3, 61./240, -103./140, 15061./26880, 167603./181440),
		series(4, 49561./161280, -179./168, 6601661./7257600),
		series(5, 34729./80640, -3418889./1995840),
		series(6, 212378941./319334400),
	}
	t.beta = [6]float64{
		series(1, 1./2, -2./3, 37./96, -1./360, -81./512, 96199./604800),
		series(2, 1./48, 1./15, -437./1440, 46./105, -1118711./3870720),
		series(3, 17./480, -37./840, -209./4480, 5569./90720),
		series(4, 4397./161280, -11./504, -830251./7257600),
		series(5, 4583./161280, -108847./3991680),
		series(6, 20648693./638668800),
	}
	_, t.north0 = t.forward(0, p.radians("lat_0"))
	return t
}

// sines returns the sum of c[j]·sin(2(j+1)z), by Clenshaw's recurrence.
func sines(c *[6]float64, z complex128) complex128 {
	twiceCos := 2 * cmplx.Cos(2*z)
	var b1, b2 complex128
	for j := len(c) - 1; j >= 0; j-- {
		b1, b2 = complex(c[j], 0)+twiceCos*b1-b2, b1
	}
	return b1 * cmplx.Sin(2*z)
}

func (p *transverseMercator) forward(lon, lat float64) (x, y float64) {
	tan, l := math.Sinh(p.isometric(lat)), angleOf(lon)
	z := complex(math.Atan2(tan, l.cos), math.Asinh(l.sin/math.Hypot(tan, l.cos)))
	z += sines(&p.alpha, z)
	return p.radius * imag(z), p.radius*real(z) - p.north0
}

func (p *transverseMercator) inverse(x, y float64) (lon, lat float64) {
	z := complex((y+p.north0)/p.radius, x/p.radius)
	z -= sines(&p.beta, z)
	north, east := angleOf(real(z)), math.Sinh(imag(z))
	return math.Atan2(east, north.cos), p.fromIsometric(math.Asinh(north.sin / math.Hypot(east, north.cos)))
}

// mercator is, on a sphere, the projection of web maps.
type mercator struct {
	Ellipsoid
	radius float64
}

func newMercator(e Ellipsoid, p params) plane {
	if p.has("lat_ts") {
		return mercator{e, e.A * e.parallel(p.radians("lat_ts"))}
	}
	return mercator{e, e.A * p["k_0"]}
}

func (p mercator) forward(lon, lat float64) (x, y float64) {
	return p.radius * lon, p.radius * p.isometric(lat)
}

func (p mercator) inverse(x, y float64) (lon, lat float64) {
	return x / p.radius, p.fromIsometric(y / p.radius)
}

// swiss is the Mercator projection of a conformal sphere, turned so that the origin is on its equator.
type swiss struct {
	sphere gaussSphere
	radius float64
}

func newSwiss(e Ellipsoid, p params) plane {
	sphere := newGaussSphere(e, p.radians("lat_0"))
	return swiss{sphere, sphere.radius * p["k_0"]}
}

func (p swiss) forward(lon, lat float64) (x, y float64) {
	east, north, up := p.sphere.origin.view(p.sphere.onto(lon, lat))
	return p.radius * math.Atan2(east, up), p.radius * math.Atanh(north)
}

func (p swiss) inverse(x, y float64) (lon, lat float64) {
	along := angleOf(x / p.radius)
	return p.sphere.back(p.sphere.origin.locate(along.sin, math.Sinh(y/p.radius), along.cos))
}

// cylindricalEqualArea is the projection of the global EASE grid (Snyder 1987, chapter 10).
type cylindricalEqualArea struct {
	Ellipsoid
	k float64
}

func newCylindricalEqualArea(e Ellipsoid, p params) plane {
	return cylindricalEqualArea{e, e.parallel(p.radians("lat_ts"))}
}

func (p cylindricalEqualArea) forward(lon, lat float64) (x, y float64) {
	return p.A * p.k * lon, p.A * p.zone(lat) / (2 * p.k)
}

func (p cylindricalEqualArea) inverse(x, y float64) (lon, lat float64) {
	return x / (p.A * p.k), p.fromZone(2 * p.k * y / p.A)
}

// equirectangular scales longitude and latitude, on a sphere of the equatorial radius.
type equirectangular struct{ radius, k, lat0 float64 }

func newEquirectangular(e Ellipsoid, p params) plane {
	return equirectangular{e.A, math.Cos(p.radians("lat_ts")), p.radians("lat_0")}
}

func (p equirectangular) forward(lon, lat float64) (x, y float64) {
	return p.radius * p.k * lon, p.radius * (lat - p.lat0)
}

func (p equirectangular) inverse(x, y float64) (lon, lat float64) {
	return x / (p.radius * p.k), y/p.radius + p.lat0
}

// sinusoidal is the projection of MODIS products. Its central meridian is that of a transverse Mercator.
type sinusoidal struct {
	Ellipsoid
	meridian plane
}

func newSinusoidal(e Ellipsoid, _ params) plane {
	return sinusoidal{e, newTransverseMercator(e, params{"k_0": 1})}
}

func (p sinusoidal) forward(lon, lat float64) (x, y float64) {
	_, y = p.meridian.forward(0, lat)
	return p.A * p.parallel(lat) * lon, y
}

func (p sinusoidal) inverse(x, y float64) (lon, lat float64) {
	_, lat = p.meridian.inverse(0, y)
	return x / (p.A * p.parallel(lat)), lat
}

// mollweide is an equal-area map of the world, on a sphere of the equatorial radius.
type mollweide struct{ height float64 }

func newMollweide(e Ellipsoid, _ params) plane { return mollweide{math.Sqrt2 * e.A} }

func (p mollweide) forward(lon, lat float64) (x, y float64) {
	// Solve u − sin u = π(1 − sin|lat|), where u = π − 2θ, starting from the cubic term.
	target := math.Pi * (1 - math.Sin(math.Abs(lat)))
	u := math.Cbrt(6 * target)
	for i := 0; i < 8 && u > 1e-3; i++ {
		u -= (u - math.Sin(u) - target) / (1 - math.Cos(u))
	}
	return 2 / math.Pi * p.height * lon * math.Sin(u/2), math.Copysign(p.height*math.Cos(u/2), lat)
}

func (p mollweide) inverse(x, y float64) (lon, lat float64) {
	theta := math.Asin(y / p.height)
	return math.Pi / 2 * x / (p.height * math.Cos(theta)), math.Asin((2*theta + math.Sin(2*theta)) / math.Pi)
}
