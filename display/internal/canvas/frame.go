package canvas

import (
	"cmp"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"spoor/lib/table"
)

// The measures of a panel's surroundings, in pixels.
const (
	tickLength     = 4
	labelRow       = 19
	colourBarWidth = 12
	scaleBarRoom   = 26
	widestTick     = 150
	widestName     = 90 // when it is slanted
)

// insets is the room around a frame for its title, legend, ticks and colour bar.
type insets struct{ left, right, top, bottom vg.Length }

func (in *insets) widen(to insets) {
	*in = insets{max(in.left, to.left), max(in.right, to.right), max(in.top, to.top), max(in.bottom, to.bottom)}
}

// frame is a panel that has been given its place in a figure.
type frame struct {
	*Panel
	insets
	rect           vg.Rectangle
	across, up     ruler
	titleLines     []string
	entries        []placedEntry
	xTicks, yTicks []plot.Tick
	xLabel, yLabel string
	slanted        vg.Length // the height of the names under the frame, if they are too wide to lie level
}

// newFrame measures what surrounds a panel in a cell of a given width.
func newFrame(p *Panel, cell vg.Length, ownLegend bool) *frame {
	fr := &frame{Panel: p, across: ruler{scale: p.X.Scale}, up: ruler{scale: p.Y.Scale}}
	fr.across.low, fr.across.high = p.X.Limits()
	fr.up.low, fr.up.high = p.Y.Limits()

	// The ticks depend on the frame's size, and its size on the ticks, so they are measured on a trial.
	trial := *fr
	width := max(cell-60, 10)
	trial.settle(vg.Rectangle{Max: vg.Point{X: width, Y: max(trial.naturalHeight(width, 1), 10)}})
	fr.left, fr.right, fr.bottom, fr.top = widestLabel(trial.yTicks)+tickLength+8, 8, tickLength+16, 4
	if trial.yLabel != "" {
		fr.left += labelRow
	}
	if widest := widestLabel(trial.xTicks); widest > 30 && vg.Length(len(p.X.Names))*(widest+6) > cell-fr.left-fr.right {
		fr.slanted = min(widest, widestName) * math.Sqrt2 / 2
		fr.bottom += fr.slanted - 4
	}
	if trial.xLabel != "" {
		fr.bottom += labelRow
	}
	if p.X.quiet {
		fr.bottom = tickLength
	}
	if p.Y.quiet {
		fr.left = tickLength
	}
	if p.ColourBar != nil {
		ticks, _ := p.ColourBar.axis().ticks(p.ColourBar.Low, p.ColourBar.High, 5)
		fr.right = 12 + colourBarWidth + tickLength + 6 + widestLabel(ticks) + labelRow
	}
	room := cell - fr.left - 8
	fr.titleLines = wrapped(boldStyle(titleText), p.Title, room)
	fr.top += vg.Length(len(fr.titleLines)) * titleRow
	if ownLegend {
		var height vg.Length
		fr.entries, height = flowLegend(p.Legend, room)
		fr.top += height
	}
	return fr
}

func widestLabel(ticks []plot.Tick) vg.Length {
	var widest vg.Length
	for _, tick := range ticks {
		widest = max(widest, widthOf(textStyle(smallText, SoftInk), tick.Label))
	}
	return min(widest, widestTick)
}

// mapAspect returns the height of a map's content over its width.
func (p *Panel) mapAspect() float64 {
	west, east := p.X.Limits()
	south, north := p.Y.Limits()
	return (north - south) / (east - west)
}

// naturalHeight returns the height that suits the frame in a figure of several rows.
func (fr *frame) naturalHeight(cell vg.Length, rows int) vg.Length {
	width := max(cell-fr.left-fr.right, 10)
	switch {
	case fr.Aspect > 0:
		return width * vg.Length(fr.Aspect)
	case fr.isMap:
		aspect := (fr.up.high - fr.up.low) / (fr.across.high - fr.across.low)
		return min(width*vg.Length(min(max(aspect, 0.4), 1.6))+scaleBarRoom, 520)
	case len(fr.Y.Names) > 0:
		return vg.Length(min(50+36*len(fr.Y.Names), 150+15*len(fr.Y.Names)))
	case rows > 1:
		return min(0.68*width, 190)
	}
	return min(0.75*width, 310)
}

