package habitat

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"spoor/lib/habitat/internal/langevin"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/raster"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// LangevinRanking holds the fits of several sets of covariates. The fit with the lowest AIC is first.
//
//spoor:result LangevinRanking 1
type LangevinRanking []*LangevinFit

// SelectLangevin fits each set of covariates and ranks them by AIC. An empty set is Brownian motion,
// with no selection.
//
// All fits use the same steps, so that their AICs can be compared. These are the steps at which every
// covariate of every set has a value. All fits also use the nodes and bridges chosen for the largest set.
func SelectLangevin(ctx context.Context, tracks track.Tracks, sets [][]raster.Covariate, options ...LangevinOptions) (LangevinRanking, error) {
	o, err := langevinOptionsOf(options)
	if err != nil {
		return nil, err
	}
	if len(sets) == 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "there are no sets of covariates to compare; give some, as in [][]lib.Covariate{{depth}, {depth, slope}}")
	}
	ctx, task := work.Start(ctx, "Comparing covariates", int64(len(sets))*work.Fine)
	defer task.End()
	// A landscape holds its rasters' tiles in memory, so only its coverage is kept until its set is fitted.
	coverage, order := make([]*raster.Landscape, len(sets)), make([]int, len(sets))
	for i, set := range sets {
		h, err := raster.LandscapeOf(ctx, tracks, set)
		if err != nil {
			return nil, cmp.Or(ctx.Err(), fmt.Errorf("set %d: %w", i+1, err))
		}
		coverage[i], order[i] = &raster.Landscape{Covered: h.Covered}, i
	}
	leftOut := stepsLeftOut(tracks, o.MaxGap, coverage...)
	slices.SortStableFunc(order, func(a, b int) int { return len(sets[b]) - len(sets[a]) })
	var ranking LangevinRanking
	plan := o.plan()
	for _, i := range order {
		h, err := raster.LandscapeOf(ctx, tracks, sets[i])
		if err != nil {
			return nil, err
		}
		var fit *LangevinFit
		err = task.Part(ctx, work.Fine, func(ctx context.Context) (err error) {
			fit, err = fitLangevin(ctx, tracks, h, slices.Clone(leftOut), o, plan)
			return err
		})
		if err != nil {
			return nil, cmp.Or(ctx.Err(), fmt.Errorf("set %d: %w", i+1, err))
		}
		if m := fit.MonteCarlo; m != nil && len(ranking) == 0 {
			plan = langevin.Plan{Sampler: m.sampler(), Guided: m.Stiffness > 0}
			plan.Stiffness = 0 // each set has its own
		}
		ranking = append(ranking, fit)
	}
	slices.SortStableFunc(ranking, func(a, b *LangevinFit) int { return cmp.Compare(a.AIC, b.AIC) })
	return ranking, nil
}

// Check returns an error if the ranking is empty, or if one of its fits is not valid.
func (r LangevinRanking) Check() error {
	if len(r) == 0 {
		return errors.New("the ranking is empty; get one from lib.SelectLangevin")
	}
	for _, fit := range r {
		if err := fit.Check(); err != nil {
			return err
		}
	}
	return nil
}

// Methods says how the sets were compared, and how the best one was fitted.
func (r LangevinRanking) Methods() result.Methods {
	if r.Check() != nil {
		return result.Methods{}
	}
	return r[0].Methods().FollowedBy(fmt.Sprintf("This model had the lowest AIC of %d sets of covariates, which were all fitted to the same steps.", len(r)))
}

// Table lists the sets with their differences in AIC and their Akaike weights.
func (r LangevinRanking) Table() *table.Table {
	tab := table.NewTable("Covariates by AIC", "Covariates", "Parameters", "Log-likelihood", "ΔAIC", "Weight")
	if err := r.Check(); err != nil {
		tab.Warnings = []string{err.Error()}
		return tab
	}
	best, total := math.Inf(1), 0.0
	for _, fit := range r {
		best = min(best, fit.AIC)
	}
	for _, fit := range r {
		total += math.Exp((best - fit.AIC) / 2)
	}
	for _, fit := range r {
		name := cmp.Or(strings.Join(fit.Names, " + "), "none")
		tab.Add(name, len(fit.Beta)+1, table.Decimal{Value: fit.LogLik, Places: 2}, table.Decimal{Value: fit.AIC - best, Places: 2}, table.Decimal{Value: math.Exp((best-fit.AIC)/2) / total, Places: 3})
		for _, warning := range fit.Warnings {
			tab.Warnings = append(tab.Warnings, name+": "+warning)
		}
	}
	tab.Notes = []string{fmt.Sprintf("All sets were fitted by %s, to the same %s steps.", r[0].Method, words.Count(r[0].Steps))}
	if r[0].Robust != nil {
		tab.Warnings = append(tab.Warnings, "The intervals are robust, but AIC assumes that the model is exact. If successive steps are correlated, it may favour too many covariates. "+
			"Check that the interval of each β in the best fit excludes 0.")
	}
	if len(r) > 1 && r[0].MonteCarlo != nil && r[1].MonteCarlo != nil {
		a, b := r[0].MonteCarlo, r[1].MonteCarlo
		doubt := 2 * (math.Abs(a.LogLikBias-b.LogLikBias) + math.Hypot(a.LogLikError, b.LogLikError))
		tab.Notes = append(tab.Notes, fmt.Sprintf("The fits used %s. The Monte Carlo error of the first ΔAIC is at most about %s. It is much less if the two sets are similar.",
			a.describe(), table.FormatNumber(doubt)))
	}
	return tab
}
