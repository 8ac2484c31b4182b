package bridge_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"spoor/lib"
)

// directedWalk is a day of fixes, five minutes apart, from an animal that holds its heading.
func directedWalk() *lib.Track {
	walk, err := lib.CorrelatedWalk(289, lib.WalkOptions{Correlation: 0.98, Scale: 5, Interval: 5 * lib.Minute, Error: 5, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	return walk
}

func directedBridge() *lib.Bridge {
	b, err := lib.FitBridge(context.Background(), directedWalk(), lib.BridgeOptions{Bivariate: true, Window: 39, Margin: 15, LocationError: lib.LocationError{SD: 5}})
	if err != nil {
		log.Fatal(err)
	}
	return b
}

func ExampleFitBridge() {
	b, _ := lib.FitBridge(context.Background(), directedWalk(), lib.BridgeOptions{Bivariate: true, LocationError: lib.LocationError{SD: 5}})
	fmt.Println(b)
	// Output:
	// walk: static bivariate Gaussian bridge
	// Quantity               Estimate
	// Motion sd, parallel    3.25 m/√s (2.91 to 3.67)
	// Motion sd, orthogonal  0.982 m/√s (0.87 to 1.12)
	// Directionality         0.536
	// Log-likelihood         -1,304.08
	// Brownian motion gives a directionality within ±0.0818, 95% of the time.
	// The location error had an sd of 5 m on each axis. The distribution uses 288 of 288 segments.
}

func ExampleBridge_UD() {
	ud, _ := directedBridge().UD(context.Background(), lib.GridOptions{Cell: 10})
	fmt.Println(ud.Area(0.95))
	// Output:
	// 86.9 ha
}

func ExampleBridge_Only() {
	b := directedBridge()
	morning := b.Only(func(i int) bool { return b.Track.T[i] < 12*lib.Hour })
	ud, _ := morning.UD(context.Background(), lib.GridOptions{Cell: 10})
	fmt.Println(ud.Area(0.95))
	// Output:
	// 41 ha
}

func ExampleBridge_Directionality() {
	b := directedBridge()
	low, high := b.BrownianBand()
	fmt.Printf("%.2f on segment 100; Brownian motion gives %.2f to %.2f\n", b.Directionality()[100], low, high)
	// Output:
	// 0.67 on segment 100; Brownian motion gives -0.23 to 0.23
}

func ExampleBridge_SummariseDirectionality() {
	summary := directedBridge().SummariseDirectionality(0.1)
	fmt.Printf("median %.2f, and %.0f%% above the Brownian band\n", summary.Median, 100*summary.Above)
	// Output:
	// median 0.58, and 100% above the Brownian band
}

func ExampleCompareBridges() {
	models := []lib.BridgeOptions{{Window: 39, LocationError: lib.LocationError{SD: 5}}, {Bivariate: true, Window: 39, Error: 5}}
	comparison, _ := lib.CompareBridges(context.Background(), directedWalk(), models)
	fmt.Println(comparison.Best, "-", comparison.Performance[1])
	// Output:
	// dynamic bivariate Gaussian bridge (window 39, margin 15) - 1.49 (1.34 to 1.65)
}

func ExampleBridgeOptions_Windows() {
	for _, model := range (lib.BridgeOptions{LocationError: lib.LocationError{SD: 5}}).Windows([]int{15, 31}, []int{5, 11}) {
		fmt.Println(model)
	}
	// Output:
	// dynamic Brownian bridge (window 15, margin 5)
	// dynamic Brownian bridge (window 31, margin 5)
	// dynamic Brownian bridge (window 31, margin 11)
}

func ExampleLoadBridge() {
	dir, _ := os.MkdirTemp("", "spoor")
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "bridge.spoor")
	if err := directedBridge().Save(path); err != nil {
		fmt.Println(err)
	}
	b, _ := lib.LoadBridge(path)
	fmt.Println(b.Options)
	// Output:
	// dynamic bivariate Gaussian bridge (window 39, margin 15)
}
