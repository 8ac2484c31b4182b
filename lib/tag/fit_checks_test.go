package tag

import (
	"strings"
	"testing"

	"spoor/lib/movement"
	"spoor/lib/table"
	"spoor/lib/track"
)

var deerParams = movement.Params{"tauH": 2 * table.Day, "tauF": 2 * table.Hour, "variance": 4e6}

func hourlyTimes(n int) []float64 {
	return movement.RegularTimes(0, float64(n-1)*table.Hour, table.Hour)
}

func deerTrack(tb testing.TB, times []float64, o movement.SimulateOptions) *track.Track {
	track := simulateOrFail(tb, movement.OUF(), deerParams, times, o)
	track.ID = "deer"
	return track
}

// causePhrases tells the warnings of the causes apart.
var causePhrases = map[track.Cause]string{track.WildFixes: "wild fix", track.StillPeriod: "of one spot", track.CloseFixes: "location error passes", track.RangeShift: "shifts by", track.Distortion: "projection distorts"}

func warningOf(cause track.Cause, warnings []string) string {
	for _, warning := range warnings {
		if strings.Contains(warning, causePhrases[cause]) {
			return warning
		}
	}
	return ""
}
