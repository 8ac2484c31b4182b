package movement

import (
	"math"
	"slices"
	"strings"
	"testing"

	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/table"
)

// exactVariogram is a process's own curve, with the degrees of freedom of 2,000 hourly fixes.
func exactVariogram(t *testing.T, p Process) *EmpiricalVariogram {
	curve, err := p.Variogram(RegularTimes(0, 2000*table.Hour, table.Hour))
	if err != nil {
		t.Fatal(err)
	}
	v := &EmpiricalVariogram{Step: table.Hour, Lag: curve.Lag, Semivariance: curve.Semivariance}
	for k := range v.Lag {
		v.DOF = append(v.DOF, 4000/max(1, float64(k)))
	}
	return v
}

func TestAProcessHasItsClosedFormVariogram(t *testing.T) {
	const tauH, tauF, lag = 5 * table.Day, 2 * table.Hour, 7 * table.Hour
	for _, c := range []struct {
		process Process
		want    float64
	}{
		{OUF().With(Params{"tauH": tauH, "tauF": tauF, "variance": 3}), 3 * (1 - (tauH*math.Exp(-lag/tauH)-tauF*math.Exp(-lag/tauF))/(tauH-tauF))},
		{BM().With(Params{"diffusion": 3, "elongation": 2, "angle": 1}), 3 * lag * (2 + 0.5) / 2},
		{IID().With(Params{"variance": 3}), 3},
	} {
		curve, err := c.process.Variogram([]float64{0, lag})
		if err != nil || worstRatio(curve.Semivariance, []float64{0, c.want}) > 1e-12 {
			t.Errorf("%v gives %v, %v; want %g", c.process, curve, err, c.want)
		}
	}
	if _, err := OU().With(Params{"tauH": table.Day}).Variogram([]float64{1}); err == nil || !strings.Contains(err.Error(), "variance") {
		t.Errorf("a missing parameter gave %v", err)
	}
}

func TestRegressionRecoversAnExactVariogram(t *testing.T) {
	gaussian := Stationary("Gaussian", func(lag float64, p []float64) float64 { return math.Exp(-lag * lag / (p[0] * p[0])) }, Timescale("tau"))
	for _, p := range []Process{
		IID().With(Params{"variance": 4e6}),
		BM().With(Params{"diffusion": 12}),
		OU().With(Params{"tauH": 3 * table.Day, "variance": 4e6}),
		IOU().With(Params{"tauF": 5 * table.Hour, "diffusion": 12}),
		OUF().With(Params{"tauH": 3 * table.Day, "tauF": 2 * table.Hour, "variance": 4e6}),
		gaussian.With(Params{"tau": table.Day, "variance": 4e6}),
	} {
		fit, err := FitVariogram(t.Context(), exactVariogram(t, p), p.Model)
		if err != nil {
			t.Fatal(err)
		}
		for name, want := range p.Params {
			if got := fit.Param(name); math.Abs(got.Value/want-1) > 1e-4 || !got.Covers(want) || len(fit.Warnings) != 1 {
				t.Errorf("%s should be %g in\n%v", name, want, fit)
			}
		}
	}
}

func TestRegressionSaysWhatAVariogramDoesNotDetermine(t *testing.T) {
	v := exactVariogram(t, BM().With(Params{"diffusion": 12}))
	fit, err := FitVariogram(t.Context(), v, OU())
	if err != nil || !strings.Contains(fit.String(), "does not determine tauH") {
		t.Error(fit, err)
	}
	v.Lag, v.Semivariance, v.DOF = v.Lag[:3], v.Semivariance[:3], v.DOF[:3]
	if _, err := FitVariogram(t.Context(), v, OUF()); err == nil || !strings.Contains(err.Error(), "has 2 lags") {
		t.Errorf("two lags gave %v", err)
	}
}

func TestRegressionFindsTheTimescaleButOverstatesItsPrecision(t *testing.T) {
	const replicates = 60
	truth := Params{"tauH": table.Day, "variance": 1e6}
	var covered, squares [2]float64
	for seed := range uint64(replicates) {
		track, err := Simulate(t.Context(), OU(), truth, RegularTimes(0, 30*table.Day, table.Hour), SimulateOptions{Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		regression, err := FitVariogram(t.Context(), mustVariogram(t, VariogramOptions{}, track), OU())
		if err != nil {
			t.Fatal(err)
		}
		likelihood, err := Fit(t.Context(), track, OU(), FitOptions{Isotropic: true})
		if err != nil {
			t.Fatal(err)
		}
		for k, tau := range []table.Estimate{regression.Param("tauH"), likelihood.Param("tauH")} {
			squares[k] += math.Pow(math.Log(tau.Value/table.Day), 2) / replicates
			if tau.Covers(table.Day) {
				covered[k] += 1.0 / replicates
			}
		}
	}
	t.Logf("regression and likelihood cover %.2f, with mean squared log errors %.3f", covered, squares)
	if covered[0] > 0.7 || covered[1] < 0.85 || squares[0] > 0.1 {
		t.Fail()
	}
}

func TestAFitsVariogramHoldsItsErrorAndItsMean(t *testing.T) {
	track, err := Simulate(t.Context(), OU(), Params{"tauH": 3 * table.Hour, "variance": 1e4}, RegularTimes(0, 100*table.Day, table.Hour), SimulateOptions{Seed: 1, Error: 100})
	if err != nil {
		t.Fatal(err)
	}
	for i, now := range track.T {
		track.X[i] += 400 * math.Sin(2*math.Pi*now/table.Day)
		track.Y[i] += 40 * now / table.Day
	}
	fit, err := Fit(t.Context(), track, OU(), FitOptions{Isotropic: true, Mean: Drift().And(Cycle(table.Day, 1)), Error: LocationError{Estimate: true}})
	if err != nil {
		t.Fatal(err)
	}
	lags := []float64{table.Hour, 12 * table.Hour, table.Day, 20 * table.Day}
	curve, err := fit.Variogram(lags)
	if err != nil {
		t.Fatal(err)
	}
	v := mustVariogram(t, VariogramOptions{}, track)
	for k, lag := range lags {
		if got, want := curve.Semivariance[k], v.At(lag).Value; math.Abs(got/want-1) > 0.05 || !(curve.Low[k] < got && got < curve.High[k]) {
			t.Errorf("at %s the fit expects %g, and the data have %g", table.Seconds.Format(lag), got, want)
		}
	}
	if _, err := fit.Variogram(slices.Repeat([]float64{math.NaN()}, 2)); err == nil {
		t.Error("a lag of NaN was accepted")
	}
}

func TestARegressionLoadsBackEqual(t *testing.T) {
	fit, err := FitVariogram(t.Context(), exactVariogram(t, OU().With(Params{"tauH": table.Day, "variance": 4e6})), OU())
	if err != nil {
		t.Fatal(err)
	}
	sample := savedtest.RoundTrip(t, "variogram-fit", fit, func(path string) (*VariogramFit, error) { return LoadVariogramFit(path) })
	if curve, err := sample.Variogram([]float64{table.Day}); err != nil || math.Abs(curve.Semivariance[0]/(4e6*(1-1/math.E))-1) > 1e-4 {
		t.Error(curve, err)
	}
}
