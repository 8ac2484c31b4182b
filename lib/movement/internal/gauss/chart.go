package gauss

import (
	"context"
	"errors"
	"math"
	"slices"

	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
)

// chart maps the numbers that the optimiser moves to Points. It leaves out what is held, has
// vanished or has a closed form. Where the size of Σ is searched for, the optimiser moves the
// semivariance at the usual interval in its place: the data fix that well whatever the timescales,
// which straightens the long ridge between variance and range crossing time.
type chart struct {
	search
	origin Point
	held   []bool
	moving []int
}

func (s search) chart(origin Point, held []bool) chart {
	c := chart{search: s, origin: origin, held: held}
	for i, coordinate := range origin {
		if !held[i] && !math.IsInf(coordinate, -1) && (i < s.Model.Size() || !s.closed) {
			c.moving = append(c.moving, i)
		}
	}
	return c
}

// shear returns the logarithm of the unit process's semivariance at the usual interval.
func (c chart) shear(x Point) float64 {
	if c.closed || c.held[c.Model.Size()] || c.Model.Semivariance == nil {
		return 0
	}
	// The solver meets a fault in a user's function next, and reports it.
	semivariance := orNaN(func() float64 { return c.Model.Semivariance(c.Model.Values(x))(c.sampling.Median) })
	if shear := math.Log(semivariance); num.Finite(shear) {
		return shear
	}
	return 0
}

func (c chart) pick(x Point) []float64 {
	z := make([]float64, len(c.moving))
	for k, i := range c.moving {
		z[k] = x[i]
	}
	return z
}

// coordinates returns where the origin lies.
func (c chart) coordinates() []float64 {
	x := slices.Clone(c.origin)
	x[c.Model.Size()] += c.shear(x)
	return c.pick(x)
}

func (c chart) point(z []float64) Point {
	x := slices.Clone(c.origin)
	for k, i := range c.moving {
		x[i] = z[k]
	}
	c.Model.separate(x, c.moving)
	x[c.Model.Size()] -= c.shear(x)
	return x
}

// separate keeps each moving timescale a little away from the others. Users' formulas often divide
// by the difference of two, and a search that ends where they are equal would find only rounding.
func (m *Model) separate(x Point, moving []int) {
	const apart = 3e-4 // more than the step of [Fit.Variance]
	if !m.Serial {
		return
	}
	params := m.Params
	for _, i := range slices.Backward(moving) {
		for j, other := range params {
			if i < len(params) && i != j && params[i].Kind == Timescale && other.Kind == Timescale && math.Abs(x[i]-x[j]) < apart {
				x[i] = x[j] + math.Copysign(apart, float64(j-i)) // the first is the longer
			}
		}
	}
}

// foresee gathers the evidence of some points on all cores. The likelihood must be shared.
func (c chart) foresee(ctx context.Context, points [][]float64) error {
	return work.For(ctx, len(points), func(_, i int) error {
		if _, err := c.evidence(ctx, c.point(points[i])); !errors.Is(err, ErrSingular) {
			return err
		}
		return nil // the search meets it again, and steps back
	})
}

func (c chart) evaluate(ctx context.Context, z []float64) (peak, error) {
	x := c.point(z)
	value, err := c.at(ctx, x, c.held, c.criterion)
	return peak{x: x, value: value}, err
}

func (c chart) loss(ctx context.Context) num.Func {
	return func(z []float64) (float64, error) {
		p, err := c.evaluate(ctx, z)
		return -p.value, err
	}
}
