package tag

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/call"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

// NoBias is the [MeldOptions.BiasOrder] of a dead-reckoned path that has no systematic bias.
const NoBias = -1

// mostBiasOrder is far above what is needed, because the bias bends little between two fixes.
const mostBiasOrder = 100

// MeldOptions says how to meld. Its zero value is the model that Liu (2017) chose.
type MeldOptions struct {
	// LocationError is the error of the fixes: lib.LocationError{SD: 50} for 50 m on each axis, or
	// lib.LocationError{} for exact fixes. Melding cannot estimate it. If LocationError, GPSError
	// and PerFix are all left out, the error is 250 m and the result has a warning.
	LocationError movement.OptionalLocationError
	// GPSError and PerFix are a shorter way to give LocationError's SD, in metres, and its PerFix.
	// A GPSError of 0 counts as left out, so it does not mean exact fixes.
	GPSError float64
	PerFix   bool
	// BiasOrder is the number of coefficients in the dead-reckoned path's polynomial bias: 1 for an
	// offset (the default), 2 to add a steady drift such as a current, and so on up to 100; or [NoBias].
	BiasOrder int
	// Empirical treats the estimates of the variances as known. By default the path is averaged over
	// their posterior, which widens its band a little.
	Empirical bool
	// MovementVariance (σH²) and ReckoningVariance (σD²), in m²/s, are held at these values on both
	// axes. Each is estimated if it is left out.
	MovementVariance, ReckoningVariance float64
	// PriorX and PriorY replace the Brownian bridge on an axis by a generalised Ornstein–Uhlenbeck
	// process with these splines. [SelectGOU] chooses them.
	PriorX, PriorY GOUSplines
	// FullLikelihood estimates the variances from every position of the dead-reckoned path, up to
	// 100,000. By default they come only from its positions at the times of the fixes (eq. 4.14). The
	// default is safer, because a real path is smooth and makes the full estimates too low.
	FullLikelihood bool
	// LikelihoodStep is between those two: it uses the positions at the fixes, and one more position
	// every LikelihoodStep seconds. Do not give it together with FullLikelihood.
	LikelihoodStep float64
}

// Melding is a dead-reckoned path corrected by Bayesian melding.
//
//spoor:result Melding 2
type Melding struct {
	track.Path
	FitX, FitY MeldFit
	Fixes      *track.Track // those that were used
	Raw        *track.Path  // the dead-reckoned path at the same times, moved to start at the first fix
	Options    MeldOptions
}

// MeldFit holds the parameters of one axis of a melding, at their posterior mode.
type MeldFit struct {
	MovementVariance  table.Estimate // σH², the rate at which the true path spreads
	ReckoningVariance table.Estimate // σD², the rate at which dead reckoning's error grows
	// Bias holds the offset, and then the coefficients of Legendre polynomials over the trip, each
	// shifted to be 0 at the start. The second value is half of the drift from start to end.
	Bias []table.Estimate
	// LogLik is the log-likelihood of the fixes and of the dead-reckoned path at their times. The true
	// path and the linear coefficients are integrated out under flat priors. Do not use it to compare
	// orders of bias or priors: use [CrossValidate] for that.
	LogLik float64
	Prior  *GOU // nil for the Brownian bridge
}

