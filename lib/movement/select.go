package movement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// Ranking is several fits of the same data, best first. It shows itself as a table.
//
//spoor:result Ranking 2
type Ranking []*Fitted

// Criterion is an information criterion.
type Criterion int

// The criteria by which fits are ranked.
const (
	AIC  Criterion = iota
	AICc           // AIC corrected for few fixes
	BIC
)

func (c Criterion) of(f *Fitted) float64 {
	switch c {
	case AICc:
		return f.AICc
	case BIC:
		return f.BIC
	}
	return f.AIC
}

// Select fits each model to a track, on all cores, and ranks the fits by AIC. With nil for the
// models it tries IID, OU, OUF, BM and IOU, each isotropic and, unless the options forbid it,
// anisotropic. A fixed parameter applies to the models that have it.
//
// The likelihood of a model with no range is conditional on the first fix. If the list has such a
// model, every fit is scored by the maximum of its conditional likelihood, and has Conditional
// set. The estimates are always those of [Fit].
func Select(ctx context.Context, animal *track.Track, models []Model, options ...FitOptions) (Ranking, error) {
	o, err := fitOptions(options)
	if err != nil {
		return nil, err
	}
	candidates, err := selectCandidates(models, o)
	if err != nil {
		return nil, err
	}
	ranking, err := fitCandidates(ctx, animal, candidates, o.Error, len(models) == 0)
	if err != nil {
		return nil, err
	}
	err = checkData(ctx, ranking, func(ctx context.Context, tracks track.Tracks, e LocationError) ([]*Fitted, error) {
		return fitCandidates(ctx, tracks[0], candidates, e, len(models) == 0)
	})
	if err != nil {
		return nil, err
	}
	return ranking, nil
}

