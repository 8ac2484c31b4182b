package gis

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"

	"spoor/lib/internal/column"
	"spoor/lib/internal/geodesy"
	"spoor/lib/internal/shape"
)

const shapefileMark = "\x00\x00\x27\x0a"

func openShapefile(ctx context.Context, in folder, name string) (*Layer, error) {
	shp, err := in.load(name)
	if err != nil {
		return nil, err
	}
	others := map[string][]byte{}
	for _, ending := range []string{".shx", ".dbf", ".prj", ".cpg"} {
		if others[ending], err = in.beside(name, ending); err != nil {
			return nil, err
		}
	}
	layer, err := readShapefile(ctx, shp, others[".shx"], others[".dbf"], string(others[".cpg"]))
	if err != nil {
		return nil, err
	}
	if prj := bytes.TrimSpace(others[".prj"]); len(prj) > 0 {
		layer.CRS, layer.CRSError = geodesy.Parse(string(prj))
	}
	return layer, nil
}

// readShapefile follows the index if there is one, since a file that was edited may hold old records.
func readShapefile(ctx context.Context, shp, shx, dbf []byte, codePage string) (*Layer, error) {
	if len(shp) < shapeHeaderSize {
		return nil, io.ErrUnexpectedEOF
	}
	b := &builder{}
	table, err := openDBF(dbf, codePage)
	if err != nil {
		return nil, err
	}
	if dbf == nil {
		b.Notes = append(b.Notes, "The shapefile has no .dbf file beside it, so the features have no attributes.")
	}
	for _, f := range table.fields {
		b.field(f.name)
	}
	bytesAt := func(data []byte, at int) int { return 2 * int(binary.BigEndian.Uint32(data[at:])) }
	indexed, row := len(shx) >= shapeHeaderSize, 0
	for at := shapeHeaderSize; ctx.Err() == nil; row++ {
		if entry := shapeHeaderSize + 8*row; indexed && entry+8 <= len(shx) {
			at = bytesAt(shx, entry)
		} else if indexed || at >= bytesAt(shp, 24) {
			break
		}
		if at+8 > len(shp) || at+8+bytesAt(shp, at+4) > len(shp) {
			return nil, io.ErrUnexpectedEOF
		}
		record := shp[at+8:][:bytesAt(shp, at+4)]
		if at += 8 + len(record); row < table.rows && !table.read(row, b) {
			continue
		}
		f, extra, err := readShapeRecord(&cursor{data: record, order: binary.LittleEndian})
		if err != nil {
			return nil, b.fail(err)
		}
		if err := b.add(f, extra); err != nil {
			return nil, err
		}
	}
	if dbf != nil && row != table.rows && ctx.Err() == nil {
		return nil, fmt.Errorf("it has %d shapes, but its .dbf file has %d rows, so they do not belong together; export the layer again", row, table.rows)
	}
	return b.finish(), ctx.Err()
}

func readShapeRecord(c *cursor) (f shape.Feature, extra measures, err error) {
	extra = noMeasures
	code := c.uint32() // 10 is added for Z, and 20 for M
	kind, hasZ, count, skip := code%10, code/10 == 1, 1, 0
	switch {
	case code == nullShape:
		return f, extra, c.err
	case code > 28 || kind != pointShape && kind != lineShape && kind != polygonShape && kind != multiPointShape:
		return f, extra, fmt.Errorf("its type of shape, %d, is not a point, a line or a polygon; convert it in a GIS", code)
	case kind == pointShape:
		f.Points = c.points(1, 0)
	case kind == multiPointShape:
		c.take(32)
		f.Points = c.points(c.uint32(), 0)
		count, skip = len(f.Points), 16
	default:
		c.take(32)
		parts, n := c.uint32(), c.uint32()
		starts := c.take(4 * parts)
		points := c.points(n, 0)
		if c.err != nil {
			return f, extra, c.err
		}
		rings, end := make([]shape.Ring, parts), n
		for i := parts - 1; i >= 0; i-- {
			start := int(binary.LittleEndian.Uint32(starts[4*i:]))
			if start > end {
				return f, extra, errors.New("its parts are out of order, so the file is damaged")
			}
			rings[i], end = points[start:end:end], start
		}
		if count, skip = n, 16; kind == polygonShape {
			f.Polygons = shape.Nest(rings)
			break
		}
		for _, ring := range rings {
			f.Lines = append(f.Lines, ring)
		}
	}
	for _, value := range []*float64{&extra.z, &extra.m} {
		if code > 10 && (hasZ || value == &extra.m) && count > 0 && len(c.data) >= skip+8*count {
			c.take(skip + 8*(count-1))
			if *value = c.float(); *value < -1e38 { // the format's "no data"
				*value = math.NaN()
			}
		}
	}
	return f, extra, c.err
}

