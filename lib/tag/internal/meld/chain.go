package meld

import (
	"math"
	"math/rand/v2"

	"spoor/lib/internal/num"
)

// chain is the melding model on a set of knots, as a Kalman filter with one state. From knot i−1
// to knot i the true path η, the dead-reckoned path X and a fix Y follow
//
//	η(i) = decay·η(i−1) + push·γ + N(0, σH²·spread)
//	ΔX   = Δη + bias·β + N(0, σD²·Δt)
//	Y(i) = η(i) + N(0, noise)
//
// from η(0) = 0. The coefficients (β, γ) have flat priors. Every mean is carried as a "form": its
// slope on each coefficient and, last, its constant. One pass therefore integrates them out.
type chain struct {
	Axis
	steps
	bias      []float64 // biasOrder values a knot
	biasOrder int
	width     int // of a form

	movement, drift float64   // σH² and σD²
	forms           []float64 // the filtered mean of η, one form a knot
	variances       []float64 // its variance, given the coefficients
	root            []float64 // the Cholesky factor of the innovations' cross-products, by rows
	scratch         []float64
}

// steps is how the true path moves into each knot from the one before.
type steps struct {
	decay, spread []float64
	push          []float64 // pushes values a knot
	pushes        int
}

// newChain returns a chain whose true path is Brownian motion until its steps are changed.
func newChain(a Axis, biasOrder, pushes int) *chain {
	n, width := len(a.T), biasOrder+pushes+1
	c := &chain{Axis: a, biasOrder: biasOrder, width: width, steps: newSteps(a.T, pushes),
		bias: make([]float64, n*biasOrder), forms: make([]float64, n*width), variances: make([]float64, n),
		root: make([]float64, width*width), scratch: make([]float64, 2*width)}
	// The bias is zero before the first step, which therefore holds the whole constant.
	before, now := make([]float64, biasOrder), make([]float64, biasOrder)
	for i := 1; i < n; i++ {
		c.biasAt(a.T[i], now)
		for j := range now {
			c.bias[i*biasOrder+j] = now[j] - before[j]
		}
		before, now = now, before
	}
	return c
}

func newSteps(t []float64, pushes int) steps {
	s := steps{make([]float64, len(t)), make([]float64, len(t)), make([]float64, len(t)*pushes), pushes}
	for i := 1; i < len(t); i++ {
		s.decay[i], s.spread[i] = 1, t[i]-t[i-1]
	}
	return s
}

// biasAt fills in the basis of the polynomial bias: 1, and then Legendre's polynomials over the
// trip, less their values at its start. Powers of time would be collinear by the fifth order.
func (c *chain) biasAt(t float64, basis []float64) {
	s := 2*(t-c.T[0])/(c.T[len(c.T)-1]-c.T[0]) - 1
	previous, current, atStart := 0.0, 1.0, 1.0
	for j := range basis {
		basis[j] = current - atStart
		n := float64(j)
		previous, current, atStart = current, ((2*n+1)*s*current-n*previous)/(n+1), -atStart
	}
	if len(basis) > 0 {
		basis[0] = 1
	}
}

func (c *chain) form(i int) []float64 { return c.forms[i*c.width:][:c.width] }

// filter runs forwards, and returns minus the log density of the data without its factors of 2π.
// That is infinite if the data do not determine the coefficients.
func (c *chain) filter(movement, drift float64) float64 {
	c.movement, c.drift = movement, drift
	last := c.width - 1
	step, miss := c.scratch[:c.width], c.scratch[c.width:][:c.width]
	clear(c.root)
	logs, p := num.NewLogProduct(), 0.0
	for i := 1; i < len(c.T); i++ {
		g, u := c.decay[i], movement*c.spread[i]
		before, mean := c.form(i-1), c.form(i)
		for j, m := range before {
			mean[j] = g * m
		}
		for j, push := range c.push[i*c.pushes:][:c.pushes] {
			mean[c.biasOrder+j] += push
		}

		var stepWeight, missWeight float64
		if c.X == nil {
			p = g*g*p + u
		} else {
			v := drift * (c.T[i] - c.T[i-1])
			for j, m := range mean {
				step[j] = before[j] - m
			}
			for j, bias := range c.bias[i*c.biasOrder:][:c.biasOrder] {
				step[j] -= bias
			}
			step[last] += c.X[i] - c.X[i-1]
			variance := (g-1)*(g-1)*p + u + v
			logs = logs.Times(variance)
			stepWeight = 1 / variance
			gain := (g*(g-1)*p + u) * stepWeight
			for j, s := range step {
				mean[j] += gain * s
			}
			p = (p*(u+g*g*v) + u*v) * stepWeight
		}

		if noise := c.Noise[i]; noise <= math.MaxFloat64 {
			logs = logs.Times(p + noise)
			missWeight = 1 / (p + noise)
			gain, kept := p*missWeight, noise*missWeight
			for j, m := range mean {
				miss[j], mean[j] = -m, kept*m
			}
			miss[last] += c.Y[i]
			mean[last] += gain * c.Y[i]
			p *= kept
		}
		c.variances[i] = p

		for j := range step {
			s, m, row := step[j]*stepWeight, miss[j]*missWeight, c.root[j*c.width:][:j+1]
			step, miss := step[:len(row)], miss[:len(row)]
			for k := range row {
				row[k] += s*step[k] + m*miss[k]
			}
		}
	}
	return logs.Log()/2 + c.factor()
}

