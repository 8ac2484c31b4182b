// Package meta fits the χ²–inverse-Gaussian model of Fleming et al. (2022) to positive estimates.
//
// An estimate with the effective sample size N is its true value times χ²(2N)/2N. The true values
// follow an inverse Gaussian law, whose mean μ has a logarithm that is linear in covariates, and whose
// coefficient of variation is the same for all.
package meta

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"spoor/lib/internal/num"
)

// Row is one estimate.
type Row struct {
	Value, DOF float64
	X          []float64 // the covariates
	Animal     int       // from 0; rows of one animal need not be independent
	Share      float64   // 1, or less where one animal has several rows that stand for the same thing
}

// Fit is the fitted model.
type Fit struct {
	Beta              []float64
	CV, CVLow, CVHigh float64

	rows    []Row
	weights []float64
	bread   mat.Dense // the inverse of XᵀWX
	animals [][]int
}

// maxCV is a coefficient of variation far above any population's.
const maxCV = 10

// ErrSingular means that the covariates cannot be told apart.
var ErrSingular = errors.New("the terms cannot be told apart on these rows")

// Estimate fits the model. For each coefficient of variation, β solves the quasi-likelihood equations,
// and that coefficient maximises the likelihood.
func Estimate(rows []Row) (*Fit, error) {
	f := &Fit{rows: rows, weights: make([]float64, len(rows))}
	var count float64
	for i, row := range rows {
		for len(f.animals) <= row.Animal {
			f.animals = append(f.animals, nil)
		}
		f.animals[row.Animal], count = append(f.animals[row.Animal], i), count+row.Share
	}
	if err := f.solve(0); err != nil {
		return nil, err
	}
	deviance := func(cv float64) float64 {
		if f.solve(cv) != nil {
			return math.Inf(1)
		}
		return -2 * f.LogLikelihood(cv)
	}
	root, least := num.Minimize1D(func(root float64) float64 { return deviance(root * root) }, 0, math.Sqrt(maxCV), 1e-4)
	cv, atZero := root*root, deviance(0)
	if atZero <= least+1e-6 {
		cv, least = 0, atZero
	}
	excess := func(cv float64) (float64, error) { return deviance(cv) - least - num.Z95*num.Z95, nil }
	bound := func(end, otherwise float64) float64 {
		atEnd, _ := excess(end)
		if !(atEnd > 0) {
			return otherwise
		}
		at, _ := num.Crossing(excess, cv, -num.Z95*num.Z95, end, atEnd, 1e-3) // excess returns no error
		return at
	}
	// Maximum likelihood takes the fitted means as known, which makes a variance too small.
	stretch := math.Sqrt(count / max(count-float64(len(rows[0].X)), 1))
	f.CV, f.CVLow, f.CVHigh = cv*stretch, bound(0, 0)*stretch, bound(maxCV, math.Inf(1))*stretch
	// As published, β is that of animals that are all alike, unless AICc speaks for their variation.
	penalty := func(k, nu float64) float64 { return 2 * k * (count - 1) / max(count-k-nu, 0) }
	if k := float64(len(f.Beta)); !(deviance(f.CV)+penalty(k+1, 1) < atZero+penalty(k, 0)) {
		return f, f.solve(0)
	}
	return f, f.solve(f.CV)
}

// solve sets β and the weights for a coefficient of variation. With the log link, and a variance that
// is proportional to μ², the weights do not depend on β.
func (f *Fit) solve(cv float64) error {
	p := len(f.rows[0].X)
	information := mat.NewSymDense(p, nil)
	for i, row := range f.rows {
		f.weights[i] = row.Share / (cv*cv + (1+cv*cv)/row.DOF)
		information.SymRankOne(information, f.weights[i], mat.NewVecDense(p, row.X))
	}
	if f.bread.Inverse(information) != nil {
		return ErrSingular
	}
	step := func(residual func(row Row) float64) float64 {
		score := make([]float64, p)
		for i, row := range f.rows {
			floats.AddScaled(score, f.weights[i]*residual(row), row.X)
		}
		change := f.apply(score)
		floats.Add(f.Beta, change)
		return floats.Norm(change, math.Inf(1))
	}
	f.Beta = make([]float64, p)
	step(func(row Row) float64 { return math.Log(row.Value) })
	for range 1000 {
		// A far outlier makes a whole step overshoot, so long steps are shortened.
		var largest float64
		for _, row := range f.rows {
			largest = max(largest, row.Value/f.Mean(row.X))
		}
		damping := min(1, 4/largest)
		if step(func(row Row) float64 { return damping * (row.Value/f.Mean(row.X) - 1) }) < 1e-10*damping {
			break
		}
	}
	return nil
}

func (f *Fit) apply(x []float64) []float64 {
	product := mat.NewVecDense(len(x), nil)
	product.MulVec(&f.bread, mat.NewVecDense(len(x), x))
	return product.RawVector().Data
}

