package display

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

// ChartOptions names the further columns of a [Chart], and chooses its marks. Several marks may be
// chosen together. If none is, Chart picks those that suit the columns.
type ChartOptions struct {
	// Colour names a column. Text, booleans and up to eight whole numbers get a colour each and a
	// legend. Other numbers, and times, get a colour bar.
	Colour string
	// Panels names a column, each of whose values gets a panel. With PanelRows too, the panels form a
	// grid. Otherwise Columns may say how many stand in a row.
	Panels, PanelRows string
	Columns           int
	// Group names a column, such as "id", whose values get separate lines without separate colours.
	Group string
	// Low and High name the ends of a band or of intervals. For y = "area" they are "area_low" and
	// "area_high" unless you name others.
	Low, High string

	Points    bool // a point for each row
	Lines     bool // the rows joined in the order of x
	Band      bool // shading from Low to High
	Intervals bool // a line from Low to High for each row
	Bars      bool // a bar for each row; without y, for the number of rows in each category
	Boxes     bool // a box plot for each category
	Histogram bool // the number of rows in bins of x; leave y empty
	Smooth    bool // a curve through the mean of y, with its 95% band
	Trend     bool // a straight line by least squares, with its 95% band

	// BinWidth is the width of a histogram's bins, in the units of x. On a logarithmic axis it is not used.
	BinWidth float64
}

// Chart draws two columns of a frame against each other:
//
//	display.Chart(animals, "mass", "area", display.ChartOptions{Colour: "sex", Panels: "season", Points: true, Smooth: true})
//
// Without options, numbers give points, text against numbers gives boxes, and an empty y gives a
// histogram or counts. If y is text and x is not, the chart lies on its side. In place of a column's
// name you may write an expression, such as "hour(time)". Panels share their scales and units, until
// you call [Figure.FreeScales]. A note counts the rows that a gap left out.
func Chart(frame *lib.Frame, x, y string, options ...ChartOptions) *Figure {
	c := &chart{}
	switch {
	case len(options) > 1:
		return failedf("%d values of ChartOptions were given; put all the options into one", len(options))
	case len(options) == 1:
		c.ChartOptions = options[0]
	}
	if frame == nil {
		return failedf("the frame is nil; look at the error of the call that should have made it")
	}
	if err := c.read(frame, x, y); err != nil {
		return failed(err)
	}
	var rows []int
	drawn := 0
	for i, x := range c.x.values {
		if isFinite(x) {
			rows = append(rows, i) // a gap in y stays, to break a line
			if c.y.values == nil || isFinite(c.y.values[i]) {
				drawn++
			}
		}
	}
	if drawn == 0 {
		return failedf("the frame has no row with a value of %s, so there is nothing to draw", canvas.Join(x, " and ", y))
	}
	f := c.figure(rows).warn(frame.Warnings...)
	if left := frame.Len() - drawn; left > 0 {
		f = f.Note(fmt.Sprintf("Left out for a gap or an infinite value: %s of %s rows.", lib.Decimal{Value: float64(left)}, lib.Decimal{Value: float64(frame.Len())}))
	}
	if c.Smooth || c.Trend {
		f = f.Note("The bands of the fitted lines are approximate 95% intervals, if the rows are independent.")
	}
	return f
}

// chart is a chart's columns. If it lies on its side, x is still the categories.
type chart struct {
	ChartOptions
	x, y, low, high     variable
	group, across, down variable
	colour              colouring
	sideways            bool
	edges               map[canvas.AxisScale][]float64 // of a histogram's bins, in the scale's own measure
}

func (c *chart) read(frame *lib.Frame, x, y string) error {
	if x == "" {
		return errors.New(`a chart needs a column for x, as in display.Chart(frame, "mass", "area")`)
	}
	r := columnReader{frame: frame}
	c.x, c.y = r.read(x, nil), r.read(y, nil)
	if c.sideways = c.y.levels != nil && c.x.levels == nil; c.sideways {
		c.x, c.y = c.y, c.x
	}
	if (c.Bars || c.Boxes) && c.x.levels == nil {
		c.x = r.read(x, always)
	}
	c.Low, c.High = cmp.Or(c.Low, c.y.name+"_low"), cmp.Or(c.High, c.y.name+"_high")
	c.group, c.across, c.down = r.read(c.Group, always), r.read(c.Panels, always), r.read(c.PanelRows, always)
	if r.err != nil {
		return r.err
	}
	if !(c.Points || c.Lines || c.Band || c.Intervals || c.Bars || c.Boxes || c.Histogram || c.Smooth || c.Trend) {
		c.chooseMarks(frame)
	}
	c.colour = newColouring(r.read(c.Colour, func(v variable) bool { return c.Band || c.Bars || c.Boxes || c.Histogram || looksLikeCodes(v) }))
	if c.Band || c.Intervals {
		if c.low, c.high = r.read(c.Low, nil), r.read(c.High, nil); r.err != nil {
			return fmt.Errorf("a band or an interval needs the options Low and High: %w", r.err)
		}
	}
	r.limit(c.x, mostCategories, "categories")
	r.limit(c.y, mostCategories, "categories")
	r.limit(c.colour.variable, mostColours, "colours")
	return cmp.Or(r.err, c.check())
}

