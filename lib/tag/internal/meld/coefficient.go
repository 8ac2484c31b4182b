package meld

import (
	"math"
	"math/rand/v2"
)

// Kind is the process by which a coefficient of downscaling wanders.
type Kind int

// Random walks and autoregressions, by order.
const (
	RW1 Kind = iota
	RW2
	AR1
	AR2
	AR3
)

// lags returns the order of an autoregression, and 0 for a random walk.
func (k Kind) lags() int { return max(int(k-RW2), 0) }

// size returns the length of the state: a level; a level and its slope; or a constant and the
// autoregression's latest values.
func (k Kind) size() int {
	if k == RW2 {
		return 2
	}
	return 1 + k.lags()
}

const (
	maxBlock = 4
	maxState = 2 * maxBlock
)

type (
	vector [maxState]float64
	matrix [maxState][maxState]float64
	small  [maxBlock][maxBlock]float64
)

// move is one coefficient's passage over some time: state ← carry·state + N(0, noise).
type move struct{ carry, noise small }

// coefficient is a process with its hyperparameters, and its place in the joint state. Its time is
// in steps. Random walks run in continuous time; an autoregression takes its value from the
// nearest whole step.
type coefficient struct {
	kind     Kind
	at, size int
	variance float64 // of a walk's step; of an autoregression, its marginal variance

	oneStep, stationary small         // of an autoregression
	moves               map[int]*move // of an autoregression, by the number of steps
	walk                move
}

// set takes the log of the precision and, for each lag, twice the artanh of the partial
// autocorrelation, under which any values give a stationary process.
func (c *coefficient) set(hyper []float64) {
	c.variance = math.Exp(-hyper[0])
	lags := c.kind.lags()
	if lags == 0 {
		return
	}
	// The Durbin–Levinson recursion, run from partial autocorrelations to weights.
	var weights [maxBlock]float64
	correlation, unexplained := [maxBlock]float64{1}, 1.0
	for k := 1; k <= lags; k++ {
		partial, old := math.Tanh(hyper[k]/2), weights
		correlation[k] = partial * unexplained
		for j := 1; j < k; j++ {
			correlation[k] += old[j] * correlation[k-j]
			weights[j] -= partial * old[k-j]
		}
		weights[k], unexplained = partial, unexplained*(1-partial*partial)
	}
	c.oneStep, c.stationary, c.moves = small{{1}, weights}, small{}, map[int]*move{}
	for i := 1; i <= lags; i++ {
		if i > 1 {
			c.oneStep[i][i-1] = 1
		}
		for j := 1; j <= lags; j++ {
			c.stationary[i][j] = c.variance * correlation[max(i-j, j-i)]
		}
	}
}

// first returns the covariance of the state at the start, given the prior variance of its level.
func (c *coefficient) first(level float64) small {
	const slope = 10 // a step's worth of change of three typical distances between fixes is vague enough
	start := c.stationary
	start[0][0] = level
	if c.kind == RW2 {
		start[1][1] = slope
	}
	return start
}

// between returns the move from one time to a later. It is valid until the next call.
func (c *coefficient) between(from, to float64) *move {
	h, v := to-from, c.variance
	switch c.kind {
	case RW1:
		c.walk.carry[0][0], c.walk.noise[0][0] = 1, v*h
		return &c.walk
	case RW2:
		c.walk.carry[0], c.walk.carry[1] = [maxBlock]float64{1, h}, [maxBlock]float64{0, 1}
		c.walk.noise[0], c.walk.noise[1] = [maxBlock]float64{v * h * h * h / 3, v * h * h / 2}, [maxBlock]float64{v * h * h / 2, v * h}
		return &c.walk
	}
	n := int(math.Round(to) - math.Round(from))
	if known := c.moves[n]; known != nil {
		return known
	}
	m := &move{carry: small{{1}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}}}
	for power, left := c.oneStep, n; left > 0; power, left = c.product(&power, &power), left/2 {
		if left%2 == 1 {
			m.carry = c.product(&m.carry, &power)
		}
	}
	carried := c.product(&m.carry, &c.stationary)
	for i := range c.size {
		for j := range c.size {
			m.noise[i][j] = c.stationary[i][j] - dot(carried[i][:c.size], m.carry[j][:])
		}
	}
	c.moves[n] = m
	return m
}

func (c *coefficient) product(a, b *small) (ab small) {
	for i := range c.size {
		for k := range c.size {
			for j := range c.size {
				ab[i][j] += a[i][k] * b[k][j]
			}
		}
	}
	return ab
}

// read returns the coefficient's value in a state.
func (c *coefficient) read(state []float64) float64 {
	if c.kind >= AR1 {
		return state[c.at] + state[c.at+1]
	}
	return state[c.at]
}

// carry replaces this coefficient's part of v by f·v.
func (c *coefficient) carry(f *small, v []float64) {
	var old [maxBlock]float64
	part := v[c.at:][:c.size]
	copy(old[:], part)
	for i := range part {
		part[i] = dot(old[:c.size], f[i][:])
	}
}

// transform replaces v by F·v and the symmetric d×d matrix m by F·m·Fᵀ, where F is f on this
// coefficient's part of the state and the identity elsewhere.
func (c *coefficient) transform(f *small, v *vector, m *matrix, d int) {
	if c.kind == RW1 {
		return
	}
	c.carry(f, v[:])
	for i := range d {
		c.carry(f, m[i][:])
	}
	for i := range d {
		for j := range i {
			m[i][j], m[j][i] = m[j][i], m[i][j]
		}
	}
	for i := range d {
		c.carry(f, m[i][:])
	}
}

// shake adds to a state a normal draw with this covariance, which may be singular.
func (c *coefficient) shake(state *vector, covariance small, rng *rand.Rand) {
	for k := range c.size {
		pivot := covariance[k][k]
		if !(pivot > 1e-14*c.variance) {
			continue
		}
		z := rng.NormFloat64() / math.Sqrt(pivot)
		for i := k; i < c.size; i++ {
			state[c.at+i] += covariance[k][i] * z
			for j := k + 1; j < c.size && i > k; j++ {
				covariance[i][j] -= covariance[k][i] * covariance[k][j] / pivot
			}
		}
	}
}

func (f *small) transposed() (t small) {
	for i := range f {
		for j := range f {
			t[i][j] = f[j][i]
		}
	}
	return t
}
