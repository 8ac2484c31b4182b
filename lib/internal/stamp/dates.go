package stamp

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"
	"time"

	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
)

// orderNames spells out the orders of a date's numbers.
var orderNames = map[string]string{"dmy": "day-month-year", "mdy": "month-day-year", "ymd": "year-month-day"}

var errNoSuchDate = errors.New("is not a date in the calendar")

// midnight returns the start of the date, with its numbers taken in the given order.
func (s *stamp) midnight(order string) (int64, error) {
	y, m, d := 0, 1, 2
	switch order {
	case "dmy":
		y, d = 2, 0
	case "mdy":
		y, m, d = 2, 0, 1
	}
	year, month, day := s.numbers[y], s.numbers[m], s.numbers[d]
	if s.widths[y] == 2 { // as POSIX and R read it
		if year += 1900; year < 1969 {
			year += 100
		}
	}
	if year < firstYear || year > lastYear || month < 1 || month > 12 || day < 1 || s.widths[d] == 0 {
		return 0, errNoSuchDate
	}
	starts := monthStarts()[12*(year-firstYear)+month-1:]
	if midnight := starts[0] + 86400*int64(day-1); midnight < starts[1] {
		return midnight, nil
	}
	return 0, errNoSuchDate
}

// The years in which a date may lie.
const firstYear, lastYear = 1800, 2200

// monthStarts holds the Unix time at which each month of those years begins, and the last one ends.
var monthStarts = sync.OnceValue(func() []int64 {
	starts := make([]int64, 12*(lastYear-firstYear+1)+1)
	for i := range starts {
		starts[i] = time.Date(firstYear, time.Month(1+i), 1, 0, 0, 0, 0, time.UTC).Unix()
	}
	return starts
})

// writtenDates settles the layout from the first row and, where that leaves it open, from them all.
func (r *reader) writtenDates(first int) (dateReader, error) {
	example, err := parse(r.Date.At(first), false)
	switch {
	case strings.HasPrefix(r.Date.At(first), "###"):
		err = errors.New("is what a spreadsheet shows in a narrow column; the times are lost, so read the original download")
	case err == nil && example.count == 0:
		err = errors.New("has no date: a spreadsheet may have cut the times short. Read the original download, or name the column of dates in ReadOptions.Date")
	}
	if err != nil {
		return nil, r.fault(first, err)
	}
	kind, order := example.shape(), "ymd"
	switch {
	case kind == yearFirst, kind == monthName && example.widths[0] == 4:
	case kind == monthName && example.widths[0] == 0:
		order = "mdy"
	case kind == monthName && (r.DateOrder != "ymd" || example.widths[2] == 4):
		order = "dmy"
	case r.DateOrder != "":
		order = r.DateOrder
	default:
		if order, err = r.settleOrder(kind); err != nil {
			return nil, err
		}
	}
	r.Layout = fmt.Sprintf("%s, as %q", orderNames[order], r.Date.At(first))
	return func(_ int, cell string) (int64, stamp, error) {
		s, err := parse(cell, false)
		if errors.Is(err, errUnreadable) || err == nil && (s.shape() != kind || (s.widths[0] == 0) != (example.widths[0] == 0)) {
			err = fmt.Errorf("is not in the layout of the other rows, such as %q; one layout must serve the whole column (a spreadsheet may have rewritten some dates, with day and month swapped)", r.Date.At(first))
		}
		if err != nil {
			return 0, s, err
		}
		midnight, err := s.midnight(order)
		if err != nil {
			err = fmt.Errorf("%w when read as %s", err, orderNames[order])
		}
		return midnight, s, err
	}, nil
}

// reading is what a column's dates would be in one order.
type reading struct {
	order       string
	first, last int64
	ruledOutBy  int // a row, or −1
}

