package movement

import (
	"math"
	"slices"
	"strings"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/table"
	"spoor/lib/track"
)

func TestSelectFindsTheModelThatWasSimulated(t *testing.T) {
	times := RegularTimes(0, 60*table.Day, table.Hour)
	for want, track := range map[string]*track.Track{
		"OUF isotropic":  simulatedRanger(t, 1, 60),
		"OU anisotropic": simulateOrFail(t, OU(), Params{"tauH": table.Day, "variance": 1e6, "elongation": 2, "angle": 1}, times),
		"IOU isotropic":  simulateOrFail(t, IOU(), Params{"tauF": table.Hour, "diffusion": 1}, times),
		"BM isotropic":   simulateOrFail(t, BM(), Params{"diffusion": 1}, times),
		"IID isotropic":  simulateOrFail(t, IID(), Params{"variance": 1}, times),
	} {
		ranking, err := Select(t.Context(), track, nil)
		if err != nil {
			t.Fatal(err)
		}
		if ranking.By(BIC)[0].Name() != want || !slices.Equal(ranking, ranking.By(AIC)) || !strings.Contains(ranking.HTML(), "conditional on the first fix") {
			t.Errorf("want %s by BIC:\n%s", want, ranking)
		}
	}
}

func TestModelsOfOneKindKeepTheirOwnLikelihood(t *testing.T) {
	track := simulatedRanger(t, 1, 20)
	ranking, err := Select(t.Context(), track, []Model{OU(), OUF()}, FitOptions{Fixed: Params{"tauF": 2 * table.Hour}})
	if err != nil || len(ranking) != 2 || ranking[1].AIC != fitOrFail(t, track, OU()).AIC || ranking[0].K != 6 {
		t.Errorf("%v\n%s", err, ranking)
	}
	_, err = Select(t.Context(), track, []Model{OU()}, FitOptions{Fixed: Params{"tauF": table.Hour}})
	fitRefused(t, err, "none of the models")
}

func TestRankPutsFitsOnACommonFooting(t *testing.T) {
	track := simulatedRanger(t, 1, 20)
	ranged, free := fitOrFail(t, track, OU()), fitOrFail(t, track, BM())
	ranking, err := Rank(t.Context(), free, ranged)
	if err != nil || ranged.Conditional {
		t.Fatal(err, ranged)
	}
	expect.Near(t, "the likelihood of OU", ranking[0].LogLik, fitOrFail(t, track, OU(), FitOptions{Method: Markovian}).LogLik, 1e-6)
	if !strings.Contains(Ranking{free, ranged}.String(), "lib.Rank") {
		t.Error("likelihoods on different footings were tabled together")
	}
	_, err = Rank(t.Context(), free, fitOrFail(t, simulatedRanger(t, 2, 20), BM()))
	fitRefused(t, err, "very same fixes")
}

func TestLikelihoodRatioHoldsItsLevel(t *testing.T) {
	replicates := float64(fitReplicates(150, 400))
	rejected := map[bool]float64{}
	for seed := range uint64(replicates) {
		track := simulateOrFail(t, OU(), Params{"tauH": 5 * table.Hour, "variance": 1e6}, RegularTimes(0, 10*table.Day, table.Hour), SimulateOptions{Seed: seed})
		simple := fitOrFail(t, track, OU(), FitOptions{Isotropic: true})
		for _, full := range []*Fitted{fitOrFail(t, track, OU()), fitOrFail(t, track, OUF(), FitOptions{Isotropic: true})} {
			test, err := LikelihoodRatio(simple, full)
			if err != nil {
				t.Fatal(err)
			}
			if test.P < 0.1 {
				rejected[test.Boundary] += 1.0 / replicates
			}
		}
	}
	for _, boundary := range []bool{false, true} {
		expect.Near(t, "the share rejected at 10%", rejected[boundary], 0.1, 3*math.Sqrt(0.09/replicates))
	}
}

func TestLikelihoodRatioRefusesFitsThatAreNotNested(t *testing.T) {
	track := simulatedRanger(t, 1, 10)
	fit := func(model Model, o FitOptions) *Fitted { return fitOrFail(t, track, model, o) }
	plain := fit(OU(), FitOptions{})
	for words, pair := range map[string][2]*Fitted{
		"comes first":                  {fit(OUF(), FitOptions{}), plain},
		"only one of them has a range": {fit(BM(), FitOptions{}), plain},
		"model is the larger":          {fit(OUF(), FitOptions{Isotropic: true}), plain},
		"is isotropic":                 {plain, fit(OUF(), FitOptions{Isotropic: true, Mean: Drift()})},
		`the term "drift"`:             {fit(OU(), FitOptions{Mean: Drift()}), fit(OU(), FitOptions{Mean: Cycle(table.Day, 1)})},
		"errors differ":                {plain, fit(OUF(), FitOptions{Error: LocationError{SD: 5}})},
		`fixes "tauH"`:                 {plain, fit(OUF(), FitOptions{Mean: Drift(), Fixed: Params{"tauH": table.Day}})},
	} {
		_, err := LikelihoodRatio(pair[0], pair[1])
		fitRefused(t, err, words)
	}
}

func TestFitsLoadBackEqual(t *testing.T) {
	animal := simulatedRanger(t, 1, 1)
	fit := fitOrFail(t, animal, OUF(), FitOptions{Mean: Drift(), Error: LocationError{SD: 5}, Fixed: Params{"tauH": table.Day}})
	sample := savedtest.RoundTrip(t, "fit", fit, func(path string) (*Fitted, error) { return LoadFit(path) })
	var forecasts []*Prediction
	for _, f := range []*Fitted{fit, sample} {
		forecast, err := Predict(t.Context(), f, []float64{30 * table.Hour})
		if err != nil {
			t.Fatal(err)
		}
		forecasts = append(forecasts, forecast)
	}
	expect.Near(t, "the sample's forecast", forecasts[1].X[0], forecasts[0].X[0], 1)
	savedtest.RoundTrip(t, "prediction", forecasts[0], LoadPrediction)

	ranking, err := Select(t.Context(), animal, []Model{OU(), BM()})
	each, failure := FitEach(t.Context(), track.Tracks{animal, nil}, OU())
	if err != nil || failure != nil {
		t.Fatal(err, failure)
	}
	savedtest.RoundTrip(t, "ranking", ranking, func(path string) (Ranking, error) { return LoadRanking(path) })
	savedtest.RoundTrip(t, "individuals", each, func(path string) (*Individuals, error) { return LoadIndividuals(path) })
}

func TestAFitOfOnesOwnModelLoadsWithThatModel(t *testing.T) {
	own := Stationary("own", func(lag float64, p []float64) float64 { return math.Exp(-lag / p[0]) }, Timescale("tau"))
	fit, path := fitOrFail(t, simulatedRanger(t, 1, 2), own), t.TempDir()+"/fit.spoor"
	if err := fit.Save(path); err != nil {
		t.Fatal(err)
	}
	_, err := LoadFit(path)
	fitRefused(t, err, "own(tau, variance), is not built in")
	if loaded, err := LoadFit(path, own); err != nil || loaded.Correlation(table.Hour) != fit.Correlation(table.Hour) {
		t.Errorf("%v\n%s", err, loaded)
	}
	fitRefused(t, fitOrFail(t, fit.Tracks[0], OU(), FitOptions{Mean: Regressor("root", math.Sqrt)}).Save(path), "ColumnRegressor")
}
