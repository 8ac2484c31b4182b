package euler

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"spoor/lib/internal/work"
)

// runaway is a distance in metres that only an unstable simulation covers.
const runaway = 1e9

// Drift returns the expected velocity at a place and time.
type Drift func(x, y, t float64) (vx, vy float64, err error)

// Parts returns how many equal parts of an interval make each no longer than step.
func Parts(interval, step float64) float64 {
	const rounding = 1e-5 // Unix times in seconds are good to 2e-7
	return max(1, math.Ceil(interval/step-rounding))
}

// Diffusion is a process to simulate.
type Diffusion struct {
	Drift    Drift
	Variance float64
	// Allows says whether a place may be entered. A move to one that may not is dropped, which for
	// short steps is a reflecting wall. It is nil if all may.
	Allows func(x, y float64) (bool, error)
}

// Simulate returns the positions at increasing times of a path that is at (x, y) at the first.
// Between them it takes Euler steps no longer than step. It adds a step to the task for each interval.
func (d Diffusion) Simulate(ctx context.Context, x, y float64, times []float64, step float64, random *rand.Rand, task *work.Task) (xs, ys []float64, err error) {
	xs, ys = make([]float64, len(times)), make([]float64, len(times))
	xs[0], ys[0] = x, y
	for i := 1; i < len(times); i++ {
		parts := Parts(times[i]-times[i-1], step)
		h := (times[i] - times[i-1]) / parts
		spread := math.Sqrt(d.Variance * h)
		for k := range int(parts) {
			if err := ctx.Err(); err != nil {
				return nil, nil, err
			}
			vx, vy, err := d.Drift(x, y, times[i-1]+float64(k)*h)
			if err != nil {
				return nil, nil, err
			}
			toX, toY, allowed := x+vx*h+spread*random.NormFloat64(), y+vy*h+spread*random.NormFloat64(), true
			if !(math.Abs(toX-xs[0])+math.Abs(toY-ys[0]) < runaway) {
				return nil, nil, fmt.Errorf("the path ran away before fix %d: the drift pushes outwards, or a Step of %g s is too long for it", i, h)
			}
			if d.Allows != nil {
				if allowed, err = d.Allows(toX, toY); err != nil {
					return nil, nil, err
				}
			}
			if allowed {
				x, y = toX, toY
			}
		}
		xs[i], ys[i] = x, y
		task.Add(1)
	}
	return xs, ys, nil
}
