package habitat

import (
	"testing"

	"spoor/lib/movement"
	"spoor/lib/track"
)

func simulateOrFail(tb testing.TB, model movement.Model, params movement.Params, times []float64, options ...movement.SimulateOptions) *track.Track {
	tb.Helper()
	track, err := movement.Simulate(tb.Context(), model, params, times, options...)
	if err != nil {
		tb.Fatal(err)
	}
	return track
}
