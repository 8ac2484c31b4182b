package meld

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"spoor/internal/shared"
)

func init() { shared.SeedProperties() }

// variable is one Gaussian variable of a dense model, by what it is made of.
type variable struct {
	t, x  float64
	kind  int
	noise float64   // its own white noise
	flat  []float64 // its slopes on the coefficients with flat priors
	value float64
}

// krige conditions the wanted variables on the data by dense universal kriging. It also returns
// minus the log density of the data, without factors of 2π.
func krige(covariance func(a, b variable) float64, data, wanted []variable) (Band, float64) {
	n, p := len(data), len(data[0].flat)
	system, values := mat.NewDense(n+p, n+p, nil), mat.NewVecDense(n+p, nil)
	border := func(v variable) *mat.VecDense {
		column := make([]float64, 0, n+p)
		for _, datum := range data {
			column = append(column, covariance(v, datum))
		}
		return mat.NewVecDense(n+p, append(column, v.flat...))
	}
	for i, datum := range data {
		column := border(datum).RawVector().Data
		column[i] += datum.noise
		system.SetRow(i, column)
		system.SetCol(i, column)
		values.SetVec(i, datum.value)
	}
	var lu mat.LU
	lu.Factorize(system)
	solve := func(b *mat.VecDense) *mat.VecDense {
		var x mat.VecDense
		_ = lu.SolveVecTo(&x, false, b) // only a warning of the condition number; the comparison is the test
		return &x
	}
	var band Band
	for _, v := range wanted {
		weights := solve(border(v))
		band.Mean = append(band.Mean, mat.Dot(weights, values))
		band.SD = append(band.SD, math.Sqrt(max(covariance(v, v)+v.noise-mat.Dot(weights, border(v)), 0)))
	}
	logDet, _ := lu.LogDet()
	return band, (logDet + mat.Dot(values, solve(values))) / 2
}

// drawTrip makes up a small trip. The first two of the path's times, and the last, have fixes.
func drawTrip(t *rapid.T) (Axis, Path) {
	number := func(low, high float64) float64 {
		return low + (high-low)*float64(rapid.IntRange(0, 999).Draw(t, ""))/999
	}
	a, path := Axis{T: []float64{5}, Y: []float64{0}, Noise: []float64{0.1}, X: []float64{0}}, Path{[]float64{5}, []float64{0}}
	for fix := range rapid.IntRange(7, 10).Draw(t, "fixes") {
		for range 1 + min(fix, rapid.IntRange(0, 2).Draw(t, "between")) {
			last := len(path.T) - 1
			path.T, path.X = append(path.T, path.T[last]+number(1, 2.5)), append(path.X, path.X[last]+number(-1, 1))
		}
		last := len(path.T) - 1
		a.T, a.X = append(a.T, path.T[last]), append(a.X, path.X[last])
		a.Y, a.Noise = append(a.Y, path.X[last]+number(-1, 1)), append(a.Noise, number(0.01, 0.5))
	}
	return a, path
}

func sameBand(t interface{ Errorf(string, ...any) }, got, want Band, tolerance float64) {
	for i := range want.Mean {
		// Variances are compared, since a square root magnifies rounding near zero.
		if !(math.Abs(got.Mean[i]-want.Mean[i]) <= tolerance && math.Abs(got.SD[i]*got.SD[i]-want.SD[i]*want.SD[i]) <= tolerance*(1+want.SD[i]*want.SD[i])) {
			t.Errorf("point %d: got %v ± %v, want %v ± %v", i, got.Mean[i], got.SD[i], want.Mean[i], want.SD[i])
			return
		}
	}
}

// sameAsDraws checks that sample paths have a band's mean and standard deviation.
func sameAsDraws(t *testing.T, band Band, draw func() []float64) {
	t.Helper()
	const draws = 4000
	sums, squares := make([]float64, len(band.Mean)), make([]float64, len(band.Mean))
	for range draws {
		for i, x := range draw() {
			sums[i] += x - band.Mean[i]
			squares[i] += (x - band.Mean[i]) * (x - band.Mean[i])
		}
	}
	for i, sd := range band.SD {
		if mean, spread := sums[i]/draws, math.Sqrt(squares[i]/draws); !(math.Abs(mean) <= 0.07*sd+1e-9 && math.Abs(spread-sd) <= 0.06*sd+1e-9) {
			t.Fatalf("point %d: draws are off by %v with sd %v, want sd %v", i, mean, spread, sd)
		}
	}
}
