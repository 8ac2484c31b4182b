package covariance

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/movement/internal/gauss"
)

// circulant names the draw on a grid by Fourier transforms.
const circulant = "circulant embedding"

// Draw fills each column with an independent path. Paths are exact, unless there are more than
// DrawLimit times and no grid serves; Review then says so.
func (s *Solver) Draw(ctx context.Context, p []float64, random *rand.Rand, columns [][]float64) error {
	return s.draw(ctx, p, random, columns, false)
}

// DrawExactly is Draw for a caller that cannot pass a warning on: it refuses to approximate.
func (s *Solver) DrawExactly(ctx context.Context, p []float64, random *rand.Rand, columns [][]float64) error {
	if err := s.draw(ctx, p, random, columns, true); err != nil || s.jitter == 0 {
		return err
	}
	return fmt.Errorf("%s%s is so smooth that rounding hides the difference between the closest of these times: use equal steps, or times further apart", s.model.Name, withValues(s.model, p))
}

func (s *Solver) draw(ctx context.Context, p []float64, random *rand.Rand, columns [][]float64, exactly bool) (err error) {
	defer catch(ctx, &err)
	n := len(s.times)
	s.jitter, s.latest = 0, nil
	if done, err := s.drawOnGrid(ctx, p, random, columns); done || err != nil {
		return err
	}
	l := exactLayout(n)
	if n > s.drawLimit {
		if exactly {
			return fmt.Errorf("an exact path takes at most %d uneven times, and there are %d: use fewer, or whole multiples of one step", s.drawLimit, n)
		}
		l = vecchiaLayout(n, 2*s.neighbours)
	}
	s.method = l.method()
	rows, err := s.among(ctx, p, nil, nil, l.pairs())
	if err != nil {
		return err
	}
	w := borrowWindow()
	defer w.release()
	for b := range l.blocks() {
		w.points = l.before(w.points, b)
		if err := s.factor(ctx, w, p, rows, gauss.Noise{}); err != nil {
			return err
		}
		s.jitter = max(s.jitter, w.jitter)
		first, end := l.bounds(b)
		given := len(w.points) - (end - first)
		for _, column := range columns {
			if err := ctx.Err(); err != nil {
				return err
			}
			copy(column[first:], w.extend(w.gather(column), given, random))
		}
	}
	if s.model.Diffuse {
		for _, column := range columns {
			floats.AddConst(-column[0], column)
		}
	}
	return nil
}

// extend draws the rest of the window's values, given the first ones, and returns that rest.
func (w *window) extend(values []float64, given int, random *rand.Rand) []float64 {
	if given > 0 {
		w.Forward(values)
	}
	for i := given; i < len(values); i++ {
		values[i] = random.NormFloat64()
	}
	w.Multiply(values)
	return values[given:]
}

// drawOnGrid draws on the whole grid that holds the times, where that is cheaper than factorising.
func (s *Solver) drawOnGrid(ctx context.Context, p []float64, random *rand.Rand, columns [][]float64) (bool, error) {
	n := len(s.times)
	if s.sampler == nil || s.cells == 0 || n < 200 || s.cells > n*n/100 {
		return false, nil
	}
	paths := columns
	if s.cells > n {
		paths = make([][]float64, len(columns))
		for c := range paths {
			paths[c] = make([]float64, s.cells)
		}
	}
	if done, err := s.sampler(ctx, p, s.step, random, paths); !done || err != nil {
		return false, err
	}
	for c, column := range columns {
		for i := range column {
			column[i] = paths[c][s.cell(i)]
		}
	}
	s.method = circulant
	return true, nil
}

// DrawGiven returns paths of the process, or of its velocity, at increasing times, given its values
// at the fixes. The warnings report any jitter.
func (s *Solver) DrawGiven(ctx context.Context, p, observed, times []float64, velocity bool, count int, random *rand.Rand) (paths [][]float64, warnings []string, err error) {
	defer catch(ctx, &err)
	n, targets := len(s.times), s.fromOrigin(times)
	if n+len(targets) > s.drawLimit {
		return nil, nil, fmt.Errorf("sample paths are drawn for at most %d fixes and times together, and there are %d: ask for fewer times", s.drawLimit, n+len(targets))
	}
	positions, velocities := targets, []float64(nil)
	if velocity {
		positions, velocities = nil, targets
	}
	rows, err := s.among(ctx, p, positions, velocities, exactLayout(n+len(targets)).pairs())
	if err != nil {
		return nil, nil, err
	}
	// A value that is known already would make the matrix singular, so it is copied and not drawn.
	w := borrowWindow()
	defer w.release()
	w.points = appendSequence(w.points[:0], 0, n)
	known := make([]float64, len(targets))
	for k, t := range targets {
		slack := 1e-15 * max(times[k], -times[k], t)
		if i, _ := slices.BinarySearch(s.times, t-slack); !velocity && i < n && s.times[i] <= t+slack {
			known[k] = observed[i]
		} else if varianceOf(rows, n+k) > 0 {
			w.points = append(w.points, n+k)
		}
	}
	if err := s.factor(ctx, w, p, rows, gauss.Noise{}); err != nil {
		return nil, nil, err
	}
	values := make([]float64, len(w.points))
	for range count {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		copy(values, observed)
		path := slices.Clone(known)
		for i, value := range w.extend(values, n, random) {
			path[w.points[n+i]-n] = value
		}
		paths = append(paths, path)
	}
	return paths, jitterWarnings(s.model, w.jitter), nil
}
