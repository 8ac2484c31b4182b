package display

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

// layerDepth orders a map's layers from the back to the front.
type layerDepth int

const (
	tileDepth layerDepth = iota - 2
	baseDepth
	groundDepth // rasters
	shapeDepth
	rangeDepth // distributions and outlines
	trackDepth
	markerDepth
)

// mapLayer is one thing on a map.
type mapLayer struct {
	name       string          // for messages; it is the title of a map that has no other layer
	id, kind   string          // the animal's ID, if that is not its name; and the kind of a range
	fixes      int             // of a track
	projection *lib.Projection // of its coordinates; nil if unknown
	middle     [2]float64      // a point in it; needed only if its coordinates are degrees
	borrows    bool            // its coordinates are the map's own, whatever those are
	depth      layerDepth
	warnings   []string
	draw       func(m *mapPanel)
	frame      func(m *mapPanel) // of scenery only: it makes the axes reach the layer
	finish     func(m *mapPanel) // if not nil, it is called when all layers have drawn
}

// checked returns a function for [RegisterLayer] that makes a layer only of a value that passes its Check.
func checked[T interface{ Check() error }](layer func(T) mapLayer) func(T) (mapLayer, error) {
	return func(v T) (mapLayer, error) {
		if err := v.Check(); err != nil {
			return mapLayer{}, err
		}
		return layer(v), nil
	}
}

// mostLayers is the most layers that one map holds.
const mostLayers = 2000

// Map draws tracks, paths, distributions, contours, rasters, shapes, a basemap and tiles together,
// in any mix and order, with equal aspect, a scale bar and a legend. A slice of any of these is a layer for each, and a
// [Series] or a [Layer] marks places of one's own.
//
// One distribution is shaded, with its 50% and 95% contours and their intervals. Several are drawn
// as contours, each in a colour.
//
// The map has the projection of the first layer that has one, and the others are reprojected. A
// layer with no projection is drawn as it is, with a warning if the others have one.
func Map(layers ...any) *Figure {
	m, err := drawMap(layers)
	if err != nil {
		return failed(err)
	}
	return m.figure()
}

// mapPanel is the panel of a map while one layer draws on it. The layer passes its coordinates
// through project before it gives them to a mark.
type mapPanel struct {
	*canvas.Panel
	layers          []mapLayer
	from, to        *lib.Projection // the layer's and the map's
	hues            map[string]int
	coloured        map[colouredLayer]bool
	shapeKinds      int // that have a colour
	huesUsed        int
	depth           layerDepth
	notes, warnings []string
	drawn           []drawnLayer // those that have drawn, the current one last
}

// drawnLayer is what a layer has put on the map.
type drawnLayer struct {
	marks, outlines []canvas.Mark // outlines go in front of all layers
	keys            []canvas.LegendEntry
	labels          []canvas.Label
	colourBar       *canvas.ColourScale
	mover           *mover // what a live map plays through time,
	played          [2]int // in place of the marks from the first of these up to the second,
	playedKey       string // and of the key with this label
}

type colouredLayer struct {
	id    string
	depth layerDepth
}

