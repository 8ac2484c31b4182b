package hmm

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
)

// Fit is a maximum of the likelihood.
type Fit struct {
	Theta           []float64
	Covariance      []float64 // of Theta, row by row
	LogLik          float64
	Starts, Reached int  // how many searches were made, and how many of them ended here
	Converged       bool // nothing is left to gain
}

// ErrCollapsed means that every search ended with a state that is empty, or that has shrunk onto one value.
var ErrCollapsed = errors.New("every search ended with a state that is empty or holds one repeated value")

const (
	searchRows = 12_000 // the search from many starts looks at a sample of about this many rows
	sameHeight = 0.1    // maxima whose log-likelihoods differ by less count as one
	flat       = 1e-6   // the curvature that is given to a direction which the data leave open
)

// Search climbs from several starts that it makes from the data, and returns the highest maximum, with
// its states in order. It calls done after each start, and once more at the end.
func Search(ctx context.Context, m Model, d *Data, starts int, done func()) (*Fit, error) {
	sample := d.sample(m)
	ends := make([]*Fit, starts)
	err := work.For(ctx, starts, func(_, k int) error {
		defer done()
		p := NewPass(m, sample)
		if end := p.climb(ctx, p.start(k), nil, 1e-2); !p.degenerate(ctx, end.Theta) {
			ends[k] = end
		}
		return ctx.Err()
	})
	if ends = slices.DeleteFunc(ends, func(end *Fit) bool { return end == nil }); err != nil || len(ends) == 0 {
		return nil, cmp.Or(err, ErrCollapsed)
	}
	best := slices.MaxFunc(ends, func(a, b *Fit) int { return cmp.Compare(a.LogLik, b.LogLik) })
	defer done()
	fit, err := Refine(ctx, m, d, m.Sorted(best.Theta))
	if err != nil {
		return nil, err
	}
	for _, end := range ends {
		if end.LogLik > best.LogLik-sameHeight {
			fit.Reached++
		}
	}
	fit.Starts = starts
	return fit, nil
}

// Refine climbs to the maximum that is near theta, and finds its covariance.
func Refine(ctx context.Context, m Model, d *Data, theta []float64) (*Fit, error) {
	// The search runs in coordinates in which the likelihood is about round, and so needs few steps.
	sample := d.sample(m)
	near, err := hessian(ctx, m, sample, theta)
	if err != nil {
		return nil, err
	}
	near.ScaleSym(float64(d.Len())/float64(sample.Len()), near)
	shape, _ := num.Covariance(near, 0.01*float64(d.Len())/float64(sample.Len()))
	p := NewPass(m, d)
	fit := p.climb(ctx, theta, num.Root(shape), 1e-5*math.Sqrt(1+float64(d.Len())/100))
	if p.degenerate(ctx, fit.Theta) {
		return nil, cmp.Or(ctx.Err(), ErrCollapsed)
	}
	fit.Theta = m.Sorted(fit.Theta)
	curvature, err := hessian(ctx, m, d, fit.Theta)
	if err != nil {
		return nil, err
	}
	covariance, _ := num.Covariance(curvature, flat)
	fit.Covariance = mat.DenseCopyOf(covariance).RawMatrix().Data
	return fit, nil
}

// climb runs BFGS on y, where the parameters are from + root·y, until no derivative exceeds the tolerance.
// With no root, y is in rough standard errors.
func (p *Pass) climb(ctx context.Context, from []float64, root *mat.Dense, tolerance float64) *Fit {
	size := len(from)
	if root == nil {
		root = mat.DenseCopyOf(mat.NewDiagDense(size, p.roughErrors()))
	}
	best := &Fit{Theta: from, LogLik: math.Inf(-1)}
	theta, gradient, slope := mat.NewVecDense(size, nil), mat.NewVecDense(size, nil), mat.NewVecDense(size, nil)
	var last []float64
	var loss float64
	evaluate := func(y []float64) float64 {
		if slices.Equal(y, last) {
			return loss
		}
		last = append(last[:0], y...)
		theta.MulVec(root, mat.NewVecDense(size, y))
		floats.Add(theta.RawVector().Data, from)
		loss = -p.Evaluate(ctx, theta.RawVector().Data, gradient.RawVector().Data)
		slope.MulVec(root.T(), gradient)
		if slope.ScaleVec(-1, slope); !num.Finite(loss + mat.Sum(slope)) {
			loss = math.Inf(1)
			slope.Zero()
		} else if -loss > best.LogLik {
			best = &Fit{Theta: slices.Clone(theta.RawVector().Data), LogLik: -loss, Converged: mat.Norm(slope, math.Inf(1)) < 0.05}
		}
		return loss
	}
	problem := optimize.Problem{Func: evaluate, Grad: func(into, y []float64) { evaluate(y); copy(into, slope.RawVector().Data) },
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() }}
	settings := &optimize.Settings{GradientThreshold: tolerance, FuncEvaluations: 100 * size, Converger: &optimize.FunctionConverge{Absolute: 30 * tolerance * tolerance, Iterations: 5}}
	// A line search fails where rounding hides any further gain. Converged tells that from a real failure.
	_, _ = optimize.Minimize(problem, make([]float64, size), settings, &optimize.BFGS{Linesearcher: &optimize.Backtracking{}})
	return best
}

