package raster_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"spoor/lib"
)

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

func ExampleRaster_SaveGeoTIFF() {
	dir, _ := os.MkdirTemp("", "depth")
	defer os.RemoveAll(dir)
	depth, _ := lib.NewRaster("depth", 0, 0, 100, 3, []float64{1, 2, 3, 4, 5, 6})
	err := depth.SaveGeoTIFF(filepath.Join(dir, "depth.tif"))
	back, _ := lib.ReadRaster(filepath.Join(dir, "depth.tif"))
	fmt.Println(back.At(250, 50) == depth.At(250, 50), err)
	// Output: true <nil>
}
