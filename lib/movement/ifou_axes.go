package movement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"spoor/lib/geo"
	"spoor/lib/internal/call"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// IFOUAxes is [IFOU] fitted to each axis of a track separately, in metres and seconds. The axes are
// independent and have their own parameters, as in the paper, so the fit depends on the projection.
//
//spoor:result IFOUAxes 2
type IFOUAxes struct {
	ID          string
	X, Y        *IFOUFit
	LogLik, AIC float64 // of both axes, given the first fix
	Warnings    []string

	Elapsed    bool // as in the track
	Projection *geo.Projection
}

// FitIFOUAxes runs [FitIFOU] on a track's x and on its y. It takes the fixes as exact; [Fit] with
// [IFOU] allows for location error.
func FitIFOUAxes(ctx context.Context, animal *track.Track, options ...IFOUOptions) (*IFOUAxes, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if err := animal.Require(5); err != nil {
		return nil, err
	}
	ctx, task := work.Start(ctx, "Fitting ifOU to each axis", 2)
	defer task.End()
	name := cmp.Or(o.Name, animal.Name())
	both := &IFOUAxes{ID: animal.ID, Elapsed: animal.Elapsed, Projection: animal.Projection}
	doubts := track.Doubts(track.Tracks{animal}, track.Sensitivity{Steps: true, Exact: true})
	both.Warnings = slices.Clone(doubts)
	for _, axis := range []struct {
		name      string
		positions []float64
		fit       **IFOUFit
	}{{"x", animal.X, &both.X}, {"y", animal.Y, &both.Y}} {
		o.Name = name + ", " + axis.name
		fit, err := FitIFOU(ctx, animal.T, axis.positions, o)
		if err != nil {
			return nil, err
		}
		fit.Beta.Unit, fit.Sigma.Unit, fit.V0.Unit = "1/s", "m/s^(1+H)", table.MetresPerSecond
		*axis.fit, both.LogLik, both.AIC = fit, both.LogLik+fit.LogLik, both.AIC+fit.AIC
		for _, warning := range fit.Warnings {
			both.Warnings = append(both.Warnings, "On "+axis.name+": "+warning)
		}
		fit.Warnings = slices.Concat(doubts, fit.Warnings)
		task.Add(1)
	}
	return both, nil
}

// Check returns an error if the fit is nil, or if the fit of an axis is not valid.
func (a *IFOUAxes) Check() error {
	if a == nil {
		return errors.New("the fit is nil; get one from lib.FitIFOUAxes")
	}
	return cmp.Or(a.X.Check(), a.Y.Check())
}

// Predict returns the expected path at increasing times, from the first fix on. For velocities and
// sample paths, use the methods of X and Y.
func (a *IFOUAxes) Predict(ctx context.Context, times []float64) (*track.Path, error) {
	if err := a.Check(); err != nil {
		return nil, err
	}
	x, err := a.X.Predict(ctx, times)
	if err != nil {
		return nil, err
	}
	y, err := a.Y.Predict(ctx, times)
	if err != nil {
		return nil, err
	}
	return &track.Path{
		ID: a.ID, T: x.T, X: x.Mean, Y: y.Mean, SDX: x.SD, SDY: y.SD, Warnings: slices.Clone(a.Warnings),
		Elapsed: a.Elapsed, Projection: a.Projection, Method: "kriging with ifOU on each axis",
		Provenance: a.Methods().FollowedBy("We predicted the path from its Gaussian distribution given all positions, at the estimates."),
	}, nil
}

// Table lays the two fits out side by side.
func (a *IFOUAxes) Table() *table.Table {
	if err := a.Check(); err != nil {
		return &table.Table{Title: "ifOU", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(strings.TrimPrefix(a.ID+": ifOU on each axis", ": "), "", "x (95% interval)", "y (95% interval)")
	addIFOURows(tab, a.X, a.Y)
	tab.Notes = slices.Concat([]string{fmt.Sprintf("%s fixes. Maximum likelihood given the first fix, by %s; profile intervals. AIC of both axes: %s.",
		words.Count(len(a.X.T)), a.X.Solver, table.Decimal{Value: a.AIC, Places: 2})}, a.X.Notes, a.Y.Notes)
	tab.Warnings = a.Warnings
	return tab
}

// Methods says how the fits were made, for a paper's methods section.
func (a *IFOUAxes) Methods() result.Methods {
	if err := a.Check(); err != nil {
		return result.NewMethods("There is no fit to describe: " + err.Error() + ".")
	}
	return a.X.methods(fmt.Sprintf("each axis of %s fixes separately", words.Count(len(a.X.T))))
}
