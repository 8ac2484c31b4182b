package display

import (
	"math"
	"strings"
	"testing"

	"spoor/lib"
)

func TestADiagnosisShowsEachFindingOnItsAnimalsLine(t *testing.T) {
	var tracks lib.Tracks
	for k, id := range []string{"sound", "wild", "dropped", "migrant", "gappy"} {
		times := lib.RegularTimes(0, 999*lib.Hour, lib.Hour)
		if id == "gappy" {
			times = append(times[:300], lib.RegularTimes(500*lib.Hour, 999*lib.Hour, 4*lib.Hour)...)
			times[101] = times[100] + 1
		}
		track, err := lib.Simulate(t.Context(), lib.OUF(), lib.Params{"tauH": lib.Day, "tauF": 2 * lib.Hour, "variance": 1e6}, times, lib.SimulateOptions{Seed: uint64(k + 1), Error: 10})
		if err != nil {
			t.Fatal(err)
		}
		track.ID, tracks = id, append(tracks, track)
	}
	tracks[1].X[400] += 5e4
	for i := 700; i < 1000; i++ {
		tracks[2].X[i], tracks[2].Y[i] = tracks[2].X[699]+5*math.Sin(float64(i*i)), tracks[2].Y[699]
		tracks[3].X[i] += 3e4
	}
	d, err := lib.Diagnose(t.Context(), tracks)
	if err != nil {
		t.Fatal(err)
	}
	figure, _ := Of(d)
	svg, err := figure.SVG()
	if err != nil {
		t.Fatal(err)
	}
	for _, label := range []string{"migrant", "Wild fix", "Still", "In another range", "Gap", "New schedule", "Close fixes"} {
		if !strings.Contains(svg, label) {
			t.Errorf("the picture lacks %q", label)
		}
	}
}
