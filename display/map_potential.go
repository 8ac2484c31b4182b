package display

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() {
	RegisterLayer(checked(func(fit *lib.PotentialFit) mapLayer {
		layer := potentialLayer(fit.Table().Title, &fit.PotentialField, fit.Tracks)
		layer.warnings = fit.Warnings
		return layer
	}))
	RegisterLayer(checked(membershipLayer))
	RegisterPicture(func(fit *lib.PotentialFit) *Figure {
		return Map(fit).Note(fmt.Sprintf("σ² = %s, AIC %s. Its Table lists the coefficients.", fit.Sigma2, lib.Decimal{Value: fit.AIC, Places: 1}))
	})
	RegisterPicture(Mixture)
}

// arrowsASide is how many arrows stand along the longer side of a field.
const arrowsASide = 16

// A field's colours run from dark to light, since what is low is deep, and are pale enough for arrows
// to show. The greys are for a field under other layers.
var (
	depthBlues = canvas.Ramp{0x3f8cc4, 0x62a5d2, 0xa2c9e4, 0xd3e4f3, 0xf0f6fc}
	depthGreys = canvas.Ramp{0xa9aeb5, 0xd4d7da, 0xf7f7f8}
)

// Mixture draws a mixture of potential fields, as Figure 7.4 of Liu (2017) does. The first map shows the
// weighted sum of the fields, and each step in the colour of its most probable field. The other maps
// show each field with its drift and its steps.
func Mixture(mixture *lib.PotentialMixture) *Figure {
	if err := mixture.Check(); err != nil {
		return failed(err)
	}
	figures, classes := []*Figure{Map(membershipLayer(mixture))}, mixture.Classes()
	if len(mixture.SumCovariance) > 0 {
		figures[0] = Map(potentialLayer("", mixture.WeightedSum(), mixture.Tracks), membershipLayer(mixture)).Title("Weighted sum of the fields")
	}
	for c := range mixture.Fields {
		ground := potentialLayer("", &mixture.Fields[c], mixture.Tracks)
		steps := mapLayer{projection: ground.projection, depth: trackDepth, draw: func(m *mapPanel) {
			x, y := stepsOfClass(mixture.Tracks, classes, c)
			m.Line(x, y, canvas.Pen{Colour: canvas.Hue(c), Width: 1.6})
		}}
		figures = append(figures, Map(ground, steps).Title(fmt.Sprintf("Field %d: %.0f%% of steps", c+1, 100*mixture.Weights[c].Value)))
	}
	var panels []*canvas.Panel
	for _, f := range figures {
		if f.err != nil {
			return f
		}
		panels = append(panels, f.sheet.Panels...)
	}
	columns := 2
	if e := mixture.Tracks.Extent(); e.East-e.West > 2*(e.North-e.South) {
		columns = 1
	}
	return gridFigure(columns, panels...).warn(mixture.Warnings...).
		Note(fmt.Sprintf("Each step has the colour of its most probable field. Arrows show the drift, on a different scale in each map. AIC %s; the mixture's Table lists the coefficients.", lib.Decimal{Value: mixture.AIC, Places: 1}))
}

func membershipLayer(mixture *lib.PotentialMixture) mapLayer {
	return mapLayer{name: "Most probable field of each step", projection: mixture.Tracks[0].Projection, depth: trackDepth, warnings: mixture.Warnings,
		draw: func(m *mapPanel) {
			classes := mixture.Classes()
			for c := range mixture.Fields {
				x, y := m.project(stepsOfClass(mixture.Tracks, classes, c))
				m.Line(x, y, canvas.Pen{Colour: canvas.Hue(c), Width: 1.8, Label: fmt.Sprint("Field ", c+1)})
			}
		}}
}

// stepsOfClass returns the steps of one class, parted by NaN.
func stepsOfClass(tracks lib.Tracks, classes [][]int, class int) (x, y []float64) {
	for k, track := range tracks {
		for i, c := range classes[k] {
			if c == class {
				x, y = append(x, track.X[i], track.X[i+1], math.NaN()), append(y, track.Y[i], track.Y[i+1], math.NaN())
			}
		}
	}
	return x, y
}