// Meld corrects a dead-reckoned path with GPS fixes by Bayesian melding (Liu 2017, section 4.2).
// On each axis the true path η is a Brownian bridge from the first fix to the last, and these two
// fixes are taken as exact. With a GOU prior, only the first fix is taken as exact.
//
//	fix(t)           = η(t) + location error
//	dead-reckoned(t) = η(t) + polynomial bias(t) + Brownian motion(t)
//
// The result runs from the first fix to the last, at the times of both the path and the fixes.
// Between fixes it follows the share σH²/(σH² + σD²) of the dead-reckoned detail. Meld needs 4 fixes,
// and one more for each further coefficient. It takes at most 100,000 fixes, or fewer if there are
// more than 13 coefficients. The dead-reckoned path may be of any length.
func Meld(ctx context.Context, gps *track.Track, deadReckoned track.Positions, options ...MeldOptions) (*Melding, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, o.check()); err != nil {
		return nil, err
	}
	trip, err := newMeldTrip(ctx, gps, deadReckoned, o.leastFixes())
	if err != nil {
		return nil, err
	}
	noise, err := o.errors().of(trip.fixes)
	if err != nil {
		return nil, err
	}
	var fits [2]*meld.Melding
	err = trip.eachAxis(ctx, "Melding", func(ctx context.Context, axis int) (err error) {
		fits[axis], err = o.fit(ctx, trip, axis, nil)
		return err
	})
	if err != nil {
		return nil, err
	}
	bands, err := trip.posteriors(ctx, [2]pathPosterior{fits[0], fits[1]})
	if err != nil {
		return nil, err
	}
	m := &Melding{Path: trip.path(bands, o.name(), o.methods(trip.fixes.Len(), noise.summary)), Fixes: trip.fixes, Raw: trip.rawPath(), Options: o}
	m.Warnings = words.AppendDistinct(m.Warnings, slices.Concat(o.errors().exactDoubts(gps), o.errors().warnings(), o.smoothWarnings(trip),
		noise.warnings(o.PriorX == GOUSplines{} || o.PriorY == GOUSplines{}))...)
	for axis, fit := range []*MeldFit{&m.FitX, &m.FitY} {
		*fit = newMeldFit(fits[axis].Summary(), o.prior(axis), trip.fixes, axis)
		m.Warnings = append(m.Warnings, fit.warnings(meldAxisNames[axis], fits[axis].Converged)...)
	}
	if err := m.Check(); err != nil {
		return nil, fmt.Errorf("%w: check the sizes of the positions and of the options", err)
	}
	return m, nil
}

func (o MeldOptions) check() error {
	if o.BiasOrder < NoBias || o.BiasOrder > mostBiasOrder {
		return badOption("BiasOrder is %d; give 1 for an offset, 2 for a drift, up to %d, or lib.NoBias", o.BiasOrder, mostBiasOrder)
	}
	if o.FullLikelihood && o.LikelihoodStep != 0 {
		return badOption("both FullLikelihood and LikelihoodStep were given; leave one of them out")
	}
	return cmp.Or(o.errors().checkKnown(), checkOptionSize("LikelihoodStep", o.LikelihoodStep, "seconds"),
		checkOptionSize("MovementVariance", o.MovementVariance, "m²/s"),
		checkOptionSize("ReckoningVariance", o.ReckoningVariance, "m²/s"),
		o.PriorX.checkUnlessZero("PriorX"), o.PriorY.checkUnlessZero("PriorY"))
}

func (o MeldOptions) errors() gpsErrors {
	return newGPSErrors(o.LocationError, o.GPSError, o.PerFix, thesisGPSError)
}

func (o MeldOptions) biasOrder() int { return max(cmp.Or(o.BiasOrder, 1), 0) }

func (o MeldOptions) prior(axis int) GOUSplines { return [2]GOUSplines{o.PriorX, o.PriorY}[axis] }

// leastFixes leaves a fix for each parameter, after the first.
func (o MeldOptions) leastFixes() int {
	least := 1 + max(o.biasOrder(), 1) + max(o.PriorX.coefficients(), o.PriorY.coefficients())
	for _, variance := range []float64{o.MovementVariance, o.ReckoningVariance} {
		if variance == 0 {
			least++
		}
	}
	return least
}

func (o MeldOptions) fit(ctx context.Context, trip *meldTrip, axis int, near *meld.Peak) (*meld.Melding, error) {
	noise, err := o.errors().of(trip.fixes)
	if err != nil {
		return nil, err
	}
	model := meld.Model{Prior: o.prior(axis).shape(), BiasOrder: o.biasOrder(), Movement: o.MovementVariance, Drift: o.ReckoningVariance, Empirical: o.Empirical}
	if o.usesPath() {
		model.Path, model.Spacing = trip.whole[axis], o.LikelihoodStep-sameInstant
	}
	return meld.Meld(ctx, trip.noisyAxis(axis, noise), model, near)
}

// usesPath reports whether the likelihood uses the dead-reckoned path between the fixes.
func (o MeldOptions) usesPath() bool { return o.FullLikelihood || o.LikelihoodStep > 0 }

