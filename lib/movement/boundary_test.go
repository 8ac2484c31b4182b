package movement

import (
	"math"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/geo"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

func staysInside(t *testing.T, u *ud.UD, fence *geo.Shapes) {
	t.Helper()
	inside := expect.Must(geo.InsideTest(fence, nil, ""))
	for i, p := range u.P {
		if x, y := ud.SurfaceOf(u).Centre(i%u.Cols, i/u.Cols); p > 0 && !inside(x, y) {
			t.Fatalf("%s has mass at (%g, %g)", u.Name(), x, y)
		}
	}
}

func TestAKDEWithinABoundaryAgreesWithCtmm(t *testing.T) {
	type areas struct {
		Area50, Area95 struct{ Low, Est, High float64 }
	}
	var reference struct {
		Boundary struct {
			Polygon     [][2]float64
			Corrected   areas `json:"debias_true"`
			Uncorrected areas `json:"debias_false"`
		}
	}
	shared.JSON(t, "reference/population.json", &reference)
	var corners geo.Locations
	for _, p := range reference.Boundary.Polygon {
		corners.X, corners.Y = append(corners.X, p[0]), append(corners.Y, p[1])
	}
	fence := expect.Value(geo.NewShape(corners.X, corners.Y, nil))(t)
	fit := expect.Value(Fit(t.Context(), rangeTrack(t, "buffalo.csv.gz", "Cilla"), OUF()))(t)
	for uncorrected, want := range map[bool]areas{false: reference.Boundary.Corrected, true: reference.Boundary.Uncorrected} {
		u := rangeOf(t, fit, AKDEOptions{Within: fence, Uncorrected: uncorrected})
		t.Logf("uncorrected %v: 50%% and 95%% areas are %.4f and %.4f of ctmm's", uncorrected, u.Area(0.5).Value/want.Area50.Est, u.Area(0.95).Value/want.Area95.Est)
		expect.Near(t, "50% area", u.Area(0.5).Value/want.Area50.Est, 1, 0.02)
		expect.Near(t, "95% area", u.Area(0.95).Value/want.Area95.Est, 1, 0.02)
		expect.Near(t, "its upper bound", u.Area(0.95).High/min(want.Area95.High, fence.Area()), 1, 0.02)
		staysInside(t, u, fence)
		if contours := expect.Value(u.Contours())(t); u.Area(0.99).High > fence.Area() || len(contours[1].Warnings) > 0 {
			t.Errorf("the area is %v of %g, with the warnings %q", u.Area(0.99), fence.Area(), contours[1].Warnings)
		}
	}
	staysInside(t, expect.Value(Occurrence(t.Context(), fit, OccurrenceOptions{Within: fence, Cell: 200}))(t), fence)
}

// The animals reflect off a fence: one through the middle of a Gaussian range, which halves its areas, and
// one round a square, in which a Brownian motion is anywhere with equal chance.
func TestTheBiasOfAnimalsThatReflectOffAFence(t *testing.T) {
	const side = 3000.0
	times, animals := rangeTimes(400, 100*table.Day), expect.Trials(3, 100)
	for _, c := range []struct {
		name    string
		x, y    []float64
		area    float64
		reflect func(*track.Track, uint64)
	}{
		{"half a range", []float64{0, 1e5, 1e5, 0}, []float64{-1e5, -1e5, 1e5, 1e5}, -math.Log(0.05) * math.Pi * 1e6, func(a *track.Track, _ uint64) {
			for i := range a.X {
				a.X[i] = math.Abs(a.X[i])
			}
		}},
		{"a square", []float64{0, side, side, 0}, []float64{0, 0, side, side}, 0.95 * side * side, func(a *track.Track, seed uint64) {
			random := work.Rand(seed, 1)
			for _, axis := range [][]float64{a.X, a.Y} {
				free := side * random.Float64()
				for i := range axis {
					free += 700 * random.NormFloat64()
					axis[i] = math.Abs(math.Remainder(free, 2*side))
				}
			}
		}},
	} {
		fence := expect.Must(geo.NewShape(c.x, c.y, nil))
		var ratios, covered [3]float64
		for seed := range animals {
			animal := residentTrack(t, times, seed+1)
			c.reflect(animal, seed)
			fit := expect.Value(Fit(t.Context(), animal, OU()))(t)
			for k, o := range []AKDEOptions{{Cell: 50}, {Cell: 50, Within: fence}, {Cell: 50, Within: fence, Uncorrected: true}} {
				area := rangeOf(t, fit, o).Area(0.95)
				if ratios[k] += area.Value / c.area / float64(animals); area.Low <= c.area && c.area <= area.High {
					covered[k] += 1 / float64(animals)
				}
			}
		}
		t.Logf("%s, %d animals; without the fence, within it, and uncorrected within it: areas %.3f of the truth, coverage %.2f", c.name, animals, ratios, covered)
		expect.Near(t, c.name+", uncorrected within the fence", ratios[2], 1, 0.15)
		if ratios[1] >= ratios[0] {
			t.Errorf("%s: the fence does not shrink the range: %.3f", c.name, ratios)
		}
	}
}
