package display

import (
	"math"

	"gonum.org/v1/plot/vg"
)

// The usual sizes of marks, in pixels, and the opacities of a band and of a bar.
const (
	lineWidth   = 1.6
	pointWidth  = 5
	bandOpacity = 0.22
	barOpacity  = 0.85
)

// line joins points. A NaN breaks it, and a point that is joined to none is a dot. It may have
// millions of points.
func (p *panel) line(x, y []float64, s pen) {
	if !p.paired(s.label, x, y) {
		return
	}
	s = s.withDefaults(lineWidth)
	p.x.cover(x...)
	p.y.cover(y...)
	p.keyLine(s)
	p.draw(func(v *view) {
		v.stroke(v.trace(x, y), s)
		loneX, loneY := v.lonePoints(x, y)
		dot := pen{colour: s.colour, width: 2 * s.width}
		v.scatter(loneX, loneY, func(_ int, at vg.Point) { v.symbol(at, dot) })
	})
}

// points draws a symbol at each point. There may be millions.
func (p *panel) points(x, y []float64, s pen) {
	if !p.paired(s.label, x, y) {
		return
	}
	s = s.withDefaults(pointWidth)
	p.x.cover(x...)
	p.y.cover(y...)
	p.keyPoint(s)
	p.draw(func(v *view) { v.scatter(x, y, func(_ int, at vg.Point) { v.symbol(at, s) }) })
}

// band shades between low and high, in a pale form of the pen's colour. x must be in order. A NaN
// breaks the band, and an infinite bound runs to the frame.
func (p *panel) band(x, low, high []float64, s pen) {
	if !p.paired(s.label, x, low, high) {
		return
	}
	colour := faded(s.withDefaults(0).colour, bandOpacity)
	p.x.cover(x...)
	p.y.cover(low...)
	p.y.cover(high...)
	p.keyPatch(s.label, colour)
	p.draw(func(v *view) { v.fill(v.envelope(x, low, high), colour) })
}

// errorBars draws a vertical line from low to high at each x. One that has no end on the axis runs
// to the frame.
func (p *panel) errorBars(x, low, high []float64, s pen) {
	if !p.paired(s.label, x, low, high) {
		return
	}
	s = s.withDefaults(1.2)
	p.x.cover(x...)
	p.y.cover(low...)
	p.y.cover(high...)
	p.keyLine(s)
	p.draw(func(v *view) {
		across, up := make([]float64, 0, 3*len(x)), make([]float64, 0, 3*len(x))
		for i := range x {
			foot := low[i]
			if v.y.scale == logScale && foot <= 0 {
				foot = min(v.y.low, high[i])
			}
			across, up = append(across, x[i], x[i], math.NaN()), append(up, foot, high[i], math.NaN())
		}
		v.stroke(v.trace(across, up), s)
	})
}

// bars draws a bar from 0 between each two neighbouring edges. There is one edge more than heights.
func (p *panel) bars(edges, heights []float64, s pen) {
	if len(edges) == 0 || !p.paired(s.label, edges[1:], heights) {
		return
	}
	s = s.withDefaults(0)
	p.x.cover(edges...)
	p.y.cover(heights...)
	p.y.zero = true
	p.keyPatch(s.label, s.colour)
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
		v.fill(bars, s.colour)
	})
}

// polygon fills rings, which a NaN parts, in the pen's own colour. A hole runs against its shell.
func (p *panel) polygon(x, y []float64, s pen) {
	if !p.paired(s.label, x, y) {
		return
	}
	s = s.withDefaults(0)
	p.x.cover(x...)
	p.y.cover(y...)
	p.keyPatch(s.label, s.colour)
	p.draw(func(v *view) { v.fill(v.place(x, y), s.colour) })
}

// hline draws a line across the panel at y.
func (p *panel) hline(y float64, s pen) {
	s = s.withDefaults(1)
	p.y.cover(y)
	p.keyLine(s)
	p.draw(func(v *view) { v.stroke(v.place([]float64{v.x.low, v.x.high}, []float64{y, y}), s) })
}

// vline draws a line up the panel at x.
func (p *panel) vline(x float64, s pen) {
	s = s.withDefaults(1)
	p.x.cover(x)
	p.keyLine(s)
	p.draw(func(v *view) { v.stroke(v.place([]float64{x, x}, []float64{v.y.low, v.y.high}), s) })
}

// vspan shades the panel's whole height between two values of x, as for a night.
func (p *panel) vspan(from, to float64, s pen) {
	colour := faded(s.withDefaults(0).colour, bandOpacity)
	p.keyPatch(s.label, colour)
	p.draw(func(v *view) {
		v.fill(v.place([]float64{from, to, to, from}, []float64{v.y.low, v.y.low, v.y.high, v.y.high}), colour)
	})
}

// colouredLine joins points, the segment from point i in the colour of values[i]. There is a value
// for each point or for each segment. A segment whose value is NaN is thin and grey.
func (p *panel) colouredLine(x, y, values []float64, scale colourScale, width float64) {
	if !p.paired(scale.label, x, y) || len(values) != len(x)-1 && !p.paired(scale.label, x, values) {
		return
	}
	scale = p.useScale(scale, values)
	p.x.cover(x...)
	p.y.cover(y...)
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
			s := pen{colour: scale.colour(values[i]), width: width}.withDefaults(lineWidth)
			if math.IsNaN(values[i]) {
				s = pen{colour: grey, width: 0.7}
			}
			v.stroke([][]vg.Point{{v.at(x[i], y[i]), v.at(x[i+1], y[i+1])}}, s)
		}
	})
}

// useScale fits a colour scale to values, and gives it the panel's colour bar if it has a label.
func (p *panel) useScale(scale colourScale, values []float64) colourScale {
	scale = scale.fitted(values)
	if scale.label != "" {
		p.colourBar = &scale
	}
	return scale
}
