package gis

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"spoor/internal/atomicfile"
	"spoor/lib/internal/shape"
)

// From the ESRI Shapefile Technical Description (1998). Lengths and offsets are in 16-bit words.
const (
	shapeFileCode   = 9994
	shapeVersion    = 1000
	shapeHeaderSize = 100
	nullShape       = 0
	polygonShape    = 5
	longestField    = 254
)

// SaveShapefile writes the .shp, .shx, .dbf, .cpg and .prj files of a shapefile, in the coordinate
// system of the first feature. There is at least one.
func SaveShapefile(path string, features []Feature) error {
	if err := protectShapefile(path); err != nil {
		return err
	}
	var records, index []byte
	var all shape.Ring
	for i, f := range features {
		polygons, err := f.in(features[0].CRS)
		if err != nil {
			return err
		}
		record, points := shapeRecord(polygons)
		index = append(index, pack(binary.BigEndian, int32((shapeHeaderSize+len(records))/2), int32(len(record)/2))...)
		records = append(append(records, pack(binary.BigEndian, int32(i+1), int32(len(record)/2))...), record...)
		all = append(all, points...)
	}
	withHeader := func(body []byte) []byte {
		return slices.Concat(pack(binary.BigEndian, int32(shapeFileCode), [5]int32{}, int32((shapeHeaderSize+len(body))/2)),
			pack(little, int32(shapeVersion), int32(polygonShape), box(all), [4]float64{}), body)
	}
	file := func(path string, data []byte) atomicfile.File {
		return atomicfile.File{Path: path, Fill: atomicfile.Bytes(data)}
	}
	companions := []atomicfile.File{file(sibling(path, ".shx"), withHeader(index)), file(sibling(path, ".dbf"), attributeTable(features)),
		file(sibling(path, ".cpg"), []byte("UTF-8")), prjFile(path, features[0].CRS)}
	// A spatial index that a GIS made of the file that is replaced would hide the new shapes.
	for _, extension := range []string{".qix", ".sbn", ".sbx"} {
		companions = append(companions, atomicfile.File{Path: sibling(path, extension)})
	}
	return atomicfile.WriteSet(file(path, withHeader(records)), companions...)
}

// shapeRecord returns a record's contents and its points. In a shapefile, shells run clockwise.
func shapeRecord(polygons []shape.Polygon) ([]byte, shape.Ring) {
	var starts []int32
	var points shape.Ring
	for _, ring := range slices.Concat(polygons...) {
		starts, points = append(starts, int32(len(points))), append(points, ring.Reversed()...)
	}
	if points == nil {
		return pack(little, int32(nullShape)), nil
	}
	return pack(little, int32(polygonShape), box(points), int32(len(starts)), int32(len(points)), starts, points), points
}

func box(points shape.Ring) (corners [2]shape.Point) {
	if points != nil {
		corners[0], corners[1] = points.Bounds()
	}
	return corners
}

// dbfColumn is a column of a dBASE III table: of text, or of numbers to some decimal places.
type dbfColumn struct {
	name   string
	places int // 0 for text
	value  func(Feature) string
}

func attributeTable(features []Feature) []byte {
	number := func(x float64, places int) string {
		if math.IsInf(x, 0) || math.IsNaN(x) {
			return "" // null
		}
		return strconv.FormatFloat(x, 'f', places, 64)
	}
	columns := []dbfColumn{
		{"animal", 0, func(f Feature) string { return f.ID }},
		{"kind", 0, func(f Feature) string { return f.Kind }},
		{"level", 8, func(f Feature) string { return number(f.Level, 8) }},
		{"bound", 0, func(f Feature) string { return f.Bound }},
		{"area_m2", 3, func(f Feature) string { return number(f.Area, 3) }},
	}
	var descriptors []byte
	rows := slices.Repeat([]string{" "}, len(features)) // the blank marks a row that is not deleted
	for _, column := range columns {
		width, kind := column.places+2, byte('N')
		if column.places == 0 {
			kind = 'C'
		}
		for _, f := range features {
			width = max(width, min(len(column.value(f)), longestField))
		}
		for i, f := range features {
			value := column.value(f)
			value = strings.ToValidUTF8(value[:min(len(value), width)], "")
			if padding := strings.Repeat(" ", width-len(value)); kind == 'C' {
				rows[i] += value + padding
			} else {
				rows[i] += padding + value
			}
		}
		var descriptor [32]byte
		copy(descriptor[:], column.name)
		descriptor[11], descriptor[16], descriptor[17] = kind, byte(width), byte(column.places)
		descriptors = append(descriptors, descriptor[:]...)
	}
	// The version is followed by a date, which is fixed so that equal contours give equal files.
	header := pack(little, [4]byte{3, 100, 1, 1}, uint32(len(features)), uint16(32+len(descriptors)+1), uint16(len(rows[0])), [20]byte{})
	return fmt.Appendf(nil, "%s%s\r%s\x1a", header, descriptors, strings.Join(rows, ""))
}
