package table_test

import (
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

func ExampleNewTable() {
	table := lib.NewTable("Ranges", "Animal", "Area")
	table.Add("Ada", lib.Quantity{Value: 2.5e6, Unit: lib.SquareMetres})
	fmt.Println(table)
	// Output:
	// Ranges
	// Animal  Area
	// Ada     2.5 km²
}
