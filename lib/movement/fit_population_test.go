package movement

import (
	"context"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track"
)

// gazelleTable fits the five rows of Table 2 of Fleming et al. (2014).
func gazelleTable(tb testing.TB, gazelles track.Tracks) (herds map[string]*Fitted, each map[string]*Individuals) {
	herds, each = map[string]*Fitted{}, map[string]*Individuals{}
	for _, name := range []string{"OU_iso", "OUF_iso", "OUF_aniso"} {
		model, isotropic := ctmmModel(name)
		options := FitOptions{Method: ML, Isotropic: isotropic}
		var err error
		if herds[name], err = FitPopulation(tb.Context(), gazelles, model, options); err == nil && name != "OU_iso" {
			each[name], err = FitEach(tb.Context(), gazelles, model, options)
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
	return herds, each
}

func TestGazellesReproduceTable2(t *testing.T) {
	type row struct {
		LogLik, DAIC float64
		K            int
		Tau          []float64
		Days         [2]float64 `json:"tauH_days_ci"`
		Range        float64    `json:"AH_km2"`
		Foraging     float64    `json:"AF_km2"`
		Animals      []struct {
			ID     string
			LogLik float64
		}
	}
	var reference struct {
		Measured struct {
			Herds      map[string]row `json:"own_means"`
			Individual map[string]row
		}
	}
	shared.JSON(t, "reference/gazelle-table2.json", &reference)
	herds, each := gazelleTable(t, fitTracks(t, "gazelle.csv"))
	best := each["OUF_aniso"].AIC
	for name, fit := range herds {
		want := reference.Measured.Herds[name]
		expect.Near(t, name+" log-likelihood", fit.LogLik, want.LogLik, 1e-5)
		expect.Near(t, name+" ΔAIC", fit.AIC-best, want.DAIC, 1e-3)
		fitRelative(t, name+" area", fit.Area(0.95).Value, want.Range*1e6, 1e-4)
		fitRelative(t, name+" tauH", fit.Param("tauH").Value, want.Tau[0], 1e-4)
		fitRelative(t, name+" tauH, high", fit.Param("tauH").High, want.Days[1]*table.Day, 3e-3) // ours is Student's
		if len(want.Tau) == 2 {
			fitRelative(t, name+" tauF", fit.Param("tauF").Value, want.Tau[1], 1e-4)
			fitRelative(t, name+" foraging area", fit.ForagingArea(0.95).Value, want.Foraging*1e6, 1e-4)
		}
	}
	for name, all := range each {
		want := reference.Measured.Individual[name]
		expect.Near(t, name+" ΔAIC", all.AIC-best, want.DAIC, 1e-3)
		for _, animal := range want.Animals {
			fit, err := all.Get(animal.ID)
			if err != nil {
				t.Fatal(err)
			}
			expect.Near(t, animal.ID+" "+name, fit.LogLik, animal.LogLik, 1e-5)
		}
	}
}

func TestEveryAnimalFitsEveryModelAndNoChildBeatsItsParent(t *testing.T) {
	animals := slices.Concat(fitTracks(t, "gazelle.csv"), fitTracks(t, "buffalo.csv.gz"))
	if len(animals) != 42 {
		t.Fatalf("there are %d animals", len(animals))
	}
	nested := func(id string, maxima map[string]float64, pairs ...[2]string) {
		for _, pair := range pairs {
			for _, shapes := range [][2]string{{" isotropic", " isotropic"}, {" anisotropic", " anisotropic"}, {" isotropic", " anisotropic"}} {
				// A range at the limit of its search falls a hair short of none at all.
				if child, parent := pair[0]+shapes[0], pair[1]+shapes[1]; !(maxima[child] <= maxima[parent]+1e-4) {
					t.Errorf("%s: %s has %v, and %s only %v", id, child, maxima[child], parent, maxima[parent])
				}
			}
		}
	}
	always := [][2]string{{"IID", "OU"}, {"OU", "OUF"}, {"BM", "IOU"}, {"OUF", "OUF"}, {"IOU", "IOU"}}
	for k, track := range animals {
		if k%fitReplicates(2, 1) > 0 {
			continue
		}
		methods := []FitMethod{PHREML, ML, REML}
		for _, method := range append(methods[k%3:], methods...)[:fitReplicates(1, 3)] {
			ranking, err := Select(t.Context(), track, nil, FitOptions{Method: method})
			if err != nil || len(ranking) != 10 {
				t.Fatalf("%s by %s: %d fits, %v", track.ID, method, len(ranking), err)
			}
			own, conditional := map[string]float64{}, map[string]float64{}
			for _, fit := range ranking {
				own[fit.Name()], conditional[fit.Name()] = fit.estimate.MaxLogLik, fit.LogLik
				if text := fit.String() + ranking.String(); strings.Contains(text, "NaN") || strings.Contains(text, "did not settle") {
					t.Errorf("by %s:\n%s", method, fit)
				}
				for _, p := range fit.Parameters {
					if !p.Estimate.Covers(p.Estimate.Value) {
						t.Errorf("%s, %s by %s: %s is %+v", track.ID, fit.Name(), method, p.Name, p.Estimate)
					}
				}
			}
			nested(track.ID, own, always...)
			nested(track.ID+" given the first fix", conditional, append(always, [2]string{"BM", "OU"}, [2]string{"IOU", "OUF"})...)
		}
	}
}

func TestFitEachSurvivesOneAnimalAndShowsOneBar(t *testing.T) {
	short, _ := track.NewTrack("short", []float64{0, 1}, []float64{0, 1}, []float64{1, 0})
	tracks := track.Tracks{simulatedRanger(t, 1, 30), short, nil, simulatedRanger(t, 2, 30)}
	tracks[3].ID = "second"
	var mu sync.Mutex
	bars := map[string]bool{}
	ctx := work.WithReporter(t.Context(), func(task string, _, _ int64) {
		mu.Lock()
		defer mu.Unlock()
		bars[task] = true
	})
	all, err := FitEach(ctx, tracks, OUF())
	if err != nil {
		t.Fatal(err)
	}
	if len(all.Fits) != 2 || len(all.Failures) != 2 || len(bars) != 1 || !strings.Contains(all.String(), "short has 2 fixes") {
		t.Errorf("bars %v and\n%s", bars, all)
	}
	if _, err := all.Get("short"); err == nil || !strings.Contains(err.Error(), "2 fixes") {
		t.Errorf("the failed animal gives %v", err)
	}
	if fit, err := all.Get("second"); err != nil || fit.LogLik != fitOrFail(t, tracks[3], OUF()).LogLik {
		t.Errorf("the fit among others is not that made alone: %v", err)
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := FitEach(stopped, tracks, OUF()); err == nil {
		t.Error("a stopped context gave no error")
	}
}

func TestMeansOverAnimalsMatchHandCalculation(t *testing.T) {
	template, all := fitOrFail(t, simulatedRanger(t, 1, 10), OU()), &Individuals{}
	for i, value := range []float64{1, 2, 4} {
		fit := *template
		fit.Parameters = []FittedParameter{
			{Name: "tauH", Estimate: table.LogNormalEstimate(value, 0.1*num.Z95, table.Seconds)},
			{Name: "angle", Estimate: table.NormalEstimate([]float64{1.5, -1.5, math.Pi / 2}[i], 0.1, "radians")}}
		all.add(&fit)
	}
	const student = 4.302652729911275 // the 97.5% point with two degrees of freedom
	fitRelative(t, "the mean", all.Mean("tauH").Value, 7.0/3, 1e-12)
	fitRelative(t, "its bound", all.Mean("tauH").High, 7.0/3*math.Exp(student*math.Sqrt(7)/7), 1e-9)
	fitRelative(t, "the typical value", all.Typical("tauH").Value, 2, 1e-12)
	fitRelative(t, "its bound", all.Typical("tauH").High, 2*math.Exp(student*math.Ln2/math.Sqrt(3)), 1e-9)
	fitRelative(t, "the mean axis", math.Abs(all.Mean("angle").Value), math.Pi/2, 1e-12)
	wantUnknownParam(t, all.Mean, "tauH")
	wantUnknownParam(t, all.Typical, "tauH")
}

func TestAPopulationOfShortTracksIsUnbiasedByDefault(t *testing.T) {
	herd := func(seed uint64, options FitOptions) *Fitted {
		var tracks track.Tracks
		for i := range uint64(40) {
			tracks = append(tracks, simulatedRanger(t, 40*seed+i, 2))
		}
		fit, err := FitPopulation(t.Context(), tracks, OUF(), options)
		if err != nil {
			t.Fatal(err)
		}
		return fit
	}
	if fit := herd(0, FitOptions{Method: ML}); !strings.Contains(fit.String(), "lib.REML") {
		t.Errorf("a biased fit does not warn:\n%s", fit)
	}
	replicates, logRatio := fitReplicates(20, 400), 0.0
	fitRecovers(t, rangerParams(), replicates, func(seed uint64) *Fitted {
		fit := herd(seed, FitOptions{})
		logRatio += math.Log(fit.Param("variance").Value/rangerParams()["variance"]) / float64(replicates)
		return fit
	})
	t.Logf("the area is %.3f of the truth", math.Exp(logRatio))
	expect.Near(t, "the logarithm of the area over the truth", logRatio, 0, 0.12)

	var nomads track.Tracks
	for seed := range uint64(3) {
		nomads = append(nomads, movedTrack(simulatedRanger(t, seed, 2), func(t, x, y float64) (_, _, _ float64) { return t, x + t/5, y + t/7 }))
	}
	if fit := expect.Must(FitPopulation(t.Context(), nomads, OU())); fit.Options.Method != PHREML || len(fit.Warnings) == 0 {
		t.Errorf("where REML finds no range:\n%s", fit)
	}
}

func TestSpreadHoldsTheTrueValuesAndNotTheErrors(t *testing.T) {
	template, random := fitOrFail(t, simulatedRanger(t, 1, 10), OU()), work.Rand(1, 0)
	const herds, between = 1000, 0.5
	var held, width float64
	for range herds {
		all := &Individuals{}
		for range 30 {
			fit, sd := *template, 0.1+0.5*random.Float64()
			value := math.Exp(between*random.NormFloat64() + sd*random.NormFloat64())
			fit.Parameters = []FittedParameter{{Name: "tauH", Estimate: table.LogNormalEstimate(value, sd*num.Z95, table.Seconds)}}
			all.add(&fit)
		}
		spread, truth := all.Spread("tauH"), distuv.LogNormal{Sigma: between}
		held, width = held+(truth.CDF(spread.High)-truth.CDF(spread.Low))/herds, width+math.Log(spread.High/spread.Low)/herds
	}
	// The variance among animals is itself estimated, so the interval is known to hold a little under 95%.
	if t.Logf("%.3f of the animals are inside", held); held < 0.93 || held > 0.96 {
		t.Fail()
	}
	fitRelative(t, "the width", width, 2*num.Z95*between, 0.1) // the estimates themselves scatter 24% more
}
