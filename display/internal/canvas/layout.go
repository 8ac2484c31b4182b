package canvas

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// The measures of a figure, in pixels.
const (
	figureMargin = 10
	panelGap     = 14
	noteRow      = 16
	footerGap    = 5
	titleRow     = 20
	mostWarnings = 4
)

// The limits of a sheet's width and height, in CSS pixels.
const (
	SmallestSide = 120
	LargestSide  = 4000
)

// Sheet is a grid of at least one panel, with the text around it.
type Sheet struct {
	Title           string
	Panels          []*Panel // row by row; nil leaves a gap
	Columns         int
	Width, Height   int // 0 fits the content
	Notes, Warnings []string
	SameUnits       bool // axes of one quantity show the same multiple of its unit
}

// Size returns the width and height, in CSS pixels.
func (s Sheet) Size() (width, height int) {
	l := s.layOut()
	return l.width, l.height
}

// Locate returns where the i-th panel draws a datum, in CSS pixels from the bottom left.
func (s Sheet) Locate(i int, x, y float64) (right, up float64) {
	fr := s.layOut().frames[i]
	v := new(view).within(fr.rect, fr.across, fr.up)
	return v.placeX(x), v.placeY(y)
}

// layout is where each part of a figure goes.
type layout struct {
	width, height int
	indent        vg.Length // of the title and the legend
	title         []string
	legend        []placedEntry // the legend that all panels share, if they do
	frames        []*frame
	footer        []footerLine
}

type footerLine struct {
	words  string
	colour color.NRGBA
}

// layOut sizes the figure and places its panels, so that those in a row or a column line up.
func (s Sheet) layOut() layout {
	s.Panels = s.reconciled()
	l := layout{width: s.Width, height: s.Height}
	if l.width == 0 {
		l.width = s.naturalWidth()
	}
	inner := vg.Length(l.width - 2*figureMargin)
	shared := s.sharedLegend()
	rows := (len(s.Panels) + s.Columns - 1) / s.Columns
	cells := slices.Repeat([]vg.Length{(inner - vg.Length(s.Columns-1)*panelGap) / vg.Length(s.Columns)}, s.Columns)
	var columnInsets, rowInsets []insets
	var heights []vg.Length
	l.frames, columnInsets, rowInsets, heights = s.measure(cells, rows, shared == nil)
	if s.SameUnits { // equal scales need frames of equal width
		var mean vg.Length
		for _, in := range columnInsets {
			mean += (in.left + in.right) / vg.Length(s.Columns)
		}
		for column, in := range columnInsets {
			cells[column] += in.left + in.right - mean
		}
		l.frames, _, rowInsets, heights = s.measure(cells, rows, shared == nil)
	}

	l.indent = figureMargin + columnInsets[0].left
	l.title, l.footer = wrapped(boldStyle(titleText+1), s.Title, inner-columnInsets[0].left), s.footer(inner)
	var legendHeight vg.Length
	l.legend, legendHeight = flowLegend(shared, inner-columnInsets[0].left)
	header := vg.Length(len(l.title))*(titleRow+3) + legendHeight + min(legendHeight, 5)

	fixed := 2*figureMargin + header + vg.Length(len(l.footer))*noteRow + vg.Length(rows-1)*panelGap
	if len(l.footer) > 0 {
		fixed += footerGap
	}
	var natural vg.Length
	for row, height := range heights {
		fixed += rowInsets[row].top + rowInsets[row].bottom
		natural += height
	}
	if l.height == 0 {
		l.height = min(int(math.Ceil(float64(fixed+natural))), LargestSide)
	}
	top := vg.Length(l.height) - figureMargin - header
	for row := range rows {
		top -= rowInsets[row].top
		height := max(heights[row]*(vg.Length(l.height)-fixed)/max(natural, 1), 10)
		edge := vg.Length(figureMargin)
		for column, fr := range l.frames[row*s.Columns : min((row+1)*s.Columns, len(l.frames))] {
			left := edge + columnInsets[column].left
			if edge += cells[column] + panelGap; fr != nil {
				width := max(cells[column]-columnInsets[column].left-columnInsets[column].right, 10)
				fr.top = rowInsets[row].top
				fr.settle(vg.Rectangle{Min: wholePixel(left, top-height), Max: wholePixel(left+width, top)})
			}
		}
		top -= height + rowInsets[row].bottom + panelGap
	}
	return l
}

