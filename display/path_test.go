package display

import (
	"math"
	"strings"
	"testing"

	"spoor/lib"
)

func TestPathPictures(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	walk, err := lib.CorrelatedWalk(600, lib.WalkOptions{Correlation: 0.995})
	check(err)
	gps, err := walk.Thin(30)
	check(err)
	sensors, err := lib.SimulateSensors(t.Context(), walk, lib.TagOptions{Noise: 0.01})
	check(err)
	reckoned, err := lib.DeadReckon(t.Context(), sensors, "forward right down", lib.ReckonOptions{Speed: 1})
	check(err)
	m, err := lib.Meld(t.Context(), gps, reckoned, lib.MeldOptions{GPSError: 2})
	check(err)
	d, err := lib.Downscale(t.Context(), gps, reckoned)
	check(err)
	samples, err := m.Sample(t.Context(), 2)
	check(err)

	wantFigureTexts(t, Map(m), "Bayesian melding", "95% region", "dead reckoning, uncorrected", "fixes")
	wantFigureTexts(t, Map(d, reckoned, m.Path), "downscaling, RW1–RW1", "dead reckoning")
	wantFigureTexts(t, Path(m, d, reckoned, samples), "Bayesian melding, 95% band", "Easting (m)", "Northing (m)", "sample paths")
	wantFigureTexts(t, PathBetween(100, 160, m.Path, gps), "fixes")
	wantFigureTexts(t, Calibration(reckoned), "Field from above", "Inclination (°)")
	for want, f := range map[string]*Figure{
		"no path to draw": Path(gps), "is nil": Path((*lib.Melding)(nil)), "string is not a path": Path("m"),
		"no positions from": PathBetween(1e4, 2e4, m), "no calibration": Calibration(nil), "has no positions": Path(&lib.Melding{}),
	} {
		if err := f.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAPathsRegionsAreItsEllipses(t *testing.T) {
	p, err := inTimeOrder(&lib.Path{T: []float64{1, 0}, X: []float64{50, 0}, Y: []float64{20, 0}, SDX: []float64{3, 1}, SDY: []float64{6, 2}})
	if err != nil {
		t.Fatal(err)
	}
	x, y := pathRegions(p)
	for k := range len(x) - 1 {
		off := min(math.Hypot(x[k], y[k]/2), math.Hypot((x[k]-50)/3, (y[k]-20)/6))
		if mass := 1 - math.Exp(-off*off/2); math.Abs(mass-0.95) > 1e-12 {
			t.Errorf("corner %d is on the ellipse that holds %v", k, mass)
		}
	}
}
