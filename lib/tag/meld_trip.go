package tag

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"sort"
	"time"

	"spoor/lib/geo"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

var errNoReckoning = fault.Errorf(fault.ErrBadTrack, "the dead-reckoned path is nil; get one from lib.DeadReckon, lib.ReadTracks or lib.NewTrack")

const (
	mostMeldFixes = meld.MostFixes
	// sameInstant is how close two times are, in seconds, when they differ only by rounding.
	sameInstant = 1e-4
)

// meldTrip is the fixes and a dead-reckoned path on common times and axes, each measured from its
// own position at the first fix. A fold of a cross-validation is a trip too.
type meldTrip struct {
	fixes    *track.Track
	axes     [2]meld.Axis // x and y, with no Noise yet
	paths    [2]meld.Path // at the times at which an estimate is wanted
	whole    [2]meld.Path // at all its times
	warnings []string
}

// tripOfFixes returns a trip with no dead-reckoned path.
func tripOfFixes(fixes *track.Track) *meldTrip {
	trip := &meldTrip{fixes: fixes}
	for axis, values := range [2][]float64{fixes.X, fixes.Y} {
		trip.axes[axis] = meld.Axis{T: fixes.T, Y: shiftedBy(slices.Clone(values), -values[0])}
	}
	return trip
}

// shiftedBy adds to the values in place.
func shiftedBy(values []float64, shift float64) []float64 {
	for i := range values {
		values[i] += shift
	}
	return values
}

func checkMeldFixes(gps *track.Track, least int) error {
	if err := gps.Require(least); err != nil {
		return err
	}
	if gps.Len() > mostMeldFixes {
		return fault.Errorf(fault.ErrTooLarge, "%s has %s, and the limit is %s; give the GPS fixes first and the dead-reckoned path second, or split the trip",
			gps.Name(), words.Fixes(gps.Len()), words.Count(mostMeldFixes))
	}
	return nil
}

// newMeldTrip keeps the fixes that the path covers, of which there must be at least so many, and
// the path from the first of them to the last, with their times added to its own.
func newMeldTrip(ctx context.Context, gps *track.Track, deadReckoned track.Positions, leastFixes int) (*meldTrip, error) {
	if err := checkMeldFixes(gps, leastFixes); err != nil {
		return nil, err
	}
	if deadReckoned == nil {
		return nil, errNoReckoning
	}
	raw, trueNorth, err := reckonedPath(deadReckoned)
	if err != nil {
		return nil, err
	}
	fixes, err := fixesUnder(gps, raw, leastFixes)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	trip := tripOfFixes(fixes)
	times, x, y := pathThroughFixTimes(raw, fixes.T)
	switch err = ctx.Err(); {
	case err != nil, !fixes.Projection.Known():
	case raw.Projection.Known() && !raw.Projection.Equal(fixes.Projection):
		err = reprojectInPlace(ctx, x, y, raw.Projection, fixes.Projection)
	case trueNorth:
		turnToGridNorth(times, x, y, fixes)
	}
	if err != nil {
		return nil, err
	}
	for axis, values := range [2][]float64{x, y} {
		trip.paths[axis] = meld.Path{T: times, X: shiftedBy(values, -values[0])}
		trip.axes[axis].X = meld.Interpolate(times, values, fixes.T)
	}
	trip.whole = trip.paths
	trip.warnings = slices.Concat(stepDoubts(gps), raw.Warnings, coverWarnings(gps, fixes, raw), trip.mismatchWarnings())
	return trip, ctx.Err()
}

