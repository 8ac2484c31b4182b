package movement

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"spoor/lib/internal/words"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/table"
	"spoor/lib/track"
)

// LocationError says how far a fix may lie from the animal. The zero value takes fixes as exact.
//
//	lib.LocationError{SD: 10}                        // 10 m on each axis, for every fix
//	lib.LocationError{Estimate: true}                // the same, of unknown size
//	lib.LocationError{PerFix: true, SD: 10}          // ellipses, Argos classes, or 10 m × HDOP
//	lib.LocationError{PerFix: true, Estimate: true}  // the same, with each class's size estimated
type LocationError struct {
	// SD is the standard deviation on each axis, in metres. With PerFix it is that of a fix with
	// neither ellipse nor Argos class, at an HDOP of 1, and is 10 m if left out.
	SD float64
	// PerFix uses the error that the track records for each fix. That is its ellipse if it has one,
	// then its Argos class, and then its HDOP. One track may mix them.
	PerFix bool
	// Classes gives Argos classes their standard deviations, in metres, and implies PerFix. The
	// defaults are 250, 500 and 1,500 m for "3", "2" and "1", and 2.5, 3, 5 and 10 km for "0",
	// "A", "B" and "Z".
	Classes map[string]float64
	// Estimate fits those standard deviations that SD and Classes do not give. They become the
	// parameters "error", and "error3", "errorA" and so on. Ellipses are always taken as known.
	Estimate bool
}

// The first three are the bounds that Argos states for its classes. The rest are round guesses.
var argosClassSD = map[string]float64{"3": 250, "2": 500, "1": 1500, "0": 2500, "A": 3000, "B": 5000, "Z": 10000}

// usualGPSError is the standard deviation, in metres, assumed at an HDOP of 1.
const usualGPSError = 10

func (e LocationError) perFix() bool { return e.PerFix || len(e.Classes) > 0 }

func (e LocationError) none() bool { return e.SD == 0 && !e.perFix() && !e.Estimate }

func (e LocationError) check() error {
	valid := func(sd float64) bool { return sd >= 0 && sd <= 1e9 }
	if !valid(e.SD) {
		return fmt.Errorf("the location error's SD is %v; give a standard deviation in metres, 0 or more", e.SD)
	}
	if e.Estimate && e.SD > 0 && !e.perFix() {
		return fmt.Errorf("the location error is both given as %s and to be estimated; leave out SD or Estimate", table.Metres.Format(e.SD))
	}
	for _, class := range slices.Sorted(maps.Keys(e.Classes)) {
		if _, known := argosClassSD[class]; !known {
			return fmt.Errorf("%q is not an Argos class; they are 3, 2, 1, 0, A, B and Z, and SD serves GPS fixes", class)
		}
		if !valid(e.Classes[class]) {
			return fmt.Errorf("the error of Argos class %s is %v; give a standard deviation in metres, 0 or more", class, e.Classes[class])
		}
	}
	return nil
}

// errorSources works out the error of each fix, and lists the kinds of error that it meets.
type errorSources struct {
	LocationError
	estimated []errorSource // in the order of their factors in a point
	known     []errorSource
	ellipses  int
}

// errorSource is an Argos class, or, with an empty class, all other fixes that have no ellipse.
type errorSource struct {
	class   string
	sd      float64 // given, assumed, or where the estimate sets out from
	assumed bool
	factor  int // or −1
}

func (s errorSource) name() string { return "error" + s.class }

func (s errorSource) label() string {
	if s.class == "" {
		return "location error"
	}
	return "location error of class " + s.class
}

// describe gives a series the errors of its track.
func (e *errorSources) describe(ctx context.Context, track *track.Track, series *gauss.Series) error {
	if e.none() {
		return nil
	}
	series.Error = gauss.NewNoise(track.Len(), e.perFix() && track.SemiMajor != nil)
	if e.Estimate {
		series.Class = slices.Repeat([]int{-1}, track.Len())
	}
	for i := range track.T {
		if i%fitPollEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		class, dilution := "", 1.0
		if e.perFix() {
			if ellipse, ok := errorEllipse(track, i); ok {
				series.Error.Set(i, ellipse)
				e.ellipses++
				continue
			}
			var err error
			if class, dilution, err = errorClass(track, i); err != nil {
				return err
			}
		}
		source := e.source(track, class)
		variance := source.sd * source.sd * dilution * dilution
		series.Error.Set(i, gauss.Symmetric{XX: variance, YY: variance})
		if e.Estimate {
			series.Class[i] = source.factor
		}
	}
	return nil
}

