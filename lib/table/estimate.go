package table

import (
	"fmt"
	"math"

	"spoor/lib/internal/num"
)

// Estimate is a value with its 95% interval, in metres and seconds. If the data give no limit on
// one side, that end is infinite. Low and High are NaN where there is no interval.
type Estimate struct {
	Value, Low, High float64
	Unit             Unit
}

// NormalEstimate returns value ± 1.96 standard errors.
//
//spoor:support
func NormalEstimate(value, standardError float64, unit Unit) Estimate {
	return Estimate{value, value - num.Z95*standardError, value + num.Z95*standardError, unit}
}

// PointEstimate returns a value that has no interval.
//
//spoor:support
func PointEstimate(value float64, unit Unit) Estimate {
	return Estimate{value, math.NaN(), math.NaN(), unit}
}

// Covers reports whether x lies in the interval.
func (e Estimate) Covers(x float64) bool { return e.Low <= x && x <= e.High }

// String prints the estimate in its natural unit, as "376 km² (223 to 568)". It has three significant
// figures, or up to eight if the ends of the interval need them to differ.
func (e Estimate) String() string {
	if math.IsNaN(e.Low) && math.IsNaN(e.High) {
		return e.Unit.Format(e.Value)
	}
	typical := 0.0
	for _, x := range []float64{e.Value, min(math.Abs(e.Low), math.Abs(e.High)), e.High, e.Low} {
		if typical == 0 && num.Finite(x) {
			typical = x
		}
	}
	size, name := e.Unit.Natural(typical)
	low, high, figures := e.Low/size, e.High/size, usualFigures
	for more := 8; more >= usualFigures; more-- {
		if formatFigures(low, more) != formatFigures(high, more) {
			figures = more
		}
	}
	value := e.Unit.attach(formatFigures(e.Value/size, figures), name)
	return fmt.Sprintf("%s (%s to %s)", value, formatFigures(low, figures), formatFigures(high, figures))
}

// LogNormalEstimate returns a value whose interval reaches halfWidth each way in the logarithm.
//
//spoor:support
func LogNormalEstimate(value, halfWidth float64, unit Unit) Estimate {
	return Estimate{value, value * math.Exp(-halfWidth), value * math.Exp(halfWidth), unit}
}
