package tag

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

// SelectGOUOptions says how to choose a prior for melding. Its zero value follows Liu (2017).
type SelectGOUOptions struct {
	// LocationError, GPSError, PerFix and BiasOrder are as in [MeldOptions].
	LocationError movement.OptionalLocationError
	GPSError      float64
	PerFix        bool
	BiasOrder     int
	// Candidates are the shapes to try, at most 1,000. By default they are the 81 with orders from 2
	// to 4 and sizes from one above the order to 6. The zero shape is the Brownian bridge.
	Candidates []GOUSplines
	Finalists  int // how many of the best on each axis are fitted again by full Bayes: 10 by default
	LeaveOut   int // as in [CrossValidateOptions]
}

// GOUSelection ranks the priors for each axis.
//
//spoor:result GOUSelection 1
type GOUSelection struct {
	ID       string
	Best     MeldOptions // ready for [Meld]
	X, Y     []GOUScore  // the finalists and then the rest, each best first
	LeaveOut int
	Warnings []string
}

// GOUScore is the cross-validation of one prior on one axis.
type GOUScore struct {
	AxisScore
	Splines  GOUSplines
	Finalist bool // whether the score is fully Bayesian, and not empirical
}

// SelectGOU chooses the splines of a generalised Ornstein–Uhlenbeck prior for each axis of a
// melding (Liu 2017, section 6.2.2). It screens the candidates by the cross-validated error of their
// empirical Bayes paths, and ranks the best again by that of their fully Bayesian paths. A candidate
// that the fixes cannot determine is left out, with a warning.
//
// The best model's cross-validation error is too low, because it was chosen for being lowest. If it
// is only a little below that of the Brownian bridge, keep the bridge.
func SelectGOU(ctx context.Context, gps *track.Track, deadReckoned track.Positions, options ...SelectGOUOptions) (*GOUSelection, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	least, err := o.complete()
	if err != nil {
		return nil, err
	}
	folds, err := newMeldFolds(ctx, gps, deadReckoned, false, o.LeaveOut, least)
	if err != nil {
		return nil, err
	}
	ctx, task := work.Start(ctx, "Choosing GOU splines", int64(2*folds.count*(len(o.Candidates)+finalistCost*o.Finalists)))
	defer task.End()
	s := &GOUSelection{ID: gps.ID, LeaveOut: folds.size, Best: o.melding(GOUSplines{}, true)}
	s.Warnings = words.AppendDistinct(folds.whole.warnings, slices.Concat(s.Best.errors().exactDoubts(gps), s.Best.errors().warnings())...)
	for axis, ranking := range []*[]GOUScore{&s.X, &s.Y} {
		screened, err := o.rank(ctx, folds, axis, o.Candidates, false, task)
		if err != nil {
			return nil, err
		}
		var best []GOUSplines
		for _, score := range screened[:min(o.Finalists, len(screened))] {
			best = append(best, score.Splines)
		}
		finalists, err := o.rank(ctx, folds, axis, best, true, task)
		if err != nil {
			return nil, err
		}
		if len(finalists) == 0 {
			return nil, fmt.Errorf("%s, %s: no candidate could be fitted in every fold; try fewer splines, or a smaller LeaveOut", gps.Name(), meldAxisNames[axis])
		}
		*ranking = append(finalists, screened[len(best):]...)
		if lost := len(o.Candidates) - len(*ranking); lost > 0 {
			s.Warnings = append(s.Warnings, fmt.Sprintf("On the %s axis, %d of the %d candidates were left out, because there are too few fixes to estimate their splines.",
				meldAxisNames[axis], lost, len(o.Candidates)))
		}
	}
	s.Best.PriorX, s.Best.PriorY = s.X[0].Splines, s.Y[0].Splines
	return s, nil
}

// finalistCost is about how many empirical fits take as long as one fully Bayesian fit.
const finalistCost = 10

// complete fills in the defaults, and returns the number of fixes that the simplest candidate needs.
func (o *SelectGOUOptions) complete() (leastFixes int, err error) {
	if len(o.Candidates) == 0 {
		o.Candidates = thesisGOUCandidates()
	}
	if len(o.Candidates) > 1000 || o.Finalists < 0 {
		return 0, badOption("there are %d Candidates and %d Finalists; give at most 1,000 Candidates, and 1 or more Finalists", len(o.Candidates), o.Finalists)
	}
	o.Finalists, leastFixes = min(cmp.Or(o.Finalists, 10), len(o.Candidates)), mostMeldFixes
	for i, splines := range o.Candidates {
		if err := cmp.Or(splines.checkUnlessZero(fmt.Sprintf("Candidates[%d]", i)), o.melding(splines, true).check()); err != nil {
			return 0, err
		}
		leastFixes = min(leastFixes, o.melding(splines, true).leastFixes())
	}
	return leastFixes, nil
}

