package gis

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"unicode/utf8"

	"spoor/lib/internal/column"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/shape"
)

// jsonObject is any object of GeoJSON but a collection of features.
type jsonObject struct {
	Type        string
	ID          json.RawMessage
	Properties  json.RawMessage
	Geometry    *jsonObject
	Geometries  []jsonObject
	Coordinates json.RawMessage
}

// eachMember calls read for each member of the object that comes next. read must consume the value.
func eachMember(decoder *json.Decoder, read func(key string) error) error {
	if token, err := decoder.Token(); err != nil || token == nil {
		return err
	} else if token != json.Delim('{') {
		return fmt.Errorf("found %.40v where GeoJSON has an object", token)
	}
	for decoder.More() {
		key, err := decoder.Token()
		if err == nil {
			err = read(fmt.Sprint(key))
		}
		if err != nil {
			return err
		}
	}
	_, err := decoder.Token()
	return err
}

// readGeoJSON reads a collection, a feature or a geometry, or several in a row (RFC 7946), with the
// member "crs" of the format of 2008.
func readGeoJSON(ctx context.Context, r io.Reader) (*Layer, error) {
	b, decoder := &builder{}, json.NewDecoder(r)
	b.CRS, b.CRSError = geodesy.FromEPSG(4326)
	for first := true; first || decoder.More(); first = false {
		var top jsonObject
		var crs struct{ Properties struct{ Name, Code any } }
		targets := map[string]any{"type": &top.Type, "id": &top.ID, "properties": &top.Properties, "geometry": &top.Geometry,
			"geometries": &top.Geometries, "coordinates": &top.Coordinates, "crs": &crs}
		err := eachMember(decoder, func(key string) error {
			if key == "features" {
				return b.jsonFeatures(ctx, decoder)
			} else if target, ok := targets[key]; ok {
				return decoder.Decode(target)
			}
			return decoder.Decode(new(json.RawMessage))
		})
		if err == nil && top.Type != "FeatureCollection" {
			err = b.jsonFeature(&top)
		}
		if err != nil {
			return nil, err
		}
		for _, system := range []any{crs.Properties.Name, crs.Properties.Code} {
			if system != nil {
				b.CRS, b.CRSError = geodesy.Parse(fmt.Sprint(system))
			}
		}
	}
	return b.finish(), nil
}

func (b *builder) jsonFeatures(ctx context.Context, decoder *json.Decoder) error {
	if token, err := decoder.Token(); err != nil || token != json.Delim('[') {
		return errors.Join(errors.New(`"features" is not a list`), err)
	}
	return relay(func(emit func(*jsonObject) bool) error {
		for n := 0; decoder.More(); n++ {
			object := new(jsonObject)
			if err := decoder.Decode(object); err != nil {
				return fmt.Errorf("feature %d: %w", n, err)
			}
			if !emit(object) || ctx.Err() != nil {
				return ctx.Err()
			}
		}
		_, err := decoder.Token()
		return err
	}, b.jsonFeature)
}

func (b *builder) jsonFeature(object *jsonObject) error {
	geometry := object
	if object.Type == "Feature" || object.Geometry != nil {
		geometry = object.Geometry
	}
	if object.ID != nil {
		b.setJSON("id", object.ID)
	}
	if bytes.HasPrefix(object.Properties, []byte("{")) {
		for key, rest := nextValue(object.Properties[1:]); len(key) > 0; key, rest = nextValue(rest) {
			var value []byte
			value, rest = nextValue(rest)
			b.setJSON(unquoted(key), value)
		}
	}
	c := coordinates{extra: noMeasures, scratch: make([]shape.Point, 0, 32)}
	if err := c.geometry(geometry); err != nil {
		return b.fail(err)
	}
	return b.add(c.Feature, c.extra)
}