// smoothWarnings reports the problem that Liu (2017, section 8.2) found with the full likelihood.
func (o MeldOptions) smoothWarnings(trip *meldTrip) []string {
	if !o.usesPath() || o.MovementVariance > 0 && o.ReckoningVariance > 0 || trip.roughness(thinPaths(trip.whole, o.LikelihoodStep)) == 1 {
		return nil
	}
	return []string{"The dead-reckoned path is smoother between the fixes than the model assumes. The variances are therefore too low, " +
		"and the band is too narrow. Leave out FullLikelihood and LikelihoodStep."}
}

func (o MeldOptions) usesGOU() bool { return o.PriorX != GOUSplines{} || o.PriorY != GOUSplines{} }

func (o MeldOptions) name() string {
	name := "Bayesian melding"
	if o.usesGOU() {
		name += " with GOU"
	}
	if q := o.biasOrder(); q != 1 {
		name += fmt.Sprintf(", Q = %d", q)
	}
	if o.errors().perFix() {
		name += ", an error for each fix"
	}
	if o.FullLikelihood {
		name += ", full likelihood"
	} else if o.LikelihoodStep > 0 {
		name += ", likelihood every " + table.Seconds.Format(o.LikelihoodStep)
	}
	if o.Empirical {
		name += ", empirical"
	}
	return name
}

func newMeldFit(s meld.Summary, prior GOUSplines, fixes *track.Track, axis int) MeldFit {
	fit := MeldFit{MovementVariance: varianceRateEstimate(s.Movement), ReckoningVariance: varianceRateEstimate(s.Drift),
		Bias: meldEstimates(s.Bias, table.Metres), LogLik: s.LogLik}
	if prior != (GOUSplines{}) {
		process := fittedGOU(s, prior, fixes, axis)
		fit.Prior = &process
	}
	return fit
}

// varianceRateEstimate has an interval that is normal on the log scale.
func varianceRateEstimate(v meld.Value) table.Estimate {
	factor := math.Exp(num.Z95 * v.SD)
	return table.Estimate{Value: v.Mean, Low: v.Mean / factor, High: v.Mean * factor, Unit: table.SquareMetresPerSecond}
}

func meldEstimates(values []meld.Value, unit table.Unit) (estimates []table.Estimate) {
	for _, v := range values {
		estimates = append(estimates, table.NormalEstimate(v.Mean, v.SD, unit))
	}
	return estimates
}

// Share returns σH²/(σH² + σD²): how much of the dead-reckoned detail is taken to be real.
func (f MeldFit) Share() float64 {
	return f.MovementVariance.Value / (f.MovementVariance.Value + f.ReckoningVariance.Value)
}

// vagueFactor sets when a variance is poorly known: its upper limit is over this many times its estimate.
const vagueFactor = 10

func (f MeldFit) warnings(axis string, converged bool) (warnings []string) {
	if !converged {
		warnings = append(warnings, fmt.Sprintf("On the %s axis the search for the parameters did not converge. Try a simpler model.", axis))
	}
	if v := f.MovementVariance; v.High > vagueFactor*v.Value {
		warnings = append(warnings, fmt.Sprintf("On the %s axis the movement variance is poorly estimated, so the width of the band is uncertain. "+
			"Either there are few fixes, or the animal moved less than their error.", axis))
	}
	if v := f.ReckoningVariance; v.High > vagueFactor*v.Value {
		warnings = append(warnings, fmt.Sprintf("On the %s axis the reckoning variance is poorly estimated, so the band may be too narrow. "+
			"Either there are few fixes, or the error of dead reckoning is smaller than theirs.", axis))
	}
	return warnings
}

