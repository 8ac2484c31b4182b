package movement

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/movement/internal/ifou"
	"spoor/lib/result"
	"spoor/lib/table"
)

// IFOUOptions are the options of [FitIFOU].
type IFOUOptions struct {
	Name  string // of the positions, for tables and pictures: "whale 3, latitude"
	Fixed Params // any of "beta", "H", "sigma" and "v0" that are held and not estimated
	// EstimateV0 estimates "v0", the velocity at the first fix (the paper's eq. 8). Otherwise that
	// velocity is 0, or the value in Fixed. Use it if the fixes are close enough for a heading to persist.
	EstimateV0 bool
	// SkipIntervals makes the fit about three times faster, as a simulation study may want.
	SkipIntervals bool
}

// IFOUFit is [IFOU] fitted to one axis, in the units of its data.
//
//spoor:result IFOUFit 2
type IFOUFit struct {
	Name string
	T, X []float64 // the data

	// The intervals are from the profile likelihood.
	Beta, H, Sigma table.Estimate
	V0             table.Estimate // the velocity at the first fix
	V0Estimated    bool
	Fixed          Params

	LogLik, AIC float64 // of the later positions given the first, with the 2π term
	Memory      HurstTest

	Solver          string
	Notes, Warnings []string
}

// HurstTest is the likelihood-ratio test of H = ½, at which velocity has no long memory. Beta and
// sigma are fitted again under that hypothesis, unless they were fixed. All is NaN if H was fixed.
type HurstTest struct {
	Statistic   float64 // twice the loss of log-likelihood
	P           float64 // from chi-squared with one degree of freedom
	Beta, Sigma float64 // at H = ½
}

// FitIFOU fits [IFOU] by maximum likelihood to the positions x on one axis, at the increasing times
// t, given the first. You may use any units, and the estimates are in those units: with days and degrees,
// beta is per day. Beta is searched for up to 400 per median interval.
func FitIFOU(ctx context.Context, t, x []float64, options ...IFOUOptions) (*IFOUFit, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	fit := &IFOUFit{Name: o.Name, T: slices.Clone(t), X: slices.Clone(x), Fixed: maps.Clone(o.Fixed), V0Estimated: o.EstimateV0}
	likelihood, err := fit.likelihood()
	if err != nil {
		return nil, err
	}
	found, err := likelihood.Estimate(ctx, !o.SkipIntervals)
	if err != nil {
		return nil, fit.named(err)
	}
	fit.record(found)
	if len(fit.names()) == len(ifouNames) {
		gain, err := likelihood.GainFromV0(ctx, found)
		if err != nil {
			return nil, fit.named(err)
		}
		if num.ChiSquaredTail(2*gain, 1) < 0.001 {
			fit.Warnings = append(fit.Warnings, fmt.Sprintf("The model assumes that the animal is at rest at its first fix, but it was moving: "+
				"a velocity there raises the log-likelihood by %.1f. The estimates may be biased. Set IFOUOptions.EstimateV0.", gain))
		}
	}
	return fit, nil
}

// likelihood checks the data, and returns their likelihood with the fixed parameters held.
func (f *IFOUFit) likelihood() (*ifou.Likelihood, error) {
	if err := f.checkData(); err != nil {
		return nil, err
	}
	fixed, err := ifouValues(f.Fixed)
	if err != nil {
		return nil, err
	}
	likelihood := ifou.NewLikelihood(f.T, f.X)
	likelihood.Held = ifou.PointAt(fixed[ifou.Beta], fixed[ifou.Hurst], fixed[ifou.Sigma])
	v0, held := f.Fixed[v0Name]
	if likelihood.V0 = v0; f.V0Estimated {
		likelihood.V0 = math.NaN()
	}
	if held && f.V0Estimated {
		return nil, fault.Errorf(fault.ErrBadOption, "v0 is both fixed and to be estimated; leave out EstimateV0, or take v0 out of Fixed")
	}
	return likelihood, nil
}

