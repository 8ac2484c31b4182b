package lib_test

import (
	"context"
	"fmt"

	"spoor/lib"
)

func ExampleUnit_Format() {
	fmt.Println(lib.Seconds.Format(8640), "|", lib.SquareMetres.Format(3.76e8))
	// Output: 2.4 hours | 376 km²
}

func ExampleFormatNumber() {
	fmt.Println(lib.FormatNumber(77_640), lib.FormatNumber(1.5e-7))
	// Output: 77,600 1.5e-07
}

func ExampleEstimate_Covers() {
	area := lib.Estimate{Value: 376e6, Low: 223e6, High: 568e6, Unit: lib.SquareMetres}
	fmt.Println(area, area.Covers(400*lib.Km*lib.Km))
	// Output: 376 km² (223 to 568) true
}

func ExampleRegularTimes() {
	fmt.Println(lib.RegularTimes(0, lib.Hour, 20*lib.Minute))
	// Output: [0 1200 2400 3600]
}

func ExampleNewTable() {
	table := lib.NewTable("Ranges", "Animal", "Area")
	table.Add("Ada", lib.Quantity{Value: 2.5e6, Unit: lib.SquareMetres})
	fmt.Println(table)
	// Output:
	// Ranges
	// Animal  Area
	// Ada     2.5 km²
}

func ExampleRepeat() {
	squares := make([]int, 4)
	err := lib.Repeat(context.Background(), "Squaring", len(squares), func(_ context.Context, i int) error {
		squares[i] = i * i
		return nil
	})
	fmt.Println(squares, err)
	// Output: [0 1 4 9] <nil>
}

func ExampleWithProgress() {
	ctx := lib.WithProgress(context.Background(), func(task string, done, total int64) {
		if done == total {
			fmt.Println(task, "is done")
		}
	})
	_ = lib.Repeat(ctx, "Waiting", 3, func(context.Context, int) error { return nil })
	// Output: Waiting is done
}
