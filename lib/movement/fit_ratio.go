package movement

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"spoor/lib/internal/num"
	"spoor/lib/result"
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

// LikelihoodRatio tests whether the full fit is significantly better than the simple one. The simple
// fit must be a special case of the full one: it may have a simpler model, be isotropic, have fewer
// terms in its mean, or hold a parameter fixed. The test uses the maxima of the ordinary likelihood,
// whichever method the fits used.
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
		return nil, fmt.Errorf("%s fits better than %s, so either it is not a special case of that model, or the search for that model's maximum failed", test.Simple, test.Full)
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
		return errors.New("only one of them has a range, and the chi-squared test does not hold then")
	case simple.Conditional != full.Conditional:
		return errors.New("only one of the likelihoods is conditional on the first fix")
	case t.DOF <= 0:
		return fmt.Errorf("it has %d parameters against %d, and the simple fit comes first in the call", simple.K, full.K)
	case nestedBuiltins[[2]string{full.Model.builtinName(), simple.Model.builtinName()}]:
		return errors.New("its model is the larger of the two")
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
		return errors.New("only the second fit is isotropic")
	}
	for _, name := range simple.Mean.Terms() {
		if !slices.Contains(full.Mean.Terms(), name) {
			return fmt.Errorf("only the first fit has the term %q in its mean", name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(full.Fixed)) {
		if value, held := simple.Fixed[name]; !held || value != full.Fixed[name] {
			return fmt.Errorf("the second fit fixes %q, and the first does not fix it at the same value", name)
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

// Param returns "statistic", "degrees of freedom" or "p". It panics at any other name.
func (t *RatioTest) Param(name string) table.Estimate {
	if t != nil && name == "p" { // the table shows a very small one as text
		return table.PointEstimate(t.P, table.Unitless)
	}
	return result.Param(t, name)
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
		tab.Notes = []string{"The simple model puts a parameter of the full one at the end of its range, so p comes from a mixture of chi-squared distributions."}
	}
	tab.Warnings = t.Warnings
	return tab
}
