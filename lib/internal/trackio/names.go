package trackio

import (
	"slices"
	"strings"
	"unicode"

	"spoor/lib/internal/tabular"
)

// Key returns what is compared of a column's name: its letters and digits, in lower case.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// bareKey is Key without a remark in brackets, as the unit in "Latitude [°]".
func bareKey(name string) string {
	if at := strings.IndexAny(name, "[("); at > 0 {
		name = name[:at]
	}
	return Key(name)
}

// role is something that a column can be, with its names from the best to the least.
type role struct {
	names    string // keys, between spaces
	suffixes string // units that may follow a name
}

const (
	degreeUnits = "deg degree degrees dd decimal decimaldegrees wgs84 dec rad radians"
	lengthUnits = "m km metres meters ft feet"
)

// The names that Movebank, ctmm, move, amt, aniMotum, crawl, Lotek, Vectronic, Telonics, Wildlife
// Computers and Ornitela use, and the plain ones.
var (
	lonRole = role{"locationlong locationlon locationlongitude gpslongitude gpslon gpslong longitude lon long lng decimallongitude " +
		"argoslongitude mostlikelylongitude longitud länge längengrad lengtegraad longitudine долгота 经度 経度 longx lonx", degreeUnits}
	latRole = role{"locationlat locationlatitude gpslatitude gpslat latitude lat decimallatitude " +
		"argoslatitude mostlikelylatitude latitud breite breitengrad breedtegraad latitudine широта 纬度 緯度 laty", degreeUnits}
	// These two are in the same order, so that a pair has one rank.
	eastRole  = role{Key(tabular.PointX) + " utmeasting gpsutmeasting utmeast utme utmx xutm easting east x xdim xcoord coordsx1 pointx", lengthUnits}
	northRole = role{Key(tabular.PointY) + " utmnorthing gpsutmnorthing utmnorth utmn utmy yutm northing north y ydim ycoord coordsx2 pointy", lengthUnits}

	zoneRole       = role{names: "utmzone gpsutmzone zone"}
	hemisphereRole = role{names: "utmhemisphere hemisphere utmband band"}
	northSouthRole = role{names: "ns latns lathemisphere latitudehemisphere latdir"}
	eastWestRole   = role{names: "ew lonew lonhemisphere longitudehemisphere londir"}
	crsRole        = role{names: Key(crsColumn) + " crs epsg srid"}

	timeZoneRole = role{"timezone tz tzone utcoffset gmtoffset offsetutc offsetgmt tzoffset timezoneoffset offsetfromutc offsetfromgmt utcdiff gmtdiff " +
		"zeitzone fuseauhoraire zonahoraria husohorario fusohorario fusohorário fusoorario", "h hr hrs hours min minutes s sec"}
	vagueTimeZoneRole = role{"gmt utc offset fuso", "h hr hrs hours"}

	validRole   = role{names: "manuallymarkedvalid markedvalid"}
	visibleRole = role{names: "visible"}
	hdopRole    = role{names: "gpshdop hdop gpshorizontaldilution horizontaldilution gpsdop dop gpspdop pdop gpspositionaldilution"}
	classRole   = role{names: "argoslc lc argoslocationclass argosclass locationclass locclass locationquality locquality " +
		"argosquality argoslocationquality argoslocclass argoslq lq"}
	sensorRole      = role{names: "type sensortype"}
	semiMajorRole   = role{"argossemimajor smaj errorsemimajoraxis semimajoraxis semimajor errorsemimajor semimaj smajor ellipsesemimajor", lengthUnits}
	semiMinorRole   = role{"argossemiminor smin errorsemiminoraxis semiminoraxis semiminor errorsemiminor semimin sminor ellipsesemiminor", lengthUnits}
	orientationRole = role{"argosorientation eor errorellipseorientation ellipseorientation errororientation", degreeUnits}
)

// rank returns the place of a column's name in the role's list, or −1.
func (r role) rank(name string) int {
	key, rank := bareKey(name), 0
	for known := range strings.FieldsSeq(r.names) {
		if unit, ok := strings.CutPrefix(key, known); ok && (unit == "" || slices.Contains(strings.Fields(r.suffixes), unit)) {
			return rank
		}
		rank++
	}
	return -1
}

// candidates returns the columns that could have the role, the best first.
func (r role) candidates(names []string) []int {
	var found []int
	for j, name := range names {
		if r.rank(name) >= 0 {
			found = append(found, j)
		}
	}
	slices.SortStableFunc(found, func(a, b int) int { return r.rank(names[a]) - r.rank(names[b]) })
	return found
}

// isOutlierFlag recognises "manually-marked-outlier" and its kin.
func isOutlierFlag(name string) bool {
	key := strings.TrimSuffix(strings.TrimSuffix(bareKey(name), "flag"), "s")
	return strings.HasSuffix(key, "outlier") && !strings.Contains(key, "no")
}

// truth reads a flag as spreadsheets in several languages write it.
func truth(cell string) (value, ok bool) {
	switch strings.ToLower(cell) {
	case "true", "t", "1", "1.0", "yes", "y", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "sant", "ja", "x":
		return true, true
	case "false", "f", "0", "0.0", "no", "n", "falsch", "faux", "falso", "onwaar", "falskt", "usann", "nein":
		return false, true
	}
	return false, false
}

func isTrue(cell string) bool {
	value, _ := truth(cell)
	return value
}

// named returns the columns that a name given by the user matches: exactly, else by its key, else
// without the remark in brackets.
func named(names []string, want string) (found []int) {
	for _, form := range []func(string) string{strings.TrimSpace, Key, bareKey} {
		for j, name := range names {
			if form(name) == form(want) && form(name) != "" {
				found = append(found, j)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// judge scores a row as a header: it is wanted if it has times and, where needed, positions.
func (o Options) judge(needPosition bool) func(names []string) (score int, wanted bool) {
	return func(names []string) (score int, wanted bool) {
		has := func(given string, known func(string) bool) bool {
			found := slices.ContainsFunc(names, known)
			if given != "" {
				found = named(names, given) != nil
			}
			if found {
				score++
			}
			return found
		}
		is := func(r role) func(string) bool { return func(name string) bool { return r.rank(name) >= 0 } }
		hasTime := has(o.timeColumn(), isTimeName)
		lon, lat := has(o.Lon, is(lonRole)), has(o.Lat, is(latRole))
		east, north := has(o.X, is(eastRole)), has(o.Y, is(northRole))
		has(o.ID, func(name string) bool { return animalRank(name) >= 0 })
		return score, hasTime && (!needPosition && len(names) > 1 || lon && lat || east && north)
	}
}

// busy reports whether a column is likely to give the times, the positions or their errors. A wrong
// answer costs only time or memory.
func (o Options) busy(names []string, j int) bool {
	name, is := names[j], func(r role) bool { return r.rank(names[j]) >= 0 }
	if n, ok := readTimeName(name); ok && n.zone != inLocalTime || isElapsedName(name) {
		return true
	}
	if is(eastRole) || is(northRole) {
		return o.X != "" || lonRole.candidates(names) == nil
	}
	return slices.ContainsFunc([]role{lonRole, latRole, hdopRole, semiMajorRole, semiMinorRole, orientationRole, accuracyRole}, is) ||
		slices.Contains([]string{o.Date, o.Time, o.Lon, o.Lat, o.X, o.Y}, name)
}
