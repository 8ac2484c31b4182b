package display

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"math"
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() {
	RegisterLayer(shapeLayer)
	RegisterLayer(func(s *lib.Shapes) (ShapeLayer, error) { return ShapeLayer{Shapes: s}, nil })
	RegisterPicture(func(s *lib.Shapes) *Figure { return Map(s) })
}

// ShapeLayer is shapes for [Map] or [LiveMap], with labels or colours from their attributes:
//
//	display.Map(display.ShapeLayer{Shapes: parks, Label: "name", By: "type"}, tracks)
type ShapeLayer struct {
	Shapes *lib.Shapes
	Label  string // the attribute that is written on each feature, where there is room
	By     string // the attribute whose values get a colour each, and an entry in the legend
}

// shapeColours are darker and duller than the colours of tracks.
var shapeColours = []color.NRGBA{
	{R: 0x4a, G: 0x7c, B: 0x45, A: 255}, {R: 0x8c, G: 0x62, B: 0x39, A: 255}, {R: 0x6b, G: 0x5b, B: 0x95, A: 255}, {R: 0x2f, G: 0x6f, B: 0x80, A: 255},
	{R: 0xa8, G: 0x8a, B: 0x1e, A: 255}, {R: 0x9c, G: 0x44, B: 0x5a, A: 255}, {R: 0x55, G: 0x5c, B: 0x66, A: 255},
}

const mostShapeKinds = 30

func shapeLayer(l ShapeLayer) (mapLayer, error) {
	s := l.Shapes
	if err := s.Check(); err != nil {
		return mapLayer{}, err
	}
	texts := func(attribute, otherwise string) ([]string, error) {
		if attribute == "" {
			return slices.Repeat([]string{otherwise}, s.Len()), nil
		}
		return s.Attributes.Text(attribute)
	}
	labels, errLabels := texts(l.Label, "")
	kinds, err := texts(l.By, s.Name)
	if err = cmp.Or(errLabels, err); err != nil {
		return mapLayer{}, err
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(kinds)))
	if len(distinct) > mostShapeKinds {
		return mapLayer{}, fmt.Errorf("the attribute %q has %d different values, and at most %d can get a colour; give it as Label instead", l.By, len(distinct), mostShapeKinds)
	}
	x, y := cornersOf(s.Features)
	layer := mapLayer{name: s.Name, projection: s.Projection, borrows: s.Projection == nil, depth: shapeDepth, warnings: s.Warnings, middle: middleInDegrees(x, y)}
	layer.frame = func(m *mapPanel) {
		x, y := m.project(x, y)
		m.X.Cover(x...)
		m.Y.Cover(y...)
	}
	layer.draw = func(m *mapPanel) {
		features, inDegrees, err := m.placeShapes(s)
		if err != nil {
			m.Failf("%w", err)
			return
		}
		colours := map[string]color.NRGBA{}
		for _, kind := range distinct {
			var chosen []lib.Feature
			for i, f := range features {
				if kinds[i] == kind {
					chosen = append(chosen, f)
				}
			}
			colour := canvas.Blend(shapeColours[m.shapeKinds%len(shapeColours)], canvas.Hue(m.shapeKinds), float64(min(m.shapeKinds/len(shapeColours), 1))*0.7)
			colours[kind], m.shapeKinds = colour, m.shapeKinds+1
			style := canvas.FeatureStyle{Pen: canvas.Pen{Colour: colour, Width: 1.2, Label: kind}, Fill: canvas.Faded(colour, 0.16), InDegrees: inDegrees}
			if m.count(groundDepth) > 0 {
				style.Fill.A = 0 // it would change the raster's colours
			}
			if len(x) > 2000 {
				style.Width = 0.7
			}
			if m.Title == kind {
				style.Label = ""
			}
			m.Features(chosen, style)
		}
		for i, text := range labels {
			if at, beside := anchorOf(features[i], text != ""); at != nil {
				if inDegrees {
					at.X, at.Y = canvas.Project(m.to, at.X, at.Y)
				}
				m.current().labels = append(m.current().labels, canvas.Label{X: at.X, Y: at.Y, Text: text, Colour: canvas.Blend(colours[kinds[i]], canvas.Ink, 0.5), Beside: beside})
			}
		}
	}
	return layer, nil
}

// placeShapes returns the features in the map's coordinates, or else in degrees on WGS 84, which the
// canvas clips before it projects them.
func (m *mapPanel) placeShapes(s *lib.Shapes) (features []lib.Feature, inDegrees bool, err error) {
	if !m.reprojects() {
		return s.Features, false, nil
	}
	degrees, err := lib.NewProjection("EPSG:4326")
	if err == nil {
		s, err = s.Reproject(context.Background(), degrees)
	}
	if err != nil {
		return nil, false, err
	}
	return s.Features, true, nil
}

// cornersOf returns enough of the features' points to tell their extent.
func cornersOf(features []lib.Feature) (x, y []float64) {
	for _, f := range features {
		for path := range f.Paths() {
			for i := 0; i < len(path); i += 1 + len(path)/max(4, 50_000/len(features)) {
				x, y = append(x, path[i].X), append(y, path[i].Y)
			}
		}
	}
	return x, y
}

// middleInDegrees returns the mean of places on a sphere, which is right across the antimeridian.
func middleInDegrees(lon, lat []float64) [2]float64 {
	const degree = math.Pi / 180
	var x, y, z float64
	for i := range lon {
		sin, cos := math.Sincos(lat[i] * degree)
		x, y, z = x+cos*math.Cos(lon[i]*degree), y+cos*math.Sin(lon[i]*degree), z+sin
	}
	return [2]float64{math.Atan2(y, x) / degree, math.Atan2(z, math.Hypot(x, y)) / degree}
}

// anchorOf returns where a feature's label goes, if one is wanted, and whether it stands beside that
// place. For a polygon, that is the middle of the widest part of a line across its largest piece.
func anchorOf(f lib.Feature, wanted bool) (at *lib.Point, beside bool) {
	switch {
	case !wanted || f.Empty():
		return nil, false
	case len(f.Points) > 0:
		return &lib.Point{X: f.Points[0].X, Y: f.Points[0].Y}, true
	case len(f.Lines) > 0:
		line := slices.MaxFunc(f.Lines, func(a, b []lib.Point) int { return len(a) - len(b) })
		a, b := line[(len(line)-1)/2], line[len(line)/2]
		return &lib.Point{X: (a.X + b.X) / 2, Y: (a.Y + b.Y) / 2}, true
	}
	widest := 0.0
	for _, polygon := range f.Polygons {
		byY := func(a, b lib.Point) int { return cmp.Compare(a.Y, b.Y) }
		y := (slices.MinFunc(polygon[0], byY).Y + slices.MaxFunc(polygon[0], byY).Y) / 2
		var crossings []float64
		for _, ring := range polygon {
			for i, b := range ring[1:] {
				if a := ring[i]; (a.Y > y) != (b.Y > y) {
					crossings = append(crossings, a.X+(b.X-a.X)*(y-a.Y)/(b.Y-a.Y))
				}
			}
		}
		slices.Sort(crossings)
		for i := 1; i < len(crossings); i += 2 {
			if width := crossings[i] - crossings[i-1]; width > widest {
				widest, at = width, &lib.Point{X: crossings[i] - width/2, Y: y}
			}
		}
	}
	return at, false
}
