package covariance

import (
	"context"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
)

// krigeBatch is how many targets are solved for together.
const krigeBatch = 48

// Krige returns the law of the process, or of its velocity, at increasing times, and whitens the
// columns. Past the dense limit each time is predicted from the fixes around it and a few far ones.
func (s *Solver) Krige(ctx context.Context, p []float64, noise gauss.Noise, columns [][]float64, times []float64, velocity bool) (_ gauss.Kriged, err error) {
	defer catch(ctx, &err)
	l, targets := s.layoutFor(noise), s.fromOrigin(times)
	positions, velocities := targets, []float64(nil)
	if velocity {
		positions, velocities = nil, targets
	}
	rows, err := s.among(ctx, p, positions, velocities, l.pairs()+len(targets)*(l.block+2*l.near+2*l.far))
	if err != nil {
		return gauss.Kriged{}, err
	}
	k := kriging{rows: rows, fixes: len(s.times), columns: columns, law: newKriged(len(columns), len(targets), noise)}
	firstTarget := func(b int) int {
		switch b {
		case 0:
			return 0
		case l.blocks():
			return len(targets)
		}
		return sort.SearchFloat64s(targets, s.times[b*l.block])
	}
	err = work.For(ctx, l.blocks(), func(_, b int) error {
		first, end := firstTarget(b), firstTarget(b+1)
		if first == end {
			return nil
		}
		w := borrowWindow()
		defer w.release()
		w.points = l.around(w.points, b)
		if err := s.factor(ctx, w, p, rows, noise); err != nil {
			return err
		}
		return k.from(ctx, w, first, end)
	})
	if err == nil {
		_, err = s.Whiten(ctx, p, noise, columns)
	}
	return k.law, err
}

func newKriged(columns, targets int, noise gauss.Noise) gauss.Kriged {
	law := gauss.Kriged{Variance: gauss.Noise{XX: make([]float64, targets)}}
	for range columns {
		law.Mean = append(law.Mean, make([]float64, targets*noise.Axes()))
	}
	if noise.Axes() == 2 {
		law.Variance.XY, law.Variance.YY = make([]float64, targets), make([]float64, targets)
	}
	return law
}

// kriging is one call of Krige. Target k is the point fixes + k of rows.
type kriging struct {
	rows    Rows
	fixes   int
	columns [][]float64
	law     gauss.Kriged
}

// from predicts the targets from first up to end, from the fixes of a window.
func (k *kriging) from(ctx context.Context, w *window, first, end int) error {
	whitened := make([][]float64, len(k.columns))
	for c, column := range k.columns {
		whitened[c] = slices.Clone(w.gather(column))
		w.Forward(whitened[c])
	}
	batches := (end - first + krigeBatch - 1) / krigeBatch
	scratch := make([][]float64, work.Workers(batches))
	return work.For(ctx, batches, func(worker, batch int) error {
		top := first + batch*krigeBatch
		count := min(krigeBatch, end-top)
		if scratch[worker] == nil {
			scratch[worker] = make([]float64, min(krigeBatch, end-first)*w.axes*w.Size())
		}
		// One vector for each target and axis: its covariances with the window's rows.
		vectors := slices.Collect(slices.Chunk(scratch[worker][:count*w.axes*w.Size()], w.Size()))
		for i := range count {
			if err := ctx.Err(); err != nil {
				return err
			}
			k.covariances(w, top+i, vectors[i*w.axes:][:w.axes])
		}
		if err := w.ForwardAll(ctx, vectors); err != nil {
			return err
		}
		for i := range count {
			k.record(top+i, vectors[i*w.axes:][:w.axes], whitened)
		}
		return nil
	})
}

func (k *kriging) covariances(w *window, target int, axes [][]float64) {
	x := axes[0]
	k.rows(k.fixes+target, w.points, x[:len(w.points)])
	if len(axes) == 2 {
		for j := len(w.points) - 1; j >= 0; j-- {
			x[2*j], x[2*j+1], axes[1][2*j], axes[1][2*j+1] = x[j], 0, 0, x[j]
		}
	}
}

// record stores a target's law, given its whitened covariances with the fixes.
func (k *kriging) record(target int, axes, whitened [][]float64) {
	for c, column := range whitened {
		for axis, weights := range axes {
			k.law.Mean[c][target*len(axes)+axis] = floats.Dot(weights, column)
		}
	}
	prior := varianceOf(k.rows, k.fixes+target)
	k.law.Variance.XX[target] = max(prior-floats.Dot(axes[0], axes[0]), 0)
	if len(axes) == 2 {
		k.law.Variance.XY[target] = -floats.Dot(axes[0], axes[1])
		k.law.Variance.YY[target] = max(prior-floats.Dot(axes[1], axes[1]), 0)
	}
}
