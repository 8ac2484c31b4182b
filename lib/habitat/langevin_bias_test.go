package habitat

import (
	"fmt"
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/num"
	"spoor/lib/raster"
	"spoor/lib/track"
)

func TestBBISIsUnbiasedOnThePapersSetUp(t *testing.T) {
	const firstSeed = 1000
	truth := []float64{4, 2, -0.1, 5}
	replicates, fixes := int(expect.Trials(3, 750)), int(expect.Trials(1000, 5000))
	var estimates, errs, euler [4][]float64
	var covered [4]int
	for seed := uint64(firstSeed); seed < firstSeed+uint64(replicates); seed++ {
		landscape := drawBBISLandscape(t, seed)
		tracks := bbisTrack(t, landscape, 5000, 1, seed)
		rough := expect.Value(FitLangevin(t.Context(), tracks, landscape, LangevinOptions{Method: Euler}))(t)
		part := track.Tracks{expect.Value(track.NewTrack("part", tracks[0].T[:fixes], tracks[0].X[:fixes], tracks[0].Y[:fixes]))(t)}
		fit := expect.Value(FitLangevin(t.Context(), part, landscape, LangevinOptions{Bridges: 50, Nodes: 99}))(t)
		for j, name := range append(fit.Names, "gamma2") {
			e := fit.Param(name)
			estimates[j], errs[j], euler[j] = append(estimates[j], e.Value), append(errs[j], (e.High-e.Low)/(2*num.Z95)), append(euler[j], rough.Param(name).Value)
			if e.Covers(truth[j]) {
				covered[j]++
			}
		}
	}
	for j, want := range truth {
		mean, sd := stat.MeanStdDev(estimates[j], nil)
		standardError := stat.Mean(errs[j], nil)
		t.Logf("truth %g: BBIS %.4f (sd %.4f, standard error %.4f, %d of %d cover), Euler %.3f", want, mean, sd, standardError, covered[j], replicates, stat.Mean(euler[j], nil))
		expect.Near(t, "the mean estimate", mean, want, standardError*max(0.5, 3/math.Sqrt(float64(replicates))))
	}
	expect.Near(t, "Euler's β₁", stat.Mean(euler[0], nil), 3.1, 0.25)
	expect.Near(t, "Euler's γ²", stat.Mean(euler[3], nil), 3.8, 0.25)
}

// trial is one track of the paper's set-up, simulated in steps so short that they add little bias of their own.
type trial struct {
	tracks    track.Tracks
	landscape []raster.Covariate
	seed      uint64
}

// fit returns the estimates of β and log γ², and their standard errors.
func (c trial) fit(t *testing.T, o LangevinOptions) (values, errs []float64) {
	o.Seed += c.seed
	fit := expect.Value(FitLangevin(t.Context(), c.tracks, c.landscape, o))(t)
	for j, row := range fit.Covariance {
		errs = append(errs, math.Sqrt(row[j]))
	}
	return onLinearScale(fit), errs
}

// onLinearScale returns β and then log γ².
func onLinearScale(f *LangevinFit) []float64 {
	return append(valuesOfEstimates(f.Beta), math.Log(f.Gamma2.Value))
}

// compareDefault measures how far default fits lie from a target, in standard errors, and passes those
// gaps to check for each parameter. The quick run has tracks of 200 fixes only. SPOOR_TRACKS=20-40
// chooses other tracks, so that a long run can be split.
func compareDefault(t *testing.T, tracks uint64, target func(*testing.T, trial) []float64, check func(t *testing.T, gaps []float64)) {
	var first uint64
	if chosen := os.Getenv("SPOOR_TRACKS"); chosen != "" {
		expect.Value(fmt.Sscanf(chosen, "%d-%d", &first, &tracks))(t)
	}
	for _, fixes := range []int{200, 1000, 5000}[:expect.Trials(1, 3)] {
		t.Run(fmt.Sprint(fixes), func(t *testing.T) {
			var gaps [4][]float64
			for seed := first; seed < tracks; seed++ {
				c := trial{landscape: drawBBISLandscape(t, seed), seed: seed}
				c.tracks = expect.Value(SimulateLangevin(t.Context(), c.landscape, []float64{4, 2, -0.1}, 5, habitatTimes(fixes, 1), DiffusionOptions{Step: 0.002, Seed: seed}))(t)
				values, errs := c.fit(t, LangevinOptions{})
				for j, want := range target(t, c) {
					values[j] = (values[j] - want) / errs[j]
					gaps[j] = append(gaps[j], values[j])
				}
				t.Logf("track %d: %.3f", seed, values)
			}
			for _, ofParameter := range gaps {
				check(t, ofParameter)
			}
		})
	}
}

