package movement

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/num"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/table"
	"spoor/lib/track"
)

// The steps of Brownian motion are white, so the estimate is their variance, less what the two
// frequencies that are left out hold (Parseval). With an odd number of steps that is only their mean.
func TestWhittleGivesBrownianMotionTheVarianceOfItsSteps(t *testing.T) {
	animal := simulateOrFail(t, BM(), Params{"diffusion": 3}, hourlyTimes(102))
	var variance float64
	for _, axis := range [][]float64{animal.X, animal.Y} {
		variance += stat.Variance(floats.SubTo(make([]float64, 101), axis[1:], axis[:101]), nil) / 2
	}
	got := expect.Must(FitPeriodogram(t.Context(), animal, BM())).Param("diffusion")
	fitRelative(t, "the diffusion", got.Value, variance/2/table.Hour, 1e-9)
	fitRelative(t, "its standard error", math.Log(got.High/got.Value)/num.Z95, 0.1, 1e-3)
}

func TestWhittleAgreesWithTheLikelihoodAndCoversTheTruth(t *testing.T) {
	replicates, covered, apart := float64(fitReplicates(40, 1000)), map[string]float64{}, map[string]float64{}
	for seed := range uint64(replicates) {
		animal := simulatedRanger(t, seed, 50)
		fit, exact := expect.Must(FitPeriodogram(t.Context(), animal, OUF())), expect.Must(FitOptions{Isotropic: true}.fit(t.Context(), track.Tracks{animal}, OUF()))
		for name, truth := range rangerParams() {
			if apart[name] += math.Log(fit.Param(name).Value/exact.Param(name).Value) / replicates; fit.Param(name).Covers(truth) {
				covered[name] += 1 / replicates
			}
		}
	}
	t.Logf("coverage %v; mean log ratio to pHREML %v", covered, apart)
	for name := range rangerParams() {
		expect.Near(t, "the coverage of "+name, covered[name], 0.95, 3*math.Sqrt(0.05*0.95/replicates))
		expect.Near(t, "the distance from the likelihood's "+name, apart[name], 0, 0.03)
	}
}

func TestWhittleSavesAndRefusesWhatItCannotFit(t *testing.T) {
	ctx, animal := t.Context(), simulatedRanger(t, 1, 21) // 504 steps
	fit := expect.Must(FitPeriodogram(ctx, animal, OUF()))
	savedtest.RoundTrip(t, "periodogram-fit", fit, func(path string) (*PeriodogramFit, error) { return LoadPeriodogramFit(path) })
	fitRelative(t, "a typed model's tauF", expect.Must(FitPeriodogram(ctx, animal, typedOUF())).Param("tauF").Value, fit.Param("tauF").Value, 1e-3)
	if text := expect.Must(FitPeriodogram(ctx, track.TakeRange(animal, 0, 504), OU())).Methods().String(); !strings.Contains(text, "501 fixes") {
		t.Errorf("503 is a prime, so 500 steps are used: %s", text)
	}
	expect.Refusal(FitPeriodogram(ctx, track.Where(animal, func(i int) bool { return i != 7 }), OUF()))(t, "fix 7", "equal intervals")
	expect.Refusal(FitPeriodogram(ctx, animal, IFOU()))(t, "no spectrum")
	expect.Refusal(FitPeriodogram(ctx, nil, OU()))(t, "nil")
}
