package selection

import (
	"math"
	"slices"
	"strings"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
	"spoor/lib/raster"
	"spoor/lib/table"
	"spoor/lib/track"
)

type amtModel struct {
	Coef, SE    map[string]float64
	LogLik, AIC float64
	Updated     map[string]any
}

type amtAnswers struct {
	Tentative struct {
		Gamma    struct{ Shape, Scale float64 }
		VonMises struct{ Kappa float64 } `json:"von_mises"`
	}
	Models     map[string]string
	FixedTable amtModels `json:"fixed_table"`
	Limit      amtModels
}

type amtModels struct {
	Main, Interaction amtModel
	End               amtModel `json:"interaction_end"`
}

func (m amtModels) byName() map[string]amtModel {
	return map[string]amtModel{"main": m.Main, "interaction": m.Interaction, "interaction_end": m.End}
}

func readAmt(tb testing.TB) (a amtAnswers) {
	shared.JSON(tb, "reference/selection.json", &a)
	return a
}

var sixHours = SSFOptions{Interval: 6 * table.Hour, Tolerance: 15 * table.Minute}

func deerAndForest(tb testing.TB) (track.Tracks, []raster.Covariate) {
	deer := expect.Value(track.ReadTracks(shared.Path(tb, "data/deer.csv"), track.ReadOptions{CRS: "EPSG:3035"}))(tb)
	forest := expect.Value(raster.ReadRaster(shared.Path(tb, "data/sh_forest.tif")))(tb)
	return deer, []raster.Covariate{forest.WithName("forest")}
}

// termIndex finds a term, whatever the order of its parts.
func termIndex(terms []string, name string) int {
	return slices.IndexFunc(terms, func(term string) bool {
		return slices.Equal(slices.Sorted(strings.SplitSeq(term, ":")), slices.Sorted(strings.SplitSeq(name, ":")))
	})
}

func TestSSFReachesTheLimitOfManyRandomSteps(t *testing.T) {
	deer, forest := deerAndForest(t)
	amt := readAmt(t)
	guess := map[string]float64{"log_sl": amt.Tentative.Gamma.Shape, "sl": -1 / amt.Tentative.Gamma.Scale, "cos_ta": amt.Tentative.VonMises.Kappa}
	for name, want := range amt.Limit.byName() {
		s := expect.Value(FitSSF(t.Context(), deer, forest, amt.Models[name], sixHours))(t)
		if s.Counts != (StepCounts{Fixes: 826, Bursts: 35, Short: s.Counts.Short, NoTurn: 35 - s.Counts.Short, Used: 756}) || s.Warnings != nil || s.IntegrationError >= 0.02 {
			t.Errorf("%s: %+v, %v, an error of %v", name, s.Counts, s.Warnings, s.IntegrationError)
		}
		worst := 0.0
		for term, coefficient := range want.Coef {
			j := termIndex(s.Terms, term)
			miss := (s.Coefficients[j] - guess[term] - coefficient) / want.SE[term]
			worst = max(worst, math.Abs(miss))
			expect.Near(t, name+" "+term, miss, 0, 0.05)
			expect.Near(t, name+" error of "+term, math.Sqrt(s.Covariance[j][j])/want.SE[term], 1, 0.005)
		}
		expect.Near(t, name+" log-likelihood", s.LogLik-want.LogLik, 0, 0.3)
		t.Logf("%s: %d points, estimated error %.4f, largest miss %.4f, log-likelihood off by %.3f", name, s.Points, s.IntegrationError, worst, s.LogLik-want.LogLik)
	}
}

func BenchmarkSSFOfTheDeerFromFiles(b *testing.B) {
	for b.Loop() {
		deer, forest := deerAndForest(b)
		expect.Value(FitSSF(b.Context(), deer, forest, "forest", sixHours))(b)
	}
}
