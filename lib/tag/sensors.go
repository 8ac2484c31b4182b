package tag

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"spoor/lib/internal/call"
	"spoor/lib/internal/num"
	"spoor/lib/internal/stamp"
	"spoor/lib/internal/trackio"
	"spoor/lib/internal/words"
	"spoor/lib/table"
	"spoor/lib/tag/internal/reckon"
	"spoor/lib/track"
)

// Sensors is what a tag logged. Every slice that is not nil has one value a row, and NaN for a gap.
type Sensors struct {
	ID      string
	T       []float64 // Unix seconds, strictly increasing; or seconds from any start, if Elapsed
	Elapsed bool

	Acc, Mag [3][]float64 // the accelerometer and the magnetometer, in any units
	Depth    []float64    // in metres, positive downwards; nil if not logged
	Speed    []float64    // from a speed meter, in m/s; nil if not logged

	AccNames, MagNames [3]string // the columns that Acc and Mag came from, in the order in which axes are stated
	Notes              []string  // what was done to the rows in reading them
	Warnings           []string
}

// SensorOptions says how to read a file of sensor readings, where the file itself does not make it clear.
type SensorOptions struct {
	ID string // the animal's name; by default the file's

	// These name columns. Names such as acc_x, AccY, az, acceleration-raw-x, mag_surge and Depth are
	// known already; surge, sway and heave are taken in that order.
	Acc, Mag     [3]string
	Depth, Speed string

	// Start is the time at which an elapsed time of 0 falls. It gives the rows dates, which they need
	// in order to be melded with dated fixes.
	Start time.Time

	// These are as in [track.ReadOptions].
	Time, Date, DateOrder, TimeLayout, Zone, RepeatedHour, Table, Encoding string
}

// ReadSensors reads a tag's accelerometer and magnetometer, with its depth and speed if it has
// them, from a table in any form that [track.ReadTracks] reads. Sensors logged at different rates leave
// cells empty. Rows are put in order of time. If most times repeat, as when a tag writes 16 rows
// under each whole second, the rows are spread evenly over it; otherwise the first of a repeat is
// kept. A row takes about 100 bytes while it is read.
func ReadSensors(ctx context.Context, path string, options ...SensorOptions) (*Sensors, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	series, err := trackio.ReadSeries(ctx, path, trackio.Options{Time: o.Time, Date: o.Date, Part: o.Table, Encoding: o.Encoding,
		Options: stamp.Options{TimeLayout: o.TimeLayout, DateOrder: o.DateOrder, Zone: o.Zone, RepeatedHour: o.RepeatedHour}})
	if err != nil {
		return nil, err
	}
	s := &Sensors{ID: cmp.Or(o.ID, series.Name), T: series.T, Elapsed: series.Elapsed}
	if err := s.readColumns(ctx, path, series, o); err != nil {
		return nil, err
	}
	s.Warnings = series.Warnings
	s.orderRows()
	if !o.Start.IsZero() {
		if !s.Elapsed {
			return nil, fmt.Errorf("%s has dates of its own; leave out Start, or give Zone if they are local", path)
		}
		s.T, s.Elapsed = shiftedBy(s.T, float64(o.Start.Unix())+float64(o.Start.Nanosecond())/1e9), false
	}
	if err := cmp.Or(ctx.Err(), s.Check()); err != nil {
		return nil, err
	}
	return s, nil
}

// The words by which columns are known, in any spelling.
var (
	accelerometerWords = []string{"acc", "accel", "acceleration", "accelerometer", "acceleration raw", "raw acc", "int a", "a", ""}
	magnetometerWords  = []string{"mag", "magn", "magnet", "magnetometer", "magnetic field", "magnetic field raw", "mag magnetic field raw", "compass", "raw mag", "int m", "m"}
	sensorChannelWords = [][3]string{{"x", "y", "z"}, {"surge", "sway", "heave"}}
	depthColumnWords   = []string{"depth", "depth m", "corrected depth"}
	speedColumnWords   = []string{"speed", "speed m s", "swim speed", "velocity"}
)

