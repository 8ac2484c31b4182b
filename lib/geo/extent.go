package lib

import (
	"fmt"

	"spoor/lib/internal/num"
	"spoor/lib/internal/udgrid"
)

// Extent is a rectangle: its least and greatest x and y.
type Extent struct{ West, South, East, North float64 }

// Extent returns the smallest rectangle that holds all fixes.
func (tracks Tracks) Extent() Extent {
	e := udgrid.NoExtent()
	for _, track := range tracks {
		for i := 0; track != nil && i < min(len(track.X), len(track.Y)); i++ {
			e = e.Union(udgrid.Extent{West: track.X[i], South: track.Y[i], East: track.X[i], North: track.Y[i]})
		}
	}
	return Extent(e)
}

// Widen returns the extent with a margin added on every side.
func (e Extent) Widen(margin float64) Extent {
	return Extent{e.West - margin, e.South - margin, e.East + margin, e.North + margin}
}

// String gives the ranges of x and y.
func (e Extent) String() string {
	return fmt.Sprintf("x from %.9g to %.9g, y from %.9g to %.9g", e.West, e.East, e.South, e.North)
}

func (e Extent) holds(x, y float64) bool {
	return x >= e.West && x <= e.East && y >= e.South && y <= e.North
}

func (e Extent) middle() (x, y float64) { return (e.West + e.East) / 2, (e.South + e.North) / 2 }

func (e Extent) longerSide() float64 { return max(e.East-e.West, e.North-e.South) }

func (e Extent) check() error {
	if !(e.East > e.West && e.North > e.South) || !num.Finite(e.longerSide()) {
		return fmt.Errorf("the extent (%s) has no area; West must be below East, South below North, and all finite", e)
	}
	return nil
}
