package gauss

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// gram holds the inner products of whitened columns: the regressors first, then the data.
type gram struct {
	Determinant
	products  [][]float64 // the lower triangle
	firstRows [][]float64 // the rows that belong to the first fix
}

// gramOf leaves zeros once ctx has ended, so its caller must look at that too.
func gramOf(ctx context.Context, columns [][]float64, determinant Determinant, axes int) gram {
	g := gram{determinant, make([][]float64, len(columns)), newColumns(axes, len(columns))}
	for i, column := range columns {
		g.products[i] = make([]float64, i+1)
		for axis, row := range g.firstRows {
			row[i] = column[axis]
		}
	}
	g.add(ctx, columns)
	return g
}

// add takes in more rows of the columns.
func (g gram) add(ctx context.Context, columns [][]float64) {
	for i, column := range columns {
		for j := 0; j <= i && ctx.Err() == nil; j++ {
			g.products[i][j] += floats.Dot(column, columns[j])
		}
	}
}

// regression is generalised least squares, as the Cholesky factor of a gram's first columns.
type regression struct {
	regressors int
	// lower is that factor. Its rows for the data go on with the residuals' inner products.
	lower [][]float64
}

// regress eliminates the regressors, with the first fix left out if conditional. If they are
// collinear the result holds NaN.
func (g gram) regress(regressors int, conditional bool) regression {
	lower := make([][]float64, len(g.products))
	for i, products := range g.products {
		row := slices.Clone(products)
		lower[i] = row
		for j := range row {
			if conditional {
				for _, first := range g.firstRows {
					row[j] -= first[i] * first[j]
				}
			}
			row[j] -= dot(row[:min(j, regressors)], lower[j])
			switch {
			case j >= regressors:
			case j < i:
				row[j] /= lower[j][j]
			default:
				row[j] = math.Sqrt(row[j])
			}
		}
	}
	return regression{regressors, lower}
}

// residual returns the inner product of the residuals of data columns i ≥ j.
func (r regression) residual(i, j int) float64 { return r.lower[r.regressors+i][r.regressors+j] }

// scatter returns the inner products of the residuals of two data columns.
func (r regression) scatter() Symmetric {
	return Symmetric{r.residual(0, 0), r.residual(1, 0), r.residual(1, 1)}
}

// logInformation returns ln det of the information on the first few coefficients: what
// integrating them out adds to ln det C.
func (r regression) logInformation(few int) (sum float64) {
	for j := range few {
		sum += 2 * math.Log(r.lower[j][j])
	}
	return sum
}

// coefficients returns the estimates for one data column.
func (r regression) coefficients(column int) []float64 {
	beta := slices.Clone(r.lower[r.regressors+column][:r.regressors])
	for j := r.regressors - 1; j >= 0; j-- {
		beta[j] /= r.lower[j][j]
		addScaled(beta[:j], -beta[j], r.lower[j])
	}
	return beta
}

// standardise solves the factor into weights on the coefficients, in place. The inner product of
// two such vectors is the covariance of the two weighted sums.
func (r regression) standardise(weights []float64) {
	for j := range weights {
		weights[j] = (weights[j] - dot(weights[:j], r.lower[j])) / r.lower[j][j]
	}
}

// Redundant returns the first regressor that is a combination of a constant and those before it,
// or −1 if there is none. The answer means nothing if ctx has ended.
func Redundant(ctx context.Context, regressors [][]float64) int {
	if len(regressors) == 0 {
		return -1
	}
	columns := append([][]float64{slices.Repeat([]float64{1}, len(regressors[0]))}, regressors...)
	g := gramOf(ctx, columns, Determinant{}, 1)
	for j, row := range g.regress(len(columns), false).lower {
		if !(row[j]*row[j] > 1e-11*g.products[j][j]) {
			return j - 1
		}
	}
	return -1
}

// Scatter returns the sums of squares of the positions about each series' first fix, and of their
// residuals from an ordinary regression on the mean's terms. They mean nothing if ctx has ended.
func (p *Problem) Scatter(ctx context.Context) (total, unexplained Symmetric) {
	for _, series := range p.Series {
		w := workspace{Series: series, centre: [2]float64{series.X[0], series.Y[0]}}
		w.Error = Noise{}
		b := w.blocks(nil, identity)[0]
		g, m := gramOf(ctx, b.columns, Determinant{}, 1), b.regressors
		total = total.plus(Symmetric{g.products[m][m], g.products[m+1][m], g.products[m+1][m+1]})
		unexplained = unexplained.plus(g.regress(m, false).scatter())
	}
	return total, unexplained
}
