package ifou

import (
	"context"
	"math"
	"slices"

	"spoor/lib/movement/internal/covariance"
	"spoor/lib/movement/internal/gauss"
)

// The limits of β. At the upper one velocity is forgotten 400 times between fixes, and the
// positions are all but fractional Brownian motion. At the lower one it hardly decays in the whole
// track. Both follow the sampling, so that no estimate depends on the unit of time.
const (
	mostPerStep   = 400
	leastPerTrack = 1e-3
)

// Model returns the process as a movement model, with the parameters β and H.
func Model() *gauss.Model {
	beta := gauss.Param{Name: "beta", Unit: "1/s", Label: "rate at which velocity decays", Kind: gauss.Positive}
	model := &gauss.Model{
		Name: "ifOU", Params: []gauss.Param{beta, covariance.Hurst},
		Scale: "sigma", ScaleUnit: "m/s^(1+H)", RootScale: true, Diffuse: true, Costly: true,
		Covariance: func(p []float64) func(s, t float64) float64 {
			beta, hurst := p[0], p[1]
			return func(s, t float64) float64 { return Covariance(s, t, beta, hurst) }
		},
		Nested: []gauss.Nested{{Model: gauss.IOU(), Embed: func(values, p []float64) { values[Beta], values[Hurst] = 1/p[0], 0.5 },
			Unlike: "ifOU assumes that the animal is at rest at its first fix, and that it keeps its velocity for more than 1/400 of the usual interval."}},
		Adapt: func(s gauss.Sampling) []gauss.Param {
			bounded := beta
			bounded.Low, bounded.High = leastPerTrack/s.Duration, mostPerStep/s.Median
			return []gauss.Param{bounded, covariance.Hurst}
		},
		Starts: func(s gauss.Sampling) (points [][]float64) {
			for _, hurst := range startingHursts {
				for _, rate := range startingRates {
					points = append(points, []float64{rate / s.Median, hurst})
				}
			}
			return points
		},
	}
	model.Solver = func(times []float64) (gauss.Solver, error) { return newSolver(model, times), nil }
	return model
}

// The search begins on this grid of H and of β times the usual step. The likelihood often has two
// peaks, since a slow decay with a low H is much like a fast one with a high H.
var (
	startingHursts = []float64{0.2, 0.5, 0.8}
	startingRates  = []float64{0.02, 0.15, 0.7, 3, 20}
)

// NewSolver returns the solver of the process at strictly increasing times. Its parameters are β
// and H, and its clock starts at the first time.
func NewSolver(times []float64) *covariance.Solver { return newSolver(Model(), times) }

func newSolver(model *gauss.Model, times []float64) *covariance.Solver {
	return covariance.NewSolver(model, process, sample, times)
}

// process computes the factors once a point, and only F for each pair. A velocity's covariances are
// the derivatives of the closed form. Errors are of the order of the rounding of the last variance.
func process(ctx context.Context, p []float64, points covariance.Points) (covariance.Rows, error) {
	times, n := slices.Concat(points.Positions, points.Velocities), len(points.Positions)
	if slices.Min(times) < 0 {
		return nil, covariance.ErrBeforeStart
	}
	k := newKernel(p[0], p[1], slices.Max(times))
	at := make([]factors, len(times))
	for i, t := range times {
		switch {
		case i%4096 == 0 && ctx.Err() != nil:
			return nil, ctx.Err()
		case i < n:
			at[i] = k.position(t)
		default:
			at[i] = k.velocity(t)
		}
	}
	values, err := covariance.NewLags(ctx, func(d float64) float64 { f, _, _ := k.lagged(d); return f }, 0, times, points.Pairs)
	if err != nil {
		return nil, err
	}
	var slopes *covariance.Lags
	if n < len(times) { // F′ is a difference of terms as large as A
		_, _, floor := k.lagged(slices.Max(times))
		slope := func(d float64) float64 { _, slope, _ := k.lagged(d); return slope }
		if slopes, err = covariance.NewLags(ctx, slope, floor, times, points.Pairs); err != nil {
			return nil, err
		}
	}
	return func(i int, with []int, out []float64) {
		switch {
		case times[i] == 0:
			clear(out)
			return
		case i < n:
			values.Row(i, with, out)
		default:
			slopes.Row(i, with, out)
			for c, j := range with {
				if lag := times[i] - times[j]; j >= n {
					values.Row(i, with[c:c+1], out[c:c+1])
					out[c] = math.Pow(math.Abs(lag), k.a) - k.beta*k.beta*out[c] // −F″
				} else if lag < 0 {
					out[c] = -out[c]
				}
			}
		}
		here, out := at[i], out[:len(with)]
		for c, j := range with {
			out[c] = (here.with(&at[j]) - out[c]) / 2
		}
	}, nil
}
