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

func fittedHabitat() *lib.LangevinFit {
	covariates, tracks := exampleHabitat()
	fit, err := lib.FitLangevin(context.Background(), tracks, covariates, lib.LangevinOptions{Method: lib.Euler})
	if err != nil {
		log.Fatal(err)
	}
	return fit
}

func ExampleNewCovariate() {
	shore := lib.NewCovariate("shore", func(x, _ float64) float64 { return math.Abs(x) })
	fmt.Println(shore.Name(), shore.At(-250, 40))
	// Output: shore 250
}

func ExampleDistanceTo() {
	fmt.Println(lib.DistanceTo("den", 0, 0).At(300, 400))
	// Output: 500
}

func ExampleSquaredDistanceTo() {
	fmt.Println(lib.SquaredDistanceTo("den", 0, 0).At(3, 4))
	// Output: 25
}

func ExamplePerlin() {
	hills := lib.Perlin("hills", 1/lib.Km, lib.PerlinOptions{Amplitude: 50, Seed: 1})
	fmt.Println(math.Abs(hills.At(120, 730)) < 50)
	// Output: true
}

func ExampleNewRaster() {
	depth, _ := lib.NewRaster("depth", 0, 0, 100, 3, []float64{1, 2, 3, 4, 5, 6})
	fmt.Println(depth.Size())
	// Output: 3 2
}

func ExampleRaster_Smooth() {
	cliff, _ := lib.NewRaster("height", 0, 0, 30, 6, []float64{0, 0, 0, 10, 10, 10})
	slope, _ := cliff.Smooth(30)
	fmt.Printf("%.0f %.0f\n", slope.At(75, 15), slope.At(105, 15))
	// Output: 3 7
}

func ExampleRaster_Indicators() {
	cover, _ := lib.NewRaster("cover", 0, 0, 30, 6, []float64{41, 41, 41, 71, 71, 82})
	track, _ := lib.NewTrack("Ada", []float64{0, 60, 120, 180}, []float64{15, 45, 105, 165}, []float64{15, 15, 15, 15})
	classes, _ := cover.Indicators(context.Background(), lib.Tracks{track}, 30)
	for _, class := range classes {
		fmt.Println(class.Name())
	}
	// Output:
	// cover 71 vs 41
	// cover 82 vs 41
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

func ExampleRaster_SaveGeoTIFF() {
	dir, _ := os.MkdirTemp("", "depth")
	defer os.RemoveAll(dir)
	depth, _ := lib.NewRaster("depth", 0, 0, 100, 3, []float64{1, 2, 3, 4, 5, 6})
	err := depth.SaveGeoTIFF(filepath.Join(dir, "depth.tif"))
	back, _ := lib.ReadRaster(filepath.Join(dir, "depth.tif"))
	fmt.Println(back.At(250, 50) == depth.At(250, 50), err)
	// Output: true <nil>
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
