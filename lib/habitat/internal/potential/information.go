package potential

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/habitat/internal/euler"
)

// information is a mixture's observed information by the identity of Louis (1982): what the steps
// would give if their components were known, less the variance of their scores over the components.
//
// The parameters are each component's β, then the log-variances, then all weights but the last.
type information struct {
	problem            mixtureProblem
	mixture            *Mixture
	terms              int
	variances, weights int // where those parameters begin
	matrix             [][]float64
	score, mean        []float64
}

func newInformation(p mixtureProblem, m *Mixture) *information {
	f := &information{problem: p, mixture: m, terms: p.Basis.Terms()}
	f.variances = p.Components * f.terms
	f.weights = f.varianceOf(p.Components-1) + 1
	size := f.weights + p.Components - 1
	f.matrix, f.score, f.mean = euler.NewMatrix(size, size), make([]float64, size), make([]float64, size)
	return f
}

func (f *information) varianceOf(component int) int {
	if f.problem.SharedVariance {
		return f.variances
	}
	return f.variances + component
}

func (f *information) add(step euler.Step, vx, vy, membership []float64) {
	clear(f.mean)
	for k, c := range f.mixture.Components {
		clear(f.score)
		first, variance, share := k*f.terms, f.varianceOf(k), membership[k]
		ex, ey := step.DX-floats.Dot(c.Beta, vx)*step.DT, step.DY-floats.Dot(c.Beta, vy)*step.DT
		for j := range f.terms {
			if vx[j] == 0 && vy[j] == 0 {
				continue
			}
			f.score[first+j] = (vx[j]*ex + vy[j]*ey) / c.Variance
			f.matrix[variance][first+j] += share * f.score[first+j]
			for i := range j + 1 {
				f.matrix[first+j][first+i] += share * step.DT * (vx[j]*vx[i] + vy[j]*vy[i]) / c.Variance
			}
		}
		squares := (ex*ex + ey*ey) / (2 * c.Variance * step.DT)
		f.score[variance] = squares - 1
		f.matrix[variance][variance] += share * squares
		if f.weights+k < len(f.score) {
			f.score[f.weights+k] = 1 / c.Weight
		} else {
			floats.AddConst(-1/c.Weight, f.score[f.weights:])
		}
		f.addOuter(share, f.score, f.weights) // the curvature of a log-weight is its score squared
		f.addOuter(-share, f.score, 0)
		floats.AddScaled(f.mean, share, f.score)
	}
	f.addOuter(1, f.mean, 0)
}

// addOuter adds factor·vv' to the lower triangle, from a row and column on.
func (f *information) addOuter(factor float64, v []float64, from int) {
	for j := from; j < len(v); j++ {
		if v[j] != 0 {
			floats.AddScaled(f.matrix[j][from:j+1], factor*v[j], v[from:j+1])
		}
	}
}

func (f *information) setErrors() {
	for k, c := range f.mixture.Components {
		for j, ridge := range f.problem.single.ridge {
			f.matrix[k*f.terms+j][k*f.terms+j] += ridge / c.Variance
		}
	}
	covariance, err := euler.Invert(f.matrix)
	if f.mixture.Definite = err == nil; err != nil {
		covariance = f.matrix
		for _, row := range covariance {
			floats.AddConst(math.NaN(), row)
		}
	}
	f.mixture.SumCovariance = f.sumCovariance(covariance)
	var lastWeight float64 // its variance: it is 1 less the others
	for _, row := range covariance[f.weights:] {
		lastWeight += floats.Sum(row[f.weights:])
	}
	for k := range f.mixture.Components {
		c := &f.mixture.Components[k]
		c.Covariance = euler.NewMatrix(f.terms, f.terms)
		for j, row := range c.Covariance {
			copy(row, covariance[k*f.terms+j][k*f.terms:])
		}
		c.LogVarianceError, c.WeightError = math.Sqrt(covariance[f.varianceOf(k)][f.varianceOf(k)]), math.Sqrt(lastWeight)
		if at := f.weights + k; at < len(covariance) {
			c.WeightError = math.Sqrt(covariance[at][at])
		}
	}
}

// sumCovariance carries the covariance of all parameters over to Σ weightₖ·βₖ, by the delta method.
func (f *information) sumCovariance(covariance [][]float64) [][]float64 {
	components, slopes := f.mixture.Components, euler.NewMatrix(f.terms, len(covariance))
	last := components[len(components)-1]
	for j, slope := range slopes {
		for k, c := range components {
			if slope[k*f.terms+j] = c.Weight; f.weights+k < len(slope) {
				slope[f.weights+k] = c.Beta[j] - last.Beta[j]
			}
		}
	}
	return euler.Transform(slopes, covariance)
}
