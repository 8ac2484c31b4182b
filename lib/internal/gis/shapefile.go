package gis

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"spoor/internal/atomicfile"
	"spoor/lib/internal/column"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/shape"
	"spoor/lib/internal/words"
)

// From the ESRI Shapefile Technical Description (1998). Lengths and offsets are in 16-bit words.
const (
	shapeFileCode   = 9994
	shapeVersion    = 1000
	shapeHeaderSize = 100
	nullShape       = 0
	pointShape      = 1
	lineShape       = 3
	polygonShape    = 5
	multiPointShape = 8
	mostFields      = 255
	longestField    = 254
)

// SaveShapefile writes the .shp, .shx, .dbf, .cpg and .prj files of a shapefile, in the coordinate
// system of the first feature. There is at least one.
func SaveShapefile(path string, features []Feature) error {
	layer, err := LayerOf(features)
	if err != nil {
		return err
	}
	return saveShapefile(path, layer)
}

func saveShapefile(path string, layer *Layer) error {
	var kinds []int32
	for _, f := range layer.Features {
		if kind := wkbType(f); kind != 0 {
			kinds = words.AppendDistinct(kinds, map[int]int32{wkbPoint: pointShape, wkbMultiPoint: multiPointShape, wkbMultiLine: lineShape, wkbMultiPolygon: polygonShape}[kind])
		}
	}
	if slices.Contains(kinds, multiPointShape) {
		kinds = slices.DeleteFunc(kinds, func(kind int32) bool { return kind == pointShape })
	}
	if len(kinds) > 1 || slices.Contains(kinds, nullShape) || len(layer.Columns) > mostFields {
		return fault.Errorf(fault.ErrBadOption, "cannot write %s: a shapefile holds only points, only lines or only polygons, and at most %d attributes; save a .gpkg", path, mostFields)
	}
	if err := protectShapefile(path); err != nil {
		return err
	}
	kind := append(kinds, polygonShape)[0]
	var records, index []byte
	var all shape.Ring
	for i, f := range layer.Features {
		record, points := shapeRecord(f, kind)
		index = append(index, pack(binary.BigEndian, int32((shapeHeaderSize+len(records))/2), int32(len(record)/2))...)
		records = append(append(records, pack(binary.BigEndian, int32(i+1), int32(len(record)/2))...), record...)
		all = append(all, points...)
	}
	withHeader := func(body []byte) []byte {
		return slices.Concat(pack(binary.BigEndian, int32(shapeFileCode), [5]int32{}, int32((shapeHeaderSize+len(body))/2)),
			pack(little, int32(shapeVersion), kind, box(all), [4]float64{}), body)
	}
	file := func(path string, data []byte) atomicfile.File {
		return atomicfile.File{Path: path, Fill: atomicfile.Bytes(data)}
	}
	companions := []atomicfile.File{file(sibling(path, ".shx"), withHeader(index)), file(sibling(path, ".dbf"), attributeTable(layer)),
		file(sibling(path, ".cpg"), []byte("UTF-8")), prjFile(path, layer.CRS)}
	// A spatial index that a GIS made of the file that is replaced would hide the new shapes.
	for _, extension := range []string{".qix", ".sbn", ".sbx"} {
		companions = append(companions, atomicfile.File{Path: sibling(path, extension)})
	}
	return atomicfile.WriteSet(file(path, withHeader(records)), companions...)
}

// shapeRecord returns a record's contents and its points. In a shapefile, shells run clockwise.
func shapeRecord(f shape.Feature, kind int32) ([]byte, shape.Ring) {
	var starts []int32
	var points shape.Ring
	for path := range f.Paths() {
		if kind == polygonShape {
			path = shape.Ring(path).Reversed()
		}
		starts, points = append(starts, int32(len(points))), append(points, path...)
	}
	switch {
	case points == nil:
		return pack(little, int32(nullShape)), nil
	case kind == pointShape:
		return pack(little, kind, points), points
	case kind == multiPointShape:
		return pack(little, kind, box(points), int32(len(points)), points), points
	}
	return pack(little, kind, box(points), int32(len(starts)), int32(len(points)), starts, points), points
}

func box(points shape.Ring) (corners [2]shape.Point) {
	if points != nil {
		corners[0], corners[1] = points.Bounds()
	}
	return corners
}

// dbfCells returns a column's type in dBASE III, its decimal places and its cells. Times are text.
func dbfCells(c *column.Column) (kind byte, places int, cells []string) {
	kind, cells = cmp.Or(map[column.Type]byte{column.Numbers: 'N', column.Booleans: 'L'}[c.Type], 'C'), make([]string, c.Len())
	for i := range cells {
		switch cell := cellOf(c, i).(type) {
		case string:
			cells[i] = cell
		case bool:
			cells[i] = map[bool]string{true: "T", false: "F"}[cell]
		case float64:
			if cells[i] = strconv.FormatFloat(cell, 'f', -1, 64); math.IsInf(cell, 0) {
				cells[i] = "" // null
			} else if len(cells[i]) > 24 {
				cells[i] = strconv.FormatFloat(cell, 'e', -1, 64)
			}
			_, decimals, _ := strings.Cut(cells[i], ".")
			places = max(places, min(len(decimals), 15), 1)
		}
	}
	return kind, places, cells
}

func attributeTable(layer *Layer) []byte {
	const longestName = 10
	var descriptors []byte
	var names []string
	rows, length := make([][]byte, len(layer.Features)), 1
	for i := range rows {
		rows[i] = []byte{' '} // the blank marks a row that is not deleted
	}
	for j := range layer.Columns {
		kind, places, cells := dbfCells(&layer.Columns[j])
		width := 1
		if kind == 'N' {
			width = places + 2
		}
		for _, cell := range cells {
			width = max(width, min(len(cell), longestField))
		}
		for i, cell := range cells {
			cell = strings.ToValidUTF8(cell[:min(len(cell), width)], "")
			if padding := strings.Repeat(" ", width-len(cell)); kind == 'C' {
				rows[i] = append(rows[i], cell+padding...)
			} else {
				rows[i] = append(rows[i], padding+cell...)
			}
		}
		whole := layer.Columns[j].Name
		cut := func(room int) string { return strings.ToValidUTF8(whole[:min(len(whole), room)], "") }
		name := cut(longestName)
		for k := 1; slices.Contains(names, strings.ToLower(name)); k++ {
			name = fmt.Sprint(cut(longestName-4), "_", k)
		}
		var descriptor [32]byte
		copy(descriptor[:], name)
		descriptor[11], descriptor[16], descriptor[17] = kind, byte(width), byte(places)
		descriptors, names, length = append(descriptors, descriptor[:]...), append(names, strings.ToLower(name)), length+width
	}
	// The version is followed by a date, which is fixed so that equal shapes give equal files. The mark is in bytes that are reserved.
	header := pack(little, [4]byte{3, 100, 1, 1}, uint32(len(rows)), uint16(32+len(descriptors)+1), uint16(length), [8]byte{}, []byte(dbfMark), [6]byte{})
	return fmt.Appendf(nil, "%s%s\r%s\x1a", header, descriptors, bytes.Join(rows, nil))
}

// dbfMark tells that spoor saved a shapefile, and in which version of its layout.
const dbfMark = "spoor1"
