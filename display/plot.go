package display

import (
	"math"
	"slices"

	"spoor/display/internal/canvas"
)

var timeAxis = canvas.Axis{Scale: canvas.ClockScale}

// Series is one set of values for [Plot]. [Line] and [Points] make the usual ones.
type Series struct {
	Label     string    // in the legend; series with the same label share a colour
	X, Y      []float64 // a NaN leaves a gap
	Low, High []float64 // if given, a band around a line, or error bars on points
	Line      bool      // join the values; it is the default if Points is false too
	Points    bool      // mark each value
	Dashed    bool
}

// Line returns a series that is drawn as a line.
func Line(label string, x, y []float64) Series { return Series{Label: label, X: x, Y: y, Line: true} }

// Points returns a series that is drawn as points.
func Points(label string, x, y []float64) Series {
	return Series{Label: label, X: x, Y: y, Points: true}
}

// Between returns the series with an interval around each value.
func (s Series) Between(low, high []float64) Series {
	s.Low, s.High = low, high
	return s
}

// Plot draws lines and points on one pair of axes, each series in its own colour:
//
//	display.Plot(display.Points("data", x, y), display.Line("model", x, fitted)).XAxis("Lag", lib.Seconds)
func Plot(series ...Series) *Figure {
	if !slices.ContainsFunc(series, func(s Series) bool { return len(s.X)+len(s.Y) > 0 }) {
		return failedf("Plot has nothing to draw; give it a series, as in display.Plot(display.Line(\"label\", x, y))")
	}
	p := canvas.NewPanel("", canvas.Axis{}, canvas.Axis{})
	var labels []string
	for _, s := range series {
		i := slices.Index(labels, s.Label)
		if i < 0 || s.Label == "" {
			i, labels = len(labels), append(labels, s.Label)
		}
		s.addTo(p, canvas.Pen{Colour: canvas.Hue(i), Label: s.Label})
	}
	return newFigure(p)
}

func (s Series) addTo(p *canvas.Panel, style canvas.Pen) {
	x, y, low, high := slices.Clone(s.X), slices.Clone(s.Y), slices.Clone(s.Low), slices.Clone(s.High)
	if low != nil || high != nil {
		if s.Points {
			p.ErrorBars(x, low, high, canvas.Pen{Colour: style.Colour})
		} else if inOrder(x) {
			p.Band(x, low, high, style)
		} else {
			p.Failf("%s; sort the values by x, or draw them as Points", canvas.Join(s.Label, ": ", "a band needs x in order"))
		}
	}
	if s.Dashed {
		style.Dash = canvas.Dashed
	}
	if s.Line || !s.Points {
		p.Line(x, y, style)
	}
	if s.Points {
		style.Width = 6.5
		if len(x) > 100 {
			style.Width, style.Colour = max(2, 5-math.Log10(float64(len(x))/100)*1.5), canvas.Faded(style.Colour, 0.65)
		}
		p.Points(x, y, style)
	}
}

// inOrder reports whether values only rise or only fall between one NaN and the next.
func inOrder(values []float64) bool {
	var rises, falls bool
	for i := 1; i < len(values); i++ {
		step := values[i] - values[i-1]
		rises, falls = (rises || step > 0) && !math.IsNaN(step), (falls || step < 0) && !math.IsNaN(step)
		if rises && falls {
			return false
		}
	}
	return true
}
