package gauss

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"spoor/lib/internal/num"
)

// interior returns held, with the coordinates added that have vanished or are at a limit.
func (s search) interior(x Point, held []bool) []bool {
	held = slices.Clone(held)
	for i := range x {
		held[i] = held[i] || !s.inside(x, i) && (i < s.Model.Size() || i >= s.Model.Factor(0))
	}
	return held
}

// flattest is the least curvature that a direction is credited with: a standard error of 30.
const flattest = 1e-3

// curvature returns the derivatives of the loss at the chart's origin, and the steps that gave them.
func (c chart) curvature(ctx context.Context) (local num.Local, steps []float64, err error) {
	loss, z := c.loss(ctx), c.coordinates()
	value, err := loss(z)
	if err != nil {
		return local, nil, err
	}
	steps = num.FirstSteps(len(z))
	if c.shared {
		if err := c.foresee(ctx, num.AxisStencil(z, steps)); err != nil {
			return local, nil, err
		}
	}
	for i := 0; i < len(z) && !c.Model.Costly; i++ { // each step suits the curvature along its own axis
		along, err := num.Differentiate(func(zi []float64) (float64, error) {
			return loss(slices.Concat(z[:i], zi, z[i+1:]))
		}, z[i:i+1], value, steps[i:i+1])
		if err != nil {
			return local, nil, err
		}
		steps[i] = along.Steps()[0]
	}
	if c.shared {
		if err := c.foresee(ctx, num.Stencil(z, steps)); err != nil {
			return local, nil, err
		}
	}
	local, err = num.Differentiate(loss, z, value, steps)
	return local, steps, err
}

// measure sets the covariance of the estimates, from the Hessian over all of them.
func (s search) measure(ctx context.Context, fit *Fit) error {
	x, dimensions := fit.X, len(fit.X)
	held := s.interior(x, fit.Held)
	fit.Limit, fit.Definite = make([]int, dimensions), true
	for i := range x {
		if held[i] && !fit.Held[i] {
			fit.Limit[i] = nearerEnd(x[i], s.low[i], s.high[i])
		}
	}
	covariance := mat.NewDense(dimensions, dimensions, nil)
	fit.Covariance = covariance.RawMatrix().Data
	if c := s.chart(x, held); len(c.moving) > 0 {
		local, steps, err := c.curvature(ctx)
		if err != nil {
			return err
		}
		for k, i := range c.moving {
			if fit.Method == PHREML && s.Model.logarithmic(i) {
				// Off the maximum the Hessian depends on the scale; this is that of the step.
				local.Hessian.SetSym(k, k, local.Hessian.At(k, k)-local.Gradient[k])
			}
		}
		jacobian, err := c.jacobian(ctx, steps)
		if err != nil {
			return err
		}
		var inverse *mat.SymDense
		inverse, fit.Definite = num.Covariance(local.Hessian, flattest)
		covariance.Product(jacobian, inverse, jacobian.T())
	}
	if !s.closed {
		return nil
	}
	all, err := s.evidence(ctx, x)
	if err != nil {
		return err
	}
	size := s.Model.Size()
	for k, variance := range [...]float64{1, 1, math.Exp(-2 * x[size+1])} {
		if i := size + k; !held[i] {
			covariance.Set(i, i, covariance.At(i, i)+variance/all[s.criterion].count)
		}
	}
	return nil
}

// nearerEnd returns −1 or +1 as x is nearer low or high.
func nearerEnd(x, low, high float64) int {
	if x < (low+high)/2 {
		return -1
	}
	return 1
}

// jacobian returns how the Point changes with the chart's coordinates, closed forms included.
func (c chart) jacobian(ctx context.Context, steps []float64) (*mat.Dense, error) {
	jacobian := mat.NewDense(len(c.origin), len(steps), nil)
	for k, h := range steps {
		var ends [2]peak
		for side, sign := range [...]float64{-1, 1} {
			z := c.coordinates()
			z[k] += sign * h
			var err error
			if ends[side], err = c.evaluate(ctx, z); err != nil {
				return nil, err
			}
		}
		for i := range c.origin {
			if slope := (ends[1].x[i] - ends[0].x[i]) / (2 * h); num.Finite(slope) {
				jacobian.Set(i, k, slope)
			}
		}
	}
	return jacobian, nil
}

// StandardError returns that of coordinate i.
func (f *Fit) StandardError(i int) float64 { return math.Sqrt(f.Covariance[i*len(f.X)+i]) }

// Variance returns that of a function of the estimates, by the delta method.
func (f *Fit) Variance(of func(x Point) float64) float64 {
	slopes := make([]float64, len(f.X))
	for i, coordinate := range f.X {
		if h := 1e-4 * min(f.StandardError(i), 1); h > 0 {
			x := slices.Clone(f.X)
			x[i] = coordinate + h
			above := of(x)
			x[i] = coordinate - h
			slopes[i] = (above - of(x)) / (2 * h)
		}
	}
	weighted := make([]float64, len(slopes))
	multiply(weighted, f.Covariance, slopes)
	return max(dot(slopes, weighted), 0)
}
