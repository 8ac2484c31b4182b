package tag

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

// Wander is the process by which a coefficient of [Downscale] changes with time.
type Wander int

// Random walks and autoregressions, by order.
const (
	RW1 Wander = iota
	RW2
	AR1
	AR2
	AR3
)

// String returns the process's name, such as "AR2".
func (w Wander) String() string {
	if w < RW1 || w > AR3 {
		return fmt.Sprintf("Wander(%d)", int(w))
	}
	return [...]string{"RW1", "RW2", "AR1", "AR2", "AR3"}[w]
}

// DownscaleOptions says how to downscale. Its zero value is the model that Liu (2017) chose.
type DownscaleOptions struct {
	Intercept, Slope Wander // RW1 by default
	// Step is the lag of an autoregression, and the unit of time in the priors, in seconds. By
	// default it is a third of the median gap between fixes.
	Step float64
	// Length is the unit of distance in the priors, in metres. By default it is the median distance
	// between fixes.
	Length float64
	// Empirical treats the estimates of the hyperparameters as known, and does not average over them.
	Empirical bool
}

// Downscaling is a dead-reckoned path corrected by downscaling.
//
//spoor:result Downscaling 2
type Downscaling struct {
	track.Path
	FitX, FitY DownscaleFit
	Fixes      *track.Track     // those that were used
	Raw        *track.Path      // the dead-reckoned path at the same times, moved to start at the first fix
	Options    DownscaleOptions // with Step and Length filled in
}

// DownscaleFit holds the hyperparameters of one axis of a downscaling, at their posterior mode.
type DownscaleFit struct {
	Residual         table.Estimate // the standard deviation of a fix about the regression
	Intercept, Slope WanderFit
	LogLik           float64 // of the fixes, with the coefficients integrated out
	DIC              DIC     // zero in a file that was saved without it
}

// WanderFit describes how a coefficient changes.
type WanderFit struct {
	SD      table.Estimate   // of a random walk's change in one Step; of an autoregression about its mean
	Partial []table.Estimate // an autoregression's partial autocorrelations
}

// leastDownscaleFixes leaves a few fixes over after the two constants.
const leastDownscaleFixes = 5

