// Package geodesy is the geodesy that tracks and rasters need: distances on the ellipsoid, map
// projections, and the notations in which coordinate systems are written.
//
// Angles are in degrees in its exported API and in radians inside.
package geodesy

import "math"

const degree = math.Pi / 180

// Ellipsoid is a figure of the Earth: its equatorial radius in metres, and its flattening.
type Ellipsoid struct{ A, F float64 }

// WGS84 is the ellipsoid of GPS and Argos positions.
var WGS84 = Ellipsoid{A: 6378137, F: 1 / 298.257223563}

// e2 is the square of the eccentricity.
func (e Ellipsoid) e2() float64 { return e.F * (2 - e.F) }

// Wrap returns a longitude in −180…180. One that is there already is unchanged.
func Wrap(lon float64) float64 {
	if lon >= -180 && lon <= 180 {
		return lon
	}
	return math.Remainder(lon, 360)
}

// Distance returns the length in metres of the shortest path between two points on WGS 84.
func Distance(lon1, lat1, lon2, lat2 float64) float64 {
	distance, _, _ := Between(lon1, lat1, lon2, lat2)
	return distance
}

// Between returns the length of the shortest path between two points on WGS 84, and its bearing
// at the start and at the end, in degrees clockwise from north.
func Between(lon1, lat1, lon2, lat2 float64) (distance, start, end float64) {
	g := WGS84.inverse(WGS84.reduce(lat1*degree), WGS84.reduce(lat2*degree), Wrap(lon2-lon1)*degree)
	return g.length, g.start.radians() / degree, g.end.radians() / degree
}

// angle is an angle held as its sine and cosine.
type angle struct{ sin, cos float64 }

// smallAngle is where the short series below are exact to the last digit. It is 320 km on the Earth,
// within which most animals stay.
const smallAngle = 0.05

func angleOf(radians float64) angle {
	if x2 := radians * radians; x2 < smallAngle*smallAngle {
		return angle{radians + radians*x2*(-1.0/6+x2*(1.0/120+x2*(-1.0/5040+x2*(1.0/362880)))), 1 + x2*(-0.5+x2*(1.0/24+x2*(-1.0/720+x2*(1.0/40320))))}
	}
	sin, cos := math.Sincos(radians)
	return angle{sin, cos}
}

// direction returns the angle whose sine and cosine are in the ratio y : x.
func direction(y, x float64) angle {
	r := math.Sqrt(x*x + y*y)
	if r == 0 {
		return angle{0, 1}
	}
	return angle{y / r, x / r}
}

func (a angle) radians() float64 { return math.Atan2(a.sin, a.cos) }

// arcOf is math.Atan2 for the sine and cosine of one angle.
func arcOf(sin, cos float64) float64 {
	if x2 := sin * sin; x2 < smallAngle*smallAngle && cos > 0 {
		return sin + sin*x2*(1.0/6+x2*(3.0/40+x2*(15.0/336+x2*(105.0/3456+x2*(945.0/42240)))))
	}
	return math.Atan2(sin, cos)
}

// reduce returns the latitude on the auxiliary sphere, on which geodesics are great circles.
func (e Ellipsoid) reduce(lat float64) angle {
	sin, cos := math.Sincos(lat)
	return direction((1-e.F)*sin, cos)
}

// geodesic is a shortest path: its length, and its azimuth at each end.
type geodesic struct {
	length     float64
	start, end angle
}

// arc is a stretch of a great circle on the auxiliary sphere. The series of its methods are those
// of Vincenty (1975), Survey Review 23: 88–93, and are good to 0.1 mm on the Earth.
type arc struct {
	sigma, sin, cos float64 // its angular length
	sinAzimuth      float64 // where the circle crosses the equator
	cosMid          float64 // of twice the angle from that crossing to the arc's middle
}

// lag returns by how much the longitude on the sphere runs ahead of that on the ellipsoid.
func (e Ellipsoid) lag(a arc) float64 {
	cos2 := 1 - a.sinAzimuth*a.sinAzimuth
	c := e.F / 16 * cos2 * (4 + e.F*(4-3*cos2))
	return (1 - c) * e.F * a.sinAzimuth * (a.sigma + c*a.sin*(a.cosMid+c*a.cos*(2*a.cosMid*a.cosMid-1)))
}

// stretch returns the terms of length = scale · (sigma − shortfall).
func (e Ellipsoid) stretch(a arc) (scale, shortfall float64) {
	u2 := (1 - a.sinAzimuth*a.sinAzimuth) * e.e2() / (1 - e.e2())
	b := u2 / 1024 * (256 + u2*(-128+u2*(74-47*u2)))
	mid2 := a.cosMid * a.cosMid
	scale = e.A * (1 - e.F) * (1 + u2/16384*(4096+u2*(-768+u2*(320-175*u2))))
	shortfall = b * a.sin * (a.cosMid + b/4*(a.cos*(2*mid2-1)-b/6*a.cosMid*(4*a.sin*a.sin-3)*(4*mid2-3)))
	return scale, shortfall
}

func (e Ellipsoid) length(a arc) float64 {
	scale, shortfall := e.stretch(a)
	return scale * (a.sigma - shortfall)
}