func thesisGOUCandidates() (candidates []GOUSplines) {
	var splines [][2]int
	for order := 2; order <= 4; order++ {
		for size := order + 1; size <= 6; size++ {
			splines = append(splines, [2]int{size, order})
		}
	}
	for _, rate := range splines {
		for _, drift := range splines {
			candidates = append(candidates, GOUSplines{rate[0], rate[1], drift[0], drift[1]})
		}
	}
	return candidates
}

func (o *SelectGOUOptions) melding(splines GOUSplines, full bool) MeldOptions {
	return MeldOptions{LocationError: o.LocationError, GPSError: o.GPSError, PerFix: o.PerFix, BiasOrder: o.BiasOrder, Empirical: !full, PriorX: splines, PriorY: splines}
}

// rank cross-validates priors on one axis, and returns those that could be fitted, best first.
func (o *SelectGOUOptions) rank(ctx context.Context, folds meldFolds, axis int, priors []GOUSplines, full bool, task *work.Task) ([]GOUScore, error) {
	cost := int64(1)
	if full {
		cost = finalistCost
	}
	scores := make([]GOUScore, len(priors))
	err := work.For(ctx, len(priors), func(_, i int) error {
		options := o.melding(priors[i], full)
		if folds.whole.fixes.Len()-folds.size < options.leastFixes() {
			return nil
		}
		fit, bands := options.axisFitter(), make([]meld.Band, folds.count)
		_, near, err := fit(ctx, folds.whole, axis, nil)
		for k := 0; k < folds.count && err == nil; k++ {
			bands[k], err = fit.predict(ctx, folds.fold(k), axis, near)
			task.Add(cost)
		}
		if err == nil {
			scores[i] = GOUScore{folds.axisScore(axis, bands), priors[i], full}
		} else if !errors.Is(err, meld.ErrUndetermined) {
			return err
		}
		return nil
	})
	scores = slices.DeleteFunc(scores, func(s GOUScore) bool { return s.Misses == nil || !num.Finite(s.RMSE) })
	slices.SortStableFunc(scores, func(a, b GOUScore) int { return cmp.Compare(a.RMSE, b.RMSE) })
	return scores, err
}

// Table shows the finalists of each axis.
func (s *GOUSelection) Table() *table.Table {
	if s == nil {
		return result.TableOf(s)
	}
	tab := table.NewTable(fmt.Sprintf("%s: priors by leave-%d-out cross-validation", cmp.Or(s.ID, "Melding"), s.LeaveOut),
		"x (east)", "RMSE, x", "coverage %, x", "y (north)", "RMSE, y", "coverage %, y")
	for i := 0; i < min(len(s.X), len(s.Y)) && s.X[i].Finalist && s.Y[i].Finalist; i++ {
		x, y := s.X[i], s.Y[i]
		tab.Add(x.Splines.String(), table.Metres.Of(x.RMSE), x.coverageCell(), y.Splines.String(), table.Metres.Of(y.RMSE), y.coverageCell())
	}
	tab.Notes = []string{fmt.Sprintf("The best of %d priors, as GOU(rate size, rate order, drift size, drift order). "+
		"The error of the best prior is too low, because it was chosen for being lowest.", max(len(s.X), len(s.Y)))}
	tab.Warnings = s.Warnings
	return tab
}

// Param returns a score of the best prior: "rmse", "coverage" or "width", followed by ".x" or ".y".
// An unknown name panics with a list of the known ones.
func (s *GOUSelection) Param(name string) table.Estimate {
	if s == nil || len(s.X) == 0 || len(s.Y) == 0 {
		return result.Param(s, name)
	}
	e := estimates{}
	s.X[0].addTo(e, "", ".x")
	s.Y[0].addTo(e, "", ".y")
	return e.get(name)
}

// Methods says how the priors were chosen, for a paper's methods section.
func (s *GOUSelection) Methods() result.Methods {
	return result.NewMethods(fmt.Sprintf("The prior for Bayesian melding was chosen on each axis from %d candidates by leave-%d-out cross-validation (Liu 2017): "+
		"they were screened by empirical Bayes, and the best compared again with their hyperparameters integrated out. This gave %s on x and %s on y.",
		max(len(s.X), len(s.Y)), s.LeaveOut, s.Best.PriorX.describe(), s.Best.PriorY.describe()), result.CiteLiuThesis)
}
