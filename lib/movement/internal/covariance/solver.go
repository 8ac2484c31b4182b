package covariance

import (
	"context"
	"slices"

	"spoor/lib/movement/internal/gauss"
)

// The largest problems that are solved exactly. Each evaluation of a fit takes a fraction of a
// second at these sizes. A draw needs one factorisation only, so it may be larger: 256 MB.
const (
	DenseLimit    = 4000 // rows: fixes, or twice that with error ellipses
	LevinsonLimit = 16000
	DrawLimit     = 8000
)

// The names of the methods.
const (
	dense    = "dense Cholesky"
	levinson = "Durbin–Levinson"
	vecchia  = "Vecchia approximation"
)

// Solver is the [gauss.Solver] of a process that is known by its covariance.
type Solver struct {
	model   *gauss.Model
	process Process
	sampler Sampler // may be nil

	origin float64   // the first time, as it was given
	times  []float64 // from the origin
	step   float64   // of the grid that holds the times
	cells  int       // that grid's length; 0 if there is none

	denseLimit, levinsonLimit, drawLimit int
	neighbours                           int // how many of the nearest fixes Vecchia conditions on
	shortcut                             int // the same where Whiten has been told to approximate; otherwise 0

	// What the latest call did.
	method           string
	jitter, rounding float64
	latest           []float64 // the parameters, if it was Whiten with no noise and no shortcut
}

// NewSolver returns a solver for strictly increasing times. The sampler may be nil.
func NewSolver(model *gauss.Model, process Process, sampler Sampler, times []float64) *Solver {
	s := &Solver{
		model: model, process: process, sampler: sampler, origin: times[0],
		denseLimit: DenseLimit, levinsonLimit: LevinsonLimit, drawLimit: DrawLimit,
		neighbours: neighboursFor(len(times)),
	}
	s.times = s.fromOrigin(times)
	if s.step, s.cells = gridOf(times); s.cells > 0 {
		for i := range s.times { // removes the rounding of times such as 1.7e9 + 0.1·i
			s.times[i] = float64(s.cell(i)) * s.step
		}
	}
	s.method = s.choose(gauss.Noise{})
	return s
}

// cell returns the place of fix i on the grid.
func (s *Solver) cell(i int) int { return int(s.times[i]/s.step + 0.5) }

func (s *Solver) fromOrigin(times []float64) []float64 {
	shifted := make([]float64, len(times))
	for i, t := range times {
		shifted[i] = t - s.origin
	}
	return shifted
}

// Name returns the method of the latest call, which depends on the noise as well as on the times.
func (s *Solver) Name() string { return s.method }

func (s *Solver) choose(noise gauss.Noise) string {
	n := len(s.times)
	evenNoise := noise.XX == nil || noise.XY == nil && slices.Min(noise.XX) == slices.Max(noise.XX)
	if s.model.Stationary && s.cells == n && n <= s.levinsonLimit && evenNoise {
		return levinson
	}
	return s.layoutFor(noise).method()
}

// layoutFor returns the exact layout if the matrix is small enough.
func (s *Solver) layoutFor(noise gauss.Noise) layout {
	if n := len(s.times); n*noise.Axes() <= s.denseLimit {
		return exactLayout(n)
	}
	return vecchiaLayout(len(s.times), s.neighbours/noise.Axes())
}

// Shorten implements [gauss.Shortener].
func (s *Solver) Shorten(neighbours int) bool {
	full := s.layoutFor(gauss.Noise{}).pairs()
	if s.choose(gauss.Noise{}) == levinson {
		full /= 8 // the recursion is about that much faster than filling and factorising the matrix
	}
	if neighbours > 0 && 2*vecchiaLayout(len(s.times), neighbours).pairs() > full {
		return false
	}
	s.shortcut = neighbours
	return true
}

// whitening returns the layout on which Whiten works.
func (s *Solver) whitening(noise gauss.Noise) layout {
	if s.shortcut > 0 {
		return vecchiaLayout(len(s.times), s.shortcut)
	}
	return s.layoutFor(noise)
}

// Whiten replaces each column by its standardised innovations.
func (s *Solver) Whiten(ctx context.Context, p []float64, noise gauss.Noise, columns [][]float64) (_ gauss.Determinant, err error) {
	defer catch(ctx, &err)
	s.method, s.jitter, s.rounding = s.choose(noise), 0, 0
	if s.latest = nil; noise.XX == nil && s.shortcut == 0 {
		s.latest = slices.Clone(p)
	}
	if s.method == levinson && s.shortcut == 0 {
		if determinant, ok, err := s.whitenRegular(ctx, p, noise, columns); ok || err != nil {
			return determinant, err
		}
	}
	if s.shortcut == 0 { // a shortcut keeps the name of the method that it is checked against
		s.method = s.layoutFor(noise).method()
	}
	return s.whitenBlocks(ctx, p, noise, s.whitening(noise), columns)
}

// among returns the covariances among the fixes, then some further positions, then velocities.
func (s *Solver) among(ctx context.Context, p []float64, positions, velocities []float64, pairs int) (Rows, error) {
	points := Points{s.times, velocities, pairs}
	if len(positions) > 0 {
		points.Positions = slices.Concat(s.times, positions)
	}
	rows, err := s.process(ctx, p, points)
	if err != nil || !s.model.Diffuse {
		return rows, err
	}
	// The start gets a variance too, which keeps the matrix positive definite and later cancels.
	start := 1.0
	if len(s.times) > 1 {
		if variance := varianceOf(rows, 1); variance > 0 {
			start = variance
		}
	}
	return func(i int, with []int, out []float64) {
		rows(i, with, out)
		if i < len(points.Positions) {
			for k := range out {
				out[k] += start
			}
		}
	}, nil
}
