package track

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"spoor/internal/shared"
	"spoor/lib/geo"
	"spoor/lib/internal/saved"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/result"
	"spoor/lib/table"
)

// eastwardTrack walks east at 1 m/s, with a fix at each of the times.
func eastwardTrack(t rapid.TB, times ...float64) *Track {
	x := make([]float64, len(times))
	for i := range x {
		x[i] = times[i] - times[0]
	}
	track, err := NewTrack("Ada", times, x, make([]float64, len(times)))
	if err != nil {
		t.Fatal(err)
	}
	return track
}

func TestNewTrackSaysWhatIsWrong(t *testing.T) {
	for want, c := range map[string][3][]float64{
		"0 fixes":       {},
		"lengths":       {{0, 1}, {0}, {0, 1}},
		"fix 1: the":    {{0, 1}, {0, math.NaN()}, {0, 1}},
		"fix 1: its ti": {{1, 1}, {0, 1}, {0, 1}},
	} {
		if _, err := NewTrack("Ada", c[0], c[1], c[2]); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "Ada") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTrackVerbsRefuseABrokenTrack(t *testing.T) {
	short := eastwardTrack(t, 1e9, 2e9, 3e9)
	short.HDOP = []float64{1}
	for _, track := range []*Track{nil, {}, short} {
		failures := []error{track.SaveCSV(t.TempDir() + "/a.csv")}
		note := func(_ any, err error) { failures = append(failures, err) }
		note(track.Slice(0, 1))
		note(track.Between(0, 1e10))
		note(track.BetweenDates("", ""))
		note(track.Filter(func(Fix) bool { return true }))
		note(track.Thin(1))
		note(track.SplitAtGaps(1))
		note(track.SplitBySeason())
		note(track.Steps())
		note(track.Reproject(nil))
		note(track.WithColumn("a", nil))
		note(track.Column("a"))
		note(FindOutliers(t.Context(), track))
		if k := slices.Index(failures, nil); k >= 0 || !strings.Contains(track.String(), "Warning") {
			t.Errorf("function %d accepted %v", k, track)
		}
	}
}

func TestCuttingKeepsEveryFieldInStep(t *testing.T) {
	tracks, err := ReadTracks(shared.Path(t, "cases/tracks/wildlife_computers_locations.csv"))
	if err != nil {
		t.Fatal(err)
	}
	whole := tracks[0]
	radius, _ := whole.Column("Error radius")
	rapid.Check(t, func(t *rapid.T) {
		keep := rapid.SliceOfN(rapid.Bool(), whole.Len(), whole.Len()).Draw(t, "keep")
		keep[3] = true
		part, err := whole.Filter(func(f Fix) bool { return keep[f.Index] })
		if err != nil || part.Check() != nil || part.Report != whole.Report {
			t.Fatal(err, part)
		}
		partRadius, _ := part.Column("Error radius")
		for k, when := range part.T {
			i := slices.Index(whole.T, when)
			got, want := part.Fix(k), whole.Fix(i)
			if got.Index = i; !keep[i] || fmt.Sprint(got) != fmt.Sprint(want) || partRadius[k] != radius[i] || part.Orientation[k] != whole.Orientation[i] {
				t.Fatalf("fix %d is %v, want %v", k, got, want)
			}
		}
	})
}

func TestThinAllowsForALateTag(t *testing.T) {
	track := eastwardTrack(t, 40, 3610, 7205, 10830, 14400, 18020, 50000, 53600)
	thinned, _ := track.Thin(2 * table.Hour)
	strict, _ := track.Thin(2*table.Hour, ThinOptions{Tolerance: -1})
	if got := fmt.Sprint(thinned.T, strict.T); got != "[40 7205 14400 50000] [40 10830 50000]" {
		t.Error(got)
	}
}

func TestSeasonsRunAcrossTheNewYear(t *testing.T) {
	var times []float64
	for _, date := range []string{"2005-04-30 23:59", "2005-05-01", "2005-10-14", "2005-10-15", "2006-02-01", "2007-06-01"} {
		seconds, _ := secondsOfDate(date, 0)
		times = append(times, seconds)
	}
	pieces, err := eastwardTrack(t, times...).SplitBySeason(Season{"wet", time.October, 15}, Season{Name: "dry", Month: time.May})
	if got := fmt.Sprintf("%q", pieces.IDs()); err != nil || got != `["Ada wet 2004" "Ada dry 2005" "Ada wet 2005" "Ada dry 2007"]` || pieces[2].Len() != 2 {
		t.Error(got, err)
	}
	if _, err := eastwardTrack(t, times...).SplitBySeason(Season{"odd", time.February, 30}); err == nil {
		t.Error("30 February was accepted")
	}
}

func TestStepsOnThePlaneAndOverThePole(t *testing.T) {
	square, _ := NewTrack("", []float64{0, 10, 20, 30, 40}, []float64{0, 0, 30, 30, 30}, []float64{0, 40, 40, 40, 0})
	steps, _ := square.Steps()
	if got := fmt.Sprintf("%.2f %.2f %.2f", steps.Speed, steps.Heading, steps.Turn); got != "[4.00 3.00 0.00 4.00] [0.00 1.57 NaN 3.14] [NaN 1.57 NaN NaN]" {
		t.Error(got)
	}
	// Straight over the pole the compass heading reverses, but the bear does not turn.
	steps, _ = mustReadText(t, "t,lon,lat\n0,30,89.99\n1,-150,89.99\n2,-150,89.97")[0].Steps()
	if math.Abs(steps.Turn[1]) > 1e-6 || math.Abs(steps.Length[0]-2233.88) > 0.01 { // 0.02° of a meridian's 6,399,594 m radius there
		t.Error(steps.Turn, steps.Length)
	}
}

func TestOutliersAreExactlyThePlantedFixes(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		times := make([]float64, 60)
		for i := range times {
			times[i] = 100 * float64(i)
		}
		track, planted := eastwardTrack(rt, times...), make([]bool, len(times))
		for _, start := range rapid.SliceOfN(rapid.IntRange(0, len(times)-1), 0, 3).Draw(rt, "runs") {
			for i := start; i < min(len(times), start+rapid.IntRange(1, 4).Draw(rt, "length")); i++ {
				track.Y[i], planted[i] = 2e4, true
			}
		}
		for _, limits := range []OutlierOptions{{MaxSpeed: 2, MaxDistance: math.Inf(1)}, {MaxSpeed: math.Inf(1), MaxDistance: 1e4}} {
			found, err := FindOutliers(t.Context(), track, limits)
			if err != nil || !slices.Equal(found.Flagged, planted) {
				rt.Fatalf("with %v: %v, %v", limits, found, err)
			}
		}
	})
}

