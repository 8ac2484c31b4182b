package display

import (
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() {
	RegisterLayer(ownLayer)
	RegisterLayer(func(s Series) (Layer, error) { return Layer{Series: []Series{s}}, nil })
}

// Layer is points and lines of your own for [Map] or [LiveMap], in any projection.
type Layer struct {
	// Name labels the layer's box in a live map, and is the title of a map that has no other layer.
	Name string
	// Projection is that of the coordinates. If it is nil, they are the map's own.
	Projection *lib.Projection
	// Series are what is drawn, in front of tracks.
	Series []Series
	// Warnings are printed under the map.
	Warnings []string
}

func ownLayer(l Layer) (mapLayer, error) {
	layer := mapLayer{name: l.Name, projection: l.Projection, borrows: l.Projection == nil, depth: markerDepth, warnings: l.Warnings}
	for _, s := range l.Series {
		if i := slices.IndexFunc(s.X, isFinite); i >= 0 && i < len(s.Y) && isFinite(s.Y[i]) {
			layer.middle = [2]float64{s.X[i], s.Y[i]}
		}
	}
	layer.draw = func(m *mapPanel) {
		for _, s := range l.Series {
			x, y := m.project(slices.Clone(s.X), slices.Clone(s.Y))
			style := canvas.Pen{Colour: m.colourOf(s.Label), Label: s.Label}
			if s.Dashed {
				style.Dash = canvas.Dashed
			}
			if s.Line || !s.Points {
				m.Line(x, y, style)
			}
			if style.Dash, style.Symbol, style.Width = nil, canvas.Triangle, 10; len(x) > 50 {
				style.Symbol, style.Width = canvas.Disc, 3.5
			}
			if s.Points {
				m.Points(x, y, style)
			}
		}
	}
	return layer, nil
}
