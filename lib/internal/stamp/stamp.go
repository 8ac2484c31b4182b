// Package stamp reads a column of times. It settles one layout for the whole column, and refuses
// a column that reads in two ways.
package stamp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/work"
)

// Options are the user's choices; see lib.ReadOptions.
type Options struct {
	TimeLayout, DateOrder, Zone, RepeatedHour string
}

// Source is where a table keeps its times.
type Source struct {
	Date  *column.Column // dates, dates with times, or numbers
	Clock *column.Column // times of day, if they are apart
	Zones *column.Column // each row's zone, as ZoneIn reads it, for times that name none

	Unit      string // "seconds", "minutes", "hours" or "days", if the name says that numbers are elapsed time
	ClockUnit string // the same for a Clock of numbers, which count from midnight
	ZoneName  string // the zone that the column's name gives, which outranks the option
	Order     string // of day, month and year as the column's name gives it, for dates that do not show it
	Mark      byte   // the decimal mark, if the cells are numbers

	Animal []int32 // each row's animal, or negative for a row that is left out; nil for one animal

	// Unreadable, if not nil, is given the fault of a single row, on any core. It returns the error
	// to fail with, or makes the row's Animal negative and returns nil.
	Unreadable func(*CellError) error
}

// Times is a column that was read.
type Times struct {
	T       []float64 // seconds; NaN where the cell is empty or the row is left out
	Elapsed bool
	Layout  string  // in words
	Step    float64 // 60 if no time has seconds, 86400 if none has a clock, else 0
}

// CellError is a fault that one row shows.
type CellError struct {
	Row     int
	Column  string
	Value   string
	Problem error // a predicate, such as "is not a date"
}

func (e *CellError) Error() string {
	return fmt.Sprintf("column %q: %.60q %v", e.Column, e.Value, e.Problem)
}

// reader is the state of reading one column.
type reader struct {
	Source
	Options
	Times
	ctx context.Context

	zone *time.Location // nil for UTC
}

// stretchRows is how many rows one core reads at a time.
const stretchRows = 1 << 14

// stretch is what a run of rows showed of their clocks and zones.
type stretch struct {
	*reader
	zones      map[string]*time.Location
	suffixed   bool // some row names its own zone
	zoned      bool // some row took its zone from Zones
	clockParts int  // the most that a row has
	repeats    []repeat
}

// Read reads the times of the rows that are not left out.
func Read(ctx context.Context, source Source, options Options) (Times, error) {
	r := &reader{Source: source, Options: options, ctx: ctx}
	if err := r.checkOptions(); err != nil {
		return Times{}, err
	}
	r.T = make([]float64, source.Date.Len())
	date, err := r.chooseLayout()
	if err == nil && date != nil {
		err = r.readDates(date)
	}
	return r.Times, err
}

func (r *reader) checkOptions() (err error) {
	r.DateOrder = strings.ToLower(r.DateOrder)
	if !slices.Contains([]string{"", "dmy", "mdy", "ymd"}, r.DateOrder) {
		return fault.Errorf(fault.ErrBadOption, `ReadOptions.DateOrder is %q; it may be "dmy", "mdy" or "ymd"`, r.DateOrder)
	}
	if !slices.Contains([]string{"", "first", "second"}, r.RepeatedHour) {
		return fault.Errorf(fault.ErrBadOption, `ReadOptions.RepeatedHour is %q; it may be "first" or "second"`, r.RepeatedHour)
	}
	for _, name := range []string{r.Zone, r.ZoneName} {
		if name != "" {
			if r.zone, err = loadZone(name); err != nil {
				return err
			}
		}
	}
	if r.ZoneName == "UTC" {
		r.zone = nil
	}
	return nil
}

func (r *reader) leftOut(row int) bool { return r.Animal != nil && r.Animal[row] < 0 }

func (r *reader) wanted(row int) bool { return !r.leftOut(row) && !column.Missing(r.Date.At(row)) }

// each calls visit for the rows that are wanted, and makes its error a CellError.
func (r *reader) each(visit func(row int, cell string) error) error {
	return r.eachBetween(0, len(r.T), visit)
}

