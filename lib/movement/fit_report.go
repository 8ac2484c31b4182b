package movement

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"spoor/lib/internal/num"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
)

// fitCoordinate is a parameter that is one coordinate of a point, and so can be profiled.
type fitCoordinate struct {
	index         int
	name, meaning string
	unit          table.Unit
	logarithmic   bool
	value         func(coordinate float64) float64
}

// coordinates lists the model's own parameters, its scale and the estimated errors.
func (f *Fitted) coordinates(data fitData) []fitCoordinate {
	model := f.Model.spec
	var list []fitCoordinate
	for i, p := range model.Params {
		list = append(list, fitCoordinate{i, p.Name, p.Label, table.Unit(p.Unit), p.Logarithmic(), p.Value})
	}
	list = append(list, fitCoordinate{model.Size(), model.Scale, "scale on each axis", table.Unit(model.ScaleUnit), true,
		func(size float64) float64 { return math.Exp(size / model.ScalePower()) }})
	for _, source := range sortedSources(data.errors.estimated) {
		list = append(list, fitCoordinate{model.Factor(source.factor), source.name(), source.label(), table.Metres, true,
			func(factor float64) float64 { return source.sd * math.Exp(factor) }})
	}
	return list
}

// report fills in the exported results from the estimate.
func (f *Fitted) report(ctx context.Context, data fitData) error {
	model, estimate := f.Model.spec, f.estimate
	sigma := model.Sigma(estimate.X)
	f.Sigma = [2][2]float64{{sigma.XX, sigma.XY}, {sigma.XY, sigma.YY}}
	f.DOFArea = math.Pow(estimate.StandardError(model.Size()), -2)
	for _, terms := range estimate.Means {
		f.Mean = append(f.Mean, [2]float64{terms[0].X, terms[0].Y})
	}
	f.Solver, f.Notes = strings.Join(estimate.Solvers, " and "), slices.Clone(estimate.Notes)
	f.score(estimate.LogLik, estimate.MaxLogLik, model.Diffuse || f.Options.Method == Markovian)
	if err := f.reportCoordinates(ctx, data); err != nil {
		return err
	}
	if model.Stationary {
		area := FittedParameter{"area", "95% range", f.Area(0.95), estimate.Held[model.Size()]}
		f.Parameters = slices.Insert(f.Parameters, 0, area)
	}
	f.reportShape()
	f.reportSpeed()
	if len(f.Tracks) == 1 {
		f.reportMean()
	}
	f.reportErrors(data.errors)
	notes, warnings := f.review(data)
	f.Notes, f.Warnings = append(f.Notes, notes...), warnings
	return nil
}

// score sets the likelihood and the information criteria. AICc is that of Fleming et al. (2019),
// for two numbers a fix.
func (f *Fitted) score(logLik, maximum float64, conditional bool) {
	mean, covariance := f.countParameters(f.estimate.Held)
	f.LogLik, f.MaxLogLik, f.Conditional, f.K = logLik, maximum, conditional, mean+covariance
	n, k := float64(f.fixes()), float64(f.K)
	if conditional {
		n -= float64(len(f.Tracks))
	}
	f.AIC, f.BIC, f.AICc = 2*k-2*logLik, k*math.Log(n)-2*logLik, math.Inf(1)
	if spare := 2*n - k - float64(covariance); spare > 0 {
		values := 2 * n
		if f.Options.Method.restricted() {
			values -= float64(mean)
		}
		f.AICc = 2*k*values/spare - 2*logLik
	}
}

// vagueError is the standard error, on the scale of the search, above which the likelihood is too
// far from a parabola for the Hessian to give an interval.
const vagueError = 1.5

// profileDrop95 is how far the profile log-likelihood falls at the ends of a 95% interval.
const profileDrop95 = num.Z95 * num.Z95 / 2