// roughErrors guesses each parameter's standard error. Transitions and zeros are rare, so theirs are larger.
func (p *Pass) roughErrors() []float64 {
	usual := math.Sqrt(float64(p.States) / float64(p.Len()))
	sizes := slices.Repeat([]float64{5 * usual}, p.Size())
	for s, stream := range p.Streams {
		for i := range p.States {
			own := sizes[p.Place(s, i):][:stream.size()]
			if copy(own, []float64{usual, usual, 15 * usual}); stream.Law.Angular() {
				floats.Scale(1.5, own)
			}
		}
	}
	return sizes
}

// degenerate reports whether a state is all but empty, or has shrunk onto one value.
func (p *Pass) degenerate(ctx context.Context, theta []float64) bool {
	if !num.Finite(p.Evaluate(ctx, theta, make([]float64, len(theta)))) {
		return true
	}
	for i := range p.States {
		var rows float64
		for t, x := range p.Values[0][:p.Len()] {
			if !math.IsNaN(x) {
				rows += p.Posterior[t*p.States+i]
			}
		}
		for s, stream := range p.Streams {
			if at := p.Place(s, i); rows < 3 || stream.Law.collapsed(theta[at], theta[at+1]) {
				return true
			}
		}
	}
	return false
}

// hessian returns that of the negative log-likelihood, from differences of the exact gradient.
func hessian(ctx context.Context, m Model, d *Data, theta []float64) (*mat.SymDense, error) {
	const step = 1e-5
	size := len(theta)
	gradients, passes := mat.NewDense(size+1, size, nil), make([]*Pass, work.Workers(size+1))
	err := work.For(ctx, size+1, func(worker, k int) error {
		if passes[worker] == nil {
			passes[worker] = NewPass(m, d)
		}
		moved := slices.Clone(theta)
		if k < size {
			moved[k] += step
		}
		if !num.Finite(passes[worker].Evaluate(ctx, moved, gradients.RawRowView(k))) {
			return cmp.Or(ctx.Err(), ErrCollapsed)
		}
		return nil
	})
	h := mat.NewSymDense(size, nil)
	for i := range size {
		for j := range i + 1 {
			h.SetSym(i, j, (gradients.At(size, i)+gradients.At(size, j)-gradients.At(i, j)-gradients.At(j, i))/(2*step))
		}
	}
	return h, err
}

// sample returns the data, or if they are many, stretches of them that are spread evenly.
func (d *Data) sample(m Model) *Data {
	const stretches = 24
	if d.Len() <= 2*searchRows {
		return d
	}
	some := &Data{Values: make([][]float64, len(d.Values))}
	for k := range stretches {
		from := k * (d.Len() / stretches)
		to := from + searchRows/stretches
		for _, end := range d.Ends {
			if from < end && end < to {
				some.Ends = append(some.Ends, len(some.Values[0])+end-from)
			}
		}
		for s, values := range d.Values {
			some.Values[s] = append(some.Values[s], values[from:to]...)
		}
		if some.Ends = append(some.Ends, len(some.Values[0])); d.X != nil {
			some.X = append(some.X, d.X[from*m.Terms:to*m.Terms]...)
		}
	}
	some.Prepare(m)
	return some
}

// start makes the k-th starting point. It ranks the rows by a score, cuts the ranks into one class for each
// state, and takes each class's moments. The first score is the step alone, cut into equal classes. Later
// ones mix in the other streams, average over neighbouring rows, and cut at random.
func (p *Pass) start(k int) []float64 {
	random, n := work.Rand(0, uint64(k)), p.States
	score := make([]float64, p.Len())
	for s, stream := range p.Streams {
		weight := 1.0
		if s > 0 {
			weight = float64(min(k/2, 1)) * 0.6 * random.NormFloat64()
		}
		values := p.u[s]
		if stream.Law.Positive() {
			values = p.v[s]
		}
		mean, sd := stat.MeanStdDev(slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !num.Finite(x) }), nil)
		for t, x := range values {
			if z := max((x-mean)/sd, -4); num.Finite(z) {
				score[t] += weight * z
			}
		}
	}
	for t := 1; t < len(score) && k%2 == 1; t++ {
		score[t] += 0.7 * score[t-1]
	}
	cuts := make([]float64, n)
	for i := range cuts {
		if cuts[i] = 1; k > 1 {
			cuts[i] = 0.15 + random.ExpFloat64()
		}
	}
	floats.CumSum(cuts, cuts)
	floats.Scale(1/cuts[n-1], cuts)

	theta := make([]float64, p.Size())
	for s, stream := range p.Streams {
		var rows []int
		for t, x := range p.Values[s][:p.Len()] {
			if !math.IsNaN(x) && (x != 0 || !stream.Zeros) {
				rows = append(rows, t)
			}
		}
		slices.SortFunc(rows, func(a, b int) int { return cmp.Or(cmp.Compare(score[a], score[b]), a-b) })
		from := 0
		for i, cut := range cuts {
			to := max(int(cut*float64(len(rows))), min(from+2, len(rows)))
			var class []float64
			for _, t := range rows[max(min(from, to-2), 0):to] {
				class = append(class, p.Values[s][t])
			}
			at := p.Place(s, i)
			if theta[at], theta[at+1] = stream.Law.start(class); stream.Zeros {
				theta[at+2] = -3 - 2*float64(min(i, 1))
			}
			from = to
		}
	}
	for at := p.Place(len(p.Streams), 0); at < len(theta); at += p.Terms {
		theta[at] = -1.5 - math.Log(float64(n-1))
	}
	return theta
}
