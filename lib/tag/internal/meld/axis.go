// Package meld corrects a dead-reckoned path with fixes, one axis at a time, by the methods of
// Liu (2017), "Statistical methods for big tracking data". Equation numbers are that thesis's.
package meld

import (
	"context"
	"math"

	"spoor/lib/internal/work"
)

// Axis is one coordinate of the fixes and of the dead-reckoned path at their times. Positions
// are measured from the first fix, at which the dead-reckoned path also starts.
type Axis struct {
	T     []float64 // strictly increasing
	Y     []float64 // the fixes
	Noise []float64 // the variance of each fix's error
	X     []float64 // the dead-reckoned path; nil if there is none
}

// Path is one coordinate of the dead-reckoned path, at increasing times from the first fix to the
// last: the times at which an estimate is wanted.
type Path struct{ T, X []float64 }

// Band is an estimate at each of a path's times.
type Band struct{ Mean, SD []float64 }

// checkEvery is how many points a long loop handles between looks at its context.
const checkEvery = 1 << 12

// startPosterior begins the task of smoothing the knots at each node, and then visiting the path.
// It counts knots and points.
func startPosterior(ctx context.Context, nodes []node, knots Axis, path Path) *work.Task {
	_, task := work.Start(ctx, "Estimating the path", int64(len(nodes)*len(knots.T)+len(path.T)))
	return task
}

// withKnots returns the axis with some of the path's points added as fixes of infinite error,
// each at least spacing after the one added before. A smoother that runs on these knots costs the
// same whatever the tag's rate.
func (a Axis) withKnots(path Path, spacing float64) Axis {
	var knots Axis
	add := func(t, y, noise, x float64) {
		knots.T, knots.Y = append(knots.T, t), append(knots.Y, y)
		knots.Noise, knots.X = append(knots.Noise, noise), append(knots.X, x)
	}
	i, last := 0, math.Inf(-1)
	for k, fixTime := range a.T {
		for ; i < len(path.T) && path.T[i] <= fixTime; i++ {
			if t := path.T[i]; t < fixTime && t-last >= spacing {
				add(t, 0, math.Inf(1), path.X[i])
				last = t
			}
		}
		add(fixTime, a.Y[k], a.Noise[k], a.X[k])
	}
	return knots
}

// Cursor finds the gaps between increasing knots in which increasing times lie.
type Cursor struct {
	Knots []float64 // two or more
	gap   int
}

// Locate returns the gap k that holds t, and the share w of the way from knot k to knot k+1.
func (c *Cursor) Locate(t float64) (k int, w float64) {
	for c.gap+2 < len(c.Knots) && t >= c.Knots[c.gap+1] {
		c.gap++
	}
	k = c.gap
	return k, (t - c.Knots[k]) / (c.Knots[k+1] - c.Knots[k])
}

// Between returns the value a share w of the way from values[k] to values[k+1].
func Between(values []float64, k int, w float64) float64 { return (1-w)*values[k] + w*values[k+1] }

// Interpolate joins the values at the knots by straight lines, and reads them at increasing times.
func Interpolate(knots, values, times []float64) []float64 {
	out := make([]float64, len(times))
	cursor := Cursor{Knots: knots}
	for i, t := range times {
		k, w := cursor.Locate(t)
		out[i] = Between(values, k, w)
	}
	return out
}

// Conventional spreads the path's error at each fix evenly over the time since the last (eq. 2.1).
func Conventional(a Axis, path Path) []float64 {
	out := make([]float64, len(path.T))
	cursor := Cursor{Knots: a.T}
	for i, t := range path.T {
		k, w := cursor.Locate(t)
		out[i] = Between(a.Y, k, w) + (path.X[i] - Between(a.X, k, w))
	}
	return out
}
