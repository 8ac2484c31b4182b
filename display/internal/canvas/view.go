package canvas

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// view is a rectangle of a canvas, with the rulers that place data in it. Lines and fills are
// clipped to it. Its lengths are CSS pixels, from the bottom left of the figure.
type view struct {
	draw.Canvas
	x, y           ruler
	placeX, placeY func(float64) float64
	detail         float64 // samples to a pixel, in images
	palette        Palette
	globe          *window // of a map, once it has been worked out
}

// shortCuts is a canvas that has its own way with some lines and symbols. Each method reports
// whether it drew them.
type shortCuts interface {
	strokeLines(lines [][]vg.Point, s Pen) bool
	drawSymbol(at vg.Point, s Pen) bool
}

// within returns a view of another rectangle, whose rulers keep only their scales and values.
func (v *view) within(frame vg.Rectangle, x, y ruler) *view {
	x.start, x.end = float64(frame.Min.X), float64(frame.Max.X)
	y.start, y.end = float64(frame.Min.Y), float64(frame.Max.Y)
	return &view{draw.Canvas{Canvas: v.Canvas.Canvas, Rectangle: frame}, x, y, x.placer(), y.placer(), v.detail, nil, nil}
}

// at returns the position of a datum.
func (v *view) at(x, y float64) vg.Point {
	return vg.Point{X: vg.Length(v.placeX(x)), Y: vg.Length(v.placeY(y))}
}

// floor returns the height of y, which on a logarithmic axis is the frame's foot if y is not positive.
func (v *view) floor(y float64) vg.Length { return vg.Length(v.placeY(v.y.foot(y))) }

func isPlaced(p vg.Point) bool { return !math.IsNaN(float64(p.X + p.Y)) }

func corners(r vg.Rectangle) []vg.Point {
	return []vg.Point{r.Min, {X: r.Max.X, Y: r.Min.Y}, r.Max, {X: r.Min.X, Y: r.Max.Y}, r.Min}
}

func (v *view) holds(line []vg.Point) bool {
	for _, p := range line {
		if !v.Contains(p) {
			return false
		}
	}
	return true
}

// stroke draws lines as one shape: where they cross, a transparent colour gets no darker.
func (v *view) stroke(lines [][]vg.Point, s Pen) {
	var clipped [][]vg.Point
	for _, line := range lines {
		if v.holds(line) {
			clipped = append(clipped, line)
		} else {
			clipped = append(clipped, v.ClipLinesXY(line)...)
		}
	}
	if len(clipped) == 0 || s.Colour.A == 0 {
		return
	}
	s.Colour = v.palette.apply(s.Colour)
	if c, ok := v.Canvas.Canvas.(shortCuts); ok && c.strokeLines(clipped, s) {
		return
	}
	style := draw.LineStyle{Color: s.Colour, Width: vg.Length(s.Width)}
	for _, length := range s.Dash {
		style.Dashes = append(style.Dashes, vg.Length(length))
	}
	v.SetLineStyle(style)
	v.Stroke(pathOf(clipped))
}

// fill paints rings as one shape, by the non-zero winding rule.
func (v *view) fill(rings [][]vg.Point, colour color.NRGBA) {
	var clipped [][]vg.Point
	for _, ring := range rings {
		if !v.holds(ring) {
			ring = v.ClipPolygonXY(ring)
		}
		if len(ring) > 2 {
			clipped = append(clipped, append(slices.Clip(ring), ring[0]))
		}
	}
	if len(clipped) > 0 && colour.A > 0 {
		v.SetColor(v.palette.apply(colour))
		v.Fill(pathOf(clipped))
	}
}

func pathOf(lines [][]vg.Point) vg.Path {
	var path vg.Path
	for _, line := range lines {
		for i, p := range line {
			if i == 0 {
				path.Move(p)
			} else {
				path.Line(p)
			}
		}
	}
	return path
}

// symbol draws one point.
func (v *view) symbol(at vg.Point, s Pen) {
	s.Colour = v.palette.apply(s.Colour)
	if c, ok := v.Canvas.Canvas.(shortCuts); ok && c.drawSymbol(at, s) {
		return
	}
	radius := vg.Length(s.Width / 2)
	switch s.Symbol {
	case Cross:
		outline := draw.LineStyle{Color: s.Colour, Width: 1.3}
		v.StrokeLine2(outline, at.X-radius, at.Y-radius, at.X+radius, at.Y+radius)
		v.StrokeLine2(outline, at.X-radius, at.Y+radius, at.X+radius, at.Y-radius)
	case Triangle:
		v.DrawGlyphNoClip(draw.GlyphStyle{Color: s.Colour, Radius: radius, Shape: draw.PyramidGlyph{}}, at)
	default:
		v.DrawGlyphNoClip(draw.GlyphStyle{Color: s.Colour, Radius: radius, Shape: draw.CircleGlyph{}}, at)
	}
}

// image stretches a picture over the view.
func (v *view) image(img *image.NRGBA) {
	if !img.Rect.Empty() {
		v.DrawImage(v.Rectangle, img)
	}
}

// write draws one line of text, the middle of its capitals level with the point.
func (v *view) write(style text.Style, at vg.Point, words string) {
	if words = Printable(words); words == "" {
		return
	}
	runs := runsOf(style, words, spelt)
	if _, ok := v.Canvas.Canvas.(*vgsvg.Canvas); ok {
		runs = []textRun{viewersRun(style, words)}
	}
	start := vg.Point{X: vg.Length(style.XAlign) * widthOfRuns(runs), Y: -0.35 * style.Font.Size}
	v.SetColor(style.Color)
	if style.Rotation == 0 {
		start = start.Add(at)
	} else {
		v.Push()
		defer v.Pop()
		v.Translate(at)
		v.Rotate(style.Rotation)
	}
	for _, run := range runs {
		if run.face.Face != nil {
			v.FillString(run.face, start, run.words)
		} else if run.outline != nil {
			v.Push()
			v.Translate(start)
			v.Fill(run.outline)
			v.Pop()
		}
		start.X += run.width
	}
}
