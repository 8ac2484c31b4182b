package movement

import (
	"errors"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/table"
	"spoor/lib/track"
)

// editableModels returns one model of each kind, whose functions read a variable.
func editableModels(stretch *float64) map[string]Model {
	stationary := Stationary("mine", func(lag float64, p []float64) float64 { return math.Exp(-lag * *stretch / p[0]) }, Timescale("tau"))
	return map[string]Model{
		"Stationary": stationary,
		"Sum":        Sum(IID(), stationary),
		"Covariance": Covariance("mine", func(s, t float64, p []float64) float64 { return math.Exp(-math.Abs(t-s) * *stretch / p[0]) }, Timescale("tau")),
		"StateSpace": StateSpace("mine", func(p []float64) SDE {
			return SDE{Drift: [][]float64{{-*stretch / p[0]}}, Noise: [][]float64{{1}}}
		}, Timescale("tau")),
	}
}

func editableTrack(t *testing.T) *track.Track {
	return simulateOrFail(t, OU(), Params{"tauH": 5 * table.Hour, "variance": 1e6}, burstTimes(60, 1), SimulateOptions{})
}

func TestAFitRefusesAFunctionThatWasEdited(t *testing.T) {
	ctx, track, stretch := t.Context(), editableTrack(t), 1.0
	path, regressionPath := filepath.Join(t.TempDir(), "fit.spoor"), filepath.Join(t.TempDir(), "regression.spoor")
	for name, model := range editableModels(&stretch) {
		fit := fitOrFail(t, track, model, FitOptions{})
		regression := expect.Value(FitVariogram(ctx, expect.Value(Variogram(ctx, track))(t), model))(t)
		if err := errors.Join(fit.Save(path), regression.Save(regressionPath)); err != nil {
			t.Fatal(err)
		}
		loaded := expect.Value(LoadFit(path, model))(t)
		for _, stretch = range []float64{1.001, math.NaN(), 1} {
			var panicked error
			if text := expect.Panic(func() { fit.Semivariance(table.Hour) }); text != "" {
				panicked = errors.New(text)
			}
			for i, err := range []error{
				expect.ErrorOf(Predict(ctx, fit, nil)), expect.ErrorOf(Predict(ctx, loaded, nil)), expect.ErrorOf(SamplePaths(ctx, fit, nil)), expect.ErrorOf(fit.Residuals(ctx)),
				expect.ErrorOf(fit.Variogram([]float64{table.Hour})), expect.ErrorOf(regression.Variogram([]float64{table.Hour})), panicked,
				expect.ErrorOf(LoadFit(path, model)), expect.ErrorOf(LoadVariogramFit(regressionPath, model)),
			} {
				if refused := err != nil && strings.Contains(err.Error(), "not the one that was fitted"); refused != (stretch != 1) || !refused && err != nil {
					t.Errorf("%s, call %d, with a stretch of %v: %v", name, i, stretch, err)
				}
			}
		}
	}
}

// The samples were saved in version 1, which holds no values of the function.
func TestAnOlderFileIsCheckedByItsLikelihood(t *testing.T) {
	stretch := 1.0
	for _, name := range []string{"Stationary", "Covariance", "StateSpace"} {
		model, path := editableModels(&stretch)[name], filepath.Join("testdata", "own-model-v1.spoor")
		stretch = 1.2
		expect.Refusal(LoadFit(path, model))(t, "not the one that was fitted")
		stretch = 1
		loaded := expect.Value(LoadFit(path, model))(t)
		expect.Value(Predict(t.Context(), loaded, nil))(t)
		stretch = 1.001
		expect.Refusal(Predict(t.Context(), loaded, nil))(t, "not the one that was fitted")
	}
}

func TestAFitRefusesARegressorThatWasEdited(t *testing.T) {
	moved := 30 * table.Hour
	mean := Regressor("moved", func(t float64) float64 { return math.Copysign(1, t-moved) })
	fit := fitOrFail(t, editableTrack(t), OU(), FitOptions{Mean: mean})
	expect.Value(Predict(t.Context(), fit, nil))(t)
	moved += table.Hour
	expect.Refusal(Predict(t.Context(), fit, nil))(t, `regressor "moved"`, "fit again")
	_, _, err := fit.MeanAt(0, []float64{0})
	fitRefused(t, err, "fit again")
}
