package ifou

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/num"
	"spoor/lib/movement/internal/covariance"
	"spoor/lib/movement/internal/gauss"
)

// The coordinates of a Point.
const (
	Beta  = iota // ln β
	Hurst        // the logit of H between its limits
	Sigma        // ln σ
)

// Point holds the parameters, on the scales on which they are searched for.
type Point [3]float64

// PointAt is the inverse of [Point.Values].
func PointAt(beta, hurst, sigma float64) Point {
	return Point{math.Log(beta), covariance.Hurst.Coordinate(hurst), math.Log(sigma)}
}

func unknown() Point { return Point{math.NaN(), math.NaN(), math.NaN()} }

// Values returns β, H and σ.
func (x Point) Values() [3]float64 {
	return [3]float64{math.Exp(x[Beta]), covariance.Hurst.Value(x[Hurst]), math.Exp(x[Sigma])}
}

// Peak is a point with its log-likelihood, which is −Inf if it has none.
type Peak struct {
	X         Point
	V0        float64
	LogLik    float64
	Converged bool
}

// Likelihood is that of positions on one axis, given the first (the paper's eq. 27). It serves one
// goroutine.
type Likelihood struct {
	Low, High Point // the limits of the search
	Held      Point // the values of the coordinates that are not estimated; NaN for the others
	// V0 is the velocity at the first time (eq. 8). If it is NaN, each point takes the best one.
	V0 float64

	solver               *covariance.Solver
	times, displacements []float64
	step                 float64 // the median interval
	evaluated            func()
}

// NewLikelihood returns the likelihood of positions at two or more strictly increasing times.
func NewLikelihood(times, positions []float64) *Likelihood {
	sampling := (&gauss.Problem{Series: []gauss.Series{{T: times}}}).Sampling()
	beta := Model().Adapt(sampling)[Beta]
	l := &Likelihood{
		Low:    Point{math.Log(beta.Low), -8, math.Inf(-1)},
		High:   Point{math.Log(beta.High), 8, math.Inf(1)},
		Held:   unknown(),
		solver: NewSolver(times), times: times, displacements: slices.Clone(positions), step: sampling.Median, evaluated: func() {},
	}
	floats.AddConst(-positions[0], l.displacements)
	return l
}

// At returns the log-likelihood at a point. If its σ is NaN, the best one is taken (eq. 29).
func (l *Likelihood) At(ctx context.Context, x Point) (Peak, error) {
	values, innovations, v0 := x.Values(), slices.Clone(l.displacements), l.V0
	columns := [][]float64{innovations}
	if v0 != 0 {
		columns = append(columns, Coasting(values[Beta], l.times[0], l.times, false))
	}
	determinant, err := l.solver.Whiten(ctx, values[:Sigma], gauss.Noise{}, columns)
	l.evaluated()
	if errors.Is(err, gauss.ErrSingular) {
		return Peak{X: x, LogLik: math.Inf(-1)}, nil
	}
	if err != nil {
		return Peak{}, err
	}
	if math.IsNaN(v0) {
		v0 = floats.Dot(columns[1], innovations) / floats.Dot(columns[1], columns[1])
	}
	if v0 != 0 {
		floats.AddScaled(innovations, -v0, columns[1])
	}
	n, logSize := float64(len(innovations)-1), math.Log(floats.Norm(innovations, 2))
	if math.IsNaN(x[Sigma]) {
		x[Sigma] = logSize - math.Log(n)/2
	}
	twice := n*(math.Log(2*math.Pi)+2*x[Sigma]) + determinant.Log - determinant.First + math.Exp(2*(logSize-x[Sigma]))
	return Peak{X: x, V0: v0, LogLik: -twice / 2}, nil
}

// Coasting returns the mean displacement, or the mean velocity, at some times, of an animal whose
// velocity was 1 at the start (eq. 8).
func Coasting(beta, start float64, times []float64, velocity bool) []float64 {
	means := make([]float64, len(times))
	for i, t := range times {
		if means[i] = (kernel{beta: beta}).integral(t - start); velocity {
			means[i] = math.Exp(-beta * (t - start))
		}
	}
	return means
}

// Free reports whether coordinate i is estimated.
func (l *Likelihood) Free(i int) bool { return math.IsNaN(l.Held[i]) }

// Climb returns the local maximum above x, with the pinned coordinates kept as they are.
func (l *Likelihood) Climb(ctx context.Context, x Point, tolerance float64, pinned ...int) (Peak, error) {
	for i, held := range l.Held {
		if !l.Free(i) {
			x[i], pinned = held, append(slices.Clip(pinned), i)
		}
	}
	if !slices.Contains(pinned, Sigma) {
		x[Sigma] = math.NaN()
	}
	var moving []int
	var start []float64
	search := num.Search{Tolerance: tolerance}
	for _, i := range []int{Beta, Hurst} {
		if !slices.Contains(pinned, i) {
			moving, start = append(moving, i), append(start, x[i])
			search.Low, search.High = append(search.Low, l.Low[i]), append(search.High, l.High[i])
		}
	}
	visited := map[[2]float64]Peak{}
	at := func(z []float64) (Peak, error) {
		for k, i := range moving {
			x[i] = z[k]
		}
		key := [2]float64(x[:Sigma])
		if peak, ok := visited[key]; ok {
			return peak, nil
		}
		peak, err := l.At(ctx, x)
		visited[key] = peak
		return peak, err
	}
	found, err := num.Minimize(func(z []float64) (float64, error) {
		peak, err := at(z)
		return -peak.LogLik, err
	}, start, search)
	if errors.Is(err, num.ErrUndefined) {
		return Peak{X: x, LogLik: math.Inf(-1)}, nil
	}
	if err != nil {
		return Peak{}, err
	}
	top, err := at(found.X)
	top.Converged = found.Converged
	return top, err
}

// GainFromV0 returns how much the maximum of a fit rises if V0 is estimated. A moving start that is
// ignored can drive H far down, so it also looks from the maximum at H = ½.
func (l *Likelihood) GainFromV0(ctx context.Context, fit *Fit) (gain float64, err error) {
	const worthClimbing = 2
	free := *l
	free.V0 = math.NaN()
	for _, from := range []Peak{fit.Peak, fit.Markov} {
		moving, err := free.Climb(ctx, from.X, Roughly, Beta, Hurst)
		if err == nil && moving.LogLik > from.LogLik+worthClimbing {
			moving, err = free.Climb(ctx, from.X, Roughly)
		}
		if err != nil {
			return 0, err
		}
		gain = max(gain, moving.LogLik-fit.LogLik)
	}
	return gain, nil
}
