package canvas

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// pixelCanvas is gonum/plot's raster canvas with short cuts for solid lines, discs and images. The
// general rasteriser's time grows with the square of a line's crossings, and tracks are tangles.
type pixelCanvas struct {
	*vgimg.Canvas
	img      *image.RGBA
	scale    float64 // image pixels to a CSS pixel
	coverage []uint8 // scratch for a stroke, all 0 between strokes
}

func newPixelCanvas(width, height, dotsPerInch int) *pixelCanvas {
	// vgimg's lengths are points, at 72 to the inch; ours are CSS pixels, at 96.
	c := vgimg.NewWith(vgimg.UseWH(vg.Length(width), vg.Length(height)), vgimg.UseDPI(dotsPerInch*72/96))
	img := c.Image().(*image.RGBA)
	return &pixelCanvas{c, img, c.DPI() / 72, make([]uint8, img.Rect.Dx()*img.Rect.Dy())}
}

func (c *pixelCanvas) pixel(p vg.Point) (x, y float64) {
	return float64(p.X) * c.scale, float64(c.img.Rect.Dy()) - float64(p.Y)*c.scale
}

func (c *pixelCanvas) strokeLines(lines [][]vg.Point, s Pen) bool {
	if s.Dash == nil {
		c.strokeSolid(lines, s.Width, s.Colour)
	}
	return s.Dash == nil
}

func (c *pixelCanvas) drawSymbol(at vg.Point, s Pen) bool {
	if s.Symbol == Disc {
		c.strokeSolid([][]vg.Point{{at, at}}, s.Width, s.Colour)
	}
	return s.Symbol == Disc
}

// strokeSolid paints all pixels within half a width of the lines, so joins and ends are round.
func (c *pixelCanvas) strokeSolid(lines [][]vg.Point, width float64, colour color.NRGBA) {
	var touched image.Rectangle
	for _, line := range lines {
		for i := 1; i < len(line); i++ {
			touched = touched.Union(c.cover(line[i-1], line[i], width*c.scale/2))
		}
	}
	for y := touched.Min.Y; y < touched.Max.Y; y++ {
		row := c.coverage[y*c.img.Rect.Dx():][touched.Min.X:touched.Max.X]
		for i, share := range row {
			if share > 0 {
				c.over(touched.Min.X+i, y, colour, uint32(share)*uint32(colour.A)/255)
				row[i] = 0
			}
		}
	}
}

// cover records how much of each pixel a segment covers, and returns the pixels that it may touch.
func (c *pixelCanvas) cover(a, b vg.Point, radius float64) image.Rectangle {
	ax, ay := c.pixel(a)
	bx, by := c.pixel(b)
	reach := radius + 0.5
	box := image.Rect(int(min(ax, bx)-reach), int(min(ay, by)-reach), int(max(ax, bx)+reach)+1, int(max(ay, by)+reach)+1).Intersect(c.img.Rect)
	dx, dy := bx-ax, by-ay
	squared := max(dx*dx+dy*dy, 1e-12)
	halfRow := reach * math.Sqrt(squared) / math.Abs(dy) // of the strip around the endless line
	for y := box.Min.Y; y < box.Max.Y; y++ {
		py := float64(y) + 0.5 - ay
		from, to := box.Min.X, box.Max.X
		if math.Abs(dy) > 1 {
			middle := ax + py*dx/dy
			from, to = max(from, int(middle-halfRow)), min(to, int(middle+halfRow)+1)
		}
		row := c.coverage[y*c.img.Rect.Dx():]
		for x := from; x < to; x++ {
			if row[x] == 255 {
				continue
			}
			px := float64(x) + 0.5 - ax
			along := min(max((px*dx+py*dy)/squared, 0), 1)
			ex, ey := px-along*dx, py-along*dy
			if share := reach - math.Sqrt(ex*ex+ey*ey); share > 0 {
				row[x] = max(row[x], uint8(255*min(share, 2*radius, 1)))
			}
		}
	}
	return box
}

// over lays a colour on an opaque pixel, with an opacity from 0 to 255.
func (c *pixelCanvas) over(x, y int, colour color.NRGBA, opacity uint32) {
	p := c.img.Pix[y*c.img.Stride+4*x:][:3]
	p[0] = uint8((uint32(colour.R)*opacity + uint32(p[0])*(255-opacity) + 127) / 255)
	p[1] = uint8((uint32(colour.G)*opacity + uint32(p[1])*(255-opacity) + 127) / 255)
	p[2] = uint8((uint32(colour.B)*opacity + uint32(p[2])*(255-opacity) + 127) / 255)
}

// DrawImage lays an image over a rectangle, without smoothing.
func (c *pixelCanvas) DrawImage(rect vg.Rectangle, picture image.Image) {
	img, ok := picture.(*image.NRGBA)
	if !ok {
		c.Canvas.DrawImage(rect, picture)
		return
	}
	left, bottom := c.pixel(rect.Min)
	right, top := c.pixel(rect.Max)
	box := image.Rect(int(left+0.5), int(top+0.5), int(right+0.5), int(bottom+0.5))
	shown := box.Intersect(c.img.Rect)
	for y := shown.Min.Y; y < shown.Max.Y; y++ {
		row := (y - box.Min.Y) * img.Rect.Dy() / box.Dy()
		for x := shown.Min.X; x < shown.Max.X; x++ {
			if colour := img.NRGBAAt((x-box.Min.X)*img.Rect.Dx()/box.Dx(), row); colour.A > 0 {
				c.over(x, y, colour, uint32(colour.A))
			}
		}
	}
}
