package study

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"spoor/lib/habitat"
	"spoor/lib/movement"
	"spoor/lib/raster"
	"spoor/lib/table"
	"spoor/lib/track"
)

func simulatedStudy[T any](t testing.TB, simulate func(context.Context) (T, error)) T {
	t.Helper()
	study, err := simulate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return study
}

// The course's answers rest on these numbers, so they must not change between machines or releases.
func TestSimulatedStudiesAreLabelledAndAlwaysTheSame(t *testing.T) {
	herd, marten, seal := simulatedStudy(t, SimulatedHerd), simulatedStudy(t, SimulatedMarten), simulatedStudy(t, SimulatedSeal)
	columns := slices.Concat(seal.Sensors.Acc[:], seal.Sensors.Mag[:], [][]float64{seal.Sensors.Depth, seal.Sensors.Speed})
	labels := []any{herd, marten, seal, herd.Forage.Name(), seal.Sensors.ID}
	for _, track := range slices.Concat(herd.Raw, herd.Tracks, track.Tracks{marten.Track, marten.Truth, seal.GPS, seal.Truth}) {
		if math.IsNaN(track.PathLength()) {
			t.Errorf("the track is not valid:\n%v", track)
		}
		columns, labels = append(columns, track.T, track.X, track.Y, track.Lon, track.Lat), append(labels, track.ID)
	}
	var bits []byte
	for _, value := range slices.Concat(columns...) {
		bits = binary.BigEndian.AppendUint64(bits, math.Float64bits(value+0)) // −0 + 0 is 0
	}
	if got := fmt.Sprintf("%x", sha256.Sum256(bits)); got != "e8c584759c18e4d83243359690db910e2b354d1450725fdb9ed8e73c84eb2e10" {
		t.Errorf("the checksum of the studies is %s", got)
	}
	for _, label := range labels {
		if !strings.Contains(fmt.Sprint(label), "simulated") {
			t.Errorf("this does not say that it is simulated: %v", label)
		}
	}
}

func TestARoundingErrorDoesNotGrowAlongAWalk(t *testing.T) {
	animal := herdAnimals()[0]
	path := animal.walk(newHerdForage())
	animal.x += 1e-9
	for i, moved := range animal.walk(newHerdForage()) {
		if apart := math.Hypot(moved.x-path[i].x, moved.y-path[i].y); apart > 1e-6 {
			t.Fatalf("after %d hours, a nanometre has grown to %g m", i, apart)
		}
	}
}

func TestTheHerdIsAsItsTruthSays(t *testing.T) {
	herd := simulatedStudy(t, SimulatedHerd)
	var areas, tauFs, selection float64
	residents := herd.Tracks[:7]
	for _, animal := range residents {
		truth, n := herd.Truth[animal.ID], float64(len(residents))
		fit, err1 := movement.Fit(t.Context(), animal, movement.OUF(), movement.FitOptions{Isotropic: true})
		daily, err2 := animal.Thin(table.Day)
		home := raster.SquaredDistanceTo("home", truth.Centre[0], truth.Centre[1])
		habitat, err3 := habitat.FitLangevin(t.Context(), track.Tracks{daily}, []raster.Covariate{herd.Forage, home}, habitat.LangevinOptions{Method: habitat.BBIS, Bridges: 16, Nodes: 7})
		if err := errors.Join(err1, err2, err3); err != nil {
			t.Fatal(err)
		}
		areas += fit.Area(0.95).Value / truth.Area / n
		tauFs += fit.Param("tauF").Value / truth.Params["tauF"] / n
		selection += habitat.Beta[0].Value / truth.Selection / n
	}
	// The limits are three standard errors of a mean of seven, and for τF the effect of Dalia's daily walk.
	if math.Abs(areas-1) > 0.2 || math.Abs(tauFs-1) > 0.05 || math.Abs(selection-1) > 0.15 {
		t.Errorf("estimates over the truth: area %.3f, τF %.3f, selection %.3f", areas, tauFs, selection)
	}
	for k, want := range []int{0, 3, 0, 0, 96*24 - 1, 4 * 366, 1, 0} {
		if got := herd.Raw[k].Len() - herd.Tracks[k].Len(); got != want {
			t.Errorf("%s has %d faulty fixes; want %d", herd.Raw[k].ID, got, want)
		}
	}
}

func TestOnEvenForageTheTrueRangeIsTheGaussianOne(t *testing.T) {
	const side, cell = 300, 100.0
	animal := herdAnimal{sd: 3 * table.Km}
	centre := func(i int) (x, y float64) { return float64(i%side-side/2) * cell, float64(i/side-side/2) * cell }
	got, want := cell*cell*animal.cellsInRange(make([]float64, side*side), centre), -2*math.Log(0.05)*math.Pi*animal.sd*animal.sd
	if math.Abs(got/want-1) > 0.001 {
		t.Errorf("got %g m²; want %g", got, want)
	}
}

func TestSimulatedFixesHaveTheStatedError(t *testing.T) {
	marten, seal := simulatedStudy(t, SimulatedMarten), simulatedStudy(t, SimulatedSeal)
	for _, c := range []struct {
		fixes, truth *track.Track
		sd           float64
	}{{marten.Track, marten.Truth, marten.GPSError}, {seal.GPS, seal.Truth, seal.GPSError}} {
		squares, n := 0.0, float64(2*c.fixes.Len())
		for i, now := range c.fixes.T {
			j, _ := slices.BinarySearch(c.truth.T, now)
			squares += math.Pow(math.Hypot(c.fixes.X[i]-c.truth.X[j], c.fixes.Y[i]-c.truth.Y[j])/c.sd, 2)
		}
		if z := (squares - n) / math.Sqrt(2*n); math.Abs(z) > 3 {
			t.Errorf("the errors of %s are %.1f standard errors from the stated ones", c.fixes.ID, z)
		}
	}
}

func BenchmarkSimulatedStudies(b *testing.B) {
	for name, simulate := range map[string]func(){
		"herd":   func() { simulatedStudy(b, SimulatedHerd) },
		"marten": func() { simulatedStudy(b, SimulatedMarten) },
		"seal":   func() { simulatedStudy(b, SimulatedSeal) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				simulate()
			}
		})
	}
}
