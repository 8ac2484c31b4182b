package track

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"time"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/table"
)

// take returns a new track of the given fixes, with every field in step. It keeps the slice.
func (t *Track) take(fixes []int32) *Track {
	taken := *t
	for _, field := range append(taken.optionalFields(), trackField{values: &taken.T}, trackField{values: &taken.X}, trackField{values: &taken.Y}) {
		*field.values = ValuesAtFixes(*field.values, fixes)
	}
	taken.ArgosClass, taken.Columns = ValuesAtFixes(t.ArgosClass, fixes), nil
	for _, c := range t.Columns {
		taken.Columns = append(taken.Columns, Column{c.cells.Take(fixes)})
	}
	taken.Warnings = Warnings(&taken)
	return &taken
}

// ValuesAtFixes returns the values at the given indices, or nil for nil.
//
//spoor:support
func ValuesAtFixes[T any](values []T, fixes []int32) []T {
	if values == nil {
		return nil
	}
	taken := make([]T, len(fixes))
	for k, i := range fixes {
		taken[k] = values[i]
	}
	return taken
}

// TakeRange returns a new track of the fixes from `from` up to `to`, without checking them.
//
//spoor:support
func TakeRange(t *Track, from, to int) *Track {
	fixes := make([]int32, to-from)
	for k := range fixes {
		fixes[k] = int32(from + k)
	}
	return t.take(fixes)
}

// Where returns a new track of the fixes for which keep is true. It may be empty.
//
//spoor:support
func Where(t *Track, keep func(i int) bool) *Track {
	var fixes []int32
	for i := range t.T {
		if keep(i) {
			fixes = append(fixes, int32(i))
		}
	}
	return t.take(fixes)
}

// Slice returns a copy of the fixes from index `from` up to, but not including, `to`.
func (t *Track) Slice(from, to int) (*Track, error) {
	if err := t.Require(1); err != nil {
		return nil, err
	}
	if from < 0 || to > t.Len() || from >= to {
		return nil, fault.Errorf(fault.ErrBadOption, "%s has %s, counted from 0, so it has no fixes from %d up to %d", t.Name(), words.Fixes(t.Len()), from, to)
	}
	return TakeRange(t, from, to), nil
}

// Between returns the fixes from the time `from` up to, but not including, `to`. Both are seconds
// on the track's own clock, as in Between(t.T[0]+2*lib.Day, math.Inf(1)).
func (t *Track) Between(from, to float64) (*Track, error) {
	if err := t.Require(1); err != nil {
		return nil, err
	}
	// A Duration may have been added to, or taken from, any time on the track.
	lengths := []float64{to - t.T[0], t.T[t.Len()-1] - from}
	if from >= t.T[0] || to <= t.T[t.Len()-1] {
		lengths = append(lengths, to-from)
	}
	for _, length := range lengths {
		if err := table.CheckLongSeconds("the period", math.Round(length)); err != nil {
			return nil, err
		}
	}
	first, end := sort.SearchFloat64s(t.T, from), sort.SearchFloat64s(t.T, to)
	if first >= end || math.IsNaN(to) {
		return nil, fault.Errorf(fault.ErrTooFewFixes, "%s has no fixes in that period; it runs from %s to %s (T = %.0f to %.0f)",
			t.Name(), table.CellText(t.timeCell(0)), table.CellText(t.timeCell(t.Len()-1)), t.T[0], t.T[t.Len()-1])
	}
	return TakeRange(t, first, end), nil
}

// BetweenDates is [Track.Between] for times written as "2005-08-01", "2005-08-01 06:30" or in
// RFC 3339, in UTC unless they say otherwise. An empty one leaves that end open.
func (t *Track) BetweenDates(from, to string) (*Track, error) {
	if err := t.checkDated(); err != nil {
		return nil, err
	}
	start, err1 := secondsOfDate(from, math.Inf(-1))
	end, err2 := secondsOfDate(to, math.Inf(1))
	if err := cmp.Or(err1, err2); err != nil {
		return nil, err
	}
	return t.Between(start, end)
}

func secondsOfDate(text string, ifEmpty float64) (float64, error) {
	if text == "" {
		return ifEmpty, nil
	}
	for _, layout := range []string{time.DateOnly, "2006-01-02 15:04", time.DateTime, time.RFC3339} {
		if when, err := time.Parse(layout, text); err == nil {
			return float64(when.Unix()) + float64(when.Nanosecond())/1e9, nil
		}
	}
	return 0, fault.Errorf(fault.ErrBadOption, `%q is not a date; write it year first, as "2005-08-01" or "2005-08-01 06:30"`, text)
}

