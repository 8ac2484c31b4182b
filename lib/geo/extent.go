package geo

import (
	"fmt"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
)

// Extent is a rectangle: its least and greatest x and y.
type Extent struct{ West, South, East, North float64 }

// Widen returns the extent with a margin added on every side.
func (e Extent) Widen(margin float64) Extent {
	return Extent{e.West - margin, e.South - margin, e.East + margin, e.North + margin}
}

// String gives the ranges of x and y.
func (e Extent) String() string {
	return fmt.Sprintf("x from %.9g to %.9g, y from %.9g to %.9g", e.West, e.East, e.South, e.North)
}

// Contains reports whether a point lies inside the extent or on its edge.
func (e Extent) Contains(x, y float64) bool {
	return x >= e.West && x <= e.East && y >= e.South && y <= e.North
}

// Centre returns the middle of the extent.
func (e Extent) Centre() (x, y float64) { return (e.West + e.East) / 2, (e.South + e.North) / 2 }

// LongerSide returns the width or the height, whichever is greater.
func (e Extent) LongerSide() float64 { return max(e.East-e.West, e.North-e.South) }

// Check returns an error unless the extent is finite and has an area.
func (e Extent) Check() error {
	if !(e.East > e.West && e.North > e.South) || !num.Finite(e.LongerSide()) {
		return fault.Errorf(fault.ErrBadOption, "the extent (%s) has no area; West must be below East, South below North, and all finite", e)
	}
	return nil
}
