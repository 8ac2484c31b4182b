package habitat

import (
	"context"

	"spoor/lib/raster"
	"spoor/lib/track"
)

// FitLangevinFormula is [FitLangevin] for a formula over the covariates, written as for lib.FitRSF and lib.FitSSF:
//
//	fit, err := lib.FitLangevinFormula(ctx, tracks, covariates, "cover + depth + I(depth^2)")
//
// Each column of the formula becomes one of the fit's Covariates. The model has one landscape for all
// times, so the formula cannot use a column of the tracks or a stack of rasters.
func FitLangevinFormula(ctx context.Context, tracks track.Tracks, covariates []raster.Covariate, formula string, options ...LangevinOptions) (*LangevinFit, error) {
	terms, warnings, err := raster.TermsOf(ctx, tracks, covariates, formula)
	if err != nil {
		return nil, err
	}
	fit, err := FitLangevin(ctx, tracks, terms, options...)
	if err != nil {
		return nil, err
	}
	fit.Warnings = append(fit.Warnings, warnings...)
	return fit, nil
}
