package meld

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/fault"
)

// Model says how to meld (sections 4.2 and 6.2).
type Model struct {
	Prior           GOU     // of the true path; zero for the Brownian bridge
	BiasOrder       int     // Q, the number of coefficients in the bias; 0 without a dead-reckoned path
	Movement, Drift float64 // σH² and σD², where they are known; zero to estimate
	Empirical       bool    // whether to plug in the mode of the hyperparameters, and not average over them

	// Path, if it has points, adds them to the likelihood, each at least Spacing after the one before.
	// With all its points that is the full likelihood, which eqs. 4.13 and 4.14 approximate.
	Path    Path
	Spacing float64
}

func (m Model) bridge() bool { return m.Prior == GOU{} }

// MostFixes is the most fixes for any model: three years at 15 minutes.
const MostFixes = 100_000

// MostKnots returns on how many knots one pass of this model's filter, which cannot be stopped,
// stays well under a tenth of a second. Its cost grows as the square of the number of coefficients.
func (m Model) MostKnots() int {
	width := m.BiasOrder + m.Prior.Drift.Size + 1
	return min(MostFixes, 20_000_000/(width*width))
}

// Melding is a fitted Model. Its hyperparameters are the logs of the unknown variances and then
// the coefficients of the prior's rate; their prior is flat.
type Melding struct {
	Peak
	model Model
	axis  Axis
	nodes []node
}

// The box of the hyperparameters: variances against the data's own, and a rate's coefficients.
const (
	leastVariance, mostVariance = 1e-9, 1e4
	mostRate                    = 1e4
)

// Meld fits a model to the fixes and the dead-reckoned path at their times (eq. 4.14). near, if
// not nil, is the peak of the same model on nearly the same data, and saves most of the search.
func Meld(ctx context.Context, a Axis, model Model, near *Peak) (*Melding, error) {
	m := &Melding{model: model, axis: a}
	if len(a.T) > model.MostKnots() {
		return m, fault.Errorf(fault.ErrTooLarge, "a model with so many coefficients takes at most %d fixes, and there are %d; use a lower order or fewer splines", model.MostKnots(), len(a.T))
	}
	if model.bridge() {
		m.axis.Noise = slices.Clone(a.Noise)
		m.axis.Noise[len(a.Noise)-1] = 0
	}
	s := m.box()
	if model.Path.T != nil {
		span, room := a.T[len(a.T)-1]-a.T[0], float64(max(model.MostKnots()-len(a.T), 1))
		if len(model.Path.T) > model.MostKnots() && span > room*model.Spacing {
			return m, fault.Errorf(fault.ErrTooLarge, "the likelihood can use at most %d positions, and the dead-reckoned path has %d; give a LikelihoodStep of at least %.0f seconds",
				model.MostKnots(), len(model.Path.T), math.Ceil(span/room)+1)
		}
		m.axis = m.axis.withKnots(model.Path, model.Spacing)
	}
	s.cost = m.solver(m.axis).cost
	var err error
	m.Peak, m.nodes, err = s.explore(ctx, near, model.Empirical)
	return m, err
}

// box returns the bounds of the hyperparameters, and a start from the sizes of the steps.
func (m *Melding) box() surface {
	a := m.axis
	var movement, drift, noise float64
	for i := 1; i < len(a.T); i++ {
		weight, step := 1/((a.T[i]-a.T[i-1])*float64(len(a.T)-1)), a.Y[i]-a.Y[i-1]
		movement += step * step * weight
		noise += a.Noise[i] * weight
		if a.X != nil {
			miss := a.X[i] - a.X[i-1] - step
			drift += miss * miss * weight
		}
	}
	scale := max(movement+drift+noise, 1e-12)
	s := surface{starts: make([][]float64, 1)}
	add := func(start, low, high float64) {
		s.starts[0], s.low, s.high = append(s.starts[0], start), append(s.low, low), append(s.high, high)
	}
	addVariance := func(start float64) {
		add(math.Log(max(start, scale/100)), math.Log(scale*leastVariance), math.Log(scale*mostVariance))
	}
	if m.model.Movement == 0 {
		addVariance(movement)
	}
	if m.fitsDrift() {
		addVariance(drift)
	}
	for range m.model.Prior.Rate.Size - 1 {
		add(0, -mostRate, mostRate)
	}
	return s
}

