package display

import (
	"fmt"
	"image/color"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() { RegisterLayer(colouredLayers) }

// ColouredTracks is a layer for [Map] that [Coloured] makes.
type ColouredTracks struct{ tracks, by any }

// Coloured returns a layer for [Map] in which a track, or several, take their colours from a column:
//
//	display.Map(display.Coloured(cilla, "time"), ud)
//
// The column is one of those that the tracks' Frame has, or an expression such as "hour(time)". In
// its place you may give a slice of numbers or of text, with a value for each fix. Text, booleans and
// up to eight whole numbers get a legend, and other values a colour bar. A gap is grey.
func Coloured(tracks, by any) ColouredTracks { return ColouredTracks{tracks, by} }

func (c ColouredTracks) colouring(tracks lib.Tracks) (colouring, error) {
	r := columnReader{frame: tracks.Frame()}
	name, named := c.by.(string)
	if !named {
		name = "Value"
		r.frame, r.err = r.frame.With(name, c.by)
	} else if name == "" {
		r.err = fmt.Errorf("name a column to colour by; the tracks have %q", r.frame.Names())
	}
	v := r.read(name, looksLikeCodes)
	r.limit(v, mostColours, "colours")
	return newColouring(v), r.err
}

func colouredLayers(c ColouredTracks) (layers []mapLayer, err error) {
	tracks, err := tracksIn(c.tracks)
	if err != nil {
		return nil, err
	}
	colours, err := c.colouring(tracks)
	if err != nil {
		return nil, err
	}
	size, rows := fixSize(len(colours.values)), 0
	for k, track := range tracks {
		first, layer := rows, trackLayer(track)
		rows += track.Len()
		layer.draw = func(m *mapPanel) {
			x, y := m.project(track.X, track.Y)
			m.Line(x, y, canvas.Pen{Colour: canvas.Faded(canvas.Grey, 0.45), Width: max(0.6, size/5)})
			m.ColouredPoints(x, y, 1.3*size, func(i int) color.NRGBA { return colours.ofRow(first + i) })
			if k > 0 {
				return
			}
			colours.key(m.Panel, m.KeyPoint)
			if colours.ramp != nil {
				if m.ColourBar != nil {
					m.notes = append(m.notes, "The colour bar is that of the last coloured tracks. Another layer has a scale of its own, which is not shown.")
				}
				m.ColourBar = colours.ramp
			}
		}
		layers = append(layers, layer)
	}
	return layers, nil
}
