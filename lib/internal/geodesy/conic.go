package geodesy

import "math"

// cone is what conic projections share: the radius of the origin's parallel, and the angle on the
// map of one radian of longitude. Both are negative in the southern hemisphere.
type cone struct{ n, rho0 float64 }

func (c cone) place(lon, rho float64) (x, y float64) {
	sin, cos := math.Sincos(c.n * lon)
	return rho * sin, c.rho0 - rho*cos
}

func (c cone) find(x, y float64) (lon, rho float64) {
	sign := math.Copysign(1, c.n)
	return math.Atan2(sign*x, sign*(c.rho0-y)) / c.n, sign * math.Hypot(x, c.rho0-y)
}

// albers keeps areas true (Snyder 1987, chapter 14).
type albers struct {
	Ellipsoid
	cone
	c float64
}

func newAlbers(e Ellipsoid, p params) plane {
	lat1, lat2 := p.radians("lat_1"), p.radians("lat_2")
	m1, m2 := e.parallel(lat1), e.parallel(lat2)
	a := albers{Ellipsoid: e, cone: cone{n: math.Sin(lat1)}}
	if lat1 != lat2 {
		a.n = (m1*m1 - m2*m2) / (e.zone(lat2) - e.zone(lat1))
	}
	a.c = m1*m1 + a.n*e.zone(lat1)
	a.rho0 = a.rho(p.radians("lat_0"))
	return a
}

func (p albers) rho(lat float64) float64 { return p.A * math.Sqrt(max(0, p.c-p.n*p.zone(lat))) / p.n }

func (p albers) forward(lon, lat float64) (x, y float64) { return p.place(lon, p.rho(lat)) }

func (p albers) inverse(x, y float64) (lon, lat float64) {
	lon, rho := p.find(x, y)
	r := rho * p.n / p.A
	return lon, p.fromZone((p.c - r*r) / p.n)
}

// lambertConic keeps angles true (Snyder 1987, chapter 15).
type lambertConic struct {
	Ellipsoid
	cone
	equator float64 // the radius at which the equator is drawn
}

func newLambertConic(e Ellipsoid, p params) plane {
	lat1, lat2 := p.radians("lat_1"), p.radians("lat_2")
	l := lambertConic{Ellipsoid: e, cone: cone{n: math.Sin(lat1)}}
	if lat1 != lat2 {
		l.n = math.Log(e.parallel(lat1)/e.parallel(lat2)) / (e.isometric(lat2) - e.isometric(lat1))
	}
	l.equator = e.A * p["k_0"] * e.parallel(lat1) * math.Exp(l.n*e.isometric(lat1)) / l.n
	l.rho0 = l.rho(p.radians("lat_0"))
	return l
}

func (p lambertConic) rho(lat float64) float64 {
	if lat == math.Copysign(math.Pi/2, p.n) {
		return 0
	}
	return p.equator * math.Exp(-p.n*p.isometric(lat))
}

func (p lambertConic) forward(lon, lat float64) (x, y float64) { return p.place(lon, p.rho(lat)) }

func (p lambertConic) inverse(x, y float64) (lon, lat float64) {
	lon, rho := p.find(x, y)
	return lon, p.fromIsometric(-math.Log(rho/p.equator) / p.n)
}
