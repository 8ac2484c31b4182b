package trackio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"spoor/lib/internal/column"
	"spoor/lib/internal/stamp"
	"spoor/lib/internal/words"
)

const noTimes = `column of times (such as "timestamp", "date" and "time", or "t"); name it in ReadOptions.Time`

func (o Options) timeColumn() string { return cmp.Or(o.Time, o.Date) }

// readTimes finds the columns of times and reads them. rows may be nil.
func (s *sheet) readTimes(rows *verdicts) (stamp.Times, *column.Column, error) {
	source, err := s.timeSource()
	if err != nil {
		return stamp.Times{}, nil, err
	}
	name, _ := readTimeName(s.fullName(source.Date))
	if source.Clock != nil {
		if name.zone == inUnstatedZone {
			name, _ = readTimeName(s.fullName(source.Clock))
		}
		source.ClockUnit, _ = unitInName(s.fullName(source.Clock))
	}
	if rows != nil {
		source.Animal = rows.animal
		source.Unreadable = func(cell *stamp.CellError) error {
			if !s.SkipUnreadable {
				cell.Problem = fmt.Errorf("%w%s", cell.Problem, adviceOnSkipping)
				return cell
			}
			return s.unreadable(rows, cell.Row, fmt.Errorf("%s, %w", s.Place(cell.Row), cell))
		}
	}
	source.ZoneName, source.Order = name.zoneName, orderInName(s.fullName(source.Date))
	zones := s.zoneColumn()
	// Movebank and most programs keep a "timestamp" in UTC, whatever zone they note beside it.
	if zones != nil && s.Zone == "" && (name.zone == inLocalTime || name.zone == inUnstatedZone && bareKey(source.Date.Name) != "timestamp") && stamp.ZoneIn(zones.First()) != nil {
		source.Zones = zones
	}
	if name.zone == inStatedZone && s.Zone != "" {
		source.ZoneName = ""
	}
	source.Unit, _ = unitInName(s.fullName(source.Date))
	s.joinHalfDays(&source)
	if _, numeric := decimal(source.Date.First()); numeric {
		if source.Mark, err = s.decimalMark(source.Date); err != nil {
			return stamp.Times{}, nil, err
		}
	}
	times, err := stamp.Read(s.ctx, source, s.Options.Options)
	if cell := new(stamp.CellError); errors.As(err, &cell) {
		err = fmt.Errorf("%s, %w", s.Place(cell.Row), err)
	}
	s.report.Layouts = words.AppendDistinct(s.report.Layouts, times.Layout)
	if times.Step == 86400 {
		s.warnOfUnusedClock(source.Date)
	}
	if source.Zones != nil && name.zone != inLocalTime && strings.Contains(times.Layout, "the column") {
		s.warn(`The times were read as local times, in the zone that the column %q gives (%q). If they are in UTC, give ReadOptions{Zone: "UTC"}.`, zones.Name, zones.First())
	}
	if strings.HasSuffix(times.Layout, "in UTC") {
		switch {
		case name.zone == inUTC && s.Zone != "":
			s.warn("The column %q says that it is in UTC, so the Zone %q was not applied.", source.Date.Name, s.Zone)
		case name.zone == inLocalTime && s.Zone == "":
			s.warn("The column %q holds local times, which were read as UTC; give ReadOptions.Zone.", source.Date.Name)
		case name.zone != inUTC && s.Zone == "" && zones != nil:
			s.warn("The times were read as UTC, although the column %q says %q; if they are local, give ReadOptions.Zone.", zones.Name, zones.First())
		case name.zone != inUTC && s.Zone == "" && zoneInTitle().MatchString(s.Title):
			s.warn("The times were read as UTC, although a line above the header says %.80q; if they are local, give ReadOptions.Zone.", zoneInTitle().FindString(s.Title))
		}
	}
	return times, source.Date, err
}

// zoneColumn returns the column that puts the rows in a zone other than UTC, or nil.
func (s *sheet) zoneColumn() *column.Column {
	for _, j := range slices.Concat(timeZoneRole.candidates(s.names), vagueTimeZoneRole.candidates(s.names)) {
		c := &s.Columns[j]
		if s.taken[j] || timeZoneRole.rank(s.names[j]) < 0 && !looksLikeZones(c) {
			continue
		}
		for i := range s.Rows {
			if !column.Missing(c.At(i)) && !slices.Contains([]string{"utc", "gmt", "z", "etcutc", ""}, strings.TrimRight(Key(c.At(i)), "0")) {
				return c
			}
		}
	}
	return nil
}

// looksLikeZones reports whether a column holds time zones, and no more of them than a study meets.
func looksLikeZones(c *column.Column) bool {
	seen := map[string]bool{}
	for i := range min(c.Len(), 1000) {
		if cell := c.At(i); !seen[cell] && !column.Missing(cell) {
			if seen[cell] = true; len(seen) > 3 || stamp.ZoneIn(cell) == nil {
				return false
			}
		}
	}
	return true
}

