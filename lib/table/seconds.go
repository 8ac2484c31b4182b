package table

import (
	"fmt"
	"math"
	"time"

	"spoor/lib/internal/fault"
)

// CheckSeconds refuses a length of time that is plainly the nanoseconds of a time.Duration, as
// float64(4*time.Hour) is. That is a whole number of milliseconds that, as seconds, would be more
// than a year and a half, or anything that would be more than 30,000 years.
//
//spoor:support
func CheckSeconds(name string, value float64) error {
	if value >= 1e12 && value < math.MaxInt64 || value >= 5e7 && value < 1e12 && math.Mod(value, 1e6) == 0 {
		return nanosecondsError(name, value)
	}
	return nil
}

// CheckLongSeconds is CheckSeconds for a limit or a timescale, where a huge number may stand for
// "endless". It refuses only whole seconds' worth of nanoseconds, and lets powers of ten pass.
//
//spoor:support
func CheckLongSeconds(name string, value float64) error {
	if value > 1e10 && value < math.MaxInt64 && math.Mod(value, 1e9) == 0 && value != math.Pow10(int(math.Round(math.Log10(value)))) {
		return nanosecondsError(name, value)
	}
	return nil
}

// CheckSpacing refuses a list of times that was made by adding the nanoseconds of a time.Duration.
//
//spoor:support
func CheckSpacing(times []float64) error {
	if len(times) < 2 {
		return nil
	}
	return CheckLongSeconds("the step between the first two times", math.Round(times[1]-times[0]))
}

func nanosecondsError(name string, value float64) error {
	duration := time.Duration(value)
	return fault.Errorf(fault.ErrBadOption, "%s is %g seconds (%s), which looks like the nanoseconds of the time.Duration %v; spoor counts in seconds, so write %s, or call the Duration's Seconds method",
		name, value, Seconds.Format(value), duration, SecondsAsCode(duration.Seconds()))
}

// MustBeSeconds is CheckLongSeconds for a function that returns no error. Its panic stops a cell at that line.
//
//spoor:support
func MustBeSeconds(name string, value float64) {
	if err := CheckLongSeconds(name, value); err != nil {
		panic(err)
	}
}

// SecondsAsCode writes a length of time as a user would type it, such as "4 * lib.Hour".
//
//spoor:support
func SecondsAsCode(seconds float64) string {
	for _, unit := range []multiple{{size: Day, name: "Day"}, {size: Hour, name: "Hour"}, {size: Minute, name: "Minute"}} {
		if count := seconds / unit.size; count >= 1 && (count >= 4 || 2*count == math.Round(2*count)) {
			return fmt.Sprintf("%.3g * lib.%s", count, unit.name)
		}
	}
	return fmt.Sprintf("%.3g", seconds)
}
