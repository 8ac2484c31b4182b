package geodesy

import (
	"fmt"
	"math"
	"strings"
	"unicode"
)

// helmert takes a datum to WGS 84, as PROJ's towgs84 does: a shift in metres, a rotation in
// arcseconds, and a change of scale in parts per million.
type helmert [7]float64

// datum is an ellipsoid and its place. Datums within two metres of WGS 84, such as ETRS89, NAD83
// and GDA94, have no shift.
type datum struct {
	Ellipsoid
	shift helmert
	// unnamed says that the definition gave only an ellipsoid, which does not fix a datum's place.
	unnamed bool
}

// isWGS84 reports whether the datum is WGS 84, or is taken for it.
func (d datum) isWGS84() bool { return d.Ellipsoid == WGS84 && d.shift == helmert{} }

// Conventional reports whether WGS 84's own degrees are by custom drawn on this figure, as on a
// sphere and on the ellipsoid of the sea ice grids.
func (e Ellipsoid) Conventional() bool { return e.F == 0 || e.A == hughesRadius }

const hughesRadius = 6378273

var (
	grs80         = Ellipsoid{6378137, 1 / 298.257222101}
	airy          = Ellipsoid{6377563.396, 1 / 299.3249646}
	airyModified  = Ellipsoid{6377340.189, 1 / 299.3249646}
	bessel        = Ellipsoid{6377397.155, 1 / 299.1528128}
	clarke1866    = Ellipsoid{6378206.4, 1 / 294.978698213898}
	international = Ellipsoid{6378388, 1.0 / 297}
)

// ellipsoids holds the ellipsoids by PROJ's names.
var ellipsoids = map[string]Ellipsoid{
	"WGS84": WGS84, "GRS80": grs80, "airy": airy, "mod_airy": airyModified, "bessel": bessel,
	"clrk66": clarke1866, "intl": international, "WGS72": {6378135, 1 / 298.26}, "krass": {6378245, 1 / 298.3},
	"clrk80": {6378249.145, 1 / 293.4663}, "aust_SA": {6378160, 1 / 298.25}, "sphere": {6370997, 0},
}

// plainName keeps a name's letters and digits, in lower case.
func plainName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// newEllipsoid takes a radius and an inverse flattening, which is 0 for a sphere. One that is a
// known ellipsoid to a hundredth of a millimetre becomes exactly that.
func newEllipsoid(radius, inverseFlattening float64) Ellipsoid {
	e := Ellipsoid{A: radius}
	if inverseFlattening != 0 {
		e.F = 1 / inverseFlattening
	}
	for _, known := range ellipsoids {
		if known.A == e.A && math.Abs(known.F-e.F)*e.A < 1e-5 {
			return known
		}
	}
	return e
}

func (d datum) check() error {
	if !(d.A > 6e6 && d.A < 7e6 && (d.F == 0 || d.F > 0.001 && d.F < 0.01)) {
		return fmt.Errorf("a radius of %v m with a flattening of %v is not a figure of the Earth", d.A, d.F)
	}
	for _, term := range d.shift {
		if !(math.Abs(term) < 1e4) {
			return fmt.Errorf("%v is too large for a datum shift", term)
		}
	}
	return nil
}

func (h helmert) parts() (shift, rotation vector, scale float64) {
	return vector{h[0], h[1], h[2]}, vector{h[3], h[4], h[5]}.times(degree / 3600), 1 + h[6]*1e-6
}

func (d datum) toWGS84(lon, lat float64) (float64, float64) {
	shift, rotation, scale := d.shift.parts()
	v := d.geocentric(lon, lat)
	return WGS84.geodetic(shift.plus(scale, v.plus(1, rotation.cross(v))))
}

func (d datum) fromWGS84(lon, lat float64) (float64, float64) {
	shift, rotation, scale := d.shift.parts()
	v := WGS84.geocentric(lon, lat).plus(-1, shift).times(1 / scale)
	return d.geodetic(v.plus(-1, rotation.cross(v)))
}

// geocentric returns the point of the surface at a longitude and latitude in degrees.
func (e Ellipsoid) geocentric(lon, lat float64) vector {
	east, north := angleOf(lon*degree), e.reduce(lat*degree)
	return vector{north.cos * east.cos, north.cos * east.sin, north.sin * (1 - e.F)}.times(e.A)
}

// geodetic returns the degrees of a point near the surface, by Bowring's formula.
func (e Ellipsoid) geodetic(v vector) (lon, lat float64) {
	r := math.Hypot(v.x, v.y)
	u := direction(v.z, r*(1-e.F))
	lat = math.Atan2(v.z+e.e2()*e.A/(1-e.F)*u.sin*u.sin*u.sin, r-e.e2()*e.A*u.cos*u.cos*u.cos)
	return math.Atan2(v.y, v.x) / degree, lat / degree
}
