// Package sun finds the sun's place in the sky.
package sun

import "math"

// Elevation returns the degrees by which the sun's centre is above the horizon, without refraction,
// at a Unix time and a place. It follows Meeus (1998), Astronomical Algorithms, chapters 12, 13 and 25,
// whose solar position is good to 0.01°.
func Elevation(unix, lon, lat float64) float64 {
	const radian = math.Pi / 180
	if !(math.Abs(lat) <= 90 && math.Abs(lon) <= 360) {
		return math.NaN()
	}
	days := unix/86400 - 10957.5 // since noon on 1 January 2000
	t := days / 36525
	anomaly, node := (357.52911+35999.05029*t)*radian, (125.04-1934.136*t)*radian
	centre := (1.914602-0.004817*t)*math.Sin(anomaly) + (0.019993-0.000101*t)*math.Sin(2*anomaly) + 0.000289*math.Sin(3*anomaly)
	nutation := -0.00478 * math.Sin(node)
	sinL, cosL := math.Sincos((280.46646 + 36000.76983*t + 0.0003032*t*t + centre - 0.00569 + nutation) * radian)
	sinE, cosE := math.Sincos((23.439291 - 0.0130042*t + 0.00256*math.Cos(node)) * radian)
	sinS, cosS := math.Sincos((280.46061837 + 360.98564736629*days + 0.000387933*t*t + nutation*cosE + lon) * radian) // sidereal time
	sinP, cosP := math.Sincos(lat * radian)
	// The dot product of the directions to the sun and to the zenith, in equatorial coordinates.
	return math.Asin(max(-1, min(1, cosP*(cosS*cosL+sinS*cosE*sinL)+sinP*sinE*sinL))) / radian
}

// Lights names the values of Light.
var Lights = []string{"day", "twilight", "night"}

// Civil is the degrees below the horizon at which civil twilight ends.
const Civil = 6

// Light returns the place in Lights for an elevation, if twilight ends so many degrees below the horizon.
// Day lasts while the sun's upper edge is seen, which is until its centre is 0.833° below.
func Light(elevation, twilight float64) int {
	switch {
	case elevation > -0.833:
		return 0
	case elevation > -twilight:
		return 1
	}
	return 2
}
