// Package squares solves least squares by Householder's QR, a block of rows at a time, so that the
// memory does not grow with the rows.
package squares

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const blockRows = 256

// Triangle is the factor R of the rows that were added.
type Triangle struct {
	r, block [][]float64 // by column
	waiting  int
}

// New returns a triangle of p columns and no rows.
func New(p int) *Triangle {
	t := &Triangle{}
	for range p {
		t.r, t.block = append(t.r, make([]float64, p)), append(t.block, make([]float64, blockRows))
	}
	return t
}

// Add adds a row, multiplied by scale.
func (t *Triangle) Add(row []float64, scale float64) {
	for j, column := range t.block {
		column[t.waiting] = scale * row[j]
	}
	if t.waiting++; t.waiting == blockRows {
		t.flush()
	}
}

func (t *Triangle) flush() {
	for j := range t.r {
		v := t.block[j][:t.waiting]
		below, top := floats.Dot(v, v), t.r[j][j]
		if below == 0 {
			continue
		}
		t.r[j][j] = -math.Copysign(math.Sqrt(top*top+below), top)
		head := top - t.r[j][j]
		for k := j + 1; k < len(t.r); k++ {
			u := t.block[k][:t.waiting]
			s := 2 * (head*t.r[k][j] + floats.Dot(v, u)) / (head*head + below)
			t.r[k][j] -= s * head
			floats.AddScaled(u, -s, v)
		}
	}
	t.waiting = 0
}

// solve overwrites b with the solution of R x = b, in R's first len(b) rows and columns.
func solve(r [][]float64, b []float64) []float64 {
	for j := len(b) - 1; j >= 0; j-- {
		b[j] /= r[j][j]
		floats.AddScaled(b[:j], -b[j], r[j][:j])
	}
	return b
}

// Solve returns the coefficients of the last column on the others.
func (t *Triangle) Solve() []float64 {
	t.flush()
	p := len(t.r) - 1
	return solve(t.r, append([]float64(nil), t.r[p][:p]...))
}

// Root returns the columns of R's inverse, for all columns but the last. The sum of their outer
// products is the inverse of XᵀX.
func (t *Triangle) Root() [][]float64 {
	t.flush()
	root := make([][]float64, len(t.r)-1)
	for j := range root {
		root[j] = make([]float64, len(root))
		root[j][j] = 1
		solve(t.r, root[j][:j+1])
	}
	return root
}

// Dependent finds which of the first p columns are combinations of earlier ones, to R's tolerance of 1e-7
// of their length. For each it also gives the earlier columns that take part.
func (t *Triangle) Dependent(p int) (columns []int, on [][]int) {
	t.flush()
	var kept []int
	var q, r [][]float64
	for j, column := range t.r[:p] {
		v, length := append([]float64(nil), column...), floats.Norm(column, 2)
		along := make([]float64, len(q))
		for range 2 { // the second pass removes the first one's rounding errors
			for k, u := range q {
				s := floats.Dot(u, v)
				along[k] += s
				floats.AddScaled(v, -s, u)
			}
		}
		if rest := floats.Norm(v, 2); rest > 1e-7*length {
			floats.Scale(1/rest, v)
			kept, q, r = append(kept, j), append(q, v), append(r, append(along, rest))
			continue
		}
		var parts []int
		for k, coefficient := range solve(r, along) {
			if math.Abs(coefficient)*floats.Norm(r[k], 2) > 1e-6*length {
				parts = append(parts, kept[k])
			}
		}
		columns, on = append(columns, j), append(on, parts)
	}
	return columns, on
}
