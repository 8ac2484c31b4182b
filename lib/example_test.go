package lib_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"spoor/lib"
)

func ExampleLoad() {
	ctx := context.Background()
	animal, _ := lib.Simulate(ctx, lib.OU(), lib.Params{"tauH": lib.Day, "variance": 1e6}, lib.RegularTimes(0, lib.Hour, 500))
	fit, _ := lib.Fit(ctx, animal, lib.OU())

	folder, _ := os.MkdirTemp("", "spoor")
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "fit.spoor")
	if err := fit.Save(path); err != nil {
		log.Fatal(err)
	}

	loaded, err := lib.Load(path)
	fmt.Println(loaded.Param("tauH") == fit.Param("tauH"), loaded.(*lib.Fitted).LogLik == fit.LogLik, err)
	// Output: true true <nil>
}
