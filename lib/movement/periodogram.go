package movement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/movement/internal/lag"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

const (
	citeLomb    = "Lomb NR (1976). Least-squares frequency analysis of unequally spaced data. Astrophysics and Space Science 39: 447–462."
	citeScargle = "Scargle JD (1982). Studies in astronomical time series analysis. II. Statistical aspects of spectral analysis of unevenly spaced data. The Astrophysical Journal 263: 835–853."

	// maxDirectTerms bounds fixes × chosen periods, at a few minutes' work.
	maxDirectTerms = 1e10
)

// PeriodogramOptions sets the periods of a periodogram. By default they run from twice the track's
// duration to twice its median interval, evenly in frequency: at most 1,048,576 of them.
type PeriodogramOptions struct {
	MinPeriod  float64   // the shortest period, in seconds
	Oversample int       // frequencies for each one that the track can resolve; 0 means 2
	Periods    []float64 // chosen ones, in seconds, in place of the above
}

// Spectrum is the periodogram of a track and of its sampling schedule. In a notebook it shows itself
// as a picture.
//
//spoor:result Spectrum 1
type Spectrum struct {
	ID       string
	Period   []float64 // seconds
	Power    []float64 // of the positions, per axis, in m²; for independent fixes its mean is their variance
	Schedule []float64 // of the times of the fixes alone; about 1 or less where they have no rhythm
	Fixes    int

	Provenance result.Methods // what [Spectrum.Methods] returns
	Warnings   []string
}

// Periodogram returns the Lomb–Scargle periodogram: for each period, how much of the animal's
// movement a sine wave of that period explains. A peak at one day shows a daily routine, unless the
// sampling schedule has a peak there too, as when a collar fails every noon. It takes O(n log n).
func Periodogram(ctx context.Context, animal *track.Track, options ...PeriodogramOptions) (*Spectrum, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, table.CheckSeconds("MinPeriod", o.MinPeriod)); err != nil {
		return nil, err
	}
	if err := animal.Require(3); err != nil {
		return nil, err
	}
	if err := track.CheckSquarable(animal); err != nil {
		return nil, err
	}
	s := &Spectrum{ID: animal.ID, Fixes: animal.Len(), Warnings: track.Doubts(track.Tracks{animal}, track.Sensitivity{Area: true, Steps: true})}
	if o.Periods != nil {
		err = s.fillChosen(ctx, animal, o)
	} else {
		err = s.fillEven(ctx, animal, o)
	}
	if err != nil {
		return nil, err
	}
	s.Provenance = result.NewMethods(fmt.Sprintf(
		"We computed the Lomb–Scargle periodogram (Lomb 1976; Scargle 1982) of the %s of %s, and that of their sampling schedule, at %s periods from %s to %s.",
		words.Fixes(s.Fixes), animal.Name(), words.Count(len(s.Period)), table.Seconds.Format(slices.Min(s.Period)), table.Seconds.Format(slices.Max(s.Period))),
		citeLomb, citeScargle)
	return s, nil
}

func (s *Spectrum) fillChosen(ctx context.Context, track *track.Track, o PeriodogramOptions) (err error) {
	switch {
	case o.MinPeriod != 0 || o.Oversample != 0:
		return fault.Errorf(fault.ErrBadOption, "both Periods and MinPeriod or Oversample are given; give one or the other")
	case len(o.Periods) == 0:
		return fault.Errorf(fault.ErrBadOption, "Periods is empty; give some, or leave it nil for all")
	case float64(len(o.Periods))*float64(track.Len()) > maxDirectTerms:
		return fault.Errorf(fault.ErrTooLarge, "%s chosen Periods are too many for %s; leave Periods nil, which gives all periods much faster", words.Count(len(o.Periods)), words.Fixes(track.Len()))
	}
	frequencies := make([]float64, len(o.Periods))
	for k, period := range o.Periods {
		if !(period >= 1e-9) || math.IsInf(period, 1) {
			return fault.Errorf(fault.ErrBadOption, "Periods[%d] is %g; give a positive number of seconds", k, period)
		}
		if err := table.CheckLongSeconds("a period", period); err != nil {
			return err
		}
		frequencies[k] = 1 / period
	}
	s.Period = slices.Clone(o.Periods)
	s.Power, s.Schedule, err = lagSeries(track).PeriodogramAt(ctx, frequencies)
	return err
}

func (s *Spectrum) fillEven(ctx context.Context, track *track.Track, o PeriodogramOptions) (err error) {
	if o.Oversample < 0 || o.Oversample > 1000 {
		return fault.Errorf(fault.ErrBadOption, "Oversample is %d; give 1 to 1,000, or 0 for the default", o.Oversample)
	}
	series := lagSeries(track)
	median := num.Median(series.Intervals())
	longest := float64(cmp.Or(o.Oversample, 2)) * (track.Duration() + median)
	shortest := cmp.Or(o.MinPeriod, 2*median)
	if !(shortest > 0 && shortest <= longest) {
		return fault.Errorf(fault.ErrBadOption, "MinPeriod is %g; give a positive number of seconds, no more than %s", shortest, table.Seconds.Format(longest))
	}
	count := math.Floor(longest/shortest + 1e-9)
	if count > lag.MaxFrequencies {
		count = lag.MaxFrequencies
		s.Warnings = append(s.Warnings, fmt.Sprintf("Periods below %s are left out, at the limit of %s periods. To see them, take a part of the track, or choose Periods.",
			table.Seconds.Format(longest/count), words.Count(lag.MaxFrequencies)))
	}
	s.Period = make([]float64, int(count))
	for k := range s.Period {
		s.Period[k] = longest / float64(k+1)
	}
	s.Power, s.Schedule, err = series.Periodogram(ctx, 1/longest, len(s.Period))
	return err
}

// Check returns an error if the fields do not make a periodogram.
func (s *Spectrum) Check() error {
	switch {
	case s == nil:
		return errors.New("the periodogram is nil; get one from lib.Periodogram")
	case len(s.Period) == 0 || len(s.Power) != len(s.Period) || len(s.Schedule) != len(s.Period):
		return fmt.Errorf("the periodogram has %d periods, %d powers and %d of the schedule; the lengths must be equal, and not 0", len(s.Period), len(s.Power), len(s.Schedule))
	}
	for k, period := range s.Period {
		if !(period > 0 && s.Power[k] >= 0 && s.Schedule[k] >= 0 && num.Finite(period+s.Power[k]+s.Schedule[k])) {
			return fmt.Errorf("the periodogram's entry %d has the period %g and the powers %g and %g; all must be positive and finite", k, period, s.Power[k], s.Schedule[k])
		}
	}
	return nil
}

// Table lists every period.
func (s *Spectrum) Table() *table.Table {
	if err := s.Check(); err != nil {
		return &table.Table{Title: "Periodogram", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable("Periodogram of "+cmp.Or(s.ID, "the track"), "Period", "Power", "Schedule")
	for k, period := range s.Period {
		tab.Add(table.Seconds.Of(period), table.SquareMetres.Of(s.Power[k]), s.Schedule[k])
	}
	tab.Warnings = s.Warnings
	return tab
}

// String lists the highest peaks as plain text, or all periods if they are few.
func (s *Spectrum) String() string {
	if s == nil || len(s.Period) <= table.ShownRows {
		return s.Table().String()
	}
	return s.PeakTable(5).String()
}

// Methods says how the periodogram was computed.
func (s *Spectrum) Methods() result.Methods {
	if s == nil {
		return result.Methods{}
	}
	return s.Provenance
}
