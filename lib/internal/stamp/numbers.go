package stamp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"spoor/lib/internal/column"
)

// unit is a way of counting time.
type unit struct {
	name      string
	seconds   float64 // in one
	perSecond float64 // for a unit below a second, since dividing rounds better
	elapsed   bool
	low, high float64 // the values by which it is recognised: 1954 or 1973 to about 2100
}

// units holds them by the names that TimeLayout takes.
var units = map[string]unit{
	"seconds":     {name: "elapsed seconds", seconds: 1, elapsed: true},
	"minutes":     {name: "elapsed minutes", seconds: 60, elapsed: true},
	"hours":       {name: "elapsed hours", seconds: 3600, elapsed: true},
	"days":        {name: "elapsed days", seconds: 86400, elapsed: true},
	"spreadsheet": {name: "spreadsheet day numbers", low: 20000, high: 73050},
	"unix":        {name: "Unix seconds", seconds: 1, low: 1e8, high: 4.2e9},
	"unix-ms":     {name: "Unix milliseconds", perSecond: 1e3, low: 1e11, high: 4.2e12},
	"unix-us":     {name: "Unix microseconds", perSecond: 1e6, low: 1e14, high: 4.2e15},
	"unix-ns":     {name: "Unix nanoseconds", perSecond: 1e9, low: 1e17, high: 4.2e18},
}

// spreadsheetEpoch is day 0, 30 December 1899, in Unix seconds.
const spreadsheetEpoch = -25569 * 86400

// Dated reports whether seconds are better taken as Unix time than as elapsed: from March 1973.
func Dated(seconds float64) bool { return seconds >= units["unix"].low }

func anyNumber(cell string) (float64, bool) {
	if value, ok := column.Number(cell, '.'); ok {
		return value, true
	}
	return column.Number(cell, ',')
}

// numberRange sums up a column of numbers.
type numberRange struct {
	low, high       float64
	lowRow, highRow int
	decimals        int
	compactDates    bool // all are dates such as 20220309
	// tenDigits says for each of tenDigitLayouts whether all can be read by it.
	tenDigits [len(tenDigitLayouts)]bool
}

// scanNumbers puts the numbers into r.T.
func (r *reader) scanNumbers() (numberRange, error) {
	span := numberRange{low: math.Inf(1), high: math.Inf(-1), compactDates: true, tenDigits: [...]bool{true, true}}
	err := r.each(func(row int, cell string) error {
		value, ok := column.Number(cell, cmp.Or(r.Mark, '.'))
		if !ok {
			return errors.New("is not a number, as the other rows are; one layout must serve the whole column (a spreadsheet may have rewritten some dates, with day and month swapped)")
		}
		if value > 1e8 && len(cell) < 12 && strings.Contains(cell, "E+") {
			return errors.New("has lost its last digits: a spreadsheet has cut the times short. Read the original download, without saving it from Excel")
		}
		if r.T[row] = value; value < span.low {
			span.low, span.lowRow = value, row
		}
		if value > span.high {
			span.high, span.highRow = value, row
		}
		if strings.ContainsAny(cell, "eE") {
			cell = column.Format(value)
		}
		if point := strings.LastIndexAny(cell, ".,"); point >= 0 {
			span.decimals = max(span.decimals, len(cell)-1-point)
		}
		span.compactDates = span.compactDates && isCompactDate(cell)
		for k, layout := range tenDigitLayouts {
			span.tenDigits[k] = span.tenDigits[k] && fits(layout.layout, cell)
		}
		return nil
	})
	return span, err
}

// tenDigitLayouts are the dates that look like Unix seconds. Under one true Unix time in a
// hundred can be read by either.
var tenDigitLayouts = [...]struct{ layout, option string }{{"2006010215", "%Y%m%d%H"}, {"0601021504", "%y%m%d%H%M"}}

func fits(layout, cell string) bool {
	t, err := time.Parse(layout, cell)
	return err == nil && t.Year() >= 1950
}

