package track

import (
	"fmt"
	"math"
	"slices"
	"time"

	"spoor/lib/geo"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/num"
	"spoor/lib/internal/trackio"
	"spoor/lib/internal/words"
	"spoor/lib/table"
)

// Track is one animal's fixes in order of time. Every slice that is not nil has one value for each fix.
// Functions never change a track: they return a new one.
type Track struct {
	ID   string
	T    []float64 // Unix seconds, strictly increasing; or seconds from any start, if Elapsed
	X, Y []float64 // projected metres

	// Elapsed says that T counts from an unknown start, so that the fixes have no dates.
	Elapsed bool

	// Lon and Lat are degrees on WGS 84, with longitude in −180…180; nil where unknown. They must be
	// the places of X and Y: after changing those by hand, set both to nil.
	Lon, Lat   []float64
	Projection *geo.Projection // of X and Y; nil where unknown

	// What is known of each fix's location error. Use the ellipse, else the class, else HDOP.
	// A slice is nil if no fix has such a value; a gap is NaN or "". An error that is the same in
	// all directions has only SemiMajor.
	SemiMajor, SemiMinor []float64 // the axes of the Argos error ellipse, in metres (√2 standard deviations)
	Orientation          []float64 // of the major axis, in degrees clockwise from north
	ArgosClass           []string  // "3", "2", "1", "0", "A", "B" or "Z"; "G" for a GPS fix among them
	HDOP                 []float64 // horizontal dilution of precision

	Columns []Column    // the file's other columns; see [Track.Column] and [Track.Text]
	Report  *ReadReport // how the file was read; nil for a track that came from none

	// Warnings are about the file, the units and the projection, or about a simulation. Every result
	// that is made from the track repeats them.
	Warnings []string
}

// NewTrack makes a track from times in seconds, which must increase, and positions in metres.
// It copies the slices. Times below 10⁸ s (March 1973) at the first fix are taken as elapsed.
func NewTrack(id string, t, x, y []float64) (*Track, error) {
	track := &Track{ID: id, T: slices.Clone(t), X: slices.Clone(x), Y: slices.Clone(y)}
	if err := track.Require(1); err != nil {
		return nil, err
	}
	track.Elapsed = t[0] < 1e8
	track.Warnings = track.unitWarnings()
	return track, nil
}

// unitWarnings warns if the track's numbers seem not to be metres and seconds.
func (t *Track) unitWarnings() (warnings []string) {
	const year5138 = 1e11
	if t.Elapsed || t.Len() == 0 {
		return nil
	}
	if t.T[0] > year5138 {
		warnings = append(warnings, fmt.Sprintf("The times of %s lie thousands of years ahead. If they are milliseconds, divide them by 1000.", t.Name()))
	}
	if t.Report == nil && !t.Projection.Known() && trackio.LooksLikeDegrees(t.X, t.Y) {
		warnings = append(warnings, fmt.Sprintf("The x and y of %s are taken as metres, but look like degrees. "+
			`If they are, project them with a Projection's FromLonLat, or read the file with ReadOptions{CRS: "EPSG:4326"}.`, t.Name()))
	}
	return warnings
}

// Len returns the number of fixes.
func (t *Track) Len() int {
	if t == nil {
		return 0
	}
	return len(t.T)
}

// Time returns the time of fix i in UTC, to the microsecond.
func (t *Track) Time(i int) time.Time { return TimeOfUnix(t.T[i]) }

// TimeOfUnix rounds to the microsecond, which is about what a float64 holds of a present-day time.
//
//spoor:support
func TimeOfUnix(seconds float64) time.Time {
	whole := math.Floor(seconds)
	return time.Unix(int64(whole), int64(math.Round((seconds-whole)*1e6))*1e3).UTC()
}

// Duration returns the seconds from the first fix to the last.
func (t *Track) Duration() float64 {
	if t.Len() == 0 {
		return 0
	}
	return t.T[len(t.T)-1] - t.T[0]
}

// PathLength returns the sum of the distances between successive fixes, in metres: geodesic where
// longitude and latitude are known, else on the plane. It is NaN for a track that is not valid, as
// after X or Y was changed and Lon and Lat were not; the track's table then says why.
func (t *Track) PathLength() float64 {
	if t.checkWithDegrees(0) != nil {
		return math.NaN()
	}
	total := 0.0
	for i := 1; i < t.Len(); i++ {
		total += t.distance(i-1, i)
	}
	return total
}

// distance returns the metres between two fixes.
func (t *Track) distance(i, j int) float64 {
	if t.Lon != nil {
		return geodesy.Distance(t.Lon[i], t.Lat[i], t.Lon[j], t.Lat[j])
	}
	return math.Hypot(t.X[j]-t.X[i], t.Y[j]-t.Y[i])
}

// Check returns an error if the track cannot be analysed: it is nil or empty, its slices differ in
// length, a time or position is not a number, or the times do not increase. Every function does this
// itself. Call it after changing a track's fields by hand.
func (t *Track) Check() error { return t.Require(1) }

