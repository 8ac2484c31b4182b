package movement

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"spoor/internal/concurrent"
	"spoor/kernel/cell"
	"spoor/kernel/plugins/std"
	"spoor/lib"
)

const (
	// unevenTrackCell simulates a given number of fixes, about an hour apart and on no grid.
	unevenTrackCell = `
import "math"
times := make([]float64, %d)
for i := range times {
	times[i] = lib.Hour * (float64(i) + 0.45*math.Sin(float64(i*i)))
}
track, err := lib.Simulate(ctx, lib.OUF(), lib.Params{"tauH": lib.Day, "tauF": 2 * lib.Hour, "variance": 1e6}, times)
track`

	maternCell = `
lib.Stationary("Matérn 3/2", func(lag float64, p []float64) float64 {
	r := math.Sqrt(3) * lag / p[0]
	return (1 + r) * math.Exp(-r)
}, lib.Timescale("tau"))`
)

var compiledMatern = lib.Stationary("Matérn 3/2", func(lag float64, p []float64) float64 {
	r := math.Sqrt(3) * lag / p[0]
	return (1 + r) * math.Exp(-r)
}, lib.Timescale("tau"))

// ownModelSession returns a session that holds a track, and that track.
func ownModelSession(tb testing.TB, fixes int) (*cell.Session, *lib.Track) {
	movement := Plugin()
	session := cell.NewSession(cell.Config{Packages: append(std.Plugin().Packages(), movement.Packages()...), Preloaded: movement.Preloaded()})
	tb.Cleanup(session.Close)
	concurrent.SetJudge(cell.Concurrent)
	return session, ownModelValue(tb, session, fmt.Sprintf(unevenTrackCell, fixes)).(*lib.Track)
}

func ownModelValue(tb testing.TB, session *cell.Session, code string) any {
	values, err := session.Run(tb.Context(), "cell", code)
	if err != nil {
		tb.Fatal(err)
	}
	return values[0]
}

func TestAModelInACellFitsAsItDoesCompiled(t *testing.T) {
	session, track := ownModelSession(t, 300)
	got := ownModelValue(t, session, "lib.Fit(ctx, track,"+maternCell+")").(*lib.Fitted)
	want, err := lib.Fit(t.Context(), track, compiledMatern)
	if err != nil || math.Abs(got.LogLik-want.LogLik) > 1e-6 {
		t.Errorf("got %v\nwant %v (%v)", got, want, err)
	}
}

func TestAPanicInACellsModelIsTheFitsError(t *testing.T) {
	session, _ := ownModelSession(t, 300)
	_, err := session.Run(t.Context(), "cell", "lib.Fit(ctx, track,"+strings.Replace(maternCell, "p[0]", "p[1]", 1)+")")
	if err == nil || !strings.Contains(err.Error(), "panicked with tau = ") {
		t.Errorf("got %v", err)
	}
}

// BenchmarkFitModelFromACell times the whole cell, its compilation included. Sys-MiB is all the
// memory that the process has taken.
func BenchmarkFitModelFromACell(b *testing.B) {
	for _, fixes := range []int{600, 100_000} {
		session, track := ownModelSession(b, fixes)
		b.Run(fmt.Sprintf("fixes=%d/cell", fixes), func(b *testing.B) {
			for b.Loop() {
				ownModelValue(b, session, "lib.Fit(ctx, track,"+maternCell+")")
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys>>20), "Sys-MiB")
		})
		b.Run(fmt.Sprintf("fixes=%d/compiled", fixes), func(b *testing.B) {
			for b.Loop() {
				if _, err := lib.Fit(b.Context(), track, compiledMatern); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkCovarianceFromACell fits two parameters to 1,000 fixes, with a function that is called for
// every pair of them.
func BenchmarkCovarianceFromACell(b *testing.B) {
	session, track := ownModelSession(b, 1000)
	inCell := ownModelValue(b, session, `(func(s, t float64, p []float64) float64 {
	lag := math.Abs(s - t)
	return (1 + lag/p[0]) * math.Exp(-lag/p[0]-lag/p[1])
})`).(func(s, t float64, p []float64) float64)
	compiled := func(s, t float64, p []float64) float64 {
		lag := math.Abs(s - t)
		return (1 + lag/p[0]) * math.Exp(-lag/p[0]-lag/p[1])
	}
	for i, function := range []func(s, t float64, p []float64) float64{inCell, compiled} {
		b.Run([]string{"cell", "compiled"}[i], func(b *testing.B) {
			for b.Loop() {
				if _, err := lib.Fit(b.Context(), track, lib.Covariance("own", function, lib.Timescale("short"), lib.Timescale("long"))); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
