package selection

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spoor/lib/internal/call"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/raster"
	"spoor/lib/regress"
	"spoor/lib/selection/internal/choice"
	"spoor/lib/table"
	"spoor/lib/track"
)

// SSFOptions adjusts [FitSSF].
type SSFOptions struct {
	// Interval is the duration of a step in seconds, as in 6 * lib.Hour. The default is the median time between fixes.
	Interval float64
	// Tolerance is how many seconds shorter or longer a step may be. The default is a tenth of the interval.
	Tolerance float64
	// MinBurst is the fewest steps in a burst that is used. The default is 3, as in amt. With 2, every step that has a turn is used.
	MinBurst int
	// Step is the distribution of step lengths: Gamma (the default), Exponential or LogNormal. Turns are von Mises.
	Step regress.Family
	// Pooled fits one set of coefficients to all animals, with errors clustered by animal. By default each
	// animal gets its own fit, and the result is the mean of the population.
	Pooled bool
}

// SSF is a fitted step-selection function. Its movement parameters describe the steps that the
// animal would take without selection.
//
//spoor:result SSF 1
type SSF struct {
	Subject             string
	Formula             string
	Step                regress.Family
	Interval, Tolerance float64
	Counts              StepCounts

	// Terms names the coefficients. Those of log_sl, log_sl2, sl and cos_ta are the natural parameters of the
	// movement kernel, and not corrections to a first guess. Param gives the usual parameters.
	Terms        []string
	Coefficients []float64
	Covariance   [][]float64 // nil for the mean of a population
	Animals      []SSFAnimal // the fits behind the mean of a population; otherwise nil
	Clusters     int         // the number of animals in a pooled fit; otherwise 0

	LogLik, AIC float64 // of the steps' lengths and turns, per metre and per radian; summed over Animals
	// IntegrationError is the standard deviation of the error that the numerical integral leaves in a
	// coefficient, in standard errors. It is the largest among the coefficients.
	IntegrationError float64
	Points           int // of the integral, for each step

	Warnings, Notes []string

	Design      *regress.Design
	Variables   []SSFVariable
	Fingerprint uint64 // of the steps that were used

	model *stepModel `saved:"-"`
	steps []int      `saved:"-"`
}

// SSFAnimal is the fit of one animal in a population.
type SSFAnimal struct {
	ID           string
	Steps        int
	Coefficients []float64
	Covariance   [][]float64
}

// SSFVariable describes a variable of the formula on the observed steps.
type SSFVariable struct {
	Name    string
	Habitat bool      // whether it depends on where a step ends
	Levels  []string  // of a categorical variable
	Values  []float64 // those that are shown: all if they are few, or else a grid over the middle 98%; for levels, their indices
	Usual   float64   // the first of few values, or else the median
}

// FitSSF fits selection and movement together, by integrated step selection (Avgar et al. 2016). It
// resamples the tracks into bursts of regular steps, and compares each step with all that the animal could have taken.
// It takes no random steps, so it gives the same answer each time.
//
// The formula names covariates by their Name, and columns of the tracks. Each is taken at a step's
// end, or at its start if "_start" is added. A step also has sl (its length), log_sl, ta (its turn) and cos_ta:
//
//	"forest + elevation"
//	"forest:light"                     // selection by day and by night, after tracks.WithSun()
//	"forest + forest_start:log_sl"     // other steps from within forest
//
// The movement kernel is always fitted. The formula "1" fits it alone.
func FitSSF(ctx context.Context, tracks track.Tracks, covariates []raster.Covariate, formula string, options ...SSFOptions) (*SSF, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	o.Step = cmp.Or(o.Step, regress.Gamma)
	f, err := stepFormula(formula, o.Step)
	if err != nil {
		return nil, err
	}
	d, err := newStepData(ctx, tracks, covariates, f.Variables(), o)
	if err != nil {
		return nil, err
	}
	m, err := newStepModel(d, f, o.Step)
	if err != nil {
		return nil, err
	}
	s, err := m.estimate(ctx, d.all(), o.Pooled)
	if err != nil {
		return nil, err
	}
	s.Subject, s.Formula, s.Interval, s.Tolerance, s.Counts = track.Subject(tracks), strings.TrimSpace(formula), d.interval, d.tolerance, d.counts
	for _, name := range f.Variables() {
		s.Variables = append(s.Variables, d.describe(name, s.steps))
	}
	for _, i := range s.steps {
		s.Fingerprint += work.Scramble(math.Float64bits(d.steps[i].length) ^ work.Scramble(math.Float64bits(d.steps[i].turn)))
	}
	s.Warnings = append(d.warnings(), s.Warnings...)
	s.review()
	return s, nil
}

