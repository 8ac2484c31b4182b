package regress

import (
	"cmp"
	"math"

	"spoor/lib/internal/fault"
)

// Family names a distribution, such as that of a regression's response.
type Family string

// The families of [Regress]. Without one, it takes Normal.
const (
	Normal   Family = "normal"   // any number; R's lm
	Binomial Family = "binomial" // yes or no, or successes among trials; the link is the logit
	Poisson  Family = "Poisson"  // counts; the link is the logarithm
	Gamma    Family = "gamma"    // positive numbers; the link is the logarithm
)

// family is what fitting needs to know of a Family. Each function is for one observation of weight 1.
type family struct {
	title, link, needs string
	dispersed          bool // whether the dispersion is estimated
	allows             func(y float64) bool
	start              func(y, weight float64) float64 // a linear predictor near y
	mean               func(eta float64) float64
	// slopes returns the derivative of the log-likelihood by the linear predictor, and its observed
	// and expected curvature.
	slopes   func(y, eta float64) (score, observed, expected float64)
	deviance func(y, eta float64) float64
}

var families = map[Family]family{
	Normal: {
		title: "Linear regression", dispersed: true,
		allows:   func(float64) bool { return true },
		start:    func(y, _ float64) float64 { return y },
		mean:     func(eta float64) float64 { return eta },
		slopes:   func(y, eta float64) (float64, float64, float64) { return y - eta, 1, 1 },
		deviance: func(y, eta float64) float64 { return (y - eta) * (y - eta) },
	},
	Binomial: {
		title: "Binomial regression", link: "logit",
		needs:  "0 or 1, cbind(successes, failures), or a proportion with the number of trials as Weights",
		allows: func(y float64) bool { return y >= 0 && y <= 1 },
		start:  func(y, trials float64) float64 { return math.Log((trials*y + 0.5) / (trials*(1-y) + 0.5)) },
		mean:   logistic,
		slopes: func(y, eta float64) (float64, float64, float64) {
			p, q := logistic(eta), logistic(-eta)
			return y*q - (1-y)*p, p * q, p * q
		},
		deviance: func(y, eta float64) float64 {
			return 2 * (xLogX(y) + xLogX(1-y) + y*softplus(-eta) + (1-y)*softplus(eta))
		},
	},
	Poisson: {
		title: "Poisson regression", link: "log",
		needs:  "a count; for a rate, model the count and add a term such as offset(log(days))",
		allows: func(y float64) bool { return y >= 0 && isWhole(y) },
		start:  func(y, _ float64) float64 { return math.Log(y + 0.1) },
		mean:   math.Exp,
		slopes: func(y, eta float64) (float64, float64, float64) {
			mean := math.Exp(eta)
			return y - mean, mean, mean
		},
		deviance: func(y, eta float64) float64 { return 2 * (xLogX(y) - y*eta - y + math.Exp(eta)) },
	},
	Gamma: {
		title: "Gamma regression", link: "log", dispersed: true, needs: "a number above 0",
		allows: func(y float64) bool { return y > 0 },
		start:  func(y, _ float64) float64 { return math.Log(y) },
		mean:   math.Exp,
		slopes: func(y, eta float64) (float64, float64, float64) {
			ratio := y * math.Exp(-eta)
			return ratio - 1, ratio, 1
		},
		deviance: func(y, eta float64) float64 {
			d := math.Log(y) - eta
			return 2 * (math.Expm1(d) - d)
		},
	},
}

func (f Family) lookUp() (family, error) {
	known, ok := families[cmp.Or(f, Normal)]
	if !ok {
		return known, fault.Errorf(fault.ErrBadOption, "a regression cannot have the family %q; use lib.Normal, lib.Binomial, lib.Poisson or lib.Gamma", f)
	}
	return known, nil
}

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// softplus is log(1 + exp(x)), without overflow.
func softplus(x float64) float64 { return max(x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }

func xLogX(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x * math.Log(x)
}

// isWhole allows for a proportion that was rounded before it was multiplied by its trials.
func isWhole(x float64) bool { return math.Abs(x-math.Round(x)) <= 1e-3 }

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}

// logLik returns the log-likelihood as R's logLik does. For the normal and the gamma family, it takes
// the dispersion from the deviance.
func (p *problem) logLik(name Family, deviance float64) (sum float64) {
	n, total := float64(len(p.y)), 0.0
	for _, w := range p.weight {
		total += w
	}
	for i, y := range p.y {
		w, eta := p.weight[i], p.eta[i]
		switch name {
		case Binomial:
			trials := math.Round(p.trials[i])
			k := math.Round(trials * y)
			sum += w / p.trials[i] * (logGamma(trials+1) - logGamma(k+1) - logGamma(trials-k+1) - k*softplus(-eta) - (trials-k)*softplus(eta))
		case Poisson:
			sum += w * (y*eta - math.Exp(eta) - logGamma(y+1))
		case Gamma:
			shape := total / deviance
			sum += w * (shape*(math.Log(shape*y)-eta-y*math.Exp(-eta)) - math.Log(y) - logGamma(shape))
		default:
			sum += (math.Log(w) - math.Log(2*math.Pi*deviance/n) - 1) / 2
		}
	}
	return sum
}
