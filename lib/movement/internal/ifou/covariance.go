// Package ifou is the integral fractional Ornstein–Uhlenbeck process of Ramírez-González and Sun
// (2023). Its velocity follows dv = −β·v·dt + σ·dW from v(0) = 0, where W is fractional Brownian
// motion of Hurst exponent H, and its position μ is the integral of v. Here σ is 1.
//
// With a = 2H, the covariance of positions (the paper's eq. 9) has the closed form
//
//	2·Q(s,t) = A(s)·E(t) + A(t)·E(s) + D(s)·P(t) + D(t)·P(s) − F(|t − s|),
//
// where D(t) = exp(−βt), E is the integral of D, A(t) = ∫₀ᵗ D(t − u)·uᵃ du, P = F − D·F(0)/2, and F
// is any even solution of β²F − F″ = |t|ᵃ. Two solutions are used. One grows no faster than tᵃ, but
// is vast at small β. The other starts from zero, but grows as exp(βt).
package ifou

import "math"

// shortHorizon is the βt up to which the solution that starts from zero is the smaller.
const shortHorizon = 2

// kernel holds the functions of the closed form, for times up to some horizon.
type kernel struct {
	beta, a  float64
	fromZero bool    // which F is used
	complete float64 // Γ(a + 1)/β^(a+1), if not fromZero
}

func newKernel(beta, hurst, horizon float64) kernel {
	k := kernel{beta: beta, a: 2 * hurst, fromZero: beta*horizon <= shortHorizon}
	if !k.fromZero {
		k.complete = math.Gamma(k.a+1) / math.Pow(beta, k.a+1)
	}
	return k
}

// integral is E.
func (k kernel) integral(t float64) float64 {
	if k.beta*t < 1e-17 {
		return t
	}
	return -math.Expm1(-k.beta*t) / k.beta
}

// lagged returns F and its derivative at d ≥ 0, and A.
func (k kernel) lagged(d float64) (f, slope, average float64) {
	x, power := k.beta*d, math.Pow(d, k.a+1)
	average = power * fadedPower(k.a, x)
	if k.fromZero {
		return -power * d * evenSeries(k.a, 2, x), -power * evenSeries(k.a, 1, x), average
	}
	// These are the integrals of D(|u − d|)·|u|ᵃ over the u before d, and over those after it.
	decay := math.Exp(-x)
	behind, ahead := average+k.complete*decay, 0.0
	if x < 1 {
		ahead = k.complete/decay - power*lowerSeries(k.a+1, x)
	} else {
		ahead = power * upperFraction(k.a+1, x)
	}
	return (ahead + behind) / (2 * k.beta), (ahead - behind) / 2, average
}

func (k kernel) atZero() float64 {
	if k.fromZero {
		return 0
	}
	return k.complete / k.beta
}

// factors are A, E, D and P at one time. For a velocity they are their derivatives.
type factors struct{ a, e, d, p float64 }

// with returns the part of 2·Q that is not a function of the lag.
func (f *factors) with(g *factors) float64 { return f.a*g.e + g.a*f.e + (f.d*g.p + g.d*f.p) }

func (k kernel) position(t float64) factors {
	f, _, average := k.lagged(t)
	decay := math.Exp(-k.beta * t)
	return factors{average, k.integral(t), decay, f - decay*k.atZero()/2}
}

func (k kernel) velocity(t float64) factors {
	_, slope, _ := k.lagged(t)
	decay := math.Exp(-k.beta * t)
	return factors{k.averageSlope(t), decay, -k.beta * decay, slope + k.beta*decay*k.atZero()/2}
}

// averageSlope is A′, which as tᵃ − βA would cancel at large βt.
func (k kernel) averageSlope(t float64) float64 {
	return k.a * math.Pow(t, k.a) * fadedPower(k.a-1, k.beta*t)
}

// Covariance returns Q(s,t) for s, t ≥ 0, β ≥ 0 and 0 < H < 1.
func Covariance(s, t, beta, hurst float64) float64 {
	s, t = min(s, t), max(s, t)
	switch {
	case s == 0:
		return 0
	case s <= t/8 && beta*s <= 1:
		return earlyCovariance(s, t, beta, hurst)
	}
	k := newKernel(beta, hurst, t)
	early, late := k.position(s), k.position(t)
	f, _, _ := k.lagged(t - s)
	return (early.with(&late) - f) / 2
}

// earlyCovariance is Q where s is small beside both t and 1/β, and the closed form cancels. It uses
//
//	2·Q = A(s)·E(t) + ∫₀ˢ D(s − u)·[A(t) − A(t − u)] du + D(t)·F(s),
//
// with the F that starts from zero, and Taylor's series of A about t.
func earlyCovariance(s, t, beta, hurst float64) float64 {
	k := newKernel(beta, hurst, s)
	f, _, average := k.lagged(s)
	sum := average*k.integral(t) + math.Exp(-beta*t)*f
	// These are the terms of order m in the series of A(t − s) and of (t − s)ᵃ; A′ = tᵃ − βA links them.
	ofAverage, ofPower := -s*k.averageSlope(t), math.Pow(t, k.a)
	for m := 1.0; m <= 22; m++ {
		sum -= ofAverage * s * fadedPower(m, beta*s)
		ofPower *= -(k.a - m + 1) / m * s / t
		ofAverage = -s * (ofPower - beta*ofAverage) / (m + 1)
	}
	return sum / 2
}
