package geo_test

import (
	"fmt"

	"spoor/lib"
)

func ExampleNewProjection() {
	europe, _ := lib.NewProjection("EPSG:3035")
	x, y := europe.FromLonLat(10, 52)
	fmt.Printf("%.0f %.0f\n", x, y)
	// Output: 4321000 3210000
}
