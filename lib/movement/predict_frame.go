package movement

import (
	"slices"

	"spoor/lib/internal/column"
	"spoor/lib/table"
)

// Frame returns the columns of [track.Path.Frame] and cov_xy. If the model has a velocity, it also
// has vx, vy, sd_vx and sd_vy.
func (p *Prediction) Frame() *table.Frame {
	if p == nil {
		return &table.Frame{}
	}
	columns, crs := table.FrameColumns(p.Path.Frame())
	for _, c := range []column.Column{column.OfValues("cov_xy", column.Numbers, "m²", p.CovXY),
		column.OfValues("vx", column.Numbers, "m/s", p.VX), column.OfValues("vy", column.Numbers, "m/s", p.VY),
		column.OfValues("sd_vx", column.Numbers, "m/s", p.SDVX), column.OfValues("sd_vy", column.Numbers, "m/s", p.SDVY)} {
		if c.Values = slices.Clone(c.Values); c.Len() == p.Len() {
			columns = append(columns, c)
		}
	}
	frame := table.FrameOf(columns, crs)
	frame.Warnings = slices.Clone(p.Warnings)
	return frame
}
