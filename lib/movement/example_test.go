package movement_test

import (
	"context"
	"fmt"
	"log"

	"spoor/lib"
)

// rangingAnimal simulates 60 days of hourly fixes in a range whose 95% area is 18.8 km².
func rangingAnimal(id string, seed uint64) *lib.Track {
	track, err := lib.Simulate(context.Background(), lib.OU(), lib.Params{"tauH": 2 * lib.Day, "variance": 1e6},
		lib.RegularTimes(0, 60*lib.Day, lib.Hour), lib.SimulateOptions{Seed: seed})
	if err != nil {
		log.Fatal(err)
	}
	track.ID = id
	return track
}

func ExampleAKDE() {
	ctx := context.Background()
	fit, err := lib.Fit(ctx, rangingAnimal("Ada", 3), lib.OU())
	if err != nil {
		log.Fatal(err)
	}
	ud, err := lib.AKDE(ctx, fit)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ud.Area(0.95))
	// Output: 18.6 km² (12.2 to 26.2)
}

func ExampleAKDEs() {
	ctx := context.Background()
	herd, err := lib.FitPopulation(ctx, lib.Tracks{rangingAnimal("Ada", 3), rangingAnimal("Bo", 4)}, lib.OU())
	if err != nil {
		log.Fatal(err)
	}
	ranges, err := lib.AKDEs(ctx, herd)
	if err != nil {
		log.Fatal(err)
	}
	for _, ud := range ranges {
		fmt.Println(ud.ID, ud.Area(0.95))
	}
	// Output:
	// Ada 18.7 km² (12.6 to 26)
	// Bo 19.5 km² (13.2 to 27.2)
}

func ExampleRegularTimes() {
	fmt.Println(lib.RegularTimes(0, lib.Hour, 20*lib.Minute))
	// Output: [0 1200 2400 3600]
}
