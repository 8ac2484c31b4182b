package gauss

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"sync"

	"spoor/lib/internal/num"
)

// criterion picks a likelihood.
type criterion int

const (
	ordinary    criterion = iota // the mean at its best; of the displacements, for a diffuse model
	restricted                   // the mean integrated out: REML
	conditional                  // of the other fixes given the first, with the mean at its best
	criteria
)

// evidence is what a likelihood needs of the data, in the frame in which it was gathered.
type evidence struct {
	count   float64   // the fixes that count
	logDet  float64   // summed over both axes, with the terms of what is integrated out
	scatter Symmetric // of the whitened residuals
}

// likelihood evaluates a problem, on one goroutine unless shared.
type likelihood struct {
	*Problem
	series []*workspace
	closed bool // whether Σ has a closed form
	// known keeps the *[criteria]evidence of earlier points, which serves every criterion and, where
	// Σ has a closed form, every Σ.
	known sync.Map
	// shared says that evidence may be gathered on several goroutines at once, and is worth it.
	shared bool
	// singular is the last error that marked a point as out of reach.
	singular error
	// shortened says that the solver of some series takes the problem's shortcut.
	shortened bool
	// correct, unless nil, removes most of the shortcut's error, and full is the search that it stands in for.
	correct func(x Point, all *[criteria]evidence)
	full    *search
}

// worthSharing is the number of fixes from which a pass takes far longer than handing it to a core.
const worthSharing = 2000

func newLikelihood(problem *Problem) (*likelihood, error) {
	l := &likelihood{Problem: problem, closed: problem.exact(), shared: problem.Fixes() >= worthSharing}
	for _, series := range problem.Series {
		w, err := newWorkspace(problem.Model, series)
		if err != nil {
			return nil, err
		}
		if solver, ok := w.solver.(Shortener); ok && problem.neighbours > 0 && solver.Shorten(problem.neighbours) {
			l.shortened = true
		}
		l.series, l.shared = append(l.series, w), l.shared && w.streams()
	}
	return l, nil
}

// frame returns the coordinates in which the solvers work at a point.
func (l *likelihood) frame(x Point) (toUnit, toMetres linear) {
	if l.closed {
		return identity, identity
	}
	// The determinant is taken from the point, since that of a thin ellipse's matrix loses digits.
	major, _, angle := l.Model.Sigma(x).Axes()
	return frameOf(major, math.Exp(2*x[l.Model.Size()])/major, angle)
}

func (l *likelihood) evidence(ctx context.Context, x Point) (*[criteria]evidence, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var key []byte
	for i, coordinate := range x {
		if i < l.Model.Size() || !l.closed {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(coordinate))
		}
	}
	if all, ok := l.known.Load(string(key)); ok {
		return all.(*[criteria]evidence), nil
	}
	all := new([criteria]evidence)
	toUnit, _ := l.frame(x)
	for _, w := range l.series {
		blocks, err := w.summarise(ctx, x, toUnit)
		if err != nil {
			return nil, err
		}
		for c := range criteria {
			l.gather(&all[c], c, w, blocks)
		}
	}
	if l.correct != nil {
		l.correct(x, all)
	}
	l.known.Store(string(key), all)
	if l.Evaluated != nil {
		l.Evaluated()
	}
	return all, nil
}

// gather adds one series to the evidence for a criterion.
func (l *likelihood) gather(e *evidence, c criterion, w *workspace, blocks []whitened) {
	integrated, dropFirst := 0, false
	switch {
	case c == restricted:
		integrated = 1 + len(w.Regressors)
	case l.Model.Diffuse:
		integrated = 1
	case c == conditional:
		dropFirst = true
		e.count--
	}
	e.count += float64(len(w.T) - integrated)
	for _, b := range blocks {
		fit := b.regress(b.regressors, dropFirst)
		logDet := b.Log + fit.logInformation(integrated*b.noise.Axes())
		if dropFirst {
			logDet -= b.First
		}
		e.logDet += float64(b.data()) * logDet
		if b.data() == 2 {
			e.scatter = e.scatter.plus(fit.scatter())
		} else {
			e.scatter.XX += fit.residual(0, 0) // in the unit frame only the trace is read
		}
	}
}

// at returns the log-likelihood, or −Inf where it cannot be computed. Where Σ has a closed form,
// those of its coordinates that are not held are first set to their best values, in x.
func (l *likelihood) at(ctx context.Context, x Point, held []bool, c criterion) (float64, error) {
	if !l.closed && tooThin(x[l.Model.Size()+1], x[l.Model.Size()+2]) {
		return math.Inf(-1), nil
	}
	all, err := l.evidence(ctx, x)
	if errors.Is(err, ErrSingular) {
		l.singular = err
		return math.Inf(-1), nil
	}
	if err != nil {
		return 0, err
	}
	e, size := all[c], l.Model.Size()
	misfit := e.scatter.XX + e.scatter.YY
	if l.closed {
		if !held[size+1] {
			_, x[size+1], x[size+2] = e.scatter.Coordinates()
		}
		misfit = e.scatter.traceOver(symmetricAt(0, x[size+1], x[size+2]))
		if !held[size] {
			x[size] = math.Log(misfit / (2 * e.count))
		}
		misfit *= math.Exp(-x[size])
	}
	value := -e.count*(math.Log(2*math.Pi)+x[size]) - (e.logDet+misfit)/2
	if !num.Finite(value) || misfit < 0 {
		return math.Inf(-1), nil
	}
	return value, nil
}

// undefined explains why a search found no point with a likelihood.
func (l *likelihood) undefined() error {
	if l.singular != nil {
		return l.singular
	}
	return num.ErrUndefined
}

// LogLikelihood returns the log-likelihood at a point, with only the mean estimated.
func LogLikelihood(ctx context.Context, problem *Problem, x Point) (float64, error) {
	l, err := newLikelihood(problem)
	if err != nil {
		return 0, err
	}
	value, err := l.at(ctx, x, allHeld(x), ordinary)
	if err == nil && math.IsInf(value, -1) {
		err = l.undefined()
	}
	return value, err
}
