package table_test

import (
	"context"
	"fmt"
	"strings"

	"spoor/lib"
)

func ExampleFrame() {
	fixes, _ := lib.ReadFrameFrom(context.Background(), strings.NewReader("id;temperature\n007;21,5\n007;NA\n012;19\n012;24\n"), "fixes.csv")
	animals, _ := lib.NewFrame("id", []string{"007", "012"}, "sex", []string{"F", "M"})
	fixes, _ = fixes.Join(animals, "id")
	summary, _ := fixes.GroupBy("id", "sex").Summarise("n = count()", "warmth = mean(temperature)")
	fmt.Println(summary)
	// Output:
	// 2 rows × 4 columns
	// id      sex     n          warmth
	// <text>  <text>  <numbers>  <numbers>
	// 007     F       2          21.5
	// 012     M       2          21.5
	// mean(temperature) skipped 1 gap.
}
