package tag_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"spoor/lib"
	"spoor/lib/internal/expect"
)

// wanderingSeal makes up a day's path, a point a minute. It returns a fix every half hour, and a
// dead-reckoned path whose error wanders half as far as the seal does.
func wanderingSeal() (gps, reckoned *lib.Track) {
	truth, _ := lib.CorrelatedWalk(1441, lib.WalkOptions{Scale: 10, Interval: lib.Minute, Seed: 1})
	reckoned, _ = lib.CorrelatedWalk(1441, lib.WalkOptions{Scale: 5, Interval: lib.Minute, Seed: 2})
	for i := range reckoned.T {
		reckoned.X[i] += truth.X[i]
		reckoned.Y[i] += truth.Y[i]
	}
	gps, _ = truth.Filter(func(fix lib.Fix) bool { return math.Mod(fix.T, 30*lib.Minute) == 0 })
	return gps, reckoned
}

// circlingSeal swims round a circle of radius 100 m at 1 m/s, with a point a second.
func circlingSeal() *lib.Track {
	var t, x, y []float64
	for second := range 601 {
		sin, cos := math.Sincos(float64(second) / 100)
		t, x, y = append(t, float64(second)), append(x, 100*sin), append(y, 100-100*cos)
	}
	track, _ := lib.NewTrack("seal", t, x, y)
	return track
}

func ExampleMeld() {
	gps, reckoned := wanderingSeal()
	m, err := lib.Meld(context.Background(), gps, reckoned, lib.MeldOptions{GPSError: 10})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%d positions; %.0f%% of the detail kept; sd %.0f m at a fix and %.0f m between\n", m.Len(), 100*m.FitX.Share(), m.SDX[30], m.SDX[45])
	// Output: 1441 positions; 79% of the detail kept; sd 10 m at a fix and 100 m between
}

func ExampleMelding_Sample() {
	gps, reckoned := wanderingSeal()
	m, _ := lib.Meld(context.Background(), gps, reckoned, lib.MeldOptions{GPSError: 10})
	paths, _ := m.Sample(context.Background(), 2, lib.DrawOptions{Seed: 1})
	fmt.Printf("%q\n", paths.IDs())
	// Output: ["walk, sample 1" "walk, sample 2"]
}

func ExampleMelding_Distance() {
	gps, reckoned := wanderingSeal()
	m, _ := lib.Meld(context.Background(), gps, reckoned, lib.MeldOptions{GPSError: 10})
	distance, _ := m.Distance(context.Background(), lib.DistanceOptions{Step: 10 * lib.Minute})
	fmt.Println(distance.Estimate)
	// Output: 44.5 km (41.8 to 47)
}

func ExampleInterpolate() {
	gps, _ := lib.NewTrack("seal", []float64{0, 100}, []float64{0, 400}, []float64{0, 300})
	path, _ := lib.Interpolate(gps, []float64{0, 25, 100})
	fmt.Println(path.X, path.Y, path.PathLength())
	// Output: [0 100 400] [0 75 300] 500
}

func ExampleCorrect() {
	gps, _ := lib.NewTrack("seal", []float64{0, 100}, []float64{0, 400}, []float64{0, 0})
	reckoned, _ := lib.NewTrack("tag", []float64{0, 50, 100}, []float64{0, 150, 300}, []float64{0, 80, 20})
	path, _ := lib.Correct(context.Background(), gps, reckoned)
	fmt.Println(path.X, path.Y)
	// Output: [0 200 400] [0 70 0]
}

func ExampleRandomWalk() {
	gps, _ := circlingSeal().Thin(30)
	path, _ := lib.RandomWalk(context.Background(), gps, []float64{315}, lib.RandomWalkOptions{GPSError: 0.1})
	fmt.Printf("%.0f m north\n", path.Y[0])
	// Output: 200 m north
}

func ExampleDownscale() {
	gps, reckoned := wanderingSeal()
	d, _ := lib.Downscale(context.Background(), gps, reckoned, lib.DownscaleOptions{Slope: lib.AR1})
	fmt.Println(d.Method, d.Len())
	// Output: downscaling, RW1–AR1 1441
}

func ExampleCrossValidate() {
	gps, reckoned := wanderingSeal()
	methods := []lib.PathMethod{lib.ByInterpolation(), lib.ByCorrection(), lib.ByMelding(lib.MeldOptions{GPSError: 10})}
	table, _ := lib.CrossValidate(context.Background(), gps, reckoned, methods, lib.CrossValidateOptions{LeaveOut: 2})
	for _, score := range table.Scores {
		fmt.Printf("%s: %.0f m\n", score.Method, score.X.RMSE)
	}
	// Output:
	// linear interpolation: 317 m
	// conventional correction: 181 m
	// Bayesian melding: 151 m
}

