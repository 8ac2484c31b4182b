package hmm

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Law is a family of distributions with two working parameters, a and b, which may be any numbers.
type Law int

// The laws, with their working parameters.
const (
	Gamma         Law = iota // the logarithms of the mean and the SD
	Weibull                  // the logarithms of the scale and the shape
	LogNormal                // the mean of the logarithm, and the logarithm of its SD
	Normal                   // the mean, and the logarithm of the SD
	VonMises                 // κ times the cosine and the sine of the mean
	WrappedCauchy            // 2ρ/(1 − ρ²) times the same
)

// Angular reports whether the law is of angles.
func (l Law) Angular() bool { return l >= VonMises }

// Positive reports whether the law is of positive numbers.
func (l Law) Positive() bool { return l < Normal }

// statistics returns the two functions of a value that a density needs, so that they are computed once.
func (l Law) statistics(x float64) (u, v float64) {
	switch {
	case l.Angular():
		return math.Cos(x), math.Sin(x)
	case l.Positive():
		return x, math.Log(x)
	}
	return x, 0
}

// density returns the log density as a function of the statistics, with its derivatives in a and b.
func (l Law) density(a, b float64) func(u, v float64) (logDensity, da, db float64) {
	switch l {
	case Gamma:
		shape, logRate := math.Exp(2*(a-b)), a-2*b
		rate, digamma := math.Exp(logRate), mathext.Digamma(shape)
		logGamma, _ := math.Lgamma(shape)
		return func(x, logX float64) (float64, float64, float64) {
			byShape, byRate := shape*(logRate+logX-digamma), shape-rate*x
			return shape*(logRate+logX) - logX - rate*x - logGamma, 2*byShape + byRate, -2 * (byShape + byRate)
		}
	case Weibull:
		shape := math.Exp(b)
		return func(_, logX float64) (float64, float64, float64) {
			z := shape * (logX - a)
			power := math.Exp(min(z, 600))
			return b + z - logX - power, shape * (power - 1), 1 + z*(1-power)
		}
	case LogNormal, Normal:
		precision, constant := math.Exp(-b), b+math.Log(2*math.Pi)/2
		return func(x, logX float64) (float64, float64, float64) {
			if l == LogNormal {
				x = logX
			}
			z := (x - a) * precision
			return -z*z/2 - constant - logX, z * precision, z*z - 1
		}
	case VonMises:
		logI0, slope := bessel(math.Hypot(a, b))
		constant := logI0 + math.Log(2*math.Pi)
		return func(cos, sin float64) (float64, float64, float64) {
			return a*cos + b*sin - constant, cos - a*slope, sin - b*slope
		}
	}
	root := math.Sqrt(1 + a*a + b*b)
	return func(cos, sin float64) (float64, float64, float64) {
		below := root - a*cos - b*sin
		return -math.Log(2 * math.Pi * below), (cos - a/root) / below, (sin - b/root) / below
	}
}

// bessel returns ln I₀(κ) and I₁(κ)/(κ·I₀(κ)), by the power series or by the asymptotic one.
func bessel(kappa float64) (logI0, slope float64) {
	i0, i1 := 1.0, 1.0
	if kappa < 30 {
		for k, term := 1.0, 1.0; term > 1e-17*i0; k++ {
			term *= kappa * kappa / (4 * k * k)
			i0, i1 = i0+term, i1+term/(k+1)
		}
		return math.Log(i0), i1 / (2 * i0)
	}
	for k, term0, term1 := 1.0, 1.0, 1.0; k < 16; k++ {
		odd := (2*k - 1) * (2*k - 1)
		term0, term1 = term0*odd/(8*k*kappa), term1*(odd-4)/(8*k*kappa)
		i0, i1 = i0+term0, i1+term1
	}
	return kappa + math.Log(i0/math.Sqrt(2*math.Pi*kappa)), i1 / (kappa * i0)
}

// Density returns the density at x.
func (l Law) Density(a, b, x float64) float64 {
	logDensity, _, _ := l.density(a, b)(l.statistics(x))
	return math.Exp(logDensity)
}

