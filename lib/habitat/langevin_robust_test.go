package habitat

import (
	"math"
	"slices"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/raster"
	"spoor/lib/track"
)

var homeBowl = []raster.Covariate{raster.SquaredDistanceTo("home", 0, 0)}

// misfits are animals that the Langevin model only approximates. Each has a round normal range about
// the origin. Each function returns tracks of about the given number of fixes in all.
var misfits = []struct {
	name    string
	animals func(t *testing.T, fixes int, seed uint64) track.Tracks
}{
	{"none", func(t *testing.T, fixes int, seed uint64) track.Tracks {
		return track.Tracks{roamer(t, fixes, seed, 0, func() float64 { return 0.1 })}
	}},
	{"a heading that persists for 3 fixes", func(t *testing.T, fixes int, seed uint64) track.Tracks {
		params := movement.Params{"tauH": 10, "tauF": 3, "variance": 1}
		return track.Tracks{expect.Value(movement.Simulate(t.Context(), movement.OUF(), params, habitatTimes(fixes, 1), movement.SimulateOptions{Seed: seed}))(t)}
	}},
	{"bouts of rest and travel", func(t *testing.T, fixes int, seed uint64) track.Tracks {
		random, state := work.Rand(seed, 99), int(seed%2)
		return track.Tracks{roamer(t, fixes, seed, 0, func() float64 {
			if random.Float64() < 0.1 {
				state = 1 - state
			}
			return []float64{0.005, 0.2}[state]
		})}
	}},
	{"8 animals that differ in speed and range", func(t *testing.T, fixes int, seed uint64) (tracks track.Tracks) {
		for random := work.Rand(seed, 99); len(tracks) < 8; {
			rate := 0.1 * math.Exp(0.3*random.NormFloat64())
			tracks = append(tracks, roamer(t, fixes/8, random.Uint64(), 0.4*random.NormFloat64(), func() float64 { return rate }))
		}
		return tracks
	}},
}

// roamer draws an OU path exactly, at a rate that may change from step to step.
func roamer(t *testing.T, fixes int, seed uint64, logVariance float64, rate func() float64) *track.Track {
	random, sd := work.Rand(seed, 0), math.Exp(logVariance/2)
	x, y := []float64{sd * random.NormFloat64()}, []float64{sd * random.NormFloat64()}
	for i := range fixes - 1 {
		decay := math.Exp(-rate())
		spread := sd * math.Sqrt(1-decay*decay)
		x, y = append(x, decay*x[i]+spread*random.NormFloat64()), append(y, decay*y[i]+spread*random.NormFloat64())
	}
	return expect.Value(track.NewTrack(string(rune('a'+seed%26)), habitatTimes(fixes, 1), x, y))(t)
}

// The truth is the limit of the estimates on endless data. For a bowl, that follows from the mean
// squares and products of successive fixes.
func TestRobustIntervalsCoverWhereTheModelIsApproximate(t *testing.T) {
	for _, misfit := range misfits {
		t.Run(misfit.name, func(t *testing.T) {
			var before, across, after, steps float64
			for seed := range expect.Trials(400, 8000) {
				for _, a := range misfit.animals(t, 1000, 1<<32+seed) {
					for i := range a.Len() - 1 {
						before, across = before+a.X[i]*a.X[i]+a.Y[i]*a.Y[i], across+a.X[i]*a.X[i+1]+a.Y[i]*a.Y[i+1]
						after, steps = after+a.X[i+1]*a.X[i+1]+a.Y[i+1]*a.Y[i+1], steps+1
					}
				}
			}
			decay, residual := across/before, (after-across*across/before)/(2*steps)
			gamma2 := -2 * math.Log(decay) * residual / (1 - decay*decay)
			for _, c := range []struct {
				o            LangevinOptions
				beta, gamma2 float64
				trials       uint64
			}{
				{LangevinOptions{Method: Euler}, (decay - 1) / residual, residual, expect.Trials(60, 1000)},
				{LangevinOptions{Method: BBIS, Nodes: 7, Bridges: 8, Corrected: true}, math.Log(decay) / gamma2, gamma2, expect.Trials(2, 200)},
			} {
				var covered [2][2]potentialCoverage
				for seed := range c.trials {
					tracks := misfit.animals(t, 1000, seed)
					for k := range covered {
						c.o.Robust = k == 1
						fit := expect.Value(FitLangevin(t.Context(), tracks, homeBowl, c.o))(t)
						covered[k][0].add(fit.Beta[0], c.beta)
						covered[k][1].add(fit.Gamma2, c.gamma2)
					}
				}
				n := float64(c.trials)
				t.Logf("%s, %s: of %.0f, β is covered by %.0f plain and %.0f robust intervals, and γ² by %.0f and %.0f",
					misfit.name, c.o.Method, n, covered[0][0].hits, covered[1][0].hits, covered[0][1].hits, covered[1][1].hits)
				if min(covered[1][0].hits, covered[1][1].hits)/n < min(0.92, 0.95-3*math.Sqrt(0.95*0.05/n)) {
					t.Errorf("%s: too few robust intervals cover", misfit.name)
				}
			}
		})
	}
}

