package selection

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/raster"
	"spoor/lib/track"
	"spoor/lib/ud"
)

func rsfDeer(tb testing.TB) (track.Tracks, []raster.Covariate) {
	return expect.Must(track.ReadTracks(shared.Path(tb, "data/deer.csv"), track.ReadOptions{CRS: "EPSG:3035"})),
		[]raster.Covariate{expect.Must(raster.ReadRaster(shared.Path(tb, "data/sh_forest.tif")))}
}

func TestRSFAgreesWithThePoissonLimit(t *testing.T) {
	var reference struct {
		RSF struct {
			Polygon   [][2]float64
			Available int
			Limit     struct {
				Coef, SE map[string]float64
				LogLik   float64
			} `json:"poisson_limit"`
		}
	}
	rsfReference(t, "selection.json", &reference)
	deer, forest := rsfDeer(t)
	var x, y []float64
	for _, corner := range reference.RSF.Polygon {
		x, y = append(x, corner[0]), append(y, corner[1])
	}
	o, want := RSFOptions{Within: expect.Must(geo.NewShape(x, y, deer[0].Projection)), Independent: true}, reference.RSF.Limit
	fit := expect.Value(FitRSF(t.Context(), deer, forest, "forest", o))(t)
	expect.Near(t, "forest", fit.Param("forest").Value, want.Coef["forest"], 1e-6)
	expect.Near(t, "its error", fit.SE[0], want.SE["forest"], 1e-6)
	expect.Near(t, "log-likelihood", fit.LogLik, want.LogLik, 1e-6)
	if fit.Cells != reference.RSF.Available || fit.LeftOut != 0 || fit.Warnings != nil {
		t.Errorf("got %v", fit)
	}
	moved := expect.Must(deer.Reproject(expect.Must(geo.NewProjection("EPSG:32632"))))
	expect.Near(t, "in another projection", expect.Must(FitRSF(t.Context(), moved, forest, "forest", o)).Beta[0].Value, want.Coef["forest"], 1e-3)
}

func rsfReference(t *testing.T, name string, into any) {
	if err := json.Unmarshal(expect.Must(os.ReadFile(shared.Path(t, "reference/"+name))), into); err != nil {
		t.Fatal(err)
	}
}

func TestWeightedRSFAgreesWithCtmm(t *testing.T) {
	var reference struct {
		Fit struct {
			ML struct {
				Forest, SE, LogLik float64
				Mean               [2]float64 `json:"availability_mean"`
				Variance           float64    `json:"availability_variance"`
			} `json:"independent_ml"`
		} `json:"rsf_fit"`
	}
	rsfReference(t, "population.json", &reference)
	deer, forest := rsfDeer(t)
	ou, want := expect.Must(movement.Fit(t.Context(), deer[0], movement.OU(), movement.FitOptions{Isotropic: true})), reference.Fit.ML
	fit := expect.Value(FitRSF(t.Context(), deer, forest, "forest", RSFOptions{Conservative: true, EqualWeights: true, Movement: []*movement.Fitted{ou}}))(t)
	expect.Near(t, "forest", fit.Beta[0].Value, want.Forest, 1e-4)
	expect.Near(t, "its error", fit.SE[0], want.SE, 0.002)
	expect.Near(t, "log-likelihood of a fix", fit.LogLik/fit.Effective, want.LogLik/18.9981163303, 1e-4)
	expect.Near(t, "the range's distance from ctmm's, in SD", math.Hypot(fit.Ranges[0].X-want.Mean[0], fit.Ranges[0].Y-want.Mean[1])/fit.Ranges[0].SD, 0, 1e-3)
	expect.Near(t, "the range's variance", fit.Ranges[0].SD*fit.Ranges[0].SD/want.Variance, 1, 1e-3)

	suitability := expect.Must(fit.Suitability(t.Context()))
	var value [2]float64
	for i, x := range deer[0].X {
		value[int(forest[0].At(x, deer[0].Y[i]))] = suitability.At(x, deer[0].Y[i])
	}
	expect.Near(t, "the map's contrast", math.Log(value[1]/value[0]), want.Forest, 1e-4)
}

