package movement

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"spoor/lib/table"
	"spoor/lib/track"
)

// eastwardTrack walks east at 1 m/s, with a fix at each of the times.
func eastwardTrack(t rapid.TB, times ...float64) *track.Track {
	x := make([]float64, len(times))
	for i := range x {
		x[i] = times[i] - times[0]
	}
	track, err := track.NewTrack("Ada", times, x, make([]float64, len(times)))
	if err != nil {
		t.Fatal(err)
	}
	return track
}

func TestDailyFixesKeepTheirHour(t *testing.T) {
	daily, _ := eastwardTrack(t, RegularTimes(0, 3*table.Day, table.Hour)...).Thin(table.Day)
	if !slices.Equal(daily.T[:3], []float64{0, table.Day, 2 * table.Day}) {
		t.Error(daily.T)
	}
}
