package lib

import (
	"cmp"
	"context"
	"slices"

	"spoor/lib/internal/meld"
)

// RandomWalkOptions says how to fit a correlated random walk.
type RandomWalkOptions struct {
	GPSError float64 // as in [MeldOptions]
	PerFix   bool    // likewise
}

func (o RandomWalkOptions) errors() gpsErrors { return gpsErrors{o.GPSError, o.PerFix} }

// RandomWalk estimates a path from the fixes alone, by the continuous-time correlated random walk
// of Johnson et al. (2008) with a constant drift. It is short for [Predict] after a [Fit] of [IOU]
// by maximum likelihood, with [Drift], the same scale on both axes and the fixes' error; call those
// for other choices. nil times mean those of the fixes. It needs 5 fixes.
func RandomWalk(ctx context.Context, gps *Track, times []float64, options ...RandomWalkOptions) (*Path, error) {
	o, err := optionsOf(options)
	if err = cmp.Or(err, o.errors().check(), gps.check(leastWalkFixes)); err != nil {
		return nil, err
	}
	fit, err := Fit(ctx, gps, IOU(), FitOptions{Method: ML, Isotropic: true, Mean: Drift(), Error: o.errors().model()})
	if err != nil {
		return nil, err
	}
	prediction, err := Predict(ctx, fit, times)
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
	o, err := optionsOf(options)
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
