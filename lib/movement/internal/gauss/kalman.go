package gauss

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"spoor/lib/internal/num"
)

// Kalman returns the solver, linear in the number of fixes, of a state space of any dimension.
func Kalman(times []float64, dynamics func(p []float64) (Dynamics, error)) Solver {
	return &kalman{times, dynamics}
}

type kalman struct {
	times    []float64
	dynamics func(p []float64) (Dynamics, error)
}

func (*kalman) Name() string { return "Kalman filter" }

// pass is the state of one sweep. With two coupled axes the state is two copies of the model's,
// one after the other, and a fix is taken as two scalar observations with independent noise.
type pass struct {
	Dynamics
	noise      Noise
	columns    [][]float64
	d, size    int       // the model's dimension, and that of the whole state
	means      []float64 // size numbers for each column
	covariance []float64

	interval               float64 // for which the next two hold
	transition, innovation []float64
	loading, gain, scratch []float64
}

func (k *kalman) begin(p []float64, noise Noise, columns [][]float64) (*pass, error) {
	dynamics, err := k.dynamics(p)
	if err != nil {
		return nil, err
	}
	d := len(dynamics.Position)
	size := d * noise.Axes()
	s := &pass{
		Dynamics: dynamics, noise: noise, columns: columns, d: d, size: size,
		means: make([]float64, size*len(columns)), covariance: make([]float64, size*size),
		transition: make([]float64, d*d), innovation: make([]float64, d*d),
		loading: make([]float64, size), gain: make([]float64, size), scratch: make([]float64, size),
	}
	s.addToEachAxis(dynamics.Start)
	return s, nil
}

func (s *pass) addToEachAxis(block []float64) {
	for base := 0; base < s.size; base += s.d {
		for i := range s.d {
			row := s.covariance[(base+i)*s.size+base:]
			for j, value := range block[i*s.d : (i+1)*s.d] {
				row[j] += value
			}
		}
	}
}

func (s *pass) setInterval(dt float64) error {
	if dt == s.interval {
		return nil
	}
	s.interval = dt
	return s.Step(dt, s.transition, s.innovation)
}

// advance carries the means and the covariance forward by dt.
func (s *pass) advance(dt float64) error {
	if dt == 0 {
		return nil
	}
	if err := s.setInterval(dt); err != nil {
		return err
	}
	s.transform(s.transition)
	s.addToEachAxis(s.innovation)
	return nil
}

// transform applies a d × d matrix M to each axis: means become M·mean, the covariance M·P·Mᵀ.
func (s *pass) transform(m []float64) {
	s.multiplyRuns(m, s.means)
	s.multiplyRuns(m, s.covariance)
	transpose(s.covariance, s.size)
	s.multiplyRuns(m, s.covariance)
}

// multiplyRuns replaces each run of d values by its product with m.
func (s *pass) multiplyRuns(m, values []float64) {
	if s.d == 2 {
		for ; len(values) >= 2; values = values[2:] {
			values[0], values[1] = m[0]*values[0]+m[1]*values[1], m[2]*values[0]+m[3]*values[1]
		}
		return
	}
	for product := s.scratch[:s.d]; len(values) > 0; values = values[s.d:] {
		multiply(product, m, values[:s.d])
		copy(values, product)
	}
}

// load sets the loading of one axis of fix i, and returns its noise. The second axis is observed
// as y − slope·x, whose noise is independent of that of x.
func (s *pass) load(i, axis int) (noise, slope float64) {
	clear(s.loading)
	copy(s.loading[axis*s.d:], s.Position)
	if s.noise.XX == nil {
		return 0, 0
	}
	if axis == 0 {
		return s.noise.XX[i], 0
	}
	if s.noise.XX[i] > 0 {
		slope = s.noise.XY[i] / s.noise.XX[i]
	}
	for j, h := range s.Position {
		s.loading[j] = -slope * h
	}
	return max(s.noise.YY[i]-slope*s.noise.XY[i], 0), slope
}

// observe takes in fix i, whitens its values in place and calls seen with each axis's variance,
// while s.gain holds that axis's gain.
func (s *pass) observe(i int, seen func(variance float64)) error {
	axes := s.noise.Axes()
	if axes == 2 {
		_, slope := s.load(i, 1)
		for _, column := range s.columns {
			column[2*i+1] -= slope * column[2*i]
		}
	}
	for axis := range axes {
		noise, _ := s.load(i, axis)
		shared := s.scratch
		multiply(shared, s.covariance, s.loading)
		variance := dot(shared, s.loading) + noise
		if !(variance > 0) {
			return noVarianceLeft(i)
		}
		for a := range shared {
			s.gain[a] = shared[a] / variance
		}
		s.sandwich(s.gain, s.loading, noise)
		weight := 1 / math.Sqrt(variance)
		for j, column := range s.columns {
			mean := s.means[j*s.size : (j+1)*s.size]
			surprise := column[axes*i+axis] - dot(s.loading, mean)
			addScaled(mean, surprise, s.gain)
			column[axes*i+axis] = surprise * weight
		}
		seen(variance)
	}
	return nil
}

func noVarianceLeft(fix int) error {
	return fmt.Errorf("%w: fix %d has no variance left, given those before it", ErrSingular, fix)
}

// sandwich replaces the covariance P by L·P·Lᵀ + weight·u·uᵀ, with L = I − u·vᵀ (Joseph's form).
// Applied one side at a time, the second side cancels the rounding of the first, which matters
// where a precise fix follows a time of much greater uncertainty.
func (s *pass) sandwich(u, v []float64, weight float64) {
	size, p := s.size, s.covariance
	for a := range size {
		addScaled(p[a*size:][:size], -dot(v, p[a*size:]), u)
	}
	transpose(p, size)
	for a := range size {
		addScaled(p[a*size:][:size], weight*u[a]-dot(v, p[a*size:]), u)
	}
}

// Whiten implements [Solver].
func (k *kalman) Whiten(ctx context.Context, p []float64, noise Noise, columns [][]float64) (Determinant, error) {
	s, err := k.begin(p, noise, columns)
	if err != nil {
		return Determinant{}, err
	}
	product, first := num.NewLogProduct(), 0.0
	seen := func(variance float64) { product = product.Times(variance) }
	for i, now := range k.times {
		if err := ctx.Err(); err != nil {
			return Determinant{}, err
		}
		if err := s.advance(now - k.times[max(i-1, 0)]); err != nil {
			return Determinant{}, err
		}
		if err := s.observe(i, seen); err != nil {
			return Determinant{}, err
		}
		if i == 0 {
			first = product.Log()
		}
	}
	return Determinant{product.Log(), first}, nil
}

// Draw implements [Solver].
func (k *kalman) Draw(ctx context.Context, p []float64, random *rand.Rand, columns [][]float64) error {
	s, err := k.begin(p, Noise{}, columns)
	if err != nil {
		return err
	}
	root, normals := make([]float64, s.d*s.d), make([]float64, s.d)
	lowerRoot(root, s.Start, s.d)
	for i, now := range k.times {
		if err := ctx.Err(); err != nil {
			return err
		}
		if i > 0 && now-k.times[i-1] != s.interval {
			if err := s.setInterval(now - k.times[i-1]); err != nil {
				return err
			}
			lowerRoot(root, s.innovation, s.d)
		}
		s.multiplyRuns(s.transition, s.means)
		for j, column := range columns {
			state := s.means[j*s.d : (j+1)*s.d]
			for a := range state {
				normals[a] = random.NormFloat64()
				state[a] += dot(normals[:a+1], root[a*s.d:])
			}
			column[i] = dot(s.Position, state)
		}
	}
	return nil
}