func TestDefaultBBISIsCloseToAFarFinerFit(t *testing.T) {
	compareDefault(t, expect.Trials(2, 60), func(t *testing.T, c trial) []float64 {
		values, _ := c.fit(t, LangevinOptions{Nodes: 255, Bridges: 128, Corrected: true, Seed: 1 << 32})
		return values
	}, func(t *testing.T, gaps []float64) {
		mean, sd := stat.MeanStdDev(gaps, nil)
		root := math.Sqrt(float64(len(gaps)))
		t.Logf("%.3f ± %.3f standard errors from the finer fit", mean, sd/root)
		// One gap has a Monte Carlo error of up to 0.25, so few tracks cannot show less than this.
		expect.Near(t, "the mean gap", mean, 0, max(0.1, 3*0.25/root))
	})
}

func TestDefaultBBISIntervalsCover(t *testing.T) {
	compareDefault(t, expect.Trials(4, 1000), func(*testing.T, trial) []float64 { return []float64{4, 2, -0.1, math.Log(5)} }, func(t *testing.T, gaps []float64) {
		n, covered := float64(len(gaps)), float64(floats.Count(func(gap float64) bool { return math.Abs(gap) < num.Z95 }, gaps))
		if t.Logf("%.0f of %.0f intervals cover", covered, n); covered/n < min(0.93, 0.95-3*math.Sqrt(0.95*0.05/n)) {
			t.Fail()
		}
	})
}

// With a bowl the process is OU, whose likelihood is a closed form.
func TestCorrectionsBringBBISNearTheOULikelihood(t *testing.T) {
	bowl := []raster.Covariate{raster.SquaredDistanceTo("bowl", 0, 0)}
	tracks := expect.Value(SimulateLangevin(t.Context(), bowl, []float64{-0.1}, 4, habitatTimes(3000, 1), DiffusionOptions{Step: 0.005}))(t)
	gamma2 := ouMaximum(tracks[0]).gamma2
	for _, corrected := range []bool{false, true} {
		fit := expect.Value(FitLangevin(t.Context(), tracks, bowl, LangevinOptions{Nodes: 15, Bridges: 16, Corrected: corrected}))(t)
		miss := math.Log(fit.Gamma2.Value/gamma2) / math.Sqrt(fit.Covariance[1][1])
		if t.Logf("corrected %v: γ² is %.2f standard errors from the exact maximum", corrected, miss); corrected && math.Abs(miss) > 0.2 || !corrected && miss > -0.8 {
			t.Fail()
		}
		expect.Near(t, "the likelihood again", expect.Value(fit.LogLikAt(t.Context(), fit.params().Beta, fit.Gamma2.Value))(t), fit.LogLik, 0)
	}
}

// ouMaximum returns the exact maximum of the likelihood for the covariate x² + y², at intervals of 1.
func ouMaximum(animal *track.Track) (best struct{ beta, gamma2, logLik float64 }) {
	var before, across, after float64
	x, y, n := animal.X, animal.Y, float64(animal.Len()-1)
	for i := range len(x) - 1 {
		before, across, after = before+x[i]*x[i]+y[i]*y[i], across+x[i]*x[i+1]+y[i]*y[i+1], after+x[i+1]*x[i+1]+y[i+1]*y[i+1]
	}
	decay, residual := across/before, (after-across*across/before)/(2*n)
	rate := -math.Log(decay)
	best.gamma2 = 2 * rate * residual / (1 - decay*decay)
	best.beta, best.logLik = -rate/best.gamma2, -n*(math.Log(2*math.Pi*residual)+1)
	return best
}
