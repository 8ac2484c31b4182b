package track

import (
	"slices"

	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/sun"
	"spoor/lib/internal/words"
	"spoor/lib/table"
)

// animalColumn holds the ID of the track that a piece was cut from.
const animalColumn = "animal"

// label gives a new track a column with one value. If the track has a column of that name, it keeps
// its meaning, and the new one's name begins with "split_".
func (t *Track) label(name, value string) {
	for slices.Contains(t.ColumnNames(), name) {
		name = "split_" + name
	}
	t.Columns = append(t.Columns, textColumn(name, slices.Repeat([]string{value}, t.Len())))
}

// WithAttributes gives each track the values in its animal's row of a frame, such as sex and mass, as
// columns. These replace columns of the same names. The frame's column `id` holds the animals' IDs.
// A piece from [Track.SplitBySeason] takes its animal's row, unless it has one of its own.
//
// It returns an error if an animal has no row, or several.
func (tracks Tracks) WithAttributes(animals *table.Frame, id string) (Tracks, error) {
	ids, err := animals.Text(id)
	if err != nil {
		return nil, err
	}
	attributes, err := animals.Drop(id)
	if err != nil {
		return nil, err
	}
	if err := tracks.Require(0); err != nil {
		return nil, err
	}
	columns, _ := table.FrameColumns(attributes)
	return tracks.Apply(func(t *Track) (changed *Track, err error) {
		row := slices.Index(ids, t.ID)
		if whole, err := t.findColumn(animalColumn); row < 0 && err == nil {
			row = slices.Index(ids, whole.cells.First())
		}
		if row < 0 {
			return nil, fault.Errorf(fault.ErrUnknownName, "the frame has no row for %q; its column %q holds %s. Add a row, or choose animals with Only", t.ID, id, words.Quote(ids))
		}
		if slices.Contains(ids[row+1:], ids[row]) {
			return nil, fault.Errorf(fault.ErrBadOption, "the frame has several rows for %q; keep one for each animal, with Distinct or Summarise", ids[row])
		}
		added, rows := make([]Column, len(columns)), slices.Repeat([]int32{int32(row)}, t.Len())
		for j := range columns {
			added[j] = Column{columns[j].Take(rows)}
		}
		if changed, err = t.with(added...); err == nil {
			changed.Warnings = words.AppendDistinct(changed.Warnings, animals.Warnings...)
		}
		return changed, err
	})
}

// Attributes returns a row for each track, with its id and those columns that never change within a
// track, such as sex or season. Join it by id to a table of results.
func (tracks Tracks) Attributes() *table.Frame {
	var firsts Tracks
	var changing []string
	for _, t := range tracks {
		if t.Require(1) != nil {
			continue
		}
		firsts = append(firsts, TakeRange(t, 0, 1))
		for _, c := range t.Columns {
			for i, first := 1, c.cells.At(0); i < c.Len(); i++ {
				if c.cells.At(i) != first {
					changing = append(changing, c.Name())
					break
				}
			}
		}
	}
	for k, t := range firsts {
		firsts[k] = &Track{ID: t.ID, T: t.T, X: t.X, Y: t.Y, Columns: slices.DeleteFunc(t.Columns, func(c Column) bool { return slices.Contains(changing, c.Name()) })}
	}
	columns, _ := table.FrameColumns(firsts.Frame())
	return table.FrameOf(slices.Concat(columns[:1], columns[4:]), "") // without time, x and y
}

// WithSun returns a copy of the track with two further columns. "sun" is the degrees by which the
// sun's centre is above the horizon, without refraction. "light" is "day" from sunrise to sunset,
// "twilight" while the sun is less than 6° below the horizon, and otherwise "night". Both follow from
// each fix's own time and place, so they also hold under the midnight sun and in the polar night.
func (t *Track) WithSun() (*Track, error) {
	if err := t.checkDated(); err != nil {
		return nil, err
	}
	lon, lat, err := t.degrees()
	if err != nil {
		return nil, err
	}
	if lon == nil {
		return nil, fault.Errorf(fault.ErrBadTrack, "the sun's place needs longitude and latitude, and %s has none; read it with ReadOptions.CRS, or set its Projection", t.Name())
	}
	elevations, codes := make([]float64, t.Len()), make([]int32, t.Len())
	for i := range elevations {
		elevations[i] = sun.Elevation(t.T[i], lon[i], lat[i])
		codes[i] = int32(sun.Light(elevations[i], sun.Civil))
	}
	light := column.OfCodes("light", codes, sun.Lights)
	light.Ordered = true
	return t.with(Column{column.OfValues("sun", column.Numbers, "degrees", elevations)}, Column{light})
}

// WithSun is [Track.WithSun] for each track.
func (tracks Tracks) WithSun() (Tracks, error) { return tracks.Apply((*Track).WithSun) }