func ExampleSelectGOU() {
	gps, reckoned := wanderingSeal()
	plain := lib.GOUSplines{RateSize: 2, RateOrder: 2, DriftSize: 1, DriftOrder: 1}
	selection, _ := lib.SelectGOU(context.Background(), gps, reckoned, lib.SelectGOUOptions{GPSError: 10, Candidates: []lib.GOUSplines{{}, plain}})
	fmt.Println(selection.Best.PriorX, "|", selection.Best.PriorY)
	// Output: GOU(2, 2, 1, 1) | Brownian bridge
}

func ExampleSimulateGOU() {
	// With no noise, a pull of timescale 10 s towards 3 m/s × 10 s = 30 m.
	process := lib.GOU{Splines: lib.GOUSplines{RateSize: 2, RateOrder: 2, DriftSize: 1, DriftOrder: 1},
		End: 100, Rate: []float64{10}, Drift: []float64{3}}
	track, _ := lib.SimulateGOU(context.Background(), process, process, []float64{0, 10, 100})
	fmt.Printf("%.1f\n", track.X)
	// Output: [0.0 19.0 30.0]
}

func ExampleFitGOU() {
	gps, _ := wanderingSeal()
	fit, _ := lib.FitGOU(context.Background(), gps, lib.GOUSplines{RateSize: 3, RateOrder: 2, DriftSize: 2, DriftOrder: 2})
	fmt.Println(fit.X.Variance.Covers(100))
	// Output: true
}

func ExampleSimulateCHBB() {
	model := lib.CHBB{Knots: []float64{0, 10, 20}, KnotVariance: 10, PieceVariances: []float64{2, 0}}
	track, _ := lib.SimulateCHBB(context.Background(), model, []float64{0, 5, 10, 15, 20}, lib.DrawOptions{Seed: 1})
	fmt.Printf("%.2f of the way home\n", 1-track.X[3]/track.X[2])
	// Output: 0.50 of the way home
}

func ExampleFitCHBB() {
	track, _ := lib.NewTrack("seal", []float64{0, 1, 2, 3, 4}, []float64{0, 3, 2, 1.5, 0}, []float64{0, 1, 4, 1, 0})
	fit, _ := lib.FitCHBB(context.Background(), track, []float64{2})
	fmt.Println(fit.X.PieceVariances[0].Value, fit.X.PieceVariances[1].Value)
	// Output: 8 0.5
}

func ExampleChooseKnots() {
	gps, _ := wanderingSeal()
	fit, _ := lib.ChooseKnots(context.Background(), gps, lib.KnotOptions{Count: 2})
	fmt.Println(len(fit.Knots), "knots;", fit.Warnings[0][:59])
	// Output: 4 knots; Every metric for choosing knots favours short, quiet pieces
}

func ExampleReadSensors() {
	folder, _ := os.MkdirTemp("", "spoor")
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "tag.csv")
	_ = os.WriteFile(path, []byte("second,AccX,AccY,AccZ,MagX,MagY,MagZ,Depth\n0,0,0,1,20,0,-45,3\n0.5,0,0,1,20,0,-45,\n"), 0o644)
	sensors, _ := lib.ReadSensors(context.Background(), path)
	fmt.Println(sensors.T, sensors.Mag[2], sensors.Depth)
	// Output: [0 0.5] [-45 -45] [3 NaN]
}

func ExampleSimulateSensors() {
	sensors, _ := lib.SimulateSensors(context.Background(), circlingSeal())
	fmt.Printf("%.2f m/s² downwards, at %.2f m/s\n", sensors.Acc[2][100], sensors.Speed[100])
	// Output: -9.81 m/s² downwards, at 1.00 m/s
}

func ExampleDeadReckon() {
	ctx := context.Background()
	sensors, _ := lib.SimulateSensors(ctx, circlingSeal(), lib.TagOptions{Declination: 10})
	reckoned, _ := lib.DeadReckon(ctx, sensors, "forward right down", lib.ReckonOptions{Speed: 1, Declination: 10})
	fmt.Printf("%.0f m north, heading %.0f°\n", reckoned.Y[314], reckoned.Heading[314])
	// Output: 200 m north, heading 270°
}

func ExampleCompareBearings() {
	ctx, seal := context.Background(), circlingSeal()
	gps, _ := seal.Thin(lib.Minute)
	sensors, _ := lib.SimulateSensors(ctx, seal, lib.TagOptions{Declination: 10})
	reckoned, _ := lib.DeadReckon(ctx, sensors, "forward right down", lib.ReckonOptions{Speed: 2}) // both wrong
	bearings, _ := lib.CompareBearings(ctx, gps, reckoned)
	fmt.Printf("%.0f° off; multiply the speed by %.1f\n", bearings.MeanError, bearings.Ratio)
	// Output: 10° off; multiply the speed by 0.5
}

func ExampleCHBBFit_Path() {
	track, _ := lib.NewTrack("seal", []float64{0, 1, 2, 3, 4}, []float64{0, 3, 2, 1.5, 0}, []float64{0, 1, 4, 1, 0})
	fit, _ := lib.FitCHBB(context.Background(), track, []float64{2})
	path, _ := fit.Path([]float64{0.5, 3.5})
	fmt.Printf("%.2f ± %.2f\n", path.X, path.SDX)
	// Output: [1.50 0.75] ± [1.41 0.35]
}

