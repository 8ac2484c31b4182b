package ud

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/udgrid"
	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
)

// sharedCells bounds the grid on which distributions are combined, unless one's own is larger.
const sharedCells = 8_000_000

// udSources checks distributions, and readies them to be moved into the projection of the first.
func udSources(uds ...*UD) ([]udgrid.Source, error) {
	sources := make([]udgrid.Source, len(uds))
	for i, u := range uds {
		if err := u.Check(); err != nil {
			return nil, err
		}
		from, to := u.Projection, uds[0].Projection
		if from.Known() != to.Known() {
			return nil, fmt.Errorf("only one of %s and %s has a projection, so they cannot be placed together; set the other's Projection", uds[0].Name(), u.Name())
		}
		sources[i].Surface = SurfaceOf(u)
		if !from.Equal(to) {
			sources[i].Move = func(x, y float64) (float64, float64) { return to.FromLonLat(from.ToLonLat(x, y)) }
		}
	}
	return sources, nil
}

// combineUDs returns the weighted sum of distributions on a grid that holds them all. If its cells
// had to be made coarser than the finest one's, it also returns the distributions as they were poured.
func combineUDs(ctx context.Context, uds []*UD, weights []float64) (sum udgrid.Surface, coarsenedFrom []udgrid.Source, err error) {
	sources, err := udSources(uds...)
	if err != nil {
		return udgrid.Surface{}, nil, err
	}
	extent := udgrid.NoExtent()
	for _, s := range sources {
		extent = extent.Union(s.Extent())
	}
	grid, coarsened, err := udgrid.Shared(sources, extent, sharedCells)
	if err != nil {
		return udgrid.Surface{}, nil, err
	}
	sum = udgrid.NewSurface(grid)
	for i, s := range sources {
		if err := sum.Pour(ctx, s, weights[i]); err != nil {
			return udgrid.Surface{}, nil, err
		}
	}
	if !coarsened {
		return sum, nil, nil
	}
	return sum, sources, nil
}

func warningsOfUDs(uds ...*UD) []string {
	var warnings []string
	for _, u := range uds {
		warnings = words.AppendDistinct(warnings, u.Warnings...)
	}
	return warnings
}

// RangeOverlap says how alike two distributions are, from 0 where they share no ground to 1 where
// they are the same.
//
//spoor:result RangeOverlap 1
type RangeOverlap struct {
	// Estimate is the Bhattacharyya coefficient. For two AKDEs it is corrected for the bias of small
	// samples and has an interval; otherwise it equals Uncorrected.
	table.Estimate
	Uncorrected  float64 // ∫√(p·q), of the distributions as they are
	Intersection float64 // ∫min(p, q): the share of use that they have in common
	Of           [2]string
	Warnings     []string
}

// Overlap compares two distributions. They may have different grids and projections. The interval
// supposes that they come from independent data: from two animals, or two seasons.
func Overlap(ctx context.Context, a, b *UD) (*RangeOverlap, error) {
	first, second, sources, err := commonGround(ctx, a, b)
	if err != nil {
		return nil, err
	}
	o := &RangeOverlap{Estimate: table.PointEstimate(0, table.Unitless), Of: [2]string{a.Name(), b.Name()}, Warnings: warningsOfUDs(a, b)}
	o.Uncorrected, o.Intersection = udgrid.Similarity(first, second)
	o.Value = o.Uncorrected
	if a.Smoothing.hasSampleSizes() && b.Smoothing.hasSampleSizes() {
		sampled := func(u *UD, s udgrid.Source) udgrid.Sampled {
			return udgrid.Sampled{Gaussian: s.Moments(), DOFMean: u.Smoothing.DOFMean, DOFCovariance: u.Smoothing.DOFCovariance}
		}
		o.Value, o.Low, o.High = udgrid.CorrectOverlap(o.Uncorrected, sampled(a, sources[0]), sampled(b, sources[1]))
	}
	return o, ctx.Err()
}

// commonGround pours two distributions into one grid over the rectangle that both reach. If there is
// none, the surfaces have no cells.
func commonGround(ctx context.Context, a, b *UD) (first, second udgrid.Surface, sources []udgrid.Source, err error) {
	if sources, err = udSources(a, b); err != nil {
		return first, second, nil, err
	}
	extent, meet := sources[0].Extent().Intersect(sources[1].Extent())
	if !meet {
		return first, second, sources, nil
	}
	grid, _, err := udgrid.Shared(sources, extent, sharedCells)
	if err != nil {
		return first, second, nil, err
	}
	first, second = udgrid.NewSurface(grid), udgrid.NewSurface(grid)
	return first, second, sources, cmp.Or(first.Pour(ctx, sources[0], 1), second.Pour(ctx, sources[1], 1))
}

func (s *Smoothing) hasSampleSizes() bool { return s != nil && s.DOFMean > 0 && s.DOFCovariance > 0 }

