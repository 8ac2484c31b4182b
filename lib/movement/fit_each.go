package movement

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// Individuals is one model fitted to each of several animals separately. It shows itself as a table.
//
//spoor:result Individuals 2
type Individuals struct {
	Fits     []*Fitted    // of the animals that could be fitted, in the order of the tracks
	Failures []FitFailure // of the others

	// The sums over Fits. Where no animal failed they compare with those of [FitPopulation].
	LogLik, AIC float64
	K           int

	Warnings []string // those of each fit, after its animal's name; each fit also has its own Notes
}

// FitFailure says why one animal could not be fitted.
type FitFailure struct{ ID, Reason string }

// FitEach fits a model to each animal separately, on all cores. An animal that cannot be fitted is
// listed in Failures and in the warnings, and the others are still fitted. FitEach returns an error
// if no animal can be fitted.
func FitEach(ctx context.Context, tracks track.Tracks, model Model, options ...FitOptions) (*Individuals, error) {
	o, err := fitOptions(options)
	if err != nil {
		return nil, err
	}
	if err := o.check(model); err != nil {
		return nil, err
	}
	if len(tracks) == 0 {
		return nil, tracks.Require(0)
	}
	ctx, task := work.Start(ctx, "Fitting "+model.Name()+" to each animal", int64(len(tracks)))
	defer task.End()
	fits, failures := make([]*Fitted, len(tracks)), make([]error, len(tracks))
	err = work.ForUnless(ctx, (&Fitted{Model: model, Options: o}).serial(), len(tracks), func(_, i int) error {
		fits[i], failures[i] = Fit(ctx, tracks[i], model, o)
		task.Add(1)
		return nil
	})
	if err != nil {
		return nil, err
	}
	all := &Individuals{}
	for i, id := range tracks.IDs() {
		if failures[i] != nil {
			all.Failures = append(all.Failures, FitFailure{id, failures[i].Error()})
			all.Warnings = append(all.Warnings, "Not fitted: "+failures[i].Error()+".")
			continue
		}
		all.add(fits[i])
	}
	if len(all.Fits) == 0 {
		return nil, fmt.Errorf("no animal could be fitted; the first failure: %w", failures[0])
	}
	all.Warnings = append(all.Warnings, all.byAnimal(func(f *Fitted) []string { return f.Warnings })...)
	return all, nil
}

// byAnimal returns each distinct message of the fits, after the names of the animals that have it.
func (all *Individuals) byAnimal(of func(*Fitted) []string) []string {
	var distinct []string
	animals := map[string][]string{}
	for _, fit := range all.Fits {
		for _, message := range of(fit) {
			if animals[message] == nil {
				distinct = append(distinct, message)
			}
			animals[message] = append(animals[message], fit.subject())
		}
	}
	for k, message := range distinct {
		distinct[k] = strings.Join(animals[message], ", ") + ": " + message
	}
	return distinct
}

func (all *Individuals) add(fit *Fitted) {
	all.Fits, all.LogLik, all.AIC, all.K = append(all.Fits, fit), all.LogLik+fit.LogLik, all.AIC+fit.AIC, all.K+fit.K
}

// Check returns an error if there are no fits, or if one of them is not valid.
func (all *Individuals) Check() error {
	if all == nil {
		return errors.New("there are no fits; get some from lib.FitEach")
	}
	if len(all.Fits) == 0 {
		return (*Fitted)(nil).Check()
	}
	for _, fit := range all.Fits {
		if err := fit.Check(); err != nil {
			return err
		}
	}
	return nil
}

// Get returns the fit of one animal, or the reason why it has none.
func (all *Individuals) Get(id string) (*Fitted, error) {
	if err := all.Check(); err != nil {
		return nil, err
	}
	var tracks track.Tracks
	for _, fit := range all.Fits {
		if tracks = append(tracks, fit.Tracks[0]); fit.Tracks[0].ID == id {
			return fit, nil
		}
	}
	if i := slices.IndexFunc(all.Failures, func(f FitFailure) bool { return f.ID == id }); i >= 0 {
		return nil, errors.New(all.Failures[i].Reason)
	}
	_, err := tracks.Get(id)
	return nil, err
}

// estimates returns a parameter of each animal that has it. Some may lack it, as when a track has
// no fix of an Argos class.
func (all *Individuals) estimates(name string) (list []table.Estimate) {
	if all.Check() != nil {
		return nil
	}
	for _, fit := range all.Fits {
		if i := slices.Index(fittedNames(fit.Parameters), name); i >= 0 {
			list = append(list, fit.Parameters[i].Estimate)
		} else if rate, ok := fit.diffusionRate(name); ok {
			list = append(list, rate)
		}
	}
	if len(list) == 0 && name != speedName {
		panic(result.UnknownParam(all.Fits[0].Name(), name, fittedNames(all.Fits[0].Parameters)))
	}
	return list
}

// studentReach returns the half-width of a 95% interval from n animals, in standard errors.
func studentReach(n int) float64 {
	if n < 2 {
		return math.NaN()
	}
	return distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975)
}

