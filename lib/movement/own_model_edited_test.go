package lib

import (
	"errors"
	"math"
	"path/filepath"
	"strings"
	"testing"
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

func editableTrack(t *testing.T) *Track {
	return simulateOrFail(t, OU(), Params{"tauH": 5 * Hour, "variance": 1e6}, burstTimes(60, 1), SimulateOptions{})
}

func TestAFitRefusesAFunctionThatWasEdited(t *testing.T) {
	ctx, track, stretch := t.Context(), editableTrack(t), 1.0
	path, regressionPath := filepath.Join(t.TempDir(), "fit.spoor"), filepath.Join(t.TempDir(), "regression.spoor")
	for name, model := range editableModels(&stretch) {
		fit := fitOrFail(t, track, model, FitOptions{})
		regression := habitatValue(FitVariogram(ctx, habitatValue(Variogram(ctx, track))(t), model))(t)
		if err := errors.Join(fit.Save(path), regression.Save(regressionPath)); err != nil {
			t.Fatal(err)
		}
		loaded := habitatValue(LoadFit(path, model))(t)
		for _, stretch = range []float64{1.001, math.NaN(), 1} {
			var panicked error
			if text := panicText(func() { fit.Semivariance(Hour) }); text != "" {
				panicked = errors.New(text)
			}
			for i, err := range []error{
				errorOf(Predict(ctx, fit, nil)), errorOf(Predict(ctx, loaded, nil)), errorOf(SamplePaths(ctx, fit, nil)), errorOf(fit.Residuals(ctx)),
				errorOf(fit.Variogram([]float64{Hour})), errorOf(regression.Variogram([]float64{Hour})), panicked,
				errorOf(LoadFit(path, model)), errorOf(LoadVariogramFit(regressionPath, model)),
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
		habitatRefusal(LoadFit(path, model))(t, "not the one that was fitted")
		stretch = 1
		loaded := habitatValue(LoadFit(path, model))(t)
		habitatValue(Predict(t.Context(), loaded, nil))(t)
		stretch = 1.001
		habitatRefusal(Predict(t.Context(), loaded, nil))(t, "not the one that was fitted")
	}
}

func TestAFitRefusesARegressorThatWasEdited(t *testing.T) {
	moved := 30 * Hour
	mean := Regressor("moved", func(t float64) float64 { return math.Copysign(1, t-moved) })
	fit := fitOrFail(t, editableTrack(t), OU(), FitOptions{Mean: mean})
	habitatValue(Predict(t.Context(), fit, nil))(t)
	moved += Hour
	habitatRefusal(Predict(t.Context(), fit, nil))(t, `regressor "moved"`, "fit again")
	_, _, err := fit.MeanAt(0, []float64{0})
	fitRefused(t, err, "fit again")
}

func TestALangevinFitNoticesAnEditedCovariate(t *testing.T) {
	ctx, centre, path := t.Context(), 0.0, filepath.Join(t.TempDir(), "fit.spoor")
	bowl := []Covariate{NewCovariate("bowl", func(x, y float64) float64 { return (x-centre)*(x-centre) + y*y })}
	fit := habitatValue(FitLangevin(ctx, Tracks{editableTrack(t)}, bowl, LangevinOptions{Method: Euler}))(t)
	if err := fit.Save(path); err != nil {
		t.Fatal(err)
	}
	loaded := habitatValue(LoadLangevinFit(path))(t)
	loaded.Covariates = bowl
	for _, centre = range []float64{0, 100} {
		for _, f := range []*LangevinFit{fit, loaded} {
			mapped := warnsOf(habitatValue(f.UD(ctx, GridOptions{Cell: 200}))(t).Warnings, "bowl is not the one")
			simulated := warnsOf(habitatValue(f.Simulate(ctx, []float64{0, 1}))(t)[0].Warnings, "bowl is not the one")
			if refused := errorOf(f.LogLikAt(ctx, []float64{0}, 1)) != nil; mapped != (centre != 0) || simulated != mapped || refused != mapped {
				t.Errorf("with the centre at %v: %v, %v and %v", centre, mapped, simulated, refused)
			}
		}
	}
}
