package meld

import (
	"context"
	"math"
	"math/rand/v2"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
)

// Between two knots the true path is a straight line, plus the share ρ = σH²/(σH² + σD²) of the
// dead-reckoned path's departure from its own straight line, plus a Brownian bridge of variance
// rate ρ·σD² (eq. A.10):
//
//	η(t) = (1−w)·η(k) + w·η(k+1) + ρ·(detail of X) − Σⱼ ρβⱼ·(detail of bias j) + bridge
//
// That is linear in η(k), η(k+1) and the "gains" ρ and −ρβⱼ. So their moments are averaged over
// the hyperparameters first, and the long path is visited once, not once a node.

// straightBias is how many of the bias's polynomials are straight lines, and so have no detail.
const straightBias = 2

// knotsPerGap is how many knots a GOU gets in the median gap between fixes. Between them its pull
// is too brief to bend the path.
const knotsPerGap = 12

// knots returns where the smoother is to run. For the bridge the fixes suffice (eq. 4.13).
func (m *Melding) knots(path Path) Axis {
	if m.model.bridge() {
		return m.axis
	}
	return m.axis.withKnots(path, knotSpacing(m.axis.T, num.MedianGap(m.axis.T)/knotsPerGap, m.model.MostKnots()))
}

// knotSpacing widens a spacing where it would add more than the most knots, or far more knots than
// there are fixes, as it would when the fixes come in bursts.
func knotSpacing(fixes []float64, wanted float64, most int) float64 {
	const knotsPerFix = 40
	return max(wanted, (fixes[len(fixes)-1]-fixes[0])/float64(min(knotsPerFix*len(fixes), most)))
}

// details works out what multiplies each gain.
type details struct {
	*chain
	cursor   Cursor
	gap      int // for which from and to hold the bias's basis
	from, to []float64
	now      []float64
	values   []float64
}

func newDetails(c *chain) *details {
	q := c.biasOrder
	return &details{chain: c, cursor: Cursor{Knots: c.T}, gap: -1, from: make([]float64, q), to: make([]float64, q),
		now: make([]float64, q), values: make([]float64, c.gains())}
}

func (c *chain) gains() int { return 1 + max(c.biasOrder-straightBias, 0) }

func (c *chain) share() float64 { return c.movement / (c.movement + c.drift) }

// at fills in d.values for a point of the path, and returns where it lies among the knots.
func (d *details) at(t, x float64) (k int, w float64) {
	k, w = d.cursor.Locate(t)
	d.values[0] = x - Between(d.X, k, w)
	if len(d.values) > 1 {
		if k != d.gap {
			d.biasAt(d.T[k], d.from)
			d.biasAt(d.T[k+1], d.to)
			d.gap = k
		}
		d.biasAt(t, d.now)
		for j := straightBias; j < d.biasOrder; j++ {
			d.values[1+j-straightBias] = d.now[j] - (1-w)*d.from[j] - w*d.to[j]
		}
	}
	return k, w
}

// mixture holds the moments of the knots, and after them of the gains, over all nodes.
type mixture struct {
	knots, gains int
	weight       float64
	mean         []float64
	variance     []float64 // of each knot
	lag          []float64 // the covariance of each knot with the next
	cross        []float64 // the covariance of each knot and gain with each gain
	bridge       float64   // the mean of ρ·σD²
}

// add takes in a smoothed chain, by the weighted form of Welford's update. The sums of squares are
// right once the weights add up to 1.
func (mix *mixture) add(c *chain, lag []float64, weight float64) {
	last, share := c.width-1, c.share()
	gains := make([][]float64, mix.gains)
	gains[0] = make([]float64, c.width)
	gains[0][last] = share
	for j := 1; j < mix.gains; j++ {
		gains[j] = c.coefficientForm(straightBias + j - 1)
		for k := range gains[j] {
			gains[j][k] *= -share
		}
	}
	form := func(i int) []float64 {
		if i < mix.knots {
			return c.form(i)
		}
		return gains[i-mix.knots]
	}
	scatter := weight * mix.weight / (mix.weight + weight)
	covariance := func(i, j int) float64 {
		a, b := form(i), form(j)
		return weight*dot(a[:last], b) + scatter*(a[last]-mix.mean[i])*(b[last]-mix.mean[j])
	}
	for i := range mix.mean {
		if i < mix.knots {
			mix.variance[i] += weight*c.variances[i] + covariance(i, i)
		}
		if i < mix.knots-1 {
			mix.lag[i] += weight*lag[i] + covariance(i, i+1)
		}
		for j := range mix.gains {
			mix.cross[i*mix.gains+j] += covariance(i, mix.knots+j)
		}
	}
	mix.weight += weight
	for i := range mix.mean {
		mix.mean[i] += weight / mix.weight * (form(i)[last] - mix.mean[i])
	}
	mix.bridge += weight * share * c.drift
}

