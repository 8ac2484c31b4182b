package bridge

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/table"
	"spoor/lib/track"
)

var (
	deerParams = movement.Params{"tauH": 2 * table.Day, "tauF": 2 * table.Hour, "variance": 4e6}
	resident   = movement.Params{"tauH": table.Day, "tauF": 2 * table.Hour, "variance": 1e6}
)

func hourlyTimes(n int) []float64 {
	return movement.RegularTimes(0, float64(n-1)*table.Hour, table.Hour)
}

func deerTrack(tb testing.TB, times []float64, o movement.SimulateOptions) *track.Track {
	track := expect.Value(movement.Simulate(tb.Context(), movement.OUF(), deerParams, times, o))(tb)
	track.ID = "deer"
	return track
}

// causePhrases tells the warnings of the causes apart.
var causePhrases = map[track.Cause]string{track.WildFixes: "wild fix", track.StillPeriod: "of one spot", track.CloseFixes: "location error looks", track.RangeShift: "shifts by", track.Distortion: "projection distorts"}

func warningOf(cause track.Cause, warnings []string) string {
	for _, warning := range warnings {
		if strings.Contains(warning, causePhrases[cause]) {
			return warning
		}
	}
	return ""
}

// cleanTrial draws a resident with 15 to 300 range crossings, on a regular, a thinned or an uneven schedule.
func cleanTrial(tb testing.TB, random *rand.Rand, withClose bool) (*track.Track, movement.Model) {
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
	model, params := movement.OU(), movement.Params{"tauH": tauH, "variance": expect.LogUniform(random, 1e5, 1e7), "elongation": 1 + 2*random.Float64(), "angle": random.Float64()}
	if random.IntN(3) > 0 {
		model, params["tauF"] = movement.OUF(), min(expect.LogUniform(random, 0.5, 4)*table.Hour, tauH/3)
	}
	if withClose {
		times = addCloseTimes(times, random)
	}
	return expect.Value(movement.Simulate(tb.Context(), model, params, times, movement.SimulateOptions{Seed: random.Uint64()}))(tb), model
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

func TestACauseThatMovesABridgesVarianceIsWarnedOf(t *testing.T) {
	for k, cause := range []track.Cause{track.WildFixes, track.StillPeriod, track.CloseFixes} {
		moved, warned, onClean, count := 0, 0, 0, int(expect.Trials(60, 1000))
		for trial := range count {
			random := work.Rand(uint64(k+11), uint64(trial))
			clean, _ := cleanTrial(t, random, cause == track.CloseFixes)
			spoilt, sound := spoil(cause, clean, random)
			truth, b := mustBridge(t, sound, BridgeOptions{}), mustBridge(t, spoilt, BridgeOptions{})
			if want := truth.ParallelSD; math.Abs(b.ParallelSD.Value-want.Value) > (want.High-want.Low)/2 {
				if moved++; warningOf(cause, b.Warnings) != "" || cause == track.CloseFixes && strings.Contains(strings.Join(b.Warnings, ""), "come in bursts") {
					warned++
				}
			}
			if warningOf(cause, truth.Warnings) != "" {
				onClean++
			}
		}
		t.Logf("%s: warned in %d of %d that moved the variance, and in %d of %d clean tracks", cause, warned, moved, onClean, count)
		if moved == 0 || float64(moved-warned) > math.Ceil(0.05*float64(moved)) || 50*onClean > count {
			t.Errorf("%s: that is too few, or too many", cause)
		}
	}
}

func TestBurstsWithErrorAreWarnedOf(t *testing.T) {
	var bursts []float64
	for i := range 2000 {
		bursts = append(bursts, float64(i/10*3600+i%10))
	}
	for name, times := range map[string][]float64{"bursts": bursts, "every 5 s": movement.RegularTimes(0, 1e4, 5)} {
		for _, gps := range []float64{0, 5} {
			animal := deerTrack(t, times, movement.SimulateOptions{Seed: 3, Error: gps})
			for _, warnings := range [][]string{expect.Value(movement.Fit(t.Context(), animal, movement.OUF()))(t).Warnings, mustBridge(t, animal, BridgeOptions{}).Warnings} {
				if warned := warningOf(track.CloseFixes, warnings) != ""; warned != (gps > 0) {
					t.Errorf("%s with an error of %v m: %q", name, gps, warnings)
				}
			}
		}
	}
}

func TestExactBurstsShrinkABridgeUntilThinned(t *testing.T) {
	var bursts []float64
	for i := range 1000 {
		bursts = append(bursts, float64(i/5*3600+i%5*10))
	}
	track := deerTrack(t, bursts, movement.SimulateOptions{Seed: 3})
	b, thinned := mustBridge(t, track, BridgeOptions{}), mustBridge(t, expect.Must(track.Thin(12*table.Minute)), BridgeOptions{})
	if !strings.Contains(strings.Join(b.Warnings, ""), "Use track.Thin(12*lib.Minute)") || thinned.Warnings != nil || b.ParallelSD.Value > thinned.ParallelSD.Value/2 {
		t.Errorf("in bursts: %v, %q; thinned: %v, %q", b.ParallelSD, b.Warnings, thinned.ParallelSD, thinned.Warnings)
	}
}

// scheduled returns n times, with the interval that comes before each.
func scheduled(n int, interval func(i int) float64) []float64 {
	times := make([]float64, n)
	for i := 1; i < n; i++ {
		times[i] = times[i-1] + interval(i)
	}
	return times
}

func TestGapsThatMoveAnEstimateAreWarnedOf(t *testing.T) {
	var moved, warned [3]int
	for seed := range expect.Trials(6, 120) {
		random := rand.New(rand.NewPCG(seed, 1))
		// One gap, a few, or one a night, of 6 to 600 hours in all.
		every := []int{100, 45, 14}[seed%3]
		gap := max(6, 6*math.Pow(100, random.Float64())/float64(199/every)) * table.Hour
		times := scheduled(200, func(i int) float64 {
			if i%every == 0 {
				return gap
			}
			return table.Hour
		})
		track := expect.Value(movement.Simulate(t.Context(), movement.OUF(), resident, times, movement.SimulateOptions{Seed: seed}))(t)
		fit := expect.Value(movement.Fit(t.Context(), track, movement.OUF()))(t)
		area := fit.Area(0.95)
		count := func(k int, ratio, halfWidth float64, all, mended []string) {
			if math.Abs(ratio-1) > halfWidth {
				if moved[k]++; expect.WarnsOf(all, "MaxGap: 5 * lib.Hour") {
					warned[k]++
				}
			}
			if expect.WarnsOf(mended, "MaxGap") {
				t.Errorf("seed %d: the advice leaves %q", seed, mended)
			}
		}
		all := expect.Value(movement.MeanSpeed(t.Context(), fit))(t)
		seen := expect.Value(movement.MeanSpeed(t.Context(), fit, movement.MeanSpeedOptions{MaxGap: 5 * table.Hour}))(t)
		count(0, all.PathLength.Value/seen.PathLength.Value, (all.PathLength.High-all.PathLength.Low)/2/all.PathLength.Value, all.Warnings, seen.Warnings)

		// These distributions have no interval, so they are held to that of the range, or to 10%.
		halfWidth := min((area.High-area.Low)/2/area.Value, 0.1)
		whole := expect.Value(movement.Occurrence(t.Context(), fit, movement.OccurrenceOptions{Cell: 40}))(t)
		part := expect.Value(movement.Occurrence(t.Context(), fit, movement.OccurrenceOptions{Cell: 40, MaxGap: 5 * table.Hour}))(t)
		count(1, whole.Area(0.95).Value/part.Area(0.95).Value, halfWidth, whole.Warnings, part.Warnings)
		whole, part = mustBridgeUD(t, mustBridge(t, track, BridgeOptions{}), 60), mustBridgeUD(t, mustBridge(t, track, BridgeOptions{MaxGap: 5 * table.Hour}), 60)
		count(2, whole.Area(0.95).Value/part.Area(0.95).Value, halfWidth, whole.Warnings, part.Warnings)
	}
	for k, name := range []string{"MeanSpeed", "Occurrence", "a bridge"} {
		if t.Logf("%s: %d warnings for %d moved estimates", name, warned[k], moved[k]); moved[k] == 0 || 100*warned[k] < 95*moved[k] {
			t.Errorf("%s warns too seldom", name)
		}
	}
}
