package meld

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/work"
)

// Spread is what a Brownian bridge's likelihood depends on: the number of its free points, and
// their sum of squares at a variance rate of 1.
type Spread struct{ Points, Squares float64 }

// Variance returns the maximum-likelihood variance rate (eq. 5.12); NaN if there are no points.
func (s Spread) Variance() float64 { return s.Squares / s.Points }

// Bridges fits conditionally heterogeneous Brownian bridges (chapter 5) to exact positions. Knots
// are increasing indices into them, from the first to the last.
type Bridges struct {
	t, y  []float64
	sums  []float64 // of Δy²/Δt up to each point
	least float64   // the variance rate that stands in for zero, whose likelihood is infinite
}

// NewBridges prepares one axis.
func NewBridges(t, y []float64) *Bridges {
	b := &Bridges{t: t, y: y, sums: make([]float64, len(t))}
	for i := 1; i < len(t); i++ {
		b.sums[i] = b.sums[i-1] + b.chord(i-1, i)
	}
	b.least = max(1e-10*b.sums[len(t)-1]/float64(len(t)), 1e-200)
	return b
}

func (b *Bridges) chord(from, to int) float64 {
	step := b.y[to] - b.y[from]
	return step * step / (b.t[to] - b.t[from])
}

func (b *Bridges) spread(points int, squares float64) Spread {
	if points == 0 {
		return Spread{}
	}
	return Spread{float64(points), max(squares, b.least*float64(points))}
}

// Still reports whether a bridge's points lie on a straight line, to within rounding.
func (b *Bridges) Still(s Spread) bool { return s.Points > 0 && s.Squares <= b.least*s.Points }

// Piece returns the spread of the points between two.
func (b *Bridges) Piece(from, to int) Spread {
	return b.spread(to-from-1, b.sums[to]-b.sums[from]-b.chord(from, to))
}

// Spreads returns the spread of the knots themselves, and then of each piece between them.
func (b *Bridges) Spreads(knots []int) []Spread {
	spreads, squares := make([]Spread, len(knots)), -b.chord(0, len(b.t)-1)
	for k := 1; k < len(knots); k++ {
		spreads[k] = b.Piece(knots[k-1], knots[k])
		squares += b.chord(knots[k-1], knots[k])
	}
	spreads[0] = b.spread(len(knots)-2, squares)
	return spreads
}

// LogLik returns the greatest log-likelihood for these knots (eq. 5.14). The determinants multiply
// to that of the whole bridge, whatever the knots (appendix B.1).
func (b *Bridges) LogLik(knots []int) float64 {
	deviance := -math.Log(b.t[len(b.t)-1] - b.t[0])
	for i := 1; i < len(b.t); i++ {
		deviance += math.Log(b.t[i] - b.t[i-1])
	}
	for _, s := range b.Spreads(knots) {
		if s.Points > 0 {
			deviance += s.Points * (1 + math.Log(2*math.Pi*s.Variance()))
		}
	}
	return -deviance / 2
}

// Predict returns the bridges' mean and spread at increasing times, given all the points. A piece
// with no points inside takes the variance of the whole.
func (b *Bridges) Predict(knots []int, times []float64) Band {
	band, cursor := Band{Interpolate(b.t, b.y, times), make([]float64, len(times))}, Cursor{Knots: b.t}
	piece := 0
	for i, t := range times {
		k, w := cursor.Locate(t)
		for knots[piece+1] <= k {
			piece++
		}
		s := b.Piece(knots[piece], knots[piece+1])
		if s.Points == 0 {
			s = b.Piece(0, len(b.t)-1)
		}
		band.SD[i] = math.Sqrt(s.Variance() * w * (1 - w) * (b.t[k+1] - b.t[k]))
	}
	return band
}

// Metric measures a set of knots against none (section 5.2.1), from the spreads of the knots and
// the pieces, none of them empty, and that of the whole bridge. Larger is better.
type Metric func(spreads []Spread, whole Spread) float64

// LikelihoodRatio is twice the gain in log-likelihood (eq. 5.15).
func LikelihoodRatio(spreads []Spread, whole Spread) (score float64) {
	for _, s := range spreads {
		score += s.Points * math.Log(whole.Variance()/s.Variance())
	}
	return score
}

// Divergence is the Kullback–Leibler divergence of eq. 5.7. Eq. B.2 leaves out its factor of ½, and so
// is twice this.
func Divergence(spreads []Spread, whole Spread) (score float64) {
	for _, s := range spreads {
		ratio := whole.Variance() / s.Variance()
		score += s.Points * (ratio - math.Log(ratio) - 1) / 2
	}
	return score
}

// evidence is the log marginal density of a bridge under the inverse gamma prior that an earlier
// spread would leave, less what all sets of knots share.
func evidence(s, prior Spread) float64 {
	return logKernel(Spread{s.Points + prior.Points, s.Squares + prior.Squares}) - logKernel(prior)
}

// logKernel is the log of the integral of the likelihood's kernel over the log of the variance.
func logKernel(s Spread) float64 {
	gamma, _ := math.Lgamma(s.Points / 2)
	return gamma - s.Points/2*math.Log(s.Squares/2)
}

