package meld

import (
	"math"
	"math/rand/v2"

	"spoor/lib/internal/num"
)

// regression is the Kalman filter and smoother of eq. 4.16 on a set of knots, in scaled units:
//
//	Y = intercept(t) + slope(t)·X + N(0, residual)
//
// It may be used by one goroutine at a time.
type regression struct {
	Axis                       // a knot with infinite Noise has no fix; other values of Noise are unused
	parts       [2]coefficient // the intercept and the slope
	d           int            // the length of the state
	levels      [2]float64     // the prior variances of their constants
	residual    float64
	innovations []innovation // nil if only the likelihood is wanted
}

// line is the posterior of the intercept and slope at one time.
type line struct {
	mean       [2]float64
	covariance [3]float64 // the intercept's variance, the covariance, the slope's variance
}

// innovation is what the smoother needs of one knot.
type innovation struct {
	line                      // filtered
	withState       [2]vector // the filtered covariances of the intercept and slope with the state
	design, gain    vector
	miss, precision float64 // precision is 0 where there is no fix
}

// vague is the prior variance of a regression's constants in R-INLA.
const vague = 1000

func newRegression(knots Axis, intercept, slope Kind) *regression {
	r := &regression{Axis: knots, d: intercept.size() + slope.size(), levels: [2]float64{vague, vague}}
	r.parts[0] = coefficient{kind: intercept, size: intercept.size()}
	r.parts[1] = coefficient{kind: slope, size: slope.size(), at: intercept.size()}
	for _, y := range knots.Y {
		r.levels[0] = max(r.levels[0], y*y)
	}
	return r
}

// set takes the log precision of the residual, and then each coefficient's hyperparameters.
func (r *regression) set(hyper []float64) {
	r.residual = math.Exp(-hyper[0])
	r.parts[0].set(hyper[1:])
	r.parts[1].set(hyper[2+r.parts[0].kind.lags():])
}

// filter returns minus the log-likelihood of the fixes y, without its factors of 2π.
func (r *regression) filter(y []float64) float64 {
	var (
		mean, design, gain vector
		p                  matrix
	)
	d, logs, squares := r.d, num.NewLogProduct(), 0.0
	for i := range r.T {
		for k := range r.parts {
			c := &r.parts[k]
			if i == 0 {
				first := c.first(r.levels[k])
				c.addTo(&p, &first)
				continue
			}
			move := c.between(r.T[i-1], r.T[i])
			c.transform(&move.carry, &mean, &p, d)
			c.addTo(&p, &move.noise)
		}
		var miss, precision float64
		if r.Noise[i] <= math.MaxFloat64 {
			r.parts[0].mark(&design, 1)
			r.parts[1].mark(&design, r.X[i])
			for j := range d {
				gain[j] = dot(design[:d], p[j][:])
			}
			variance := dot(design[:d], gain[:]) + r.residual
			if !(variance > 0) {
				return math.Inf(1)
			}
			miss, precision = y[i]-dot(design[:d], mean[:]), 1/variance
			logs = logs.Times(variance)
			squares += miss * miss * precision
			for j := range d {
				for k := range j + 1 {
					p[j][k] -= gain[j] * gain[k] * precision
					p[k][j] = p[j][k]
				}
				mean[j] += gain[j] * precision * miss
			}
		}
		if r.innovations != nil {
			r.record(&r.innovations[i], &mean, &p)
			at := &r.innovations[i]
			at.design, at.gain, at.miss, at.precision = design, gain, miss, precision
		}
	}
	return (logs.Log() + squares) / 2
}

func (c *coefficient) addTo(p *matrix, block *small) {
	for i := range c.size {
		for j := range c.size {
			p[c.at+i][c.at+j] += block[i][j]
		}
	}
}

// mark writes x where read would look.
func (c *coefficient) mark(design *vector, x float64) {
	design[c.at] = x
	if c.kind >= AR1 {
		design[c.at+1] = x
	}
}

