package covariance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// interval is what a system does over some time: z becomes (I + change)·z, plus an innovation.
// Keeping the change apart from I holds the digits of a slow decay beside a fast one.
type interval struct {
	d                  int
	change, innovation []float64
	a, b, c            []float64 // scratch
}

func newInterval(d int) *interval {
	parts := slices.Collect(slices.Chunk(make([]float64, 5*d*d), d*d))
	return &interval{d, parts[0], parts[1], parts[2], parts[3], parts[4]}
}

// set sums Taylor series over a fraction of dt that is short beside the fastest rate, and doubles
// that up to dt. Unlike one exponential of Van Loan's block matrix, it cannot overflow.
func (v *interval) set(s *system, dt float64) {
	_, doublings := math.Frexp(4 * s.rate * dt)
	doublings = max(doublings, 0)
	h := math.Ldexp(dt, -doublings)
	d, changeTerm, innovationTerm, product := v.d, v.a, v.b, v.c
	floats.ScaleTo(changeTerm, h, s.drift)
	floats.ScaleTo(innovationTerm, h, s.diffusion)
	copy(v.change, changeTerm)
	copy(v.innovation, innovationTerm)
	// Noise may take 2d terms to reach the last state, so no fewer are summed.
	for order, changing := 2, true; changing || order <= 2*d; order++ {
		factor := h / float64(order)
		multiply(product, s.drift, changeTerm, d)
		floats.ScaleTo(changeTerm, factor, product)
		multiply(product, s.drift, innovationTerm, d)
		changing = false
		for i := range d {
			for j := range d {
				k := i*d + j
				innovationTerm[k] = factor * (product[k] + product[j*d+i])
				v.change[k] += changeTerm[k]
				v.innovation[k] += innovationTerm[k]
				changing = changing || math.Abs(changeTerm[k]) > 1e-17*math.Abs(v.change[k]) ||
					math.Abs(innovationTerm[k]) > 1e-17*math.Abs(v.innovation[k])
			}
		}
	}
	for range doublings {
		v.double()
	}
}

// double makes the interval twice as long.
func (v *interval) double() {
	d, transition, product := v.d, v.a, v.b
	v.transition(transition)
	multiply(product, transition, v.innovation, d)
	for i := range d {
		for j := range i + 1 {
			v.innovation[i*d+j] += floats.Dot(product[i*d:][:d], transition[j*d:][:d])
			v.innovation[j*d+i] = v.innovation[i*d+j]
		}
	}
	multiply(product, v.change, v.change, d)
	for k, square := range product {
		v.change[k] = 2*v.change[k] + square
	}
}

func (v *interval) transition(out []float64) {
	copy(out, v.change)
	for i := range v.d {
		out[i*v.d+i]++
	}
}

// fastestRate bounds the eigenvalues of a drift by the 16th root of the size of its 16th power. A
// plain norm would depend on the units of the states.
func fastestRate(drift []float64, d int) float64 {
	power, square := make([]float64, d*d), make([]float64, d*d)
	for k, x := range drift {
		power[k] = math.Abs(x)
	}
	logRate := 0.0
	for exponent := 1.0; exponent <= 16; exponent *= 2 {
		size := floats.Sum(power)
		if size == 0 {
			return 0
		}
		logRate += math.Log(size) / exponent
		floats.Scale(1/size, power)
		multiply(square, power, power, d)
		power, square = square, power
	}
	return math.Exp(logRate)
}

func multiply(out, a, b []float64, d int) {
	for i := range d {
		for j := range d {
			sum := 0.0
			for k, x := range a[i*d:][:d] {
				sum += x * b[k*d+j]
			}
			out[i*d+j] = sum
		}
	}
}

// rowTimes returns rowᵀ·matrix.
func rowTimes(row, matrix []float64) []float64 {
	out := make([]float64, len(row))
	for i, weight := range row {
		floats.AddScaled(out, weight, matrix[i*len(row):][:len(row)])
	}
	return out
}

// quadratic returns xᵀ·matrix·x.
func quadratic(matrix, x []float64) float64 { return floats.Dot(rowTimes(x, matrix), x) }
