package herd

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/movement"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// unitArea is the 95% area of a Gaussian range with a variance of 1.
var unitArea = -2 * math.Pi * math.Log(0.05)

// resident simulates OUF about a centre, with a τH of a day and fixes every two hours.
func resident(seed uint64, days, variance, x, y float64) *track.Track {
	return expect.Must(movement.Simulate(context.Background(), movement.OUF(), movement.Params{"tauH": table.Day, "tauF": 2 * table.Hour, "variance": variance},
		movement.RegularTimes(0, days*table.Day, 2*table.Hour), movement.SimulateOptions{Seed: seed, ID: fmt.Sprint("deer ", seed), Centre: [2]float64{x, y}}))
}

func buffalo(tb testing.TB, ids ...string) track.Tracks {
	tracks := expect.Must(track.ReadTracks(shared.Path(tb, "data/buffalo.csv.gz"), track.ReadOptions{X: "x", Y: "y"}))
	if ids == nil {
		return tracks
	}
	return expect.Must(tracks.Only(ids...))
}

var onlyOUF = HerdOptions{Models: []movement.Model{movement.OUF()}}

func TestTheBuffalosRangesAgreeWithCtmm(t *testing.T) {
	var want struct {
		AKDE     map[string]struct{ Area95 interval }
		Weighted struct{ Area95 interval } `json:"weighted_akde_exact"`
		PKDE     struct {
			PKDE struct{ Area95, Area50 interval }
		}
		Overlap []struct{ UDs struct{ Default interval } }
		Meta    struct {
			Area struct{ Default struct{ Mean interval } } `json:"akde_area95"`
		}
	}
	shared.JSON(t, "reference/population.json", &want)
	ranges := expect.Must(HomeRanges(t.Context(), buffalo(t)))
	t.Log(ranges)
	if len(ranges.UDs) != 6 {
		t.Fatal(ranges.Failures)
	}
	expect.Warned(t, ranges.Warnings, "no clear sign that Gabs is resident")
	expect.Near(t, "Cilla's area", expect.Must(ranges.UD("Cilla")).Area(0.95).Value/want.AKDE["Cilla"].Area95.Est, 1, 0.02)
	expect.Near(t, "Pepper's weighted area", expect.Must(ranges.UD("Pepper")).Area(0.95).Value/want.Weighted.Area95.Est, 1, 0.02)
	mean := expect.Must(Meta(t.Context(), ranges.Table().Frame(), "area")).Param("mean")
	expect.Near(t, "the mean area", mean.Value/want.Meta.Area.Default.Mean.Est, 1, 0.02)

	overlaps := expect.Must(ranges.Overlaps(t.Context()))
	t.Log(mean, overlaps)
	expect.Near(t, "an overlap", overlaps.Param("Cilla and Mvubu").Value/want.Overlap[0].UDs.Default.Est, 1, 0.02)

	all := expect.Must(PopulationRange(t.Context(), expect.Must(HomeRanges(t.Context(), buffalo(t, "Cilla", "Gabs", "Mvubu"), onlyOUF))))
	t.Log(all.Area(0.95), all.Area(0.5), all.DOFArea, all.Smoothing)
	expect.Near(t, "the population's range", all.Area(0.95).Value/want.PKDE.PKDE.Area95.Est, 1, 0.1)
}

func TestAPopulationsRangeIncludesTheScatterOfItsAnimals(t *testing.T) {
	// The centres lie on a spiral, as a Gaussian sample would, with a variance of about 3 km² on each axis.
	var tracks track.Tracks
	var scatter float64
	const n = 40
	for k := range n {
		radius, angle := math.Sqrt(-2*3e6*math.Log((float64(k)+0.5)/n)), float64(k)*2*math.Pi/math.Phi
		tracks, scatter = append(tracks, resident(uint64(k), 30, 1e6, radius*math.Cos(angle), radius*math.Sin(angle))), scatter+radius*radius/2/n
	}
	all := expect.Must(PopulationRange(t.Context(), expect.Must(HomeRanges(t.Context(), tracks, onlyOUF))))
	expect.Near(t, "the area over the Gaussian's", all.Area(0.95).Value/(unitArea*(1e6+scatter)), 1, 0.1)
}

