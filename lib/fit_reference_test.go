package lib

import (
	"testing"

	"spoor/lib/movement"
	"spoor/lib/track"
)

func fitOrFail(tb testing.TB, track *track.Track, model movement.Model, options ...movement.FitOptions) *movement.Fitted {
	tb.Helper()
	fit, err := movement.Fit(tb.Context(), track, model, options...)
	if err != nil {
		tb.Fatal(err)
	}
	return fit
}