// Mean returns the mean of a parameter over the animals. It takes the same names as [Fitted.Param],
// and panics at a name that no fit has.
//
// The interval is for the mean of the population from which the animals came. It is Student's
// interval, from the scatter of the estimates, which includes both real differences and estimation
// error. For a parameter that cannot be negative, it is computed on the log scale. Angles are averaged
// as axes, so that opposite directions count as the same.
func (all *Individuals) Mean(name string) table.Estimate {
	estimates := all.estimates(name)
	if len(estimates) == 0 {
		return noEstimate(table.Unitless)
	}
	values, signed := make([]float64, len(estimates)), false
	for i, estimate := range estimates {
		values[i], signed = estimate.Value, signed || estimate.Value < 0 || estimate.Low < 0
	}
	if name == angleName {
		alignAxes(values)
	}
	mean, sd := stat.MeanStdDev(values, nil)
	reach := studentReach(len(values)) * sd / math.Sqrt(float64(len(values)))
	if signed || mean == 0 || name == angleName {
		return table.Estimate{Value: mean, Low: mean - reach, High: mean + reach, Unit: estimates[0].Unit}
	}
	return table.LogNormalEstimate(mean, reach/mean, estimates[0].Unit)
}

// alignAxes turns each angle by half turns until it is within a quarter turn of their mean axis.
func alignAxes(angles []float64) {
	var sin, cos float64
	for _, angle := range angles {
		sin, cos = sin+math.Sin(2*angle), cos+math.Cos(2*angle)
	}
	axis := math.Atan2(sin, cos) / 2
	for i, angle := range angles {
		angles[i] = axis + math.Remainder(angle-axis, math.Pi)
	}
}

// Typical returns the geometric mean of a positive parameter, in which animals with precise estimates
// have more weight. It is the random-effects mean of the logarithms (DerSimonian and Laird 1986), with
// the interval of Knapp and Hartung (2003). One very uncertain estimate moves Mean, but not Typical.
// An animal whose interval reaches 0 or ∞ is left out. If all are left out, the value is NaN.
func (all *Individuals) Typical(name string) table.Estimate {
	typical, _ := all.pooled(name)
	return typical
}

// Spread tells how much the animals differ in a positive parameter. Its value is that of
// [Individuals.Typical], and its interval is expected to hold the true values of 95% of the animals in
// the population (Higgins, Thompson and Spiegelhalter 2009). It assumes that these are log-normal, and it
// leaves out the scatter that is only estimation error. The interval needs three animals or more.
func (all *Individuals) Spread(name string) table.Estimate {
	_, spread := all.pooled(name)
	return spread
}

func (all *Individuals) pooled(name string) (typical, spread table.Estimate) {
	var logs, variances []float64
	var unit table.Unit
	for _, e := range all.estimates(name) {
		if sd := math.Log(e.High/e.Low) / (2 * num.Z95); e.Low > 0 && sd > 0 && num.Finite(sd) {
			logs, variances, unit = append(logs, math.Log(e.Value)), append(variances, sd*sd), e.Unit
		}
	}
	if len(logs) == 0 {
		return noEstimate(unit), noEstimate(unit)
	}
	mean, standardError, between := num.RandomEffects(logs, variances)
	return table.LogNormalEstimate(math.Exp(mean), studentReach(len(logs))*standardError, unit),
		table.LogNormalEstimate(math.Exp(mean), studentReach(len(logs)-1)*math.Sqrt(between+standardError*standardError), unit)
}

// Table lays out each animal's main estimates, and their means.
func (all *Individuals) Table() *table.Table {
	if err := all.Check(); err != nil {
		return &table.Table{Title: "Individual fits", Warnings: []string{err.Error()}}
	}
	first := all.Fits[0]
	names := first.Model.Parameters()
	if first.Stationary() {
		names = append([]string{"area"}, names[:len(names)-1]...)
	}
	tab := table.NewTable(fmt.Sprintf("%s, fitted to each of %d animals", first.Name(), len(all.Fits)),
		slices.Concat([]string{"animal", "fixes"}, names, []string{"warnings"})...)
	add := func(label string, fixes any, estimate func(name string) table.Estimate, warnings any) {
		row := []any{label, fixes}
		for _, name := range names {
			if e := estimate(name); math.IsNaN(e.Value) {
				row = append(row, nil)
			} else {
				row = append(row, e)
			}
		}
		tab.Add(append(row, warnings)...)
	}
	add("mean", nil, all.Mean, nil)
	add("typical", nil, all.Typical, nil)
	if len(all.Fits) > 2 {
		add("spread", nil, all.Spread, nil)
	}
	for _, fit := range all.Fits {
		add(fit.Tracks[0].ID, fit.fixes(), fit.Param, len(fit.Warnings))
	}
	tab.Notes = []string{
		"Typical is the geometric mean, weighted by how well each animal is known. Intervals are 95%. That of spread holds the true values of 95% of the animals.",
		fmt.Sprintf("Fitted by %s. Summed log-likelihood %s with %d parameters; AIC %s.", first.Options.Method, table.Decimal{Value: all.LogLik, Places: 2}, all.K, table.Decimal{Value: all.AIC, Places: 2}),
	}
	tab.Warnings = all.Warnings
	return tab
}

// Methods says how the fits were made, for a paper's methods section.
func (all *Individuals) Methods() result.Methods {
	if err := all.Check(); err != nil {
		return result.NewMethods(err.Error())
	}
	text := fmt.Sprintf("The same model was fitted in this way to each of %d animals separately.", len(all.Fits))
	if len(all.Failures) > 0 {
		text += fmt.Sprintf(" Another %d could not be fitted.", len(all.Failures))
	}
	return all.Fits[0].Methods().FollowedBy(text + " Means over animals have Student's intervals, on the log scale for positive parameters.")
}