func drawMap(values []any) (*mapPanel, error) {
	var layers []mapLayer
	for i, v := range values {
		var err error
		if layers, err = appendLayers(layers, v, 0); err != nil {
			return nil, fmt.Errorf("layer %d of the map: %w", i+1, err)
		}
	}
	if len(layers) == 0 {
		return nil, fmt.Errorf("the map has nothing to draw; give it tracks or a distribution, as in display.Map(tracks)")
	}
	m := &mapPanel{Panel: canvas.NewMap(), layers: layers, hues: map[string]int{}, coloured: map[colouredLayer]bool{}}
	if len(layers) == 1 {
		m.Title = layers[0].name
	}
	subjects := slices.DeleteFunc(slices.Clone(layers), mapLayer.isScenery)
	scenery := slices.DeleteFunc(slices.Clone(layers), func(l mapLayer) bool { return !l.isScenery() })
	m.layers = slices.Concat(subjects, scenery)
	if err := m.chooseProjection(); err != nil {
		return nil, err
	}
	byDepth := func(a, b mapLayer) int { return cmp.Compare(a.depth, b.depth) }
	slices.SortStableFunc(layers, byDepth)
	slices.SortStableFunc(subjects, byDepth)
	if m.layers, m.Geography.Projection = subjects, m.to; len(subjects) == 1 {
		m.Title = subjects[0].name
	}
	m.frameScenery(scenery)
	for _, layer := range layers {
		if layer.projection == nil && m.to != nil && !layer.borrows {
			m.warnings = append(m.warnings, fmt.Sprintf("%s has no projection, and is drawn as if it had the map's.", cmp.Or(layer.name, "A layer")))
		}
		m.warnings = append(m.warnings, layer.warnings...)
		m.add(layer)
	}
	m.layers = layers
	for i, layer := range m.drawn {
		m.Marks, m.Geography.Labels = append(m.Marks, layer.outlines...), slices.Concat(layer.labels, m.Geography.Labels)
		if finish := layers[i].finish; finish != nil {
			finish(m)
		}
	}
	return m, m.Err
}

// add has a layer draw, and records what it drew.
func (m *mapPanel) add(layer mapLayer) {
	marks, keys, bar := len(m.Marks), len(m.Legend), m.ColourBar
	m.from, m.depth, m.drawn = layer.projection, layer.depth, append(m.drawn, drawnLayer{})
	layer.draw(m)
	drawn := m.current()
	drawn.marks, drawn.keys = m.Marks[marks:], m.Legend[keys:]
	drawn.played = [2]int{drawn.played[0] - marks, drawn.played[1] - marks}
	if m.ColourBar != bar {
		drawn.colourBar = m.ColourBar
	}
}

func (m *mapPanel) current() *drawnLayer { return &m.drawn[len(m.drawn)-1] }

func (m *mapPanel) figure() *Figure {
	f := newFigure(m.Panel)
	f.sheet.Notes = m.notes
	return f.warn(m.warnings...)
}

// appendLayers adds the layers of a value, or of the elements of a slice.
func appendLayers(layers []mapLayer, v any, nesting int) ([]mapLayer, error) {
	if isNilPointer(v) {
		return nil, fmt.Errorf("it is nil; look at the error of the call that made it")
	}
	if len(layers) >= mostLayers {
		return nil, fmt.Errorf("a map holds at most %d layers", mostLayers)
	}
	if layer, ok := v.(mapLayer); ok {
		return append(layers, layer), nil
	}
	value := reflect.ValueOf(v)
	if nesting > 12 {
		return nil, fmt.Errorf("a value of type %T holds itself, or is nested too deeply", v)
	}
	if kind, ok := layerKinds[value.Type()]; ok {
		inner, err := kind(v)
		if err != nil {
			return nil, err
		}
		return appendLayers(layers, inner, nesting+1)
	}
	if _, ok := layerKinds[reflect.PointerTo(value.Type())]; ok { // such as an embedded lib.Path
		pointer := reflect.New(value.Type())
		pointer.Elem().Set(value)
		return appendLayers(layers, pointer.Interface(), nesting)
	}
	if value.Kind() != reflect.Slice {
		return nil, fmt.Errorf("a value of type %T has no place on a map; give tracks, paths, distributions, contours, rasters or shapes", v)
	}
	for i := range value.Len() {
		var err error
		if layers, err = appendLayers(layers, value.Index(i).Interface(), nesting+1); err != nil {
			return nil, err
		}
	}
	return layers, nil
}

