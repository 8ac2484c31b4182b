package tag

import (
	"math"
	"slices"
	"strings"
	"testing"

	"spoor/lib/bridge"
	"spoor/lib/geo"
	"spoor/lib/habitat"
	"spoor/lib/internal/expect"
	"spoor/lib/movement"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

var deerParams = movement.Params{"tauH": 2 * table.Day, "tauF": 2 * table.Hour, "variance": 4e6}

func hourlyTimes(n int) []float64 {
	return movement.RegularTimes(0, float64(n-1)*table.Hour, table.Hour)
}

func deerTrack(tb testing.TB, times []float64, o movement.SimulateOptions) *track.Track {
	track := expect.Must(movement.Simulate(tb.Context(), movement.OUF(), deerParams, times, o))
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

// spoiltDeer returns a track with each cause in it, and the sound track.
func spoiltDeer(tb testing.TB) (spoilt map[track.Cause]*track.Track, sound *track.Track) {
	sound = deerTrack(tb, hourlyTimes(1500), movement.SimulateOptions{Seed: 1})
	edited := func(edit func(t *track.Track)) *track.Track {
		t := track.TakeRange(sound, 0, sound.Len())
		edit(t)
		return t
	}
	pair := slices.Insert(hourlyTimes(1500), 51, 50*table.Hour+2)
	north := edited(func(t *track.Track) {
		t.Projection = expect.Must(geo.NewProjection("+proj=aeqd +lat_0=60 +lon_0=10 +datum=WGS84"))
	})
	return map[track.Cause]*track.Track{
		track.WildFixes:  edited(func(t *track.Track) { t.X[700] += 30e3 }),
		track.CloseFixes: deerTrack(tb, pair, movement.SimulateOptions{Seed: 1, Error: 10}),
		track.Distortion: expect.Must(north.Reproject(expect.Must(geo.NewProjection("EPSG:3857")))),
		track.StillPeriod: edited(func(t *track.Track) {
			for i := 700; i < 1500; i++ {
				t.X[i], t.Y[i] = t.X[699]+8*math.Sin(float64(i*i)), t.Y[699]+8*math.Cos(float64(3*i*i))
			}
		}),
		track.RangeShift: edited(func(t *track.Track) {
			for i := 700; i < 1500; i++ {
				t.X[i] += 1000 * min(float64(i-700), 40)
			}
		}),
	}, sound
}

func TestEveryFamilyChecksTheData(t *testing.T) {
	ctx := t.Context()
	spoilt, sound := spoiltDeer(t)
	other := deerTrack(t, hourlyTimes(300), movement.SimulateOptions{Seed: 2})
	other.ID = "other"
	always := []track.Cause{track.WildFixes, track.StillPeriod, track.Distortion}
	for name, family := range map[string]struct {
		also     []track.Cause
		warnings func(*track.Track) []string
	}{
		"population": {[]track.Cause{track.CloseFixes, track.RangeShift}, func(t *track.Track) []string {
			return expect.Must(movement.FitPopulation(ctx, track.Tracks{other, t}, movement.OUF())).Warnings
		}},
		"each": {[]track.Cause{track.CloseFixes, track.RangeShift}, func(t *track.Track) []string {
			return expect.Must(movement.FitEach(ctx, track.Tracks{other, t}, movement.OUF())).Table().Warnings
		}},
		"KDE":     {[]track.Cause{track.RangeShift}, func(t *track.Track) []string { return expect.Must(ud.KDE(ctx, t, ud.KDEOptions{Cell: 500})).Warnings }},
		"polygon": {[]track.Cause{track.RangeShift}, func(t *track.Track) []string { return expect.Must(ud.ConvexPolygon(t, 1)).Warnings }},
		"bridge":  {[]track.Cause{track.CloseFixes}, func(t *track.Track) []string { return expect.Must(bridge.FitBridge(ctx, t)).Warnings }},
		"CHBB":    {[]track.Cause{track.CloseFixes}, func(t *track.Track) []string { return expect.Must(FitCHBB(ctx, t, nil)).Warnings }},
		"potential": {[]track.Cause{track.CloseFixes}, func(t *track.Track) []string {
			return expect.Must(habitat.FitPotential(ctx, track.Tracks{t}, habitat.QuadraticPotential())).Warnings
		}},
		"variogram": {nil, func(t *track.Track) []string {
			return expect.Must(movement.FitVariogram(ctx, expect.Must(movement.Variogram(ctx, t, movement.VariogramOptions{MaxLag: 2 * table.Day})), movement.OU())).Warnings
		}},
	} {
		for _, cause := range slices.Concat(always, family.also) {
			if warnings := family.warnings(spoilt[cause]); !strings.Contains(warningOf(cause, warnings), "deer") {
				t.Errorf("%s does not warn of %s: %q", name, cause, warnings)
			}
		}
		warnings := family.warnings(sound)
		for cause := range causePhrases {
			if warning := warningOf(cause, warnings); warning != "" {
				t.Errorf("%s warns of a sound track: %s", name, warning)
			}
		}
	}
}
