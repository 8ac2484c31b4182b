package bridge

import (
	"testing"

	"spoor/lib/table"
	"spoor/lib/track"
)

func BenchmarkBridgeVariances(b *testing.B) {
	leroy, _ := leroyAndMove(b)
	million := leroyOverAndOver(leroy, 1e6)
	for _, c := range []struct {
		name    string
		track   *track.Track
		options BridgeOptions
	}{{"Brownian", leroy, leroyBrownian}, {"Bivariate", leroy, leroyBivariate}, {"BivariateMillion", million, leroyBivariate}} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				mustBridge(b, c.track, c.options)
			}
		})
	}
}

func BenchmarkBridgeUD(b *testing.B) {
	leroy, _ := leroyAndMove(b)
	for _, c := range []struct {
		name    string
		fixes   int
		options BridgeOptions
	}{{"Brownian", leroy.Len(), leroyBrownian}, {"Bivariate", leroy.Len(), leroyBivariate}, {"BrownianMillion", 1e6, leroyBrownian}} {
		b.Run(c.name, func(b *testing.B) {
			fit := mustBridge(b, leroyOverAndOver(leroy, c.fixes), c.options)
			b.ReportAllocs()
			for b.Loop() {
				mustBridgeUD(b, fit, 25)
			}
		})
	}
}

func BenchmarkCompareBridges(b *testing.B) {
	leroy, _ := leroyAndMove(b)
	for b.Loop() {
		if _, err := CompareBridges(b.Context(), leroy, []BridgeOptions{leroyBrownian, leroyBivariate}); err != nil {
			b.Fatal(err)
		}
	}
}

// leroyOverAndOver repeats the track, so that a long one has the same steps and gaps.
func leroyOverAndOver(leroy *track.Track, fixes int) *track.Track {
	long := &track.Track{ID: leroy.ID}
	for i := range fixes {
		lap, k := i/leroy.Len(), i%leroy.Len()
		long.T = append(long.T, leroy.T[k]+float64(lap)*(leroy.Duration()+table.Hour))
		long.X, long.Y = append(long.X, leroy.X[k]), append(long.Y, leroy.Y[k])
	}
	return long
}