// estimate fits some steps: all together, or each animal's by itself.
func (m *stepModel) estimate(ctx context.Context, steps []int, pooled bool) (*SSF, error) {
	s := &SSF{Step: m.law, Terms: m.names, Design: m.design, model: m}
	parts := m.byAnimal(steps)
	animals := len(parts)
	if pooled {
		parts = [][]int{steps}
	}
	var failures []string
	for _, part := range parts {
		animal := m.tracks[m.steps[part[0]].animal]
		fit, points, err := m.fit(ctx, part)
		if len(parts) > 1 && errors.As(err, new(choice.Unidentified)) {
			failures = append(failures, fmt.Sprintf("%s: %v", animal.Name(), err))
			continue
		} else if err != nil {
			return nil, err
		}
		if fit.Empty > 0 {
			return nil, fmt.Errorf("%s steps have almost no place with a value within reach; fill the covariates' gaps around the tracks", words.Count(fit.Empty))
		}
		if pooled && animals > 1 {
			s.Clusters, fit.Covariance = animals, fit.Clustered()
		}
		s.Animals = append(s.Animals, SSFAnimal{animal.ID, len(part), fit.Beta, covarianceRows(fit.Covariance)})
		s.LogLik, s.AIC, s.steps = s.LogLik+fit.LogLik, s.AIC+2*(float64(len(fit.Beta))-fit.LogLik), append(s.steps, part...)
		s.IntegrationError, s.Points = max(s.IntegrationError, fit.Error), max(s.Points, 2*points)
	}
	switch {
	case len(parts) == 1:
		s.Coefficients, s.Covariance, s.Animals = s.Animals[0].Coefficients, s.Animals[0].Covariance, nil
		return s, nil
	case len(s.Animals) < 2 || len(failures) > len(s.Animals):
		return nil, fmt.Errorf("%d of %d animals cannot be fitted alone. Set Pooled to fit them together, as you must for a term such as forest:sex. "+
			"The first is %s", len(failures), len(parts), failures[0])
	}
	for _, failure := range failures {
		s.Warnings = append(s.Warnings, "An animal is left out of the population's mean, which may bias it. Set Pooled to use all animals. "+failure+".")
	}
	for j := range s.Terms {
		s.Coefficients = append(s.Coefficients, s.infer(s.coefficient(j)).value)
	}
	return s, nil
}

func covarianceRows(m *mat.SymDense) (rows [][]float64) {
	for j := range m.SymmetricDim() {
		rows = append(rows, mat.Row(nil, j, m))
	}
	return rows
}

// describe summarises a variable on some steps.
func (d *stepData) describe(name string, steps []int) SSFVariable {
	const few, grid, sample = 6, 41, 20000
	column := d.observed[name]
	v := SSFVariable{Name: name, Habitat: d.isHabitat(name), Levels: column.Levels}
	distinct, values := map[float64]bool{}, []float64{}
	for k, i := range steps {
		if len(distinct) <= few || v.Levels != nil {
			distinct[column.Numbers[i]] = true
		}
		if k%(1+len(steps)/sample) == 0 {
			values = append(values, column.Numbers[i])
		}
	}
	if len(distinct) <= few || v.Levels != nil {
		v.Values = slices.Sorted(maps.Keys(distinct))
		v.Usual = v.Values[0]
		return v
	}
	slices.Sort(values)
	low, high := num.SortedQuantile(values, 0.01), num.SortedQuantile(values, 0.99)
	if low == high {
		low, high = values[0], values[len(values)-1]
	}
	v.Values, v.Usual = floats.Span(make([]float64, grid), low, high), num.SortedQuantile(values, 0.5)
	return v
}

