package gridded

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/gis"
)

// The keys of GeoTIFF 1.1 (OGC 19-008r4) that are read, but for projections' parameters.
const (
	keyModelType          = 1024
	keyRasterType         = 1025
	keyCitation           = 1026
	keyGeographicCRS      = 2048
	keyGeographicCitation = 2049
	keyDatum              = 2050
	keyMeridianCode       = 2051
	keyAxisUnit           = 2052
	keyAngularUnit        = 2054
	keyAngularUnitSize    = 2055
	keyEllipsoid          = 2056
	keySemiMajorAxis      = 2057
	keySemiMinorAxis      = 2058
	keyInverseFlattening  = 2059
	keyPrimeMeridian      = 2061
	keyToWGS84            = 2062
	keyProjectedCRS       = 3072
	keyProjectedCitation  = 3073
	keyProjection         = 3074
	keyProjectionMethod   = 3075
	keyLinearUnit         = 3076
	keyLinearUnitSize     = 3077
	keyStandardParallel   = 3078
	keyNaturalOriginLat   = 3081
	keyScaleAtOrigin      = 3092
	userDefined           = 32767
	pixelIsPoint          = 2
	modelIsGeographic     = 2
	methodMercator        = 7
	methodLambertOneLine  = 9
	methodPolarStereo     = 15
	methodEquirectangular = 17
	methodCylindrical     = 28
)

// projectionNames gives PROJ's name for each value of keyProjectionMethod.
var projectionNames = map[int]string{
	1: "tmerc", methodMercator: "merc", 8: "lcc", methodLambertOneLine: "lcc", 10: "laea", 11: "aea", 12: "aeqd",
	14: "stere", methodPolarStereo: "stere", 16: "sterea", methodEquirectangular: "eqc", 24: "sinu", methodCylindrical: "cea",
}

// projectionParameters lists the keys in which writers put each of PROJ's parameters.
var projectionParameters = []struct {
	name string
	keys []int
}{
	{"lat_0", []int{3085, keyNaturalOriginLat, 3089}},
	{"lon_0", []int{3095, 3084, 3080, 3088}},
	{"lat_1", []int{keyStandardParallel}},
	{"lat_2", []int{3079}},
	{"lat_ts", nil},
	{"k_0", []int{keyScaleAtOrigin, 3093}},
	{"x_0", []int{3086, 3082, 3090}},
	{"y_0", []int{3087, 3083, 3091}},
}

// linearUnits gives the metres in the EPSG's metre, foot, US survey foot and kilometre.
var linearUnits = map[int]float64{9001: 1, 9002: 0.3048, 9003: 1200.0 / 3937, 9036: 1000}

// geoKeys is a GeoTIFF's description of its coordinate system.
type geoKeys struct {
	numbers map[int][]float64
	texts   map[int]string
	stored  gis.GeoKeys
}

// readGeoTags sets the grid's position and its coordinate system.
func (f *File) readGeoTags(d *directory) error {
	keys := readGeoKeys(d)
	scale, tie, matrix := d.floats(tagPixelScale), d.floats(tagTiepoint), d.floats(tagTransformation)
	switch {
	case len(scale) >= 2 && len(tie) >= 6:
		// GDAL takes north to be up whatever the sign of the scale, and writes a matrix when it is not.
		f.XCol, f.YRow = scale[0], -math.Abs(scale[1])
		f.X0, f.Y0 = tie[3]-tie[0]*f.XCol, tie[4]-tie[1]*f.YRow
		f.placed = true
	case len(matrix) == 16:
		f.XCol, f.XRow, f.X0 = matrix[0], matrix[1], matrix[3]
		f.YCol, f.YRow, f.Y0 = matrix[4], matrix[5], matrix[7]
		f.placed = true
	case len(tie) >= 6:
		return fmt.Errorf("it is placed by %d control points, not on a grid; resample it with gdalwarp", len(tie)/6)
	}
	if keys.code(keyRasterType) == pixelIsPoint {
		f.X0, f.Y0 = f.Point(-0.5, -0.5)
	}
	if f.CRS, f.CRSErr = keys.definition(); f.CRSErr != nil {
		f.CRS = cmp.Or(strings.TrimSpace(keys.texts[keyCitation]+" "+keys.texts[keyProjectedCitation]), "user-defined")
	}
	if f.CRS != "" {
		f.Keys = keys.stored
	}
	return d.err
}

