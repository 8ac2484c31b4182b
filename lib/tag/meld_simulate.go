package tag

import (
	"cmp"
	"context"
	"math"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

// Trip is a simulated trip: the true path, and the two records that a tag would give of it.
type Trip struct {
	Truth, GPS, Reckoned *track.Track
}

// TripOptions describes the errors of a simulated trip. By default there are none.
type TripOptions struct {
	LocationError     movement.LocationError // of the fixes; give only its SD
	ReckoningVariance float64                // σD², the rate at which dead reckoning's error grows, in m²/s
	Seed              uint64
}

// SimulateTrip adds the errors of the melding model to a true path (Liu 2017, section 4.4). The
// dead-reckoned path is the true one plus Brownian motion. The fixes are taken at those of the true
// path's times that are nearest to fixTimes, and at its two ends. The fixes at the ends are exact,
// as when a trip starts and ends at a known colony.
//
// Draw the true path with [SimulateCHBB] for the melding model itself, or with [movement.Simulate]
// for another model. [Downscaling.Simulate] draws trips from the downscaling model.
func SimulateTrip(ctx context.Context, truth *track.Track, fixTimes []float64, options ...TripOptions) (*Trip, error) {
	o, err := call.Options(options)
	e := newGPSErrors(o.LocationError, 0, false, 0)
	if err = cmp.Or(err, e.checkKnown(), checkOptionSize("ReckoningVariance", o.ReckoningVariance, "m²/s"), truth.Require(2)); err != nil {
		return nil, err
	}
	if e.perFix() {
		return nil, badOption("a simulated trip has the same error for every fix; give only the SD of LocationError")
	}
	if err := checkPathTimes(fixTimes, truth.T[0], truth.T[truth.Len()-1], "the time of "+truth.Name()); err != nil {
		return nil, err
	}
	trip := &Trip{Truth: truth, GPS: emptyTrackLike(truth), Reckoned: emptyTrackLike(truth)}
	// The true path may have been drawn with the same seed, and takes the first streams.
	const firstStream = 1 << 32
	drift, noise := work.Rand(o.Seed, firstStream), work.Rand(o.Seed, firstStream+1)
	var x, y float64
	for i, t := range truth.T {
		if i%(1<<14) == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		sd := math.Sqrt(o.ReckoningVariance * (t - truth.T[max(i-1, 0)]))
		x, y = x+sd*drift.NormFloat64(), y+sd*drift.NormFloat64()
		addFix(trip.Reckoned, t, truth.X[i]+x, truth.Y[i]+y)
	}
	for _, i := range nearestFixes(truth.T, fixTimes) {
		sd := e.SD
		if i == 0 || i == truth.Len()-1 {
			sd = 0
		}
		addFix(trip.GPS, truth.T[i], truth.X[i]+sd*noise.NormFloat64(), truth.Y[i]+sd*noise.NormFloat64())
	}
	return trip, nil
}

func emptyTrackLike(t *track.Track) *track.Track {
	return &track.Track{ID: t.ID, Elapsed: t.Elapsed, Projection: t.Projection}
}

func addFix(to *track.Track, t, x, y float64) {
	to.T, to.X, to.Y = append(to.T, t), append(to.X, x), append(to.Y, y)
}

// Simulate draws a new trip from the fitted downscaling model (Liu 2017, section 4.4.2). It keeps the
// dead-reckoned path and the times of the fixes. It draws a new intercept and slope, with the
// estimated hyperparameters, and so gets a new true path and new fixes. A random walk starts at its
// estimated first value, and an autoregression varies about its estimated mean.
//
// To draw paths that the real animal may have taken, use [Downscaling.Sample] instead.
func (d *Downscaling) Simulate(ctx context.Context, options ...DrawOptions) (*Trip, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	drawer, err := d.drawer(ctx)
	if err != nil {
		return nil, err
	}
	fixes, paths := drawer.trip.fixes, drawer.trip.paths
	var truth, seen, reckoned [2][]float64
	for axis, origin := range []float64{fixes.X[0], fixes.Y[0]} {
		truth[axis], seen[axis] = drawer.fits[axis].(*meld.Downscaling).Simulate(ctx, paths[axis], work.Rand(o.Seed, uint64(axis)))
		reckoned[axis] = paths[axis].X
		for _, values := range [][]float64{truth[axis], seen[axis], reckoned[axis]} {
			shiftedBy(values, origin)
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	trackOf := func(times []float64, axes [2][]float64) *track.Track {
		t := emptyTrackLike(fixes)
		t.T, t.X, t.Y = slices.Clone(times), axes[0], axes[1]
		return t
	}
	return &Trip{trackOf(paths[0].T, truth), trackOf(fixes.T, seen), trackOf(paths[0].T, reckoned)}, nil
}