func isCompactDate(cell string) bool {
	if !strings.HasPrefix(cell, "19") && !strings.HasPrefix(cell, "20") {
		return false
	}
	s, err := parse(cell, false)
	if err != nil || s.shape() != yearFirst {
		return false
	}
	_, err = s.midnight("ymd")
	return err == nil
}

// readNumbers reads elapsed and Unix times itself. For numbers that stand for dates on the wall
// clock it returns a dateReader.
func (r *reader) readNumbers(first int) (dateReader, error) {
	span, err := r.scanNumbers()
	if err != nil {
		return nil, err
	}
	key := cmp.Or(r.TimeLayout, r.Unit)
	if key == "" && span.compactDates {
		return r.writtenDates(first)
	}
	if key == "" {
		if k := slices.Index(span.tenDigits[:], true); k >= 0 && span.high > span.low {
			return nil, r.fault(first, fmt.Errorf(`is ambiguous: each row could be Unix seconds or a date's digits; set ReadOptions.TimeLayout to "unix", or to a layout such as %q`, tenDigitLayouts[k].option))
		}
		if key, err = r.recognise(span); err != nil {
			return nil, err
		}
	}
	if key == "seconds" && r.TimeLayout == "" && Dated(span.low) {
		key = "unix"
	}
	u := units[key]
	r.Layout, r.Elapsed = u.name, u.elapsed
	if key == "spreadsheet" {
		return func(row int, _ string) (int64, stamp, error) {
			if r.T[row] < 0 || r.T[row] > 1e5 {
				return 0, stamp{}, errNoSuchDate
			}
			day, part := math.Modf(r.T[row])
			s := clockOf(part, precisionOf(span.decimals))
			if span.decimals == 0 {
				s.clockParts = 0
			}
			return spreadsheetEpoch + 86400*int64(day), s, nil
		}, nil
	}
	if r.Clock != nil {
		return nil, r.fault(first, errors.New("is not a date, so the time of day cannot be joined to it; name one column in ReadOptions.Time"))
	}
	return nil, r.each(func(row int, _ string) error {
		if u.perSecond > 0 {
			r.T[row] /= u.perSecond
		} else if r.T[row] *= u.seconds; math.IsInf(r.T[row], 0) {
			return errors.New("is too large to be a time")
		}
		return nil
	})
}

// recognise finds the unit whose range holds all the numbers.
func (r *reader) recognise(span numberRange) (string, error) {
	// Whole numbers under the bare name "time" are as likely to be seconds of the day.
	doubtful := span.decimals == 0 && strings.EqualFold(r.Date.Name, "time")
	row := span.lowRow
	for key, u := range units {
		if u.elapsed || key == "spreadsheet" && doubtful {
			continue
		}
		if span.low >= u.low && span.high <= u.high {
			return key, nil
		} else if span.low >= u.low && span.low <= u.high {
			row = span.highRow
		}
	}
	return "", r.fault(row, errors.New(`is a number whose unit is ambiguous; set ReadOptions.TimeLayout to "seconds", "minutes", "hours" or "days" for elapsed time, or to "unix", "unix-ms" or "spreadsheet"`))
}

// precisionOf returns by how many seconds rounding to so many decimals may have moved a day number.
func precisionOf(decimals int) float64 { return 0.5 * 86400 * math.Pow(10, -float64(decimals)) }

// clockOf turns a fraction of a day into a time: the whole second if that is what was rounded to
// give it, else the nearest millisecond.
func clockOf(fraction, precision float64) stamp {
	seconds := fraction * 86400
	if whole := math.Round(seconds); math.Abs(seconds-whole) <= precision {
		seconds = whole
	}
	milliseconds := int(math.Round(seconds * 1000))
	return stamp{second: milliseconds / 1000, fraction: float64(milliseconds%1000) / 1000, clockParts: 3}
}
