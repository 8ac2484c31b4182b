package langevin

import (
	"context"
	"math"
	"slices"

	"spoor/lib/habitat/internal/euler"
	"spoor/lib/internal/slope"
	"spoor/lib/internal/work"
)

const (
	firstTableSide, lastTableSide = 64, 1024
	// TableTolerance is the relative error in the gradient at which a table is fine enough.
	TableTolerance = 2e-3
	tableProbes    = 500
)

// Table is a Function's gradient on a lattice, interpolated bilinearly: exact for a quadratic.
// A function typed in a cell takes microseconds, and BBIS needs it at 10⁸ nodes. Off the lattice,
// and beside places where it is undefined, the function itself is called.
type Table struct {
	slope.Function
	// Error is the root mean square error of the gradient near the fixes, relative to the gradient.
	Error float64

	left, bottom, spacing float64
	cols, rows            int
	gradients             [][2]float64
}

// Tabulate refines a table over a rectangle until it agrees with the function at the steps' midpoints.
func Tabulate(ctx context.Context, f slope.Function, steps []euler.Step, left, bottom, right, top float64) (*Table, error) {
	var points []float64
	for i, n := 0, min(tableProbes, len(steps)); i < n; i++ {
		step := steps[i*len(steps)/n]
		points = append(points, step.X+step.DX/2, step.Y+step.DY/2)
	}
	exact, read := euler.NewMatrix(1, len(points)), euler.NewMatrix(1, len(points))
	if err := f.Gradients(points, exact); err != nil {
		return nil, err
	}
	for side := firstTableSide; ; side *= 2 {
		t := &Table{Function: f, left: left, bottom: bottom, spacing: max(right-left, top-bottom) / float64(side)}
		t.cols, t.rows = int((right-left)/t.spacing)+2, int((top-bottom)/t.spacing)+2
		if err := t.fill(ctx); err != nil {
			return nil, err
		}
		if err := t.Gradients(points, read); err != nil {
			return nil, err
		}
		var miss, size float64
		for k, gradient := range exact[0] {
			miss, size = math.Hypot(miss, read[0][k]-gradient), math.Hypot(size, gradient)
		}
		if miss > 0 {
			t.Error = miss / max(size, miss)
		}
		if t.Error < TableTolerance || side >= lastTableSide {
			return t, nil
		}
	}
}

// fill calls the function once at each point of the lattice, and takes central differences.
func (t *Table) fill(ctx context.Context) error {
	values := euler.NewMatrix(t.rows+2, t.cols+2)
	err := work.For(ctx, len(values), func(_, j int) error {
		for i := range values[j] {
			values[j][i] = t.At(t.left+float64(i-1)*t.spacing, t.bottom+float64(j-1)*t.spacing)
		}
		return nil
	})
	t.gradients = slices.Grow(t.gradients, t.cols*t.rows)
	for j := 1; j <= t.rows; j++ {
		for i := 1; i <= t.cols; i++ {
			t.gradients = append(t.gradients, [2]float64{
				(values[j][i+1] - values[j][i-1]) / (2 * t.spacing), (values[j+1][i] - values[j-1][i]) / (2 * t.spacing),
			})
		}
	}
	return err
}

// Gradients reads the table at each point.
func (t *Table) Gradients(points []float64, gradients [][]float64) error {
	out, scale := gradients[0], 1/t.spacing
	for k := 0; k+1 < len(points); k += 2 {
		u, v := (points[k]-t.left)*scale, (points[k+1]-t.bottom)*scale
		if u >= 0 && v >= 0 && u < float64(t.cols-1) && v < float64(t.rows-1) {
			i, j := int(u), int(v)
			u, v = u-float64(i), v-float64(j)
			below, above := t.gradients[j*t.cols+i:][:2], t.gradients[(j+1)*t.cols+i:][:2]
			w00, w10, w01, w11 := (1-u)*(1-v), u*(1-v), (1-u)*v, u*v
			gx := w00*below[0][0] + w10*below[1][0] + w01*above[0][0] + w11*above[1][0]
			gy := w00*below[0][1] + w10*below[1][1] + w01*above[0][1] + w11*above[1][1]
			if sum := gx + gy; sum-sum == 0 {
				out[k], out[k+1] = gx, gy
				continue
			}
		}
		out[k], out[k+1] = t.Gradient(points[k], points[k+1])
	}
	return nil
}