func ExampleMelding_Intervals() {
	gps, reckoned := wanderingSeal()
	m, _ := lib.Meld(context.Background(), gps, reckoned, lib.MeldOptions{LocationError: lib.LocationError{SD: 10}})
	exact, _ := m.Intervals(context.Background(), m.T[45:46])
	p := exact.X[0]
	fmt.Printf("%.2f standard deviations each way\n", (p.High-p.Low)/2/p.SD)
	// Output: 1.97 standard deviations each way
}

func ExampleSelectDownscaling() {
	gps, reckoned := wanderingSeal()
	pairs := [][2]lib.Wander{{lib.RW2, lib.RW1}, {lib.RW1, lib.RW1}}
	selection, _ := lib.SelectDownscaling(context.Background(), gps, reckoned, lib.SelectDownscalingOptions{Candidates: pairs})
	fmt.Println(selection.Best.Intercept, selection.Best.Slope)
	// Output: RW1 RW1
}

func ExampleSimulateTrip() {
	trip, _ := lib.SimulateTrip(context.Background(), circlingSeal(), []float64{200, 400},
		lib.TripOptions{LocationError: lib.LocationError{SD: 5}, ReckoningVariance: 1})
	fmt.Println(trip.GPS.T, trip.Reckoned.Len())
	// Output: [0 200 400 600] 601
}

func ExampleDownscaling_Simulate() {
	gps, reckoned := wanderingSeal()
	d, _ := lib.Downscale(context.Background(), gps, reckoned)
	trip, _ := d.Simulate(context.Background(), lib.DrawOptions{Seed: 1})
	fmt.Println(trip.GPS.Len(), "fixes on a path of", trip.Truth.Len(), "positions")
	// Output: 49 fixes on a path of 1441 positions
}

func ExampleCompareThinning() {
	// A smooth path is not Brownian motion, so its diffusion grows with the time between fixes.
	check, _ := lib.CompareThinning(context.Background(), circlingSeal(), lib.BM(), lib.ThinningOptions{Fit: lib.FitOptions{Isotropic: true}})
	fmt.Printf("%.2f and %.2f m²/s\n", check.Param("diffusion.1").Value, check.Param("diffusion.4").Value)
	// Output: 0.25 and 1.00 m²/s
}

func ExampleSimulateCHGP() {
	wide, tight := lib.Params{"tauH": 5, "variance": 100}, lib.Params{"tauH": 5, "variance": 1}
	process := lib.CHGP{Model: lib.OU(), Knots: []float64{0, 100, 200}, KnotParams: tight, PieceParams: []lib.Params{wide, tight}}
	track, _ := lib.SimulateCHGP(context.Background(), process, lib.RegularTimes(0, 200, 1), lib.DrawOptions{Seed: 1})
	fmt.Println(track.Len(), track.X[0])
	// Output: 201 0
}

func ExampleFitCHGP() {
	track, _ := lib.NewTrack("seal", []float64{0, 1, 2, 3, 4}, []float64{0, 3, 2, 1.5, 0}, []float64{0, 1, 4, 1, 0})
	fit, _ := lib.FitCHGP(context.Background(), track, lib.BM(), []float64{2})
	fmt.Printf("%.2f %.2f\n", fit.Param("piece1.diffusion.x").Value, fit.Param("piece2.diffusion.x").Value)
	// Output: 4.00 0.25
}

func TestDistanceWarnsOfASmoothPathAndCorrectsForIt(t *testing.T) {
	ctx := t.Context()
	seal := expect.Must(lib.SimulatedSeal(ctx))
	reckoned := expect.Must(lib.DeadReckon(ctx, seal.Sensors, seal.Axes, lib.ReckonOptions{SpeedFrom: lib.SpeedMeter, Every: 10, Declination: seal.Declination}))
	m := expect.Must(lib.Meld(ctx, seal.GPS, reckoned, lib.MeldOptions{GPSError: seal.GPSError}))
	for _, step := range []float64{0, 60, 900, 3600} {
		d := expect.Must(m.Distance(ctx, lib.DistanceOptions{Step: step}))
		truth := expect.Must(seal.Truth.Thin(d.Step)).PathLength()
		expect.Near(t, "the smoothed distance as a share of the truth", d.Smoothed/truth, 1, 0.02)
		if expect.WarnsOf(d.Warnings, "probably too long") != (truth < d.Low) {
			t.Errorf("the truth is %v, and\n%v", truth, d)
		}
	}
	full := expect.Must(lib.Meld(ctx, seal.GPS, reckoned, lib.MeldOptions{GPSError: seal.GPSError, LikelihoodStep: 120}))
	expect.Warned(t, full.Warnings, "band is too narrow")
}
