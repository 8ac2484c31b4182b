package track

import (
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
)

// Steps holds the straight moves between a track's successive fixes: step i leads from fix i to
// fix i+1. They are geodesic where longitude and latitude are known.
//
//spoor:result Steps 1
type Steps struct {
	ID       string
	T        []float64 // when the step starts
	Duration []float64 // seconds
	Length   []float64 // metres
	Speed    []float64 // m/s; it is below the true speed unless the path was straight

	// Heading is in radians clockwise from north, or from the y axis, in −π…π. Turn is its change
	// from the step before, positive to the right. Both are NaN where a step has no length, and the
	// first Turn is NaN.
	Heading, Turn []float64

	Warnings []string
}

// Steps returns the track's steps, speeds and turning angles.
func (t *Track) Steps() (*Steps, error) {
	if err := t.checkWithDegrees(2); err != nil {
		return nil, err
	}
	n := t.Len() - 1
	s := &Steps{ID: t.ID, T: slices.Clone(t.T[:n]), Duration: t.Intervals(),
		Length: make([]float64, n), Speed: make([]float64, n), Heading: make([]float64, n), Turn: make([]float64, n)}
	arrived := math.NaN() // the heading at the end of the step before, which on the globe is not that at its start
	for i := range n {
		length, start, end := t.move(i, i+1)
		s.Length[i], s.Speed[i], s.Heading[i] = length, length/s.Duration[i], start
		s.Turn[i], arrived = math.Remainder(start-arrived, 2*math.Pi), end
	}
	s.Warnings = append(Warnings(t), unevenStepWarnings(s.Duration)...)
	return s, nil
}

// unevenStepWarnings warns if the durations of steps vary widely, or if some are far from the usual one.
func unevenStepWarnings(durations []float64) (warnings []string) {
	const far = 2.5 // times the median; one missed fix stays below it
	q := num.SampleQuantiles(durations, 0.02, 0.1, 0.5, 0.9)
	if long := GapsAbove(far*q[2], durations); long.Share() > 0.05 || 50*long.Count > len(durations) {
		warnings = append(warnings, fmt.Sprintf("%s, in %s of the steps, and the usual step takes %s. Steps across a gap are longer and slower than the others. "+
			"To leave them out, take the Steps of each piece from track.SplitAtGaps(%s).",
			long, table.FormatPercent(float64(long.Count)/float64(len(durations))), table.Seconds.Format(q[2]), long.limitAsCode()))
	}
	if q[3] > 1.5*q[1] || q[0] < q[2]/far {
		warnings = append(warnings, "The intervals between fixes vary, and so lengths, speeds and turns are not comparable from step to step; Thin evens them out.")
	}
	return warnings
}

// move returns the distance between two fixes, and the heading at each end.
func (t *Track) move(i, j int) (length, start, end float64) {
	if t.Lon != nil {
		length, start, end = geodesy.Between(t.Lon[i], t.Lat[i], t.Lon[j], t.Lat[j])
		start, end = start*math.Pi/180, end*math.Pi/180
	} else {
		length, start = t.distance(i, j), math.Atan2(t.X[j]-t.X[i], t.Y[j]-t.Y[i])
		end = start
	}
	if length == 0 {
		return 0, math.NaN(), math.NaN()
	}
	return length, start, end
}

// Intervals returns the seconds between successive fixes.
func (t *Track) Intervals() []float64 {
	intervals := make([]float64, max(t.Len()-1, 0))
	for i := range intervals {
		intervals[i] = t.T[i+1] - t.T[i]
	}
	return intervals
}

// MedianInterval returns the usual seconds between fixes. It is NaN for fewer than two.
func (t *Track) MedianInterval() float64 { return num.SampleQuantiles(t.Intervals(), 0.5)[0] }

// Len returns the number of steps.
func (s *Steps) Len() int {
	if s == nil {
		return 0
	}
	return len(s.T)
}

// Table gives the quantiles of the steps. Param finds them by names such as "Speed.Median".
func (s *Steps) Table() *table.Table {
	if s == nil {
		return result.TableOf(s)
	}
	tab := table.NewTable(s.ID+": "+words.Count(s.Len())+" steps", "", "Least", "25%", "Median", "75%", "Greatest")
	turns := make([]float64, len(s.Turn))
	for i, turn := range s.Turn {
		turns[i] = math.Abs(turn) * 180 / math.Pi
	}
	for _, row := range []struct {
		name   string
		values []float64
		unit   table.Unit
	}{{"Duration", s.Duration, table.Seconds}, {"Length", s.Length, table.Metres}, {"Speed", s.Speed, table.MetresPerSecond}, {"Turn, either way", turns, "degrees"}} {
		cells := []any{row.name}
		for _, value := range num.SampleQuantiles(row.values, 0, 0.25, 0.5, 0.75, 1) {
			cells = append(cells, table.Quantity{Value: value, Unit: row.unit})
		}
		tab.Add(cells...)
	}
	tab.Warnings = s.Warnings
	return tab
}
