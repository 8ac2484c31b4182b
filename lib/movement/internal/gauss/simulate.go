package gauss

import (
	"context"
	"math/rand/v2"
	"slices"
)

// Drawn is a simulated path, with what its solver had to say of it.
type Drawn struct {
	X, Y     []float64
	Warnings []string
}

// Simulate returns a path with mean zero and scale sigma. That of a diffuse model starts at zero.
func Simulate(ctx context.Context, model *Model, p []float64, sigma Symmetric, times []float64, random *rand.Rand) (Drawn, error) {
	solver, err := model.Solver(times)
	if err != nil {
		return Drawn{}, err
	}
	paths, err := draw(ctx, model, solver, p, sigma, newColumns(2, len(times)), random)
	if err != nil {
		return Drawn{}, err
	}
	return paths[0], nil
}

// draw makes a path of each pair of columns.
func draw(ctx context.Context, model *Model, solver Solver, p []float64, sigma Symmetric, columns [][]float64, random *rand.Rand) (paths []Drawn, err error) {
	if err := solver.Draw(ctx, p, random, columns); err != nil {
		return nil, err
	}
	var warnings []string
	if reviewer, ok := solver.(Reviewer); ok {
		if _, warnings, err = reviewer.Review(ctx, p, Noise{}, nil); err != nil {
			return nil, err
		}
	}
	_, toMetres := sigma.frame()
	for pair := range slices.Chunk(columns, 2) {
		xs, ys := pair[0], pair[1]
		var startX, startY float64
		if model.Diffuse {
			startX, startY = xs[0], ys[0]
		}
		for i := range xs {
			xs[i], ys[i] = toMetres.apply(xs[i]-startX, ys[i]-startY)
		}
		paths = append(paths, Drawn{xs, ys, warnings})
	}
	return paths, nil
}

// Draw returns a normal vector with this covariance.
func (s Symmetric) Draw(random *rand.Rand) (x, y float64) {
	var root [4]float64
	lowerRoot(root[:], []float64{s.XX, s.XY, s.XY, s.YY}, 2)
	return linear{{root[0], 0}, {root[2], root[3]}}.apply(random.NormFloat64(), random.NormFloat64())
}

// Sampler draws paths given a series, on one goroutine. It draws a free path with its own errors,
// and adds the prediction from what that misses at the fixes (Matheron's rule).
type Sampler struct {
	series  Series
	targets Targets
	misses  *workspace
	union   []float64
	free    Solver
}

// NewSampler prepares to draw positions at the targets.
func NewSampler(model *Model, series Series, targets Targets) (*Sampler, error) {
	s := &Sampler{series: series, targets: targets, union: slices.Concat(series.T, targets.T)}
	slices.Sort(s.union)
	s.union = slices.Compact(s.union)
	var err error
	if s.misses, err = newWorkspace(model, series); err != nil {
		return nil, err
	}
	s.free, err = model.Solver(s.union)
	return s, err
}

// Batch returns how many paths to draw at a time, for a number of fixes and targets together. A
// costly solver factorises once for all of them, as far as about 200 MB allows.
func (m *Model) Batch(times int) int {
	if !m.Costly {
		return 1
	}
	return min(max(2_000_000/times, 1), 48)
}

// Draw returns some paths, under the parameters at a point.
func (s *Sampler) Draw(ctx context.Context, x Point, count int, random *rand.Rand) ([]Drawn, error) {
	model, n := s.misses.model, len(s.series.T)
	paths, err := draw(ctx, model, s.free, model.Values(x), model.Sigma(x), newColumns(2*count, len(s.union)), random)
	if err != nil {
		return nil, err
	}
	factors, misses := model.squaredFactors(x), make([][2][]float64, count)
	for k, free := range paths {
		xs, ys := make([]float64, n), make([]float64, n)
		s.each(s.series.T, func(i, u int) {
			xs[i], ys[i] = s.series.X[i]-free.X[u], s.series.Y[i]-free.Y[u]
			if s.series.Error.XX != nil {
				dx, dy := s.series.errorAt(i, factors).Draw(random)
				xs[i], ys[i] = xs[i]-dx, ys[i]-dy
			}
		})
		misses[k] = [2][]float64{xs, ys}
	}
	predicted, err := s.misses.predict(ctx, x, s.targets, misses)
	for k, path := range predicted {
		free := paths[k]
		s.each(s.targets.T, func(i, u int) { path.X[i], path.Y[i] = path.X[i]+free.X[u], path.Y[i]+free.Y[u] })
		paths[k].X, paths[k].Y = path.X, path.Y
	}
	return paths, err
}

// each calls visit with the index of each time, and its index in the union.
func (s *Sampler) each(times []float64, visit func(i, u int)) {
	u := 0
	for i, t := range times {
		for s.union[u] < t {
			u++
		}
		visit(i, u)
	}
}
