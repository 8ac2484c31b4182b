package tabular

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// maxElement limits one point of a GPX file, or one feature of a GeoJSON file, in bytes.
const maxElement = 64 << 20

var errElement = fmt.Errorf("one of its elements is longer than %d MiB, which is the limit", maxElement>>20)

// budget is a reader that fails once maxElement bytes were read since it was last renewed.
type budget struct {
	r     io.Reader
	spent int
}

func (b *budget) Read(p []byte) (int, error) {
	if b.spent > maxElement {
		return 0, errElement
	}
	n, err := b.r.Read(p)
	b.spent += n
	return n, err
}

// gpxReader turns the points of a GPX file's tracks into rows. A track's name is the column "id",
// each element inside a point is a column, and so is each <field name="…"> of a point or its track.
type gpxReader struct {
	rows    *builder
	path    []string // the open elements
	label   string   // the column that the innermost element's text belongs to
	text    []byte
	track   []field
	point   []field
	inPoint bool
}

func (o *opener) readGPX(text io.Reader, table *Table) (*Table, error) {
	table.Format, table.Typed, table.IDColumn = "GPX", true, "id"
	in := &budget{r: text}
	decoder := xml.NewDecoder(in)
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // decoded already
	g := &gpxReader{rows: &builder{ctx: o.ctx, table: table}}
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, table.unreadable(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			err = g.start(token)
		case xml.CharData:
			g.text = append(g.text, token...)
		case xml.EndElement:
			if token.Name.Local == "trkpt" || token.Name.Local == "wpt" {
				in.spent = 0
			}
			err = g.end()
		}
		if err != nil {
			return nil, err
		}
	}
	if table.Rows == 0 {
		return nil, notTableError{fmt.Errorf("%s has no track points (<trkpt>); waypoints and routes are not fixes", table.Name())}
	}
	return o.judged(g.rows.finish()), nil
}

func (g *gpxReader) start(element xml.StartElement) error {
	name := element.Name.Local
	attribute := func(key string) string {
		for _, a := range element.Attr {
			if a.Name.Local == key {
				return strings.TrimSpace(a.Value)
			}
		}
		return ""
	}
	switch {
	case len(g.path) == 0 && strings.EqualFold(name, "kml"):
		return g.rows.table.foreign("KML, not GPX or a table; read it by its path, with ReadTracks or ReadShapes")
	case len(g.path) == 0 && !strings.EqualFold(name, "gpx"):
		return notTableError{fmt.Errorf("%s is a <%s> document, not GPX or a table; export it as GPX or CSV", g.rows.table.Name(), name)}
	case len(g.path) > 32 || len(g.point)+len(g.track) > 2*maxColumns:
		return fmt.Errorf("%s nests or repeats its elements more than a GPX file does, so it seems to be damaged", g.rows.table.Name())
	}
	g.path, g.label, g.text = append(g.path, name), "", g.text[:0]
	switch {
	case name == "trk":
		g.track = nil
		g.rows.table.Starts = append(g.rows.table.Starts, g.rows.table.Rows)
	case name == "wpt":
		g.rows.table.skip("waypoints", 1)
	case name == "rte":
		g.rows.table.skip("routes", 1)
	case name == "trkpt":
		g.inPoint, g.point = true, append(g.point[:0], field{"longitude", attribute("lon")}, field{"latitude", attribute("lat")})
	case name == "field" && slices.Contains(g.path, "trk"):
		g.label = attribute("name")
	case (name == "name" || name == "id") && g.inPoint:
		g.label = "point " + name
	case g.inPoint:
		g.label = name
	case name == "name" && len(g.path) == 3 && g.path[1] == "trk":
		g.label = "id"
	}
	return nil
}

func (g *gpxReader) end() error {
	name, f := g.path[len(g.path)-1], field{g.label, strings.TrimSpace(string(g.text))}
	g.path, g.label = g.path[:len(g.path)-1], ""
	switch {
	case name == "trkpt":
		g.inPoint = false
		return g.rows.addFields(slices.Concat(g.track, g.point))
	case f.name == "" || f.value == "":
	case g.inPoint:
		g.point = append(g.point, f)
	default:
		g.track = append(g.track, f)
	}
	return nil
}
