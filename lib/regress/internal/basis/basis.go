// Package basis expands one variable into several columns: splines and orthogonal polynomials.
// A gap (NaN) stays a gap in every column.
package basis

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// Columns calls row for each value, and gathers what it returns into k columns.
func Columns(x []float64, k int, row func(x float64) []float64) [][]float64 {
	columns := make([][]float64, k)
	for j := range columns {
		columns[j] = make([]float64, len(x))
	}
	gaps := slices.Repeat([]float64{math.NaN()}, k)
	for i, value := range x {
		values := gaps
		if !math.IsNaN(value) {
			values = row(value)
		}
		for j := range columns {
			columns[j][i] = values[j]
		}
	}
	return columns
}

// spline evaluates all the B-splines on some knots.
type spline struct {
	t, b   []float64
	degree int
}

func newSpline(knots []float64, degree int) spline {
	t := slices.Concat(slices.Repeat(knots[:1], degree), knots, slices.Repeat(knots[len(knots)-1:], degree))
	return spline{t, make([]float64, len(t)), degree}
}

// at returns a derivative of each B-spline, by de Boor's (1978) recurrences. Beyond the knots the
// outer polynomials go on. The next call overwrites the result.
func (s spline) at(x float64, derivative int) []float64 {
	t, b, n := s.t, s.b, len(s.t)-s.degree-1
	span := max(s.degree, min(n-1, sort.SearchFloat64s(t, x)-1))
	clear(b)
	b[span] = 1
	for d := 1; d <= s.degree; d++ {
		for i := span - d; i <= span; i++ {
			left, right := x-t[i], t[i+d+1]-x
			if d > s.degree-derivative {
				left, right = float64(d), -float64(d)
			}
			if b[i] != 0 {
				b[i] *= left / (t[i+d] - t[i])
			}
			if b[i+1] != 0 {
				b[i] += b[i+1] * right / (t[i+d+1] - t[i+1])
			}
		}
	}
	return b[:n]
}

// BSpline returns the B-splines of a degree, without the first. The knots rise, and include both ends.
func BSpline(x, knots []float64, degree int) [][]float64 {
	s := newSpline(knots, degree)
	return Columns(x, len(knots)+degree-2, func(x float64) []float64 { return s.at(x, 0)[1:] })
}

// Natural returns the natural cubic splines, which are straight beyond the outer knots. They are the
// B-splines but the first, reflected so that two directions hold all the curvature at the ends, and
// without those two.
func Natural(x, knots []float64) [][]float64 {
	s, low, high := newSpline(knots, 3), knots[0], knots[len(knots)-1]
	var mirrors [][]float64
	reflect := func(b []float64) []float64 {
		for _, v := range mirrors {
			floats.AddScaled(b, -2*floats.Dot(v, b), v)
			b = b[1:]
		}
		return b
	}
	for _, end := range []float64{low, high} {
		v := slices.Clone(reflect(s.at(end, 2)[1:]))
		if norm := floats.Norm(v, 2); v[0] < 0 {
			v[0] -= norm
		} else {
			v[0] += norm
		}
		floats.Scale(1/floats.Norm(v, 2), v)
		mirrors = append(mirrors, v)
	}
	slopes := newSpline(knots, 3)
	return Columns(x, len(knots)-1, func(x float64) []float64 {
		inside := max(low, min(high, x))
		b := s.at(inside, 0)
		if x != inside {
			floats.AddScaled(b, x-inside, slopes.at(inside, 1))
		}
		return reflect(b[1:])
	})
}

// Recurrence returns the coefficients of the polynomials that are orthonormal over x, which has no
// gaps: the constant one's value, and then a centre and a norm for each degree (Stieltjes's method).
func Recurrence(x []float64, degree int) []float64 {
	coefficients := []float64{1 / math.Sqrt(float64(len(x)))}
	before, now, norm := make([]float64, len(x)), slices.Repeat(coefficients, len(x)), 0.0
	for range degree {
		centre := 0.0
		for i, p := range now {
			centre += x[i] * p * p
		}
		for i, p := range now {
			before[i] = (x[i]-centre)*p - norm*before[i]
		}
		norm = floats.Norm(before, 2)
		floats.Scale(1/norm, before)
		before, now = now, before
		coefficients = append(coefficients, centre, norm)
	}
	return coefficients
}

// Orthogonal evaluates the polynomials of a [Recurrence], without the constant one.
func Orthogonal(x, recurrence []float64) [][]float64 {
	row := make([]float64, len(recurrence)/2)
	return Columns(x, len(row), func(x float64) []float64 {
		before, now, norm := 0.0, recurrence[0], 0.0
		for d := range row {
			row[d] = ((x-recurrence[2*d+1])*now - norm*before) / recurrence[2*d+2]
			before, now, norm = now, row[d], recurrence[2*d+2]
		}
		return row
	})
}
