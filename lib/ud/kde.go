package ud

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"spoor/lib/geo"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/shape"
	"spoor/lib/internal/udgrid"
	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// KDEOptions sets the kernel and the grid of [KDE].
type KDEOptions struct {
	// Bandwidth is the standard deviation of a round kernel, in metres. With 0, the kernel is the
	// reference one: n^(−1/3) times the covariance of the n fixes.
	Bandwidth float64
	Cell      float64 // as in [GridOptions]

	// Within and Outside are hard boundaries, as in [GridOptions].
	Within, Outside *geo.Shapes
}

// KDE returns the conventional kernel density estimate, which takes the fixes to be independent.
// The fixes of a modern tag are not independent, so it underestimates a home range. Use it to compare
// with lib.AKDE and with older studies. It has no interval.
func KDE(ctx context.Context, animal *track.Track, options ...KDEOptions) (*UD, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if err := animal.Require(3); err != nil {
		return nil, err
	}
	if !(o.Bandwidth >= 0) || math.IsInf(o.Bandwidth, 0) {
		return nil, fault.Errorf(fault.ErrBadOption, "the bandwidth is %g; give a positive number of metres, or 0 for the reference bandwidth", o.Bandwidth)
	}
	n := float64(animal.Len())
	smoothing := &Smoothing{Bias: 1, Bandwidth: [2][2]float64{{o.Bandwidth * o.Bandwidth, 0}, {0, o.Bandwidth * o.Bandwidth}}}
	kernel := "a round Gaussian kernel with a standard deviation of " + table.Metres.Format(o.Bandwidth)
	if o.Bandwidth == 0 {
		cov := stat.Covariance(animal.X, animal.Y, nil)
		SetFactor(smoothing, math.Pow(n, -1.0/6), [2][2]float64{{stat.Variance(animal.X, nil), cov}, {cov, stat.Variance(animal.Y, nil)}})
		kernel = "the Gaussian reference bandwidth"
	}
	methods := result.NewMethods("The utilisation distribution was estimated by conventional kernel density estimation (Worton 1989), with "+kernel+".",
		"Worton, B. J. (1989). Kernel methods for estimating the utilization distribution in home-range studies. Ecology 70: 164–168.")
	u, err := SumKernels(ctx, smoothing, animal, "KDE", GridOptions{o.Cell, o.Within, o.Outside}, methods)
	if err != nil {
		return nil, err
	}
	u.Warnings = slices.Concat(track.Doubts(track.Tracks{animal}, track.OfSpread), u.Warnings, fewFixesWarnings(animal), dependenceWarnings(animal))
	return u, nil
}

// SetFactor makes the kernel h² times a covariance.
//
//spoor:support
func SetFactor(s *Smoothing, h float64, sigma [2][2]float64) {
	s.Factor = h
	for i, row := range sigma {
		s.Bandwidth[i] = [2]float64{h * h * row[0], h * h * row[1]}
	}
}

// cellsPerBandwidth is the resolution of a kernel estimate's grid, unless the cell size is given.
const cellsPerBandwidth = 10

// SumKernels sums the kernel over a track's fixes, and divides all areas by the bias.
//
//spoor:support
func SumKernels(ctx context.Context, s *Smoothing, track *track.Track, kind string, options GridOptions, methods result.Methods) (*UD, error) {
	kernel := udgrid.Gaussian{VarX: s.Bandwidth[0][0], VarY: s.Bandwidth[1][1], Cov: s.Bandwidth[0][1]}
	narrowest := kernel.Narrowest()
	if !(narrowest > 1e-6*math.Sqrt(kernel.VarX+kernel.VarY)) || narrowest < 1e-6 {
		return nil, fmt.Errorf("the kernel for %s has no width: its fixes lie at one point or on one line, so they have no area", track.Name())
	}
	weights := s.Weights
	if weights == nil {
		weights = slices.Repeat([]float64{1}, track.Len())
	}
	kernels, err := udgrid.Kernels(ctx, kernel, track.X, track.Y, weights)
	if err != nil {
		return nil, err
	}
	extent := udgrid.NoExtent()
	for _, k := range kernels {
		extent = extent.Cover(k)
	}
	grid, err := PlanEnclosure(ctx, options, extent, narrowest/cellsPerBandwidth, track)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", track.Name(), err)
	}
	surface, err := grid.Paint(ctx, "Summing kernels", len(kernels), func(i int, list []udgrid.Gaussian) []udgrid.Gaussian { return append(list, kernels[i]) })
	if err != nil {
		return nil, err
	}
	if s.Bias != 1 {
		var before []float64
		if options.Within != nil || options.Outside != nil {
			before = slices.Clone(surface.P)
		}
		if err := surface.Shrink(ctx, s.Bias); err != nil {
			return nil, err
		}
		// Shrinking empties the cells along a boundary. A trace keeps their order, for the upper bound's contour.
		for i, p := range before {
			surface.P[i] += 1e-12 * p
		}
	}
	u, err := FromSurface(track.ID, kind, surface, track.Projection, methods.FollowedBy("The grid had cells of "+table.Metres.Format(grid.Cell)+"."))
	if err != nil {
		return nil, err
	}
	u.Smoothing = s
	grid.Mark(u, true)
	if grid.Cell > narrowest {
		u.Warnings = append(u.Warnings, fmt.Sprintf("The cells (%s) are wider than the kernel for %s (%s), so areas are too large. Set a smaller Cell, and look for outlying fixes.",
			table.Metres.Format(grid.Cell), track.Name(), table.Metres.Format(narrowest)))
	}
	return u, nil
}