// The sandwich leaves each animal out by one Newton step. Here each is left out by fitting again.
func TestRobustCovarianceIsTheJackknifeOverAnimals(t *testing.T) {
	var tracks track.Tracks
	for seed := range uint64(6) {
		tracks = append(tracks, roamer(t, 400, seed, 0.03*float64(seed), func() float64 { return 0.2 }))
	}
	for _, o := range []LangevinOptions{{Method: Euler}, {Nodes: 7, Bridges: 8, Guided: true}} {
		plain := expect.Value(FitLangevin(t.Context(), tracks, homeBowl, o))(t)
		var want [2][2]float64
		for k := range tracks {
			without := onLinearScale(expect.Value(FitLangevin(t.Context(), slices.Delete(slices.Clone(tracks), k, k+1), homeBowl, o))(t))
			for i := range 4 {
				want[i/2][i%2] += 5.0 / 6 * (without[i/2] - onLinearScale(plain)[i/2]) * (without[i%2] - onLinearScale(plain)[i%2])
			}
		}
		o.Robust = true
		fit := expect.Value(FitLangevin(t.Context(), tracks, homeBowl, o))(t)
		for i := range 4 {
			expect.Near(t, "a covariance", fit.Covariance[i/2][i%2], want[i/2][i%2], 0.06*math.Sqrt(want[i/2][i/2]*want[i%2][i%2]))
		}
		const t5 = 2.5706 // the 97.5% point of t with 5 degrees of freedom
		expect.Near(t, "the multiplier", (fit.Beta[0].High-plain.Beta[0].Value)/math.Sqrt(fit.Covariance[0][0]), t5, 0.02)
		expect.Warned(t, []string{fit.Methods().String()}, "over 6 animals")
	}
	small := expect.Value(FitLangevin(t.Context(), misfits[0].animals(t, 40, 1), homeBowl, LangevinOptions{Robust: true}))(t)
	if sample := savedtest.RoundTrip(t, "langevin-robust", small, LoadLangevinFit); sample.Robust.Groups != 5 || !sample.MonteCarlo.Extrapolated {
		t.Errorf("the sample is %v", sample)
	}
}

func TestRobustIntervalsAnswerTheWarnings(t *testing.T) {
	ctx := t.Context()
	for k, words := range []string{"", "Successive steps are correlated", "lengths of the steps vary"} {
		tracks := misfits[k].animals(t, 1000, 1)
		for i := 0; k == 2 && i < 1000; i += 100 {
			tracks[0].X[i] += 2 // a few fast runs
		}
		plain := expect.Value(FitLangevin(ctx, tracks, homeBowl, LangevinOptions{Method: Euler}))(t)
		robust := expect.Value(FitLangevin(ctx, tracks, homeBowl, LangevinOptions{Method: Euler, Block: 100}))(t)
		if expect.WarnsOf(plain.Warnings, "Robust") != (k > 0) || k > 0 && !expect.WarnsOf(plain.Warnings, words) || expect.WarnsOf(robust.Warnings, "narrow") || robust.Robust.Groups != 10 {
			t.Errorf("%s: got %v and %v", misfits[k].name, plain, robust)
		}
	}
	one := misfits[0].animals(t, 20_002, 1)
	expect.Refusal(FitLangevin(ctx, one, homeBowl, LangevinOptions{Block: math.Inf(1)}))(t, "one Block")
	expect.Refusal(FitLangevin(ctx, one, homeBowl, LangevinOptions{Block: 1}))(t, "past the limit")
	expect.Refusal(FitLangevin(ctx, one, homeBowl, LangevinOptions{Block: math.NaN()}))(t, "Block is NaN")

	// Only the first animal is ever near enough to the den for it to have a slope.
	two := track.Tracks{roamer(t, 100, 1, 0, func() float64 { return 0.1 }), roamer(t, 100, 2, 0, func() float64 { return 0.1 })}
	for i := range two[1].X {
		two[1].X[i] += 100
	}
	den := []raster.Covariate{raster.NewCovariate("den", func(x, y float64) float64 { return min(x*x+y*y, 100) })}
	fit := expect.Value(FitLangevin(ctx, two, den, LangevinOptions{Method: Euler, Block: math.Inf(1)}))(t)
	if expect.Warned(t, fit.Warnings, "not robust"); fit.Robust != nil {
		t.Error("the fit claims robust intervals")
	}
}
