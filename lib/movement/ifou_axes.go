package lib

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"spoor/lib/internal/saved"
	"spoor/lib/internal/work"
)

// IFOUAxes is [IFOU] fitted to each axis of a track apart, in metres and seconds. The axes are
// independent and have their own parameters, as in the paper, so the fit depends on the projection.
type IFOUAxes struct {
	ID          string
	X, Y        *IFOUFit
	LogLik, AIC float64 // of both axes, given the first fix
	Warnings    []string

	Elapsed    bool // as in the track
	Projection *Projection
}

// FitIFOUAxes runs [FitIFOU] on a track's x and on its y. It takes the fixes as exact; [Fit] with
// [IFOU] allows for location error.
func FitIFOUAxes(ctx context.Context, track *Track, options ...IFOUOptions) (*IFOUAxes, error) {
	o, err := optionsOf(options)
	if err != nil {
		return nil, err
	}
	if err := track.check(5); err != nil {
		return nil, err
	}
	ctx, task := work.Start(ctx, "Fitting ifOU to each axis", 2)
	defer task.End()
	name := cmp.Or(o.Name, track.name())
	both := &IFOUAxes{ID: track.ID, Elapsed: track.Elapsed, Projection: track.Projection}
	both.Warnings = Tracks{track}.doubts(sensitivity{steps: true, exact: true})
	for _, axis := range []struct {
		name      string
		positions []float64
		fit       **IFOUFit
	}{{"x", track.X, &both.X}, {"y", track.Y, &both.Y}} {
		o.Name = name + ", " + axis.name
		fit, err := FitIFOU(ctx, track.T, axis.positions, o)
		if err != nil {
			return nil, err
		}
		fit.Beta.Unit, fit.Sigma.Unit = "1/s", "m/s^(1+H)"
		*axis.fit, both.LogLik, both.AIC = fit, both.LogLik+fit.LogLik, both.AIC+fit.AIC
		for _, warning := range fit.Warnings {
			both.Warnings = append(both.Warnings, "On "+axis.name+": "+warning)
		}
		task.Add(1)
	}
	return both, nil
}

func (a *IFOUAxes) check() error {
	if a == nil {
		return errors.New("the fit is nil; get one from lib.FitIFOUAxes")
	}
	return cmp.Or(a.X.check(), a.Y.check())
}

// Predict returns the expected path at increasing times, from the first fix on. For velocities and
// sample paths, use the methods of X and Y.
func (a *IFOUAxes) Predict(ctx context.Context, times []float64) (*Path, error) {
	if err := a.check(); err != nil {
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
	return &Path{
		ID: a.ID, T: x.T, X: x.Mean, Y: y.Mean, SDX: x.SD, SDY: y.SD, Warnings: slices.Clone(a.Warnings),
		Elapsed: a.Elapsed, Projection: a.Projection, Method: "kriging with ifOU on each axis",
		Provenance: a.Methods().followedBy("We predicted the path from its Gaussian law given all positions, at the estimates."),
	}, nil
}

// Table lays the two fits out side by side.
func (a *IFOUAxes) Table() *Table {
	if err := a.check(); err != nil {
		return &Table{Title: "ifOU", Warnings: []string{err.Error()}}
	}
	table := NewTable(strings.TrimPrefix(a.ID+": ifOU on each axis", ": "), "", "x (95% interval)", "y (95% interval)")
	addIFOURows(table, a.X, a.Y)
	table.Notes = slices.Concat([]string{fmt.Sprintf("%s fixes. Maximum likelihood given the first fix, by %s; profile intervals. AIC of both axes: %s.",
		formatCount(len(a.X.T)), a.X.Solver, Decimal{a.AIC, 2})}, a.X.Notes, a.Y.Notes)
	table.Warnings = a.Warnings
	return table
}

// String lays the fits' table out as plain text.
func (a *IFOUAxes) String() string { return a.Table().String() }

// HTML lays the fits' table out for a notebook.
func (a *IFOUAxes) HTML() string { return a.Table().HTML() }

// Methods says how the fits were made, for a paper's methods section.
func (a *IFOUAxes) Methods() Methods {
	if err := a.check(); err != nil {
		return newMethods("There is no fit to describe: " + err.Error() + ".")
	}
	return a.X.methods(fmt.Sprintf("each axis of %s fixes separately", formatCount(len(a.X.T))))
}

var ifouAxesFormat = saved.Format{Kind: "IFOUAxes", Version: 1}

// Save writes both fits and their data to a file that [LoadIFOUAxes] reads.
func (a *IFOUAxes) Save(path string) error {
	if err := a.check(); err != nil {
		return err
	}
	return ifouAxesFormat.Save(path, a)
}

// LoadIFOUAxes reads a file written by [IFOUAxes.Save].
func LoadIFOUAxes(path string) (*IFOUAxes, error) {
	return loadSaved(path, ifouAxesFormat, (*IFOUAxes).check)
}
