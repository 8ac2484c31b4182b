package ud

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"

	"spoor/lib/internal/num"
)

// AreaCorrection is what a bootstrap found at one level of a range.
type AreaCorrection struct {
	Level     float64
	Factor    float64 // by which the area has been multiplied
	Low, High float64 // the ends of the 95% interval, as multiples of the corrected area
}

// CorrectAreas changes the levels of a distribution's contours, so that their areas are corrected.
// There are at least three corrections.
//
//spoor:support
func CorrectAreas(ctx context.Context, u *UD, corrections []AreaCorrection) error {
	u.Bootstrap = corrections
	if err := u.Check(); err != nil {
		return err
	}
	// The factor is a smooth curve against the area of a normal range, since a kink would roughen a contour.
	size := func(level float64) float64 { return -math.Log1p(-min(level, 1-1e-12)) }
	var sizes, factors []float64
	for _, c := range corrections {
		sizes, factors = append(sizes, size(c.Level)), append(factors, c.Factor)
	}
	var curve interp.ClampedCubic
	if err := curve.Fit(sizes, factors); err != nil {
		return err
	}
	return SurfaceOf(u).Stretch(ctx, func(level float64) float64 { return curve.Predict(size(level)) })
}

// boundsAt interpolates the interval between the corrections, of which there is at least one.
func (u *UD) boundsAt(level float64) (low, high float64) {
	k := slices.IndexFunc(u.Bootstrap, func(c AreaCorrection) bool { return c.Level >= level })
	if k <= 0 {
		end := u.Bootstrap[(k+len(u.Bootstrap))%len(u.Bootstrap)]
		return end.Low, end.High
	}
	a, b := u.Bootstrap[k-1], u.Bootstrap[k]
	share := (level - a.Level) / (b.Level - a.Level)
	return a.Low + share*(b.Low-a.Low), a.High + share*(b.High-a.High)
}

func (u *UD) checkCorrections() error {
	var level float64
	for i, c := range u.Bootstrap {
		if !(c.Level > level && c.Factor > 0 && 0 <= c.Low && c.Low <= 1 && 1 <= c.High && num.Finite(c.Level+c.Factor+c.High)) {
			return fmt.Errorf("%s: Bootstrap[%d] is %v; the levels must rise, and each interval must hold its estimate", u.Name(), i, c)
		}
		level = c.Level
	}
	return nil
}
