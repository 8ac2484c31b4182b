package tag

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

// GOUSplines is the shape of a [GOU]: the number and order of the B-splines in its rate and in its
// drift, which Liu (2017) calls JA, kA, Ja and ka. Order 2 is piecewise linear and 4 is cubic. An
// order is at most 6, and at least 2 for the rate and 1 for the drift; a size is from its order to 20.
type GOUSplines struct {
	RateSize, RateOrder   int
	DriftSize, DriftOrder int
}

const mostGOUSplines = 20

// String prints the shape as "GOU(5, 2, 6, 4)", and the zero value as "Brownian bridge".
func (s GOUSplines) String() string {
	if s == (GOUSplines{}) {
		return "Brownian bridge"
	}
	return fmt.Sprintf("GOU(%d, %d, %d, %d)", s.RateSize, s.RateOrder, s.DriftSize, s.DriftOrder)
}

func (s GOUSplines) describe() string {
	if s == (GOUSplines{}) {
		return "a Brownian bridge"
	}
	return fmt.Sprintf("a generalised Ornstein–Uhlenbeck process (%d B-splines of order %d for the rate, %d of order %d for the drift)",
		s.RateSize, s.RateOrder, s.DriftSize, s.DriftOrder)
}

func (s GOUSplines) check(name string) error {
	if s.RateOrder < 2 || s.DriftOrder < 1 || max(s.RateOrder, s.DriftOrder) > meld.MaxOrder ||
		s.RateSize < s.RateOrder || s.DriftSize < s.DriftOrder || max(s.RateSize, s.DriftSize) > mostGOUSplines {
		return badOption("%s is GOUSplines{%d, %d, %d, %d}; RateOrder must be from 2 and DriftOrder from 1, both up to %d, and each size from its order up to %d",
			name, s.RateSize, s.RateOrder, s.DriftSize, s.DriftOrder, meld.MaxOrder, mostGOUSplines)
	}
	return nil
}

func (s GOUSplines) checkUnlessZero(name string) error {
	if s == (GOUSplines{}) {
		return nil
	}
	return s.check(name)
}

func (s GOUSplines) coefficients() int { return max(s.RateSize-1, 0) + s.DriftSize }

func (s GOUSplines) shape() meld.GOU {
	return meld.GOU{Rate: meld.Spline{Size: s.RateSize, Order: s.RateOrder}, Drift: meld.Spline{Size: s.DriftSize, Order: s.DriftOrder}}
}

// GOU is one axis of a generalised Ornstein–Uhlenbeck process (Liu 2017, chapter 6). With η the
// position minus Origin, and η = 0 at Start,
//
//	dη = (A(t)·η + a(t)) dt + σ dW
//	A(t) = Σ Rate[j]·Bⱼ′(t)      a(t) = Σ Drift[j]·Bⱼ(t)
//
// where the B-splines have evenly spaced knots from Start to End. Where A is negative the animal is
// pulled towards −a/A. Splines{2, 2, 1, 1} is the plain process, with Rate[0] = (End − Start)/τ.
type GOU struct {
	Splines    GOUSplines
	Start, End float64   // seconds
	Origin     float64   // metres
	Rate       []float64 // RateSize − 1 coefficients, without unit; the last spline's is 0
	Drift      []float64 // DriftSize coefficients, in m/s
	Variance   float64   // σ², in m²/s
}

func (g GOU) check(name string) error {
	if err := g.Splines.check(name + ".Splines"); err != nil {
		return err
	}
	switch {
	case len(g.Rate) != g.Splines.RateSize-1 || len(g.Drift) != g.Splines.DriftSize:
		return fmt.Errorf("%s has %d coefficients in Rate and %d in Drift; its splines need %d and %d",
			name, len(g.Rate), len(g.Drift), g.Splines.RateSize-1, g.Splines.DriftSize)
	case !num.Finite(floats.Sum(g.Rate) + floats.Sum(g.Drift) + g.Origin + g.Start + g.End + g.Variance):
		return fmt.Errorf("%s has a value that is not a finite number", name)
	case g.End <= g.Start || g.Variance < 0:
		return fmt.Errorf("%s runs from %v to %v with Variance %v; End must be after Start, and Variance 0 or more", name, g.Start, g.End, g.Variance)
	}
	return nil
}

// mostGOUTimes bounds the memory of the splines' values.
const mostGOUTimes = 2_000_000

