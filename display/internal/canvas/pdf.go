package canvas

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"strconv"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pointsPerPixel converts CSS pixels to the units of a PDF.
const pointsPerPixel = 0.75

// pdfCanvas is a vg.Canvas on one PDF page. gonum/plot's own writes text in a Western code page,
// which has no Greek, and darkens transparent colours.
type pdfCanvas struct {
	doc      *fpdf.Fpdf
	height   float64
	images   int
	hasSpare bool // whether the spare font is embedded yet
}

// PDF is one page, with its fonts embedded.
func PDF(l layout) ([]byte, error) {
	size := fpdf.SizeType{Wd: float64(l.width) * pointsPerPixel, Ht: float64(l.height) * pointsPerPixel}
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: size})
	// fpdf writes into the font that it is given.
	doc.AddUTF8FontFromBytes("sans", "", bytes.Clone(liberationsansregular.TTF))
	doc.AddUTF8FontFromBytes("sans", "B", bytes.Clone(liberationsansbold.TTF))
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	l.draw(l.page(&pdfCanvas{doc: doc, height: size.Ht}, 2))
	var b bytes.Buffer
	err := doc.Output(&b)
	return b.Bytes(), err
}

// place returns a point in fpdf's coordinates, which run down from the top.
func (c *pdfCanvas) place(p vg.Point) (x, y float64) {
	return float64(p.X) * pointsPerPixel, c.height - float64(p.Y)*pointsPerPixel
}

func (c *pdfCanvas) SetLineWidth(w vg.Length) { c.doc.SetLineWidth(float64(w) * pointsPerPixel) }

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	lengths := make([]float64, len(pattern))
	for i, length := range pattern {
		lengths[i] = float64(length) * pointsPerPixel
	}
	c.doc.SetDashPattern(lengths, float64(offset)*pointsPerPixel)
}

func (c *pdfCanvas) SetColor(colour color.Color) {
	n := color.NRGBAModel.Convert(colour).(color.NRGBA)
	c.doc.SetDrawColor(int(n.R), int(n.G), int(n.B))
	c.doc.SetFillColor(int(n.R), int(n.G), int(n.B))
	c.doc.SetTextColor(int(n.R), int(n.G), int(n.B))
	c.doc.SetAlpha(float64(n.A)/255, "Normal")
}

func (c *pdfCanvas) Rotate(radians float64) { c.doc.TransformRotate(radians*180/math.Pi, 0, c.height) }
func (c *pdfCanvas) Scale(x, y float64)     { c.doc.TransformScale(100*x, 100*y, 0, c.height) }
func (c *pdfCanvas) Push()                  { c.doc.TransformBegin() }
func (c *pdfCanvas) Pop()                   { c.doc.TransformEnd() }
func (c *pdfCanvas) Stroke(path vg.Path)    { c.drawPath(path, "D") }
func (c *pdfCanvas) Fill(path vg.Path)      { c.drawPath(path, "F") }

func (c *pdfCanvas) Translate(by vg.Point) {
	c.doc.TransformTranslate(float64(by.X)*pointsPerPixel, -float64(by.Y)*pointsPerPixel)
}

// drawPath draws lines, arcs and cubic curves, which are all that marks and letters use.
func (c *pdfCanvas) drawPath(path vg.Path, style string) {
	for _, part := range path {
		x, y := c.place(part.Pos)
		switch part.Type {
		case vg.MoveComp:
			c.doc.MoveTo(x, y)
		case vg.CloseComp:
			c.doc.ClosePath()
		case vg.ArcComp:
			radius := float64(part.Radius) * pointsPerPixel
			c.doc.ArcTo(x, y, radius, radius, 0, part.Start*180/math.Pi, (part.Start+part.Angle)*180/math.Pi)
		case vg.CurveComp:
			x0, y0 := c.place(part.Control[0])
			x1, y1 := c.place(part.Control[1])
			c.doc.CurveBezierCubicTo(x0, y0, x1, y1, x, y)
		default:
			c.doc.LineTo(x, y)
		}
	}
	c.doc.DrawPath(style)
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, words string) {
	family, style := "sans", ""
	switch {
	case face.Face == spareFont():
		family = "spare"
		if !c.hasSpare {
			c.doc.AddUTF8FontFromBytes(family, "", bytes.Clone(dejavusans.TTF))
			c.hasSpare = true
		}
	case face.Font.Weight == xfont.WeightBold:
		style = "B"
	}
	c.doc.SetFont(family, style, float64(face.Font.Size)*pointsPerPixel)
	x, y := c.place(at)
	c.doc.Text(x, y, words)
}

func (c *pdfCanvas) DrawImage(rect vg.Rectangle, img image.Image) {
	var b bytes.Buffer
	if err := png.Encode(&b, img); err != nil {
		c.doc.SetError(err)
		return
	}
	c.images++
	name, options := strconv.Itoa(c.images), fpdf.ImageOptions{ImageType: "png"}
	c.doc.RegisterImageOptionsReader(name, options, &b)
	left, bottom := c.place(rect.Min)
	right, top := c.place(rect.Max)
	c.doc.SetAlpha(1, "Normal")
	c.doc.ImageOptions(name, left, top, right-left, bottom-top, false, options, 0, "")
}
