package brownian

import (
	"context"
	"math"

	"spoor/lib/internal/udgrid"
)

// Resolved reports whether a distribution's areas owe little to the size of its cells. It compares
// the area exp(entropy) with that on cells twice as wide. For a round Gaussian whose sd is one cell
// the two differ by a quarter, and the finer is then 8% too large.
func Resolved(ctx context.Context, s udgrid.Surface) (bool, error) {
	const mostGrowth, fewestCells = 1.25, 16
	entropy := func(p float64) float64 {
		if p > 0 {
			return -p * math.Log(p)
		}
		return 0
	}
	var fine, coarse float64
	for row := 0; row < s.Rows; row += 2 {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		for col := 0; col < s.Cols; col += 2 {
			block := 0.0
			for r := row; r < min(row+2, s.Rows); r++ {
				for _, p := range s.P[r*s.Cols:][col:min(col+2, s.Cols)] {
					block, fine = block+p, fine+entropy(p)
				}
			}
			coarse += entropy(block)
		}
	}
	return math.Exp(fine) >= fewestCells && 4*math.Exp(coarse-fine) <= mostGrowth, nil
}
