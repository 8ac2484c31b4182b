package meld

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
)

// ErrUndetermined says that the fixes leave some of a model's coefficients open.
var ErrUndetermined = errors.New("the fixes do not determine the model's coefficients")

// Peak is the mode of the hyperparameters' posterior.
type Peak struct {
	Mode      []float64
	Cost      float64   // minus the log of the posterior density there, up to a constant
	SD        []float64 // from the curvature; nil where that was not needed
	Converged bool

	axes [][]float64 // the principal axes of the posterior, each one standard deviation long
}

// node is one point of the integral over the hyperparameters.
type node struct {
	at     []float64
	weight float64
}

// surface is minus the log posterior of some hyperparameters, which is zero outside a box.
type surface struct {
	cost      func(at []float64) float64
	starts    [][]float64
	low, high []float64
}

// The grid of appendix A.6, in steps of one standard deviation.
const (
	axisRise  = 3  // an axis ends at the first point at which the cost has risen by this much
	gridRise  = 6  // a point at which it has risen by more is dropped
	axisSteps = 10 // an axis ends here where the posterior is flat

	gridDimensions = 3 // more hyperparameters than this get a composite design
	stepsInBox     = 8 // where the posterior is flat, a step is this part of the box
)

// explore finds the peak, and the nodes over which to average: the mode alone if empirical.
// near, if not nil, is the peak for nearly the same data.
func (s surface) explore(ctx context.Context, near *Peak, empirical bool) (Peak, []node, error) {
	ctx, meter := work.StartMeter(ctx, "Fitting variances", s.usualEvaluations())
	defer meter.End()
	cost := s.cost
	s.cost = func(at []float64) float64 {
		meter.Add(1)
		return cost(at)
	}
	peak, err := s.climb(ctx, near)
	if err != nil {
		return peak, nil, err
	}
	nodes := []node{{peak.Mode, 1}}
	if len(peak.Mode) == 0 || empirical && near != nil {
		return peak, nodes, nil
	}
	if err := s.measure(ctx, &peak); err != nil || empirical {
		return peak, nodes, err
	}
	if len(peak.Mode) <= gridDimensions {
		nodes = s.grid(ctx, peak)
	} else {
		nodes = s.composite(ctx, peak)
	}
	total := 0.0
	for _, n := range nodes {
		total += n.weight
	}
	for i := range nodes {
		nodes[i].weight /= total
	}
	return peak, nodes, ctx.Err()
}

// usualEvaluations is about how often explore asks for the cost.
func (s surface) usualEvaluations() float64 {
	const newtonSteps = 8
	d := len(s.low)
	return float64(newtonSteps * len(s.starts) * (d*d + d + 1))
}

func (s surface) stoppable(ctx context.Context) num.Func {
	return func(at []float64) (float64, error) { return s.cost(at), ctx.Err() }
}

// climb returns the best of the modes reached from each start.
func (s surface) climb(ctx context.Context, near *Peak) (Peak, error) {
	search, starts := num.Search{Low: s.low, High: s.high, Tolerance: 1e-10}, s.starts
	if near != nil {
		peak := s.follow(ctx, near)
		if peak.Converged {
			return peak, ctx.Err()
		}
		search.Tolerance, starts = followTolerance, [][]float64{peak.Mode}
	}
	best := Peak{Cost: math.Inf(1)}
	for _, start := range starts {
		found, err := num.Minimize(s.stoppable(ctx), start, search)
		if errors.Is(err, num.ErrUndefined) {
			continue
		} else if err != nil {
			return best, err
		}
		if found.F < best.Cost {
			best = Peak{Mode: found.X, Cost: found.F, Converged: found.Converged}
		}
	}
	if !num.Finite(best.Cost) {
		return best, ErrUndetermined
	}
	return best, nil
}

// followTolerance is the log density that a refit may leave ungained: 0.02 standard deviations.
const followTolerance = 2e-4

// follow tracks a peak that has moved a little, as it does when a few fixes are left out. Newton
// steps with the old curvature cost d + 1 evaluations each, against d² + d + 1 with a new one.
func (s surface) follow(ctx context.Context, near *Peak) Peak {
	const h, iterations = 1e-3, 8
	peak := Peak{Mode: near.Mode, Cost: s.cost(near.Mode)}
	probe := make([]float64, len(peak.Mode))
	for range iterations {
		next, gain := slices.Clone(peak.Mode), 0.0
		for _, axis := range near.axes {
			slope := (s.cost(floats.AddScaledTo(probe, peak.Mode, h, axis))-peak.Cost)/h - h/2
			floats.AddScaled(next, -slope, axis)
			gain += slope * slope / 2
		}
		if gain < followTolerance {
			peak.Converged = true
			break
		}
		cost := s.inside(next)
		if !(cost < peak.Cost) || ctx.Err() != nil {
			break
		}
		peak.Mode, peak.Cost = next, cost
	}
	return peak
}

