package ifou

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"spoor/lib/internal/linalg"
	"spoor/lib/movement/internal/covariance"
)

// On a grid of unit steps, the paper's eq. 12 gives
//
//	μ(k + 1) = D(1)·μ(k) + E(1)·(W(k + 1) − ζₖ),
//
// where ζₖ is the mean of W(k + 1) − W(k + 1 − x) over the step, weighted by D(x). The steps ξₖ of W
// and the ζₖ are a stationary pair, so circulant embedding draws them exactly (Chan and Wood 1999).
const (
	xi = iota
	zeta
)

// seriesTerms is enough for the covariances of the pair from lag 2 on.
const seriesTerms = 56

// sample draws exact paths on a grid, in O(n log n).
func sample(ctx context.Context, p []float64, step float64, random *rand.Rand, columns [][]float64) (bool, error) {
	beta, hurst := p[0]*step, p[1]
	pair, err := newPair(ctx, beta, hurst)
	if err != nil {
		return false, err
	}
	for _, size := range covariance.RingSizes(len(columns[0])) {
		ring := &ring{fourier: linalg.NewFourier(size), own: make([]complex128, size), cross: make([]complex128, size)}
		if err := ring.embed(ctx, pair); err != nil {
			return false, err
		}
		if !ring.takeRoots() {
			continue
		}
		decay, gain := math.Exp(-beta), newKernel(beta, hurst, 1).integral(1)*math.Pow(step, 1+hurst)
		for two := range slices.Chunk(columns, 2) { // the real and imaginary parts are independent
			steps, means, err := ring.draw(ctx, random)
			if err != nil {
				return false, err
			}
			var noise, position complex128
			for k := range two[0] {
				two[len(two)-1][k] = imag(position)
				two[0][k] = real(position)
				noise += steps[k]
				position = complex(decay, 0)*position + complex(gain, 0)*(noise-means[k])
			}
		}
		return true, nil
	}
	return false, nil
}

// pair holds the covariances of ξ and ζ, indexed by the later one and then the earlier.
type pair struct {
	a      float64
	near   [2][2][2]float64 // at lags 0 and 1
	series [2][2][seriesTerms]float64
}

func newPair(ctx context.Context, beta, hurst float64) (*pair, error) {
	p := &pair{a: 2 * hurst}
	integral := newKernel(beta, hurst, 1).integral(1)

	// In the first two steps both are sums of μ(1), μ(2), v(1) and v(2), since W = v + βμ.
	rows, err := process(ctx, []float64{beta, hurst}, covariance.Points{Positions: []float64{1, 2}, Velocities: []float64{1, 2}})
	if err != nil {
		return nil, err
	}
	var states [4][4]float64
	for i := range states {
		rows(i, []int{0, 1, 2, 3}[:i+1], states[i][:i+1])
	}
	weights := [2][2][4]float64{
		{xi: {beta, 0, 1, 0}, zeta: {beta - 1/integral, 0, 1, 0}},
		{xi: {-beta, beta, -1, 1}, zeta: {math.Exp(-beta) / integral, beta - 1/integral, 0, 1}},
	}

	// Further apart, (lag − x + x′)ᵃ is expanded in the moments of x, the time back from a step's end.
	var moments [2][seriesTerms]float64
	for m := range seriesTerms {
		moments[xi][m], moments[zeta][m] = 1, fadedMoment(float64(m), beta)/integral
	}
	for later := range 2 {
		for earlier := range 2 {
			for lag := range 2 {
				for i, u := range weights[lag][later] {
					for j, v := range weights[0][earlier] {
						p.near[later][earlier][lag] += u * v * states[max(i, j)][min(i, j)]
					}
				}
			}
			binomial := p.a
			for m := 2; m < seriesTerms; m++ {
				binomial *= (p.a - float64(m-1)) / float64(m)
				for j, sign := 1, 1.0; j < m; j, sign = j+1, -sign {
					p.series[later][earlier][m] += binomial / 2 * sign * float64(combin.Binomial(m, j)) * moments[later][j] * moments[earlier][m-j]
				}
			}
		}
	}
	return p, nil
}

// fadedMoment returns ∫₀¹ exp(−βx)·xᵐ dx, for m below seriesTerms.
func fadedMoment(m, beta float64) float64 {
	if beta > 200 {
		return math.Gamma(m+1) / math.Pow(beta, m+1)
	}
	return math.Exp(-beta) * lowerSeries(m+1, beta)
}

// at returns the four covariances at a lag.
func (p *pair) at(lag int) (c [2][2]float64) {
	if lag < 2 {
		return [2][2]float64{{p.near[0][0][lag], p.near[0][1][lag]}, {p.near[1][0][lag], p.near[1][1][lag]}}
	}
	inverse, logLag := 1/float64(lag), math.Log(float64(lag))
	front, terms := math.Exp((p.a-2)*logLag), min(3+int(37/logLag), seriesTerms)
	for later := range 2 {
		for earlier := range 2 {
			sum := 0.0
			for m := terms - 1; m >= 2; m-- {
				sum = sum*inverse + p.series[later][earlier][m]
			}
			c[later][earlier] = front * sum
		}
	}
	return c
}

// ring is the pair's covariance wrapped round a circle, then its 2 × 2 spectrum, and last that
// spectrum's Cholesky factor. Own has ξ's part as its real part and ζ's as its imaginary part.
type ring struct {
	fourier    *linalg.Fourier
	own, cross []complex128
}

func (r *ring) embed(ctx context.Context, p *pair) error {
	size := len(r.own)
	for lag := range size/2 + 1 {
		if lag%65536 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		c, back := p.at(lag), (size-lag)%size
		r.own[lag] = complex(c[xi][xi], c[zeta][zeta])
		r.own[back] = r.own[lag]
		r.cross[lag], r.cross[back] = complex(c[xi][zeta], 0), complex(c[zeta][xi], 0)
		if lag == back {
			r.cross[lag] = complex((c[xi][zeta]+c[zeta][xi])/2, 0)
		}
	}
	if err := r.fourier.Transform(ctx, r.own); err != nil {
		return err
	}
	return r.fourier.Transform(ctx, r.cross)
}

// takeRoots factorises the spectrum. It reports false if any power is negative beyond rounding.
func (r *ring) takeRoots() bool {
	scale := 1 / math.Sqrt(float64(len(r.own)))
	for k, power := range r.own {
		root := math.Sqrt(real(power))
		shared := r.cross[k] * complex(1/root, 0)
		rest := imag(power) - real(shared*cmplx.Conj(shared))
		if !(root > 0 && rest > -1e-11*(1+real(power))) {
			return false
		}
		r.own[k], r.cross[k] = complex(scale*root, scale*math.Sqrt(max(rest, 0))), shared*complex(scale, 0)
	}
	return true
}

// draw returns ξ and ζ round the ring.
func (r *ring) draw(ctx context.Context, random *rand.Rand) (steps, means []complex128, err error) {
	steps, means = make([]complex128, len(r.own)), make([]complex128, len(r.own))
	for k, root := range r.own {
		if k%65536 == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		first := complex(random.NormFloat64(), random.NormFloat64())
		second := complex(random.NormFloat64(), random.NormFloat64())
		steps[k] = complex(real(root), 0) * first
		means[k] = r.cross[k]*first + complex(imag(root), 0)*second
	}
	if err := r.fourier.Transform(ctx, steps); err != nil {
		return nil, nil, err
	}
	return steps, means, r.fourier.Transform(ctx, means)
}
