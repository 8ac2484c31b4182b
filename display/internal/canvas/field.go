package display

import (
	"image"
	"image/color"
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"

	"spoor/internal/contour"
)

// field is a surface known at the nodes of a lattice: z[j*len(x)+i] is its value at (x[i], y[j]).
// x and y rise, evenly or not. NaN marks a node without a value.
type field struct{ x, y, z []float64 }

// at interpolates the field linearly each way. It is NaN outside the lattice.
func (f field) at(x, y float64) float64 {
	i, u := bracket(f.x, x)
	j, w := bracket(f.y, y)
	south, north := f.z[j*len(f.x)+i:], f.z[(j+1)*len(f.x)+i:]
	return (1-w)*((1-u)*south[0]+u*south[1]) + w*((1-u)*north[0]+u*north[1])
}

// coloured returns the field's colours on a scale.
func (f field) coloured(scale colourScale) colouring {
	return func(x, y float64) color.NRGBA { return scale.colour(f.at(x, y)) }
}

// sampled returns a function's values at n by n nodes.
func sampled(west, south, east, north float64, n int, at func(x, y float64) float64) field {
	f := field{floats.Span(make([]float64, n), west, east), floats.Span(make([]float64, n), south, north), make([]float64, n*n)}
	for k := range f.z {
		f.z[k] = at(f.x[k%n], f.y[k/n])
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

// levelLines returns the lines along which the field equals level, parted by NaN.
func (f field) levelLines(level float64) (x, y []float64) {
	between := func(nodes []float64, position float64) float64 {
		i := min(int(position), len(nodes)-2)
		return nodes[i] + (position-float64(i))*(nodes[i+1]-nodes[i])
	}
	for _, line := range (contour.Lattice{Cols: len(f.x), Rows: len(f.y), Z: f.z}).Lines(level) {
		for _, p := range line {
			x, y = append(x, between(f.x, p.X)), append(y, between(f.y, p.Y))
		}
		x, y = append(x, math.NaN()), append(y, math.NaN())
	}
	return x, y
}

func (p *panel) checkField(f field) bool {
	if len(f.x) < 2 || len(f.y) < 2 || len(f.z) != len(f.x)*len(f.y) {
		p.failf("a surface of %d by %d nodes cannot be drawn from %d values", len(f.x), len(f.y), len(f.z))
	}
	return p.err == nil
}

// heat paints a field, smoothly, up to the frame.
func (p *panel) heat(f field, scale colourScale) {
	if !p.checkField(f) {
		return
	}
	scale = p.useScale(scale, f.z)
	p.x.tight, p.y.tight = true, true
	p.x.cover(f.x...)
	p.y.cover(f.y...)
	p.paint(func(_, _, _, _ float64) colouring { return f.coloured(scale) })
}

// contour draws the lines along which a field equals level.
func (p *panel) contour(f field, level float64, s pen) {
	if p.checkField(f) {
		x, y := f.levelLines(level)
		p.line(x, y, s)
	}
}

// paint colours each pixel of the panel by its position, with the function that within returns for
// the part of the plane that shows. It does not widen the axes.
func (p *panel) paint(within func(west, south, east, north float64) colouring) {
	p.draw(func(v *view) { v.image(v.sample(within(v.x.low, v.y.low, v.x.high, v.y.high))) })
}

// colouring gives the colour of a place.
type colouring = func(x, y float64) color.NRGBA

// sample returns the picture of the view's frame that colourAt describes.
func (v *view) sample(colourAt colouring) *image.NRGBA {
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
			img.SetNRGBA(i, j, colourAt(x[i], y))
		}
	}
	return img
}