func TestSeasonsWindowsAndFailuresAreRows(t *testing.T) {
	ctx := t.Context()
	var tracks track.Tracks
	for k := range 3 {
		animal := resident(uint64(k), 40, 1e6, 0, 0)
		season := slices.Repeat([]string{"dry"}, animal.Len())
		for i := animal.Len() / 2; i < animal.Len(); i++ {
			season[i] = "wet"
		}
		tracks = append(tracks, expect.Must(animal.WithText("season", season)))
	}
	short := expect.Must(tracks[0].Slice(0, 2))
	short.ID = "short"
	ranges := expect.Must(HomeRanges(ctx, append(tracks, short), HerdOptions{By: "season", Models: onlyOUF.Models, AKDE: movement.AKDEOptions{Cell: 500}}))
	frame := ranges.Table().Frame()
	if ids := expect.Must(frame.Text("id")); !slices.Equal(ids[:3], []string{"deer 0", "deer 0", "deer 1"}) || len(ranges.Failures) != 1 || frame.Len() != 7 {
		t.Errorf("got\n%v", ranges)
	}
	expect.Refusal(ranges.UD("short dry"))(t, "2 fixes")
	seasons := expect.Must(Meta(ctx, frame, "area", MetaOptions{By: "season"}))
	if !expect.Must(seasons.Ratio("dry", "wet")).Covers(1) || !expect.WarnsOf(seasons.Notes, "6 rows are of 3 animals") {
		t.Errorf("got\n%v", seasons)
	}
	expect.Refusal(PopulationRange(ctx, ranges))(t, "6 ranges of 3 animals")
	savedtest.RoundTrip(t, "herd-fits", ranges, func(path string) (*HerdFits, error) { return LoadHerdFits(path) })
	savedtest.RoundTrip(t, "overlap-matrix", expect.Must(ranges.Overlaps(ctx)), LoadOverlapMatrix)

	windows := expect.Must(SelectEach(ctx, tracks[:1], HerdOptions{Window: 20 * table.Day, Models: onlyOUF.Models}))
	for k, time := range expect.Must(windows.Table().Frame().Column("time")) {
		expect.Near(t, "a window's middle", time, float64(10+10*k)*table.Day, table.Hour)
	}
	if len(windows.Fits) != 3 {
		t.Errorf("got\n%v", windows)
	}

	expect.Refusal(HomeRanges(ctx, track.Tracks{tracks[0], tracks[0]}))(t, "two tracks have the ID")
	expect.Refusal(HomeRanges(ctx, tracks, HerdOptions{By: "sex"}))(t, "sex")
	expect.Refusal(HomeRanges(ctx, tracks, HerdOptions{Window: table.Day, Step: 1}))(t, "longer Step")
	expect.Refusal(HomeRanges(ctx, tracks, HerdOptions{Models: []movement.Model{movement.BM()}}))(t, "none of the models has a home range")
	stopped, stop := context.WithCancel(ctx)
	stop()
	if _, err := HomeRanges(stopped, tracks); !errors.Is(err, context.Canceled) {
		t.Errorf("a stopped context gave %v", err)
	}
}

func TestSpeedsAndDiffusionRatesMatchTheirClosedForms(t *testing.T) {
	const tauH, tauF = table.Day, 2 * table.Hour
	speeds := expect.Must(MeanSpeeds(t.Context(), track.Tracks{resident(1, 60, 1e6, 0, 0), resident(2, 60, 1e6, 0, 0), resident(3, 60, 1e6, 0, 0)}))
	frame := speeds.Table().Frame()
	speed := expect.Must(Meta(t.Context(), frame, "speed")).Param("mean")
	expect.Near(t, "the mean speed over the truth", speed.Value/math.Sqrt(math.Pi/2*1e6/(tauH*tauF)), 1, 0.05)

	fit, steepest := speeds.Fits[0], 0.0
	for lag := 60.0; lag < tauH; lag += 60 {
		steepest = max(steepest, (fit.Semivariance(lag+1).Value-fit.Semivariance(lag-1).Value)/2)
	}
	// The semivariance averages the axes, and the rate is their geometric mean.
	geometric := 2 * fit.Param("variance").Value / (fit.Sigma[0][0] + fit.Sigma[1][1])
	expect.Near(t, "the diffusion rate over the steepest slope", expect.Must(frame.Column("diffusion"))[0]/(steepest*geometric), 1, 1e-4)
}

