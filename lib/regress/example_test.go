package regress_test

import (
	"context"
	"fmt"
	"log"

	"spoor/lib/regress"
	"spoor/lib/table"
)

func ExampleRegress() {
	animals, err := table.NewFrame("sex", []string{"F", "F", "F", "M", "M", "M"}, "area", []float64{4, 5, 6, 8, 9, 10})
	if err != nil {
		log.Fatal(err)
	}
	m, err := regress.Regress(context.Background(), animals, "area ~ sex")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Param("sexM"))
	// Output: 4 (1.73 to 6.27)
}
