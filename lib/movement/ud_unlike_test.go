package movement

import (
	"math"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/ud"
)

func TestAMeanOfUnlikeRangesIsRightOrWarns(t *testing.T) {
	const wide = 15_000.0
	day, count := udOfKernels(t, wide/10, roundKernel(0, 0, wide)), expect.Trials(2, 24)
	for k := range count {
		sd := 8 * math.Pow(50, float64(k)/float64(count-1))
		roost := udOfKernels(t, sd/10, roundKernel(1234, 567, sd))
		mean := expect.Value(ud.MeanUD(t.Context(), []*ud.UD{day, roost}, []float64{0.4, 0.6}))(t)
		// The roost holds 60% of use, and the wide range adds next to nothing there.
		ratio := mean.Area(0.5).Value / (ellipseArea(0.5/0.6) * sd * sd)
		warned := expect.WarnsOf(mean.Warnings, "too coarse for")
		if t.Logf("sd %.0f m: %.3f times the core, warned %v", sd, ratio, warned); !warned && math.Abs(ratio-1) > 0.07 || warned && ratio < 1.02 {
			t.Errorf("with an sd of %.0f m: %q", sd, mean.Warnings)
		}
	}
}
