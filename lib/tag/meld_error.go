package tag

import (
	"fmt"

	"spoor/lib/internal/num"
	"spoor/lib/movement"
	"spoor/lib/track"
)

// thesisGPSError is the standard deviation of a fix, in metres, that Liu (2017) assumes.
const thesisGPSError = 250.0

// gpsErrors is the options GPSError and PerFix, which all ways to a path share.
type gpsErrors struct {
	sd     float64
	perFix bool
}

func (e gpsErrors) check() error { return checkOptionSize("GPSError", e.sd, "metres") }

func (e gpsErrors) assumed() bool { return e == gpsErrors{} }

func (e gpsErrors) model() movement.LocationError {
	if e.assumed() {
		return movement.LocationError{SD: thesisGPSError}
	}
	return movement.LocationError{SD: e.sd, PerFix: e.perFix}
}

func (e gpsErrors) warnings() []string {
	if !e.assumed() {
		return nil
	}
	return []string{"No GPSError was given, so fixes are taken to err by 250 m on each axis, as Liu (2017) assumed for fur seals. State your own tag's."}
}

// fixErrors is the variance of each fix along x and along y, and where those came from.
type fixErrors struct {
	variances [2][]float64
	summary   string
	assumed   bool // some are defaults
}

func (e gpsErrors) of(fixes *track.Track) (*fixErrors, error) {
	if e.perFix && fixes.SemiMajor == nil && fixes.ArgosClass == nil && fixes.HDOP == nil {
		return nil, fmt.Errorf("%s has no error ellipses, Argos classes or HDOP; leave out PerFix", fixes.Name())
	}
	variances, summary, assumed, err := movement.FixVariances(fixes, e.model())
	return &fixErrors{variances, summary, assumed}, err
}

// warnings speaks up where an error is a default, and where a fix that melding takes as exact errs
// over twice as far as most.
func (f *fixErrors) warnings() (warnings []string) {
	if f.assumed {
		warnings = append(warnings, fmt.Sprintf("Some of the fixes' errors are defaults (%s).", f.summary))
	}
	total := make([]float64, len(f.variances[0]))
	for i := range total {
		total[i] = f.variances[0][i] + f.variances[1][i]
	}
	usual := num.Quantile(total, 0.5)
	for end, variance := range []float64{total[0], total[len(total)-1]} {
		if variance > 4*usual {
			warnings = append(warnings, fmt.Sprintf("The %s fix is a poor one, and melding takes it as exact: cut the track at a good fix.", [2]string{"first", "last"}[end]))
		}
	}
	return warnings
}
