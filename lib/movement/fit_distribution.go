package movement

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/udgrid"
	"spoor/lib/table"
	"spoor/lib/track"
	"spoor/lib/ud"
)

// GaussianUDOptions changes what [GaussianUD] returns.
type GaussianUDOptions struct {
	Cell float64 // as in [ud.GridOptions]
	// Centred puts the centre of every animal's range at (0, 0), as [Fitted.Centred] does with the
	// fixes. The result is then the one range that the animals share.
	Centred bool
}

// GaussianUD returns the range of a fitted model as a distribution, to map or to compare with others.
// For one animal it is the normal distribution whose areas [Fitted.Area] gives. For the fit of a
// population it is the joint distribution of the animals (Fleming et al. 2014, Fig. 5): the mean of
// their normal distributions, each about its own centre. That describes the tracked animals only.
//
// The interval of an area allows for the uncertain size of the range, but not for that of the centres.
// [AKDE] follows the real shape of a range more closely.
func GaussianUD(ctx context.Context, fit *Fitted, options ...GaussianUDOptions) (*ud.UD, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, fit.Check()); err != nil {
		return nil, err
	}
	if !fit.Stationary() {
		return nil, fit.noRange()
	}
	if !fit.ConstantMean() && !o.Centred {
		return nil, fault.Errorf(fault.ErrNoRange, "the fit of %s has a mean that moves, so its range has no one place; set Centred for the range about that mean", fit.subject())
	}
	kind, text := "Gaussian range", "The range was the normal distribution of the fitted model."
	centres, projection := fit.Mean, fit.Tracks[0].Projection
	if o.Centred {
		centres, projection = make([][2]float64, 1), nil
	} else if len(centres) > 1 {
		kind, text = "joint Gaussian range", "The joint distribution was the mean of the animals' fitted normal distributions, with equal weights."
	}
	extent, kernels := udgrid.NoExtent(), make([]udgrid.Gaussian, len(centres))
	for k, centre := range centres {
		if other := fit.Tracks[k].Projection; k > 0 && (other.Known() || projection.Known()) && !other.Equal(projection) {
			return nil, fault.Errorf(fault.ErrBadTrack, "%s and %s are in different projections, so they cannot share a map; put them in one with Reproject, and fit again", fit.Tracks[0].Name(), fit.Tracks[k].Name())
		}
		kernels[k] = udgrid.Gaussian{X: centre[0], Y: centre[1], VarX: fit.Sigma[0][0], VarY: fit.Sigma[1][1], Cov: fit.Sigma[0][1], Mass: 1}
		extent = extent.Cover(kernels[k])
	}
	_, narrow, _ := fit.Model.spec.Sigma(fit.estimate.X).Axes()
	grid, err := ud.PlanGrid(ud.GridOptions{Cell: o.Cell}, extent, math.Sqrt(narrow)/20)
	if err != nil {
		return nil, err
	}
	surface, err := udgrid.Paint(ctx, "Gaussian range", grid, len(kernels), func(i int, list []udgrid.Gaussian) []udgrid.Gaussian { return append(list, kernels[i]) })
	if err != nil {
		return nil, err
	}
	id := fit.Tracks[0].ID
	if len(fit.Tracks) > 1 {
		id = fmt.Sprintf("%d animals", len(fit.Tracks))
	}
	u, err := ud.FromSurface(id, kind, surface, projection, fit.Methods().FollowedBy(text))
	if err != nil {
		return nil, err
	}
	if u.Warnings = slices.Concat(fit.Warnings, u.Warnings); num.Finite(fit.DOFArea) {
		u.DOFArea = fit.DOFArea
	}
	if grid.Cell*grid.Cell > narrow/2 {
		u.Warnings = append(u.Warnings, fmt.Sprintf("Cells of %s are too coarse for a range this small, so the areas are too large. Set a smaller Cell, or take fewer animals.", table.Metres.Format(grid.Cell)))
	}
	return u, u.Check()
}

func (f *Fitted) noRange() error {
	return fault.Errorf(fault.ErrNoRange, "the %s model of %s has no home range; fit a stationary one, such as lib.OUF()", f.Name(), f.subject())
}

// Centred returns the tracks of the fit with the fitted mean subtracted from each fix. They keep
// only their IDs and times. On one map they show how well the animals fit a shared range (Fleming et
// al. 2014, Fig. 3).
func (f *Fitted) Centred() (track.Tracks, error) {
	if _, err := f.refit(context.Background()); err != nil {
		return nil, err
	}
	centred := make(track.Tracks, len(f.Tracks))
	for k, animal := range f.Tracks {
		x, y, err := f.MeanAt(k, animal.T)
		if err != nil {
			return nil, err
		}
		centred[k] = &track.Track{ID: animal.ID, T: slices.Clone(animal.T), X: floats.SubTo(x, animal.X, x), Y: floats.SubTo(y, animal.Y, y),
			Elapsed: animal.Elapsed, Warnings: track.Warnings(animal)}
	}
	return centred, nil
}
