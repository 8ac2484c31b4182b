package study_test

import (
	"context"
	"fmt"

	"spoor/lib"
)

func ExampleDatasets() {
	for _, d := range lib.Datasets()[:4] {
		fmt.Println(d.Name)
	}
	// Output:
	// gazelle
	// buffalo
	// leroy
	// elk
}

// This example has no recorded output, since it would download the data when run as a test.
func ExampleDataset() {
	buffalo, err := lib.Dataset(context.Background(), "buffalo")
	fmt.Println(buffalo, err)
}

// This example has no recorded output, since it would download the data when run as a test.
func ExampleFetchDatasets() {
	fmt.Println(lib.FetchDatasets(context.Background(), "class-data"))
}
