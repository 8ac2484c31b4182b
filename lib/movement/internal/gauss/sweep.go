package gauss

import (
	"math"

	"spoor/lib/internal/num"
)

// sweep is the state of the built-in models' filter on one block. Where the block has one axis at
// a time, only the first entry of each matrix and vector is used.
type sweep struct {
	position, velocity Symmetric
	cross              linear  // the covariance of the position, by rows, with the velocity
	means              []state // one for each column
	product            num.LogProduct
	first              float64 // the logarithm of the product after the first fix
}

// state is a position and a velocity.
type state struct{ x, y, vx, vy float64 }

func (s *sweep) determinant() Determinant { return Determinant{s.product.Log(), s.first} }

// takeAxis filters the fixes that the steps lead to, which the block holds from an offset on.
func (s *sweep) takeAxis(steps []step, b *block, offset int) {
	p00, p01, p11, product := s.position.XX, s.cross[0][0], s.velocity.XX, s.product
	columns := b.columns[:len(s.means)]
	for k := range steps {
		t, i := &steps[k], offset+k
		p00, p01, p11 = t.carry(p00, p01, p11)

		var r float64
		if b.noise.XX != nil {
			r = b.noise.XX[i]
		}
		variance := p00 + r
		product = product.Times(variance)
		precision := 1 / variance
		kept, gain, weight := r*precision, p01*precision, math.Sqrt(precision)
		for j := range s.means {
			m, seen := &s.means[j], &columns[j][i]
			surprise := *seen - (t.t00*m.x + t.t01*m.vx)
			m.x, m.vx = *seen-kept*surprise, t.t10*m.x+t.t11*m.vx+gain*surprise
			*seen = surprise * weight
		}
		p00, p01, p11 = p00*kept, p01*kept, p11-gain*p01
	}
	s.position.XX, s.cross[0][0], s.velocity.XX, s.product = p00, p01, p11, product
}

// takePlane is takeAxis where ellipses couple the axes. It returns how many fixes it took, which is
// fewer than the steps if one has no variance left.
//
// With A, B and C the covariances of position, position with velocity, and velocity, and R that of
// the error, a fix has covariance S = A + R. It leaves K·A, K·B and C − Bᵀ·S⁻¹·B, with K = R·S⁻¹,
// so that a precise fix loses no digits to a subtraction.
func (s *sweep) takePlane(steps []step, blk *block, offset int) int {
	a, c := s.position, s.velocity
	bxx, bxy, byx, byy := s.cross[0][0], s.cross[0][1], s.cross[1][0], s.cross[1][1]
	columns := blk.columns[:len(s.means)]
	for k := range steps {
		t, i := &steps[k], offset+k
		across := t.t00*t.t10*a.XY + t.t01*t.t11*c.XY
		a.XX, bxx, c.XX = t.carry(a.XX, bxx, c.XX)
		a.YY, byy, c.YY = t.carry(a.YY, byy, c.YY)
		a.XY, c.XY = t.t00*(t.t00*a.XY+t.t01*(bxy+byx))+t.t01*t.t01*c.XY, t.t10*(t.t10*a.XY+t.t11*(bxy+byx))+t.t11*t.t11*c.XY
		same, other := t.t00*t.t11, t.t01*t.t10
		bxy, byx = across+same*bxy+other*byx, across+same*byx+other*bxy

		// S is taken as x, and then y − slope·x, which are independent.
		r := Symmetric{blk.noise.XX[i], blk.noise.XY[i], blk.noise.YY[i]}
		sxx, sxy := a.XX+r.XX, a.XY+r.XY
		det := sxx*(a.YY+r.YY) - sxy*sxy
		if !(sxx > 0 && det > 0) {
			return k
		}
		s.product = s.product.Times(det)
		px, py := 1/sxx, sxx/det
		slope := sxy * px
		wx, wy := math.Sqrt(px), math.Sqrt(py)

		// The rows of K and of Bᵀ·S⁻¹, as weights on those two.
		kxx, kxy, kyx, kyy := r.XX*px, (r.XY-slope*r.XX)*py, r.XY*px, (r.YY-slope*r.XY)*py
		byx, byy = byx-slope*bxx, byy-slope*bxy
		gxx, gxy, gyx, gyy := bxx*px, byx*py, bxy*px, byy*py
		for j := range s.means {
			m, seen := &s.means[j], columns[j][2*i:2*i+2]
			ex := seen[0] - (t.t00*m.x + t.t01*m.vx)
			ey := seen[1] - (t.t00*m.y + t.t01*m.vy) - slope*ex
			m.vx, m.vy = t.t10*m.x+t.t11*m.vx+gxx*ex+gxy*ey, t.t10*m.y+t.t11*m.vy+gyx*ex+gyy*ey
			m.x, m.y = seen[0]-kxx*ex-kxy*ey, seen[1]-kyx*ex-kyy*ey
			seen[0], seen[1] = ex*wx, ey*wy
		}
		c = Symmetric{c.XX - gxx*bxx - gxy*byx, c.XY - gxx*bxy - gxy*byy, c.YY - gyx*bxy - gyy*byy}
		ayx, ayy := a.XY-slope*a.XX, a.YY-slope*a.XY
		a = Symmetric{kxx*a.XX + kxy*ayx, kxx*a.XY + kxy*ayy, kyx*a.XY + kyy*ayy}
		bxx, bxy, byx, byy = kxx*bxx+kxy*byx, kxx*bxy+kxy*byy, kyx*bxx+kyy*byx, kyx*bxy+kyy*byy
	}
	s.position, s.velocity, s.cross = a, c, linear{{bxx, bxy}, {byx, byy}}
	return len(steps)
}

// carry takes the covariance of one axis's position and velocity through the step.
func (t *step) carry(p00, p01, p11 float64) (_, _, _ float64) {
	a, b := t.t00*p00+t.t01*p01, t.t00*p01+t.t01*p11
	return a*t.t00 + b*t.t01 + t.q00, a*t.t10 + b*t.t11 + t.q01, (t.t10*p00+t.t11*p01)*t.t10 + (t.t10*p01+t.t11*p11)*t.t11 + t.q11
}
