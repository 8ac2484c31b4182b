package tag

import (
	"cmp"
	"context"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/movement"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

// RandomWalkOptions says how to fit a correlated random walk.
type RandomWalkOptions struct {
	// LocationError, GPSError and PerFix are as in [MeldOptions], and the default is again 250 m. The
	// random walk can also estimate the error: give lib.LocationError{Estimate: true}.
	LocationError movement.OptionalLocationError
	GPSError      float64
	PerFix        bool
}

func (o RandomWalkOptions) errors() gpsErrors {
	return newGPSErrors(o.LocationError, o.GPSError, o.PerFix, thesisGPSError)
}

// RandomWalk estimates a path from the fixes alone, by the continuous-time correlated random walk
// of Johnson et al. (2008) with a constant drift. It calls [movement.Fit] and then
// [movement.Predict], with the model [movement.IOU], the mean [movement.Drift], maximum likelihood
// and the same scale on both axes. Call those functions yourself for other choices. If times is nil,
// the path is estimated at the times of the fixes. RandomWalk needs 5 fixes.
func RandomWalk(ctx context.Context, gps *track.Track, times []float64, options ...RandomWalkOptions) (*track.Path, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, o.errors().err, gps.Require(leastWalkFixes)); err != nil {
		return nil, err
	}
	fit, err := movement.Fit(ctx, gps, movement.IOU(), movement.FitOptions{Method: movement.ML, Isotropic: true, Mean: movement.Drift(), Error: o.errors().LocationError})
	if err != nil {
		return nil, err
	}
	prediction, err := movement.Predict(ctx, fit, times)
	if err != nil {
		return nil, err
	}
	path := prediction.Path
	path.Method, path.Warnings = randomWalkName, slices.Concat(path.Warnings, o.errors().warnings())
	return &path, nil
}

const (
	randomWalkName = "correlated random walk"
	leastWalkFixes = 5
)

// ByRandomWalk is the method of [RandomWalk].
func ByRandomWalk(options ...RandomWalkOptions) PathMethod {
	o, err := call.Options(options)
	return PathMethod{Name: randomWalkName, err: cmp.Or(err, o.errors().err),
		leastFixes: leastWalkFixes, gpsOnly: true, errors: new(o.errors()),
		prepare: unprepared(func(ctx context.Context, fold *meldTrip) ([2]meld.Band, error) {
			p, err := RandomWalk(ctx, fold.fixes, fold.paths[0].T, o)
			if err != nil {
				return [2]meld.Band{}, err
			}
			return [2]meld.Band{{Mean: shiftedBy(p.X, -fold.fixes.X[0]), SD: p.SDX}, {Mean: shiftedBy(p.Y, -fold.fixes.Y[0]), SD: p.SDY}}, nil
		})}
}
