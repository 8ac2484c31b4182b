package potential

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/habitat/internal/euler"
	"spoor/lib/internal/work"
)

const (
	// Every start gets a short run of EM, and the best is then run out.
	shortRun, longRun = 40, 5000
	emTolerance       = 1e-7 // in the log-likelihood
	// A component has collapsed when its variance is below this share of the single field's.
	// The likelihood is unbounded there, as it is for any mixture whose variances differ.
	collapsedShare = 1e-6
)

var errCollapsed = errors.New("a component collapsed")

// Component is one field of a mixture.
type Component struct {
	Beta             []float64
	Variance, Weight float64

	// These come from the observed information, and are NaN where that is singular.
	Covariance       [][]float64
	LogVarianceError float64
	WeightError      float64
}

// Mixture is fields of which one is drawn anew for each step (section 7.2).
type Mixture struct {
	Components []Component // the heaviest first
	Membership [][]float64 // for each step, the probability of each component
	LogLik     float64
	Free       int // parameters
	Converged  bool
	Definite   bool // whether the information could be inverted

	// SumCovariance is that of Σ weightₖ·βₖ, from the joint information of the weights and the fields.
	SumCovariance [][]float64
}

// MixtureOptions says which mixture is fitted, and from how many starts.
type MixtureOptions struct {
	Components, Starts int
	SharedVariance     bool
	Seed               uint64
}

type mixtureProblem struct {
	Data
	MixtureOptions
	single *Fit
	meter  *work.Meter // of EM's steps
}

// FitMixture runs EM (Dempster, Laird and Rubin 1977) from several starts.
func FitMixture(ctx context.Context, data Data, options MixtureOptions) (*Mixture, error) {
	single, err := FitField(ctx, data)
	if err != nil {
		return nil, err
	}
	if err := euler.CheckSteps(len(data.Steps), options.Components*(single.Free+2)); err != nil {
		return nil, err
	}
	ctx, meter := work.StartMeter(ctx, "Fitting the mixture", float64(options.Starts*shortRun/2))
	defer meter.End()
	p := mixtureProblem{data, options, single, meter}
	tries := make([]*Mixture, options.Starts)
	err = work.For(ctx, options.Starts, func(_, start int) error {
		m, err := p.begin(ctx, start)
		if err == nil {
			err = p.run(ctx, m, shortRun)
		}
		if errors.Is(err, errCollapsed) {
			return nil
		}
		tries[start] = m
		return err
	})
	if err != nil {
		return nil, err
	}
	tries = slices.DeleteFunc(tries, func(m *Mixture) bool { return m == nil })
	slices.SortStableFunc(tries, func(a, b *Mixture) int { return cmp.Compare(b.LogLik, a.LogLik) })
	for _, m := range tries {
		if err := p.run(ctx, m, longRun); errors.Is(err, errCollapsed) {
			continue
		} else if err != nil {
			return nil, err
		}
		return m, p.finish(ctx, m)
	}
	return nil, fmt.Errorf("from each of %d starts a component shrank onto a few steps; use fewer components, or SharedVariance", options.Starts)
}

// begin returns a start. Steps are dealt to the components by speed, by time, and then in turn by
// heading, in random runs and at random, since behaviours differ in any of these.
func (p mixtureProblem) begin(ctx context.Context, start int) (*Mixture, error) {
	random, n := work.Rand(p.Seed, uint64(start)), len(p.Steps)
	keys := make([]float64, n)
	turn, run := 2*math.Pi*random.Float64(), 0.0
	for i, step := range p.Steps {
		switch {
		case start == 0:
			keys[i] = (step.DX*step.DX + step.DY*step.DY) / step.DT
		case start == 1:
			keys[i] = float64(i)
		case start%3 == 0:
			keys[i] = math.Remainder(math.Atan2(step.DY, step.DX)+turn, 2*math.Pi)
		case start%3 == 1 || random.IntN(n) < 4*p.Components:
			run = random.Float64()
			fallthrough
		default:
			keys[i] = run
		}
	}
	regressions, home := p.newRegressions(), dealer(keys, p.Components)
	const stray = 0.05 // of each step goes to all components alike, so that each has a field everywhere
	err := p.each(ctx, func(i int, step euler.Step, vx, vy []float64) {
		regressions[home(i)].Add(step, vx, vy, 1-stray)
		for _, r := range regressions {
			r.Add(step, vx, vy, stray/float64(p.Components))
		}
	})
	if err != nil {
		return nil, err
	}
	m := &Mixture{Components: make([]Component, p.Components), LogLik: math.Inf(-1)}
	return m, p.maximise(m, regressions)
}

