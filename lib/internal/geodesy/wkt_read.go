package geodesy

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// wktMethods lists each projection's names in OGC, ESRI and EPSG spelling, as plainName gives them.
var wktMethods = map[string]string{
	"aea":     "albers albersconicequalarea albersequalarea",
	"aeqd":    "azimuthalequidistant modifiedazimuthalequidistant",
	"cea":     "cylindricalequalarea lambertcylindricalequalarea behrmann",
	"eqc":     "equirectangular equidistantcylindrical platecarree",
	"laea":    "lambertazimuthalequalarea",
	"lcc":     "lambertconformalconic lambertconformalconic1sp lambertconformalconic2sp lambertconicconformal1sp lambertconicconformal2sp",
	"merc":    "mercator mercator1sp mercator2sp mercatorvarianta mercatorvariantb",
	"webmerc": "mercatorauxiliarysphere popularvisualisationpseudomercator",
	"moll":    "mollweide",
	"sinu":    "sinusoidal",
	"somerc":  "hotineobliquemercatorazimuthcenter hotineobliquemercatorvariantb swissobliquecylindrical",
	"stere":   "stereographic",
	"polar":   "polarstereographic polarstereographicvarianta polarstereographicvariantb stereographicnorthpole stereographicsouthpole",
	"sterea":  "obliquestereographic doublestereographic",
	"tmerc":   "transversemercator gausskruger",
	"tpeqd":   "twopointequidistant",
}

// wktKeys does the same for parameters.
var wktKeys = map[string]string{
	"lat_0":   "latitudeoforigin latitudeofcenter latitudeofnaturalorigin latitudeoffalseorigin latitudeofprojectioncentre",
	"lon_0":   "centralmeridian longitudeofcenter longitudeoforigin longitudeofnaturalorigin longitudeoffalseorigin longitudeofprojectioncentre",
	"lat_1":   "standardparallel1 latitudeof1ststandardparallel latitudeofstandardparallel latitudeof1stpoint",
	"lat_2":   "standardparallel2 latitudeof2ndstandardparallel latitudeof2ndpoint",
	"lon_1":   "longitudeof1stpoint",
	"lon_2":   "longitudeof2ndpoint",
	"k_0":     "scalefactor scalefactoratnaturalorigin scalefactoroninitialline scalefactoratprojectioncentre",
	"x_0":     "falseeasting eastingatfalseorigin eastingatprojectioncentre",
	"y_0":     "falsenorthing northingatfalseorigin northingatprojectioncentre",
	"azimuth": "azimuth azimuthofinitialline azimuthatprojectioncentre",
	"skew":    "rectifiedgridangle anglefromrectifiedtoskewgrid",
	"sphere":  "auxiliaryspheretype",
}

func keyOf(table map[string]string, name string) string {
	for key, names := range table {
		if slices.Contains(strings.Fields(names), plainName(name)) {
			return key
		}
	}
	return ""
}

func parseWKT(text string) (*CRS, error) {
	whole, _, err := parseNode("", text+"]", 0)
	if err != nil {
		return nil, err
	}
	root := whole.find("PROJCS", "PROJCRS", "PROJECTEDCRS", "GEOGCS", "GEOGCRS", "GEODCRS", "GEOGRAPHICCRS", "GEODETICCRS")
	if root == nil {
		return nil, fmt.Errorf("%.60q is neither a projected nor a geographic coordinate system", text)
	}
	if c, err := fromCode(root.child("AUTHORITY", "ID").text(1)); err == nil {
		return c, nil
	}
	if extension := root.child("EXTENSION"); extension.text(0) == "PROJ4" {
		return parsePROJ(extension.text(1))
	}
	d, err := wktDatum(root, whole.find("ABRIDGEDTRANSFORMATION"))
	if err != nil {
		return nil, err
	}
	name, p, unit := "longlat", params{}, 1.0
	if strings.HasPrefix(root.keyword, "PROJ") {
		if name, p, unit, err = wktProjected(root); err != nil {
			return nil, err
		}
	}
	if name == "webmerc" {
		name, d.F = "merc", 0
	}
	c, err := newCRS(name, p, d, unit)
	if err != nil {
		return nil, err
	}
	return c.identifyOn(datumName(root)), nil
}

