package meld

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/linalg"
	"spoor/lib/internal/num"
)

// A conditionally heterogeneous Gaussian process (section 5.1) has parameters θ₀ at its knots S and
// θⱼ in each piece Tⱼ between two knots:
//
//	η(S)         ~ N(0, C(S, S; θ₀))
//	η(Tⱼ) | η(S) ~ N(C(Tⱼ, S; θ₀)·C⁻¹(S, S; θ₀)·η(S), Cⱼ*)           (eq. 5.1)
//	Cⱼ* = C(Tⱼ, Tⱼ; θⱼ) − C(Tⱼ, S; θⱼ)·C⁻¹(S, S; θⱼ)·C(S, Tⱼ; θⱼ)    (eq. 5.2)
//
// The thesis prints θ₀ in the second term of eq. 5.2. That matrix need not be positive definite, and
// for Brownian motion it is not the bridge of eq. 5.4, so θⱼ is used throughout. Times and positions
// are measured from the first knot, which integrates out an unknown constant mean.

// ErrSingular says that a model's covariance cannot be factorised on some times.
var ErrSingular = errors.New("the model's covariance is not positive definite at these times; use a model that is less smooth, or fewer knots and fixes")

// Kernel returns, for a shape (the parameters other than the scale), the covariance at a scale of 1.
type Kernel func(shape []float64) func(s, t float64) float64

// Part is the knots, or one piece. Its coordinates are its shape and then the log of its scale.
type Part struct {
	T, Y        []float64
	Coordinates []float64
	SD          []float64 // of the coordinates, once they are fitted
}

func (p *Part) shape() []float64 { return p.Coordinates[:len(p.Coordinates)-1] }

func (p *Part) scale() float64 { return math.Exp(p.Coordinates[len(p.Coordinates)-1]) }

// CHGP is one axis of the process. Knots leaves out the first knot, and begins with the last.
type CHGP struct {
	Kernel Kernel
	Knots  Part
	Pieces []Part
	// Given is how many of Knots the likelihood is conditional on: 1 for the last, or all of them.
	Given int
}

// conditional is the Cholesky factor of the covariance of some given times and then some others.
// Its trailing block is the factor of the others' covariance, given the first.
type conditional struct {
	linalg.Cholesky
	covariance func(s, t float64) float64
	times      []float64
	given      int
}

func (g *CHGP) condition(ctx context.Context, shape, given, others []float64) (*conditional, error) {
	c := &conditional{covariance: g.Kernel(shape), times: slices.Concat(given, others), given: len(given)}
	n := len(c.times)
	lower := make([]float64, 0, n*(n+1)/2) // filled here, because a user's function must stay on this goroutine
	for i, t := range c.times {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, s := range c.times[:i+1] {
			lower = append(lower, c.covariance(s, t))
		}
	}
	err := c.Factor(ctx, n, func(i int, row []float64) { copy(row[:i+1], lower[i*(i+1)/2:]) })
	for i := 0; i < n && err == nil; i++ {
		const rounding = 1e-13
		if pivot := c.At(i, i); !(pivot*pivot > rounding*lower[i*(i+3)/2]) {
			err = ErrSingular
		}
	}
	if err != nil && ctx.Err() == nil {
		err = ErrSingular
	}
	return c, err
}

// padded returns values for the other times, after zeros for the given ones.
func (c *conditional) padded(values []float64) []float64 {
	return append(make([]float64, c.given, len(c.times)), values...)
}

// whitened returns L⁻¹·values, in place.
func (c *conditional) whitened(values []float64) []float64 {
	c.Forward(values)
	return values
}

// with returns the covariances of all the times with another.
func (c *conditional) with(t float64) []float64 {
	column := make([]float64, len(c.times))
	for i, s := range c.times {
		column[i] = c.covariance(s, t)
	}
	return column
}

// density is minus the log density of the other times' values, at the log of a scale. NaN stands
// for the best scale, whose log is also returned.
func (c *conditional) density(whitened []float64, logScale float64) (cost, used float64) {
	z := whitened[c.given:]
	if len(z) == 0 {
		return 0, logScale
	}
	n, squares := float64(len(z)), dot(z, z)
	if math.IsNaN(logScale) {
		logScale = math.Log(squares / n)
	}
	for i := c.given; i < len(c.times); i++ {
		cost += math.Log(c.At(i, i))
	}
	return cost + (n*(math.Log(2*math.Pi)+logScale)+squares*math.Exp(-logScale))/2, logScale
}