// factor replaces the cross-products by their Cholesky factor. It returns half of the least sum of
// squares, which is the last pivot, plus half the log determinant of the coefficients' precision.
func (c *chain) factor() float64 {
	const collinear = 1e-11
	cost, w := 0.0, c.width
	for j := range w {
		row := c.root[j*w:][:j+1]
		diagonal := row[j]
		for k := range row {
			for l, above := range c.root[k*w:][:k] {
				row[k] -= row[l] * above
			}
			if k < j {
				row[k] /= c.root[k*w+k]
			}
		}
		if j == w-1 {
			return cost + max(row[j], 0)/2
		}
		if !(row[j] > collinear*diagonal) {
			break
		}
		row[j] = math.Sqrt(row[j])
		cost += math.Log(row[j])
	}
	return math.Inf(1)
}

// coefficients returns the coefficients that lie z from their posterior mean, in units in which
// their posterior is a standard normal; nil gives the mean. A 1 follows them, to match a form.
func (c *chain) coefficients(z []float64) []float64 {
	w := c.width
	values := make([]float64, w)
	copy(values, z)
	values[w-1] = 1
	for j := w - 2; j >= 0; j-- {
		for k := j + 1; k < w; k++ {
			values[j] -= c.root[k*w+j] * values[k]
		}
		values[j] /= c.root[j*w+j]
	}
	return values
}

// standardise rewrites a form in place, in terms of those standard normals: its slopes on them,
// and then its posterior mean.
func (c *chain) standardise(form []float64) {
	w := c.width
	for j := range form {
		for k, below := range c.root[j*w:][:j] {
			form[j] -= below * form[k]
		}
		if j < w-1 {
			form[j] /= c.root[j*w+j]
		}
	}
}

// backwards gives η(i−1) in terms of η(i), once the filter has run: its mean is the form that is
// written, plus link·η(i), and it has the returned variance about that.
func (c *chain) backwards(i int, form []float64) (link, variance float64) {
	p, g, u := c.variances[i-1], c.decay[i], c.movement*c.spread[i]
	// Three independent estimates are weighed: the filter's, η(i) run back through the prior, and
	// η(i) less the dead-reckoned step.
	filtered, prior, reckoned := u, p*g, 0.0
	if c.X != nil {
		reckoned = p * u / (c.drift * (c.T[i] - c.T[i-1]))
	}
	total := filtered + prior*g + reckoned
	filtered, prior, reckoned = filtered/total, prior/total, reckoned/total
	for j, m := range c.form(i - 1) {
		form[j] = filtered * m
	}
	for j, push := range c.push[i*c.pushes:][:c.pushes] {
		form[c.biasOrder+j] -= prior * push
	}
	if c.X != nil {
		for j, bias := range c.bias[i*c.biasOrder:][:c.biasOrder] {
			form[j] += reckoned * bias
		}
		form[c.width-1] -= reckoned * (c.X[i] - c.X[i-1])
	}
	return prior + reckoned, p * filtered
}

// smooth turns the filtered forms and variances into standardised smoothed ones. It writes to lag
// the covariance of each knot with the next, given the coefficients.
func (c *chain) smooth(lag []float64) {
	form := c.scratch[:c.width]
	for i := len(c.T) - 1; i > 0; i-- {
		link, variance := c.backwards(i, form)
		after, before := c.form(i), c.form(i-1)
		for j := range before {
			before[j] = form[j] + link*after[j]
		}
		lag[i-1] = link * c.variances[i]
		c.variances[i-1] = variance + link*lag[i-1]
		c.standardise(after)
	}
	c.standardise(c.form(0))
}

// draw returns the coefficients and the true path at the knots, drawn from their joint posterior,
// once the filter has run.
func (c *chain) draw(rng *rand.Rand) (coefficients, path []float64) {
	z := make([]float64, c.width-1)
	for j := range z {
		z[j] = rng.NormFloat64()
	}
	coefficients, path = c.coefficients(z), make([]float64, len(c.T))
	end, form := len(c.T)-1, c.scratch[:c.width]
	path[end] = dot(c.form(end), coefficients) + math.Sqrt(c.variances[end])*rng.NormFloat64()
	for i := end; i > 0; i-- {
		link, variance := c.backwards(i, form)
		path[i-1] = dot(form, coefficients) + link*path[i] + math.Sqrt(variance)*rng.NormFloat64()
	}
	return coefficients, path
}

// dot is for the short vectors here, on which it is inlined and beats a call to assembly.
func dot(a, b []float64) (sum float64) {
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}
