package study

import (
	"fmt"
	"math"
	"slices"

	"spoor/lib/track"
)

// differenceOfFixes says how two tracks' times, positions and errors differ, or is empty.
func differenceOfFixes(got, want *track.Track, metres float64) string {
	if got.ID != want.ID || got.Elapsed != want.Elapsed || !got.Projection.Equal(want.Projection) || !slices.Equal(got.ArgosClass, want.ArgosClass) {
		return fmt.Sprintf("got\n%v\nwant\n%v", got, want)
	}
	fields := func(t *track.Track) map[string][]float64 {
		return map[string][]float64{"T": t.T, "X": t.X, "Y": t.Y, "Lon": t.Lon, "Lat": t.Lat,
			"SemiMajor": t.SemiMajor, "SemiMinor": t.SemiMinor, "Orientation": t.Orientation, "HDOP": t.HDOP}
	}
	for name, values := range fields(got) {
		tolerance := map[string]float64{"X": metres, "Y": metres, "Lon": metres / 1e5, "Lat": metres / 1e5}[name]
		same := func(a, b float64) bool { return math.Abs(a-b) <= tolerance || math.IsNaN(a) && math.IsNaN(b) }
		if a, b := values, fields(want)[name]; !slices.EqualFunc(a, b, same) {
			return fmt.Sprintf("%s starts %v of %d, want %v of %d", name, a[:min(len(a), 5)], len(a), b[:min(len(b), 5)], len(b))
		}
	}
	return ""
}