// fixesUnder returns a copy of the fixes within the path's time. A fix that just misses an end is
// kept, and the path carried on to it: dropping it would lose the whole gap beside it.
func fixesUnder(gps *track.Track, raw *track.Path, least int) (*track.Track, error) {
	slack := num.MedianGap(gps.T) / 50
	from, to := sort.SearchFloat64s(gps.T, raw.T[0]-slack), sort.SearchFloat64s(gps.T, raw.T[raw.Len()-1]+slack)
	if to-from >= least {
		return bareFixes(gps, from, to), nil
	}
	spans := fmt.Sprintf("the fixes run %s and the dead-reckoned path %s", timeSpanText(gps.T, gps.Elapsed), timeSpanText(raw.T, raw.Elapsed))
	advice := "check that both are of the same trip and in the same time zone"
	if gps.Elapsed != raw.Elapsed {
		advice = "one has dates and the other elapsed time, so give the tag's start (lib.SensorOptions.Start) or add it to T"
	}
	if to == from {
		return nil, fault.Errorf(fault.ErrTooFewFixes, "%s and its dead-reckoned path do not overlap in time: %s; %s", gps.Name(), spans, advice)
	}
	return nil, fault.Errorf(fault.ErrTooFewFixes, "%s has %s where it overlaps the dead-reckoned path in time, and this needs at least %d: %s; %s",
		gps.Name(), words.Fixes(to-from), least, spans, advice)
}

// bareFixes returns a copy of a range of fixes, without the file's other columns.
func bareFixes(animal *track.Track, from, to int) *track.Track {
	bare := *animal
	bare.Columns, bare.Report = nil, nil
	return track.TakeRange(&bare, from, to)
}

func timeSpanText(times []float64, elapsed bool) string {
	first, last := times[0], times[len(times)-1]
	if elapsed {
		return fmt.Sprintf("from %.10g s to %.10g s", first, last)
	}
	return fmt.Sprintf("from %s to %s", track.TimeOfUnix(first).Format(time.DateTime), track.TimeOfUnix(last).Format(time.DateTime))
}

// pathThroughFixTimes returns the path from the first fix to the last, with a point at each.
func pathThroughFixTimes(raw *track.Path, fixTimes []float64) (t, x, y []float64) {
	i := sort.SearchFloat64s(raw.T, fixTimes[0])
	most := sort.SearchFloat64s(raw.T, fixTimes[len(fixTimes)-1]) - i + len(fixTimes)
	t, x, y = make([]float64, 0, most), make([]float64, 0, most), make([]float64, 0, most)
	cursor := meld.Cursor{Knots: raw.T}
	for _, fixTime := range fixTimes {
		for ; i < raw.Len() && raw.T[i] <= fixTime+sameInstant; i++ {
			if raw.T[i] < fixTime-sameInstant {
				t, x, y = append(t, raw.T[i]), append(x, raw.X[i]), append(y, raw.Y[i])
			}
		}
		k, w := cursor.Locate(fixTime)
		t, x, y = append(t, fixTime), append(x, meld.Between(raw.X, k, w)), append(y, meld.Between(raw.Y, k, w))
	}
	return t, x, y
}

func reprojectInPlace(ctx context.Context, x, y []float64, from, to *geo.Projection) error {
	const batch = 4096
	return work.For(ctx, (len(x)+batch-1)/batch, func(_, b int) error {
		for i := b * batch; i < min((b+1)*batch, len(x)); i++ {
			if x[i], y[i] = to.FromLonLat(from.ToLonLat(x[i], y[i])); !num.Finite(x[i] + y[i]) {
				return fmt.Errorf("the dead-reckoned path leaves the area of the fixes' projection (%s); check that both are of the same trip", to)
			}
		}
		return nil
	})
}

// turnToGridNorth rewrites steps of true east and north along the axes of the fixes' projection,
// whose north it takes halfway between each two fixes. At 60° the two norths differ by 1.6° in 100 km.
func turnToGridNorth(times, x, y []float64, fixes *track.Track) {
	cursor, gap := meld.Cursor{Knots: fixes.T}, -1
	turn, before := complex(1, 0), complex(x[0], y[0])
	for i := 1; i < len(times); i++ {
		if k, _ := cursor.Locate(times[i-1]); k != gap {
			halfway := &track.Track{X: []float64{meld.Between(fixes.X, k, 0.5)}, Y: []float64{meld.Between(fixes.Y, k, 0.5)}, Projection: fixes.Projection}
			gap, turn = k, cmplx.Rect(1, track.NorthOnGrid(halfway, 0)-math.Pi/2)
		}
		step := (complex(x[i], y[i]) - before) * turn
		before = complex(x[i], y[i])
		x[i], y[i] = x[i-1]+real(step), y[i-1]+imag(step)
	}
}

