package canvas

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
)

// The usual sizes of marks, in pixels, and the opacities of a band and of a bar.
const (
	lineWidth   = 1.6
	pointWidth  = 5
	BandOpacity = 0.22
	BarOpacity  = 0.85
)

// Line joins points. A NaN breaks it, and a point that is joined to none is a dot. It may have
// millions of points.
func (p *Panel) Line(x, y []float64, s Pen) {
	if !p.covers(s.Label, x, y) {
		return
	}
	s = s.withDefaults(lineWidth)
	p.KeyLine(s)
	p.draw(func(v *view) {
		v.stroke(v.trace(x, y), s)
		loneX, loneY := v.lonePoints(x, y)
		dot := Pen{Colour: s.Colour, Width: 2 * s.Width}
		v.scatter(loneX, loneY, func(_ int, at vg.Point) { v.symbol(at, dot) })
	})
}

// Points draws a symbol at each point. There may be millions.
func (p *Panel) Points(x, y []float64, s Pen) {
	if !p.covers(s.Label, x, y) {
		return
	}
	s = s.withDefaults(pointWidth)
	p.KeyPoint(s)
	p.draw(func(v *view) { v.scatter(x, y, func(_ int, at vg.Point) { v.symbol(at, s) }) })
}

// ColouredPoints draws a disc at each point, in a colour of its own.
func (p *Panel) ColouredPoints(x, y []float64, width float64, colour func(i int) color.NRGBA) {
	if p.covers("", x, y) {
		p.draw(func(v *view) {
			v.scatter(x, y, func(i int, at vg.Point) { v.symbol(at, Pen{Colour: colour(i), Width: width}) })
		})
	}
}

// Band shades between low and high, in a pale form of the pen's colour. x must be in order. A NaN
// breaks the band, and an infinite bound runs to the frame.
func (p *Panel) Band(x, low, high []float64, s Pen) {
	if !p.covers(s.Label, x, low, high) {
		return
	}
	colour := Faded(s.withDefaults(0).Colour, BandOpacity)
	p.KeyPatch(s.Label, colour)
	p.draw(func(v *view) { v.fill(v.envelope(x, low, high), colour) })
}

// ErrorBars draws a vertical line from low to high at each x. One that has no end on the axis runs
// to the frame.
func (p *Panel) ErrorBars(x, low, high []float64, s Pen) {
	if !p.covers(s.Label, x, low, high) {
		return
	}
	s = s.withDefaults(1.2)
	p.KeyLine(s)
	p.draw(func(v *view) {
		across, up := make([]float64, 0, 3*len(x)), make([]float64, 0, 3*len(x))
		for i := range x {
			across, up = append(across, x[i], x[i], math.NaN()), append(up, v.y.foot(low[i]), high[i], math.NaN())
		}
		v.stroke(v.trace(across, up), s)
	})
}

// Spans is ErrorBars on its side: it draws a horizontal line from low to high at each y.
func (p *Panel) Spans(y, low, high []float64, s Pen) {
	if !p.covers(s.Label, low, y) || !p.covers(s.Label, high, y) {
		return
	}
	s = s.withDefaults(1.2)
	p.KeyLine(s)
	p.draw(func(v *view) {
		var across, up []float64
		for i := range y {
			across, up = append(across, v.x.foot(low[i]), high[i], math.NaN()), append(up, y[i], y[i], math.NaN())
		}
		v.stroke(v.trace(across, up), s)
	})
}

// Block fills a rectangle. On a logarithmic axis, a side at 0 lies on the frame.
func (p *Panel) Block(left, right, bottom, top float64, s Pen) {
	p.covers("", []float64{left, right}, []float64{bottom, top})
	p.draw(func(v *view) {
		a, b := v.at(v.x.foot(left), v.y.foot(bottom)), v.at(v.x.foot(right), v.y.foot(top))
		if isPlaced(a) && isPlaced(b) {
			v.fill([][]vg.Point{corners(vg.Rectangle{Min: a, Max: b})}, s.Colour)
		}
	})
}

