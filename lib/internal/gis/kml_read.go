package gis

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"spoor/lib/internal/column"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/shape"
)

// placemark is a feature of KML 2.2, with Google's tracks.
type placemark struct {
	folder      *string // its name, which may come after the placemark
	Name        string  `xml:"name"`
	Description string  `xml:"description"`
	When        string  `xml:"TimeStamp>when"`
	Begin       string  `xml:"TimeSpan>begin"`
	End         string  `xml:"TimeSpan>end"`

	Data  []kmlData `xml:"ExtendedData>Data"`
	Typed []struct {
		Name  string `xml:"name,attr"`
		Value string `xml:",chardata"`
	} `xml:"ExtendedData>SchemaData>SimpleData"`
	kmlGeometry
}

type kmlGeometry struct {
	Points   []string `xml:"Point>coordinates"`
	Lines    []string `xml:"LineString>coordinates"`
	Rings    []string `xml:"LinearRing>coordinates"`
	Polygons []struct {
		Shell string   `xml:"outerBoundaryIs>LinearRing>coordinates"`
		Holes []string `xml:"innerBoundaryIs>LinearRing>coordinates"`
	} `xml:"Polygon"`
	Tracks []struct {
		When   []string `xml:"when"`
		Places []string `xml:"coord"`
	} `xml:"Track"`
	Members     []kmlGeometry `xml:"MultiGeometry"`
	MoreMembers []kmlGeometry `xml:"MultiTrack"`
}

// kmlDocument is all the placemarks of a file, and the types that its schemas give to attributes.
type kmlDocument struct {
	marks []placemark
	kinds map[string]column.Type
	links bool
}

// openKML returns the whole document as a layer, and then each folder if there are several.
func openKML(ctx context.Context, r io.Reader, name string) ([]Source, error) {
	d, err := parseKML(ctx, r)
	if err != nil {
		return nil, err
	}
	var folders []string
	for _, mark := range d.marks {
		if len(folders) < mostMembers && !slices.Contains(folders, *mark.folder) {
			folders = append(folders, *mark.folder)
		}
	}
	if len(folders) == 0 && d.links {
		return []Source{{Name: name, linksOnly: true, Read: func(context.Context) (*Layer, error) {
			return nil, errors.New("it only links to other files, which spoor does not follow; save the places themselves from Google Earth")
		}}}, nil
	}
	sources := []Source{{Name: name, Read: func(context.Context) (*Layer, error) { return d.layer(nil, len(folders) > 1) }}}
	for _, folder := range folders {
		if folder != "" && (len(folders) > 1 || folder != name) {
			sources = append(sources, Source{Name: folder, Part: true, Read: func(context.Context) (*Layer, error) { return d.layer(&folder, false) }})
		}
	}
	return sources, nil
}

func parseKML(ctx context.Context, r io.Reader) (*kmlDocument, error) {
	decoder := xml.NewDecoder(transform.NewReader(r, unicode.BOMOverride(encoding.Nop.NewDecoder())))
	decoder.Entity, decoder.Strict = xml.HTMLEntity, false
	decoder.CharsetReader = func(label string, r io.Reader) (io.Reader, error) {
		e, err := htmlindex.Get(label)
		if err != nil || strings.HasPrefix(strings.ToLower(label), "utf") {
			return r, err
		}
		return e.NewDecoder().Reader(r), nil
	}
	d, folders, begun := &kmlDocument{kinds: map[string]column.Type{}}, []*string{new(string)}, false
	for ctx.Err() == nil {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) && begun {
			return d, nil
		} else if err != nil {
			return nil, err
		}
		if end, ok := token.(xml.EndElement); ok && len(folders) > 1 && (end.Name.Local == "Folder" || end.Name.Local == "Document") {
			folders = folders[:len(folders)-1]
		}
		start, ok := token.(xml.StartElement)
		if !ok {
			continue
		}
		switch element := start.Name.Local; {
		case element == "kml":
		case element == "Folder" || element == "Document":
			folders = append(folders, new(string))
		case element == "Placemark":
			d.marks = append(d.marks, placemark{folder: folders[len(folders)-1]})
			err = decoder.DecodeElement(&d.marks[len(d.marks)-1], &start)
		case !begun:
			return nil, fmt.Errorf("it is XML of the kind %.40q, and not KML", element)
		case element == "name":
			err = decoder.DecodeElement(folders[len(folders)-1], &start)
		case element == "Schema":
			err = d.schema(decoder, &start)
		default:
			d.links = d.links || element == "NetworkLink"
			err = decoder.Skip()
		}
		if begun = true; err != nil {
			return nil, err
		}
	}
	return nil, ctx.Err()
}

func (d *kmlDocument) schema(decoder *xml.Decoder, start *xml.StartElement) error {
	var schema struct {
		Fields []struct {
			Name string `xml:"name,attr"`
			Type string `xml:"type,attr"`
		} `xml:"SimpleField"`
	}
	err := decoder.DecodeElement(&schema, start)
	for _, f := range schema.Fields {
		d.kinds[f.Name] = cmp.Or(map[string]column.Type{"string": column.Texts, "bool": column.Booleans}[f.Type], column.Numbers)
	}
	return err
}

