package tabular

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// featureID is the column that holds the features' own IDs (RFC 7946, section 3.2).
const featureID = "feature id"

// feature is a GeoJSON feature. Properties stay raw, to keep their order and their digits.
type feature struct {
	ID         json.RawMessage
	Geometry   geometry
	Properties json.RawMessage
}

type geometry struct {
	Type        string
	Coordinates json.RawMessage
	Geometries  []geometry
}

// readGeoJSON makes a row of each Point, and of each vertex of a line that lists its times.
func (o *opener) readGeoJSON(text io.Reader, table *Table) (*Table, error) {
	table.Format, table.Typed = "GeoJSON", true
	in := &budget{r: text}
	decoder := json.NewDecoder(in)
	rows := &builder{ctx: o.ctx, table: table}
	var single feature // the file may be one feature, and no collection
	var crs struct{ Properties struct{ Name string } }
	err := eachMember(decoder, func(key string) error {
		switch key {
		case "id":
			return decoder.Decode(&single.ID)
		case "geometry":
			return decoder.Decode(&single.Geometry)
		case "properties":
			return decoder.Decode(&single.Properties)
		case "crs":
			return decoder.Decode(&crs)
		case "features":
			return eachElement(decoder, func() error {
				var f feature
				if err := decoder.Decode(&f); err != nil {
					return err
				}
				in.spent = 0
				return f.addTo(rows)
			})
		}
		return decoder.Decode(new(json.RawMessage))
	})
	if err == nil && single.Geometry.Type != "" {
		err = single.addTo(rows)
	}
	switch name := crs.Properties.Name; {
	case err != nil && table.Rows == 0:
		return nil, notTableError{table.unreadable(err)}
	case err != nil:
		return nil, table.unreadable(err)
	case table.Rows == 0:
		return nil, notTableError{fmt.Errorf("%s is JSON, but has no GeoJSON points, nor lines with times", table.Name())}
	case name != "" && !strings.HasSuffix(name, "CRS84") && !strings.HasSuffix(name, ":4326"):
		return nil, fmt.Errorf("%s is in the coordinate system %q; export it in longitude and latitude (EPSG:4326), as GeoJSON requires", table.Name(), name)
	}
	if rows.finish(); namesAnimals(table) {
		table.IDColumn = featureID
	}
	return o.judged(table), nil
}

// namesAnimals reports whether the features' IDs are those of animals. A GIS gives each point an ID
// of its own, and numbers lines from 0 or 1.
func namesAnimals(table *Table) bool {
	j := slices.Index(table.Header(), featureID)
	if j < 0 {
		return false
	}
	ids, seen := &table.Columns[j], map[string]bool{}
	for i := range table.Rows {
		seen[ids.At(i)] = true
	}
	counted := len(table.Starts) > 0
	for k, row := range table.Starts {
		counted = counted && (ids.At(row) == strconv.Itoa(k) || ids.At(row) == strconv.Itoa(k+1))
	}
	named := slices.ContainsFunc(table.Header(), func(name string) bool { return strings.EqualFold(name, "name") })
	return len(seen) < table.Rows && (!counted || !named)
}

// eachMember calls read for each key of the object that comes next; read must decode the value.
func eachMember(decoder *json.Decoder, read func(key string) error) error {
	return eachItem(decoder, '{', func() error {
		key, err := decoder.Token()
		if err != nil {
			return err
		}
		return read(fmt.Sprint(key))
	})
}

func eachElement(decoder *json.Decoder, read func() error) error { return eachItem(decoder, '[', read) }

func eachItem(decoder *json.Decoder, opening json.Delim, read func() error) error {
	token, err := decoder.Token()
	if err != nil || token == nil {
		return err
	}
	if token != opening {
		return fmt.Errorf("it has %.40v where GeoJSON needs %v", fmt.Sprint(token), opening)
	}
	for decoder.More() {
		if err := read(); err != nil {
			return err
		}
	}
	_, err = decoder.Token()
	return err
}