// fitCandidates fits and ranks the candidates. If they are the usual ones, it leaves out those for which the track is too short.
func fitCandidates(ctx context.Context, animal *track.Track, candidates []*Fitted, e LocationError, usual bool) (Ranking, error) {
	ctx, task := work.Start(ctx, "Selecting a model", int64(len(candidates)))
	defer task.End()
	conditional := slices.ContainsFunc(candidates, func(c *Fitted) bool { return c.Model.spec.Diffuse })
	serial := slices.ContainsFunc(candidates, (*Fitted).serial)
	fits := make(Ranking, len(candidates))
	err := work.ForUnless(ctx, serial, len(candidates), func(_, i int) (err error) {
		defer task.Add(1)
		o := candidates[i].Options
		o.Error = e
		fits[i], err = o.fit(ctx, track.Tracks{animal}, candidates[i].Model)
		switch {
		case usual && i > 0 && errors.Is(err, fault.ErrTooFewFixes):
			return nil
		case err == nil && conditional:
			fits[i], err = fits[i].givenFirstFix(ctx)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	ranking := slices.DeleteFunc(fits, func(f *Fitted) bool { return f == nil }).By(AIC)
	if left := len(candidates) - len(ranking); left > 0 {
		ranking[0].Warnings = append(ranking[0].Warnings, fmt.Sprintf("The track is too short for %d of the usual models, which were left out.", left))
	}
	return ranking, nil
}

// selectCandidates returns the model and the options of each fit to be made.
func selectCandidates(models []Model, o FitOptions) ([]*Fitted, error) {
	shapes := []bool{o.Isotropic}
	if len(models) == 0 {
		models = []Model{IID(), OU(), OUF(), BM(), IOU()}
		if _, shaped := o.Fixed[elongationName]; !o.Isotropic && !shaped {
			shapes = []bool{true, false}
		}
	}
	unused := maps.Clone(o.Fixed)
	var candidates []*Fitted
	for _, model := range models {
		own := o
		own.Fixed = maps.Clone(o.Fixed)
		maps.DeleteFunc(own.Fixed, func(name string, _ float64) bool { return !model.has(name) })
		maps.DeleteFunc(unused, func(name string, _ float64) bool { return model.has(name) })
		if err := own.check(model); err != nil {
			return nil, err
		}
		for _, own.Isotropic = range shapes {
			candidates = append(candidates, &Fitted{Model: model, Options: own})
		}
	}
	if len(unused) > 0 {
		return nil, fault.Errorf(fault.ErrUnknownName, "none of the models has a parameter %s to fix", words.Quote(slices.Sorted(maps.Keys(unused))))
	}
	return candidates, nil
}

// serial reports whether work on the fit must stay on one goroutine, because it calls code of the
// user's that may not be shared, or because its solver has use for all cores.
func (f *Fitted) serial() bool {
	return f.Model.spec.TakesTurns() || f.Model.spec.Costly || f.Options.Mean.serial()
}

// Serial reports whether fits of any of the models must be made one at a time.
//
//spoor:support
func Serial(models []Model, o FitOptions) bool {
	return o.Mean.serial() || slices.ContainsFunc(models, func(m Model) bool { return m.check() == nil && (&Fitted{Model: m}).serial() })
}

// givenFirstFix returns a copy of the fit that is scored on its likelihood given the first fix.
func (f *Fitted) givenFirstFix(ctx context.Context) (*Fitted, error) {
	if f.Conditional {
		return f, nil
	}
	data, err := f.refit(ctx)
	if err != nil {
		return nil, err
	}
	maximum, err := gauss.ConditionalMaximum(ctx, data.Problem, f.estimate)
	scored := *f
	scored.score(maximum, maximum, true)
	return &scored, f.failure(ctx, err)
}

// Rank orders fits of the same tracks by AIC, and makes their likelihoods comparable as [Select] does.
// Use it for fits that differ in their options, such as the mean or the location error.
func Rank(ctx context.Context, fits ...*Fitted) (Ranking, error) {
	if len(fits) == 0 {
		return nil, errors.New("there are no fits to rank")
	}
	ranking := Ranking(slices.Clone(fits))
	for _, fit := range fits {
		if err := cmp.Or(fit.Check(), fits[0].Check()); err != nil {
			return nil, err
		}
		if err := checkSameFixes(fits[0], fit); err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(fits, func(f *Fitted) bool { return f.Conditional }) {
		for i, fit := range fits {
			var err error
			if ranking[i], err = fit.givenFirstFix(ctx); err != nil {
				return nil, err
			}
		}
	}
	return ranking.By(AIC), nil
}

func checkSameFixes(a, b *Fitted) error {
	same := func(s, t *track.Track) bool {
		return slices.Equal(s.T, t.T) && slices.Equal(s.X, t.X) && slices.Equal(s.Y, t.Y)
	}
	if !slices.EqualFunc(a.Tracks, b.Tracks, same) {
		return fmt.Errorf("one fit is of %s (%s) and another of %s (%s); likelihoods can be compared only on the very same fixes",
			a.subject(), words.Fixes(a.fixes()), b.subject(), words.Fixes(b.fixes()))
	}
	return nil
}

// By returns the fits in the order of a criterion, best first.
func (r Ranking) By(criterion Criterion) Ranking {
	sorted := slices.DeleteFunc(slices.Clone(r), func(f *Fitted) bool { return f == nil })
	slices.SortStableFunc(sorted, func(a, b *Fitted) int { return cmp.Compare(criterion.of(a), criterion.of(b)) })
	return sorted
}

// Check returns an error if the ranking is empty, or if its fits cannot be compared.
func (r Ranking) Check() error {
	if len(r) == 0 {
		return errors.New("the ranking is empty; get one from lib.Select")
	}
	for _, fit := range r {
		if err := fit.Check(); err != nil {
			return err
		}
		if fit.Conditional != r[0].Conditional {
			return errors.New("some of these likelihoods are conditional on the first fix and some are not; rank the fits with lib.Rank")
		}
	}
	return nil
}

// Param returns an estimate of the first fit, which is the best. See [Fitted.Param].
func (r Ranking) Param(name string) table.Estimate {
	if err := r.Check(); err != nil {
		panic(err)
	}
	return r[0].Param(name)
}

// Table lays out each fit's distance from the best, by each criterion.
func (r Ranking) Table() *table.Table {
	if err := r.Check(); err != nil {
		return &table.Table{Title: "Models", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable("Models for "+r[0].subject(), "model", "parameters", "log-likelihood", "ΔAIC", "ΔAICc", "ΔBIC", "AIC weight", "95% range")
	behind := func(f *Fitted, c Criterion) float64 {
		if math.IsInf(c.of(f), 1) {
			return math.Inf(1)
		}
		return c.of(f) - c.of(r.By(c)[0])
	}
	var total float64
	for _, fit := range r {
		total += math.Exp(-behind(fit, AIC) / 2)
	}
	for _, fit := range r {
		var area any
		if fit.Stationary() {
			area = fit.Area(0.95)
		}
		tab.Add(fit.Name(), fit.K, table.Decimal{Value: fit.LogLik, Places: 2}, table.Decimal{Value: behind(fit, AIC), Places: 2}, table.Decimal{Value: behind(fit, AICc), Places: 2},
			table.Decimal{Value: behind(fit, BIC), Places: 2}, table.Decimal{Value: math.Exp(-behind(fit, AIC)/2) / total, Places: 3}, area)
	}
	if r[0].Conditional {
		tab.Notes = []string{"All likelihoods are conditional on the first fix, so that models with and without a range can be compared."}
	}
	for _, warning := range r[0].Warnings {
		tab.Warnings = append(tab.Warnings, r[0].Name()+": "+warning)
	}
	return tab
}

// Methods says which models were compared and how the first was fitted, for a paper's methods section.
func (r Ranking) Methods() result.Methods {
	if err := r.Check(); err != nil {
		return result.NewMethods(err.Error())
	}
	var names []string
	for _, fit := range r {
		names = append(names, fit.Name())
	}
	criterion := "information criteria"
	for c, name := range slices.Backward([]string{"AIC", "AICc", "BIC"}) {
		if slices.Equal(r, r.By(Criterion(c))) {
			criterion = name
		}
	}
	text := fmt.Sprintf("The model was chosen by %s from among %s.", criterion, strings.Join(names, ", "))
	if r[0].Conditional {
		text += " All were compared on their likelihood conditional on the first fix."
	}
	return r[0].Methods().FollowedBy(text)
}
