package udgrid

import "math"

// Similarity returns two measures of two surfaces on one grid: the Bhattacharyya coefficient Σ√(pq),
// and the volume of intersection Σ min(p, q).
func Similarity(a, b Surface) (bhattacharyya, intersection float64) {
	for i, p := range a.P {
		bhattacharyya += math.Sqrt(p * b.P[i])
		intersection += min(p, b.P[i])
	}
	return min(bhattacharyya, 1), min(intersection, 1)
}

// Sampled is the Gaussian summary of an estimated range, with the numbers of independent fixes that
// would give as good a mean and as good a covariance.
type Sampled struct {
	Gaussian
	DOFMean, DOFCovariance float64
}

// CorrectOverlap removes the bias from the Bhattacharyya coefficient of two independent estimates,
// and gives its 95% interval.
//
// Noise makes any two estimates look less alike than their ranges are. As in Winner et al. (2018),
// the bias and variance of the distance D = −ln(coefficient) are those that two Gaussian ranges would
// have. D is then taken as a scaled non-central chi-squared variable, whose root is nearly normal,
// with a variance that does not depend on the truth. So the interval can reach complete overlap.
func CorrectOverlap(coefficient float64, a, b Sampled) (value, low, high float64) {
	if coefficient == 0 {
		return 0, 0, 0
	}
	bias, rootVariance := distanceError(a, b)
	distance, offset := -math.Log(coefficient), max(bias-rootVariance, 0)
	margin := 1.959963984540054 * math.Sqrt(rootVariance)
	bound := func(root float64) float64 { return math.Exp(-max(root*root-offset, 0)) }
	value = math.Exp(-distance * distance / (distance + bias)) // less the bias, but never below 0
	return value, min(bound(math.Sqrt(max(distance, offset))+margin), value), max(bound(max(math.Sqrt(distance)-margin, 0)), value)
}

// distanceError returns the bias, to second order, and the variance of the root, to first order, of
//
//	D = dᵀS⁻¹d/8 + ln(det S / √(det Σ₁ det Σ₂))/2
//
// where d is the difference of the means and S the mean of the covariances, which are Wishart.
func distanceError(a, b Sampled) (bias, rootVariance float64) {
	inverse := covarianceOf(a.Gaussian).plus(1, covarianceOf(b.Gaussian)).scaled(0.5).inverse()
	dx, dy := a.X-b.X, a.Y-b.Y
	shift := inverse.times(matrix{dx * dx, dx * dy, dx * dy, dy * dy}) // S⁻¹ddᵀ
	distance := shift.trace() / 8
	var variance, nearZero float64
	for _, r := range []Sampled{a, b} {
		own := inverse.times(covarianceOf(r.Gaussian)) // S⁻¹Σ
		distance -= math.Log(own.determinant()) / 4
		slope := own.plus(-1, matrix{1, 0, 0, 1}).scaled(0.25).plus(-1.0/16, shift.times(own)) // (∂D/∂Σ)·Σ
		variance += shift.times(own).trace()/16/r.DOFMean + 2*slope.times(slope).trace()/r.DOFCovariance
		wobble := own.times(own).plus(own.trace(), own).scaled(0.25 / r.DOFCovariance) // E (S⁻¹δS)²
		bias += own.trace()/8/r.DOFMean + shift.times(wobble).trace()/8 - wobble.trace()/4 + 0.75/r.DOFCovariance
		nearZero += (2/r.DOFMean + 3/r.DOFCovariance) / 40
	}
	if distance < 1e-8 {
		return bias, nearZero
	}
	return bias, variance / (4 * distance)
}

// matrix is 2 by 2, row by row.
type matrix [4]float64

func covarianceOf(k Gaussian) matrix { return matrix{k.VarX, k.Cov, k.Cov, k.VarY} }

func (m matrix) trace() float64          { return m[0] + m[3] }
func (m matrix) determinant() float64    { return m[0]*m[3] - m[1]*m[2] }
func (m matrix) scaled(s float64) matrix { return matrix{}.plus(s, m) }

func (m matrix) inverse() matrix { return matrix{m[3], -m[1], -m[2], m[0]}.scaled(1 / m.determinant()) }

// plus returns m + s·n.
func (m matrix) plus(s float64, n matrix) matrix {
	return matrix{m[0] + s*n[0], m[1] + s*n[1], m[2] + s*n[2], m[3] + s*n[3]}
}

func (m matrix) times(n matrix) matrix {
	return matrix{m[0]*n[0] + m[1]*n[2], m[0]*n[1] + m[1]*n[3], m[2]*n[0] + m[3]*n[2], m[2]*n[1] + m[3]*n[3]}
}
