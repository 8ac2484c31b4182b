package canvas

import (
	"fmt"
	"math"
	"slices"
)

// reconciled returns copies of the panels as they are drawn: with the ends and the units that they
// share, without the ticks that a neighbour shows, and with the user's colours in their legends.
func (s Sheet) reconciled() []*Panel {
	panels := make([]*Panel, len(s.Panels))
	ranges, units := map[string][]*Axis{}, map[string][]*Axis{}
	for i, p := range s.Panels {
		if p == nil {
			continue
		}
		p = p.Clone()
		panels[i] = p
		p.recolourLegend()
		for side, a := range []*Axis{&p.X, &p.Y} {
			quantity := fmt.Sprintf("%d %t %d %q %q", side, p.isMap, a.Scale, a.Label, a.Unit)
			if side == 0 { // short lags suit hours, and long ones days
				quantity += a.Window
			}
			if s.SameUnits && a.Label != "" {
				units[quantity] = append(units[quantity], a)
			}
			if a.Share != "" {
				ranges[quantity+a.Share] = append(ranges[quantity+a.Share], a)
			}
		}
	}
	for _, axes := range ranges {
		low, high := commonLimits(axes)
		for _, a := range axes {
			a.Low, a.High = low, high
		}
	}
	for _, axes := range units {
		typical := axes[0].Scale.typical(commonLimits(axes))
		for _, a := range axes {
			a.typical = typical
		}
	}
	repeats := func(a, b Axis) bool {
		return a.Share != "" && a.Share == b.Share && a.Low == b.Low && a.High == b.High && a.Label == b.Label && a.Unit == b.Unit && slices.Equal(a.Names, b.Names)
	}
	for i, p := range panels {
		if below := i + s.Columns; p != nil {
			p.X.quiet = below < len(panels) && panels[below] != nil && repeats(p.X, panels[below].X)
			p.Y.quiet = i%s.Columns > 0 && panels[i-1] != nil && repeats(p.Y, panels[i-1].Y)
		}
	}
	return panels
}

// commonLimits returns the ends that hold all that several axes show.
func commonLimits(axes []*Axis) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	free := Axis{Scale: axes[0].Scale, Unit: axes[0].Unit, Tight: axes[0].Tight}
	for _, a := range axes {
		if a.Low < a.High || len(a.Names) > 0 {
			from, to := a.Limits()
			low, high = min(low, from), max(high, to)
		} else {
			free.Data, free.Zero = append(free.Data, a.Data...), free.Zero || a.Zero
		}
	}
	if low > high || len(free.Data) > 0 {
		from, to := free.Limits()
		low, high = min(low, from), max(high, to)
	}
	return low, high
}
