package geodesy

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// wktParameters holds the OGC names of PROJ's parameters.
var wktParameters = map[string]string{
	"lat_0": "latitude_of_origin", "lon_0": "central_meridian", "lat_1": "standard_parallel_1",
	"lat_2": "standard_parallel_2", "lat_ts": "standard_parallel_1", "k_0": "scale_factor",
	"x_0": "false_easting", "y_0": "false_northing",
}

// WKT returns the system as OGC well-known text, version 1.
func (c *CRS) WKT() string {
	name, authority := cmp.Or(c.name, "unknown"), ""
	if register, number, ok := strings.Cut(c.code, ":"); ok {
		authority = fmt.Sprintf(`,AUTHORITY["%s","%s"]`, register, number)
	}
	if c.Geographic() {
		return c.datum.wkt(name, authority)
	}
	d, extension := c.datum, ""
	if c.EPSG() == 3857 {
		// Version 1 cannot say "a sphere's formulas on WGS 84", so GDAL's extension does.
		d = datum{Ellipsoid: WGS84}
		extension = `,EXTENSION["PROJ4","+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0=0 +x_0=0 +y_0=0 +k=1 +units=m +nadgrids=@null +wktext +no_defs"]`
	}
	unit := `"metre",1`
	if c.unit != 1 {
		unit = `"unknown",` + formatFloat(c.unit)
	}
	return fmt.Sprintf(`PROJCS["%s",%s,%s,UNIT[%s]%s%s]`, name, d.wkt("unknown", ""), c.wktProjection(), unit, extension, authority)
}

// wktProjection writes the method and its parameters.
func (c *CRS) wktProjection() string {
	m, p, names := methods[c.method], maps.Clone(c.params), maps.Clone(wktParameters)
	p["x_0"] /= c.unit
	p["y_0"] /= c.unit
	if m.centre {
		names["lat_0"], names["lon_0"] = "latitude_of_center", "longitude_of_center"
	}
	var extra string
	switch {
	case c.method == "merc" && p.has("lat_ts"):
		m.wkt = "Mercator_2SP"
	case c.method == "stere" && math.Abs(p["lat_0"]) == 90:
		m.wkt = "Polar_Stereographic"
		if p.has("lat_ts") {
			p["lat_0"] = p["lat_ts"]
			delete(p, "lat_ts")
		}
	case c.method == "lcc" && p["lat_1"] == p["lat_0"] && p["lat_2"] == p["lat_0"]:
		m.wkt = "Lambert_Conformal_Conic_1SP"
		delete(p, "lat_1")
		delete(p, "lat_2")
	case c.method == "lcc" && p["k_0"] == 1:
		delete(p, "k_0")
	case c.method == "lcc":
		m.wkt = "Lambert_Conformal_Conic" // ESRI's form, which alone has two parallels and a scale
	case c.method == "somerc":
		extra = `,PARAMETER["azimuth",90],PARAMETER["rectified_grid_angle",90]`
	case c.method == "tpeqd":
		names["lat_1"], names["lon_1"] = "Latitude_Of_1st_Point", "Longitude_Of_1st_Point"
		names["lat_2"], names["lon_2"] = "Latitude_Of_2nd_Point", "Longitude_Of_2nd_Point"
	}
	text := fmt.Sprintf(`PROJECTION["%s"]`, m.wkt)
	for _, key := range slices.Concat(m.keys, []string{"x_0", "y_0"}) {
		if p.has(key) {
			text += fmt.Sprintf(`,PARAMETER["%s",%s]`, names[key], formatFloat(p[key]))
		}
	}
	return text + extra
}

func (d datum) wkt(name, authority string) string {
	body := `"WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]`
	if d.isWGS84() {
		name = "WGS 84"
	} else {
		inverseFlattening := 0.0
		if d.F != 0 {
			inverseFlattening = 1 / d.F
		}
		body = fmt.Sprintf(`"unknown",SPHEROID["unknown",%s,%.15g]`, formatFloat(d.A), inverseFlattening)
		if d.shift != (helmert{}) || d.placedAtWGS84() {
			body += ",TOWGS84[" + d.shift.String() + "]"
		}
	}
	return fmt.Sprintf(`GEOGCS["%s",DATUM[%s],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]%s]`, name, body, authority)
}
