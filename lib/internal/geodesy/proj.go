package geodesy

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// units holds PROJ's linear units, in metres.
var units = map[string]float64{"m": 1, "km": 1000, "ft": 0.3048, "us-ft": 1200.0 / 3937}

// projTerms is a PROJ string taken apart. Each term is removed as it is understood, and one that
// is left over is refused: to ignore it could move every point.
type projTerms struct {
	terms map[string]string
	err   error
}

func (t *projTerms) text(key string) (string, bool) {
	value, ok := t.terms[key]
	delete(t.terms, key)
	return value, ok
}

func (t *projTerms) number(key string) (float64, bool) {
	text, ok := t.text(key)
	if !ok {
		return 0, false
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.fail("+%s=%s is not a number", key, text)
	}
	return value, true
}

func (t *projTerms) fail(format string, args ...any) {
	if t.err == nil {
		t.err = fmt.Errorf(format, args...)
	}
}

func parsePROJ(text string) (*CRS, error) {
	t := &projTerms{terms: map[string]string{}}
	for term := range strings.FieldsSeq(text) {
		key, value, _ := strings.Cut(strings.TrimPrefix(term, "+"), "=")
		if key != "" && !slices.Contains([]string{"no_defs", "type", "wktext", "over", "vunits", "geoidgrids"}, key) &&
			!slices.Contains([]string{"pm=greenwich", "pm=0", "axis=enu", "nadgrids=@null"}, key+"="+value) {
			t.terms[key] = value
		}
	}
	if code, ok := t.text("init"); ok && t.terms["proj"] == "" {
		if len(t.terms) > 0 {
			return nil, errors.New("+init cannot be combined with other terms; give the code alone, or the full PROJ string")
		}
		return fromCode(code[strings.LastIndexByte(code, ':')+1:])
	}
	name, p := t.projection()
	d, unit := t.datum(), t.unit()
	if name == "webmerc" {
		name, d.F = "merc", 0
	}
	if _, known := methods[name]; known {
		for key := range t.terms {
			t.fail("+%s is not supported", key)
		}
	}
	if t.err != nil {
		return nil, fmt.Errorf("in the PROJ string %.200q: %w", text, t.err)
	}
	c, err := newCRS(name, p, d, unit)
	if err != nil {
		return nil, err
	}
	return c.identify(), nil
}

func (t *projTerms) projection() (name string, p params) {
	p = params{}
	for _, key := range []string{"lat_0", "lon_0", "lat_1", "lon_1", "lat_2", "lon_2", "lat_ts", "k_0", "x_0", "y_0"} {
		if value, ok := t.number(key); ok {
			p[key] = value
		}
	}
	if k, ok := t.number("k"); ok {
		p["k_0"] = k
	}
	switch name, _ = t.text("proj"); name {
	case "latlong", "lonlat", "latlon":
		return "longlat", p
	case "etmerc":
		return "tmerc", p
	case "cea":
		if p.has("k_0") && p["k_0"] != 1 {
			t.fail("+k_0 is not supported for cea; give +lat_ts")
		}
	case "utm":
		zone, _ := t.number("zone")
		if zone < 1 || zone > 60 || zone != float64(int(zone)) {
			t.fail("UTM needs a +zone from 1 to 60")
		}
		p = params{"lon_0": 6*zone - 183, "k_0": 0.9996, "x_0": 5e5}
		t.text("north")
		if _, south := t.text("south"); south {
			p["y_0"] = 1e7
		}
		return "tmerc", p
	}
	return name, p
}

