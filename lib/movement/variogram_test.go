package movement

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"spoor/internal/shared"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/table"
	"spoor/lib/track"
)

// ctmmLook is the R package ctmm's variogram and periodogram of one animal.
type ctmmLook struct {
	ID, File  string
	Variogram struct {
		DT   float64
		Slow struct{ Lag, SVF, DOF []float64 }
	}
	Periodogram struct{ F, LSP, SSP []float64 }
}

func eachCtmmLook(t *testing.T, check func(track *track.Track, want ctmmLook)) {
	var reference struct{ Animals map[string]ctmmLook }
	shared.JSON(t, "reference/ctmm.json", &reference)
	files := map[string]track.Tracks{}
	for _, animal := range reference.Animals {
		if files[animal.File] == nil {
			files[animal.File] = projectedTracks(t, animal.File)
		}
		track, err := files[animal.File].Get(animal.ID)
		if err != nil {
			t.Fatal(err)
		}
		check(track, animal)
	}
}

// projectedTracks reads a shared file's own x and y.
func projectedTracks(tb testing.TB, file string) track.Tracks {
	tracks, err := track.ReadTracks(shared.Path(tb, "data/"+file), track.ReadOptions{X: "x", Y: "y"})
	if err != nil {
		tb.Fatal(err)
	}
	return tracks
}

func mustVariogram(tb testing.TB, o VariogramOptions, tracks ...*track.Track) *EmpiricalVariogram {
	tb.Helper()
	v, err := PooledVariogram(tb.Context(), tracks, o)
	if err != nil {
		tb.Fatal(err)
	}
	return v
}

func worstRatio(got, want []float64) (worst float64) {
	for i := range want {
		if got[i] != want[i] {
			worst = max(worst, math.Abs(got[i]/want[i]-1))
		}
	}
	return worst
}

func TestVariogramsMatchCtmm(t *testing.T) {
	eachCtmmLook(t, func(track *track.Track, want ctmmLook) {
		v, slow := mustVariogram(t, VariogramOptions{}, track), want.Variogram.Slow
		worst := max(worstRatio(v.Lag, slow.Lag), worstRatio(v.Semivariance, slow.SVF), worstRatio(v.DOF, slow.DOF))
		t.Logf("%s differs by %.2g", track.ID, worst)
		if v.Step != want.Variogram.DT || !(worst < 1e-6) {
			t.Errorf("got %v\nwant %v", v, slow)
		}
	})
}

func TestPeriodogramsMatchCtmm(t *testing.T) {
	eachCtmmLook(t, func(track *track.Track, want ctmmLook) {
		var periods []float64
		for _, frequency := range want.Periodogram.F {
			periods = append(periods, 1/frequency)
		}
		s, err := Periodogram(t.Context(), track, PeriodogramOptions{Periods: periods})
		if err != nil {
			t.Fatal(err)
		}
		worst := max(worstRatio(s.Power, want.Periodogram.LSP), worstRatio(s.Schedule, want.Periodogram.SSP))
		t.Logf("%s differs by %.2g", track.ID, worst)
		if !(worst < 1e-6) {
			t.Errorf("got %v and %v\nwant %v", s.Power, s.Schedule, want.Periodogram)
		}
	})
}

func TestTheVariogramOfBrownianMotionIsALineInsideItsIntervals(t *testing.T) {
	const replicates = 400
	var first, tenth float64
	var herd track.Tracks
	for seed := range uint64(replicates) {
		walk := mustCorrelatedWalk(t, 200, track.WalkOptions{Scale: 2, Interval: table.Hour, Seed: seed})
		walk.ID = fmt.Sprint(seed)
		v := mustVariogram(t, VariogramOptions{MaxLag: 10 * table.Hour}, walk)
		if v.At(table.Hour).Covers(2 * table.Hour) {
			first++
		}
		if v.At(10 * table.Hour).Covers(20 * table.Hour) {
			tenth++
		}
		herd = append(herd, walk)
	}
	t.Logf("the intervals cover %g at one step and %g at ten", first/replicates, tenth/replicates)
	// Overlapping pairs add a little that the intervals do not count.
	if math.Abs(first/replicates-0.95) > 0.03 || tenth/replicates < 0.93 {
		t.Fail()
	}
	pooled := mustVariogram(t, VariogramOptions{}, herd...)
	if got := pooled.At(10 * table.Hour); !got.Covers(20*table.Hour) || got.High/got.Low > 1.05 {
		t.Errorf("pooled, the tenth lag is %v", got)
	}
}

