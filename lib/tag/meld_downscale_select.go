package tag

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/work"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

// DIC is the deviance information criterion of one axis (Spiegelhalter et al. 2002). Lower is better.
type DIC struct {
	// Value is the posterior mean of the deviance, plus Parameters. The deviance is for positions in
	// metres. For kilometres, subtract 2·log(1000) for each fix.
	Value float64
	// Parameters is the effective number of parameters: the mean deviance, minus the deviance at the
	// posterior mean of the regression and the posterior mode of the residual. If it is near the
	// number of fixes or above it, the DIC depends mostly on the priors.
	Parameters float64
}

// SelectDownscalingOptions says which downscaling models to compare.
type SelectDownscalingOptions struct {
	// Candidates are pairs of processes, for the intercept and the slope. By default they are all 25.
	Candidates [][2]Wander
	// Step, Length and Empirical are as in [DownscaleOptions].
	Step, Length float64
	Empirical    bool
}

// DownscalingSelection ranks downscaling models by their DIC.
//
//spoor:result DownscalingSelection 1
type DownscalingSelection struct {
	ID       string
	Best     DownscaleOptions // ready for [Downscale]
	Scores   []DownscaleScore // by the sum of the DIC of both axes, best first
	Warnings []string
}

// DownscaleScore is the DIC of one model.
type DownscaleScore struct {
	Intercept, Slope Wander
	X, Y             DIC
}

func (s DownscaleScore) name() string { return fmt.Sprintf("%v–%v", s.Intercept, s.Slope) }

// SelectDownscaling fits several downscaling models and ranks them by DIC (Liu 2017, section 4.5.3).
// DIC measures how well a model fits the fixes that it has seen. So use it only to make a short
// list, and then compare those models with [CrossValidate].
func SelectDownscaling(ctx context.Context, gps *track.Track, deadReckoned track.Positions, options ...SelectDownscalingOptions) (*DownscalingSelection, error) {
	const processes = AR3 + 1
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if len(o.Candidates) == 0 {
		for pair := range processes * processes {
			o.Candidates = append(o.Candidates, [2]Wander{pair / processes, pair % processes})
		}
	}
	s := &DownscalingSelection{Best: DownscaleOptions{Step: o.Step, Length: o.Length, Empirical: o.Empirical}}
	with := func(score DownscaleScore) DownscaleOptions {
		model := s.Best
		model.Intercept, model.Slope = score.Intercept, score.Slope
		return model
	}
	for _, pair := range o.Candidates {
		score := DownscaleScore{Intercept: pair[0], Slope: pair[1]}
		if err := with(score).check(); err != nil {
			return nil, err
		} else if !slices.Contains(s.Scores, score) {
			s.Scores = append(s.Scores, score)
		}
	}
	trip, err := newMeldTrip(ctx, gps, deadReckoned, leastDownscaleFixes)
	if err != nil {
		return nil, err
	}
	if s.Best, err = s.Best.withUnits(trip.fixes); err != nil {
		return nil, err
	}
	s.ID, s.Warnings = gps.ID, trip.warnings
	ctx, task := work.Start(ctx, "Comparing downscaling models", int64(2*len(s.Scores)))
	defer task.End()
	failures := make([]string, 2*len(s.Scores))
	err = work.For(ctx, len(failures), func(_, i int) error {
		defer task.Add(1)
		score, axis := &s.Scores[i/2], i%2
		fit, err := with(DownscaleScore{Intercept: score.Intercept, Slope: score.Slope}).fit(ctx, trip, axis, nil)
		if errors.Is(err, meld.ErrUndetermined) {
			return fmt.Errorf("%s, %s, %v–%v: %w; leave this model out of Candidates", gps.Name(), meldAxisNames[axis], score.Intercept, score.Slope, err)
		} else if err != nil {
			return err
		}
		if !fit.Converged {
			failures[i] = fmt.Sprintf("For %v–%v, the search on the %s axis did not converge, so its DIC is uncertain.", score.Intercept, score.Slope, meldAxisNames[axis])
		}
		dic := [2]*DIC{&score.X, &score.Y}[axis]
		dic.Value, dic.Parameters, err = fit.DIC(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	s.Warnings = append(s.Warnings, slices.DeleteFunc(failures, func(text string) bool { return text == "" })...)
	slices.SortStableFunc(s.Scores, func(a, b DownscaleScore) int { return cmp.Compare(a.X.Value+a.Y.Value, b.X.Value+b.Y.Value) })
	s.Best = with(s.Scores[0])
	if max(s.Scores[0].X.Parameters, s.Scores[0].Y.Parameters) > 0.9*float64(trip.fixes.Len()) {
		s.Warnings = append(s.Warnings, "The best model passes through almost every fix, so its DIC depends mostly on the prior of the residual. "+
			"Choose among the models with lib.CrossValidate.")
	}
	return s, nil
}

// Table has a row for each model.
func (s *DownscalingSelection) Table() *table.Table {
	if s == nil {
		return result.TableOf(s)
	}
	tab := table.NewTable(cmp.Or(s.ID, "Downscaling")+": models by DIC", "intercept–slope", "DIC, x", "DIC, y", "effective parameters, x", "effective parameters, y")
	for _, score := range s.Scores {
		tab.Add(score.name(), oneDecimal(score.X.Value), oneDecimal(score.Y.Value), oneDecimal(score.X.Parameters), oneDecimal(score.Y.Parameters))
	}
	tab.Notes, tab.Warnings = []string{"A lower DIC is better. The models are in the order of the sum over both axes."}, s.Warnings
	return tab
}

func oneDecimal(value float64) table.Decimal { return table.Decimal{Value: value, Places: 1} }

// Param returns a DIC by a name such as "RW1-AR2.dic.x". "dic.x" and "dic.y" are those of the best
// model. An unknown name panics with a list of the known ones.
func (s *DownscalingSelection) Param(name string) table.Estimate {
	if s == nil || len(s.Scores) == 0 {
		return result.Param(s, name)
	}
	e := estimates{}
	add := func(prefix string, score DownscaleScore) {
		e.point(prefix+"dic.x", score.X.Value, table.Unitless)
		e.point(prefix+"dic.y", score.Y.Value, table.Unitless)
	}
	add("", s.Scores[0])
	for _, score := range s.Scores {
		add(fmt.Sprintf("%v-%v.", score.Intercept, score.Slope), score)
	}
	return e.get(name)
}

// Methods says how the model was chosen, for a paper's methods section.
func (s *DownscalingSelection) Methods() result.Methods {
	return result.NewMethods(fmt.Sprintf("Following Liu (2017), %d downscaling models were compared by the deviance information criterion, summed over both axes. "+
		"The best had an %v intercept and an %v slope.", len(s.Scores), s.Best.Intercept, s.Best.Slope), result.CiteLiuThesis)
}
