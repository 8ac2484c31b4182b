package movement

import (
	"fmt"
	"math"
	"testing"

	"spoor/lib/internal/expect"
	"spoor/lib/internal/work"
	"spoor/lib/table"
	"spoor/lib/track"
)

// longRanger returns hourly fixes, or fixes of which no two intervals are alike.
func longRanger(b *testing.B, n int, uneven bool) *track.Track {
	times, random := make([]float64, n), work.Rand(1, 0)
	for i := range times {
		if times[i] = float64(i) * table.Hour; uneven {
			times[i] += 0.9 * table.Hour * random.Float64()
		}
	}
	return simulateOrFail(b, OUF(), Params{"tauH": 5 * table.Day, "tauF": table.Hour, "variance": 1e6}, times)
}

func forLongRangers(b *testing.B, sizes []int, run func(b *testing.B, track *track.Track)) {
	for _, n := range sizes {
		for _, sampling := range []string{"regular", "uneven"} {
			b.Run(fmt.Sprintf("n=%d/%s", n, sampling), func(b *testing.B) {
				b.ReportAllocs()
				run(b, longRanger(b, n, sampling == "uneven"))
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/fix")
			})
		}
	}
}

func BenchmarkOUFLikelihood(b *testing.B) {
	forLongRangers(b, []int{1e6}, func(b *testing.B, track *track.Track) {
		for b.Loop() {
			if _, err := LogLikelihood(b.Context(), track, OUF(), Params{"tauH": 5 * table.Day, "tauF": table.Hour, "variance": 1e6}); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkFitLong(b *testing.B) {
	forLongRangers(b, []int{1e5, 1e6}, func(b *testing.B, track *track.Track) {
		for b.Loop() {
			fitOrFail(b, track, OUF())
		}
	})
}

func BenchmarkPredictLong(b *testing.B) {
	forLongRangers(b, []int{1e5, 1e6}, func(b *testing.B, track *track.Track) {
		fit := fitOrFail(b, track, OUF(), FitOptions{Fixed: Params{"tauH": 5 * table.Day, "tauF": table.Hour}})
		times := RegularTimes(table.Hour/2, track.T[track.Len()-1], table.Hour)
		for b.Loop() {
			if _, err := Predict(b.Context(), fit, times); err != nil {
				b.Fatal(err)
			}
		}
	})
}

func BenchmarkFitCilla(b *testing.B) {
	cilla := fitTrack(b, "buffalo.csv.gz", "Cilla")
	for b.Loop() {
		fitOrFail(b, cilla, OUF())
	}
}

func BenchmarkSelectCilla(b *testing.B) {
	cilla := fitTrack(b, "buffalo.csv.gz", "Cilla")
	for b.Loop() {
		if _, err := Select(b.Context(), cilla, nil); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkGazelleTable2(b *testing.B) {
	gazelles := fitTracks(b, "gazelle.csv")
	for b.Loop() {
		gazelleTable(b, gazelles)
	}
}

func BenchmarkFitFurSeal(b *testing.B) {
	seal := fitTracks(b, "northern_fur_seal_argos.csv")[0]
	for b.Loop() {
		fitOrFail(b, seal, IOU(), FitOptions{Method: ML, Isotropic: true, Error: LocationError{PerFix: true}})
	}
}

func BenchmarkFitLongWithError(b *testing.B) {
	track := simulateOrFail(b, OUF(), ownTruth, ownTimes(1e6), SimulateOptions{Error: 30})
	for i := range track.T {
		track.SemiMajor, track.SemiMinor = append(track.SemiMajor, 45+float64(i%7)), append(track.SemiMinor, 40-float64(i%5))
		track.Orientation = append(track.Orientation, float64(i*37%180))
	}
	for name, options := range map[string]FitOptions{
		"known":     {Error: LocationError{SD: 30}},
		"estimated": {Error: LocationError{Estimate: true}},
		"ellipses":  {Error: LocationError{PerFix: true}},
		"drift":     {Error: LocationError{SD: 30}, Mean: Drift()},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				fitOrFail(b, track, OUF(), options)
			}
		})
	}
}

// BenchmarkOwnModels fits compiled functions, and so measures the fit without the interpreter.
func BenchmarkOwnModels(b *testing.B) {
	cilla := fitTrack(b, "buffalo.csv.gz", "Cilla")
	fading := Stationary("fading cycle", func(lag float64, p []float64) float64 {
		return math.Exp(-lag/p[0]) * (1 - p[1] + p[1]*math.Cos(2*math.Pi*lag/table.Day))
	}, Timescale("tau"), Between("share", 0, 1))
	lasting := Stationary("lasting cycle", func(lag float64, p []float64) float64 {
		return (1-p[1])*math.Exp(-lag/p[0]) + p[1]*math.Cos(2*math.Pi*lag/table.Day)
	}, Timescale("tau"), Between("share", 0, 1))
	twoTimes := Covariance("two times", func(s, t float64, p []float64) float64 {
		return math.Exp(-math.Pow(math.Abs(t-s)/p[0], p[1]))
	}, Timescale("tau"), Between("power", 0, 2))
	thousand := simulateOrFail(b, OUF(), ownTruth, ownTimes(1000))
	for name, run := range map[string]func(){
		"SelectMatern": func() { expect.Must(Select(b.Context(), cilla, []Model{OU(), OUF(), typedMatern()})) },
		"FadingCycle":  func() { fitOrFail(b, cilla, fading) },
		"LastingCycle": func() { fitOrFail(b, cilla, lasting) },
		"Covariance":   func() { fitOrFail(b, thousand, twoTimes) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}

func BenchmarkMeanSpeed(b *testing.B) {
	fit := fitOrFail(b, longRanger(b, 5000, true), OUF())
	for b.Loop() {
		expect.Must(MeanSpeed(b.Context(), fit))
	}
}

func BenchmarkFitIFOUGrowth(b *testing.B) {
	for _, n := range []int{100, 1000} {
		times := RegularTimes(0, float64(n-1)/10, 0.1)
		x := expect.Must(SimulateIFOU(b.Context(), Params{"beta": 3, "H": 0.7, "sigma": 2}, times))
		b.Run(fmt.Sprintf("n=%d", n), func(b *testing.B) {
			for b.Loop() {
				mustFitIFOU(b, times, x)
			}
		})
	}
}
