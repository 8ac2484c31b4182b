package lib

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/bridge"
	"spoor/lib/internal/expect"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/table"
	"spoor/lib/track"
)

// simulated returns an animal with n fixes that are about an hour apart, on no grid.
func simulated(t *testing.T, n int, options ...movement.SimulateOptions) *track.Track {
	random, times := work.Rand(1, 0), make([]float64, n)
	for i := range times {
		times[i] = table.Hour * (0.1 + 0.9*random.ExpFloat64())
	}
	truth := movement.Params{"tauH": table.Day, "tauF": 2 * table.Hour, "variance": 1e6}
	return expect.Value(movement.Simulate(t.Context(), movement.OUF(), truth, floats.CumSum(times, times), options...))(t)
}

func TestAPercentageIsNoLevel(t *testing.T) {
	track := simulated(t, 300)
	fit := expect.Value(movement.Fit(t.Context(), track, movement.OUF()))(t)
	regression := expect.Value(movement.FitVariogram(t.Context(), expect.Value(movement.Variogram(t.Context(), track))(t), movement.OU()))(t)
	for i, area := range []func(float64) table.Estimate{fit.Area, fit.ForagingArea, regression.Area, expect.Value(movement.AKDE(t.Context(), fit))(t).Area} {
		if text := expect.Panic(func() { area(95) }); !strings.Contains(text, "such as 0.95") {
			t.Errorf("area %d: %q", i, text)
		}
	}
}

func TestAFitRefusesFixesThatWereChangedUnderIt(t *testing.T) {
	track := simulated(t, 300)
	fit := expect.Value(movement.Fit(t.Context(), track, movement.OUF()))(t)
	failures := func() []error {
		_, ranging := movement.AKDE(t.Context(), fit)
		_, predicting := movement.Predict(t.Context(), fit, track.T[:3])
		_, checking := fit.Residuals(t.Context())
		return []error{ranging, predicting, checking, fit.Save(filepath.Join(t.TempDir(), "fit"))}
	}
	track.X, track.Y = track.Y, track.X
	for i, err := range failures() {
		if err == nil || !strings.Contains(err.Error(), "fit again") {
			t.Errorf("function %d on swapped axes: %v", i, err)
		}
	}
	track.X, track.Y = track.Y, track.X
	for i, err := range failures() {
		if err != nil {
			t.Errorf("function %d with the axes put back: %v", i, err)
		}
	}
}

func TestAPopulationCountsNoAnimalTwice(t *testing.T) {
	animal := simulated(t, 100)
	twin := expect.Value(track.NewTrack("twin", animal.T, animal.X, animal.Y))(t)
	if _, err := movement.FitPopulation(t.Context(), track.Tracks{animal, twin}, movement.OU()); err == nil || !strings.Contains(err.Error(), "twin have the very same fixes") {
		t.Errorf("the error is %v", err)
	}
}

func TestDegreesAndMillisecondsAreWarnedOf(t *testing.T) {
	animal := simulated(t, 100)
	for i := range animal.T {
		animal.T[i], animal.X[i], animal.Y[i] = 1.6e12+1000*animal.T[i], 31+animal.X[i]/1e5, -25+animal.Y[i]/1e5
	}
	animal = expect.Value(track.NewTrack("slip", animal.T, animal.X, animal.Y))(t)
	for _, shown := range []fmt.Stringer{animal, expect.Value(movement.Fit(t.Context(), animal, movement.OU()))(t), expect.Value(bridge.FitBridge(t.Context(), animal))(t)} {
		if text := shown.String(); !strings.Contains(text, "look like degrees") || !strings.Contains(text, "milliseconds") {
			t.Errorf("no warning in\n%s", text)
		}
	}
}

func TestAMembersRangeDoesNotDependOnItsName(t *testing.T) {
	var herd track.Tracks
	for seed := range uint64(2) {
		herd = append(herd, simulated(t, 200, movement.SimulateOptions{Seed: seed, ID: fmt.Sprint(seed), Error: 30}))
	}
	fit := expect.Value(movement.FitPopulation(t.Context(), herd, movement.OUF(), movement.FitOptions{Error: movement.LocationError{SD: 30}}))(t)
	want := expect.Value(movement.AKDEs(t.Context(), fit))(t)[1].Area(0.95)
	herd[1].ID = herd[0].ID
	if got := expect.Value(movement.AKDEs(t.Context(), fit))(t)[1].Area(0.95); got != want {
		t.Errorf("under the other's name its range is %v, and under its own %v", got, want)
	}
}
