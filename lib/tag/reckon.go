package tag

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/call"
	"spoor/lib/internal/num"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/tag/internal/reckon"
	"spoor/lib/track"
)

const radiansPerDegree = math.Pi / 180

// SpeedSource is where dead reckoning gets the animal's speed.
type SpeedSource int

// The sources of speed.
const (
	ConstantSpeed = SpeedSource(reckon.Constant) // [ReckonOptions.Speed]
	SpeedMeter    = SpeedSource(reckon.Meter)    // [Sensors.Speed]
	DescentRate   = SpeedSource(reckon.Descent)  // the rate of change of depth, over the sine of the pitch
)

// String names the source.
func (s SpeedSource) String() string {
	if s < ConstantSpeed || s > DescentRate {
		return fmt.Sprintf("SpeedSource(%d)", int(s))
	}
	return [...]string{"a constant", "the speed meter", "the rate of descent"}[s]
}

// ReckonOptions says how to reckon. Angles are in degrees.
type ReckonOptions struct {
	// MagAxes states the magnetometer's axes where they differ from the accelerometer's.
	MagAxes string
	// Acc and Mag are the sensors' calibrations, as from turning the tag every way on a bench. One
	// that is left out is fitted to the record, as far as the animal's own turning allows.
	Acc, Mag Calibration

	// Declination is the angle of magnetic north east of true north, at the place and date.
	Declination float64
	// Inclination is the field's angle below the horizontal. By default it is the record's median.
	Inclination float64
	// Smoothing is the width of the running mean that separates gravity from the animal's own
	// acceleration, in seconds: 2 by default. It should span a few strokes or strides.
	Smoothing float64
	// MagSmoothing is the same for the magnetometer. Strokes do not affect that sensor, so by default
	// it is not smoothed.
	MagSmoothing float64

	SpeedFrom SpeedSource
	// Speed is the constant speed in m/s; if it is left out it is 1, with a warning. With DescentRate
	// it is used while the animal is too level; by default the last measured speed is used then.
	Speed    float64
	MaxSpeed float64 // faster speeds are cut to this, in m/s; no limit by default
	MinPitch float64 // the least pitch at which DescentRate measures a speed: 20 by default

	// Every is the time between the positions that are kept, in seconds. The path is always computed
	// from all rows. By default every position is kept, but a longer record is thinned to a million.
	Every float64
}

// Reckoning is a dead-reckoned path, in metres true east and north of its start. It drifts without
// bound, and has no band: correct it with [Meld].
//
//spoor:result Reckoning 1
type Reckoning struct {
	track.Path
	// The animal's attitude at each position, in degrees: clockwise from true north, nose up, and
	// right side down.
	Heading, Pitch, Roll []float64
	Speed                []float64 // along its forward axis, in m/s
	Depth                []float64 // with gaps filled; nil if not logged
	Distance             float64   // through the water or air, up and down included, over all rows

	Axes        string
	Options     ReckonOptions // with every default and both calibrations filled in
	Diagnostics CalibrationCheck
}

