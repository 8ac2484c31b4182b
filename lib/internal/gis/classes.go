package gis

import (
	"encoding/xml"
	"fmt"
	"slices"

	"spoor/internal/atomicfile"
)

// Class is one class of a categorical raster. Its colour is "#rrggbb", or "" if it has none.
type Class struct {
	Value        float64
	Name, Colour string
}

// AttributeTable is GDAL's table of a raster's classes, as an .aux.xml file holds it.
type AttributeTable struct {
	Fields []AttributeField `xml:"FieldDefn"`
	Rows   []AttributeRow   `xml:"Row"`
}

// AttributeField describes a column of an [AttributeTable].
type AttributeField struct {
	Index       int `xml:"index,attr"`
	Name        string
	Type, Usage int
}

// AttributeRow is a row of an [AttributeTable].
type AttributeRow struct {
	Index int      `xml:"index,attr"`
	Cells []string `xml:"F"`
}

// The types and the uses of columns, from GDALRATFieldType and GDALRATFieldUsage.
const (
	fieldInteger = 0
	fieldReal    = 1
	FieldText    = 2

	UsageName  = 2
	UsageValue = 5
	UsageRed   = 6
	UsageGreen = 7
	UsageBlue  = 8
)

// auxiliary returns the .aux.xml file that names the raster's classes. Without classes, it removes an earlier one.
func (r Raster) auxiliary(path string) (atomicfile.File, error) {
	file := staleAuxiliary(path)
	if len(r.Classes) == 0 {
		return file, nil
	}
	t := AttributeTable{Fields: []AttributeField{{0, "value", fieldReal, UsageValue}, {1, "name", FieldText, UsageName}}}
	coloured := !slices.ContainsFunc(r.Classes, func(c Class) bool { return c.Colour == "" })
	if coloured {
		t.Fields = append(t.Fields, AttributeField{2, "red", fieldInteger, UsageRed},
			AttributeField{3, "green", fieldInteger, UsageGreen}, AttributeField{4, "blue", fieldInteger, UsageBlue})
	}
	for i, class := range r.Classes {
		var red, green, blue uint8
		cells := []string{plain(class.Value), class.Name}
		if _, err := fmt.Sscanf(class.Colour, "#%02x%02x%02x", &red, &green, &blue); coloured && err == nil {
			cells = append(cells, fmt.Sprint(red), fmt.Sprint(green), fmt.Sprint(blue))
		}
		t.Rows = append(t.Rows, AttributeRow{i, cells})
	}
	type band struct {
		Number int            `xml:"band,attr"`
		Table  AttributeTable `xml:"GDALRasterAttributeTable"`
	}
	type PAMDataset struct{ PAMRasterBand band }
	text, err := xml.MarshalIndent(PAMDataset{band{1, t}}, "", "  ")
	file.Fill = atomicfile.Bytes(text)
	return file, err
}
