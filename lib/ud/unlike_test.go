package lib

import (
	"math"
	"testing"
)

func TestAMeanOfUnlikeRangesIsRightOrWarns(t *testing.T) {
	const wide = 15_000.0
	day, count := udOfKernels(t, wide/10, roundKernel(0, 0, wide)), trials(2, 24)
	for k := range count {
		sd := 8 * math.Pow(50, float64(k)/float64(count-1))
		roost := udOfKernels(t, sd/10, roundKernel(1234, 567, sd))
		mean := habitatValue(MeanUD(t.Context(), []*UD{day, roost}, []float64{0.4, 0.6}))(t)
		// The roost holds 60% of use, and the wide range adds next to nothing there.
		ratio := mean.Area(0.5).Value / (ellipseArea(0.5/0.6) * sd * sd)
		warned := warnsOf(mean.Warnings, "too coarse for")
		if t.Logf("sd %.0f m: %.3f times the core, warned %v", sd, ratio, warned); !warned && math.Abs(ratio-1) > 0.07 || warned && ratio < 1.02 {
			t.Errorf("with an sd of %.0f m: %q", sd, mean.Warnings)
		}
	}
}

func TestUnlikeRangesCompareAsTheirClosedForms(t *testing.T) {
	const wide, narrow = 15_000.0, 8.0
	day, roost := udOfKernels(t, wide/10, roundKernel(0, 0, wide)), udOfKernels(t, narrow/10, roundKernel(0, 0, narrow))
	overlap := habitatValue(Overlap(t.Context(), day, roost))(t)
	habitatNear(t, "the overlap over its closed form", overlap.Value/(2*wide*narrow/(wide*wide+narrow*narrow)), 1, 0.01)
	movers := habitatValue(EarthMovers(t.Context(), roost, day, MoversOptions{Piles: 100}))(t)
	if want := (wide - narrow) * math.Sqrt(math.Pi/2); math.Abs(movers.Distance-want) > min(movers.Bound, want/100) {
		t.Errorf("the distance is %v, not %v", movers, want)
	}
}
