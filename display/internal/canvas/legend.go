package canvas

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
)

// LegendEntry is a label and the marks that stand for it. A legend lies above its panel's frame,
// where it can cover no data.
type LegendEntry struct {
	Label       string
	Heading     bool // it names the entries after it
	patch       color.NRGBA
	line, point Pen // of width 0 if absent
}

// The measures of a legend, in pixels, and the most rows that it takes.
const (
	legendRow      = 17
	legendSwatch   = 20
	legendGap      = 14
	mostLegendRows = 6
)

// entry returns the legend's entry for a label. An empty label gets one that is never drawn.
func (p *Panel) entry(label string) *LegendEntry {
	if label == "" {
		return new(LegendEntry)
	}
	i := slices.IndexFunc(p.Legend, func(e LegendEntry) bool { return e.Label == label && !e.Heading })
	if i < 0 {
		i, p.Legend = len(p.Legend), append(p.Legend, LegendEntry{Label: label})
	}
	return &p.Legend[i]
}

// KeyHeading starts the legend with the name of what its entries tell apart.
func (p *Panel) KeyHeading(name string) {
	p.Legend = append(p.Legend, LegendEntry{Label: name, Heading: true})
}

// KeyLine puts a line into the legend without drawing it in the panel.
func (p *Panel) KeyLine(s Pen) {
	s = s.withDefaults(lineWidth)
	if s.Dash == nil {
		s.Width = max(s.Width, lineWidth) // a hairline's colour cannot be made out
	}
	s.Colour.A = max(s.Colour.A, 200)
	p.entry(s.Label).line = s
}

// KeyPoint is KeyLine for a point.
func (p *Panel) KeyPoint(s Pen) {
	s = s.withDefaults(pointWidth)
	s.Width = min(max(s.Width, pointWidth), 10)
	s.Colour.A = max(s.Colour.A, 200)
	p.entry(s.Label).point = s
}

// KeyPatch is KeyLine for a filled area.
func (p *Panel) KeyPatch(label string, colour color.NRGBA) { p.entry(label).patch = colour }

// swatch returns the width of the entry's marks.
func (e LegendEntry) swatch() vg.Length {
	if e.Heading {
		return -5 // nor the space after one
	}
	if e.line.Width == 0 && e.patch.A == 0 {
		return vg.Length(e.point.Width)
	}
	return legendSwatch
}

// placedEntry is a legend's entry with its place: a row, and a distance from the left.
type placedEntry struct {
	LegendEntry
	row  int
	left vg.Length
}

// flowLegend sets entries in rows of a width, and returns the height that they take.
func flowLegend(entries []LegendEntry, width vg.Length) ([]placedEntry, vg.Length) {
	if len(entries) == 0 {
		return nil, 0
	}
	style := textStyle(smallText, Ink)
	var placed []placedEntry
	var row int
	var left vg.Length
	for i, entry := range entries {
		entry.Label = shortened(style, entry.Label, width-legendSwatch-5)
		needs := entry.swatch() + 5 + widthOf(style, entry.Label)
		if entry.Heading {
			needs = widthOf(boldStyle(smallText), entry.Label)
		}
		if left > 0 && left+needs > width {
			row, left = row+1, 0
		}
		if row == mostLegendRows && i < len(entries)-1 {
			placed = append(placed, placedEntry{LegendEntry{Label: fmt.Sprintf("and %d more", len(entries)-i)}, row, 0})
			break
		}
		placed = append(placed, placedEntry{entry, row, left})
		left += needs + legendGap
	}
	return placed, vg.Length(row+1)*legendRow + 3
}

// drawLegend draws entries downwards from a top left corner.
func (v *view) drawLegend(entries []placedEntry, corner vg.Point) {
	for _, e := range entries {
		start := corner.Add(vg.Point{X: e.left, Y: -(vg.Length(e.row) + 0.5) * legendRow})
		end := start.Add(vg.Point{X: e.swatch()})
		v.fill([][]vg.Point{corners(vg.Rectangle{Min: start.Add(vg.Point{Y: -5}), Max: end.Add(vg.Point{Y: 5})})}, e.patch)
		if e.line.Width > 0 {
			v.stroke([][]vg.Point{{start, end}}, e.line)
		}
		if e.point.Width > 0 {
			v.symbol(start.Add(end).Scale(0.5), e.point)
		}
		style := textStyle(smallText, Ink)
		if e.Heading {
			style = boldStyle(smallText)
		}
		v.write(style, end.Add(vg.Point{X: 5}), e.Label)
	}
}
