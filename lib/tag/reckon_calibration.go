package tag

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/num"
	"spoor/lib/table"
	"spoor/lib/tag/internal/reckon"
)

// Calibration puts a sensor's readings on the unit sphere: each of its three columns becomes
// (reading − Offset)/Scale.
type Calibration struct {
	Offset, Scale [3]float64
}

// CalibrationFromRange returns the calibration of a sensor whose columns read from low to high as
// the tag was turned slowly every way.
func CalibrationFromRange(low, high [3]float64) Calibration {
	var c Calibration
	for j := range 3 {
		c.Offset[j], c.Scale[j] = (high[j]+low[j])/2, (high[j]-low[j])/2
	}
	return c
}

func (c Calibration) check(name string) error {
	for j := range 3 {
		if c != (Calibration{}) && !(c.Scale[j] > 0 && num.Finite(c.Scale[j]+c.Offset[j])) {
			return badOption("%s has Offset %v and Scale %v; each scale must be above 0, and a reversed column is stated in the axes", name, c.Offset, c.Scale)
		}
	}
	return nil
}

// CalibrationCheck is a sample of the record after calibration, which display.Calibration draws.
// Gravity and the field have the same strength, and the same angle between them, however the animal
// turns. Where they do not, the calibration or the axes are wrong.
type CalibrationCheck struct {
	Acc, Mag SensorCheck
	// Heading and Dip are the animal's heading, and the field's angle below the horizontal, at each
	// row of the sample, in degrees.
	Heading, Dip               []float64
	Inclination, InclinationSD float64 // the median of Dip, and its robust standard deviation
}

// SensorCheck is one sensor's part of a [CalibrationCheck].
type SensorCheck struct {
	Source               string    // where the calibration came from
	Forward, Right, Down []float64 // the calibrated direction of gravity, smoothed, or of the field
	Strength             []float64 // its length, which should be 1
	Scatter              float64   // the robust standard deviation of Strength, as a share of its median
}

// A fitted sphere is used only if the scatter about it is below these shares. The animal's own acceleration
// distorts the accelerometer's sphere, and its maker's calibration is usually good.
const (
	accelerometerTolerance = 0.03
	magnetometerTolerance  = 0.15
)

// calibrate completes the settings and the options from a sample of the record, and fills in the
// diagnostics. It returns the sample's median speed by the rate of descent.
func (r *Reckoning) calibrate(record reckon.Record, settings *reckon.Settings) (descentSpeed float64, err error) {
	const surveyRows = 5000
	o, d := &r.Options, &r.Diagnostics
	if settings.Acc.Axes, err = reckon.ParseAxes(r.Axes); err != nil {
		return 0, err
	}
	if settings.Mag.Axes, err = reckon.ParseAxes(o.MagAxes); err != nil {
		return 0, fmt.Errorf("MagAxes: %w", err)
	}
	survey := record.Survey(o.Smoothing, surveyRows)
	if len(survey.Acc) == 0 {
		return 0, errors.New("there is no time at which both the accelerometer and the magnetometer have a reading; check their columns")
	}
	settings.Acc.Calibration, d.Acc.Source = o.Acc.orFitted(survey.Acc, accelerometerTolerance, false)
	settings.Mag.Calibration, d.Mag.Source = o.Mag.orFitted(survey.RawMag, magnetometerTolerance, true)

	gravity, field := make([]r3.Vec, len(survey.Acc)), make([]r3.Vec, len(survey.Acc))
	for i := range gravity {
		gravity[i], field[i] = settings.Acc.Gravity(survey.Acc[i]), settings.Mag.Read(survey.Mag[i])
		d.Acc.add(gravity[i])
		d.Mag.add(settings.Mag.Read(survey.RawMag[i]))
		d.Dip = append(d.Dip, reckon.Dip(gravity[i], field[i])/radiansPerDegree)
	}
	for _, sensor := range []*SensorCheck{&d.Acc, &d.Mag} {
		median, sd := medianAndSpread(sensor.Strength)
		sensor.Scatter = sd / median
	}
	d.Inclination, d.InclinationSD = medianAndSpread(d.Dip)
	if !(math.Abs(d.Inclination) < 89.9) {
		return 0, errors.New("the magnetometer points along gravity, and so gives no heading; check that their columns differ")
	}
	r.Warnings = append(r.Warnings, d.warnings(o.Inclination, survey.Descent)...)
	r.Warnings = append(r.Warnings, turningWarning(field, d.Mag.Strength, o.Smoothing)...)
	o.Inclination = cmp.Or(o.Inclination, d.Inclination)
	settings.Earth = reckon.NewEarth(o.Declination*radiansPerDegree, o.Inclination*radiansPerDegree)

	var speeds []float64
	for i := range gravity {
		attitude, _ := settings.Earth.Orient(gravity[i], field[i])
		heading, pitch, _ := attitude.Angles()
		d.Heading = append(d.Heading, heading/radiansPerDegree)
		if speed := survey.Descent[i] / attitude.Down.X; math.Abs(pitch) >= settings.MinPitch && speed > 0 {
			speeds = append(speeds, speed)
		}
	}
	if o.SpeedFrom == DescentRate && speeds == nil {
		return 0, fmt.Errorf("the animal never dives or climbs at a pitch above %s°, so depth gives no speed; "+
			"check the axes and that depth is positive downwards, lower MinPitch, or choose another SpeedFrom", table.FormatNumber(o.MinPitch))
	}
	return num.Quantile(speeds, 0.5), nil
}