// settle gives the frame its rectangle, and works out its ticks.
func (fr *frame) settle(rect vg.Rectangle) {
	fr.rect = rect
	width, height := float64(rect.Size().X), float64(rect.Size().Y)
	x, y := fr.X, fr.Y
	xCount, yCount := int(width/65), int(height/36)
	if fr.isMap {
		// The content keeps clear of a strip at the foot, where the scale bar goes.
		strip := min(scaleBarRoom, height/4)
		metres := max((fr.across.high-fr.across.low)/width, (fr.up.high-fr.up.low)/(height-strip))
		east, north := (fr.across.low+fr.across.high)/2, (fr.up.low+fr.up.high)/2-metres*strip/2
		fr.across.low, fr.across.high = east-metres*width/2, east+metres*width/2
		fr.up.low, fr.up.high = north-metres*height/2, north+metres*height/2
		if fr.Geography.Degrees {
			fr.settleDegreeTicks()
		} else {
			fr.settleMapTicks(metres)
		}
		return
	}
	fr.yTicks, fr.yLabel = y.ticks(fr.up.low, fr.up.high, yCount)
	for ; ; xCount-- {
		fr.xTicks, fr.xLabel = x.ticks(fr.across.low, fr.across.high, xCount)
		if xCount <= 2 || (widestLabel(fr.xTicks)+12)*vg.Length(len(fr.xTicks)) <= vg.Length(width) {
			return
		}
	}
}

// settleMapTicks gives a map a square grid, with both axes in one unit.
func (fr *frame) settleMapTicks(metresPerPixel float64) {
	step := RoundStep(55 * metresPerPixel)
	size, name := table.Metres.Natural(cmp.Or(fr.Y.typical, 2*step))
	label := func(a Axis, r ruler) ([]plot.Tick, string) {
		ticks := ticksEvery(step/size, r.low/size, r.high/size)
		for i := range ticks {
			ticks[i].Value *= size
		}
		return ticks, Join(a.Label, " ", "("+name+")")
	}
	fr.xTicks, fr.xLabel = label(fr.X, fr.across)
	fr.yTicks, fr.yLabel = label(fr.Y, fr.up)
}

// draw paints the panel and its surroundings on a view of the whole figure.
func (fr *frame) draw(page *view) {
	v := page.within(fr.rect, fr.across, fr.up)
	var grid [][]vg.Point
	for _, tick := range fr.xTicks {
		if x := vg.Length(v.placeX(tick.Value)); len(fr.X.Names) == 0 {
			grid = append(grid, []vg.Point{{X: x, Y: v.Min.Y}, {X: x, Y: v.Max.Y}})
		}
	}
	for _, tick := range fr.yTicks {
		y := vg.Length(v.placeY(tick.Value))
		grid = append(grid, []vg.Point{{X: v.Min.X, Y: y}, {X: v.Max.X, Y: y}})
	}
	for _, mark := range fr.Marks[:fr.Geography.Under] {
		mark(v)
	}
	var degrees []Label
	if fr.Geography.Degrees {
		degrees = fr.drawGraticule(v)
	} else if fr.Geography.Under > 0 {
		v.stroke(grid, graticulePen)
	} else {
		for _, line := range grid {
			v.stroke([][]vg.Point{line}, Pen{Colour: gridGrey, Width: 1})
		}
	}
	marked := *v
	marked.palette = fr.palette
	for _, mark := range fr.Marks[fr.Geography.Under:] {
		mark(&marked)
	}
	border := corners(fr.rect)
	sides := [][]vg.Point{border[0:2], border[3:5], border[1:3], border[2:4]}
	if !fr.isMap && (fr.ColourBar == nil || !fr.X.Tight) {
		sides = sides[:2]
	}
	for _, side := range sides {
		page.stroke([][]vg.Point{side}, Pen{Colour: Grey, Width: 1})
	}
	if !fr.X.quiet {
		fr.drawXAxis(page, v)
	}
	if !fr.Y.quiet {
		page.drawVerticalAxis(v, fr.yTicks, fr.yLabel, -1)
	}
	if fr.isMap {
		fr.drawFurniture(v, v.drawScaleBar(), degrees)
	}
	if fr.ColourBar != nil {
		fr.drawColourBar(page)
	}
	corner := vg.Point{X: v.Min.X, Y: v.Max.Y + fr.top}
	for _, line := range fr.titleLines {
		page.write(boldStyle(titleText), corner.Add(vg.Point{Y: 2 - titleRow/2}), line)
		corner.Y -= titleRow
	}
	page.drawLegend(fr.entries, corner)
}

