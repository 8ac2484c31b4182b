package covariance

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
)

// layout cuts n fixes into blocks of consecutive ones. Vecchia's (1988) approximation takes each
// block given only some of the earlier fixes: the nearest, and a few ever further back, which carry
// long memory (Stein, Chi and Welty 2004). With a single block it is the exact, dense solver.
type layout struct {
	n, block  int
	near, far int
}

func exactLayout(n int) layout { return layout{n: n, block: n} }

func vecchiaLayout(n, neighbours int) layout {
	return layout{n: n, block: neighbours, near: neighbours, far: neighbours / 2}
}

// neighboursFor spends about the same time on a track of any length, down to a least accuracy.
func neighboursFor(n int) int { return min(max(5_000_000/n/48, 1), 8) * 48 }

func (l layout) blocks() int { return (l.n + l.block - 1) / l.block }

func (l layout) method() string {
	if l.blocks() > 1 {
		return vecchia
	}
	return dense
}

// pairs returns about how many covariances the layout needs.
func (l layout) pairs() int {
	size := l.block + l.near + l.far
	return l.blocks() * size * (size + 1) / 2
}

// bounds returns the first fix of block b, and the one after its last.
func (l layout) bounds(b int) (first, end int) { return b * l.block, min((b+1)*l.block, l.n) }

// before lists, in order, the fixes on which block b is conditioned and then its own. The first
// fix is always there: it anchors a process that has only displacements.
func (l layout) before(list []int, b int) []int {
	first, end := l.bounds(b)
	first = max(first-l.near, 0)
	list = list[:0]
	for _, distance := range slices.Backward(l.distances(first)) {
		list = append(list, first-distance)
	}
	return appendSequence(list, first, end)
}

// around lists the fixes of before, and as many after the block.
func (l layout) around(list []int, b int) []int {
	_, end := l.bounds(b)
	last := min(end+l.near, l.n) - 1
	list = appendSequence(l.before(list, b), end, last+1)
	for _, distance := range l.distances(l.n - 1 - last) {
		list = append(list, last+distance)
	}
	return list
}

// distances returns up to l.far increasing distances that grow geometrically and end at reach.
func (l layout) distances(reach int) []int {
	list := make([]int, 0, l.far)
	for left, distance := l.far, 0; left > 0 && distance < reach; left-- {
		lag := float64(l.near + distance)
		lag *= math.Pow(float64(l.near+reach)/lag, 1/float64(left))
		distance = max(distance+1, int(math.Round(lag))-l.near)
		list = append(list, distance)
	}
	return list
}

// whitenBlocks whitens each block, given the fixes that the layout conditions it on.
func (s *Solver) whitenBlocks(ctx context.Context, p []float64, noise gauss.Noise, l layout, columns [][]float64) (gauss.Determinant, error) {
	var determinant gauss.Determinant
	rows, err := s.among(ctx, p, nil, nil, l.pairs())
	if err != nil {
		return determinant, err
	}
	originals := make([][]float64, len(columns))
	for c, column := range columns {
		originals[c] = slices.Clone(column)
	}
	logDets, jitters, roundings := make([]float64, l.blocks()), make([]float64, l.blocks()), make([]float64, l.blocks())
	err = work.For(ctx, l.blocks(), func(_, b int) error {
		w := borrowWindow()
		defer w.release()
		w.points = l.before(w.points, b)
		if err := s.factor(ctx, w, p, rows, noise); err != nil {
			return err
		}
		first, end := l.bounds(b)
		given := len(w.points) - (end - first)
		for c, column := range columns {
			local := w.gather(originals[c])
			w.Forward(local)
			copy(column[first*w.axes:], local[given*w.axes:])
		}
		logDets[b], jitters[b], roundings[b] = w.logDet(given, len(w.points)), w.jitter, w.rounding(given)
		if b == 0 {
			determinant.First = w.logDet(0, 1)
		}
		return nil
	})
	determinant.Log = floats.SumCompensated(logDets)
	s.jitter, s.rounding = slices.Max(jitters), floats.Sum(roundings)
	return determinant, err
}
