package movement

import (
	"context"
	"math"
	"slices"

	"spoor/lib/internal/num"
	"spoor/lib/movement/internal/covariance"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
)

// Kernel lends a model's covariance to subjects that build other processes from it. It works on
// coordinates: the model's own parameters on the scale on which they are searched for, and last
// the logarithm of the factor that multiplies the covariance.
//
//spoor:support
type Kernel struct {
	model  Model
	params []gauss.Param // with the scale
	// Start, Low and High are where a search for the model's own parameters begins, and its bounds.
	Start, Low, High []float64
}

// NewKernel prepares a model for two or more increasing times.
//
//spoor:support
func NewKernel(model Model, times []float64) (*Kernel, error) {
	if err := model.check(); err != nil {
		return nil, err
	}
	params, gap := model.spec.Params, num.MedianGap(times)
	s := gauss.Sampling{Shortest: gap, Short: gap, Median: gap, Duration: times[len(times)-1] - times[0]}
	if model.spec.Adapt != nil {
		params = model.spec.Adapt(s)
	}
	k := &Kernel{model: model, params: append(slices.Clone(params), model.spec.ScaleParam())}
	for i, p := range params {
		start, low, high := 0.0, -40.0, 40.0
		switch p.Kind {
		case gauss.Timescale: // no two start or end equal, because formulas often divide by their difference
			shift := 0.7 * float64(i)
			start, low, high = math.Log(gap*s.Duration)/2-shift, math.Log(gap/100)-shift, math.Log(100*s.Duration)-shift
		case gauss.Between:
			low, high = -10, 10
		case gauss.Real:
			low, high = -1e15, 1e15
		}
		if p.Kind != gauss.Between && p.Low < p.High {
			if from, to := max(low, p.Coordinate(p.Low)), min(high, p.Coordinate(p.High)); from < to {
				low, high = from, to
			}
		}
		if p.HasStart {
			start = p.Coordinate(p.Start)
			low, high = min(low, start), max(high, start)
		}
		k.Start, k.Low, k.High = append(k.Start, min(max(start, low), high)), append(k.Low, low), append(k.High, high)
	}
	return k, nil
}

// Coordinates returns the coordinates of parameters, all of which must be given.
func (k *Kernel) Coordinates(params Params) ([]float64, error) {
	x, err := k.model.wholePoint(params)
	if err != nil {
		return nil, err
	}
	return x[:len(k.params)], nil
}

// Estimates returns the parameters at some coordinates, in the order of [Model.Parameters], with the
// intervals that the coordinates low and high give.
func (k *Kernel) Estimates(at, low, high []float64) (estimates []table.Estimate) {
	for i, p := range k.params {
		power := 1.0
		if i == len(k.params)-1 {
			power = k.model.spec.ScalePower()
		}
		estimates = append(estimates, table.Estimate{Value: p.Value(at[i] / power), Low: p.Value(low[i] / power), High: p.Value(high[i] / power), Unit: table.Unit(p.Unit)})
	}
	if k.model.spec.Ordered && at[0] < at[1] {
		estimates[0], estimates[1] = estimates[1], estimates[0]
	}
	return estimates
}

// At returns the covariance, for a factor of 1, of the displacements from time 0 to two later times.
// Call both At and its result only inside [Kernel.Guard], and on that goroutine.
func (k *Kernel) At(coordinates []float64) func(s, t float64) float64 {
	spec := k.model.spec
	p := spec.Values(coordinates)
	if spec.Ordered && p[0] < p[1] {
		p[0], p[1] = p[1], p[0]
	}
	if spec.Semivariance == nil {
		c := spec.Covariance(p)
		withStart := remembering(func(t float64) float64 { return c(0, t) })
		return func(s, t float64) float64 { return c(s, t) - withStart(s) - withStart(t) + withStart(0) }
	}
	gamma := remembering(spec.Semivariance(p))
	return func(s, t float64) float64 { return gamma(s) + gamma(t) - gamma(math.Abs(t-s)) }
}

// remembering keeps a function's first values, which on a regular schedule are asked for many times.
func remembering(f func(float64) float64) func(float64) float64 {
	const most = 1 << 13
	known := map[float64]float64{}
	return func(x float64) float64 {
		y, ok := known[x]
		if !ok {
			if y = f(x); len(known) < most {
				known[x] = y
			}
		}
		return y
	}
}

// Guard runs body, and turns a mistake in a user's covariance function into an error.
func (k *Kernel) Guard(ctx context.Context, body func() error) error {
	return covariance.Checked(ctx, body)
}
