package covariance

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"spoor/lib/internal/linalg"
	"spoor/lib/movement/internal/gauss"
)

// smallestPivot is the least variance of a fix given the earlier ones, as a share of its whole
// variance, that rounding leaves meaningful to a percent.
const smallestPivot = 1e-13

// jitters are the shares of each variance that are added to it, in turn, until a matrix factorises.
// One that needs more than the last is not positive definite for any reason of rounding.
var jitters = [...]float64{0, 1e-12, 1e-10, 1e-8, 1e-6}

// window is the factorised covariance of some points.
type window struct {
	linalg.Cholesky
	points    []int
	axes      int
	jitter    float64
	variances []float64
	column    []float64
}

// windows lends memory, so that a population of solvers holds no more matrices than there are cores.
var windows = sync.Pool{New: func() any { return new(window) }}

func borrowWindow() *window { return windows.Get().(*window) }

func (w *window) release() { windows.Put(w) }

// factor factorises the covariance of w.points plus their noise, with the least jitter that serves.
func (w *window) factor(ctx context.Context, rows Rows, noise gauss.Noise) error {
	w.axes = noise.Axes()
	n := len(w.points) * w.axes
	w.variances = slices.Grow(w.variances[:0], n)[:n]
	var err error
	for _, w.jitter = range jitters {
		err = w.Factor(ctx, n, func(i int, row []float64) {
			if ctx.Err() == nil {
				w.fill(i, row, rows, noise)
			}
		})
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil {
			if err = w.checkPivots(); err == nil {
				break
			}
		}
	}
	return err
}

func (w *window) fill(i int, row []float64, rows Rows, noise gauss.Noise) {
	k, axis := i/w.axes, i%w.axes
	point := w.points[k]
	rows(point, w.points[:k+1], row[:k+1])
	if w.axes == 2 { // the axes alternate, and only their noise is correlated
		for j := k; j >= 0; j-- {
			covariance := row[j]
			clear(row[2*j : min(2*j+2, len(row))])
			row[2*j+axis] = covariance
		}
	}
	row[i] *= 1 + w.jitter
	switch {
	case axis == 1:
		row[i-1] = noise.XY[point]
		row[i] += noise.YY[point]
	case noise.XX != nil:
		row[i] += noise.XX[point]
	}
	w.variances[i] = row[i]
}

func (w *window) checkPivots() error {
	for i, variance := range w.variances {
		if root := w.At(i, i); root*root < smallestPivot*variance {
			return &linalg.NotPositiveError{Row: i, Pivot: root * root}
		}
	}
	return nil
}

// gather returns the values of a column at the window's points, in the window's own memory.
func (w *window) gather(column []float64) []float64 {
	w.column = w.column[:0]
	for _, point := range w.points {
		w.column = append(w.column, column[point*w.axes:][:w.axes]...)
	}
	return w.column
}

// logDet returns the log determinant of the points from first up to end, given those before them.
func (w *window) logDet(first, end int) float64 {
	sum := 0.0
	for i := first * w.axes; i < end*w.axes; i++ {
		sum += math.Log(w.At(i, i))
	}
	return 2 * sum
}

// rounding returns about how far rounding may move the log-likelihood of the points from first on:
// each one's variance given the earlier ones is a difference of numbers as large as its whole variance.
func (w *window) rounding(first int) float64 {
	sum := 0.0
	for i := first * w.axes; i < len(w.variances); i++ {
		root := w.At(i, i)
		sum += w.variances[i] / (root * root)
	}
	return 1e-15 * sum
}

// factor factorises a window on the fixes, and explains a failure in the model's terms.
func (s *Solver) factor(ctx context.Context, w *window, p []float64, rows Rows, noise gauss.Noise) error {
	err := w.factor(ctx, rows, noise)
	var failed *linalg.NotPositiveError
	if !errors.As(err, &failed) {
		return err
	}
	if !s.model.Serial { // no user's function is involved, so only rounding can be at fault
		return fmt.Errorf("%s%s: %w", s.model.Name, withValues(s.model, p), gauss.ErrSingular)
	}
	// Going back in time from the fix that failed finds the shortest stretch that is contradictory.
	w.points = slices.Clone(w.points[:failed.Row/w.axes+1])
	slices.Reverse(w.points)
	count := len(w.points)
	if errors.As(w.factor(ctx, rows, gauss.Noise{}), &failed) {
		count = failed.Row + 1
	}
	last := s.times[min(w.points[0], len(s.times)-1)]
	first := s.times[min(w.points[count-1], len(s.times)-1)]
	return faultOf(s.model, p, "is not positive definite",
		"its values up to a lag of %.6g s contradict each other, for they give some sum of the %d fixes from %.6g s to %.6g s into the track a variance of zero or less. "+
			"Check the formula; if it holds only for some values, bound them with lib.Between", last-first, count, first, last)
}