// Posterior returns the mean and standard deviation of the true path (eqs. A.18 and A.19).
func (m *Melding) Posterior(ctx context.Context, path Path) (Band, error) {
	return m.solver(m.knots(path)).posterior(ctx, m.nodes, path)
}

// Components returns the normal distributions whose mixture is the posterior at some increasing
// times within a path (appendix A.6), and their weights.
func (m *Melding) Components(ctx context.Context, path Path, times []float64) (weights []float64, bands []Band, err error) {
	const mostValues = 20_000_000
	if most := mostValues / len(m.nodes); len(times) > most {
		return nil, nil, fault.Errorf(fault.ErrTooLarge, "exact intervals were asked for at %d times, and the limit for this model is %d; give fewer times", len(times), most)
	}
	s, wanted := m.solver(m.knots(path)), Path{times, Interpolate(path.T, path.X, times)}
	for _, n := range m.nodes {
		band, err := s.posterior(ctx, []node{{n.at, 1}}, wanted)
		if err != nil {
			return nil, nil, err
		}
		weights, bands = append(weights, n.weight), append(bands, band)
	}
	return weights, bands, nil
}

func (s solver) posterior(ctx context.Context, nodes []node, path Path) (Band, error) {
	n, gains := len(s.T), s.gains()
	mix := &mixture{knots: n, gains: gains, mean: make([]float64, n+gains), variance: make([]float64, n),
		lag: make([]float64, n), cross: make([]float64, (n+gains)*gains)}
	lag := make([]float64, n)
	task := startPosterior(ctx, nodes, s.Axis, path)
	defer task.End()
	for _, node := range nodes {
		if err := ctx.Err(); err != nil {
			return Band{}, err
		}
		if math.IsInf(s.cost(node.at), 0) {
			return Band{}, ErrUndetermined
		}
		if node.weight > 0 {
			s.smooth(lag)
			mix.add(s.chain, lag, node.weight)
		}
		task.Add(int64(n))
	}

	band, d := Band{make([]float64, len(path.T)), make([]float64, len(path.T))}, newDetails(s.chain)
	for i, t := range path.T {
		if i%checkEvery == checkEvery-1 {
			if task.Add(checkEvery); ctx.Err() != nil {
				return Band{}, ctx.Err()
			}
		}
		k, w := d.at(t, path.X[i])
		v := 1 - w
		variance := v*v*mix.variance[k] + w*w*mix.variance[k+1] + v*w*(2*mix.lag[k]+mix.bridge*(s.T[k+1]-s.T[k]))
		for j, detail := range d.values {
			withKnots := v*mix.cross[k*gains+j] + w*mix.cross[(k+1)*gains+j]
			variance += detail * (2*withKnots + dot(d.values, mix.cross[(n+j)*gains:]))
		}
		band.Mean[i] = Between(mix.mean, k, w) + dot(d.values, mix.mean[n:])
		band.SD[i] = math.Sqrt(max(variance, 0))
	}
	return band, nil
}

// Sampler returns a function that draws the true path at the path's times, for use by one
// goroutine at a time. Each draw has hyperparameters of its own. If ctx ends, a draw is left unfinished.
func (m *Melding) Sampler(ctx context.Context, path Path) func(rng *rand.Rand) []float64 {
	s := m.solver(m.knots(path))
	return func(rng *rand.Rand) []float64 {
		s.cost(pick(m.nodes, rng).at)
		coefficients, knots := s.draw(rng)
		d, share := newDetails(s.chain), s.share()
		gains := []float64{share}
		for j := straightBias; j < s.biasOrder; j++ {
			gains = append(gains, -share*coefficients[j])
		}
		out := make([]float64, len(path.T))
		var bridge bridgeWalk
		for i, t := range path.T {
			if i%checkEvery == 0 && ctx.Err() != nil {
				break
			}
			k, w := d.at(t, path.X[i])
			out[i] = Between(knots, k, w) + dot(d.values, gains) + bridge.next(t, s.T[k], s.T[k+1], share*s.drift, rng)
		}
		return out
	}
}

// bridgeWalk draws Brownian bridges that are zero at their ends, one increasing time after another.
type bridgeWalk struct {
	started     bool
	time, value float64
}

// next returns the value at t of the bridge from start to end.
func (b *bridgeWalk) next(t, start, end, variance float64, rng *rand.Rand) float64 {
	if !b.started || b.time <= start {
		*b = bridgeWalk{started: true, time: start}
	}
	kept := (end - t) / (end - b.time)
	b.time, b.value = t, kept*b.value+math.Sqrt(variance*(t-b.time)*kept)*rng.NormFloat64()
	return b.value
}