// timeSource picks the columns: those that the options name, else a date with a clock, else a
// date's parts, else elapsed time.
func (s *sheet) timeSource() (source stamp.Source, err error) {
	if s.timeColumn() != "" {
		return s.givenTimeSource()
	}
	if j := slices.Index(s.names, s.TimeColumn); j >= 0 && s.TimeColumn != "" {
		s.take("time", &s.Columns[j])
		return stamp.Source{Date: &s.Columns[j]}, nil
	}
	var names []timeName
	for j, name := range s.names {
		if n, ok := readTimeName(name); ok && s.Columns[j].First() != "" && (vagueTimeZoneRole.rank(name) < 0 || isClock(&s.Columns[j]) || !looksLikeZones(&s.Columns[j])) {
			n.column = j
			names = append(names, n)
		}
	}
	// The t of amt and ctmm is the whole time: a date or an hour beside it was made from it.
	if t := s.optional(role{names: "t"}); t != nil && !slices.ContainsFunc(names, timeName.isWhole) {
		seconds, numeric := decimal(t.First())
		if date, _ := stamp.Parts(t.First()); numeric && stamp.Dated(seconds) || !numeric && date {
			s.take("time", t)
			return stamp.Source{Date: t}, nil
		}
	}
	slices.SortStableFunc(names, func(a, b timeName) int {
		return cmp.Or(a.zone-b.zone, a.source-b.source, a.kind-b.kind)
	})
	// Where no column has a clock, or none can be read, the best one stands for them.
	for _, needClock := range []bool{true, false} {
		for _, n := range names {
			if source, ok := s.datedSource(n, names, needClock); ok {
				return source, s.checkTwins(n.column)
			}
		}
		if source, ok := s.sourceFromParts(names); ok {
			return source, nil
		}
	}
	source, err = s.elapsedSource()
	// Wildlife Computers' "Day" holds dates. Beside a count of days, a clock is refused and not lost.
	if source.Date != nil && elapsedUnits[bareKey(source.Date.Name)] == "days" {
		if _, clock := stamp.Parts(source.Date.First()); !clock {
			source.Clock = s.clockColumn(names)
		}
	}
	if source.Date == nil && err == nil && len(names) > 0 {
		source.Date = &s.Columns[names[0].column]
	}
	if source.Date == nil && err == nil {
		err = s.lacks(noTimes)
	}
	s.take("time", source.Date, source.Clock)
	return source, err
}

// clockColumn returns the best of the named columns that holds only times of day, or nil.
func (s *sheet) clockColumn(names []timeName) *column.Column {
	for _, n := range names {
		if isClock(&s.Columns[n.column]) {
			return &s.Columns[n.column]
		}
	}
	return nil
}

func isClock(c *column.Column) bool {
	date, clock := stamp.Parts(c.First())
	return clock && !date
}

// warnOfUnusedClock points out times of day under an unknown name, beside dates that have none.
func (s *sheet) warnOfUnusedClock(dates *column.Column) {
	for j := range s.Columns {
		if c := &s.Columns[j]; !s.taken[j] && isClock(c) {
			s.warn("The dates were read as midnight, although the column %q holds times of day; to join them, give ReadOptions{Date: %q, Time: %[1]q}.", c.Name, dates.Name)
			return
		}
	}
}

func (s *sheet) givenTimeSource() (source stamp.Source, err error) {
	if source.Date, err = s.find(role{}, "Date", s.Date); err != nil {
		return source, err
	}
	if source.Clock, err = s.find(role{}, "Time", s.Time); err != nil {
		return source, err
	}
	if source.Date == nil {
		source.Date, source.Clock = source.Clock, nil
	}
	// Half of a pair may be named, and the other half known.
	switch date, clock := cellParts(source.Date); {
	case source.Clock == nil && date && !clock && s.Time == "":
		source.Clock = s.optional(role{names: "time"})
	case source.Clock == nil && clock && !date:
		if dates := s.optional(role{names: "date"}); dates != nil {
			source.Date, source.Clock = dates, source.Date
		}
	}
	s.take("time", source.Date, source.Clock)
	return source, nil
}

// cellParts reports whether a column's first cells hold dates, and clocks that are not all midnight.
func cellParts(c *column.Column) (date, clock bool) {
	for i, seen := 0, 0; i < c.Len() && seen < 200; i++ {
		cell := c.At(i)
		if column.Missing(cell) {
			continue
		}
		seen++
		hasDate, hasClock := stamp.Parts(cell)
		if days, ok := column.Number(strings.Replace(cell, ",", ".", 1), '.'); ok && !hasDate {
			hasDate, hasClock = days >= 20000, days >= 1e8 || days != float64(int(days))
		}
		midnight := strings.Contains(cell, "00:00:00") || strings.HasSuffix(cell, " 0:00") || strings.HasSuffix(cell, " 00:00")
		dayZero := strings.HasPrefix(cell, "1899-12-3") || strings.HasPrefix(cell, "1900-01-0")
		date, clock = date || hasDate && !dayZero, clock || hasClock && (!midnight || !hasDate)
	}
	return date, clock
}

