package display

import (
	"cmp"
	"fmt"
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() { RegisterLayer(checked(bridgeLayer)) }

// Bridge draws a bridge's motion standard deviations against time. Those of a bivariate model have
// the directionality index under them.
func Bridge(b *lib.Bridge) *Figure {
	if err := b.Check(); err != nil {
		return failed(err)
	}
	p := canvas.NewPanel("", timeAxis, canvas.Axis{Label: "Motion sd", Unit: "m/√s", Zero: true})
	t, parallel := segmentSteps(b.Track.T, b.Parallel)
	if !b.Options.Bivariate {
		p.Line(t, parallel, canvas.Pen{Colour: canvas.Hue(0), Width: 1.2})
		return bridgeFigure(b, p)
	}
	_, orthogonal := segmentSteps(b.Track.T, b.Orthogonal)
	p.Line(t, parallel, canvas.Pen{Colour: canvas.Hue(0), Width: 1.2, Label: "Parallel"})
	p.Line(t, orthogonal, canvas.Pen{Colour: canvas.Hue(1), Width: 1.2, Label: "Orthogonal"})
	index := directionalityPanel(b)
	p.Aspect, index.Aspect = 0.36, 0.36
	return bridgeFigure(b, p, index)
}

// Directionality draws a bivariate bridge's directionality index against time, over the band in
// which Brownian motion would keep it. For the index as the track's colour, give the bridge to [Map].
func Directionality(b *lib.Bridge) *Figure {
	if err := b.Check(); err != nil {
		return failed(err)
	}
	if !b.Options.Bivariate {
		return failedf("a Brownian bridge has no directionality; fit it with Bivariate: true")
	}
	p := directionalityPanel(b)
	p.Aspect = 0.45
	return bridgeFigure(b, p)
}

func directionalityPanel(b *lib.Bridge) *canvas.Panel {
	p := canvas.NewPanel("", timeAxis, canvas.Axis{Label: "Directionality", Low: -1.05, High: 1.05})
	low, high := b.BrownianBand()
	ends := []float64{b.Track.T[0], b.Track.T[b.Track.Len()-1]}
	p.Band(ends, []float64{low, low}, []float64{high, high}, canvas.Pen{Colour: canvas.SoftInk, Label: "Brownian motion, 95%"})
	p.HLine(0, canvas.Pen{Colour: canvas.SoftInk, Width: 0.7})
	t, index := segmentSteps(b.Track.T, b.Directionality())
	p.Line(t, index, canvas.Pen{Width: 1.2})
	return p
}

// segmentSteps returns the corners of a line that holds each segment's value from its start to its end.
func segmentSteps(times, values []float64) (t, y []float64) {
	t, y = make([]float64, 0, 2*len(values)), make([]float64, 0, 2*len(values))
	for i, value := range values {
		t, y = append(t, times[i], times[i+1]), append(y, value, value)
	}
	return t, y
}

func bridgeFigure(b *lib.Bridge, panels ...*canvas.Panel) *Figure {
	return gridFigure(1, panels...).Title(canvas.Join(b.Track.ID, ": ", b.Options.String())).warn(b.Warnings...)
}

// bridgeLayer colours the track by directionality or, for a Brownian bridge, by its motion sd.
func bridgeLayer(b *lib.Bridge) mapLayer {
	values, scale := b.Parallel, canvas.ColourScale{Label: "Motion sd", Unit: "m/√s"}
	if b.Options.Bivariate {
		values, scale = b.Directionality(), canvas.ColourScale{Label: "Directionality", Ramp: canvas.BlueToRed, Low: -1, High: 1}
	}
	return mapLayer{name: b.Track.ID, projection: b.Track.Projection, depth: trackDepth, draw: func(m *mapPanel) {
		x, y := m.project(b.Track.X, b.Track.Y)
		m.ColouredLine(x, y, values, scale, 2)
	}}
}

// BridgeWindows draws the cross-validated performance of dynamic bridges against their window, with
// a line for each margin. A static model is a level line.
func BridgeWindows(c *lib.BridgeComparison) *Figure {
	if err := c.Check(); err != nil {
		return failed(err)
	}
	p := canvas.NewPanel(canvas.Join(c.ID, ": ", "cross-validation"), canvas.Axis{Label: "Window (fixes)"}, canvas.Axis{Label: "Performance index"})
	hasDynamic := func(bivariate bool) bool {
		return slices.ContainsFunc(c.Models, func(o lib.BridgeOptions) bool { return o.Window != 0 && o.Bivariate == bivariate })
	}
	mixed := hasDynamic(true) && hasDynamic(false)
	var lines []Series
	for _, m := range orderOfWindows(c.Models) {
		model, index := c.Models[m], c.Performance[m].Value
		if model.Window == 0 {
			p.HLine(index, p.NextRule("The "+model.String()))
			continue
		}
		label := fmt.Sprint("Margin ", model.Margin)
		if mixed {
			label += map[bool]string{false: ", Brownian", true: ", bivariate"}[model.Bivariate]
		}
		i := slices.IndexFunc(lines, func(s Series) bool { return s.Label == label })
		if i < 0 {
			i, lines = len(lines), append(lines, Series{Label: label, Line: true, Points: true})
		}
		lines[i].X, lines[i].Y = append(lines[i].X, float64(model.Window)), append(lines[i].Y, index)
	}
	for i, line := range lines {
		line.addTo(p, canvas.Pen{Colour: canvas.Hue(i), Label: line.Label})
	}
	return newFigure(p).Note(fmt.Sprintf("Against the %s. Higher is better.", c.Models[0])).warn(c.Warnings...)
}

// orderOfWindows returns the models' positions, by margin and then by window.
func orderOfWindows(models []lib.BridgeOptions) []int {
	order := make([]int, len(models))
	for m := range order {
		order[m] = m
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(models[a].Margin, models[b].Margin), cmp.Compare(models[a].Window, models[b].Window))
	})
	return order
}
