package display

import (
	"math"
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() { RegisterLayer(checked(trackLayer)) }

func trackLayer(track *lib.Track) mapLayer {
	return mapLayer{name: track.ID, fixes: track.Len(), projection: track.Projection, depth: trackDepth, draw: func(m *mapPanel) {
		x, y := m.project(track.X, track.Y)
		hasRange := slices.ContainsFunc(m.layers, func(l mapLayer) bool { return l.depth == rangeDepth && l.id == track.ID })
		style := canvas.Pen{Colour: m.colourOf(track.ID), Label: track.ID}
		fixes := 0
		for _, layer := range m.layers {
			fixes += layer.fixes
		}
		size := fixSize(fixes)
		lineOpacity, pointOpacity := 0.5, 0.8
		if m.count(rangeDepth) > 0 {
			size, lineOpacity, pointOpacity = 0.85*size, 0.16, 0.55
		}
		switch {
		case len(m.layers) == 1:
			style.Label = ""
		case m.count(trackDepth) == 1 && m.count(rangeDepth) > 0:
			style.Colour, style.Label = canvas.SoftInk, canvas.Join(track.ID, ", ", "fixes")
			if fixes > canvas.Crowded { // they merge into a blot, on which contours must still show
				style.Colour = canvas.Grey
			}
			if hasRange && len(m.hues) == 1 {
				style.Label = "Fixes"
			}
		case hasRange && m.count(rangeDepth) > 1:
			style.Label = "" // its range has the same colour
		}
		m.play(mover{style.Colour, track.T, x, y, track.Elapsed}, func() {
			m.Line(x, y, canvas.Pen{Colour: canvas.Faded(style.Colour, lineOpacity), Width: max(0.6, size/4)})
			m.Points(x, y, canvas.Pen{Colour: canvas.Faded(style.Colour, pointOpacity), Width: size, Label: style.Label})
		})
	}}
}

// fixSize makes the marks finer as the fixes get more, so that the ground and the ranges show through.
func fixSize(fixes int) float64 { return min(max(6.6-1.3*math.Log10(float64(fixes)), 1.7), 5) }
