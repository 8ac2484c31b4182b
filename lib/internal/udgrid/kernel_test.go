package udgrid

import (
	"context"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"spoor/internal/shared"
	"spoor/lib/internal/work"
)

func init() { shared.SeedProperties() }

func painted(t rapid.TB, cell float64, kernels ...Gaussian) Surface {
	extent := NoExtent()
	for _, k := range kernels {
		extent = extent.Cover(k)
	}
	grid, err := Plan(extent, cell)
	if err != nil {
		t.Fatal(err)
	}
	s, err := Paint(context.Background(), "", grid, len(kernels), func(i int, list []Gaussian) []Gaussian { return append(list, kernels[i]) })
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestAKernelKeepsItsMassOnAnyGrid(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		variance := rapid.OneOf(rapid.Just(0.0), rapid.Float64Range(0, 0.1), rapid.Float64Range(0, 100))
		position := rapid.Float64Range(-3, 3)
		k := Oriented(position.Draw(t, "x"), position.Draw(t, "y"), position.Draw(t, "dx"), position.Draw(t, "dy"),
			variance.Draw(t, "along"), variance.Draw(t, "across"), 1)
		if s := painted(t, 1, k); !(math.Abs(floats.Sum(s.P)-1) < 1e-5) || slices.Min(s.P) < 0 {
			t.Fatalf("%+v has the mass %v", k, floats.Sum(s.P))
		}
	})
}

func TestCellsHoldTheKernelsIntegrals(t *testing.T) {
	for _, c := range []struct {
		name      string
		kernel    Gaussian
		tolerance float64 // of the peak
	}{
		{"aligned", Gaussian{0.3, 0.8, 0.5, 2, 0, 1}, 3e-6},
		{"wide", Oriented(0.3, 0.8, 2, 1, 9, 4.1, 1), 1e-4},
		{"slanted", Oriented(0.3, 0.8, 2, 1, 3, 1, 1), 1e-3},
		{"needle", Oriented(0.3, 0.8, -1, 1.5, 4, 0.01, 1), 1e-3},
		{"nearly level", Oriented(0.3, 0.95, 30, 1, 9, 0.02, 1), 3e-3},
	} {
		k, s := c.kernel, painted(t, 1, c.kernel)
		sdX := math.Sqrt(k.VarX - k.Cov*k.Cov/k.VarY)
		for i, got := range s.P {
			x, y := s.Centre(i%s.Cols, i/s.Cols)
			want := quad.Fixed(func(v float64) float64 {
				centre := k.X + k.Cov/k.VarY*(v-k.Y)
				across := math.Erf((x+0.5-centre)/sdX/math.Sqrt2) - math.Erf((x-0.5-centre)/sdX/math.Sqrt2)
				return across / 2 * math.Exp(-(v-k.Y)*(v-k.Y)/(2*k.VarY)) / math.Sqrt(2*math.Pi*k.VarY)
			}, y-0.5, y+0.5, 60, nil, 0)
			if math.Abs(got-want) > c.tolerance*slices.Max(s.P) {
				t.Errorf("%s: the cell at (%g, %g) holds %g, want %g", c.name, x, y, got, want)
			}
		}
	}
}

func TestPaintingIsTheSameOnAnyNumberOfCores(t *testing.T) {
	random := work.Rand(1, 0)
	kernels := make([]Gaussian, 2000)
	for i := range kernels {
		kernels[i] = Oriented(30*random.NormFloat64(), 30*random.NormFloat64(), random.Float64(), 1, 9*random.Float64(), 9*random.Float64(), 1)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := painted(t, 1, kernels...)
	runtime.GOMAXPROCS(5)
	if !slices.Equal(one.P, painted(t, 1, kernels...).P) {
		t.Error("the sums differ")
	}
}

func TestMergedKernelsSumToTheSameDensity(t *testing.T) {
	random := work.Rand(2, 0)
	shape := Oriented(0, 0, 1, 2, 36, 16, 1)
	var x, y, weights []float64
	var each []Gaussian
	for range 3000 {
		k := shape
		k.X, k.Y, k.Mass = 3*random.ExpFloat64(), 2*random.NormFloat64(), random.Float64()
		x, y, weights, each = append(x, k.X), append(y, k.Y), append(weights, k.Mass), append(each, k)
	}
	merged, err := Kernels(t.Context(), shape, x, y, weights)
	if err != nil || len(merged) > 600 {
		t.Fatalf("got %d kernels and the error %v", len(merged), err)
	}
	frame := []Gaussian{{X: -100, Y: -100}, {X: 100, Y: 100}}
	got, want := painted(t, 1, append(merged, frame...)...), painted(t, 1, append(each, frame...)...)
	if worst := floats.Distance(got.P, want.P, math.Inf(1)) / slices.Max(want.P); worst > 3e-4 {
		t.Errorf("the densities differ by %g of the peak", worst)
	}
}

func TestPlanRefusesAHugeGridAndNamesACellThatFits(t *testing.T) {
	extent := Extent{0, 0, 1e6, 1e6}
	if _, err := Plan(extent, 1); err == nil || !strings.Contains(err.Error(), "set Cell to 150 ") {
		t.Errorf("got the error %v", err)
	}
	if _, err := Plan(extent, 150); err != nil {
		t.Error(err)
	}
	for _, cell := range []float64{0, -1, math.NaN(), math.Inf(1), 1e-320} {
		if _, err := Plan(extent, cell); err == nil {
			t.Errorf("cells of %g were accepted", cell)
		}
	}
}

func TestShrinkDividesEveryArea(t *testing.T) {
	s := painted(t, 1, Gaussian{0, 0, 100, 50, 20, 0.6}, Gaussian{40, 10, 30, 30, 0, 0.4})
	before := s.Rank()
	if err := s.Shrink(t.Context(), 1.4); err != nil {
		t.Fatal(err)
	}
	for _, level := range []float64{0.1, 0.5, 0.95, 0.999} {
		if ratio := before.Cells(level) / s.Rank().Cells(level); math.Abs(ratio-1.4) > 1e-3 {
			t.Errorf("the area at %g was divided by %g, want 1.4", level, ratio)
		}
	}
}

func BenchmarkPaint(b *testing.B) {
	for name, k := range map[string]Gaussian{"aligned": {0, 0, 4, 4, 0, 1}, "slanted": Oriented(0, 0, 1, 1, 6, 2, 1), "wide": Oriented(0, 0, 1, 1, 150, 100, 1)} {
		b.Run(name, func(b *testing.B) {
			kernels := slices.Repeat([]Gaussian{k}, 10_000)
			for b.Loop() {
				painted(b, 1, kernels...)
			}
		})
	}
}
