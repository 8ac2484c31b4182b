package tag

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/num"
	"spoor/lib/internal/saved/savedtest"
	"spoor/lib/movement"
	"spoor/lib/result"
	"spoor/lib/track"
)

// bridgeTrip draws from the melding model with σH² = 4 and σD² = 1 m²/s, and fixes that err by 3 m.
func bridgeTrip(tb testing.TB, seconds, gap float64, seed uint64) *Trip {
	truth := expect.Must(SimulateCHBB(tb.Context(), CHBB{Knots: []float64{0, seconds}, PieceVariances: []float64{4}}, movement.RegularTimes(0, seconds, 1), DrawOptions{Seed: seed}))
	return expect.Must(SimulateTrip(tb.Context(), truth, movement.RegularTimes(0, seconds, gap), TripOptions{movement.LocationError{SD: 3}, 1, seed}))
}

func TestTheFullLikelihoodEqualsTheDenseSolution(t *testing.T) {
	const end = 30
	trip := bridgeTrip(t, end, 6, 1)
	for _, c := range []struct {
		options MeldOptions
		used    func(second int) bool
	}{
		{MeldOptions{FullLikelihood: true}, func(int) bool { return true }},
		{MeldOptions{LikelihoodStep: 4}, func(s int) bool { return s%6 == 0 || s%4 == 1 }},
		{MeldOptions{}, func(s int) bool { return s%6 == 0 }},
	} {
		// The data are the dead-reckoned positions that are used, and then the inner fixes. The true
		// position at second 9 comes last.
		var times, data []float64
		for s := 1; s <= end; s++ {
			if c.used(s) {
				times, data = append(times, float64(s)), append(data, trip.Reckoned.X[s])
			}
		}
		reckoned := len(times)
		times, data = append(append(times, 6, 12, 18, 24), 9), append(data, trip.GPS.X[1:5]...)
		covariance, seen := mat.NewSymDense(len(times), nil), make([]int, len(data))
		for i, s := range times {
			for j, u := range times[:i+1] {
				value := 4 * (min(s, u) - s*u/end)
				if i < reckoned {
					value += min(s, u)
				} else if i == j && i < len(data) {
					value, seen[i] = value+9, i
				}
				covariance.SetSym(i, j, value)
			}
			if i < reckoned {
				seen[i] = i
			}
		}
		joint, _ := distmv.NewNormal(make([]float64, len(times)), covariance, nil)
		marginal, _ := joint.MarginalNormal(seen, nil)
		o := c.options
		o.GPSError, o.BiasOrder, o.MovementVariance, o.ReckoningVariance = 3, NoBias, 4, 1
		m := expect.Must(Meld(t.Context(), trip.GPS, trip.Reckoned, o))
		expect.Near(t, m.Method+": the log-likelihood", m.FitX.LogLik, marginal.LogProb(data), 1e-8)
		if o.usesPath() {
			given, _ := joint.ConditionNormal(seen, data, nil)
			expect.Near(t, m.Method+": the mean", m.X[9], given.Mean(nil)[0], 1e-8)
			expect.Near(t, m.Method+": the sd", m.SDX[9], given.MarginalNormalSingle(0, nil).Sigma, 1e-8)
		}
	}
}

func TestTheFullLikelihoodIsUnbiasedAndMorePrecise(t *testing.T) {
	var errs [2][]float64
	for seed := range expect.Trials(20, 500) {
		trip := bridgeTrip(t, 1000, 16, seed)
		for k, full := range []bool{false, true} {
			m := expect.Must(Meld(t.Context(), trip.GPS, trip.Reckoned, MeldOptions{GPSError: 3, Empirical: true, FullLikelihood: full}))
			errs[k] = append(errs[k], math.Log(m.FitX.MovementVariance.Value/4), math.Log(m.FitY.MovementVariance.Value/4))
		}
	}
	mean, sd := stat.MeanStdDev(errs[1], nil)
	expect.Near(t, "the mean error of log σH²", mean, 0, 3*sd/math.Sqrt(float64(len(errs[1]))))
	if approximate := stat.StdDev(errs[0], nil); approximate < sd {
		t.Errorf("the error has the sd %v by the full likelihood, and %v by the approximation", sd, approximate)
	}
}