// dealer returns the group of each index, where groups of about equal size follow the order of the
// keys. The cuts come from a sample, since sorting a long track could not be stopped.
func dealer(keys []float64, groups int) func(i int) int {
	const mostSampled = 10_000
	compare := func(a, b int) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), a-b) }
	sample := make([]int, min(len(keys), mostSampled))
	for k := range sample {
		sample[k] = k * len(keys) / len(sample)
	}
	slices.SortFunc(sample, compare)
	return func(i int) (group int) {
		for group+1 < groups && compare(i, sample[((group+1)*len(sample)+groups-1)/groups]) >= 0 {
			group++
		}
		return group
	}
}

func (p mixtureProblem) newRegressions() []*euler.Regression {
	regressions := make([]*euler.Regression, p.Components)
	for k := range regressions {
		regressions[k] = euler.NewRegression(p.Basis.Terms())
	}
	return regressions
}

// run takes EM's steps until they gain nothing.
func (p mixtureProblem) run(ctx context.Context, m *Mixture, iterations int) error {
	membership := make([]float64, p.Components)
	for range iterations {
		regressions, logLik := p.newRegressions(), 0.0
		err := p.each(ctx, func(_ int, step euler.Step, vx, vy []float64) {
			logLik += m.classify(step, vx, vy, membership)
			for k, r := range regressions {
				r.Add(step, vx, vy, membership[k])
			}
		})
		if err != nil {
			return err
		}
		p.meter.Add(1)
		m.Converged, m.LogLik = logLik-m.LogLik < emTolerance, logLik
		if err := p.maximise(m, regressions); err != nil || m.Converged {
			return err
		}
	}
	return nil
}

// classify writes the probability that a step came from each component, and returns its log-density.
func (m *Mixture) classify(step euler.Step, vx, vy, membership []float64) float64 {
	for k := range m.Components {
		c := &m.Components[k]
		membership[k] = math.Log(c.Weight) + step.LogDensity(floats.Dot(c.Beta, vx), floats.Dot(c.Beta, vy), c.Variance)
	}
	top, sum := floats.Max(membership), 0.0
	for k := range membership {
		membership[k] = math.Exp(membership[k] - top)
		sum += membership[k]
	}
	floats.Scale(1/sum, membership)
	return top + math.Log(sum)
}

// maximise is EM's second half: a weighted regression for each component.
func (p mixtureProblem) maximise(m *Mixture, regressions []*euler.Regression) error {
	var pooled float64
	for k, r := range regressions {
		s, err := r.Solve(p.single.ridge)
		if err != nil || euler.CheckSteps(int(r.Steps), p.single.Free) != nil {
			return errCollapsed
		}
		m.Components[k] = Component{Beta: s.Coefficients, Variance: s.Residual / (2 * r.Steps), Weight: r.Steps / float64(len(p.Steps))}
		pooled += s.Residual / float64(2*len(p.Steps))
	}
	for k := range m.Components {
		if p.SharedVariance {
			m.Components[k].Variance = pooled
		}
		if m.Components[k].Variance < collapsedShare*p.single.Variance {
			return errCollapsed
		}
	}
	return nil
}

// finish orders the components, and adds the memberships and standard errors.
func (p mixtureProblem) finish(ctx context.Context, m *Mixture) error {
	slices.SortStableFunc(m.Components, func(a, b Component) int { return cmp.Compare(b.Weight, a.Weight) })
	info := newInformation(p, m)
	m.Membership, m.LogLik = euler.NewMatrix(len(p.Steps), p.Components), 0
	m.Free = len(info.matrix) - p.Components*(p.Basis.Terms()-p.single.Free)
	err := p.each(ctx, func(i int, step euler.Step, vx, vy []float64) {
		m.LogLik += m.classify(step, vx, vy, m.Membership[i])
		info.add(step, vx, vy, m.Membership[i])
	})
	if err == nil {
		info.setErrors()
	}
	return err
}
