package lib_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"spoor/lib"
)

// exampleHabitat returns a hilly landscape with a den, and four days of fixes of an animal that likes both.
func exampleHabitat() ([]lib.Covariate, lib.Tracks) {
	covariates := []lib.Covariate{lib.Perlin("forage", 1/lib.Km, lib.PerlinOptions{Octaves: 1}), lib.DistanceTo("den", 0, 0)}
	tracks, err := lib.SimulateLangevin(context.Background(), covariates, []float64{4, -0.002}, 50, lib.RegularTimes(0, 4*lib.Day, 20*lib.Minute))
	if err != nil {
		log.Fatal(err)
	}
	return covariates, tracks
}

func ExampleReadRaster() {
	dir, _ := os.MkdirTemp("", "raster")
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "depth.asc")
	_ = os.WriteFile(path, []byte("ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 100\nNODATA_value -9999\n12.5 -9999\n"), 0o600)

	depth, err := lib.ReadRaster(path)
	fmt.Println(depth.Name(), depth.At(50, 50), depth.At(150, 50), err)
	// Output: depth 12.5 NaN <nil>
}

func ExampleRasterise() {
	shore := lib.NewCovariate("shore", func(x, _ float64) float64 { return math.Abs(x) })
	grid, _ := lib.Rasterise(context.Background(), shore, lib.Extent{West: -500, South: 0, East: 500, North: 300}, 100)
	fmt.Println(grid.Size())
	fmt.Println(grid.At(-220, 10))
	// Output:
	// 10 3
	// 250
}

func ExampleExtract() {
	ramp, _ := lib.NewRaster("height", 0, 0, 10, 2, []float64{0, 5, 0, 5})
	track, _ := lib.NewTrack("a", []float64{0, 60}, []float64{8, 30}, []float64{8, 8})
	at, _ := lib.Extract(context.Background(), ramp, track)
	fmt.Println(at.Value, at.DX, at.Warnings[0])
	// Output: [0 NaN] [0.5 NaN] 50% of the fixes (1 of 2) are off the raster height or on its no-data cells.
}

func ExampleRaster_Indicator() {
	cover, _ := lib.NewRaster("cover", 0, 0, 30, 8, []float64{41, 41, 42, 42, 71, 71, 71, 71})
	forest, _ := cover.Indicator("forest", 30, 41, 42)
	fmt.Printf("%.2f %.2f %.2f\n", forest.At(15, 15), forest.At(105, 15), forest.At(165, 15))
	// Output: 1.00 0.69 0.07
}

func ExampleStandardise() {
	track, _ := lib.NewTrack("a", []float64{0, 1, 2}, []float64{100, 200, 300}, []float64{0, 0, 0})
	den, _ := lib.Standardise(context.Background(), lib.DistanceTo("den", 0, 0), lib.Tracks{track})
	fmt.Println(den.Name(), den.At(400, 0))
	// Output: den (per SD) 2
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