func TestHabitatBringsAHomeRangeCloserToTheTruth(t *testing.T) {
	ctx := t.Context()
	habitat := expect.Must(raster.Rasterise(ctx, raster.Perlin("habitat", 1.0/600, raster.PerlinOptions{Amplitude: 3, Octaves: 1}), geo.Extent{West: -6000, South: -6000, East: 6000, North: 6000}, 60))
	animal, density := rsfAnimalIn(habitat, 100, 1), make([]float64, 200*200)
	for i := range density {
		x, y := 60*float64(i%200)-5970, 60*float64(i/200)-5970
		density[i] = math.Exp(habitat.At(x, y) - (x*x+y*y)/2e6)
	}
	truth, ou := expect.Must(ud.NewUD("", -6000, -6000, 60, 200, density)), expect.Must(movement.Fit(ctx, animal, movement.OU()))
	fit := expect.Must(FitRSF(ctx, track.Tracks{animal}, []raster.Covariate{habitat}, "habitat", RSFOptions{Movement: []*movement.Fitted{ou}}))
	miss := func(u *ud.UD) float64 { return 1 - expect.Must(ud.Overlap(ctx, u, truth)).Uncorrected }
	use := expect.Value(fit.HomeRange(ctx, ou))(t)
	if shaped, plain := miss(use), miss(expect.Must(movement.AKDE(ctx, ou))); shaped > plain/2 || !use.Area(0.95).Covers(truth.Area(0.95).Value) {
		t.Errorf("the overlap with the truth misses 1 by %.3f, and by %.3f without habitat; the area is %v, and truly %v", shaped, plain, use.Area(0.95), truth.Area(0.95))
	}
}

// rsfStrips is a square of 300 m with three classes in strips, and fixes of which so many are in each strip by day and by night.
func rsfStrips(day, night [3]int) (track.Tracks, *raster.Raster, RSFOptions) {
	var times, x, y []float64
	var light []string
	for period, counts := range [][3]int{day, night} {
		for strip, n := range counts {
			for i := range n {
				times, x, y = append(times, 1577836800+86400*float64(period)+float64(len(x))), append(x, 100*float64(strip)+10+float64(i)), append(y, 20+5*float64(i))
				light = append(light, []string{"day", "night"}[period])
			}
		}
	}
	cover := expect.Must(raster.NewRaster("cover", 0, 0, 100, 3, slices.Repeat([]float64{1, 2, 3}, 3)))
	return track.Tracks{expect.Must(expect.Must(track.NewTrack("a", times, x, y)).WithText("light", light))}, expect.Must(cover.WithClasses(map[int]string{1: "grass", 2: "wood", 3: "marsh"})),
		RSFOptions{Independent: true, Within: expect.Must(geo.NewShape([]float64{0, 300, 300, 0}, []float64{0, 0, 300, 300}, nil))}
}

func TestRSFOfClassesIsTheLogRatioOfCounts(t *testing.T) {
	tracks, cover, o := rsfStrips([3]int{10, 30, 5}, [3]int{20, 10, 8})
	fit := expect.Value(FitRSF(t.Context(), tracks, []raster.Covariate{cover}, "cover * light", o))(t)
	expect.Near(t, "wood by day", fit.Param("coverwood").Value, math.Log(3), 1e-6)
	expect.Near(t, "its error", fit.SE[0], math.Sqrt(1.0/10+1.0/30), 1e-6)
	expect.Near(t, "the change by night", fit.Param("coverwood:lightnight").Value, math.Log(0.5/3), 1e-6)
	night := expect.Must(fit.Suitability(t.Context(), expect.Must(tracks[0].Slice(45, 83))))
	expect.Near(t, "the night's map", night.At(150, 150)/night.At(50, 150), 0.5, 1e-6)
	savedtest.RoundTrip(t, "rsf-fit", fit, LoadRSFFit)

	snow := func(values ...float64) *raster.Raster {
		return expect.Must(raster.NewRaster("", 0, 0, 100, 3, slices.Repeat(values, 3)))
	}
	stack := expect.Must(raster.NewRasterStack("snow", []string{"2020-01-01", "2020-01-02"}, []*raster.Raster{snow(0, 1, 0), snow(1, 0, 0)}))
	// Snow covers a third of the ground, and holds 30 + 20 of the 83 fixes.
	expect.Near(t, "snow", expect.Must(FitRSF(t.Context(), tracks, []raster.Covariate{stack}, "snow", o)).Beta[0].Value, math.Log(2*50.0/33), 1e-6)
}

