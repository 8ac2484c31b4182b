package gauss

import (
	"context"
	"math"
)

// smoother is the Kalman filter followed by the backward recursion of Durbin and Koopman (2012,
// sections 4.4 and 6.4), which inverts no matrix and so allows fixes that have no error.
type smoother struct {
	*pass
	fixes, targets []float64
	read           []float64 // the loading of what is asked for
	result         Kriged

	gains, variances []float64 // of each scalar observation
	shares           []float64 // for each target and axis, its covariance with the state
}

// Krige implements [Solver].
func (k *kalman) Krige(ctx context.Context, p []float64, noise Noise, columns [][]float64, times []float64, velocity bool) (Kriged, error) {
	state, err := k.begin(p, noise, columns)
	if err != nil {
		return Kriged{}, err
	}
	s := &smoother{pass: state, fixes: k.times, targets: times, read: state.Position}
	if velocity {
		if s.read = state.Velocity; s.read == nil {
			return Kriged{}, ErrNoVelocity
		}
	}
	n, m, axes := len(k.times), len(times), noise.Axes()
	s.gains, s.variances = make([]float64, 0, n*axes*s.size), make([]float64, 0, n*axes)
	s.shares = make([]float64, m*axes*s.size)
	s.result = Kriged{Mean: newColumns(len(columns), m*axes), Variance: Noise{XX: make([]float64, m)}}
	if axes == 2 {
		s.result.Variance.XY, s.result.Variance.YY = make([]float64, m), make([]float64, m)
	}
	if err := s.forward(ctx); err != nil {
		return Kriged{}, err
	}
	return s.result, s.backward(ctx)
}

// forward filters through the fixes and the targets in order of time, a fix first where they meet.
func (s *smoother) forward(ctx context.Context) error {
	seen := func(variance float64) {
		s.gains, s.variances = append(s.gains, s.gain...), append(s.variances, variance)
	}
	last := min(timeAt(s.fixes, 0), timeAt(s.targets, 0))
	for i, k := 0, 0; i < len(s.fixes) || k < len(s.targets); {
		if err := ctx.Err(); err != nil {
			return err
		}
		now := min(timeAt(s.fixes, i), timeAt(s.targets, k))
		if err := s.advance(now - last); err != nil {
			return err
		}
		if last = now; now == timeAt(s.fixes, i) {
			if err := s.observe(i, seen); err != nil {
				return err
			}
			i++
		} else {
			s.predict(k)
			k++
		}
	}
	return nil
}

// timeAt is −Inf before the times and +Inf after them.
func timeAt(times []float64, i int) float64 {
	if i < 0 || i >= len(times) {
		return math.Inf(i)
	}
	return times[i]
}

func (s *smoother) share(k, axis int) []float64 {
	return s.shares[(k*s.noise.Axes()+axis)*s.size:][:s.size]
}

// predict records the law of target k given the fixes up to its time.
func (s *smoother) predict(k int) {
	axes := s.noise.Axes()
	for axis := range axes {
		share := s.share(k, axis)
		for a := range share {
			share[a] = dot(s.read, s.covariance[a*s.size+axis*s.d:])
		}
		for j, mean := range s.result.Mean {
			mean[k*axes+axis] = dot(s.read, s.means[j*s.size+axis*s.d:])
		}
	}
	variance := s.result.Variance
	variance.XX[k] = dot(s.read, s.share(k, 0))
	if axes == 2 {
		variance.XY[k], variance.YY[k] = dot(s.read, s.share(k, 1)), dot(s.read, s.share(k, 1)[s.d:])
	}
}

// backward adds what the later fixes say. The means and the covariance of the pass now hold
// Durbin and Koopman's r and N.
func (s *smoother) backward(ctx context.Context) error {
	clear(s.means)
	clear(s.covariance)
	reverse := make([]float64, s.d*s.d)
	i, k := len(s.fixes)-1, len(s.targets)-1
	for last := max(timeAt(s.fixes, i), timeAt(s.targets, k)); k >= 0; {
		if err := ctx.Err(); err != nil {
			return err
		}
		now := max(timeAt(s.fixes, i), timeAt(s.targets, k))
		if now < last {
			if err := s.setInterval(last - now); err != nil {
				return err
			}
			copy(reverse, s.transition)
			transpose(reverse, s.d)
			s.transform(reverse)
		}
		if last = now; now == s.targets[k] {
			s.correct(k)
			k--
			continue
		}
		for axis := s.noise.Axes() - 1; axis >= 0; axis-- {
			s.recall(i, axis)
		}
		i--
	}
	return nil
}

// recall takes one axis of fix i into r and N.
func (s *smoother) recall(i, axis int) {
	s.load(i, axis)
	at := i*s.noise.Axes() + axis
	gain, variance, z := s.gains[at*s.size:][:s.size], s.variances[at], s.loading
	weight := 1 / math.Sqrt(variance)
	for j, column := range s.columns {
		r := s.means[j*s.size:][:s.size]
		addScaled(r, column[at]*weight-dot(gain, r), z)
	}
	s.sandwich(z, gain, 1/variance)
}

// correct moves target k from its filtered law to its smoothed one.
func (s *smoother) correct(k int) {
	axes, variance := s.noise.Axes(), s.result.Variance
	for axis := range axes {
		share := s.share(k, axis)
		for j, mean := range s.result.Mean {
			mean[k*axes+axis] += dot(share, s.means[j*s.size:])
		}
		multiply(s.scratch, s.covariance, share)
		if axis == 0 {
			variance.XX[k] -= dot(s.scratch, share)
		} else {
			variance.XY[k] -= dot(s.scratch, s.share(k, 0))
			variance.YY[k] -= dot(s.scratch, share)
		}
	}
}
