package trackio

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"spoor/lib/internal/stamp"
)

// timeSources are the words that say whose time a column holds, the fix's own first. A time of
// sending, receiving or starting an attempt is never the fix's.
var timeSources = []string{"gpsfix", "fix", "", "gps", "location", "loc", "position", "event", "acquisition", "acq", "study",
	"observation", "obs", "detection", "record", "d"}

// timeKinds are the words that remain, the most complete first.
var timeKinds = []string{"timestamp", "datetime", "dateandtime", "timedate", "datetimestamp", "timestamps", "posixct", "unixtime", "unixtimestamp", "unix", "epoch",
	"zeitstempel", "datumzeit", "fechahora", "dateheure", "fechayhora", "dateetheure", "datumuhrzeit", "datumtijd", "datahora", "dataora", "датавремя", "датаивремя", "日時", "日期时间",
	"date", "datum", "fecha", "dato", "дата", "日期", "日付",
	"time", "timeofday", "zeit", "uhrzeit", "heure", "hora", "ora", "tijd", "tid", "время", "时间", "時間", "時刻", "dt", "ts",
	"data"} // the date in Italian, Polish and Portuguese, but only if it holds dates

// layoutInName matches the end of a key such as that of "date_dd_mm_yyyy" or "time_hms".
var layoutInName = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:dd|tt|gg|mm|m|mon|yy|aa|jj|t?hh|24|12|h|mi|ss|s|ymd|dmy|mdy|iso|8601|z)*$`)
})

// orderInName returns "dmy", "mdy" or "ymd" if a column's name spells out its dates, and else "".
func orderInName(name string) string {
	for order, pattern := range map[string]string{"dmy": "ddmmyy ddmmaa ttmmjj jjmmaa ggmmaa dmy", "mdy": "mmddyy mdy", "ymd": "yymmdd aammdd ymd"} {
		if slices.ContainsFunc(strings.Fields(pattern), func(part string) bool { return strings.Contains(Key(name), part) }) {
			return order
		}
	}
	return ""
}

// elapsedUnits maps the names of columns of elapsed time to their units.
var elapsedUnits = map[string]string{
	"t": "seconds", "second": "seconds", "seconds": "seconds", "sec": "seconds", "secs": "seconds", "timesec": "seconds", "timeseconds": "seconds",
	"minute": "minutes", "minutes": "minutes", "timemin": "minutes", "hour": "hours", "hours": "hours", "timeh": "hours",
	"day": "days", "days": "days", "timedays": "days",
}

// The zones that a column's name can claim, the preferred first.
const (
	inUTC = iota
	inUnstatedZone
	inStatedZone
	inLocalTime
)

// timeName is what a column's name says of its times.
type timeName struct {
	column             int
	zone, source, kind int
	zoneName           string
}

// isWhole reports whether the name promises both a date and a time of day.
func (n timeName) isWhole() bool { return n.kind < slices.Index(timeKinds, "date") }

var offsetInName = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)(?:utc|gmt) ?[+-] ?\d{1,2}(?::?\d\d)?`)
})

// vagueZone matches a remark that names some zone other than UTC, as "Pacific" and "CST" do.
var vagueZone = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[A-Z]{2,4}T$|^[+-]\d|^[A-Z][a-z]+/[A-Z]|(?i)pacific|mountain|central|eastern|western|atlantic|alaska|hawaii|standard|daylight|summer|winter`)
})

// zoneInTitle matches a line above the header that puts the file in a zone other than UTC.
var zoneInTitle = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?im)^.*(?:(?:utc|gmt) ?(?:offset\W*?)?[+-] ?0?[1-9]|local time|time ?zone\W+(?:[^ugz\W]|us)).*$`)
})

// readTimeName takes apart a name such as "Date & Time [GMT]" or "LMT_Date".
func readTimeName(name string) (n timeName, ok bool) {
	n.zone = inUnstatedZone
	key := Key(name)
	words := nameWords(name)
	switch {
	case (strings.Contains(key, "utc") || strings.Contains(key, "gmt")) && offsetInName().MatchString(name):
		offset := offsetInName().FindString(name)
		n.zone, n.zoneName, name = inStatedZone, strings.ReplaceAll(offset, " ", ""), strings.Replace(name, offset, "", 1)
	case strings.Contains(key, "utc") || strings.Contains(key, "gmt"):
		n.zone, n.zoneName = inUTC, "UTC"
	case strings.Contains(remark(name), "/") && stamp.IsZone(remark(name)):
		n.zone, n.zoneName = inStatedZone, remark(name)
	case strings.Contains(key, "local") || strings.Contains(key, "lmt"):
		n.zone = inLocalTime
	case len(words) > 1 && stamp.IsAbbreviation(words[len(words)-1]):
		n.zone, n.zoneName, name = inStatedZone, strings.ToUpper(words[len(words)-1]), strings.Join(words[:len(words)-1], " ")
	case len(words) > 1 && vagueZone().MatchString(remark(name)):
		n.zone = inLocalTime
	}
	key = bareKey(name)
	for _, zone := range []string{"utc", "gmt", "local", "lmt"} {
		key = strings.Replace(key, zone, "", 1)
	}
	if key == "" && n.zone == inUTC {
		key = "dt"
	}
	for i, source := range timeSources {
		rest, ok := strings.CutPrefix(key, source)
		if !ok && len(source) > 2 { // as "date_gps"
			rest, ok = strings.CutSuffix(key, source)
		}
		for k := 0; ok && k < len(timeKinds); k++ {
			// A short end, as in "time_s" and "time_h", is a unit.
			if layout, ok := strings.CutPrefix(rest, timeKinds[k]); ok && (layout == "" || len(layout) > 2 && layoutInName().MatchString(layout)) {
				n.source, n.kind = i, k
				return n, true
			}
		}
	}
	return n, false
}

// unitInName returns the unit of elapsed time that a name gives, as "day" and "time (s)" do.
func unitInName(name string) (unit string, ok bool) {
	if bare := bareKey(name); bare != Key(name) && (bare == "t" || bare == "time") {
		unit = map[string]string{"s": "seconds", "sec": "seconds", "seconds": "seconds", "min": "minutes", "minutes": "minutes",
			"h": "hours", "hours": "hours", "d": "days", "days": "days"}[strings.TrimPrefix(Key(name), bare)]
		return unit, unit != "" || bare == "t"
	}
	unit, ok = elapsedUnits[bareKey(name)]
	return unit, ok
}

func isTimeName(name string) bool {
	_, dated := readTimeName(name)
	return dated || isElapsedName(name)
}

func isElapsedName(name string) bool {
	_, ok := unitInName(name)
	return ok
}