func TestRSFNamesWhatCannotBeEstimated(t *testing.T) {
	tracks, cover, o := rsfStrips([3]int{10, 30, 0}, [3]int{20, 10, 0})
	covariates := []raster.Covariate{cover, raster.NewCovariate("flat", func(_, _ float64) float64 { return 7 }),
		raster.NewCovariate("east", func(x, _ float64) float64 { return x }), raster.NewCovariate("west", func(x, _ float64) float64 { return 5 - 2*x })}
	for formula, words := range map[string]string{
		"cover": `"marsh" of cover is available but never used`, "east + flat": "flat does not vary", "east + west": `"west" can be computed from "east"`,
		"I(east > 200)": "runs to infinity", "light": "has no covariate", "east + light": "cross it with a covariate", "east * x": "the place of a fix",
		"forest": "neither a covariate", "y ~ east": "left side",
	} {
		expect.Refusal(FitRSF(t.Context(), tracks, covariates, formula, o))(t, words)
	}
	expect.Refusal(FitRSF(t.Context(), tracks, covariates, "east", RSFOptions{Independent: true}))(t, "collinear", "the range's x")
	if _, err := FitRSF(t.Context(), nil, covariates, "east"); err == nil {
		t.Error("no tracks were fitted")
	}
	if _, err := FitRSF(t.Context(), tracks, covariates, "forest", o); !errors.Is(err, fault.ErrUnknownName) {
		t.Errorf("got %v", err)
	}
}

// rsfAnimalIn draws a track whose long-run use is exactly a Gaussian range of 1 km times exp(habitat): an OU
// process proposes each move, and Metropolis's rule accepts it. There are 20 fixes, and 100 moves, in the OU's timescale.
func rsfAnimalIn(habitat raster.Covariate, crossings int, seed uint64) *track.Track {
	random, keep := work.Rand(seed, 7), math.Exp(-0.01)
	var x, y float64
	var ts, xs, ys []float64
	for i := -500; i < 100*crossings; i++ {
		toX, toY := keep*x+1000*math.Sqrt(1-keep*keep)*random.NormFloat64(), keep*y+1000*math.Sqrt(1-keep*keep)*random.NormFloat64()
		if random.Float64() < math.Exp(habitat.At(toX, toY)-habitat.At(x, y)) {
			x, y = toX, toY
		}
		if i >= 0 && i%5 == 0 {
			ts, xs, ys = append(ts, 720*float64(i)), append(xs, x), append(ys, y)
		}
	}
	return expect.Must(track.NewTrack(fmt.Sprint("animal ", seed), ts, xs, ys))
}

func TestRSFIntervalsCoverOnAutocorrelatedTracks(t *testing.T) {
	type setting struct {
		patch              float64
		crossings, animals int
	}
	settings, trials := []setting{{1000, 50, 1}}, int(expect.Trials(12, 400))
	if trials > 12 {
		settings = append(settings, setting{300, 50, 1}, setting{3000, 50, 1}, setting{1000, 20, 1}, setting{1000, 20, 6})
	}
	for _, s := range settings {
		t.Run(fmt.Sprint(s.patch, "m_", s.crossings, "crossings_", s.animals, "animals"), func(t *testing.T) {
			var weighted, conservative, independent, sum, squares float64
			n := trials / min(s.animals, 3)
			for trial := range n {
				habitat := expect.Must(raster.Rasterise(t.Context(), raster.Perlin("habitat", 1/s.patch, raster.PerlinOptions{Seed: uint64(trial % 8), Amplitude: 2, Octaves: 1}),
					geo.Extent{West: -6000, South: -6000, East: 6000, North: 6000}, 55))
				var tracks track.Tracks
				for k := range s.animals {
					tracks = append(tracks, rsfAnimalIn(habitat, s.crossings, uint64(trial*s.animals+k)))
				}
				fit := expect.Value(FitRSF(t.Context(), tracks, []raster.Covariate{habitat}, "habitat"))(t)
				covers := func(f *RSFFit) float64 { return map[bool]float64{true: 1}[f.Beta[0].Covers(1)] / float64(n) }
				weighted, sum, squares = weighted+covers(fit), sum+fit.Beta[0].Value-1, squares+math.Pow(fit.Beta[0].Value-1, 2)
				if s == settings[0] && trials > 12 {
					independent += covers(expect.Must(FitRSF(t.Context(), tracks, fit.Covariates, "habitat", RSFOptions{Independent: true})))
					conservative += covers(expect.Must(FitRSF(t.Context(), tracks, fit.Covariates, "habitat", RSFOptions{Conservative: true})))
				}
			}
			t.Logf("%+v: bias %.3f ± %.3f; coverage %.3f", s, sum/float64(n), math.Sqrt(squares)/float64(n), weighted)
			if conservative > 0 {
				t.Logf("conservative intervals cover %.3f, and independent ones %.3f", conservative, independent)
			}
			expect.Near(t, "coverage", weighted, 0.95, 3*math.Sqrt(0.95*0.05/float64(n)))
			expect.Near(t, "bias", sum/float64(n), 0, 3.5*math.Sqrt(squares)/float64(n))
		})
	}
}

func BenchmarkRSFOfTheDeer(b *testing.B) {
	for b.Loop() {
		deer, forest := rsfDeer(b)
		expect.Must(FitRSF(b.Context(), deer, forest, "forest"))
	}
}
