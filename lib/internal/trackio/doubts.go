package trackio

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// What no tracked animal does. A tag whose clock was reset, a failed fix with made-up coordinates
// and a number cut short all read without an error, and show only in these ways.
const (
	longestGap  = 5 * 365.25 * 86400 // seconds
	longestLeap = 100e3              // metres, at more than topSpeed
	topSpeed    = 100                // metres a second
)

// doubts returns a warning for each kind of thing in the tracks that no animal does.
func doubts(animals []Animal, elapsed bool) (warnings []string) {
	when := func(t float64) string {
		if elapsed {
			return fmt.Sprintf("%g s", t)
		}
		return time.Unix(int64(t), 0).UTC().Format("2006-01-02 15:04")
	}
	var future, gap, leap string
	leaps, tomorrow := 0, float64(time.Now().Unix()+86400)
	for _, a := range animals {
		if last := a.T[len(a.T)-1]; future == "" && !elapsed && last > tomorrow {
			future = fmt.Sprintf("%q has a fix at %s, which is in the future. Check the layout of the times, or cut the track with BetweenDates.", a.ID, when(last))
		}
		for i := 1; i < len(a.T); i++ {
			dt, dx, dy := a.T[i]-a.T[i-1], a.X[i]-a.X[i-1], a.Y[i]-a.Y[i-1]
			if dt > longestGap && gap == "" && !elapsed {
				gap = fmt.Sprintf("%q has no fix between %s and %s. If the tag's clock was wrong, cut the track with BetweenDates.", a.ID, when(a.T[i-1]), when(a.T[i]))
			}
			if least := max(longestLeap, topSpeed*dt); dx*dx+dy*dy > least*least {
				if leaps++; leap == "" {
					leap = fmt.Sprintf("%q moves %.0f km between %s and %s, faster than any animal", a.ID, math.Hypot(dx, dy)/1000, when(a.T[i-1]), when(a.T[i]))
				}
			}
		}
	}
	if leaps > 1 {
		leap += fmt.Sprintf("; there are %d such steps", leaps)
	}
	if leaps > 0 {
		leap += ". FindOutliers shows the fixes that cause this."
	}
	for _, warning := range []string{future, gap, leap} {
		if warning != "" {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

// DoubtUnit returns "degrees" or "kilometres" if x and y look more like those than like metres, and
// else "". The times may start again, where one animal follows another.
func DoubtUnit(t, x, y []float64, elapsed bool) string {
	var xs, ys, speeds []float64
	for i := 0; i < len(t); i += 1 + len(t)/1000 {
		xs, ys = append(xs, x[i]), append(ys, y[i])
		if i > 0 && t[i] > t[i-1] && (x[i] != x[i-1] || y[i] != y[i-1]) {
			speeds = append(speeds, math.Hypot(x[i]-x[i-1], y[i]-y[i-1])/(t[i]-t[i-1]))
		}
	}
	// Simulated and dead-reckoned paths start at 0/0, and simulations count time in any unit.
	if len(xs) == 0 || elapsed && slices.Max(t)-slices.Min(t) < 3600 {
		return ""
	}
	slices.Sort(xs)
	slices.Sort(ys)
	slices.Sort(speeds)
	wild := len(xs) / 50
	west, east, south, north := xs[wild], xs[len(xs)-1-wild], ys[wild], ys[len(ys)-1-wild]
	within := func(left, right, bottom, top float64) bool {
		return west >= left && east <= right && south >= bottom && north <= top
	}
	aroundOrigin := west*east <= 0 && south*north <= 0
	// A thousandth of 1 or 3 m/s, which few animals keep up from fix to fix.
	slow := 3e-3
	if aroundOrigin {
		slow = 1e-3
	}
	const halfEquator = 20_040 // km
	switch {
	case (within(-180, 360, -90, 90) || within(-90, 90, -180, 360)) && (x[0] != 0 || y[0] != 0) && (!aroundOrigin || !elapsed):
		return "degrees"
	case within(100, 900, 1000, 10_000), // UTM's
		within(-halfEquator, halfEquator, -halfEquator, halfEquator) && len(speeds) > 1 && speeds[len(speeds)/2] < slow:
		return "kilometres"
	}
	return ""
}

// LooksLikeDegrees reports whether x and y are in the range of degrees and do not lie around the
// origin. It serves tracks that were made by hand, of which many are simulated.
func LooksLikeDegrees(x, y []float64) bool {
	west, east, south, north := slices.Min(x), slices.Max(x), slices.Min(y), slices.Max(y)
	return west >= -180 && east <= 360 && south >= -90 && north <= 90 && (west*east > 0 || south*north > 0)
}
