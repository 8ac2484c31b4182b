package meld

import (
	"math"
	"math/rand/v2"
	"slices"
)

// GOU is the shape of a generalised Ornstein–Uhlenbeck process (chapter 6):
//
//	dη = (A(t)·η + a(t)) dt + σ dW
//
// The integral of A is a sum of the Rate splines, of which the last has coefficient 0, and a is a
// sum of the Drift splines. The zero value stands for the Brownian bridge.
type GOU struct{ Rate, Drift Spline }

// gouPieces is the least number of pieces into which a trip is cut. Within each, A and a are taken
// as constant and the process is integrated exactly, which is stable however large A is.
const gouPieces = 512

// gouPlan holds the splines' values on the pieces between a set of knots. The optimiser changes
// only their coefficients.
type gouPlan struct {
	rates, pushes int
	ends          []int     // the number of pieces before each knot
	lengths       []float64 // of each piece
	rise          []float64 // of each Rate spline over each piece
	level         []float64 // of each Drift spline in the middle of each piece
	current       []float64 // the coefficients for which steps were last worked out
}

// plan cuts the time between increasing knots into pieces. The splines run from start to end.
func (g GOU) plan(knots []float64, start, end float64) *gouPlan {
	span := end - start
	p := &gouPlan{rates: g.Rate.Size - 1, pushes: g.Drift.Size, ends: make([]int, len(knots))}
	most := len(knots) + gouPieces
	p.lengths, p.rise, p.level = make([]float64, 0, most), make([]float64, 0, most*p.rates), make([]float64, 0, most*p.pushes)
	before, after, level := make([]float64, g.Rate.Size), make([]float64, g.Rate.Size), make([]float64, g.Drift.Size)
	g.Rate.At((knots[0]-start)/span, before)
	for i := 1; i < len(knots); i++ {
		gap := knots[i] - knots[i-1]
		pieces := max(1, math.Ceil(gap/span*gouPieces))
		length := gap / pieces
		for k := 1.0; k <= pieces; k++ {
			to := knots[i-1] - start + k*length
			g.Rate.At(to/span, after)
			g.Drift.At((to-length/2)/span, level)
			for j := range p.rates {
				p.rise = append(p.rise, after[j]-before[j])
			}
			p.level, p.lengths = append(p.level, level...), append(p.lengths, length)
			before, after = after, before
		}
		p.ends[i] = len(p.lengths)
	}
	return p
}

// fill works out the steps for these coefficients of the Rate splines (eq. 6.9, whose variance
// should have Ψ(t)² for Ψ(t), as follows from eq. 6.6).
func (p *gouPlan) fill(s *steps, rate []float64) {
	if slices.Equal(rate, p.current) {
		return
	}
	p.current = append(p.current[:0], rate...)
	clear(s.push)
	for i := 1; i < len(p.ends); i++ {
		decay, spread, push := 1.0, 0.0, s.push[i*p.pushes:][:p.pushes]
		for k := p.ends[i-1]; k < p.ends[i]; k++ {
			x := dot(rate, p.rise[k*p.rates:])
			mean := meanOfExp(x)
			grow, weight := 1+x*mean, p.lengths[k]*mean
			decay *= grow
			spread = grow*grow*spread + weight*(1+grow)/2
			level := p.level[k*p.pushes:][:len(push)]
			for j := range push {
				push[j] = grow*push[j] + weight*level[j]
			}
		}
		s.decay[i], s.spread[i] = decay, spread
	}
}

// meanOfExp returns (eˣ − 1)/x. Nearly every piece is short enough for the series.
func meanOfExp(x float64) float64 {
	if math.Abs(x) > 1.0/16 {
		return math.Expm1(x) / x
	}
	return 1 + x*(1.0/2+x*(1.0/6+x*(1.0/24+x*(1.0/120+x*(1.0/720+x*(1.0/5040+x/40320))))))
}

// Process is a GOU with its coefficients. It is at 0 at time Start.
type Process struct {
	GOU
	Start, End    float64
	Rates, Drifts []float64 // Rate.Size − 1 and Drift.Size coefficients
	Variance      float64   // σ²
}

// stepsTo returns the steps into each of some increasing times, the first being from Start.
func (p Process) stepsTo(times []float64) steps {
	knots := append([]float64{p.Start}, times...)
	s := newSteps(knots, p.Drift.Size)
	p.plan(knots, p.Start, p.End).fill(&s, p.Rates)
	return steps{s.decay[1:], s.spread[1:], s.push[s.pushes:], s.pushes}
}

// Simulate draws the process at increasing times from Start to End.
func (p Process) Simulate(times []float64, rng *rand.Rand) []float64 {
	s, path, at := p.stepsTo(times), make([]float64, len(times)), 0.0
	for i := range path {
		at = s.decay[i]*at + dot(p.Drifts, s.push[i*s.pushes:]) + math.Sqrt(p.Variance*s.spread[i])*rng.NormFloat64()
		path[i] = at
	}
	return path
}

// Moments returns the mean and standard deviation of the process (eqs. 6.5 and 6.6).
func (p Process) Moments(times []float64) Band {
	s, band := p.stepsTo(times), Band{make([]float64, len(times)), make([]float64, len(times))}
	var mean, variance float64
	for i := range times {
		mean = s.decay[i]*mean + dot(p.Drifts, s.push[i*s.pushes:])
		variance = s.decay[i]*s.decay[i]*variance + p.Variance*s.spread[i]
		band.Mean[i], band.SD[i] = mean, math.Sqrt(variance)
	}
	return band
}
