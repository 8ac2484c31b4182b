package table

import (
	"math"
	"strconv"
	"strings"

	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
)

// Durations in seconds and lengths in metres, as in 5 * lib.Day.
const (
	Minute = 60.0
	Hour   = 60 * Minute
	Day    = 24 * Hour
	Year   = 365.25 * Day
	Km     = 1000.0
)

// Unit says what a number measures, so that it can be printed in a natural size. Any other text
// may serve as a Unit, and is printed after the number as it is.
type Unit string

// The units that printing rescales.
const (
	Unitless              Unit = ""
	Seconds               Unit = "s"
	Metres                Unit = "m"
	SquareMetres          Unit = "m²"
	MetresPerSecond       Unit = "m/s"
	SquareMetresPerSecond Unit = "m²/s"
)

// multiple is a named size of a unit, which is used for values of `from` and above.
type multiple struct {
	from, size float64
	name       string
}

var multiples = map[Unit][]multiple{
	Seconds:               {{0, 1, "seconds"}, {Minute, Minute, "minutes"}, {Hour, Hour, "hours"}, {Day, Day, "days"}, {2 * Year, Year, "years"}},
	Metres:                {{0, 1, "m"}, {Km, Km, "km"}},
	SquareMetres:          {{0, 1, "m²"}, {1e4, 1e4, "ha"}, {1e6, 1e6, "km²"}},
	MetresPerSecond:       {{0, 1 / Day, "m/day"}, {Km / Day, Km / Day, "km/day"}, {1, 1, "m/s"}},
	SquareMetresPerSecond: {{0, 1 / Day, "m²/day"}, {1e4 / Day, 1e4 / Day, "ha/day"}, {1e6 / Day, 1e6 / Day, "km²/day"}},
}

// Natural returns the multiple of u that suits a value: for 8,640 Seconds it is 3600 and "hours".
func (u Unit) Natural(value float64) (size float64, name string) {
	size, name = 1, string(u)
	for _, m := range multiples[u] {
		if math.Abs(value) >= m.from {
			size, name = m.size, m.name
		}
	}
	return size, name
}

// Format prints a value to three significant figures in its natural unit, as "2.4 hours".
func (u Unit) Format(value float64) string {
	if !num.Finite(value) {
		return FormatNumber(value)
	}
	size, name := u.Natural(value)
	return u.attach(FormatNumber(value/size), name)
}

// attach puts the name of one of u's multiples after a number.
func (u Unit) attach(number, name string) string {
	if u == Seconds && strings.TrimPrefix(number, "-") == "1" {
		name = strings.TrimSuffix(name, "s")
	}
	return strings.TrimSpace(number + " " + name)
}

// usualFigures is how many significant figures are printed.
const usualFigures = 3

// FormatNumber prints a number to three significant figures, as "77,600", "2.42" or "1.5e-07".
func FormatNumber(x float64) string { return formatFigures(x, usualFigures) }

func formatFigures(x float64, figures int) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "NaN"
	case math.IsInf(x, 1):
		return "∞"
	case math.IsInf(x, -1):
		return "-∞"
	case x == 0:
		return "0"
	case size < 1e-4 || size >= 1e12:
		return strconv.FormatFloat(x, 'g', figures, 64)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', figures-1, 64), 64)
	return words.GroupThousands(strconv.FormatFloat(rounded, 'f', -1, 64))
}

// FormatPercent prints a share as a percentage, to three significant figures.
//
//spoor:support
func FormatPercent(share float64) string { return FormatNumber(100*share) + "%" }
