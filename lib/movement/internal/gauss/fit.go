package gauss

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/num"
)

// Method is how the parameters are estimated.
type Method int

// The methods.
const (
	PHREML Method = iota // one Newton step from ML towards REML, then Σ by REML (Fleming et al. 2019)
	ML
	REML
	Markovian // ML given the first fix
)

// criterion returns the likelihood from which the method's intervals come.
func (m Method) criterion() criterion {
	switch m {
	case ML:
		return ordinary
	case Markovian:
		return conditional
	}
	return restricted
}

// Fit is the estimate of a [Problem]. It is plain data.
type Fit struct {
	Method Method
	X      Point
	Held   []bool
	// Covariance is that of X, by rows. It is zero for what is held, has vanished or is at a limit.
	Covariance []float64
	// Limit is −1 or +1 for a coordinate that ran to the lower or upper end of its search.
	Limit []int

	LogLik    float64 // the ordinary log-likelihood at X
	MaxLogLik float64 // and its maximum
	Converged bool
	Definite  bool // whether the Hessian was positive definite
	// Residency is how far the restricted log-likelihood falls when the range is taken away. It is
	// +Inf where that was not tried.
	Residency float64
	// Shortfall is how far the restricted log-likelihood at X is below its maximum. It is 0 where
	// that was not tried.
	Shortfall float64

	Means           [][]Coefficient // for each series: the constant, then the regressors
	Solvers         []string        // the names of those used
	Notes, Warnings []string        // from the solvers

	// Probe is nil for a built-in model, and in a file of version 1.
	Probe *Probe
}

// Coefficient is one term of the mean, on both axes.
type Coefficient struct {
	X, Y       float64
	Covariance Symmetric
}

// Estimate fits a problem. The coordinates of x that are held keep their values.
func Estimate(ctx context.Context, problem *Problem, x Point, held []bool, method Method) (*Fit, error) {
	s, err := newSearch(problem, ordinary)
	if err != nil {
		return nil, err
	}
	if method == Markovian {
		s.criterion = conditional
	}
	s, top, err := s.maximum(ctx, x, held)
	if err != nil {
		return nil, err
	}
	if !num.Finite(top.value) {
		return nil, s.undefined()
	}
	return s.estimate(ctx, top, held, method)
}

// estimate goes on from the maximum of the likelihood.
func (s search) estimate(ctx context.Context, maximum peak, held []bool, method Method) (*Fit, error) {
	top, warnings, err := s.againstNested(ctx, maximum, held)
	if err != nil {
		return nil, err
	}
	fit, x := &Fit{Method: method, Held: held, MaxLogLik: top.value, Converged: top.converged, Warnings: warnings}, slices.Clone(top.x)
	switch method {
	case PHREML:
		top, err = s.perturb(ctx, top, held)
	case REML:
		top, err = s.under(restricted).follow(ctx, top.x, held, closely)
	}
	if err != nil {
		return nil, err
	}
	fit.X, fit.Converged = top.x, fit.Converged && top.converged
	if fit.LogLik, err = s.at(ctx, fit.X, allHeld(x), s.criterion); err != nil {
		return nil, err
	}
	described := s
	if s.full != nil {
		confirmed, err := s.full.confirm(ctx, fit, x)
		if err == nil && !confirmed {
			if maximum, err = s.full.finish(ctx, x, x, held); err == nil {
				return s.full.estimate(ctx, maximum, held, method)
			}
		}
		if err != nil {
			return nil, err
		}
		described = *s.full
		fit.Notes = []string{"To save time, the search and the Hessian used an approximation. It was checked against the full likelihood at the estimates and one standard error away."}
	} else if s.shortened {
		fit.Notes = []string{fmt.Sprintf("To save time, each fix was conditioned on at least the %d before it, and not on all. At the maximum this changed the log-likelihood by less than %g.", s.neighbours, sameMaximum)}
	}
	if err := s.under(method.criterion()).measure(ctx, fit); err != nil {
		return nil, err
	}
	if err := s.under(restricted).examineRange(ctx, fit); err != nil {
		return nil, err
	}
	fit.Probe = NewProbe(s.Model, s.Model.Values(fit.X), s.sampling.Median, s.sampling.Duration)
	return fit, cmp.Or(ctx.Err(), described.describe(ctx, fit))
}

// Reprobe gives a probe to a fit that was saved without one. It reports false if the problem's model
// is not the one that was fitted, since it has another likelihood at the estimates.
func (f *Fit) Reprobe(ctx context.Context, problem *Problem) (bool, error) {
	s, err := newSearch(problem, ordinary)
	if err != nil {
		return false, err
	}
	if f.Method == Markovian {
		s.criterion = conditional
	}
	value, err := s.at(ctx, f.X, allHeld(f.X), s.criterion)
	f.Probe = NewProbe(s.Model, s.Model.Values(f.X), s.sampling.Median, s.sampling.Duration)
	// Another processor or version rounds differently, and may approximate a long track differently.
	return math.Abs(value-f.LogLik) < 0.01+1e-5*float64(problem.Fixes()), err
}

