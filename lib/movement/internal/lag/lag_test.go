package lag

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// wander is Brownian motion far from the origin, with a fix about every 60 s and a few long gaps.
func wander(n int, jitter float64) Series {
	random := rand.New(rand.NewPCG(1, 2))
	var s Series
	t, x, y := 1.2e9, 5e5, 7e6
	for range n {
		interval := 60 * (1 + jitter*(2*random.Float64()-1))
		if random.IntN(50) == 0 {
			interval += 60 * float64(random.IntN(40))
		}
		t, x, y = t+interval, x+math.Sqrt(interval)*random.NormFloat64(), y+math.Sqrt(interval)*random.NormFloat64()
		s.T, s.X, s.Y = append(s.T, t), append(s.X, x), append(s.Y, y)
	}
	return s
}

func TestTheFFTAgreesWithThePairs(t *testing.T) {
	for name, c := range map[string]struct{ jitter, step, tolerance float64 }{
		"on a schedule": {0, 60, 1e-7}, "irregular": {0.9, 60, 0.01}, "a long step": {0.9, 6000, 0.002},
	} {
		s := wander(10_001, c.jitter) // the shortest track that meets the FFT
		exact, err := s.variogram(t.Context(), s.Intervals(), c.step, s.duration()/2, math.MaxInt)
		if err != nil {
			t.Fatal(err)
		}
		fast, err := s.variogram(t.Context(), s.Intervals(), c.step, s.duration()/2, 0)
		if err != nil || len(fast) != len(exact) {
			t.Fatalf("%s: %d lags, want %d; %v", name, len(fast), len(exact), err)
		}
		worst := 0.0
		for i := 1; i < len(exact); i++ {
			worst = max(worst, math.Abs(fast[i].Semivariance/exact[i].Semivariance-1), math.Abs(fast[i].DOF/exact[i].DOF-1))
		}
		t.Logf("%s: the worst lag differs by %.2g", name, worst)
		if !(worst > 0 && worst < c.tolerance) {
			t.Fail()
		}
	}
}

func TestBurstsYearsApartNeedLittleMemory(t *testing.T) {
	var s Series
	for i := range 400 {
		s.T, s.X, s.Y = append(s.T, float64(i%200)/10+float64(i/200)*3e8), append(s.X, float64(i/200)*1000), append(s.Y, 0)
	}
	points, err := s.Variogram(t.Context(), s.Intervals(), 0.1, math.Inf(1))
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range points {
		if want := math.Round(float64(p.Steps)/3e9) * 1e6 / 4; math.Abs(p.Semivariance-want) > 1 {
			t.Fatalf("%+v, want %g", p, want)
		}
	}
	if len(points) <= 200 || len(points) > 204 {
		t.Errorf("there are %d lags", len(points))
	}
}

func TestTheFastPeriodogramAgreesWithTheDirectSums(t *testing.T) {
	for _, n := range []int{3, 20, 700} {
		s := wander(n, 0.9)
		spacing := 1 / (2 * s.duration())
		frequencies := floats.Span(make([]float64, 3*n), spacing, float64(3*n)*spacing)
		positions, schedule, err := s.Periodogram(t.Context(), spacing, len(frequencies))
		if err != nil {
			t.Fatal(err)
		}
		wantPositions, wantSchedule, _ := s.PeriodogramAt(t.Context(), frequencies)
		for k := range frequencies {
			if math.Abs(positions[k]/wantPositions[k]-1) > 1e-7 || math.Abs(schedule[k]/wantSchedule[k]-1) > 1e-7 {
				t.Fatalf("%d fixes, frequency %d: %g and %g, want %g and %g", n, k, positions[k], schedule[k], wantPositions[k], wantSchedule[k])
			}
		}
	}
}
