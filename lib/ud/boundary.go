package ud

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"spoor/lib/geo"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/udgrid"
	"spoor/lib/internal/words"
	"spoor/lib/table"
	"spoor/lib/track"
)

// Enclosure is the grid of a distribution, with the cells that its hard boundaries allow.
//
//spoor:support
type Enclosure struct {
	udgrid.Mask
	available float64
	methods   string
	warnings  []string
}

// PlanEnclosure is [PlanGrid] for options that may have hard boundaries. It checks the tracks' fixes against them.
//
//spoor:support
func PlanEnclosure(ctx context.Context, o GridOptions, extent udgrid.Extent, wanted float64, tracks ...*track.Track) (*Enclosure, error) {
	if o.Within == nil && o.Outside == nil {
		grid, err := PlanGrid(o, extent, wanted)
		return &Enclosure{Mask: udgrid.Mask{Grid: grid}}, err
	}
	e, subject := &Enclosure{}, track.Subject(tracks)
	tests := [2]func(x, y float64) bool{func(_, _ float64) bool { return true }, func(_, _ float64) bool { return false }}
	for i, side := range []struct {
		shapes              *geo.Shapes
		option, kept, wrong string
	}{{o.Within, "Within", "inside", "outside"}, {o.Outside, "Outside", "outside", "inside"}} {
		if side.shapes == nil {
			continue
		}
		var err error
		if tests[i], err = geo.InsideTest(side.shapes, tracks[0].Projection, subject); err != nil {
			return nil, fmt.Errorf("the option %s: %w", side.option, err)
		}
		inside, err := side.shapes.Contains(ctx, track.Tracks(tracks))
		if err != nil {
			return nil, err
		}
		wrong := 0
		for _, in := range inside {
			if in != (i == 0) {
				wrong++
			}
		}
		if wrong == len(inside) {
			return nil, fault.Errorf(fault.ErrBadOption, "every fix of %s lies %s the polygons of the option %s; check their coordinate system, and whether you mean Within or Outside", subject, side.wrong, side.option)
		}
		if e.warnings = append(e.warnings, side.shapes.Warnings...); wrong > 0 {
			e.warnings = append(e.warnings, fmt.Sprintf("%s of the %s of %s (%s) are on the wrong side of the boundary, %s the polygons of %s. Their share of use was moved to the allowed side. Check the boundary and those fixes.",
				words.Count(wrong), words.Fixes(len(inside)), subject, table.FormatPercent(float64(wrong)/float64(len(inside))), side.wrong, side.option))
		}
		e.methods += fmt.Sprintf("The distribution was kept %s a hard boundary. ", side.kept)
	}
	width := math.Inf(1)
	if o.Within != nil {
		e.available = o.Within.Area()
		width = 2 * e.available / o.Within.Length() // that of a strip
	}
	grid, err := PlanGrid(o, extent, max(wanted/4, min(wanted, width/20)))
	if err == nil {
		e.Mask, err = udgrid.NewMask(ctx, grid, func(x, y float64) bool { return tests[0](x, y) && !tests[1](x, y) })
	}
	if err != nil {
		return nil, err
	}
	cells, open := e.Allowed()
	if cells == 0 {
		return nil, fault.Errorf(fault.ErrBadOption, "no cell of %s has its centre on the allowed side of the boundary; set a smaller Cell", table.Metres.Format(grid.Cell))
	}
	if grid.Cell > width {
		e.warnings = append(e.warnings, fmt.Sprintf("The cells (%s) are wider than the polygons of Within, so the areas are rough. Set a smaller Cell.", table.Metres.Format(grid.Cell)))
	}
	const farOff = 20 // an interval does not reach so many times the grid's area
	if area := grid.Cell * grid.Cell; !open {
		e.available = min(cmp.Or(e.available, math.Inf(1)), float64(cells)*area)
	} else if o.Within != nil && e.available < farOff*float64(grid.Len())*area {
		e.available, err = areaAllowed(ctx, o)
	}
	return e, err
}

// areaAllowed counts overlapping polygons once, and leaves out those of Outside.
func areaAllowed(ctx context.Context, o GridOptions) (float64, error) {
	allowed, err := o.Within.Union(ctx)
	if err == nil && o.Outside != nil && o.Outside.Projection.Known() == o.Within.Projection.Known() {
		allowed, err = allowed.Difference(ctx, o.Outside)
	}
	return allowed.Area(), err
}

// Mark records the boundaries in a distribution that was made on the enclosure. kernels says whether it was painted there.
func (e *Enclosure) Mark(u *UD, kernels bool) {
	if e.methods == "" {
		return
	}
	text := e.methods + "Cells whose centres lay beyond it were emptied"
	if kernels {
		text += ", and each kernel was rescaled to keep its mass"
	}
	u.Available, u.Provenance, u.Warnings = e.available, u.Provenance.FollowedBy(text+"."), words.AppendDistinct(u.Warnings, e.warnings...)
}
