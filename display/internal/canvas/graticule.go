package canvas

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"spoor/lib/geo"
)

var graticulePen = Pen{Colour: Faded(SoftInk, 0.2), Width: 0.7}

// degreeStep returns a round number of degrees that is at least x.
func degreeStep(x float64) float64 {
	if x <= 10 {
		return RoundStep(max(x, 1e-7))
	}
	for _, step := range []float64{15, 20} {
		if x <= step {
			return step
		}
	}
	return 30
}

// degreeText writes a multiple of a step, with one of two letters for its side of 0.
func degreeText(angle, step float64, sides string) string {
	angle = math.Remainder(angle, 360)
	text := strconv.FormatFloat(math.Abs(angle), 'f', max(0, int(math.Ceil(-math.Log10(step)-1e-9))), 64) + "°"
	switch {
	case math.Abs(angle) < step/2 || math.Abs(angle) > 180-step/2:
		return text
	case angle < 0:
		return text + sides[:1]
	}
	return text + sides[1:]
}

// graticule is the meridians and parallels of a map.
type graticule struct {
	box              vg.Rectangle
	lonStep, latStep float64
}

func (v *view) graticule(p *geo.Projection) graticule {
	box := v.degreeBox(p)
	return graticule{box, degreeStep(float64(box.Size().X * min(75/v.Size().X, 0.35))), degreeStep(float64(box.Size().Y * min(60/v.Size().Y, 0.35)))}
}

// settleDegreeTicks marks where meridians cross the frame's foot, and parallels its left side.
func (fr *frame) settleDegreeTicks() {
	v := new(view).within(fr.rect, fr.across, fr.up)
	g := v.graticule(fr.Geography.Projection)
	crossings := func(r ruler, step float64, sides string, angleAt func(pixel vg.Length) float64) (ticks []plot.Tick) {
		const parts = 60
		part := (r.end - r.start) / parts
		a := angleAt(vg.Length(r.start))
		for k := range parts {
			next := angleAt(vg.Length(r.start + float64(k+1)*part))
			b := a + math.Remainder(next-a, 360)
			for n := math.Ceil(min(a, b) / step); n*step < max(a, b) && math.Abs(b-a) < 45; n++ {
				ticks = append(ticks, plot.Tick{Value: r.value(r.start + (float64(k)+(n*step-a)/(b-a))*part), Label: degreeText(n*step, step, sides)})
			}
			a = next
		}
		slices.SortFunc(ticks, func(a, b plot.Tick) int { return cmp.Compare(a.Value, b.Value) })
		return ticks
	}
	fr.xTicks = crossings(v.x, g.lonStep, "WE", func(x vg.Length) float64 {
		lon, _ := v.lonLat(fr.Geography.Projection, vg.Point{X: x, Y: v.Min.Y})
		return lon
	})
	fr.yTicks = crossings(v.y, g.latStep, "SN", func(y vg.Length) float64 {
		_, lat := v.lonLat(fr.Geography.Projection, vg.Point{X: v.Min.X, Y: y})
		return lat
	})
	if fr.xLabel, fr.yLabel = fr.X.Label, fr.Y.Label; fr.xLabel == "x" {
		fr.xLabel = ""
	}
	if fr.yLabel == "y" {
		fr.yLabel = ""
	}
}

// drawGraticule draws the lines. It returns labels for the parallels that ring a pole and so may
// reach no axis.
func (fr *frame) drawGraticule(v *view) (labels []Label) {
	p := fr.Geography.Projection
	g, w := v.graticule(p), v.window(p)
	west, south, east, north := float64(g.box.Min.X), float64(g.box.Min.Y), float64(g.box.Max.X), float64(g.box.Max.Y)
	var lines [][]vg.Point
	last := (math.Ceil(90/g.latStep) - 1) * g.latStep // meridians end there, and leave the pole clear
	for n := math.Ceil(west / g.lonStep); n*g.lonStep < east; n++ {
		lon := n*g.lonStep + 1e-6*min(g.lonStep, 1)
		lines = append(lines, w.trace([]geo.Point{{X: lon, Y: max(south, -last)}, {X: lon, Y: min(north, last)}}, false)...)
	}
	for n := math.Ceil(max(south, -last) / g.latStep); n*g.latStep <= min(north, last); n++ {
		lat := n * g.latStep
		lines = append(lines, w.trace([]geo.Point{{X: west, Y: lat}, {X: east, Y: lat}}, false)...)
		if text := degreeText(lat, g.latStep, "SN"); east-west >= 360 && !slices.ContainsFunc(fr.yTicks, func(t plot.Tick) bool { return t.Label == text }) {
			lon, _ := v.lonLat(p, vg.Point{X: v.Min.X, Y: v.Center().Y})
			x, y := Project(p, (math.Floor(lon/g.lonStep)+0.5)*g.lonStep, lat)
			labels = append(labels, Label{X: x, Y: y, Text: text, Colour: SoftInk})
		}
	}
	v.stroke(lines, graticulePen)
	return labels
}