// trend returns the knots' factor at a shape, and the mean that they give to other times (eq. 5.1).
func (g *CHGP) trend(ctx context.Context, shape []float64) (*conditional, func(t float64) float64, error) {
	c, err := g.condition(ctx, shape, g.Knots.T[:g.Given], g.Knots.T[g.Given:])
	if err != nil {
		return nil, nil, err
	}
	weights := slices.Clone(g.Knots.Y)
	c.Solve(weights)
	return c, func(t float64) float64 { return dot(weights, c.with(t)) }, nil
}

func (p *Part) residuals(mean func(t float64) float64) []float64 {
	residuals := make([]float64, len(p.T))
	for i, t := range p.T {
		residuals[i] = p.Y[i] - mean(t)
	}
	return residuals
}

// partCost is minus the terms of the log-likelihood in which one part's parameters appear.
type partCost func(shape []float64, logScale float64) (cost, usedLogScale float64, err error)

func (g *CHGP) pieceCost(ctx context.Context, residuals []float64, piece *Part) partCost {
	return func(shape []float64, logScale float64) (float64, float64, error) {
		c, err := g.condition(ctx, shape, g.Knots.T, piece.T)
		if err != nil {
			return 0, 0, err
		}
		cost, logScale := c.density(c.whitened(c.padded(residuals)), logScale)
		return cost, logScale, nil
	}
}

// knotCost is the whole likelihood, because the knots' shape sets the mean of every piece.
func (g *CHGP) knotCost(ctx context.Context) (partCost, error) {
	pieces := make([]*conditional, len(g.Pieces))
	for j := range g.Pieces {
		var err error
		if pieces[j], err = g.condition(ctx, g.Pieces[j].shape(), g.Knots.T, g.Pieces[j].T); err != nil {
			return nil, err
		}
	}
	return func(shape []float64, logScale float64) (float64, float64, error) {
		knots, mean, err := g.trend(ctx, shape)
		if err != nil {
			return 0, 0, err
		}
		total, logScale := knots.density(knots.whitened(slices.Clone(g.Knots.Y)), logScale)
		for j, c := range pieces {
			piece := &g.Pieces[j]
			cost, _ := c.density(c.whitened(c.padded(piece.residuals(mean))), piece.Coordinates[len(shape)])
			if total += cost; ctx.Err() != nil {
				break
			}
		}
		return total, logScale, ctx.Err()
	}, nil
}

// LogLik returns the log-likelihood at the parts' coordinates, given the first knot and g.Given more.
func (g *CHGP) LogLik(ctx context.Context) (float64, error) {
	cost, err := g.knotCost(ctx)
	if err != nil {
		return 0, err
	}
	shape := g.Knots.shape()
	total, _, err := cost(shape, g.Knots.Coordinates[len(shape)])
	return -total, err
}

// at is the cost as a function to minimise, which is infinite where the covariance is singular.
func (cost partCost) at(shape []float64, logScale float64) (float64, error) {
	value, _, err := cost(shape, logScale)
	if errors.Is(err, ErrSingular) {
		return math.Inf(1), nil
	}
	return value, err
}

// improve moves a part to its best coordinates. With scan, it first tries far values of each.
func (p *Part) improve(cost partCost, search num.Search, scan bool) (value float64, err error) {
	profile := func(shape []float64) (float64, error) { return cost.at(shape, math.NaN()) }
	shape, best := slices.Clone(p.shape()), math.Inf(1)
	for i := 0; scan && i < len(shape); i++ {
		trial, centre := slices.Clone(shape), shape[i]
		for _, step := range []float64{0, -1.5, 1.5, -3, 3, -4.5, 4.5, -6, 6} {
			trial[i] = min(max(centre+step, search.Low[i]), search.High[i])
			if value, err = profile(trial); err != nil {
				return 0, err
			} else if value < best {
				best, shape[i] = value, trial[i]
			}
		}
	}
	found, err := num.Minimize(profile, shape, search)
	if errors.Is(err, num.ErrUndefined) {
		return 0, ErrSingular
	} else if err != nil {
		return 0, err
	}
	value, logScale, err := cost(found.X, math.NaN())
	p.Coordinates = append(slices.Clone(found.X), logScale)
	return value, err
}