// coverWarnings says what was left out, and where the path has holes.
func coverWarnings(gps, fixes *track.Track, raw *track.Path) (warnings []string) {
	if lost := gps.Len() - fixes.Len(); lost > 0 {
		warnings = append(warnings, fmt.Sprintf("The dead-reckoned path does not cover the time of %s of %s. Fixes outside its time were left out.", words.Fixes(lost), gps.Name()))
	}
	gap, n := num.MedianGap(fixes.T), raw.Len()
	if n < fixes.Len() {
		warnings = append(warnings, "The dead-reckoned path has fewer positions than there are fixes: check that the fixes were given first.")
	}
	if cut := max(fixes.T[0]-raw.T[0], 0) + max(raw.T[n-1]-fixes.T[fixes.Len()-1], 0); cut > 2*gap {
		warnings = append(warnings, fmt.Sprintf("The path is corrected only from the first fix to the last, which leaves out %s of it.", table.Seconds.Format(cut)))
	}
	longest, at := 0.0, 0
	for i := 1; i < n; i++ {
		if step := raw.T[i] - raw.T[i-1]; step > longest && raw.T[i] > fixes.T[0] && raw.T[i-1] < fixes.T[fixes.Len()-1] {
			longest, at = step, i
		}
	}
	if usual := (raw.T[n-1] - raw.T[0] - longest) / float64(n); longest > 2*gap && longest > 10*usual {
		warnings = append(warnings, fmt.Sprintf("The dead-reckoned path has no positions %s, and is taken as straight there.", timeSpanText(raw.T[at-1:at+1], raw.Elapsed)))
	}
	return warnings
}

// mismatchWarnings compares the path's steps between fixes with the fixes' own. Wrong units, axes
// or clocks would otherwise give a corrected path that passes through every fix and looks right.
func (trip *meldTrip) mismatchWarnings() []string {
	const leastSteps, leastCorrelation, mostRatio, mostAngle = 5, 0.5, 3.0, 30.0
	x, y := trip.axes[0], trip.axes[1]
	var (
		cross              complex128
		fixSize, reckoning float64
	)
	for k := 1; k < len(x.T); k++ {
		weight := complex(1/math.Sqrt(x.T[k]-x.T[k-1]), 0)
		fix, step := weight*complex(x.Y[k]-x.Y[k-1], y.Y[k]-y.Y[k-1]), weight*complex(x.X[k]-x.X[k-1], y.X[k]-y.X[k-1])
		cross += fix * cmplx.Conj(step)
		fixSize, reckoning = math.Hypot(fixSize, cmplx.Abs(fix)), math.Hypot(reckoning, cmplx.Abs(step))
	}
	ratio, correlation, angle := reckoning/fixSize, cmplx.Abs(cross)/(fixSize*reckoning), cmplx.Phase(cross)/radiansPerDegree
	switch {
	case len(x.T) <= leastSteps:
	case ratio > mostRatio || ratio < 1/mostRatio:
		return []string{fmt.Sprintf("The dead-reckoned steps are %s times as long as the steps between fixes. Check the speed, and that both paths are in metres.", table.FormatNumber(ratio))}
	case correlation < leastCorrelation:
		return []string{fmt.Sprintf("The dead-reckoned steps agree poorly with the steps between fixes (correlation %.2f). Check the two clocks, and that x is east and y north.", correlation)}
	case math.Abs(angle) > mostAngle:
		return []string{fmt.Sprintf("The dead-reckoned steps point %.0f° away from the steps between fixes. Check the tag's axes and the declination.", math.Abs(angle))}
	}
	return nil
}