// measure adds the curvature to a peak.
func (s surface) measure(ctx context.Context, peak *Peak) error {
	hessian, err := num.Hessian(s.stoppable(ctx), peak.Mode)
	if err != nil {
		return err
	}
	covariance, _ := num.Covariance(hessian, 1e-10)
	inLongestSteps := func(m *mat.SymDense) *mat.SymDense {
		for i := range s.low {
			for j := range i + 1 {
				m.SetSym(i, j, m.At(i, j)*(s.high[i]-s.low[i])*(s.high[j]-s.low[j])/(stepsInBox*stepsInBox))
			}
		}
		return m
	}
	bounded, _ := num.Covariance(inLongestSteps(hessian), 1)
	root := num.Root(inLongestSteps(bounded))
	for i := range peak.Mode {
		peak.SD = append(peak.SD, math.Sqrt(covariance.At(i, i)))
		peak.axes = append(peak.axes, mat.Col(nil, i, root))
	}
	return nil
}

// inside returns the cost, which is infinite outside the box and where it is undefined.
func (s surface) inside(at []float64) float64 {
	for i, x := range at {
		if !(s.low[i] <= x && x <= s.high[i]) {
			return math.Inf(1)
		}
	}
	if cost := s.cost(at); num.Finite(cost) {
		return cost
	}
	return math.Inf(1)
}

// rise returns the point z standard deviations from the mode, and by how much its cost is higher.
// Weights are taken from this difference: the density itself underflows on a long trip.
func (s surface) rise(ctx context.Context, peak Peak, z []float64) (at []float64, rise float64) {
	if ctx.Err() != nil {
		return nil, math.Inf(1)
	}
	at = slices.Clone(peak.Mode)
	for i, axis := range peak.axes {
		floats.AddScaled(at, z[i], axis)
	}
	return at, s.inside(at) - peak.Cost
}

// grid lays a lattice along the peak's principal axes (appendix A.6).
func (s surface) grid(ctx context.Context, peak Peak) []node {
	d := len(peak.Mode)
	reach := func(axis int, direction float64) float64 {
		z := make([]float64, d)
		for range axisSteps {
			z[axis] += direction
			if _, rise := s.rise(ctx, peak, z); rise >= axisRise {
				break
			}
		}
		return z[axis]
	}
	from, to := make([]float64, d), make([]float64, d)
	for axis := range d {
		from[axis], to[axis] = reach(axis, -1), reach(axis, 1)
	}
	var nodes []node
	z := slices.Clone(from)
	for axis := 0; axis < d; {
		if at, rise := s.rise(ctx, peak, z); rise <= gridRise {
			nodes = append(nodes, node{at, weightOf(rise)})
		}
		for axis = 0; axis < d && z[axis] == to[axis]; axis++ {
			z[axis] = from[axis]
		}
		if axis < d {
			z[axis]++
		}
	}
	return nodes
}

// weightOf is a point's density against the mode's. The cap keeps it finite if the point has
// strayed on to a far higher peak.
func weightOf(rise float64) float64 { return math.Exp(min(-rise, 300)) }

// composite returns a central composite design (Rue, Martino and Chopin 2009, section 6.5): the
// mode, and points on a sphere about it, weighted so that a Gaussian's variance comes out right.
func (s surface) composite(ctx context.Context, peak Peak) []node {
	const stretch = 1.1
	d := len(peak.Mode)
	radius := stretch * math.Sqrt(float64(d))
	design := fractionalFactorial(d)
	for _, corner := range design {
		floats.Scale(stretch, corner)
	}
	for i := range 2 * d {
		star := make([]float64, d)
		star[i/2] = radius * float64(1-2*(i%2))
		design = append(design, star)
	}
	volume := math.Exp(radius*radius/2) / (float64(len(design)) * (stretch*stretch - 1))
	nodes := []node{{peak.Mode, 1}}
	for _, z := range design {
		if at, rise := s.rise(ctx, peak, z); num.Finite(rise) {
			nodes = append(nodes, node{at, volume * weightOf(rise)})
		}
	}
	return nodes
}

// fractionalFactorial returns corners of the cube [−1, 1]ᵈ on which all coordinates and their
// products in pairs are orthogonal. Its columns are Walsh functions, whose products are those of
// the exclusive or of their indices.
func fractionalFactorial(d int) [][]float64 {
	var columns []int
	taken := map[int]bool{0: true}
	for next := 1; len(columns) < d; next++ {
		if taken[next] || slices.ContainsFunc(columns, func(c int) bool { return taken[c^next] }) {
			continue
		}
		for _, c := range columns {
			taken[c^next] = true
		}
		taken[next], columns = true, append(columns, next)
	}
	corners := make([][]float64, 1<<bits.Len(uint(columns[d-1])))
	for row := range corners {
		for _, c := range columns {
			corners[row] = append(corners[row], float64(1-2*(bits.OnesCount(uint(row&c))%2)))
		}
	}
	return corners
}

// pick draws a node by its weight.
func pick(nodes []node, rng *rand.Rand) node {
	u := rng.Float64()
	for _, n := range nodes {
		if u -= n.weight; u < 0 {
			return n
		}
	}
	return nodes[len(nodes)-1]
}
