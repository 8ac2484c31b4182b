package geo_test

import (
	"context"
	"fmt"

	"spoor/lib"
)

func ExampleShapes_Distance() {
	fence, _ := lib.NewShape([]float64{0, 100, 100, 0}, []float64{0, 0, 100, 100}, nil)
	fox, _ := lib.NewTrack("fox", []float64{0, 60, 120}, []float64{50, 130, 130}, []float64{50, 50, 140})
	inside, _ := fence.Contains(context.Background(), fox)
	metres, _ := fence.Distance(context.Background(), fox)
	fmt.Println(fence.Area(), inside, metres)
	// Output: 10000 [true false false] [0 30 50]
}