// layer returns the placemarks of a folder, or with nil of all. Each fix of a track becomes a point with a time.
func (d *kmlDocument) layer(folder *string, withFolders bool) (*Layer, error) {
	b := &builder{}
	b.CRS, b.CRSError = geodesy.FromEPSG(4326)
	for _, mark := range d.marks {
		if folder != nil && *mark.folder != *folder {
			continue
		}
		set := func(name string, kind column.Type, cell string) {
			if cell = strings.TrimSpace(cell); cell != "" {
				b.set(name, kind, cell)
			}
		}
		add := func(f shape.Feature, extra measures, when string) error {
			if set("name", column.Texts, mark.Name); withFolders {
				set("folder", column.Texts, *mark.folder)
			}
			set("description", column.Texts, mark.Description)
			set("timestamp", column.Texts, when)
			set("begin", column.Texts, mark.Begin)
			set("end", column.Texts, mark.End)
			for _, data := range mark.Data {
				set(data.Name, column.Raw, data.Value)
			}
			for _, data := range mark.Typed {
				set(data.Name, d.kinds[data.Name], data.Value)
			}
			return b.add(f, extra)
		}
		p := &kmlPlaces{extra: noMeasures}
		before := len(b.Features)
		if p.geometry(mark.kmlGeometry, add); len(b.Features) > before && strings.TrimSpace(mark.Name) != "" {
			b.TrackColumn = "name"
		}
		if p.err == nil && (!p.Empty() || len(b.Features) == before) {
			p.err = add(p.Feature, p.extra, mark.When)
		}
		if p.err != nil {
			return nil, b.fail(p.err)
		}
	}
	if d.links {
		b.Notes = append(b.Notes, "The file links to other files, which were not read.")
	}
	return b.finish(), nil
}

// kmlPlaces gathers the geometry of a placemark.
type kmlPlaces struct {
	shape.Feature
	extra measures
	err   error
}

func (p *kmlPlaces) geometry(g kmlGeometry, addFix func(shape.Feature, measures, string) error) {
	for _, text := range g.Points {
		p.Points = append(p.Points, p.path(text)...)
	}
	for _, text := range slices.Concat(g.Lines, g.Rings) {
		p.Lines = append(p.Lines, shortWay(p.path(text), 0))
	}
	for _, polygon := range g.Polygons {
		var rings shape.Polygon
		for _, text := range append([]string{polygon.Shell}, polygon.Holes...) {
			ring, near := p.path(text), 0.0
			if len(rings) > 0 && len(rings[0]) > 0 {
				low, high := rings[0].Bounds()
				near = (low.X + high.X) / 2
			}
			if ring = shortWay(ring, near); len(ring) > 1 && math.Abs(ring[0].X-ring[len(ring)-1].X) > 359 { // it goes round a pole
				pole := math.Copysign(90, ring[0].Y)
				ring = append(ring, shape.Point{X: ring[len(ring)-1].X, Y: pole}, shape.Point{X: ring[0].X, Y: pole})
			}
			rings = append(rings, ring)
		}
		p.Polygons = append(p.Polygons, rings)
	}
	for _, track := range g.Tracks {
		if len(track.When) != len(track.Places) {
			p.err = fmt.Errorf("its track has %d times and %d places", len(track.When), len(track.Places))
		}
		for i := 0; i < len(track.When) && p.err == nil; i++ {
			p.extra = noMeasures
			if points := p.path(strings.Join(strings.Fields(track.Places[i]), ",")); p.err == nil {
				p.err = addFix(shape.Feature{Points: points}, p.extra, track.When[i])
			}
		}
	}
	for _, member := range slices.Concat(g.Members, g.MoreMembers) {
		p.geometry(member, addFix)
	}
}

// path reads positions, each "longitude,latitude" or "longitude,latitude,height".
func (p *kmlPlaces) path(text string) (points []shape.Point) {
	if strings.Contains(text, ", ") || strings.Contains(text, " ,") {
		text = regexp.MustCompile(`\s*,\s*`).ReplaceAllString(text, ",")
	}
	for position := range strings.FieldsSeq(text) {
		values, parts := [3]float64{2: math.NaN()}, strings.Split(position, ",")
		for i, part := range parts {
			value, err := strconv.ParseFloat(part, 64)
			if err != nil || len(parts) < 2 || len(parts) > 3 {
				p.err = fmt.Errorf("%.60q is not a longitude and a latitude", position)
				return nil
			}
			values[i] = value
		}
		points, p.extra.z = append(points, shape.Point{X: values[0], Y: values[1]}), values[2]
	}
	return points
}

// shortWay lets longitudes run past ±180 where Google Earth draws an edge across the antimeridian.
// The path starts within 180° of near.
func shortWay(path []shape.Point, near float64) []shape.Point {
	for i, p := range path {
		if step := math.Abs(p.X - near); step > 180 && (step != 360 || i == 0) {
			path[i].X -= 360 * math.Round((p.X-near)/360)
		}
		near = path[i].X
	}
	return path
}