func (f *IFOUFit) checkData() error {
	if f == nil {
		return errors.New("the fit is nil; get one from lib.FitIFOU")
	}
	if len(f.T) != len(f.X) {
		return f.named(fmt.Errorf("there are %d times and %d positions; give one position for each time", len(f.T), len(f.X)))
	}
	if err := checkIFOUTimes(f.T, 5, maxIFOUFixes); err != nil {
		return f.named(err)
	}
	if i := slices.IndexFunc(f.X, func(x float64) bool { return !num.Finite(x - f.X[0]) }); i >= 0 {
		return f.named(fmt.Errorf("position %d is %v; leave out the fixes that are missing", i, f.X[i]))
	}
	if slices.Min(f.X) == slices.Max(f.X) {
		return f.named(errors.New("the position never changes, so there is no movement to fit"))
	}
	return nil
}

// Check returns an error if the fit is nil, or if its fields have been changed to impossible values.
func (f *IFOUFit) Check() error {
	if err := f.checkData(); err != nil {
		return err
	}
	_, err := ifouValues(f.Params())
	return err
}

// named puts the fit's name before an error.
func (f *IFOUFit) named(err error) error {
	if f.Name == "" {
		return err
	}
	return fmt.Errorf("%s: %w", f.Name, err)
}

func (f *IFOUFit) record(found *ifou.Fit) {
	values, low, high := found.X.Values(), found.Low.Values(), found.High.Values()
	if math.IsInf(found.Low[ifou.Hurst], -1) { // an open end runs on past the limit of the search
		low[ifou.Hurst] = 0
	}
	if math.IsInf(found.High[ifou.Hurst], 1) {
		high[ifou.Hurst] = 1
	}
	for i, estimate := range []*table.Estimate{&f.Beta, &f.H, &f.Sigma} {
		*estimate = table.Estimate{Value: values[i], Low: low[i], High: high[i]}
		if fixed, held := f.Fixed[ifouNames[i]]; held {
			estimate.Value = fixed
		}
	}
	f.V0 = table.Estimate{Value: found.V0, Low: found.V0Ends[0], High: found.V0Ends[1]}
	f.LogLik, f.AIC = found.LogLik, 2*float64(len(f.names())-len(f.Fixed))-2*found.LogLik
	f.Memory = HurstTest{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	if _, held := f.Fixed["H"]; !held {
		statistic, markov := max(2*(found.LogLik-found.Markov.LogLik), 0), found.Markov.X.Values()
		f.Memory = HurstTest{statistic, num.ChiSquaredTail(statistic, 1), markov[ifou.Beta], markov[ifou.Sigma]}
	}
	f.Solver, f.Notes, f.Warnings = found.Solver, found.Notes, found.Warnings

	warn := func(format string, values ...any) { f.Warnings = append(f.Warnings, fmt.Sprintf(format, values...)) }
	switch found.Limit[ifou.Beta] {
	case +1:
		warn("beta ran to the upper limit of its search, %s: velocity is forgotten between one fix and the next. "+
			"The data determine H and sigma/beta = %s, but not beta or sigma alone. Fractional Brownian motion fits as well.",
			table.FormatNumber(f.Beta.Value), table.FormatNumber(f.Sigma.Value/f.Beta.Value))
	case -1:
		warn("beta ran to the lower limit of its search, %s: the velocity does not decay within this track, so beta cannot be told from 0.", table.FormatNumber(f.Beta.Value))
	}
	if found.Limit[ifou.Hurst] != 0 {
		warn("H ran to the limit of its search, %s, so the model may not suit these data. A steady drift, a home range or location error can each do this.", table.FormatNumber(f.H.Value))
	}
	if !found.Converged {
		warn("The search stopped before it converged. See the likelihood with display.Surface.")
	}
}

// names lists the parameters, with v0 unless the animal is simply taken to start from rest.
func (f *IFOUFit) names() []string {
	if f != nil {
		if _, held := f.Fixed[v0Name]; held || f.V0Estimated {
			return append(ifouNames[:], v0Name)
		}
	}
	return ifouNames[:]
}

// Param returns the estimate of "beta", "H", "sigma" or "v0". Like [Fitted.Param], it panics at any other name.
func (f *IFOUFit) Param(name string) table.Estimate {
	names := append(ifouNames[:], v0Name)
	i := slices.Index(names, name)
	switch {
	case i < 0:
		panic(result.UnknownParam("ifOU", name, names))
	case f == nil:
		return noEstimate(table.Unitless)
	}
	return [...]table.Estimate{f.Beta, f.H, f.Sigma, f.V0}[i]
}

// Params returns the estimates, as [SimulateIFOU] takes them.
func (f *IFOUFit) Params() Params {
	params := Params{}
	for _, name := range f.names() {
		params[name] = f.Param(name).Value
	}
	return params
}

// Table lays out the estimates and the test of H = ½.
func (f *IFOUFit) Table() *table.Table {
	if err := f.Check(); err != nil {
		return &table.Table{Title: "ifOU", Warnings: []string{err.Error()}}
	}
	table := table.NewTable(strings.TrimPrefix(f.Name+": ifOU", ": "), "", "estimate (95% interval)")
	addIFOURows(table, f)
	table.Notes = append([]string{fmt.Sprintf("%s fixes, in their own units. Maximum likelihood given the first fix, by %s; profile intervals.",
		words.Count(len(f.T)), f.Solver)}, f.Notes...)
	table.Warnings = f.Warnings
	return table
}

// addIFOURows adds the rows of some fits, with a column for each.
func addIFOURows(tab *table.Table, fits ...*IFOUFit) {
	row := func(label string, cell func(f *IFOUFit) any) {
		cells := []any{label}
		for _, f := range fits {
			cells = append(cells, cell(f))
		}
		tab.Add(cells...)
	}
	for _, name := range fits[0].names() {
		label := name
		if _, held := fits[0].Fixed[name]; held {
			label += " (fixed)"
		}
		row(label, func(f *IFOUFit) any { return f.Param(name) })
	}
	row("log-likelihood", func(f *IFOUFit) any { return table.Decimal{Value: f.LogLik, Places: 2} })
	row("AIC", func(f *IFOUFit) any { return table.Decimal{Value: f.AIC, Places: 2} })
	if !math.IsNaN(fits[0].Memory.P) {
		row("test of H = ½: χ²", func(f *IFOUFit) any { return table.Decimal{Value: f.Memory.Statistic, Places: 2} })
		row("test of H = ½: p", func(f *IFOUFit) any { return f.Memory.P })
	}
}

// Methods says how the fit was made, for a paper's methods section.
func (f *IFOUFit) Methods() result.Methods {
	if err := f.Check(); err != nil {
		return result.NewMethods("There is no fit to describe: " + err.Error() + ".")
	}
	return f.methods(fmt.Sprintf("%s positions on one axis", words.Count(len(f.T))))
}

func (f *IFOUFit) methods(data string) result.Methods {
	start := " and a velocity of zero there"
	if f.V0Estimated {
		start = ". The velocity there, v0, was estimated"
	} else if f.V0.Value != 0 {
		start = " and the velocity there, v0"
	}
	text := fmt.Sprintf("We fitted the integral fractional Ornstein–Uhlenbeck process (Ramírez-González and Sun 2023) to %s by maximum likelihood (%s), "+
		"given the first position%s.", data, f.Solver, start)
	for _, name := range slices.Sorted(maps.Keys(f.Fixed)) {
		text += fmt.Sprintf(" We fixed %s at %g.", name, f.Fixed[name])
	}
	if !math.IsNaN(f.Beta.Low) || !math.IsNaN(f.H.Low) || !math.IsNaN(f.Sigma.Low) {
		text += " Intervals are 95% profile-likelihood intervals."
	}
	if !math.IsNaN(f.Memory.P) {
		text += " We tested H = ½ by the likelihood ratio, with the other free parameters estimated under each hypothesis."
	}
	return result.NewMethods(text, citeIFOU)
}
