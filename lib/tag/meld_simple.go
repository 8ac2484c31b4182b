package tag

import (
	"context"
	"fmt"
	"slices"

	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/tag/internal/meld"
	"spoor/lib/track"
)

// mostPathTimes is the most times at which a path is made on request: a month at 16 Hz.
const mostPathTimes = 50_000_000

// checkPathTimes refuses times that do not increase or that leave the span from first to last.
func checkPathTimes(times []float64, first, last float64, span string) error {
	if len(times) == 0 || len(times) > mostPathTimes {
		return badOption("%s times were given; give from 1 to %s", words.Count(len(times)), words.Count(mostPathTimes))
	}
	for i, t := range times {
		if !(first <= t && t <= last) {
			return badOption("time %d is %.15g, outside %s (%.15g to %.15g); give only times within that", i, t, span, first, last)
		}
		if i > 0 && t <= times[i-1] {
			return badOption("time %d (%.15g) is not after the one before (%.15g); sort the times and keep each once", i, t, times[i-1])
		}
	}
	return nil
}

// Interpolate joins the fixes by straight lines at steady speed, and returns the positions at the
// given times. These must increase, and lie from the first fix to the last. The path has no band.
func Interpolate(gps *track.Track, times []float64) (*track.Path, error) {
	if err := gps.Require(2); err != nil {
		return nil, err
	}
	if err := checkPathTimes(times, gps.T[0], gps.T[gps.Len()-1], "the time of "+gps.Name()); err != nil {
		return nil, err
	}
	p := track.NewPath(gps, "linear interpolation", result.NewMethods(fmt.Sprintf("Positions were interpolated linearly in time between %s.", words.Fixes(gps.Len()))))
	p.T, p.X, p.Y = slices.Clone(times), meld.Interpolate(gps.T, gps.X, times), meld.Interpolate(gps.T, gps.Y, times)
	p.Warnings = stepDoubts(gps)
	return &p, nil
}

// Correct forces a dead-reckoned path through every fix in the conventional way (Wilson et al.
// 2007; Liu 2017, eq. 2.1): its error at each fix is spread evenly over the time since the one
// before. It trusts both the fixes and the detail fully, and has no band. The result has the same
// times as that of [Meld].
func Correct(ctx context.Context, gps *track.Track, deadReckoned track.Positions) (*track.Path, error) {
	trip, err := newMeldTrip(ctx, gps, deadReckoned, 2)
	if err != nil {
		return nil, err
	}
	text := fmt.Sprintf("The dead-reckoned path was forced through %s, by spreading its error at each evenly over the time since the one before (Wilson et al. 2007).",
		words.Fixes(trip.fixes.Len()))
	p := trip.path(trip.conventional(), "conventional correction", result.NewMethods(text, result.CiteWilsonDR))
	return &p, nil
}

func (trip *meldTrip) conventional() (bands [2]meld.Band) {
	for axis := range bands {
		bands[axis].Mean = meld.Conventional(trip.axes[axis], trip.paths[axis])
	}
	return bands
}