func readGeoKeys(d *directory) geoKeys {
	const mostTerms = 7 // of a datum's shift, the longest key
	keys := geoKeys{map[int][]float64{}, map[int]string{}, gis.GeoKeys{}}
	table, doubles, text := d.integers(tagGeoKeys), d.floats(tagGeoDoubles), d.text(tagGeoText)
	for at := 4; at+4 <= len(table); at += 4 {
		key, where := int(uint16(table[at])), table[at+1]
		count, start := int(uint16(table[at+2])), int(uint16(table[at+3]))
		switch {
		case where == 0:
			keys.numbers[key] = []float64{float64(start)}
			keys.stored[uint16(key)] = start
		case where == tagGeoDoubles && count > 0 && start+count <= len(doubles):
			keys.numbers[key] = doubles[start : start+count]
			keys.stored[uint16(key)] = keys.numbers[key][:min(count, mostTerms)]
		case where == tagGeoText && start < len(text):
			keys.texts[key] = strings.TrimRight(text[start:min(start+count, len(text))], "|\x00")
			keys.stored[uint16(key)] = keys.texts[key]
		}
	}
	return keys
}

// number returns the first of the keys that is present.
func (k geoKeys) number(keys ...int) (float64, bool) {
	for _, key := range keys {
		if values, ok := k.numbers[key]; ok {
			return values[0], true
		}
	}
	return 0, false
}

// code returns a key's registered value, or 0 if it is absent or user-defined.
func (k geoKeys) code(key int) int {
	if value, _ := k.number(key); value > 0 && value < userDefined {
		return int(value)
	}
	return 0
}

// definition returns the coordinate system in a notation that package geo reads, or "" if there is
// none. As in GDAL, a key that gives a part of the system overrides that part of an EPSG code.
func (k geoKeys) definition() (string, error) {
	_, projected := k.number(keyProjectedCRS, keyProjection, keyProjectionMethod)
	_, onEarth := k.number(keyGeographicCRS, keyDatum, keyEllipsoid, keySemiMajorAxis)
	geographic := k.code(keyModelType) == modelIsGeographic || k.code(keyModelType) == 0 && !projected
	code := k.code(keyProjectedCRS)
	if geographic {
		code = k.code(keyGeographicCRS)
	}
	_, wkt, hasWKT := strings.Cut(k.texts[keyProjectedCitation], "ESRI PE String = ")
	switch {
	case hasWKT && (code == 0 || geographic):
		return wkt, nil
	case !projected && !onEarth:
		return k.texts[keyCitation], nil // a local system, or only a name
	}
	coded, err := geodesy.FromEPSG(code)
	if err != nil && code != 0 && !geographic {
		return fmt.Sprint("EPSG:", code), nil
	}
	method, methodErr := "+proj=longlat", k.checkDegrees()
	if !geographic {
		method, methodErr = k.projection(coded)
	}
	datum, datumErr := k.datum(coded)
	if err := cmp.Or(methodErr, datumErr); err != nil {
		return "", err
	}
	text := method + " " + datum
	if whole, err := geodesy.Parse(text); err == nil && coded != nil && whole.PROJ() == coded.PROJ() && whole.DatumTerms() == coded.DatumTerms() {
		return coded.String(), nil
	}
	return text, nil
}

func (k geoKeys) checkDegrees() error {
	const degree, suppliersDegree = 9102, 9122
	unit := k.code(keyAngularUnit)
	if radians, given := k.number(keyAngularUnitSize); unit == degree || unit == suppliersDegree || unit == 0 && (!given || math.Abs(radians*180/math.Pi-1) < 1e-6) {
		return nil
	}
	return errors.New("its angles are not in degrees")
}

// projection returns the projection and unit as terms of a PROJ string. coded, which may be nil,
// supplies what the keys do not.
func (k geoKeys) projection(coded *geodesy.CRS) (string, error) {
	unit, ok := linearUnits[k.code(keyLinearUnit)]
	switch size, sized := k.number(keyLinearUnitSize); {
	case ok:
	case sized:
		unit = size
	case k.code(keyLinearUnit) != 0:
		return "", fmt.Errorf("its unit of length, EPSG:%d, is not built in", k.code(keyLinearUnit))
	case coded != nil:
		unit = coded.Unit()
	default:
		unit = 1
	}
	units := " +units=m"
	if unit != 1 {
		units = " +to_meter=" + plain(unit)
	}
	method := k.code(keyProjectionMethod)
	switch {
	case isWebMercator(coded), method == 0 && coded != nil: // as in GDAL, a projection's code alone overrides nothing
		return coded.MethodTerms() + units, nil
	case method == 0 && k.zone() != "":
		return k.zone() + units, nil
	case projectionNames[method] == "":
		return "", errors.New("its projection is not supported")
	}
	text, values := "+proj="+projectionNames[method], k.parameters(method, unit)
	for _, p := range projectionParameters {
		if value, ok := values[p.name]; ok {
			text += " +" + p.name + "=" + plain(value)
		}
	}
	return text + units, k.checkDegrees()
}

// isWebMercator reports a system that GeoTIFF's other keys cannot describe: they would give the
// Mercator of an ellipsoid.
func isWebMercator(c *geodesy.CRS) bool { return c != nil && c.EPSG() == 3857 }