func (t *Track) checkDated() error {
	if err := t.Require(1); err != nil {
		return err
	}
	if t.Elapsed {
		return fmt.Errorf("%s has elapsed times and no dates; cut it with Between, in seconds", t.Name())
	}
	return nil
}

// Fix is one fix of a track, as [Track.Filter] shows it. What the track lacks is NaN or "".
type Fix struct {
	Index      int // in the track, and so in any of its columns
	T          float64
	Time       time.Time
	X, Y       float64
	Lon, Lat   float64
	HDOP       float64
	SemiMajor  float64
	ArgosClass string
}

// Fix returns fix i. Like an index into a slice, it panics if there is none.
func (t *Track) Fix(i int) Fix {
	at := func(values []float64) float64 {
		if values == nil {
			return math.NaN()
		}
		return values[i]
	}
	fix := Fix{Index: i, T: t.T[i], Time: t.Time(i), X: t.X[i], Y: t.Y[i], Lon: at(t.Lon), Lat: at(t.Lat), HDOP: at(t.HDOP), SemiMajor: at(t.SemiMajor)}
	if t.ArgosClass != nil {
		fix.ArgosClass = t.ArgosClass[i]
	}
	return fix
}

// Filter returns the fixes for which keep is true. It is an error if there are none.
func (t *Track) Filter(keep func(Fix) bool) (*Track, error) {
	if err := t.Require(1); err != nil {
		return nil, err
	}
	if keep == nil {
		return nil, fault.Errorf(fault.ErrBadOption, "Filter needs a function, such as func(f lib.Fix) bool { return f.HDOP < 5 }")
	}
	kept := Where(t, func(i int) bool { return keep(t.Fix(i)) })
	if kept.Len() == 0 {
		return nil, fault.Errorf(fault.ErrTooFewFixes, "the filter kept none of the %s of %s; note that a comparison with a missing value (NaN) is false", words.Fixes(t.Len()), t.Name())
	}
	return kept, nil
}

// ThinOptions adjusts [Track.Thin].
type ThinOptions struct {
	// Tolerance is how many seconds early a fix may be and still count, since tags never keep
	// their schedule exactly. The default is 5% of the interval; a negative value means none.
	Tolerance float64
}

// Thin returns the track with about one fix in each interval, which is in seconds, as in
// Thin(4 * lib.Hour). It keeps the first fix. Each next fix is the one nearest to one interval after
// the last that it kept, but never earlier than the tolerance allows.
func (t *Track) Thin(interval float64, options ...ThinOptions) (*Track, error) {
	o, err := call.Options(options)
	if err = cmp.Or(err, t.Require(1), table.CheckSeconds("the interval", interval), table.CheckSeconds("the Tolerance", o.Tolerance)); err != nil {
		return nil, err
	}
	least := interval - max(0, cmp.Or(o.Tolerance, interval/20))
	if !(interval > 0 && least > 0) {
		return nil, fault.Errorf(fault.ErrBadOption, "cannot thin to an interval of %v s with a tolerance of %v s; give a positive interval, such as 4*lib.Hour, and a smaller tolerance", interval, o.Tolerance)
	}
	last := math.Inf(-1)
	thinned := Where(t, func(i int) bool {
		nextIsNearer := i+1 < t.Len() && t.T[i+1]-(last+interval) < last+interval-t.T[i]
		due := t.T[i]-last >= least && !nextIsNearer
		if due {
			last = t.T[i]
		}
		return due
	})
	if thinned.Len() == 1 && t.Len() > 1 {
		thinned.Warnings = append(thinned.Warnings, fmt.Sprintf("Thin left one fix of %s, because the interval (%s) is longer than the track (%s). The interval is in seconds, as in Thin(4 * lib.Hour).",
			t.Name(), table.Seconds.Format(interval), table.Seconds.Format(t.Duration())))
	}
	return thinned, nil
}

// split cuts the track wherever a fix's label differs from that of the fix before, and adds the label to each piece's ID.
func (t *Track) split(label func(i int) string) (pieces Tracks) {
	start, current := 0, label(0)
	for i := 1; i <= t.Len(); i++ {
		next := ""
		if i < t.Len() {
			next = label(i)
		}
		if next != current {
			piece := TakeRange(t, start, i)
			piece.ID += " " + current
			pieces, start, current = append(pieces, piece), i, next
		}
	}
	return pieces
}

