package canvas

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"math"
	"slices"

	xdraw "golang.org/x/image/draw"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
)

// A sketch is a square of SketchSide units, which is as fine as its marks are traced. Its images have
// at most sketchImageSide pixels.
const (
	SketchSide      = 4096
	sketchImageSide = 1024
)

// Shape is what a browser draws with one pen.
type Shape struct {
	Layer  int       `json:"layer"`
	Kind   string    `json:"kind"` // "stroke", "fill", "points", "image" or "label"
	Colour string    `json:"colour"`
	Width  float64   `json:"width,omitempty"`
	Dash   []float64 `json:"dash,omitempty"`
	Text   string    `json:"text,omitempty"` // of a label, whose width is 0 on its place, 1 beside it, or that of its dot
	Data   []byte    `json:"data"`           // x and y in turn, with NaN between lines; or a PNG or JPEG
	lines  [][]vg.Point
	mark   int // the place of its mark's first shape
}

// Add appends numbers to the shape's data, as little-endian 32-bit floats.
func (s *Shape) Add(values ...float64) {
	for _, x := range values {
		s.Data = binary.LittleEndian.AppendUint32(s.Data, math.Float32bits(float32(x)))
	}
}

// Sketch turns marks into shapes, so that a browser can draw every kind of mark without more code.
// Text is left out, except for labels.
type Sketch struct{ pad *pad }

// pad is the canvas of a sketch.
type pad struct {
	recorder.Canvas
	view        *view
	shapes      []Shape
	open        map[string]int // the shapes to which lines may still be added, by their pen
	added       int
	layer, mark int
	colour      color.NRGBA
	imageBytes  int
	err         error
}

// NewSketch returns a sketch of a square, whose images each take at most so many bytes in base 64.
func NewSketch(west, south, side float64, imageBytes int) *Sketch {
	p := &pad{imageBytes: imageBytes}
	page := &view{Canvas: draw.NewCanvas(p, SketchSide, SketchSide), detail: float64(sketchImageSide) / SketchSide}
	p.view = page.within(page.Rectangle, ruler{low: west, high: west + side}, ruler{low: south, high: south + side})
	return &Sketch{pad: p}
}

// Add draws marks of a layer.
func (s *Sketch) Add(layer int, marks ...Mark) {
	for _, mark := range marks {
		s.pad.layer, s.pad.mark, s.pad.open = layer, len(s.pad.shapes), map[string]int{}
		mark(s.pad.view)
	}
}

// Err returns the reason why a mark could not be drawn, or nil.
func (s *Sketch) Err() error { return s.pad.err }

// Reserve adds a shape that the caller will fill.
func (s *Sketch) Reserve(empty Shape) {
	empty.Data = []byte{}
	s.pad.shapes = append(s.pad.shapes, empty)
}

// Place returns the position of a datum.
func (s *Sketch) Place(x, y float64) (float64, float64) {
	return s.pad.view.placeX(x), s.pad.view.placeY(y)
}

// Shapes returns what has been drawn, leaving out what changes it by less than a tolerance.
func (s *Sketch) Shapes(tolerance float64) (shapes []Shape) {
	seen := map[[5]int32]bool{}
	for _, shape := range slices.Backward(s.pad.shapes) {
		for _, line := range shape.lines {
			if tolerance > 0 {
				line = simplified(line, vg.Length(tolerance/2))
				// Of a mark's points and segments that begin and end in the same cells, the uppermost is enough.
				cell := func(x vg.Length) int32 { return int32(float64(x) / (tolerance / 3)) }
				a, b := line[0], line[len(line)-1]
				if key := [5]int32{int32(shape.mark), cell(a.X), cell(a.Y), cell(b.X), cell(b.Y)}; len(line) <= 2 {
					if seen[key] {
						continue
					}
					seen[key] = true
				}
			}
			for _, p := range line {
				shape.Add(float64(p.X), float64(p.Y))
			}
			if shape.Kind != "points" {
				shape.Add(math.NaN(), math.NaN())
			}
		}
		if shape.Data != nil {
			shapes = append(shapes, shape)
		}
	}
	slices.Reverse(shapes)
	return shapes
}