// Downscale corrects a dead-reckoned path by regressing the fixes on it, with coefficients that
// change with time (Liu 2017, section 4.3). On each axis, with both measured from the first fix,
//
//	fix(t) = intercept(t) + slope(t)·dead-reckoned(t) + N(0, residual²)
//
// Unlike [Meld] it can correct a wrong speed. It has no option for the location error. The residual
// holds both that error and the lack of fit, and is part of the band.
//
// The priors are R-INLA's defaults, in the units
// Step and Length. Given the hyperparameters a Kalman smoother is exact, and they are integrated out
// numerically. The result has the same times as that of Meld. It needs 5 fixes.
func Downscale(ctx context.Context, gps *track.Track, deadReckoned track.Positions, options ...DownscaleOptions) (*Downscaling, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, o.check()); err != nil {
		return nil, err
	}
	trip, err := newMeldTrip(ctx, gps, deadReckoned, leastDownscaleFixes)
	if err != nil {
		return nil, err
	}
	if o, err = o.withUnits(trip.fixes); err != nil {
		return nil, err
	}
	var fits [2]*meld.Downscaling
	err = trip.eachAxis(ctx, "Downscaling", func(ctx context.Context, axis int) (err error) {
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
	d := &Downscaling{Path: trip.path(bands, o.name(), o.methods(trip.fixes.Len())), FitX: o.summary(fits[0]), FitY: o.summary(fits[1]),
		Fixes: trip.fixes, Raw: trip.rawPath(), Options: o}
	for axis, fit := range fits {
		dic := [2]*DIC{&d.FitX.DIC, &d.FitY.DIC}[axis]
		if dic.Value, dic.Parameters, err = fit.DIC(ctx); err != nil {
			return nil, err
		}
		if !fit.Converged {
			d.Warnings = append(d.Warnings, fmt.Sprintf("On the %s axis the search for the hyperparameters did not converge. Try simpler processes.", meldAxisNames[axis]))
		}
	}
	if n := trip.fixes.Len(); n < 5*len(fits[0].Mode) {
		d.Warnings = append(d.Warnings, fmt.Sprintf("There are only %s for %d hyperparameters, so the band depends mostly on the priors.", words.Fixes(n), len(fits[0].Mode)))
	}
	return d, nil
}

func (o DownscaleOptions) check() error {
	if min(o.Intercept, o.Slope) < RW1 || max(o.Intercept, o.Slope) > AR3 {
		return badOption("Intercept is %v and Slope is %v; each must be lib.RW1, RW2, AR1, AR2 or AR3", o.Intercept, o.Slope)
	}
	return cmp.Or(checkOptionSize("Step", o.Step, "seconds"), checkOptionSize("Length", o.Length, "metres"))
}

// withUnits fills in Step and Length. For the thesis's seal they are 6 minutes and 520 m, where
// it has 5 minutes and 1 km.
func (o DownscaleOptions) withUnits(fixes *track.Track) (DownscaleOptions, error) {
	gap := num.MedianGap(fixes.T)
	if o.Step = cmp.Or(o.Step, gap/3); o.Step < gap/1000 || o.Step > fixes.Duration() {
		return o, badOption("Step is %s, but the fixes of %s are %s apart over %s; give a Step in seconds near that gap, or leave it out",
			table.Seconds.Format(o.Step), fixes.Name(), table.Seconds.Format(gap), table.Seconds.Format(fixes.Duration()))
	}
	var distances []float64
	for i := 1; i < fixes.Len(); i++ {
		if d := math.Hypot(fixes.X[i]-fixes.X[i-1], fixes.Y[i]-fixes.Y[i-1]); d > 0 {
			distances = append(distances, d)
		}
	}
	if len(distances) == 0 {
		return o, fmt.Errorf("%s never moves, so there is nothing to regress on the dead-reckoned path", fixes.Name())
	}
	slices.Sort(distances)
	o.Length = cmp.Or(o.Length, distances[len(distances)/2])
	return o, nil
}

func (o DownscaleOptions) fit(ctx context.Context, trip *meldTrip, axis int, near *meld.Peak) (*meld.Downscaling, error) {
	return meld.Downscale(ctx, trip.noisyAxis(axis, nil), meld.Downscaler{Intercept: meld.Kind(o.Intercept), Slope: meld.Kind(o.Slope),
		Step: o.Step, Length: o.Length, Empirical: o.Empirical}, near)
}

// summary reads the hyperparameters off in their order, each with its interval.
func (o DownscaleOptions) summary(d *meld.Downscaling) DownscaleFit {
	i := -1
	next := func(unit table.Unit, transform func(float64) float64) table.Estimate {
		i++
		a, b := transform(d.Mode[i]-num.Z95*d.SD[i]), transform(d.Mode[i]+num.Z95*d.SD[i])
		return table.Estimate{Value: transform(d.Mode[i]), Low: min(a, b), High: max(a, b), Unit: unit}
	}
	sd := func(size float64, unit table.Unit) table.Estimate {
		return next(unit, func(logPrecision float64) float64 { return size * math.Exp(-logPrecision/2) })
	}
	wander := func(w Wander, size float64, unit table.Unit) WanderFit {
		fit := WanderFit{SD: sd(size, unit)}
		for range w - RW2 {
			fit.Partial = append(fit.Partial, next(table.Unitless, func(x float64) float64 { return math.Tanh(x / 2) }))
		}
		return fit
	}
	return DownscaleFit{Residual: sd(o.Length, table.Metres), Intercept: wander(o.Intercept, o.Length, table.Metres), Slope: wander(o.Slope, 1, table.Unitless), LogLik: d.LogLik()}
}

func (o DownscaleOptions) name() string {
	name := fmt.Sprintf("downscaling, %v–%v", o.Intercept, o.Slope)
	if o.Empirical {
		name += ", empirical"
	}
	return name
}

func (o DownscaleOptions) methods(fixes int) result.Methods {
	unknown := "integrated out numerically"
	if o.Empirical {
		unknown = "set to their posterior mode"
	}
	return result.NewMethods(fmt.Sprintf("The dead-reckoned path was corrected by downscaling (Liu 2017): on each axis, %s were regressed on it by a Kalman smoother, "+
		"with an %v intercept and an %v slope. In units of %s and %s, precisions had exponential priors of rate 0.00005, and any partial "+
		"autocorrelation φ a normal prior of precision 0.15 on log((1 + φ)/(1 − φ)). These hyperparameters were %s.",
		words.Fixes(fixes), o.Intercept, o.Slope, table.Seconds.Format(o.Step), table.Metres.Format(o.Length), unknown), result.CiteLiuThesis)
}

// Table shows the hyperparameters of each axis, and a summary of the path.
func (d *Downscaling) Table() *table.Table {
	if err := d.Check(); err != nil {
		return &table.Table{Title: "Downscaling", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(track.PathTitle(&d.Path), "", "x (east)", "y (north)")
	tab.Add("residual sd", d.FitX.Residual, d.FitY.Residual)
	add := func(name string, x, y WanderFit) {
		tab.Add(name+" sd", x.SD, y.SD)
		for j := range min(len(x.Partial), len(y.Partial)) {
			tab.Add(fmt.Sprintf("%s partial autocorrelation %d", name, j+1), x.Partial[j], y.Partial[j])
		}
	}
	add("intercept", d.FitX.Intercept, d.FitY.Intercept)
	add("slope", d.FitX.Slope, d.FitY.Slope)
	tab.Add("log-likelihood", table.Decimal{Value: d.FitX.LogLik, Places: 2}, table.Decimal{Value: d.FitY.LogLik, Places: 2})
	if d.FitX.DIC != (DIC{}) {
		tab.Add("DIC", oneDecimal(d.FitX.DIC.Value), oneDecimal(d.FitY.DIC.Value))
	}
	addCorrectionSummary(tab, &d.Path, d.Fixes)
	tab.Notes = append(tab.Notes, fmt.Sprintf("The sd of a random walk and the lag of an autoregression refer to a step of %s.", table.Seconds.Format(d.Options.Step)))
	return tab
}

// Param returns an estimate by name: "dic", "residual", "interceptSD", "slopeSD", or a partial autocorrelation
// such as "slopePartial1", followed by ".x" or ".y". An unknown name panics with a list of the known ones.
func (d *Downscaling) Param(name string) table.Estimate {
	mustBeSound(d.Check())
	e := estimates{}
	for axis, fit := range []DownscaleFit{d.FitX, d.FitY} {
		on := axisSuffixes[axis]
		e["residual"+on], e["interceptSD"+on], e["slopeSD"+on] = fit.Residual, fit.Intercept.SD, fit.Slope.SD
		if fit.DIC != (DIC{}) {
			e.point("dic"+on, fit.DIC.Value, table.Unitless)
		}
		e.list("interceptPartial", on, fit.Intercept.Partial)
		e.list("slopePartial", on, fit.Slope.Partial)
	}
	return e.get(name)
}

// Check returns an error if the downscaling is nil, or if its fields do not fit together.
func (d *Downscaling) Check() error {
	if d == nil {
		return errors.New("the downscaling is nil; get one from lib.Downscale")
	}
	return cmp.Or(d.Path.Check(), d.Fixes.Require(2), d.Raw.Check(), d.Options.check())
}
