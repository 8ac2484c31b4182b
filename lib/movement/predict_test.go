package movement

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/expect"
	"spoor/lib/table"
	"spoor/lib/track"
)

func TestPredictionUnderBMIsTheBrownianBridge(t *testing.T) {
	track, _ := track.NewTrack("walker", []float64{0, 10, 30}, []float64{0, 50, 10}, []float64{5, 5, 45})
	fit := fitOrFail(t, track, BM(), FitOptions{Isotropic: true, Fixed: Params{"diffusion": 2}})
	times := []float64{15, 40, 10, -4, 15}
	got, err := Predict(t.Context(), fit, times)
	if err != nil || got.VX != nil || !slices.Equal(got.T, times) {
		t.Fatal(err, got)
	}
	for i, want := range [][2]float64{{40, 4 * 5 * 15 / 20.0}, {10, 40}, {50, 0}, {0, 16}, {40, 15}} {
		expect.Near(t, "x", got.X[i], want[0], 1e-9)
		expect.Near(t, "its variance", got.SDX[i]*got.SDX[i], want[1], 1e-9)
	}
	_, err = Predict(t.Context(), fit, []float64{math.NaN()})
	fitRefused(t, err, "time 0 is NaN")
	_, err = MeanSpeed(t.Context(), fit)
	fitRefused(t, err, "no velocity")
	if got, _ = Predict(t.Context(), fit, []float64{1.7e9}); !strings.Contains(got.String(), "same clock") {
		t.Errorf("times on another clock gave no warning:\n%s", got)
	}
}

func TestAPopulationIsPredictedOneAnimalAtATime(t *testing.T) {
	tracks := track.Tracks{simulatedRanger(t, 1, 5), simulatedRanger(t, 2, 5)}
	tracks[1].ID = "second"
	herd, err := FitPopulation(t.Context(), tracks, OUF())
	if err != nil {
		t.Fatal(err)
	}
	_, err = Predict(t.Context(), herd, nil)
	fitRefused(t, err, "option ID")
	got, err := Predict(t.Context(), herd, []float64{table.Hour, 100 * table.Day}, PredictOptions{ID: "second"})
	if err != nil {
		t.Fatal(err)
	}
	expect.Near(t, "a fix", got.X[0], tracks[1].X[1], 1e-6)
	expect.Near(t, "a distant forecast", got.X[1], herd.Mean[1][0], 1e-6)
}