// potentialLayer shades a field over its tracks' ground, with its level lines, drift and attractors.
func potentialLayer(name string, f *lib.PotentialField, tracks lib.Tracks) mapLayer {
	e := potentialExtent(f.Potential, tracks)
	known := wellDetermined(f, tracks)
	height := canvas.Sampled(e.West, e.South, e.East, e.North, 121, func(x, y float64) float64 {
		if !known(x, y) {
			return math.NaN()
		}
		return f.At(x, y)
	})
	low, high := canvas.Axis{Data: [][]float64{height.Z}}.DataRange()
	floats.AddConst(-low, height.Z)
	return mapLayer{name: name, projection: tracks[0].Projection, depth: groundDepth, draw: func(m *mapPanel) {
		m.fill(e)
		scale := canvas.ColourScale{Label: "Potential H", Unit: f.Sigma2.Unit, Ramp: depthBlues}
		if len(m.layers) > 1 {
			scale.Ramp = depthGreys
		}
		scale = m.UseScale(scale, height.Z)
		m.shade(height.Coloured(scale))
		for level := 1.0; level < 10; level++ {
			x, y := m.project(height.LevelLines((high - low) * level / 10))
			m.Line(x, y, canvas.Pen{Colour: canvas.Faded(canvas.White, 0.7), Width: 0.8})
		}
		x, y, longest := driftArrows(f, e, known)
		x, y = m.project(x, y)
		m.Line(x, y, canvas.Pen{Colour: canvas.Faded(canvas.Ink, 0.8), Width: 0.9})
		speed := lib.MetresPerSecond.Format(longest)
		if f.Sigma2.Unit != lib.SquareMetresPerSecond {
			speed = lib.FormatNumber(longest) + " m/s"
		}
		notes := []string{fmt.Sprintf("Arrows show the drift, down the gradient of H; the longest are %s or more.", speed)}
		if slices.ContainsFunc(height.Z, math.IsNaN) {
			notes = append(notes, "The field is blank where the paths give too little information.")
		}
		m.notes = append(m.notes, strings.Join(notes, " "))
		for j, a := range f.Potential.Attractors {
			x, y := m.project([]float64{a.X}, []float64{a.Y})
			m.Points(x, y, canvas.Pen{Colour: canvas.White, Symbol: canvas.Triangle, Width: 15})
			m.Points(x, y, canvas.Pen{Colour: m.colourOf(f.Terms[j]), Symbol: canvas.Triangle, Width: 11, Label: fmt.Sprintf("%s: β = %s", f.Terms[j], f.Beta[j])})
		}
	}}
}

// potentialExtent is a spline's own, or else that of the fixes and the attractors with a margin.
func potentialExtent(p lib.Potential, tracks lib.Tracks) lib.Extent {
	if p.Kind == lib.PotentialSpline {
		return p.Extent
	}
	e := tracks.Extent()
	for _, a := range p.Attractors {
		e = lib.Extent{West: min(e.West, a.X), South: min(e.South, a.Y), East: max(e.East, a.X), North: max(e.North, a.Y)}
	}
	return e.Widen(cmp.Or(0.06*max(e.East-e.West, e.North-e.South), 1))
}

// wellDetermined returns a test of whether a spline's drift at a point is more than noise could make
// it. A spline runs wild where no path goes, and would take up the whole colour scale.
func wellDetermined(f *lib.PotentialField, tracks lib.Tracks) func(x, y float64) bool {
	if f.Potential.Kind != lib.PotentialSpline {
		return func(_, _ float64) bool { return true }
	}
	drift := func(x, y float64) (speed, doubt float64) {
		vx, vy := f.Drift(x, y)
		return math.Hypot(vx.Value, vy.Value), math.Hypot(vx.High-vx.Value, vy.High-vy.Value)
	}
	var scales []float64
	for _, track := range tracks {
		for i := 0; i < track.Len(); i += 1 + track.Len()*len(tracks)/1000 {
			if speed, doubt := drift(track.X[i], track.Y[i]); isFinite(speed + doubt) {
				scales = append(scales, max(speed, doubt))
			}
		}
	}
	slices.Sort(scales)
	return func(x, y float64) bool {
		_, doubt := drift(x, y)
		return len(scales) > 0 && doubt < 2*sortedQuantile(scales, 0.9)
	}
}

// driftArrows returns arrows as lines parted by NaN, and the speed that the longest stand for.
func driftArrows(f *lib.PotentialField, e lib.Extent, known func(x, y float64) bool) (x, y []float64, longest float64) {
	type arrow struct{ x, y, vx, vy float64 }
	var (
		arrows []arrow
		speeds []float64
	)
	width, height := e.East-e.West, e.North-e.South
	spacing := max(width, height) / arrowsASide
	cols, rows := max(1, math.Round(width/spacing)), max(1, math.Round(height/spacing))
	for j := 0.5; j < rows; j++ {
		for i := 0.5; i < cols; i++ {
			if x, y := e.West+i*width/cols, e.South+j*height/rows; known(x, y) {
				vx, vy := f.Drift(x, y)
				arrows, speeds = append(arrows, arrow{x, y, vx.Value, vy.Value}), append(speeds, math.Hypot(vx.Value, vy.Value))
			}
		}
	}
	if len(arrows) == 0 {
		return nil, nil, 0
	}
	longest = sortedQuantile(slices.Sorted(slices.Values(speeds)), 0.9)
	for i, a := range arrows {
		half := 0.4 * spacing / max(longest, speeds[i])
		dx, dy := a.vx*half, a.vy*half
		tipX, tipY := a.x+dx, a.y+dy
		const back, aside = 0.6, 0.3 // the barbs, in half-lengths
		x = append(x, a.x-dx, tipX, math.NaN(), tipX-back*dx-aside*dy, tipX, tipX-back*dx+aside*dy, math.NaN())
		y = append(y, a.y-dy, tipY, math.NaN(), tipY-back*dy+aside*dx, tipY, tipY-back*dy-aside*dx, math.NaN())
	}
	return x, y, longest
}