func (r *reader) eachBetween(from, to int, visit func(row int, cell string) error) error {
	for row := from; row < to; row++ {
		if row&0xffff == 0 && r.ctx.Err() != nil {
			return r.ctx.Err()
		}
		if cell := r.Date.At(row); r.leftOut(row) || column.Missing(cell) {
			r.T[row] = math.NaN()
		} else if err := visit(row, cell); err != nil {
			if err = r.fault(row, err); r.Unreadable != nil {
				err = r.Unreadable(r.fault(row, err))
			}
			if r.T[row] = math.NaN(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *reader) fault(row int, problem error) *CellError {
	if cell, ok := errors.AsType[*CellError](problem); ok {
		return cell
	}
	return &CellError{row, r.Date.Name, r.Date.At(row), problem}
}

// dateReader returns the midnight that a cell's date starts with, as if in UTC, and the rest of the cell.
type dateReader func(row int, cell string) (midnight int64, s stamp, err error)

// chooseLayout returns how to read the dates. For numbers that need no calendar it reads them
// itself, and returns nil.
func (r *reader) chooseLayout() (dateReader, error) {
	first := r.typicalRow()
	if first < 0 {
		return nil, r.each(nil) // which visits no row
	}
	_, numeric := anyNumber(r.Date.At(first))
	switch _, isUnit := units[r.TimeLayout]; {
	case isUnit || numeric && r.TimeLayout == "":
		return r.readNumbers(first)
	case r.TimeLayout != "":
		return r.givenLayout()
	}
	return r.writtenDates(first)
}

// typicalRow returns the first row that is written as most of the first hundred are, or −1 if no
// row is wanted. So a damaged first row does not settle the layout.
func (r *reader) typicalRow() int {
	type style struct {
		numeric, dated bool
		shape          shape
	}
	firsts, counts, best := map[style]int{}, map[style]int{}, style{}
	for row, seen := 0, 0; row < len(r.T) && seen < 100; row++ {
		if !r.wanted(row) {
			continue
		}
		var own style
		if _, own.numeric = anyNumber(r.Date.At(row)); !own.numeric {
			if s, err := parse(r.Date.At(row), false); err == nil && s.count > 0 {
				own = style{dated: true, shape: s.shape()}
			}
		}
		if counts[own]++; counts[own] == 1 {
			firsts[own] = row
		}
		if seen++; counts[own] > counts[best] {
			best = own
		}
	}
	if len(firsts) == 0 {
		return -1
	}
	return firsts[best]
}

// readDates joins each date to its clock and zone.
func (r *reader) readDates(date dateReader) error {
	clock := r.clockReader()
	stretches := make([]stretch, (len(r.T)+stretchRows-1)/stretchRows)
	err := work.For(r.ctx, len(stretches), func(_, k int) error {
		found := stretch{reader: r, zones: map[string]*time.Location{}}
		defer func() { stretches[k] = found }()
		return r.eachBetween(k*stretchRows, min(len(r.T), (k+1)*stretchRows), func(row int, cell string) error {
			midnight, s, err := date(row, cell)
			if err == nil && clock != nil {
				if column.Missing(r.Clock.At(row)) {
					r.T[row] = math.NaN()
					return nil
				}
				s, err = clock(row, s)
			}
			if err != nil {
				return err
			}
			found.clockParts = max(found.clockParts, s.clockParts)
			r.T[row], err = found.instant(row, midnight+int64(3600*s.hour+60*s.minute+s.second), &s)
			return err
		})
	})
	if err != nil {
		return err
	}
	all := stretch{reader: r}
	for _, found := range stretches {
		all.suffixed, all.clockParts = all.suffixed || found.suffixed, max(all.clockParts, found.clockParts)
		all.repeats, all.zoned = append(all.repeats, found.repeats...), all.zoned || found.zoned
	}
	r.Step = map[int]float64{0: 86400, 2: 60}[all.clockParts]
	switch {
	case all.zoned:
		r.Layout += fmt.Sprintf(", in the zone that the column %q gives", r.Zones.Name)
	case all.suffixed:
		r.Layout += ", in the zone that each row gives"
	case r.zone != nil:
		r.Layout += ", in " + r.zone.String()
	default:
		r.Layout += ", in UTC"
	}
	return all.settleRepeats()
}