// inverse finds the geodesic between two reduced latitudes that are dLon apart.
func (e Ellipsoid) inverse(from, to angle, dLon float64) geodesic {
	// For a short line this start is nearly the answer (Karney 2013, eq. 48).
	meanCos := (from.cos + to.cos) / 2
	omega := dLon
	if math.Abs(dLon) < 1 {
		omega /= math.Sqrt(1 - e.e2()*meanCos*meanCos)
	}
	for range 20 {
		w := angleOf(omega)
		east, north := to.cos*w.sin, from.cos*to.sin-from.sin*to.cos*w.cos
		a := arc{sin: math.Sqrt(east*east + north*north), cos: from.sin*to.sin + from.cos*to.cos*w.cos}
		if a.cos < -0.99 {
			break // the iteration stalls near the antipode
		}
		if a.sin == 0 {
			return geodesic{start: angle{0, 1}, end: angle{0, 1}}
		}
		a.sigma = arcOf(a.sin, a.cos)
		a.sinAzimuth = from.cos * east / a.sin
		if cos2 := 1 - a.sinAzimuth*a.sinAzimuth; cos2 > 0 {
			if a.cosMid = a.cos - 2*from.sin*to.sin/cos2; math.Abs(a.cosMid) > 1 { // by rounding
				a.cosMid = math.Copysign(1, a.cosMid)
			}
		}
		next := dLon + e.lag(a)
		if !(math.Abs(next-omega) > 1e-12) { // 6 µm; NaN ends here too
			return geodesic{e.length(a), angle{east / a.sin, north / a.sin},
				direction(from.cos*w.sin, from.cos*to.sin*w.cos-from.sin*to.cos)}
		}
		omega = next
	}
	return e.inverseFar(from, to, dLon)
}

// inverseFar solves for nearly antipodal points by bisecting the starting azimuth. With the start
// in the south and no nearer the equator than the end, the longitude reached grows with that
// azimuth (Karney 2013, Journal of Geodesy 87: 43–55, section 4).
func (e Ellipsoid) inverseFar(from, to angle, dLon float64) geodesic {
	switch {
	case math.Abs(from.sin) < math.Abs(to.sin):
		g := e.inverseFar(to, from, -dLon)
		return geodesic{g.length, angle{-g.end.sin, -g.end.cos}, angle{-g.start.sin, -g.start.cos}}
	case from.sin > 0:
		g := e.inverseFar(angle{-from.sin, from.cos}, angle{-to.sin, to.cos}, dLon)
		return geodesic{g.length, angle{g.start.sin, -g.start.cos}, angle{g.end.sin, -g.end.cos}}
	case dLon < 0:
		g := e.inverseFar(from, to, -dLon)
		return geodesic{g.length, angle{-g.start.sin, g.start.cos}, angle{-g.end.sin, g.end.cos}}
	case from.sin == 0 && dLon <= (1-e.F)*math.Pi:
		return geodesic{e.A * dLon, angle{1, 0}, angle{1, 0}}
	}
	from.sin = math.Copysign(from.sin, -1)
	var g geodesic
	low, high := 0.0, math.Pi
	for range 60 {
		azimuth := (low + high) / 2
		start := angleOf(azimuth)
		a := arc{sinAzimuth: start.sin * from.cos}
		north1 := start.cos * from.cos
		north2 := math.Sqrt(max(0, north1*north1+(to.cos-from.cos)*(to.cos+from.cos)))
		sigma1, sigma2 := math.Atan2(from.sin, north1), math.Atan2(to.sin, north2)
		a.sigma, a.cosMid = sigma2-sigma1, math.Cos(sigma1+sigma2)
		a.sin, a.cos = math.Sincos(a.sigma)
		omega := math.Atan2(a.sinAzimuth*to.sin, north2) - math.Atan2(a.sinAzimuth*from.sin, north1)
		if omega-e.lag(a) < dLon {
			low = azimuth
		} else {
			high = azimuth
		}
		g = geodesic{e.length(a), start, direction(a.sinAzimuth, north2)}
	}
	return g
}

// direct follows a geodesic from a reduced latitude, and returns the change of longitude and the
// latitude reached.
func (e Ellipsoid) direct(from, azimuth angle, distance float64) (dLon, lat float64) {
	sigma1 := math.Atan2(from.sin, from.cos*azimuth.cos)
	a := arc{sinAzimuth: from.cos * azimuth.sin, cos: 1}
	for range 7 { // each pass gains nearly three digits
		scale, shortfall := e.stretch(a)
		a.sigma = distance/scale + shortfall
		a.sin, a.cos = math.Sincos(a.sigma)
		a.cosMid = math.Cos(2*sigma1 + a.sigma)
	}
	across := math.Hypot(a.sinAzimuth, from.sin*a.sin-from.cos*a.cos*azimuth.cos)
	lat = math.Atan2(from.sin*a.cos+from.cos*a.sin*azimuth.cos, (1-e.F)*across)
	omega := math.Atan2(a.sin*azimuth.sin, from.cos*a.cos-from.sin*a.sin*azimuth.cos)
	return omega - e.lag(a), lat
}

// Travel returns the change of longitude, and the latitude reached, after some metres along a
// geodesic on WGS 84 that starts with a bearing.
func Travel(lat, bearing, distance float64) (dLon, reached float64) {
	dLon, reached = WGS84.direct(WGS84.reduce(lat*degree), angleOf(bearing*degree), distance)
	return Wrap(dLon / degree), reached / degree
}
