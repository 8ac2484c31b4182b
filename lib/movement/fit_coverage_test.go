package movement

import (
	"math"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/table"
	"spoor/lib/track"
)

// rangerParams is an animal that crosses its range in a day.
func rangerParams() Params { return Params{"tauH": table.Day, "tauF": 2 * table.Hour, "variance": 1e6} }

func simulateOrFail(tb testing.TB, model Model, params Params, times []float64, options ...SimulateOptions) *track.Track {
	tb.Helper()
	track, err := Simulate(tb.Context(), model, params, times, options...)
	if err != nil {
		tb.Fatal(err)
	}
	return track
}

// simulatedRanger is fixed every hour.
func simulatedRanger(tb testing.TB, seed uint64, crossings float64) *track.Track {
	return simulateOrFail(tb, OUF(), rangerParams(), RegularTimes(0, crossings*table.Day, table.Hour), SimulateOptions{Seed: seed})
}

// The figures in docs/guides/fitting.md come from this test with SPOOR_LONG=1 and -v.
func TestIntervalsCoverTheTruth(t *testing.T) {
	truth := rangerParams()
	truth["area"] = -2 * math.Log(0.05) * math.Pi * truth["variance"]
	for _, c := range []struct {
		crossings float64
		profile   bool
		few       int
	}{{3, false, 0}, {10, false, 0}, {20, false, 400}, {50, false, 0}, {3, true, 0}, {10, true, 0}, {20, true, 0}, {50, true, 0}} {
		crossings, profile, replicates := c.crossings, c.profile, fitReplicates(c.few, 2000)
		covered := map[string]float64{}
		for seed := range replicates {
			fit := fitOrFail(t, simulatedRanger(t, uint64(seed), crossings), OUF(), FitOptions{Profile: profile})
			for _, name := range []string{"area", "tauH", "tauF"} {
				if fit.Param(name).Covers(truth[name]) {
					covered[name] += 100 / float64(replicates)
				}
			}
		}
		for name, percent := range covered {
			t.Logf("%v crossings, profile %v: %s is covered %.1f%% of the time", crossings, profile, name, percent)
			if crossings >= 20 {
				expect.Near(t, "the coverage of "+name, percent, 95, 3)
			}
		}
	}
}
