package tag

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

// KnotMetric measures a [CHBB] against a plain Brownian bridge (Liu 2017, section 5.2.1).
type KnotMetric int

// The metrics. Larger is better for each, and the Bayes factors are given as logarithms.
const (
	KnotLikelihoodRatio  KnotMetric = iota // twice the gain in log-likelihood
	KnotDivergence                         // Kullback–Leibler (eq. 5.7); half of the value of eq. B.2, with the same best knots
	KnotBayesFactor                        // with an inverse gamma prior on each variance
	KnotIntrinsicFactor                    // with the knots' posterior as the pieces' prior
	KnotFractionalFactor                   // with a fraction of the likelihood as the prior
)

// String names the metric.
func (m KnotMetric) String() string {
	if m < KnotLikelihoodRatio || m > KnotFractionalFactor {
		return fmt.Sprintf("KnotMetric(%d)", int(m))
	}
	return [...]string{"likelihood ratio statistic", "Kullback–Leibler divergence", "log Bayes factor", "log intrinsic Bayes factor", "log fractional Bayes factor"}[m]
}

// KnotOptions says how to choose knots.
type KnotOptions struct {
	Count       int        // the number of inner knots: 4 by default, and at most 100
	Metric      KnotMetric // the likelihood ratio by default
	LeastInside int        // the least number of fixes inside a piece: 1 by default
	// PriorFixes is how many fixes the prior is worth: 2 by default. For KnotBayesFactor it is
	// centred on the variance of the whole trip; for KnotFractionalFactor the fraction is this
	// number over that of the fixes.
	PriorFixes float64
	// Backward begins with a knot at every fix, and deletes one at a time until Count are left. Two
	// neighbouring fixes may then both be knots, so LeastInside cannot be given.
	Backward bool
}

// KnotChoice is one step of [ChooseKnots].
type KnotChoice struct {
	Time  float64 // of the knot that was added or deleted
	Score float64 // the metric after this step, summed over both axes
}

// shortPiecesWarning is the finding of section 5.2.2 of Liu (2017).
const shortPiecesWarning = "Every metric for choosing knots favours short, quiet pieces, even where the variance never changes (Liu 2017, section 5.2). " +
	"Do not read these knots as changes of behaviour, and do not trust the intervals. Give lib.FitCHBB knots that you know in another way."

// ChooseKnots fits a [CHBB] whose knots it adds one at a time, each at the fix where the metric is
// best. With [KnotOptions.Backward] it deletes them one at a time instead. The thesis that proposed this found that it does not work, and the result says so: a few
// fixes that happen to lie near a straight line score better than a real change of behaviour.
// It takes at most 100,000 fixes; backwards, 5,000, or 1,000 with [KnotIntrinsicFactor].
func ChooseKnots(ctx context.Context, track *track.Track, options ...KnotOptions) (*CHBBFit, error) {
	const mostKnots = 100
	o, err := call.Options(options)
	if err = cmp.Or(err, checkOptionSize("PriorFixes", o.PriorFixes, "fixes")); err != nil {
		return nil, err
	}
	if o.Backward && o.LeastInside != 0 {
		return nil, badOption("LeastInside cannot be used with Backward, which begins with no fixes inside the pieces; leave one of them out")
	}
	o.Count, o.LeastInside, o.PriorFixes = cmp.Or(o.Count, 4), cmp.Or(o.LeastInside, 1), cmp.Or(o.PriorFixes, 2)
	if o.Count < 1 || o.Count > mostKnots || o.LeastInside < 1 || o.LeastInside > mostMeldFixes {
		return nil, badOption("Count is %d and LeastInside is %d; give a Count from 1 to %d, and a LeastInside from 1 to half of the fixes", o.Count, o.LeastInside, mostKnots)
	}
	if err := checkMeldFixes(track, 3+2*o.LeastInside); err != nil {
		return nil, err
	}
	metric, err := o.metric(track.Len())
	if err != nil {
		return nil, err
	}
	axes, err := bridgeAxes(track)
	if err != nil {
		return nil, err
	}
	choices, knots, err := o.search(ctx, track, axes, metric)
	if err != nil {
		return nil, err
	}
	fit := newCHBBFit(track, axes, knots)
	fit.Metric, fit.Backward, fit.Warnings = o.Metric, o.Backward, append(fit.Warnings, shortPiecesWarning)
	for _, choice := range choices {
		fit.Choices = append(fit.Choices, KnotChoice{track.T[choice.Knot], choice.Score})
	}
	if found := len(knots) - 2; found < o.Count {
		fit.Warnings = append(fit.Warnings, fmt.Sprintf("There was room for only %d of the %d knots.", found, o.Count))
	}
	return fit, nil
}

// search returns its steps, and the knots that it ends with.
func (o KnotOptions) search(ctx context.Context, animal *track.Track, axes []*meld.Bridges, metric meld.Metric) ([]meld.Choice, []int, error) {
	if !o.Backward {
		choices, err := meld.ChooseKnots(ctx, axes, metric, o.Count, o.LeastInside)
		knots := []int{0, animal.Len() - 1}
		for _, choice := range choices {
			knots = append(knots, choice.Knot)
		}
		slices.Sort(knots)
		return choices, knots, err
	}
	isSum, most := o.Metric != KnotIntrinsicFactor, 1000
	if isSum {
		most = 5000
	}
	if animal.Len() > most {
		return nil, nil, fault.Errorf(fault.ErrTooLarge, "%s has %s, and the limit for deleting knots by the %v is %s; leave out Backward, or thin the track",
			animal.Name(), words.Fixes(animal.Len()), o.Metric, words.Count(most))
	}
	if err := animal.Require(o.Count + 3); err != nil {
		return nil, nil, err
	}
	return meld.DeleteKnots(ctx, axes, metric, isSum, o.Count)
}

func (o KnotOptions) metric(fixes int) (meld.Metric, error) {
	switch o.Metric {
	case KnotLikelihoodRatio:
		return meld.LikelihoodRatio, nil
	case KnotDivergence:
		return meld.Divergence, nil
	case KnotBayesFactor:
		return meld.BayesFactor(o.PriorFixes), nil
	case KnotIntrinsicFactor:
		return meld.IntrinsicFactor, nil
	case KnotFractionalFactor:
		if o.PriorFixes >= float64(fixes) {
			return nil, badOption("PriorFixes is %v; for a fractional Bayes factor it must be below the number of fixes, %d", o.PriorFixes, fixes)
		}
		return meld.FractionalFactor(o.PriorFixes / float64(fixes)), nil
	}
	return nil, badOption("Metric is %v; give lib.KnotLikelihoodRatio, KnotDivergence, KnotBayesFactor, KnotIntrinsicFactor or KnotFractionalFactor", o.Metric)
}
