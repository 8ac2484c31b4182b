package gauss

import (
	"context"
	"math"

	"spoor/lib/internal/num"
)

// pollEvery is how many steps a filter takes between looks at its context.
const pollEvery = 1 << 12

// motionFilter is the Kalman filter of the built-in models, written out for two states. What a
// fit does not repeat (smoothing, drawing) it leaves to the general filter.
type motionFilter struct {
	Solver
	times  []float64
	at     func(p []float64) motion
	motion motion
	batch  [32]step
}

func newMotionFilter(times []float64, at func(p []float64) motion) *motionFilter {
	general := Kalman(times, func(p []float64) (Dynamics, error) {
		m := at(p)
		return m.dynamics(times), nil
	})
	return &motionFilter{Solver: general, times: times, at: at}
}

// stepsFrom returns the steps that lead to the next batch of fixes, from fix i on. Apart from the
// filter's chain of dependent operations, the processor can work on several steps at once.
func (f *motionFilter) stepsFrom(i int) []step {
	steps, times := f.batch[:min(len(f.batch), len(f.times)-i)], f.times[i-1:]
	for k := range steps {
		// A place in the batch often holds the right step already, since sampling intervals repeat.
		if dt := times[k+1] - times[k]; steps[k].dt != dt {
			f.motion.step(dt, &steps[k])
		}
	}
	return steps
}

func (f *motionFilter) reset(p []float64) {
	f.motion = f.at(p)
	for k := range f.batch {
		f.batch[k].dt = 0
	}
}

// Whiten implements [Solver].
func (f *motionFilter) Whiten(ctx context.Context, p []float64, noise Noise, columns [][]float64) (Determinant, error) {
	f.reset(p)
	blocks := []block{{noise: noise, columns: columns}}
	sweeps := f.begin(blocks)
	err := f.sweep(ctx, sweeps, blocks, 0, len(f.times))
	return sweeps[0].determinant(), err
}

// begin returns the state before the first fix, for each block.
func (f *motionFilter) begin(blocks []block) []sweep {
	sweeps := make([]sweep, len(blocks))
	position, velocity := f.motion.startVariance(f.times), f.motion.velocityVariance
	for k, b := range blocks {
		sweeps[k] = sweep{
			position: Symmetric{XX: position, YY: position}, velocity: Symmetric{XX: velocity, YY: velocity},
			means: make([]state, len(b.columns)), product: num.NewLogProduct(),
		}
	}
	return sweeps
}

// sweep whitens blocks that hold the fixes from one index up to another.
func (f *motionFilter) sweep(ctx context.Context, sweeps []sweep, blocks []block, from, to int) error {
	for i := from; i < to; {
		if i%pollEvery < len(f.batch) && ctx.Err() != nil {
			return ctx.Err()
		}
		steps := []step{{t00: 1, t11: 1}}
		if i > 0 {
			steps = f.stepsFrom(i)
			steps = steps[:min(len(steps), to-i)]
		}
		for k := range sweeps {
			s, b := &sweeps[k], &blocks[k]
			if !b.coupled() {
				s.takeAxis(steps, b, i-from)
			} else if taken := s.takePlane(steps, b, i-from); taken < len(steps) {
				return noVarianceLeft(i + taken)
			}
			if i == 0 {
				s.first = s.product.Log()
			}
		}
		i += len(steps)
	}
	return nil
}

// exactGram returns the inner products of the whitened columns 1, x and y, for fixes that have no
// error, with x and y measured from centre. It is the inner loop of most fits: each position is
// then known, so that only the velocity needs filtering, and nothing is stored.
func (f *motionFilter) exactGram(ctx context.Context, p, xs, ys []float64, centre [2]float64) (gram, error) {
	f.reset(p)
	times := f.times
	xs, ys = xs[:len(times)], ys[:len(times)]
	x, y := xs[0]-centre[0], ys[0]-centre[1]
	start := f.motion.startVariance(times)
	first := []float64{1 / math.Sqrt(start), x / math.Sqrt(start), y / math.Sqrt(start)}
	oo, ox, oy, xx, xy, yy := 1/start, x/start, y/start, x*x/start, x*y/start, y*y/start
	var vo, vx, vy float64
	uncertainty, product := f.motion.velocityVariance, num.NewLogProduct().Times(start)
	for i := 1; i < len(times); i += len(f.batch) {
		if i%pollEvery == 1 && ctx.Err() != nil {
			return gram{}, ctx.Err()
		}
		steps := f.stepsFrom(i)
		for k := range steps {
			s := &steps[k]
			variance := s.t01*s.t01*uncertainty + s.q00
			shared := s.t01*s.t11*uncertainty + s.q01
			precision := 1 / variance
			gain := shared * precision
			uncertainty = s.t11*s.t11*uncertainty + s.q11 - shared*shared*precision
			product = product.Times(variance)

			nextX, nextY := xs[i+k]-centre[0], ys[i+k]-centre[1]
			eo, ex, ey := 1-s.t00-s.t01*vo, nextX-s.t00*x-s.t01*vx, nextY-s.t00*y-s.t01*vy
			vo, vx, vy = s.t10+s.t11*vo+gain*eo, s.t10*x+s.t11*vx+gain*ex, s.t10*y+s.t11*vy+gain*ey
			x, y = nextX, nextY
			wo, wx := eo*precision, ex*precision
			oo, ox, oy = oo+wo*eo, ox+wo*ex, oy+wo*ey
			xx, xy, yy = xx+wx*ex, xy+wx*ey, yy+ey*ey*precision
		}
	}
	return gram{
		Determinant: Determinant{product.Log(), math.Log(start)},
		products:    [][]float64{{oo}, {ox, xx}, {oy, xy, yy}},
		firstRows:   [][]float64{first},
	}, nil
}