// measure finds the standard deviations of a part's coordinates from the curvature. The parts can be
// measured one at a time, because a normal distribution's mean and covariance are orthogonal.
func (p *Part) measure(cost partCost) error {
	shapes, free := len(p.shape()), p.Coordinates
	if p.SD = slices.Repeat([]float64{math.NaN()}, shapes+1); math.IsNaN(free[shapes]) {
		free = p.shape()
	}
	if shapes == 0 {
		return nil // the scale alone has an exact interval
	}
	hessian, err := num.Hessian(func(x []float64) (float64, error) { return cost.at(x[:shapes], x[len(x)-1]) }, free)
	if errors.Is(err, num.ErrUndefined) {
		return nil
	} else if err != nil {
		return err
	}
	covariance, _ := num.Covariance(hessian, 1e-8)
	for i := range free {
		p.SD[i] = math.Sqrt(covariance.At(i, i))
	}
	return nil
}

// Fit maximises the likelihood over the pieces and over the knots in turn, from a shape and within
// bounds. It calls progress after each search. The knots' scale is NaN if all of them are given.
func (g *CHGP) Fit(ctx context.Context, start, low, high []float64, progress func()) (converged bool, err error) {
	const mostRounds, tolerance = 30, 1e-4
	search := num.Search{Low: low, High: high, Tolerance: tolerance / 10}
	g.Knots.Coordinates = append(slices.Clone(start), math.NaN())
	for j := range g.Pieces {
		g.Pieces[j].Coordinates = g.Knots.Coordinates
	}
	eachPart := func(visit func(part *Part, cost partCost) error) error {
		_, mean, err := g.trend(ctx, g.Knots.shape())
		for j := 0; j < len(g.Pieces) && err == nil; j++ {
			err = visit(&g.Pieces[j], g.pieceCost(ctx, g.Pieces[j].residuals(mean), &g.Pieces[j]))
			progress()
		}
		if err != nil {
			return err
		}
		cost, err := g.knotCost(ctx)
		if err != nil {
			return err
		}
		return visit(&g.Knots, cost)
	}
	total := math.Inf(1) // the knots come last, and their cost is the whole
	for round := 0; round < mostRounds && !converged; round++ {
		before := total
		err := eachPart(func(part *Part, cost partCost) (err error) {
			total, err = part.improve(cost, search, round < 2)
			return err
		})
		if err != nil {
			return false, err
		}
		converged = len(start) == 0 || before-total < tolerance
	}
	return converged, eachPart((*Part).measure)
}

// Predict returns the mean and standard deviation at times within one piece, given all the fixes.
func (g *CHGP) Predict(ctx context.Context, j int, times []float64) (band Band, err error) {
	piece := &g.Pieces[j]
	_, mean, err := g.trend(ctx, g.Knots.shape())
	if err != nil {
		return band, err
	}
	c, err := g.condition(ctx, piece.shape(), g.Knots.T, piece.T)
	if err != nil {
		return band, err
	}
	residuals := c.whitened(c.padded(piece.residuals(mean)))
	for _, t := range times {
		if err := ctx.Err(); err != nil {
			return band, err
		}
		z := c.whitened(c.with(t))
		band.Mean = append(band.Mean, mean(t)+floats.Dot(z, residuals))
		band.SD = append(band.SD, math.Sqrt(piece.scale()*max(c.covariance(t, t)-floats.Dot(z, z), 0)))
	}
	return band, nil
}

// Simulate draws the positions of the knots and of every piece. g.Given must be 0.
func (g *CHGP) Simulate(ctx context.Context, rng *rand.Rand) error {
	draw := func(p *Part, given []float64) error {
		c, err := g.condition(ctx, p.shape(), given, p.T)
		if err != nil {
			return err
		}
		z := c.padded(nil)
		for range p.T {
			z = append(z, math.Sqrt(p.scale())*rng.NormFloat64())
		}
		c.Multiply(z)
		p.Y = z[c.given:]
		return nil
	}
	if err := draw(&g.Knots, nil); err != nil {
		return err
	}
	_, mean, err := g.trend(ctx, g.Knots.shape())
	for j := 0; j < len(g.Pieces) && err == nil; j++ {
		piece := &g.Pieces[j]
		err = draw(piece, g.Knots.T)
		for i := range piece.Y {
			piece.Y[i] += mean(piece.T[i])
		}
	}
	return err
}