func TestTheFullLikelihoodReachesFoldsAndStatesItsLimit(t *testing.T) {
	trip, o := bridgeTrip(t, 300, 10, 2), MeldOptions{GPSError: 3, FullLikelihood: true}
	scores := expect.Must(CrossValidate(t.Context(), trip.GPS, trip.Reckoned, []PathMethod{ByMelding(o)}, CrossValidateOptions{LeaveOut: 3})).Scores
	m := expect.Must(Meld(t.Context(), track.Where(trip.GPS, func(i int) bool { return i < 4 || i > 6 }), trip.Reckoned, o))
	expect.Near(t, "the miss in a fold", scores[0].X.Misses[4], m.X[50]-trip.GPS.X[5], 0.05)
	if len(m.Warnings) > 0 {
		t.Errorf("a Brownian trip has the warnings %q", m.Warnings)
	}
	long := bridgeTrip(t, 120_000, 6000, 1)
	if _, err := Meld(t.Context(), long.GPS, long.Reckoned, o); !errors.Is(err, result.ErrTooLarge) {
		t.Errorf("a long path gave %v", err)
	}
	o.LikelihoodStep = 60
	expect.Refusal(Meld(t.Context(), trip.GPS, trip.Reckoned, o))(t, "leave one of them out")
}

func TestExactIntervalsAreTheQuantilesOfSamplePaths(t *testing.T) {
	const draws = 20_000
	trip := bridgeTrip(t, 24, 4, 3) // so few fixes that the posterior is far from normal
	m := expect.Must(Meld(t.Context(), trip.GPS, trip.Reckoned, MeldOptions{GPSError: 1}))
	exact := expect.Must(m.Intervals(t.Context(), nil))
	for i, p := range exact.Y {
		expect.Near(t, "the mean", p.Value, m.Y[i], 1e-9)
		expect.Near(t, "the sd", p.SD, m.SDY[i], 1e-9)
	}
	p, below, above := exact.Y[10], 0.0, 0.0
	for _, path := range expect.Must(m.Sample(t.Context(), draws)) {
		if path.Y[10] < p.Low {
			below++
		} else if path.Y[10] > p.High {
			above++
		}
	}
	for _, share := range []float64{below / draws, above / draws} {
		expect.Near(t, "the share in one tail", share, 0.025, 3*math.Sqrt(0.025*0.975/draws))
	}
	expect.Near(t, "the mass inside", quad.Fixed(p.Density, p.Low, p.High, 2000, nil, 0), 0.95, 1e-4)
	if tail := (p.Quantile(0.9995) - p.Quantile(0.0005)) / 2 / p.SD; tail < 3.6 {
		t.Errorf("the 99.9%% interval reaches %v standard deviations, hardly more than a normal's 3.29", tail)
	}

	m = expect.Must(Meld(t.Context(), trip.GPS, trip.Reckoned, MeldOptions{GPSError: 1, Empirical: true}))
	normal := savedtest.RoundTrip(t, "path-intervals", expect.Must(m.Intervals(t.Context(), []float64{0, 10})), LoadPathIntervals)
	expect.Near(t, "the upper limit of one normal", normal.Param("position2.x").High, m.X[10]+num.Z95*m.SDX[10], 1e-6)
	expect.Refusal(m.Intervals(t.Context(), []float64{25}))(t, "outside")
}

func TestASimulatedTripHasTheErrorsAskedFor(t *testing.T) {
	trip := bridgeTrip(t, 20_000, 4, 1)
	var drift, steps, noise []float64
	for i := 1; i < trip.Truth.Len(); i++ {
		step := trip.Truth.X[i] - trip.Truth.X[i-1]
		steps, drift = append(steps, step), append(drift, trip.Reckoned.X[i]-trip.Reckoned.X[i-1]-step)
	}
	for k, second := range trip.GPS.T {
		noise = append(noise, trip.GPS.Y[k]-trip.Truth.Y[int(second)])
	}
	expect.Near(t, "σD²", stat.Variance(drift, nil), 1, 0.03)
	expect.Near(t, "the correlation of the drift and the true steps", stat.Correlation(drift, steps, nil), 0, 0.03)
	expect.Near(t, "the location error", stat.StdDev(noise, nil), 3, 0.1)
	expect.Near(t, "the error of the ends", math.Hypot(noise[0], noise[len(noise)-1]), 0, 0)
	expect.Refusal(SimulateTrip(t.Context(), trip.Truth, trip.GPS.T, TripOptions{LocationError: movement.LocationError{PerFix: true}}))(t, "only the SD")
}

