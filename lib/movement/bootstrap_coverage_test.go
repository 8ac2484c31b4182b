package movement

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// tally collects estimates of a known truth.
type tally struct {
	ratios, widths []float64
	above, below   float64
}

func (s *tally) add(e table.Estimate, truth float64) {
	s.ratios, s.widths = append(s.ratios, e.Value/truth), append(s.widths, e.High/e.Low)
	if e.Low > truth {
		s.above++
	} else if !(e.High >= truth) {
		s.below++
	}
}

func (s *tally) String() string {
	n := float64(len(s.ratios))
	mean, sd := stat.MeanStdDev(s.ratios, nil)
	return fmt.Sprintf("of %g, %.1f%% cover (%g too high, %g too low); estimate/truth %.3f ± %.3f, median %.3f; mean²/variance %.1f; median high/low %.2f",
		n, 100-100*(s.above+s.below)/n, s.above, s.below, mean, sd/math.Sqrt(n), num.Median(s.ratios), mean*mean/sd/sd, num.Median(s.widths))
}

// mustCover allows three standard errors about a coverage of 95%, and beyond a bias of 5%.
func (s *tally) mustCover(t *testing.T, what string) {
	t.Helper()
	n := float64(len(s.ratios))
	mean, sd := stat.MeanStdDev(s.ratios, nil)
	t.Logf("%s: %v", what, s)
	expect.Near(t, what+": the share of misses", (s.above+s.below)/n, 0.05, 3*math.Sqrt(0.05*0.95/n))
	expect.Near(t, what+": estimate over truth", mean, 1, max(0.05, 3*sd/math.Sqrt(n)))
}

// studySize returns how many tracks to simulate, and the replicates for each. SPOOR_TRACKS sets the first.
func studySize(quick, long uint64) (tracks uint64, replicates int) {
	if n, err := strconv.ParseUint(os.Getenv("SPOOR_TRACKS"), 10, 64); err == nil {
		long = n
	}
	return expect.Trials(quick, long), fitReplicates(39, 199)
}

// coarseRange has cells of at most a third of the kernel's width, which is quick.
func coarseRange(t *testing.T, fit *Fitted, o AKDEOptions) *ud.UD {
	o.Cell = 0.12 * math.Sqrt(min(fit.Sigma[0][0], fit.Sigma[1][1]))
	return rangeOf(t, fit, o)
}

func quickFit(t *testing.T, animal *track.Track, model Model, o FitOptions) *Fitted {
	return expect.Value(o.fit(t.Context(), track.Tracks{animal}, model))(t)
}

func TestBootstrappedAKDECovers(t *testing.T) {
	for _, crossings := range []float64{3, 5, 10, 25, 100} {
		t.Run(fmt.Sprint(crossings), func(t *testing.T) {
			n, replicates := studySize(0, 1000)
			if crossings == 5 {
				n, _ = studySize(40, 1000)
			} else if n == 0 {
				t.Skip("set SPOOR_LONG=1")
			}
			times := RegularTimes(0, crossings*table.Day, max(crossings*table.Day/400, 2*table.Hour))
			var whole, core, plain tally
			var dofs []float64
			var open int
			for seed := range n {
				fit := quickFit(t, residentTrack(t, times, seed+uint64(crossings)*1e6), OU(), FitOptions{})
				u := coarseRange(t, fit, AKDEOptions{Bootstrap: true, Replicates: replicates})
				area := u.Area(0.95)
				whole.add(area, residentArea)
				core.add(u.Area(0.5), 1e6*ellipseArea(0.5))
				if u.Bootstrap != nil {
					area.Value /= u.Bootstrap[usualLevel].Factor
				}
				area.Low, area.High = num.ChiSquaredInterval(area.Value, 2*fit.DOFArea)
				plain.add(area, residentArea)
				if dofs = append(dofs, u.DOFArea); expect.WarnsOf(u.Warnings, "no upper limit") {
					open++
				}
			}
			t.Logf("median DOFArea %.1f; %d without an upper limit. Without the bootstrap: %v", num.Median(dofs), open, &plain)
			if crossings < 5 {
				t.Logf("95%%: %v\n50%%: %v", &whole, &core)
				return
			}
			whole.mustCover(t, "95%")
			core.mustCover(t, "50%")
		})
	}
}

