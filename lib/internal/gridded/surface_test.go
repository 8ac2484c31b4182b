package gridded

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"spoor/internal/shared"
)

func init() { shared.SeedProperties() }

func sampled(grid Grid, f func(x, y float64) float64) *Raster {
	cells := Memory{Cols: grid.Cols}
	for i := range grid.Cols * grid.Rows {
		cells.Values = append(cells.Values, f(grid.Point(float64(i%grid.Cols)+0.5, float64(i/grid.Cols)+0.5)))
	}
	return &Raster{Grid: grid, Source: cells}
}

// A plane's gradient is the same in every cell with data: across tiles, at the edges, beside a gap,
// and however the grid is turned.
func TestPlaneKeepsItsGradient(t *testing.T) {
	plane := func(x, y float64) float64 { return 3*x - 2*y }
	for _, grid := range []Grid{
		{Cols: 300, Rows: 128, X0: 1000, XCol: 30, Y0: 5000, YRow: -20},
		{Cols: 127, Rows: 260, X0: -50, XCol: 4, XRow: 1, Y0: 7, YCol: -2, YRow: 3},
	} {
		r := sampled(grid, plane)
		for i := range 5 * 5 {
			r.Source.(Memory).Values[(60+i/5)*grid.Cols+60+i%5] = math.NaN()
		}
		s := NewSurface(nil, r, r.Rescale(2, 1))
		rapid.Check(t, func(t *rapid.T) {
			near := func(n int) float64 {
				at := rapid.SampledFrom([]int{0, 62, 127, n}).Draw(t, "near")
				return float64(at+rapid.IntRange(-4, 4).Draw(t, "cell")) + rapid.Float64Range(0.01, 0.99).Draw(t, "within")
			}
			var points []float64
			for range 20 {
				x, y := grid.Point(near(grid.Cols), near(grid.Rows))
				points = append(points, x, y)
			}
			got, values := [][]float64{make([]float64, 40), make([]float64, 40)}, make([]float64, 2)
			if err := s.Gradients(points, got); err != nil {
				t.Fatal(err)
			}
			for k := 0; k < len(points); k += 2 {
				cell, _ := r.Cell(grid.Place(points[k], points[k+1]))
				if err := s.Values(points[k], points[k+1], values); err != nil || math.IsNaN(values[0]) != math.IsNaN(cell) {
					t.Fatalf("the surface is %v where the cell is %v: %v", values, cell, err)
				}
				miss := math.Abs(got[0][k]-3) + math.Abs(got[1][k+1]+4) + math.Abs(values[0]-plane(points[k], points[k+1]))
				if math.IsNaN(got[0][k]) || miss > 1e-6 {
					t.Fatalf("at %v the value is %v and the gradient %v", points[k:k+2], values, got[0][k:k+2])
				}
			}
		})
	}
}

func TestWarpFollowsTheExactMap(t *testing.T) {
	grid := Grid{Cols: 400, Rows: 400, XCol: 1, Y0: 400, YRow: -1}
	r := sampled(grid, func(x, y float64) float64 { return x })
	// Polar coordinates, whose cut and pole no quadratic can follow.
	exact := func(x, y float64) (col, row float64) { return 200 + 60*math.Atan2(y, x), math.Hypot(x, y) / 5000 }
	s := NewSurface(NewWarp(r, exact, 0, 0, 1e5), r)
	for _, p := range [][]float64{{3e5, 1e5}, {-2e5, 4000}, {900, 300}, {9e5, -7e5}} {
		got, squared := [][]float64{make([]float64, 2)}, p[0]*p[0]+p[1]*p[1]
		if err := s.Gradients(p, got); err != nil {
			t.Fatal(err)
		}
		if miss := math.Hypot(got[0][0]+60*p[1]/squared, got[0][1]-60*p[0]/squared); !(miss < 1e-3*60/math.Sqrt(squared)) {
			t.Errorf("at %v the gradient is %v", p, got[0])
		}
	}
}

func TestSmoothedEdgeIsANormalCurve(t *testing.T) {
	r := sampled(Grid{Cols: 150, Rows: 70, XCol: 1, Y0: 70, YRow: -1}, func(x, y float64) float64 {
		if y > 69 {
			return math.NaN()
		}
		return 10 + math.Floor(x/64)
	})
	smooth := r.Smooth(func(class float64) float64 { return min(class-10, 1) }, func(int) (float64, float64) { return 5, 2 })
	for i, got := range whole(t, smooth) {
		want := math.Erfc((64-float64(i%150)-0.5)/5/math.Sqrt2) / 2
		if math.IsNaN(got) != (i < 150) || math.Abs(got-want) > 1e-4 {
			t.Fatalf("cell %d is %v, want %v", i, got, want)
		}
	}
}

func TestQuickSlopesAgreeWithPlainOnes(t *testing.T) {
	values := new(tileValues)
	for i := range values {
		if values[i] = math.Sin(float64(i * i)); i%29 == 0 {
			values[i] = math.NaN()
		}
	}
	f := &frame{origin: [2]float64{5, -3}, scale: [2]float64{2, -0.5}, start: [2]float64{1, 0.25}, size: [2]float64{tileSide, 100}}
	rapid.Check(t, func(t *rapid.T) {
		var points []float64
		for range rapid.IntRange(0, 150).Draw(t, "points") {
			points = append(points, rapid.Float64Range(4.5, 68.4).Draw(t, "x"), rapid.Float64Range(-202, -2.5).Draw(t, "y"))
		}
		points = append(points, rapid.SampledFrom([]float64{4, 68.5, math.NaN(), 9}).Draw(t, "last x"), -9, 9, -9)
		quick, plain := make([]float64, len(points)), make([]float64, len(points))
		done, inside := quickSlopes([]*tileValues{values}, f, points, [][]float64{quick}, 0), slopes(values, f, points, plain)
		if done > inside {
			t.Fatalf("%d numbers were written, where %d are in the tile", done, inside)
		}
		for k := range done {
			if !(math.Abs(quick[k]-plain[k]) < 1e-12) {
				t.Fatalf("got %v, want %v", quick, plain)
			}
		}
	})
}