func (r *regression) record(at *innovation, mean *vector, p *matrix) {
	for k := range r.parts {
		at.mean[k] = r.parts[k].read(mean[:])
		for j := range r.d {
			at.withState[k][j] = r.parts[k].read(p[j][:])
		}
	}
	intercept, slope := &r.parts[0], &r.parts[1]
	at.covariance = [3]float64{intercept.read(at.withState[0][:]), slope.read(at.withState[0][:]), slope.read(at.withState[1][:])}
}

// smooth writes the posterior at each knot given all the fixes y. It carries back the score and
// information of the later fixes (Durbin and Koopman 2012, section 4.4), and so inverts nothing.
func (r *regression) smooth(y []float64, lines []line) {
	if r.innovations == nil {
		r.innovations = make([]innovation, len(r.T))
	}
	r.filter(y)
	var (
		score       vector
		information matrix
	)
	d := r.d
	for i := len(r.T) - 1; i >= 0; i-- {
		at, out := &r.innovations[i], &lines[i]
		*out = at.line
		a, b := at.withState[0][:d], at.withState[1][:d]
		for j := range d {
			na, nb := dot(a, information[j][:]), dot(b, information[j][:])
			out.mean[0] += a[j] * score[j]
			out.mean[1] += b[j] * score[j]
			out.covariance[0] -= a[j] * na
			out.covariance[1] -= a[j] * nb
			out.covariance[2] -= b[j] * nb
		}
		if at.precision > 0 {
			at.absorb(&score, &information, d)
		}
		for k := range r.parts {
			if c := &r.parts[k]; i > 0 && c.kind != RW1 {
				back := c.between(r.T[i-1], r.T[i]).carry.transposed()
				c.transform(&back, &score, &information, d)
			}
		}
	}
}

// absorb adds a knot's own fix to the score and information of those after it.
func (at *innovation) absorb(score *vector, information *matrix, d int) {
	var pulled vector
	gain, z := at.gain[:d], at.design[:d]
	for j := range d {
		pulled[j] = dot(gain, information[j][:]) * at.precision
	}
	surprise := (at.miss - dot(gain, score[:])) * at.precision
	curvature := (1 + dot(gain, pulled[:])) * at.precision
	for j := range d {
		score[j] += z[j] * surprise
		for k := range d {
			information[j][k] += curvature*z[j]*z[k] - z[j]*pulled[k] - pulled[j]*z[k]
		}
	}
}

// walk draws the coefficients from their prior, and calls visit with their values at each knot until
// it returns false. Without levels, the constants and an RW2's first slope are 0.
func (r *regression) walk(levels bool, rng *rand.Rand, visit func(i int, values [2]float64) bool) {
	var state vector
	for i := range r.T {
		var values [2]float64
		for k := range r.parts {
			c := &r.parts[k]
			switch {
			case i > 0:
				move := c.between(r.T[i-1], r.T[i])
				c.carry(&move.carry, state[:])
				c.shake(&state, move.noise, rng)
			case levels:
				c.shake(&state, c.first(r.levels[k]), rng)
			default:
				c.shake(&state, c.stationary, rng)
			}
			values[k] = c.read(state[:])
		}
		if !visit(i, values) {
			return
		}
	}
}

// draw writes a draw of the coefficients from their posterior to the lines' means: a draw from the
// prior, plus the smoothed difference between the real fixes and its own (Durbin and Koopman 2002).
func (r *regression) draw(lines []line, rng *rand.Rand) {
	prior, difference := make([][2]float64, len(r.T)), make([]float64, len(r.T))
	r.walk(true, rng, func(i int, values [2]float64) bool {
		prior[i], difference[i] = values, r.Y[i]-values[0]-values[1]*r.X[i]-math.Sqrt(r.residual)*rng.NormFloat64()
		return true
	})
	r.smooth(difference, lines)
	for i := range lines {
		lines[i].mean[0] += prior[i][0]
		lines[i].mean[1] += prior[i][1]
	}
}