func (s *Sensors) readColumns(ctx context.Context, path string, series *trackio.Series, o SensorOptions) (err error) {
	if s.AccNames, err = sensorColumns(series, o.Acc, accelerometerWords); err != nil {
		return fmt.Errorf("%s has no accelerometer: %w in SensorOptions.Acc", path, err)
	}
	if s.MagNames, err = sensorColumns(series, o.Mag, magnetometerWords); err != nil {
		return fmt.Errorf("%s has no magnetometer: %w in SensorOptions.Mag", path, err)
	}
	channel := func(into *[]float64, name string) {
		if err = cmp.Or(err, ctx.Err()); err == nil {
			*into, err = series.Numbers(name)
		}
	}
	quantity := func(into *[]float64, units trackio.Units, given string, known []string) {
		if given != "" {
			known = []string{given}
		}
		if err = cmp.Or(err, ctx.Err()); err == nil && (given != "" || series.Has(known...)) {
			*into, err = series.Quantity(units, known...)
		}
	}
	for j := range 3 {
		channel(&s.Acc[j], s.AccNames[j])
		channel(&s.Mag[j], s.MagNames[j])
	}
	quantity(&s.Depth, trackio.Lengths, o.Depth, depthColumnWords)
	quantity(&s.Speed, trackio.Speeds, o.Speed, speedColumnWords)
	return err
}

// sensorColumns returns the names of a sensor's three columns: those given, else the first set known.
func sensorColumns(series *trackio.Series, given [3]string, phrases []string) ([3]string, error) {
	if given != [3]string{} {
		if slices.Contains(given[:], "") || given[0] == given[1] || given[1] == given[2] || given[0] == given[2] {
			return given, fmt.Errorf("%q are not three different columns; name all three", given)
		}
		return given, nil
	}
	for _, word := range phrases {
		for _, channels := range sensorChannelWords {
			if word == "" && channels[0] == "x" {
				continue // those are positions
			}
			for _, layout := range []string{"%[1]s %[2]s", "%[2]s %[1]s"} {
				var names [3]string
				for j, channel := range channels {
					names[j] = strings.TrimSpace(fmt.Sprintf(layout, word, channel))
				}
				if series.Has(names[0]) && series.Has(names[1]) && series.Has(names[2]) {
					return names, nil
				}
			}
		}
	}
	var names []string
	for _, column := range series.Columns {
		names = append(names, column.Name)
	}
	return given, fmt.Errorf("its columns are %s; name three", words.Quote(names))
}

// series lists all the slices that have a value a row.
func (s *Sensors) series() []*[]float64 {
	return []*[]float64{&s.T, &s.Acc[0], &s.Acc[1], &s.Acc[2], &s.Mag[0], &s.Mag[1], &s.Mag[2], &s.Depth, &s.Speed}
}

func (s *Sensors) keepRows(rows []int32) {
	for _, values := range s.series() {
		*values = track.ValuesAtFixes(*values, rows)
	}
}

// orderRows makes the times strictly increasing.
func (s *Sensors) orderRows() {
	allRows := func() []int32 {
		rows := make([]int32, len(s.T))
		for i := range rows {
			rows[i] = int32(i)
		}
		return rows
	}
	if !slices.IsSorted(s.T) {
		rows := allRows()
		slices.SortStableFunc(rows, func(a, b int32) int { return cmp.Compare(s.T[a], s.T[b]) })
		s.keepRows(rows)
		s.Notes = append(s.Notes, "The rows were sorted by time.")
	}
	repeats := 0
	for i := 1; i < len(s.T); i++ {
		if s.T[i] == s.T[i-1] {
			repeats++
		}
	}
	switch {
	case repeats == 0:
	case 5*repeats > 2*len(s.T) && repeats < len(s.T)-1:
		tick := reckon.Spread(s.T)
		s.Notes = append(s.Notes, fmt.Sprintf("Rows that share a time were spread evenly over %s.", table.Seconds.Format(tick)))
	default:
		s.keepRows(slices.CompactFunc(allRows(), func(a, b int32) bool { return s.T[a] == s.T[b] }))
		s.Notes = append(s.Notes, fmt.Sprintf("Rows dropped for repeating a time: %s.", words.Count(repeats)))
	}
}

