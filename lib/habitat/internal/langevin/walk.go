package langevin

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/habitat/internal/euler"
	"spoor/lib/internal/slope"
	"spoor/lib/internal/work"
)

const (
	// MaxNodes is the most nodes in one bridge.
	MaxNodes = 100_000
	// chunk is how many of a bridge's nodes are held at once. It is a multiple of stride.
	chunk = 128
	// stride is how many moves are joined into one for extrapolation. With 2, the raster's jumps would
	// make the extrapolated likelihood about twice as noisy as the plain one.
	stride = 4
	// guidedCost is about what a guided bridge costs in Brownian ones.
	guidedCost = 3
)

// Sampler says which bridges are drawn between the fixes.
type Sampler struct {
	Bridges int     // M
	Nodes   int     // N, the inner nodes of each bridge, if Spacing is 0
	Spacing float64 // else the longest time between nodes
	// Stiffness is above 0 for bridges that follow the drift. It is the rate at which the drift
	// is taken to draw paths together, divided by γ².
	Stiffness float64
	Seed      uint64

	// Extrapolated removes the bias of first order in the spacing h of the nodes. Each bridge is also
	// weighed at every fourth node, and a step's log-density is ℓ(h) + (ℓ(h) − ℓ(4h))/3 (Richardson).
	Extrapolated bool
	// Jackknifed removes the bias of order 1/M that the logarithm of a mean of weights has. A step's
	// log-density is twice that from all bridges, less the mean of those from their two halves.
	Jackknifed bool
}

// levels returns the factors of the log-densities at the spacings h and, if it is used, stride·h.
func (s Sampler) levels() []float64 {
	if s.Extrapolated {
		return []float64{stride / (stride - 1.0), -1 / (stride - 1.0)}
	}
	return []float64{1}
}

// jackknife returns the factors of the log-densities from all bridges and from each half, given the
// halves' sums of weights. A half with no weight has no log-density, and then nothing is corrected.
func (s Sampler) jackknife(first, second float64) (whole float64, halves [2]float64) {
	if !s.Jackknifed || first == 0 || second == 0 {
		return 1, halves
	}
	share := float64(s.inFirstHalf()) / float64(s.Bridges)
	return 2, [2]float64{-share, share - 1}
}

// inFirstHalf counts the bridges of the first half. Mirrored pairs go to the halves in turn.
func (s Sampler) inFirstHalf() int { return s.Bridges/4*2 + min(s.Bridges%4, 2) }

// NodesIn returns the inner nodes of a step that lasts dt. For extrapolation, the number of moves
// is rounded up to a multiple of stride.
func (s Sampler) NodesIn(dt float64) int {
	nodes := s.Nodes
	if s.Spacing != 0 {
		nodes = int(min(euler.Parts(dt, s.Spacing)-1, MaxNodes))
	}
	if s.Extrapolated {
		return min(nodes, MaxNodes-1)/stride*stride + stride - 1
	}
	return nodes
}

// Cost returns the gradients that one likelihood takes.
func (s Sampler) Cost(steps []euler.Step) (nodes float64) {
	for _, step := range steps {
		nodes += float64(s.NodesIn(step.DT)+1) * float64(s.Bridges)
	}
	return nodes
}

// effort is Cost in nodes of Brownian bridges.
func (s Sampler) effort(steps []euler.Step) float64 {
	if s.Stiffness > 0 {
		return guidedCost * s.Cost(steps)
	}
	return s.Cost(steps)
}

// weight is all that is kept of a bridge. At its own γ², and for any β, its log-weight is
//
//	offset + β·pull − β'·cost·β/2,  pull = Σₖ Gₖ'Δzₖ/2,  cost = γ²h/4 · Σₖ Gₖ'Gₖ,
//
// where Gₖ holds the covariates' gradients at node k. For a Brownian bridge the offset is the
// step's Brownian log-density, since the rest of the Euler densities cancels against q.
type weight struct {
	offset float64
	pull   []float64
	cost   []float64 // the lower triangle, row by row
}

