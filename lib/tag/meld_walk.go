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
	GPSError float64 // as in [MeldOptions]
	PerFix   bool    // likewise
}

func (o RandomWalkOptions) errors() gpsErrors { return gpsErrors{o.GPSError, o.PerFix} }

// RandomWalk estimates a path from the fixes alone, by the continuous-time correlated random walk
// of Johnson et al. (2008) with a constant drift. It is short for [movement.Predict] after a [movement.Fit] of [movement.IOU]
// by maximum likelihood, with [movement.Drift], the same scale on both axes and the fixes' error; call those
// for other choices. nil times mean those of the fixes. It needs 5 fixes.
func RandomWalk(ctx context.Context, gps *track.Track, times []float64, options ...RandomWalkOptions) (*track.Path, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, o.errors().check(), gps.Require(leastWalkFixes)); err != nil {
		return nil, err
	}
	fit, err := movement.Fit(ctx, gps, movement.IOU(), movement.FitOptions{Method: movement.ML, Isotropic: true, Mean: movement.Drift(), Error: o.errors().model()})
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
	return PathMethod{Name: randomWalkName, err: cmp.Or(err, o.errors().check()),
		leastFixes: leastWalkFixes, gpsOnly: true, warnings: o.errors().warnings(),
		prepare: unprepared(func(ctx context.Context, fold *meldTrip) ([2]meld.Band, error) {
			p, err := RandomWalk(ctx, fold.fixes, fold.paths[0].T, o)
			if err != nil {
				return [2]meld.Band{}, err
			}
			return [2]meld.Band{{Mean: shiftedBy(p.X, -fold.fixes.X[0]), SD: p.SDX}, {Mean: shiftedBy(p.Y, -fold.fixes.Y[0]), SD: p.SDY}}, nil
		})}
}
