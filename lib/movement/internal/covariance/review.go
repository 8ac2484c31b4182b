package covariance

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/movement/internal/gauss"
)

const (
	reviewedPairs  = 1500 // of a user's function, compared with its table
	reviewedFixes  = 480  // factorised without their noise, which can hide an impossible covariance
	tableTolerance = 1e-9
	// These errors in the log-likelihood get a warning. Rounding is jagged, so it upsets the search
	// and the Hessian sooner than an approximation does.
	vecchiaTolerance  = 1.0
	roundingTolerance = 0.1
)

// Review says how far the solver can be trusted at the estimates. Without residuals it speaks of
// the latest Draw.
func (s *Solver) Review(ctx context.Context, p []float64, noise gauss.Noise, residuals [][]float64) (notes, warnings []string, err error) {
	defer catch(ctx, &err)
	switch {
	case residuals == nil && s.method == vecchia:
		warnings = append(warnings, fmt.Sprintf("The path is approximate: past %d uneven times, each is drawn given the %d before it and %d earlier ones. "+
			"For an exact path use fewer times, or equal steps.", s.drawLimit, 2*s.neighbours, s.neighbours))
	case residuals != nil:
		if notes, warnings, err = s.reviewLikelihood(ctx, p, noise, residuals); err != nil {
			return nil, nil, err
		}
		if s.jitter == 0 && s.rounding > roundingTolerance {
			warnings = append(warnings, fmt.Sprintf("Under %s each fix is so nearly fixed by the earlier ones that rounding may move the log-likelihood by about %.1g, "+
				"and the estimates with it. Thin or split the track, or give the fixes their real error.", s.model.Name, s.rounding))
		}
	}
	warnings = append(warnings, jitterWarnings(s.model, s.jitter)...)
	if s.model.Serial {
		mismatches, err := s.reviewFunction(ctx, p, noise)
		return notes, append(warnings, mismatches...), err
	}
	return notes, warnings, nil
}

// reviewLikelihood estimates the error of Vecchia's approximation from one that is three times wider.
func (s *Solver) reviewLikelihood(ctx context.Context, p []float64, noise gauss.Noise, residuals [][]float64) (notes, warnings []string, err error) {
	logLik := func(solver *Solver) (float64, error) {
		columns := make([][]float64, len(residuals))
		for c := range columns {
			columns[c] = slices.Clone(residuals[c])
		}
		determinant, err := solver.Whiten(ctx, p, noise, columns)
		sum := 0.0
		for _, column := range columns {
			sum -= (determinant.Log + floats.Dot(column, column)) / 2
		}
		return sum, err
	}
	if s.method != vecchia && s.latest != nil && slices.Equal(p, s.latest) && noise.XX == nil { // the jitter and the rounding are known
		return nil, nil, nil
	}
	used, err := logLik(s)
	if err != nil || s.method != vecchia {
		return nil, nil, err
	}
	wider := *s
	wider.neighbours, wider.shortcut = 3*s.neighbours, 0
	better, err := logLik(&wider)
	if err != nil {
		return nil, nil, err
	}
	l := s.layoutFor(noise)
	text := fmt.Sprintf("Vecchia's approximation takes each fix given at least the %d before it and %d earlier ones. "+
		"Its error in the log-likelihood is about %.2g, the change with three times as many.", l.near, l.far, math.Abs(better-used))
	if math.Abs(better-used) > vecchiaTolerance {
		return nil, []string{text + fmt.Sprintf(" Do not rely on smaller differences between models. Up to %d fixes are solved exactly.", s.denseLimit/noise.Axes())}, nil
	}
	return []string{text}, nil, nil
}

// reviewFunction checks a user's function more thoroughly than each evaluation can afford to.
func (s *Solver) reviewFunction(ctx context.Context, p []float64, noise gauss.Noise) (warnings []string, err error) {
	n := len(s.times)
	rows, err := s.among(ctx, p, nil, nil, s.whitening(noise).pairs())
	if err != nil {
		return nil, err
	}
	if noise.XX != nil {
		w := borrowWindow()
		defer w.release()
		w.points = appendSequence(w.points[:0], 0, min(n, reviewedFixes))
		if err := s.factor(ctx, w, p, rows, gauss.Noise{}); err != nil {
			return nil, err
		}
	}
	if s.model.Semivariance == nil {
		return nil, nil
	}
	gamma := s.model.Semivariance(p)
	for k := range min(reviewedPairs, n*n) {
		i, j := spreadPair(k, n)
		var covariances [2]float64
		rows(i, []int{j, i}, covariances[:])
		tabulated, lag := (covariances[1]+varianceOf(rows, j))/2-covariances[0], s.times[i]-s.times[j]
		if off := math.Abs(tabulated-gamma(lag)) / covariances[1]; off > tableTolerance {
			return []string{fmt.Sprintf("The function of %s differs by %.2g from the table of its values that the fit used, at a lag of %.6g s, so the result is not exact. "+
				"It has a very narrow feature there, or does not always return the same value.", s.model.Name, off, lag)}, nil
		}
	}
	return nil, nil
}

func jitterWarnings(model *gauss.Model, jitter float64) []string {
	if jitter == 0 {
		return nil
	}
	return []string{fmt.Sprintf("The covariance of %s is singular to working precision at these times, so a jitter of %g of the variance was added to each fix. "+
		"It acts as a small location error, and the result depends on it. Give the fixes their real error, or use a rougher model.", model.Name, jitter)}
}