func TestCillaAndMvubuAgreeWithCtmm(t *testing.T) {
	var want struct {
		Distances struct {
			N      int
			Mean   float64 `json:"mean_est"`
			Median float64 `json:"median_est"`
			First5 []interval
		}
		Proximity struct{ Ratio interval }
		Encounter struct {
			PDF struct {
				Plain interval `json:"debias_false"`
			}
			ECDF struct {
				Plain []struct{ R, Est float64 } `json:"debias_false"`
			}
			CDE struct{ Area95, Area50 interval }
		}
	}
	shared.JSON(t, "reference/population.json", &want)
	ctx := t.Context()
	both := expect.Must(HomeRanges(ctx, buffalo(t, "Cilla", "Mvubu"), onlyOUF))
	a, b := both.Fits[0], both.Fits[1]

	apart := expect.Must(Distances(ctx, a, b))
	t.Log(apart, apart.Distance[:5], apart.Low[:5], apart.High[:5], want.Distances)
	expect.Near(t, "the number of times", float64(len(apart.T)), float64(want.Distances.N), 0)
	expect.Near(t, "the mean distance", apart.Param("mean").Value/want.Distances.Mean, 1, 0.02)
	expect.Near(t, "the median distance", apart.Param("median").Value/want.Distances.Median, 1, 0.02)

	// ctmm multiplies the ratio by N/(N − 2), with N near 64.
	ratio := expect.Must(Proximity(ctx, a, b)).Ratio
	t.Log(ratio)
	expect.Near(t, "the proximity", ratio.Value*64/62/want.Proximity.Ratio.Est, 1, 0.02)

	for _, row := range want.Encounter.ECDF.Plain[1:] {
		e := expect.Must(Encounters(ctx, a, b, row.R))
		t.Log(e, row.Est)
		expect.Near(t, fmt.Sprint("the share within ", row.R), e.Share[0].Value/row.Est, 1, 0.02)
	}
	expect.Near(t, "the chance of 1 m", expect.Must(Encounters(ctx, a, b, 1)).Independent[0]/want.Encounter.PDF.Plain.Est, 1, 0.02)
	where := expect.Must(ud.EncounterUD(ctx, both.UDs[0], both.UDs[1]))
	t.Log(where.Area(0.95), where.DOFArea)
	expect.Near(t, "the area of encounters", where.Area(0.95).Value/want.Encounter.CDE.Area95.Est, 1, 0.02)
}

func TestTheExpectedLengthIsRayleighsAndRices(t *testing.T) {
	mean, low, high := offset{xx: 4, yy: 4}.length()
	expect.Near(t, "Rayleigh's mean", mean, 2*math.Sqrt(math.Pi/2), 1e-9)
	expect.Near(t, "its lower bound", low, 2*math.Sqrt(-2*math.Log(0.975)), 1e-6)
	expect.Near(t, "its upper bound", high, 2*math.Sqrt(-2*math.Log(0.025)), 1e-6)
	mean, _, _ = offset{x: 6, y: 8, xx: 1, yy: 1}.length()
	expect.Near(t, "Rice's mean far from 0", mean, 10+1.0/20+1.0/8000, 2e-3)
}

func TestIndependentAnimalsSeemSo(t *testing.T) {
	trials := expect.Trials(20, 400)
	var proximity, share float64
	for k := range trials {
		a := expect.Must(movement.Fit(t.Context(), resident(2*k, 60, 1e6, 0, 0), movement.OUF()))
		b := expect.Must(movement.Fit(t.Context(), resident(2*k+1, 60, 1e6, 0, 0), movement.OUF()))
		r, e := expect.Must(Proximity(t.Context(), a, b)), expect.Must(Encounters(t.Context(), a, b, 1000))
		if r.Ratio.Covers(1) {
			proximity += 1 / float64(trials)
		}
		if e.Share[0].Covers(1 - math.Exp(-0.25)) {
			share += 1 / float64(trials)
		}
		if k == 0 {
			savedtest.RoundTrip(t, "proximity-ratio", r, LoadProximityRatio)
			savedtest.RoundTrip(t, "encounter-shares", e, LoadEncounterShares)
			savedtest.RoundTrip(t, "separation", expect.Must(Distances(t.Context(), a, b, DistancesOptions{Times: []float64{0, 1000, 5000}})), LoadSeparation)
			expect.Refusal(Distances(t.Context(), a, a))(t, "same track")
			expect.Refusal(Encounters(t.Context(), a, b))(t, "positive distances")
		}
	}
	t.Logf("coverage: proximity %.3f, share %.3f", proximity, share)
	margin := 0.02 + 2*math.Sqrt(0.05*0.95/float64(trials))
	expect.Near(t, "the proximity's coverage", proximity, 0.95, margin)
	expect.Near(t, "the share's coverage", share, 0.95, margin)
}

func BenchmarkSixBuffalo(b *testing.B) {
	tracks := buffalo(b)
	for b.Loop() {
		expect.Must(Meta(b.Context(), expect.Must(HomeRanges(b.Context(), tracks)).Table().Frame(), "area"))
	}
}

func BenchmarkProximity(b *testing.B) {
	fits := expect.Must(SelectEach(b.Context(), buffalo(b, "Cilla", "Mvubu"), onlyOUF)).Fits
	for b.Loop() {
		expect.Must(Proximity(b.Context(), fits[0], fits[1]))
	}
}

func BenchmarkThousandAnimals(b *testing.B) {
	var tracks track.Tracks
	for k := range uint64(1000) {
		tracks = append(tracks, resident(k, 5000.0/12, 1e6, 0, 0))
	}
	for b.Loop() {
		expect.Must(Meta(b.Context(), expect.Must(HomeRanges(b.Context(), tracks)).Table().Frame(), "area"))
	}
}