func (fr *frame) drawXAxis(page, v *view) {
	style := aligned(textStyle(smallText, SoftInk), text.XCenter)
	free := vg.Length(math.Inf(-1)) // where the last label ended
	for _, tick := range fr.xTicks {
		at := vg.Point{X: vg.Length(v.placeX(tick.Value)), Y: v.Min.Y}
		if !v.Contains(at) {
			continue
		}
		page.stroke([][]vg.Point{{at, at.Add(vg.Point{Y: -tickLength})}}, Pen{Colour: Grey, Width: 1})
		label := tick.Label
		if fr.slanted > 0 {
			if slant := aligned(style, text.XRight); at.X > free {
				slant.Rotation, free = math.Pi/4, at.X+1.3*smallText
				page.write(slant, at.Add(vg.Point{X: 2, Y: -tickLength - 5}), shortened(style, label, min(widestName, at.X*math.Sqrt2)))
			}
			continue
		}
		if len(fr.X.Names) > 0 {
			label = shortened(style, label, max(vg.Length(v.placeX(1)-v.placeX(0))-5, 30))
		}
		half := widthOf(style, label) / 2
		if at.X-half > free+4 && at.X+half < v.Max.X+fr.right+figureMargin {
			page.write(style, at.Add(vg.Point{Y: -tickLength - 9}), label)
			free = at.X + half
		}
	}
	style = aligned(textStyle(labelText, Ink), text.XCenter)
	page.write(style, vg.Point{X: v.Center().X, Y: v.Min.Y - tickLength - 27 - max(0, fr.slanted-4)}, shortened(style, fr.xLabel, v.Size().X+30))
}

// drawVerticalAxis labels the left (side −1) or the right (side 1) of an inner view.
func (v *view) drawVerticalAxis(inner *view, ticks []plot.Tick, label string, side vg.Length) {
	edge, style := inner.Max.X, textStyle(smallText, SoftInk)
	if side < 0 {
		edge, style = inner.Min.X, aligned(style, text.XRight)
	}
	free := vg.Length(math.Inf(-1))
	for _, tick := range ticks {
		at := vg.Point{X: edge, Y: vg.Length(inner.placeY(tick.Value))}
		if inner.Contains(at) && at.Y > free {
			v.stroke([][]vg.Point{{at, at.Add(vg.Point{X: side * tickLength})}}, Pen{Colour: Grey, Width: 1})
			v.write(style, at.Add(vg.Point{X: side * (tickLength + 3)}), shortened(style, tick.Label, widestTick))
			free = at.Y + smallText
		}
	}
	style = aligned(textStyle(labelText, Ink), text.XCenter)
	style.Rotation = math.Pi / 2
	x := min(max(edge+side*(tickLength+widestLabel(ticks)+16), 7), v.Max.X-7)
	v.write(style, wholePixel(x, inner.Center().Y), shortened(style, label, inner.Size().Y+50))
}

func (fr *frame) drawColourBar(page *view) {
	scale := *fr.ColourBar
	left := fr.rect.Max.X + 12
	rect := vg.Rectangle{Min: vg.Point{X: left, Y: fr.rect.Min.Y}, Max: vg.Point{X: left + colourBarWidth, Y: fr.rect.Max.Y}}
	bar := page.within(rect, ruler{high: 1}, ruler{scale: scale.Scale, low: scale.Low, high: scale.High})
	bar.palette = fr.palette
	bar.image(bar.sample(func(_, value float64) color.NRGBA { return scale.Colour(value) }))
	ticks, label := scale.axis().ticks(scale.Low, scale.High, 5)
	page.drawVerticalAxis(bar, ticks, label, 1)
}

// drawScaleBar returns the box that the bar takes up.
func (v *view) drawScaleBar() vg.Rectangle {
	metresPerPixel := (v.x.high - v.x.low) / float64(v.Size().X)
	metres := RoundStep(metresPerPixel * float64(v.Size().X) / 10)
	style, label := textStyle(smallText, Ink), table.Metres.Format(metres)
	start := v.Min.Add(vg.Point{X: 12, Y: 11})
	end := start.Add(vg.Point{X: vg.Length(metres / metresPerPixel)})
	backing := vg.Rectangle{Min: start.Add(vg.Point{X: -6, Y: -6}), Max: end.Add(vg.Point{X: widthOf(style, label) + 11, Y: 11})}
	v.fill([][]vg.Point{corners(backing)}, Faded(White, 0.8))
	serif := vg.Point{Y: 5}
	v.stroke([][]vg.Point{{start.Add(serif), start, end, end.Add(serif)}}, Pen{Colour: Ink, Width: 1.4})
	v.write(style, end.Add(vg.Point{X: 6, Y: 2.5}), label)
	return backing
}
