package movement_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"spoor/lib"
)

var residentParams = lib.Params{"tauH": lib.Day, "variance": 4e6}

// residentFor100Days has hourly fixes, and crosses its range in a day.
func residentFor100Days(seed uint64) *lib.Track {
	track, err := lib.Simulate(context.Background(), lib.OU(), residentParams, lib.RegularTimes(0, 100*lib.Day, lib.Hour),
		lib.SimulateOptions{Seed: seed, ID: fmt.Sprint("animal ", seed)})
	if err != nil {
		log.Fatal(err)
	}
	return track
}

func ExampleVariogram() {
	v, _ := lib.Variogram(context.Background(), residentFor100Days(1))
	fmt.Println(v.At(lib.Day))
	fmt.Println(v.At(10 * lib.Day))
	// Output:
	// 2.51 km² (2.04 to 3.03)
	// 3.37 km² (1.62 to 5.76)
}

func ExamplePooledVariogram() {
	v, _ := lib.PooledVariogram(context.Background(), lib.Tracks{residentFor100Days(1), residentFor100Days(2), residentFor100Days(3)})
	fmt.Println(v.Name(), "at 10 days:", v.At(10*lib.Day))
	// Output:
	// 3 animals at 10 days: 3.42 km² (2.31 to 4.75)
}

func ExampleEmpiricalVariogram_Rebin() {
	v, _ := lib.Variogram(context.Background(), residentFor100Days(1))
	coarse, _ := v.Rebin([]float64{0, lib.Day, 5 * lib.Day, 25 * lib.Day})
	fmt.Println(coarse)
	// Output:
	// Variogram of animal 1
	// Lag         Semivariance             DOF
	// 6.36 hours  82.9 ha (72.5 to 93.9)   461
	// 2.51 days   3.35 km² (2.39 to 4.46)  80
	// 12.5 days   3.33 km² (1.48 to 5.92)  16.9
}

func ExampleFitVariogram() {
	v, _ := lib.Variogram(context.Background(), residentFor100Days(1))
	fit, _ := lib.FitVariogram(context.Background(), v, lib.OU())
	fmt.Println(fit.Param("tauH"))
	// Output:
	// 21.2 hours (20.5 to 21.9)
}

func ExampleModel_With() {
	curve, _ := lib.OU().With(residentParams).Variogram([]float64{lib.Day})
	fmt.Println(lib.SquareMetres.Format(curve.Semivariance[0]))
	// Output:
	// 2.53 km²
}

func ExampleLoadVariogram() {
	dir, _ := os.MkdirTemp("", "spoor")
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "variogram.spoor")
	v, _ := lib.Variogram(context.Background(), residentFor100Days(1))
	if err := v.Save(path); err != nil {
		fmt.Println(err)
	}
	loaded, _ := lib.LoadVariogram(path)
	fmt.Println(loaded.At(lib.Day) == v.At(lib.Day))
	// Output: true
}

func ExamplePeriodogram() {
	track := residentFor100Days(1)
	for i, t := range track.T {
		track.X[i] += 1000 * math.Cos(2*math.Pi*t/lib.Day) // to water and back, every day
	}
	spectrum, _ := lib.Periodogram(context.Background(), track)
	fmt.Println(lib.Seconds.Format(spectrum.Peaks(1)[0].Period))
	// Output:
	// 1 day
}
