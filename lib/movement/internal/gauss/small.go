package gauss

import "math"

// The matrices of a state space are a few numbers across, where a call into BLAS would cost more
// than the arithmetic. They are stored by rows.

func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, value := range a {
		sum += value * b[i]
	}
	return sum
}

func addScaled(to []float64, factor float64, values []float64) {
	values = values[:len(to)]
	for i := range to {
		to[i] += factor * values[i]
	}
}

func multiply(product, matrix, vector []float64) {
	for i := range product {
		product[i] = dot(vector, matrix[i*len(vector):])
	}
}

func transpose(matrix []float64, d int) {
	for i := range d {
		for j := range i {
			matrix[i*d+j], matrix[j*d+i] = matrix[j*d+i], matrix[i*d+j]
		}
	}
}

// lowerRoot writes the lower triangle of the Cholesky factor of a covariance, which may be singular.
func lowerRoot(root, covariance []float64, d int) {
	for i := range d {
		for j := range i + 1 {
			rest := covariance[i*d+j] - dot(root[i*d:i*d+j], root[j*d:])
			switch {
			case i == j && rest > 1e-14*covariance[i*d+i]:
				root[i*d+j] = math.Sqrt(rest)
			case i != j && root[j*d+j] > 0:
				root[i*d+j] = rest / root[j*d+j]
			default:
				root[i*d+j] = 0
			}
		}
	}
}

func newColumns(count, length int) [][]float64 {
	columns := make([][]float64, count)
	for j := range columns {
		columns[j] = make([]float64, length)
	}
	return columns
}
