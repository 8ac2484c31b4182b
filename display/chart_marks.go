package display

import (
	"context"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

// plotter draws on a panel that may lie on its side. Its x is then vertical, and runs downwards.
type plotter struct {
	*canvas.Panel
	sideways, hasPoints bool
}

// place returns the panel's own coordinates.
func (p plotter) place(x, y []float64) (across, up []float64) {
	if !p.sideways {
		return x, y
	}
	up = floats.ScaleTo(make([]float64, len(x)), -1, x)
	floats.AddConst(float64(len(p.Y.Names)-1), up)
	return y, up
}

func (p plotter) line(x, y []float64, s canvas.Pen) {
	x, y = p.place(x, y)
	p.Line(x, y, s)
}

func (p plotter) errorBars(x, low, high []float64, s canvas.Pen) {
	if _, up := p.place(x, nil); p.sideways {
		p.Spans(up, low, high, s)
	} else {
		p.ErrorBars(x, low, high, s)
	}
}

func (p plotter) block(left, right, bottom, top float64, colour color.NRGBA) {
	x, y := p.place([]float64{left, right}, []float64{bottom, top})
	p.Block(x[0], x[1], y[0], y[1], canvas.Pen{Colour: colour})
}

// panel draws some rows, for axes with the given scales.
func (c *chart) panel(rows []int, xScale, yScale canvas.AxisScale) *canvas.Panel {
	x, y := c.x.axis(), c.y.axis()
	if c.y.values == nil {
		y.Label = "Count"
	}
	x.Share, y.Share, y.Zero = "chart", "chart", c.Bars
	if c.sideways {
		x, y = y, x
		y.Names = slices.Clone(y.Names)
		slices.Reverse(y.Names)
	}
	p := plotter{canvas.NewPanel("", x, y), c.sideways, c.Points}
	if c.Colour != c.x.name { // or the axis is the legend
		c.colour.key(p.Panel, func(s canvas.Pen) { c.key(p.Panel, s) })
	}
	slots := c.dodge(rows)
	parts := c.colour.split(rows)
	for code, part := range parts {
		c.drawAreas(p, part, slots, c.colour.ofLevel(code), xScale)
	}
	for code, part := range parts {
		c.drawLines(p, part, slots, c.colour.ofLevel(code))
	}
	if c.Points {
		c.drawPoints(p, rows, slots)
	}
	for code, part := range parts {
		pen := canvas.Pen{Colour: c.colour.ofLevel(code), Width: 2.2}
		if c.colour.levels == nil && (c.Points || c.Lines) {
			pen.Colour = canvas.Ink
		}
		if c.Smooth {
			drawSmooth(p.Panel, c.x.at(part), c.y.at(part), xScale, yScale, smoothDOFs, pen)
		}
		if c.Trend {
			drawSmooth(p.Panel, c.x.at(part), c.y.at(part), xScale, yScale, smoothDOFs[:1], pen)
		}
	}
	return p.Panel
}

// key puts the chart's marks for one colour into the legend.
func (c *chart) key(p *canvas.Panel, s canvas.Pen) {
	switch {
	case c.Histogram:
		p.KeyPatch(s.Label, canvas.Faded(s.Colour, 0.55))
	case c.Bars || c.Boxes:
		p.KeyPatch(s.Label, canvas.Faded(s.Colour, canvas.BarOpacity))
		return
	case c.Band:
		p.KeyPatch(s.Label, canvas.Faded(s.Colour, canvas.BandOpacity))
	}
	if c.Lines || c.Smooth || c.Trend || c.Intervals {
		p.KeyLine(s)
	}
	if s.Width = 7; c.Points {
		p.KeyPoint(s)
	}
}

// slots sets the colours of each category side by side.
type slots struct {
	*chart
	width  float64
	counts []int // of the rows, by category and colour
}

// dodge returns the slots of a panel. If no category has two colours, each takes the whole width.
func (c *chart) dodge(rows []int) slots {
	s := slots{c, 0.8, make([]int, c.x.count()*c.colour.count())}
	if c.x.levels == nil {
		return s
	}
	for _, row := range rows {
		s.counts[s.index(row)]++
	}
	for counts := range slices.Chunk(s.counts, c.colour.count()) {
		if slices.IndexFunc(counts, func(n int) bool { return n > 0 && n < sum(counts) }) >= 0 {
			s.width = 0.8 / float64(c.colour.count())
		}
	}
	return s
}

func sum(counts []int) (total int) {
	for _, n := range counts {
		total += n
	}
	return total
}

func (s slots) index(row int) int { return s.x.code(row)*s.colour.count() + s.colour.code(row) }

// at returns where rows stand along x.
func (s slots) at(rows []int) []float64 {
	x := s.x.at(rows)
	for k, row := range rows {
		if s.width < 0.8 {
			x[k] += s.spacing() * (float64(s.colour.code(row)) - float64(s.colour.count()-1)/2)
		}
	}
	return x
}

// spacing keeps single points closer together than bars.
func (s slots) spacing() float64 {
	if s.Intervals && !s.Bars && !s.Boxes {
		return s.width / 2
	}
	return s.width
}

// drawAreas draws the histogram, bars and boxes of one colour.
func (c *chart) drawAreas(p plotter, rows []int, s slots, colour color.NRGBA, xScale canvas.AxisScale) {
	if c.Histogram {
		c.drawHistogram(p.Panel, rows, colour, xScale)
	}
	if !c.Bars && !c.Boxes {
		return
	}
	for code, part := range c.x.split(rows) {
		if len(part) == 0 {
			continue
		}
		middle, values := s.at(part[:1])[0], []float64{float64(len(part))}
		if c.y.values != nil {
			values = slices.DeleteFunc(c.y.at(part), func(y float64) bool { return !isFinite(y) })
		}
		if c.Bars && len(values) > 1 {
			p.Failf("%d rows have %s = %s, and a bar shows one; use Boxes, or first make one row of them with GroupBy and Summarise", len(values), c.x.name, c.x.levels[code])
		} else if c.Bars && len(values) == 1 {
			p.block(middle-0.47*s.width, middle+0.47*s.width, 0, values[0], canvas.Faded(colour, canvas.BarOpacity))
		}
		if c.Boxes {
			slices.Sort(values)
			p.box(middle, min(0.85*s.width, 0.55), values, canvas.Pen{Colour: colour, Width: 1.2})
		}
	}
}

// placed returns the values that have a place on a scale, in the scale's own measure.
func placed(values []float64, scale canvas.AxisScale) []float64 {
	for i, x := range values {
		values[i] = scale.Forward(x)
	}
	return slices.DeleteFunc(values, math.IsNaN)
}

// binEdges returns the edges that all panels use. Whole numbers stand in the middle of their bins.
func (c *chart) binEdges(rows []int, scale canvas.AxisScale) []float64 {
	values := [][]float64{placed(c.x.at(rows), scale)}
	if scale == canvas.LogScale {
		return histogramEdges(values, 0)
	}
	edges := histogramEdges(values, c.BinWidth)
	if c.BinWidth == 0 && edges[1]-edges[0] <= 1 && !slices.ContainsFunc(values[0], func(x float64) bool { return x != math.Round(x) }) {
		edges = histogramEdges(values, 1)
		floats.AddConst(-0.5, edges)
	}
	return edges
}

func (c *chart) drawHistogram(p *canvas.Panel, rows []int, colour color.NRGBA, scale canvas.AxisScale) {
	if scale == canvas.ClockScale {
		scale = canvas.LinearScale
	}
	edges, opacity := slices.Clone(c.edges[scale]), canvas.BarOpacity
	counts := binCounts(placed(c.x.at(rows), scale), edges)
	for i := range edges {
		edges[i] = scale.Inverse(edges[i])
	}
	if c.colour.count() > 1 {
		opacity = 0.55
	}
	p.Bars(edges, counts, canvas.Pen{Colour: canvas.Faded(colour, opacity)})
}

// drawLines draws the bands, lines and intervals of one colour.
func (c *chart) drawLines(p plotter, rows []int, s slots, colour color.NRGBA) {
	pen := canvas.Pen{Colour: colour}
	if c.Intervals {
		if c.Bars || c.colour.ramp != nil {
			pen.Colour = canvas.Ink
		}
		p.errorBars(s.at(rows), c.low.at(rows), c.high.at(rows), canvas.Pen{Colour: pen.Colour, Width: 1.6})
	}
	if !c.Lines && !c.Band {
		return
	}
	if len(rows) > 500 || c.group.count() > 1 {
		pen.Width, pen.Colour = 1, canvas.Faded(colour, 0.8)
	}
	for _, part := range c.group.split(rows) {
		part = c.x.sorted(part)
		x := s.at(part)
		if c.Band {
			p.Band(x, c.low.at(part), c.high.at(part), canvas.Pen{Colour: colour})
		}
		if c.Lines && c.colour.ramp != nil {
			ramp := *c.colour.ramp
			ramp.Label = "" // one panel has the bar for all
			across, up := p.place(x, c.y.at(part))
			p.ColouredLine(across, up, c.colour.at(part), ramp, pen.Width)
		} else if c.Lines {
			p.line(x, c.y.at(part), pen)
		}
	}
}

// pointStyle makes points smaller and paler as they get more, so that their density shows.
func pointStyle(points int) (width, opacity float64) {
	if points <= 30 {
		return 7, 1
	}
	decades := math.Log10(float64(points) / 30)
	return max(1.5, 6.2-1.35*decades), max(0.3, 0.85-0.14*decades)
}

// drawPoints draws all colours in the order of the rows, so that none covers the others. Points that
// share a category are spread across it, by a fixed sequence.
func (c *chart) drawPoints(p plotter, rows []int, s slots) {
	x, y := s.at(rows), c.y.at(rows)
	for k, row := range rows {
		if c.x.levels != nil && !c.Lines && !c.Intervals && s.counts[s.index(row)] > 1 {
			x[k] += min(0.65*s.width, 0.4) * (math.Mod(float64(k)*(math.Phi-1), 1) - 0.5)
		}
		if c.y.levels != nil {
			y[k] += 0.4 * (math.Mod(float64(k)*(math.Sqrt2-1), 1) - 0.5)
		}
	}
	width, opacity := pointStyle(len(c.x.values))
	x, y = p.place(x, y)
	p.ColouredPoints(x, y, width, func(k int) color.NRGBA { return canvas.Faded(c.colour.ofRow(rows[k]), opacity) })
}

// smoothDOFs are the degrees of freedom among which a smooth chooses. The first is a straight line.
var smoothDOFs = []int{1, 2, 3, 4, 6, 9, 14}

// drawSmooth draws the natural spline that has the lowest AICc, with its band. It fits on the scales of
// the axes, so a trend is straight on logarithmic ones. With fewer than three points it draws nothing.
func drawSmooth(p *canvas.Panel, x, y []float64, xScale, yScale canvas.AxisScale, dofs []int, pen canvas.Pen) {
	n := 0
	for i := range x {
		if x[n], y[n] = xScale.Forward(x[i]), yScale.Forward(y[i]); isFinite(x[n] + y[n]) {
			n++
		}
	}
	if n < 3 {
		return
	}
	at := floats.Span(make([]float64, curvePoints), floats.Min(x[:n]), floats.Max(x[:n]))
	curves, err := smooth(x[:n], y[:n], at, dofs)
	if err != nil {
		p.Failf("cannot fit the line through the points: %w", err)
	}
	if curves == nil {
		return
	}
	for i := range at {
		at[i] = xScale.Inverse(at[i])
		for _, curve := range curves {
			curve[i] = yScale.Inverse(curve[i])
		}
	}
	p.Band(at, curves[1], curves[2], canvas.Pen{Colour: canvas.Faded(pen.Colour, 0.85)})
	p.Line(at, curves[0], pen)
}

// smooth returns the fitted mean and its bounds at some places, or nil if x does not vary.
func smooth(x, y, at []float64, dofs []int) (curves [][]float64, err error) {
	rows, weights := len(x), slices.Repeat([]float64{1}, len(x))
	if rows > 5000 {
		x, y, weights = binned(x, y, at[0], at[len(at)-1])
	}
	data, err := lib.NewFrame("x", x, "y", y, "weight", weights)
	if err != nil {
		return nil, err
	}
	var best *lib.Regression
	for _, dof := range dofs {
		// A fit fails if x has too few different values for its knots; the simpler ones then stand.
		m, err := lib.Regress(context.Background(), data, fmt.Sprintf("y ~ ns(x, %d)", dof), lib.RegressOptions{Weights: "weight"})
		if err == nil && (best == nil || rows >= 5*dof && m.AICc < best.AICc && len(m.Warnings) == 0) {
			best = m
		}
	}
	if best == nil {
		return nil, nil
	}
	if data, err = lib.NewFrame("x", at); err == nil {
		data, err = best.Predict(context.Background(), data)
	}
	curves = make([][]float64, 3)
	for k, name := range []string{"predicted", "predicted_low", "predicted_high"} {
		if err == nil {
			curves[k], err = data.Column(name)
		}
	}
	if err != nil {
		return nil, err
	}
	return curves, nil
}

// binned replaces many points by their means in narrow bins, weighted by their counts. That changes a
// fit very little. Each bin's points are dealt out among four means, from which the variance still shows.
func binned(x, y []float64, low, high float64) (meanX, meanY, counts []float64) {
	const bins, hands = 1000, 4
	sums, dealt := make([][3]float64, (bins+1)*hands), make([]int, bins+1)
	for i := range x {
		bin := 0
		if high > low {
			bin = int(bins * ((x[i] - low) / (high - low)))
		}
		s := &sums[bin*hands+dealt[bin]%hands]
		s[0], s[1], s[2] = s[0]+x[i], s[1]+y[i], s[2]+1
		dealt[bin]++
	}
	for _, s := range sums {
		if s[2] > 0 {
			meanX, meanY, counts = append(meanX, s[0]/s[2]), append(meanY, s[1]/s[2]), append(counts, s[2])
		}
	}
	return meanX, meanY, counts
}
