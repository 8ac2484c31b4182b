package display_test

import (
	"context"
	"fmt"

	"spoor/display"
	"spoor/lib"
)

func ExamplePath() {
	path := &lib.Path{ID: "seal", T: []float64{0, 60, 120}, X: []float64{0, 40, 90}, Y: []float64{0, 30, 20},
		SDX: []float64{0, 8, 0}, SDY: []float64{0, 8, 0}, Elapsed: true}
	fmt.Println(display.Path(path).Err())
	// Output: <nil>
}

func ExamplePathBetween() {
	path := &lib.Path{T: []float64{0, 60, 120}, X: []float64{0, 40, 90}, Y: []float64{0, 30, 20}}
	fmt.Println(display.PathBetween(30, 90, path).Err())
	fmt.Println(display.PathBetween(300, 900, path).Err())
	// Output:
	// <nil>
	// the path runs from 0 to 120, so it has no positions from 300 to 900
}

func ExampleCalibration() {
	ctx := context.Background()
	walk, _ := lib.CorrelatedWalk(600, lib.WalkOptions{Correlation: 0.99})
	sensors, _ := lib.SimulateSensors(ctx, walk, lib.TagOptions{MagOffset: [3]float64{12, -7, 0}})
	reckoned, _ := lib.DeadReckon(ctx, sensors, "forward right down", lib.ReckonOptions{Speed: 1})
	fmt.Println(reckoned.Diagnostics.Mag.Source, display.Calibration(reckoned).Err())
	// Output: offsets fitted in the plane of turning <nil>
}
