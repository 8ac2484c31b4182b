package gauss

import (
	"context"
	"errors"
	"math/rand/v2"
)

// Solver does the linear algebra of a unit process at the n times for which it was made. C stands
// for the covariance of the process at those times plus the noise, and L for its Cholesky factor
// with the fixes in time order.
//
// A solver is used by one goroutine at a time, so it may keep scratch space. Any error from it
// ends the fit and reaches the user, unless it wraps [ErrSingular].
type Solver interface {
	// Name is what the fit reports, such as "Kalman filter".
	Name() string
	// Whiten replaces each column by L⁻¹·column.
	Whiten(ctx context.Context, p []float64, noise Noise, columns [][]float64) (Determinant, error)
	// Krige takes each column as observations of the process with mean zero, and returns the law of
	// the process without noise, or of its derivative, at strictly increasing times, which may
	// include those of fixes. It also whitens the columns, under the same C.
	Krige(ctx context.Context, p []float64, noise Noise, columns [][]float64, times []float64, velocity bool) (Kriged, error)
	// Draw fills each column, of length n, with an independent path of the process.
	Draw(ctx context.Context, p []float64, random *rand.Rand, columns [][]float64) error
}

// Reviewer is a solver that has something to say of its own accuracy, such as a jitter or the
// error of an approximation. Review is called once a track, at the estimates, with residuals
// scaled to the unit process; and after a draw, with none.
type Reviewer interface {
	Review(ctx context.Context, p []float64, noise Noise, residuals [][]float64) (notes, warnings []string, err error)
}

// Shortener is a solver that can save time by taking each fix given only some of the earlier ones.
type Shortener interface {
	// Shorten makes Whiten condition on about that many neighbours, or on all again for 0. It reports
	// false, and changes nothing, if that would save little time.
	Shorten(neighbours int) bool
}

// Noise is the covariance of each fix's error, in the units of the unit process. It has three forms:
//
//   - All nil: there is none.
//   - XX alone: one axis at a time. Columns have length n.
//   - All three: error ellipses couple the axes. Columns have length 2n and hold x₀, y₀, x₁, y₁…,
//     and C is 2n × 2n: two independent copies of the process, plus this noise.
type Noise struct{ XX, XY, YY []float64 }

// Axes returns how many numbers a column holds for each fix.
func (n Noise) Axes() int {
	if n.XY != nil {
		return 2
	}
	return 1
}

// Determinant is ln det C, with the part of it that belongs to the first fix.
type Determinant struct{ Log, First float64 }

// Kriged is the law of the process at m times, given the columns.
type Kriged struct {
	Mean     [][]float64 // one for each column, laid out as the columns are
	Variance Noise       // XX alone, or all three where the noise has them; each of length m
}

var (
	// ErrSingular marks parameter values at which rounding defeats the solver. The search steps
	// back from them, and reports the error only if it finds no others.
	ErrSingular = errors.New("the covariance is singular to working precision")
	// ErrNoVelocity is Krige's answer for a process that has no derivative.
	ErrNoVelocity = errors.New("the model's paths have no velocity")
)

// Dynamics is a linear state space of any dimension d, at given parameter values. [Kalman] makes
// a solver of it. Matrices are d × d, by rows.
type Dynamics struct {
	Position []float64 // the process is Position·state; its length is d
	Velocity []float64 // and its derivative Velocity·state; nil if it has none
	Start    []float64 // the state's covariance at the first time
	// Step writes the transition matrix and the covariance of the innovation over an interval.
	Step func(dt float64, transition, innovation []float64) error
}
