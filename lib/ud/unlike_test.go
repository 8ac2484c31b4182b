package ud

import (
	"math"
	"testing"

	"spoor/lib/internal/expect"
)

func TestUnlikeRangesCompareAsTheirClosedForms(t *testing.T) {
	const wide, narrow = 15_000.0, 8.0
	day, roost := udOfKernels(t, wide/10, roundKernel(0, 0, wide)), udOfKernels(t, narrow/10, roundKernel(0, 0, narrow))
	overlap := expect.Value(Overlap(t.Context(), day, roost))(t)
	expect.Near(t, "the overlap over its closed form", overlap.Value/(2*wide*narrow/(wide*wide+narrow*narrow)), 1, 0.01)
	movers := expect.Value(EarthMovers(t.Context(), roost, day, MoversOptions{Piles: 100}))(t)
	if want := (wide - narrow) * math.Sqrt(math.Pi/2); math.Abs(movers.Distance-want) > min(movers.Bound, want/100) {
		t.Errorf("the distance is %v, not %v", movers, want)
	}
}
