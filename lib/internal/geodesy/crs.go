package geodesy

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"spoor/lib/internal/num"
)

// maxDefinition is the longest text that Parse reads. Real definitions are a few kilobytes at most.
const maxDefinition = 1 << 16

// CRS is a coordinate system: a datum, a projection and a unit. It never changes once made.
type CRS struct {
	code   string // such as "EPSG:3035"; empty for a system given by its parameters
	name   string // the name that goes with the code
	method string // a key of methods
	params params
	datum  datum
	unit   float64 // metres in a unit of x and y

	plane      plane // nil for longitude and latitude
	lon0       float64
	east0      float64
	north0     float64
	needsShift bool
}

// params holds a projection's parameters by PROJ's names, in degrees and metres.
type params map[string]float64

func (p params) radians(key string) float64 { return p[key] * degree }

func (p params) has(key string) bool {
	_, ok := p[key]
	return ok
}

// plane is a projection's formulas. Longitude counts from the central meridian, angles are in
// radians, and x and y are metres before any false origin.
type plane interface {
	forward(lon, lat float64) (x, y float64)
	inverse(x, y float64) (lon, lat float64)
}

// newCRS checks a definition and puts it in a standard form, so that equal systems print alike.
func newCRS(methodName string, given params, d datum, unit float64) (*CRS, error) {
	m, ok := methods[methodName]
	if !ok {
		return nil, fmt.Errorf("the projection %q is not supported; reproject the data to UTM or to longitude and latitude", methodName)
	}
	if err := d.check(); err != nil {
		return nil, err
	}
	if !(unit > 0) || math.IsInf(unit, 0) {
		return nil, fmt.Errorf("a unit of %v metres is not possible", unit)
	}
	for key, value := range given {
		if math.IsNaN(value) || math.IsInf(value, 0) || strings.HasPrefix(key, "lat") && math.Abs(value) > 90 || key == "k_0" && value <= 0 {
			return nil, fmt.Errorf("%s cannot be %v", key, value)
		}
	}
	d.unnamed = d.unnamed && !d.Conventional()
	c := &CRS{method: methodName, params: m.standardise(methodName, given), datum: d, unit: unit, needsShift: d.shift != helmert{}}
	if m.build == nil {
		c.unit = 1
		return c, nil
	}
	c.lon0, c.east0, c.north0 = c.params["lon_0"], c.params["x_0"], c.params["y_0"]
	c.plane = m.build(d.Ellipsoid, c.params)
	if x, y := c.plane.forward(0.1, math.Copysign(0.5, c.params["lat_0"]+c.params["lat_1"])); !num.Finite(x + y) {
		return nil, fmt.Errorf("the parameters of %s define no projection", c.PROJ())
	}
	return c, nil
}

// Centred returns the azimuthal equidistant projection of WGS 84 about a point.
func Centred(lon, lat float64) (*CRS, error) {
	return newCRS("aeqd", params{"lon_0": lon, "lat_0": lat}, datum{Ellipsoid: WGS84}, 1)
}

// Parse reads a coordinate system: a code ("EPSG:3035" or "3035"), a UTM zone ("UTM 36S"), a PROJ
// string, or well-known text in its OGC, ESRI or second version.
func Parse(text string) (*CRS, error) {
	text = strings.TrimSpace(strings.TrimPrefix(text, "\ufeff"))
	if len(text) > maxDefinition {
		return nil, fmt.Errorf("a coordinate system of %d characters is too long to be one", len(text))
	}
	lower := strings.ToLower(text)
	switch {
	case strings.ContainsAny(text, "[(") && !strings.HasPrefix(text, "+"):
		return parseWKT(text)
	case strings.Contains(lower, "proj=") || strings.Contains(lower, "init="):
		return parsePROJ(text)
	case lower == "wgs84" || lower == "wgs 84" || strings.HasSuffix(lower, "crs84"):
		return FromEPSG(4326)
	}
	if m := regexp.MustCompile(`^(?:.*(epsg|esri)(?::[\d.]*:|:|/0/)? *)?(\d{4,6})$`).FindStringSubmatch(lower); m != nil {
		return fromCode(m[2])
	}
	if m := regexp.MustCompile(`^(?:wgs ?84[ /]*)?utm(?: zone)? *(.+)$`).FindStringSubmatch(lower); m != nil {
		zone, south, err := ParseZone(m[1])
		if err != nil {
			return nil, err
		}
		return UTM(zone, south)
	}
	return nil, fmt.Errorf(`%.60q is not a coordinate system; give a code ("EPSG:32736"), a zone ("UTM 36S"), a PROJ string or well-known text`, text)
}

// Forward projects a longitude and latitude on WGS 84. The result is NaN or infinite for a point
// that the projection cannot show.
func (c *CRS) Forward(lon, lat float64) (x, y float64) {
	if math.Abs(lat) > 90 {
		return math.NaN(), math.NaN()
	}
	if c.needsShift {
		lon, lat = c.datum.fromWGS84(lon, lat)
	}
	if c.plane == nil {
		return lon, lat
	}
	x, y = c.plane.forward(Wrap(lon-c.lon0)*degree, lat*degree)
	return (x + c.east0) / c.unit, (y + c.north0) / c.unit
}

// Inverse returns the longitude and latitude on WGS 84 of a projected point.
func (c *CRS) Inverse(x, y float64) (lon, lat float64) {
	lon, lat = x, y
	if c.plane != nil {
		lon, lat = c.plane.inverse(x*c.unit-c.east0, y*c.unit-c.north0)
		lon, lat = c.lon0+lon/degree, lat/degree
	}
	if !(math.Abs(lat) <= 90) {
		return math.NaN(), math.NaN()
	}
	if c.needsShift {
		lon, lat = c.datum.toWGS84(lon, lat)
	}
	return Wrap(lon), lat
}

// Geographic reports whether the coordinates are degrees of longitude and latitude.
func (c *CRS) Geographic() bool { return c.plane == nil }

// Unit returns the metres in one unit of x and y. It is 1 for a geographic system.
func (c *CRS) Unit() float64 { return c.unit }

// Definition returns the shortest text that Parse reads back as the same system, with the same Warning.
func (c *CRS) Definition() string {
	if c.code != "" && !c.datum.unnamed {
		return c.code
	}
	return c.projWith(c.datum.definition())
}

// String returns the system's code, or else its PROJ string.
func (c *CRS) String() string {
	if c.code != "" {
		return c.code
	}
	return c.PROJ()
}

// Distortion returns the largest relative error of a short length measured on the map at a point:
// 0.01 where some direction is drawn 1% too long or too short.
func (c *CRS) Distortion(lon, lat float64) float64 {
	const step = 10.0 // metres
	x, y := c.Forward(lon, lat)
	along := func(azimuth angle) (dx, dy float64) {
		dLon, lat2 := WGS84.direct(WGS84.reduce(lat*degree), azimuth, step)
		x2, y2 := c.Forward(lon+dLon/degree, lat2/degree)
		return (x2 - x) / step, (y2 - y) / step
	}
	ex, ey := along(angle{1, 0})
	nx, ny := along(angle{0, 1})
	// The axes of Tissot's ellipse are the singular values of this Jacobian.
	sum, difference := math.Hypot(ex+ny, ey-nx)/2, math.Hypot(ex-ny, ey+nx)/2
	return max(math.Abs(sum+difference-1), math.Abs(math.Abs(sum-difference)-1))
}
