package meld

// Spline is a basis of Size B-splines of an Order (2 is piecewise linear, 4 cubic), on evenly
// spaced knots from 0 to 1. Size is at least Order.
type Spline struct{ Size, Order int }

// MaxOrder is the highest order of a spline.
const MaxOrder = 6

// At fills in the Size basis functions at s, by de Boor's recursion (section 3.4).
func (b Spline) At(s float64, basis []float64) {
	pieces := b.Size - b.Order + 1
	s = min(max(s, 0), 1) * float64(pieces)
	piece := min(int(s), pieces-1)
	knot := func(i int) float64 { return float64(min(max(i, 0), pieces)) }
	clear(basis)
	live := basis[piece:][:b.Order]
	live[0] = 1
	for degree := 1; degree < b.Order; degree++ {
		carried := 0.0
		for j := range degree {
			left, right := knot(piece+j+1-degree), knot(piece+j+1)
			share := live[j] / (right - left)
			live[j], carried = carried+(right-s)*share, (s-left)*share
		}
		live[degree] = carried
	}
}
