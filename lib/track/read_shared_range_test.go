package track

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/table"
)

// rangeWalker returns an animal that crosses a range of 1 km in tau seconds. Times must not go back.
func rangeWalker(random *rand.Rand, tau float64) func(t float64) (x, y float64) {
	last, x, y := math.Inf(-1), 0.0, 0.0
	return func(t float64) (float64, float64) {
		kept := math.Exp((last - t) / tau)
		sd := 1000 * math.Sqrt(1-kept*kept)
		last, x, y = t, kept*x+sd*random.NormFloat64(), kept*y+sd*random.NormFloat64()
		return x, y
	}
}

func TestAnimalsThatShareARangeAreNotMergedSilently(t *testing.T) {
	type fixes func(i int, t float64) (x, y float64)
	of := func(random *rand.Rand, tau float64, animals int, which func(i int) int) fixes {
		var walkers []func(float64) (float64, float64)
		for range animals {
			walkers = append(walkers, rangeWalker(random, tau))
		}
		return func(i int, t float64) (float64, float64) { return walkers[which(i)%animals](t) }
	}
	inTurn := func(i int) int { return i }
	for seed := range expect.Trials(2, 100) {
		random := rand.New(rand.NewPCG(seed, 7))
		atRandom := func(int) int { return random.IntN(6) }
		one := of(random, table.Day, 1, inTurn)
		for _, c := range []struct {
			name     string
			several  bool
			rows     int
			interval float64
			at       fixes
		}{
			{"two in turn", true, 400, table.Hour / 2, of(random, table.Day, 2, inTurn)},
			{"two at random", true, 1000, table.Hour / 2, of(random, table.Day, 2, atRandom)},
			{"three in turn", true, 600, table.Hour / 3, of(random, table.Day, 3, inTurn)},
			{"one", false, 100, table.Hour, of(random, table.Day, 1, inTurn)},
			{"independent fixes", false, 60, table.Hour, of(random, 1, 1, inTurn)},
			{"three fixed sites", false, 300, table.Hour, func(i int, _ float64) (float64, float64) {
				return 2000*float64(atRandom(i)%3) + 20*random.NormFloat64(), 20 * random.NormFloat64()
			}},
			{"a roost by day", false, 300, table.Day / 2, of(random, 30*table.Day, 2, inTurn)},
			{"wild fixes", false, 300, table.Hour, func(i int, t float64) (float64, float64) {
				if atRandom(i) < 2 {
					return 5000 * random.NormFloat64(), 5000 * random.NormFloat64()
				}
				return one(i, t)
			}},
		} {
			var text strings.Builder
			text.WriteString("timestamp,x,y\n")
			for i := range c.rows {
				now := 1.6e9 + float64(i)*c.interval
				x, y := c.at(i, now)
				fmt.Fprintf(&text, "%s,%.0f,%.0f\n", TimeOfUnix(now).Format("2006-01-02 15:04:05"), 5e5+x, 5e6+y)
			}
			for _, name := range []string{"", "Ada"} {
				tracks := expect.Value(ReadTracksFrom(t.Context(), strings.NewReader(text.String()), "a.csv", ReadOptions{Animal: name}))(t)
				if got := expect.WarnsOf(tracks[0].Warnings, "several animals"); got != (c.several && name == "") {
					t.Errorf("%s, seed %d, named %q: the warnings are %q", c.name, seed, name, tracks[0].Warnings)
				}
			}
		}
	}
}
