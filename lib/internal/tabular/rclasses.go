package tabular

import (
	"cmp"
	"slices"
	"strconv"

	"spoor/lib/internal/column"
	"spoor/lib/internal/rdata"
)

// The columns that are made of what R keeps beside a data frame's own.
const (
	ListName   = "list name" // of each data frame in a list
	declaredID = "declared id"

	// PointX and PointY are the coordinates that an object's coordinate system is that of.
	PointX = "geometry x"
	PointY = "geometry y"
)

// maxListDepth is how deep data frames are looked for in lists and in other data frames.
const maxListDepth = 3

// frame is a data frame, with what its class declares as further columns.
type frame struct {
	rows    int
	columns []frameColumn
}

func constant(name, text string) frameColumn {
	return frameColumn{name, func(int) string { return text }}
}

func firstCell(v *rdata.Value) string {
	if v.Len() == 0 || v.Items != nil {
		return ""
	}
	return vectorCells(v)(0)
}

func isFrame(v *rdata.Value) bool { return v.Is("data.frame") || v.Is("telemetry") }

// framesIn returns the data frames that an object is or holds. It notes in the table which columns
// their classes declare to be the animals and the times.
func framesIn(object *rdata.Value, table *Table, depth int) (frames []frame) {
	switch {
	case depth > maxListDepth:
		return nil
	case object.Attribute("coords") != nil && isFrame(object.Attribute("data")):
		return []frame{spatialFrame(object, table)}
	case isFrame(object):
		return unnest(object, classedFrame(object, table), table, depth)
	}
	elements, others := object.Elements(), 0
	for i, element := range elements {
		inner := framesIn(element.Value, table, depth+1)
		if inner == nil {
			others++
		}
		if len(elements) > 1 && element.Name == "" {
			element.Name = strconv.Itoa(i + 1)
		}
		for _, f := range inner {
			if element.Name != "" && table.IDColumn == "" { // an inner list's name comes later, and so replaces this one
				f.columns = slices.Insert(f.columns, 0, constant(ListName, element.Name))
			}
			if crs := object.Attribute("proj4string").Attribute("projargs").Text(); crs != "" { // an ltraj's
				f.columns = append(f.columns, constant("crs", crs))
			}
			frames = append(frames, f)
		}
	}
	if others > 0 && (depth > 0 || !slices.ContainsFunc(elements, func(e rdata.Named) bool { return e.Value == nil })) {
		return nil // such a list is a fitted model or the like
	}
	table.skip("elements of the list that are not data frames", others)
	return frames
}

// classedFrame reads a data frame of base R, ctmm, amt, sf, sftrack, move2 or adehabitatLT.
func classedFrame(v *rdata.Value, table *Table) (f frame) {
	f.rows, f.columns = frameColumns(v, table)
	if v.Is("telemetry") {
		table.Format = "ctmm telemetry"
	}
	declare := func(into *string, attribute string) {
		if name := v.Attribute(attribute).Text(); name != "" && v.Element(name) != nil {
			*into = name
		}
	}
	declare(&table.IDColumn, "track_id_column")
	declare(&table.TimeColumn, "time_column")
	declare(&table.TimeColumn, "time_col")
	info := v.Attribute("info")
	if identity := info.Element("identity").Text(); identity != "" {
		f.columns = append(f.columns, constant("individual-local-identifier", identity))
	}
	if id, burst := firstCell(v.Attribute("id")), firstCell(v.Attribute("burst")); id != "" && burst != "" { // one burst of an ltraj
		table.IDColumn = declaredID
		if rows, columns := frameColumns(v.Attribute("infolocs"), table); rows == f.rows {
			f.columns = append(columns, f.columns...)
		}
		f.columns = append(f.columns, constant(declaredID, id), constant("burst", burst))
	}
	crs := cmp.Or(info.Element("projection").Text(), crsText(v.Attribute("crs_"))) // ctmm's, amt's
	if crs != "" && (v.Element("longitude") == nil || v.Element("latitude") == nil) {
		for j, c := range f.columns {
			f.columns[j].name = cmp.Or(map[string]string{"x_": PointX, "y_": PointY}[c.name], c.name)
		}
		f.columns = append(f.columns, constant("crs", crs))
	}
	return f
}

// unnest returns the data frames in a column of the outer one, as amt's users keep their tracks,
// each with the other cells of its row. Without such a column it returns the outer one.
func unnest(v *rdata.Value, outer frame, table *Table, depth int) (frames []frame) {
	j := slices.IndexFunc(v.Items, func(c *rdata.Value) bool { return c.Len() == outer.rows && isFrame(itemAt(c, 0)) })
	if j < 0 || slices.ContainsFunc(v.Items, func(c *rdata.Value) bool { return c.Is("POSIXct") || c.Is("sfc") }) {
		return []frame{outer}
	}
	for row, item := range v.Items[j].Items {
		var shared []frameColumn
		for _, c := range outer.columns {
			shared = append(shared, constant(c.name, c.cell(row)))
		}
		for _, f := range framesIn(item, table, depth+1) {
			frames = append(frames, frame{f.rows, slices.Concat(shared, f.columns)})
		}
	}
	return frames
}

// spatialFrame reads the points of the package sp, and the tracks of move and trip, which extend them.
func spatialFrame(v *rdata.Value, table *Table) (f frame) {
	coords := v.Attribute("coords")
	if n := coords.Attribute("dim").Number(0); n >= 1 && 2*n <= float64(coords.Len()) {
		f.rows = int(n)
	}
	if rows, columns := frameColumns(v.Attribute("data"), table); rows == f.rows {
		f.columns = columns
	}
	f.columns = append(f.columns, constant("crs", crsText(v.Attribute("proj4string"))),
		frameColumn{PointX, func(i int) string { return column.Format(coords.Number(i)) }},
		frameColumn{PointY, func(i int) string { return column.Format(coords.Number(f.rows + i)) }})
	declare := func(into *string, name string, values *rdata.Value) {
		if values.Len() == f.rows && f.rows > 0 && values.Items == nil {
			*into, f.columns = name, append(f.columns, frameColumn{name, vectorCells(values)})
		}
	}
	if names := v.Attribute("idData").Attribute("row.names").Texts(); len(names) == 1 && names[0] != "unnamed" {
		table.IDColumn, f.columns = declaredID, append(f.columns, constant(declaredID, names[0]))
	}
	declare(&table.IDColumn, declaredID, v.Attribute("trackId"))
	declare(&table.TimeColumn, "timestamp", v.Attribute("timestamps"))
	if names := v.Attribute("TOR.columns").Texts(); len(names) == 2 {
		table.TimeColumn, table.IDColumn = names[0], names[1]
	}
	table.skip("records that move marks as unused", v.Attribute("timestampsUnUsedRecords").Len())
	return f
}
