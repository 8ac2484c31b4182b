package gridded

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"spoor/lib/internal/gis"
	"spoor/lib/internal/num"
)

const (
	tagColourMap = 320
	// mostPaletteClasses is the most colours of a palette that stands for classes. One with more is
	// a ramp for a quantity, such as greenness.
	mostPaletteClasses = 64
)

// legend is what a file says about its classes, by their stored numbers.
type legend struct{ names, colours map[float64]string }

func hexColour(red, green, blue uint64) string { return fmt.Sprintf("#%02x%02x%02x", red, green, blue) }

// readPalette reads a TIFF's colour map, in which black marks an entry that is not used.
func (l *legend) readPalette(d *directory) {
	levels, colours, distinct := d.integers(tagColourMap), map[float64]string{}, map[string]bool{}
	for i, n := 0, len(levels)/3; i < n; i++ {
		if colour := hexColour(levels[i]>>8, levels[n+i]>>8, levels[2*n+i]>>8); colour != "#000000" {
			colours[float64(i)], distinct[colour] = colour, true
		}
	}
	if len(distinct) > 1 && len(distinct) <= mostPaletteClasses {
		l.colours = colours
	}
}

// readCategories reads the names of the values 0, 1, 2 and so on.
func (l *legend) readCategories(names []string) {
	for value, name := range names {
		put(&l.names, float64(value), name)
	}
}

// readTable reads an attribute table. terra and ArcGIS do not mark the use of each column, so the
// values may also be in a column named "value", and the names in the first column of text.
func (l *legend) readTable(t gis.AttributeTable) {
	column := func(usage int, name string) int {
		return slices.IndexFunc(t.Fields, func(f gis.AttributeField) bool { return f.Usage == usage || strings.EqualFold(f.Name, name) })
	}
	values, names := column(gis.UsageValue, "value"), column(gis.UsageName, "name")
	if names < 0 {
		names = slices.IndexFunc(t.Fields, func(f gis.AttributeField) bool { return f.Type == gis.FieldText })
	}
	red, green, blue := column(gis.UsageRed, "red"), column(gis.UsageGreen, "green"), column(gis.UsageBlue, "blue")
	for _, row := range t.Rows {
		if values < 0 || names < 0 || len(row.Cells) < len(t.Fields) {
			return
		}
		value, ok := parseNumber(strings.TrimSpace(row.Cells[values]))
		if !ok || !num.Finite(value) {
			continue
		}
		put(&l.names, value, row.Cells[names])
		var levels []uint64
		for _, k := range []int{red, green, blue} {
			if level, err := strconv.ParseUint(row.Cells[max(k, 0)], 10, 8); k >= 0 && err == nil {
				levels = append(levels, level)
			}
		}
		if len(levels) == 3 {
			put(&l.colours, value, hexColour(levels[0], levels[1], levels[2]))
		}
	}
}

func put(texts *map[float64]string, value float64, text string) {
	if text = strings.TrimSpace(text); text == "" {
		return
	}
	if *texts == nil {
		*texts = map[float64]string{}
	}
	(*texts)[value] = text
}

// Classes returns the classes that the file names, or else those that it colours, in order of value.
func (f *File) Classes() (classes []gis.Class) {
	listed := f.legend.names
	if listed == nil {
		listed = f.legend.colours
	}
	for _, value := range slices.Sorted(maps.Keys(listed)) {
		if !f.coding.missing(value) && f.coding.scale == 1 && f.coding.offset == 0 {
			classes = append(classes, gis.Class{Value: value, Name: f.legend.names[value], Colour: f.legend.colours[value]})
		}
	}
	return classes
}
