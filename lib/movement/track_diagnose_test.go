package movement

import (
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/table"
	"spoor/lib/track"
)

// spoiltDeer returns a track with each cause in it, and the sound track.
func spoiltDeer(tb testing.TB) (spoilt map[track.Cause]*track.Track, sound *track.Track) {
	sound = deerTrack(tb, hourlyTimes(1500), SimulateOptions{Seed: 1})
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
		track.CloseFixes: deerTrack(tb, pair, SimulateOptions{Seed: 1, Error: 10}),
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

// followCall does what a finding's Call says.
func followCall(tb testing.TB, t *track.Track, f track.Finding) *track.Track {
	var a, b int
	if n, _ := fmt.Sscanf(f.Call, "track.Slice(%d, %d)", &a, &b); n == 2 {
		return expect.Must(t.Slice(a, b))
	}
	if n, _ := fmt.Sscanf(f.Call, "track.Thin(%d*lib.Minute)", &a); n == 1 {
		return expect.Must(t.Thin(float64(a) * table.Minute))
	}
	if f.Call == "track.Reproject(nil)" {
		return expect.Must(t.Reproject(nil))
	}
	if !strings.HasPrefix(f.Call, "lib.FindOutliers(ctx, track)") {
		tb.Fatalf("unknown call %q", f.Call)
	}
	return expect.Must(expect.Must(track.FindOutliers(tb.Context(), t)).Clean())
}

func TestEachCauseReachesTheRangeAndItsCallMendsIt(t *testing.T) {
	spoilt, _ := spoiltDeer(t)
	rangeWarnings := func(animal *track.Track) []string {
		ranking := expect.Must(Select(t.Context(), animal, []Model{OU(), OUF()}))
		return expect.Must(AKDE(t.Context(), ranking[0])).Warnings
	}
	for cause, animal := range spoilt {
		d := expect.Must(track.Diagnose(t.Context(), track.Tracks{animal}))
		if len(d.Findings) != 1 || d.Findings[0].Cause != cause || len(d.Warnings) != 1 {
			t.Errorf("%s: the diagnosis is\n%v", cause, d)
			continue
		}
		if warning := warningOf(cause, rangeWarnings(animal)); warning != d.Warnings[0] || !strings.Contains(warning, "deer") {
			t.Errorf("%s: the range warns %q, and the diagnosis %q", cause, warning, d.Warnings[0])
		}
		mended := followCall(t, animal, d.Findings[0])
		if left := append(rangeWarnings(mended), expect.Must(track.Diagnose(t.Context(), track.Tracks{mended})).Warnings...); len(left) > 0 {
			t.Errorf("%s: after %s there is still %q", cause, d.Findings[0].Call, left)
		}
	}
	if fit := fitOrFail(t, spoilt[track.CloseFixes], OUF(), FitOptions{Error: LocationError{Estimate: true}}); len(fit.Warnings) > 0 {
		t.Errorf("with a model of the error there is still %q", fit.Warnings)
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
	if d := expect.Must(track.Diagnose(t.Context(), track.Tracks{tern})); warningOf(track.RangeShift, d.Warnings) == "" {
		t.Errorf("no migration in\n%v", d)
	}
	season := expect.Must(tern.Slice(0, 1000))
	own := fitOrFail(t, expect.Must(season.Reproject(nil)), OUF())
	cut := fitOrFail(t, season, OUF())
	stated := fmt.Sprintf("areas are %.1f", cut.Area(0.95).Value/own.Area(0.95).Value)
	if len(own.Warnings) > 0 || !strings.Contains(warningOf(track.Distortion, cut.Warnings), stated[:len(stated)-1]) {
		t.Errorf("about its own centre: %q; as cut: %q, where %s", own.Warnings, cut.Warnings, stated)
	}
}

func TestTheReadersDoubtsSurviveCuttingAndSaving(t *testing.T) {
	track := mustReadText(t, "time,x,y\n2022-03-13,10.1,50.1\n2022-03-14,10.2,50.2\n2022-03-15,10.4,50.1\n2022-03-16,10.3,50.3\n2022-03-17,10.1,50.2")[0]
	path := filepath.Join(t.TempDir(), "fit.spoor")
	if err := fitOrFail(t, expect.Must(track.Thin(table.Day)), IID()).Save(path); err != nil {
		t.Fatal(err)
	}
	fit := expect.Must(LoadFit(path))
	for _, warnings := range [][]string{fit.Warnings, fit.Tracks[0].Warnings} {
		if n := strings.Count(strings.Join(warnings, " "), "like degrees"); n != 1 {
			t.Errorf("degrees are named %d times in %q", n, warnings)
		}
	}
}

func TestDiagnoseNotesGapsSchedulesAndDensAndSaves(t *testing.T) {
	times := slices.Concat(hourlyTimes(600), RegularTimes(900*table.Hour, 2500*table.Hour, 4*table.Hour))
	animal := deerTrack(t, times, SimulateOptions{Seed: 4})
	for i := 200; i < 300; i++ {
		animal.X[i], animal.Y[i] = animal.X[199]+float64(i%5), animal.Y[199]+float64(i%3)
	}
	d := expect.Must(track.Diagnose(t.Context(), track.Tracks{animal}))
	var causes []track.Cause
	for _, f := range d.Of("deer") {
		causes = append(causes, f.Cause)
	}
	if !slices.Equal(causes, []track.Cause{track.StillPeriod, track.LongGaps, track.ScheduleChange}) || d.Warnings != nil || d.Findings[1].Spans[0] != [2]int{599, 601} {
		t.Errorf("found %+v", d.Findings)
	}
	path := filepath.Join(t.TempDir(), "diagnosis.spoor")
	if err := d.Save(path); err != nil {
		t.Fatal(err)
	}
	if loaded := expect.Must(track.LoadDiagnosis(path)); !reflect.DeepEqual(loaded.Findings, d.Findings) || loaded.String() != d.String() {
		t.Errorf("loaded %v", loaded)
	}
}

// Queen rests, has one fix 4.7 km away, and rests again where she was.
func TestOnlyDoubtfulBuffaloAreWarnedOf(t *testing.T) {
	all := expect.Must(FitEach(t.Context(), fitTracks(t, "buffalo.csv.gz"), OUF()))
	for _, fit := range all.Fits {
		if id := fit.Tracks[0].ID; (len(fit.Warnings) > 0) != (id == "Gabs" || id == "Queen") || !strings.Contains(strings.Join(fit.Notes, " "), "below the sampling interval") {
			t.Errorf("%s: warnings %q, notes %q", id, fit.Warnings, fit.Notes)
		}
	}
	cilla := expect.Must(all.Get("Cilla")).Tracks[0]
	cilla = track.TakeRange(cilla, 0, cilla.Len())
	cilla.X[1000], cilla.Lon, cilla.Lat = cilla.X[1000]+50e3, nil, nil
	if warnings := fitOrFail(t, cilla, OUF()).Warnings; !strings.Contains(warningOf(track.WildFixes, warnings), "fix 1000 ") {
		t.Errorf("with a wild fix: %q", warnings)
	}
}

func BenchmarkDiagnose(b *testing.B) {
	forLongRangers(b, []int{1e6}, func(b *testing.B, animal *track.Track) {
		animal.X[5000] += 1e5
		for b.Loop() {
			expect.Must(track.Diagnose(b.Context(), track.Tracks{animal}))
		}
	})
}

// BenchmarkChecksCilla is the part of BenchmarkFitCilla that goes on the checks of the data.
func BenchmarkChecksCilla(b *testing.B) {
	fit := fitOrFail(b, fitTrack(b, "buffalo.csv.gz", "Cilla"), OUF())
	for b.Loop() {
		if err := checkData(b.Context(), []*Fitted{fit}, nil); err != nil || track.AllWarnings(fit.Tracks) != nil {
			b.Fatal(err, fit.Warnings)
		}
	}
}
