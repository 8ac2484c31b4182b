package tabular

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"spoor/lib/internal/column"
	"spoor/lib/internal/rdata"
)

// readR returns a table for each of a file's objects that holds data frames.
func (o *opener) readR(in io.Reader, container *Table) ([]*Table, error) {
	var guess westernFallback
	toUTF8, err := o.nativeDecoder(&guess)
	if err != nil {
		return nil, err
	}
	objects, err := rdata.Read(in, toUTF8)
	if err != nil {
		return nil, container.unreadable(err)
	}
	var tables []*Table
	for _, object := range objects {
		table := container.part(object.Name, "R data frame")
		frames := framesIn(object.Value, table, 0)
		if len(frames) == 0 || object.Name != "" && !o.picks(object.Name) {
			continue
		}
		if err := o.stackFrames(frames, table); err != nil {
			return nil, err
		}
		guess.warn(table)
		tables = append(tables, o.judged(table))
	}
	if len(tables) == 0 {
		return nil, o.nothingIn(container, "data frame or track object; convert the object with as.data.frame and save that")
	}
	return tables, nil
}

// nativeDecoder returns what converts R's unmarked strings: from the encoding that the options
// name, else from the one that the file names, else by the guess.
func (o *opener) nativeDecoder(guess *westernFallback) (func(native string, text []byte) []byte, error) {
	var named encoding.Encoding
	if o.Encoding != "" {
		var err error
		if named, err = encodingNamed(o.Encoding); err != nil {
			return nil, err
		}
	}
	settled := named != nil
	return func(native string, text []byte) []byte {
		if !settled {
			// R names these even where the strings came from a file in another encoding.
			if named, _ = encodingNamed(native); named == charmap.Windows1252 || named == unicode.UTF8 {
				named = nil
			}
			settled = true
		}
		// Text in an alphabet's code page is never UTF-8 by chance, but Chinese often is.
		if _, alphabet := named.(*charmap.Charmap); (alphabet || named == nil) && utf8.Valid(text) {
			return text
		}
		var decoder transform.Transformer = guess
		if guess.run = 0; named != nil {
			decoder = named.NewDecoder()
		}
		text, _, _ = transform.Bytes(decoder, text) // decoders replace what they cannot read
		return text
	}, nil
}

func (o *opener) stackFrames(frames []frame, table *Table) error {
	b := &builder{ctx: o.ctx, table: table}
	defer b.finish()
	for _, f := range frames {
		if len(f.columns) > maxColumns {
			return table.tooWide()
		}
		fields := make([]field, len(f.columns))
		for row := range f.rows {
			for j, c := range f.columns {
				fields[j] = field{c.name, c.cell(row)}
			}
			if err := b.addFields(fields); err != nil {
				return err
			}
		}
	}
	return nil
}

// frameColumn gives a column's cells as text.
type frameColumn struct {
	name string
	cell func(i int) string
}

// crsText returns the definition in a coordinate system of sf or sp, or in a bare code or string.
func crsText(crs *rdata.Value) string {
	return cmp.Or(crs.Element("wkt").Text(), crs.Element("proj4string").Text(), crs.Attribute("projargs").Text(), crs.Text(), column.Format(crs.Number(0)))
}

