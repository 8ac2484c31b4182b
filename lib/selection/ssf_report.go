package selection

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/regress"
	"spoor/lib/result"
	"spoor/lib/table"
)

// stepQuantity is a function of the coefficients, with its gradient.
type stepQuantity func(beta []float64) (value float64, gradient []float64)

func linearQuantity(contrast []float64) stepQuantity {
	return func(beta []float64) (float64, []float64) { return floats.Dot(contrast, beta), contrast }
}

func (s *SSF) unitVector(j int) []float64 {
	contrast := make([]float64, len(s.Terms))
	contrast[j] = 1
	return contrast
}

func (s *SSF) coefficient(j int) stepQuantity { return linearQuantity(s.unitVector(j)) }

// stepInference is a quantity's estimate, with the estimates of the animals behind it.
type stepInference struct {
	value, se, half, p float64 // half is half the width of the interval
	values, variances  []float64
	between            float64
}

// infer estimates a quantity by the delta method. For a population it pools the animals' own estimates.
func (s *SSF) infer(of stepQuantity) (r stepInference) {
	for _, fit := range s.fits() {
		value, gradient := of(fit.Coefficients)
		variance := 0.0
		for j, row := range fit.Covariance {
			variance += gradient[j] * floats.Dot(row, gradient)
		}
		r.values, r.variances = append(r.values, value), append(r.variances, max(variance, 0))
	}
	r.value, r.se = r.values[0], math.Sqrt(r.variances[0])
	if len(r.values) > 1 && r.se != 0 {
		r.value, r.se, r.between = num.RandomEffects(r.values, r.variances)
	}
	var law interface {
		Quantile(float64) float64
		Survival(float64) float64
	} = distuv.UnitNormal
	if animals := max(s.Clusters, len(s.Animals)); animals > 1 {
		law = distuv.StudentsT{Sigma: 1, Nu: float64(animals - 1)}
	}
	if r.half, r.p = law.Quantile(0.975)*r.se, math.NaN(); num.Finite(r.value / r.se) {
		r.p = 2 * law.Survival(math.Abs(r.value/r.se))
	}
	return r
}

// spread returns the standard deviation among animals, with the Q-profile interval (Viechtbauer 2007).
func (r stepInference) spread() table.Estimate {
	weights := make([]float64, len(r.values))
	bound := func(level float64) float64 {
		want := num.ChiSquaredQuantile(level, float64(len(r.values)-1))
		low, high := 0.0, stat.StdDev(r.values, nil)*math.Sqrt(float64(len(r.values))/want)
		for range 50 {
			middle := (low + high) / 2
			for i, variance := range r.variances {
				weights[i] = 1 / (variance + middle*middle)
			}
			if floats.Sum(weights)*stat.Moment(2, r.values, weights) > want {
				low = middle
			} else {
				high = middle
			}
		}
		return low
	}
	sd := math.Sqrt(r.between)
	return table.Estimate{Value: sd, Low: min(sd, bound(0.975)), High: max(sd, bound(0.025))}
}

// stepParameter is a row of the table.
type stepParameter struct {
	name     string
	of       stepQuantity
	logged   bool // whether `of` gives its logarithm
	movement bool
	unit     table.Unit
}

func (p stepParameter) estimate(r stepInference) table.Estimate {
	if p.logged {
		return table.LogNormalEstimate(math.Exp(r.value), r.half, p.unit)
	}
	return table.Estimate{Value: r.value, Low: r.value - r.half, High: r.value + r.half, Unit: p.unit}
}

// baseline returns the contrast that gives each natural parameter of the kernel, without its interactions.
func (s *SSF) baseline() map[string][]float64 {
	contrasts := map[string][]float64{}
	for _, term := range kernelTerms[s.Step] {
		contrasts[term] = s.unitVector(slices.Index(s.Terms, term))
	}
	return contrasts
}

