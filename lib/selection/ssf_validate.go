package selection

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/result"
	"spoor/lib/selection/internal/choice"
	"spoor/lib/table"
)

// SSFValidateOptions adjusts [SSF.Validate].
type SSFValidateOptions struct {
	Folds int // the default is 5
}

// SSFValidation says how well a step-selection function predicts steps that it was not fitted to.
//
//spoor:result SSFValidation 1
type SSFValidation struct {
	Formula  string
	Folds    int
	ByAnimal bool // whether whole animals were held out, and not periods of time
	Steps    int

	// Gain is the mean log-likelihood of a held-out step, less that from the model without habitat. It is above 0 if habitat helps.
	Gain table.Estimate
	// Concordance is the chance that a step's end has a higher selection score than a place that movement alone would reach. Ties count half, so 0.5 is no skill.
	Concordance table.Estimate
	// Habitat compares use with prediction for each covariate. display.UsedHabitat draws it.
	Habitat []SSFHabitatBin

	Warnings   []string
	Provenance result.Methods
}

// SSFHabitatBin is the share of held-out steps that end in one class, or one range of values, of a covariate.
type SSFHabitatBin struct {
	Covariate string
	Class     string  // empty for a range
	Value     float64 // the middle of the range
	Used      float64
	Predicted table.Estimate // with the interval in which Used should lie if the model is right
	Available float64        // from movement alone
}

// Validate cross-validates the fit, and calibrates it by used habitat (Fieberg et al. 2018). It holds out each fold in turn,
// fits the rest again, and predicts the held-out steps. A fold is whole animals if there are at least as
// many animals as folds, and otherwise one unbroken period of each animal.
func (s *SSF) Validate(ctx context.Context, options ...SSFValidateOptions) (*SSFValidation, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, s.withData()); err != nil {
		return nil, err
	}
	m := s.model
	if o.Folds = cmp.Or(o.Folds, 5); o.Folds < 2 || o.Folds > min(100, len(s.steps)) {
		return nil, fault.Errorf(fault.ErrBadOption, "Folds is %d; give from 2 to %d", o.Folds, min(100, len(s.steps)))
	}
	if !slices.Contains(m.habitat, true) {
		return nil, fault.Errorf(fault.ErrBadOption, "the formula %q has no covariate at the end of a step, so there is no selection to validate", s.Formula)
	}
	animals := m.byAnimal(s.steps)
	v := &SSFValidation{Formula: s.Formula, Folds: o.Folds, ByAnimal: len(animals) >= max(3, o.Folds), Steps: len(s.steps), Warnings: s.Warnings}
	tally := newHabitatTally(s)
	ctx, task := work.Start(ctx, "Cross-validating", int64(o.Folds))
	defer task.End()
	for fold := range o.Folds {
		var train, test []int
		for a, own := range animals {
			for k, i := range own {
				if v.ByAnimal && a%o.Folds == fold || !v.ByAnimal && k*o.Folds/len(own) == fold {
					test = append(test, i)
				} else {
					train = append(train, i)
				}
			}
		}
		if err := task.Part(ctx, 1, func(ctx context.Context) error { return tally.addFold(ctx, train, test) }); err != nil {
			return nil, fmt.Errorf("without fold %d of %d: %w", fold+1, o.Folds, err)
		}
	}
	v.Gain, v.Concordance, v.Habitat = tally.mean(tally.gains, v.ByAnimal), tally.mean(tally.ranks, v.ByAnimal), tally.shares()
	held := "periods of time"
	if v.ByAnimal {
		held = "whole animals"
	}
	v.Provenance = s.Methods().FollowedBy(fmt.Sprintf("We checked the model by %d-fold cross-validation on %s, and by used-habitat calibration (Fieberg et al. 2018).", o.Folds, held),
		"Fieberg JR, Forester JD, Street GM, Johnson DH, ArchMiller AA, Matthiopoulos J (2018). Used-habitat calibration plots: a new procedure for validating species distribution, resource selection, and step-selection models. Ecography 41, 737–752.")
	return v, nil
}

// habitatTally gathers the scores of held-out steps.
type habitatTally struct {
	fit          *SSF
	gains, ranks []float64 // for each step of the model
	variables    []habitatBins
}

// habitatBins counts the steps that end in each bin of one covariate.
type habitatBins struct {
	SSFVariable
	centres, edges                       []float64
	used, predicted, variance, available []float64
}

func newHabitatTally(s *SSF) *habitatTally {
	const ranges = 12
	h := &habitatTally{fit: s, gains: make([]float64, len(s.model.steps)), ranks: make([]float64, len(s.model.steps))}
	for _, v := range s.Variables {
		if !v.Habitat {
			continue
		}
		b := habitatBins{SSFVariable: v, centres: v.Values}
		if v.Levels == nil && len(v.Values) > ranges {
			b.centres = floats.Span(make([]float64, ranges), v.Values[0], v.Values[len(v.Values)-1])
		}
		for k := 1; k < len(b.centres); k++ {
			b.edges = append(b.edges, (b.centres[k-1]+b.centres[k])/2)
		}
		room := func() []float64 { return make([]float64, len(b.centres)) }
		b.used, b.predicted, b.variance, b.available = room(), room(), room(), room()
		h.variables = append(h.variables, b)
	}
	return h
}

