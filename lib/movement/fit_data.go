package movement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/track"
)

// fitData is a fit's tracks as the numerics take them.
type fitData struct {
	*gauss.Problem
	errors *errorSources
}

// data checks the tracks and lays them out under the fit's options.
func (f *Fitted) data(ctx context.Context, minFixes int) (fitData, error) {
	if err := f.Tracks.Require(minFixes); err != nil {
		return fitData{}, err
	}
	if err := errors.Join(f.Options.Mean.check(), f.Options.Error.check()); err != nil {
		return fitData{}, fault.Mark(fault.ErrBadOption, err)
	}
	if n := f.fixes(); n > maxFitFixes {
		return fitData{}, fault.Errorf(fault.ErrTooLarge, "%s has %s, and a fit takes %s at most; thin the track", f.subject(), words.Fixes(n), words.Count(maxFitFixes))
	}
	data := fitData{&gauss.Problem{Model: f.Model.spec}, &errorSources{LocationError: f.Options.Error}}
	for _, track := range f.Tracks {
		series := gauss.Series{T: track.T, X: track.X, Y: track.Y}
		var err error
		if series.Regressors, err = f.Options.Mean.atFixes(ctx, track); err != nil {
			return fitData{}, err
		}
		if err := data.errors.describe(ctx, track, &series); err != nil {
			return fitData{}, err
		}
		data.Series = append(data.Series, series)
	}
	data.Classes = len(data.errors.estimated)
	return data, nil
}

// fingerprintsOf returns a hash of each track's times and positions.
func fingerprintsOf(tracks track.Tracks) []uint64 {
	hashes := make([]uint64, len(tracks))
	for k, track := range tracks {
		if track != nil {
			hashes[k] = hashFloats(0, track.T, track.X, track.Y)
		}
	}
	return hashes
}

func hashFloats(hash uint64, lists ...[]float64) uint64 {
	for _, values := range lists {
		for _, value := range values {
			hash = bits.RotateLeft64((hash^math.Float64bits(value))*0x9e3779b97f4a7c15, 29) + 1
		}
	}
	return hash
}

// regressorHashes returns a hash of the values at the fixes of each term of the mean.
func (d fitData) regressorHashes() []uint64 {
	hashes := make([]uint64, len(d.Series[0].Regressors))
	for _, series := range d.Series {
		for j, values := range series.Regressors {
			hashes[j] = hashFloats(hashes[j], values)
		}
	}
	return hashes
}

// checkDistinct refuses a population that holds the same fixes twice, which would narrow every interval.
func (f *Fitted) checkDistinct() error {
	first := map[uint64]*track.Track{}
	for k, hash := range f.fingerprints {
		if twin := first[hash]; twin != nil {
			return fault.Errorf(fault.ErrBadTrack, "%s and %s have the very same fixes, which would be counted twice; leave one out", twin.Name(), f.Tracks[k].Name())
		}
		first[hash] = f.Tracks[k]
	}
	return nil
}

// refit returns the data of a finished fit, for a function that goes on from it.
func (f *Fitted) refit(ctx context.Context) (fitData, error) {
	if err := f.Check(); err != nil {
		return fitData{}, err
	}
	for k, hash := range fingerprintsOf(f.Tracks) {
		if hash != f.fingerprints[k] {
			return fitData{}, cmp.Or(f.Tracks[k].Require(1), fmt.Errorf("the fixes of %s have been changed since the fit was made; fit again", f.Tracks[k].Name()))
		}
	}
	if err := f.Model.checkUnedited(ctx, f.estimate.Probe); err != nil {
		return fitData{}, err
	}
	data, err := f.data(ctx, 3)
	if err != nil {
		return fitData{}, err
	}
	if f.Model.spec.Factor(data.Classes) != len(f.estimate.X) {
		return fitData{}, errors.New("the fit's tracks or options have been changed since it was made; fit again")
	}
	for j, hash := range data.regressorHashes() {
		if j < len(f.regressors) && hash != f.regressors[j] {
			return fitData{}, fmt.Errorf("the regressor %q is not the one that was fitted: %w", f.Options.Mean.terms[j].Name, errEdited)
		}
	}
	return data, nil
}

