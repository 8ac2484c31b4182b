package movement

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
)

// Profiler is a fit whose likelihood can be profiled over one parameter or two. display.Profile
// and display.Surface draw any.
type Profiler interface {
	Profile(ctx context.Context, names ...string) (*Profile, error)
}

// Profile is the highest log-likelihood that can be had at each value of one parameter, or of two.
type Profile struct {
	Title string
	Axes  []ProfileAxis
	// LogLik is measured from the maximum, so it is 0 or less; NaN where the model is undefined.
	// With two axes the first runs fastest.
	LogLik     []float64
	Restricted bool // whether it is the restricted likelihood
	Warnings   []string
}

// ProfileAxis is one parameter of a [Profile].
type ProfileAxis struct {
	Name        string
	Values      []float64      // ascending
	Logarithmic bool           // whether Values are evenly spaced in their logarithm
	Estimate    table.Estimate // the fit's own
}

// Profile maximises the likelihood over all other parameters, on a grid of one or two that covers
// their plausible values. It takes the model's own parameters, its scale, "area" and estimated
// errors. The likelihood is the restricted one if the fit was by REML or pHREML.
func (f *Fitted) Profile(ctx context.Context, names ...string) (*Profile, error) {
	data, err := f.refit(ctx)
	if err != nil {
		return nil, err
	}
	chosen, err := f.profiled(data, names)
	if err != nil {
		return nil, err
	}
	points := f.profilePoints(data, len(names))
	ctx, task := work.Start(ctx, "Profiling the likelihood", int64(math.Pow(float64(points), float64(len(names)))))
	defer task.End()
	profiler, err := gauss.NewProfiler(ctx, data.Problem, f.estimate)
	if err != nil {
		return nil, f.failure(ctx, err)
	}
	profile := &Profile{Title: f.title(), Restricted: f.Options.Method.restricted()}
	var indices []int
	var grids [][]float64
	for _, c := range chosen {
		low, high, err := profiler.Window(ctx, c.index, num.ProfileReach)
		if err != nil {
			return nil, f.failure(ctx, err)
		}
		grid := floats.Span(make([]float64, points), low, high)
		axis := ProfileAxis{Name: c.name, Logarithmic: c.logarithmic, Estimate: f.Param(c.name)}
		for _, coordinate := range grid {
			axis.Values = append(axis.Values, c.value(coordinate))
		}
		indices, grids, profile.Axes = append(indices, c.index), append(grids, grid), append(profile.Axes, axis)
	}
	var trouble error
	if profile.LogLik, trouble, err = profiler.Grid(ctx, indices, grids, func() { task.Add(1) }); err != nil {
		return nil, f.failure(ctx, err)
	}
	if trouble != nil {
		profile.Warnings = []string{"The model could not be evaluated at the values that are left blank: " + trouble.Error()}
	}
	return profile, nil
}

// profiled returns the coordinates that names stand for.
func (f *Fitted) profiled(data fitData, names []string) ([]fitCoordinate, error) {
	if len(names) < 1 || len(names) > 2 {
		return nil, errors.New("a profile is over one parameter or two; give their names")
	}
	all := f.coordinates(data)
	if f.Stationary() {
		all = append(all, fitCoordinate{index: f.Model.spec.Size(), name: "area", logarithmic: true,
			value: func(size float64) float64 { return ellipseArea(0.95) * math.Exp(size) }})
	}
	all = slices.DeleteFunc(all, func(c fitCoordinate) bool { return f.estimate.Held[c.index] })
	var chosen []fitCoordinate
	for _, name := range names {
		i := slices.IndexFunc(all, func(c fitCoordinate) bool { return c.name == name })
		if i < 0 {
			var free []string
			for _, c := range all {
				free = append(free, c.name)
			}
			return nil, fault.Errorf(fault.ErrUnknownName, "this fit of %s has no parameter %q to profile; it has %s", f.Model.Name(), name, words.Quote(free))
		}
		chosen = append(chosen, all[i])
	}
	if len(chosen) == 2 && chosen[0].index == chosen[1].index {
		return nil, fmt.Errorf("%q and %q are one parameter; give two different ones", names[0], names[1])
	}
	return chosen, nil
}

// profilePoints returns how many values each axis gets: fewer where each costs much.
func (f *Fitted) profilePoints(data fitData, axes int) int {
	cost := data.UsualEvaluations() * int64(f.fixes())
	switch {
	case f.Model.spec.Costly || cost > 1e7:
		return 13
	case axes == 2 && (cost > 2e6 || !f.Options.Error.none() || f.Model.spec.Size() > 2):
		return 21
	}
	return 41
}