// fewFixesWarnings warns below the least sample that Seaman et al. (1999) advise for a home range.
func fewFixesWarnings(track *track.Track) []string {
	const enough = 30
	if track.Len() >= enough {
		return nil
	}
	return []string{fmt.Sprintf("There are only %s of %s, and this estimate needs %d or more: its area may be far too large or too small. "+
		"lib.Fit and lib.AKDE give an interval that shows how uncertain it is.", words.Fixes(track.Len()), track.Name(), enough)}
}

// dependenceWarnings warns if successive fixes are plainly closer than independent ones would be, by
// Schoener's ratio of the mean squared step to the mean squared distance from the centre. That is 2,
// with a standard error of at most 2/√n, if they are independent.
func dependenceWarnings(track *track.Track) []string {
	var steps float64
	for i := 1; i < track.Len(); i++ {
		dx, dy := track.X[i]-track.X[i-1], track.Y[i]-track.Y[i-1]
		steps += dx*dx + dy*dy
	}
	n := float64(track.Len())
	correlation := 1 - steps/(n-1)/(stat.Variance(track.X, nil)+stat.Variance(track.Y, nil))/2
	if !(correlation > max(0.2, 3/math.Sqrt(n))) {
		return nil
	}
	return []string{fmt.Sprintf("Successive fixes of %s have a correlation of %s, so this underestimates the home range. lib.AKDE allows for that.",
		track.Name(), table.FormatNumber(correlation))}
}

// ConvexPolygon returns the minimum convex polygon around the share of a track's fixes that lie
// nearest to their mean: 0.95, say, or 1 for all. Like [KDE] it is here for comparison: it grows
// with the sample, and has no interval.
func ConvexPolygon(animal *track.Track, level float64) (*Contour, error) {
	if err := animal.Require(3); err != nil {
		return nil, err
	}
	if err := checkRangeLevel(level); err != nil {
		return nil, err
	}
	meanX, meanY := stat.Mean(animal.X, nil), stat.Mean(animal.Y, nil)
	distances := make([]float64, animal.Len())
	for i := range distances {
		distances[i] = math.Hypot(animal.X[i]-meanX, animal.Y[i]-meanY)
	}
	// These are the fixes within R's default quantile, as in adehabitatHR.
	limit := slices.Sorted(slices.Values(distances))[int(level*float64(len(distances)-1)+1e-9)]
	var points []shape.Point
	for i, distance := range distances {
		if distance <= limit {
			points = append(points, shape.Point{X: animal.X[i], Y: animal.Y[i]})
		}
	}
	hull := shape.Hull(points)
	if !(hull.Area() > 1e-12*limit*limit) {
		return nil, fmt.Errorf("the nearest %s of the fixes of %s lie at one point or on one line, so they have no area", levelText(level), animal.Name())
	}
	methods := result.NewMethods("The range was taken as the minimum convex polygon of the " + levelText(level) + " of fixes nearest to their mean.")
	return &Contour{Provenance: methods, ID: animal.ID, Kind: "convex polygon", Level: level, Area: table.PointEstimate(hull.Area(), table.SquareMetres),
		Polygons: exportPolygons([]shape.Polygon{{hull}}), Projection: animal.Projection,
		Warnings: slices.Concat(track.Doubts(track.Tracks{animal}, track.OfSpread), fewFixesWarnings(animal), dependenceWarnings(animal))}, nil
}
