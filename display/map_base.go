package display

import (
	"cmp"
	"errors"
	"image/color"
	"math"
	"slices"
	"strings"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() {
	RegisterLayer(baseLayer)
	RegisterLayer(tileLayer)
	RegisterPicture(func(b *lib.BaseLayers) *Figure { return Map(b) })
	RegisterPicture(func(t *lib.TileLayer) *Figure { return Map(t) })
}

// The colours of a basemap are pale, so that tracks stand out.
var (
	seaColour    = color.NRGBA{R: 0xdf, G: 0xec, B: 0xf4, A: 255}
	landColour   = color.NRGBA{R: 0xf6, G: 0xf3, B: 0xea, A: 255}
	coastColour  = color.NRGBA{R: 0x7f, G: 0x9b, B: 0xad, A: 255}
	riverColour  = color.NRGBA{R: 0xa3, G: 0xc4, B: 0xda, A: 255}
	borderColour = color.NRGBA{R: 0xa3, G: 0x98, B: 0x92, A: 255}
)

func baseLayer(b *lib.BaseLayers) (mapLayer, error) {
	for _, s := range []*lib.Shapes{b.Land, b.Lakes, b.Rivers, b.Borders, b.Towns} {
		if !b.Projection.Known() || s != nil && (s.Check() != nil || !s.Projection.Geographic()) {
			return mapLayer{}, errors.New("the basemap is empty, or a layer of it is not in degrees; get one from lib.Basemap, and give your own shapes to the map beside it")
		}
	}
	features := func(s *lib.Shapes) []lib.Feature {
		if s == nil {
			return nil
		}
		return s.Features
	}
	layer := mapLayer{name: "Basemap", projection: b.Projection, depth: baseDepth, frame: func(m *mapPanel) { m.reachExtent(b.Extent) }}
	layer.draw = func(m *mapPanel) {
		draw := func(s *lib.Shapes, pen canvas.Pen, fill color.NRGBA) {
			style := canvas.FeatureStyle{Pen: pen, Fill: fill, InDegrees: true, Merged: true}
			if s == b.Rivers || s == b.Borders {
				style.Widest = 20_000 * lib.Km // on a map of the world they would hide the land
			}
			m.Features(features(s), style)
		}
		first := len(m.Marks)
		if first == 0 && m.count(groundDepth) == 0 {
			if b.Land != nil {
				m.Globe(seaColour)
			}
			draw(b.Land, canvas.Pen{Colour: coastColour, Width: 1.4}, landColour)
			draw(b.Rivers, canvas.Pen{Colour: riverColour, Width: 0.9}, color.NRGBA{})
			draw(b.Lakes, canvas.Pen{Colour: coastColour, Width: 0.9}, seaColour)
			draw(b.Borders, canvas.Pen{Colour: borderColour, Width: 0.9, Dash: []float64{5, 2, 1, 2}}, color.NRGBA{})
		} else { // tiles or a raster are the ground, so only the lines are drawn, in front of them
			draw(b.Rivers, canvas.Pen{Colour: riverColour, Width: 0.9}, color.NRGBA{})
			draw(b.Lakes, canvas.Pen{Colour: canvas.SoftInk, Width: 0.6}, color.NRGBA{})
			draw(b.Land, canvas.Pen{Colour: canvas.SoftInk, Width: 0.8}, color.NRGBA{})
			draw(b.Borders, canvas.Pen{Colour: canvas.SoftInk, Width: 0.8, Dash: []float64{5, 2, 1, 2}}, color.NRGBA{})
			m.current().outlines, m.Marks = slices.Clone(m.Marks[first:]), m.Marks[:first]
		}
		m.Geography.World, m.Geography.Inset = features(b.Land), b.Land != nil
		m.useBackdrop("Made with Natural Earth")
		if b.Towns != nil {
			names, _ := b.Towns.Attributes.Text("name") // towns without names get no labels
			for i, name := range names {
				for _, at := range b.Towns.Features[i].Points {
					x, y := canvas.Project(m.to, at.X, at.Y)
					m.current().labels = append(m.current().labels, canvas.Label{X: x, Y: y, Text: strings.Join(strings.Fields(name), " "), Colour: canvas.SoftInk, Beside: true, Town: true})
				}
			}
		}
	}
	layer.finish = func(m *mapPanel) {
		if e := m.extent(); m.count(groundDepth) == 0 && m.count(trackDepth) > 0 {
			m.cover(e.Widen(0.02 * e.LongerSide())) // so that the coast shows beyond a track's ends
		}
		notes, warnings := b.Remarks(m.extent(), m.to)
		m.notes, m.warnings = append(m.notes, notes...), append(m.warnings, warnings...)
	}
	return layer, nil
}

func tileLayer(t *lib.TileLayer) (mapLayer, error) {
	if !t.Projection.Known() {
		return mapLayer{}, errors.New("the tiles are empty; get some from lib.Tiles")
	}
	degrees, err := lib.NewProjection("EPSG:4326")
	return mapLayer{name: "Tiles", projection: t.Projection, depth: tileDepth, warnings: t.Warnings, frame: func(m *mapPanel) { m.reachExtent(t.Extent) }, draw: func(m *mapPanel) {
		m.from, m.notes = degrees, append(m.notes, t.Notes...)
		m.shade(func(lon, lat float64) color.NRGBA {
			colour := t.At(lon, lat)
			return canvas.Blend(colour, color.NRGBA{R: 255, G: 255, B: 255, A: colour.A}, min(max(t.Paleness, 0), 1))
		})
		m.Marks[len(m.Marks)-1] = canvas.Fine(m.Marks[len(m.Marks)-1]) // tiles may have text in them
		m.useBackdrop(t.Attribution)
	}}, err
}

// useBackdrop puts the marks so far under the grid, and gives the map what a printed map has.
func (m *mapPanel) useBackdrop(credit string) {
	g := &m.Geography
	g.Under, g.Degrees, g.Arrow, g.Credit = len(m.Marks), true, true, canvas.Join(g.Credit, ". ", credit)
}

func (m *mapPanel) reachExtent(e lib.Extent) { m.reach(e.West, e.South, e.East, e.North) }

// cover makes the axes reach an extent, without telling labels that there are data at its corners.
func (m *mapPanel) cover(e lib.Extent) {
	m.X.Cover(e.West, e.East, math.NaN(), math.NaN())
	m.Y.Cover(math.NaN(), math.NaN(), e.South, e.North)
}

// extent returns the part of the map that the layers so far take up.
func (m *mapPanel) extent() (e lib.Extent) {
	e.West, e.East = m.X.Limits()
	e.South, e.North = m.Y.Limits()
	return e
}

// isScenery reports whether a layer is there for the sake of the others, as shapes and backgrounds
// are. The others choose the projection and the extent, and are styled as if they were alone.
func (l mapLayer) isScenery() bool { return l.frame != nil }

// frameScenery widens the map for its scenery. Shapes widen it unless they are over four times the
// size of the tracks, as a river may be. A background does so only if there is nothing else.
func (m *mapPanel) frameScenery(scenery []mapLayer) {
	hasShapes := slices.ContainsFunc(scenery, func(l mapLayer) bool { return l.depth == shapeDepth })
	var subject lib.Extent
	if len(m.layers) > 0 && (!hasShapes || len(m.layers) == m.count(groundDepth)) {
		return
	} else if len(m.layers) > 0 {
		subject = m.foreground()
	}
	for _, layer := range scenery {
		if hasShapes && layer.depth != shapeDepth {
			continue
		}
		trial := &mapPanel{Panel: canvas.NewMap(), from: layer.projection, to: m.to}
		layer.frame(trial)
		west, east := trial.X.DataRange()
		south, north := trial.Y.DataRange()
		together := math.Max(max(east, subject.East)-min(west, subject.West), max(north, subject.North)-min(south, subject.South))
		if west <= east && (len(m.layers) == 0 || together <= 4*subject.LongerSide()) {
			m.cover(lib.Extent{West: west, South: south, East: east, North: north})
		}
	}
}

// onEarth returns a copy of the figure in which each map is changed.
func (f *Figure) onEarth(what string, change func(*canvas.Geography) error) *Figure {
	err := errors.New(what + " needs a map whose place on Earth is known; give its tracks a Projection")
	edited := f.editPanels(func(p *canvas.Panel) {
		if p.Geography.Projection.Known() {
			err = change(&p.Geography)
		}
	})
	if err = cmp.Or(edited.Err(), err); err != nil {
		return failed(err)
	}
	return edited
}

// Degrees gives a map axes of longitude and latitude, with their lines. With false, the axes are
// the projection's x and y. A map with a basemap or tiles starts with degrees.
func (f *Figure) Degrees(show bool) *Figure {
	return f.onEarth("Degrees", func(g *canvas.Geography) error { g.Degrees = show; return nil })
}

// NorthArrow adds or removes an arrow that points to true north at its own place on the map. A map
// with a basemap or tiles starts with one. A map that shows a pole never has one.
func (f *Figure) NorthArrow(show bool) *Figure {
	return f.onEarth("NorthArrow", func(g *canvas.Geography) error { g.Arrow = show; return nil })
}

// Inset adds or removes the small globe that shows where in the world a map is. A map with a
// basemap starts with one, and other maps cannot have one.
func (f *Figure) Inset(show bool) *Figure {
	return f.onEarth("Inset", func(g *canvas.Geography) error {
		if g.Inset = show; show && g.World == nil {
			return errors.New("the inset takes its land from a basemap; add one from lib.Basemap to the map")
		}
		return nil
	})
}
