package display

import (
	"fmt"
	"image/color"
	"slices"
	"strings"

	"spoor/display/internal/canvas"
)

// recolour returns a copy of the figure with the replacements that fill chooses for some colours.
func (f *Figure) recolour(names []string, fill func(canvas.Palette, []color.NRGBA) error) *Figure {
	if err := f.Err(); err != nil {
		return failed(err)
	}
	colours, palette := make([]color.NRGBA, len(names)), canvas.Palette{}
	for i, name := range names {
		var err error
		if colours[i], err = canvas.ParseColour(name); err != nil {
			return failed(err)
		}
	}
	if err := fill(palette, colours); err != nil {
		return failed(err)
	}
	return f.editPanels(func(p *canvas.Panel) { p.Recolour(palette) })
}

// panels returns the figure's panels, without its gaps.
func (f *Figure) panels() []*canvas.Panel {
	return slices.DeleteFunc(slices.Clone(f.sheet.Panels), func(p *canvas.Panel) bool { return p == nil })
}

// Colours replaces the usual colours in their order: blue, vermilion, green and so on. A colour is a
// name such as "darkgreen", or a code such as "#0072b2". What is black or grey stays so.
func (f *Figure) Colours(colours ...string) *Figure {
	return f.recolour(colours, func(palette canvas.Palette, colours []color.NRGBA) error {
		for i, colour := range slices.Backward(colours) {
			palette[canvas.Hue(i)] = colour
		}
		return nil
	})
}

// ColourOf sets the colour of one entry of the legend, and of all else that had the same colour.
func (f *Figure) ColourOf(label, colour string) *Figure {
	return f.recolour([]string{colour}, func(palette canvas.Palette, colours []color.NRGBA) error {
		for _, p := range f.panels() {
			for _, entry := range p.Legend {
				if entry.Label == label {
					palette.Replace(entry, colours[0])
				}
			}
		}
		if len(palette) == 0 {
			return fmt.Errorf("the legend has no entry %q; it has %q", label, f.legendLabels())
		}
		return nil
	})
}

// Gradient sets the colours of a figure's colour bar, from the lowest value to the highest.
func (f *Figure) Gradient(colours ...string) *Figure {
	return f.recolour(colours, func(palette canvas.Palette, colours []color.NRGBA) error {
		for _, p := range f.panels() {
			if p.ColourBar != nil && len(colours) > 1 {
				palette.ReplaceRamp(*p.ColourBar, colours)
			}
		}
		if len(palette) == 0 {
			return fmt.Errorf(`a gradient needs a figure with a colour bar and at least two colours, as in Gradient("white", "darkgreen"); for a legend, use Colours`)
		}
		return nil
	})
}

func (f *Figure) legendLabels() (labels []string) {
	for _, p := range f.panels() {
		for _, entry := range p.Legend {
			if !entry.Heading && !slices.Contains(labels, entry.Label) {
				labels = append(labels, entry.Label)
			}
		}
	}
	return labels
}

// Relabel changes a text wherever it stands whole: in the legend, as a category, as a panel's title, or
// on an axis or a colour bar. An empty text takes an entry out of the legend.
func (f *Figure) Relabel(from, to string) *Figure { return f.relabel([]string{from}, []string{to}) }

// Names renames, in their order, the categories along an axis, such as the fits of [Coefficients]. In a
// figure without categories it renames the entries of the legend.
func (f *Figure) Names(names ...string) *Figure {
	if err := f.Err(); err != nil {
		return failed(err)
	}
	old := f.legendLabels()
	for _, p := range slices.Backward(f.panels()) {
		if len(p.X.Names)+len(p.Y.Names) > 0 {
			old = slices.Clone(p.Y.Names)
			slices.Reverse(old) // from the top
			old = append(old, p.X.Names...)
		}
	}
	if len(old) != len(names) {
		return failedf("Names was given %d names for %d things; give one for each of %q, or change one with Relabel", len(names), len(old), old)
	}
	return f.relabel(old, names)
}

func (f *Figure) relabel(from, to []string) *Figure {
	found := false
	var known []string
	change := func(text *string) {
		if i := slices.Index(from, *text); i >= 0 {
			*text, found = to[i], true
		} else if *text != "" && len(known) < 40 && !slices.Contains(known, *text) {
			known = append(known, *text)
		}
	}
	edited := f.editPanels(func(p *canvas.Panel) { p.EachLabel(change) })
	if edited.Err() == nil && !found {
		return failedf("the figure has no label %q; it has %q", strings.Join(from, ", "), known)
	}
	for i, warning := range edited.sheet.Warnings {
		if who, what, ok := strings.Cut(warning, ": "); ok && slices.Contains(from, who) {
			edited.sheet.Warnings = slices.Clone(edited.sheet.Warnings)
			edited.sheet.Warnings[i] = canvas.Join(to[slices.Index(from, who)], ": ", what)
		}
	}
	return edited
}

// WithoutLegend removes the legend, for a paper whose caption explains the colours.
func (f *Figure) WithoutLegend() *Figure {
	return f.editPanels(func(p *canvas.Panel) { p.Legend = nil })
}

// FreeScales lets each panel's axes follow its own data. The panels keep their common units.
func (f *Figure) FreeScales() *Figure {
	return f.editPanels(func(p *canvas.Panel) { p.X.Share, p.Y.Share = "", "" })
}

// FreeY is [Figure.FreeScales] for the vertical axis alone.
func (f *Figure) FreeY() *Figure { return f.editPanels(func(p *canvas.Panel) { p.Y.Share = "" }) }
