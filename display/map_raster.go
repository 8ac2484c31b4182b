package display

import (
	"fmt"
	"image/color"
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() {
	RegisterLayer(rasterLayers)
	RegisterLayer(functionLayers)
	RegisterPicture(func(r *lib.Raster) *Figure { return Map(r) })
}

// mostShownCells is the most cells of a raster that a map reads. Past it only the outline is drawn.
const mostShownCells = 1e8

func rasterLayers(r *lib.Raster) ([]mapLayer, error) {
	if err := r.Err(); err != nil {
		return nil, err
	}
	e := r.Extent()
	layer := mapLayer{
		name: r.Name(), projection: r.Projection(), borrows: r.Projection() == nil, depth: groundDepth,
		middle: [2]float64{(e.West + e.East) / 2, (e.South + e.North) / 2},
	}
	layer.draw = func(m *mapPanel) {
		alone := len(m.layers) == m.count(groundDepth)
		if alone {
			m.fill(e)
		}
		x, y := m.latticeOver(m.foreground(), 120)
		width, height := r.CellSize()
		if cells := overlap(x, e.West, e.East) * overlap(y, e.South, e.North) / (width * height); cells > mostShownCells {
			x, y := m.project([]float64{e.West, e.East, e.East, e.West, e.West}, []float64{e.South, e.South, e.North, e.North, e.South})
			if alone {
				m.Line(x, y, canvas.Pen{Colour: canvas.Grey})
			}
			m.warnings = append(m.warnings, fmt.Sprintf("%s has %.2g cells here, too many to draw. Map it with tracks, which show only their own part.", r.Name(), cells))
			return
		}
		values := make([]float64, len(x))
		for i := range values {
			values[i] = r.At(x[i], y[i])
		}
		if err := r.Err(); err != nil {
			m.Failf("%w", err)
		} else if r.Classes() != nil && slices.ContainsFunc(values, isFinite) {
			m.drawClasses(r, values)
		} else if scale, ok := m.groundScale(r.Name(), values); ok {
			m.shade(func(x, y float64) color.NRGBA { return scale.Colour(r.At(x, y)) })
		}
	}
	return []mapLayer{layer}, nil
}

// functionLayers samples a function on a lattice, since one typed in a cell is too slow for every pixel.
func functionLayers(c *lib.CovariateFunc) ([]mapLayer, error) {
	return []mapLayer{{name: c.Name(), borrows: true, depth: groundDepth, draw: func(m *mapPanel) {
		if len(m.layers) == m.count(groundDepth) {
			m.Failf("%s has no extent of its own; map it with tracks, or make a raster of it with lib.Rasterise", c.Name())
			return
		}
		e := m.foreground()
		if scale, ok := m.groundScale(c.Name(), canvas.Sampled(e.West, e.South, e.East, e.North, 100, c.At).Z); ok {
			m.Paint(func(west, south, east, north float64) canvas.Colouring {
				return canvas.Sampled(west, south, east, north, 200, c.At).Coloured(scale)
			})
		}
	}}}, c.Err()
}

// fill makes the map show a rectangle of the layer's coordinates, with no margin. Of a raster in
// degrees that rings the globe, it shows the part around the map's centre.
func (m *mapPanel) fill(e lib.Extent) {
	if cut := (e.East - e.West - 180) / 2; m.from.Geographic() && cut > 0 {
		e.West, e.East = e.West+cut, e.East-cut
	}
	m.reach(e.West, e.South, e.East, e.North)
	m.X.Tight, m.Y.Tight = true, true
}

// foreground returns the part of the map that the layers above the ground will take up. The ground is
// drawn first and needs it for its colour scale, so they are drawn once on a copy.
func (m *mapPanel) foreground() lib.Extent {
	trial := mapPanel{Panel: m.Clone(), layers: m.layers, to: m.to, hues: map[string]int{}, coloured: map[colouredLayer]bool{}}
	for _, layer := range m.layers {
		if layer.depth != groundDepth {
			trial.add(layer)
		}
	}
	return trial.extent()
}

// latticeOver returns n by n points of a part of the map, in the layer's coordinates.
func (m *mapPanel) latticeOver(e lib.Extent, n int) (x, y []float64) {
	for k := range n * n {
		atX, atY := e.West+(e.East-e.West)*(float64(k%n)+0.5)/float64(n), e.North-(e.North-e.South)*(float64(k/n)+0.5)/float64(n)
		if m.reprojects() {
			atX, atY = m.from.FromLonLat(m.to.ToLonLat(atX, atY))
		}
		x, y = append(x, atX), append(y, atY)
	}
	return x, y
}

// overlap returns the length that the range of values shares with low…high.
func overlap(values []float64, low, high float64) float64 {
	from, to := canvas.Axis{Data: [][]float64{values}}.DataRange()
	return max(0, min(to, high)-max(from, low))
}

// groundScale returns the colours for a covariate's values: grey under other layers, so that those
// stand out. It reports false, with a warning, if there are no values.
func (m *mapPanel) groundScale(name string, values []float64) (canvas.ColourScale, bool) {
	if !slices.ContainsFunc(values, isFinite) {
		m.warnings = append(m.warnings, name+" has no values on this map.")
		return canvas.ColourScale{}, false
	}
	if m.ColourBar != nil {
		m.warnings = append(m.warnings, fmt.Sprintf("%s covers %s. Use display.Panels to see both.", name, m.ColourBar.Label))
	}
	scale := canvas.ColourScale{Label: name}
	if len(m.layers) > m.count(groundDepth) {
		scale.Ramp = canvas.Greys
	}
	return m.UseScale(scale, values), true
}
