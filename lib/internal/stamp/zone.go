package stamp

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"
	_ "time/tzdata" // users' machines need no zone database of their own

	"spoor/lib/internal/fault"
)

// abbreviations holds hours east of Greenwich. Those in common use for several zones, such as CST,
// IST and AST, are left out: they need the Zone option.
var abbreviations = map[string]float64{
	"WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3,
	"WAT": 1, "CAT": 2, "SAST": 2, "EAT": 3, "JST": 9, "KST": 9, "HKT": 8, "SGT": 8,
	"AWST": 8, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
	"HST": -10, "AKST": -9, "AKDT": -8, "PST": -8, "PDT": -7, "MST": -7, "MDT": -6, "CDT": -5, "EST": -5, "EDT": -4,
	"ADT": -3, "NST": -3.5, "NDT": -2.5, "BRT": -3,
}

// IsAbbreviation reports whether a word, in any case, is that of a known zone.
func IsAbbreviation(word string) bool {
	_, ok := abbreviations[strings.ToUpper(word)]
	return ok
}

// IsZone reports whether a name, such as "Africa/Nairobi", is that of a known zone.
func IsZone(name string) bool {
	_, err := loadZone(name)
	return err == nil
}

// ZoneIn reads a cell that holds a zone's name, an offset, or hours east of Greenwich. It returns
// nil for anything else.
func ZoneIn(cell string) *time.Location {
	hours, numeric := anyNumber(cell)
	switch {
	case numeric && math.Abs(hours) <= 14 && math.Mod(hours, 0.25) == 0:
		return time.FixedZone(cell, int(hours*3600))
	case numeric && (len(cell) != 5 || !strings.ContainsAny(cell[:1], "+-")), cell == "":
		return nil
	}
	zone, _ := loadZone(cell)
	return zone
}

// loadZone reads a zone's name, such as "Africa/Nairobi", or an offset, such as "UTC+2" or "-03:30".
func loadZone(name string) (*time.Location, error) {
	if s, err := parse("00:00 "+name, true); err == nil && s.hasOffset && s.zone == "" {
		return time.FixedZone(name, s.offset), nil
	}
	if zone, err := time.LoadLocation(name); err == nil && name != "Local" {
		return zone, nil
	}
	if hours, ok := abbreviations[strings.ToUpper(name)]; ok {
		return time.FixedZone(name, int(hours*3600)), nil
	}
	return nil, fault.Errorf(fault.ErrBadOption, `the time zone %q is not known; give a name such as "Africa/Nairobi" or an offset such as "UTC+3"`, name)
}

// offsetsAt returns the offsets at which a zone's clocks show a wall time: none in the hour that
// they skip, and two, the earlier instant's first, in the hour that they repeat.
func offsetsAt(zone *time.Location, wall int64) (offsets [2]int, n int) {
	offsetAt := func(instant int64) int {
		_, offset := time.Unix(instant, 0).In(zone).Zone()
		return offset
	}
	before, after := offsetAt(wall-86400), offsetAt(wall+86400)
	if before == after {
		return [2]int{before}, 1
	}
	for _, offset := range [2]int{before, after} {
		if offsetAt(wall-int64(offset)) == offset {
			offsets[n] = offset
			n++
		}
	}
	return offsets, n
}

// repeat is a row whose wall time came twice. It is first read as the earlier instant.
type repeat struct {
	row   int
	shift float64 // to the later instant
}

// instant turns the wall time of a row into Unix seconds.
func (r *stretch) instant(row int, wall int64, s *stamp) (float64, error) {
	zone, offset := r.zone, s.offset
	switch {
	case s.hasOffset:
		r.suffixed = true
		return float64(wall-int64(offset)) + s.fraction, nil
	case strings.Contains(s.zone, "/"):
		if zone = r.zones[s.zone]; zone == nil {
			var err error
			if zone, err = loadZone(s.zone); err != nil {
				return 0, fmt.Errorf("cannot be read: %w", err)
			}
			r.zones[s.zone] = zone
		}
		r.suffixed = true
	case s.zone != "":
		r.suffixed = true
		offset, err := r.abbreviated(strings.ToUpper(s.zone), wall)
		return float64(wall-int64(offset)) + s.fraction, err
	case r.Zones != nil:
		name := r.Zones.At(row)
		if zone = r.zones[name]; zone == nil {
			if zone = ZoneIn(name); zone == nil {
				return 0, &CellError{row, r.Zones.Name, name, errors.New("is not a time zone; correct it, or give ReadOptions.Zone")}
			}
			r.zones[name] = zone
		}
		r.zoned = true
	}
	if zone != nil {
		offsets, n := offsetsAt(zone, wall)
		if n == 0 {
			return 0, fmt.Errorf(`does not exist in %s, because the clocks went forward then; if the tag kept standard time all year, give ReadOptions.Zone as an offset such as "UTC+1"`, zone)
		} else if n == 2 {
			r.repeats = append(r.repeats, repeat{row, float64(offsets[0] - offsets[1])})
		}
		offset = offsets[0]
	}
	return float64(wall-int64(offset)) + s.fraction, nil
}

// abbreviated returns the offset that an abbreviation stands for, asking the given zone first.
func (r *reader) abbreviated(name string, wall int64) (int, error) {
	if r.zone != nil {
		offsets, n := offsetsAt(r.zone, wall)
		for _, offset := range offsets[:n] {
			if own, _ := time.Unix(wall-int64(offset), 0).In(r.zone).Zone(); own == name {
				return offset, nil
			}
		}
	}
	if hours, ok := abbreviations[name]; ok {
		return int(hours * 3600), nil
	}
	return 0, fmt.Errorf(`ends in %s, which is not a time zone or is ambiguous; give ReadOptions.Zone, such as "America/Chicago"`, name)
}

// settleRepeats decides which pass of a repeated hour each row belongs to. An animal's rows show
// it where their wall times step back exactly once.
func (r *stretch) settleRepeats() error {
	if r.RepeatedHour == "first" {
		return nil
	}
	type night struct {
		animal int32
		month  int64
	}
	var order []night
	nights := map[night][]repeat{}
	for _, again := range r.repeats {
		key := night{month: int64(r.T[again.row]) / (30 * 86400)}
		if r.Animal != nil {
			key.animal = r.Animal[again.row]
		}
		if nights[key] == nil {
			order = append(order, key)
		}
		nights[key] = append(nights[key], again)
	}
	for _, key := range order {
		rows, second := nights[key], 0
		if r.RepeatedHour == "" {
			if second = r.stepBack(rows); second < 0 {
				return r.fault(rows[0].row, fmt.Errorf(`is ambiguous: the clocks went back and showed it twice; set ReadOptions.RepeatedHour to "first" or "second", or use a column in UTC`))
			}
		}
		for _, again := range rows[second:] {
			r.T[again.row] += again.shift
		}
	}
	return nil
}

// stepBack returns where the second pass begins, or −1 if the rows do not show it.
func (r *reader) stepBack(rows []repeat) int {
	at := -1
	for i := 1; i < len(rows); i++ {
		if r.T[rows[i].row] <= r.T[rows[i-1].row] {
			if at >= 0 {
				return -1
			}
			at = i
		}
	}
	// In a file that runs backwards in time, a step back shows nothing.
	first, last := rows[0].row, rows[len(rows)-1].row
	sameAnimal := func(i int) bool { return i >= 0 && i < len(r.T) && (r.Animal == nil || r.Animal[i] == r.Animal[first]) }
	if sameAnimal(first-1) && r.T[first-1] > r.T[first] || sameAnimal(last+1) && r.T[last+1] < r.T[last] {
		return -1
	}
	return at
}
