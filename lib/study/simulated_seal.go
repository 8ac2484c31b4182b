package study

import (
	"context"
	"math"
	"slices"
	"time"

	"spoor/lib/geo"
	"spoor/lib/table"
	"spoor/lib/tag"
	"spoor/lib/track"
)

// SealStudy is what [SimulatedSeal] returns. In a notebook it shows how the animal was made.
type SealStudy struct {
	Sensors *tag.Sensors // the tag's record, one row a second
	GPS     *track.Track // fixes at the surface
	Truth   *track.Track // the animal's place every 10 seconds

	Axes        string  // of the tag, for [tag.DeadReckon]
	Declination float64 // in degrees east of true north
	GPSError    float64 // the standard deviation of a fix on each axis, in metres
}

// SimulatedSeal returns an example study that needs no network: a fur seal's trip of two days in the
// Bering Sea. Its tag logs an accelerometer, a magnetometer, depth and speed through the water, and
// gets a GPS fix after some of the dives. The dead-reckoned path drifts, because the speed meter is
// unsteady and the tag cannot feel the currents. The tag's own iron shifts the magnetometer.
//
// The data are simulated, and the animal's ID says so. Every call gives the same numbers.
func SimulatedSeal(ctx context.Context) (*SealStudy, error) {
	const rows, dive, cycle = 2*24*3600 + 1, 240, 300 // seconds
	projection, err := geo.NewProjection("+proj=aeqd +lat_0=53.93 +lon_0=-168.03 +datum=WGS84 +units=m")
	if err != nil {
		return nil, err
	}
	study := &SealStudy{Axes: "forward right down", Declination: 10, GPSError: 50}
	id, start := simulatedID("Seal"), simulatedStart(2023, time.July, 20)
	random, collar := simulatedStream(31), simulatedStream(32)
	veer, currentX := newSimulatedWander(1, 15*table.Minute, 1), newSimulatedWander(0.2, 15*table.Minute, 1)
	currentY := currentX

	swum := &track.Track{ID: id, T: make([]float64, rows), X: make([]float64, rows), Y: make([]float64, rows)} // through the water
	depth, roll, ground := make([]float64, rows), make([]float64, rows), make([]simulatedFix, rows)
	var x, y, driftX, driftY, turn float64
	for i := range rows {
		s := float64(i)
		swum.T[i], swum.X[i], swum.Y[i], ground[i] = start+s, x, y, simulatedFix{start + s, x + driftX, y + driftY}
		if phase := float64(i%cycle) / dive; phase < 1 {
			depth[i] = roundedTo(30*(1-math.Cos(2*math.Pi*phase)), 1e3)
		}
		roll[i] = 150 * math.Sin(s/31)
		turn += (veer.next(random) - turn) / 30 // a seal takes some seconds to turn
		east, north := math.Sincos(2*math.Pi*s/rows - math.Pi/2 + turn)
		x, y, driftX, driftY = x+east, y+north, driftX+currentX.next(random), driftY+currentY.next(random)
	}

	// A steady current closes the trip, so that the seal ends where it began.
	var path, fixes []simulatedFix
	for i, end := 0, ground[rows-1]; i < rows; i += 10 {
		share := float64(i) / (rows - 1)
		at := simulatedFix{ground[i].t, ground[i].x - share*end.x, ground[i].y - share*end.y}
		if path = append(path, at); i == 0 || i == rows-1 || i%cycle == (dive+cycle)/2 && collar.IntN(5) == 0 {
			fixes = append(fixes, at.withError(study.GPSError, collar))
		}
	}
	study.Truth, study.GPS = simulatedTrack(id, projection, path), simulatedTrack(id, projection, fixes)
	study.Sensors, err = tag.SimulateSensors(ctx, swum, tag.TagOptions{
		Depth: depth, Roll: roll, Declination: study.Declination, MagOffset: [3]float64{14, -9, 5}, Noise: 0.02, Seed: 33})
	if err != nil {
		return nil, err
	}
	const unsteady = 0.5 // the standard deviation of the logarithm of the speed meter's gain
	gain := newSimulatedWander(unsteady, 15*table.Minute, 1)
	for i := range study.Sensors.Speed {
		study.Sensors.Speed[i] *= math.Exp(gain.next(collar) - unsteady*unsteady/2)
	}
	for _, channel := range slices.Concat(study.Sensors.Acc[:], study.Sensors.Mag[:], [][]float64{study.Sensors.Speed}) {
		for i, value := range channel {
			channel[i] = roundedTo(value, 100)
		}
	}
	return study, nil
}

// Table gives the truth about the trip and the tag.
func (s *SealStudy) Table() *table.Table {
	tab := table.NewTable("The truth about the simulated seal", "Property", "Value")
	tab.Notes = []string{simulatedNote}
	if s == nil {
		return tab
	}
	tab.Add("Duration", table.Quantity{Value: s.Truth.Duration(), Unit: table.Seconds})
	tab.Add("GPS fixes", s.GPS.Len())
	tab.Add("GPS error", table.Quantity{Value: s.GPSError, Unit: table.Metres})
	tab.Add("Axes of the tag", s.Axes)
	tab.Add("Declination (degrees east)", s.Declination)
	return tab
}

// HTML shows the study's table in a notebook.
func (s *SealStudy) HTML() string { return s.Table().HTML() }

// String returns the study's table as text.
func (s *SealStudy) String() string { return s.Table().String() }