func (t *projTerms) datum() datum {
	d := datum{Ellipsoid: WGS84}
	var known bool
	if name, ok := t.text("datum"); ok {
		if d, known = datumNamed(name); !known {
			t.fail("the datum %s is not known; give +ellps and +towgs84", name)
		}
	} else {
		d.unnamed = t.terms["towgs84"] == "" && t.terms["ellps"]+t.terms["a"] != ""
	}
	if name, ok := t.text("ellps"); ok {
		if d.Ellipsoid, known = ellipsoids[name]; !known {
			t.fail("the ellipsoid %s is not known; give +a and +rf", name)
		}
	}
	if a, ok := t.number("a"); ok {
		inverseFlattening, _ := t.number("rf")
		if b, ok := t.number("b"); ok && b != a {
			inverseFlattening = a / (a - b)
		}
		if f, ok := t.number("f"); ok && f != 0 {
			inverseFlattening = 1 / f
		}
		d.Ellipsoid = newEllipsoid(a, inverseFlattening)
	}
	if radius, ok := t.number("R"); ok {
		d.Ellipsoid = Ellipsoid{A: radius}
	}
	if list, ok := t.text("towgs84"); ok {
		if d.shift, known = parseHelmert(strings.Split(list, ",")); !known {
			t.fail("+towgs84 needs three or seven numbers")
		}
	}
	return d
}

func parseHelmert(terms []string) (h helmert, ok bool) {
	if len(terms) != 3 && len(terms) != 7 {
		return h, false
	}
	for i, term := range terms {
		var err error
		if h[i], err = strconv.ParseFloat(term, 64); err != nil {
			return h, false
		}
	}
	return h, true
}

func (t *projTerms) unit() float64 {
	unit := 1.0
	if name, ok := t.text("units"); ok {
		if unit = units[name]; unit == 0 {
			t.fail("the unit %s is not known; give +to_meter", name)
		}
	}
	if metres, ok := t.number("to_meter"); ok {
		unit = metres
	}
	return unit
}

func formatFloat(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func (h helmert) String() string {
	terms := make([]string, len(h))
	for i, term := range h {
		terms[i] = formatFloat(term)
	}
	return strings.Join(terms, ",")
}

// PROJ returns the system as a PROJ string.
func (c *CRS) PROJ() string { return c.projWith(c.datum.proj()) }

func (c *CRS) projWith(datum string) string {
	text := c.MethodTerms() + " " + datum
	switch {
	case c.Geographic():
		return text
	case c.unit == 1:
		return text + " +units=m"
	}
	return text + " +to_meter=" + formatFloat(c.unit)
}

// MethodTerms returns the part of the PROJ string that gives the projection and its parameters.
func (c *CRS) MethodTerms() string {
	var b strings.Builder
	if zone, south := c.utmZone(); zone > 0 {
		fmt.Fprintf(&b, "+proj=utm +zone=%d", zone)
		if south {
			b.WriteString(" +south")
		}
	} else {
		b.WriteString("+proj=" + c.method)
		for _, key := range slices.Concat(methods[c.method].keys, []string{"x_0", "y_0"}) {
			if value, ok := c.params[key]; ok && (value != 0 || key != "x_0" && key != "y_0") {
				fmt.Fprintf(&b, " +%s=%s", key, formatFloat(value))
			}
		}
	}
	return b.String()
}

func (d datum) proj() string {
	if d.isWGS84() {
		return "+datum=WGS84"
	}
	if d.shift != (helmert{}) {
		return d.Terms() + " +towgs84=" + d.shift.String()
	}
	return d.Terms()
}

// Terms returns the ellipsoid as terms of a PROJ string.
func (e Ellipsoid) Terms() string {
	for name, known := range ellipsoids {
		if known == e {
			return "+ellps=" + name
		}
	}
	if e.F == 0 {
		return "+R=" + formatFloat(e.A)
	}
	return fmt.Sprintf("+a=%s +rf=%.15g", formatFloat(e.A), 1/e.F)
}

// DatumTerms returns the part of the Definition that gives the datum.
func (c *CRS) DatumTerms() string { return c.datum.definition() }

// definition is proj, but also says whether the datum's place is known.
func (d datum) definition() string {
	switch {
	case d.unnamed && d.isWGS84():
		return "+ellps=WGS84"
	case d.placedAtWGS84():
		return d.proj() + " +towgs84=0,0,0"
	}
	return d.proj()
}

// placedAtWGS84 reports whether a shift of zero must be written, to show that it is known.
func (d datum) placedAtWGS84() bool {
	return d.shift == helmert{} && !d.unnamed && !d.isWGS84() && !d.Conventional()
}