// simplified returns a line that stays within a tolerance of the given one (Douglas and Peucker 1973).
// It halves a long line first, which bounds the time that a zigzag takes.
func simplified(line []vg.Point, tolerance vg.Length) []vg.Point {
	if len(line) <= 2 {
		return line
	}
	a, step := line[0], line[len(line)-1].Sub(line[0])
	split, farthest := 0, tolerance*tolerance
	for i, p := range line {
		along := min(max(p.Sub(a).Dot(step)/max(step.Dot(step), 1e-12), 0), 1)
		if off := p.Sub(a).Sub(step.Scale(along)); off.Dot(off) > farthest {
			split, farthest = i, off.Dot(off)
		}
	}
	if split == 0 {
		return []vg.Point{a, line[len(line)-1]}
	} else if len(line) > 1000 {
		split = len(line) / 2
	}
	head := simplified(line[:split+1], tolerance)
	return append(head[:len(head)-1:len(head)-1], simplified(line[split:], tolerance)...)
}

func (p *pad) strokeLines(lines [][]vg.Point, s Pen) bool {
	p.add("stroke", lines, s)
	return true
}

func (p *pad) drawSymbol(at vg.Point, s Pen) bool {
	p.add("points", [][]vg.Point{{at}}, s)
	return true
}

func (p *pad) SetColor(colour color.Color) {
	p.colour = color.NRGBAModel.Convert(colour).(color.NRGBA)
}

func (p *pad) Fill(path vg.Path) {
	var rings [][]vg.Point
	for _, part := range path {
		if part.Type == vg.MoveComp {
			rings = append(rings, nil)
		}
		rings[len(rings)-1] = append(rings[len(rings)-1], part.Pos)
	}
	p.add("fill", rings, Pen{Colour: p.colour})
}

// Add appends lines or points to the mark's shape of the same pen. A line of many colours begins new
// Shapes now and then, so that its later steps cover its earlier ones, and no colour covers the rest.
func (p *pad) add(kind string, lines [][]vg.Point, s Pen) {
	if p.added++; p.added%5000 == 0 && len(p.open) > 1 {
		clear(p.open)
	}
	key := fmt.Sprint(kind, s.Colour, s.Width, s.Dash)
	i, ok := p.open[key]
	if !ok {
		i, p.open[key] = len(p.shapes), len(p.shapes)
		p.shapes = append(p.shapes, Shape{Layer: p.layer, Kind: kind, Colour: CSSColour(s.Colour), Width: s.Width, Dash: s.Dash, mark: p.mark})
	}
	p.shapes[i].lines = append(p.shapes[i].lines, lines...)
}

// DrawImage adds an image, which marks always stretch over the whole view. It is halved until it fits.
func (p *pad) DrawImage(rect vg.Rectangle, img image.Image) {
	var b bytes.Buffer
	p.err = cmp.Or(p.err, png.Encode(&b, img))
	if opaque, ok := img.(*image.NRGBA); ok && b.Len()*4/3 > p.imageBytes && opaque.Opaque() { // such as a photograph
		b.Reset()
		p.err = cmp.Or(p.err, jpeg.Encode(&b, img, &jpeg.Options{Quality: 85}))
	}
	if side := img.Bounds().Dx() / 2; b.Len()*4/3 > p.imageBytes && side > 0 {
		half := image.NewNRGBA(image.Rect(0, 0, side, side))
		xdraw.NearestNeighbor.Scale(half, half.Rect, img, img.Bounds(), xdraw.Src, nil)
		p.DrawImage(rect, half)
		return
	}
	p.shapes = append(p.shapes, Shape{Layer: p.layer, Kind: "image", Data: b.Bytes()})
}

// CSSColour returns a colour as CSS writes it.
func CSSColour(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x%02x", c.R, c.G, c.B, c.A) }

// CSS returns the style of the scale's swatch.
func (s ColourScale) CSS() string {
	text := "height:10px;background:linear-gradient(to right"
	for _, hex := range s.Ramp {
		text += "," + CSSColour(rgb(hex))
	}
	return text + ")"
}

// CSS returns the style of the entry's swatch.
func (e LegendEntry) CSS() string {
	switch {
	case e.line.Width > 0 && e.line.Dash != nil:
		return "border-top:1px dashed " + CSSColour(e.line.Colour)
	case e.line.Width > 0:
		return "border-top:2px solid " + CSSColour(e.line.Colour)
	case e.point.Width > 0:
		return "width:8px;height:8px;border-radius:50%;background:" + CSSColour(e.point.Colour)
	}
	return "height:10px;background:" + CSSColour(e.patch)
}