// settleOrder finds the one order in which all the column's dates exist. Rows that are left out
// count too: a failed fix on the 13th is as good a witness as any.
func (r *reader) settleOrder(kind shape) (string, error) {
	var readings [3]reading
	for i, order := range [3]string{"dmy", "mdy", "ymd"} {
		readings[i] = reading{order, math.MaxInt64, math.MinInt64, -1}
	}
	differs, example := -1, 0 // rows: one whose day and month differ, and any
	for row := range r.Date.Len() {
		if row&0xffff == 0 && r.ctx.Err() != nil {
			return "", r.ctx.Err()
		}
		s, err := parse(r.Date.At(row), false)
		if err != nil || s.shape() != kind {
			continue
		}
		var days [3]int64
		var errs [3]error
		for i := range readings {
			days[i], errs[i] = s.midnight(readings[i].order)
		}
		if errs[0] != nil && errs[1] != nil && errs[2] != nil {
			continue // it is refused later, if it is wanted
		}
		for i := range readings {
			if reading := &readings[i]; errs[i] == nil {
				reading.first, reading.last = min(reading.first, days[i]), max(reading.last, days[i])
			} else if reading.ruledOutBy < 0 {
				reading.ruledOutBy = row
			}
		}
		if example = row; differs < 0 && s.numbers[0] != s.numbers[1] && r.wanted(row) {
			differs = row
		}
	}
	dayFirst, monthFirst, yearFirst := readings[0], readings[1], readings[2]
	chosen := dayFirst
	switch {
	case r.Order == "ymd" && kind == shortYear && yearFirst.ruledOutBy < 0:
		return "ymd", nil
	case dayFirst.ruledOutBy >= 0 && monthFirst.ruledOutBy >= 0:
		if yearFirst.ruledOutBy < 0 {
			return "ymd", nil
		}
		return "", r.fault(max(dayFirst.ruledOutBy, monthFirst.ruledOutBy),
			fmt.Errorf("has day and month the other way round from %q; one layout must serve the whole column", r.Date.At(min(dayFirst.ruledOutBy, monthFirst.ruledOutBy))))
	case dayFirst.ruledOutBy >= 0:
		chosen = monthFirst
	case monthFirst.ruledOutBy < 0 && r.Order == "mdy":
		chosen = monthFirst
	case monthFirst.ruledOutBy < 0 && differs >= 0 && r.Order != "dmy":
		return "", r.fault(differs, errors.New(`is ambiguous: no value in the column tells day and month apart. Set ReadOptions.DateOrder to "dmy" (day first) or "mdy" (month first)`))
	}
	// With two-digit years the year could be first. That is set aside only where it would turn
	// successive days into successive years; nobody writes it with dots.
	if kind == shortYear && r.Order != chosen.order && yearFirst.ruledOutBy < 0 && yearFirst.last-yearFirst.first <= chosen.last-chosen.first &&
		yearFirst.first != chosen.first && strings.Count(r.Date.At(example), ".") < 2 {
		return "", r.fault(example, fmt.Errorf(`is ambiguous: its year could be first or last. Set ReadOptions.DateOrder to %q or "ymd"`, chosen.order))
	}
	return chosen.order, nil
}

// strptime turns the codes that R and Python use into Go's layout.
func strptime(layout string) string {
	return strings.NewReplacer("%Y", "2006", "%y", "06", "%m", "1", "%d", "2", "%e", "2", "%j", "002", "%b", "Jan", "%B", "January",
		"%a", "Mon", "%A", "Monday", "%H", "15", "%I", "3", "%M", "04", "%S.%f", "05", "%S", "05", "%OS", "05", "%p", "PM",
		"%z", "Z0700", "%Z", "MST", "%F", "2006-01-02", "%T", "15:04:05", "%R", "15:04", "%%", "%").Replace(layout)
}

// givenLayout reads the cells, joined to any clock, by Options.TimeLayout.
func (r *reader) givenLayout() (dateReader, error) {
	layout := r.TimeLayout
	if strings.Contains(layout, "%") {
		// Codes that touch need fixed widths.
		layout = strptime(strings.NewReplacer("%m%d", "0102", "%d%m", "0201").Replace(layout))
	}
	if !strings.Contains(layout, "06") {
		return nil, fault.Errorf(fault.ErrBadOption, `ReadOptions.TimeLayout %q has no year; write it as R does ("%%d/%%m/%%Y %%H:%%M") or as Go does ("02/01/2006 15:04"), or give one of "unix", "unix-ms", "spreadsheet", "seconds", "minutes", "hours" and "days"`, r.TimeLayout)
	}
	hasOffset, hasName := strings.Contains(layout, "Z07") || strings.Contains(layout, "-07"), strings.Contains(layout, "MST")
	r.Layout = fmt.Sprintf("%q", r.TimeLayout)
	clock := r.Clock
	if strings.Contains(layout, "04") { // it covers the clock too
		r.Clock = nil
	}
	return func(row int, cell string) (int64, stamp, error) {
		if clock != nil && r.Clock == nil && !column.Missing(clock.At(row)) {
			cell += " " + clock.At(row)
		}
		t, err := time.ParseInLocation(layout, cell, time.UTC)
		if err != nil && hasOffset {
			t, err = time.ParseInLocation(strings.Replace(layout, "Z0700", "Z07:00", 1), cell, time.UTC)
		}
		if err != nil {
			return 0, stamp{}, fmt.Errorf("does not fit the TimeLayout %q", r.TimeLayout)
		}
		s := stamp{clockParts: 3, fraction: float64(t.Nanosecond()) / 1e9}
		s.hour, s.minute, s.second = t.Clock()
		name, offset := t.Zone()
		if s.offset, s.hasOffset = offset, hasOffset || hasName && (name == "UTC" || strings.HasPrefix(name, "GMT")); hasName {
			s.zone = name
		}
		return time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC).Unix(), s, nil
	}, nil
}
