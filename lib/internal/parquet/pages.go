package parquet

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"spoor/lib/internal/column"
)

// decoder reads the pages of one column chunk after another, and keeps its buffers between them.
type decoder struct {
	*field
	codec      format.CompressionCodec
	dictionary column.Dictionary // of the chunk's texts

	// The chunk's dictionary page.
	values []float64
	codes  []int32

	chunk, page, plain, defined []byte
	indices                     []int32
}

func sized[T any](buffer []T, n int) []T { return slices.Grow(buffer[:0], n)[:n] }

func (d *decoder) readChunk(ctx context.Context, in *io.SectionReader, meta format.ColumnMetaData, c *column.Column, row, end int) (err error) {
	if row == end {
		return nil
	}
	start := meta.DataPageOffset
	if meta.DictionaryPageOffset > 0 {
		start = min(start, meta.DictionaryPageOffset)
	}
	if d.chunk, err = readAt(in, start, meta.TotalCompressedSize, d.chunk); err != nil {
		return err
	}
	d.codec, d.values, d.codes = meta.Codec, d.values[:0], d.codes[:0]
	for rest := d.chunk; row < end && err == nil; err = cmp.Or(err, ctx.Err()) {
		var header format.PageHeader
		r := new(thrift.CompactProtocol).NewReaderFromBytes(rest)
		if thrift.NewDecoder(r).Decode(&header) != nil {
			return errDamaged
		}
		size := int(header.CompressedPageSize)
		body := rest[r.BytesRead():][: size : len(rest)-r.BytesRead()]
		rest = rest[r.BytesRead()+size:]
		var n int
		switch header.Type {
		case format.DictionaryPage:
			err = d.readDictionary(header, body)
		case format.DataPage, format.DataPageV2:
			n, err = d.readData(header, body, c, row, end)
		}
		row += n
	}
	return err
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) { return zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true)) })

func (d *decoder) unpack(body []byte, size int32) (page []byte, err error) {
	if d.codec == format.Uncompressed || size == 0 {
		return body[:size:size], nil
	}
	if size < 0 || size > maxPage || int(size) > 1<<16*len(body) {
		return nil, errDamaged
	}
	switch d.page = sized(d.page, int(size)); d.codec {
	case format.Snappy:
		if length, _ := s2.DecodedLen(body); length == int(size) { // a damaged length is 0
			page, err = s2.Decode(d.page, body)
		}
	case format.Zstd:
		var unpacker *zstd.Decoder
		if unpacker, err = zstdDecoder(); err == nil {
			page, err = unpacker.DecodeAll(body, d.page[:0])
		}
	case format.Gzip:
		var r io.Reader
		if r, err = gzip.NewReader(bytes.NewReader(body)); err == nil {
			page = d.page
			_, err = io.ReadFull(r, page)
		}
	default:
		return nil, fmt.Errorf("it is compressed with %v, which spoor does not read; write it with snappy, zstd or gzip", d.codec)
	}
	if err != nil || len(page) != int(size) {
		return nil, errDamaged
	}
	return slices.Clip(page), nil
}

func (d *decoder) readDictionary(header format.PageHeader, body []byte) error {
	page, err := d.unpack(body, header.UncompressedPageSize)
	n := int(header.DictionaryPageHeader.V.NumValues)
	if err != nil || n > len(page) {
		return cmp.Or(err, errDamaged)
	}
	if d.kind == column.Texts {
		d.codes = sized(d.codes, n)
		return d.texts(d.codes, format.Plain, page)
	}
	d.values = sized(d.values, n)
	return d.numbers(d.values, format.Plain, page)
}

// readData fills rows of c from one page, and returns how many.
func (d *decoder) readData(header format.PageHeader, body []byte, c *column.Column, row, end int) (n int, err error) {
	var levels, page []byte
	encoding, optional := header.DataPageHeader.V.Encoding, d.RepetitionType.V == format.Optional
	if v2, ok := header.DataPageHeaderV2.Get(); ok {
		n, encoding = int(v2.NumValues), v2.Encoding
		levels, page = body[:v2.DefinitionLevelsByteLength], body[v2.DefinitionLevelsByteLength:]
		if v2.IsCompressed.V || !v2.IsCompressed.Valid {
			page, err = d.unpack(page, header.UncompressedPageSize-v2.DefinitionLevelsByteLength)
		}
	} else if page, err = d.unpack(body, header.UncompressedPageSize); err == nil {
		if n = int(header.DataPageHeader.V.NumValues); optional {
			length := binary.LittleEndian.Uint32(page)
			levels, page = page[4:][:length], page[4:][length:]
		}
	}
	if err != nil || n < 0 || n > end-row {
		return 0, cmp.Or(err, errDamaged)
	}
	present := n
	if optional {
		if d.defined, err = readBits(d.defined, levels, n); err != nil {
			return 0, err
		}
		present = n - bytes.Count(d.defined, []byte{0})
	}
	if d.kind == column.Texts {
		return n, readValues(d, c.Codes[row:row+n], present, encoding, page, d.codes, -1, d.texts)
	}
	return n, readValues(d, c.Values[row:row+n], present, encoding, page, d.values, math.NaN(), d.numbers)
}

