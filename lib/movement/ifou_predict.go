package movement

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/call"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/movement/internal/ifou"
	"spoor/lib/result"
	"spoor/lib/table"
)

// maxIFOUSamples is the most numbers, paths times their length, that a prediction draws.
const maxIFOUSamples = 50_000_000

// IFOUPredictOptions are the options of [IFOUFit.Predict] and [IFOUFit.Velocity].
type IFOUPredictOptions struct {
	// Paths is how many sample paths to draw. They need fixes and times to be 8,000 at most together.
	Paths int
	Seed  uint64
}

// IFOUPrediction is the distribution of the position or the velocity on one axis, given the fixes. It takes
// the estimates as true, so its spread leaves out their uncertainty.
//
//spoor:result IFOUPrediction 2
type IFOUPrediction struct {
	Fit      *IFOUFit
	Velocity bool // whether these are velocities and not positions

	T, Mean, SD []float64
	Paths       [][]float64 // each has one value for each time
	Seed        uint64
	Warnings    []string
}

// Predict returns the position at increasing times, from the first fix on: between the fixes, and
// as a forecast past the last (the paper's section 3.2).
func (f *IFOUFit) Predict(ctx context.Context, times []float64, options ...IFOUPredictOptions) (*IFOUPrediction, error) {
	return f.predict(ctx, times, false, options)
}

// Velocity returns the velocity at increasing times, from the first fix on, given all the positions
// (the paper's proposition 3.5).
func (f *IFOUFit) Velocity(ctx context.Context, times []float64, options ...IFOUPredictOptions) (*IFOUPrediction, error) {
	return f.predict(ctx, times, true, options)
}

func (f *IFOUFit) predict(ctx context.Context, times []float64, velocity bool, options []IFOUPredictOptions) (*IFOUPrediction, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if err := f.Check(); err != nil {
		return nil, err
	}
	if err := checkIFOUTimes(times, 1, maxIFOUFixes); err != nil {
		return nil, f.named(err)
	}
	if most := maxIFOUSamples / len(times); o.Paths < 0 || o.Paths > most {
		return nil, fmt.Errorf("Paths is %d; at %d times it must be from 0 to %s", o.Paths, len(times), words.Count(most))
	}
	ctx, task := work.Start(ctx, "Predicting with ifOU", 2)
	defer task.End()

	// The solver works with displacements from the mean, at sigma = 1.
	solver, p, sigma := ifou.NewSolver(f.T), []float64{f.Beta.Value, f.H.Value}, f.Sigma.Value
	observed := slices.Clone(f.X)
	floats.AddConst(-f.X[0], observed)
	floats.AddScaled(observed, -f.V0.Value, ifou.Coasting(f.Beta.Value, f.T[0], f.T, false))
	floats.Scale(1/sigma, observed)
	result := &IFOUPrediction{Fit: f, Velocity: velocity, T: slices.Clone(times), Seed: o.Seed}
	if o.Paths > 0 {
		if result.Paths, result.Warnings, err = solver.DrawGiven(ctx, p, observed, times, velocity, o.Paths, work.Rand(o.Seed, 0)); err != nil {
			return nil, f.named(err)
		}
	}
	task.Add(1)
	law, err := solver.Krige(ctx, p, gauss.Noise{}, [][]float64{observed}, times, velocity)
	if err != nil {
		return nil, f.named(err)
	}
	result.Mean, result.SD = law.Mean[0], law.Variance.XX
	for i, variance := range result.SD {
		result.SD[i] = sigma * math.Sqrt(variance)
	}
	coasting := ifou.Coasting(f.Beta.Value, f.T[0], times, velocity)
	for _, values := range append([][]float64{result.Mean}, result.Paths...) {
		floats.Scale(sigma, values)
		if floats.AddScaled(values, f.V0.Value, coasting); !velocity {
			floats.AddConst(f.X[0], values)
		}
	}
	result.Warnings = slices.Concat(f.Warnings, result.Warnings)
	return result, nil
}

// Check returns an error if the prediction is nil or empty, or its slices differ in length.
func (p *IFOUPrediction) Check() error {
	if p == nil {
		return errors.New("the prediction is nil; get one from the Predict or Velocity of an ifOU fit")
	}
	if len(p.T) == 0 {
		return errors.New("the prediction has no times")
	}
	for _, values := range append([][]float64{p.Mean, p.SD}, p.Paths...) {
		if len(values) != len(p.T) {
			return fmt.Errorf("the prediction has %d times but %d values; Mean, SD and each path need one value for each time", len(p.T), len(values))
		}
	}
	return p.Fit.Check()
}

// At returns the prediction at time i, with its 95% interval.
func (p *IFOUPrediction) At(i int) table.Estimate {
	return table.NormalEstimate(p.Mean[i], p.SD[i], table.Unitless)
}

// Table has a row for each time.
func (p *IFOUPrediction) Table() *table.Table {
	if err := p.Check(); err != nil {
		return &table.Table{Title: "ifOU prediction", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(strings.TrimPrefix(p.Fit.Name+": "+p.quantity()+" under ifOU", ": "), "time", "mean", "sd")
	// A position can be far from 0 and still be well known, so it is shown to a fixed place.
	places := min(max(2-int(math.Floor(math.Log10(max(floats.Norm(p.SD, math.Inf(1)), 1e-6)))), 0), 8)
	for i, t := range p.T {
		tab.Add(table.Decimal{Value: t, Places: 2}, table.Decimal{Value: p.Mean[i], Places: places}, table.Decimal{Value: p.SD[i], Places: places})
	}
	tab.Warnings = p.Warnings
	return tab
}

func (p *IFOUPrediction) quantity() string {
	if p.Velocity {
		return "velocity"
	}
	return "position"
}

// Methods says how the prediction was made, for a paper's methods section.
func (p *IFOUPrediction) Methods() result.Methods {
	if err := p.Check(); err != nil {
		return result.NewMethods("There is no prediction to describe: " + err.Error() + ".")
	}
	methods := p.Fit.Methods().FollowedBy(fmt.Sprintf("We predicted the %s from its Gaussian distribution given all positions, at the estimates.", p.quantity()))
	if len(p.Paths) > 0 {
		return methods.FollowedBy(fmt.Sprintf("We drew %s sample paths from that law.", words.Count(len(p.Paths)))).WithSeed(p.Seed)
	}
	return methods
}