// dbfTable is a dBASE table of attributes.
type dbfTable struct {
	fields      []dbfField
	rows, width int
	records     []byte
	decoder     *encoding.Decoder // nil for UTF-8, or for Windows-1252 where the text is not that
}

type dbfField struct {
	name     string
	kind     byte
	from, to int
}

// codePages holds the code pages of the commoner language drivers, which the header names.
var codePages = map[byte]string{0x01: "437", 0x02: "850", 0x13: "932", 0x26: "866", 0x4d: "936", 0x4e: "949", 0x4f: "950", 0x50: "874", 0x64: "852", 0x65: "866",
	0x78: "950", 0x79: "949", 0x7a: "936", 0x7b: "932", 0x7c: "874", 0x7d: "1255", 0x7e: "1256", 0xc8: "1250", 0xc9: "1251", 0xca: "1254", 0xcb: "1253", 0xcc: "1257"}

func decoderOf(page string) *encoding.Decoder {
	page = strings.TrimSpace(strings.NewReplacer("ansi", "", "oem", "", "cp", "").Replace(strings.ToLower(page)))
	if dos := map[string]*charmap.Charmap{"437": charmap.CodePage437, "850": charmap.CodePage850, "852": charmap.CodePage852}[page]; dos != nil {
		return dos.NewDecoder()
	}
	asian := map[string]string{"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5"}
	for _, name := range []string{asian[page], page, "windows-" + page, "iso-8859-" + strings.TrimLeft(strings.TrimPrefix(page, "8859"), "-_")} {
		if e, err := htmlindex.Get(name); err == nil && !strings.HasPrefix(page, "utf") {
			return e.NewDecoder()
		}
	}
	return nil
}

func openDBF(data []byte, codePage string) (*dbfTable, error) {
	if data == nil {
		return &dbfTable{}, nil
	}
	damaged := errors.New("its .dbf file is cut short or damaged; copy it again")
	if len(data) < 32 {
		return nil, damaged
	}
	if codePage == "" {
		codePage = codePages[data[29]]
	}
	header := int(binary.LittleEndian.Uint16(data[8:]))
	t := &dbfTable{rows: int(binary.LittleEndian.Uint32(data[4:])), width: int(binary.LittleEndian.Uint16(data[10:])), decoder: decoderOf(codePage)}
	if t.width < 1 || header+t.rows*t.width > len(data) {
		return nil, damaged
	}
	t.records = data[header:]
	taken := map[string]bool{}
	for at, from := 32, 1; at+32 <= header && data[at] != '\r'; at += 32 {
		f := dbfField{t.text(data[at : at+11]), data[at+11], from, from + int(data[at+16])}
		for taken[f.name] { // names that were cut to 10 letters may be equal
			f.name += "_"
		}
		if from, taken[f.name], t.fields = f.to, true, append(t.fields, f); from > t.width {
			return nil, damaged
		}
	}
	return t, nil
}

func (t *dbfTable) text(cell []byte) string {
	cell, _, _ = bytes.Cut(cell, []byte{0})
	cell = bytes.Trim(cell, " ")
	decoder := t.decoder
	if decoder == nil && !utf8.Valid(cell) {
		decoder = charmap.Windows1252.NewDecoder()
	}
	if decoder != nil && bytes.ContainsFunc(cell, func(r rune) bool { return r >= utf8.RuneSelf }) {
		cell, _ = decoder.Bytes(cell) // it replaces what it cannot read
	}
	return string(cell)
}

// read gives a row's cells to the next feature, unless the row is marked as deleted.
func (t *dbfTable) read(row int, b *builder) bool {
	record := t.records[row*t.width:][:t.width]
	if record[0] == '*' {
		return false
	}
	for _, f := range t.fields {
		cell := t.text(record[f.from:f.to])
		switch f.kind {
		case 'N', 'F':
			b.set(f.name, column.Numbers, strings.Trim(cell, "*"))
		case 'L':
			b.set(f.name, column.Booleans, map[string]string{"T": "true", "Y": "true", "F": "false", "N": "false"}[strings.ToUpper(cell)])
		case 'D':
			if len(cell) == 8 && cell != "00000000" {
				b.set(f.name, column.Times, cell[:4]+"-"+cell[4:6]+"-"+cell[6:])
			}
		default:
			b.set(f.name, column.Texts, cell)
		}
	}
	return true
}
