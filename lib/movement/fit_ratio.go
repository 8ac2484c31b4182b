package movement

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"spoor/lib/internal/num"
	"spoor/lib/table"
)

// RatioTest is a likelihood-ratio test of a simple model against one that contains it.
//
//spoor:result RatioTest 1
type RatioTest struct {
	Simple, Full string
	Statistic    float64 // twice the gain in the maximum of the log-likelihood
	DOF          int     // the number of parameters that the full model adds
	// Boundary says that the simple model lies on an edge of the full one, as τF = 0 does. P is
	// then the mean of the chi-squared tails with DOF and DOF − 1 degrees of freedom (Self and
	// Liang 1987), which is conservative if it lies on several.
	Boundary bool
	P        float64
	Warnings []string
}

// nestedBuiltins says which built-in models become which when timescales are 0.
var nestedBuiltins = map[[2]string]bool{{"IID", "OU"}: true, {"IID", "OUF"}: true, {"OU", "OUF"}: true, {"BM", "IOU"}: true}

// LikelihoodRatio tests whether the full fit is needed, where the simple one is a special case of
// it: a simpler model, isotropic, with fewer terms in the mean, or with a parameter fixed. It uses
// the maxima of the ordinary likelihood, whatever the fits' method.
func LikelihoodRatio(simple, full *Fitted) (*RatioTest, error) {
	if err := cmp.Or(simple.Check(), full.Check()); err != nil {
		return nil, err
	}
	if err := checkSameFixes(simple, full); err != nil {
		return nil, err
	}
	test := &RatioTest{Simple: simple.Name(), Full: full.Name(), DOF: full.K - simple.K}
	if err := cmp.Or(test.nestModels(simple, full), test.nestOptions(simple.Options, full.Options)); err != nil {
		return nil, fmt.Errorf("%s is not a special case of %s: %w; compare them by AIC, with lib.Rank", test.Simple, test.Full, err)
	}
	test.Statistic = 2 * (full.MaxLogLik - simple.MaxLogLik)
	if test.Statistic < -1e-3 {
		return nil, fmt.Errorf("%s fits better than %s, so it is no special case of it, or the latter's search failed", test.Simple, test.Full)
	}
	test.Statistic = max(test.Statistic, 0)
	test.P = num.ChiSquaredTail(test.Statistic, float64(test.DOF))
	if test.Boundary && test.Statistic > 0 {
		if test.P /= 2; test.DOF > 1 {
			test.P += num.ChiSquaredTail(test.Statistic, float64(test.DOF-1)) / 2
		}
	}
	return test, nil
}

func (t *RatioTest) nestModels(simple, full *Fitted) error {
	switch {
	case simple.Model.spec.Diffuse != full.Model.spec.Diffuse:
		return errors.New("the chi-squared law does not hold between a range and none")
	case simple.Conditional != full.Conditional:
		return errors.New("only one of the likelihoods is given the first fix")
	case t.DOF <= 0:
		return fmt.Errorf("it has %d parameters against %d, and the simple fit comes first", simple.K, full.K)
	case nestedBuiltins[[2]string{full.Model.builtinName(), simple.Model.builtinName()}]:
		return errors.New("its model is the larger")
	case nestedBuiltins[[2]string{simple.Model.builtinName(), full.Model.builtinName()}]:
		t.Boundary = true
	case simple.Model.signature() != full.Model.signature():
		t.Warnings = []string{fmt.Sprintf("The p-value holds only if %s is %s with some parameters fixed, which has not been checked.",
			simple.Model.Name(), full.Model.Name())}
	}
	for _, param := range full.Model.spec.Params {
		_, heldInFull := full.Options.Fixed[param.Name]
		if value, held := simple.Options.Fixed[param.Name]; held && !heldInFull && value == 0 && param.Vanishes {
			t.Boundary = true
		}
	}
	return nil
}

func (t *RatioTest) nestOptions(simple, full FitOptions) error {
	if full.Isotropic && !simple.Isotropic {
		return errors.New("only the latter is isotropic")
	}
	for _, name := range simple.Mean.Terms() {
		if !slices.Contains(full.Mean.Terms(), name) {
			return fmt.Errorf("only the former has the term %q in its mean", name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(full.Fixed)) {
		if value, held := simple.Fixed[name]; !held || value != full.Fixed[name] {
			return fmt.Errorf("the latter fixes %q, and the former does not fix it there", name)
		}
	}
	a, b := simple.Error, full.Error
	same := a.SD == b.SD && a.perFix() == b.perFix() && a.Estimate == b.Estimate && maps.Equal(a.Classes, b.Classes)
	if !same && (!b.Estimate || !a.freedBy(b)) {
		return errors.New("their location errors differ")
	}
	t.Boundary = t.Boundary || a.none() && !same
	return nil
}

// freedBy reports whether e is what an estimated error becomes at some values of its estimates.
func (e LocationError) freedBy(estimated LocationError) bool {
	if e.none() {
		return !estimated.perFix()
	}
	for class, sd := range estimated.Classes {
		if own, given := e.Classes[class]; given && own != sd || !given && (e.Estimate || argosClassSD[class] != sd) {
			return false
		}
	}
	return e.perFix() == estimated.perFix() && (estimated.SD == 0 || estimated.SD == e.SD)
}

// Table lays out the test.
func (t *RatioTest) Table() *table.Table {
	if t == nil {
		return &table.Table{Title: "No test"}
	}
	tab := table.NewTable(fmt.Sprintf("Likelihood-ratio test of %s against %s", t.Simple, t.Full), "statistic", "degrees of freedom", "p")
	tab.Add(table.Decimal{Value: t.Statistic, Places: 2}, t.DOF, t.P)
	if t.P < 1e-15 {
		tab.Rows[0][2] = "< 1e-15"
	}
	if t.Boundary {
		tab.Notes = []string{"The simple model lies on an edge of the full one, so p is from a mixture of chi-squared laws."}
	}
	tab.Warnings = t.Warnings
	return tab
}
