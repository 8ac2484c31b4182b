package euler

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// aliasTolerance is the share of a term's sum of squares that the terms before it must leave unexplained.
const aliasTolerance = 1e-11

// AliasError says that a term adds nothing to those before it.
type AliasError struct {
	Term int
	Zero bool // the term is zero at every step
}

// Error names the term by its number.
func (e *AliasError) Error() string {
	return fmt.Sprintf("term %d cannot be told from those before it", e.Term+1)
}

// NewMatrix returns a matrix of zeros.
func NewMatrix(rows, cols int) [][]float64 {
	matrix, values := make([][]float64, rows), make([]float64, rows*cols)
	for i := range matrix {
		matrix[i] = values[i*cols : (i+1)*cols : (i+1)*cols]
	}
	return matrix
}

// Multiply returns a matrix times a vector.
func Multiply(matrix [][]float64, vector []float64) []float64 {
	product := make([]float64, len(matrix))
	for j, row := range matrix {
		product[j] = floats.Dot(row, vector)
	}
	return product
}

// Transform returns the covariance of matrix·v, given that of v.
func Transform(matrix, covariance [][]float64) [][]float64 {
	transformed := make([][]float64, len(matrix))
	for j, row := range matrix {
		transformed[j] = Multiply(matrix, Multiply(covariance, row))
	}
	return transformed
}

// Invert inverts a positive definite matrix, of which it reads the lower triangle. Each pivot is
// judged against its own diagonal, so the terms' units do not matter, and the error is an
// *AliasError that says which failed: gonum's Cholesky offers neither.
func Invert(matrix [][]float64) ([][]float64, error) {
	n := len(matrix)
	factor := NewMatrix(n, n)
	for j, row := range factor {
		for k := range j {
			row[k] = (matrix[j][k] - floats.Dot(row[:k], factor[k][:k])) / factor[k][k]
		}
		pivot := matrix[j][j] - floats.Dot(row[:j], row[:j])
		if !(pivot > aliasTolerance*math.Abs(matrix[j][j])) {
			return nil, &AliasError{j, matrix[j][j] == 0}
		}
		row[j] = math.Sqrt(pivot)
	}
	columns, inverse := NewMatrix(n, n), NewMatrix(n, n) // the columns are those of the factor's inverse
	for j, column := range columns {
		column[j] = 1 / factor[j][j]
		for i := j + 1; i < n; i++ {
			column[i] = -floats.Dot(factor[i][j:i], column[j:i]) / factor[i][i]
		}
		for k := range j + 1 {
			inverse[j][k] = floats.Dot(column[j:], columns[k][j:])
			inverse[k][j] = inverse[j][k]
		}
	}
	return inverse, nil
}
