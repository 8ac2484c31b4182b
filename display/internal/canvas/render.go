package canvas

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/png"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// The resolutions of a PNG, in dots to the inch: twice a CSS pixel's, and what journals ask for.
const (
	screenDPI = 192
	printDPI  = 300
)

// Format is a kind of file: [ScreenPNG], [PrintPNG], [SVG] or [PDF].
type Format func(layout) ([]byte, error)

// Render draws the sheet in a format. gonum/plot reports faults by panicking; here they are errors.
func (s Sheet) Render(format Format) (data []byte, err error) {
	defer func() {
		if p := recover(); p != nil {
			data, err = nil, fmt.Errorf("cannot draw the figure: %v", p)
		}
	}()
	return format(s.layOut())
}

// page returns the view of a whole canvas.
func (l layout) page(c vg.Canvas, detail float64) *view {
	return &view{Canvas: draw.NewCanvas(c, vg.Length(l.width), vg.Length(l.height)), detail: detail}
}

// ScreenPNG is a PNG of 256 colours, with two pixels each way to a CSS pixel.
func ScreenPNG(l layout) ([]byte, error) {
	c := newPixelCanvas(l.width, l.height, screenDPI)
	l.draw(l.page(c, 1))
	return encodePNG(quantised(c.img), screenDPI)
}

// PrintPNG is a PNG in full colour, for print.
func PrintPNG(l layout) ([]byte, error) {
	c := newPixelCanvas(l.width, l.height, printDPI)
	l.draw(l.page(c, c.scale))
	return encodePNG(c.img, printDPI)
}

// encodePNG adds the chunk that states the resolution, so that a document shows the true size.
func encodePNG(img image.Image, dotsPerInch float64) ([]byte, error) {
	var b bytes.Buffer
	if err := png.Encode(&b, img); err != nil {
		return nil, err
	}
	const afterHeader, inMetres = 33, 1
	perMetre := uint32(math.Round(dotsPerInch / 0.0254))
	chunk := []byte("\x00\x00\x00\x09pHYs")
	chunk = binary.BigEndian.AppendUint32(chunk, perMetre)
	chunk = append(binary.BigEndian.AppendUint32(chunk, perMetre), inMetres)
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
	return slices.Insert(b.Bytes(), afterHeader, chunk...), nil
}

// SVG is an SVG document, in which text stays text.
func SVG(l layout) ([]byte, error) {
	c := vgsvg.New(vg.Length(l.width), vg.Length(l.height))
	page := l.page(c, 2)
	page.fill([][]vg.Point{corners(page.Rectangle)}, White)
	l.draw(page)
	var b strings.Builder
	if _, err := c.WriteTo(&b); err != nil {
		return nil, err
	}
	// vgsvg measures in points, names one font with no fall-back, and calls its PNG images JPEG. Each
	// pattern holds a quotation mark, which in a user's text is escaped.
	return []byte(strings.NewReplacer(
		`pt" height="`, `" height="`,
		`pt" viewBox=`, `" stroke-linejoin="round" viewBox=`,
		`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
		`"data:image/jpg;`, `"data:image/png;`,
		`<image x="`, `<image preserveAspectRatio="none" x="`,
	).Replace(b.String())), nil
}
