package gridded

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"spoor/lib/internal/gis"
)

// The tags of TIFF 6.0, GeoTIFF 1.1 and GDAL that are read.
const (
	tagSubfileType     = 254
	tagWidth           = 256
	tagHeight          = 257
	tagBitsPerSample   = 258
	tagCompression     = 259
	tagPhotometric     = 262
	tagFillOrder       = 266
	tagDescription     = 270
	tagStripOffsets    = 273
	tagSamplesPerPixel = 277
	tagRowsPerStrip    = 278
	tagStripByteCounts = 279
	tagPlanar          = 284
	tagPredictor       = 317
	tagTileWidth       = 322
	tagTileHeight      = 323
	tagTileOffsets     = 324
	tagTileByteCounts  = 325
	tagExtraSamples    = 338
	tagSampleFormat    = 339
	tagPixelScale      = 33550
	tagTiepoint        = 33922
	tagTransformation  = 34264
	tagGeoKeys         = 34735
	tagGeoDoubles      = 34736
	tagGeoText         = 34737
	tagGDALMetadata    = 42112
	tagGDALNoData      = 42113
)

// The field types that are not unsigned integers.
const (
	typeFloat  = 11
	typeDouble = 12
)

// fieldBytes is the size of one item of each field type that a tag above may have.
var fieldBytes = map[uint64]uint64{1: 1, 2: 1, 3: 2, 4: 4, 7: 1, typeFloat: 4, typeDouble: 8, 16: 8}

const (
	maxTagBytes    = 64 << 20 // the offsets of 8 million tiles
	maxDirectories = 64       // searched for a mask; each overview is one
	maxEntries     = 4096
)

var errTruncated = errors.New("the file is cut short or damaged; download or write it again")

// tiff is an open TIFF or BigTIFF file.
type tiff struct {
	r     io.ReaderAt
	size  uint64
	order binary.ByteOrder
	word  uint64 // bytes in an offset: 4, or 8 in BigTIFF
}

// directory is the tags of one image. The first failure to read a tag is kept in err, and such a
// tag reads as absent.
type directory struct {
	file    *tiff
	entries map[uint64]entry
	next    uint64
	err     error
}

type entry struct {
	kind, count uint64
	inline      []byte // the values if they fit here, else their offset
}

func parseTIFF(r io.ReaderAt, size int64, band int) (*File, error) {
	first, err := firstDirectory(r, size)
	if err != nil {
		return nil, err
	}
	image, err := newImage(first, band)
	if err != nil {
		return nil, err
	}
	file := &File{Type: image.typeName(), BandNames: make([]string, image.bands), Band: band, coding: plainCoding()}
	file.Cols, file.Rows = image.cols, image.rows
	if err := file.readGeoTags(first); err != nil {
		return nil, err
	}
	if err := file.readGDALTags(first); err != nil {
		return nil, err
	}
	file.legend.readPalette(first)
	file.image, file.OfTracks = image, first.text(tagDescription) == gis.OfTracks
	mask, err := findMask(first, image)
	if err != nil {
		return nil, err
	}
	if file.Source = image; mask != nil {
		file.Source = masked{image, mask}
	}
	return file, first.err
}

func firstDirectory(r io.ReaderAt, size int64) (*directory, error) {
	t := &tiff{r: r, size: uint64(size), order: binary.LittleEndian, word: 4}
	head, err := t.read(0, 16)
	if err != nil {
		return nil, err
	}
	if head[0] == 'M' {
		t.order = binary.BigEndian
	}
	const bigTIFF = 43
	if t.order.Uint16(head[2:]) == bigTIFF {
		t.word = 8
	}
	return t.directory(t.unsigned(head[t.word : 2*t.word]))
}

func (t *tiff) read(offset, n uint64) ([]byte, error) {
	if offset > t.size || n > t.size-offset {
		return nil, errTruncated
	}
	data := make([]byte, n)
	if got, err := t.r.ReadAt(data, int64(offset)); got < len(data) {
		return nil, err
	}
	return data, nil
}

// unsigned decodes an integer of 1, 2, 4 or 8 bytes.
func (t *tiff) unsigned(b []byte) uint64 {
	switch len(b) {
	case 1:
		return uint64(b[0])
	case 2:
		return uint64(t.order.Uint16(b))
	case 4:
		return uint64(t.order.Uint32(b))
	}
	return t.order.Uint64(b)
}

func (t *tiff) directory(offset uint64) (*directory, error) {
	countBytes := uint64(2)
	if t.word == 8 {
		countBytes = 8
	}
	head, err := t.read(offset, countBytes)
	if err != nil {
		return nil, err
	}
	count, entryBytes := t.unsigned(head), 4+2*t.word
	if count > maxEntries {
		return nil, errTruncated
	}
	data, err := t.read(offset+countBytes, count*entryBytes+t.word)
	if err != nil {
		return nil, err
	}
	d := &directory{file: t, entries: map[uint64]entry{}, next: t.unsigned(data[count*entryBytes:])}
	for i := range count {
		e := data[i*entryBytes : (i+1)*entryBytes]
		d.entries[t.unsigned(e[:2])] = entry{t.unsigned(e[2:4]), t.unsigned(e[4 : 4+t.word]), e[4+t.word:]}
	}
	return d, nil
}

// bytes returns a tag's values as they are stored, and the size of each.
func (d *directory) bytes(tag uint64) (data []byte, each int) {
	e, ok := d.entries[tag]
	if !ok || d.err != nil {
		return nil, 1
	}
	size := fieldBytes[e.kind]
	switch {
	case size == 0:
		d.err = fmt.Errorf("TIFF tag %d has the unexpected type %d; rewrite the file with gdal_translate", tag, e.kind)
		return nil, 1
	case e.count > maxTagBytes/size:
		d.err = fmt.Errorf("TIFF tag %d has %d values, past the limit of %d MiB; crop the file or give it larger tiles", tag, e.count, maxTagBytes>>20)
	case e.count*size <= d.file.word:
		data = e.inline[:e.count*size]
	default:
		data, d.err = d.file.read(d.file.unsigned(e.inline), e.count*size)
	}
	return data, int(size)
}

func (d *directory) integers(tag uint64) []uint64 {
	data, each := d.bytes(tag)
	values := make([]uint64, len(data)/each)
	for i := range values {
		values[i] = d.file.unsigned(data[i*each : (i+1)*each])
	}
	return values
}

// integer returns a tag's first value, held below 2³¹, or fallback if the tag is absent.
func (d *directory) integer(tag uint64, fallback int) int {
	data, each := d.bytes(tag)
	if len(data) == 0 {
		return fallback
	}
	return int(min(d.file.unsigned(data[:each]), math.MaxInt32))
}

func (d *directory) floats(tag uint64) []float64 {
	var values []float64
	for _, bits := range d.integers(tag) {
		switch d.entries[tag].kind {
		case typeDouble:
			values = append(values, math.Float64frombits(bits))
		case typeFloat:
			values = append(values, float64(math.Float32frombits(uint32(bits))))
		default:
			values = append(values, float64(bits))
		}
	}
	return values
}

func (d *directory) text(tag uint64) string {
	data, _ := d.bytes(tag)
	return strings.TrimRight(string(data), "\x00")
}