func (f feature) addTo(rows *builder) error {
	fields, times, err := f.fields()
	if err != nil {
		return err
	}
	points, err := f.Geometry.points(times != nil, rows.table)
	if err == nil && times != nil && len(points) > 0 && f.Geometry.Type != "" {
		if len(times) != len(points) {
			return fmt.Errorf("a line has %d points but %d times", len(points), len(times))
		}
		if len(points) > 1 {
			rows.table.Starts = append(rows.table.Starts, rows.table.Rows)
		}
	}
	for i := 0; err == nil && i < len(points); i++ {
		row := slices.Clip(fields)
		for j, value := range points[i][:min(3, len(points[i]))] {
			row = append(row, field{[]string{"longitude", "latitude", "elevation"}[j], value.String()})
		}
		if i < len(times) {
			row = append(row, field{"timestamp", jsonText(times[i])})
		}
		err = rows.addFields(row)
	}
	return err
}

// points returns the positions that are fixes, and counts the geometries that are not.
func (g geometry) points(timed bool, table *Table) (points [][]json.Number, err error) {
	switch {
	case g.Type == "": // a feature with no position
		points = make([][]json.Number, 1)
	case g.Type == "Point":
		points = make([][]json.Number, 1)
		err = json.Unmarshal(g.Coordinates, &points[0])
	case g.Type == "GeometryCollection":
		for _, member := range g.Geometries {
			more, err := member.points(timed, table)
			if err != nil {
				return nil, err
			}
			points = append(points, more...)
		}
	case g.Type == "MultiLineString" && timed:
		var lines [][][]json.Number
		err = json.Unmarshal(g.Coordinates, &lines)
		points = slices.Concat(lines...)
	case g.Type == "MultiPoint", g.Type == "LineString" && timed:
		if err = json.Unmarshal(g.Coordinates, &points); !timed && len(points) > 1 {
			table.skip("sets of points without times", 1)
			return nil, err
		}
	case strings.HasSuffix(g.Type, "LineString"):
		table.skip("lines without times", 1)
	default:
		table.skip("polygons or other shapes", 1)
	}
	return points, err
}

// fields returns a feature's ID and properties, and apart from them the times of a line's vertices.
func (f feature) fields() (fields []field, times []json.RawMessage, err error) {
	if f.ID != nil {
		fields = append(fields, field{featureID, jsonText(f.ID)})
	}
	if f.Properties == nil {
		return fields, nil, nil
	}
	var read func(object json.RawMessage, ofVertices bool) error
	read = func(object json.RawMessage, ofVertices bool) error {
		decoder := json.NewDecoder(bytes.NewReader(object))
		return eachMember(decoder, func(key string) (err error) {
			var value json.RawMessage
			switch err = decoder.Decode(&value); {
			case err != nil:
			case key == "coordinateProperties" && !ofVertices:
				err = read(value, true)
			case value[0] == '[' && holdsTimes(key):
				times, err = flatTimes(value)
			case !ofVertices:
				fields = append(fields, field{key, jsonText(value)})
			}
			return err
		})
	}
	err = read(f.Properties, false)
	return fields, times, err
}

func holdsTimes(key string) bool {
	key = strings.TrimSuffix(strings.NewReplacer("_", "", "-", "", " ", "").Replace(strings.ToLower(key)), "s")
	return slices.Contains([]string{"coordtime", "coordinatetime", "time", "timestamp", "datetime", "date", "when", "t"}, key)
}

// flatTimes reads a list of times, or the list of such lists that a MultiLineString has.
func flatTimes(list json.RawMessage) (times []json.RawMessage, err error) {
	var nested [][]json.RawMessage
	if json.Unmarshal(list, &nested) == nil {
		return slices.Concat(nested...), nil
	}
	err = json.Unmarshal(list, &times)
	return times, err
}

// jsonText returns a string's text, nothing for null, and any other value as it was written.
func jsonText(value json.RawMessage) string {
	var text string
	if value[0] != '"' && value[0] != 'n' || json.Unmarshal(value, &text) != nil {
		return string(value)
	}
	return strings.TrimSpace(text)
}
