package parquet

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"math"

	"github.com/klauspost/compress/s2"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"spoor/lib/internal/column"
)

const (
	groupRows = 1 << 20
	pageRows  = 1 << 16
)

// writer counts its bytes and keeps its first error.
type writer struct {
	out    io.Writer
	offset int64
	err    error
}

func (w *writer) write(data []byte, err error) {
	if w.err == nil {
		w.err = err
	}
	if w.err == nil {
		_, w.err = w.out.Write(data)
		w.offset += int64(len(data))
	}
}

// Write writes columns that have types, compressed with snappy. Numbers become doubles, times
// microseconds in UTC, and gaps nulls.
func Write(out io.Writer, file *File) error {
	n, w := file.Columns[0].Len(), &writer{out: out}
	own := extras{Version: version, Units: map[string]string{}, Levels: map[string][]string{}, File: file}
	meta := format.FileMetaData{Version: 2, NumRows: int64(n), CreatedBy: ownKey, RowGroups: []format.RowGroup{},
		Schema: []format.SchemaElement{{Name: "schema", NumChildren: thrift.New(int32(len(file.Columns)))}}}
	for _, c := range file.Columns {
		if meta.Schema = append(meta.Schema, elementOf(&c)); c.Unit != "" {
			own.Units[c.Name] = c.Unit
		} else if c.Ordered {
			own.Levels[c.Name] = c.Levels
		}
	}
	w.write([]byte(Magic), nil)
	for from := 0; from < n; from += groupRows {
		to := min(n, from+groupRows)
		group := format.RowGroup{NumRows: int64(to - from), Ordinal: int16(len(meta.RowGroups))}
		for j := range file.Columns {
			chunk := w.writeChunk(&file.Columns[j], meta.Schema[j+1].Type.V, from, to)
			group.Columns, group.TotalByteSize = append(group.Columns, format.ColumnChunk{MetaData: chunk}), group.TotalByteSize+chunk.TotalUncompressedSize
		}
		meta.RowGroups = append(meta.RowGroups, group)
	}
	text, jsonErr := json.Marshal(own)
	meta.KeyValueMetadata = []format.KeyValue{{Key: ownKey, Value: string(text)}}
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &meta)
	w.write(append(binary.LittleEndian.AppendUint32(footer, uint32(len(footer))), Magic...), errors.Join(jsonErr, err))
	return w.err
}

func elementOf(c *column.Column) format.SchemaElement {
	e := format.SchemaElement{Name: c.Name, RepetitionType: thrift.New(format.Optional), Type: thrift.New(format.Double)}
	switch c.Type {
	case column.Booleans:
		e.Type.V = format.Boolean
	case column.Texts:
		e.Type.V, e.ConvertedType, e.LogicalType.Value = format.ByteArray, thrift.New(deprecated.UTF8), &format.StringType{}
	case column.Times:
		e.Type.V, e.ConvertedType = format.Int64, thrift.New(deprecated.TimestampMicros)
		e.LogicalType.Value = &format.TimestampType{IsAdjustedToUTC: true, Unit: format.TimeUnit{Value: &format.MicroSeconds{}}}
	}
	return e
}

func (w *writer) writeChunk(c *column.Column, stored format.Type, from, to int) format.ColumnMetaData {
	meta := format.ColumnMetaData{Type: stored, Encoding: []format.Encoding{format.Plain, format.RLE}, PathInSchema: []string{c.Name}, Codec: format.Snappy, NumValues: int64(to - from)}
	writePage := func(header format.PageHeader, page []byte, err error) {
		if len(page) > maxPage {
			page, err = nil, errors.New("the column "+c.Name+" has more than 1 GiB of different texts in a million rows, which is the limit")
		}
		packed := s2.EncodeSnappy(nil, page)
		header.UncompressedPageSize, header.CompressedPageSize = int32(len(page)), int32(len(packed))
		head, headErr := thrift.Marshal(new(thrift.CompactProtocol), &header)
		w.write(head, headErr)
		w.write(packed, err)
		meta.TotalUncompressedSize += int64(len(head) + len(page))
		meta.TotalCompressedSize += int64(len(head) + len(packed))
	}
	encoding, places := format.Plain, make([]int32, len(c.Levels)) // 1 + each level's place in the chunk's dictionary
	if c.Type == column.Texts {
		var page []byte
		count := int32(0)
		for _, code := range c.Codes[from:to] {
			if code >= 0 && places[code] == 0 {
				count++
				places[code], page = count, append(binary.LittleEndian.AppendUint32(page, uint32(len(c.Levels[code]))), c.Levels[code]...)
			}
		}
		encoding, meta.Encoding, meta.DictionaryPageOffset = format.RLEDictionary, append(meta.Encoding, format.RLEDictionary), w.offset
		writePage(format.PageHeader{Type: format.DictionaryPage, DictionaryPageHeader: thrift.New(format.DictionaryPageHeader{NumValues: count})}, page, nil)
	}
	for meta.DataPageOffset = w.offset; from < to; from += pageRows {
		n := min(pageRows, to-from)
		page, err := encodePage(c, places, from, n)
		writePage(format.PageHeader{Type: format.DataPage, DataPageHeader: thrift.New(format.DataPageHeader{NumValues: int32(n),
			Encoding: encoding, DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE})}, page, err)
	}
	return meta
}

// encodePage lays out which of n rows have values, and then those values.
func encodePage(c *column.Column, places []int32, from, n int) (page []byte, err error) {
	var indices []int32
	defined, values, present := make([]byte, n), make([]byte, 0, 8*n), 0
	for i := from; i < from+n; i++ {
		if c.Gap(i) {
			continue
		}
		switch c.Type {
		case column.Texts:
			indices = append(indices, places[c.Codes[i]]-1)
		case column.Times:
			values = binary.LittleEndian.AppendUint64(values, uint64(column.Time(c.Values[i]).UnixMicro()))
		case column.Booleans:
			values = values[:present/8+1]
			values[present/8] |= byte(c.Values[i]) << (present % 8)
		default:
			values = binary.LittleEndian.AppendUint64(values, math.Float64bits(c.Values[i]))
		}
		defined[i-from], present = 1, present+1
	}
	if c.Type == column.Texts {
		values, err = new(rle.DictionaryEncoding).EncodeInt32(nil, indices)
	}
	levels, levelsErr := (&rle.Encoding{BitWidth: 1}).EncodeLevels(nil, defined)
	return append(append(binary.LittleEndian.AppendUint32(nil, uint32(len(levels))), levels...), values...), errors.Join(err, levelsErr)
}