// Len returns the number of rows.
func (s *Sensors) Len() int {
	if s == nil {
		return 0
	}
	return len(s.T)
}

// Check returns an error if there are fewer than two rows, the slices differ in length, or the
// times do not increase. It is useful after filling or changing the fields by hand.
func (s *Sensors) Check() error {
	if s == nil {
		return errors.New("the sensors are nil; get them from lib.ReadSensors or lib.SimulateSensors")
	}
	if len(s.T) < 2 {
		return fmt.Errorf("%s: dead reckoning needs at least 2 rows at different times, and there are %d", s.name(), len(s.T))
	}
	fields := []string{"T", "Acc[0]", "Acc[1]", "Acc[2]", "Mag[0]", "Mag[1]", "Mag[2]", "Depth", "Speed"}
	for j, values := range s.series() {
		optional := values == &s.Depth || values == &s.Speed
		if len(*values) != len(s.T) && (!optional || *values != nil) {
			return fmt.Errorf("%s: there are %d times but %d values in %s; give one a row, with NaN for a gap", s.name(), len(s.T), len(*values), fields[j])
		}
	}
	for i, t := range s.T {
		if !num.Finite(t) || i > 0 && t <= s.T[i-1] {
			return fmt.Errorf("%s, row %d: its time (%.15g) is not a number after that of the row before; sort the rows and keep one for each time", s.name(), i, t)
		}
	}
	return nil
}

func (s *Sensors) name() string { return cmp.Or(s.ID, "the sensors") }

func (s *Sensors) record() reckon.Record {
	return reckon.Record{T: s.T, Acc: s.Acc, Mag: s.Mag, Depth: s.Depth, Speed: s.Speed}
}

// Table shows each channel's range and mean. The means help in stating the axes: the accelerometer's
// axis that points up reads +1 g, and north of the equator the field reads positive downwards.
func (s *Sensors) Table() *table.Table {
	if err := s.Check(); err != nil {
		return &table.Table{Title: "Sensors", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(s.name()+": sensors", "channel", "readings", "least", "mean", "greatest")
	add := func(name string, values []float64) {
		count, sum, least, greatest := 0, 0.0, math.Inf(1), math.Inf(-1)
		for _, v := range values {
			if !math.IsNaN(v) {
				count, sum, least, greatest = count+1, sum+v, min(least, v), max(greatest, v)
			}
		}
		if count > 0 {
			tab.Add(name, count, least, sum/float64(count), greatest)
		} else if values != nil {
			tab.Add(name, 0)
		}
	}
	for j, values := range s.Acc {
		add(cmp.Or(s.AccNames[j], fmt.Sprint("acc ", j+1)), values)
	}
	for j, values := range s.Mag {
		add(cmp.Or(s.MagNames[j], fmt.Sprint("mag ", j+1)), values)
	}
	add("depth", s.Depth)
	add("speed", s.Speed)
	tab.Notes = append([]string{fmt.Sprintf("%s rows at %s Hz, %s.", words.Count(s.Len()), table.FormatNumber(1/s.record().Interval()), timeSpanText(s.T, s.Elapsed))}, s.Notes...)
	tab.Warnings = s.Warnings
	return tab
}

// String lays the table out as plain text.
func (s *Sensors) String() string { return s.Table().String() }

// HTML lays the table out for a notebook.
func (s *Sensors) HTML() string { return s.Table().HTML() }
