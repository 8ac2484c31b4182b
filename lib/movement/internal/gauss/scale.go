package gauss

import "math"

// Symmetric is a symmetric 2×2 matrix.
type Symmetric struct{ XX, XY, YY float64 }

// Ellipse returns the matrix with the given variances along and across a direction, which is in
// radians anticlockwise from the x axis.
func Ellipse(along, across, angle float64) Symmetric {
	sin, cos := math.Sincos(angle)
	return linear{{cos, -sin}, {sin, cos}}.spread(Symmetric{XX: along, YY: across})
}

// Axes returns the larger and the smaller eigenvalue, and the direction of the larger.
func (s Symmetric) Axes() (major, minor, angle float64) {
	major = (s.XX+s.YY)/2 + math.Hypot((s.XX-s.YY)/2, s.XY)
	return major, s.det() / major, math.Atan2(2*s.XY, s.XX-s.YY) / 2
}

func (s Symmetric) det() float64 { return s.XX*s.YY - s.XY*s.XY }

func (s Symmetric) times(k float64) Symmetric { return Symmetric{k * s.XX, k * s.XY, k * s.YY} }

func (s Symmetric) plus(t Symmetric) Symmetric {
	return Symmetric{s.XX + t.XX, s.XY + t.XY, s.YY + t.YY}
}

// traceOver returns tr(t⁻¹·s).
func (s Symmetric) traceOver(t Symmetric) float64 {
	return (s.XX*t.YY + s.YY*t.XX - 2*s.XY*t.XY) / t.det()
}

// Coordinates returns ln √det s, and the stretch u and shear v of its shape:
//
//	s = √det s · [eᵘ, v·eᵘ; v·eᵘ, v²·eᵘ + e⁻ᵘ].
//
// They are unbounded and smooth at a circle, and their estimates from n independent points are
// uncorrelated, with variances 1/n, 1/n and e⁻²ᵘ/n.
func (s Symmetric) Coordinates() (size, stretch, shear float64) {
	size = math.Log(s.det()) / 2
	return size, math.Log(s.XX) - size, s.XY / s.XX
}

func symmetricAt(size, stretch, shear float64) Symmetric {
	xx := math.Exp(size + stretch)
	return Symmetric{xx, shear * xx, shear*shear*xx + math.Exp(size-stretch)}
}

// tooThin reports whether a shape is over two million times as long as wide. Not far beyond that
// its matrix is singular to rounding.
func tooThin(stretch, shear float64) bool {
	shape := symmetricAt(0, stretch, shear)
	return shape.XX+shape.YY > 2e6
}

// linear is a linear map of the plane.
type linear [2][2]float64

var identity = linear{{1, 0}, {0, 1}}

func (m linear) apply(x, y float64) (float64, float64) {
	return m[0][0]*x + m[0][1]*y, m[1][0]*x + m[1][1]*y
}

// spread returns m·s·mᵀ, the covariance after the map.
func (m linear) spread(s Symmetric) Symmetric {
	a, b := m.apply(s.XX, s.XY)
	c, d := m.apply(s.XY, s.YY)
	xx, xy := m.apply(a, c)
	_, yy := m.apply(b, d)
	return Symmetric{xx, xy, yy}
}

// frame returns the map from metres to coordinates in which s is the identity, and the map back.
// It follows the eigenvectors, so that a circular error stays diagonal.
func (s Symmetric) frame() (toUnit, toMetres linear) { return frameOf(s.Axes()) }

func frameOf(major, minor, angle float64) (toUnit, toMetres linear) {
	sin, cos := math.Sincos(angle)
	a, b := math.Sqrt(major), math.Sqrt(minor)
	return linear{{cos / a, sin / a}, {-sin / b, cos / b}}, linear{{cos * a, -sin * b}, {sin * a, cos * b}}
}

// At returns the covariance of fix i, taking XX alone as a circle.
func (n Noise) At(i int) Symmetric {
	switch {
	case n.XX == nil:
		return Symmetric{}
	case n.XY == nil:
		return Symmetric{XX: n.XX[i], YY: n.XX[i]}
	}
	return Symmetric{n.XX[i], n.XY[i], n.YY[i]}
}

// Set stores the covariance of fix i, or only its XX if that is all the noise holds.
func (n Noise) Set(i int, s Symmetric) {
	n.XX[i] = s.XX
	if n.XY != nil {
		n.XY[i], n.YY[i] = s.XY, s.YY
	}
}

// NewNoise returns zero noise for n fixes, with room for ellipses or without.
func NewNoise(n int, ellipses bool) Noise {
	if ellipses {
		return Noise{make([]float64, n), make([]float64, n), make([]float64, n)}
	}
	return Noise{XX: make([]float64, n)}
}
