package langevin

import (
	"context"
	"math"

	"spoor/lib/internal/work"
)

const (
	// ProfilePoints is the number of values along each axis of a profile.
	ProfilePoints = 1 + (profileKnots-1)*knotSpacing
	// The bridges are consulted at this many of them.
	profileKnots, knotSpacing = 5, 8
)

// Axis is one parameter of a profile, with ProfilePoints evenly spaced values. The parameter after
// the last β is log γ².
type Axis struct {
	Parameter int
	Values    []float64
}

// Profile returns the log-likelihood, maximised over the other parameters, on the grid of the axes.
// The first axis runs fastest.
func (e Euler) Profile(ctx context.Context, about Params, axes []Axis) ([]float64, error) {
	const reach = 10 // in log γ²: the model is exact, so it is trusted anywhere
	_, values, err := e.local(about.Beta).ridge(ctx, math.Log(about.Gamma2), reach, axes)
	return values, err
}

// ridge returns the model's best parameters and its value at each point of a grid, with log γ² kept
// within reach of a centre.
func (l local) ridge(ctx context.Context, centre, reach float64, axes []Axis) (points []Params, values []float64, err error) {
	for i := range int(math.Pow(ProfilePoints, float64(len(axes)))) {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		held := map[int]float64{}
		for a, axis := range axes {
			held[axis.Parameter] = axis.Values[gridIndex(i, a)]
		}
		low, high := centre-reach, centre+reach
		if logGamma2, ok := held[len(l.beta)]; ok {
			low, high = logGamma2, logGamma2
		}
		p, value := l.peak(low, high, held)
		points, values = append(points, p), append(values, value)
	}
	return points, values, nil
}

// gridIndex returns where point i of a grid lies along an axis.
func gridIndex(i, axis int) int {
	for range axis {
		i /= ProfilePoints
	}
	return i % ProfilePoints
}

// Profile is Euler.Profile for BBIS. The other parameters are maximised on the local model about
// the fit. That is quadratic in β; what the bridges give beyond it is small and smooth, so it is
// worked out at a few knots and interpolated.
func Profile(ctx context.Context, data Data, sampler Sampler, about Params, logGamma2Error float64, axes []Axis) ([]float64, error) {
	const spanned = 3 // standard errors of log γ², about what a profile covers
	over := stencil{math.Log(about.Gamma2), max(data.stencilWidth(logGamma2Error), min(spanned*logGamma2Error, trust))}
	const sweeps = 6 // three values of γ², twice
	ctx, data.meter = work.StartMeter(ctx, "Profiling", sweeps*sampler.effort(data.Steps)/2)
	defer data.meter.End()
	model, _, err := survey(ctx, data, sampler, about.Beta, over)
	if err != nil {
		return nil, err
	}
	points, values, err := model.ridge(ctx, over.centre, trust, axes)
	if err != nil {
		return nil, err
	}
	var (
		knots  []int
		betas  [][]float64
		excess []float64
	)
	for i, p := range points {
		if gridIndex(i, 0)%knotSpacing == 0 && gridIndex(i, 1)%knotSpacing == 0 {
			knots, betas, excess = append(knots, i), append(betas, p.Beta), append(excess, -values[i])
		}
	}
	for g, gamma2 := range over.gamma2s() {
		logLiks, err := LogLiks(ctx, data, sampler, about.Beta, gamma2, betas)
		if err != nil {
			return nil, err
		}
		for k, i := range knots {
			excess[k] += over.weights(math.Log(points[i].Gamma2))[g] * logLiks[k]
		}
	}
	for i := range values {
		for k, knot := range knots {
			values[i] += excess[k] * lagrange(gridIndex(knot, 0), gridIndex(i, 0)) * lagrange(gridIndex(knot, 1), gridIndex(i, 1))
		}
	}
	return values, nil
}

// lagrange is the polynomial that is 1 at a knot and 0 at the others.
func lagrange(knot, at int) float64 {
	weight := 1.0
	for other := 0; other < ProfilePoints; other += knotSpacing {
		if other != knot {
			weight *= float64(at-other) / float64(knot-other)
		}
	}
	return weight
}