// Moments returns the mean and the SD; or for angles the mean and the concentration, κ or ρ.
func (l Law) Moments(a, b float64) (mean, spread float64) {
	switch size := math.Hypot(a, b); l {
	case VonMises:
		return math.Atan2(b, a), size
	case WrappedCauchy:
		return math.Atan2(b, a), size / (1 + math.Sqrt(1+size*size))
	}
	d := l.linear(a, b, nil)
	return d.Mean(), d.StdDev()
}

type distribution interface {
	Mean() float64
	StdDev() float64
	CDF(x float64) float64
	Rand() float64
}

func (l Law) linear(a, b float64, random rand.Source) distribution {
	switch l {
	case Gamma:
		return distuv.Gamma{Alpha: math.Exp(2 * (a - b)), Beta: math.Exp(a - 2*b), Src: random}
	case Weibull:
		return distuv.Weibull{Lambda: math.Exp(a), K: math.Exp(b), Src: random}
	case LogNormal:
		return distuv.LogNormal{Mu: a, Sigma: math.Exp(b), Src: random}
	}
	return distuv.Normal{Mu: a, Sigma: math.Exp(b), Src: random}
}

// cdf returns the distribution function. That of an angle starts at −π.
func (l Law) cdf(a, b float64) func(x float64) float64 {
	if !l.Angular() {
		return l.linear(a, b, nil).CDF
	}
	const cells = 1 << 13
	density, sums := l.density(a, b), make([]float64, cells+1)
	for k := range cells {
		logDensity, _, _ := density(l.statistics(2*math.Pi*(float64(k)+0.5)/cells - math.Pi))
		sums[k+1] = sums[k] + math.Exp(logDensity)
	}
	return func(x float64) float64 {
		at := min(max((x+math.Pi)/(2*math.Pi), 0), 1) * cells
		k := min(int(at), cells-1)
		return (sums[k] + (at-float64(k))*(sums[k+1]-sums[k])) / sums[cells]
	}
}

func (l Law) draw(a, b float64, random *rand.Rand) float64 {
	if !l.Angular() {
		return l.linear(a, b, random).Rand()
	}
	mean, concentration := l.Moments(a, b)
	if l == WrappedCauchy {
		return math.Remainder(mean+2*math.Atan((1-concentration)/(1+concentration)*math.Tan(math.Pi*(random.Float64()-0.5))), 2*math.Pi)
	}
	// Rejection from a uniform law, over the angles that have any density to speak of.
	reach := min(math.Pi, 9/math.Sqrt(concentration))
	for {
		if x := reach * (2*random.Float64() - 1); random.ExpFloat64() >= concentration*(1-math.Cos(x)) {
			return math.Remainder(mean+x, 2*math.Pi)
		}
	}
}

// start returns rough working parameters for some values, from their moments.
func (l Law) start(values []float64) (a, b float64) {
	u, v := make([]float64, len(values)), make([]float64, len(values))
	for i, x := range values {
		u[i], v[i] = l.statistics(x)
	}
	meanU, sdU := stat.MeanStdDev(u, nil)
	meanV, sdV := stat.MeanStdDev(v, nil)
	switch {
	case l.Angular():
		scale := 2 / (1 - min(meanU*meanU+meanV*meanV, 0.98))
		return scale * meanU, scale * meanV
	case l == Gamma:
		return math.Log(meanU), math.Log(max(sdU, 0.1*meanU))
	case l == Weibull:
		return meanV + 0.45*sdV, math.Log(1.28 / max(sdV, 0.1))
	case l == LogNormal:
		return meanV, math.Log(max(sdV, 0.1))
	}
	return meanU, math.Log(max(sdU, 0.05))
}

// collapsed reports whether the law has shrunk onto one value. The likelihood has no bound there.
func (l Law) collapsed(a, b float64) bool {
	mean, spread := l.Moments(a, b)
	switch {
	case l.Angular():
		return !(math.Hypot(a, b) < 1e5)
	case l.Positive():
		return !(spread > 1e-3*mean)
	}
	return !(spread > 1e-3) // the values are standardised
}
