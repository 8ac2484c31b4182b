package stamp

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

// clockReader returns what reads a separate column of times of day, or nil.
func (r *reader) clockReader() func(row int, date stamp) (stamp, error) {
	if r.Clock == nil {
		return nil
	}
	// Numbers are fractions of a day, or digits such as 93000 that have lost their leading zeros.
	width, fractions, most, whole, decimal := 0, true, 0.0, true, false
	for row := range r.Clock.Len() {
		cell := r.Clock.At(row)
		if value, ok := anyNumber(cell); ok {
			width, fractions, most = max(width, len(cell)), fractions && value >= 0 && value < 1, max(most, value)
			_, part := math.Modf(value)
			whole, decimal = whole && part == 0, decimal || part > 0.595 || math.Abs(100*part-math.Round(100*part)) > 1e-6
		}
	}
	// Under "hours", 630 is still half past six, and so may 6.30 be.
	perDay := 86400 / units[r.ClockUnit].seconds
	counted := r.ClockUnit != "" && !fractions && (r.ClockUnit != "hours" || most <= perDay && (whole || decimal))
	return func(row int, date stamp) (stamp, error) {
		cell := r.Clock.At(row)
		value, numeric := anyNumber(cell)
		s, err := parse(cell, false)
		switch {
		case numeric && counted && (value < 0 || value > perDay):
			err = fmt.Errorf("is not a time of day in %s", r.ClockUnit)
		case numeric && counted:
			s, err = clockOf(value/perDay, 0), nil
		case numeric && fractions:
			s, err = clockOf(value, precisionOf(width-2)), nil
		case numeric && (strings.ContainsAny(cell, ".,-") || width > 6):
			err = errors.New("could be hours and minutes or decimal hours; write it as hh:mm")
		case numeric && width <= 2:
			s, err = parse(cell+":00", true)
		case numeric:
			s, err = parse(strings.Repeat("0", width+width%2-len(cell))+cell, true)
		case !errors.Is(err, errCutShort) && (err != nil || s.clockParts == 0):
			s, err = parse(cell, true)
		}
		if err != nil {
			return s, &CellError{row, r.Clock.Name, cell, err}
		}
		// A date beside the clock is a spreadsheet's day 0, and its zone means nothing.
		if s.count == 3 || !s.hasOffset && s.zone == "" {
			s.zone, s.offset, s.hasOffset = "", 0, false
			if date.clockParts == 0 {
				s.zone, s.offset, s.hasOffset = date.zone, date.offset, date.hasOffset
			}
		}
		return s, nil
	}
}
