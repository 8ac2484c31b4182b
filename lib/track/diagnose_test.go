package track

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/work"
)

func TestFindingsOfAnyTrackLieWithinIt(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		n, random := rapid.IntRange(1, 300).Draw(r, "fixes"), work.Rand(rapid.Uint64().Draw(r, "seed"), 0)
		track := &Track{ID: "any"}
		var now, x, y, pace, interval float64
		for i := range n {
			if i == 0 || random.IntN(20) == 0 {
				pace, interval = []float64{0, 1, 100, 1e5}[random.IntN(4)], expect.LogUniform(random, 1e-3, 1e6)
			}
			now, x, y = now+interval, x+pace*random.NormFloat64(), y+pace*random.NormFloat64()
			track.T, track.X, track.Y = append(track.T, now), append(track.X, x+float64(random.IntN(40)/39)*1e6), append(track.Y, y)
		}
		for _, f := range expect.Must(Diagnose(t.Context(), Tracks{track})).Findings {
			end := 0
			for _, span := range f.Spans {
				if span[0] < max(end-1, 0) || span[0] >= span[1] || span[1] > n || strings.Contains(f.Message, "NaN") {
					r.Fatalf("%+v", f)
				}
				end = span[1]
			}
		}
	})
}