// examineRange compares the estimates with the best by REML, and that with the best that has no
// range. The restricted likelihood is that of the displacements, which both have.
func (s search) examineRange(ctx context.Context, fit *Fit) error {
	fit.Residency = math.Inf(1)
	alone := len(s.Series) == 1
	if !s.Model.Stationary || fit.Held[s.Model.Size()] || alone && !s.Model.Ranging {
		return nil
	}
	const beyondDoubt = 0.03 // the standard error of a range that was crossed a thousand times
	if alone && fit.Definite && fit.Limit[0] == 0 && fit.StandardError(s.Model.Size()) < beyondDoubt && !fit.Held[0] {
		return nil
	}
	const tolerance = 0.05
	resident, err := s.climb(ctx, fit.X, fit.Held, tolerance)
	if err != nil {
		return err
	}
	here, err := s.at(ctx, fit.X, allHeld(fit.X), restricted)
	fit.Shortfall = resident.value - here
	if err != nil || !s.Model.Ranging || fit.Held[0] || math.IsInf(fit.X[0], -1) {
		return err
	}
	x, c := slices.Clone(fit.X), s.chart(fit.X, fit.Held)
	x[0] = s.high[0]
	x[s.Model.Size()] += c.shear(fit.X) - c.shear(x)
	nomadic, err := s.climb(ctx, x, with(fit.Held, 0), tolerance)
	fit.Residency = resident.value - nomadic.value
	return err
}

// follow returns the maximum near x, which is that of a similar problem. Where a parameter is
// stranded it searches afresh or, if the model has its own starts, along that parameter alone.
func (s search) follow(ctx context.Context, x Point, held []bool, tolerance float64) (peak, error) {
	near, err := s.climb(ctx, x, held, tolerance)
	switch {
	case err != nil:
		return peak{}, err
	case s.Model.Starts != nil && num.Finite(near.value):
		return s.rescue(ctx, near, held, tolerance)
	case !s.anyStranded(near, held) && !s.anyStranded(peak{x: x}, held):
		return near, nil
	}
	afresh, err := s.best(ctx, x, held)
	if afresh.value > near.value-100*closely {
		return afresh, err
	}
	return near, err
}

// logarithmic reports whether coordinate i is the logarithm of a timescale, a rate or an error.
func (m *Model) logarithmic(i int) bool {
	return i >= m.Factor(0) || i < m.Size() && m.Params[i].Logarithmic()
}

// perturb takes one Newton step from the ML estimate along the slope of the restricted
// likelihood, and then fits Σ alone by REML. The step is taken in the parameters themselves and
// not in their logarithms, in which it would overshoot where the range was crossed few times.
func (s search) perturb(ctx context.Context, ml peak, held []bool) (peak, error) {
	c := s.chart(ml.x, s.interior(ml.x, held))
	step, err := c.stepToREML(ctx)
	if err != nil {
		return peak{}, err
	}
	sigmaOnly := slices.Clone(held)
	for i := range sigmaOnly {
		sigmaOnly[i] = held[i] || i < s.Model.Size() || i >= s.Model.Factor(0)
	}
	reml := s.under(restricted)
	stay, err := reml.climb(ctx, ml.x, sigmaOnly, closely)
	low, high := s.bounds(s.Model, ml.x, held)
	for length := 1.0; length > 0.01 && err == nil; length /= 2 {
		x := slices.Clone(ml.x)
		for k, i := range c.moving {
			move := length * step[k]
			if move > 0 && (s.Model.logarithmic(i) || i == s.Model.Size()) {
				move = math.Log1p(move)
			}
			x[i] = min(max(x[i]+move, low[i]), high[i])
		}
		x[s.Model.Size()] += c.shear(ml.x) - c.shear(x)
		if s.Model.Ordered && x[0] < x[1] {
			x[0], x[1] = x[1], x[0]
		}
		var moved peak
		if moved, err = reml.climb(ctx, x, sigmaOnly, closely); err == nil && moved.value >= stay.value {
			return moved, nil
		}
	}
	return stay, err
}

func (c chart) stepToREML(ctx context.Context) ([]float64, error) {
	if len(c.moving) == 0 {
		return nil, nil
	}
	ml, steps, err := c.curvature(ctx)
	if err != nil {
		return nil, err
	}
	c.criterion = restricted
	value, err := c.loss(ctx)(c.coordinates())
	if err != nil {
		return nil, err
	}
	reml, err := num.Differentiate(c.loss(ctx), c.coordinates(), value, steps) // at the same points, so for free
	if err != nil {
		return nil, err
	}
	covariance, _ := num.Covariance(ml.Hessian, flattest)
	step := make([]float64, len(steps))
	for i := range step {
		for j := range step {
			step[i] -= covariance.At(i, j) * (reml.Gradient[j] - ml.Gradient[j])
		}
	}
	return step, nil
}

// ConditionalMaximum returns the maximum of the likelihood given the first fix, on which models
// with and without a range can be compared.
func ConditionalMaximum(ctx context.Context, problem *Problem, fit *Fit) (float64, error) {
	if problem.Model.Diffuse {
		return fit.MaxLogLik, nil
	}
	s, err := newSearch(problem, conditional)
	if err != nil {
		return 0, err
	}
	top, err := s.follow(ctx, fit.X, fit.Held, closely)
	if err == nil && !num.Finite(top.value) {
		err = s.undefined()
	}
	return top.value, err
}