// Mean returns the population's mean at some covariates.
func (f *Fit) Mean(x []float64) float64 { return math.Exp(floats.Dot(f.Beta, x)) }

// LogLikelihood is that of the rows at the current β.
func (f *Fit) LogLikelihood(cv float64) (total float64) {
	for _, row := range f.rows {
		mean := f.Mean(row.X)
		total += row.Share * (LogDensity(row.Value/mean, row.DOF, cv) - math.Log(mean))
	}
	return total
}

// LogDensity is that of an estimate v with the sample size n, in a population of mean 1.
func LogDensity(v, n, cv float64) float64 {
	logGamma, _ := math.Lgamma(n)
	sampling := n*math.Log(n*v) - logGamma - math.Log(v)
	if cv < 1e-5 {
		return sampling - n*v
	}
	// The true value is exp(u). The exponent is concave in u, so the trapezoid rule about its peak converges fast.
	shape := 1 / (cv * cv)
	order, a, b := n+0.5, n*v+shape/2, shape/2
	exponent := func(u float64) float64 {
		half := math.Sinh(u / 2)
		return -order*u - n*v*math.Exp(-u) - 2*shape*half*half
	}
	at := 2 * a / (order + math.Sqrt(order*order+4*a*b))
	peak, step := math.Log(at), min(0.7/math.Sqrt(a/at+b*at), 0.4)
	top, sum := exponent(peak), 1.0
	for _, direction := range []float64{-step, step} {
		for u, term := peak+direction, 1.0; term > 1e-12; u += direction {
			term = math.Exp(exponent(u) - top)
			sum += term
		}
	}
	return sampling + 0.5*math.Log(shape/(2*math.Pi)) + top + math.Log(sum*step)
}

// Interval returns a contrast of β and the half-width of its 95% interval, which is NaN if the
// contrast rests on one animal alone.
//
// The variance comes from the scatter among animals, so it holds where rows of one animal are alike,
// and where groups vary unequally. It is the bias-reduced sandwich of Bell and McCaffrey (2002), with
// their degrees of freedom. The interval is never narrower than the estimates' own errors make it.
func (f *Fit) Interval(contrast []float64) (value, reach float64) {
	p, direction := len(contrast), f.apply(contrast)
	var variance, trace, squares, own float64
	cross := mat.NewDense(p, p, nil) // Σ u uᵀ over the animals
	for _, rows := range f.animals {
		x, residuals := mat.NewDense(len(rows), p, nil), make([]float64, len(rows))
		for k, i := range rows {
			row, root := f.rows[i], math.Sqrt(f.weights[i])
			floats.ScaleTo(x.RawRowView(k), root, row.X)
			residuals[k] = root * (row.Value/f.Mean(row.X) - 1)
			influence := f.weights[i] * floats.Dot(direction, row.X)
			own += influence * influence / row.DOF
		}
		g, alone := f.adjusted(x, direction)
		if alone {
			return floats.Dot(f.Beta, contrast), math.NaN()
		}
		u := mat.NewVecDense(p, nil)
		u.MulVec(x.T(), mat.NewVecDense(len(g), g))
		cross.RankOne(cross, 1, u, u)
		sum, gg, uu := floats.Dot(g, residuals), floats.Dot(g, g), mat.Inner(u, &f.bread, u)
		variance, trace, squares = variance+sum*sum, trace+gg-uu, squares+gg*gg-2*gg*uu
	}
	var half, whole mat.Dense
	half.Mul(&f.bread, cross)
	whole.Mul(&half, &half)
	student := distuv.StudentsT{Sigma: 1, Nu: max(trace*trace/(squares+mat.Trace(&whole)), 1)}
	return floats.Dot(f.Beta, contrast), max(student.Quantile(0.975)*math.Sqrt(variance), num.Z95*math.Sqrt(own))
}

// adjusted returns (I − H)^(−1/2)·x·direction, where H is one animal's block of the hat matrix. It
// also reports whether that animal alone decides part of the contrast.
func (f *Fit) adjusted(x *mat.Dense, direction []float64) (g []float64, alone bool) {
	n, _ := x.Dims()
	var left, hat, axes mat.Dense
	left.Mul(x, &f.bread)
	hat.Mul(&left, x.T())
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, hat.RawMatrix().Data), true) {
		return nil, true
	}
	eigen.VectorsTo(&axes)
	plain, sum := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	plain.MulVec(x, mat.NewVecDense(len(direction), direction))
	for k, leverage := range eigen.Values(nil) {
		along := mat.Dot(axes.ColView(k), plain)
		if leverage < 1-1e-9 {
			sum.AddScaledVec(sum, along/math.Sqrt(1-leverage), axes.ColView(k))
		} else if math.Abs(along) > 1e-7*floats.Norm(direction, 2)*mat.Norm(x, 2) {
			return nil, true
		}
	}
	return sum.RawVector().Data, false
}
