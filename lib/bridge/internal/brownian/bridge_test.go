package brownian

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"spoor/internal/shared"
	"spoor/lib/internal/udgrid"
	"spoor/lib/internal/work"
)

func init() { shared.SeedProperties() }

func TestAPieceFindsItsGlobalMinimum(t *testing.T) {
	power := rapid.Map(rapid.Float64Range(-4, 4), func(x float64) float64 { return math.Pow(10, x) })
	rapid.Check(t, func(rt *rapid.T) {
		p := make(piece, rapid.IntRange(1, 12).Draw(rt, "length"))
		for i := range p {
			p[i] = deviation{power.Draw(rt, "square"), power.Draw(rt, "noise")}
		}
		best := p.fit()
		for v := 1e-8; v < 1e5; v *= 1.02 {
			if p.deviance(v) < best.deviance-1e-9 {
				rt.Fatalf("%+v is beaten at %g by %g", best, v, best.deviance-p.deviance(v))
			}
		}
	})
}

// plainDensity is the paper's integral, in many equal steps of time.
func plainDensity(s Segment, x, y float64) (density float64) {
	const steps = 4000
	length := math.Hypot(s.DX, s.DY)
	for i := range steps {
		a := (float64(i) + 0.5) / steps
		dx, dy := x-s.X-a*s.DX, y-s.Y-a*s.DY
		along, across := (dx*s.DX+dy*s.DY)/length, (dx*s.DY-dy*s.DX)/length
		noise := (1-a)*(1-a)*s.StartNoise + a*a*s.EndNoise
		vp, vo := s.Duration*a*(1-a)*s.Parallel+noise, s.Duration*a*(1-a)*s.Orthogonal+noise
		density += math.Exp(-(along*along/vp+across*across/vo)/2) / (2 * math.Pi * math.Sqrt(vp*vo)) / steps
	}
	return density
}

func TestTheAdaptiveIntegralMatchesThePlainOne(t *testing.T) {
	for name, s := range map[string]Segment{
		"fast":    {DX: 60, DY: 35, Duration: 10, Parallel: 4, Orthogonal: 0.5, StartNoise: 4, EndNoise: 9},
		"gap":     {DX: 3, DY: -4, Duration: 900, Parallel: 1, Orthogonal: 0.4, StartNoise: 4, EndNoise: 4},
		"resting": {DX: 1, DY: 1, Duration: 10, StartNoise: 9, EndNoise: 9},
	} {
		grid, err := udgrid.Plan(Extent([]Segment{s}), 0.25)
		if err != nil {
			t.Fatal(err)
		}
		surface, err := Paint(t.Context(), udgrid.Mask{Grid: grid}, []Segment{s})
		if err != nil || math.Abs(floats.Sum(surface.P)/s.Duration-1) > 1e-5 {
			t.Fatalf("%s: the grid holds %g s; %v", name, floats.Sum(surface.P), err)
		}
		peak := floats.Max(surface.P) / s.Duration / (0.25 * 0.25)
		for i := 0; i < grid.Len(); i += grid.Len()/500 + 1 {
			x, y := grid.Centre(i%grid.Cols, i/grid.Cols)
			want := plainDensity(s, x, y)
			log, _ := LogDensity(t.Context(), []Segment{s}, x, y)
			painted := surface.P[i] / s.Duration / (0.25 * 0.25)
			if tolerance := 0.005*want + 1e-3*peak; math.Abs(painted-want) > tolerance || math.Abs(math.Exp(log)-want) > tolerance {
				t.Fatalf("%s at (%g, %g): %g on the grid and %g at the point, want %g", name, x, y, painted, math.Exp(log), want)
			}
		}
	}
}

func TestTheDensityFarAwayIsFinite(t *testing.T) {
	s := Segment{DX: 1, Duration: 1, Parallel: 1, Orthogonal: 1, StartNoise: 1, EndNoise: 1}
	if log, _ := LogDensity(t.Context(), []Segment{s, s}, 0, 1000); !(log < -1e5 && log > -1e7) {
		t.Errorf("got %g", log)
	}
}

func TestBlocksJoinWithoutASeam(t *testing.T) {
	// A track that repeats every ten fixes must have variances that do.
	var f Fixes
	for i := range 3 * segmentsPerBlock {
		k := float64(i % 10)
		f.T, f.X, f.Y, f.Noise = append(f.T, float64(i)), append(f.X, k*k*k), append(f.Y, math.Sin(k)), append(f.Noise, 1+k)
	}
	w := Window{Size: 15, Margin: 3}
	variances, err := f.Directions(false)[0].Dynamic(t.Context(), w, new(work.Task))
	if err != nil {
		t.Fatal(err)
	}
	first, last := w.FullyCovered(len(f.T))
	for i := first + 10; i <= last; i++ {
		if variances[i] != variances[i-10] {
			t.Fatalf("segment %d is %g, and segment %d is %g", i, variances[i], i-10, variances[i-10])
		}
	}
}
