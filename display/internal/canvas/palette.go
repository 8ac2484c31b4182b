package canvas

import (
	"fmt"
	"image/color"
	"maps"
	"strconv"
	"strings"

	"golang.org/x/image/colornames"
)

// Palette replaces opaque colours by others. A faded colour is replaced too, and stays as faded. So a
// finished panel can be given new colours, without its marks knowing of it.
type Palette map[color.NRGBA]color.NRGBA

func opaque(c color.NRGBA) color.NRGBA {
	c.A = 255
	return c
}

func (p Palette) apply(c color.NRGBA) color.NRGBA {
	if to, ok := p[opaque(c)]; ok {
		to.A = c.A
		return to
	}
	return c
}

// Recolour adds to the replacements that the panel's marks, legend and colour bar get.
func (p *Panel) Recolour(more Palette) {
	all := Palette{}
	maps.Copy(all, p.palette)
	maps.Copy(all, more)
	p.palette = all
}

func (p *Panel) recolourLegend() {
	for i := range p.Legend {
		e := &p.Legend[i]
		e.patch, e.line.Colour, e.point.Colour = p.palette.apply(e.patch), p.palette.apply(e.line.Colour), p.palette.apply(e.point.Colour)
	}
}

// Replace makes the colours of a legend's entry another colour.
func (p Palette) Replace(e LegendEntry, to color.NRGBA) {
	for _, c := range []color.NRGBA{e.patch, e.line.Colour, e.point.Colour} {
		if c.A > 0 {
			p[opaque(c)] = to
		}
	}
}

// ReplaceRamp gives a scale a ramp through two or more colours.
func (p Palette) ReplaceRamp(s ColourScale, colours []color.NRGBA) {
	var ramp Ramp
	for _, c := range colours {
		ramp = append(ramp, uint32(c.R)<<16|uint32(c.G)<<8|uint32(c.B))
	}
	for step := range rampSteps + 1 {
		p[s.Ramp.At(float64(step)/rampSteps)] = ramp.At(float64(step) / rampSteps)
	}
}

// ParseColour reads one of CSS's names for a colour, or its red, green and blue as #rrggbb or #rgb.
func ParseColour(text string) (color.NRGBA, error) {
	if c, ok := colornames.Map[strings.ToLower(strings.ReplaceAll(text, " ", ""))]; ok {
		return color.NRGBA(c), nil
	}
	digits, isHex := strings.CutPrefix(text, "#")
	if len(digits) == 3 {
		digits = string([]byte{digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
	}
	hex, err := strconv.ParseUint(digits, 16, 32)
	if !isHex || len(digits) != 6 || err != nil {
		return color.NRGBA{}, fmt.Errorf(`%q is not a colour; give a name such as "darkgreen", or a code such as "#0072b2"`, text)
	}
	return rgb(uint32(hex)), nil
}
