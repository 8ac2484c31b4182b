package movement

import (
	"flag"
	"runtime/debug"
	"strconv"

	"spoor/internal/shared"
)

func init() {
	shared.SeedProperties()
	if err := flag.Set("rapid.checks", strconv.Itoa(fitReplicates(40, 100))); err != nil {
		panic(err)
	}
	debug.SetGCPercent(800) // the heap is tiny, so the collector would otherwise run all the time
}
