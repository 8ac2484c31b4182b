package habitat_test

import (
	"context"
	"fmt"
	"log"

	"spoor/lib"
)

func fittedHabitat() *lib.LangevinFit {
	covariates, tracks := exampleHabitat()
	fit, err := lib.FitLangevin(context.Background(), tracks, covariates, lib.LangevinOptions{Method: lib.Euler})
	if err != nil {
		log.Fatal(err)
	}
	return fit
}

func ExampleLangevinFit_UD() {
	use, _ := fittedHabitat().UD(context.Background(), lib.GridOptions{Cell: 100})
	fmt.Println(use.Density(0, 0) > use.Density(2*lib.Km, 0))
	// Output: true
}

func ExampleLangevinFit_UDOver() {
	park := lib.Extent{West: -4000, South: -3000, East: 4000, North: 3000}
	use, _ := fittedHabitat().UDOver(context.Background(), park, lib.GridOptions{Cell: 100})
	fmt.Println(use.Density(3500, 0) > 0, use.Density(4500, 0))
	// Output: true 0
}

func ExampleLangevinFit_LogLikAt() {
	fit := fittedHabitat()
	indifferent, _ := fit.LogLikAt(context.Background(), []float64{0, 0}, fit.Gamma2.Value)
	fmt.Println(indifferent < fit.LogLik)
	// Output: true
}

func ExampleLangevinFit_Profile() {
	profile, err := fittedHabitat().Profile(context.Background(), "forage")
	fmt.Println(profile.Axes[0].Name, err)
	// Output: β forage <nil>
}

func ExampleLangevinFit_Simulate() {
	tracks, _ := fittedHabitat().Simulate(context.Background(), lib.RegularTimes(0, lib.Day, lib.Hour))
	fmt.Println(tracks[0].Len())
	// Output: 25
}

func ExampleQuadraticPotential() {
	fit, _ := lib.FitPotential(context.Background(), lib.Tracks{hourlyRanger(1)}, lib.QuadraticPotential())
	fmt.Println(fit.At(0, 0) < fit.At(2*lib.Km, 0)) // a bowl
	// Output: true
}

func ExampleSplinePotential() {
	fit, _ := lib.FitPotential(context.Background(), lib.Tracks{hourlyRanger(1)}, lib.SplinePotential(4))
	fmt.Println(fit.At(0, 0) < fit.At(2*lib.Km, 0))
	// Output: true
}

func ExampleAttractionPotential() {
	den := lib.AttractionPotential(lib.Attractor{Name: "den", X: 0, Y: 0})
	fit, _ := lib.FitPotential(context.Background(), lib.Tracks{hourlyRanger(1)}, den)
	fmt.Println(fit.Param("den").Low > 0)
	// Output: true
}

func ExamplePotentialFit_Simulate() {
	fit, _ := lib.FitPotential(context.Background(), lib.Tracks{hourlyRanger(1)}, lib.QuadraticPotential())
	tracks, _ := fit.Simulate(context.Background(), lib.RegularTimes(0, lib.Day, lib.Hour))
	fmt.Println(tracks[0].Len())
	// Output: 25
}

func ExamplePotentialFit_During() {
	calf, mother := hourlyRanger(1), hourlyRanger(2)
	mother.ID = calf.ID // an attractor's track has the ID of the path that it goes with
	field := lib.AttractionPotential(lib.Attractor{Name: "mother", Tracks: lib.Tracks{mother}})
	fit, _ := lib.FitPotential(context.Background(), lib.Tracks{calf}, field)
	noon, _ := fit.During(calf.ID, 12*lib.Hour)
	fmt.Println(noon.Potential.Attractors[0].X == mother.X[12])
	// Output: true
}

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

