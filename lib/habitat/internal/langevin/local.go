package langevin

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/habitat/internal/euler"
	"spoor/lib/internal/num"
)

// local is a model of the log-likelihood that costs nothing to evaluate: at each log γ², a
// quadratic about one β.
type local struct {
	beta []float64
	at   func(logGamma2 float64) expansion
}

// stencil is three values of t = log γ²: a centre, and one to each side.
//
// A change of γ² moves the nodes, and a raster's gradient jumps wherever a node crosses a line of
// cells' centres. So the BBIS likelihood is rough in γ², and its derivative there misses the jumps,
// which carry all of the raster's curvature. Differences over several standard errors do neither.
type stencil struct{ centre, width float64 }

func (s stencil) gamma2s() []float64 {
	return []float64{math.Exp(s.centre - s.width), math.Exp(s.centre), math.Exp(s.centre + s.width)}
}

// weights interpolates between the three values by a + b·t + c·e^{−t}. That is exact for Brownian
// motion, and for fixes so far apart that γ² no longer matters.
func (s stencil) weights(logGamma2 float64) [3]float64 {
	bend := func(t float64) float64 { return math.Expm1(-t) + t }
	t, above, below := logGamma2-s.centre, bend(s.width), bend(-s.width)
	odd := t / (2 * s.width)
	even := (bend(t) - odd*(above-below)) / (above + below)
	return [3]float64{even - odd, 1 - 2*even, even + odd}
}

// survey sweeps the bridges at one β over a stencil.
func survey(ctx context.Context, data Data, sampler Sampler, beta []float64, over stencil) (local, *sweep, error) {
	s, err := sweepAt(ctx, data, sampler, beta, over.gamma2s())
	return local{beta, func(logGamma2 float64) expansion {
		sum := newExpansion(len(beta))
		for g, weight := range over.weights(logGamma2) {
			sum.addScaled(weight, &s.at[g])
		}
		return sum
	}}, s, err
}

// information returns cost − share·spread in full, which for a share of 1 is the negative Hessian.
func (e *expansion) information(share float64) [][]float64 {
	matrix := euler.NewMatrix(len(e.score), len(e.score))
	for j, at := 0, 0; j < len(matrix); j++ {
		for k := 0; k <= j; k, at = k+1, at+1 {
			matrix[j][k] = e.cost[at] - share*e.spread[at]
			matrix[k][j] = matrix[j][k]
		}
	}
	return matrix
}

// best returns the β that is best at a log γ², among those with the held values, and the
// log-likelihood there. Far from the maximum the likelihood may not be concave; the step then
// leans towards that of EM, which leaves out the spread.
func (l local) best(logGamma2 float64, held map[int]float64) (beta []float64, value float64) {
	at, move := l.at(logGamma2), make([]float64, len(l.beta))
	var free []int
	for j := range move {
		if to, ok := held[j]; ok {
			move[j] = to - l.beta[j]
		} else {
			free = append(free, j)
		}
	}
	for _, share := range []float64{1, 0.5, 0} {
		information := at.information(share)
		part, slope := euler.NewMatrix(len(free), len(free)), make([]float64, len(free))
		for a, j := range free {
			slope[a] = at.score[j] - floats.Dot(information[j], move)
			for b, k := range free {
				part[a][b] = information[j][k]
			}
		}
		inverse, err := euler.Invert(part)
		if err != nil {
			continue
		}
		for a, step := range euler.Multiply(inverse, slope) {
			move[free[a]] = step
		}
		value = at.value + floats.Dot(at.score, move) - floats.Dot(move, euler.Multiply(information, move))/2
		return floats.AddTo(move, move, l.beta), value
	}
	return slices.Clone(l.beta), math.Inf(-1)
}

// peak returns the best parameters with log γ² between low and high.
func (l local) peak(low, high float64, held map[int]float64) (p Params, value float64) {
	logGamma2 := low
	if low < high {
		logGamma2, _ = num.Minimize1D(func(t float64) float64 {
			_, value := l.best(t, held)
			return -value
		}, low, high, 1e-7)
	}
	p.Gamma2 = math.Exp(logGamma2)
	p.Beta, value = l.best(logGamma2, held)
	return p, value
}

// derivatives returns the score and the information in β and log γ² at a point.
func (l local) derivatives(p Params) (score []float64, information [][]float64) {
	const h = 1e-2
	n, move := len(l.beta), floats.SubTo(make([]float64, len(l.beta)), p.Beta, l.beta)
	score, information = make([]float64, n+1), euler.NewMatrix(n+1, n+1)
	for side := -1.0; side <= 1; side++ {
		at := l.at(math.Log(p.Gamma2) + side*h)
		curvature := at.information(1)
		bent := euler.Multiply(curvature, move)
		value := at.value + floats.Dot(at.score, move) - floats.Dot(move, bent)/2
		score[n] += side * value / (2 * h)
		information[n][n] -= (3*side*side - 2) * value / (h * h)
		for j := range n {
			information[n][j] -= side * (at.score[j] - bent[j]) / (2 * h)
			information[j][n] = information[n][j]
			if side == 0 {
				score[j] = at.score[j] - bent[j]
				copy(information[j], curvature[j])
			}
		}
	}
	return score, information
}

// covariance returns the inverse of the information in β and log γ² at a point. If the likelihood
// has no peak in γ², that one's variance is infinite and the rest are conditional on it.
func (l local) covariance(p Params) ([][]float64, error) {
	_, information := l.derivatives(p)
	n := len(l.beta)
	if covariance, err := euler.Invert(information); err == nil {
		return covariance, nil
	}
	clear(information[n])
	information[n][n] = 1
	covariance, err := euler.Invert(information)
	if err == nil {
		covariance[n][n] = math.Inf(1)
	}
	return covariance, err
}