// gouPath evaluates the processes of both axes at some times.
func gouPath(ctx context.Context, x, y GOU, times []float64, evaluate func(axis int, p meld.Process) meld.Band) (*track.Path, error) {
	if len(times) > mostGOUTimes {
		return nil, fault.Errorf(fault.ErrTooLarge, "%s times were given; the limit is %s", words.Count(len(times)), words.Count(mostGOUTimes))
	}
	if err := cmp.Or(x.check("x"), y.check("y"), checkPathTimes(times, max(x.Start, y.Start), min(x.End, y.End), "the time of the processes")); err != nil {
		return nil, err
	}
	var bands [2]meld.Band
	err := work.For(ctx, 2, func(_, axis int) error {
		g := [2]GOU{x, y}[axis]
		bands[axis] = evaluate(axis, meld.Process{GOU: g.Splines.shape(), Start: g.Start, End: g.End, Rates: g.Rate, Drifts: g.Drift, Variance: g.Variance})
		if !num.Finite(floats.Sum(shiftedBy(bands[axis].Mean, g.Origin)) + floats.Sum(bands[axis].SD)) {
			return fmt.Errorf("the process on %s grows without bound; make its Rate coefficients smaller", meldAxisNames[axis])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return &track.Path{T: slices.Clone(times), X: bands[0].Mean, Y: bands[1].Mean, SDX: bands[0].SD, SDY: bands[1].SD}, nil
}

// SimulateGOU draws a track whose axes follow two generalised Ornstein–Uhlenbeck processes, at up
// to 2 million increasing times between their Start and End.
func SimulateGOU(ctx context.Context, x, y GOU, times []float64, options ...DrawOptions) (*track.Track, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	p, err := gouPath(ctx, x, y, times, func(axis int, p meld.Process) meld.Band {
		return meld.Band{Mean: p.Simulate(times, work.Rand(o.Seed, uint64(axis)))}
	})
	if err != nil {
		return nil, err
	}
	return track.NewTrack("simulated GOU", p.T, p.X, p.Y)
}

// GOUOptions says how to fit a generalised Ornstein–Uhlenbeck process.
type GOUOptions struct {
	// LocationError is the error of the fixes, as in [MeldOptions]. But here the default is different:
	// if LocationError and GPSError are both left out, the fixes are taken as exact.
	LocationError movement.OptionalLocationError
	GPSError      float64 // a shorter way to give LocationError's SD, in metres
}

func (o GOUOptions) errors() gpsErrors { return newGPSErrors(o.LocationError, o.GPSError, false, 0) }

// GOUFit is a generalised Ornstein–Uhlenbeck process fitted to each axis of a track.
//
//spoor:result GOUFit 2
type GOUFit struct {
	X, Y     GOUAxis
	Fixes    *track.Track
	Options  GOUOptions
	Warnings []string
}

// GOUAxis is the fit of one axis.
type GOUAxis struct {
	Process     GOU // at the estimates, ready for [SimulateGOU]
	Variance    table.Estimate
	Rate, Drift []table.Estimate
	// LogLik is conditional on the first fix, with the drift integrated out under a flat prior. It
	// compares only fits that have the same splines for the drift.
	LogLik float64
}

// FitGOU fits a [GOU] with these splines to each axis of a track, from its first fix, by restricted
// maximum likelihood. It needs three fixes more than there are coefficients, and takes at most
// 100,000. To meld with such a process, see [MeldOptions] and [SelectGOU].
func FitGOU(ctx context.Context, animal *track.Track, splines GOUSplines, options ...GOUOptions) (*GOUFit, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, splines.check("splines"), o.errors().checkKnown()); err != nil {
		return nil, err
	}
	if err := checkMeldFixes(animal, splines.coefficients()+3); err != nil {
		return nil, err
	}
	trip := tripOfFixes(bareFixes(animal, 0, animal.Len()))
	noise, err := o.errors().of(trip.fixes)
	if err != nil {
		return nil, err
	}
	fit := &GOUFit{Fixes: trip.fixes, Options: o, Warnings: words.AppendDistinct(stepDoubts(animal), slices.Concat(o.errors().exactDoubts(animal), noise.warnings(false))...)}
	var settled [2]bool
	err = trip.eachAxis(ctx, "Fitting GOU", func(ctx context.Context, axis int) error {
		if y := trip.axes[axis].Y; slices.Min(y) == slices.Max(y) {
			return fmt.Errorf("%s never moves along %s, so no process can be fitted", animal.Name(), meldAxisNames[axis])
		}
		m, err := meld.Meld(ctx, trip.noisyAxis(axis, noise), meld.Model{Prior: splines.shape(), Empirical: true}, nil)
		if err != nil {
			return err
		}
		s := m.Summary()
		*[2]*GOUAxis{&fit.X, &fit.Y}[axis] = GOUAxis{fittedGOU(s, splines, trip.fixes, axis), varianceRateEstimate(s.Movement),
			meldEstimates(s.Rates, table.Unitless), meldEstimates(s.Drifts, table.MetresPerSecond), s.LogLik}
		settled[axis] = m.Converged
		return nil
	})
	if err != nil {
		return nil, err
	}
	for axis, a := range []GOUAxis{fit.X, fit.Y} {
		fit.Warnings = append(fit.Warnings, MeldFit{MovementVariance: a.Variance}.warnings(meldAxisNames[axis], settled[axis])...)
	}
	return fit, nil
}

func fittedGOU(s meld.Summary, splines GOUSplines, fixes *track.Track, axis int) GOU {
	means := func(values []meld.Value) (means []float64) {
		for _, v := range values {
			means = append(means, v.Mean)
		}
		return means
	}
	return GOU{splines, fixes.T[0], fixes.T[fixes.Len()-1], [2]float64{fixes.X[0], fixes.Y[0]}[axis], means(s.Rates), means(s.Drifts), s.Movement.Mean}
}

// Expected returns the mean and spread of the fitted process at increasing times, given only its
// start (eqs. 6.5 and 6.6). This shows where an animal on such a trip would be. It does not show
// where this animal was.
func (f *GOUFit) Expected(ctx context.Context, times []float64) (*track.Path, error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	p, err := gouPath(ctx, f.X.Process, f.Y.Process, times, func(_ int, p meld.Process) meld.Band { return p.Moments(times) })
	if err != nil {
		return nil, err
	}
	path := track.NewPath(f.Fixes, "mean of the fitted GOU", f.Methods())
	path.T, path.X, path.Y, path.SDX, path.SDY, path.Warnings = p.T, p.X, p.Y, p.SDX, p.SDY, slices.Clone(f.Warnings)
	return &path, nil
}

// Table shows the coefficients of each axis.
func (f *GOUFit) Table() *table.Table {
	if err := f.Check(); err != nil {
		return &table.Table{Title: "GOU", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(fmt.Sprintf("%s: %v", f.Fixes.Name(), f.X.Process.Splines), "", "x (east)", "y (north)")
	tab.Add("variance σ²", f.X.Variance, f.Y.Variance)
	for j := range min(len(f.X.Rate), len(f.Y.Rate)) {
		tab.Add(fmt.Sprint("rate ", j+1), f.X.Rate[j], f.Y.Rate[j])
	}
	for j := range min(len(f.X.Drift), len(f.Y.Drift)) {
		tab.Add(fmt.Sprint("drift ", j+1), f.X.Drift[j], f.Y.Drift[j])
	}
	tab.Add("log-likelihood", table.Decimal{Value: f.X.LogLik, Places: 2}, table.Decimal{Value: f.Y.LogLik, Places: 2})
	tab.Warnings = f.Warnings
	return tab
}

// Methods says how the fit was made, for a paper's methods section.
func (f *GOUFit) Methods() result.Methods {
	size := table.Metres.Format(f.Options.errors().SD)
	if f.Options.errors().perFix() {
		size = "as recorded for each fix"
	}
	return result.NewMethods(fmt.Sprintf("Following Liu (2017), %s was fitted to each axis of %s by restricted maximum likelihood, "+
		"with a location error of standard deviation %s.", f.X.Process.Splines.describe(), words.Fixes(f.Fixes.Len()), size), result.CiteLiuThesis)
}

// Param returns an estimate by name: "variance", or "rate1", "drift1" and so on, followed by ".x" or
// ".y". An unknown name panics with a list of the known ones.
func (f *GOUFit) Param(name string) table.Estimate {
	mustBeSound(f.Check())
	e := estimates{}
	for axis, fit := range []GOUAxis{f.X, f.Y} {
		on := axisSuffixes[axis]
		e["variance"+on] = fit.Variance
		e.list("rate", on, fit.Rate)
		e.list("drift", on, fit.Drift)
	}
	return e.get(name)
}

// Check returns an error if the fit is nil, or if its fields do not fit together.
func (f *GOUFit) Check() error {
	if f == nil {
		return errors.New("the fit is nil; get one from lib.FitGOU")
	}
	return cmp.Or(f.Fixes.Require(2), f.X.Process.check("X.Process"), f.Y.Process.check("Y.Process"))
}
