package movement

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track"
)

var deerParams = Params{"tauH": 2 * table.Day, "tauF": 2 * table.Hour, "variance": 4e6}

func hourlyTimes(n int) []float64 { return RegularTimes(0, float64(n-1)*table.Hour, table.Hour) }

func deerTrack(tb testing.TB, times []float64, o SimulateOptions) *track.Track {
	track := simulateOrFail(tb, OUF(), deerParams, times, o)
	track.ID = "deer"
	return track
}

// causePhrases tells the warnings of the causes apart.
var causePhrases = map[track.Cause]string{track.WildFixes: "wild fix", track.StillPeriod: "of one spot", track.CloseFixes: "location error looks like", track.RangeShift: "shifts by", track.Distortion: "projection distorts"}

func warningOf(cause track.Cause, warnings []string) string {
	for _, warning := range warnings {
		if strings.Contains(warning, causePhrases[cause]) {
			return warning
		}
	}
	return ""
}

// cleanTrial draws a resident with 15 to 300 range crossings, on a regular, a thinned or an uneven schedule.
func cleanTrial(tb testing.TB, random *rand.Rand, withClose bool) (*track.Track, Model) {
	n := int(expect.LogUniform(random, 200, 2000))
	times := hourlyTimes(n)
	switch random.IntN(3) {
	case 1:
		times = slices.DeleteFunc(times, func(float64) bool { return random.Float64() < 0.25 })
	case 2:
		for i := range times {
			times[i] += random.Float64() * table.Hour / 2
		}
	}
	tauH := max(float64(n)/expect.LogUniform(random, 15, 300), 2) * table.Hour
	model, params := OU(), Params{"tauH": tauH, "variance": expect.LogUniform(random, 1e5, 1e7), "elongation": 1 + 2*random.Float64(), "angle": random.Float64()}
	if random.IntN(3) > 0 {
		model, params["tauF"] = OUF(), min(expect.LogUniform(random, 0.5, 4)*table.Hour, tauH/3)
	}
	if withClose {
		times = addCloseTimes(times, random)
	}
	return simulateOrFail(tb, model, params, times, SimulateOptions{Seed: random.Uint64()}), model
}

// addCloseTimes adds one close pair, a few, or a burst after every fix.
func addCloseTimes(times []float64, random *rand.Rand) (all []float64) {
	apart, kind := expect.LogUniform(random, 1, 120), random.IntN(3)
	for i, t := range times {
		all = append(all, t)
		for k := 1; k <= []int{1, 1, 3}[kind] && (i == len(times)/3 || kind == 1 && i%50 == 7 || kind == 2); k++ {
			all = append(all, t+float64(k)*apart)
		}
	}
	return all
}

// spoil puts one cause, of a random size, into a copy of a track, and returns that and the sound track to compare with.
func spoil(cause track.Cause, clean *track.Track, random *rand.Rand) (spoilt, sound *track.Track) {
	spoilt, n := track.TakeRange(clean, 0, clean.Len()), clean.Len()
	sd := math.Sqrt(track.FixesOf(clean).Spread())
	move := func(from, to int, distance float64, share func(i int) float64) {
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		for i := from; i < to; i++ {
			spoilt.X[i], spoilt.Y[i] = spoilt.X[i]+share(i)*distance*cos, spoilt.Y[i]+share(i)*distance*sin
		}
	}
	switch cause {
	case track.WildFixes:
		for range 1 + random.IntN(3) {
			at := random.IntN(n)
			move(at, min(n, at+[]int{1, 1, 1, 3}[random.IntN(4)]), sd*expect.LogUniform(random, 1, 200), func(int) float64 { return 1 })
		}
	case track.StillPeriod:
		count, gps := int(float64(n)*expect.LogUniform(random, 0.02, 0.7)), expect.LogUniform(random, 2, 20)
		from, to, spot := n-count, n, n-count-1
		if sound = track.TakeRange(clean, 0, from); random.IntN(2) == 0 {
			from, to, spot, sound = 0, count, count, track.TakeRange(clean, count, n)
		}
		for i := from; i < to; i++ {
			spoilt.X[i], spoilt.Y[i] = clean.X[spot]+gps*random.NormFloat64(), clean.Y[spot]+gps*random.NormFloat64()
		}
		return spoilt, sound
	case track.CloseFixes:
		gps := expect.LogUniform(random, 3, 20)
		for i := range n {
			spoilt.X[i], spoilt.Y[i] = clean.X[i]+gps*random.NormFloat64(), clean.Y[i]+gps*random.NormFloat64()
		}
	case track.RangeShift:
		leaves, journey, back := int(float64(n)*(0.2+0.4*random.Float64())), 1+random.Float64()*float64(n)/20, n
		if random.IntN(3) == 0 {
			back = leaves + n/4
		}
		move(leaves, n, sd*expect.LogUniform(random, 2, 200), func(i int) float64 {
			return min(float64(i-leaves+1)/journey, 1) - min(max(float64(i-back)/journey, 0), 1)
		})
	case track.Distortion:
		spoilt.Projection = expect.Must(geo.NewProjection("+proj=aeqd +lon_0=10 +datum=WGS84 +lat_0=" + table.FormatNumber(75*random.Float64())))
		spoilt = expect.Must(spoilt.Reproject(expect.Must(geo.NewProjection([]string{"EPSG:3857", "EPSG:32636", "EPSG:3413"}[random.IntN(3)]))))
	}
	return spoilt, clean
}

