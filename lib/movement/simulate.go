package movement

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
	"spoor/lib/track"
)

// SimulateOptions changes what [Simulate] draws.
type SimulateOptions struct {
	Seed   uint64
	ID     string     // of the track; "simulated" if empty
	Centre [2]float64 // of the range, or the first position if the model has none, in metres
	Error  float64    // the standard deviation of a location error added to each axis, in metres
}

// Simulate draws a track from a model at increasing times, in seconds. The draw is exact however
// far apart the times are, unless the track's Warnings say otherwise.
//
// params gives each of the model's parameters and its scale, which is
// that of one axis; "elongation" and "angle" make it anisotropic. It takes up to 50 million times.
func Simulate(ctx context.Context, model Model, params Params, times []float64, options ...SimulateOptions) (*track.Track, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	x, err := model.wholePoint(params)
	if err != nil {
		return nil, err
	}
	values, err := model.values(params)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(checkAskedTimes(times), LocationError{SD: o.Error}.check()); err != nil {
		return nil, err
	}
	for i := 1; i < len(times); i++ {
		if times[i] <= times[i-1] {
			return nil, fault.Errorf(fault.ErrBadOption, "time %d (%.15g) is not after the one before it (%.15g); the times of a simulation must increase", i, times[i], times[i-1])
		}
	}
	path, err := gauss.Simulate(ctx, model.spec, values, model.spec.Sigma(x), times, work.Rand(o.Seed, 0))
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("simulating %s: %w", model.Name(), err))
	}
	xs, ys := path.X, path.Y
	random := work.Rand(o.Seed, 1) // its own stream, so that the path is the same with and without error
	for i := range xs {
		xs[i], ys[i] = xs[i]+o.Centre[0], ys[i]+o.Centre[1]
		if o.Error > 0 {
			xs[i], ys[i] = xs[i]+o.Error*random.NormFloat64(), ys[i]+o.Error*random.NormFloat64()
		}
	}
	track, err := track.NewTrack(cmp.Or(o.ID, "simulated"), times, xs, ys)
	if err == nil {
		track.Warnings = path.Warnings
	}
	return track, err
}

// RegularTimes returns the times from, from + step, and so on, as far as to, all in seconds. If
// there would be none or more than 50 million, it prints the reason to the standard error and returns
// an empty list, which every function that takes times refuses.
func RegularTimes(from, to, step float64) []float64 {
	steps := (to-from)/step + 1e-9
	err := cmp.Or(table.CheckSeconds("the step", step), table.CheckLongSeconds("the period", math.Round(to-from)))
	switch {
	case err != nil:
	case !(step > 0 && num.Finite(step) && steps >= 0):
		err = fmt.Errorf("a step of %g s does not lead from %.15g to %.15g; give the earlier time first, and a positive step", step, from, to)
	case steps >= maxFitFixes:
		err = fmt.Errorf("a step of %g s makes %.3g times, past the limit of 50 million; give a longer step or a shorter period", step, steps+1)
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "Warning: lib.RegularTimes returns no times: %v\n", err)
		return []float64{} // to Predict, nil would mean the times of the fixes
	}
	times := make([]float64, int(steps)+1)
	for i := range times {
		times[i] = from + float64(i)*step
	}
	return times
}

// checkAskedTimes checks the times of a simulation or a prediction.
func checkAskedTimes(times []float64) error {
	if len(times) == 0 {
		return fault.Errorf(fault.ErrBadOption, "no times are given; lib.RegularTimes(from, to, step) makes up to 50 million, from a positive step")
	}
	if len(times) > maxFitFixes {
		return fault.Errorf(fault.ErrTooLarge, "%s times are given, and the most is %s; ask for them in parts", words.Count(len(times)), words.Count(maxFitFixes))
	}
	for i, t := range times {
		if !(t > -1e18 && t < 1e18) {
			return fault.Errorf(fault.ErrBadOption, "time %d is %v; each must be a finite number of seconds", i, t)
		}
	}
	return table.CheckSpacing(times)
}