// Table lists the measures of overlap.
func (o *RangeOverlap) Table() *table.Table {
	if o == nil {
		return result.TableOf(o)
	}
	tab := table.NewTable("Overlap of "+o.Of[0]+" and "+o.Of[1], "Measure", "Value")
	tab.Add("Bhattacharyya coefficient", ShownOverlap(o.Estimate))
	if !math.IsNaN(o.Low) {
		tab.Add("without bias correction", ShownOverlap(table.PointEstimate(o.Uncorrected, table.Unitless)).Value)
	}
	tab.Add("Volume of intersection", ShownOverlap(table.PointEstimate(o.Intersection, table.Unitless)).Value)
	tab.Warnings = o.Warnings
	return tab
}

// ShownOverlap sets to 0 those parts of an overlap that are below 0.0005, and drops an interval that is all
// below that. So far out, a range's
// density is only the tail of its kernel, and the digits mean nothing.
//
//spoor:support
func ShownOverlap(e table.Estimate) table.Estimate {
	const least = 5e-4
	if e.High < least {
		return table.PointEstimate(0, table.Unitless)
	}
	for _, x := range []*float64{&e.Value, &e.Low} {
		if *x < least {
			*x = 0
		}
	}
	return e
}

// Methods says how the overlap was measured.
func (o *RangeOverlap) Methods() result.Methods {
	if math.IsNaN(o.Low) {
		return result.NewMethods("Overlap was measured by the Bhattacharyya coefficient of the two utilisation distributions.")
	}
	return result.NewMethods("Overlap was measured by the Bhattacharyya coefficient of the two utilisation distributions. Following Winner et al. (2018), "+
		"the bias and variance of the Bhattacharyya distance were taken from Gaussian ranges with the same moments and effective sample sizes; "+
		"the bias was removed, and the 95% interval comes from a non-central chi-squared approximation.",
		"Winner, K., Noonan, M. J., Fleming, C. H., Olson, K. A., Mueller, T., Sheldon, D. and Calabrese, J. M. (2018). "+
			"Statistical inference for home range overlap. Methods in Ecology and Evolution 9: 1679–1691.")
}

// MoversOptions sets the precision of [EarthMovers].
type MoversOptions struct {
	// Piles sets the precision. The cells that lose mass are merged into this many piles, and so are
	// those that gain it. It is 1,500 by default and at most 5,000. Twice the piles take about 8 times as long.
	Piles int
}

// MoversDistance is the earth mover's distance between two distributions.
//
//spoor:result MoversDistance 1
type MoversDistance struct {
	Distance float64 // metres
	Moved    float64 // the share of use that has to move
	Bound    float64 // metres: merging cells has changed Distance by at most this, and mostly by far less
	Of       [2]string
	Warnings []string
}

// EarthMovers returns the least mean distance over which one distribution's mass has to be moved to
// make the other. Unlike an overlap, it also tells how far apart two ranges are that do not meet.
func EarthMovers(ctx context.Context, a, b *UD, options ...MoversOptions) (*MoversDistance, error) {
	const usualPiles, mostPiles = 1500, 5000
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if o.Piles < 0 || o.Piles > mostPiles {
		return nil, fault.Errorf(fault.ErrBadOption, "the option Piles is %d; give 1 to %s, or 0 for the default", o.Piles, words.Count(mostPiles))
	}
	difference, coarsenedFrom, err := combineUDs(ctx, []*UD{a, b}, []float64{1, -1})
	if err != nil {
		return nil, err
	}
	d := &MoversDistance{Of: [2]string{a.Name(), b.Name()}, Warnings: warningsOfUDs(a, b)}
	if d.Distance, d.Moved, d.Bound, err = udgrid.EarthMovers(ctx, difference, cmp.Or(o.Piles, usualPiles)); err != nil {
		return nil, err
	}
	if d.Bound > d.Distance/3 {
		d.Warnings = append(d.Warnings, "The distributions differ on a scale that is finer than the piles, so the distance may be too large. Raise the option Piles.")
	}
	if coarsenedFrom != nil {
		blur := math.Sqrt2 * difference.Cell // each end of a move may be half a diagonal off
		if d.Bound += blur; blur > d.Distance/10 {
			d.Warnings = append(d.Warnings, fmt.Sprintf("The distributions cover so much ground that they were compared in cells of %s, which are too coarse for this distance. "+
				"Estimate them again without their farthest fixes.", table.Metres.Format(difference.Cell)))
		}
	}
	return d, nil
}

// Table lists the distance.
func (d *MoversDistance) Table() *table.Table {
	if d == nil {
		return result.TableOf(d)
	}
	tab := table.NewTable("Earth mover's distance between "+d.Of[0]+" and "+d.Of[1], "Measure", "Value")
	tab.Add("Distance", table.Metres.Of(d.Distance))
	tab.Add("Numerical error, at most", table.Metres.Of(d.Bound))
	tab.Add("Share of use that moves", d.Moved)
	tab.Warnings = d.Warnings
	return tab
}

// Methods says how the distance was measured.
func (d *MoversDistance) Methods() result.Methods {
	return result.NewMethods("The utilisation distributions were compared by the earth mover's distance, with Euclidean distance as the cost " +
		"and a numerical error of at most " + table.Metres.Format(d.Bound) + ".")
}
