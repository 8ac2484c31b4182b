package display

import (
	"fmt"
	"image/color"
	"math"
	"slices"
)

// panel is one pair of axes and what is drawn between them. A picture makes one, adds marks to it in
// the order in which they are painted, and passes it to newFigure:
//
//	p := newPanel("Variogram", axis{label: "Lag", unit: lib.Seconds}, axis{label: "Semivariance", zero: true})
//	p.band(lag, low, high, pen{colour: grey})
//	p.line(lag, fitted, pen{colour: hue(0), label: "OUF"})
//	return newFigure(p).warn(fit.Warnings...)
//
// Marks keep the slices that they are given. A mistake, such as slices of unequal length, becomes
// the figure's error.
type panel struct {
	title     string
	x, y      axis
	aspect    float64 // the height that suits it, as a share of its width; 0 for the usual
	isMap     bool    // equal aspect and a scale bar
	marks     []mark
	legend    []legendEntry
	colourBar *colourScale
	rules     int           // how many reference lines the user has added
	forLogX   func() *panel // makes the first marks again, if they differ on a logarithmic x axis
	err       error
}

func newPanel(title string, x, y axis) *panel { return &panel{title: title, x: x, y: y} }

// mark is something that a panel draws.
type mark func(*view)

// pen is how a mark is drawn. Its zero value is a dark solid line that is not in the legend.
type pen struct {
	colour color.NRGBA
	width  float64 // of a line, or the diameter of a point, in pixels
	dash   []float64
	symbol symbol // of a point
	label  string // in the legend; marks with the same label share an entry
}

// The dash patterns, in pixels.
var (
	dashed  = []float64{6, 4}
	dotted  = []float64{1.5, 3}
	dashDot = []float64{8, 3, 1.5, 3}
)

type symbol int

const (
	discSymbol symbol = iota
	crossSymbol
	triangleSymbol
)

// withDefaults fills in the pen's colour and width.
func (s pen) withDefaults(width float64) pen {
	if s.colour == (color.NRGBA{}) {
		s.colour = ink
	}
	if s.width == 0 {
		s.width = width
	}
	return s
}

// draw adds a mark of any kind. It must tell the axes, through their cover method, where it lies.
func (p *panel) draw(m mark) { p.marks = append(p.marks, m) }

// clone returns a copy to which marks can be added without changing p.
func (p *panel) clone() *panel {
	if p == nil {
		return nil
	}
	c := *p
	c.marks, c.legend = slices.Clip(p.marks), slices.Clone(p.legend)
	c.x.data, c.y.data = slices.Clip(p.x.data), slices.Clip(p.y.data)
	return &c
}

// failf records the panel's first error.
func (p *panel) failf(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
}

// paired reports whether each of others is as long as x, and records an error if not.
func (p *panel) paired(label string, x []float64, others ...[]float64) bool {
	for _, other := range others {
		if len(other) != len(x) {
			p.failf("%s: give one value for each", joinText(label, ": ", fmt.Sprintf("%d values cannot be drawn against %d", len(other), len(x))))
			return false
		}
	}
	return true
}

func (p *panel) fix(a *axis, low, high float64) {
	if !(low < high) || math.IsInf(high-low, 0) {
		p.failf("an axis cannot run from %g to %g; give two finite numbers, the lower first", low, high)
	}
	a.low, a.high = low, high
	p.checkLogRange(a)
}

func (p *panel) rescale(a *axis, scale axisScale) {
	if p.isMap || len(a.names) > 0 {
		p.failf("the axes of a map, and an axis of categories, keep their own scale")
	}
	if a == &p.x && scale == logScale && p.forLogX != nil {
		again := p.forLogX()
		p.marks = slices.Concat(again.marks, p.marks[len(again.marks):])
		p.x.data = slices.Concat(again.x.data, p.x.data[len(again.x.data):])
		p.y.data = slices.Concat(again.y.data, p.y.data[len(again.y.data):])
	}
	a.scale = scale
	p.checkLogRange(a)
}

func (p *panel) checkLogRange(a *axis) {
	if a.scale == logScale && a.low < a.high && a.low <= 0 {
		p.failf("a logarithmic axis cannot begin at %g; give it a range above 0", a.low)
	}
}

// nextRule returns a pen for a reference line that differs from the last two.
func (p *panel) nextRule(label string) pen {
	p.rules++
	return pen{width: 1.2, dash: [][]float64{dashDot, dashed, dotted}[p.rules%3], label: label}
}
