package bridge

import (
	"strings"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/movement"
	"spoor/lib/table"
	"spoor/lib/track"
)

func TestBurstsWithErrorAreWarnedOf(t *testing.T) {
	var bursts []float64
	for i := range 2000 {
		bursts = append(bursts, float64(i/10*3600+i%10))
	}
	for name, times := range map[string][]float64{"bursts": bursts, "every 5 s": movement.RegularTimes(0, 1e4, 5)} {
		for _, gps := range []float64{0, 5} {
			animal := deerTrack(t, times, movement.SimulateOptions{Seed: 3, Error: gps})
			for _, warnings := range [][]string{fitOrFail(t, animal, movement.OUF()).Warnings, mustBridge(t, animal, BridgeOptions{}).Warnings} {
				if warned := warningOf(track.CloseFixes, warnings) != ""; warned != (gps > 0) {
					t.Errorf("%s with an error of %v m: %q", name, gps, warnings)
				}
			}
		}
	}
}

func TestExactBurstsShrinkABridgeUntilThinned(t *testing.T) {
	var bursts []float64
	for i := range 1000 {
		bursts = append(bursts, float64(i/5*3600+i%5*10))
	}
	track := deerTrack(t, bursts, movement.SimulateOptions{Seed: 3})
	b, thinned := mustBridge(t, track, BridgeOptions{}), mustBridge(t, expect.Must(track.Thin(12*table.Minute)), BridgeOptions{})
	if !strings.Contains(strings.Join(b.Warnings, ""), "Use track.Thin(12*lib.Minute)") || thinned.Warnings != nil || b.ParallelSD.Value > thinned.ParallelSD.Value/2 {
		t.Errorf("in bursts: %v, %q; thinned: %v, %q", b.ParallelSD, b.Warnings, thinned.ParallelSD, thinned.Warnings)
	}
}
