package movement

import (
	"math"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/table"
	"spoor/lib/track"
)

func TestGaussianUDHasTheClosedFormAreas(t *testing.T) {
	params := Params{"tauH": table.Day, "variance": 1e6, "elongation": 2, "angle": 0.5}
	var animals track.Tracks
	for k := range 3 { // too far apart to overlap
		animals = append(animals, simulateOrFail(t, OU(), params, hourlyTimes(500), SimulateOptions{Seed: uint64(k), Centre: [2]float64{15e3 * float64(k), 4e3}}))
	}
	fit := expect.Must(FitPopulation(t.Context(), animals, OU()))
	joint, shared := expect.Must(GaussianUD(t.Context(), fit)), expect.Must(GaussianUD(t.Context(), fit, GaussianUDOptions{Centred: true}))
	for _, level := range []float64{0.68, 0.95, 0.997} {
		one := -2 * math.Pi * math.Log(1-level) * math.Sqrt(fit.Sigma[0][0]*fit.Sigma[1][1]-fit.Sigma[0][1]*fit.Sigma[1][0])
		fitRelative(t, "the shared range", shared.Area(level).Value, one, 0.005)
		fitRelative(t, "the joint range", joint.Area(level).Value, 3*one, 0.005)
	}
	x, y := joint.Centroid()
	expect.Near(t, "the centroid's miss", math.Hypot(x-(fit.Mean[0][0]+fit.Mean[1][0]+fit.Mean[2][0])/3, y-(fit.Mean[0][1]+fit.Mean[1][1]+fit.Mean[2][1])/3), 0, 1)

	contour, inside := expect.Must(shared.Contours(0.68))[0], 0.0
	for _, animal := range expect.Must(fit.Centred()) {
		for i := range animal.T {
			if contour.Contains(animal.X[i], animal.Y[i]) {
				inside++
			}
		}
	}
	expect.Near(t, "the share of centred fixes inside the contour", inside/1500, 0.68, 0.08)
	expect.Refusal(GaussianUD(t.Context(), fitOrFail(t, animals[0], BM())))(t, "no home range")
	expect.Refusal(GaussianUD(t.Context(), fitOrFail(t, animals[0], OU(), FitOptions{Mean: Drift()})))(t, "Centred")
	expect.Refusal(GaussianUD(t.Context(), nil))(t, "empty")
}