func (c *chart) chooseMarks(frame *lib.Frame) {
	switch bounded := c.Low != c.y.name+"_low" || frame.Has(c.Low) && frame.Has(c.High); {
	case c.y.values == nil:
		c.Histogram, c.Bars = c.x.levels == nil, c.x.levels != nil
	case bounded && c.x.levels == nil && (c.y.name == "predicted" || frame.Len() > 100):
		c.Lines, c.Band = true, true
	case bounded:
		c.Points, c.Intervals = true, true
	case c.x.levels != nil && c.y.levels == nil && frame.Len() >= 5*c.x.count()*c.across.count()*c.down.count():
		c.Boxes = true
	default:
		c.Points = true
	}
}

func (c *chart) check() error {
	needsY := c.Points || c.Lines || c.Band || c.Intervals || c.Boxes || c.Smooth || c.Trend
	var low, high float64
	if c.Histogram {
		low, high = canvas.Axis{Tight: true, Data: [][]float64{c.x.values}}.Limits()
	}
	switch panels := c.across.count() * c.down.count(); {
	case c.Histogram && (c.y.values != nil || c.x.levels != nil):
		return errors.New(`a histogram needs numbers for x, and "" for y; for text, use Bars`)
	case c.BinWidth != 0 && !(isFinite(c.BinWidth) && c.BinWidth > (high-low)/10_000):
		return fmt.Errorf("BinWidth is %g; give a width above 0 that makes at most 10,000 bins", c.BinWidth)
	case needsY && c.y.values == nil:
		return errors.New("these marks need a column for y; only Histogram and Bars count rows")
	case c.y.levels != nil && (c.Lines || c.Band || c.Intervals || c.Boxes || c.Bars || c.Smooth || c.Trend):
		return fmt.Errorf("both %s and %s are categories, which only Points can show; to count them, leave y empty and give %[2]s as Colour", c.x.name, c.y.name)
	case c.x.levels != nil && (c.Band || c.Smooth || c.Trend):
		return fmt.Errorf("Band, Smooth and Trend need numbers on both axes, and %s is drawn as categories; use Boxes or Intervals", c.x.name)
	case c.low.levels != nil || c.high.levels != nil:
		return fmt.Errorf("the ends %s and %s must be numbers", c.Low, c.High)
	case panels > mostPanels:
		return fmt.Errorf("the chart would have %d panels, and a figure holds at most %d; choose some rows with Where", panels, mostPanels)
	case c.Columns < 0:
		return fmt.Errorf("the option Columns is %d; give the number of panels in a row", c.Columns)
	}
	return nil
}

func (c *chart) figure(rows []int) *Figure {
	c.edges = map[canvas.AxisScale][]float64{}
	if c.Histogram {
		c.edges[canvas.LinearScale] = c.binEdges(rows, canvas.LinearScale)
		c.edges[canvas.LogScale] = c.binEdges(rows, canvas.LogScale)
	}
	var panels []*canvas.Panel
	for i, strip := range c.down.split(rows) {
		for j, part := range c.across.split(strip) {
			p := canvas.Rescalable(func(x, y canvas.AxisScale) *canvas.Panel { return c.panel(part, x, y) })
			p.Title = canvas.Join(panelTitle(c.down, i), ", ", panelTitle(c.across, j))
			panels = append(panels, p)
		}
	}
	columns := c.across.count()
	if c.down.levels == nil && len(panels) > 3 {
		columns = cmp.Or(c.Columns, max(panelsARow(len(panels)), int(math.Ceil(math.Sqrt(float64(len(panels)))))*min(1, len(panels)/10)))
	} else if c.down.levels == nil {
		columns = cmp.Or(c.Columns, columns)
	}
	panels[min(columns, len(panels))-1].ColourBar = c.colour.ramp
	return gridFigure(columns, panels...).edit(func(f *Figure) { f.sheet.SameUnits = len(panels) > 1 })
}

// panelTitle returns a category, after its column's name if it would say little alone.
func panelTitle(v variable, code int) string {
	if v.levels == nil {
		return ""
	}
	if level := v.levels[code]; len(level) > 1 && level != "TRUE" && level != "FALSE" && level != gapLabel && !slices.Contains([]byte("-0123456789"), level[0]) {
		return level
	}
	return v.name + ": " + v.levels[code]
}
