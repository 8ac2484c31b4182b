// Package euler is the Euler approximation of a diffusion in the plane,
//
//	X(t+h) | X(t) = x  ~  N(x + h·drift(x), σ²h·I),
//
// by which the Langevin model and potential fields are simulated and fitted. If the drift is a sum
// of known terms with unknown coefficients, the fit is a regression.
package euler

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
)

// ErrStill says that the steps leave no variance to estimate.
var ErrStill = errors.New("the steps have no random part: the animal never moves, or moves exactly with the drift")

// Step is the move from one fix to the next.
type Step struct{ X, Y, DX, DY, DT float64 }

// LogDensity is the log-density of the step under a constant drift.
func (s Step) LogDensity(driftX, driftY, variance float64) float64 {
	x, y := s.DX-driftX*s.DT, s.DY-driftY*s.DT
	return -math.Log(2*math.Pi*variance*s.DT) - (x*x+y*y)/(2*variance*s.DT)
}

// MedianInterval returns the typical duration of steps, of which there must be some.
func MedianInterval(steps []Step) float64 {
	intervals := make([]float64, len(steps))
	for i, step := range steps {
		intervals[i] = step.DT
	}
	return num.Quantile(intervals, 0.5)
}

// Regression holds the normal equations of Δx/√Δt = Σⱼ coefficientⱼ · termⱼ·√Δt + N(0, σ²).
type Regression struct {
	Normal [][]float64 // Z'Z; only the lower triangle is filled
	Steps  float64     // the sum of the steps' weights

	right    []float64 // Z'Y
	squares  float64   // Y'Y
	logTimes float64   // Σ log Δt
}

// NewRegression returns a regression with no steps yet.
func NewRegression(terms int) *Regression {
	return &Regression{Normal: NewMatrix(terms, terms), right: make([]float64, terms)}
}

// Add counts a step, with the x and y parts of each term of the drift at its start.
func (r *Regression) Add(step Step, termX, termY []float64, weight float64) {
	for j, x := range termX {
		y := termY[j]
		if x == 0 && y == 0 {
			continue // as most of a spline's terms are
		}
		r.right[j] += weight * (x*step.DX + y*step.DY)
		x, y = x*weight*step.DT, y*weight*step.DT
		for k := range j + 1 {
			r.Normal[j][k] += x*termX[k] + y*termY[k]
		}
	}
	r.Steps += weight
	r.squares += weight * (step.DX*step.DX + step.DY*step.DY) / step.DT
	r.logTimes += weight * math.Log(step.DT)
}

// Slope returns Z'(Y − Z·coefficients).
func (r *Regression) Slope(coefficients []float64) []float64 {
	slope := slices.Clone(r.right)
	for j, row := range r.Normal {
		slope[j] -= floats.Dot(row[:j+1], coefficients[:j+1])
		floats.AddScaled(slope[:j], -coefficients[j], row[:j])
	}
	return slope
}

// Residual returns the residual sum of squares.
func (r *Regression) Residual(coefficients []float64) float64 {
	return r.squares - floats.Dot(coefficients, r.right) - floats.Dot(coefficients, r.Slope(coefficients))
}

// LogLik returns the log-likelihood, conditional on the start of each step.
func (r *Regression) LogLik(coefficients []float64, variance float64) float64 {
	return -r.Steps*math.Log(2*math.Pi*variance) - r.logTimes - r.Residual(coefficients)/(2*variance)
}

// Solution is a least-squares fit.
type Solution struct {
	Coefficients []float64
	Inverse      [][]float64 // of Z'Z: the coefficients' covariance divided by σ²
	Residual     float64
}

// Solve fits the coefficients. The ridge, if it is not nil, is added to the diagonal of Z'Z.
func (r *Regression) Solve(ridge []float64) (Solution, error) {
	normal := NewMatrix(len(r.right), len(r.right))
	for j := range normal {
		if copy(normal[j], r.Normal[j]); ridge != nil {
			normal[j][j] += ridge[j]
		}
	}
	if r.squares == 0 {
		return Solution{}, ErrStill
	}
	inverse, err := Invert(normal)
	if err != nil {
		return Solution{}, err
	}
	s := Solution{Coefficients: Multiply(inverse, r.right), Inverse: inverse}
	if s.Residual = r.Residual(s.Coefficients); !(s.Residual > 1e-12*r.squares) {
		return Solution{}, ErrStill
	}
	return s, nil
}

// CheckSteps refuses steps that leave fewer than five degrees of freedom, below which the
// coefficients' variance is infinite.
func CheckSteps(steps, coefficients int) error {
	if need := (coefficients + 6) / 2; steps < need {
		return fault.Errorf(fault.ErrTooFewFixes, "%d steps are too few for %d coefficients: at least %d are needed", steps, coefficients, need)
	}
	return nil
}