// review adds the warnings and notes of a finished fit.
func (s *SSF) review() {
	m := s.model
	for _, name := range slices.Sorted(maps.Keys(m.unused)) {
		for code, class := range m.unused[name] {
			if class.met.Load() {
				s.Warnings = append(s.Warnings, fmt.Sprintf("No step ends in the class %q of %s, so it has no coefficient and is treated as a place where the animal cannot go. "+
					"To estimate its selection, merge it with another class by Reclassify.", m.observed[name].Levels[code], name))
			}
		}
	}
	if s.IntegrationError >= maxIntegrationError {
		s.Warnings = append(s.Warnings, fmt.Sprintf("The integral over possible steps still has an error of %.2g standard errors. "+
			"A class may be very rare, or a covariate may have extreme values; merge the class, or smooth or transform the covariate.", s.IntegrationError))
	}
	s.Notes = append(s.Notes, s.Counts.String())
	var silent []string
	for animal, t := range m.tracks {
		if _, found := slices.BinarySearchFunc(m.steps, int32(animal), func(a step, b int32) int { return cmp.Compare(a.animal, b) }); !found {
			silent = append(silent, t.Name())
		}
	}
	if silent != nil {
		s.Warnings = append(s.Warnings, fmt.Sprintf("No step of %s could be used. Check that the Interval suits their schedule, and that the covariates cover them.", words.Quote(silent)))
	}
	if others := s.otherStepTerms(); others != nil {
		s.Notes = append(s.Notes, fmt.Sprintf("The movement parameters leave out %s, so they describe the steps only in part.", words.Quote(others)))
	} else if by := s.interacting(kernelTerms[s.Step]...); by != nil {
		s.Notes = append(s.Notes, fmt.Sprintf("Movement depends on %s. The movement parameters here hold where these are 0 or at their first level; Movement gives the others.", strings.Join(by, ", ")))
	} else if slices.ContainsFunc(s.movementParameters(s.baseline()), func(p stepParameter) bool { return math.IsNaN(s.infer(p.of).value) }) {
		s.Warnings = append(s.Warnings, "The fitted step lengths are not a proper distribution. Try another Step, or take terms in the step's length out of the formula.")
	}
	s.Notes = append(s.Notes, fmt.Sprintf("The integral has %s points for each step, and an error of %.2g standard errors.", words.Count(s.Points), s.IntegrationError),
		fmt.Sprintf("The log-likelihood is %.2f, and AIC is %.2f. A step lasts %s ± %s.", s.LogLik, s.AIC, table.Seconds.Format(s.Interval), table.Seconds.Format(s.Tolerance)))
}

// Check returns an error if the fit is empty, or if its fields do not agree with each other.
func (s *SSF) Check() error {
	if s == nil || s.Design == nil || kernelTerms[s.Step] == nil {
		return errors.New("the step-selection fit is empty; look at the error of FitSSF")
	}
	p := len(s.Terms)
	sound := len(s.Coefficients) == p && len(s.Animals) != 1 && s.Clusters != 1
	for _, fit := range s.fits() {
		sound = sound && len(fit.Coefficients) == p && len(fit.Covariance) == p && !slices.ContainsFunc(fit.Covariance, func(row []float64) bool { return len(row) != p })
	}
	for _, term := range kernelTerms[s.Step] {
		sound = sound && slices.Contains(s.Terms, term)
	}
	for _, term := range s.Terms {
		sound = sound && slices.Contains(s.Design.Names, term)
	}
	for _, v := range s.Variables {
		sound = sound && len(v.Values) > 0 && (v.Levels == nil || !slices.ContainsFunc(append([]float64{v.Usual}, v.Values...), func(code float64) bool {
			return !(code >= 0 && code < float64(len(v.Levels)))
		}))
	}
	if !sound {
		return errors.New("the fields of the step-selection fit do not agree with each other; fit it again")
	}
	return nil
}

// fits returns the animals of a population, or else the one fit.
func (s *SSF) fits() []SSFAnimal {
	if len(s.Animals) > 0 {
		return s.Animals
	}
	return []SSFAnimal{{s.Subject, s.Counts.Used, s.Coefficients, s.Covariance}}
}

// withData returns an error for a fit that lacks its tracks and covariates.
func (s *SSF) withData() error {
	if err := s.Check(); err != nil || s.model != nil {
		return err
	}
	return errors.New("a saved step-selection fit holds neither its tracks nor its covariates; call FitSSF again first")
}