func (o MeldOptions) methods(fixes int, errorsText string) result.Methods {
	prior := "a Brownian bridge between the first and last fix"
	if o.usesGOU() {
		prior = fmt.Sprintf("%s on x and %s on y", o.PriorX.describe(), o.PriorY.describe())
	}
	bias := fmt.Sprintf("a polynomial bias of degree %d and ", o.biasOrder()-1)
	if o.biasOrder() == 0 {
		bias = ""
	}
	held := ""
	for i, variance := range []float64{o.MovementVariance, o.ReckoningVariance} {
		if variance > 0 {
			held += fmt.Sprintf(" The variance rate of the %s was held at %s m²/s.", [2]string{"true path", "error"}[i], table.FormatNumber(variance))
		}
	}
	if o.FullLikelihood {
		held += " The likelihood used every dead-reckoned position."
	} else if o.LikelihoodStep > 0 {
		held += fmt.Sprintf(" The likelihood used the dead-reckoned positions at the fixes and every %s.", table.Seconds.Format(o.LikelihoodStep))
	}
	unknown := "integrated out numerically, under flat priors on the log variances"
	if o.Empirical {
		unknown = "set to their posterior mode (empirical Bayes)"
	}
	return result.NewMethods(fmt.Sprintf("The dead-reckoned path was corrected with %s by Bayesian melding (Liu 2017), on each axis separately. "+
		"The prior of the true path was %s. Fixes had normal errors (standard deviations: %s), and the dead-reckoned path had %sa Brownian error.%s "+
		"Unknown hyperparameters were %s.", words.Fixes(fixes), prior, errorsText, bias, held, unknown), result.CiteLiuThesis)
}

// Table shows the parameters of each axis, and a summary of the path.
func (m *Melding) Table() *table.Table {
	if err := m.Check(); err != nil {
		return &table.Table{Title: "Melding", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(track.PathTitle(&m.Path), "", "x (east)", "y (north)")
	tab.Add("movement variance σH²", m.FitX.MovementVariance, m.FitY.MovementVariance)
	tab.Add("reckoning variance σD²", m.FitX.ReckoningVariance, m.FitY.ReckoningVariance)
	tab.Add("share of the detail kept", table.Decimal{Value: m.FitX.Share(), Places: 2}, table.Decimal{Value: m.FitY.Share(), Places: 2})
	for j := range min(len(m.FitX.Bias), len(m.FitY.Bias)) {
		name := "bias: offset"
		if j > 0 {
			name = fmt.Sprintf("bias: degree %d", j)
		}
		tab.Add(name, m.FitX.Bias[j], m.FitY.Bias[j])
	}
	if m.Options.usesGOU() {
		tab.Add("prior", m.Options.PriorX.String(), m.Options.PriorY.String())
	}
	tab.Add("log-likelihood", table.Decimal{Value: m.FitX.LogLik, Places: 2}, table.Decimal{Value: m.FitY.LogLik, Places: 2})
	addCorrectionSummary(tab, &m.Path, m.Fixes)
	return tab
}

// addCorrectionSummary ends a table that has a column for each axis.
func addCorrectionSummary(tab *table.Table, p *track.Path, fixes *track.Track) {
	tab.Add("mean sd of the path", table.Metres.Of(stat.Mean(p.SDX, nil)), table.Metres.Of(stat.Mean(p.SDY, nil)))
	tab.Notes = append(tab.Notes, fmt.Sprintf("%s positions from %s over %s. The expected path is %s long.", words.Count(p.Len()),
		words.Fixes(fixes.Len()), table.Seconds.Format(fixes.Duration()), table.Metres.Format(p.PathLength())))
	tab.Warnings = p.Warnings
}

// Param returns an estimate by name: "movementVariance", "reckoningVariance", "share", or "bias1",
// "bias2" and so on, followed by ".x" or ".y". An unknown name panics with a list of the known ones.
func (m *Melding) Param(name string) table.Estimate {
	mustBeSound(m.Check())
	e := estimates{}
	for axis, fit := range []MeldFit{m.FitX, m.FitY} {
		on := axisSuffixes[axis]
		e["movementVariance"+on], e["reckoningVariance"+on] = fit.MovementVariance, fit.ReckoningVariance
		e.point("share"+on, fit.Share(), table.Unitless)
		e.list("bias", on, fit.Bias)
	}
	return e.get(name)
}

// Check returns an error if the melding is nil, or if its fields do not fit together.
func (m *Melding) Check() error {
	if m == nil {
		return errors.New("the melding is nil; get one from lib.Meld")
	}
	return cmp.Or(m.Path.Check(), m.Fixes.Require(2), m.Raw.Check(), m.Options.check())
}