// The figures in docs/guides/checking.md come from this test and the next two, with SPOOR_LONG=1 and -v.
func TestACauseThatMovesAnEstimateIsWarnedOf(t *testing.T) {
	for k, cause := range []track.Cause{track.WildFixes, track.StillPeriod, track.CloseFixes, track.RangeShift, track.Distortion} {
		t.Run(string(cause), func(t *testing.T) {
			var moved, warned [2]int // for the area, and for the area or tauH
			for trial := range expect.Trials(6, 400) {
				random := work.Rand(uint64(k+1), trial)
				clean, model := cleanTrial(t, random, cause == track.CloseFixes)
				spoilt, sound := spoil(cause, clean, random)
				truth, fit := expect.Must(FitOptions{}.fit(t.Context(), track.Tracks{sound}, model)), fitOrFail(t, spoilt, model)
				far := false
				for j, name := range []string{"area", "tauH"} {
					want := truth.Param(name)
					if far = far || math.Abs(fit.Param(name).Value-want.Value) > (want.High-want.Low)/2; far {
						if moved[j]++; warningOf(cause, fit.Warnings) != "" {
							warned[j]++
						}
					}
				}
			}
			t.Logf("%s: warned in %d of %d that moved the area, and in %d of %d that moved it or tauH", cause, warned[0], moved[0], warned[1], moved[1])
			if moved[1] == 0 || float64(moved[1]-warned[1]) > math.Ceil(0.05*float64(moved[1])) {
				t.Errorf("%s: only %d of %d were warned of", cause, warned[1], moved[1])
			}
		})
	}
}

func TestCleanTracksAreSeldomWarnedOf(t *testing.T) {
	count, inFit, inDiagnosis := expect.Trials(25, 1000), 0, 0
	for trial := range count {
		random := work.Rand(9, trial)
		animal, model := cleanTrial(t, random, trial%5 == 0)
		fit := fitOrFail(t, animal, model)
		for cause := range causePhrases {
			if warning := warningOf(cause, fit.Warnings); warning != "" {
				inFit++
				break
			}
		}
		if d := expect.Must(track.Diagnose(t.Context(), track.Tracks{animal})); d.Warnings != nil {
			inDiagnosis++
		}
	}
	t.Logf("of %d clean tracks, %d fits and %d diagnoses warn of the data", count, inFit, inDiagnosis)
	if 50*max(inFit, inDiagnosis) > int(count) {
		t.Error("that is more than 2%")
	}
}

func TestAResidentWithFewCrossingsSeldomSeemsToShift(t *testing.T) {
	count := expect.Trials(250, 3000)
	for _, crossings := range []float64{1, 3, 8, 20} {
		shifts := 0.0
		for trial := range count {
			random := work.Rand(uint64(100+crossings), trial)
			n := int(expect.LogUniform(random, 100, 800))
			params := Params{"tauH": float64(n) / crossings * table.Hour, "tauF": float64(trial%3) * table.Hour, "variance": 1e6}
			animal := simulateOrFail(t, OUF(), params, hourlyTimes(n), SimulateOptions{Seed: random.Uint64()})
			if warningOf(track.RangeShift, track.Doubts(track.Tracks{animal}, track.Sensitivity{Area: true, Resident: true})) != "" {
				shifts++
			}
		}
		if t.Logf("%v crossings: %v of %d seem to shift", crossings, shifts, count); shifts > 0.02*float64(count) {
			t.Fail()
		}
	}
}
