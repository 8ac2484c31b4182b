package herd

import (
	"context"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// HerdOptions changes what [HomeRanges], [SelectEach] and [MeanSpeeds] estimate.
type HerdOptions struct {
	// By names a column of the tracks, such as "season". Each animal then gets one row for each value
	// of that column, from all its fixes with that value.
	By string
	// Window cuts each track into periods of this many seconds, to show how a range changes with
	// time. A new window starts every Step seconds, or every half window if Step is 0.
	Window, Step float64

	// Models are those to select from. By default [HomeRanges] tries IID, OU and OUF, and the
	// other functions try the usual models of lib.Select.
	Models []movement.Model
	Fit    movement.FitOptions
	// AKDE is for [HomeRanges]. Fixes also get weights wherever an animal's schedule is uneven, unless
	// EqualWeights is set.
	AKDE         movement.AKDEOptions
	EqualWeights bool
	// Speed is for [MeanSpeeds].
	Speed movement.MeanSpeedOptions
}

// HomeRanges estimates the home range of each animal, on all cores. It selects the best model among
// those that have a range, and computes that model's AKDE. If a model without a range fits about
// as well, the animal gets a warning. An animal that cannot be fitted is listed in Failures, and does
// not stop the others. HomeRanges returns an error only if all of them fail.
func HomeRanges(ctx context.Context, tracks track.Tracks, options ...HerdOptions) (*HerdFits, error) {
	usual := []movement.Model{movement.IID(), movement.OU(), movement.OUF()}
	return forEach(ctx, "Estimating home ranges", tracks, usual, options, func(ctx context.Context, o HerdOptions, ranking movement.Ranking) (m member, err error) {
		best := slices.IndexFunc(ranking, (*movement.Fitted).Stationary)
		if best < 0 {
			return m, fault.Errorf(fault.ErrNoRange, "none of the models has a home range; add one to Models, such as lib.OUF()")
		}
		m.fit = ranking[best]
		o.AKDE.Weights = o.AKDE.Weights || !o.EqualWeights && UnevenlySampled(m.fit)
		m.ud, err = movement.AKDE(ctx, m.fit, o.AKDE)
		return m, err
	})
}

// SelectEach selects the best model for each animal, on all cores. Its table has each animal's
// timescales and diffusion rate. Failures are handled as in [HomeRanges].
func SelectEach(ctx context.Context, tracks track.Tracks, options ...HerdOptions) (*HerdFits, error) {
	return forEach(ctx, "Selecting models", tracks, nil, options, func(_ context.Context, _ HerdOptions, ranking movement.Ranking) (member, error) {
		return member{fit: ranking[0]}, nil
	})
}

// MeanSpeeds selects the best model for each animal, and estimates its mean speed as lib.MeanSpeed
// does. If the fixes of an animal are too far apart to show a velocity, it is listed in Failures.
func MeanSpeeds(ctx context.Context, tracks track.Tracks, options ...HerdOptions) (*HerdFits, error) {
	return forEach(ctx, "Estimating speeds", tracks, nil, options, func(ctx context.Context, o HerdOptions, ranking movement.Ranking) (m member, err error) {
		m.fit = ranking[0]
		m.speed, err = movement.MeanSpeed(ctx, m.fit, o.Speed)
		return m, err
	})
}

// member is what was estimated for one track.
type member struct {
	fit   *movement.Fitted
	ud    *ud.UD
	speed *movement.Travel
}

func forEach(ctx context.Context, doing string, tracks track.Tracks, usual []movement.Model, options []HerdOptions,
	estimate func(context.Context, HerdOptions, movement.Ranking) (member, error)) (*HerdFits, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if len(o.Models) == 0 {
		o.Models = usual
	}
	pieces, err := o.cut(tracks)
	if err != nil {
		return nil, err
	}
	ctx, task := work.Start(ctx, doing, int64(len(pieces)))
	defer task.End()
	members, failures := make([]member, len(pieces)), make([]error, len(pieces))
	err = work.ForUnless(ctx, movement.Serial(o.Models, o.Fit), len(pieces), func(_, i int) error {
		defer task.Add(1)
		ranking, err := movement.Select(ctx, pieces[i], o.Models, o.Fit)
		if err == nil {
			members[i], err = estimate(ctx, o, ranking)
		}
		failures[i] = err
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	all := &HerdFits{Window: o.Window}
	for i, piece := range pieces {
		if failures[i] != nil {
			all.Failures = append(all.Failures, movement.FitFailure{ID: piece.ID, Reason: failures[i].Error()})
			all.Warnings = append(all.Warnings, piece.ID+" is left out: "+failures[i].Error()+".")
		} else {
			all.add(members[i])
		}
	}
	if len(all.Fits) == 0 {
		return nil, fmt.Errorf("no animal could be estimated; the first failure: %w", failures[0])
	}
	return all, nil
}

// UnevenlySampled reports whether some range crossings have so many more fixes than others that equal
// weights would waste a fifth of the crossings. Crossings without any fix do not count.
//
//spoor:support
func UnevenlySampled(fit *movement.Fitted) bool {
	animal := fit.Tracks[0]
	width := max(animal.Duration()/max(fit.DOFArea, 10), 10*animal.MedianInterval())
	periods := math.Ceil(animal.Duration() / width)
	counts := make([]float64, int(periods))
	for _, t := range animal.T {
		counts[int(min((t-animal.T[0])/animal.Duration()*periods, periods-1))]++
	}
	var used, squares float64
	for _, count := range counts {
		used, squares = used+min(count, 1), squares+count*count
	}
	n := float64(animal.Len())
	return n*n/squares < 0.8*used
}

// distinctIDs refuses tracks that share an ID, since the rows of the result could not be told apart.
func distinctIDs(tracks track.Tracks) error {
	seen := map[string]bool{}
	for _, t := range tracks {
		if t == nil {
			return t.Check()
		}
		if seen[t.ID] {
			return fault.Errorf(fault.ErrBadTrack, "two tracks have the ID %q; give each its own, and a column \"animal\" if they are of one animal", t.ID)
		}
		seen[t.ID] = true
	}
	if len(tracks) == 0 {
		return tracks.Require(0)
	}
	return nil
}