// Bars draws a bar from 0 between each two neighbouring edges. There is one edge more than heights.
func (p *Panel) Bars(edges, heights []float64, s Pen) {
	if len(edges) == 0 || !p.covers(s.Label, edges[1:], heights) {
		return
	}
	s = s.withDefaults(0)
	p.X.Cover(edges[0])
	p.Y.Zero = true
	p.KeyPatch(s.Label, s.Colour)
	p.draw(func(v *view) {
		var bars [][]vg.Point
		for i, height := range heights {
			a, b := vg.Point{X: v.at(edges[i], 1).X, Y: v.floor(0)}, v.at(edges[i+1], height)
			gap := min(0.5, (b.X-a.X)/8)
			a.X, b.X = a.X+gap, b.X-gap
			if isPlaced(a) && isPlaced(b) {
				bars = append(bars, corners(vg.Rectangle{Min: a, Max: b}))
			}
		}
		v.fill(bars, s.Colour)
	})
}

// Polygon fills rings, which a NaN parts, in the pen's own colour. A hole runs against its shell.
func (p *Panel) Polygon(x, y []float64, s Pen) {
	if !p.covers(s.Label, x, y) {
		return
	}
	s = s.withDefaults(0)
	p.KeyPatch(s.Label, s.Colour)
	p.draw(func(v *view) { v.fill(v.place(x, y), s.Colour) })
}

// HLine draws a line across the panel at y.
func (p *Panel) HLine(y float64, s Pen) {
	s = s.withDefaults(1)
	p.Y.Cover(y)
	p.KeyLine(s)
	p.draw(func(v *view) { v.stroke(v.place([]float64{v.x.low, v.x.high}, []float64{y, y}), s) })
}

// VLine draws a line up the panel at x.
func (p *Panel) VLine(x float64, s Pen) {
	s = s.withDefaults(1)
	p.X.Cover(x)
	p.KeyLine(s)
	p.draw(func(v *view) { v.stroke(v.place([]float64{x, x}, []float64{v.y.low, v.y.high}), s) })
}

// VSpan shades the panel's whole height between two values of x, as for a night.
func (p *Panel) VSpan(from, to float64, s Pen) {
	colour := Faded(s.withDefaults(0).Colour, BandOpacity)
	p.KeyPatch(s.Label, colour)
	p.draw(func(v *view) {
		v.fill(v.place([]float64{from, to, to, from}, []float64{v.y.low, v.y.low, v.y.high, v.y.high}), colour)
	})
}

// ColouredLine joins points, the segment from point i in the colour of values[i]. There is a value
// for each point or for each segment. A segment whose value is NaN is thin and grey.
func (p *Panel) ColouredLine(x, y, values []float64, scale ColourScale, width float64) {
	if len(values) != len(x) && len(values) != len(x)-1 {
		p.Failf("%s: %d values cannot colour a line of %d points", scale.Label, len(values), len(x))
	}
	if p.Err != nil || !p.covers(scale.Label, x, y) {
		return
	}
	scale = p.UseScale(scale, values)
	p.draw(func(v *view) {
		// Going backwards finds the segments that later ones hide, which need no painting.
		crowd := newCrowding(v, len(x))
		var shown []int
		for i := len(x) - 2; i >= 0; i-- {
			if a, b := v.at(x[i], y[i]), v.at(x[i+1], y[i+1]); isPlaced(a) && isPlaced(b) && crowd.shows(a, b) {
				shown = append(shown, i)
			}
		}
		for k := len(shown) - 1; k >= 0; k-- {
			i := shown[k]
			s := Pen{Colour: scale.Colour(values[i]), Width: width}.withDefaults(lineWidth)
			if math.IsNaN(values[i]) {
				s = Pen{Colour: Grey, Width: 0.7}
			}
			v.stroke([][]vg.Point{{v.at(x[i], y[i]), v.at(x[i+1], y[i+1])}}, s)
		}
	})
}

// UseScale fits a colour scale to values, and gives it the panel's colour bar if it has a label.
func (p *Panel) UseScale(scale ColourScale, values []float64) ColourScale {
	scale = scale.Fitted(values)
	if scale.Label != "" {
		p.ColourBar = &scale
	}
	return scale
}