// BayesFactor returns the log Bayes factor (eq. 5.9) for a prior on each variance that is worth
// so many points at the whole bridge's variance.
func BayesFactor(points float64) Metric {
	return func(spreads []Spread, whole Spread) float64 {
		prior := Spread{points, points * whole.Variance()}
		score := -evidence(whole, prior)
		for _, s := range spreads {
			score += evidence(s, prior)
		}
		return score
	}
}

// IntrinsicFactor is the log Bayes factor with the posterior from the knots as the pieces' prior.
func IntrinsicFactor(spreads []Spread, _ Spread) (score float64) {
	var pooled Spread
	for _, s := range spreads[1:] {
		score += evidence(s, spreads[0])
		pooled = Spread{pooled.Points + s.Points, pooled.Squares + s.Squares}
	}
	return score - evidence(pooled, spreads[0])
}

// FractionalFactor returns the log Bayes factor in which a fraction of the likelihood forms the
// prior (O'Hagan 1995).
func FractionalFactor(fraction float64) Metric {
	marginal := func(s Spread) float64 {
		return logKernel(s) - logKernel(Spread{fraction * s.Points, fraction * s.Squares})
	}
	return func(spreads []Spread, whole Spread) float64 {
		score := -marginal(whole)
		for _, s := range spreads {
			score += marginal(s)
		}
		return score
	}
}

// Choice is one step of a search for knots: the knot added, and the score of all so far.
type Choice struct {
	Knot  int
	Score float64
}

// ChooseKnots adds knots one at a time, each where it gives the best metric summed over the axes,
// leaving at least so many points inside every piece. It stops early if there is no room.
func ChooseKnots(ctx context.Context, axes []*Bridges, metric Metric, count, leastInside int) ([]Choice, error) {
	ctx, task := work.Start(ctx, "Choosing knots", int64(count))
	defer task.End()
	last := len(axes[0].t) - 1
	knots := []int{0, last}
	var choices []Choice
	for range count {
		best := Choice{Score: math.Inf(-1)}
		for k := 1; k < len(knots); k++ {
			trial := slices.Insert(slices.Clone(knots), k, 0)
			for trial[k] = knots[k-1] + leastInside + 1; trial[k]+leastInside < knots[k]; trial[k]++ {
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				score := 0.0
				for _, b := range axes {
					score += metric(b.Spreads(trial), b.Piece(0, last))
				}
				if score > best.Score {
					best = Choice{trial[k], score}
				}
			}
		}
		if best.Knot == 0 {
			break
		}
		choices, knots = append(choices, best), append(knots, best.Knot)
		slices.Sort(knots)
		task.Add(1)
	}
	return choices, nil
}

// DeleteKnots begins with a knot at every point, and deletes one at a time, each where that leaves the
// best metric summed over the axes, until count inner knots are left. It returns the deletions and
// those knots. If the metric is a sum over the spreads, only the spreads that change are looked at.
func DeleteKnots(ctx context.Context, axes []*Bridges, metric Metric, isSum bool, count int) (choices []Choice, knots []int, err error) {
	last := len(axes[0].t) - 1
	for i := range last + 1 {
		knots = append(knots, i)
	}
	ctx, task := work.Start(ctx, "Deleting knots", int64(last-1-count))
	defer task.End()
	var (
		filled []Spread
		gains  = make([]float64, last)
	)
	score := func(b *Bridges, lists ...[]Spread) float64 {
		filled = filled[:0]
		for _, list := range lists {
			for _, s := range list {
				if s.Points > 0 {
					filled = append(filled, s)
				}
			}
		}
		return metric(filled, b.Piece(0, last))
	}
	for len(knots)-2 > count {
		clear(gains)
		for _, b := range axes {
			spreads := b.Spreads(knots)
			for k := 1; k < len(knots)-1; k++ {
				if err := ctx.Err(); err != nil {
					return nil, nil, err
				}
				from, at, to := knots[k-1], knots[k], knots[k+1]
				changed := []Spread{b.spread(len(knots)-3, spreads[0].Squares-b.chord(from, at)-b.chord(at, to)+b.chord(from, to)), b.Piece(from, to)}
				if isSum {
					gains[k] += score(b, changed) - score(b, spreads[:1], spreads[k:k+2])
				} else {
					gains[k] += score(b, changed, spreads[1:k], spreads[k+2:])
				}
			}
		}
		k := 1 + floats.MaxIdx(gains[1:len(knots)-1])
		choice := Choice{Knot: knots[k]}
		knots = slices.Delete(knots, k, k+1)
		for _, b := range axes {
			choice.Score += score(b, b.Spreads(knots))
		}
		choices = append(choices, choice)
		task.Add(1)
	}
	return choices, knots, nil
}

// SimulateBridges draws one axis of a heterogeneous bridge from 0 to end (eqs. 5.3 and 5.4), at
// increasing times from the first knot to the last.
func SimulateBridges(knots []float64, end, knotVariance float64, pieceVariances, times []float64, rng *rand.Rand) []float64 {
	first, last := knots[0], knots[len(knots)-1]
	values := make([]float64, len(knots))
	var outer, inner bridgeWalk
	for k, t := range knots {
		values[k] = end*(t-first)/(last-first) + outer.next(t, first, last, knotVariance, rng)
	}
	out, cursor := make([]float64, len(times)), Cursor{Knots: knots}
	for i, t := range times {
		k, w := cursor.Locate(t)
		out[i] = Between(values, k, w) + inner.next(t, knots[k], knots[k+1], pieceVariances[k], rng)
	}
	return out
}
