package canvas

import (
	"image"
	"image/color"
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"

	"spoor/internal/contour"
)

// Field is a surface known at the nodes of a lattice: Z[j*len(X)+i] is its value at (X[i], Y[j]).
// X and Y rise, evenly or not. NaN marks a node without a value.
type Field struct{ X, Y, Z []float64 }

// At interpolates the field linearly each way. It is NaN outside the lattice.
func (f Field) At(x, y float64) float64 {
	i, u := bracket(f.X, x)
	j, w := bracket(f.Y, y)
	south, north := f.Z[j*len(f.X)+i:], f.Z[(j+1)*len(f.X)+i:]
	return (1-w)*((1-u)*south[0]+u*south[1]) + w*((1-u)*north[0]+u*north[1])
}

// Coloured returns the field's colours on a scale.
func (f Field) Coloured(scale ColourScale) Colouring {
	return func(x, y float64) color.NRGBA { return scale.Colour(f.At(x, y)) }
}

// Sampled returns a function's values at n by n nodes.
func Sampled(west, south, east, north float64, n int, at func(x, y float64) float64) Field {
	f := Field{floats.Span(make([]float64, n), west, east), floats.Span(make([]float64, n), south, north), make([]float64, n*n)}
	for k := range f.Z {
		f.Z[k] = at(f.X[k%n], f.Y[k/n])
	}
	return f
}

// bracket returns the interval of nodes that holds x, and how far along it x lies; NaN if outside.
func bracket(nodes []float64, x float64) (int, float64) {
	i := min(max(sort.SearchFloat64s(nodes, x)-1, 0), len(nodes)-2)
	share := (x - nodes[i]) / (nodes[i+1] - nodes[i])
	if share < -1e-9 || share > 1+1e-9 {
		return i, math.NaN()
	}
	return i, share
}

// LevelLines returns the lines along which the field equals level, parted by NaN.
func (f Field) LevelLines(level float64) (x, y []float64) {
	between := func(nodes []float64, position float64) float64 {
		i := min(int(position), len(nodes)-2)
		return nodes[i] + (position-float64(i))*(nodes[i+1]-nodes[i])
	}
	for _, line := range (contour.Lattice{Cols: len(f.X), Rows: len(f.Y), Z: f.Z}).Lines(level) {
		for _, p := range line {
			x, y = append(x, between(f.X, p.X)), append(y, between(f.Y, p.Y))
		}
		x, y = append(x, math.NaN()), append(y, math.NaN())
	}
	return x, y
}

func (p *Panel) checkField(f Field) bool {
	if len(f.X) < 2 || len(f.Y) < 2 || len(f.Z) != len(f.X)*len(f.Y) {
		p.Failf("a surface of %d by %d nodes cannot be drawn from %d values", len(f.X), len(f.Y), len(f.Z))
	}
	return p.Err == nil
}

// Heat paints a field, smoothly, up to the frame.
func (p *Panel) Heat(f Field, scale ColourScale) {
	if !p.checkField(f) {
		return
	}
	scale = p.UseScale(scale, f.Z)
	p.X.Tight, p.Y.Tight = true, true
	p.X.Cover(f.X...)
	p.Y.Cover(f.Y...)
	p.Paint(func(_, _, _, _ float64) Colouring { return f.Coloured(scale) })
}

// Contour draws the lines along which a field equals level.
func (p *Panel) Contour(f Field, level float64, s Pen) {
	if p.checkField(f) {
		x, y := f.LevelLines(level)
		p.Line(x, y, s)
	}
}

// Paint colours each pixel of the panel by its position, with the function that within returns for
// the part of the plane that shows. It does not widen the axes.
func (p *Panel) Paint(within func(west, south, east, north float64) Colouring) {
	p.draw(func(v *view) { v.image(v.sample(within(v.x.low, v.y.low, v.x.high, v.y.high))) })
}

// Fine returns a mark whose images have at least two samples to a pixel, except in a sketch.
func Fine(mark Mark) Mark {
	return func(v *view) {
		fine := *v
		if fine.detail >= 1 {
			fine.detail = max(fine.detail, 2)
		}
		mark(&fine)
	}
}

// Colouring gives the colour of a place.
type Colouring = func(x, y float64) color.NRGBA

// sample returns the picture of the view's frame that colourAt describes.
func (v *view) sample(colourAt Colouring) *image.NRGBA {
	size := v.Size()
	cols, rows := int(float64(size.X)*v.detail+0.5), int(float64(size.Y)*v.detail+0.5)
	img := image.NewNRGBA(image.Rect(0, 0, cols, rows))
	x := make([]float64, cols)
	for i := range x {
		x[i] = v.x.value(float64(v.Min.X + size.X*(vg.Length(i)+0.5)/vg.Length(cols)))
	}
	for j := range rows {
		y := v.y.value(float64(v.Max.Y - size.Y*(vg.Length(j)+0.5)/vg.Length(rows)))
		for i := range cols {
			img.SetNRGBA(i, j, v.palette.apply(colourAt(x[i], y)))
		}
	}
	return img
}
