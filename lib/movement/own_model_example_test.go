package movement_test

import (
	"context"
	"fmt"
	"math"

	"spoor/lib"
)

// ownExampleTrack is 20 days of hourly fixes of an animal that follows OUF.
func ownExampleTrack() *lib.Track {
	truth := lib.Params{"tauH": lib.Day, "tauF": 2 * lib.Hour, "variance": 1e6}
	track, _ := lib.Simulate(context.Background(), lib.OUF(), truth, lib.RegularTimes(0, 20*lib.Day, lib.Hour))
	return track
}

func ExampleStationary() {
	matern := lib.Stationary("Matérn 3/2", func(lag float64, p []float64) float64 {
		r := math.Sqrt(3) * lag / p[0]
		return (1 + r) * math.Exp(-r)
	}, lib.Timescale("tau"))
	fit, _ := lib.Fit(context.Background(), ownExampleTrack(), matern)
	fmt.Println(fit.Param("tau"), "by", fit.Solver)
	// Output: 8.59 hours (7.72 to 9.56) by Durbin–Levinson
}

func ExampleCovariance() {
	settling := lib.Covariance("OU from the centre", func(s, t float64, p []float64) float64 {
		return math.Exp(-math.Abs(t-s)/p[0]) - math.Exp(-(s+t)/p[0])
	}, lib.Timescale("tau"))
	start, _ := ownExampleTrack().Slice(0, 100)
	fit, _ := lib.Fit(context.Background(), start, settling)
	fmt.Println(fit.Solver, fit.Conditional)
	// Output: dense Cholesky true
}

func ExampleStateSpace() {
	ouf := lib.StateSpace("OUF as an SDE", func(p []float64) lib.SDE {
		return lib.SDE{Drift: [][]float64{{-1 / p[0], 1}, {0, -1 / p[1]}}, Noise: [][]float64{{0}, {1}}}
	}, lib.Timescale("tauH"), lib.Timescale("tauF"))
	fit, _ := lib.Fit(context.Background(), ownExampleTrack(), ouf)
	fmt.Println(fit.Param("tauF"), "by", fit.Solver)
	// Output: 2.1 hours (1.69 to 2.6) by Kalman filter
}

func ExampleSum() {
	fmt.Println(lib.Sum(lib.OU(), lib.OU()))
	// Output: OU + OU(tauH, tauH2, share, variance)
}

func ExampleProduct() {
	fmt.Println(lib.Product(lib.Matern(), lib.Periodic(lib.Day)))
	// Output: Matérn × cycle of 1 day(tau, nu, width, variance)
}

func ExamplePreview() {
	preview, _ := lib.Preview(context.Background(), lib.Matern(), lib.Params{"tau": lib.Day, "nu": 0.5}, lib.PreviewOptions{Duration: lib.Day})
	fmt.Printf("%d paths; correlation %.4f after a day\n", len(preview.Paths), preview.Correlation[len(preview.Lag)-1])
	// Output: 3 paths; correlation 0.3679 after a day
}

func ExampleIFOUCovariance() {
	fmt.Printf("%.6f\n", lib.IFOUCovariance(1, 2.5, 3, 0.75))
	// Output: 0.108582
}

func ExampleSimulateIFOU() {
	x, _ := lib.SimulateIFOU(context.Background(), lib.Params{"beta": 3, "H": 0.7, "sigma": 2}, lib.RegularTimes(0, 10, 0.01), lib.SimulateIFOUOptions{Start: 15})
	fmt.Println(len(x), x[0])
	// Output: 1001 15
}

func ExampleFitIFOU() {
	ctx, days := context.Background(), lib.RegularTimes(0, 10, 0.05)
	x, _ := lib.SimulateIFOU(ctx, lib.Params{"beta": 3, "H": 0.75, "sigma": 2}, days, lib.SimulateIFOUOptions{Seed: 1})
	fit, _ := lib.FitIFOU(ctx, days, x)
	fmt.Printf("H = %.2f, and its interval holds the truth: %v\n", fit.Param("H").Value, fit.H.Covers(0.75))

	forecast, _ := fit.Predict(ctx, []float64{10.5, 11})
	velocity, _ := fit.Velocity(ctx, []float64{5})
	fmt.Printf("sd of the forecast %.2f, and of the velocity %.2f\n", forecast.SD, velocity.SD)
	// Output:
	// H = 0.59, and its interval holds the truth: true
	// sd of the forecast [0.17 0.40], and of the velocity [0.07]
}

func ExampleFitIFOUAxes() {
	track := ownExampleTrack()
	axes, _ := lib.FitIFOUAxes(context.Background(), track, lib.IFOUOptions{SkipIntervals: true})
	path, _ := axes.Predict(context.Background(), lib.RegularTimes(20*lib.Day, 21*lib.Day, lib.Hour))
	fmt.Println(path.Len(), path.Method)
	// Output: 25 kriging with ifOU on each axis
}
