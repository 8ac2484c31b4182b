package display

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"
	"time"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

// sceneBudget is the most bytes of data that a live map adds to a notebook. Where not everything
// fits, images get a quarter of it, and fixes at least half.
const sceneBudget = 2_000_000

// scene is what live.js draws; the types there mirror these.
type scene struct {
	Title    string         `json:"title"`
	Metres   float64        `json:"metres"` // in a unit
	Side     float64        `json:"side"`
	Content  [2]float64     `json:"content"` // the width and height of what is drawn, about the middle
	Layers   []sceneLayer   `json:"layers"`
	Shapes   []canvas.Shape `json:"shapes,omitempty"` // from the back to the front
	Start    float64        `json:"start"`            // the time from which the movers' times count
	Dated    bool           `json:"dated"`
	Notes    []string       `json:"notes,omitempty"`
	Warnings []string       `json:"warnings,omitempty"`
}

// sceneLayer is what one box in the legend shows and hides.
type sceneLayer struct {
	Name   string     `json:"name"`
	Animal string     `json:"animal,omitempty"`
	Range  bool       `json:"range,omitempty"`
	Colour string     `json:"colour,omitempty"`
	Keys   []sceneKey `json:"keys,omitempty"`
}

type sceneKey struct {
	Label string `json:"label"`
	Style string `json:"style"` // of its swatch, in CSS
}

// mover is a layer that a live map plays through time, in the map's coordinates. Its shape has the
// kind "mover", and holds time, x and y in turn.
type mover struct {
	colour  color.NRGBA
	t, x, y []float64
	elapsed bool
}

// play makes a live map animate the marks that draw adds, and name them by the layer's box.
func (m *mapPanel) play(who mover, draw func()) {
	first, keys := len(m.Marks), len(m.Legend)
	draw()
	m.current().mover, m.current().played = &who, [2]int{first, len(m.Marks)}
	for _, key := range m.Legend[keys:] {
		m.current().playedKey = key.Label
	}
}

// scene returns the map's scene in JSON that can stand between single quotation marks in HTML.
func (m *mapPanel) scene(still *Figure) (string, error) {
	west, east := m.X.Limits()
	south, north := m.Y.Limits()
	side := 1.3 * max(east-west, north-south)
	if m.Geography.Under > 0 {
		side *= 1.3 // so that the background fills a wide window
	}
	s := &scene{Title: m.Title, Metres: side / canvas.SketchSide, Side: canvas.SketchSide, Notes: slices.Clone(still.sheet.Notes)}
	s.Content = [2]float64{(east - west) / s.Metres, (north - south) / s.Metres}
	sketch := canvas.NewSketch((west+east-side)/2, (south+north-side)/2, side, sceneBudget/4/max(1, m.count(groundDepth)+m.count(tileDepth)))
	for i, layer := range m.drawn {
		s.Layers = append(s.Layers, layer.describe(m.layers[i], i))
		for k, mark := range layer.marks {
			if k == layer.played[0] && layer.mover != nil {
				sketch.Reserve(canvas.Shape{Layer: i, Kind: "mover", Colour: canvas.CSSColour(layer.mover.colour)})
			} else if k < layer.played[0] || k >= layer.played[1] {
				sketch.Add(i, mark)
			}
		}
	}
	for i, layer := range m.drawn {
		sketch.Add(i, layer.outlines...)
	}
	for i, layer := range slices.Backward(m.drawn) {
		sketch.AddLabels(i, layer.labels)
	}
	if m.Geography.Credit != "" {
		s.Notes = append(s.Notes, m.Geography.Credit)
	}
	fixes, err := s.setClock(m)
	if err = cmp.Or(err, sketch.Err()); err != nil {
		return "", err
	}
	s.Warnings = still.sheet.Warnings
	return s.fit(sketch, m.drawn, fixes)
}

