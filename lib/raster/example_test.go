package raster_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"spoor/lib"
)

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