// SplitAtGaps cuts the track wherever two fixes are more than `gap` seconds apart. The pieces are
// in order of time, named "Cilla 1", "Cilla 2" and so on.
func (t *Track) SplitAtGaps(gap float64) (Tracks, error) {
	if err := cmp.Or(t.Require(1), table.CheckLongSeconds("the gap", gap)); err != nil {
		return nil, err
	}
	if !(gap > 0) {
		return nil, fault.Errorf(fault.ErrBadOption, "cannot split at gaps of %v s; give a positive time, such as 2*lib.Day", gap)
	}
	piece := 1
	return t.split(func(i int) string {
		if i > 0 && t.T[i]-t.T[i-1] > gap {
			piece++
		}
		return strconv.Itoa(piece)
	}), nil
}

// Season is a part of the year. It starts at midnight UTC, and lasts until the next season starts.
type Season struct {
	Name  string
	Month time.Month
	Day   int // of the month; 0 means 1
}

// SplitBySeason cuts the track at the start of each season. The pieces are in order of time, and
// named for the season and the year in which it began, as "Cilla wet 2005". One season gives whole
// years; none gives the quarters "DJF", "MAM", "JJA" and "SON".
//
// Each piece gets the columns "season", "season_year" and "animal"; see [Tracks.Attributes]. If the
// track has a column "season" already, that stays as it is, and the new one is "split_season".
func (t *Track) SplitBySeason(seasons ...Season) (Tracks, error) {
	if err := t.checkDated(); err != nil {
		return nil, err
	}
	if len(seasons) == 0 {
		seasons = []Season{{"MAM", time.March, 1}, {"JJA", time.June, 1}, {"SON", time.September, 1}, {"DJF", time.December, 1}}
	}
	place := func(month time.Month, day int) int { return 32*int(month) + max(day, 1) }
	seasons = slices.SortedFunc(slices.Values(seasons), func(a, b Season) int { return place(a.Month, a.Day) - place(b.Month, b.Day) })
	for k, s := range seasons {
		if s.Day < 0 || time.Date(2000, s.Month, max(s.Day, 1), 0, 0, 0, 0, time.UTC).Month() != s.Month || s.Day > 31 {
			return nil, fault.Errorf(fault.ErrBadOption, "the season %q starts on day %d of month %d, which is not a date", s.Name, s.Day, s.Month)
		}
		if slices.ContainsFunc(seasons[:k], func(other Season) bool {
			return other.Name == s.Name || place(other.Month, other.Day) == place(s.Month, s.Day)
		}) {
			return nil, fault.Errorf(fault.ErrBadOption, "the season %q has the name or the start of another; each needs its own", s.Name)
		}
	}
	seasonOf := func(t *Track, i int) (name, began string) {
		year, month, day := t.Time(i).Date()
		begun := sort.Search(len(seasons), func(k int) bool { return place(seasons[k].Month, seasons[k].Day) > place(month, day) })
		if begun == 0 { // last year's last season goes on
			year, begun = year-1, len(seasons)
		}
		return seasons[begun-1].Name, strconv.Itoa(year)
	}
	pieces := t.split(func(i int) string {
		name, year := seasonOf(t, i)
		return name + " " + year
	})
	for _, piece := range pieces {
		name, year := seasonOf(piece, 0)
		piece.label("season", name)
		piece.label("season_year", year)
		if !slices.Contains(t.ColumnNames(), animalColumn) {
			piece.label(animalColumn, t.ID)
		}
	}
	return pieces, nil
}

// SplitBySeason is [Track.SplitBySeason] for each track. It returns the pieces of all of them.
func (tracks Tracks) SplitBySeason(seasons ...Season) (all Tracks, err error) {
	for _, t := range tracks {
		pieces, err := t.SplitBySeason(seasons...)
		if err != nil {
			return nil, err
		}
		all = append(all, pieces...)
	}
	return all, tracks.Require(1)
}

// Only returns the tracks of the given animals, in that order.
func (tracks Tracks) Only(ids ...string) (Tracks, error) {
	chosen := make(Tracks, len(ids))
	for k, id := range ids {
		var err error
		if chosen[k], err = tracks.Get(id); err != nil {
			return nil, err
		}
	}
	return chosen, nil
}

// Filter returns the tracks for which keep is true.
func (tracks Tracks) Filter(keep func(*Track) bool) Tracks {
	return slices.DeleteFunc(slices.Clone(tracks), func(t *Track) bool { return !keep(t) })
}

// Apply returns what `change` makes of each track, as R's lapply does. It stops at the first
// error, and leaves out a track for which `change` returns nil.
func (tracks Tracks) Apply(change func(*Track) (*Track, error)) (Tracks, error) {
	if change == nil {
		return nil, fault.Errorf(fault.ErrBadOption, "Apply needs a function from a track to a track and an error")
	}
	var changed Tracks
	for _, t := range tracks {
		result, err := change(t)
		if err != nil {
			return nil, err
		}
		if result != nil {
			changed = append(changed, result)
		}
	}
	return changed, nil
}