// movementParameters turns the natural parameters of the kernel into the usual ones.
func (s *SSF) movementParameters(contrasts map[string][]float64) (all []stepParameter) {
	terms := kernelTerms[s.Step]
	first, second := contrasts[terms[0]], contrasts[terms[len(terms)-2]]
	// add takes a function of the two natural parameters of the lengths, which returns its value and two slopes.
	add := func(name string, logged bool, unit table.Unit, f func(a, b float64) (value, byA, byB float64)) {
		all = append(all, stepParameter{name, func(beta []float64) (float64, []float64) {
			value, byA, byB := f(floats.Dot(first, beta), floats.Dot(second, beta))
			gradient := floats.ScaleTo(make([]float64, len(beta)), byA, first)
			floats.AddScaled(gradient, byB, second)
			return value, gradient
		}, logged, true, unit})
	}
	scale := func(_, b float64) (float64, float64, float64) { return -math.Log(-b), 0, -1 / b }
	switch s.Step {
	case regress.Gamma:
		add("shape", true, "", func(a, _ float64) (float64, float64, float64) { return math.Log(a), 1 / a, 0 })
		add("scale", true, table.Metres, scale)
		add("mean step", true, table.Metres, func(a, b float64) (float64, float64, float64) { return math.Log(a) - math.Log(-b), 1 / a, -1 / b })
	case regress.Exponential:
		add("scale", true, table.Metres, scale)
		add("mean step", true, table.Metres, scale)
	default:
		add("meanlog", false, "", func(a, b float64) (float64, float64, float64) { return -a / (2 * b), -0.5 / b, a / (2 * b * b) })
		add("sdlog", true, "", func(_, b float64) (float64, float64, float64) { return -math.Log(-2*b) / 2, 0, -0.5 / b })
		add("mean step", true, table.Metres, func(a, b float64) (float64, float64, float64) {
			return -(a + 0.5) / (2 * b), -0.5 / b, (a + 0.5) / (2 * b * b)
		})
	}
	return append(all, stepParameter{name: "kappa", of: linearQuantity(contrasts["cos_ta"]), movement: true})
}

// parameters lists the coefficients of selection and of interactions, and then the movement parameters.
func (s *SSF) parameters() (all []stepParameter) {
	for j, term := range s.Terms {
		if !slices.Contains(kernelTerms[s.Step], term) {
			all = append(all, stepParameter{name: term, of: s.coefficient(j)})
		}
	}
	return append(all, s.movementParameters(s.baseline())...)
}

// Param returns a coefficient such as "forest" or "forest:lightnight", or a movement parameter: "shape", "scale",
// "mean step" and "kappa", or "meanlog" and "sdlog" for log-normal steps. A negative kappa means that the animal
// tends to turn back. For a population, "forest.SD" is the spread among animals. An unknown name panics.
func (s *SSF) Param(name string) table.Estimate {
	if err := s.Check(); err != nil {
		panic(err)
	}
	for _, p := range s.parameters() {
		if sameTerm(p.name, name) {
			return p.estimate(s.infer(p.of))
		}
	}
	return result.Param(s, name)
}

// sameTerm ignores the order of the parts of an interaction.
func sameTerm(a, b string) bool {
	return slices.Equal(slices.Sorted(strings.SplitSeq(a, ":")), slices.Sorted(strings.SplitSeq(b, ":")))
}

// Table gives the coefficients and the movement parameters. For a population it adds their standard
// deviation among animals, which for a positive movement parameter is that of its logarithm.
func (s *SSF) Table() *table.Table {
	t := table.NewTable("Step selection", "term", "estimate", "SE", "p")
	if err := s.Check(); err != nil {
		t.Warnings = []string{err.Error()}
		return t
	}
	t.Title, t.Warnings, t.Notes = fmt.Sprintf("Step selection of %s: %s", s.Subject, s.Formula), s.Warnings, slices.Clone(s.Notes)
	if s.Clusters > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("The %d animals are pooled, and the errors are clustered by animal.", s.Clusters))
	}
	if len(s.Animals) > 0 {
		t.Columns = append(t.Columns, "SD")
		t.Notes = append(t.Notes, fmt.Sprintf("The estimates are means over %d animals. SD is the spread among them; for a positive movement parameter it is that of the logarithm.", len(s.Animals)))
	}
	for _, p := range s.parameters() {
		r := s.infer(p.of)
		row := []any{p.name, p.estimate(r), r.se, r.p}
		if p.logged {
			row[2] = p.unit.Of(r.se * math.Exp(r.value))
		}
		if p.movement {
			row[3] = nil
		}
		if len(s.Animals) > 0 {
			row = append(row, r.spread())
		}
		t.Add(row...)
	}
	return t
}

// ByAnimal returns each animal's own estimates, with the columns id, steps, term, estimate, estimate_low and estimate_high.
func (s *SSF) ByAnimal() (*table.Frame, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	if s.Clusters > 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "a pooled fit has no estimates for single animals; fit it without Pooled")
	}
	t := table.NewTable("", "id", "steps", "term", "estimate")
	t.Warnings = s.Warnings
	for _, fit := range s.fits() {
		one := &SSF{Coefficients: fit.Coefficients, Covariance: fit.Covariance}
		for _, p := range s.parameters() {
			p.unit = ""
			t.Add(fit.ID, fit.Steps, p.name, p.estimate(one.infer(p.of)))
		}
	}
	return t.Frame(), nil
}

