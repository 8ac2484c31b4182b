package movement

import (
	"context"
	"errors"
	"math"
	"slices"

	"spoor/lib/internal/num"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// Fitted is a movement model fitted to one animal, or to a population. It shows itself as a table.
//
//spoor:result Fit 2
type Fitted struct {
	Model   Model `saved:"-"`
	Tracks  track.Tracks
	Options FitOptions

	Parameters []FittedParameter // see [Fitted.Param]
	Mean       [][2]float64      // the constant part of each track's mean, as x and y in metres
	Sigma      [2][2]float64     // the scale: the range's covariance in m², or the diffusion in m²/s
	// DOFArea is the effective sample size: the number of independent fixes that would estimate the
	// size of Sigma equally well. If there is a range, it is about the number of range crossings.
	DOFArea float64

	// LogLik is the log-likelihood at the estimates, with the 2π term. MaxLogLik is its maximum,
	// which is a little higher unless the method is ML.
	LogLik, MaxLogLik float64
	// Conditional says that both are conditional on the first fix. That is always so for a model with
	// no range, and for all fits of a [Select] that includes such a model. Do not compare a
	// conditional likelihood with one that is not.
	Conditional    bool
	K              int // the number of estimated parameters, those of the mean included
	AIC, AICc, BIC float64

	Solver   string   // how the likelihood was computed
	Notes    []string // what is worth knowing, as that a timescale is below the sampling interval
	Warnings []string // the reasons not to trust the estimates

	estimate *gauss.Fit `saved:"-"`
	// fingerprints are those of the tracks when they were fitted. The fit shares them with its caller.
	fingerprints []uint64 `saved:"-"`
	// regressors are the same of each term of the mean. A loaded fit has none, and no term that is code.
	regressors []uint64 `saved:"-"`
}

// FittedParameter is one line of a fit's results.
type FittedParameter struct {
	Name     string // as [Fitted.Param] takes it
	Meaning  string // in a few words; may be empty
	Estimate table.Estimate
	Fixed    bool
}

func noEstimate(unit table.Unit) table.Estimate { return table.PointEstimate(math.NaN(), unit) }

// Check returns an error if the fit is nil, was not made by [Fit], or has lost its model or tracks.
func (f *Fitted) Check() error {
	if f == nil || f.estimate == nil {
		return errors.New("the fit is empty; get one from lib.Fit")
	}
	if f.Model.check() != nil || f.Model.spec.Factor(0) > len(f.estimate.X) || len(f.Tracks) != len(f.estimate.Means) ||
		slices.Contains(f.Tracks, nil) || len(f.Options.Mean.terms)+1 != len(f.estimate.Means[0]) {
		return errors.New("the fit's model, tracks or options have been changed since it was made; fit again")
	}
	return nil
}

// Param returns an estimate by name. The names are
//
//   - the model's own, such as "tauH" and "tauF", and its scale, "variance" or "diffusion";
//   - "elongation" and "angle", unless the fit is isotropic;
//   - "area", the 95% range, if the model has one;
//   - "diffusion" for OU and OUF too: the steepest slope of the semivariance on one axis, in m²/s;
//   - "speed", the root mean square speed, which is NaN if the fitted paths have no velocity;
//   - "error", "errorA" and so on, for location errors that were estimated;
//   - for one animal, each term of the mean on each axis: "mean.x", "drift.y".
//
// At any other name, Param panics with an error that lists the names. That stops a cell at that line.
func (f *Fitted) Param(name string) table.Estimate {
	if f == nil || f.estimate == nil {
		return noEstimate(table.Unitless)
	}
	if name == speedName && !slices.Contains(fittedNames(f.Parameters), name) {
		return noEstimate(table.MetresPerSecond) // the data decide this, as when tauF comes out as 0
	}
	if rate, ok := f.diffusionRate(name); ok {
		return rate
	}
	return fittedParam(f.Name(), f.Parameters, name)
}

func fittedNames(parameters []FittedParameter) []string {
	names := make([]string, len(parameters))
	for i, p := range parameters {
		names[i] = p.Name
	}
	return names
}

func fittedParam(model string, parameters []FittedParameter, name string) table.Estimate {
	names := fittedNames(parameters)
	i := slices.Index(names, name)
	if i < 0 {
		panic(result.UnknownParam(model, name, names))
	}
	return parameters[i].Estimate
}

// Params returns the estimates that define the movement, as [Simulate] and [LogLikelihood] take them.
func (f *Fitted) Params() Params {
	params := Params{}
	if f != nil {
		for _, p := range f.Parameters {
			if f.Model.has(p.Name) {
				params[p.Name] = p.Estimate.Value
			}
		}
	}
	return params
}

// Stationary reports whether the model has a range.
func (f *Fitted) Stationary() bool { return f.Check() == nil && f.Model.spec.Stationary }

// ConstantMean reports whether the mean stays in one place.
func (f *Fitted) ConstantMean() bool { return f != nil && len(f.Options.Mean.terms) == 0 }

// Area returns the area, in m², of the ellipse in which the animal spends the given share of its
// time, such as 0.95. It is infinite for a model with no range. Where the mean changes, it is the
// range about the mean. A level outside 0 to 1 panics, as a wrong name does in [Fitted.Param].
func (f *Fitted) Area(level float64) table.Estimate {
	if ud.MustBeLevel(level); f.Check() != nil {
		return noEstimate(table.SquareMetres)
	}
	if !f.Stationary() {
		return table.PointEstimate(math.Inf(1), table.SquareMetres)
	}
	variance, factor := f.Param(f.Model.spec.Scale), ellipseArea(level)
	return table.Estimate{Value: factor * variance.Value, Low: factor * variance.Low, High: factor * variance.High, Unit: table.SquareMetres}
}

// ellipseArea returns the area that holds a share of a normal distribution with unit variance.
func ellipseArea(level float64) float64 { return -2 * math.Pi * math.Log1p(-level) }

// ForagingArea returns Area times τF/τH: the ground covered while one heading persists (Fleming et
// al. 2014, Table 2). It is NaN unless the model is [OUF].
func (f *Fitted) ForagingArea(level float64) table.Estimate {
	if ud.MustBeLevel(level); f.Check() != nil || !f.Model.spec.Ordered {
		return noEstimate(table.SquareMetres)
	}
	return f.derived(table.SquareMetres, func(x gauss.Point) float64 {
		if math.IsInf(x[1], -1) {
			return 0
		}
		return ellipseArea(level) * math.Exp(x[f.Model.spec.Size()]+x[1]-x[0])
	})
}

// diffusionRate returns the parameter "diffusion" of OU and OUF. It is what BM's would be over lags
// between τF and τH. ctmm's diffusion rate sums both axes, and so is about twice as large.
func (f *Fitted) diffusionRate(name string) (table.Estimate, bool) {
	if name != "diffusion" || !f.Stationary() || !f.Model.spec.Ordered && f.Model.signature() != OU().signature() {
		return table.Estimate{}, false
	}
	return f.derived(table.SquareMetresPerSecond, func(x gauss.Point) float64 {
		rate := math.Exp(x[f.Model.spec.Size()] - x[0])
		if !f.Model.spec.Ordered {
			return rate
		}
		share := min(math.Exp(x[1]-x[0]), 1-1e-9) // τF/τH
		return rate * math.Pow(share, share/(1-share))
	}), true
}

// derived returns a positive function of the estimates, with an interval that is normal in its logarithm.
func (f *Fitted) derived(unit table.Unit, of func(x gauss.Point) float64) table.Estimate {
	value := of(f.estimate.X)
	if !(value > 0 && num.Finite(value)) {
		return table.PointEstimate(value, unit)
	}
	return table.LogNormalEstimate(value, num.Z95*math.Sqrt(f.estimate.Variance(of))/value, unit)
}

// Correlation returns the correlation of two positions that are lag seconds apart. It is NaN for a
// model with no range.
func (f *Fitted) Correlation(lag float64) float64 {
	table.MustBeSeconds("the lag", lag)
	return f.CorrelationFunc()(lag)
}

// CorrelationFunc returns [Fitted.Correlation] as a function, which is quicker over many lags.
func (f *Fitted) CorrelationFunc() func(lag float64) float64 {
	if !f.Stationary() {
		return func(float64) float64 { return math.NaN() }
	}
	f.mustBeUnedited()
	semivariance := f.Model.spec.Semivariance(f.Model.spec.Values(f.estimate.X))
	return func(lag float64) float64 { return 1 - semivariance(math.Abs(lag)) }
}

// Semivariance returns half the mean squared displacement on one axis over a lag, in m²: the curve
// that a variogram estimates. It is that of the movement about the mean, without location error.
// If it depends on when the lag begins, it is averaged over the track.
func (f *Fitted) Semivariance(lag float64) table.Estimate {
	if table.MustBeSeconds("the lag", lag); f.Check() != nil || !num.Finite(lag) {
		return noEstimate(table.SquareMetres)
	}
	f.mustBeUnedited()
	return f.semivariance(lag)
}

func (f *Fitted) semivariance(lag float64) table.Estimate {
	if lag == 0 {
		return table.Estimate{Unit: table.SquareMetres}
	}
	model, duration := f.Model.spec, f.Tracks[0].Duration()
	return f.derived(table.SquareMetres, func(x gauss.Point) float64 {
		sigma := model.Sigma(x)
		return (sigma.XX + sigma.YY) / 2 * model.MeanSemivariance(model.Values(x), math.Abs(lag), duration)
	})
}

// MeanAt returns the fitted mean of track i of the fit at some times.
func (f *Fitted) MeanAt(i int, times []float64) (x, y []float64, err error) {
	if err := f.Check(); err != nil {
		return nil, nil, err
	}
	if i < 0 || i >= len(f.Tracks) {
		return nil, nil, errors.New("the fit has no track of that index; the first is 0")
	}
	if err := f.Tracks[i].Require(1); err != nil {
		return nil, nil, err
	}
	if f.Options.Mean.serial() {
		if _, err := f.refit(context.Background()); err != nil {
			return nil, nil, err
		}
	}
	columns, err := f.Options.Mean.at(context.Background(), f.Tracks[i], times)
	if err != nil {
		return nil, nil, err
	}
	terms := f.estimate.Means[i]
	x, y = slices.Repeat([]float64{terms[0].X}, len(times)), slices.Repeat([]float64{terms[0].Y}, len(times))
	for j, column := range columns {
		for k, value := range column {
			x[k], y[k] = x[k]+terms[j+1].X*value, y[k]+terms[j+1].Y*value
		}
	}
	return x, y, nil
}