// readValues decodes the values that are present, and then spreads them among the gaps.
func readValues[T any](d *decoder, out []T, present int, encoding format.Encoding, page []byte, dictionary []T, gap T, decode func([]T, format.Encoding, []byte) error) (err error) {
	switch {
	case present == 0:
	case encoding != format.RLEDictionary && encoding != format.PlainDictionary: //nolint:staticcheck // older files have it
		err = decode(out[:present], encoding, page)
	case !runsFit(page[1:], int(page[0]), present):
		err = errDamaged
	default:
		d.indices, err = new(rle.DictionaryEncoding).DecodeInt32(d.indices, page)
		for i, index := range d.indices[:present:len(d.indices)] {
			out[i] = dictionary[index]
		}
	}
	for i := len(out) - 1; i >= present; i-- {
		if d.defined[i] == 0 {
			out[i] = gap
		} else {
			present--
			out[i] = out[present]
		}
	}
	return err
}

// runsFit reports whether run-length data hold about n values, so that decoding them takes no undue memory.
func runsFit(data []byte, width, n int) bool {
	for total := uint64(0); len(data) > 0; {
		header, size := binary.Uvarint(data)
		count, length := header>>1, (width+7)/8
		if header&1 == 1 {
			count, length = 8*min(count, math.MaxInt32), int(count)*width
		}
		if total += count; size <= 0 || total > uint64(n)+1024 {
			return false
		}
		data = data[min(len(data), size+length):]
	}
	return true
}

// readBits decodes n run-length encoded bits, a byte for each.
func readBits(buffer, data []byte, n int) ([]byte, error) {
	if !runsFit(data, 1, n) {
		return nil, errDamaged
	}
	buffer, err := (&rle.Encoding{BitWidth: 1}).DecodeLevels(buffer, data)
	return buffer[:n:len(buffer)], err
}

// deltasFit reports whether the header of delta-encoded integers promises n of them, in blocks of a usual size.
func deltasFit(page []byte, n int) bool {
	var header [3]uint64
	for k := range header {
		value, size := binary.Uvarint(page)
		header[k], page = value, page[size:]
	}
	return header[0] <= 1<<16 && header[2] == uint64(n)
}

// fixed returns n values of one width, laid end to end.
func (d *decoder) fixed(n int, encoding format.Encoding, page []byte) (_ []byte, err error) {
	switch {
	case d.Type.V == format.Boolean && encoding == format.RLE:
		return readBits(d.plain, page[4:], n)
	case d.Type.V == format.Boolean && encoding == format.Plain:
		d.plain = sized(d.plain, n)
		for i := range n {
			d.plain[i] = page[i/8] >> (i % 8) & 1
		}
	case encoding == format.Plain:
		return page, nil
	case encoding == format.ByteStreamSplit:
		page = page[: n*d.width : len(page)]
		d.plain = sized(d.plain, len(page))
		for i, b := range page {
			d.plain[i%n*d.width+i/n] = b
		}
	case encoding == format.DeltaBinaryPacked && deltasFit(page, n):
		var integers any
		if d.width == 4 {
			integers, err = new(delta.BinaryPackedEncoding).DecodeInt32(nil, page)
		} else {
			integers, err = new(delta.BinaryPackedEncoding).DecodeInt64(nil, page)
		}
		if err == nil {
			d.plain, err = binary.Append(d.plain[:0], binary.LittleEndian, integers)
		}
	default:
		err = unknownEncoding(encoding)
	}
	return d.plain, err
}

func unknownEncoding(encoding format.Encoding) error {
	return fmt.Errorf("its encoding (%v) cannot be read; write the file again with the default settings", encoding)
}

func (d *decoder) numbers(out []float64, encoding format.Encoding, page []byte) error {
	plain, err := d.fixed(len(out), encoding, page)
	if err == nil {
		d.convert(out, plain)
	}
	return err
}

func (d *decoder) texts(out []int32, encoding format.Encoding, page []byte) (err error) {
	var offsets []uint32
	switch {
	case d.width > 0:
		page, err = d.fixed(len(out), encoding, page)
	case encoding == format.DeltaLengthByteArray && deltasFit(page, len(out)):
		page, offsets, err = new(delta.LengthByteArrayEncoding).DecodeByteArray(nil, page, nil)
	case encoding == format.DeltaByteArray && deltasFit(page, len(out)):
		page, offsets, err = new(delta.ByteArrayEncoding).DecodeByteArray(nil, page, nil)
	case encoding != format.Plain:
		err = unknownEncoding(encoding)
	}
	for i := 0; i < len(out) && err == nil; i++ {
		length := d.width
		if offsets != nil {
			length = int(offsets[i+1] - offsets[i])
		} else if length == 0 {
			length, page = int(binary.LittleEndian.Uint32(page)), page[4:]
		}
		out[i], page = d.dictionary.Code(d.text(page[:length])), page[length:]
	}
	return err
}
