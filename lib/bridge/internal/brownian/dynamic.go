package brownian

import (
	"context"
	"math"

	"spoor/lib/internal/work"
)

// segmentsPerBlock is the least share of a track that one core takes at a time. The windows that
// straddle two blocks are fitted for both, which keeps the result the same on any number of cores.
const segmentsPerBlock = 512

const windowsPerReport = 64

// Window is the sliding window of the dynamic model. Both sizes count fixes and are odd, with
// 3 ≤ Margin and 2·Margin < Size.
type Window struct{ Size, Margin int }

// span is how many segments one window gives a value to.
func (w Window) span() int { return w.Size - 2*w.Margin + 1 }

// FullyCovered returns the first and the last segment, of a track of n fixes, to which the
// greatest number of windows give a value.
func (w Window) FullyCovered(n int) (first, last int) {
	windows := n - w.Size + 1
	return w.Margin - 2 + min(windows, w.span()), w.Margin - 2 + max(windows, w.span())
}

// Dynamic returns each segment's variance in m²/s: the mean of what the windows over it give, or
// NaN where there is none. It adds about one step to the task for each segment.
func (d *Direction) Dynamic(ctx context.Context, w Window, task *work.Task) ([]float64, error) {
	variances := make([]float64, len(d.byParity[0])+len(d.byParity[1])+1)
	size := max(segmentsPerBlock, 8*w.Size)
	err := work.For(ctx, (len(variances)+size-1)/size, func(_, block int) error {
		from, to := block*size, min((block+1)*size, len(variances))
		return d.fillBlock(ctx, w, variances, from, to, task)
	})
	return variances, err
}

func (d *Direction) fillBlock(ctx context.Context, w Window, variances []float64, from, to int, task *work.Task) error {
	lastWindow := len(variances) + 1 - w.Size
	// The window that starts at fix s gives values to segments s+offset to s+offset+span−1.
	offset, span := w.Margin-1, w.span()
	fitter := newWindowFitter(d, w)
	for start := max(0, from-offset-span+1); start <= min(lastWindow, to-1-offset); start++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		if start+offset >= from && start%windowsPerReport == 0 {
			task.Add(windowsPerReport)
		}
		before, after, breakFix := fitter.fit(start)
		for s := max(from, start+offset); s < min(to, start+offset+span); s++ {
			if s < breakFix {
				variances[s] += before
			} else {
				variances[s] += after
			}
		}
	}
	for s := from; s < to; s++ {
		if windows := min(lastWindow, s-offset) - max(0, s-offset-span+1) + 1; windows > 0 {
			variances[s] /= float64(windows)
		} else {
			variances[s] = math.NaN()
		}
	}
	return nil
}

// windowFitter fits successive windows. The piece after one window's break is the piece before a
// later window's, so it remembers the pieces that start at each of the last Size fixes.
type windowFitter struct {
	direction *Direction
	leftOut   int // fixes in a window
	shortest  int // the fewest of them on either side of a break
	penalty   float64
	starts    []int // the fix whose pieces each row of fits holds, plus one
	fits      [][]pieceFit
}

func newWindowFitter(d *Direction, w Window) *windowFitter {
	return &windowFitter{
		direction: d, leftOut: w.Size / 2, shortest: w.Margin / 2,
		penalty: math.Log(float64(w.Size)) / d.axes,
		starts:  make([]int, w.Size), fits: make([][]pieceFit, w.Size),
	}
}

// fit chooses by BIC between one variance and two for the window that starts at a fix.
func (f *windowFitter) fit(start int) (before, after float64, breakFix int) {
	whole := f.piece(start, f.leftOut).fit()
	before, after = whole.variance, whole.variance
	best := whole.deviance - f.penalty
	for length := f.shortest; length <= f.leftOut-f.shortest; length++ {
		at := start + 2*length
		first, second := f.remembered(start, length), f.remembered(at, f.leftOut-length)
		if deviance := first.deviance + second.deviance; deviance < best {
			best, before, after, breakFix = deviance, first.variance, second.variance, at
		}
	}
	return before, after, breakFix
}

// piece returns the left-out fixes start+1, start+3, …
func (f *windowFitter) piece(start, length int) piece {
	return f.direction.byParity[start%2][start/2:][:length]
}

func (f *windowFitter) remembered(start, length int) pieceFit {
	row := start % len(f.fits)
	if f.starts[row] != start+1 {
		f.starts[row] = start + 1
		f.fits[row] = f.fits[row][:0]
		for range f.leftOut - 2*f.shortest + 1 {
			f.fits[row] = append(f.fits[row], pieceFit{variance: -1})
		}
	}
	fit := &f.fits[row][length-f.shortest]
	if fit.variance < 0 {
		*fit = f.piece(start, length).fit()
	}
	return *fit
}
