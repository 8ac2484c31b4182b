package movement

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
)

// Name returns the model's name with what sets this fit of it apart, as "OUF isotropic + drift".
func (f *Fitted) Name() string {
	if f == nil {
		return ""
	}
	name := f.Model.Name() + " anisotropic"
	if f.Options.Isotropic {
		name = f.Model.Name() + " isotropic"
	}
	parts := []string{name}
	for _, term := range f.Options.Mean.terms {
		part := term.Name
		if term.Period > 0 {
			part = "cycle"
		}
		parts = append(parts, part)
	}
	if !f.Options.Error.none() {
		parts = append(parts, "error")
	}
	return strings.Join(slices.Compact(parts), " + ")
}

// title names the animals and the model.
func (f *Fitted) title() string {
	if len(f.Tracks) > 1 {
		return fmt.Sprintf("%d animals: %s", len(f.Tracks), f.Name())
	}
	return strings.TrimPrefix(f.Tracks[0].ID+": "+f.Name(), ": ")
}

// Table lays out the estimates with their 95% intervals.
func (f *Fitted) Table() *table.Table {
	if err := f.Check(); err != nil {
		return &table.Table{Title: "Fit", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(f.title(), "parameter", "meaning", "estimate (95% interval)")
	for _, p := range f.Parameters {
		if p.Fixed {
			p.Meaning = strings.TrimPrefix(p.Meaning+", fixed", ", ")
		}
		if p.Name != constantTermName+".x" && p.Name != constantTermName+".y" { // three figures of a coordinate say nothing
			tab.Add(p.Name, p.Meaning, p.Estimate)
		}
	}
	sample := words.Fixes(f.fixes())
	if f.Stationary() && !math.IsInf(f.DOFArea, 1) {
		sample += fmt.Sprintf(", worth %s independent ones for the area", table.FormatNumber(f.DOFArea))
	}
	footing := ""
	if f.Conditional {
		footing = " given the first fix"
	}
	tab.Notes = append([]string{
		fmt.Sprintf("%s. Fitted by %s; solver: %s.", sample, f.Options.Method, f.Solver),
		fmt.Sprintf("Log-likelihood%s %s with %d parameters; AIC %s.", footing, table.Decimal{Value: f.LogLik, Places: 2}, f.K, table.Decimal{Value: f.AIC, Places: 2}),
	}, f.Notes...)
	tab.Warnings = f.Warnings
	return tab
}

// The works on which fitting rests.
const (
	citeNonMarkovian = "Fleming, C. H., Calabrese, J. M., Mueller, T., Olson, K. A., Leimgruber, P. and Fagan, W. F. (2014). " +
		"Non-Markovian maximum likelihood estimation of autocorrelated movement processes. Methods in Ecology and Evolution 5: 462–472."
	citePerturbativeREML = "Fleming, C. H., Noonan, M. J., Medici, E. P. and Calabrese, J. M. (2019). " +
		"Overcoming the challenge of small effective sample sizes in home-range estimation. Methods in Ecology and Evolution 10: 1679–1689."
	citeCorrelatedWalk = "Johnson, D. S., London, J. M., Lea, M.-A. and Durban, J. W. (2008). " +
		"Continuous-time correlated random walk model for animal telemetry data. Ecology 89: 1208–1215."
)

// Methods says how the fit was made, for a paper's methods section.
func (f *Fitted) Methods() result.Methods {
	if err := f.Check(); err != nil {
		return result.NewMethods(err.Error())
	}
	o, citations := f.Options, []string{citeNonMarkovian}
	shape, model := "an anisotropic", f.Model.Name()+" movement model"
	if o.Isotropic {
		shape = "an isotropic"
	}
	switch f.Model.builtinName() {
	case "IOU":
		model, citations = model+" (Johnson et al. 2008)", append(citations, citeCorrelatedWalk)
	case "ifOU":
		model, citations = model+" (Ramírez-González and Sun 2023)", append(citations, citeIFOU)
	}
	method := map[FitMethod]string{PHREML: "perturbative hybrid REML (Fleming et al. 2019)", ML: "maximum likelihood",
		REML: "restricted maximum likelihood", Markovian: "maximum likelihood given the first fix"}[o.Method]
	if o.Method == PHREML {
		citations = append(citations, citePerturbativeREML)
	}
	text := []string{fmt.Sprintf("We fitted %s %s to the %s of %s by %s, on the joint Gaussian likelihood of all fixes (Fleming et al. 2014; solver: %s).",
		shape, model, words.Fixes(f.fixes()), f.subject(), method, f.Solver)}
	if len(f.Tracks) > 1 {
		text = append(text, "Each animal had its own mean, and all other parameters were shared.")
	}
	if !f.ConstantMean() {
		text = append(text, "The mean changed with time, through the terms "+words.Quote(o.Mean.Terms())+".")
	}
	for _, p := range f.Parameters {
		if _, given := o.Fixed[p.Name]; given {
			text = append(text, fmt.Sprintf("The parameter %s was held at %s.", p.Name, p.Estimate))
		}
	}
	if o.Error.none() {
		text = append(text, "Location error was not modelled.")
	} else if len(f.estimate.X) > f.Model.spec.Factor(0) {
		text = append(text, "The size of the location error was estimated with the other parameters.")
	}
	if !o.Profile {
		text = append(text, "95% intervals came from the Hessian, on the log scale for positive parameters.")
	}
	return result.NewMethods(strings.Join(append(text, f.Notes...), " "), citations...)
}
