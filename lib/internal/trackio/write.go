package trackio

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"

	"spoor/lib/internal/column"
	"spoor/lib/internal/csvtext"
	"spoor/lib/internal/words"
)

// WriteCSV writes one row a fix.
func WriteCSV(w io.Writer, tracks []Written) error {
	flats, err := flatten(tracks, "CSV", false)
	if err != nil {
		return err
	}
	var names []string
	for _, f := range flats {
		for _, name := range f.names {
			names = words.AppendDistinct(names, name)
		}
	}
	out, row := csv.NewWriter(w), make([]string, len(names))
	for j, name := range names {
		row[j] = csvtext.Escape(name)
	}
	if err := out.Write(row); err != nil {
		return err
	}
	for _, f := range flats {
		for i := range f.n {
			for j, name := range names {
				if row[j] = ""; f.cells[name] != nil {
					row[j] = shield(f.cells[name](i))
				}
			}
			if err := out.Write(row); err != nil {
				return err
			}
		}
	}
	out.Flush()
	return out.Error()
}

// shield keeps a spreadsheet from running text as a formula, and leaves negative numbers alone.
func shield(cell string) string {
	if _, ok := column.Number(cell, '.'); cell == "-Inf" || ok && cell[0] == '-' {
		return cell
	}
	return csvtext.Escape(cell)
}

// WriteGPX writes GPX 1.1, with what it has no element for as extensions.
func WriteGPX(w io.Writer, tracks []Written) error {
	flats, err := flatten(tracks, "GPX", true)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w) // which keeps its first error for Flush
	fmt.Fprint(out, xml.Header+`<gpx version="1.1" creator="spoor" xmlns="http://www.topografix.com/GPX/1/1" xmlns:spoor="urn:spoor:gpx:1">`+"\n")
	field := func(name, value string) string {
		return fmt.Sprintf(`<spoor:field name="%s">%s</spoor:field>`, escapeXML(name), escapeXML(value))
	}
	for _, f := range flats {
		fmt.Fprintf(out, "<trk><name>%s</name><extensions>%s</extensions><trkseg>\n", escapeXML(f.id), field(crsColumn, f.cells[crsColumn](0)))
		for i := range f.n {
			var elements, extensions string
			for _, name := range f.names {
				switch value := f.cells[name](i); {
				case value == "" || slices.Contains([]string{"id", "longitude", "latitude", crsColumn}, name):
				case name == "ele" && isJSONNumber(value):
					elements = "<ele>" + value + "</ele>" + elements // the schema wants it first
				case name == "timestamp":
					elements += "<time>" + value + "</time>"
				case name == "hdop":
					elements += "<hdop>" + value + "</hdop>"
				default:
					extensions += field(name, value)
				}
			}
			if extensions != "" {
				elements += "<extensions>" + extensions + "</extensions>"
			}
			fmt.Fprintf(out, `<trkpt lat="%s" lon="%s">%s</trkpt>`+"\n", f.cells["latitude"](i), f.cells["longitude"](i), elements)
		}
		fmt.Fprint(out, "</trkseg></trk>\n")
	}
	fmt.Fprint(out, "</gpx>\n")
	return out.Flush()
}

func escapeXML(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder never fails
	return b.String()
}

// WriteGeoJSON writes one Point feature a fix, which is the form in which a GIS keeps times.
func WriteGeoJSON(w io.Writer, tracks []Written) error {
	flats, err := flatten(tracks, "GeoJSON", true)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	fmt.Fprint(out, `{"type":"FeatureCollection","features":[`)
	separator := "\n"
	for _, f := range flats {
		for i := range f.n {
			var properties []string
			for _, name := range f.names {
				switch value := f.cells[name](i); {
				case name == "longitude" || name == "latitude":
				case value == "":
					properties = append(properties, quoteJSON(name)+":null")
				case name != "id" && name != "argos_class" && isJSONNumber(value):
					properties = append(properties, quoteJSON(name)+":"+value)
				default:
					properties = append(properties, quoteJSON(name)+":"+quoteJSON(value))
				}
			}
			fmt.Fprintf(out, `%s{"type":"Feature","geometry":{"type":"Point","coordinates":[%s,%s]},"properties":{%s}}`,
				separator, f.cells["longitude"](i), f.cells["latitude"](i), strings.Join(properties, ","))
			separator = ",\n"
		}
	}
	fmt.Fprint(out, "\n]}\n")
	return out.Flush()
}

func quoteJSON(text string) string {
	quoted, _ := json.Marshal(text) // any string can be
	return string(quoted)
}

// isJSONNumber is false for "007", which so stays text.
func isJSONNumber(cell string) bool {
	_, ok := column.Number(cell, '.')
	return ok && json.Valid([]byte(cell))
}