// describe returns the legend of the i-th layer.
func (d drawnLayer) describe(layer mapLayer, i int) sceneLayer {
	out := sceneLayer{Name: layer.name, Animal: cmp.Or(layer.id, layer.name), Range: layer.depth == rangeDepth}
	for _, key := range d.keys {
		if key.Label != d.playedKey {
			out.Keys = append(out.Keys, sceneKey{key.Label, key.CSS()})
		}
	}
	if bar := d.colourBar; bar != nil {
		format := bar.Unit.Format
		if bar.Scale == canvas.ClockScale {
			format = func(t float64) string { return time.Unix(int64(t), 0).UTC().Format("2 Jan 2006 15:04 UTC") }
		}
		out.Keys = append(out.Keys, sceneKey{canvas.Join(bar.Label, ": ", format(bar.Low)+" to "+format(bar.High)), bar.CSS()})
	}
	switch {
	case d.mover != nil:
		out.Name, out.Colour = cmp.Or(out.Name, "Track"), canvas.CSSColour(d.mover.colour)
	case len(out.Keys) == 1 && strings.HasPrefix(out.Keys[0].Label, out.Animal):
		out.Name = "" // its key names it
	case out.Name == "":
		out.Name = fmt.Sprint("Layer ", i+1)
	}
	return out
}

// setClock gives the scene the movers' clock, and returns the number of their fixes.
func (s *scene) setClock(m *mapPanel) (fixes int, err error) {
	first := ""
	for i, layer := range m.drawn {
		who := layer.mover
		if who == nil {
			continue
		} else if fixes == 0 {
			first, s.Start, s.Dated = m.layers[i].name, who.t[0], !who.elapsed
		} else if who.elapsed == s.Dated {
			return 0, fmt.Errorf("only one of %s and %s has dates, so their times cannot be compared; draw them with display.Map", first, m.layers[i].name)
		}
		fixes, s.Start = fixes+len(who.t), min(s.Start, who.t[0])
	}
	return fixes, nil
}

// fit returns the scene with as much detail, and as many fixes, as the budget allows.
func (s *scene) fit(sketch *canvas.Sketch, layers []drawnLayer, fixes int) (string, error) {
	const bytesAFix, forNotes = 16, 300
	forFixes, tolerance := min(bytesAFix*fixes, sceneBudget/2), 0.0
	ends := 2 * bytesAFix * len(layers) // each mover keeps its first fix and its last
	room := 0
	for ; ; tolerance = max(0.25, 1.5*tolerance) {
		s.Shapes = sketch.Shapes(tolerance)
		data, err := s.encode()
		if room = sceneBudget - len(data) - forNotes - ends; room > forFixes {
			break
		} else if err != nil || tolerance > canvas.SketchSide {
			return "", cmp.Or(err, errors.New("the layers do not fit in the 2 MB of a live map; give fewer, or draw them with display.Map"))
		}
	}
	if tolerance > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("Outlines and marks are simplified, by up to %s.", lib.Metres.Format(canvas.RoundStep(tolerance*s.Metres))))
	}
	stride := max(1, int(math.Ceil(float64(bytesAFix*fixes)/float64(room))))
	if stride > 1 {
		s.Notes = append(s.Notes, fmt.Sprintf("One in %d of the %s fixes is shown.", stride, lib.Decimal{Value: float64(fixes)}))
	}
	for k, shape := range s.Shapes {
		if who := layers[shape.Layer].mover; shape.Kind == "mover" {
			for i, t := range who.t {
				if x, y := sketch.Place(who.x[i], who.y[i]); (i%stride == 0 || i == len(who.t)-1) && !math.IsNaN(x+y) {
					s.Shapes[k].Add(t-s.Start, x, y)
				}
			}
		}
	}
	return s.encode()
}

func (s *scene) encode() (string, error) {
	data, err := json.Marshal(s) // which escapes <, > and &
	return strings.ReplaceAll(string(data), "'", `\u0027`), err
}
