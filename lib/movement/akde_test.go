package movement

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

func rangeTrack(t testing.TB, file, id string) *track.Track {
	t.Helper()
	tracks, err := track.ReadTracks(shared.Path(t, "data/"+file), track.ReadOptions{X: "x", Y: "y"})
	if err != nil {
		t.Fatal(err)
	}
	track, err := tracks.Get(id)
	if err != nil {
		t.Fatal(err)
	}
	return track
}

// residentTrack simulates OU movement about the origin, with a τH of a day and a variance of 1 km².
func residentTrack(t testing.TB, times []float64, seed uint64) *track.Track {
	t.Helper()
	track, err := Simulate(t.Context(), OU(), Params{"tauH": table.Day, "variance": 1e6}, times, SimulateOptions{Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return track
}

// residentArea is the true 95% range of a residentTrack.
var residentArea = -2e6 * math.Pi * math.Log(0.05)

func rangeTimes(n int, duration float64) []float64 {
	return floats.Span(make([]float64, n), 0, duration)
}

func rangeOf(t testing.TB, fit *Fitted, options ...AKDEOptions) *ud.UD {
	t.Helper()
	u, err := AKDE(t.Context(), fit, options...)
	if err != nil {
		t.Fatal(err)
	}
	return u
}

func TestAKDEAgreesWithCtmm(t *testing.T) {
	type areas struct {
		Area50, Area95 struct{ Low, Est, High float64 }
	}
	var reference struct {
		Animals map[string]struct {
			File string
			AKDE struct {
				H           float64 `json:"h_exact_lags"`
				Corrected   areas   `json:"debias_true"`
				Uncorrected areas   `json:"debias_false"`
			}
		}
	}
	shared.JSON(t, "reference/ctmm.json", &reference)
	if len(reference.Animals) != 5 {
		t.Fatalf("the reference has %d animals", len(reference.Animals))
	}
	for id, animal := range reference.Animals {
		fit := fitOrFail(t, rangeTrack(t, animal.File, id), OUF())
		for uncorrected, want := range map[bool]areas{false: animal.AKDE.Corrected, true: animal.AKDE.Uncorrected} {
			u := rangeOf(t, fit, AKDEOptions{Uncorrected: uncorrected})
			core, whole := u.Area(0.5), u.Area(0.95)
			t.Logf("%s: h %.5f (%.5f); 50%% %v (%.4g); 95%% %v (%.4g); ratios %.4f %.4f", u.Name(), u.Smoothing.Factor, animal.AKDE.H,
				core, want.Area50.Est/1e6, whole, want.Area95.Est/1e6, core.Value/want.Area50.Est, whole.Value/want.Area95.Est)
			fitRelative(t, id+"'s h", u.Smoothing.Factor, animal.AKDE.H, 0.005)
			fitRelative(t, id+"'s 50% area", core.Value, want.Area50.Est, 0.03)
			fitRelative(t, id+"'s 95% area", whole.Value, want.Area95.Est, 0.03)
			if id == "Cilla" && len(u.Warnings) > 0 || fit.DOFArea < 3 && len(u.Warnings) == 0 {
				t.Errorf("%s has the warnings %q", id, u.Warnings)
			}
			if fit.DOFArea > 5 {
				fitRelative(t, id+"'s lower bound", whole.Low, want.Area95.Low, 0.03)
				fitRelative(t, id+"'s upper bound", whole.High, want.Area95.High, 0.03)
			}
		}
	}
}

func TestAKDEHasTheTrueVarianceAndOverlapsCoverTheTruth(t *testing.T) {
	times, n := rangeTimes(400, 25*table.Day), expect.Trials(40, 1000)
	shifts := []float64{0, 1000, 3000}
	var spreads []float64
	overlaps, overlapsCovered := make([]float64, len(shifts)), make([]float64, len(shifts))
	share := map[bool]float64{true: 1}
	var previous *ud.UD
	for seed := range n + 1 {
		u := rangeOf(t, fitOrFail(t, residentTrack(t, times, seed), OU()), AKDEOptions{Cell: 100})
		moments := ud.SurfaceOf(u).Moments()
		spreads = append(spreads, (moments.VarX+moments.VarY)/2e6)
		for i := 0; previous != nil && i < len(shifts); i++ {
			moved := *previous
			moved.West += shifts[i]
			overlap, err := ud.Overlap(t.Context(), u, &moved)
			if err != nil {
				t.Fatal(err)
			}
			overlaps[i] += overlap.Value / float64(n)
			overlapsCovered[i] += share[overlap.Covers(math.Exp(-shifts[i]*shifts[i]/8e6))] / float64(n)
		}
		previous = u
	}
	t.Logf("AKDE's variance is %.3f of the truth. Overlaps are %.3f, and cover in %.3f", stat.Mean(spreads, nil), overlaps, overlapsCovered)
	fitRelative(t, "the mean variance", stat.Mean(spreads, nil), 1, 0.02+3*stat.StdErr(stat.StdDev(spreads, nil), float64(n)))
	if slices.Min(overlapsCovered) < 0.95-3*math.Sqrt(0.95*0.05/float64(n)) {
		t.Error("an overlap's interval covers the truth too seldom")
	}
}

func TestAKDEFallsLessShortThanKDEOnAShortStudy(t *testing.T) {
	n := expect.Trials(6, 500)
	for _, crossings := range []float64{3, 10, 25, 100} {
		var akde, kde, covered float64
		for seed := range n {
			track := residentTrack(t, RegularTimes(0, crossings*table.Day, table.Hour), seed)
			area := rangeOf(t, fitOrFail(t, track, OU()), AKDEOptions{Cell: 100}).Area(0.95)
			plain, err := ud.KDE(t.Context(), track, ud.KDEOptions{Cell: 100})
			if err != nil {
				t.Fatal(err)
			}
			akde, kde = akde+area.Value/residentArea/float64(n), kde+plain.Area(0.95).Value/residentArea/float64(n)
			if area.Covers(residentArea) {
				covered += 1 / float64(n)
			}
		}
		t.Logf("%g crossings: KDE is %.2f of the truth; AKDE is %.2f of it, and covers it in %.2f", crossings, kde, akde, covered)
		if crossings <= 10 && akde < 1.15*kde || crossings == 100 && math.Abs(akde-1) > 0.1 {
			t.Errorf("at %g crossings AKDE is %g of the truth, and KDE %g", crossings, akde, kde)
		}
	}
}

func TestWeightsUndoABurstOfFixes(t *testing.T) {
	times := rangeTimes(300, 150*table.Day)
	for i := range 1500 {
		times = append(times, 150*table.Day+float64(i+1)*table.Minute)
	}
	truth := udOfKernels(t, 50, roundKernel(0, 0, 1000))
	for seed := range expect.Trials(1, 3) {
		fit := fitOrFail(t, residentTrack(t, times, seed), OU())
		equal, weighted := rangeOf(t, fit), rangeOf(t, fit, AKDEOptions{Weights: true})
		if burst := floats.Sum(weighted.Smoothing.Weights[300:]); burst > 0.02 {
			t.Errorf("the last day of 151 has the weight %g", burst)
		}
		without, errWithout := ud.Overlap(t.Context(), equal, truth)
		with, errWith := ud.Overlap(t.Context(), weighted, truth)
		if errWithout != nil || errWith != nil || with.Value < 0.98 || with.Value <= without.Value {
			t.Errorf("the overlap with the truth is %v with weights, and %v without", with, without)
		}
	}
}

func TestAKDELeavesOutLocationError(t *testing.T) {
	exact := residentTrack(t, rangeTimes(2000, 200*table.Day), 1)
	noisy := residentTrack(t, exact.T, 1)
	random := work.Rand(2, 0)
	for i := range noisy.X {
		noisy.X[i] += 700 * random.NormFloat64()
		noisy.Y[i] += 700 * random.NormFloat64()
	}
	want := rangeOf(t, fitOrFail(t, exact, OU())).Area(0.95).Value
	fitRelative(t, "the area", rangeOf(t, fitOrFail(t, noisy, OU(), FitOptions{Error: LocationError{SD: 700}})).Area(0.95).Value, want, 0.05)
	if ignored := rangeOf(t, fitOrFail(t, noisy, OU())).Area(0.95).Value; ignored < 1.3*want {
		t.Errorf("ignoring the error gives %g against %g, so the test shows nothing", ignored, want)
	}
}

func TestAKDEOfAPopulationAndOfAModelOfOnesOwn(t *testing.T) {
	times := rangeTimes(300, 40*table.Day)
	a, b := residentTrack(t, times, 1), residentTrack(t, times, 2)
	a.ID, b.ID = "a", "b"
	floats.AddConst(50*table.Km, b.X)
	herd, err := FitPopulation(t.Context(), track.Tracks{a, b}, OU())
	if err != nil {
		t.Fatal(err)
	}
	members, err := AKDEs(t.Context(), herd)
	if err != nil {
		t.Fatal(err)
	}
	if x, _ := members[1].Centroid(); members[1].ID != "b" || math.Abs(x-50*table.Km) > table.Km || members[1].DOFArea > 0.7*herd.DOFArea {
		t.Errorf("the second member is %s at x = %g, with %g degrees of freedom", members[1].ID, x, members[1].DOFArea)
	}
	fitRelative(t, "the herd's area", rangeOf(t, herd).Area(0.95).Value, members[0].Area(0.95).Value+members[1].Area(0.95).Value, 0.01)

	own := Stationary("exponential", func(lag float64, p []float64) float64 { return math.Exp(-lag / p[0]) }, Timescale("tau"))
	fitRelative(t, "the area by a model of one's own", rangeOf(t, fitOrFail(t, a, own)).Area(0.95).Value, rangeOf(t, fitOrFail(t, a, OU())).Area(0.95).Value, 1e-3)
}

func TestEveryGazelleHasARangeAndContours(t *testing.T) {
	gazelles, err := track.ReadTracks(shared.Path(t, "data/gazelle.csv"))
	if err != nil {
		t.Fatal(err)
	}
	for i, gazelle := range gazelles {
		u := rangeOf(t, fitOrFail(t, gazelle, []Model{OUF(), OU(), IID()}[i%3]), AKDEOptions{Weights: i%2 == 0})
		contours, err := u.Contours(0.95)
		if err != nil {
			t.Fatal(err)
		}
		if area := u.Area(0.95); !(area.Low < area.Value && area.Value < area.High) {
			t.Errorf("%s has the area %v", u.Name(), area)
		}
		fitRelative(t, u.Name()+"'s contour", areaOfPolygons(contours[0].Polygons), u.Area(0.95).Value, 1e-4)
	}
}

func TestAKDEExplainsWhatItCannotDo(t *testing.T) {
	track := residentTrack(t, rangeTimes(200, 30*table.Day), 1)
	fit := fitOrFail(t, track, OU())
	for words, c := range map[string]struct {
		fit  *Fitted
		cell float64
	}{
		"fit is empty":    {nil, 0},
		"no home range":   {fitOrFail(t, track, BM()), 0},
		"mean that moves": {fitOrFail(t, track, OU(), FitOptions{Mean: Drift()}), 0},
		"set Cell to":     {fit, 0.01},
		"cell size is -1": {fit, -1},
	} {
		if _, err := AKDE(t.Context(), c.fit, AKDEOptions{Cell: c.cell}); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got the error %v, want one with %q", err, words)
		}
	}
	if u := rangeOf(t, fit, AKDEOptions{Cell: 5000}); !strings.Contains(u.String(), "wider than the kernel") {
		t.Errorf("coarse cells bring no warning:\n%s", u)
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := AKDE(stopped, fit); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v after the context ended", err)
	}
}

func TestKDEIsTheSumOfItsKernels(t *testing.T) {
	track := residentTrack(t, rangeTimes(200, 10*table.Day), 1)
	u, err := ud.KDE(t.Context(), track, ud.KDEOptions{Bandwidth: 300, Cell: 20})
	if err != nil {
		t.Fatal(err)
	}
	x, y := 20*math.Floor(track.X[7]/20)+10, 20*math.Floor(track.Y[7]/20)+10
	var want float64
	for i := range track.X {
		want += math.Exp(-(math.Pow(track.X[i]-x, 2)+math.Pow(track.Y[i]-y, 2))/(2*300*300)) / (2 * math.Pi * 300 * 300 * 200)
	}
	fitRelative(t, "the density", u.Density(x, y), want, 1e-3)
	if len(u.Warnings) != 1 || !math.IsNaN(u.Area(0.95).Low) {
		t.Errorf("got the warnings %q and the area %v, want a warning of autocorrelation and no interval", u.Warnings, u.Area(0.95))
	}
}

func TestConvexPolygonDropsTheFarthestFixes(t *testing.T) {
	track, err := track.NewTrack("a", RegularTimes(0, 5, 1), []float64{0, 100, 100, 0, 50, 50}, []float64{0, 0, 100, 100, 50, 300})
	if err != nil {
		t.Fatal(err)
	}
	for level, want := range map[float64]float64{1: 20_000, 0.9: 10_000} {
		c, err := ud.ConvexPolygon(track, level)
		if err != nil {
			t.Fatal(err)
		}
		fitRelative(t, "the area", c.Area.Value, want, 1e-12)
	}
	track.Y = track.X
	_, polygonErr := ud.ConvexPolygon(track, 1)
	_, kdeErr := ud.KDE(t.Context(), track)
	for _, err := range []error{polygonErr, kdeErr} {
		if err == nil || !strings.Contains(err.Error(), "on one line") {
			t.Errorf("got the error %v for fixes on a line", err)
		}
	}
}

func BenchmarkAKDE(b *testing.B) {
	run := func(name string, track func(*testing.B) *track.Track, model Model) {
		for _, o := range []AKDEOptions{{}, {Weights: true}} {
			b.Run(name+map[bool]string{true: "/weighted"}[o.Weights], func(b *testing.B) {
				fit := fitOrFail(b, track(b), model)
				for b.Loop() {
					rangeOf(b, fit, o)
				}
			})
		}
	}
	run("Cilla", func(b *testing.B) *track.Track { return rangeTrack(b, "buffalo.csv.gz", "Cilla") }, OUF())
	for _, n := range []int{100_000, 1_000_000} {
		run(fmt.Sprint(n), func(b *testing.B) *track.Track { return residentTrack(b, rangeTimes(n, float64(n)*5*table.Minute), 1) }, OU())
	}
}