// orFitted returns the calibration and where it came from, first fitting it if it was left out.
func (c *Calibration) orFitted(readings []r3.Vec, tolerance float64, mayBeLevel bool) (reckon.Calibration, string) {
	if *c != (Calibration{}) {
		vector := func(v [3]float64) r3.Vec { return r3.Vec{X: v[0], Y: v[1], Z: v[2]} }
		return reckon.Calibration{Offset: vector(c.Offset), Scale: vector(c.Scale)}, "calibration given"
	}
	fitted, shape := reckon.Calibrate(readings, tolerance)
	if shape == reckon.Circle && !mayBeLevel {
		fitted, shape = reckon.Uncalibrated(readings), reckon.AsRead
	}
	*c = Calibration{[3]float64{fitted.Offset.X, fitted.Offset.Y, fitted.Offset.Z}, [3]float64{fitted.Scale.X, fitted.Scale.Y, fitted.Scale.Z}}
	return fitted, string(shape)
}

func (s *SensorCheck) add(v r3.Vec) {
	s.Forward, s.Right, s.Down = append(s.Forward, v.X), append(s.Right, v.Y), append(s.Down, v.Z)
	s.Strength = append(s.Strength, r3.Norm(v))
}

// turningWarning warns if the animal turns so far within the smoothing that the mean of the field
// is much shorter than its single readings. Smoothed gravity is then not the gravity of any moment.
func turningWarning(smoothed []r3.Vec, strengths []float64, smoothing float64) []string {
	const leastKept = 0.9
	kept := 0.0
	for _, field := range smoothed {
		kept += r3.Norm(field)
	}
	if !(kept < leastKept*floats.Sum(strengths)) {
		return nil
	}
	return []string{fmt.Sprintf("The animal rolls or turns far within the Smoothing of %s, which shortens the path and can turn it by several degrees. "+
		"See how a shorter Smoothing, or an equal MagSmoothing, changes it.", table.Seconds.Format(smoothing))}
}

// medianAndSpread returns the median, and half the width of the central 68%.
func medianAndSpread(values []float64) (median, sd float64) {
	q := num.SampleQuantiles(values, 0.16, 0.5, 0.84)
	return q[1], (q[2] - q[0]) / 2
}

// warnings looks for the signs of a bad calibration or of wrongly stated axes.
func (d *CalibrationCheck) warnings(inclination float64, descent []float64) (warnings []string) {
	const mostScatter, mostDegrees = 0.1, 8.0
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	if d.Mag.Source == string(reckon.AsRead) {
		warn("The magnetometer could not be calibrated from this record, so its readings are used as they are. If they have an offset, every heading is wrong. Give a Mag calibration.")
	}
	if d.Mag.Scatter > mostScatter {
		warn("The field's strength varies by %.0f%% after calibration, so the headings are uncertain. See display.Calibration.", 100*d.Mag.Scatter)
	}
	if d.InclinationSD > mostDegrees {
		warn("The angle between gravity and the field varies by %.0f°, and should be constant. Check the axes, MagAxes and the calibrations.", d.InclinationSD)
	}
	if inclination != 0 && math.Abs(d.Inclination-inclination) > mostDegrees {
		warn("The field's inclination reads %.0f°, and %.0f° was given. Check the calibrations, and whether one sensor's axes are reversed.", d.Inclination, inclination)
	}
	if stat.Mean(d.Acc.Down, nil) < -0.2 {
		warn("The animal is upside down for most of the record. An accelerometer's axis points up if it reads +1 g at rest; check the axes.")
	}
	if stat.StdDev(descent, nil) > 0.05 && stat.Correlation(descent, d.Acc.Forward, nil) < -0.2 {
		warn("The animal points up as it descends. Check which way is forward, and that depth is positive downwards.")
	}
	return warnings
}
