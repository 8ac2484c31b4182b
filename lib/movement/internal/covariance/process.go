// Package covariance makes a movement model out of a covariance function, and solves it.
//
// A [Process] gives the covariances among a set of times. The [Solver] above it chooses between
// Durbin–Levinson, dense Cholesky and Vecchia's approximation, and is a [gauss.Solver].
package covariance

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"spoor/lib/movement/internal/gauss"
)

// Points are the values of a process whose covariances are wanted: its positions, and after them
// its velocities. Times are measured from the first fix, and may come in any order.
type Points struct {
	Positions, Velocities []float64
	Pairs                 int // about how many covariances will be asked for
}

// Rows writes the covariances of point i with the given points, none of which may be a velocity
// unless i is. It may be called from several goroutines.
type Rows func(i int, with []int, out []float64)

// Process returns the covariances among some points, at parameter values p.
type Process func(ctx context.Context, p []float64, points Points) (Rows, error)

// Sampler fills each column with an exact path at the times 0, step, 2·step…, faster than a dense
// factorisation can. It reports false if it cannot at these parameter values.
type Sampler func(ctx context.Context, p []float64, step float64, random *rand.Rand, columns [][]float64) (bool, error)

// ErrBeforeStart is the answer of a process whose clock starts at the first fix, for earlier times.
var ErrBeforeStart = errors.New("this model's clock starts at the first fix, so it says nothing of earlier times: ask for later ones")

// processOf returns the process of a model that has a Semivariance or a Covariance.
func processOf(model *gauss.Model) Process {
	return func(ctx context.Context, p []float64, points Points) (Rows, error) {
		if model.Semivariance == nil && points.earliest() < 0 {
			return nil, ErrBeforeStart
		}
		if len(points.Velocities) > 0 {
			return differenced(ctx, model, p, points)
		}
		return positionRows(ctx, model, p, points)
	}
}

func (p Points) earliest() float64 {
	return slices.Min(slices.Concat([]float64{0}, p.Positions, p.Velocities))
}

func positionRows(ctx context.Context, model *gauss.Model, p []float64, points Points) (Rows, error) {
	if model.Semivariance == nil {
		return directRows(model.Covariance(p), points.Positions, model.TakesTurns()), nil
	}
	semivariance := model.Semivariance(p)
	floor := 1.0
	if !model.Stationary {
		floor = min(floor, semivariance(slices.Max(points.Positions)))
	}
	lags, err := NewLags(ctx, semivariance, floor, points.Positions, points.Pairs)
	if err != nil {
		return nil, err
	}
	if model.Stationary {
		return func(i int, with []int, out []float64) {
			lags.Row(i, with, out)
			for k, gamma := range out {
				out[k] = 1 - gamma
			}
		}, nil
	}
	// Point 0 is the first fix, from which displacements are taken.
	fromStart := make([]float64, len(points.Positions))
	lags.Row(0, sequence(0, len(fromStart)), fromStart)
	return func(i int, with []int, out []float64) {
		lags.Row(i, with, out)
		for k, j := range with {
			out[k] = fromStart[i] + fromStart[j] - out[k]
		}
	}, nil
}

// directRows calls a function of two times for every pair.
func directRows(covariance func(s, t float64) float64, times []float64, serial bool) Rows {
	var turn sync.Mutex
	return func(i int, with []int, out []float64) {
		if serial { // waiting once a row costs less than contending for the function at each call
			turn.Lock()
			defer turn.Unlock()
		}
		for k, j := range with {
			out[k] = covariance(times[j], times[i])
		}
	}
}

// Function returns the covariance of a model's unit process at two times from the first fix. A
// process that has only displacements starts from zero.
func Function(model *gauss.Model, p []float64) func(s, t float64) float64 {
	if model.Semivariance == nil {
		return model.Covariance(p)
	}
	gamma := model.Semivariance(p)
	if model.Stationary {
		return func(s, t float64) float64 { return 1 - gamma(math.Abs(t-s)) }
	}
	return func(s, t float64) float64 { return gamma(math.Abs(s)) + gamma(math.Abs(t)) - gamma(math.Abs(t-s)) }
}

// sequence returns the integers from first up to end.
func sequence(first, end int) []int { return appendSequence(make([]int, 0, end-first), first, end) }

func appendSequence(list []int, first, end int) []int {
	for i := first; i < end; i++ {
		list = append(list, i)
	}
	return list
}

// varianceOf returns the variance of point i.
func varianceOf(rows Rows, i int) float64 {
	var out [1]float64
	rows(i, []int{i}, out[:])
	return out[0]
}