func (w *weight) log(beta []float64) float64 {
	sum, cost := w.offset, w.cost
	for j, b := range beta {
		row := w.pull[j] - cost[j]*b/2
		for k := range j {
			row -= cost[k] * beta[k]
		}
		sum, cost = sum+row*b, cost[j+1:]
	}
	return sum
}

// lane is a bridge on its way. The bridges of one draw of noise go together: one for each γ² and
// each sign of the noise. The mirrored pair costs one draw, and cancels the weights' odd part.
type lane struct {
	weights      []weight // at each of the sampler's levels
	offset       float64
	gamma2, sign float64
	x, y         float64     // a guided bridge's next node
	moves        []float64   // over the chunk
	gradients    [][]float64 // at the start of each move
	plans        []guidePlan // for the first few chunks, and then for any other
	plan         *guidePlan
}

// walker draws the bridges of one step after another. Its memory depends on neither M nor N.
type walker struct {
	Sampler
	field slope.Field
	guide []float64 // the β whose drift guided bridges follow
	lanes []lane

	step   euler.Step
	moves  int // N + 1
	random *rand.Rand

	brownian
	points []float64
	probes [][]float64 // the gradients at one node of each lane
}

// brownian is a chunk of the straight line between two fixes, and of a bridge of unit variance
// about it: at each node, and over the move from it.
type brownian struct {
	line, lineMoves     []float64
	bridge, bridgeMoves []float64
	shrink, spread      []float64
	laidFrom            int // the first node of the line, or −1
	x, y                float64
}

func newWalker(field slope.Field, sampler Sampler, guide, gamma2s []float64) *walker {
	layers := field.Layers()
	w := &walker{Sampler: sampler, field: field, guide: guide, lanes: make([]lane, 2*len(gamma2s))}
	for i := range w.lanes {
		w.lanes[i] = lane{
			gamma2: gamma2s[i%len(gamma2s)], sign: float64(1 - 2*(i/len(gamma2s))),
			moves: make([]float64, 2*chunk), gradients: euler.NewMatrix(layers, 2*chunk),
		}
		for range sampler.levels() {
			w.lanes[i].weights = append(w.lanes[i].weights, weight{pull: make([]float64, layers), cost: make([]float64, layers*(layers+1)/2)})
		}
	}
	rows := euler.NewMatrix(7, 2*chunk)
	w.points, w.probes = rows[0], euler.NewMatrix(layers, 2*len(w.lanes))
	w.brownian = brownian{line: rows[1], lineMoves: rows[2], bridge: rows[3], bridgeMoves: rows[4], shrink: rows[5], spread: rows[6]}
	return w
}

// walk draws a step's bridges and shows each to visit, with the index of its γ², its level and the half
// of the sample that it is in. The step's index picks the noise, so every sweep sees the same bridges.
func (w *walker) walk(ctx context.Context, index int, step euler.Step, visit func(gamma, level, half int, bridge *weight)) error {
	w.step, w.moves, w.laidFrom = step, w.NodesIn(step.DT)+1, -1
	w.random = work.Rand(w.Seed, uint64(index))
	gammas := len(w.lanes) / 2
	for drawn := 0; drawn < w.Bridges; drawn += 2 {
		if err := ctx.Err(); err != nil {
			return err
		}
		lanes := w.lanes[:gammas*min(2, w.Bridges-drawn)]
		if err := w.draw(lanes); err != nil {
			return err
		}
		for i := range lanes {
			for level := range lanes[i].weights {
				bridge := &lanes[i].weights[level]
				bridge.offset = lanes[i].offset
				visit(i%gammas, level, drawn/2%2, bridge)
			}
		}
	}
	return nil
}

