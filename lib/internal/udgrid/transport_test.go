package udgrid

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
	"pgregory.net/rapid"

	"spoor/lib/internal/work"
)

func TestTransportEqualsALinearProgramme(t *testing.T) {
	for seed := range uint64(60) {
		random := work.Rand(seed, 0)
		piles := func() ([]Pile, float64) {
			piles := make([]Pile, 2+random.IntN(6))
			for i := range piles {
				piles[i] = Pile{random.Float64(), random.Float64(), 0.01 + random.Float64()}
			}
			return piles, newCluster(piles).moments.Mass
		}
		from, supply := piles()
		to, demand := piles()
		m, n := len(from), len(to)
		cost, sums, masses := make([]float64, m*n), mat.NewDense(m+n, m*n, nil), make([]float64, m+n)
		for k := range cost {
			i, j := k/n, k%n
			cost[k], masses[i], masses[m+j] = math.Hypot(from[i].X-to[j].X, from[i].Y-to[j].Y), from[i].Mass/supply, to[j].Mass/demand
			sums.Set(i, k, 1)
			sums.Set(m+j, k, 1)
		}
		want, _, err := lp.Simplex(cost, sums.Slice(0, m+n-1, 0, m*n), masses[:m+n-1], 1e-12, nil)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Transport(t.Context(), from, to); err != nil || math.Abs(got-want) > 1e-8 {
			t.Errorf("seed %d: got %v and the error %v, want %v", seed, got, err, want)
		}
	}
}

// Equal masses on a lattice make every tie that could stall the simplex method.
func TestAShiftCostsItsLength(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		step := rapid.IntRange(-3, 3)
		dx, dy := float64(step.Draw(t, "dx")), float64(step.Draw(t, "dy"))
		var from, to []Pile
		for range rapid.IntRange(1, 40).Draw(t, "piles") {
			x, y := float64(step.Draw(t, "x")), float64(step.Draw(t, "y"))
			from, to = append(from, Pile{x, y, 1}), append(to, Pile{x + dx, y + dy, 1})
		}
		if got, err := Transport(context.Background(), from, to); err != nil || math.Abs(got-math.Hypot(dx, dy)) > 1e-7 {
			t.Fatalf("got %v and the error %v, want %v", got, err, math.Hypot(dx, dy))
		}
	})
}
