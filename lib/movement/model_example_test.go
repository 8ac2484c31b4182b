package movement_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"spoor/lib"
)

// fractionalFit is ifOU on one axis of 51 fixes.
func fractionalFit() *lib.IFOUFit {
	ctx, days := context.Background(), lib.RegularTimes(0, 5, 0.1)
	x, _ := lib.SimulateIFOU(ctx, lib.Params{"beta": 3, "H": 0.75, "sigma": 2}, days, lib.SimulateIFOUOptions{Seed: 1})
	fit, err := lib.FitIFOU(ctx, days, x, lib.IFOUOptions{SkipIntervals: true})
	if err != nil {
		log.Fatal(err)
	}
	return fit
}

func ExampleIID() {
	fmt.Println(fittedRanger(lib.IID()).Correlation(lib.Hour))
	// Output: 0
}

func ExampleOU() {
	fit := fittedRanger(lib.OU())
	fmt.Printf("%.3f\n", fit.Correlation(fit.Param("tauH").Value)) // e⁻¹
	// Output: 0.368
}

func ExampleOUF() {
	fmt.Println(fittedRanger(lib.OUF()).Param("tauF").Covers(2 * lib.Hour))
	// Output: true
}

func ExampleBM() {
	fmt.Println(lib.BM().Parameters(), fittedRanger(lib.BM()).Stationary())
	// Output: [diffusion] false
}

func ExampleIOU() {
	fmt.Println(lib.IOU().Parameters())
	// Output: [tauF diffusion]
}

func ExampleFBM() {
	fmt.Println(lib.FBM().Parameters())
	// Output: [H sigma]
}

func ExampleIFOU() {
	fmt.Println(lib.IFOU().Parameters())
	// Output: [beta H sigma]
}

func ExampleMatern() {
	fmt.Println(lib.Matern().Parameters())
	// Output: [tau nu variance]
}

func ExamplePeriodic() {
	routine := lib.Sum(lib.OU(), lib.Periodic(lib.Day))
	fmt.Println(routine.Name(), routine.Parameters())
	// Output: OU + cycle of 1 day [tauH width share variance]
}

func ExampleTimescale() {
	exponential := func(lag float64, p []float64) float64 { return math.Exp(-lag / p[0]) }
	fmt.Println(lib.Stationary("my OU", exponential, lib.Timescale("tau").From(lib.Day)).Parameters())
	// Output: [tau variance]
}

func ExamplePositive() {
	cauchy := func(lag float64, p []float64) float64 { return math.Pow(1+lag*lag/(p[0]*p[0]), -p[1]) }
	fmt.Println(lib.Stationary("Cauchy", cauchy, lib.Timescale("tau"), lib.Positive("alpha")).Parameters())
	// Output: [tau alpha variance]
}

func ExampleBetween() {
	powered := func(lag float64, p []float64) float64 { return math.Exp(-math.Pow(lag/p[0], p[1])) }
	fmt.Println(lib.Stationary("powered", powered, lib.Timescale("tau"), lib.Between("k", 0, 2)).Parameters())
	// Output: [tau k variance]
}

func ExampleReal() {
	exponential := func(lag float64, p []float64) float64 { return math.Exp(-lag * math.Exp(p[0])) }
	fmt.Println(lib.Stationary("my OU", exponential, lib.Real("logRate").From(-11)).Parameters())
	// Output: [logRate variance]
}

func ExampleDrift() {
	fit := fittedRanger(lib.OUF(), lib.FitOptions{Mean: lib.Drift()})
	fmt.Println(fit.Param("drift.x").Covers(0))
	// Output: true
}

func ExampleCycle() {
	fmt.Printf("%q\n", lib.Cycle(lib.Day, 2).Terms())
	// Output: ["cos 1 day" "sin 1 day" "cos 12 hours" "sin 12 hours"]
}

func ExampleRegressor() {
	rain := lib.Regressor("rain", func(t float64) float64 { return math.Exp(-t / (10 * lib.Day)) })
	fmt.Println(fittedRanger(lib.OUF(), lib.FitOptions{Mean: rain}).Param("rain.x").Covers(0))
	// Output: true
}

func ExampleColumnRegressor() {
	track := hourlyRanger(1)
	warmth := make([]float64, track.Len())
	for i, t := range track.T {
		warmth[i] = 20 + 5*math.Sin(2*math.Pi*t/lib.Day)
	}
	track, _ = track.WithColumn("warmth", warmth)
	fit, _ := lib.Fit(context.Background(), track, lib.OUF(), lib.FitOptions{Mean: lib.ColumnRegressor("warmth")})
	fmt.Println(fit.Param("warmth.x").Covers(0))
	// Output: true
}

func ExampleFitted_Area() {
	fit := fittedRanger(lib.OUF())
	fmt.Printf("%.2f\n", fit.Area(0.5).Value/fit.Area(0.95).Value) // ln 0.5 / ln 0.05
	// Output: 0.23
}

func ExampleRanking_By() {
	ranking, _ := lib.Select(context.Background(), hourlyRanger(1), []lib.Model{lib.IID(), lib.OUF()})
	fmt.Println(ranking.By(lib.BIC)[0].Name())
	// Output: OUF anisotropic
}

func ExampleIFOUFit_Predict() {
	forecast, _ := fractionalFit().Predict(context.Background(), []float64{5.5, 7})
	fmt.Println(forecast.SD[0] < forecast.SD[1])
	// Output: true
}

func ExampleIFOUFit_Velocity() {
	velocity, _ := fractionalFit().Velocity(context.Background(), []float64{2.5})
	fmt.Printf("%.1f\n", velocity.At(0).Value)
	// Output: -0.4
}

func ExampleIFOUFit_Profile() {
	profile, err := fractionalFit().Profile(context.Background(), "H")
	fmt.Println(profile.Axes[0].Name, err)
	// Output: H <nil>
}

func ExampleIFOUAxes_Predict() {
	track, _ := hourlyRanger(1).Slice(0, 50)
	axes, _ := lib.FitIFOUAxes(context.Background(), track, lib.IFOUOptions{SkipIntervals: true})
	path, _ := axes.Predict(context.Background(), []float64{50 * lib.Hour, 60 * lib.Hour})
	fmt.Println(path.SDX[0] < path.SDX[1])
	// Output: true
}