func errorClass(track *track.Track, i int) (class string, dilution float64, err error) {
	if track.ArgosClass != nil && track.ArgosClass[i] != "" && track.ArgosClass[i] != "G" {
		class = track.ArgosClass[i]
		if _, known := argosClassSD[class]; !known {
			err = fmt.Errorf("%s, fix %d: %q is not an Argos class (3, 2, 1, 0, A, B, Z, or G for GPS)", track.Name(), i, class)
		}
		return class, 1, err
	}
	if track.HDOP != nil && track.HDOP[i] > 0 && track.HDOP[i] < 1e6 { // tags write 0 for unknown
		return "", track.HDOP[i], nil
	}
	return "", 1, nil
}

// errorEllipse returns the covariance of a fix that has an ellipse. One that lacks a minor axis or
// an orientation becomes the circle that holds it. A minor axis of 0 is a missing one: no fix is exact
// in one direction.
func errorEllipse(animal *track.Track, i int) (gauss.Symmetric, bool) {
	if animal.SemiMajor == nil || !(animal.SemiMajor[i] > 0 && animal.SemiMajor[i] < 1e9) {
		return gauss.Symmetric{}, false
	}
	along := animal.SemiMajor[i] * animal.SemiMajor[i] / 2
	if animal.SemiMinor == nil || animal.Orientation == nil || !(animal.SemiMinor[i] > 0 && animal.SemiMinor[i] < 1e9 && math.Abs(animal.Orientation[i]) <= 360) {
		return gauss.Symmetric{XX: along, YY: along}, true
	}
	angle := track.NorthOnGrid(animal, i) - animal.Orientation[i]*math.Pi/180
	return gauss.Ellipse(along, animal.SemiMinor[i]*animal.SemiMinor[i]/2, angle), true
}

// source returns the source of a class, and adds it to the lists if it is new.
func (e *errorSources) source(animal *track.Track, class string) errorSource {
	for _, list := range [...][]errorSource{e.known, e.estimated} {
		if i := slices.IndexFunc(list, func(s errorSource) bool { return s.class == class }); i >= 0 {
			return list[i]
		}
	}
	source := errorSource{class: class, sd: e.SD, factor: -1}
	given := e.SD > 0
	if class != "" {
		source.sd, given = e.Classes[class]
	}
	switch {
	case given:
	case !e.Estimate:
		source.sd, source.assumed = cmp.Or(argosClassSD[class], usualGPSError), true
	default:
		// A search for too small an error finds no slope, so it sets out from a fair part of a step.
		source.sd = cmp.Or(argosClassSD[class], track.PolylineLength(animal.X, animal.Y)/float64(animal.Len())/5, usualGPSError)
		source.factor = len(e.estimated)
		e.estimated = append(e.estimated, source)
		return source
	}
	e.known = append(e.known, source)
	return source
}

// summary lists the errors that are not estimated.
func (e *errorSources) summary() string {
	var parts []string
	if e.ellipses > 0 {
		parts = append(parts, "the ellipses of "+words.Fixes(e.ellipses))
	}
	for _, source := range sortedSources(e.known) {
		parts = append(parts, source.describe(e.perFix()))
	}
	return strings.Join(parts, ", ")
}

func (s errorSource) describe(perFix bool) string {
	switch {
	case s.class != "":
		return fmt.Sprintf("%s for class %s", table.Metres.Format(s.sd), s.class)
	case perFix:
		return table.Metres.Format(s.sd) + " at an HDOP of 1"
	}
	return table.Metres.Format(s.sd) + " on each axis"
}

// sortedSources returns the sources from the best fixes to the worst.
func sortedSources(sources []errorSource) []errorSource {
	return slices.SortedFunc(slices.Values(sources), func(a, b errorSource) int {
		return cmp.Compare(argosClassSD[a.class], argosClassSD[b.class])
	})
}

// FixVariances returns the variance of each fix along x and along y, a summary of the errors in
// words, and whether any of them is a default.
//
//spoor:support
func FixVariances(track *track.Track, e LocationError) (variances [2][]float64, summary string, assumed bool, err error) {
	sources, series := errorSources{LocationError: e}, new(gauss.Series)
	if err := cmp.Or(e.check(), sources.describe(context.Background(), track, series)); err != nil {
		return variances, "", false, err
	}
	if variances = [2][]float64{series.Error.XX, series.Error.YY}; series.Error.YY == nil {
		variances[1] = variances[0]
	}
	return variances, sources.summary(), slices.ContainsFunc(sources.known, func(s errorSource) bool { return s.assumed }), nil
}