// frameColumns returns the columns that can be cells of a table. Matrices and nested lists cannot.
func frameColumns(frame *rdata.Value, table *Table) (rows int, columns []frameColumn) {
	names := frame.Attribute("row.names")
	if rows = names.Len(); rows == 2 && math.IsNaN(names.Number(0)) && names.Numbers != nil {
		rows = int(math.Abs(names.Number(1))) // R's short form of 1:n
	}
	for _, element := range frame.Elements() {
		v := element.Value
		if t := frame.Element("t"); element.Name == "timestamp" && frame.Is("telemetry") && t.Len() == rows {
			// ctmm's t is Unix time, whereas its timestamp may be text in any zone.
			columns = append(columns, frameColumn{"timestamp", func(i int) string { return instant(t.Number(i)) }})
			continue
		}
		switch {
		case v == nil || element.Name == "t" && frame.Is("telemetry") && frame.Element("timestamp") != nil:
		case v.Is("POSIXlt"):
			if v.Element("year").Len() == rows {
				columns = append(columns, frameColumn{element.Name, func(i int) string { return wallTime(v, i) }})
			}
		case v.Len() == rows && (v.Is("sfc_POINT") || v.Is("sfc_GEOMETRY")):
			coordinate := func(axis int) func(int) string {
				return func(i int) string {
					if point := itemAt(v, i); point.Len() <= 4 && point.Attribute("dim") == nil { // other shapes are matrices or lists
						return column.Format(point.Number(axis))
					}
					return ""
				}
			}
			columns = append(columns, frameColumn{PointX, coordinate(0)}, frameColumn{PointY, coordinate(1)}, constant("crs", crsText(v.Attribute("crs"))))
		case v.Len() == rows && v.Is("c_grouping"): // sftrack's
			table.IDColumn = declaredID
			columns = append(columns, frameColumn{declaredID, func(i int) string { return firstCell(itemAt(v, i).Element("id")) }})
		case v.Len() == rows && v.Items == nil:
			columns = append(columns, frameColumn{element.Name, vectorCells(v)})
		case !isFrame(itemAt(v, 0)):
			table.skip("columns of matrices or lists", 1)
		}
	}
	if len(columns) == 0 {
		return 0, nil
	}
	return rows, columns
}

func itemAt(list *rdata.Value, i int) *rdata.Value {
	if list == nil || i >= len(list.Items) {
		return nil
	}
	return list.Items[i]
}

func vectorCells(v *rdata.Value) func(i int) string {
	if v.Strings != nil {
		return func(i int) string { return strings.TrimSpace(v.Strings[i]) }
	}
	format := column.Format
	switch levels := v.Attribute("levels").Texts(); {
	case v.Is("integer64"):
		return func(i int) string {
			if n := int64(math.Float64bits(v.Numbers[i])); n != math.MinInt64 {
				return strconv.FormatInt(n, 10)
			}
			return ""
		}
	case v.Is("factor"):
		format = func(code float64) string {
			if code < 1 || code > float64(len(levels)) {
				return ""
			}
			return strings.TrimSpace(levels[int(code)-1])
		}
	case v.Is("POSIXct"):
		format = instant
	case v.Is("Date"):
		format = func(days float64) string { return timeAt(days * 86400).Format(time.DateOnly) }
	case v.Is("hms"), v.Is("ITime"):
		format = func(seconds float64) string { return timeAt(seconds).Format("15:04:05.999999") }
	case v.Is("difftime"):
		unit := map[string]float64{"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}[v.Attribute("units").Text()]
		format = func(x float64) string { return column.Format(x * unit) }
	case v.Logical:
		format = func(x float64) string { return strconv.FormatBool(x != 0) }
	}
	return func(i int) string {
		if math.IsNaN(v.Numbers[i]) {
			return ""
		}
		return format(v.Numbers[i])
	}
}

func timeAt(seconds float64) time.Time {
	whole := math.Floor(seconds)
	return time.Unix(int64(whole), int64(math.Round((seconds-whole)*1e9))).UTC()
}

func instant(seconds float64) string {
	if math.IsNaN(seconds) {
		return ""
	}
	return timeAt(seconds).Format(time.RFC3339Nano)
}

// wallTime writes element i of a POSIXlt, with the zone that it names.
func wallTime(v *rdata.Value, i int) string {
	part := func(name string) float64 { return v.Element(name).Number(i) }
	if math.IsNaN(part("year")) {
		return ""
	}
	text := fmt.Sprintf("%04.0f-%02.0f-%02.0f %02.0f:%02.0f:%09.6f", 1900+part("year"), 1+part("mon"), part("mday"), part("hour"), part("min"), part("sec"))
	if zones := v.Element("zone").Texts(); i < len(zones) && v.Attribute("tzone").Text() == "" {
		return strings.TrimSpace(text + " " + zones[i])
	}
	return strings.TrimSpace(text + " " + v.Attribute("tzone").Text())
}