// datedSource returns the column if it holds dates, with the clock that belongs to it.
func (s *sheet) datedSource(n timeName, names []timeName, needClock bool) (stamp.Source, bool) {
	source := stamp.Source{Date: &s.Columns[n.column]}
	date, clock := cellParts(source.Date)
	if _, readable := stamp.Parts(source.Date.First()); !date && !readable && n.kind < slices.Index(timeKinds, "time") {
		date, clock = true, n.isWhole() // a fault in it must show, and not be passed over
	}
	if date && !clock {
		source.Clock = s.clockFor(n, names)
	}
	// A daily fix may be at midnight: that is no reason to prefer a column of local times.
	if _, written := stamp.Parts(source.Date.First()); written || n.isWhole() {
		clock = true
	}
	if !date || needClock && !clock && source.Clock == nil {
		return source, false
	}
	s.take("time", source.Date, source.Clock)
	return source, true
}

// clockFor returns the times of day that go with a column of dates, or nil.
func (s *sheet) clockFor(date timeName, names []timeName) *column.Column {
	for _, exact := range []bool{true, false} {
		for _, n := range names {
			c := &s.Columns[n.column]
			// "Date" goes with "Time (UTC)", unless there is a "Date (UTC)" too.
			claimed := slices.ContainsFunc(names, func(other timeName) bool { return other != date && other.zone == n.zone && other.kind == date.kind })
			_, numeric := column.Number(c.First(), '.') // which under another name may be the seconds that a fix took
			fits := n.zone == date.zone && n.source == date.source ||
				!exact && !claimed && !numeric && (n.zone == date.zone || n.zone == inUnstatedZone || date.zone == inUnstatedZone)
			if hasDate, _ := cellParts(c); fits && n.kind >= slices.Index(timeKinds, "time") && (!hasDate || numeric && len(c.First()) <= 6) {
				return c
			}
		}
	}
	return s.clockFromParts()
}

// clockFromParts joins columns of hours, minutes and seconds.
func (s *sheet) clockFromParts() *column.Column {
	hour, minute, second := s.optional(role{names: "hour hr"}), s.optional(role{names: "minute min"}), s.optional(role{names: "second sec"})
	if hour == nil || strings.Contains(hour.First(), ":") || minute == nil && hasFractions(hour) {
		return hour
	}
	s.take("time", hour, minute, second)
	joined := column.Collect(hour.Name, s.Rows, func(i int) string {
		switch {
		case column.Missing(hour.At(i)):
			return ""
		case minute == nil:
			return hour.At(i) + ":00"
		case second == nil:
			return hour.At(i) + ":" + minute.At(i)
		}
		return hour.At(i) + ":" + minute.At(i) + ":" + second.At(i)
	})
	return &joined
}

func hasFractions(c *column.Column) bool {
	for i := range c.Len() {
		if strings.ContainsAny(c.At(i), ".,") {
			return true
		}
	}
	return false
}

// sourceFromParts joins columns of years with months and days, or with days of the year.
func (s *sheet) sourceFromParts(names []timeName) (source stamp.Source, ok bool) {
	year, month := s.optional(role{names: "year yr"}), s.optional(role{names: "month"})
	day := s.optional(role{names: "day"})
	if month == nil || day == nil {
		month, day = nil, s.optional(role{names: "julianday doy yday dayofyear"})
	}
	if year == nil || day == nil {
		return source, false
	}
	s.take("time", year, month, day)
	dates := column.Collect(year.Name, s.Rows, func(i int) string {
		if column.Missing(year.At(i)) {
			return ""
		}
		y := year.At(i)
		if short, err := time.Parse("06", fmt.Sprintf("%02s", y)); err == nil { // 69 is 1969, as in a written date
			y = strconv.Itoa(short.Year())
		}
		if month != nil {
			return y + "-" + month.At(i) + "-" + day.At(i)
		}
		number, _ := strconv.Atoi(day.At(i))
		if date, err := time.Parse("2006 002", fmt.Sprintf("%s %03d", y, number)); err == nil {
			return date.Format(time.DateOnly)
		}
		return y + ", day " + day.At(i)
	})
	source = stamp.Source{Date: &dates, Clock: s.clockFor(timeName{zone: inUnstatedZone, source: slices.Index(timeSources, ""), kind: -1}, names)}
	s.take("time", source.Clock)
	return source, true
}

// elapsedSource returns the column of elapsed time, if there is just one, or one named t.
func (s *sheet) elapsedSource() (source stamp.Source, err error) {
	var found []string
	for j, name := range s.names {
		if _, ok := unitInName(name); ok && s.Columns[j].First() != "" {
			if source.Date, found = &s.Columns[j], append(found, name); bareKey(name) == "t" {
				return source, nil
			}
		}
	}
	if len(found) > 1 {
		err = fmt.Errorf("%s has no dates, and it is ambiguous which of %q is the elapsed time; name one in ReadOptions.Time", s.Name(), found)
	}
	return source, err
}
