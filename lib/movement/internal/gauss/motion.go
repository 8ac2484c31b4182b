package gauss

import "math"

// motion is the family that holds all five built-in models: position and velocity under
//
//	x″ + (a + b)·x′ + a·b·x = white noise,   a = 1/τH ≤ b = 1/τF.
//
// a = 0 leaves no range (IOU), b = ∞ no velocity (OU), and both give BM; a = ∞ is IID.
type motion struct {
	a, b               float64
	tauH, tauF, tauGap float64 // 1/a, 1/b and 1/(b − a)
	velocityVariance   float64
	series             [seriesTerms]float64 // of the position's innovation, in powers of b·dt
}

// Below seriesLimit in b·dt the closed form of the position's innovation loses digits, as
// (b·dt)⁻², and seriesTerms terms of its series are exact to rounding.
const (
	seriesLimit = 0.05
	seriesTerms = 9
)

// rangingMotion has unit variance.
func rangingMotion(tauH, tauF float64) motion {
	a, b := 1/math.Abs(max(tauH, tauF)), 1/math.Abs(min(tauH, tauF)) // Abs turns −0 into +0
	return newMotion(a, b, a*b)
}

// diffusingMotion has unit diffusion rate: its semivariance grows as the lag.
func diffusingMotion(tauF float64) motion {
	b := 1 / math.Abs(tauF)
	return newMotion(0, b, b)
}

func newMotion(a, b, velocityVariance float64) motion {
	m := motion{a: a, b: b}
	if !m.smooth() {
		return m
	}
	m.velocityVariance, m.tauH, m.tauF, m.tauGap = velocityVariance, 1/a, 1/b, 1/(b-a)
	// The integral of the squared impulse response is 2·dt³·Σ (−dt)ᵏ·hₖ/(k+3)!, where hₖ is the
	// complete symmetric polynomial in 2a, a+b and 2b.
	m.series[0] = 1
	for _, rate := range [...]float64{2 * a / b, 1 + a/b, 2} {
		for k := 1; k < seriesTerms; k++ {
			m.series[k] -= rate * m.series[k-1]
		}
	}
	factor := 4 * velocityVariance * (a + b) / 6
	for k := range m.series {
		m.series[k] *= factor
		factor /= float64(k + 4)
	}
	return m
}

func (m *motion) smooth() bool { return !math.IsInf(m.b, 1) }

// step is the transition matrix t and the innovation's covariance q over one interval.
type step struct{ dt, t00, t01, t10, t11, q00, q01, q11 float64 }

// step is accurate to rounding at every edge: τF → 0, τF → τH, τH → ∞ and dt ≪ τF.
func (m *motion) step(dt float64, s *step) {
	a, b, w := m.a, m.b, m.velocityVariance
	slowLoss := loss(a * dt)
	if !m.smooth() {
		*s = step{dt: dt, t00: 1 - slowLoss, q00: slowLoss * (2 - slowLoss)}
		if a == 0 {
			s.q00 = 2 * dt
		}
		return
	}
	gapLoss, slowTime, gapTime := loss((b-a)*dt), dt, dt // the times' limits where a rate is 0
	if a > 0 {
		slowTime = slowLoss * m.tauH
	}
	if b > a {
		gapTime = gapLoss * m.tauGap
	}
	slow := 1 - slowLoss
	d := slow * gapTime // the impulse response, (e^−a·dt − e^−b·dt)/(b − a)
	velocityLoss := slowLoss + slow*gapLoss + a*d
	s.dt, s.t00, s.t01, s.t10, s.t11 = dt, slow+a*d, d, -a*b*d, 1-velocityLoss
	s.q01 = w * (a + b) * d * d
	s.q11 = w * (velocityLoss*(2-velocityLoss) + s.t10*d)
	if x := b * dt; x < seriesLimit {
		c, x2 := &m.series, x*x
		s.q00 = dt * dt * dt * (c[0] + c[1]*x + x2*(c[2]+c[3]*x) + x2*x2*(c[4]+c[5]*x+x2*(c[6]+c[7]*x+c[8]*x2)))
	} else {
		s.q00 = w * ((slowTime-d)*(1+s.t00)*m.tauF - d*d)
	}
}

// lossSteps holds 1 − e^−x at x = 0, 1/32, 2/32… as far as where that rounds to 1.
var lossSteps = func() (table [38*32 + 1]float64) {
	for k := range table {
		table[k] = -math.Expm1(-float64(k) / 32)
	}
	return table
}()

// loss returns 1 − e^−x for x ≥ 0, to rounding. On uneven sampling it is half of a fit's work, and
// math.Expm1 takes several times as long.
func loss(x float64) float64 {
	if !(x < 38) {
		return 1
	}
	k := int(x*32 + 0.5)
	r, near := x-float64(k)/32, lossSteps[k]
	r2 := r * r
	return near + (1-near)*(r+r2*(r*(1.0/6)-1.0/2+r2*(r*(1.0/120)-1.0/24+r2*(r*(1.0/5040)-1.0/720))))
}

func (m *motion) semivariance(lag float64) float64 {
	if lag == 0 {
		return 0
	}
	var s step
	m.step(lag, &s)
	// A displacement is (t00 − 1)·x + t01·v + innovation, and the three are independent.
	pull := 1 - s.t00
	return (pull*pull + s.t01*s.t01*m.velocityVariance + s.q00) / 2
}

// startVariance returns the position's variance at the first of times. A diffusing process has
// none of its own, and takes that of its first step.
func (m *motion) startVariance(times []float64) float64 {
	if m.a > 0 || len(times) < 2 {
		return 1
	}
	return m.semivariance(times[1] - times[0])
}

// dynamics returns the motion as a general state space.
func (m *motion) dynamics(times []float64) Dynamics {
	var s step
	if !m.smooth() {
		return Dynamics{Position: []float64{1}, Start: []float64{m.startVariance(times)},
			Step: func(dt float64, transition, innovation []float64) error {
				m.step(dt, &s)
				transition[0], innovation[0] = s.t00, s.q00
				return nil
			}}
	}
	return Dynamics{Position: []float64{1, 0}, Velocity: []float64{0, 1},
		Start: []float64{m.startVariance(times), 0, 0, m.velocityVariance},
		Step: func(dt float64, transition, innovation []float64) error {
			m.step(dt, &s)
			transition[0], transition[1], transition[2], transition[3] = s.t00, s.t01, s.t10, s.t11
			innovation[0], innovation[1], innovation[2], innovation[3] = s.q00, s.q01, s.q01, s.q11
			return nil
		}}
}
