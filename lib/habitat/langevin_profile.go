package habitat

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/habitat/internal/langevin"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/movement"
)

// Profile maximises the likelihood over all other parameters, on a grid of one or two that covers
// their plausible values. It takes the covariates' names, or "beta1", "beta2" …, and "gamma2".
// display.Profile and display.Surface draw it.
func (f *LangevinFit) Profile(ctx context.Context, names ...string) (*movement.Profile, error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	if len(names) < 1 || len(names) > 2 {
		return nil, fault.Errorf(fault.ErrBadOption, "a profile is over one parameter or two; give their names")
	}
	profile := &movement.Profile{Title: f.title(), Warnings: slices.Clone(f.Warnings)}
	if f.Robust != nil {
		profile.Warnings = append(profile.Warnings, "The profile assumes that the model is exact, so it may be narrower than the fit's robust intervals. Report those intervals.")
	}
	var axes []langevin.Axis
	for _, name := range names {
		j, err := f.parameter(name)
		if err != nil {
			return nil, err
		}
		axis, shown := f.profileAxis(j)
		axes, profile.Axes = append(axes, axis), append(profile.Axes, shown)
	}
	if len(axes) == 2 && axes[0].Parameter == axes[1].Parameter {
		return nil, fault.Errorf(fault.ErrBadOption, "the two names are one parameter; give two different ones")
	}
	values, err := f.profile(ctx, axes)
	if err != nil {
		return nil, err
	}
	top := math.Inf(-1)
	for _, value := range values {
		if num.Finite(value) {
			top = max(top, value)
		}
	}
	for i, value := range values {
		if values[i] = value - top; !num.Finite(value) {
			values[i] = math.NaN()
		}
	}
	profile.LogLik = values
	return profile, nil
}

// profileAxis spans a parameter's estimate as far as the 99% region of two parameters, and a little more.
func (f *LangevinFit) profileAxis(j int) (langevin.Axis, movement.ProfileAxis) {
	reach := math.Sqrt(2 * (num.ProfileReach + 1) * f.Covariance[j][j])
	span := func(middle, reach float64) []float64 {
		return floats.Span(make([]float64, langevin.ProfilePoints), middle-reach, middle+reach)
	}
	if j < len(f.Beta) {
		values := span(f.Beta[j].Value, reach)
		return langevin.Axis{Parameter: j, Values: values}, movement.ProfileAxis{Name: "β " + f.Names[j], Values: values, Estimate: f.Beta[j]}
	}
	axis := langevin.Axis{Parameter: j, Values: span(math.Log(f.Gamma2.Value), min(reach, 1))}
	shown := movement.ProfileAxis{Name: "γ²", Logarithmic: true, Estimate: f.Gamma2}
	for _, value := range axis.Values {
		shown.Values = append(shown.Values, math.Exp(value))
	}
	return axis, shown
}

func (f *LangevinFit) profile(ctx context.Context, axes []langevin.Axis) ([]float64, error) {
	data, err := f.data(ctx)
	if err != nil {
		return nil, err
	}
	if n := len(f.Beta); f.MonteCarlo != nil {
		return langevin.Profile(ctx, data, f.MonteCarlo.sampler(), f.params(), math.Sqrt(f.Covariance[n][n]), axes)
	}
	likelihood, err := langevin.NewEuler(ctx, data)
	if err != nil {
		return nil, err
	}
	return likelihood.Profile(ctx, f.params(), axes)
}
