package canvas

import (
	"math"

	"spoor/lib/table"
)

// AxisScale is how an axis spaces its values.
type AxisScale int

// The scales.
const (
	LinearScale AxisScale = iota
	LogScale
	ClockScale // Unix seconds, labelled with dates; or with elapsed time, for a clock that starts near 0
)

// Forward maps a value to the line on which the axis is even. It is NaN for a value that has no place.
func (s AxisScale) Forward(x float64) float64 {
	if s != LogScale {
		return x
	}
	if x <= 0 {
		return math.NaN()
	}
	return math.Log(x)
}

// Places reports whether a value has a place on the scale.
func (s AxisScale) Places(x float64) bool { return x > 0 || s != LogScale && !math.IsNaN(x) }

// Inverse undoes Forward.
func (s AxisScale) Inverse(x float64) float64 {
	if s == LogScale {
		return math.Exp(x)
	}
	return x
}

// Axis describes one side of a panel. Data stay in metres and seconds: the axis picks the natural
// multiple of its unit, and adds its name to the label.
type Axis struct {
	Label     string
	Unit      table.Unit
	Scale     AxisScale
	Low, High float64  // fixed ends; if they are equal, the ends follow the data
	Zero      bool     // reach 0
	Tight     bool     // leave no margin around the data
	Names     []string // categories, at 0, 1, 2 …

	Data [][]float64 // what the ends must cover

	Share  string // axes of a sheet with the same text here get the same ends
	Window string // tells a chosen part of a quantity, such as its short lags, from other parts

	typical float64 // if not 0, the value that picks the multiple of the unit
	quiet   bool    // a neighbour shows its ticks and its label
}

// Cover makes the axis reach the finite ones among values.
func (a *Axis) Cover(values ...float64) { a.Data = append(a.Data, values) }

// Rename sets the label, and the unit if one is given.
func (a *Axis) Rename(label string, unit []table.Unit) {
	a.Label = label
	if len(unit) > 0 {
		a.Unit = unit[0]
	}
}

// Limits returns the ends of the axis, which are finite and differ.
func (a Axis) Limits() (low, high float64) {
	if a.Low < a.High && (a.Scale != LogScale || a.Low > 0) {
		return a.Low, a.High
	}
	if len(a.Names) > 0 {
		return -0.6, float64(len(a.Names)) - 0.4
	}
	low, high = a.DataRange()
	if low > high {
		return a.Scale.Inverse(0), a.Scale.Inverse(1)
	}
	fromZero := a.Zero && a.Scale == LinearScale
	if fromZero {
		low, high = min(low, 0), max(high, 0)
	}
	low, high = a.Scale.Forward(low), a.Scale.Forward(high)
	margin := 0.04 * (high - low)
	switch {
	case high-low <= 1e-13*math.Abs(low):
		// A position or a time has no size of its own, to which a margin could be in proportion.
		margin = max(1, 1e-9*math.Abs(low))
		if a.Scale == LinearScale && low != 0 && a.Unit != table.Metres {
			margin = math.Abs(low) / 10
		}
	case a.Tight:
		margin = 0
	}
	if !fromZero || low != 0 {
		low -= margin
	}
	return a.Scale.Inverse(low), a.Scale.Inverse(high + margin)
}

// DataRange returns the range of the data that have a place on the axis; without any, low > high.
func (a Axis) DataRange() (low, high float64) {
	const huge = 1e300 // beyond it, the length of the axis would overflow
	least := -huge
	if a.Scale == LogScale {
		least = 1 / huge
	}
	low, high = huge, -huge
	for _, values := range a.Data {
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
	scale      AxisScale
	low, high  float64 // values
	start, end float64 // pixels
}

// placer returns the function from values to pixels. Infinite values land far outside the picture.
func (r ruler) placer() func(float64) float64 {
	const far = 1e9
	origin := r.scale.Forward(r.low)
	stretch := (r.end - r.start) / (r.scale.Forward(r.high) - origin)
	return func(x float64) float64 {
		return min(max(r.start+(r.scale.Forward(x)-origin)*stretch, -far), far)
	}
}

// foot returns x, or the ruler's lower end if a logarithmic scale has no place for x.
func (r ruler) foot(x float64) float64 {
	if r.scale == LogScale && x <= 0 {
		return r.low
	}
	return x
}

// value returns the value at a pixel.
func (r ruler) value(pixel float64) float64 {
	origin := r.scale.Forward(r.low)
	return r.scale.Inverse(origin + (pixel-r.start)/(r.end-r.start)*(r.scale.Forward(r.high)-origin))
}
