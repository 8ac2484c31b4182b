package geodesy

import (
	_ "embed" // for the table of datums
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
)

//go:embed datums.tsv
var datumTable string

// datumFamilies has the starts of the names of datums that are realised anew every few years, each
// time within 2 m of WGS 84.
var datumFamilies = map[Ellipsoid]string{
	WGS84: "wgs84 wgs1984 worldgeodeticsystem1984",
	grs80: "itrf internationalterrestrialreferenceframe etrf etrs89 etrs1989 europeanterrestrialreference sirgas " +
		"nad83 nad1983 northamerican1983 northamericandatum1983 northamericandatumof1983",
}

// knownDatums holds the table's datums by their codes and by their names, as plainName gives them.
var knownDatums = sync.OnceValue(func() map[string]datum {
	known := map[string]datum{}
	for line := range strings.Lines(datumTable) {
		if fields := strings.Split(strings.TrimSpace(line)+"\t\t", "\t"); line[0] != '#' {
			d := datum{Ellipsoid: ellipsoids[fields[1]]}
			d.shift, _ = parseHelmert(strings.Split(fields[2], ","))
			for key := range strings.FieldsSeq(fields[0] + " " + fields[3]) {
				known[key] = d
			}
		}
	}
	return known
})

func datumNamed(name string) (datum, bool) {
	name = strings.TrimSuffix(plainName(strings.TrimPrefix(name, "D_")), "ensemble")
	for ellipsoid, starts := range datumFamilies {
		if slices.ContainsFunc(strings.Fields(starts), func(start string) bool { return strings.HasPrefix(name, start) }) {
			return datum{Ellipsoid: ellipsoid}, true
		}
	}
	d, ok := knownDatums()[name]
	return d, ok
}

// OnDatum returns longitude and latitude on a datum, given by its name, its EPSG code, or the code of
// its geographic system.
func OnDatum(name string) (*CRS, error) {
	d, ok := datumNamed(name)
	if !ok {
		return nil, unknownDatum(name)
	}
	return newCRS("longlat", nil, d, 1)
}

func unknownDatum(name string) error {
	return fmt.Errorf("the datum %.80q may lie hundreds of metres from WGS 84, and its shift is not built in; give a PROJ string with +towgs84, or reproject the data", name)
}

// Nameless reports whether a datum's name says only that its writer did not know it.
func Nameless(name string) bool {
	name = plainName(strings.TrimPrefix(name, "D_"))
	return name == "" || slices.ContainsFunc([]string{"unknown", "unnamed", "notspecified", "userdefined", "custom"},
		func(word string) bool { return strings.Contains(name, word) })
}

// EllipsoidOf returns the ellipsoid with an EPSG code.
func EllipsoidOf(code int) (Ellipsoid, bool) {
	e, ok := ellipsoids[map[int]string{7001: "airy", 7002: "mod_airy", 7003: "aust_SA", 7004: "bessel", 7008: "clrk66",
		7019: "GRS80", 7022: "intl", 7024: "krass", 7030: "WGS84", 7043: "WGS72"}[code]]
	return e, ok
}

// Ellipsoid returns the figure of the Earth on which the system is drawn.
func (c *CRS) Ellipsoid() Ellipsoid { return c.datum.Ellipsoid }

// The metres within which a position is right unless there is a Warning.
const (
	modernAccuracy  = 2  // on a datum that is taken as WGS 84
	shiftedAccuracy = 10 // on one that has a shift
)

// region is a box in degrees, and the largest error of a datum's one shift there, in metres.
type region struct{ west, south, east, north, metres float64 }

// unevenDatums lists the datums that one shift does not fit to shiftedAccuracy everywhere. A point
// belongs to the first region that holds it. The figures are the largest differences from PROJ; those
// of the last regions are the whole shift, since PROJ applies none in parts of them.
var unevenDatums = []struct {
	name    string
	regions []region
}{
	{"NAD27", []region{{-125, 7, -52, 84, 20}, {-168, 54, -125, 84, 30}, {-141, 47, -125, 54, 30}, {-180, -90, 180, 90, 230}}},
	{"ED50", []region{{-16, 44, 40, 72, shiftedAccuracy}, {-14, 34, 49, 85, 30}, {-180, -90, 180, 90, 200}}},
	{"NZGD49", []region{{-180, -90, 180, 90, 40}}},
}

// accuracy returns the metres within which the system's points are placed on WGS 84 around a
// longitude and latitude, and the datum's name if that is worse than usual.
func (c *CRS) accuracy(lon, lat float64) (metres float64, name string) {
	if !c.needsShift {
		return modernAccuracy, ""
	}
	for _, uneven := range unevenDatums {
		if d, _ := datumNamed(uneven.name); d.shift != c.datum.shift {
			continue
		}
		for _, r := range uneven.regions {
			if lon >= r.west && lon <= r.east && lat >= r.south && lat <= r.north {
				return r.metres, uneven.name
			}
		}
	}
	return shiftedAccuracy, ""
}

// Warning says why the points (x, y) of this system may be misplaced on the Earth, or returns "".
// It looks at up to about 64 of them.
func (c *CRS) Warning(x, y []float64) string {
	switch {
	case c.datum.unnamed:
		figure, remedy := c.datum.Terms(), "Add its +towgs84 shift"
		if c.datum.A == WGS84.A {
			remedy = "If it is WGS 84, or as close to it as ETRS89 and NAD83 are, write +datum=WGS84; otherwise add its +towgs84 shift"
		}
		return fmt.Sprintf("The coordinate system names an ellipsoid (%s) but no datum, so no datum shift is applied, and positions may be off by hundreds of metres. %s.", figure, remedy)
	case !c.needsShift:
		return ""
	}
	worst, datumName := 0.0, ""
	for i := 0; i < min(len(x), len(y)); i += 1 + len(x)/64 {
		if x[i] == 0 && y[i] == 0 {
			continue // a failed fix
		}
		metres, name := c.accuracy(c.Inverse(x[i], y[i]))
		if worst = math.Max(worst, metres); name != "" {
			datumName = name
		}
	}
	if worst <= shiftedAccuracy {
		return ""
	}
	return fmt.Sprintf("The datum %s is converted to WGS 84 with one shift for its whole area, so positions here may be off by up to %.0f m. "+
		"If that matters, convert the data to WGS 84 in a GIS, or give a PROJ string with the local +towgs84 shift.", datumName, worst)
}