// DeadReckon works out a path from a tag's sensors (Liu 2017, section 2.2). It calibrates and smooths
// the readings, finds the attitude that best fits the measured gravity and magnetic field
// (Wahba's problem), and moves the animal along its forward axis.
//
// axes states which way each of the three columns points on the animal, as in "forward right down"
// or "backward left up". An accelerometer's axis points up if it reads +1 g at rest; for a tag that
// records the pull of gravity instead, state the opposite of all three. See display.Calibration for
// whether the result can be trusted.
func DeadReckon(ctx context.Context, sensors *Sensors, axes string, options ...ReckonOptions) (*Reckoning, error) {
	const mostKept, longGapRows = 1_000_000, 10
	o, err := call.Options(options)
	if err = cmp.Or(err, sensors.Check()); err == nil {
		err = o.check(sensors)
	}
	if err != nil {
		return nil, err
	}
	r := &Reckoning{Path: track.Path{ID: sensors.ID, Elapsed: sensors.Elapsed, Method: "dead reckoning", Warnings: slices.Clone(sensors.Warnings)}, Axes: axes}
	if o.SpeedFrom == ConstantSpeed && o.Speed == 0 {
		o.Speed, r.Warnings = 1, append(r.Warnings, "No Speed was given, so 1 m/s is assumed and the size of the path is arbitrary.")
	}
	o.MagAxes, o.Smoothing, o.MinPitch = cmp.Or(o.MagAxes, axes), cmp.Or(o.Smoothing, 2), cmp.Or(o.MinPitch, 20)
	record := sensors.record()
	interval := record.Interval()
	stride := (sensors.Len() + mostKept - 1) / mostKept
	if o.Every > 0 {
		stride = int(min(max(math.Round(o.Every/interval), 1), float64(sensors.Len())))
	}
	o.Every = float64(stride) * interval
	r.Options = o

	settings := reckon.Settings{Window: o.Smoothing, MagWindow: o.MagSmoothing, Source: reckon.Source(o.SpeedFrom), Speed: o.Speed, MaxSpeed: cmp.Or(o.MaxSpeed, math.Inf(1)),
		MinPitch: o.MinPitch * radiansPerDegree, LongGap: max(longGapRows*interval, longGapRows), Stride: stride}
	startSpeed, err := r.calibrate(record, &settings)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", sensors.name(), err)
	}
	out, err := reckon.Run(ctx, record, settings, startSpeed)
	if err != nil {
		return nil, err
	}
	for _, angles := range [][]float64{out.Heading, out.Pitch, out.Roll} {
		floats.Scale(1/radiansPerDegree, angles)
	}
	r.T, r.X, r.Y, r.Heading, r.Pitch, r.Roll = out.T, out.East, out.North, out.Heading, out.Pitch, out.Roll
	r.Speed, r.Depth, r.Distance, r.Provenance = out.Speed, out.Depth, out.Distance, r.Options.methods()
	r.warnOfTime(out)
	if err := r.Check(); err != nil {
		return nil, fmt.Errorf("%w: look for wild values in the speed or depth, or give MaxSpeed", err)
	}
	return r, nil
}

func (o ReckonOptions) check(s *Sensors) error {
	logged := func(values []float64) bool {
		return slices.ContainsFunc(values, num.Finite)
	}
	switch {
	case o.SpeedFrom < ConstantSpeed || o.SpeedFrom > DescentRate:
		return badOption("SpeedFrom is %v; give lib.ConstantSpeed, lib.SpeedMeter or lib.DescentRate", o.SpeedFrom)
	case o.SpeedFrom == SpeedMeter && !logged(s.Speed):
		return badOption("%s: no speed was logged; name its column in SensorOptions.Speed, or choose another SpeedFrom", s.name())
	case o.SpeedFrom == SpeedMeter && o.Speed != 0:
		return badOption("both a Speed and the SpeedMeter were asked for; leave one out")
	case o.SpeedFrom == DescentRate && !logged(s.Depth):
		return badOption("%s: no depth was logged; name its column in SensorOptions.Depth, or choose another SpeedFrom", s.name())
	case !(o.MinPitch >= 0 && o.MinPitch < 90):
		return badOption("MinPitch is %v; give it in degrees, below 90", o.MinPitch)
	}
	return cmp.Or(checkField(o.Declination, o.Inclination), o.Acc.check("Acc"), o.Mag.check("Mag"),
		checkOptionSize("Smoothing", o.Smoothing, "seconds"), checkOptionSize("MagSmoothing", o.MagSmoothing, "seconds"), checkOptionSize("Every", o.Every, "seconds"),
		checkOptionSize("Speed", o.Speed, "m/s"), checkOptionSize("MaxSpeed", o.MaxSpeed, "m/s"))
}