func (m *Melding) fitsDrift() bool { return m.model.Drift == 0 && m.axis.X != nil }

// unpack reads hyperparameters, or their standard deviations, into their three kinds. A variance
// that is not among them is NaN.
func (m *Melding) unpack(at []float64) (logMovement, logDrift float64, rate []float64) {
	logMovement, logDrift = math.NaN(), math.NaN()
	if m.model.Movement == 0 {
		logMovement, at = at[0], at[1:]
	}
	if m.fitsDrift() {
		logDrift, at = at[0], at[1:]
	}
	return logMovement, logDrift, at
}

// solver is a melding's chain on some knots. It may be used by one goroutine at a time.
type solver struct {
	*chain
	of   *Melding
	plan *gouPlan // nil for the bridge
}

func (m *Melding) solver(knots Axis) solver {
	s := solver{chain: newChain(knots, m.model.BiasOrder, m.model.Prior.Drift.Size), of: m}
	if !m.model.bridge() {
		s.plan = m.model.Prior.plan(knots.T, knots.T[0], knots.T[len(knots.T)-1])
	}
	return s
}

// cost runs the filter at some hyperparameters, and returns minus their log-likelihood without 2π.
func (s solver) cost(at []float64) float64 {
	movement, drift := s.of.model.Movement, s.of.model.Drift
	logMovement, logDrift, rate := s.of.unpack(at)
	if !math.IsNaN(logMovement) {
		movement = math.Exp(logMovement)
	}
	if !math.IsNaN(logDrift) {
		drift = math.Exp(logDrift)
	}
	if s.plan != nil {
		s.plan.fill(&s.steps, rate)
		return s.filter(movement, drift)
	}
	// A bridge is Brownian motion given its end, so the density of that end is divided out.
	end := len(s.T) - 1
	reach := movement * (s.T[end] - s.T[0])
	return s.filter(movement, drift) - (math.Log(reach)+s.Y[end]*s.Y[end]/reach)/2
}

// Value is an estimate and its standard deviation, which is NaN for a value that was given.
type Value struct{ Mean, SD float64 }

// Summary is a melding's parameters at the mode.
type Summary struct {
	LogLik              float64
	Movement, Drift     Value   // the variances, with the standard deviations of their logs
	Bias, Rates, Drifts []Value // the coefficients of the bias, and of the prior's two splines
}

// Summary returns the parameters of a melding that was fitted with no near peak.
func (m *Melding) Summary() Summary {
	s := m.solver(m.axis)
	cost, data := s.cost(m.Mode), 0
	for _, noise := range s.Noise[1:] {
		if !math.IsInf(noise, 1) {
			data++
		}
	}
	if s.X != nil {
		data += len(s.T) - 1
	}
	if m.model.bridge() {
		data--
	}
	movementSD, driftSD, rateSD := m.unpack(m.SD)
	summary := Summary{LogLik: -cost - float64(data-(s.width-1))*math.Log(2*math.Pi)/2,
		Movement: Value{s.movement, movementSD}, Drift: Value{s.drift, driftSD}}
	_, _, rates := m.unpack(m.Mode)
	for j, rate := range rates {
		summary.Rates = append(summary.Rates, Value{rate, rateSD[j]})
	}
	last := s.width - 1
	linear := make([]Value, last)
	for j := range linear {
		form := s.coefficientForm(j)
		linear[j] = Value{form[last], math.Sqrt(dot(form[:last], form))}
	}
	// The coefficients move with the hyperparameters, whose uncertainty the delta method adds.
	const h = 0.01
	for _, axis := range m.axes {
		s.cost(floats.AddScaledTo(make([]float64, len(axis)), m.Mode, h, axis))
		for j, moved := range s.coefficients(nil)[:last] {
			linear[j].SD = math.Hypot(linear[j].SD, (moved-linear[j].Mean)/h)
		}
	}
	summary.Bias, summary.Drifts = linear[:s.biasOrder], linear[s.biasOrder:]
	return summary
}

// coefficientForm returns the standardised form of one coefficient.
func (c *chain) coefficientForm(j int) []float64 {
	form := make([]float64, c.width)
	form[j] = 1
	c.standardise(form)
	return form
}
