package covariance

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/movement/internal/gauss"
)

// Hurst is the Hurst exponent of the fractional models. At 0 and 1 their covariances degenerate.
var Hurst = gauss.Param{Name: "H", Label: "Hurst exponent", Kind: gauss.Between, Low: 0.01, High: 0.99}

// Matern returns the Matérn model, with a timescale tau and a smoothness nu.
func Matern() *gauss.Model {
	model := newModel("Matérn", []gauss.Param{
		{Name: "tau", Unit: "s", Label: "correlation time", Kind: gauss.Timescale},
		{Name: "nu", Label: "smoothness", Kind: gauss.Between, Low: 0.05, High: 5, Start: 0.9, HasStart: true},
	})
	model.Stationary = true
	model.Nested = []gauss.Nested{{Model: gauss.OU(), Embed: func(values, p []float64) { values[0], values[1] = p[0], 0.5 }}}
	model.Semivariance = func(p []float64) func(float64) float64 {
		rate, correlation := math.Sqrt(2*p[1])/p[0], maternCorrelation(p[1])
		return func(lag float64) float64 { return 1 - correlation(rate*math.Abs(lag)) }
	}
	return solveByCovariance(model, nil)
}

// maternCorrelation returns x ↦ 2·(x/2)^ν·K_ν(x)/Γ(ν). That is the mean of exp(−x²/4g) over a gamma
// variable g of shape ν, and in ln g the trapezoid rule gives this mean to rounding.
func maternCorrelation(nu float64) func(x float64) float64 {
	const (
		step     = 0.1875
		vanished = 42.0 // exp(−42) is below rounding
		highest  = 4.5  // ln g
		lowest   = -120.0
	)
	// Below the lowest node exp(−g) is 1, and the weights are a geometric series.
	var weights, inverses []float64
	total := math.Exp(nu*lowest) / -math.Expm1(-nu*step)
	for k := range int((highest - lowest) / step) {
		logG := highest - step*float64(k)
		weights, inverses = append(weights, math.Exp(nu*logG-math.Exp(logG))), append(inverses, math.Exp(-logG)/4)
	}
	total += floats.SumCompensated(weights)
	return func(x float64) float64 {
		if x == 0 {
			return 1
		}
		sum := 0.0
		for k, inverse := range inverses {
			if x*x*inverse > vanished {
				break
			}
			sum += weights[k] * math.Exp(-x*x*inverse)
		}
		return sum / total
	}
}

// Periodic returns the correlation exp(−2·sin²(π·lag/period)/width²), shifted and scaled to average
// zero over a period. A constant part would pass for the mean, and yet add to the range's area.
func Periodic(name string, period float64) *gauss.Model {
	model := newModel(name, []gauss.Param{
		{Name: "width", Label: "of the peaks in correlation, in radians", Kind: gauss.Positive, Low: 0.1, High: 100, Start: 1, HasStart: true},
	})
	model.Stationary, model.Repeats = true, true
	model.Semivariance = func(p []float64) func(float64) float64 {
		width := p[0]
		dip := func(phase float64) float64 {
			sine := math.Sin(math.Pi*phase) / width
			return -math.Expm1(-2 * sine * sine)
		}
		mean, nodes := 0.0, min(math.Ceil(32+12/width), 1e5) // the midpoint rule is then exact to rounding
		for k := 0.5; k < nodes; k++ {
			mean += dip(k/nodes) / nodes
		}
		return func(lag float64) float64 { return dip(math.Remainder(lag, period)/period) / mean }
	}
	return solveByCovariance(model, nil)
}

// FractionalBrownian returns fractional Brownian motion, whose displacement has variance lag^2H.
func FractionalBrownian() *gauss.Model {
	model := newModel("fBM", []gauss.Param{Hurst})
	model.Diffuse = true
	model.Nested = []gauss.Nested{{Model: gauss.BM(), Embed: func(values, _ []float64) { values[0] = 0.5 }}}
	model.Scale, model.ScaleUnit, model.RootScale = "sigma", "m/s^H", true
	model.Semivariance = func(p []float64) func(float64) float64 {
		power := 2 * p[0]
		return func(lag float64) float64 { return math.Pow(math.Abs(lag), power) / 2 }
	}
	return solveByCovariance(model, sampleFractional)
}

// sampleFractional sums the steps of fractional Brownian motion, which are stationary.
func sampleFractional(ctx context.Context, p []float64, step float64, random *rand.Rand, columns [][]float64) (bool, error) {
	power := 2 * p[0]
	done, err := Circulant(ctx, func(out []float64) error {
		out[0] = 1
		for k := 1; k < len(out); k++ { // (|k + 1|^2H − 2k^2H + |k − 1|^2H)/2, which cancels as it stands
			if k%65536 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			lag := float64(k)
			out[k] = math.Pow(lag, power) * (math.Expm1(power*math.Log1p(1/lag)) + math.Expm1(power*math.Log1p(-1/lag))) / 2
		}
		return nil
	}, random, columns)
	if done {
		for _, column := range columns {
			column[0] = 0
			floats.Scale(math.Pow(step, p[0]), floats.CumSum(column, column))
		}
	}
	return done, err
}
