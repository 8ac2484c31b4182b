package saved

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"compress/gzip"
	"encoding/csv"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"spoor/internal/atomicfile"
)

// isResult recognises a result of any kind and version, also one that is damaged past its start.
func isResult(file *io.SectionReader) bool {
	var h header
	if archive, err := zip.NewReader(file, file.Size()); err == nil && readJSON(archive, headerPart, &h) == nil {
		return h.Envelope > 0 && h.Spoor != ""
	}
	const nameAt = 30 // in a ZIP archive's first entry; the two bytes before give the size of what follows the name
	head, start := atomicfile.Head(file), nameAt+len(headerPart)
	if len(head) < start || !bytes.HasPrefix(head, []byte("PK\x03\x04")) || string(head[nameAt:start]) != headerPart {
		return false
	}
	text, _ := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(head[min(start+int(head[nameAt-2]), len(head)):])), 32))
	return bytes.HasPrefix(text, []byte(`{"envelope":`))
}

// ownTracks matches the start of what spoor writes: tracks as CSV, GPX and GeoJSON, and a path as CSV.
var ownTracks = regexp.MustCompile(`^(id,(t|timestamp),[^\n]*\bxy_crs\b` +
	`|<\?xml[^\n]*\n<gpx version="1.1" creator="spoor"` +
	`|\{"type":"FeatureCollection","features":\[\n[^\n]*"xy_crs":` +
	`|id,(t` + pathColumns + `|timestamp` + pathColumns + `[^\n]*,[-\d]+T[\d:.]+Z,))`)

const pathColumns = `,x,y(,longitude,latitude)?(,sd_x,sd_y)?\n`

// ProtectFromTracks returns an error if path holds anything but tracks or a path that spoor wrote.
func ProtectFromTracks(path string) error {
	return atomicfile.Protect(path, "a track file that spoor saved", func(file *io.SectionReader) bool {
		return ownTracks.Match(unpackedHead(file))
	})
}

// unpackedHead returns the start of a file, which may be compressed with gzip.
func unpackedHead(file *io.SectionReader) []byte {
	head := atomicfile.Head(file)
	if packed, err := gzip.NewReader(bytes.NewReader(head)); err == nil {
		head, _ = io.ReadAll(io.LimitReader(packed, 1<<16))
	}
	return head
}

// positionWord matches a column that holds a coordinate, as "x", "GPS Latitude" and "UTM_E" do.
var positionWord = regexp.MustCompile(`(?i)(^|[^\pL])(x|y|lon|long|lng|lat|utm\pL?|geometry|wkt)([^\pL]|$)|longitud|latitud|easting|northing`)

// ProtectFromTable returns an error if path holds a file that a table with these columns must not
// replace. CSV has no place for a signature, so a file counts as an earlier table if its header is
// written as spoor writes one, and either is the same or names no coordinates.
func ProtectFromTable(path string, columns []string) error {
	return ProtectFromFrame(path, columns, ',')
}

// ProtectFromFrame is ProtectFromTable for any separator.
func ProtectFromFrame(path string, columns []string, separator rune) error {
	return atomicfile.Protect(path, "a table that spoor saved", func(file *io.SectionReader) bool {
		head := unpackedHead(file)
		in := csv.NewReader(bytes.NewReader(head))
		in.Comma = separator
		old, err := in.Read()
		if err != nil {
			return len(bytes.TrimSpace(head)) == 0 // a table with no columns
		}
		var line bytes.Buffer
		out := csv.NewWriter(&line)
		out.Comma = separator
		if err := out.WriteAll([][]string{old}); err != nil || !bytes.HasPrefix(head, line.Bytes()) {
			return false
		}
		if slices.Equal(old, columns) {
			return true
		}
		text := strings.ReplaceAll(line.String(), string(separator), ",")
		first, _ := utf8.DecodeRuneInString(text)
		isTable := len(old) > 1 || !strings.HasPrefix(strings.ToLower(text), "ncols")
		return isTable && utf8.ValidString(text) && !strings.ContainsAny(text, "\x00\t;") && !strings.ContainsRune("\ufeff<{[#", first) &&
			!positionWord.MatchString(strings.Join(slices.DeleteFunc(old, func(name string) bool { return slices.Contains(columns, name) }), ","))
	})
}