func (f *Fitted) reportCoordinates(ctx context.Context, data fitData) error {
	var profiler *gauss.Profiler
	var profiled []string
	for _, c := range f.coordinates(data) {
		x, spread := f.estimate.X[c.index], f.estimate.StandardError(c.index)
		low, high := x-f.reach(c)*spread, x+f.reach(c)*spread
		isScale := c.index == f.Model.spec.Size()
		switch vague := spread > vagueError && (c.index >= f.Model.spec.Size() || f.Model.spec.Params[c.index].Kind != gauss.Real); {
		case f.estimate.Held[c.index]:
			low, high = math.NaN(), math.NaN()
		case f.Options.Profile || f.estimate.Limit[c.index] != 0 || vague || isScale && f.endless():
			var err error
			if profiler == nil {
				if profiler, err = gauss.NewProfiler(ctx, data.Problem, f.estimate); err != nil {
					return err
				}
			}
			if low, high, err = profiler.Interval(ctx, c.index, profileDrop95); err != nil {
				return err
			}
			if isScale && (f.endless() || f.Options.Method.restricted() && f.estimate.Residency < profileDrop95) {
				high = math.Inf(1) // only the limit on the search for tauH would bound it
			}
			low, high, profiled = min(low, x), max(high, x), append(profiled, c.name)
		}
		estimate := table.Estimate{Value: c.value(x), Low: c.value(low), High: c.value(high), Unit: c.unit}
		if given, fixed := f.Options.Fixed[c.name]; fixed {
			estimate.Value = given
		}
		f.Parameters = append(f.Parameters, FittedParameter{c.name, c.meaning, estimate, f.estimate.Held[c.index]})
	}
	if len(profiled) > 0 {
		f.Notes = append(f.Notes, "Intervals from the profile likelihood: "+strings.Join(profiled, ", ")+".")
	}
	if f.endless() {
		f.DOFArea = 0
	}
	return nil
}

// reach returns the half-width of an interval from the Hessian, in standard errors. Those of a
// range's size and crossing time rest on the same few crossings as the estimates, so they take
// Student's quantile, with two degrees of freedom for each effective fix.
func (f *Fitted) reach(c fitCoordinate) float64 {
	model := f.Model.spec
	if ofRange := model.Stationary && c.index == model.Size() || model.Ranging && c.index == 0; !ofRange || f.DOFArea > 1e4 {
		return num.Z95
	}
	return distuv.StudentsT{Sigma: 1, Nu: max(2*f.DOFArea, 4)}.Quantile(0.975)
}

// endless reports whether a timescale of a range ran to infinity, and took the range's size with it.
func (f *Fitted) endless() bool {
	model := f.Model.spec
	return model.Ranging && f.estimate.Limit[0] > 0 && !f.estimate.Held[model.Size()]
}

func (f *Fitted) reportShape() {
	if f.Options.Isotropic {
		return
	}
	model, fixed := f.Model.spec, f.estimate.Held[f.Model.spec.Size()+1]
	elongation := f.derived(table.Unitless, func(x gauss.Point) float64 {
		major, minor, _ := model.Sigma(x).Axes()
		return math.Sqrt(max(major/minor, 1))
	})
	elongation.Low = max(elongation.Low, 1)
	_, _, direction := model.Sigma(f.estimate.X).Axes()
	variance := f.estimate.Variance(func(x gauss.Point) float64 {
		_, _, moved := model.Sigma(x).Axes()
		return math.Remainder(moved-direction, math.Pi)
	})
	angle := table.NormalEstimate(direction, min(math.Sqrt(variance), math.Pi/2/num.Z95), "radians")
	if fixed {
		elongation, angle = table.PointEstimate(elongation.Value, table.Unitless), table.PointEstimate(direction, "radians")
	}
	f.Parameters = append(f.Parameters,
		FittedParameter{elongationName, "long axis over short", elongation, fixed},
		FittedParameter{angleName, "of the long axis, from x", angle, fixed})
}

func (f *Fitted) reportSpeed() {
	model := f.Model.spec
	if model.VelocityVariance == nil {
		return
	}
	speed := f.derived(table.MetresPerSecond, func(x gauss.Point) float64 {
		sigma := model.Sigma(x)
		return math.Sqrt((sigma.XX + sigma.YY) * model.VelocityVariance(model.Values(x)))
	})
	if num.Finite(speed.Value) {
		f.Parameters = append(f.Parameters, FittedParameter{Name: speedName, Meaning: "root mean square speed", Estimate: speed})
	}
}

func (f *Fitted) reportMean() {
	for j, c := range f.estimate.Means[0] {
		name, meaning, unit := constantTermName, "centre", table.Metres
		if j > 0 {
			term := f.Options.Mean.terms[j-1]
			name, meaning, unit = term.Name, "term of the mean", term.unit()
		} else if f.Model.spec.Diffuse {
			continue
		}
		f.Parameters = append(f.Parameters,
			FittedParameter{Name: name + ".x", Meaning: meaning, Estimate: table.NormalEstimate(c.X, math.Sqrt(c.Covariance.XX), unit)},
			FittedParameter{Name: name + ".y", Meaning: meaning, Estimate: table.NormalEstimate(c.Y, math.Sqrt(c.Covariance.YY), unit)})
	}
}

func (f *Fitted) reportErrors(sources *errorSources) {
	if known := sources.summary(); known != "" {
		f.Notes = append(f.Notes, "Location error taken as known: "+known+".")
	}
}
