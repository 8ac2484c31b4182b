package track

import (
	"math"
	"slices"

	"spoor/lib/internal/column"
	"spoor/lib/internal/words"
	"spoor/lib/table"
)

// Frame returns the fixes as a frame; see [Tracks.Frame].
func (t *Track) Frame() *table.Frame { return Tracks{t}.Frame() }

// Frame returns a row for each fix, with the columns id, time, x and y. Then follow those of lon,
// lat, semi_major, semi_minor, orientation, hdop and argos_class that any track has, and the tracks'
// own columns. If the tracks have no dates, time holds seconds. [TracksOf] turns a frame into tracks.
func (tracks Tracks) Frame() *table.Frame {
	var warnings, names []string
	var animal, fix []int32
	tracks = slices.DeleteFunc(slices.Clone(tracks), func(t *Track) bool {
		if t != nil && t.checkLengths() != nil {
			warnings = append(warnings, "A track was left out: "+t.checkLengths().Error()+".")
		}
		return t == nil || t.checkLengths() != nil
	})
	for k, t := range tracks {
		names = words.AppendDistinct(names, t.ColumnNames()...)
		for i := range t.T {
			animal, fix = append(animal, int32(k)), append(fix, int32(i))
		}
	}
	ids := column.OfTexts("id", len(tracks), func(k int) string { return tracks[k].ID })
	columns := []column.Column{ids.Take(animal)}
	for j, field := range frameFields(&Track{}) {
		if j > 2 && !slices.ContainsFunc(tracks, func(t *Track) bool { return *frameFields(t)[j].values != nil }) {
			continue
		}
		values := make([]float64, 0, len(fix))
		for _, t := range tracks {
			if own := *frameFields(t)[j].values; own != nil {
				values = append(values, own...)
			} else {
				values = append(values, slices.Repeat([]float64{math.NaN()}, t.Len())...)
			}
		}
		columns = append(columns, column.OfValues(field.name, column.Numbers, field.unit, values))
	}
	if !slices.ContainsFunc(tracks, func(t *Track) bool { return t.Elapsed }) {
		columns[1].Type, columns[1].Unit = column.Times, ""
	}
	if slices.ContainsFunc(tracks, func(t *Track) bool { return t.ArgosClass != nil }) {
		columns = append(columns, column.OfTexts("argos_class", len(fix), func(i int) string {
			if classes := tracks[animal[i]].ArgosClass; classes != nil {
				return classes[fix[i]]
			}
			return ""
		}))
	}
	for _, name := range names {
		own := make([]*column.Column, len(tracks))
		for k, t := range tracks {
			if j := slices.Index(t.ColumnNames(), name); j >= 0 {
				own[k] = &t.Columns[j].cells
			}
		}
		columns = append(columns, column.Collect(name, len(fix), func(i int) string {
			if c := own[animal[i]]; c != nil {
				return c.At(int(fix[i]))
			}
			return ""
		}))
	}
	crs := ""
	if slices.ContainsFunc(tracks, func(t *Track) bool {
		return t.Projection != tracks[0].Projection && !t.Projection.Equal(tracks[0].Projection)
	}) {
		warnings = append(warnings, "The tracks are in different coordinate systems, so their x and y cannot be compared. Put them into one with Reproject.")
	} else if len(tracks) > 0 && tracks[0].Projection.Known() {
		text, _ := tracks[0].Projection.MarshalText() // it cannot fail
		crs = string(text)
	}
	frame := table.FrameOf(columns, crs)
	frame.Warnings = append(warnings, AllWarnings(tracks)...)
	return frame
}

// frameField is one of a track's slices of numbers, as a frame names it.
type frameField struct {
	name, unit string
	values     *[]float64
}

func frameFields(t *Track) []frameField {
	return []frameField{{"time", "s", &t.T}, {"x", "m", &t.X}, {"y", "m", &t.Y}, {"lon", "", &t.Lon}, {"lat", "", &t.Lat},
		{"semi_major", "m", &t.SemiMajor}, {"semi_minor", "m", &t.SemiMinor}, {"orientation", "", &t.Orientation}, {"hdop", "", &t.HDOP}}
}