func checkField(declination, inclination float64) error {
	if !(math.Abs(declination) <= 180 && math.Abs(inclination) < 90) {
		return badOption("Declination is %v and Inclination is %v; give degrees, from −180 to 180 and between −90 and 90", declination, inclination)
	}
	return nil
}

// warnOfTime reports the times during which the path is a guess.
func (r *Reckoning) warnOfTime(out reckon.Result) {
	duration := r.T[r.Len()-1] - r.T[0]
	warn := func(seconds, leastShare float64, format string) {
		if seconds > leastShare*duration {
			r.Warnings = append(r.Warnings, fmt.Sprintf(format, fmt.Sprintf("%s (%s%% of the time)", table.Seconds.Format(seconds), table.FormatNumber(100*seconds/duration))))
		}
	}
	warn(out.Unlogged, 0, "The record has no rows for %s, during which the animal is taken to be still.")
	warn(out.Unoriented, 0.001, "For %s a sensor has no reading, and the last attitude is kept; a longer Smoothing or MagSmoothing bridges short gaps.")
	warn(out.Borrowed, 0.25, "For %s the animal is too level, or its pitch disagrees with its descent, so that its speed is not measured.")
	warn(out.Capped, 0.05, "For %s the speed is cut to MaxSpeed.")
}

func (o ReckonOptions) methods() result.Methods {
	speed := fmt.Sprintf("came from %v", o.SpeedFrom)
	if o.SpeedFrom == ConstantSpeed {
		speed = fmt.Sprintf("was taken as %s m/s", table.FormatNumber(o.Speed))
	} else if o.SpeedFrom == DescentRate {
		speed += fmt.Sprintf(" at pitches above %s°", table.FormatNumber(o.MinPitch))
	}
	smoothing := "the first smoothed over " + table.Seconds.Format(o.Smoothing)
	if o.MagSmoothing > 0 {
		smoothing += " and the second over " + table.Seconds.Format(o.MagSmoothing)
	}
	return result.NewMethods(fmt.Sprintf("The path was dead-reckoned (Wilson et al. 2007; Liu 2017). Accelerometer and magnetometer readings were calibrated, "+
		"%s, and the attitude found as the solution of Wahba's problem, for a field of declination %.1f° and inclination %.1f°. "+
		"The speed along the body's forward axis %s.", smoothing, o.Declination, o.Inclination, speed), result.CiteWilsonDR, result.CiteLiuThesis)
}

// Table gives a summary of the path and the calibration.
func (r *Reckoning) Table() *table.Table {
	if err := r.Check(); err != nil {
		return &table.Table{Title: "Dead reckoning", Warnings: []string{err.Error()}}
	}
	tab, d, o, last := r.Path.Table(), r.Diagnostics, r.Options, r.Len()-1
	tab.Add("distance, up and down included", table.Metres.Of(r.Distance))
	tab.Add("end, east of the start", table.Metres.Of(r.X[last]-r.X[0]))
	tab.Add("end, north of the start", table.Metres.Of(r.Y[last]-r.Y[0]))
	tab.Add("speed from", o.SpeedFrom.String())
	tab.Add("declination", fmt.Sprintf("%.1f°", o.Declination))
	tab.Add("inclination, as measured", fmt.Sprintf("%.1f° ± %.1f°", d.Inclination, d.InclinationSD))
	tab.Add("accelerometer", fmt.Sprintf("%s; %s", r.Axes, d.Acc.Source))
	tab.Add("magnetometer", fmt.Sprintf("%s; %s", o.MagAxes, d.Mag.Source))
	tab.Add("scatter of the field's strength", fmt.Sprintf("%.1f%%", 100*d.Mag.Scatter))
	return tab
}

// Check returns an error if the reckoning is nil, or if its path is not valid.
func (r *Reckoning) Check() error {
	if _, _, err := reckonedPath(r); err != nil {
		return err
	}
	return r.Path.Check()
}
