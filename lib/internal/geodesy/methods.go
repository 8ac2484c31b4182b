package geodesy

import "math"

// method describes a kind of projection.
type method struct {
	wkt    string   // its name in OGC well-known text
	keys   []string // its parameters, besides the false origin
	centre bool     // well-known text calls its origin the centre
	build  func(Ellipsoid, params) plane
}

// methods holds the supported projections by PROJ's names.
var methods = map[string]method{
	"longlat": {},
	"aea":     {"Albers_Conic_Equal_Area", []string{"lat_0", "lon_0", "lat_1", "lat_2"}, true, newAlbers},
	"aeqd":    {"Azimuthal_Equidistant", []string{"lat_0", "lon_0"}, true, newEquidistant},
	"cea":     {"Cylindrical_Equal_Area", []string{"lat_ts", "lon_0"}, false, newCylindricalEqualArea},
	"eqc":     {"Equirectangular", []string{"lat_ts", "lat_0", "lon_0"}, false, newEquirectangular},
	"laea":    {"Lambert_Azimuthal_Equal_Area", []string{"lat_0", "lon_0"}, true, newLambertAzimuthal},
	"lcc":     {"Lambert_Conformal_Conic_2SP", []string{"lat_0", "lon_0", "lat_1", "lat_2", "k_0"}, false, newLambertConic},
	"merc":    {"Mercator_1SP", []string{"lat_ts", "lon_0", "k_0"}, false, newMercator},
	"moll":    {"Mollweide", []string{"lon_0"}, false, newMollweide},
	"sinu":    {"Sinusoidal", []string{"lon_0"}, true, newSinusoidal},
	"somerc":  {"Hotine_Oblique_Mercator_Azimuth_Center", []string{"lat_0", "lon_0", "k_0"}, true, newSwiss},
	"stere":   {"Stereographic", []string{"lat_0", "lat_ts", "lon_0", "k_0"}, false, newStereographic},
	"sterea":  {"Oblique_Stereographic", []string{"lat_0", "lon_0", "k_0"}, false, newDoubleStereographic},
	"tmerc":   {"Transverse_Mercator", []string{"lat_0", "lon_0", "k_0"}, false, newTransverseMercator},
	"tpeqd":   {"Two_Point_Equidistant", []string{"lat_1", "lon_1", "lat_2", "lon_2"}, false, newTwoPoint},
}

// standardise fills in PROJ's defaults, and keeps one of two parameters that say the same.
func (m method) standardise(name string, given params) params {
	p := params{}
	if m.build == nil {
		return p
	}
	p["x_0"], p["y_0"] = given["x_0"], given["y_0"]
	for _, key := range m.keys {
		p[key] = given[key]
		if key == "k_0" && !given.has(key) {
			p[key] = 1
		}
	}
	switch name {
	case "lcc":
		if !given.has("lat_2") {
			p["lat_2"] = p["lat_1"]
			if !given.has("lat_0") {
				p["lat_0"] = p["lat_1"]
			}
		}
	case "merc", "stere":
		trueScale := p["lat_ts"] != 0
		if name == "stere" {
			trueScale = math.Abs(p["lat_0"]) == 90 && given.has("lat_ts") && math.Abs(p["lat_ts"]) != 90
			p["lat_ts"] = math.Copysign(p["lat_ts"], p["lat_0"])
		}
		if trueScale {
			delete(p, "k_0")
		} else {
			delete(p, "lat_ts")
		}
	}
	return p
}