// Require is [Track.Check] for a method that needs at least minFixes fixes.
func (t *Track) Require(minFixes int) error {
	if t == nil {
		return fault.Errorf(fault.ErrBadTrack, "the track is nil; get one from lib.ReadTracks, tracks.Get or lib.NewTrack")
	}
	if err := t.checkLengths(); err != nil {
		return err
	}
	if n := len(t.T); n < minFixes {
		return fault.Errorf(fault.ErrTooFewFixes, "%s has %s; this needs at least %d", t.Name(), words.Fixes(n), minFixes)
	}
	for i, now := range t.T {
		if !num.Finite(now) || !num.Finite(t.X[i]) || !num.Finite(t.Y[i]) {
			return fault.Errorf(fault.ErrBadTrack, "%s, fix %d: the time is %v and the position (%v, %v); all must be finite numbers, so leave that fix out",
				t.Name(), i, now, t.X[i], t.Y[i])
		}
		if i > 0 && now <= t.T[i-1] {
			return fault.Errorf(fault.ErrBadTrack, "%s, fix %d: its time (%.15g) is not after that of the fix before (%.15g); sort the fixes and keep one for each time",
				t.Name(), i, now, t.T[i-1])
		}
	}
	return nil
}

// checkWithDegrees is Require for a function that uses Lon and Lat, which must still be the places of X and Y.
func (t *Track) checkWithDegrees(minFixes int) error {
	if err := t.Require(minFixes); err != nil {
		return err
	}
	return t.checkDegrees(1)
}

// checkDegrees compares the two kinds of position at every so many fixes.
func (t *Track) checkDegrees(every int) error {
	const tolerance = 0.1 // metres; a change of datum there and back moves a point by a centimetre
	for i := 0; i < len(t.Lon) && t.Projection.Known(); i += every {
		x, y := t.Projection.FromLonLat(t.Lon[i], t.Lat[i])
		if apart := math.Hypot(x-t.X[i], y-t.Y[i]); !(apart < tolerance) {
			return fault.Errorf(fault.ErrBadTrack, "%s, fix %d: X and Y are %s from where Lon and Lat put it, so one of them or the Projection was changed; to go by X and Y, set Lon and Lat to nil",
				t.Name(), i, table.Metres.Format(apart))
		}
	}
	return nil
}

func (t *Track) checkLengths() error {
	n := len(t.T)
	if len(t.X) != n || len(t.Y) != n {
		return fault.Errorf(fault.ErrBadTrack, "%s has %d times, %d x and %d y; the lengths must be equal", t.Name(), n, len(t.X), len(t.Y))
	}
	mismatch := func(field string, length int) error {
		return fault.Errorf(fault.ErrBadTrack, "%s has %s but %d values of %s; choose fixes with Filter or Slice, which keep all fields in step",
			t.Name(), words.Fixes(n), length, field)
	}
	for _, field := range t.optionalFields() {
		if *field.values != nil && len(*field.values) != n {
			return mismatch(field.name, len(*field.values))
		}
	}
	if (t.Lon == nil) != (t.Lat == nil) {
		return fault.Errorf(fault.ErrBadTrack, "%s has only one of Lon and Lat; give both or neither", t.Name())
	}
	if t.ArgosClass != nil && len(t.ArgosClass) != n {
		return mismatch("ArgosClass", len(t.ArgosClass))
	}
	for _, column := range t.Columns {
		if column.Len() != n {
			return mismatch(fmt.Sprintf("column %q", column.Name()), column.Len())
		}
	}
	return nil
}

// trackField is one of a track's slices of numbers, by name.
type trackField struct {
	name   string
	values *[]float64
}

// optionalFields lists the slices of numbers that may be nil.
func (t *Track) optionalFields() []trackField {
	return []trackField{{"Lon", &t.Lon}, {"Lat", &t.Lat}, {"SemiMajor", &t.SemiMajor},
		{"SemiMinor", &t.SemiMinor}, {"Orientation", &t.Orientation}, {"HDOP", &t.HDOP}}
}

// Name returns the ID for use in a message, or "the track" if the ID is empty.
func (t *Track) Name() string {
	if t.ID == "" {
		return "the track"
	}
	return t.ID
}

// CheckSquarable refuses positions and times so extreme that their squares and ratios would overflow.
//
//spoor:support
func CheckSquarable(track *Track) error {
	for i, t := range track.T {
		if math.Abs(track.X[i]) > 1e15 || math.Abs(track.Y[i]) > 1e15 || math.Abs(t) > 1e15 || i > 0 && t-track.T[i-1] < 1e-9 {
			return fault.Errorf(fault.ErrBadTrack, "%s, fix %d: the time is %g and the position (%g, %g); all must be within ±1e15 seconds or metres, and fixes a nanosecond or more apart",
				track.Name(), i, t, track.X[i], track.Y[i])
		}
	}
	return nil
}

// NorthOnGrid returns the direction of the meridian at a fix, anticlockwise from the x axis.
//
//spoor:support
func NorthOnGrid(track *Track, i int) float64 {
	if track.Projection.Known() {
		lon, lat := track.Projection.ToLonLat(track.X[i], track.Y[i])
		x0, y0 := track.Projection.FromLonLat(lon, max(lat-1e-3, -90))
		x1, y1 := track.Projection.FromLonLat(lon, min(lat+1e-3, 90))
		if angle := math.Atan2(y1-y0, x1-x0); !math.IsNaN(angle) {
			return angle
		}
	}
	return math.Pi / 2
}
