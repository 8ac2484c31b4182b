package lib

import (
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"spoor/lib/internal/work"
)

// spoiltDeer returns a track with each cause in it, and the sound track.
func spoiltDeer(tb testing.TB) (spoilt map[Cause]*Track, sound *Track) {
	sound = deerTrack(tb, hourlyTimes(1500), SimulateOptions{Seed: 1})
	edited := func(edit func(t *Track)) *Track {
		t := sound.takeRange(0, sound.Len())
		edit(t)
		return t
	}
	pair := slices.Insert(hourlyTimes(1500), 51, 50*Hour+2)
	north := edited(func(t *Track) { t.Projection = mustMeld(NewProjection("+proj=aeqd +lat_0=60 +lon_0=10 +datum=WGS84")) })
	return map[Cause]*Track{
		WildFixes:  edited(func(t *Track) { t.X[700] += 30e3 }),
		CloseFixes: deerTrack(tb, pair, SimulateOptions{Seed: 1, Error: 10}),
		Distortion: mustMeld(north.Reproject(mustMeld(NewProjection("EPSG:3857")))),
		StillPeriod: edited(func(t *Track) {
			for i := 700; i < 1500; i++ {
				t.X[i], t.Y[i] = t.X[699]+8*math.Sin(float64(i*i)), t.Y[699]+8*math.Cos(float64(3*i*i))
			}
		}),
		RangeShift: edited(func(t *Track) {
			for i := 700; i < 1500; i++ {
				t.X[i] += 1000 * min(float64(i-700), 40)
			}
		}),
	}, sound
}

// followCall does what a finding's Call says.
func followCall(tb testing.TB, t *Track, f Finding) *Track {
	var a, b int
	if n, _ := fmt.Sscanf(f.Call, "track.Slice(%d, %d)", &a, &b); n == 2 {
		return mustMeld(t.Slice(a, b))
	}
	if n, _ := fmt.Sscanf(f.Call, "track.Thin(%d*lib.Minute)", &a); n == 1 {
		return mustMeld(t.Thin(float64(a) * Minute))
	}
	if f.Call == "track.Reproject(nil)" {
		return mustMeld(t.Reproject(nil))
	}
	if !strings.HasPrefix(f.Call, "lib.FindOutliers(ctx, track)") {
		tb.Fatalf("unknown call %q", f.Call)
	}
	return mustMeld(mustMeld(FindOutliers(tb.Context(), t)).Clean())
}

func TestEachCauseReachesTheRangeAndItsCallMendsIt(t *testing.T) {
	spoilt, _ := spoiltDeer(t)
	rangeWarnings := func(track *Track) []string {
		ranking := mustMeld(Select(t.Context(), track, []Model{OU(), OUF()}))
		return mustMeld(AKDE(t.Context(), ranking[0])).Warnings
	}
	for cause, track := range spoilt {
		d := mustMeld(Diagnose(t.Context(), Tracks{track}))
		if len(d.Findings) != 1 || d.Findings[0].Cause != cause || len(d.Warnings) != 1 {
			t.Errorf("%s: the diagnosis is\n%v", cause, d)
			continue
		}
		if warning := warningOf(cause, rangeWarnings(track)); warning != d.Warnings[0] || !strings.Contains(warning, "deer") {
			t.Errorf("%s: the range warns %q, and the diagnosis %q", cause, warning, d.Warnings[0])
		}
		mended := followCall(t, track, d.Findings[0])
		if left := append(rangeWarnings(mended), mustMeld(Diagnose(t.Context(), Tracks{mended})).Warnings...); len(left) > 0 {
			t.Errorf("%s: after %s there is still %q", cause, d.Findings[0].Call, left)
		}
	}
	if fit := fitOrFail(t, spoilt[CloseFixes], OUF(), FitOptions{Error: LocationError{Estimate: true}}); len(fit.Warnings) > 0 {
		t.Errorf("with a model of the error there is still %q", fit.Warnings)
	}
}

