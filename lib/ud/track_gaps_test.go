package ud

import (
	"math"
	"math/rand/v2"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/table"
	"spoor/lib/track"
)

// scheduled returns n times, with the interval that comes before each.
func scheduled(n int, interval func(i int) float64) []float64 {
	times := make([]float64, n)
	for i := 1; i < n; i++ {
		times[i] = times[i-1] + interval(i)
	}
	return times
}

func TestUsualSchedulesHaveNoGaps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	losing := func(share float64) func(int) float64 {
		return func(int) float64 { return table.Hour * (1 + math.Floor(math.Log(1-random.Float64())/math.Log(share))) }
	}
	for name, interval := range map[string]func(int) float64{
		"jittered": func(int) float64 { return table.Hour + 120*random.NormFloat64() },
		"random":   func(int) float64 { return table.Hour * random.ExpFloat64() },
		"5% lost":  losing(0.05), "15% lost": losing(0.15), "30% lost": losing(0.3),
		"bursts": func(i int) float64 { return []float64{table.Hour, 1}[min(i%10, 1)] },
	} {
		warned, tracks := 0, expect.Trials(400, 10_000)
		for k := range tracks {
			animal := &track.Track{T: scheduled([]int{150, 300, 1000}[k%3], interval)}
			if track.GapsBetween(animal, 0, math.Inf(1), math.Inf(1)).Share() > GapShare {
				warned++
			}
		}
		if t.Logf("%s: %d of %d", name, warned, tracks); 50*warned > int(tracks) {
			t.Errorf("%s: more than 2%% of the tracks have gaps", name)
		}
	}
}