// Methods describes the fit for a paper.
func (s *SSF) Methods() result.Methods {
	if s.Check() != nil {
		return result.Methods{}
	}
	m := result.NewMethods(fmt.Sprintf("We resampled the fixes to steps of %s ± %s, and fitted an integrated step-selection function (Avgar et al. 2016) to %s steps by maximum likelihood. "+
		"The model had %s step lengths, von Mises turns and the terms %s. The likelihood was integrated numerically over possible steps (Michelot et al. 2024), "+
		"with %s quasi-random points for each step, which left an error of %.2g standard errors. Intervals are 95%% Wald intervals.",
		table.Seconds.Format(s.Interval), table.Seconds.Format(s.Tolerance), words.Count(s.stepsFitted()), s.Step, s.Formula, words.Count(s.Points), s.IntegrationError),
		"Avgar T, Potts JR, Lewis MA, Boyce MS (2016). Integrated step selection analysis: bridging the gap between resource selection and animal movement. Methods in Ecology and Evolution 7, 619–630.",
		"Michelot T, Klappstein NJ, Potts JR, Fieberg J (2024). Understanding step selection analysis through numerical integration. Methods in Ecology and Evolution 15, 24–35.")
	switch {
	case len(s.Animals) > 0:
		return m.FollowedBy(fmt.Sprintf("Each of %d animals was fitted separately, and the estimates were combined by random-effects meta-analysis (DerSimonian and Laird 1986; Knapp and Hartung 2003).", len(s.Animals)),
			"DerSimonian R, Laird N (1986). Meta-analysis in clinical trials. Controlled Clinical Trials 7, 177–188.",
			"Knapp G, Hartung J (2003). Improved tests for a random effects meta-regression with a single covariate. Statistics in Medicine 22, 2693–2710.")
	case s.Clusters > 0:
		return m.FollowedBy(fmt.Sprintf("The %d animals were pooled, with standard errors from a jackknife over animals and Student's t.", s.Clusters))
	}
	return m
}

func (s *SSF) stepsFitted() (n int) {
	for _, fit := range s.fits() {
		n += fit.Steps
	}
	return n
}

// SSFRanking is step-selection fits in order of AIC, the best first.
//
//spoor:result SSFRanking 1
type SSFRanking []*SSF

// RankSSF orders fits by AIC. They may differ in formula and in the distribution of step lengths. It
// returns an error unless they were fitted to the same steps.
func RankSSF(fits ...*SSF) (SSFRanking, error) {
	r := SSFRanking(slices.Clone(fits))
	if err := r.Check(); err != nil {
		return nil, err
	}
	slices.SortStableFunc(r, func(a, b *SSF) int { return cmp.Compare(a.AIC, b.AIC) })
	return r, nil
}

// Check returns an error if the fits cannot be compared.
func (r SSFRanking) Check() error {
	if len(r) == 0 {
		return errors.New("there are no fits to rank")
	}
	for _, s := range r {
		if err := s.Check(); err != nil {
			return err
		}
		if s.Fingerprint != r[0].Fingerprint {
			return fault.Errorf(fault.ErrBadOption, "AIC cannot compare %q with %q, because they were fitted to different steps (%s and %s). "+
				"Use the same tracks and options, and remove the fixes at which any covariate has no value", r[0].Formula, s.Formula, words.Count(r[0].stepsFitted()), words.Count(s.stepsFitted()))
		}
	}
	return nil
}

// Table gives each fit's AIC, its difference from the best, and its Akaike weight.
func (r SSFRanking) Table() *table.Table {
	t := table.NewTable("Step-selection models", "model", "steps", "parameters", "log-likelihood", "AIC", "ΔAIC", "weight")
	if err := r.Check(); err != nil {
		t.Warnings = []string{err.Error()}
		return t
	}
	total, twoPlaces := 0.0, func(x float64) table.Decimal { return table.Decimal{Value: x, Places: 2} }
	for _, s := range r {
		total += math.Exp((r[0].AIC - s.AIC) / 2)
	}
	for _, s := range r {
		t.Add(s.Formula, string(s.Step), len(s.Terms)*len(s.fits()), twoPlaces(s.LogLik), twoPlaces(s.AIC), twoPlaces(s.AIC-r[0].AIC), math.Exp((r[0].AIC-s.AIC)/2)/total)
		t.Warnings = words.AppendDistinct(t.Warnings, s.Warnings...)
	}
	if slices.ContainsFunc(r, func(s *SSF) bool { return s.Clusters > 0 }) {
		t.Notes = []string{"The AIC of a pooled fit ignores differences among animals, and so favours models with too many terms."}
	}
	return t
}