// roughness compares the variance rate of the dead-reckoned path over short steps with its rate from
// fix to fix. The two are equal for Brownian motion, which the models assume. For a smooth path the
// ratio is below 1. It returns exactly 1 unless the ratio is lower than chance allows.
func (trip *meldTrip) roughness(short [2]meld.Path) float64 {
	rate := func(t, x []float64) float64 { return meld.NewBridges(t, x).Piece(0, len(t)-1).Variance() }
	ratio := (rate(short[0].T, short[0].X) + rate(short[1].T, short[1].X)) / (rate(trip.axes[0].T, trip.axes[0].X) + rate(trip.axes[1].T, trip.axes[1].X))
	if len(short[0].T) > trip.fixes.Len() && math.Log(ratio) < -3/math.Sqrt(float64(trip.fixes.Len())) {
		return ratio
	}
	return 1
}

// noisyAxis returns one axis, with these errors for its fixes, or with none if noise is nil.
func (trip *meldTrip) noisyAxis(axis int, noise *fixErrors) meld.Axis {
	a := trip.axes[axis]
	if a.Noise = make([]float64, len(a.T)); noise != nil {
		a.Noise = noise.variances[axis]
	}
	return a
}

// posteriors returns the path on each fitted axis.
func (trip *meldTrip) posteriors(ctx context.Context, fits [2]pathPosterior) (bands [2]meld.Band, err error) {
	err = trip.eachAxis(ctx, "Estimating the path", func(ctx context.Context, axis int) (err error) {
		bands[axis], err = fits[axis].Posterior(ctx, trip.paths[axis])
		return err
	})
	return bands, err
}

// path puts two bands, which it takes over, back on the axes of the fixes.
func (trip *meldTrip) path(bands [2]meld.Band, method string, provenance result.Methods) track.Path {
	p := track.NewPath(trip.fixes, method, provenance)
	p.T, p.Warnings = trip.paths[0].T, slices.Clone(trip.warnings)
	p.X, p.SDX = shiftedBy(bands[0].Mean, trip.fixes.X[0]), bands[0].SD
	p.Y, p.SDY = shiftedBy(bands[1].Mean, trip.fixes.Y[0]), bands[1].SD
	return p
}

// rawPath gives up the trip's dead-reckoned path, moved to start at the first fix.
func (trip *meldTrip) rawPath() *track.Path {
	raw := trip.path([2]meld.Band{{Mean: trip.paths[0].X}, {Mean: trip.paths[1].X}}, "dead reckoning, uncorrected", result.Methods{})
	raw.Warnings = nil
	return &raw
}

// eachAxis runs x and y side by side, under one progress bar. An error names the animal and the axis.
func (trip *meldTrip) eachAxis(ctx context.Context, name string, body func(ctx context.Context, axis int) error) error {
	ctx, task := work.Start(ctx, name, 2*work.Fine)
	defer task.End()
	return work.For(ctx, 2, func(_, axis int) error {
		err := task.Part(ctx, work.Fine, func(ctx context.Context) error { return body(ctx, axis) })
		if errors.Is(err, meld.ErrUndetermined) {
			return fault.Errorf(fault.ErrTooFewFixes, "%s, %s: %w; use a lower order or fewer splines", trip.fixes.Name(), meldAxisNames[axis], err)
		}
		return err
	})
}

var meldAxisNames = [2]string{"x", "y"}

// checkOptionSize refuses an option that is negative or not a number; zero stands for its default.
func checkOptionSize(name string, value float64, unit string) error {
	if err := table.CheckSeconds(name, value); err != nil && unit == "seconds" {
		return fault.Mark(fault.ErrBadOption, err)
	}
	if !(value >= 0 && value < 1e15) {
		return badOption("%s is %v; give it in %s, above 0, or leave it out", name, value, unit)
	}
	return nil
}

// reckonedPath also says whether y points to true north all along the path, as a compass has it.
func reckonedPath(positions track.Positions) (path *track.Path, trueNorth bool, err error) {
	reckoning, trueNorth := positions.(*Reckoning)
	if !trueNorth || reckoning != nil {
		path = track.PathOf(positions)
	}
	if path == nil {
		return nil, false, errNoReckoning
	}
	fixes, ok := positions.(*track.Track)
	if !ok {
		fixes = &track.Track{ID: path.Name(), T: path.T, X: path.X, Y: path.Y}
	}
	return path, trueNorth, fixes.Require(2)
}
