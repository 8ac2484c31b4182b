package canvas

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"spoor/lib/table"
)

// Panel is one pair of axes and what is drawn between them. Marks are painted in the order in which
// they are added:
//
//	p := NewPanel("Variogram", Axis{Label: "Lag", Unit: table.Seconds}, Axis{Label: "Semivariance", Zero: true})
//	p.Band(lag, low, high, Pen{Colour: Grey})
//	p.Line(lag, fitted, Pen{Colour: Hue(0), Label: "OUF"})
//
// Marks keep the slices that they are given. A mistake, such as slices of unequal length, becomes
// the panel's Err.
type Panel struct {
	Title     string
	X, Y      Axis
	Aspect    float64   // the height that suits it, as a share of its width; 0 for the usual
	isMap     bool      // equal aspect and a scale bar
	Geography Geography // of a map
	Marks     []Mark
	Legend    []LegendEntry
	ColourBar *ColourScale
	rules     int // how many reference lines the user has added
	palette   Palette
	remake    func(x, y AxisScale) *Panel
	remade    [3]int // how many of the marks, and of the data on each axis, came from remake
	Err       error
}

// NewPanel returns a panel with no marks.
func NewPanel(title string, x, y Axis) *Panel { return &Panel{Title: title, X: x, Y: y} }

// NewMap returns a panel with equal aspect and a scale bar, in metres.
func NewMap() *Panel {
	return &Panel{X: Axis{Label: "x", Unit: table.Metres}, Y: Axis{Label: "y", Unit: table.Metres}, isMap: true}
}

// Rescalable returns a panel whose marks depend on the scales of its axes, as a histogram's bins do.
// [Panel.Rescale] has them made again.
func Rescalable(remake func(x, y AxisScale) *Panel) *Panel {
	p := remake(LinearScale, LinearScale)
	p.remake, p.remade = remake, p.sizes()
	return p
}

func (p *Panel) sizes() [3]int { return [3]int{len(p.Marks), len(p.X.Data), len(p.Y.Data)} }

// IsMap reports whether [NewMap] made the panel.
func (p *Panel) IsMap() bool { return p.isMap }

// Mark is something that a panel draws.
type Mark func(*view)

// Pen is how a mark is drawn. Its zero value is a dark solid line that is not in the legend.
type Pen struct {
	Colour color.NRGBA
	Width  float64 // of a line, or the diameter of a point, in pixels
	Dash   []float64
	Symbol Symbol // of a point
	Label  string // in the legend; marks with the same label share an entry
}

// The dash patterns, in pixels.
var (
	Dashed  = []float64{6, 4}
	Dotted  = []float64{1.5, 3}
	DashDot = []float64{8, 3, 1.5, 3}
)

// Symbol is the shape of a point.
type Symbol int

// The symbols.
const (
	Disc Symbol = iota
	Cross
	Triangle
)

// withDefaults fills in the pen's colour and width.
func (s Pen) withDefaults(width float64) Pen {
	if s.Colour == (color.NRGBA{}) {
		s.Colour = Ink
	}
	if s.Width == 0 {
		s.Width = width
	}
	return s
}

// draw adds a mark of any kind. It must tell the axes, through their cover method, where it lies.
func (p *Panel) draw(m Mark) { p.Marks = append(p.Marks, m) }

// Clone returns a copy to which marks can be added without changing p.
func (p *Panel) Clone() *Panel {
	if p == nil {
		return nil
	}
	c := *p
	c.Marks, c.Legend = slices.Clip(p.Marks), slices.Clone(p.Legend)
	c.X.Data, c.Y.Data = slices.Clip(p.X.Data), slices.Clip(p.Y.Data)
	return &c
}

// Failf records the panel's first error.
func (p *Panel) Failf(format string, args ...any) {
	if p.Err == nil {
		p.Err = fmt.Errorf(format, args...)
	}
}

// covers makes the axes reach x and each of others. If their lengths differ, it records an error and reports false.
func (p *Panel) covers(label string, x []float64, others ...[]float64) bool {
	for _, other := range others {
		if len(other) != len(x) {
			p.Failf("%s: give one value for each", Join(label, ": ", fmt.Sprintf("%d values cannot be drawn against %d", len(other), len(x))))
			return false
		}
		p.Y.Cover(other...)
	}
	p.X.Cover(x...)
	return true
}

// Fix sets the ends of one of the panel's axes.
func (p *Panel) Fix(a *Axis, low, high float64) {
	if !(low < high) || math.IsInf(high-low, 0) {
		p.Failf("an axis cannot run from %g to %g; give two finite numbers, the lower first", low, high)
	}
	a.Low, a.High, a.Window = low, high, fmt.Sprint(low, high)
	p.checkLogRange(a)
}

// Rescale changes the scale of one of the panel's axes.
func (p *Panel) Rescale(a *Axis, scale AxisScale) {
	if p.isMap || len(a.Names) > 0 {
		p.Failf("the scale cannot be changed for the axes of a map, or for an axis of categories")
	}
	if a.Scale = scale; p.remake != nil {
		again := p.remake(p.X.Scale, p.Y.Scale)
		p.Marks = slices.Concat(again.Marks, p.Marks[p.remade[0]:])
		p.X.Data = slices.Concat(again.X.Data, p.X.Data[p.remade[1]:])
		p.Y.Data = slices.Concat(again.Y.Data, p.Y.Data[p.remade[2]:])
		p.remade, p.Err = again.sizes(), cmp.Or(p.Err, again.Err)
	}
	p.checkLogRange(a)
}

func (p *Panel) checkLogRange(a *Axis) {
	if a.Scale == LogScale && a.Low < a.High && a.Low <= 0 {
		p.Failf("a logarithmic axis cannot begin at %g; give it a range above 0", a.Low)
	}
}

// NextRule returns a pen for a reference line that differs from the last two.
func (p *Panel) NextRule(label string) Pen {
	p.rules++
	return Pen{Width: 1.2, Dash: [][]float64{DashDot, Dashed, Dotted}[p.rules%3], Label: label}
}

// EachLabel lets change edit each of the panel's texts. An entry of the legend that it empties is removed.
func (p *Panel) EachLabel(change func(text *string)) {
	for i := range p.Legend {
		change(&p.Legend[i].Label)
	}
	p.Legend = slices.DeleteFunc(p.Legend, func(e LegendEntry) bool { return e.Label == "" })
	change(&p.Title)
	for _, a := range []*Axis{&p.X, &p.Y} {
		change(&a.Label)
		a.Names = slices.Clone(a.Names)
		for i := range a.Names {
			change(&a.Names[i])
		}
	}
	if p.ColourBar != nil {
		bar := *p.ColourBar
		change(&bar.Label)
		p.ColourBar = &bar
	}
}