func TestPoolingAndRebinningWeighByDegreesOfFreedom(t *testing.T) {
	slow := &track.Track{ID: "slow", T: []float64{0, 1, 2, 3}, X: []float64{0, 2, 4, 6}, Y: make([]float64, 4)}
	fast := &track.Track{ID: "fast", T: []float64{5, 6}, X: []float64{0, 6}, Y: make([]float64, 2)}
	v := mustVariogram(t, VariogramOptions{}, slow, fast)
	if diff := savedtest.Diff([][]float64{v.Semivariance, v.DOF}, [][]float64{{0, 3, 4, 9}, {12, 8, 3, 2}}); diff != "" {
		t.Error(diff)
	}
	binned, err := v.Rebin([]float64{0, 1, 1.5, 3})
	if err != nil {
		t.Fatal(err)
	}
	// The standard deviations of fully correlated lags, γ·√(2/dof), are averaged as the lags are.
	sd := (3*4*math.Sqrt(2.0/3) + 2*9*math.Sqrt(2.0/2)) / 5
	if worstRatio(slices.Concat(binned.Lag, binned.Semivariance, binned.DOF), []float64{1, 2.4, 3, 6, 8, 2 * 6 * 6 / (sd * sd)}) > 1e-12 {
		t.Error(binned)
	}
	if sample := savedtest.RoundTrip(t, "variogram", v, LoadVariogram); sample.At(2).Value != 4 || !math.IsNaN(sample.At(9).Value) {
		t.Errorf("the sample is %v", sample)
	}
}

func TestAPeriodogramTellsARoutineFromTheSchedule(t *testing.T) {
	walk := mustCorrelatedWalk(t, 2400, track.WalkOptions{Interval: table.Hour, Seed: 1})
	routine, collar := &track.Track{}, &track.Track{}
	for i, now := range walk.T {
		routine.T, routine.X, routine.Y = append(routine.T, now), append(routine.X, walk.X[i]+300*math.Sin(2*math.Pi*now/table.Day)), append(routine.Y, walk.Y[i])
		if i%24 < 12 {
			collar.T, collar.X, collar.Y = append(collar.T, now), append(collar.X, walk.X[i]), append(collar.Y, walk.Y[i])
		}
	}
	s, err := Periodogram(t.Context(), routine)
	if err != nil || s.Check() != nil || s.Period[len(s.Period)-1] != 2*table.Hour {
		t.Fatal(s, err)
	}
	// A wave of amplitude A on one axis has the power n·A²/8.
	if peak := s.Peaks(1)[0]; peak.Period != table.Day || peak.Prominence < 50 || peak.Schedule > 1 || math.Abs(peak.Power/(2400*300*300/8)-1) > 0.15 {
		t.Errorf("the peak is %+v", peak)
	}
	if s, err = Periodogram(t.Context(), collar, PeriodogramOptions{Periods: []float64{table.Day}}); err != nil || s.Schedule[0] < 100 {
		t.Fatal(s, err)
	}
	if sample := savedtest.RoundTrip(t, "spectrum", s, LoadSpectrum); sample.Period[0] != table.Day {
		t.Errorf("the sample is %v", sample)
	}
}

func TestVariogramsAndPeriodogramsExplainBadInput(t *testing.T) {
	walk := mustCorrelatedWalk(t, 30, track.WalkOptions{})
	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	says := func(want string) func(any, error) {
		return func(_ any, err error) {
			t.Helper()
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
	says("nil")(Variogram(t.Context(), nil))
	says("track")(PooledVariogram(t.Context(), nil))
	says("Step is NaN")(Variogram(t.Context(), walk, VariogramOptions{Step: math.NaN()}))
	says("too short")(Variogram(t.Context(), walk, VariogramOptions{Step: 1e-300}))
	says("MaxLag")(Variogram(t.Context(), walk, VariogramOptions{MaxLag: 0.5}))
	says("no two fixes")(Variogram(t.Context(), walk, VariogramOptions{Step: 0.1, MaxLag: 0.5}))
	says("increasing")(mustVariogram(t, VariogramOptions{}, walk).Rebin([]float64{3, 1}))
	says("no lags")(mustVariogram(t, VariogramOptions{}, walk).Rebin([]float64{100, 200}))
	says("Periods[1]")(Periodogram(t.Context(), walk, PeriodogramOptions{Periods: []float64{1, 0}}))
	says("MinPeriod")(Periodogram(t.Context(), walk, PeriodogramOptions{MinPeriod: table.Day}))
	if _, err := Periodogram(stopped, walk); !errors.Is(err, context.Canceled) {
		t.Errorf("a stopped periodogram gave %v", err)
	}
}

// irregularWalk has jittered times, which no shortcut for regular schedules can serve.
func irregularWalk(b *testing.B, fixes int) *track.Track {
	walk := mustCorrelatedWalk(b, fixes, track.WalkOptions{Interval: table.Minute})
	for i := range walk.T {
		walk.T[i] += 20 * math.Sin(float64(i*i))
	}
	return walk
}

func BenchmarkVariogram(b *testing.B) {
	for _, fixes := range []int{3527, 1e5, 1e6} {
		b.Run(fmt.Sprint(fixes), func(b *testing.B) {
			walk := irregularWalk(b, fixes)
			b.ReportAllocs()
			for b.Loop() {
				mustVariogram(b, VariogramOptions{}, walk)
			}
		})
	}
}

func BenchmarkPeriodogram(b *testing.B) {
	for _, fixes := range []int{3527, 1e5, 1e6} {
		b.Run(fmt.Sprint(fixes), func(b *testing.B) {
			walk := irregularWalk(b, fixes)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Periodogram(b.Context(), walk); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
