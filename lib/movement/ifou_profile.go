package movement

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/ifou"
)

// Profile maximises the likelihood over the other parameters, on a grid of one or two of "beta", "H"
// and "sigma" that covers their plausible values. display.Profile and display.Surface draw it.
func (f *IFOUFit) Profile(ctx context.Context, names ...string) (*Profile, error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	likelihood, err := f.likelihood()
	if err != nil {
		return nil, err
	}
	pinned, err := ifouCoordinates(likelihood, names)
	if err != nil {
		return nil, err
	}
	points := 41
	if len(f.T) > 500 {
		points = 15
	}
	total := int(math.Pow(float64(points), float64(len(names))))
	ctx, task := work.Start(ctx, "Profiling the likelihood", int64(total))
	defer task.End()

	top, err := likelihood.Climb(ctx, ifou.PointAt(f.Beta.Value, f.H.Value, f.Sigma.Value), ifou.Roughly)
	if err != nil {
		return nil, f.named(err)
	}
	low, high, err := likelihood.Intervals(ctx, []ifou.Peak{top}, num.ProfileReach)
	if err != nil {
		return nil, f.named(err)
	}
	profile := &Profile{Title: strings.TrimPrefix(f.Name+": ifOU", ": "), LogLik: make([]float64, total)}
	for _, i := range pinned {
		values := ifouAxis(likelihood, i, low, top.X, high, points)
		profile.Axes = append(profile.Axes, ProfileAxis{ifouNames[i], values, i != ifou.Hurst, f.Param(ifouNames[i])})
	}
	near := top.X
	for k := range profile.LogLik {
		values := near.Values()
		for axis, place := range []int{k % points, k / points}[:len(pinned)] {
			values[pinned[axis]] = profile.Axes[axis].Values[place]
		}
		found, err := likelihood.Highest(ctx, ifou.PointAt(values[0], values[1], values[2]), pinned...)
		if err != nil {
			return nil, f.named(err)
		}
		near, profile.LogLik[k] = found.X, min(found.LogLik-top.LogLik, 0)
		if !num.Finite(found.LogLik) {
			profile.LogLik[k] = math.NaN()
		}
		if !num.Finite(found.LogLik) || (k+1)%points == 0 {
			near = top.X
		}
		task.Add(1)
	}
	return profile, nil
}

// ifouCoordinates returns the free coordinates that one or two names stand for.
func ifouCoordinates(likelihood *ifou.Likelihood, names []string) (list []int, err error) {
	if len(names) < 1 || len(names) > 2 {
		return nil, errors.New("a profile is over one parameter or two; give their names")
	}
	for _, name := range names {
		switch i := slices.Index(ifouNames[:], name); {
		case name == v0Name:
			return nil, fault.Errorf(fault.ErrBadOption, "a profile can be over beta, H and sigma, but not over v0; the interval of v0 is already from its profile")
		case i < 0:
			return nil, fault.Errorf(fault.ErrUnknownName, "ifOU has no parameter %q; it has beta, H and sigma", name)
		case !likelihood.Free(i):
			return nil, fmt.Errorf("%s was fixed in this fit, so it has no profile", name)
		case slices.Contains(list, i):
			return nil, fmt.Errorf("%s was named twice; give two different parameters", name)
		default:
			list = append(list, i)
		}
	}
	return list, nil
}

// ifouAxis returns values of parameter i from low to high. An open end is followed for about two
// decades past the peak, which shows it level off.
func ifouAxis(likelihood *ifou.Likelihood, i int, low, peak, high ifou.Point, points int) []float64 {
	const levelling = 4
	if i == ifou.Hurst {
		low[i], high[i] = max(low[i], likelihood.Low[i]), min(high[i], likelihood.High[i])
		return floats.Span(make([]float64, points), low.Values()[i], high.Values()[i])
	}
	if math.IsInf(low[i], -1) {
		low[i] = max(peak[i]-levelling, likelihood.Low[i])
	}
	if math.IsInf(high[i], 1) {
		high[i] = min(peak[i]+levelling, likelihood.High[i])
	}
	return floats.LogSpan(make([]float64, points), low.Values()[i], high.Values()[i])
}