// withoutHabitat returns the model with only its terms for movement.
func (m *stepModel) withoutHabitat() *stepModel {
	null := *m
	null.keep, null.names, null.habitat, null.products = nil, nil, nil, nil
	for j, habitat := range m.habitat {
		if !habitat {
			null.keep, null.names, null.habitat = append(null.keep, m.keep[j]), append(null.names, m.names[j]), append(null.habitat, false)
			if m.products != nil {
				null.products = append(null.products, m.products[j])
			}
		}
	}
	return &null
}

func (h *habitatTally) addFold(ctx context.Context, train, test []int) error {
	m, pooled, n := h.fit.model, h.fit.Clusters > 0, min(256, max(64, h.fit.Points/2))
	full, err := m.estimate(ctx, train, pooled)
	if err != nil {
		return err
	}
	null, err := m.withoutHabitat().estimate(ctx, train, pooled)
	if err != nil {
		return err
	}
	movement := make([]float64, len(m.names))
	for k, name := range null.Terms {
		movement[slices.Index(m.names, name)] = null.Coefficients[k]
	}
	_, points, err := m.firstGuess(h.fit.steps, m.law)
	if err != nil {
		return err
	}
	b, err := m.newBlock(2 * n)
	if err != nil {
		return err
	}
	predicted, available, score := make([]float64, 2*n), make([]float64, 2*n), make([]float64, 2*n)
	return b.strata(ctx, test, points, n, func(i, row int, s choice.Stratum) {
		if h.gains[i] = s.Weights(movement, available) - s.Weights(full.Coefficients, predicted); math.IsNaN(h.gains[i]) {
			h.gains[i], h.ranks[i] = 0, 0.5 // no point had a value
			return
		}
		clear(score)
		for j, habitat := range m.habitat {
			if habitat {
				floats.AddScaled(score, full.Coefficients[j], s.Column(j))
			}
		}
		for k, above := range score {
			h.ranks[i] += available[k] * float64(1-cmp.Compare(above, 0)) / 2
		}
		for _, bins := range h.variables {
			bins.add(m.observed[bins.Name].Numbers[i], b.columns[bins.Name].Numbers[row:][:2*n], predicted, available)
		}
	})
}

func (b habitatBins) add(used float64, values, predicted, available []float64) {
	chances := make([]float64, len(b.centres))
	for k, value := range values {
		bin := sort.SearchFloat64s(b.edges, value)
		chances[bin] += predicted[k]
		b.available[bin] += available[k]
	}
	b.used[sort.SearchFloat64s(b.edges, used)]++
	for bin, chance := range chances {
		b.predicted[bin] += chance
		b.variance[bin] += chance * max(0, 1-chance)
	}
}

// mean averages a score over steps, or over animals if those were held out.
func (h *habitatTally) mean(scores []float64, byAnimal bool) table.Estimate {
	var values []float64
	for _, own := range h.fit.model.byAnimal(h.fit.steps) {
		from := len(values)
		for _, i := range own {
			values = append(values, scores[i])
		}
		if byAnimal {
			values = append(values[:from], stat.Mean(values[from:], nil))
		}
	}
	mean, variance := stat.MeanVariance(values, nil)
	one := SSF{Coefficients: []float64{mean}, Covariance: [][]float64{{variance / float64(len(values))}}, Clusters: len(values)}
	return stepParameter{}.estimate(one.infer(linearQuantity([]float64{1})))
}

func (h *habitatTally) shares() (all []SSFHabitatBin) {
	for _, b := range h.variables {
		n := floats.Sum(b.used)
		for k, centre := range b.centres {
			bin := SSFHabitatBin{Covariate: b.Name, Value: centre, Used: b.used[k] / n, Available: b.available[k] / n,
				Predicted: table.NormalEstimate(b.predicted[k]/n, math.Sqrt(b.variance[k])/n, "")}
			bin.Predicted.Low, bin.Predicted.High = max(0, bin.Predicted.Low), min(1, bin.Predicted.High)
			if len(b.centres) == len(b.Values) {
				bin.Class = fmt.Sprint(b.cell(centre))
			}
			all = append(all, bin)
		}
	}
	return all
}

// Check returns an error if the validation is empty.
func (v *SSFValidation) Check() error {
	if v == nil || len(v.Habitat) == 0 {
		return errors.New("the validation is empty; look at the error of Validate")
	}
	return nil
}

// Table gives the gain and the concordance.
func (v *SSFValidation) Table() *table.Table {
	t := table.NewTable("Cross-validation of step selection", "score", "estimate", "without skill")
	if err := v.Check(); err != nil {
		t.Warnings = []string{err.Error()}
		return t
	}
	t.Add("gain", v.Gain, 0.0)
	t.Add("concordance", v.Concordance, 0.5)
	t.Title, t.Warnings = t.Title+": "+v.Formula, v.Warnings
	t.Notes = []string{fmt.Sprintf("%s steps were held out in %d folds. The gain is the log-likelihood that habitat adds to one step. "+
		"The concordance is the chance that a used place scores above an available one.", words.Count(v.Steps), v.Folds)}
	return t
}

// Methods describes the fit and its validation for a paper.
func (v *SSFValidation) Methods() result.Methods {
	if v == nil {
		return result.Methods{}
	}
	return v.Provenance
}
