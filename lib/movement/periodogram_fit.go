package movement

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/movement/internal/covariance"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

const (
	citeWhittle  = "Whittle P (1953). Estimation and information in stationary time series. Arkiv för Matematik 2: 423–434."
	citeSykulski = "Sykulski AM, Olhede SC, Guillaumin AP, Lilly JM, Early JJ (2019). The debiased Whittle likelihood. Biometrika 106: 251–266."

	maxWhittleFixes = 1_000_000
)

// PeriodogramFit is a movement model fitted to a periodogram. It has the fields of a [VariogramFit],
// and shows itself as a table.
//
//spoor:result PeriodogramFit 1
type PeriodogramFit VariogramFit

// FitPeriodogram fits an isotropic model to the periodogram of a track's steps, by Whittle's (1953)
// chi-squared regression. Fleming et al. (2014, Table 1) compare their likelihood with this method,
// and it is meant for teaching: [Fit] is more precise, and takes any sampling.
//
// The fixes must be equally spaced, to within 5% of the interval, with none missing. They are taken
// as exact. There may be a million. The last few fixes of a long track may be left out, so that the
// Fourier transform is fast; Methods says how many were used.
func FitPeriodogram(ctx context.Context, animal *track.Track, model Model) (*PeriodogramFit, error) {
	if err := model.check(); err != nil {
		return nil, err
	}
	spec := model.spec
	if spec.Semivariance == nil {
		return nil, fault.Errorf(fault.ErrBadOption, "the model %s changes with the time since the first fix, so it has no spectrum; use lib.Fit", model.Name())
	}
	if err := animal.Require(2*spec.Size() + 8); err != nil {
		return nil, err
	}
	if err := cmp.Or(track.CheckSquarable(animal), checkEvenlySpaced(animal)); err != nil {
		return nil, err
	}
	n := quickLength(animal.Len()-1) + 1
	var found *gauss.VariogramFit
	err := covariance.Checked(ctx, func() (err error) {
		found, err = gauss.RegressPeriodogram(ctx, spec, gauss.Series{T: animal.T[:n], X: animal.X[:n], Y: animal.Y[:n]})
		return err
	})
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("%s, %s: %w", animal.Name(), model.Name(), err))
	}
	fit := &VariogramFit{Model: model, Subject: animal.Name(), probe: gauss.NewProbe(spec, spec.Values(found.X), animal.T[1]-animal.T[0], animal.Duration())}
	fit.Warnings = track.Doubts(track.Tracks{animal}, track.Sensitivity{Area: true, Steps: true, Exact: true, Resident: spec.Stationary})
	fit.report(found, "periodogram", animal.Duration()/fewCrossings)
	fit.Provenance = result.NewMethods(fmt.Sprintf("We fitted an isotropic %s model to the periodogram of the steps between %s of %s, by Whittle's (1953) likelihood "+
		"with the expected periodogram in place of the spectrum (Sykulski et al. 2019).", model.Name(), words.Fixes(n), animal.Name()), citeWhittle, citeSykulski)
	return (*PeriodogramFit)(fit), nil
}

func checkEvenlySpaced(animal *track.Track) error {
	if animal.Len() > maxWhittleFixes {
		return fault.Errorf(fault.ErrTooLarge, "%s has %s, and periodogram regression takes at most %s; use lib.Fit", animal.Name(), words.Fixes(animal.Len()), words.Count(maxWhittleFixes))
	}
	intervals := lagSeries(animal).Intervals()
	usual := num.Median(intervals)
	for i := 1; i < animal.Len(); i++ {
		if interval := animal.T[i] - animal.T[i-1]; math.Abs(interval-usual) > 0.05*usual {
			return fault.Errorf(fault.ErrBadTrack, "fix %d of %s comes %s after the one before, and most come after %s; periodogram regression needs equal intervals, so use lib.Fit",
				i, animal.Name(), table.Seconds.Format(interval), table.Seconds.Format(usual))
		}
	}
	if track.PolylineLength(animal.X, animal.Y) == 0 {
		return fault.Errorf(fault.ErrBadTrack, "%s never moves, so there is no movement to fit", animal.Name())
	}
	return nil
}

// quickLength returns the largest length up to n that has no prime factor above 100. The time of a
// Fourier transform grows with that factor.
func quickLength(n int) int {
	for ; n > 500; n-- {
		rest := n
		for factor := 2; factor <= 100; factor++ {
			for rest%factor == 0 {
				rest /= factor
			}
		}
		if rest == 1 {
			break
		}
	}
	return n
}

// Param returns an estimate by name. Like [Fitted.Param], it panics at a name that the fit lacks.
func (f *PeriodogramFit) Param(name string) table.Estimate { return (*VariogramFit)(f).Param(name) }

// Params returns the estimates, as [Simulate] takes them.
func (f *PeriodogramFit) Params() Params { return (*VariogramFit)(f).Params() }

// Area returns the area of the range, in m², as [VariogramFit.Area] does.
func (f *PeriodogramFit) Area(level float64) table.Estimate { return (*VariogramFit)(f).Area(level) }

// Variogram returns the variogram that the fitted model predicts at some lags.
func (f *PeriodogramFit) Variogram(lags []float64) (*VariogramCurve, error) {
	curve, err := (*VariogramFit)(f).Variogram(lags)
	if err == nil {
		curve.Label = f.Model.Name() + ", periodogram"
	}
	return curve, err
}

// Methods says how the model was fitted.
func (f *PeriodogramFit) Methods() result.Methods { return (*VariogramFit)(f).Methods() }

// Table lays out the estimates.
func (f *PeriodogramFit) Table() *table.Table {
	if f == nil {
		return &table.Table{Title: "Periodogram regression", Warnings: []string{"The fit is nil; get one from lib.FitPeriodogram."}}
	}
	return (*VariogramFit)(f).table("periodogram")
}

// Save writes the fit to a file that [LoadPeriodogramFit] opens.
func (f *PeriodogramFit) Save(path string) error {
	return (*VariogramFit)(f).save(path, result.FormatOf[*PeriodogramFit]())
}

// LoadPeriodogramFit opens a file that [PeriodogramFit.Save] wrote. It takes models as [LoadFit] does.
func LoadPeriodogramFit(path string, models ...Model) (*PeriodogramFit, error) {
	fit, err := loadRegression(path, result.FormatOf[*PeriodogramFit](), models)
	return (*PeriodogramFit)(fit), err
}
