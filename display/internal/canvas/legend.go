package display

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
)

// legendEntry is a label and the marks that stand for it. A legend lies above its panel's frame,
// where it can cover no data.
type legendEntry struct {
	label       string
	patch       color.NRGBA
	line, point pen // of width 0 if absent
}

// The measures of a legend, in pixels, and the most rows that it takes.
const (
	legendRow      = 17
	legendSwatch   = 20
	legendGap      = 14
	mostLegendRows = 6
)

// entry returns the legend's entry for a label. An empty label gets one that is never drawn.
func (p *panel) entry(label string) *legendEntry {
	if label == "" {
		return new(legendEntry)
	}
	i := slices.IndexFunc(p.legend, func(e legendEntry) bool { return e.label == label })
	if i < 0 {
		i, p.legend = len(p.legend), append(p.legend, legendEntry{label: label})
	}
	return &p.legend[i]
}

// keyLine, keyPoint and keyPatch put a mark into the legend without drawing it in the panel.
func (p *panel) keyLine(s pen) {
	s = s.withDefaults(lineWidth)
	if s.dash == nil {
		s.width = max(s.width, lineWidth) // a hairline's colour cannot be made out
	}
	s.colour.A = max(s.colour.A, 200)
	p.entry(s.label).line = s
}

func (p *panel) keyPoint(s pen) {
	s = s.withDefaults(pointWidth)
	s.width = min(max(s.width, pointWidth), 10)
	s.colour.A = max(s.colour.A, 200)
	p.entry(s.label).point = s
}

func (p *panel) keyPatch(label string, colour color.NRGBA) { p.entry(label).patch = colour }

// swatch returns the width of the entry's marks.
func (e legendEntry) swatch() vg.Length {
	if e.line.width == 0 && e.patch.A == 0 {
		return vg.Length(e.point.width)
	}
	return legendSwatch
}

// placedEntry is a legend's entry with its place: a row, and a distance from the left.
type placedEntry struct {
	legendEntry
	row  int
	left vg.Length
}

// flowLegend sets entries in rows of a width, and returns the height that they take.
func flowLegend(entries []legendEntry, width vg.Length) ([]placedEntry, vg.Length) {
	if len(entries) == 0 {
		return nil, 0
	}
	style := textStyle(smallText, ink)
	var placed []placedEntry
	var row int
	var left vg.Length
	for i, entry := range entries {
		entry.label = shortened(style, entry.label, width-legendSwatch-5)
		needs := entry.swatch() + 5 + widthOf(style, entry.label)
		if left > 0 && left+needs > width {
			row, left = row+1, 0
		}
		if row == mostLegendRows && i < len(entries)-1 {
			placed = append(placed, placedEntry{legendEntry{label: fmt.Sprintf("and %d more", len(entries)-i)}, row, 0})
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
		if e.line.width > 0 {
			v.stroke([][]vg.Point{{start, end}}, e.line)
		}
		if e.point.width > 0 {
			v.symbol(start.Add(end).Scale(0.5), e.point)
		}
		v.write(textStyle(smallText, ink), end.Add(vg.Point{X: 5}), e.label)
	}
}
