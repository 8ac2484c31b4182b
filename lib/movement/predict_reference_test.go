package movement

import (
	"math"
	"testing"
	"time"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/num"
	"spoor/lib/table"
)

type crawlFit struct {
	Sigma, Beta, LogLik float64
	LnSigma             float64 `json:"ln_sigma"`
	LnBeta              float64 `json:"ln_beta"`
	SELnBeta            float64 `json:"se_ln_beta"`
	Error0              float64 `json:"error_sd_0"`
	ErrorA              float64 `json:"error_sd_A"`
	Smoothed            []struct {
		Timestamp    time.Time
		X, Y, VX, VY float64
		SDX          float64 `json:"sd_x"`
		SDY          float64 `json:"sd_y"`
	}
}

// crawlParams converts from σ in m/√hour and β in 1/hour.
func crawlParams(sigma, beta float64) Params {
	return Params{"diffusion": sigma * sigma / 2 / table.Hour, "tauF": table.Hour / beta}
}

func TestCorrelatedRandomWalkMatchesCrawl(t *testing.T) {
	var reference struct {
		Model struct {
			Errors map[string]float64 `json:"error_sd_m"`
			Prior  struct {
				X, Y float64
				VarX float64 `json:"var_x"`
				VarY float64 `json:"var_y"`
			} `json:"initial_state"`
		}
		Fit, Fixed crawlFit
		Free       crawlFit `json:"fit_free_0_A"`
	}
	shared.JSON(t, "reference/crawl.json", &reference)
	seal := fitTracks(t, "northern_fur_seal_argos.csv")[0]
	options := FitOptions{Method: ML, Isotropic: true, Error: LocationError{Classes: reference.Model.Errors}}

	// crawl puts a wide normal prior on the first position, where ours is flat. The two likelihoods
	// differ by exactly the prior's density, convolved with the smoothed law of that position.
	withPrior := func(fit *Fitted) float64 {
		start, err := Predict(t.Context(), fit, seal.T[:1])
		if err != nil {
			t.Fatal(err)
		}
		density := func(miss, variance float64) float64 { return -(math.Log(2*math.Pi*variance) + miss*miss/variance) / 2 }
		prior := reference.Model.Prior
		return fit.LogLik + density(start.X[0]-prior.X, prior.VarX+start.SDX[0]*start.SDX[0]) +
			density(start.Y[0]-prior.Y, prior.VarY+start.SDY[0]*start.SDY[0])
	}
	compare := func(fit *Fitted, want crawlFit, metres float64) {
		t.Helper()
		fitRelative(t, "log-likelihood", withPrior(fit), want.LogLik, 1e-10)
		for _, at := range want.Smoothed {
			got, err := Predict(t.Context(), fit, []float64{float64(at.Timestamp.Unix())})
			if err != nil {
				t.Fatal(err)
			}
			expect.Near(t, "miss in position", math.Hypot(got.X[0]-at.X, got.Y[0]-at.Y), 0, metres)
			expect.Near(t, "miss in sd", math.Hypot(got.SDX[0]-at.SDX, got.SDY[0]-at.SDY), 0, metres)
			expect.Near(t, "miss in velocity", math.Hypot(got.VX[0]*table.Hour-at.VX, got.VY[0]*table.Hour-at.VY), 0, metres)
		}
	}

	fit := fitOrFail(t, seal, IOU(), options)
	compare(fit, reference.Fit, 0.1)
	for name, want := range crawlParams(reference.Fit.Sigma, reference.Fit.Beta) {
		fitRelative(t, name, fit.Param(name).Value, want, 1e-4)
	}
	fitRelative(t, "standard error", math.Log(fit.Param("tauF").High/fit.Param("tauF").Value)/num.Z95, reference.Fit.SELnBeta, 1e-3)

	held := options
	held.Fixed = crawlParams(reference.Fixed.Sigma, reference.Fixed.Beta)
	compare(fitOrFail(t, seal, IOU(), held), reference.Fixed, 1e-3)

	options.Error = LocationError{Classes: map[string]float64{"3": 250, "2": 500, "1": 1500}, Estimate: true}
	fit = fitOrFail(t, seal, IOU(), options)
	compare(fit, reference.Free, 0)
	want := crawlParams(math.Exp(reference.Free.LnSigma), math.Exp(reference.Free.LnBeta))
	want["error0"], want["errorA"] = reference.Free.Error0, reference.Free.ErrorA
	for name, value := range want {
		fitRelative(t, name, fit.Param(name).Value, value, 1e-4)
	}
}
