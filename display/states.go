package display

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() {
	RegisterPicture(Persistence)
	RegisterLayer(func(fit *lib.StatesFit) (ColouredTracks, error) {
		labelled, err := fit.Labelled()
		return Coloured(labelled, "state"), err
	})
	RegisterLayer(func(p *lib.Persistence) (ColouredTracks, error) { return Coloured(p.Track, "persistence"), p.Check() })
}

func statePen(state int) canvas.Pen {
	return canvas.Pen{Colour: canvas.Hue(state - 1), Width: 2, Label: fmt.Sprint("State ", state)}
}

// States draws histograms of the steps, the turns and any further columns, and over them the density of
// each state, scaled by its share of the steps. Their sum should follow the histogram.
// For a map that is coloured by state, pass the fit to [Map].
func States(ctx context.Context, fit *lib.StatesFit) *Figure {
	frame, err := fit.Frame(ctx)
	if err != nil {
		return failed(err)
	}
	var panels []*canvas.Panel
	for _, name := range append([]string{"step", "turn"}, slices.Sorted(maps.Keys(fit.Options.Columns))...) {
		panels = append(panels, statesPanel(fit, frame, name))
	}
	return gridFigure(2, panels...).warn(fit.Warnings...)
}

func statesPanel(fit *lib.StatesFit, frame *lib.Frame, name string) *canvas.Panel {
	const bins, points = 30, 300
	p := canvas.NewPanel("", canvas.Axis{Label: name, Unit: frame.Unit(name), Tight: true}, canvas.Axis{Label: "Count", Zero: true})
	values, err := frame.Column(name)
	if err != nil {
		p.Failf("%w", err)
		return p
	}
	low, high := min(lib.Quantile(values, 0), 0), lib.Quantile(values, 0.98) // a long tail would hide the rest
	if name == "turn" {
		low, high = -math.Pi, math.Pi
	}
	edges, x := floats.Span(make([]float64, bins+1), low, high), floats.Span(make([]float64, points), low+(high-low)/(2*points), high)
	counts := binCounts(slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !(x >= low && x < high) }), edges)
	p.Bars(edges, counts, canvas.Pen{Colour: canvas.Faded(canvas.Grey, 0.45)})
	total := make([]float64, points)
	for state := 1; state <= fit.States; state++ {
		var count float64
		for i, probability := range slices.Concat(stateProbabilities(fit, state)...) {
			if !math.IsNaN(values[i]) {
				count += probability
			}
		}
		y := make([]float64, points)
		for i := range y {
			y[i] = count * (high - low) / bins * fit.Density(name, state, x[i])
		}
		p.Line(x, y, statePen(state))
		floats.Add(total, y)
	}
	p.Line(x, total, canvas.Pen{Colour: canvas.Ink, Width: 1.2, Dash: canvas.Dashed, Label: "Sum"})
	p.Fix(&p.Y, 0, 1.15*slices.Max(counts))
	return p
}

func stateProbabilities(fit *lib.StatesFit, state int) (byTrack [][]float64) {
	for _, states := range fit.Probability {
		byTrack = append(byTrack, states[state-1])
	}
	return byTrack
}

// StatesInTime draws a panel for each animal, in which the probabilities of the states are stacked through
// time. Gaps are white. It draws the animals that are named, or else the first twelve.
func StatesInTime(fit *lib.StatesFit, ids ...string) *Figure {
	if err := fit.Check(); err != nil {
		return failed(err)
	}
	tracks := fit.Tracks[:min(len(fit.Tracks), 12)]
	if ids != nil {
		var err error
		if tracks, err = fit.Tracks.Only(ids...); err != nil {
			return failed(err)
		}
	}
	var panels []*canvas.Panel
	for _, t := range tracks {
		p := canvas.NewPanel(t.ID, clockAxis(t.Elapsed), canvas.Axis{Label: "Probability", Low: 0, High: 1})
		p.X.Tight, p.Aspect = true, 0.14
		below := make([]float64, t.Len())
		for i, probability := range fit.Probability[slices.Index(fit.Tracks, t)] {
			above, pen := floats.AddTo(make([]float64, t.Len()), below, probability), statePen(i+1)
			if len(panels) > 0 {
				pen.Label = ""
			}
			x, y := layerBetween(t.T, below, above, 2.5*fit.Options.Interval)
			p.Polygon(x, y, pen)
			below = above
		}
		panels = append(panels, p)
	}
	return gridFigure(1, panels...).warn(fit.Warnings...)
}

// layerBetween returns the rings that lie between two curves, with a break at each longer gap in t.
func layerBetween(t, below, above []float64, gap float64) (x, y []float64) {
	for from, to := 0, 1; to <= len(t); to++ {
		if to < len(t) && t[to]-t[to-1] <= gap {
			continue
		}
		x, y = append(x, t[from:to]...), append(y, above[from:to]...)
		for i := to - 1; i >= from; i-- {
			x, y = append(x, t[i]), append(y, below[i])
		}
		x, y, from = append(x, math.NaN()), append(y, math.NaN()), to
	}
	return x, y
}

// Persistence draws an animal's move persistence through time, with its 95% interval. For a map that is
// coloured by it, pass the result to [Map].
func Persistence(p *lib.Persistence) *Figure {
	index, low, high, err := p.Index()
	if err != nil {
		return failed(err)
	}
	panel := canvas.NewPanel("", clockAxis(p.Track.Elapsed), canvas.Axis{Label: "Move persistence", Low: 0, High: 1})
	panel.Aspect = 0.4
	panel.Band(p.Track.T, low, high, canvas.Pen{Colour: canvas.Hue(0)})
	panel.Line(p.Track.T, index, canvas.Pen{Colour: canvas.Hue(0)})
	return newFigure(panel).Title(p.Track.Name()).Note("Near 1 the animal keeps its speed and heading. The band is a 95% interval.").warn(p.Warnings...)
}