func TestSampledPathsFollowThePrediction(t *testing.T) {
	params := Params{"tauH": table.Day, "tauF": 2 * table.Hour, "variance": 1e6, "elongation": 3, "angle": 0.7}
	track := simulateOrFail(t, OUF(), params, RegularTimes(0, 2*table.Day, 4*table.Hour), SimulateOptions{Error: 200})
	fit := fitOrFail(t, track, OUF(), FitOptions{Fixed: params, Error: LocationError{SD: 200}, Mean: Drift()})
	times, options := []float64{-5 * table.Hour, 8 * table.Hour, 10 * table.Hour, 4 * table.Day}, SamplePathsOptions{Count: 4000, Seed: 1}
	want, err := Predict(t.Context(), fit, times)
	paths, failure := SamplePaths(t.Context(), fit, times, options)
	if err != nil || failure != nil {
		t.Fatal(err, failure)
	}
	for i := range times {
		var xs, ys []float64
		for _, path := range paths {
			xs, ys = append(xs, path.X[i]), append(ys, path.Y[i])
		}
		expect.Near(t, "the mean", stat.Mean(xs, nil), want.X[i], 0.06*want.SDX[i])
		fitRelative(t, "the spread", stat.StdDev(ys, nil), want.SDY[i], 0.04)
		expect.Near(t, "the covariance", stat.Covariance(xs, ys, nil), want.CovXY[i], 0.08*want.SDX[i]*want.SDY[i])
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	options.Count = 9
	if again, _ := SamplePaths(t.Context(), fit, times, options); !slices.Equal(again[8].X, paths[8].X) {
		t.Error("the paths depend on the number of cores")
	}
}

func TestMeanSpeedFindsTheLengthOfTheTruePath(t *testing.T) {
	replicates := fitReplicates(30, 400)
	var covered, ratio, chords float64
	for seed := range uint64(replicates) {
		times := RegularTimes(0, 5*table.Day, 20)
		truth := simulateOrFail(t, OUF(), rangerParams(), times, SimulateOptions{Seed: seed})
		seen := simulateOrFail(t, OUF(), rangerParams(), times, SimulateOptions{Seed: seed, Error: 30})
		fixes := track.Where(seen, func(i int) bool { return i%180 == 0 })
		travel, err := MeanSpeed(t.Context(), fitOrFail(t, fixes, OUF(), FitOptions{Isotropic: true, Error: LocationError{SD: 30}}))
		if err != nil {
			t.Fatal(err)
		}
		ratio, chords = ratio+travel.PathLength.Value/truth.PathLength(), chords+fixes.PathLength()/truth.PathLength()
		if travel.PathLength.Covers(truth.PathLength()) {
			covered++
		}
	}
	n := float64(replicates)
	t.Logf("length over the truth %.4f (straight lines %.4f); coverage %.3f", ratio/n, chords/n, covered/n)
	expect.Near(t, "the length over the truth", ratio/n, 1, 0.01)
	expect.Near(t, "the coverage", covered/n, 0.95, 3*math.Sqrt(0.05*0.95/n))
}

func TestOccurrenceHasTheMomentsOfTheBridges(t *testing.T) {
	track, _ := track.NewTrack("walker", []float64{0, 100, 200, 5200}, []float64{0, 300, 600, 600}, []float64{0, 0, 0, 900})
	fit := fitOrFail(t, track, BM(), FitOptions{Isotropic: true, Fixed: Params{"diffusion": 12}})
	u, err := Occurrence(t.Context(), fit, OccurrenceOptions{Cell: 2, MaxGap: 100})
	if err != nil {
		t.Fatal(err)
	}
	var meanX, squareX, squareY float64
	for i, mass := range u.P {
		x, y := u.West+(float64(i%u.Cols)+0.5)*u.Cell, u.South+(float64(i/u.Cols)+0.5)*u.Cell
		meanX, squareX, squareY = meanX+mass*x, squareX+mass*(x-300)*(x-300), squareY+mass*y*y
	}
	const bridge = 2 * 12 * 100 / 6.0 // the time average of 2·D·t·(T − t)/T
	expect.Near(t, "the mean of x", meanX, 300, 0.01)
	fitRelative(t, "the variance of x", squareX, 600*600/12+bridge, 1e-3)
	fitRelative(t, "the variance of y", squareY, bridge, 3e-3)
	_, err = Occurrence(t.Context(), fit, OccurrenceOptions{Cell: 1e-3})
	fitRefused(t, err, "cells")
}

func TestALongTracksSpeedNeedsFewPathsAndNodes(t *testing.T) {
	ctx, fit := t.Context(), fitOrFail(t, simulateOrFail(t, OUF(), ownTruth, ownTimes(2000)), OUF())
	k := expect.Must(fit.kriging(ctx, ""))
	nodes := k.nodes(k.track.T[0], k.track.T[1999], 2, math.Inf(1))
	fitRelative(t, "the variance from the parameters", expect.Must(k.speedVarianceFromParameters(ctx, nodes.Thinned(slopeNodes))), expect.Must(k.speedVarianceFromParameters(ctx, nodes)), 0.1)
	inParts, few, errParts := k.speedVarianceFromPaths(ctx, nodes, 1)
	spec := *fit.Model.spec
	spec.Costly, fit.Model.spec = true, &spec // which takes the track whole
	whole, many, errWhole := k.speedVarianceFromPaths(ctx, nodes, 2)
	if errParts != nil || errWhole != nil || few != 8 || many != speedSimulations {
		t.Fatal(few, many, errParts, errWhole)
	}
	expect.Near(t, "the logarithm of the variances' ratio", math.Log(inParts/whole), 0, 0.6) // 2.5 standard errors
}
