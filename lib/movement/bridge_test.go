package movement

import (
	"testing"

	"spoor/lib/track"
)

func mustCorrelatedWalk(tb testing.TB, fixes int, o track.WalkOptions) *track.Track {
	tb.Helper()
	track, err := track.CorrelatedWalk(fixes, o)
	if err != nil {
		tb.Fatal(err)
	}
	return track
}
