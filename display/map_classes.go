package display

import (
	"fmt"
	"image/color"
	"maps"
	"regexp"
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

// classColours are for classes that have no colour of their own. The first nine are Paul Tol's light
// scheme, which colour-blind readers can tell apart. A class takes the one that suits its name, if that is free.
var classColours = []struct {
	hex   string
	suits *regexp.Regexp
}{
	{"#44bb99", regexp.MustCompile(`(?i)forest|wood|tree`)},
	{"#eedd88", regexp.MustCompile(`(?i)crop|farm|agri|arable|field|sand`)},
	{"#ee8866", regexp.MustCompile(`(?i)urban|built|town|settle|develop|road`)},
	{"#77aadd", regexp.MustCompile(`(?i)water|lake|river|\bsea\b|ocean`)},
	{"#bbcc33", regexp.MustCompile(`(?i)grass|meadow|pasture|savann|steppe|herb`)},
	{"#ffaabb", nil},
	{"#99ddff", regexp.MustCompile(`(?i)wetland|marsh|swamp|\bbog|\bice\b|snow`)},
	{"#aaaa00", regexp.MustCompile(`(?i)shrub|scrub|bush|heath|thicket`)},
	{"#dddddd", regexp.MustCompile(`(?i)bare|rock|barren|other`)},
	{"#b49fd6", nil}, {"#b58b6b", nil}, {"#5f8f7a", nil},
}

// classPalette returns a colour for each name. It depends on all of a raster's classes, and not on
// those in view, so that maps of several places agree.
func classPalette(classes []lib.RasterClass) map[string]color.NRGBA {
	palette, taken := map[string]color.NRGBA{}, make([]bool, len(classColours))
	for _, onlySuited := range []bool{true, false} {
		for i, class := range classes {
			hex := class.Colour
			if _, done := palette[class.Name]; done {
				continue
			}
			for k, c := range classColours {
				if hex == "" && !taken[k] && (!onlySuited || c.suits != nil && c.suits.MatchString(class.Name)) {
					hex, taken[k] = c.hex, true
				}
			}
			colour := color.NRGBA{A: 255}
			if _, err := fmt.Sscanf(hex, "#%02x%02x%02x", &colour.R, &colour.G, &colour.B); err == nil {
				palette[class.Name] = colour
			} else if !onlySuited {
				palette[class.Name] = canvas.Hue(i)
			}
		}
	}
	return palette
}

// drawClasses draws a categorical raster. The legend has the classes among the values in view.
func (m *mapPanel) drawClasses(r *lib.Raster, values []float64) {
	classes, inView := r.Classes(), map[float64]bool{}
	for _, value := range values {
		if isFinite(value) {
			inView[value] = true
		}
	}
	for _, value := range slices.Sorted(maps.Keys(inView)) {
		if !slices.ContainsFunc(classes, func(c lib.RasterClass) bool { return c.Value == value }) {
			classes = append(classes, lib.RasterClass{Value: value, Name: r.ClassName(value)})
		}
	}
	palette, colours, paleness := classPalette(classes), map[float64]color.NRGBA{}, 0.0
	if len(m.layers) > m.count(groundDepth) {
		paleness = 0.45 // so that the other layers stand out
	}
	for _, class := range classes {
		colours[class.Value] = canvas.Blend(palette[class.Name], canvas.White, paleness)
		if inView[class.Value] || len(classes) <= len(classColours) { // a rare class may fall between the values
			m.Polygon(nil, nil, canvas.Pen{Colour: colours[class.Value], Label: class.Name})
		}
	}
	m.shade(func(x, y float64) color.NRGBA { return colours[r.At(x, y)] })
}
