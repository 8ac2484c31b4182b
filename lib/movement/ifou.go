package movement

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/covariance"
	"spoor/lib/movement/internal/ifou"
)

const citeIFOU = "Ramírez-González, J. H. and Sun, Y. (2023). Integral fractional Ornstein–Uhlenbeck process model for animal movement. arXiv:2312.09900."

// The most times that the functions on one axis take.
const (
	maxIFOUFixes = 1_000_000
	maxIFOUTimes = 4_000_000
)

// IFOU is the integral fractional Ornstein–Uhlenbeck process (Ramírez-González and Sun 2023). The
// animal starts from rest at its first fix, and its velocity follows
//
//	dv = −beta·v·dt + sigma·dW,
//
// where W is fractional Brownian motion with the Hurst exponent H. Above ½ the pushes to the velocity
// persist, below ½ they reverse, and at ½ this is [IOU] started from rest. Both axes share beta and
// H; [FitIFOUAxes] gives each its own, and can also estimate a velocity at the first fix.
func IFOU() Model { return Model{spec: ifou.Model()} }

// IFOUCovariance returns the covariance of [IFOU]'s positions at the times s and t after the start,
// for sigma = 1, in any unit of time. It is NaN unless s, t and beta are finite and at least 0, and
// hurst is strictly between 0 and 1.
func IFOUCovariance(s, t, beta, hurst float64) float64 {
	if !(min(s, t, beta) >= 0 && num.Finite(s+t+beta) && 0 < hurst && hurst < 1) {
		return math.NaN()
	}
	return ifou.Covariance(s, t, beta, hurst)
}

// SimulateIFOUOptions are the options of [SimulateIFOU].
type SimulateIFOUOptions struct {
	Seed  uint64
	Start float64 // the position at the first time
}

// SimulateIFOU draws exact positions of [IFOU] on one axis, in the caller's own units, from the
// parameters "beta", "H" and "sigma". An optional "v0" is the velocity at the first time, which is
// otherwise 0. The times must increase. There may be 4 million at equal steps,
// with or without gaps, or 8,000 at uneven ones.
func SimulateIFOU(ctx context.Context, params Params, times []float64, options ...SimulateIFOUOptions) ([]float64, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	values, err := ifouValues(params)
	if err != nil {
		return nil, err
	}
	for i, name := range ifouNames {
		if math.IsNaN(values[i]) {
			return nil, fault.Errorf(fault.ErrBadOption, "ifOU needs a value for %q; its parameters are beta, H and sigma", name)
		}
	}
	if !num.Finite(o.Start) {
		return nil, fault.Errorf(fault.ErrBadOption, "the Start is %v; it must be a finite position", o.Start)
	}
	if err := checkIFOUTimes(times, 1, maxIFOUTimes); err != nil {
		return nil, err
	}
	solver, positions := ifou.NewSolver(times), make([]float64, len(times))
	if err := solver.DrawExactly(ctx, values[:ifou.Sigma], work.Rand(o.Seed, 0), [][]float64{positions}); err != nil {
		return nil, err
	}
	floats.Scale(values[ifou.Sigma], positions)
	floats.AddScaled(positions, params[v0Name], ifou.Coasting(values[ifou.Beta], times[0], times, false))
	floats.AddConst(o.Start, positions)
	if !num.Finite(floats.Sum(positions)) {
		return nil, fmt.Errorf("ifOU's positions overflow at sigma = %g over a time of %g; use larger units", values[ifou.Sigma], times[len(times)-1]-times[0])
	}
	return positions, nil
}

// ifouNames are in the order of an [ifou.Point].
var ifouNames = [3]string{"beta", "H", "sigma"}

// v0Name stands for the velocity at the first time (the paper's eq. 8).
const v0Name = "v0"

// ifouValues returns beta, H and sigma, with NaN for those that are not given.
func ifouValues(params Params) ([3]float64, error) {
	values := [3]float64{math.NaN(), math.NaN(), math.NaN()}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		i, value, hurst := slices.Index(ifouNames[:], name), params[name], covariance.Hurst
		switch {
		case name == v0Name && num.Finite(value):
			continue
		case name == v0Name:
			return values, fault.Errorf(fault.ErrBadOption, "ifOU's v0 is %v; it must be a finite velocity", value)
		case i < 0:
			return values, fault.Errorf(fault.ErrUnknownName, "ifOU has no parameter %q; it has beta, H and sigma, and may have v0", name)
		case i == ifou.Hurst && !(hurst.Low < value && value < hurst.High):
			return values, fault.Errorf(fault.ErrBadOption, "ifOU's H is %v; it must lie strictly between %v and %v", value, hurst.Low, hurst.High)
		case !(value > 0 && num.Finite(value)):
			return values, fault.Errorf(fault.ErrBadOption, "ifOU's %s is %v; it must be a finite number above 0", name, value)
		}
		values[i] = value
	}
	return values, nil
}

func checkIFOUTimes(times []float64, least, most int) error {
	switch {
	case len(times) < least:
		return fault.Errorf(fault.ErrTooFewFixes, "%d times were given; ifOU needs at least %d", len(times), least)
	case len(times) > most:
		return fault.Errorf(fault.ErrTooLarge, "%s times were given; ifOU takes at most %s here, so thin or split them", words.Count(len(times)), words.Count(most))
	}
	for i, t := range times {
		if !num.Finite(t - times[0]) {
			return fault.Errorf(fault.ErrBadTrack, "time %d is %v; every time must be a finite number", i, t)
		}
		if i > 0 && t <= times[i-1] {
			return fault.Errorf(fault.ErrBadTrack, "time %d is %v, after %v; sort the times and drop repeated ones", i, t, times[i-1])
		}
	}
	return nil
}
