package covariance

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/num"
	"spoor/lib/movement/internal/gauss"
)

// maxStates is the largest state that a user's equation may have.
const maxStates = 32

// Equation is the linear stochastic differential equation dz = Drift·z·dt + Noise·dW, of which the
// position is Position·z. A nil Position picks the first state.
type Equation struct {
	Drift, Noise [][]float64
	Position     []float64
}

// StateSpace returns the model of a user's equation, on the Kalman filter. A state on which no
// state depends is the integral of the others and of noise. If the position includes one it wanders
// without bound; otherwise the model is stationary. All other states start at equilibrium.
func StateSpace(name string, equation func(p []float64) Equation, params []gauss.Param) *gauss.Model {
	model := newModel(name, params)
	model.Costly = false
	g := guarded(model, equation)
	read := func(p []float64) *system {
		var sys *system
		var problem error
		g.call(p, true, func(p []float64) { sys, problem = newSystem(equation(p)) }, func() string { return "while it built its equation" })
		if problem != nil {
			panic(faultOf(model, p, "returned a bad equation", "%v", problem))
		}
		return sys
	}
	probe(model, func(p []float64) { model.Diffuse = read(p).wandering >= 0 })
	if model.Stationary = !model.Diffuse; model.Diffuse {
		model.ScaleUnit = "" // it multiplies the noise, in a unit that only the author knows
	}
	settled := func(p []float64) (*system, *Fault) {
		sys := read(p)
		if (sys.wandering >= 0) != model.Diffuse || !sys.settle() {
			return nil, faultOf(model, p, "gives an equation with no equilibrium", "every state must decay, or be an integral on which no state depends, and the noise must reach the position. Check the signs in Drift")
		}
		return sys, nil
	}
	mustSettle := func(p []float64) *system {
		sys, fault := settled(p)
		if fault != nil {
			panic(fault)
		}
		return sys
	}
	model.Semivariance = func(p []float64) func(float64) float64 { return mustSettle(p).semivariance }
	model.VelocityVariance = func(p []float64) float64 { return mustSettle(p).velocityVariance() }
	model.Solver = func(times []float64) (gauss.Solver, error) {
		firstStep := 1.0
		if len(times) > 1 {
			firstStep = times[1] - times[0]
		}
		return gauss.Kalman(times, func(p []float64) (dynamics gauss.Dynamics, err error) {
			defer catch(context.Background(), &err)
			sys, fault := settled(p)
			if fault != nil { // the search may step back to values at which there is an equilibrium
				return dynamics, unsettled{fault}
			}
			return sys.dynamics(firstStep), nil
		}), nil
	}
	return model
}

// unsettled is a Fault that the search treats as singular parameter values.
type unsettled struct{ *Fault }

func (unsettled) Unwrap() error { return gauss.ErrSingular }

// newSystem checks an equation and copies it.
func newSystem(e Equation) (*system, error) {
	d := len(e.Drift)
	switch {
	case d == 0 || d > maxStates:
		return nil, fmt.Errorf("Drift has %d rows; it needs one for each state, from 1 to %d", d, maxStates)
	case len(e.Noise) != d:
		return nil, fmt.Errorf("Noise has %d rows; it needs one for each of the %d states", len(e.Noise), d)
	case e.Position != nil && len(e.Position) != d:
		return nil, fmt.Errorf("Position has %d weights; it needs one for each of the %d states", len(e.Position), d)
	}
	sys := &system{d: d, drift: slices.Concat(e.Drift...), position: make([]float64, d), wandering: -1}
	if copy(sys.position, e.Position) == 0 {
		sys.position[0] = 1
	}
	for i := range d {
		if len(e.Drift[i]) != d || len(e.Noise[i]) != len(e.Noise[0]) {
			return nil, fmt.Errorf("row %d has %d numbers in Drift and %d in Noise; it needs %d and %d", i, len(e.Drift[i]), len(e.Noise[i]), d, len(e.Noise[0]))
		}
		for _, x := range slices.Concat(e.Drift[i], e.Noise[i], sys.position[i:i+1]) {
			if !num.Finite(x) {
				return nil, fmt.Errorf("the row of state %d holds %v", i, x)
			}
		}
	}
	for i := range d {
		for j := range d {
			sys.diffusion = append(sys.diffusion, floats.Dot(e.Noise[i], e.Noise[j]))
		}
		if sys.isIntegral(i) && sys.position[i] != 0 {
			sys.wandering = i
		}
	}
	return sys, nil
}

// system is an equation at given parameter values. Matrices are d × d, by rows.
type system struct {
	d                int
	drift, diffusion []float64
	position         []float64
	wandering        int       // an integral that is part of the position, or −1
	rate             float64   // about the drift's fastest, per second
	equilibrium      []float64 // the state's covariance, with the integrals at zero
}

func (s *system) isIntegral(state int) bool {
	for i := range s.d {
		if s.drift[i*s.d+state] != 0 {
			return false
		}
	}
	return true
}

// settle finds the equilibrium by doubling an interval until the start is forgotten, and scales a
// stationary position to variance 1. It reports false if there is no equilibrium.
func (s *system) settle() bool {
	d := s.d
	s.rate = fastestRate(s.drift, d)
	step := newInterval(d)
	step.set(s, 1/max(s.rate, 1/referenceLag))
	remembers := func() bool {
		for k, change := range step.change {
			if k%(d+1) == 0 {
				change++
			}
			if !s.isIntegral(k/d) && !(math.Abs(change) < 1e-9) {
				return true
			}
		}
		return false
	}
	for doublings := 0; remembers(); doublings++ {
		if doublings == 120 {
			return false
		}
		step.double()
	}
	step.double()
	s.equilibrium = step.innovation
	for k := range s.equilibrium {
		if s.isIntegral(k/d) || s.isIntegral(k%d) {
			s.equilibrium[k] = 0
		}
	}
	if s.wandering >= 0 {
		return s.semivariance(referenceLag) > 0
	}
	variance := quadratic(s.equilibrium, s.position)
	floats.Scale(1/variance, s.equilibrium)
	floats.Scale(1/variance, s.diffusion)
	return variance > 0 && num.Finite(variance)
}

func (s *system) semivariance(lag float64) float64 {
	step := newInterval(s.d)
	step.set(s, math.Abs(lag))
	return (quadratic(s.equilibrium, rowTimes(s.position, step.change)) + quadratic(step.innovation, s.position)) / 2
}

// velocity returns the weights of the position's derivative, or nil if noise enters the position.
func (s *system) velocity() []float64 {
	if quadratic(s.diffusion, s.position) > 0 {
		return nil
	}
	return rowTimes(s.position, s.drift)
}

func (s *system) velocityVariance() float64 {
	if weights := s.velocity(); weights != nil {
		return quadratic(s.equilibrium, weights)
	}
	return math.Inf(1)
}

func (s *system) dynamics(firstStep float64) gauss.Dynamics {
	start := slices.Clone(s.equilibrium)
	if i := s.wandering; i >= 0 { // the constant that a diffuse model's solver must add
		start[i*s.d+i] = 2 * s.semivariance(firstStep) / (s.position[i] * s.position[i])
	}
	step := newInterval(s.d)
	return gauss.Dynamics{
		Position: s.position, Velocity: s.velocity(), Start: start,
		Step: func(dt float64, transition, innovation []float64) error {
			step.set(s, dt)
			step.transition(transition)
			copy(innovation, step.innovation)
			return nil
		},
	}
}