func TestEveryFamilyChecksTheData(t *testing.T) {
	ctx := t.Context()
	spoilt, sound := spoiltDeer(t)
	other := deerTrack(t, hourlyTimes(300), SimulateOptions{Seed: 2})
	other.ID = "other"
	always := []Cause{WildFixes, StillPeriod, Distortion}
	for name, family := range map[string]struct {
		also     []Cause
		warnings func(*Track) []string
	}{
		"population": {[]Cause{CloseFixes, RangeShift}, func(t *Track) []string { return mustMeld(FitPopulation(ctx, Tracks{other, t}, OUF())).Warnings }},
		"each":       {[]Cause{CloseFixes, RangeShift}, func(t *Track) []string { return mustMeld(FitEach(ctx, Tracks{other, t}, OUF())).Table().Warnings }},
		"KDE":        {[]Cause{RangeShift}, func(t *Track) []string { return mustMeld(KDE(ctx, t, KDEOptions{Cell: 500})).Warnings }},
		"polygon":    {[]Cause{RangeShift}, func(t *Track) []string { return mustMeld(ConvexPolygon(t, 1)).Warnings }},
		"bridge":     {[]Cause{CloseFixes}, func(t *Track) []string { return mustMeld(FitBridge(ctx, t)).Warnings }},
		"CHBB":       {[]Cause{CloseFixes}, func(t *Track) []string { return mustMeld(FitCHBB(ctx, t, nil)).Warnings }},
		"potential":  {[]Cause{CloseFixes}, func(t *Track) []string { return mustMeld(FitPotential(ctx, Tracks{t}, QuadraticPotential())).Warnings }},
		"variogram": {nil, func(t *Track) []string {
			return mustMeld(FitVariogram(ctx, mustMeld(Variogram(ctx, t, VariogramOptions{MaxLag: 2 * Day})), OU())).Warnings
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

func TestBurstsWithErrorAreWarnedOf(t *testing.T) {
	var bursts []float64
	for i := range 2000 {
		bursts = append(bursts, float64(i/10*3600+i%10))
	}
	for name, times := range map[string][]float64{"bursts": bursts, "every 5 s": RegularTimes(0, 1e4, 5)} {
		for _, gps := range []float64{0, 5} {
			track := deerTrack(t, times, SimulateOptions{Seed: 3, Error: gps})
			for _, warnings := range [][]string{fitOrFail(t, track, OUF()).Warnings, mustBridge(t, track, BridgeOptions{}).Warnings} {
				if warned := warningOf(CloseFixes, warnings) != ""; warned != (gps > 0) {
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
	track := deerTrack(t, bursts, SimulateOptions{Seed: 3})
	b, thinned := mustBridge(t, track, BridgeOptions{}), mustBridge(t, mustMeld(track.Thin(12*Minute)), BridgeOptions{})
	if !strings.Contains(strings.Join(b.Warnings, ""), "Use track.Thin(12*lib.Minute)") || thinned.Warnings != nil || b.ParallelSD.Value > thinned.ParallelSD.Value/2 {
		t.Errorf("in bursts: %v, %q; thinned: %v, %q", b.ParallelSD, b.Warnings, thinned.ParallelSD, thinned.Warnings)
	}
}

func TestALongMigrationIsFoundAndItsSeasonIsDistorted(t *testing.T) {
	home := deerTrack(t, hourlyTimes(1000), SimulateOptions{Seed: 3})
	var csv strings.Builder
	csv.WriteString("id,timestamp,lon,lat\n")
	for i := range 6000 {
		lat := max(-65, 75-max(0, float64(i-1000))*0.14)
		fmt.Fprintf(&csv, "tern,%d,%.7f,%.7f\n", 1_600_000_000+i*3600, 10+home.X[i%1000]/111500/math.Cos(lat*math.Pi/180), lat+home.Y[i%1000]/111500)
	}
	tern := mustReadText(t, csv.String())[0]
	if d := mustMeld(Diagnose(t.Context(), Tracks{tern})); warningOf(RangeShift, d.Warnings) == "" {
		t.Errorf("no migration in\n%v", d)
	}
	season := mustMeld(tern.Slice(0, 1000))
	own := fitOrFail(t, mustMeld(season.Reproject(nil)), OUF())
	cut := fitOrFail(t, season, OUF())
	stated := fmt.Sprintf("areas are %.1f", cut.Area(0.95).Value/own.Area(0.95).Value)
	if len(own.Warnings) > 0 || !strings.Contains(warningOf(Distortion, cut.Warnings), stated[:len(stated)-1]) {
		t.Errorf("about its own centre: %q; as cut: %q, where %s", own.Warnings, cut.Warnings, stated)
	}
}

func TestTheReadersDoubtsSurviveCuttingAndSaving(t *testing.T) {
	track := mustReadText(t, "time,x,y\n2022-03-13,10.1,50.1\n2022-03-14,10.2,50.2\n2022-03-15,10.4,50.1\n2022-03-16,10.3,50.3\n2022-03-17,10.1,50.2")[0]
	path := filepath.Join(t.TempDir(), "fit.spoor")
	if err := fitOrFail(t, mustMeld(track.Thin(Day)), IID()).Save(path); err != nil {
		t.Fatal(err)
	}
	fit := mustMeld(LoadFit(path))
	for _, warnings := range [][]string{fit.Warnings, fit.Tracks[0].Warnings} {
		if n := strings.Count(strings.Join(warnings, " "), "like degrees"); n != 1 {
			t.Errorf("degrees are named %d times in %q", n, warnings)
		}
	}
}

func TestDiagnoseNotesGapsSchedulesAndDensAndSaves(t *testing.T) {
	times := slices.Concat(hourlyTimes(600), RegularTimes(900*Hour, 2500*Hour, 4*Hour))
	track := deerTrack(t, times, SimulateOptions{Seed: 4})
	for i := 200; i < 300; i++ {
		track.X[i], track.Y[i] = track.X[199]+float64(i%5), track.Y[199]+float64(i%3)
	}
	d := mustMeld(Diagnose(t.Context(), Tracks{track}))
	var causes []Cause
	for _, f := range d.Of("deer") {
		causes = append(causes, f.Cause)
	}
	if !slices.Equal(causes, []Cause{StillPeriod, LongGaps, ScheduleChange}) || d.Warnings != nil || d.Findings[1].Spans[0] != [2]int{599, 601} {
		t.Errorf("found %+v", d.Findings)
	}
	path := filepath.Join(t.TempDir(), "diagnosis.spoor")
	if err := d.Save(path); err != nil {
		t.Fatal(err)
	}
	if loaded := mustMeld(LoadDiagnosis(path)); !reflect.DeepEqual(loaded.Findings, d.Findings) || loaded.String() != d.String() {
		t.Errorf("loaded %v", loaded)
	}
}

func TestFindingsOfAnyTrackLieWithinIt(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		n, random := rapid.IntRange(1, 300).Draw(r, "fixes"), work.Rand(rapid.Uint64().Draw(r, "seed"), 0)
		track := &Track{ID: "any"}
		var now, x, y, pace, interval float64
		for i := range n {
			if i == 0 || random.IntN(20) == 0 {
				pace, interval = []float64{0, 1, 100, 1e5}[random.IntN(4)], logUniform(random, 1e-3, 1e6)
			}
			now, x, y = now+interval, x+pace*random.NormFloat64(), y+pace*random.NormFloat64()
			track.T, track.X, track.Y = append(track.T, now), append(track.X, x+float64(random.IntN(40)/39)*1e6), append(track.Y, y)
		}
		for _, f := range mustMeld(Diagnose(t.Context(), Tracks{track})).Findings {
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

// Queen rests, has one fix 4.7 km away, and rests again where she was.
func TestOnlyDoubtfulBuffaloAreWarnedOf(t *testing.T) {
	all := mustMeld(FitEach(t.Context(), fitTracks(t, "buffalo.csv.gz"), OUF()))
	for _, fit := range all.Fits {
		if id := fit.Tracks[0].ID; (len(fit.Warnings) > 0) != (id == "Gabs" || id == "Queen") || !strings.Contains(strings.Join(fit.Notes, " "), "below the sampling interval") {
			t.Errorf("%s: warnings %q, notes %q", id, fit.Warnings, fit.Notes)
		}
	}
	cilla := mustMeld(all.Get("Cilla")).Tracks[0]
	cilla = cilla.takeRange(0, cilla.Len())
	cilla.X[1000], cilla.Lon, cilla.Lat = cilla.X[1000]+50e3, nil, nil
	if warnings := fitOrFail(t, cilla, OUF()).Warnings; !strings.Contains(warningOf(WildFixes, warnings), "fix 1000 ") {
		t.Errorf("with a wild fix: %q", warnings)
	}
}

func BenchmarkDiagnose(b *testing.B) {
	forLongRangers(b, []int{1e6}, func(b *testing.B, track *Track) {
		track.X[5000] += 1e5
		for b.Loop() {
			mustMeld(Diagnose(b.Context(), Tracks{track}))
		}
	})
}

// BenchmarkChecksCilla is the part of BenchmarkFitCilla that goes on the checks of the data.
func BenchmarkChecksCilla(b *testing.B) {
	fit := fitOrFail(b, fitTrack(b, "buffalo.csv.gz", "Cilla"), OUF())
	for b.Loop() {
		if err := checkData(b.Context(), []*Fitted{fit}, nil); err != nil || fit.Tracks.warnings() != nil {
			b.Fatal(err, fit.Warnings)
		}
	}
}
