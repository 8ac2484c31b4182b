package movement_test

import (
	"context"
	"fmt"
	"log"

	"spoor/lib"
)

// hourlyRanger is two months of hourly fixes of an animal that crosses its range in a day.
func hourlyRanger(seed uint64) *lib.Track {
	params := lib.Params{"tauH": lib.Day, "tauF": 2 * lib.Hour, "variance": 1e6}
	track, err := lib.Simulate(context.Background(), lib.OUF(), params, lib.RegularTimes(0, 60*lib.Day, lib.Hour),
		lib.SimulateOptions{Seed: seed, ID: fmt.Sprint("deer ", seed)})
	if err != nil {
		log.Fatal(err)
	}
	return track
}

func fittedRanger(model lib.Model, options ...lib.FitOptions) *lib.Fitted {
	fit, err := lib.Fit(context.Background(), hourlyRanger(1), model, options...)
	if err != nil {
		log.Fatal(err)
	}
	return fit
}

func ExampleSimulate() {
	track, err := lib.Simulate(context.Background(), lib.BM(), lib.Params{"diffusion": 2}, lib.RegularTimes(0, lib.Day, lib.Hour))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(track.Len(), track.X[0])
	// Output: 25 0
}

func ExampleFit() {
	fit, err := lib.Fit(context.Background(), hourlyRanger(1), lib.OUF())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fit.Param("tauH"))
	fmt.Println(fit.Area(0.95))
	// Output:
	// 16.2 hours (12.1 to 21.7)
	// 14 km² (11 to 17.7)
}

func ExampleFit_changingMean() {
	fit, err := lib.Fit(context.Background(), hourlyRanger(1), lib.OUF(), lib.FitOptions{Mean: lib.Drift().And(lib.Cycle(lib.Day, 1))})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fit.Name(), fit.Param("drift.x"))
	// Output: OUF anisotropic + drift + cycle -8.65 m/day (-23.6 to 6.33)
}

func ExampleLogLikelihood() {
	for _, tauH := range []float64{6 * lib.Hour, lib.Day} {
		value, err := lib.LogLikelihood(context.Background(), hourlyRanger(1), lib.OUF(), lib.Params{"tauH": tauH, "tauF": 2 * lib.Hour, "variance": 1e6})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.1f\n", value)
	}
	// Output:
	// -18142.1
	// -17061.0
}

func ExampleSelect() {
	ranking, err := lib.Select(context.Background(), hourlyRanger(1), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ranking[0].Name())
	// Output: OUF isotropic
}

func ExampleRank() {
	ranking, err := lib.Rank(context.Background(), fittedRanger(lib.IOU()), fittedRanger(lib.OUF()))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ranking[0].Name(), ranking[0].Conditional)
	// Output: OUF anisotropic true
}

func ExampleLikelihoodRatio() {
	test, err := lib.LikelihoodRatio(fittedRanger(lib.OUF(), lib.FitOptions{Isotropic: true}), fittedRanger(lib.OUF()))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d degrees of freedom, p = %.2f\n", test.DOF, test.P)
	// Output: 2 degrees of freedom, p = 0.68
}

func ExampleFitPopulation() {
	herd, err := lib.FitPopulation(context.Background(), lib.Tracks{hourlyRanger(1), hourlyRanger(2), hourlyRanger(3)}, lib.OUF())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(herd.Param("tauF"))
	// Output: 2.04 hours (1.91 to 2.18)
}

func ExampleFitEach() {
	each, err := lib.FitEach(context.Background(), lib.Tracks{hourlyRanger(1), hourlyRanger(2), hourlyRanger(3)}, lib.OUF())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(each.Fits), each.Mean("area"))
	// Output: 3 17.1 km² (9.76 to 30.1)
}

func ExampleFitted_Profile() {
	profile, err := fittedRanger(lib.OUF()).Profile(context.Background(), "tauF")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f at %s\n", profile.LogLik[0], lib.Seconds.Format(profile.Axes[0].Values[0]))
	// Output: -6 at 1.81 hours
}

func ExampleFitted_Residuals() {
	for _, model := range []lib.Model{lib.OU(), lib.OUF()} {
		residuals, err := fittedRanger(model).Residuals(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %.2f\n", model.Name(), residuals.Autocorrelation[0])
	}
	// Output:
	// OU 0.71
	// OUF -0.01
}

func ExamplePredict() {
	path, err := lib.Predict(context.Background(), fittedRanger(lib.OUF()), []float64{10.5 * lib.Hour, 61 * lib.Day})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("known to %.0f m between fixes, and to %.0f m a day after the last\n", path.SDX[0], path.SDX[1])
	// Output: known to 15 m between fixes, and to 843 m a day after the last
}

func ExampleSamplePaths() {
	times := lib.RegularTimes(0, lib.Day, lib.Minute)
	paths, err := lib.SamplePaths(context.Background(), fittedRanger(lib.OUF()), times, lib.SamplePathsOptions{Count: 2, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f m and %.0f m\n", paths[0].PathLength(), paths[1].PathLength())
	// Output: 4618 m and 4613 m
}

func ExampleMeanSpeed() {
	travel, err := lib.MeanSpeed(context.Background(), fittedRanger(lib.OUF()), lib.MeanSpeedOptions{To: lib.Day})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(travel.PathLength)
	// Output: 4.6 km (4.49 to 4.72)
}

func ExampleOccurrence() {
	used, err := lib.Occurrence(context.Background(), fittedRanger(lib.OUF()))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(used.Area(0.95))
	// Output: 5.27 km²
}

func ExampleFitted_MeanAt() {
	fit := fittedRanger(lib.OUF(), lib.FitOptions{Mean: lib.Drift()})
	x, _, _ := fit.MeanAt(0, []float64{0, lib.Day})
	fmt.Printf("%.3f\n", (x[1]-x[0])/lib.Day/fit.Param("drift.x").Value)
	// Output: 1.000
}

func ExampleFitted_Semivariance() {
	fit := fittedRanger(lib.OU(), lib.FitOptions{Isotropic: true, Fixed: lib.Params{"tauH": lib.Day}})
	fmt.Printf("%.3f\n", fit.Semivariance(lib.Day).Value/fit.Param("variance").Value) // 1 − 1/e
	// Output: 0.632
}

func ExampleFitted_ForagingArea() {
	fit := fittedRanger(lib.OUF(), lib.FitOptions{Fixed: lib.Params{"tauH": lib.Day, "tauF": 2 * lib.Hour}})
	fmt.Printf("%.1f foraging areas\n", fit.Area(0.95).Value/fit.ForagingArea(0.95).Value)
	// Output: 12.0 foraging areas
}

func ExampleIndividuals_Typical() {
	each, _ := lib.FitEach(context.Background(), lib.Tracks{hourlyRanger(1), hourlyRanger(2), hourlyRanger(3)}, lib.OUF())
	fmt.Println(each.Typical("tauF").Covers(2 * lib.Hour))
	// Output: true
}