// Each range is a function of OU movement, so its true area is known. These only report.
func TestBootstrappedAKDEOnOtherShapes(t *testing.T) {
	n, replicates := studySize(0, 200)
	if n == 0 {
		t.Skip("set SPOOR_LONG=1")
	}
	below := func(x float64) float64 { return (1 + math.Erf(x/1000/math.Sqrt2)) / 2 }
	// Two normal lobes, 6 standard deviations apart: x is the mixture's quantile of the normal's probability.
	lobes := func(x float64) float64 {
		f := func(z float64) (float64, error) { return (below(z-3000)+below(z+3000))/2 - below(x), nil }
		return expect.Must(num.Crossing(f, -10_000, -below(x), 10_000, 1-below(x), 1e-9))
	}
	shapes := []struct {
		name string
		move func(x, y float64) (float64, float64)
		area float64
	}{
		{"bent", func(x, y float64) (float64, float64) { return x, y + x*x/2000 }, residentArea}, // a shear keeps areas
		{"two lobes", func(x, y float64) (float64, float64) { return lobes(x), y }, udOfKernels(t, 25, roundKernel(-3000, 0, 1000), roundKernel(3000, 0, 1000)).Area(0.95).Value},
		{"square", func(x, y float64) (float64, float64) { return 4000 * below(x), 4000 * below(y) }, 0.95 * 16e6},
	}
	for _, shape := range shapes {
		for _, crossings := range []float64{10, 100} {
			var boot, plain tally
			for seed := range n {
				animal := residentTrack(t, RegularTimes(0, crossings*table.Day, max(crossings*table.Day/400, 2*table.Hour)), seed)
				for i := range animal.X {
					animal.X[i], animal.Y[i] = shape.move(animal.X[i], animal.Y[i])
				}
				fit := quickFit(t, animal, OU(), FitOptions{})
				boot.add(coarseRange(t, fit, AKDEOptions{Bootstrap: true, Replicates: replicates}).Area(0.95), shape.area)
				plain.add(coarseRange(t, fit, AKDEOptions{}).Area(0.95), shape.area)
			}
			t.Logf("%s, %g crossings\nbootstrap: %v\nwithout:   %v", shape.name, crossings, &boot, &plain)
			if slices.ContainsFunc(boot.ratios, math.IsNaN) {
				t.Errorf("%s has no estimate", shape.name)
			}
		}
	}
}

// The track has a velocity, location error, an elongated range, gaps, and one day of close fixes.
func TestBootstrappedAKDECoversOnAnUnevenSchedule(t *testing.T) {
	n, replicates := studySize(0, 200)
	if n == 0 {
		t.Skip("set SPOOR_LONG=1")
	}
	random := work.Rand(1, 0)
	times := slices.Concat(RegularTimes(0, table.Day-1, table.Hour/2), slices.DeleteFunc(RegularTimes(table.Day, 10*table.Day, 2*table.Hour), func(float64) bool { return random.Float64() < 0.4 }))
	var whole tally
	for seed := range n {
		animal := expect.Value(Simulate(t.Context(), OUF(), Params{"tauH": table.Day, "tauF": table.Hour, "variance": 1e6, "elongation": 2, "angle": 1}, times, SimulateOptions{Seed: seed, Error: 100}))(t)
		fit := quickFit(t, animal, OUF(), FitOptions{Error: LocationError{SD: 100}})
		whole.add(coarseRange(t, fit, AKDEOptions{Bootstrap: true, Weights: true, Replicates: replicates}).Area(0.95), residentArea)
	}
	whole.mustCover(t, "95%")
}

func TestBootstrapCovers(t *testing.T) {
	n, _ := studySize(0, 400)
	if n == 0 {
		t.Skip("set SPOOR_LONG=1")
	}
	params := Params{"tauH": table.Day, "tauF": 2 * table.Hour, "variance": 1e6}
	for name, truth := range map[string]float64{"area": residentArea, "tauH": table.Day, "speed": math.Sqrt(2e6 / (2 * table.Hour * table.Day))} {
		t.Run(name, func(t *testing.T) {
			var boot, plain tally
			for seed := range n {
				animal := expect.Value(Simulate(t.Context(), OUF(), params, RegularTimes(0, 5*table.Day, table.Hour), SimulateOptions{Seed: seed}))(t)
				r, err := Bootstrap(t.Context(), quickFit(t, animal, OUF(), FitOptions{}), name, BootstrapOptions{Replicates: 39})
				if err != nil {
					t.Log(err)
					continue
				}
				boot.add(r.Estimate, truth)
				plain.add(r.Uncorrected, truth)
			}
			t.Logf("without the bootstrap: %v", &plain)
			boot.mustCover(t, name)
		})
	}
}
