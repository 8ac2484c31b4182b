package bridge

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"spoor/lib/bridge/internal/brownian"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// UD returns the distribution of use: the share of its time that the animal is expected to have
// spent in each cell, over the segments marked as Used. The grid covers the widest bridge. The
// bridges are integrated over each cell, so its share is right even if they are narrower than the cell.
func (b *Bridge) UD(ctx context.Context, options ...ud.GridOptions) (*ud.UD, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if err := b.Check(); err != nil {
		return nil, err
	}
	segments, err := b.usedSegments(ctx)
	if err != nil {
		return nil, err
	}
	const finestCell = 1e-3 // for an animal that never moved, whose bridges have no width
	width := typicalBridgeWidth(segments)
	grid, err := ud.PlanEnclosure(ctx, o, brownian.Extent(segments), max(finestCell, width/2), b.Track)
	if err != nil {
		if b.gapWarning() != nil && errors.Is(err, fault.ErrTooLarge) {
			err = fmt.Errorf("%w; or set MaxGap, since long gaps widen the grid", err)
		}
		return nil, fmt.Errorf("%s: %w", b.Track.Name(), err)
	}
	surface, err := brownian.Paint(ctx, grid.Mask, segments)
	if err != nil {
		return nil, err
	}
	methods := b.Methods().FollowedBy(fmt.Sprintf(
		"The distribution of use was integrated over %s of the %s segments, on cells of %s.",
		words.Count(len(segments)), words.Count(len(b.Used)), table.Metres.Format(grid.Cell)))
	u, err := ud.FromSurface(b.Track.ID, b.Options.kind(), surface, b.Track.Projection, methods)
	if err != nil {
		return nil, err
	}
	u.Warnings = b.review()
	grid.Mark(u, true)
	if resolved, err := brownian.Resolved(ctx, surface); err != nil {
		return nil, err
	} else if !resolved {
		u.Warnings = append(u.Warnings, fmt.Sprintf("Cells of %s are too coarse for bridges whose sd is typically %s. Each cell's share of the time is right, but the areas are overstated. "+
			"Set a smaller Cell. If the grid is then too large, use Only to map one part of the track at a time.", table.Metres.Format(grid.Cell), table.Metres.Format(width)))
	}
	return u, nil
}

// Only returns a copy of the fit that uses fewer segments: the Used ones for which keep is true.
// This example keeps the nights:
//
//	nights := b.Only(func(i int) bool { return b.Track.Time(i).Hour() < 6 })
func (b *Bridge) Only(keep func(segment int) bool) *Bridge {
	if b.Check() != nil || keep == nil {
		return b // the next function reports what is wrong
	}
	narrowed := *b
	narrowed.Used = make([]bool, len(b.Used))
	for i, used := range b.Used {
		narrowed.Used[i] = used && keep(i)
	}
	narrowed.Warnings = narrowed.review()
	return &narrowed
}

func (b *Bridge) usedSegments(ctx context.Context) ([]brownian.Segment, error) {
	fixes := b.fixes()
	segments := make([]brownian.Segment, 0, len(b.Used))
	for i, used := range b.Used {
		if i%(1<<16) == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if used {
			segments = append(segments, fixes.Segment(i, b.Parallel[i]*b.Parallel[i], b.Orthogonal[i]*b.Orthogonal[i]))
		}
	}
	if len(segments) == 0 {
		return nil, fmt.Errorf("no segment of %s is left for the distribution; raise MaxGap (it is in seconds), or keep more with Only", b.Track.Name())
	}
	return segments, ctx.Err()
}

// typicalBridgeWidth is the median standard deviation across a bridge's middle.
func typicalBridgeWidth(segments []brownian.Segment) float64 {
	const mostSampled = 10_000
	var widths []float64
	for i := 0; i < len(segments); i += len(segments)/mostSampled + 1 {
		widths = append(widths, segments[i].Width())
	}
	slices.Sort(widths)
	return num.Median(widths)
}

// review returns the reasons to distrust the distribution over the Used segments.
func (b *Bridge) review() []string {
	warnings := track.Doubts(track.Tracks{b.Track}, track.Sensitivity{Area: true, Steps: true, Exact: b.Options.exact(), WithError: "BridgeOptions.LocationError to the error in metres, such as lib.LocationError{SD: 10}"})
	warnings = append(warnings, track.BurstWarnings(b.Track)...)
	used, still := 0, 0
	for i, use := range b.Used {
		if use {
			used++
			if b.Parallel[i]+b.Orthogonal[i] == 0 {
				still++
			}
		}
	}
	const fewFixes = 11 // five are left out
	switch {
	case used == 0:
		return []string{fmt.Sprintf("No segment of %s is left for the distribution.", b.Track.Name())}
	case 2*still > used:
		warnings = append(warnings, fmt.Sprintf(
			"The motion variance of %s is 0 on %.0f%% of the segments: the fixes stray from straight lines by no more than their location error. Check that the error is a standard deviation in metres.",
			b.Track.Name(), 100*float64(still)/float64(used)))
	case b.Track.Len() < fewFixes:
		warnings = append(warnings, fmt.Sprintf("%s has only %s: the motion variance is poorly determined.", b.Track.Name(), words.Fixes(b.Track.Len())))
	}
	return append(warnings, b.gapWarning()...)
}

// gaps sums up the gaps among the Used segments.
func (b *Bridge) gaps() track.Gaps {
	intervals := b.Track.Intervals()
	g := track.Gaps{Limit: track.GapLimit(intervals)}
	for i, used := range b.Used {
		if used {
			g.Add(i, intervals[i], intervals[i])
		}
	}
	return g
}

func (b *Bridge) gapWarning() []string {
	return b.gaps().Warning(ud.GapShare, b.Track.Name(),
		"There are no fixes in the gaps, so that part of the distribution is extrapolated from much shorter steps.", "BridgeOptions")
}
