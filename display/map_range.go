package display

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() {
	RegisterLayer(udLayer)
	RegisterLayer(contoursLayers)
	RegisterLayer(func(c *lib.Contour) ([]mapLayer, error) { return contoursLayers(lib.Contours{c}) })
	RegisterPicture(func(u *lib.UD) *Figure {
		f := Map(u)
		for _, note := range u.Notes {
			f = f.Note(note)
		}
		return f
	})
}

func udLayer(u *lib.UD) (mapLayer, error) {
	contours, err := u.Contours()
	if err != nil {
		return mapLayer{}, err
	}
	return rangeLayer(mapLayer{name: u.Name(), id: u.ID, kind: u.Kind, projection: u.Projection}, contours, u), nil
}

// rangeLayer completes a layer that draws contours, over their distribution if it is not nil.
func rangeLayer(layer mapLayer, contours lib.Contours, u *lib.UD) mapLayer {
	layer.depth, layer.warnings = rangeDepth, contours.Table().Warnings
	layer.draw = func(m *mapPanel) {
		colour := m.colourOf(layer.id)
		if m.count(rangeDepth) > 1 {
			m.drawRivalContours(contours, colour)
			return
		}
		if u != nil && m.count(groundDepth) == 0 {
			m.shade(useShading(u, colour))
		}
		m.Title = layer.name
		m.drawContours(contours, colour)
	}
	return layer
}

// contoursLayers makes a layer of each run of contours of the same animal and kind.
func contoursLayers(contours lib.Contours) ([]mapLayer, error) {
	for _, c := range contours {
		if err := c.Check(); err != nil {
			return nil, err
		}
	}
	var layers []mapLayer
	for len(contours) > 0 {
		first, n := contours[0], 1
		for n < len(contours) && contours[n].ID == first.ID && contours[n].Kind == first.Kind && contours[n].Projection.Equal(first.Projection) {
			n++
		}
		layer := mapLayer{name: rangeName(first), id: first.ID, kind: first.Kind, projection: first.Projection}
		layers, contours = append(layers, rangeLayer(layer, contours[:n], nil)), contours[n:]
	}
	return layers, nil
}

func rangeName(c *lib.Contour) string { return canvas.Join(c.ID, ", ", c.Kind) }

func percent(level float64) string { return fmt.Sprintf("%.10g%%", 100*level) }

// useShading shades each place by the share of use that lies in less dense places. Unlike the
// density itself, that shows the edge of a range as well as its peaks.
func useShading(u *lib.UD, colour color.NRGBA) func(x, y float64) color.NRGBA {
	coverage := u.Coverage()
	west, south, cell, cols, rows := u.West, u.South, u.Cell, u.Cols, u.Rows
	at := func(col, row int) float64 {
		if col < 0 || row < 0 || col >= cols || row >= rows {
			return 0
		}
		return 1 - coverage[row*cols+col]
	}
	return func(x, y float64) color.NRGBA {
		x, y = (x-west)/cell-0.5, (y-south)/cell-0.5
		if !(x > -1 && y > -1 && x < float64(cols) && y < float64(rows)) {
			return color.NRGBA{}
		}
		col, row := int(x+1)-1, int(y+1)-1
		u, w := x-float64(col), y-float64(row)
		share := (1-w)*((1-u)*at(col, row)+u*at(col+1, row)) + w*((1-u)*at(col, row+1)+u*at(col+1, row+1))
		const steps = 48
		return canvas.Faded(colour, 0.6*math.Floor(steps*(0.6*share+0.4*math.Sqrt(share)))/steps)
	}
}

// byLevel returns contours from the outermost in.
func byLevel(contours lib.Contours) lib.Contours {
	return slices.SortedStableFunc(slices.Values(contours), func(a, b *lib.Contour) int { return cmp.Compare(b.Level, a.Level) })
}

// drawContours draws the contours of a map's only range, with their areas and intervals.
func (m *mapPanel) drawContours(contours lib.Contours, colour color.NRGBA) {
	hasInterval := false
	for i, c := range byLevel(contours) {
		line := canvas.Pen{Colour: colour, Width: 1.8}
		switch {
		case len(contours) > 2:
			line.Colour = canvas.Viridis.At(0.85 * float64(i) / float64(len(contours)-1))
		case i == 1 && m.count(trackDepth) > 1: // the other hues are the animals'
			line.Colour = canvas.Ink
		case i == 1:
			line.Colour = canvas.Hue(1)
		}
		for _, bound := range [][]lib.Polygon{c.Low, c.High} {
			x, y := m.project(ringsOf(bound))
			m.outline(x, y, canvas.Pen{Colour: canvas.Faded(line.Colour, 0.85), Width: 1, Dash: []float64{4, 3}})
			hasInterval = hasInterval || len(bound) > 0
		}
		x, y := m.project(ringsOf(c.Polygons))
		if m.count(groundDepth) > 0 {
			m.outline(x, y, canvas.Pen{Colour: canvas.Faded(canvas.White, 0.8), Width: 3.6})
		}
		line.Label = percent(c.Level) + ": " + c.Area.String()
		m.outline(x, y, line)
	}
	if hasInterval {
		m.KeyLine(canvas.Pen{Colour: canvas.SoftInk, Width: 1, Dash: []float64{4, 3}, Label: "95% intervals"})
	}
}

// drawRivalContours draws one of several ranges in its own colour, without intervals.
func (m *mapPanel) drawRivalContours(contours lib.Contours, colour color.NRGBA) {
	contours = byLevel(contours)
	var inner []string
	for i, c := range contours {
		x, y := m.project(ringsOf(c.Polygons))
		m.Polygon(x, y, canvas.Pen{Colour: canvas.Faded(colour, 0.07)})
		if i == 0 {
			m.outline(x, y, canvas.Pen{Colour: colour, Width: 1.7, Label: m.rivalLabel(c)})
			continue
		}
		m.outline(x, y, canvas.Pen{Colour: colour, Width: 0.8})
		inner = append(inner, percent(c.Level))
	}
	if note := "Thin lines: " + strings.Join(inner, ", ") + "."; inner != nil && !slices.Contains(m.notes, note) {
		m.notes = append(m.notes, note)
	}
}

// rivalLabel names one of several ranges. What they all share, animal or kind, becomes the title.
func (m *mapPanel) rivalLabel(c *lib.Contour) string {
	oneAnimal, oneKind := true, true
	for _, layer := range m.layers {
		if layer.depth == rangeDepth {
			oneAnimal, oneKind = oneAnimal && layer.id == c.ID, oneKind && layer.kind == c.Kind
		}
	}
	name := rangeName(c)
	if oneKind {
		_, first := utf8.DecodeRuneInString(c.Kind)
		m.Title, name = strings.ToUpper(c.Kind[:first])+c.Kind[first:], c.ID
	} else if oneAnimal {
		m.Title, name = c.ID, c.Kind
	}
	label := canvas.Join(name, " ", percent(c.Level)+": "+lib.SquareMetres.Format(c.Area.Value))
	for slices.ContainsFunc(m.Legend, func(e canvas.LegendEntry) bool { return e.Label == label }) {
		label += " " // marks with the same label would share an entry
	}
	return label
}

// ringsOf returns all rings of polygons, parted by NaN.
func ringsOf(polygons []lib.Polygon) (x, y []float64) {
	for _, polygon := range polygons {
		for _, ring := range append([]lib.Ring{polygon.Shell}, polygon.Holes...) {
			x, y = append(append(x, ring.X...), ring.X[0], math.NaN()), append(append(y, ring.Y...), ring.Y[0], math.NaN())
		}
	}
	return x, y
}
