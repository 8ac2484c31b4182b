package movement

import (
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/result"
	"spoor/lib/track"
)

func TestErrorsCarryTheirCause(t *testing.T) {
	ctx, animal := t.Context(), simulatedRanger(t, 1, 3)
	still := expect.Must(track.NewTrack("still", animal.T, make([]float64, animal.Len()), make([]float64, animal.Len())))
	for cause, err := range map[error]error{
		fault.ErrBadOption:   expect.ErrorOf(Fit(ctx, animal, OU(), FitOptions{Method: 9})),
		fault.ErrUnknownName: expect.ErrorOf(Fit(ctx, animal, OU(), FitOptions{Fixed: Params{"tau": 1}})),
		fault.ErrTooFewFixes: expect.ErrorOf(Fit(ctx, track.TakeRange(animal, 0, 3), OUF())),
		fault.ErrBadTrack:    expect.ErrorOf(Fit(ctx, still, OU())),
		fault.ErrNoRange:     expect.ErrorOf(AKDE(ctx, fitOrFail(t, animal, BM()))),
		fault.ErrTooLarge:    expect.ErrorOf(FitIFOU(ctx, make([]float64, maxIFOUFixes+1), make([]float64, maxIFOUFixes+1))),
	} {
		if !errors.Is(err, cause) {
			t.Errorf("%v lacks the cause %q", err, cause)
		}
	}
}

func TestBothNamesOfLocationErrorMeanTheSame(t *testing.T) {
	e, times := LocationError{SD: 200}, hourlyTimes(60)
	animal := simulateOrFail(t, OUF(), resident, times, SimulateOptions{Error: e.SD})
	options := FitOptions{LocationError: e}
	want := fitOrFail(t, animal, OU(), FitOptions{Error: e})
	for _, got := range []*Fitted{
		fitOrFail(t, animal, OU(), options),
		expect.Must(Select(t.Context(), animal, []Model{OU()}, options))[0],
		expect.Must(FitEach(t.Context(), track.Tracks{animal}, OU(), options)).Fits[0],
	} {
		if diff := savedtest.Diff(got, want); diff != "" {
			t.Error(diff)
		}
	}
	expect.Near(t, "the likelihood", expect.Must(LogLikelihood(t.Context(), animal, OU(), want.Params(), options)), want.LogLik, 1e-8)
	expect.Refusal(Fit(t.Context(), animal, OU(), FitOptions{Error: e, LocationError: e}))(t, "give only one")
}

func TestSmallResultsSaveAndNameTheirNumbers(t *testing.T) {
	ctx, animal := t.Context(), simulatedRanger(t, 1, 2)
	fit := fitOrFail(t, animal, OUF())
	test := expect.Must(LikelihoodRatio(fitOrFail(t, animal, OU()), fit))
	residuals, travel := expect.Must(fit.Residuals(ctx)), expect.Must(MeanSpeed(ctx, fit))
	preview := expect.Must(Preview(ctx, OUF(), resident, PreviewOptions{Paths: 1}))
	savedtest.RoundTrip(t, "ratio-test", test, LoadRatioTest)
	savedtest.RoundTrip(t, "residuals", residuals, LoadResiduals)
	savedtest.RoundTrip(t, "travel", travel, LoadTravel)
	savedtest.RoundTrip(t, "model-preview", preview, LoadModelPreview)

	each, ranking := expect.Must(FitEach(ctx, track.Tracks{animal}, OUF())), expect.Must(Rank(ctx, fit))
	for name, pair := range map[string][2]float64{
		"p":            {test.Param("p").Value, test.P},
		"kurtosis":     {residuals.Param("kurtosis").Value, residuals.Kurtosis},
		"mean speed":   {travel.Param("mean speed").Value, travel.Speed.Value},
		"typical.tauH": {each.Param("typical.tauH").Value, each.Typical("tauH").Value},
		"tauH":         {ranking.Param("tauH").Value, fit.Param("tauH").Value},
	} {
		expect.Near(t, name, pair[0], pair[1], 0)
	}
	if test.P = 1e-30; test.Param("p").Value != 1e-30 {
		t.Error("a very small p has no name")
	}
}

func TestEmptyResultsDoNotPanic(t *testing.T) {
	type saver interface {
		result.Result
		fmt.Stringer
		HTML() string
		Save(path string) error
	}
	for _, zero := range []saver{&Fitted{}, &Individuals{}, Ranking{}, &RatioTest{}, &Residuals{}, &IFOUFit{}, &IFOUAxes{}, &IFOUPrediction{},
		&ModelPreview{}, &Spectrum{}, &Prediction{}, &Travel{}, &EmpiricalVariogram{}, &VariogramFit{}, &PeriodogramFit{}} {
		for _, r := range []saver{zero, reflect.Zero(reflect.TypeOf(zero)).Interface().(saver)} {
			if text := expect.Panic(func() {
				_, _, _, _ = r.Table(), r.String(), r.HTML(), r.Save(filepath.Join(t.TempDir(), "empty.spoor"))
			}); text != "" {
				t.Errorf("%T: %s", r, text)
			}
		}
	}
}

func TestIFOUPassesOnTheWarningsOfItsTrack(t *testing.T) {
	animal := simulatedRanger(t, 1, 2)
	animal.Warnings = []string{"The clock is wrong."}
	axes := expect.Must(FitIFOUAxes(t.Context(), animal, IFOUOptions{SkipIntervals: true}))
	for _, warnings := range [][]string{axes.Warnings, axes.X.Warnings, axes.Table().Warnings, fitOrFail(t, animal, IFOU()).Warnings,
		expect.Must(axes.Predict(t.Context(), animal.T)).Warnings, expect.Must(axes.Y.Velocity(t.Context(), animal.T)).Warnings} {
		expect.Warned(t, warnings, "The clock is wrong.")
	}
}
