package gis

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"spoor/internal/atomicfile"
)

// The tags of TIFF 6.0, of GeoTIFF 1.1 (OGC 19-008r4), and GDAL's for the value that means no data.
const (
	tagWidth           = 256
	tagHeight          = 257
	tagBitsPerSample   = 258
	tagCompression     = 259
	tagPhotometric     = 262
	tagDescription     = 270
	tagStripOffsets    = 273
	tagSamplesPerPixel = 277
	tagRowsPerStrip    = 278
	tagStripByteCounts = 279
	tagSampleFormat    = 339
	tagPixelScale      = 33550
	tagTiepoint        = 33922
	tagGeoKeys         = 34735
	tagGeoDoubles      = 34736
	tagGeoText         = 34737
	tagNoData          = 42113
)

// stripBytes is about the size of a strip before it is compressed.
const stripBytes = 1 << 18

var little = binary.LittleEndian

// field is one entry of a TIFF's directory.
type field struct {
	tag, kind uint16
	count     int
	data      []byte
}

func shorts(tag uint16, values ...uint16) field {
	return field{tag, 3, len(values), pack(little, values)}
}
func longs(tag uint16, values ...uint32) field {
	return field{tag, 4, len(values), pack(little, values)}
}
func text(tag uint16, s string) field { return field{tag, 2, len(s) + 1, []byte(s + "\x00")} }

func doubles(tag uint16, values ...float64) field {
	return field{tag, 12, len(values), pack(little, values)}
}

// pack returns the bytes of numbers of fixed size, and of slices of them.
func pack(order binary.ByteOrder, values ...any) []byte {
	var data []byte
	for _, v := range values {
		var err error
		if data, err = binary.Append(data, order, v); err != nil {
			panic(err) // only a value of no fixed size fails
		}
	}
	return data
}

// SaveGeoTIFF writes a GeoTIFF of 64-bit floats in deflated strips.
func (r Raster) SaveGeoTIFF(path string) error {
	if err := atomicfile.Protect(path, "a GeoTIFF that spoor saved", ownGeoTIFF); err != nil {
		return err
	}
	const deflate, blackIsZero, floatingPoint = 8, 1, 3
	file := bytes.NewBufferString("II*\x00\x00\x00\x00\x00")
	rowsPerStrip := max(1, stripBytes/(8*r.Cols))
	offsets, sizes, err := r.writeStrips(file, rowsPerStrip)
	if err != nil {
		return err
	}
	if file.Len() > math.MaxInt32 {
		return fmt.Errorf("cannot write %s: it would exceed 2 GB; use larger cells", path)
	}
	fields := append(r.systemFields(),
		longs(tagWidth, uint32(r.Cols)), longs(tagHeight, uint32(r.Rows)),
		shorts(tagBitsPerSample, 64), shorts(tagSampleFormat, floatingPoint), shorts(tagSamplesPerPixel, 1),
		shorts(tagCompression, deflate), shorts(tagPhotometric, blackIsZero),
		longs(tagRowsPerStrip, uint32(rowsPerStrip)), longs(tagStripOffsets, offsets...), longs(tagStripByteCounts, sizes...),
		doubles(tagPixelScale, r.CellX, r.CellY, 0),
		doubles(tagTiepoint, 0, 0, 0, r.West, r.South+float64(r.Rows)*r.CellY, 0))
	if slices.ContainsFunc(r.Values, math.IsNaN) {
		fields = append(fields, text(tagNoData, "nan"))
	}
	aux, err := r.auxiliary(path)
	if err != nil {
		return err
	}
	return atomicfile.WriteSet(atomicfile.File{Path: path, Fill: atomicfile.Bytes(appendDirectory(file.Bytes(), fields))}, aux)
}

func (r Raster) writeStrips(file *bytes.Buffer, rowsPerStrip int) (offsets, sizes []uint32, err error) {
	deflater, err := zlib.NewWriterLevel(file, zlib.BestSpeed)
	if err != nil {
		return nil, nil, err
	}
	for first := 0; first < r.Rows; first += rowsPerStrip {
		start := file.Len()
		deflater.Reset(file)
		for i := first; i < min(first+rowsPerStrip, r.Rows); i++ {
			if _, err := deflater.Write(pack(little, r.row(i))); err != nil {
				return nil, nil, err
			}
		}
		if err := deflater.Close(); err != nil {
			return nil, nil, err
		}
		offsets, sizes = append(offsets, uint32(start)), append(sizes, uint32(file.Len()-start))
	}
	return offsets, sizes, nil
}

// appendDirectory ends a file with its fields. Values of more than four bytes go before the
// directory, and everything starts on an even byte.
func appendDirectory(file []byte, fields []field) []byte {
	slices.SortFunc(fields, func(a, b field) int { return cmp.Compare(a.tag, b.tag) })
	align := func() uint32 {
		file = append(file, make([]byte, len(file)%2)...)
		return uint32(len(file))
	}
	directory := pack(little, uint16(len(fields)))
	for _, f := range fields {
		var value [4]byte
		if copy(value[:], f.data); len(f.data) > len(value) {
			little.PutUint32(value[:], align())
			file = append(file, f.data...)
		}
		directory = append(directory, pack(little, f.tag, f.kind, uint32(f.count), value)...)
	}
	start := align()
	little.PutUint32(file[4:], start)
	return append(append(file, directory...), 0, 0, 0, 0)
}
