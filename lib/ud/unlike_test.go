package ud

import (
	"errors"
	"math"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/result"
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

func TestTheAreaOfAMeanOfUnlikeRangesIsItsClosedForm(t *testing.T) {
	const wide = 15_000.0
	circle := func(share, sd float64) float64 { return -2 * math.Pi * math.Log(1-share) * sd * sd }
	day := udOfKernels(t, wide/10, roundKernel(0, 0, wide))
	for _, narrow := range []float64{8, 300} {
		uds, weights := []*UD{day, udOfKernels(t, narrow/10, roundKernel(750, 750, narrow))}, []float64{2, 3}
		// The core lies in the roost, which holds 60% of use. The 95% region holds all of the roost.
		for level, want := range map[float64]float64{0.5: circle(0.5/0.6, narrow), 0.95: circle(0.35/0.4, wide)} {
			expect.Near(t, "the area over its closed form", expect.Value(AreaOfMean(t.Context(), uds, weights, level))(t).Value/want, 1, 0.01)
		}
	}
	neighbours := []*UD{udOfKernels(t, 10, roundKernel(0, 0, 100)), udOfKernels(t, 17, roundKernel(150, 40, 170))}
	want := expect.Value(MeanUD(t.Context(), neighbours, nil))(t).Area(0.9).Value
	expect.Near(t, "the area over that of MeanUD", expect.Value(AreaOfMean(t.Context(), neighbours, nil, 0.9))(t).Value/want, 1, 0.01)
	for _, err := range []error{expect.ErrorOf(AreaOfMean(t.Context(), neighbours, nil, 95)), expect.ErrorOf(AreaOfMean(t.Context(), nil, nil, 0.5))} {
		if !errors.Is(err, result.ErrBadOption) {
			t.Errorf("got %v", err)
		}
	}
}

func TestComparisonsAreSavedWhole(t *testing.T) {
	a, b := udOfKernels(t, 20, roundKernel(0, 0, 100)), udOfKernels(t, 20, roundKernel(200, 0, 100))
	overlap := savedtest.RoundTrip(t, "range-overlap", expect.Value(Overlap(t.Context(), a, b))(t), LoadRangeOverlap)
	expect.Near(t, "the saved overlap", overlap.Param("Bhattacharyya coefficient").Value, math.Exp(-0.5), 0.01)
	movers := savedtest.RoundTrip(t, "movers-distance", expect.Value(EarthMovers(t.Context(), a, b, MoversOptions{Piles: 100}))(t), LoadMoversDistance)
	expect.Near(t, "the saved distance", movers.Param("Distance").Value, 200, movers.Bound)
}
