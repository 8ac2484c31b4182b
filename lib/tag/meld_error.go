package tag

import (
	"fmt"
	"slices"

	"spoor/lib/internal/fault"
	"spoor/lib/movement"
	"spoor/lib/track"
)

// thesisGPSError is the standard deviation of a fix, in metres, that Liu (2017) assumes.
const thesisGPSError = 250.0

// gpsErrors is what the options LocationError, GPSError and PerFix say together.
type gpsErrors struct {
	movement.LocationError
	assumed bool  // none of them was given
	err     error // a mistake in them
}

// newGPSErrors takes the error to be unsaid metres if none of the options is given.
func newGPSErrors(option movement.OptionalLocationError, sd float64, perFix bool, unsaid float64) (e gpsErrors) {
	switch short := sd != 0 || perFix; {
	case option != nil && short:
		e.err = badOption("LocationError was given together with GPSError or PerFix; give only LocationError")
	case option != nil:
		e.LocationError, e.err = movement.GivenLocationError(option)
		e.err = fault.Mark(fault.ErrBadOption, e.err)
	case short:
		e.SD, e.PerFix, e.err = sd, perFix, checkOptionSize("GPSError", sd, "metres")
	default:
		e.SD, e.assumed = unsaid, unsaid > 0
	}
	return e
}

// checkKnown is for the methods that cannot estimate the error.
func (e gpsErrors) checkKnown() error {
	if e.err == nil && e.Estimate {
		return badOption("this method cannot estimate the location error; give its size, as in lib.LocationError{SD: 50}")
	}
	return e.err
}

func (e gpsErrors) perFix() bool { return e.PerFix || len(e.Classes) > 0 }

func (e gpsErrors) exact() bool { return e.SD == 0 && !e.perFix() && !e.Estimate }

func (e gpsErrors) warnings() []string {
	if !e.assumed {
		return nil
	}
	return []string{"No GPSError was given, and no LocationError. Each fix is assumed to have an error of 250 m on each axis, as Liu (2017) assumed for fur seals. " +
		"Give the error of your own tag, as in LocationError: lib.LocationError{SD: 50}."}
}

// stepDoubts returns the warnings about fixes that would mislead any method here.
func stepDoubts(gps *track.Track) []string {
	return track.Doubts(track.Tracks{gps}, track.Sensitivity{Steps: true})
}

// exactDoubts returns the warnings about the fixes if they are taken as exact, and otherwise nothing.
func (e gpsErrors) exactDoubts(gps *track.Track) []string {
	if !e.exact() {
		return nil
	}
	return track.Doubts(track.Tracks{gps}, track.Sensitivity{Steps: true, Exact: true, WithError: "LocationError: lib.LocationError{SD: 10}"})
}

// fixErrors is the variance of each fix along x and along y, and where those came from.
type fixErrors struct {
	variances [2][]float64
	summary   string
	assumed   bool // some are defaults
}

func (e gpsErrors) of(fixes *track.Track) (*fixErrors, error) {
	if e.exact() {
		zeros := make([]float64, fixes.Len())
		return &fixErrors{variances: [2][]float64{zeros, zeros}, summary: "0 m"}, nil
	}
	if e.perFix() && fixes.SemiMajor == nil && fixes.ArgosClass == nil && fixes.HDOP == nil {
		return nil, badOption("%s has no error ellipses, Argos classes or HDOP; leave out PerFix and Classes", fixes.Name())
	}
	variances, summary, assumed, err := movement.FixVariances(fixes, e.LocationError)
	return &fixErrors{variances, summary, assumed}, err
}

// warnings reports errors that are defaults, and an end of the trip that is taken as exact although
// its error is more than twice the median. The first fix is always taken as exact.
func (f *fixErrors) warnings(lastIsExact bool) (warnings []string) {
	if f.assumed {
		warnings = append(warnings, fmt.Sprintf("Some of the fixes' errors are defaults (%s).", f.summary))
	}
	total := make([]float64, len(f.variances[0]))
	for i := range total {
		total[i] = f.variances[0][i] + f.variances[1][i]
	}
	usual := slices.Sorted(slices.Values(total))[len(total)/2]
	for end, variance := range []float64{total[0], total[len(total)-1]} {
		if variance > 4*usual && (end == 0 || lastIsExact) {
			warnings = append(warnings, fmt.Sprintf("The %s fix is a poor one, but the model takes it as exact. Cut the track at a good fix.", [2]string{"first", "last"}[end]))
		}
	}
	return warnings
}

func badOption(layout string, values ...any) error {
	return fault.Errorf(fault.ErrBadOption, layout, values...)
}
