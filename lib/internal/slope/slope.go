// Package slope gives the gradients of covariates. Points and gradients lie in slices as x, y, x, y …
package slope

import "math"

// Field gives the gradients of covariates. It may be called from several goroutines.
type Field interface {
	// Layers returns the number of covariates.
	Layers() int
	// Gradients writes each covariate's gradient at the points, zero where it has none, into the
	// first rows of gradients.
	Gradients(points []float64, gradients [][]float64) error
}

// Function is the Field of one covariate that is known by its values.
type Function struct {
	At func(x, y float64) float64
	// Step is the span of the central differences, in metres: small beside the covariate's
	// features, and large beside the rounding of the coordinates.
	Step float64
}

// Layers returns 1.
func (f Function) Layers() int { return 1 }

// Gradients takes differences at each point.
func (f Function) Gradients(points []float64, gradients [][]float64) error {
	for k := 0; k < len(points); k += 2 {
		gradients[0][k], gradients[0][k+1] = f.Gradient(points[k], points[k+1])
	}
	return nil
}

// Gradient takes differences at one point.
func (f Function) Gradient(x, y float64) (gx, gy float64) {
	left, right, below, above := x-f.Step, x+f.Step, y-f.Step, y+f.Step
	gx, gy = (f.At(right, y)-f.At(left, y))/(right-left), (f.At(x, above)-f.At(x, below))/(above-below)
	if gx-gx != 0 || gy-gy != 0 {
		return 0, 0
	}
	return gx, gy
}

// Distance is the Field of the distance to a point, or of its square, times a scale.
type Distance struct {
	X, Y, Scale float64
	Squared     bool
}

// Layers returns 1.
func (d Distance) Layers() int { return 1 }

// Gradients writes the gradient at each point, which at the point itself is zero.
func (d Distance) Gradients(points []float64, gradients [][]float64) error {
	out := gradients[0]
	for k := 0; k+1 < len(points); k += 2 {
		x, y, factor := points[k]-d.X, points[k+1]-d.Y, 2*d.Scale
		if !d.Squared && (x != 0 || y != 0) {
			factor = d.Scale / math.Sqrt(x*x+y*y)
		}
		out[k], out[k+1] = factor*x, factor*y
	}
	return nil
}
