package geodesy

import "math"

// vector is a point in space, from the Earth's centre.
type vector struct{ x, y, z float64 }

func unitVector(lon, lat float64) vector {
	east, north := angleOf(lon), angleOf(lat)
	return vector{north.cos * east.cos, north.cos * east.sin, north.sin}
}

func (v vector) lonLat() (lon, lat float64) {
	return math.Atan2(v.y, v.x), math.Atan2(v.z, math.Hypot(v.x, v.y))
}

// plus returns v + k·w.
func (v vector) plus(k float64, w vector) vector {
	return vector{v.x + k*w.x, v.y + k*w.y, v.z + k*w.z}
}
func (v vector) times(k float64) vector { return vector{k * v.x, k * v.y, k * v.z} }
func (v vector) dot(w vector) float64   { return v.x*w.x + v.y*w.y + v.z*w.z }
func (v vector) norm() float64          { return math.Sqrt(v.dot(v)) }

func (v vector) cross(w vector) vector {
	return vector{v.y*w.z - v.z*w.y, v.z*w.x - v.x*w.z, v.x*w.y - v.y*w.x}
}

// Centre finds the middle of a set of points, wherever on the globe they lie.
type Centre struct{ sum vector }

// Add includes the points.
func (c *Centre) Add(lon, lat []float64) {
	for i := range lon {
		c.sum = c.sum.plus(1, unitVector(lon[i]*degree, lat[i]*degree))
	}
}

// Join includes the points of another.
func (c *Centre) Join(other Centre) { c.sum = c.sum.plus(1, other.sum) }

// Point returns the direction of the points' mean from the Earth's centre. It is rounded to 0.0001°,
// so that it is short to quote and does not depend on the order of the points.
func (c *Centre) Point() (lon, lat float64) {
	round := func(radians float64) float64 { return math.Round(radians/degree*1e4)/1e4 + 0 } // + 0 clears −0
	lon, lat = c.sum.lonLat()
	return round(lon), round(lat)
}