// mustBeUnedited is for a method that calls the model's function and returns no error. Its panic
// stops a cell at that line.
func (f *Fitted) mustBeUnedited() {
	if err := f.Model.checkUnedited(context.Background(), f.estimate.Probe); err != nil {
		panic(err)
	}
}

// animal returns the track with the given ID and its series. A fit of one animal needs no ID.
func (f *Fitted) animal(ctx context.Context, id string) (*track.Track, gauss.Series, error) {
	data, err := f.refit(ctx)
	if err != nil {
		return nil, gauss.Series{}, err
	}
	track := f.Tracks[0]
	if id != "" {
		track, err = f.Tracks.Get(id)
	} else if len(f.Tracks) > 1 {
		err = fmt.Errorf("the fit is of %s; choose one with the option ID, from %s", f.subject(), words.Quote(f.Tracks.IDs()))
	}
	if err != nil {
		return nil, gauss.Series{}, err
	}
	return track, data.Series[slices.Index(f.Tracks, track)], nil
}

func (f *Fitted) fixes() (n int) {
	for _, track := range f.Tracks {
		n += track.Len()
	}
	return n
}

// subject is what a message calls the animal or animals.
func (f *Fitted) subject() string {
	if len(f.Tracks) == 1 {
		return f.Tracks[0].Name()
	}
	return fmt.Sprintf("the population of %d", len(f.Tracks))
}

// countParameters returns how many parameters are estimated in the mean and in the covariance.
func (f *Fitted) countParameters(held []bool) (mean, covariance int) {
	terms := len(f.Options.Mean.terms)
	if !f.Model.spec.Diffuse {
		terms++
	}
	for _, isHeld := range held {
		if !isHeld {
			covariance++
		}
	}
	return 2 * terms * len(f.Tracks), covariance
}

// checkEstimable refuses tracks whose likelihood has no maximum.
func (f *Fitted) checkEstimable(ctx context.Context, data fitData, held []bool) error {
	_, covariance := f.countParameters(held)
	least := (1+len(f.Options.Mean.terms))*len(f.Tracks) + max(covariance/2+1, 2)
	if f.fixes() < least {
		return fault.Errorf(fault.ErrTooFewFixes, "%s has %s, and this fit of %s needs at least %d; use a longer track or a simpler model", f.subject(), words.Fixes(f.fixes()), f.Model.Name(), least)
	}
	for _, track := range f.Tracks {
		if slices.Min(track.X) == slices.Max(track.X) && slices.Min(track.Y) == slices.Max(track.Y) {
			return fault.Errorf(fault.ErrBadTrack, "%s never moves: all %s are at one place, so there is no movement to fit; check the tag and the columns that were read", track.Name(), words.Fixes(track.Len()))
		}
		if !f.Options.Isotropic && track.Projection.Known() && f.Tracks[0].Projection.Known() && !track.Projection.Equal(f.Tracks[0].Projection) {
			return fault.Errorf(fault.ErrBadTrack, "%s and %s are in different projections, so they cannot share a direction; put them in one, or set Isotropic", f.Tracks[0].Name(), track.Name())
		}
	}
	total, unexplained := data.Scatter(ctx)
	major, minor, _ := unexplained.Axes()
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case !(total.XX+total.YY < 1e60 && total.XX+total.YY > 1e-60):
		return fault.Errorf(fault.ErrBadTrack, "%s has coordinates too large or too close together to compute with; they should be metres", f.subject())
	case !(major > 1e-13*(total.XX+total.YY)):
		return fmt.Errorf("%s follows the changing mean exactly, so there is no movement left to fit; use a simpler Mean", f.subject())
	case !held[f.Model.spec.Size()+1] && !(math.Abs(minor) > 1e-12*major):
		return fault.Errorf(fault.ErrBadTrack, "%s lies on one straight line, so its spread across the line is zero; set FitOptions.Isotropic", f.subject())
	}
	return nil
}
