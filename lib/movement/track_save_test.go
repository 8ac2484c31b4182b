package movement

import (
	"strings"
	"testing"

	"spoor/lib/track"
)

func mustReadText(t *testing.T, text string, options ...track.ReadOptions) track.Tracks {
	t.Helper()
	tracks, err := track.ReadTracksFrom(t.Context(), strings.NewReader(text), "fox.csv", options...)
	if err != nil {
		t.Fatal(err)
	}
	return tracks
}
