package tag_test

import (
	"context"
	"fmt"
	"log"

	"spoor/lib"
)

// scoredOnSeal cross-validates one way of making a path, and returns its name and its error on x.
func scoredOnSeal(method lib.PathMethod) string {
	gps, reckoned := wanderingSeal()
	table, err := lib.CrossValidate(context.Background(), gps, reckoned, []lib.PathMethod{method}, lib.CrossValidateOptions{LeaveOut: 8})
	if err != nil {
		log.Fatal(err)
	}
	return fmt.Sprintf("%s: %.1f km", table.Scores[0].Method, table.Scores[0].X.RMSE/lib.Km)
}

func ExampleByInterpolation() {
	fmt.Println(scoredOnSeal(lib.ByInterpolation()))
	// Output: linear interpolation: 0.4 km
}

func ExampleByCorrection() {
	fmt.Println(scoredOnSeal(lib.ByCorrection()))
	// Output: conventional correction: 0.3 km
}

func ExampleByMelding() {
	fmt.Println(scoredOnSeal(lib.ByMelding(lib.MeldOptions{GPSError: 10})))
	// Output: Bayesian melding: 0.2 km
}

func ExampleByDownscaling() {
	fmt.Println(scoredOnSeal(lib.ByDownscaling()))
	// Output: downscaling, RW1–RW1: 0.2 km
}

func ExampleByRandomWalk() {
	fmt.Println(scoredOnSeal(lib.ByRandomWalk(lib.RandomWalkOptions{GPSError: 10})))
	// Output: correlated random walk: 0.4 km
}

func ExampleByCHBB() {
	fmt.Println(scoredOnSeal(lib.ByCHBB([]float64{12 * lib.Hour})))
	// Output: heterogeneous bridge: 0.4 km
}

func ExampleDownscaling_Sample() {
	gps, reckoned := wanderingSeal()
	downscaled, _ := lib.Downscale(context.Background(), gps, reckoned)
	paths, _ := downscaled.Sample(context.Background(), 2, lib.DrawOptions{Seed: 1})
	fmt.Println(len(paths), paths[0].Len())
	// Output: 2 1441
}

func ExampleDownscaling_Distance() {
	gps, reckoned := wanderingSeal()
	downscaled, _ := lib.Downscale(context.Background(), gps, reckoned)
	distance, _ := downscaled.Distance(context.Background(), lib.DistanceOptions{Step: 10 * lib.Minute})
	fmt.Println(distance.Value > gps.PathLength())
	// Output: true
}

func ExampleGOUFit_Expected() {
	gps, _ := wanderingSeal()
	fit, _ := lib.FitGOU(context.Background(), gps, lib.GOUSplines{RateSize: 2, RateOrder: 2, DriftSize: 1, DriftOrder: 1})
	path, _ := fit.Expected(context.Background(), lib.RegularTimes(0, lib.Day, lib.Hour))
	fmt.Println(path.Len())
	// Output: 25
}

func ExampleCalibrationFromRange() {
	fmt.Printf("%+v\n", lib.CalibrationFromRange([3]float64{-40, -50, -60}, [3]float64{60, 50, 20}))
	// Output: {Offset:[10 0 -20] Scale:[50 50 40]}
}