func TestTripsFromADownscalingHaveItsVariances(t *testing.T) {
	const draws, at = 150, 40
	trip := bridgeTrip(t, 60, 4, 1)
	d := expect.Must(Downscale(t.Context(), trip.GPS, trip.Reckoned, DownscaleOptions{Empirical: true}))
	var truths, residuals []float64
	for seed := range uint64(draws) {
		drawn := expect.Must(d.Simulate(t.Context(), DrawOptions{Seed: seed}))
		truths = append(truths, drawn.Truth.X[at])
		for k, second := range drawn.GPS.T {
			residuals = append(residuals, drawn.GPS.X[k]-drawn.Truth.X[int(second)])
		}
		if !slices.Equal(drawn.Reckoned.Y, d.Raw.Y) {
			t.Fatal("the dead-reckoned path was changed")
		}
	}
	// Both coefficients are random walks, so their variances grow in proportion to the time.
	want := math.Sqrt(at/d.Options.Step) * math.Hypot(d.FitX.Intercept.SD.Value, d.FitX.Slope.SD.Value*d.Raw.X[at])
	expect.Near(t, "the sd of the true path, as a share", stat.StdDev(truths, nil)/want, 1, 3/math.Sqrt(2*draws))
	expect.Near(t, "the residual, as a share", stat.StdDev(residuals, nil)/d.FitX.Residual.Value, 1, 0.05)
}

func TestSelectDownscalingRanksByTheDICOfEachFit(t *testing.T) {
	trip := bridgeTrip(t, 60, 4, 1)
	o := SelectDownscalingOptions{Candidates: [][2]Wander{{RW2, RW1}, {RW1, AR1}, {RW1, RW1}, {RW2, RW1}}}
	want := 3
	if expect.Trials(0, 1) > 0 {
		o.Candidates, want = nil, 25
	}
	s := expect.Must(SelectDownscaling(t.Context(), trip.GPS, trip.Reckoned, o))
	best := expect.Must(Downscale(t.Context(), trip.GPS, trip.Reckoned, s.Best))
	if len(s.Scores) != want || best.FitY.DIC != s.Scores[0].Y || s.Param("dic.x").Value != best.Param("dic.x").Value ||
		slices.ContainsFunc(s.Scores, func(score DownscaleScore) bool {
			return score.X.Value+score.Y.Value < best.FitX.DIC.Value+best.FitY.DIC.Value
		}) {
		t.Errorf("%v\n%v", s, best)
	}
	savedtest.RoundTrip(t, "downscaling-selection", s, LoadDownscalingSelection)
	expect.Refusal(SelectDownscaling(t.Context(), trip.GPS, trip.Reckoned, SelectDownscalingOptions{Candidates: [][2]Wander{{RW1, 9}}}))(t, "Wander(9)")
}

func TestThinningShowsWhereAModelIsWrong(t *testing.T) {
	circle := &track.Track{ID: "seal", Elapsed: true}
	for second := range 601 {
		sin, cos := math.Sincos(float64(second) / 50)
		addFix(circle, float64(second), 50*sin, 50*cos)
	}
	o := ThinningOptions{Rates: []int{4, 1, 2}, Fit: movement.FitOptions{Isotropic: true, Method: movement.ML}}
	c := savedtest.RoundTrip(t, "thinning", expect.Must(CompareThinning(t.Context(), circle, movement.BM(), o)), LoadThinningComparison)
	for _, fit := range c.Fits {
		chord := 100 * math.Sin(float64(fit.Rate)/100) // eq. 8.2 gives chord²/(2·interval) on each axis, which is 2·D
		expect.Near(t, "the diffusion", fit.Estimates[0].Value, chord*chord/(4*fit.Interval), 1e-6)
	}
	expect.Warned(t, c.Warnings, "diffusion changes with the sampling interval")
	if c = expect.Must(CompareThinning(t.Context(), bridgeTrip(t, 600, 60, 1).Truth, movement.BM(), o)); len(c.Warnings) > 0 {
		t.Errorf("Brownian motion gives %v", c)
	}
	expect.Refusal(CompareThinning(t.Context(), circle, movement.BM(), ThinningOptions{Rates: []int{0}}))(t, "each 1 or more")
}
