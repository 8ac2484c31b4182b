package display

import (
	"math"
	"slices"

	"spoor/lib"
)

func init() {
	mapsAs(trackLayers)
	mapsAs(seriesLayers)
}

func trackLayers(track *lib.Track) ([]mapLayer, error) {
	if err := track.Check(); err != nil {
		return nil, err
	}
	return []mapLayer{{name: track.ID, fixes: track.Len(), projection: track.Projection, depth: trackDepth, draw: func(m *mapPanel) {
		x, y := m.project(track.X, track.Y)
		hasRange := slices.ContainsFunc(m.layers, func(l mapLayer) bool { return l.depth == rangeDepth && l.id == track.ID })
		style := pen{colour: m.colourOf(track.ID), label: track.ID}
		fixes := 0
		for _, layer := range m.layers {
			fixes += layer.fixes
		}
		// The more fixes, the finer the marks, so that the ground and the ranges show through.
		size := min(max(6.6-1.3*math.Log10(float64(fixes)), 1.7), 5)
		lineOpacity, pointOpacity := 0.5, 0.8
		if m.count(rangeDepth) > 0 {
			size, lineOpacity, pointOpacity = 0.85*size, 0.16, 0.55
		}
		switch {
		case len(m.layers) == 1:
			style.label = ""
		case m.count(trackDepth) == 1 && m.count(rangeDepth) > 0:
			style.colour, style.label = softInk, joinText(track.ID, ", ", "fixes")
			if fixes > crowded { // they merge into a blot, on which contours must still show
				style.colour = grey
			}
			if hasRange && len(m.hues) == 1 {
				style.label = "Fixes"
			}
		case hasRange && m.count(rangeDepth) > 1:
			style.label = "" // its range has the same colour
		}
		m.play(mover{style.colour, track.T, x, y, track.Elapsed}, func() {
			m.line(x, y, pen{colour: faded(style.colour, lineOpacity), width: max(0.6, size/4)})
			m.points(x, y, pen{colour: faded(style.colour, pointOpacity), width: size, label: style.label})
		})
	}}}, nil
}

func seriesLayers(s Series) ([]mapLayer, error) {
	return []mapLayer{{borrows: true, depth: markerDepth, draw: func(m *mapPanel) {
		x, y := slices.Clone(s.X), slices.Clone(s.Y)
		style := pen{colour: m.colourOf(s.Label), label: s.Label}
		if s.Line || !s.Points {
			line := style
			if s.Dashed {
				line.dash = dashed
			}
			m.line(x, y, line)
		}
		if s.Points {
			style.symbol, style.width = triangleSymbol, 10
			if len(x) > 50 {
				style.symbol, style.width = discSymbol, 3.5
			}
			m.points(x, y, style)
		}
	}}}, nil
}
