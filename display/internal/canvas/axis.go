package display

import (
	"math"

	"spoor/lib"
)

type axisScale int

const (
	linearScale axisScale = iota
	logScale
	clockScale // Unix seconds, labelled with dates; or with elapsed time, for a clock that starts near 0
)

// forward maps a value to the line on which the axis is even. It is NaN for a value that has no place.
func (s axisScale) forward(x float64) float64 {
	if s != logScale {
		return x
	}
	if x <= 0 {
		return math.NaN()
	}
	return math.Log(x)
}

// places reports whether a value has a place on the scale.
func (s axisScale) places(x float64) bool { return x > 0 || s != logScale && !math.IsNaN(x) }

func (s axisScale) inverse(x float64) float64 {
	if s == logScale {
		return math.Exp(x)
	}
	return x
}

// axis describes one side of a panel. Data stay in metres and seconds: the axis picks the natural
// multiple of its unit, and adds its name to the label.
type axis struct {
	label     string
	unit      lib.Unit
	scale     axisScale
	low, high float64  // fixed ends; if they are equal, the ends follow the data
	zero      bool     // reach 0
	tight     bool     // leave no margin around the data
	names     []string // categories, at 0, 1, 2 …

	data [][]float64 // what the ends must cover
}

// timeAxis returns the axis for a track's times.
func timeAxis() axis { return axis{scale: clockScale} }

// cover makes the axis reach the finite ones among values.
func (a *axis) cover(values ...float64) { a.data = append(a.data, values) }

func (a *axis) rename(label string, unit []lib.Unit) {
	a.label = label
	if len(unit) > 0 {
		a.unit = unit[0]
	}
}

// limits returns the ends of the axis, which are finite and differ.
func (a axis) limits() (low, high float64) {
	if a.low < a.high && (a.scale != logScale || a.low > 0) {
		return a.low, a.high
	}
	if len(a.names) > 0 {
		return -0.6, float64(len(a.names)) - 0.4
	}
	low, high = a.dataRange()
	if low > high {
		return a.scale.inverse(0), a.scale.inverse(1)
	}
	fromZero := a.zero && a.scale == linearScale
	if fromZero {
		low, high = min(low, 0), max(high, 0)
	}
	low, high = a.scale.forward(low), a.scale.forward(high)
	margin := 0.04 * (high - low)
	switch {
	case high-low <= 1e-13*math.Abs(low):
		// A position or a time has no size of its own, to which a margin could be in proportion.
		margin = max(1, 1e-9*math.Abs(low))
		if a.scale == linearScale && low != 0 && a.unit != lib.Metres {
			margin = math.Abs(low) / 10
		}
	case a.tight:
		margin = 0
	}
	if !fromZero || low != 0 {
		low -= margin
	}
	return a.scale.inverse(low), a.scale.inverse(high + margin)
}

// dataRange returns the range of the data that have a place on the axis; without any, low > high.
func (a axis) dataRange() (low, high float64) {
	const huge = 1e300 // beyond it, the length of the axis would overflow
	least := -huge
	if a.scale == logScale {
		least = 1 / huge
	}
	low, high = huge, -huge
	for _, values := range a.data {
		for _, x := range values {
			if x > least && x < huge {
				if x < low {
					low = x
				}
				if x > high {
					high = x
				}
			}
		}
	}
	return low, high
}

// ruler places an axis's values along a stretch of the picture.
type ruler struct {
	scale      axisScale
	low, high  float64 // values
	start, end float64 // pixels
}

// placer returns the function from values to pixels. Infinite values land far outside the picture.
func (r ruler) placer() func(float64) float64 {
	const far = 1e9
	origin := r.scale.forward(r.low)
	stretch := (r.end - r.start) / (r.scale.forward(r.high) - origin)
	return func(x float64) float64 {
		return min(max(r.start+(r.scale.forward(x)-origin)*stretch, -far), far)
	}
}

// value returns the value at a pixel.
func (r ruler) value(pixel float64) float64 {
	origin := r.scale.forward(r.low)
	return r.scale.inverse(origin + (pixel-r.start)/(r.end-r.start)*(r.scale.forward(r.high)-origin))
}
