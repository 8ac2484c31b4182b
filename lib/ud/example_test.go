package ud_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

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

// squareOfUse returns a distribution of four 100 m cells whose western edge is at the given x.
func squareOfUse(west float64) *lib.UD {
	u, err := lib.NewUD("patch", west, 0, 100, 2, []float64{4, 3, 2, 1})
	if err != nil {
		log.Fatal(err)
	}
	return u
}

func ExampleKDE() {
	ud, err := lib.KDE(context.Background(), rangingAnimal("Ada", 3), lib.KDEOptions{Bandwidth: 250})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ud.Area(0.95))
	// Output: 16.8 km²
}

func ExampleConvexPolygon() {
	polygon, err := lib.ConvexPolygon(rangingAnimal("Ada", 3), 0.95)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(polygon.Area, polygon.Contains(0, 0))
	// Output: 16.4 km² true
}

func ExampleNewUD() {
	ud, err := lib.NewUD("patch", 0, 0, 100, 2, []float64{4, 3, 2, 1})
	if err != nil {
		log.Fatal(err)
	}
	x, y := ud.Centroid()
	fmt.Printf("%v; %.0e per m²; centred on (%.0f, %.0f); %.1f\n", ud.Area(0.7), ud.Density(50, 50), x, y, ud.Coverage())
	// Output: 2 ha; 4e-05 per m²; centred on (90, 80); [0.4 0.7 0.9 1.0]
}

func ExampleUD_Contours() {
	contours, err := squareOfUse(0).Contours(0.4, 0.7)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(contours[1].Area, contours[1].Contains(50, 50), contours[1].Contains(150, 150))
	// Output: 2 ha true false
}

func ExampleUD_Save() {
	dir, err := os.MkdirTemp("", "ranges")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	ud := squareOfUse(500_000)
	ud.Projection, _ = lib.NewProjection("UTM 36N")
	for _, name := range []string{"use.tif", "range.geojson", "range.spoor"} {
		fmt.Println(name, ud.Save(filepath.Join(dir, name)))
	}
	loaded, err := lib.LoadUD(filepath.Join(dir, "range.spoor"))
	fmt.Println(loaded.Area(0.7), err)
	// Output:
	// use.tif <nil>
	// range.geojson <nil>
	// range.spoor <nil>
	// 2 ha <nil>
}

func ExampleMeanUD() {
	mean, err := lib.MeanUD(context.Background(), []*lib.UD{squareOfUse(0), squareOfUse(1000)}, []float64{3, 1})
	if err != nil {
		log.Fatal(err)
	}
	x, _ := mean.Centroid()
	fmt.Printf("%.0f m\n", x)
	// Output: 340 m
}

func ExampleOverlap() {
	overlap, err := lib.Overlap(context.Background(), squareOfUse(0), squareOfUse(100))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f %.1f\n", overlap.Value, overlap.Intersection)
	// Output: 0.488 0.4
}

func ExampleEarthMovers() {
	moved, err := lib.EarthMovers(context.Background(), squareOfUse(0), squareOfUse(300))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f m\n", moved.Distance)
	// Output: 300 m
}
