package tag

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/num"
	"spoor/lib/table"
	"spoor/lib/track"
)

func TestFitGOURecoversItsCoefficients(t *testing.T) {
	replicates := expect.Trials(20, 300)
	splines := GOUSplines{3, 2, 2, 2}
	truth := GOU{Splines: splines, Start: 100, End: 1100, Origin: 7e5, Rate: []float64{60, 20}, Drift: []float64{3, -2}, Variance: 4}
	times, covered := floats.Span(make([]float64, 1000), 100, 1100), 0.0
	for seed := range replicates {
		track := expect.Must(SimulateGOU(t.Context(), truth, truth, times, DrawOptions{Seed: seed}))
		fit := expect.Must(FitGOU(t.Context(), track, splines))
		for _, axis := range []GOUAxis{fit.X, fit.Y} {
			for j, e := range slices.Concat(axis.Rate, axis.Drift, []table.Estimate{axis.Variance}) {
				if e.Covers([]float64{60, 20, 3, -2, 4}[j]) {
					covered++
				}
			}
		}
		if p := expect.Must(fit.Expected(t.Context(), times)); p.X[0] != 7e5 || math.Abs(p.X[300]-track.X[300]) > 5*p.SDX[300] {
			t.Errorf("the mean is %v ± %v where the track is at %v", p.X[300], p.SDX[300], track.X[300])
		}
	}
	if share := covered / float64(10*replicates); share < 0.9 || share > 0.99 {
		t.Errorf("the intervals cover %v", share)
	}
}

func TestMeldingWithTheThesissGOUPriors(t *testing.T) {
	gps, reckoned := sealTrip(t)
	east, north := GOUSplines{6, 4, 4, 2}, GOUSplines{5, 2, 6, 4}
	s := expect.Must(SelectGOU(t.Context(), gps, reckoned, SelectGOUOptions{GPSError: 250, Candidates: []GOUSplines{{}, east, north}, Finalists: 1}))
	t.Log(s)
	// Table 6.2 has 0.68 and 0.80 km, and the bridge 0.75 and 0.80.
	if s.Best.PriorX == (GOUSplines{}) || math.Abs(s.X[0].RMSE/680-1) > 0.03 || math.Abs(s.Y[0].RMSE/800-1) > 0.01 || len(s.X) != 3 || s.X[1].Finalist {
		t.Errorf("%v", s)
	}
	if n := len(thesisGOUCandidates()); n != 81 {
		t.Errorf("there are %d candidates", n)
	}
}

func TestSelectGOUPassesOverWhatTheFixesCannotDetermine(t *testing.T) {
	_, gps, reckoned := madeUpTrip(600, 30, 1)
	s := expect.Must(SelectGOU(t.Context(), gps, reckoned, SelectGOUOptions{GPSError: 5, Candidates: []GOUSplines{{20, 2, 20, 2}, {2, 2, 1, 1}}}))
	if len(s.Y) != 1 || !strings.Contains(s.String(), "1 of the 2 candidates") {
		t.Errorf("%v", s)
	}
}

func TestCHBBRecoversItsVariancesAndCarriesTheThesissFinding(t *testing.T) {
	model := CHBB{Knots: []float64{0, 500, 1000, 1500}, KnotVariance: 10, PieceVariances: []float64{2, 0.1, 2}}
	track := expect.Must(SimulateCHBB(t.Context(), model, floats.Span(make([]float64, 1501), 0, 1500), DrawOptions{Seed: 1}))
	fit := expect.Must(FitCHBB(t.Context(), track, []float64{500.2, 999.7}))
	if !slices.Equal(fit.Knots, model.Knots) || len(fit.Warnings) > 0 || track.X[1500] != 0 {
		t.Errorf("%v", fit)
	}
	for k, want := range model.PieceVariances {
		if e := fit.Y.PieceVariances[k]; math.Abs(e.Value/want-1) > 0.2 || math.Abs(math.Log(e.High/e.Low)-2*num.Z95*math.Sqrt(2.0/499)) > 0.002 {
			t.Errorf("piece %d: got %v, want %v", k, e, want)
		}
	}
	if p := expect.Must(fit.Path([]float64{700.5})); math.Abs(p.SDY[0]-math.Sqrt(fit.Y.PieceVariances[1].Value/4)) > 1e-12 {
		t.Errorf("between fixes the sd is %v", p.SDY[0])
	}
	if s := expect.Must(CrossValidate(t.Context(), track, nil, []PathMethod{ByCHBB(model.Knots)})).Scores[0]; math.Abs(s.X.Coverage-0.95) > 0.03 {
		t.Errorf("the band covers %v", s.X.Coverage)
	}
	for metric := KnotLikelihoodRatio; metric <= KnotFractionalFactor; metric++ {
		chosen := expect.Must(ChooseKnots(t.Context(), track, KnotOptions{Count: 2, Metric: metric, LeastInside: 20}))
		// The change is twentyfold and long, yet the divergence still prefers a short, quiet piece.
		found := floats.Distance(chosen.Knots, model.Knots, math.Inf(1)) < 25
		if !slices.Contains(chosen.Warnings, shortPiecesWarning) || found == (metric == KnotDivergence) {
			t.Errorf("%v", chosen)
		}
	}
}

func TestRicherPriorsRefuseBadInput(t *testing.T) {
	_, gps, reckoned := madeUpTrip(200, 20, 1)
	ctx, plain := t.Context(), GOU{Splines: GOUSplines{2, 2, 1, 1}, End: 10, Rate: []float64{1}, Drift: []float64{0}, Variance: 1}
	wild, still := plain, expect.Must(track.NewTrack("stone", gps.T, gps.X, make([]float64, gps.Len())))
	wild.Rate = []float64{-5000}
	failure := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"outside the time of the processes": failure(SimulateGOU(ctx, plain, plain, []float64{1, 11})),
		"y.Splines":                         failure(SimulateGOU(ctx, plain, GOU{}, []float64{1})),
		"grows without bound":               failure(SimulateGOU(ctx, wild, plain, []float64{1, 10})),
		"needs at least 14":                 failure(FitGOU(ctx, gps, GOUSplines{6, 2, 6, 2})),
		"stone never moves along y":         failure(FitGOU(ctx, still, plain.Splines)),
		"no variance to estimate":           failure(FitCHBB(ctx, still, nil)),
		"knots: time 1":                     failure(FitCHBB(ctx, gps, []float64{50, 40})),
		"Count is 101":                      failure(ChooseKnots(ctx, gps, KnotOptions{Count: 101})),
		"one value for each piece":          failure(SimulateCHBB(ctx, CHBB{}, gps.T)),
		"cannot leave out 9 fixes":          failure(CrossValidate(ctx, gps, reckoned, nil, CrossValidateOptions{LeaveOut: 9})),
		"method 1 is empty":                 failure(CrossValidate(ctx, gps, reckoned, []PathMethod{{}})),
		"path is nil":                       failure(CrossValidate(ctx, gps, nil, nil)),
		"Wander(7)":                         failure(Downscale(ctx, gps, reckoned, DownscaleOptions{Slope: 7})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
