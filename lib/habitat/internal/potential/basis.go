// Package potential fits the potential fields of Liu (2017, chapter 7),
//
//	dr = −∇H(r, t) dt + σ dW,    H = Σⱼ βⱼ hⱼ(r, t),
//
// singly by least squares and as a mixture by EM, both under the Euler approximation.
package potential

import (
	"math"

	"spoor/lib/habitat/internal/euler"
)

// Basis is the terms hⱼ of a field.
type Basis interface {
	Terms() int
	// At writes each term's height and gradient at a point. The targets, as x, y, x, y …, are
	// where whatever attracts is at that moment.
	At(x, y float64, targets []float64, into *Terms)
}

// Terms holds the terms of a basis at one point.
type Terms struct{ Height, DX, DY []float64 }

// NewTerms returns room for a basis's terms.
func NewTerms(b Basis) *Terms {
	rows := euler.NewMatrix(3, b.Terms())
	return &Terms{rows[0], rows[1], rows[2]}
}

// Quadratic is x, y, x², y² and xy (eq. 7.3), measured from a centre.
type Quadratic struct{ X, Y float64 }

// Terms returns 5.
func (Quadratic) Terms() int { return 5 }

// At writes the terms at a point.
func (q Quadratic) At(x, y float64, _ []float64, into *Terms) {
	x, y = x-q.X, y-q.Y
	*(*[5]float64)(into.Height) = [5]float64{x, y, x * x, y * y, x * y}
	*(*[5]float64)(into.DX) = [5]float64{1, 0, 2 * x, 0, y}
	*(*[5]float64)(into.DY) = [5]float64{0, 1, 0, 2 * y, x}
}

// ToOrigin returns the matrix that turns coefficients about the centre into those about (0, 0).
func (q Quadratic) ToOrigin() [][]float64 {
	return [][]float64{
		{1, 0, -2 * q.X, 0, -q.Y},
		{0, 1, 0, -2 * q.Y, -q.X},
		{0, 0, 1, 0, 0},
		{0, 0, 0, 1, 0},
		{0, 0, 0, 0, 1},
	}
}

// Attraction is the squared distance to each of this many targets (eq. 7.2).
type Attraction int

// Terms returns the number of targets.
func (a Attraction) Terms() int { return int(a) }

// At writes the terms at a point.
func (a Attraction) At(x, y float64, targets []float64, into *Terms) {
	for j := range int(a) {
		dx, dy := x-targets[2*j], y-targets[2*j+1]
		into.Height[j], into.DX[j], into.DY[j] = dx*dx+dy*dy, 2*dx, 2*dy
	}
}

// Spline is the products of Size cubic B-splines along each side of a rectangle, with evenly
// spaced knots (section 7.1.1). Term j·Size + k is the j-th along x times the k-th along y. A point
// outside the rectangle has the terms of the nearest point on it.
type Spline struct {
	Size                     int
	Left, Bottom, Right, Top float64
}

// Terms returns Size².
func (s Spline) Terms() int { return s.Size * s.Size }

// At writes the terms at a point.
func (s Spline) At(x, y float64, _ []float64, into *Terms) {
	clear(into.Height)
	clear(into.DX)
	clear(into.DY)
	firstX, alongX, slopeX := s.cubics(x, s.Left, s.Right)
	firstY, alongY, slopeY := s.cubics(y, s.Bottom, s.Top)
	for j := range 4 {
		for k := range 4 {
			term := (firstX+j)*s.Size + firstY + k
			into.Height[term], into.DX[term], into.DY[term] = alongX[j]*alongY[k], slopeX[j]*alongY[k], alongX[j]*slopeY[k]
		}
	}
}

// cubics returns the four B-splines that are not zero at x, from the first, and their slopes.
func (s Spline) cubics(x, from, to float64) (first int, values, slopes [4]float64) {
	spans := float64(s.Size - 3)
	at := min(max((x-from)/(to-from), 0), 1) * spans
	if !math.IsNaN(at) {
		first = int(min(at, spans-1))
	}
	t := at - float64(first)
	r, per := 1-t, spans/(to-from)
	values = [4]float64{r * r * r / 6, 2.0/3 - t*t*(1-t/2), 2.0/3 - r*r*(1-r/2), t * t * t / 6}
	slopes = [4]float64{-r * r / 2 * per, t * (1.5*t - 2) * per, -r * (1.5*r - 2) * per, t * t / 2 * per}
	return first, values, slopes
}
