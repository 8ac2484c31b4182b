package movement

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"spoor/lib/geo"
	"spoor/lib/internal/call"
	"spoor/lib/internal/udgrid"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// OccurrenceOptions changes what [Occurrence] estimates.
type OccurrenceOptions struct {
	Cell   float64 // as in [ud.GridOptions]
	MaxGap float64 // leave out gaps between fixes longer than this, in seconds; 0 keeps all
	ID     string  // which animal, if the fit is of a population

	// Within and Outside are hard boundaries, as in [ud.GridOptions].
	Within, Outside *geo.Shapes
}

// Occurrence returns where the animal was at a random moment between its first fix and its last:
// the time average of what [Predict] gives. With BM it is the Brownian bridge distribution.
//
// It is not a home range. It shows how uncertain the animal's path is, and it shrinks towards that
// path as fixes become more frequent. For a home range, use [AKDE]. Time in
// a long gap counts like any other, with a warning, unless MaxGap leaves it out.
func Occurrence(ctx context.Context, fit *Fitted, options ...OccurrenceOptions) (*ud.UD, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	k, err := fit.kriging(ctx, o.ID)
	if err != nil {
		return nil, err
	}
	if err := track.CheckMaxGap(o.MaxGap); err != nil {
		return nil, err
	}
	from, to, longest := k.track.T[0], k.track.T[k.track.Len()-1], cmp.Or(o.MaxGap, math.Inf(1))
	nodes := k.nodes(from, to, 10, longest)
	if len(nodes.T) == 0 {
		return nil, fmt.Errorf("every gap of %s is longer than MaxGap, %s; raise it", k.track.Name(), table.Seconds.Format(o.MaxGap))
	}
	path, err := k.predict(ctx, fit.estimate.X, nodes.T, false)
	if err != nil {
		return nil, err
	}
	extent := udgrid.NoExtent()
	var widths []float64
	for i := range nodes.T {
		kernel := occurrenceKernel(nodes, path, i)
		extent = extent.Cover(kernel)
		if i%(len(nodes.T)/5000|1) == 0 {
			widths = append(widths, math.Sqrt(min(kernel.VarX, kernel.VarY)))
		}
	}
	slices.Sort(widths)
	grid, err := ud.PlanEnclosure(ctx, ud.GridOptions{Cell: o.Cell, Within: o.Within, Outside: o.Outside}, extent, widths[len(widths)/2]/3, k.track)
	if err != nil {
		return nil, err
	}
	surface, err := grid.Paint(ctx, "Occurrence distribution", len(nodes.T), func(i int, list []udgrid.Gaussian) []udgrid.Gaussian {
		return append(list, occurrenceKernel(nodes, path, i))
	})
	if err != nil {
		return nil, err
	}
	text := "The occurrence distribution was the time average of the kriged position's distribution, on cells of " + table.Metres.Format(grid.Cell) + "."
	if o.MaxGap > 0 {
		text += " Gaps longer than " + table.Seconds.Format(o.MaxGap) + " were left out."
	}
	distribution, err := ud.FromSurface(k.track.ID, "occurrence", surface, k.track.Projection, fit.Methods().FollowedBy(text))
	if err != nil {
		return nil, err
	}
	distribution.Warnings = slices.Concat(fit.Warnings, track.GapsBetween(k.track, from, to, longest).Warning(ud.GapShare, k.track.Name(),
		"The animal was not seen then, so that share of the distribution is the model's guess, and widens its areas.", "OccurrenceOptions"))
	grid.Mark(distribution, true)
	return distribution, nil
}

// occurrenceKernel returns the law of the position over the stretch of time that node i stands for.
// The expected path moves meanwhile; spreading the kernel along it keeps a fast path from breaking
// into beads.
func occurrenceKernel(nodes gauss.Nodes, path gauss.Predicted, i int) udgrid.Gaussian {
	var dx, dy float64
	for _, j := range [...]int{i - 1, i + 1} {
		if j >= 0 && j < len(nodes.T) && nodes.Gap[j] == nodes.Gap[i] {
			dx, dy = path.X[j]-path.X[i], path.Y[j]-path.Y[i]
		}
	}
	own := path.Covariance.At(i)
	return udgrid.Gaussian{X: path.X[i], Y: path.Y[i], VarX: own.XX + dx*dx/12, VarY: own.YY + dy*dy/12, Cov: own.XY + dx*dy/12, Mass: nodes.Width[i]}
}
