package table

import (
	"cmp"
	"slices"

	"spoor/lib/internal/column"
	"spoor/lib/internal/words"
	"spoor/lib/table/internal/engine"
)

// Stack puts the rows of other frames under this one's, matching columns by name. A frame that lacks a
// column gets gaps there. A nil frame has no rows, so a loop can start from var all *lib.Frame.
func (f *Frame) Stack(others ...*Frame) (*Frame, error) {
	var names, systems []string
	var remarks engine.Remarks
	frames := slices.DeleteFunc(append([]*Frame{f}, others...), func(f *Frame) bool { return len(f.all()) == 0 })
	for _, frame := range frames {
		names, systems = words.AppendDistinct(names, frame.Names()...), words.AppendDistinct(systems, frame.crs)
		remarks.Warnings, remarks.Notes = append(remarks.Warnings, frame.Warnings...), append(remarks.Notes, frame.Notes...)
	}
	stacked := &Frame{}
	if systems = slices.DeleteFunc(systems, func(crs string) bool { return crs == "" }); len(systems) == 1 {
		stacked.crs = systems[0]
	} else if len(systems) > 1 && slices.Contains(names, "x") {
		remarks.Warn("The stacked frames come from tracks in different coordinate systems, so their x and y cannot be compared. Use lon and lat, or Reproject the tracks first.")
	}
	for _, name := range names {
		parts := make([]column.Column, len(frames))
		for k, frame := range frames {
			if j := slices.Index(frame.Names(), name); j >= 0 {
				parts[k] = frame.columns[j]
				continue
			}
			parts[k] = column.OfCodes(name, slices.Repeat([]int32{-1}, frame.Len()), nil)
			remarks.Note("Some of the stacked frames have no column %q, and got gaps there.", name)
		}
		parts, err := oneType(parts, &remarks)
		if err != nil {
			return nil, err
		}
		stacked.add(column.Concat(parts...))
	}
	return stacked.derive(stacked.columns, remarks), nil
}

// PivotLonger turns each row into one row for each of the given columns. The new column `names` says
// which column a row came from, and `values` holds its value:
//
//	long, err := wide.PivotLonger("season", "area", "dry", "wet")
//
// If the columns have different units, these go in a further column such as "area_unit".
func (f *Frame) PivotLonger(names, values string, columns ...string) (*Frame, error) {
	parts, err := f.pick(columns)
	if err != nil {
		return nil, err
	}
	if len(parts) == 0 {
		return nil, badOption(`PivotLonger needs the columns to turn into rows, as in PivotLonger("season", "area", "dry", "wet")`)
	}
	n, width := f.Len(), len(parts)
	if err := checkCells("pivot", n*width, len(f.columns)-width+2); err != nil {
		return nil, err
	}
	units := column.OfTexts(values+"_unit", width, func(j int) string { return parts[j].Unit })
	labels := column.OfTexts(names, width, func(j int) string { return parts[j].Name })
	mixed := slices.ContainsFunc(parts, func(c column.Column) bool { return c.Unit != parts[0].Unit })
	for j := 0; j < width && mixed; j++ {
		parts[j].Unit = ""
	}
	var remarks engine.Remarks
	if parts, err = oneType(parts, &remarks); err != nil {
		return nil, err
	}
	rows, which, cells := make([]int32, n*width), make([]int32, n*width), make([]int32, n*width)
	for i := range rows {
		rows[i], which[i], cells[i] = int32(i/width), int32(i%width), int32(i%width*n+i/width)
	}
	all := column.Concat(parts...)
	all.Name, labels.Ordered = values, true
	added := []column.Column{labels.Take(which), all.Take(cells)}
	if mixed {
		added = append(added, units.Take(which))
	}
	return f.derive(f.without(parts...), remarks).take(rows, engine.Remarks{}).extend(added)
}

// extend adds columns, whose names must be free, to a frame that is being built.
func (f *Frame) extend(columns []column.Column) (*Frame, error) {
	for _, c := range columns {
		if c.Name == "" || f.Has(c.Name) {
			return nil, badOption("the pivot would make a column %q, but that name is empty or taken; rename or drop the other column", c.Name)
		}
		f.columns = append(f.columns, c)
	}
	return f, nil
}

// PivotWider is the inverse of [Frame.PivotLonger]. Each value in the column `names` becomes a column,
// which is filled from `values`. Rows that agree in all other columns become one row.
func (f *Frame) PivotWider(names, values string) (*Frame, error) {
	const mostColumns = 2000
	used, err := f.pick([]string{names, values})
	if err != nil {
		return nil, err
	}
	if units, err := f.find(values + "_unit"); err == nil && used[1].Type == column.Numbers {
		used = append(used, *units)
	}
	keys := f.without(used...)
	rows, columns := engine.Group(f.Len(), keys), engine.Group(f.Len(), used[:1])
	if columns.Count > mostColumns {
		return nil, badOption("the column %q has %s different values, and a pivot makes at most %d columns; name the column of labels first", names, words.Count(columns.Count), mostColumns)
	}
	if err := checkCells("pivot", rows.Count, columns.Count); err != nil {
		return nil, err
	}
	var remarks engine.Remarks
	var added []column.Column
	members := columns.Members()
	for k := range columns.Count {
		source, first := slices.Repeat([]int32{-1}, rows.Count), int(members(k)[0])
		for _, row := range members(k) {
			if source[rows.Of[row]] >= 0 {
				return nil, badOption("several rows have %s, so they would share one cell; combine them first with GroupBy and Summarise", keyText(append(keys, used[0]), int(row)))
			}
			if source[rows.Of[row]] = row; len(used) > 2 && used[2].At(int(row)) != used[2].At(first) {
				return nil, badOption("the rows with %s have different units in %q, so they cannot share a column", keyText(used[:1], first), used[2].Name)
			}
		}
		c := used[1].Take(source)
		if c.Name = cmp.Or(used[0].At(first), "NA"); len(used) > 2 {
			c.Unit = used[2].At(first)
		}
		added = append(added, c)
	}
	if absent := rows.Count*columns.Count - f.Len(); absent > 0 {
		remarks.Note("The pivot left gaps in %s, for which there was no row.", engine.Counted(absent, "cell"))
	}
	return f.derive(keys, remarks).take(rows.Firsts(), engine.Remarks{}).extend(added)
}