// wktDatum reads the datum. In version 2 its shift stands apart, as a transformation.
func wktDatum(root, transformation *node) (datum, error) {
	if root.find("PRIMEM").number(1, 0) != 0 || !isDegree(root.find("GEOGCS").child("UNIT").number(1, degree)) {
		return datum{}, errors.New("only coordinate systems in degrees from Greenwich are supported; reproject the data to UTM")
	}
	figure, name := root.find("SPHEROID", "ELLIPSOID"), datumName(root)
	d := datum{Ellipsoid: newEllipsoid(figure.number(1, 0), figure.number(2, 0))}
	var terms []string
	if shift := root.find("TOWGS84"); shift != nil {
		terms = shift.values
	}
	for _, parameter := range transformation.all("PARAMETER") {
		terms = append(terms, parameter.text(1))
	}
	var given bool
	if d.shift, given = parseHelmert(terms); given {
		if transformation != nil && len(terms) == 7 {
			d.shift[6] = (d.shift[6] - 1) * 1e6 // it is written as a ratio there
			if strings.Contains(plainName(transformation.child("METHOD").text(0)), "coordinateframe") {
				d.shift[3], d.shift[4], d.shift[5] = -d.shift[3], -d.shift[4], -d.shift[5]
			}
		}
		return d, nil
	}
	known, ok := datumNamed(name)
	if id := datumNode(root).child("AUTHORITY", "ID"); !ok && strings.EqualFold(id.text(0), "EPSG") {
		known, ok = knownDatums()[id.text(1)]
	}
	switch {
	case ok && (math.Abs(known.A-d.A) < 1 || d.Conventional()):
		d.shift = known.shift
	case Nameless(name) || d.Conventional():
		d.unnamed = true
	default:
		return d, unknownDatum(name)
	}
	return d, nil
}

func datumNode(root *node) *node {
	return root.find("DATUM", "ENSEMBLE", "GEODETICDATUM", "TRF")
}

func datumName(root *node) string { return datumNode(root).text(0) }

func isDegree(radians float64) bool { return math.Abs(radians/degree-1) < 1e-6 }

func wktProjected(root *node) (name string, p params, unit float64, err error) {
	holder := root
	if conversion := root.child("CONVERSION"); conversion != nil {
		holder = conversion
	}
	title := holder.child("PROJECTION", "METHOD").text(0)
	unsupported := fmt.Errorf("the projection %q is not supported; reproject the data to UTM or to longitude and latitude", title)
	unit = root.child("UNIT", "LENGTHUNIT").number(1, root.child("AXIS").child("LENGTHUNIT", "UNIT").number(1, 1))
	p = params{}
	for _, parameter := range holder.all("PARAMETER") {
		key, value := keyOf(wktKeys, parameter.text(0)), parameter.number(1, 0)
		switch own := parameter.child("ANGLEUNIT", "LENGTHUNIT", "UNIT"); {
		case key == "":
			return "", nil, 0, unsupported
		case key == "x_0" || key == "y_0":
			value *= own.number(1, unit)
		case key != "k_0" && !isDegree(own.number(1, degree)):
			value *= own.number(1, degree) / degree
		}
		p[key] = value
	}
	switch name = keyOf(wktMethods, title); name {
	case "":
		return "", nil, 0, unsupported
	case "cea", "eqc", "merc", "webmerc":
		p["lat_ts"] = p["lat_1"]
		if plainName(title) == "behrmann" {
			p["lat_ts"] = 30
		}
	case "lcc":
		if !p.has("lat_1") {
			p["lat_1"] = p["lat_0"]
		}
	case "polar":
		name, p["lat_ts"] = "stere", p["lat_0"]
		if p.has("lat_1") {
			p["lat_ts"] = p["lat_1"]
		}
		p["lat_0"] = math.Copysign(90, p["lat_ts"])
	case "somerc":
		if p.has("azimuth") && p["azimuth"] != 90 || p.has("skew") && p["skew"] != 90 {
			return "", nil, 0, unsupported
		}
	}
	if p["sphere"] != 0 {
		return "", nil, 0, unsupported
	}
	return name, p, unit, nil
}