// draw takes the lanes from one fix to the next.
func (w *walker) draw(lanes []lane) error {
	w.x, w.y = 0, 0
	for i := range lanes {
		l := &lanes[i]
		l.offset, l.x, l.y = 0, w.step.X, w.step.Y
		for _, level := range l.weights {
			clear(level.pull)
			clear(level.cost)
		}
	}
	advance := w.advanceBrownian
	if w.Stiffness > 0 {
		advance = w.advanceGuided
	}
	h := w.step.DT / float64(w.moves)
	for from := 0; from < w.moves; from += chunk {
		n := min(chunk, w.moves-from)
		if err := advance(lanes, from, n); err != nil {
			return err
		}
		for i := range lanes {
			l := &lanes[i]
			l.weigh(&l.weights[0], n, h)
			if w.Extrapolated {
				l.joinMoves(n)
				l.weigh(&l.weights[1], n/stride, stride*h)
			}
		}
	}
	return nil
}

// weigh adds the lane's first n moves, which each last h, to a weight.
func (l *lane) weigh(to *weight, n int, h float64) {
	cost := to.cost
	for j, gradient := range l.gradients {
		to.pull[j] += dot(gradient[:2*n], l.moves[:2*n]) / 2
		for k, other := range l.gradients[:j+1] {
			cost[k] += dot(gradient[:2*n], other[:2*n]) * l.gamma2 * h / 4
		}
		cost = cost[j+1:]
	}
}

// joinMoves makes one move of each stride among the first n. The offset needs no change: a drift that is
// held over several moves gives the Euler density of the joined move, times that of a Brownian bridge
// through the nodes between them.
func (l *lane) joinMoves(n int) {
	for k := range n / stride {
		var dx, dy float64
		for i := k * stride; i < (k+1)*stride; i++ {
			dx, dy = dx+l.moves[2*i], dy+l.moves[2*i+1]
		}
		l.moves[2*k], l.moves[2*k+1] = dx, dy
	}
	for _, gradient := range l.gradients {
		for k := range n / stride {
			gradient[2*k], gradient[2*k+1] = gradient[2*k*stride], gradient[2*k*stride+1]
		}
	}
}

// advanceBrownian fills the lanes' n moves and gradients from a node on, along Brownian bridges.
func (w *walker) advanceBrownian(lanes []lane, from, n int) error {
	if w.laidFrom != from {
		w.layLine(from, n)
	}
	for k := range n {
		dx := w.spread[k]*w.random.NormFloat64() - w.shrink[k]*w.x
		dy := w.spread[k]*w.random.NormFloat64() - w.shrink[k]*w.y
		w.bridge[2*k], w.bridge[2*k+1], w.bridgeMoves[2*k], w.bridgeMoves[2*k+1] = w.x, w.y, dx, dy
		w.x, w.y = w.x+dx, w.y+dy
	}
	for i := range lanes {
		l := &lanes[i]
		if from == 0 {
			l.offset = w.step.LogDensity(0, 0, l.gamma2)
		}
		scale := l.sign * math.Sqrt(l.gamma2)
		floats.AddScaledTo(w.points[:2*n], w.line[:2*n], scale, w.bridge[:2*n])
		floats.AddScaledTo(l.moves[:2*n], w.lineMoves[:2*n], scale, w.bridgeMoves[:2*n])
		if err := w.field.Gradients(w.points[:2*n], l.gradients); err != nil {
			return err
		}
	}
	return nil
}

// layLine sets out what all of a step's bridges share. With r moves to go, a bridge comes 1/r of
// the way back to the line, with variance h(r − 1)/r.
func (w *walker) layLine(from, n int) {
	moves := float64(w.moves)
	dx, dy, h := w.step.DX/moves, w.step.DY/moves, w.step.DT/moves
	for k := range n {
		done := float64(from + k)
		w.line[2*k], w.line[2*k+1] = w.step.X+done*dx, w.step.Y+done*dy
		w.lineMoves[2*k], w.lineMoves[2*k+1] = dx, dy
		w.shrink[k] = 1 / (moves - done)
		w.spread[k] = math.Sqrt(h * (1 - w.shrink[k]))
	}
	w.laidFrom = from
}
