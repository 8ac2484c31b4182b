package display

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"spoor/display/internal/canvas"
)

// Sample is one set of values for [Histogram] or [Boxes]. Those that are not finite are left out,
// and a note says so.
type Sample struct {
	Label  string
	Values []float64
}

// Values returns a sample.
func Values(label string, values []float64) Sample { return Sample{Label: label, Values: values} }

// chartSamples returns the figure that chart makes of the samples' finite values, each set sorted.
func chartSamples(function string, samples []Sample, chart func(sorted [][]float64) *canvas.Panel) *Figure {
	sorted := make([][]float64, len(samples))
	var kept, dropped int
	for i, s := range samples {
		sorted[i] = slices.DeleteFunc(slices.Clone(s.Values), func(x float64) bool { return !isFinite(x) })
		slices.Sort(sorted[i])
		kept, dropped = kept+len(sorted[i]), dropped+len(s.Values)-len(sorted[i])
	}
	if kept == 0 {
		return failedf("%s has no finite values to draw; call it as display.%[1]s(display.Values(\"label\", values))", function)
	}
	f := newFigure(chart(sorted))
	if dropped > 0 {
		f = f.Note(fmt.Sprintf("Left out as not finite: %d of %d values.", dropped, kept+dropped))
	}
	return f
}

// sortedQuantile interpolates between order statistics, as R's quantile does by default.
func sortedQuantile(sorted []float64, share float64) float64 {
	position := share * float64(len(sorted)-1)
	i := int(position)
	return sorted[i] + (position-float64(i))*(sorted[min(i+1, len(sorted)-1)]-sorted[i])
}

// Histogram counts each sample's values in the same bins, and overlays the counts. After
// [Figure.LogX] the bins are of equal ratios.
func Histogram(samples ...Sample) *Figure {
	samples = slices.Clone(samples)
	return chartSamples("Histogram", samples, func(sorted [][]float64) *canvas.Panel {
		return canvas.Rescalable(func(x, _ canvas.AxisScale) *canvas.Panel { return histogramPanel(samples, sorted, x) })
	})
}

// histogramPanel counts in bins that are even on a scale.
func histogramPanel(samples []Sample, sorted [][]float64, scale canvas.AxisScale) *canvas.Panel {
	scaled := make([][]float64, len(sorted))
	for i, values := range sorted {
		for _, x := range values {
			if scale.Places(x) {
				scaled[i] = append(scaled[i], scale.Forward(x))
			}
		}
	}
	even := histogramEdges(scaled, 0)
	edges := make([]float64, len(even))
	for i := range edges {
		edges[i] = scale.Inverse(even[i])
	}
	p := canvas.NewPanel("", canvas.Axis{}, canvas.Axis{Label: "Count"})
	for i, values := range scaled {
		style := canvas.Pen{Colour: canvas.Faded(canvas.Hue(i), canvas.BarOpacity), Label: samples[i].Label}
		if len(samples) > 1 {
			style.Colour = canvas.Faded(canvas.Hue(i), 0.55)
		}
		p.Bars(edges, binCounts(values, even), style)
	}
	return p
}

// histogramEdges returns edges a step apart. For a step of 0 they are round, and about as many as
// Rice's rule asks for.
func histogramEdges(samples [][]float64, step float64) []float64 {
	low, high := canvas.Axis{Tight: true, Data: samples}.Limits()
	if largest := len(slices.MaxFunc(samples, func(a, b []float64) int { return len(a) - len(b) })); step == 0 {
		step = canvas.RoundStep((high - low) / min(max(3*math.Cbrt(float64(largest)), 8), 100))
	}
	first := math.Floor(low/step + 1e-9)
	edges := make([]float64, int(math.Floor(high/step+1e-9)-first)+2)
	for i := range edges {
		edges[i] = (first + float64(i)) * step
	}
	return edges
}

// binCounts counts values in even bins, each of which holds its lower edge.
func binCounts(values, edges []float64) []float64 {
	counts := make([]float64, len(edges)-1)
	for _, x := range values {
		bin := (x-edges[0])/(edges[1]-edges[0]) + 1e-9
		counts[int(min(max(bin, 0), float64(len(counts)-1)))]++
	}
	return counts
}

// Boxes draws a box plot of each sample: its median and quartiles, whiskers to the last values
// within 1.5 box lengths, and points beyond.
func Boxes(samples ...Sample) *Figure {
	return chartSamples("Boxes", samples, func(sorted [][]float64) *canvas.Panel {
		p := canvas.NewPanel("", canvas.Axis{}, canvas.Axis{})
		for i, values := range sorted {
			p.X.Names = append(p.X.Names, samples[i].Label)
			plotter{Panel: p}.box(float64(i), 0.5, values, canvas.Pen{Colour: canvas.Hue(0), Width: 1.2})
		}
		return p
	})
}

// box draws the box plot of sorted, finite values at x, of a width in the units of x.
func (p plotter) box(x, width float64, sorted []float64, s canvas.Pen) {
	if len(sorted) == 0 {
		return
	}
	lower, median, upper := sortedQuantile(sorted, 0.25), sortedQuantile(sorted, 0.5), sortedQuantile(sorted, 0.75)
	first := sort.SearchFloat64s(sorted, lower-1.5*(upper-lower))
	end := sort.Search(len(sorted), func(i int) bool { return sorted[i] > upper+1.5*(upper-lower) })
	left, right := x-width/2, x+width/2
	boxX, boxY := []float64{left, right, right, left, left}, []float64{lower, lower, upper, upper, lower}
	p.block(left, right, lower, upper, canvas.Faded(s.Colour, 0.25))
	p.line(boxX, boxY, canvas.Pen{Colour: s.Colour, Width: s.Width})
	p.errorBars([]float64{x, x}, []float64{sorted[first], upper}, []float64{lower, sorted[end-1]}, canvas.Pen{Colour: s.Colour})
	p.line([]float64{left, right}, []float64{median, median}, canvas.Pen{Colour: s.Colour, Width: 2.4})
	if outliers := slices.Concat(sorted[:first], sorted[end:]); !p.hasPoints {
		across, up := p.place(slices.Repeat([]float64{x}, len(outliers)), outliers)
		p.Points(across, up, canvas.Pen{Colour: canvas.Faded(s.Colour, 0.7), Width: 4})
	}
}
