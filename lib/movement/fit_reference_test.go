package movement

import (
	"math"
	"strings"
	"sync"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/track"
)

var fitTrackCache sync.Map

// fitTracks reads a shared file once, on its own x and y.
func fitTracks(tb testing.TB, file string) track.Tracks {
	tb.Helper()
	path := shared.Path(tb, "data/"+file)
	if tracks, ok := fitTrackCache.Load(file); ok {
		return tracks.(track.Tracks)
	}
	tracks, err := track.ReadTracks(path, track.ReadOptions{X: "x", Y: "y"})
	if err != nil {
		tb.Fatal(err)
	}
	fitTrackCache.Store(file, tracks)
	return tracks
}

func fitTrack(tb testing.TB, file, id string) *track.Track {
	tb.Helper()
	track, err := fitTracks(tb, file).Get(id)
	if err != nil {
		tb.Fatal(err)
	}
	return track
}

func fitOrFail(tb testing.TB, track *track.Track, model Model, options ...FitOptions) *Fitted {
	tb.Helper()
	fit, err := Fit(tb.Context(), track, model, options...)
	if err != nil {
		tb.Fatal(err)
	}
	return fit
}

func fitRelative(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	expect.Near(tb, what, got, want, tolerance*math.Abs(want))
}

type ctmmInterval struct{ Low, Est, High float64 }

type ctmmFit struct {
	LogLik      float64
	Conditional float64 `json:"loglik_conditional"`
	K           int
	AIC, AICc   float64
	Mean        [2]float64
	Sigma       [2][2]float64
	Tau         []float64
	Area95      ctmmInterval
	DOFArea     float64      `json:"dof_area"`
	Position    ctmmInterval `json:"tau_position_ci"`
	Velocity    ctmmInterval `json:"tau_velocity_ci"`
}

func forCtmmAnimals(t *testing.T, test func(t *testing.T, track *track.Track, ml, fixed map[string]ctmmFit, phreml ctmmFit)) {
	var reference struct {
		Animals map[string]struct {
			File      string
			ML, Fixed map[string]ctmmFit
			PHREML    ctmmFit
		}
	}
	shared.JSON(t, "reference/ctmm.json", &reference)
	if len(reference.Animals) != 5 {
		t.Fatalf("the reference has %d animals", len(reference.Animals))
	}
	for id, animal := range reference.Animals {
		t.Run(id, func(t *testing.T) { test(t, fitTrack(t, animal.File, id), animal.ML, animal.Fixed, animal.PHREML) })
	}
}

// ctmmModel reads a name such as "OUF_iso".
func ctmmModel(name string) (model Model, isotropic bool) {
	kind, shape, _ := strings.Cut(name, "_")
	return map[string]Model{"IID": IID(), "OU": OU(), "OUF": OUF(), "BM": BM(), "IOU": IOU()}[kind], shape == "iso"
}

func TestLikelihoodAtFixedParametersMatchesCtmm(t *testing.T) {
	forCtmmAnimals(t, func(t *testing.T, track *track.Track, _, fixed map[string]ctmmFit, _ ctmmFit) {
		for name, want := range fixed {
			model, _ := ctmmModel(name)
			major, minor, angle := gauss.Symmetric{XX: want.Sigma[0][0], XY: want.Sigma[0][1], YY: want.Sigma[1][1]}.Axes()
			params := Params{"elongation": math.Sqrt(max(major/minor, 1)), "angle": angle}
			for i, value := range append(want.Tau, math.Sqrt(major*minor)) {
				params[model.Parameters()[i]] = value
			}
			got, err := LogLikelihood(t.Context(), track, model, params)
			if err != nil {
				t.Fatal(err)
			}
			fitRelative(t, name, got, want.LogLik, 1e-11)
			if fit := fitOrFail(t, track, model, FitOptions{Fixed: params}); fit.Stationary() {
				expect.Near(t, name+" mean x", fit.Mean[0][0], want.Mean[0], 1e-4)
				expect.Near(t, name+" mean y", fit.Mean[0][1], want.Mean[1], 1e-4)
				fitRelative(t, name+" with all held", fit.LogLik, want.LogLik, 1e-11)
			}
		}
	})
}

func TestMaximumLikelihoodMatchesCtmm(t *testing.T) {
	forCtmmAnimals(t, func(t *testing.T, track *track.Track, ml, _ map[string]ctmmFit, _ ctmmFit) {
		for name, want := range ml {
			model, isotropic := ctmmModel(name)
			fit := fitOrFail(t, track, model, FitOptions{Method: ML, Isotropic: isotropic})
			offset := 0.0
			if fit.Conditional {
				offset = want.Conditional - want.LogLik
			}
			expect.Near(t, name+" log-likelihood", fit.LogLik, want.LogLik+offset, 1e-5)
			expect.Near(t, name+" AIC", fit.AIC, want.AIC-2*offset, 1e-4)
			expect.Near(t, name+" AICc", fit.AICc, want.AICc-2*offset, 1e-4)
			fitRelative(t, name+" sigma", fit.Sigma[0][0], want.Sigma[0][0], 1e-3)
			for i, tau := range want.Tau {
				fitRelative(t, name+" timescale", fit.Param(model.Parameters()[i]).Value, tau, 1e-3)
			}
			if fit.Stationary() {
				fitRelative(t, name+" degrees of freedom", fit.DOFArea, want.DOFArea, 0.01)
			}
		}
	})
}

func TestPHREMLMatchesCtmm(t *testing.T) {
	forCtmmAnimals(t, func(t *testing.T, track *track.Track, _, _ map[string]ctmmFit, want ctmmFit) {
		fit := fitOrFail(t, track, OUF())
		for name, interval := range map[string]ctmmInterval{"area": want.Area95, "tauH": want.Position, "tauF": want.Velocity} {
			fitRelative(t, name, fit.Param(name).Value, interval.Est, 0.01)
		}
		fitRelative(t, "degrees of freedom", fit.DOFArea, want.DOFArea, 0.02)
		expect.Near(t, "log-likelihood", fit.LogLik, want.LogLik, 0.01)
		expect.Near(t, "AICc", fit.AICc, want.AICc, 0.02)
	})
}