// chooseProjection takes the first that is in metres. With only degrees, it centres one on them.
func (m *mapPanel) chooseProjection() (err error) {
	if i := slices.IndexFunc(m.layers, func(l mapLayer) bool { return l.projection != nil && !l.projection.Geographic() }); i >= 0 {
		m.to = m.layers[i].projection
		return nil
	}
	i := slices.IndexFunc(m.layers, func(l mapLayer) bool { return l.projection.Geographic() })
	if i < 0 {
		return nil
	}
	if j := slices.IndexFunc(m.layers, func(l mapLayer) bool { return l.projection == nil && !l.borrows }); j >= 0 {
		return fmt.Errorf("%s is in degrees and %s has no projection, so they cannot share a map; set its Projection", m.layers[i].name, m.layers[j].name)
	}
	lon, lat := m.layers[i].projection.ToLonLat(m.layers[i].middle[0], m.layers[i].middle[1])
	m.to, err = lib.NewProjection(fmt.Sprintf("+proj=aeqd +lat_0=%.4f +lon_0=%.4f +datum=WGS84 +units=m", lat, lon))
	return err
}

// count returns the number of the map's layers at a depth.
func (m *mapPanel) count(depth layerDepth) int {
	n := 0
	for _, layer := range m.layers {
		if layer.depth == depth {
			n++
		}
	}
	return n
}

// colourOf returns the layer's colour. An animal's track and its range get the same one, and two
// ranges of one animal get two.
func (m *mapPanel) colourOf(id string) color.NRGBA {
	i, known := m.hues[id]
	if key := (colouredLayer{id, m.depth}); !known || m.coloured[key] {
		i = m.huesUsed
		m.huesUsed++
	}
	if !known {
		m.hues[id] = i
	}
	m.coloured[colouredLayer{id, m.depth}] = true
	return canvas.Hue(i)
}

// outline is line, in front of all layers, so that no number of fixes can bury it.
func (m *mapPanel) outline(x, y []float64, s canvas.Pen) {
	first := len(m.Marks)
	m.Line(x, y, s)
	m.current().outlines, m.Marks = append(m.current().outlines, m.Marks[first:]...), m.Marks[:first]
}

func (m *mapPanel) reprojects() bool { return m.from != nil && !m.from.Equal(m.to) }

// project returns the layer's coordinates in the map's projection.
func (m *mapPanel) project(x, y []float64) (mapX, mapY []float64) {
	if !m.reprojects() || len(x) != len(y) {
		return x, y
	}
	mapX, mapY = make([]float64, len(x)), make([]float64, len(y))
	for i := range x {
		mapX[i], mapY[i] = math.NaN(), math.NaN()
		if !math.IsNaN(x[i] + y[i]) {
			mapX[i], mapY[i] = m.to.FromLonLat(m.from.ToLonLat(x[i], y[i]))
		}
	}
	return mapX, mapY
}

// reach makes the map show a rectangle of the layer's coordinates.
func (m *mapPanel) reach(west, south, east, north float64) {
	midX, midY := (west+east)/2, (south+north)/2
	x, y := m.project([]float64{west, midX, east, east, east, midX, west, west}, []float64{south, south, south, midY, north, north, north, midY})
	m.X.Cover(x...)
	m.Y.Cover(y...)
}

// shade colours the map by a function of the layer's coordinates. It does not widen the map.
func (m *mapPanel) shade(colourAt canvas.Colouring) {
	from, to, reprojects := m.from, m.to, m.reprojects()
	m.Paint(func(west, south, east, north float64) canvas.Colouring {
		if !reprojects {
			return colourAt
		}
		// A projection is smooth, so it is worked out on a lattice and interpolated.
		const nodes = 65
		layerX := canvas.Sampled(west, south, east, north, nodes, func(x, y float64) float64 { x, _ = from.FromLonLat(to.ToLonLat(x, y)); return x })
		layerY := canvas.Sampled(west, south, east, north, nodes, func(x, y float64) float64 { _, y = from.FromLonLat(to.ToLonLat(x, y)); return y })
		if from.Geographic() && floats.Max(layerX.Z)-floats.Min(layerX.Z) > 180 { // longitude jumps at the antimeridian
			return func(x, y float64) color.NRGBA { return colourAt(from.FromLonLat(to.ToLonLat(x, y))) }
		}
		return func(x, y float64) color.NRGBA { return colourAt(layerX.At(x, y), layerY.At(x, y)) }
	})
}