// zone returns the UTM zone that the key of the projection names, as terms of a PROJ string, or "".
func (k geoKeys) zone() string {
	const utmNorth, utmSouth = 16000, 16100
	switch code := k.code(keyProjection); {
	case code > utmNorth && code <= utmNorth+60:
		return fmt.Sprint("+proj=utm +zone=", code-utmNorth)
	case code > utmSouth && code <= utmSouth+60:
		return fmt.Sprint("+proj=utm +south +zone=", code-utmSouth)
	}
	return ""
}

// parameters returns a projection's parameters as PROJ names and measures them.
func (k geoKeys) parameters(method int, unit float64) map[string]float64 {
	values := map[string]float64{}
	for _, p := range projectionParameters {
		if value, ok := k.number(p.keys...); ok {
			values[p.name] = value
		}
	}
	values["x_0"] *= unit
	values["y_0"] *= unit
	switch method {
	case methodLambertOneLine:
		values["lat_1"] = values["lat_0"]
	case methodPolarStereo:
		// The latitude of the origin stands for that of true scale, and its sign picks the pole.
		if latitude := values["lat_0"]; math.Abs(latitude) != 90 {
			values["lat_ts"], values["lat_0"] = latitude, math.Copysign(90, latitude)
			delete(values, "k_0")
		}
	case methodMercator, methodEquirectangular, methodCylindrical:
		if latitude, ok := values["lat_1"]; ok {
			values["lat_ts"] = latitude
			delete(values, "lat_1")
			delete(values, "k_0")
		}
	}
	return values
}

// datum returns the datum as terms of a PROJ string. coded, which may be nil, supplies what the keys do not.
func (k geoKeys) datum(coded *geodesy.CRS) (string, error) {
	const greenwich = 8901
	if longitude, _ := k.number(keyPrimeMeridian); longitude != 0 || cmp.Or(k.code(keyMeridianCode), greenwich) != greenwich {
		return "", errors.New("its longitudes do not count from Greenwich")
	}
	if isWebMercator(coded) {
		return coded.DatumTerms(), nil
	}
	_, name, _ := strings.Cut(k.texts[keyGeographicCitation], "Datum = ")
	name, _, _ = strings.Cut(name, "|")
	_, ownDatum := k.number(keyDatum)
	if code := cmp.Or(k.code(keyDatum), k.code(keyGeographicCRS)); code != 0 {
		name = strconv.Itoa(code)
	}
	base, err := geodesy.OnDatum(name)
	if coded != nil && name == "" && !ownDatum || base == nil && coded != nil && coded.Ellipsoid().Conventional() {
		base = coded
	}
	e, figureErr := k.ellipsoid(base)
	var figure string
	if e.A != 0 {
		figure = e.Terms()
	}
	var shift []string
	for _, term := range k.numbers[keyToWGS84] {
		shift = append(shift, plain(term))
	}
	switch {
	case figureErr != nil:
		return "", figureErr
	case base != nil && shift == nil && figure == "":
		return base.DatumTerms(), nil
	case base != nil && shift == nil:
		return figure, nil // a datum on another ellipsoid is no longer that datum
	case base != nil:
		return cmp.Or(figure, base.DatumTerms()) + " +towgs84=" + strings.Join(shift, ","), nil
	case figure == "":
		return "", err
	case shift != nil:
		return figure + " +towgs84=" + strings.Join(shift, ","), nil
	case geodesy.Nameless(name) || e.Conventional():
		return figure, nil
	}
	return "", err
}

// ellipsoid returns the zero value if the keys give no ellipsoid, or the one that base has.
func (k geoKeys) ellipsoid(base *geodesy.CRS) (geodesy.Ellipsoid, error) {
	e, known := geodesy.EllipsoidOf(k.code(keyEllipsoid))
	major, sized := k.number(keySemiMajorAxis)
	unit, unitKnown := linearUnits[cmp.Or(k.code(keyAxisUnit), 9001)]
	switch {
	case !unitKnown || !known && !sized && k.code(keyEllipsoid) != 0:
		return e, errors.New("its ellipsoid is not built in")
	case !known && base != nil:
		e = base.Ellipsoid()
	}
	if sized {
		e.A = major * unit
	}
	if inverse, given := k.number(keyInverseFlattening); inverse != 0 {
		e.F = 1 / inverse
	} else if minor, ok := k.number(keySemiMinorAxis); ok {
		e.F = 1 - minor*unit/e.A
	} else if given {
		e.F = 0
	}
	const rounding = 0.05 // metres
	if base != nil && math.Abs(e.A-base.Ellipsoid().A)+math.Abs(e.F-base.Ellipsoid().F)*e.A < rounding {
		return geodesy.Ellipsoid{}, nil
	}
	return e, nil
}

func plain(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