// exampleHabitat returns a hilly landscape with a den, and four days of fixes of an animal that likes both.
func exampleHabitat() ([]lib.Covariate, lib.Tracks) {
	covariates := []lib.Covariate{lib.Perlin("forage", 1/lib.Km, lib.PerlinOptions{Octaves: 1}), lib.DistanceTo("den", 0, 0)}
	tracks, err := lib.SimulateLangevin(context.Background(), covariates, []float64{4, -0.002}, 50, lib.RegularTimes(0, 4*lib.Day, 20*lib.Minute))
	if err != nil {
		log.Fatal(err)
	}
	return covariates, tracks
}

func ExampleSimulateLangevin() {
	home := []lib.Covariate{lib.SquaredDistanceTo("home", 0, 0)}
	tracks, _ := lib.SimulateLangevin(context.Background(), home, []float64{-1e-6}, 20, lib.RegularTimes(0, lib.Day, lib.Hour),
		lib.DiffusionOptions{Starts: [][2]float64{{0, 0}, {500, 500}}, Seed: 1})
	fmt.Println(tracks.IDs(), tracks[1].Len(), tracks[1].X[0])
	// Output: [path 1 path 2] 25 500
}

func ExampleFitLangevin() {
	covariates, tracks := exampleHabitat()
	fit, err := lib.FitLangevin(context.Background(), tracks, covariates)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fit.Param("forage").Covers(4), fit.Param("den").Covers(-0.002), fit.Gamma2.Covers(50))
	use, _ := fit.UD(context.Background())
	fmt.Println(use.Area(0.5).Value < use.Area(0.95).Value)
	// Output:
	// true true true
	// true
}

func ExampleSelectLangevin() {
	covariates, tracks := exampleHabitat()
	ranking, _ := lib.SelectLangevin(context.Background(), tracks, [][]lib.Covariate{nil, covariates[1:], covariates}, lib.LangevinOptions{Method: lib.Euler})
	for _, fit := range ranking {
		fmt.Println(fit.Names)
	}
	// Output:
	// [forage den]
	// [den]
	// []
}

func ExampleSimulatePotential() {
	bowl := []float64{0, 0, 0.5, 0.5, 0}
	paths, _ := lib.SimulatePotential(context.Background(), lib.QuadraticPotential(), bowl, 1e-8, []float64{0, 1},
		lib.DiffusionOptions{Starts: [][2]float64{{1, 0}}})
	fmt.Printf("%.2f\n", paths[0].X[1]) // e⁻¹
	// Output: 0.37
}

func ExampleFitPotential() {
	ctx, times := context.Background(), lib.RegularTimes(0, 600, 0.1)
	mother, _ := lib.SimulatePotential(ctx, lib.QuadraticPotential(), make([]float64, 5), 1, times, lib.DiffusionOptions{Seed: 1})
	field := lib.AttractionPotential(lib.Attractor{Name: "mother", Tracks: mother})
	calf, _ := lib.SimulatePotential(ctx, field, []float64{0.1}, 1, times, lib.DiffusionOptions{Seed: 2})

	fit, _ := lib.FitPotential(ctx, calf, field)
	fmt.Printf("%.1f %v\n", fit.Param("mother").Value, fit.Param("mother").Low > 0)
	// Output: 0.1 true
}

func ExampleFitPotentialMixture() {
	ctx, times, field := context.Background(), lib.RegularTimes(0, 300, 1), lib.QuadraticPotential()
	resting, _ := lib.SimulatePotential(ctx, field, []float64{0, 0, 0.05, 0.05, 0}, 0.01, times, lib.DiffusionOptions{Seed: 1})
	roaming, _ := lib.SimulatePotential(ctx, field, []float64{0, 0, 0.01, 0.01, 0}, 25, times[:101], lib.DiffusionOptions{Seed: 2})

	mixture, _ := lib.FitPotentialMixture(ctx, lib.Tracks{resting[0], roaming[0]}, field)
	fmt.Printf("%.2f %v\n", mixture.Weights[0].Value, mixture.Classes()[1][:3])
	// Output: 0.75 [1 1 1]
}
