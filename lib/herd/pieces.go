package herd

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/table"
	"spoor/lib/track"
)

// animalColumn names, in a piece of a track, the animal that it came from.
const animalColumn = "animal"

// maxWindows is the most windows in one track.
const maxWindows = 10_000

// animalOf returns the ID of the animal that a track, or a piece of one, belongs to.
func animalOf(t *track.Track) string {
	if slices.Contains(t.ColumnNames(), animalColumn) && t.Len() > 0 {
		if names, err := track.TakeRange(t, 0, 1).Text(animalColumn); err == nil && names[0] != "" {
			return names[0]
		}
	}
	return t.ID
}

// cut returns the tracks that get a row each.
func (o HerdOptions) cut(tracks track.Tracks) (pieces track.Tracks, err error) {
	if err := cmp.Or(distinctIDs(tracks), table.CheckLongSeconds("Window", o.Window), table.CheckLongSeconds("Step", o.Step)); err != nil {
		return nil, err
	}
	switch {
	case !(o.Window >= 0 && o.Step >= 0) || math.IsInf(o.Window+o.Step, 0) || o.Window == 0 && o.Step > 0:
		return nil, fault.Errorf(fault.ErrBadOption, "Window is %g and Step %g; give a positive Window in seconds, such as 30 * lib.Day, or neither", o.Window, o.Step)
	case o.By != "" && o.Window > 0:
		return nil, fault.Errorf(fault.ErrBadOption, "both By and Window are given; give only one")
	case o.By == "" && o.Window == 0:
		return tracks, nil
	}
	if err := tracks.Require(1); err != nil {
		return nil, err
	}
	for _, whole := range tracks {
		var some track.Tracks
		if whole, err = whole.WithText(animalColumn, slices.Repeat([]string{animalOf(whole)}, whole.Len())); err != nil {
			return nil, err
		}
		if o.By != "" {
			some, err = byValue(whole, o.By)
		} else {
			some, err = inWindows(whole, o.Window, cmp.Or(o.Step, o.Window/2))
		}
		if err != nil {
			return nil, err
		}
		pieces = append(pieces, some...)
	}
	if len(pieces) == 0 {
		return nil, fault.Errorf(fault.ErrTooFewFixes, "no track is as long as the Window, or has a value in the column By; change that option")
	}
	return pieces, nil
}

// byValue returns one track for each value of a column. Fixes without a value are left out.
func byValue(whole *track.Track, column string) (pieces track.Tracks, err error) {
	const most = 1000
	values, err := whole.Text(column)
	if err != nil {
		return nil, err
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(values)))
	if len(distinct) > most {
		return nil, fault.Errorf(fault.ErrTooLarge, "the column %q has %s values for %s, and By takes up to %s; give a column of groups, such as seasons",
			column, words.Count(len(distinct)), whole.Name(), words.Count(most))
	}
	for _, value := range slices.DeleteFunc(distinct, func(value string) bool { return value == "" }) {
		piece := track.Where(whole, func(i int) bool { return values[i] == value })
		piece.ID += " " + value
		pieces = append(pieces, piece)
	}
	return pieces, nil
}

// inWindows returns the fixes in each window that lies wholly within the track and is not empty.
func inWindows(whole *track.Track, window, step float64) (pieces track.Tracks, err error) {
	count := math.Floor((whole.Duration()+whole.MedianInterval()-window)/step) + 1
	if count > maxWindows {
		return nil, fault.Errorf(fault.ErrTooLarge, "a Step of %s makes %.0f windows for %s, and the limit is %s; give a longer Step",
			table.Seconds.Format(step), count, whole.Name(), words.Count(maxWindows))
	}
	for k := 0.0; k < count; k++ {
		start := whole.T[0] + k*step
		from, to := sort.SearchFloat64s(whole.T, start), sort.SearchFloat64s(whole.T, start+window)
		if from == to {
			continue
		}
		piece := track.TakeRange(whole, from, to)
		if whole.Elapsed {
			piece.ID += fmt.Sprintf(" window %.0f", k+1)
		} else {
			piece.ID += " from " + track.TimeOfUnix(start).Format(time.DateTime)
		}
		pieces = append(pieces, piece)
	}
	return pieces, nil
}