func TestOutliersSpareATranslocationAndLocationError(t *testing.T) {
	times := make([]float64, 1000)
	for i := range times {
		times[i] = float64(i)
	}
	track := eastwardTrack(t, times...)
	for i := range times {
		track.Y[i] = 1e5*float64(i/500) + 20*float64(i%2)
	}
	found, err := FindOutliers(t.Context(), track, OutlierOptions{MaxSpeed: 2, MaxDistance: math.Inf(1), Error: 25})
	if err != nil || found.Count() > 0 {
		t.Errorf("%d flagged, %v", found.Count(), err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := FindOutliers(ctx, track); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestReprojectAgreesWithTheSharedTables(t *testing.T) {
	for name, definition := range map[string]string{
		"leroy.csv":                   "+proj=aeqd +lat_0=42.73884025 +lon_0=-73.8871629 +ellps=WGS84",
		"buffalo.csv.gz":              "+proj=tpeqd +lon_1=31.7775407470691 +lat_1=-24.2850983757726 +lon_2=31.8880063438124 +lat_2=-25.024736901024 +datum=WGS84",
		"northern_fur_seal_argos.csv": "+proj=aea +lat_1=30 +lat_2=70 +lat_0=52 +lon_0=-170 +ellps=GRS80",
	} {
		tracks, err := ReadTracks(shared.Path(t, "data/"+name), ReadOptions{X: "x", Y: "y"})
		projection, err2 := geo.NewProjection(definition)
		if err != nil || err2 != nil {
			t.Fatal(err, err2)
		}
		moved, err := tracks[0].Reproject(projection)
		if err != nil {
			t.Fatal(err)
		}
		for i := range moved.T {
			if off := math.Hypot(moved.X[i]-tracks[0].X[i], moved.Y[i]-tracks[0].Y[i]); !(off < 1e-3) {
				t.Fatalf("%s, fix %d is off by %g m", name, i, off)
			}
		}
	}
}

func TestATrackInsideAResultIsSavedWhole(t *testing.T) {
	track := mustReadText(t, "id,t,lon,lat,sex,hdop\n007,0,10,50,f,\n007,1,10.1,50,f,2")[0]
	format, path := saved.Format{Kind: "Track", Version: 1}, t.TempDir()+"/track.spoor"
	if err := format.Save(path, track); err != nil {
		t.Fatal(err)
	}
	back, err := result.LoadRecord(path, format, (*Track).Check)
	if difference := savedtest.Diff(track, back); err != nil || difference != "" {
		t.Error(difference, err)
	}
}

func TestDegreesThatNoLongerFitXAndYAreRefused(t *testing.T) {
	track := mustReadText(t, plainFox)[0]
	track.X[1] += 500
	_, steps := track.Steps()
	_, outliers := FindOutliers(t.Context(), track)
	_, moved := track.Reproject(nil)
	for _, err := range []error{steps, outliers, moved, track.SaveCSV(t.TempDir() + "/fox.csv")} {
		if err == nil || !strings.Contains(err.Error(), "fix 1: X and Y are 500 m from") {
			t.Errorf("got %v", err)
		}
	}
	if !math.IsNaN(track.PathLength()) || !strings.Contains(track.String(), "set Lon and Lat to nil") {
		t.Errorf("length %v of\n%v", track.PathLength(), track)
	}
	track.Lon, track.Lat = nil, nil
	want := math.Hypot(track.X[1]-track.X[0], track.Y[1]-track.Y[0]) + math.Hypot(track.X[2]-track.X[1], track.Y[2]-track.Y[1])
	if got := track.PathLength(); got != want {
		t.Errorf("length %v, want %v", got, want)
	}
	// A file's own x and y may be rounded, and still go with its degrees.
	if _, err := mustReadText(t, "t,lon,lat,x,y\n0,9,50,500000,5538630\n1,9,50.1,500000,5549750", ReadOptions{CRS: "UTM 32N"})[0].Steps(); err != nil {
		t.Error(err)
	}
}
