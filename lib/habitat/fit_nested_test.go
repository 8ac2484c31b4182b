package habitat

import (
	"spoor/lib/movement"
	"spoor/lib/table"
)

var resident = movement.Params{"tauH": table.Day, "tauF": 2 * table.Hour, "variance": 1e6}

// burstTimes returns hourly bursts of fixes a second apart.
func burstTimes(bursts, each int) (times []float64) {
	for i := range bursts * each {
		times = append(times, float64(i/each)*table.Hour+float64(i%each))
	}
	return times
}
