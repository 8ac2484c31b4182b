package gis

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"

	"spoor/internal/atomicfile"
	"spoor/lib/internal/shape"
)

type kmlFile struct {
	XMLName    xml.Name       `xml:"http://www.opengis.net/kml/2.2 kml"`
	Name       string         `xml:"Document>name"`
	Styles     []kmlStyle     `xml:"Document>Style"`
	Placemarks []kmlPlacemark `xml:"Document>Placemark"`
}

// kmlStyle has colours as opacity, blue, green and red.
type kmlStyle struct {
	ID    string `xml:"id,attr"`
	Line  string `xml:"LineStyle>color"`
	Width int    `xml:"LineStyle>width"`
	Fill  string `xml:"PolyStyle>color"`
}

type kmlPlacemark struct {
	Name     string       `xml:"name"`
	Style    string       `xml:"styleUrl"`
	Data     []kmlData    `xml:"ExtendedData>Data"`
	Polygons []kmlPolygon `xml:"MultiGeometry>Polygon"`
	Lines    []kmlPath    `xml:"MultiGeometry>LineString"`
	Points   []kmlPath    `xml:"MultiGeometry>Point"`
}

type kmlPath struct {
	Coordinates string `xml:"coordinates"`
}

type kmlData struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value"`
}

type kmlPolygon struct {
	Shell kmlRing   `xml:"outerBoundaryIs"`
	Holes []kmlRing `xml:"innerBoundaryIs"`
}

type kmlRing struct {
	Coordinates string `xml:"LinearRing>coordinates"`
}

func kmlRingOf(ring shape.Ring) kmlRing {
	var text []byte
	for _, p := range ring {
		text = fmt.Appendf(text, "%s,%s ", plain(degrees(p.X)), plain(degrees(p.Y)))
	}
	return kmlRing{string(text[:len(text)-1])}
}

// SaveKML writes a KML 2.2 document, in which estimates are filled and their bounds are thin lines.
func SaveKML(path string, features []Feature) error {
	if err := atomicfile.Protect(path, "a file of contours that spoor saved", ownKML); err != nil {
		return err
	}
	file := kmlFile{Name: "contours", Styles: []kmlStyle{
		{"estimate", "ff009fe6", 3, "40009fe6"}, {"low", "ffffffff", 1, "00ffffff"}, {"high", "ffffffff", 1, "00ffffff"}}}
	for _, f := range features {
		polygons, err := f.onGlobe()
		if err != nil {
			return err
		}
		mark := kmlPlacemark{Name: f.Name, Style: "#" + f.Bound, Data: []kmlData{
			{"animal", f.ID}, {"kind", f.Kind}, {"level", plain(f.Level)}, {"bound", f.Bound}, {"area_m2", plain(f.Area)}}}
		file.add(mark, shape.Feature{Polygons: polygons})
	}
	return file.save(path)
}

// saveLayerKML writes a layer, with the attribute "name" as each placemark's name.
func saveLayerKML(path string, layer *Layer) error {
	features, err := layer.onGlobe()
	if err = cmp.Or(err, atomicfile.Protect(path, "a file of shapes that spoor saved", atomicfile.Matching(`^<\?xml.*\n<kml .*\n <Document>\n  <name>.*\n  <Style id="spoor1">`))); err != nil {
		return err
	}
	file := kmlFile{Name: layer.Name, Styles: []kmlStyle{{"spoor1", "ff009fe6", 3, "40009fe6"}}}
	for i, f := range features {
		mark := kmlPlacemark{Style: "#spoor1"}
		for _, c := range layer.Columns {
			if c.Name == "name" {
				mark.Name = c.At(i)
			} else {
				mark.Data = append(mark.Data, kmlData{c.Name, c.At(i)})
			}
		}
		file.add(mark, f)
	}
	return file.save(path)
}

func (file *kmlFile) add(mark kmlPlacemark, f shape.Feature) {
	for _, polygon := range f.Polygons {
		out := kmlPolygon{Shell: kmlRingOf(polygon[0])}
		for _, hole := range polygon[1:] {
			out.Holes = append(out.Holes, kmlRingOf(hole))
		}
		mark.Polygons = append(mark.Polygons, out)
	}
	for _, line := range f.Lines {
		mark.Lines = append(mark.Lines, kmlPath(kmlRingOf(line)))
	}
	for _, p := range f.Points {
		mark.Points = append(mark.Points, kmlPath(kmlRingOf(shape.Ring{p})))
	}
	file.Placemarks = append(file.Placemarks, mark)
}

func (file *kmlFile) save(path string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		if _, err := io.WriteString(w, xml.Header); err != nil {
			return err
		}
		encoder := xml.NewEncoder(w)
		encoder.Indent("", " ")
		return encoder.Encode(file)
	})
}
