package tag

import (
	"context"
	"fmt"
	"math"

	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// Bearings compares dead reckoning with GPS on each stretch between two fixes. Bearings are in degrees
// clockwise from the y axis of the fixes. Currents and wind count as errors here.
//
//spoor:result Bearings 1
type Bearings struct {
	ID        string
	Stretches []Stretch
	// MeanError is the mean size of the difference in bearing, over the stretches on which both moved.
	MeanError float64
	// Ratio is the sum of the GPS distances divided by the sum of the dead-reckoned distances.
	// Multiply a constant speed by about this number.
	Ratio    float64
	Warnings []string
}

// Stretch is the straight line between two fixes, and the dead-reckoned one over the same time.
type Stretch struct {
	From, To                          float64 // seconds
	GPSBearing, GPSDistance           float64
	ReckonedBearing, ReckonedDistance float64
}

// Turn returns the dead-reckoned bearing minus the GPS bearing, from −180 to 180 degrees.
func (s Stretch) Turn() float64 { return math.Remainder(s.ReckonedBearing-s.GPSBearing, 360) }

// CompareBearings checks a dead-reckoned path against the fixes, before it is corrected. If the
// bearings always differ in the same direction, check the declination, the axes, and whether the tag
// is attached straight.
func CompareBearings(ctx context.Context, gps *track.Track, deadReckoned track.Positions) (*Bearings, error) {
	trip, err := newMeldTrip(ctx, gps, deadReckoned, 2)
	if err != nil {
		return nil, err
	}
	line := func(x, y []float64, k int) (bearing, distance float64) {
		dx, dy := x[k]-x[k-1], y[k]-y[k-1]
		return math.Mod(math.Atan2(dx, dy)/radiansPerDegree+360, 360), math.Hypot(dx, dy)
	}
	b, x, y, moving := &Bearings{ID: gps.ID, Warnings: trip.warnings}, trip.axes[0], trip.axes[1], 0.0
	for k := 1; k < len(x.T); k++ {
		s := Stretch{From: x.T[k-1], To: x.T[k]}
		s.GPSBearing, s.GPSDistance = line(x.Y, y.Y, k)
		s.ReckonedBearing, s.ReckonedDistance = line(x.X, y.X, k)
		if s.GPSDistance > 0 && s.ReckonedDistance > 0 {
			b.MeanError, moving = b.MeanError+math.Abs(s.Turn()), moving+1
		}
		b.Stretches = append(b.Stretches, s)
	}
	b.MeanError, b.Ratio = b.MeanError/moving, track.PolylineLength(x.Y, y.Y)/track.PolylineLength(x.X, y.X)
	return b, nil
}

// Table has a row for each stretch.
func (b *Bearings) Table() *table.Table {
	if b == nil {
		return result.TableOf(b)
	}
	tab := table.NewTable(fmt.Sprintf("%s: dead reckoning against GPS", (&track.Track{ID: b.ID}).Name()),
		"stretch", "lasting", "GPS bearing", "reckoned bearing", "difference", "GPS distance", "reckoned distance")
	for k, s := range b.Stretches {
		tab.Add(k+1, table.Seconds.Of(s.To-s.From), table.Decimal{Value: s.GPSBearing, Places: 1}, table.Decimal{Value: s.ReckonedBearing, Places: 1}, table.Decimal{Value: s.Turn(), Places: 1},
			table.Metres.Of(s.GPSDistance), table.Metres.Of(s.ReckonedDistance))
	}
	tab.Notes = []string{fmt.Sprintf("The mean error in bearing is %.1f°. In total, the GPS distances are %s times the dead-reckoned distances.", b.MeanError, table.FormatNumber(b.Ratio))}
	tab.Warnings = b.Warnings
	return tab
}

// Param returns "meanError", in degrees, or "ratio". An unknown name panics with a list of the known ones.
func (b *Bearings) Param(name string) table.Estimate {
	if b == nil {
		return result.Param(b, name)
	}
	return estimates{"meanError": table.PointEstimate(b.MeanError, table.Unitless), "ratio": table.PointEstimate(b.Ratio, table.Unitless)}.get(name)
}
