package gauss

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/num"
)

// Replicator draws new data for a problem, at the same times and with the same location errors. It
// serves one goroutine.
type Replicator struct {
	problem *Problem
	solvers []Solver
}

// NewReplicator prepares to draw data for a problem.
func NewReplicator(problem *Problem) (*Replicator, error) {
	r := &Replicator{problem: problem}
	for _, series := range problem.Series {
		solver, err := problem.Model.Solver(series.T)
		if err != nil {
			return nil, err
		}
		r.solvers = append(r.solvers, solver)
	}
	return r, nil
}

// Draw returns copies of the problem with positions drawn under the parameters at x. Nil means are zero.
func (r *Replicator) Draw(ctx context.Context, x Point, means [][]Coefficient, count int, random *rand.Rand) ([]*Problem, error) {
	model, copies := r.problem.Model, make([]*Problem, count)
	for c := range copies {
		copies[c] = &Problem{Model: model, Classes: r.problem.Classes}
	}
	factors := model.squaredFactors(x)
	for k, series := range r.problem.Series {
		paths, err := draw(ctx, model, r.solvers[k], model.Values(x), model.Sigma(x), newColumns(2*count, len(series.T)), random)
		if err != nil {
			return nil, err
		}
		for c, path := range paths {
			series.X, series.Y = path.X, path.Y
			for i := range series.Error.XX {
				dx, dy := series.errorAt(i, factors).Draw(random)
				path.X[i], path.Y[i] = path.X[i]+dx, path.Y[i]+dy
			}
			if means != nil {
				floats.AddConst(means[k][0].X, path.X)
				floats.AddConst(means[k][0].Y, path.Y)
				for j, regressor := range series.Regressors {
					floats.AddScaled(path.X, means[k][j+1].X, regressor)
					floats.AddScaled(path.Y, means[k][j+1].Y, regressor)
				}
			}
			copies[c].Series = append(copies[c].Series, series)
		}
	}
	return copies, nil
}

// Again returns the estimates that the fit's method gives for other data, searched for from x.
func (f *Fit) Again(ctx context.Context, problem *Problem, x Point) (Point, error) {
	criterion := f.Method.criterion()
	if f.Method == PHREML {
		criterion = ordinary
	}
	s, err := newSearch(problem, criterion)
	if err != nil {
		return nil, err
	}
	top, err := s.follow(ctx, x, f.Held, min(s.profileTolerance()*1e3, fairly))
	if err == nil && !num.Finite(top.value) {
		err = s.undefined()
	}
	if err == nil && f.Method == PHREML {
		top, err = s.perturb(ctx, top, f.Held)
	}
	return top.x, err
}

// Likeliest returns the best point at which coordinate i has a given value.
func (p *Profiler) Likeliest(ctx context.Context, i int, value float64) (Point, error) {
	found, err := p.pinned(ctx, p.search, p.fit.X, []int{i}, value)
	if err == nil && !num.Finite(found.value) {
		err = p.undefined()
	}
	return found.x, err
}