// measure makes the frames for cells of given widths. It returns the room that each column and each
// row needs around its frames, and the height that suits each row.
func (s Sheet) measure(cells []vg.Length, rows int, ownLegends bool) (frames []*frame, byColumn, byRow []insets, heights []vg.Length) {
	frames, byColumn, byRow, heights = make([]*frame, len(s.Panels)), make([]insets, s.Columns), make([]insets, rows), make([]vg.Length, rows)
	for i, p := range s.Panels {
		if p == nil {
			continue
		}
		row, column := i/s.Columns, i%s.Columns
		frames[i] = newFrame(p, cells[column], ownLegends)
		byColumn[column].widen(frames[i].insets)
		byRow[row].widen(frames[i].insets)
	}
	for i, fr := range frames {
		if row, column := i/s.Columns, i%s.Columns; fr != nil {
			cell := cells[column]
			if s.SameUnits { // and frames of equal height, though only one has a colour bar
				cell += fr.left + fr.right - byColumn[column].left - byColumn[column].right
			}
			heights[row] = max(heights[row], fr.naturalHeight(cell, rows))
		}
	}
	return frames, byColumn, byRow, heights
}

// wholePixel rounds a corner, so that the frame's lines are sharp.
func wholePixel(x, y vg.Length) vg.Point {
	return vg.Point{X: vg.Length(math.Round(float64(x))), Y: vg.Length(math.Round(float64(y)))}
}

func (s Sheet) naturalWidth() int {
	if s.Columns > 1 {
		return min(max(840, 300*min(s.Columns, 3), 220*s.Columns), LargestSide)
	}
	if p := s.Panels[0]; len(s.Panels) == 1 && p != nil && p.isMap && p.mapAspect() > 1.15 {
		return int(max(400, 520/math.Sqrt(max(p.mapAspect()/1.4, 1))))
	}
	return 660
}

// sharedLegend returns the legend of a figure whose panels all have the same, and otherwise nil.
func (s Sheet) sharedLegend() []LegendEntry {
	if len(s.Panels) < 2 || s.Panels[0] == nil {
		return nil
	}
	same := func(a, b LegendEntry) bool { return fmt.Sprint(a) == fmt.Sprint(b) }
	for _, p := range s.Panels[1:] {
		if p != nil && !slices.EqualFunc(p.Legend, s.Panels[0].Legend, same) {
			return nil
		}
	}
	return s.Panels[0].Legend
}

// footer returns the notes and the warnings, as lines of a width.
func (s Sheet) footer(width vg.Length) []footerLine {
	var lines []footerLine
	add := func(words string, colour color.NRGBA) {
		for _, line := range wrapped(textStyle(smallText, colour), words, width) {
			lines = append(lines, footerLine{line, colour})
		}
	}
	for _, note := range s.Notes {
		add(note, SoftInk)
	}
	warningInk := Blend(Hue(1), Ink, 0.25)
	for i, warning := range s.Warnings {
		if i == mostWarnings && len(s.Warnings) > i+1 {
			add(fmt.Sprintf("There are %d more warnings.", len(s.Warnings)-i), warningInk)
			break
		}
		add("Warning: "+warning, warningInk)
	}
	return lines
}

// draw paints the figure on a view of its whole canvas.
func (l layout) draw(v *view) {
	corner := vg.Point{X: l.indent, Y: vg.Length(l.height) - figureMargin}
	for _, line := range l.title {
		v.write(boldStyle(titleText+1), corner.Add(vg.Point{Y: -titleRow / 2}), line)
		corner.Y -= titleRow + 3
	}
	v.drawLegend(l.legend, corner)
	for _, fr := range l.frames {
		if fr != nil {
			fr.draw(v)
		}
	}
	for i, line := range l.footer {
		y := figureMargin + (vg.Length(len(l.footer)-i)-0.7)*noteRow
		v.write(textStyle(smallText, line.colour), vg.Point{X: figureMargin, Y: y}, line.words)
	}
}
