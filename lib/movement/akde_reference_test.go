package movement

import (
	"math"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/internal/expect"
	"spoor/lib/ud"
)

func TestWeightsAndOverlapAgreeWithCtmm(t *testing.T) {
	var reference struct {
		Weighted struct {
			Animal         string
			H              float64 `json:"h"`
			Bandwidth      any     `json:"H"`
			Area50, Area95 ctmmInterval
		} `json:"weighted_akde"`
		Overlap []struct {
			Animals [2]string
			Fits    struct {
				Factor float64 `json:"bias_factor"`
			}
			UDs struct {
				Default     ctmmInterval
				Uncorrected ctmmInterval `json:"debias_false"`
			}
		}
	}
	shared.JSON(t, "reference/population.json", &reference)
	buffalo := func(id string, o AKDEOptions) *ud.UD {
		return rangeOf(t, fitOrFail(t, rangeTrack(t, "buffalo.csv.gz", id), OUF()), o)
	}
	want := reference.Weighted
	u := buffalo(want.Animal, AKDEOptions{Weights: true})
	t.Logf("%s: h %.4f, 50%% %v, 95%% %v; ctmm: %v", u.Name(), u.Smoothing.Factor, u.Area(0.5).Value, u.Area(0.95).Value, want.Area50)
	fitRelative(t, "h", u.Smoothing.Factor, want.H, 0.02)
	fitRelative(t, "the 50% area", u.Area(0.5).Value, want.Area50.Est, 0.02)
	fitRelative(t, "the 95% area", u.Area(0.95).Value, want.Area95.Est, 0.02)
	if len(reference.Overlap) != 2 {
		t.Fatalf("the reference has %d overlaps", len(reference.Overlap))
	}
	for _, pair := range reference.Overlap {
		o := expect.Value(ud.Overlap(t.Context(), buffalo(pair.Animals[0], AKDEOptions{}), buffalo(pair.Animals[1], AKDEOptions{})))(t)
		t.Logf("%v: %.4f %v, uncorrected %.4f; ctmm: %v", pair.Animals, o.Value, o.Estimate, o.Uncorrected, pair.UDs)
		fitRelative(t, "the uncorrected overlap", o.Uncorrected, pair.UDs.Uncorrected.Est, 0.005)
		// ctmm's correction is another one: it divides the distance by a factor from the Gaussian fits.
		fitRelative(t, "the overlap, corrected as in ctmm", math.Pow(o.Uncorrected, 1/pair.Fits.Factor), pair.UDs.Default.Est, 0.005)
	}
}
