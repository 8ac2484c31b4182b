package ud

import (
	"context"
	"fmt"
	"slices"

	"spoor/lib/internal/num"
)

// AreaCorrection is what a bootstrap found at one level of a range.
type AreaCorrection struct {
	Level     float64
	Factor    float64 // by which the area has been multiplied
	Low, High float64 // the ends of the 95% interval, as multiples of the corrected area
}

// CorrectAreas changes the levels of a distribution's contours, so that their areas are corrected.
//
//spoor:support
func CorrectAreas(ctx context.Context, u *UD, corrections []AreaCorrection) error {
	u.Bootstrap = corrections
	if err := u.Check(); err != nil {
		return err
	}
	return SurfaceOf(u).Stretch(ctx, func(level float64) float64 { return u.correctionAt(level).Factor })
}

// correctionAt interpolates between the corrections, of which there is at least one.
func (u *UD) correctionAt(level float64) AreaCorrection {
	k := slices.IndexFunc(u.Bootstrap, func(c AreaCorrection) bool { return c.Level >= level })
	if k <= 0 {
		return u.Bootstrap[(k+len(u.Bootstrap))%len(u.Bootstrap)]
	}
	a, b := u.Bootstrap[k-1], u.Bootstrap[k]
	share := (level - a.Level) / (b.Level - a.Level)
	return AreaCorrection{level, a.Factor + share*(b.Factor-a.Factor), a.Low + share*(b.Low-a.Low), a.High + share*(b.High-a.High)}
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