func (b *builder) setJSON(name string, value json.RawMessage) {
	switch text := string(value); {
	case text == "" || text == "null":
		b.field(name)
	case text == "true" || text == "false":
		b.set(name, column.Booleans, text)
	case text[0] == '"':
		b.set(name, column.Texts, unquoted(value))
	case text[0] == '[', text[0] == '{':
		b.set(name, column.Texts, text)
	default:
		b.set(name, column.Numbers, text)
	}
}

// nextValue splits the next key or value off the members of an object that is known to be JSON. It is empty at the object's end.
func nextValue(text []byte) (value, rest []byte) {
	text = bytes.TrimLeft(text, " \t\r\n,:")
	depth, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case depth == 0 && (c <= ' ' || c == ',' || c == ':' || c == '}'):
			return text[:i], text[i:]
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			depth--
		}
	}
	return text, nil
}

func unquoted(literal []byte) (text string) {
	if bytes.IndexByte(literal, '\\') < 0 && utf8.Valid(literal) || json.Unmarshal(literal, &text) != nil {
		return string(literal[1 : len(literal)-1])
	}
	return text
}

// coordinates reads nested lists of numbers that are known to be JSON, several times faster than
// package json does. After an error it reads nothing more.
type coordinates struct {
	shape.Feature
	extra   measures
	text    []byte
	scratch []shape.Point
	err     error
}

func (c *coordinates) geometry(g *jsonObject) error {
	if g == nil {
		return nil
	}
	c.text = g.Coordinates
	point := func() { c.Points = c.position(c.Points) }
	line := func() { c.Lines = append(c.Lines, c.path()) }
	polygon := func() {
		var rings shape.Polygon
		c.list(func() { rings = append(rings, c.path()) })
		c.Polygons = append(c.Polygons, rings)
	}
	switch g.Type {
	case "Point":
		point()
	case "MultiPoint":
		c.list(point)
	case "LineString":
		line()
	case "MultiLineString":
		c.list(line)
	case "Polygon":
		polygon()
	case "MultiPolygon":
		c.list(polygon)
	case "GeometryCollection":
		for i := 0; i < len(g.Geometries) && c.err == nil; i++ {
			c.err = c.geometry(&g.Geometries[i])
		}
	default:
		return fmt.Errorf("%.40q is not a type of geometry in GeoJSON", g.Type)
	}
	return c.err
}

// next skips spaces and commas, and returns the byte after them.
func (c *coordinates) next() byte {
	for ; len(c.text) > 0; c.text = c.text[1:] {
		if c.text[0] > ' ' && c.text[0] != ',' {
			return c.text[0]
		}
	}
	return 0
}

var errCoordinates = errors.New("its coordinates are not the lists of numbers that its type of geometry needs")

func (c *coordinates) list(item func()) {
	if c.next() != '[' {
		c.err = errCoordinates
		return
	}
	for c.text = c.text[1:]; c.err == nil && c.next() != ']'; {
		item()
	}
	if c.err == nil {
		c.text = c.text[1:]
	}
}

func (c *coordinates) path() (path []shape.Point) {
	path = c.scratch[:0]
	c.list(func() { path = c.position(path) })
	c.scratch = path
	return slices.Clone(path)
}

func (c *coordinates) position(path []shape.Point) []shape.Point {
	values, n := [5]float64{2: c.extra.z, 3: c.extra.m}, 0
	c.list(func() {
		end := 0
		for end < len(c.text) && c.text[end] > ' ' && c.text[end] != ',' && c.text[end] != ']' {
			end++
		}
		value, err := strconv.ParseFloat(string(c.text[:end]), 64)
		if err != nil && (n < 2 || string(c.text[:end]) != "null") {
			c.err = errCoordinates
		} else if err == nil {
			values[min(n, 4)] = value
		}
		c.text, n = c.text[end:], n+1
	})
	if n == 1 {
		c.err = errCoordinates
	}
	if n < 2 {
		return path
	}
	c.extra = measures{values[2], values[3]}
	return append(path, shape.Point{X: values[0], Y: values[1]})
}
