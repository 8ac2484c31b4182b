package display

import (
	"fmt"
	"math"
	"slices"
	"sort"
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
func chartSamples(verb string, samples []Sample, chart func(sorted [][]float64) *panel) *Figure {
	sorted := make([][]float64, len(samples))
	var kept, dropped int
	for i, s := range samples {
		sorted[i] = slices.DeleteFunc(slices.Clone(s.Values), func(x float64) bool { return !isFinite(x) })
		slices.Sort(sorted[i])
		kept, dropped = kept+len(sorted[i]), dropped+len(s.Values)-len(sorted[i])
	}
	if kept == 0 {
		return failedf("%s has no finite values to draw; call it as display.%[1]s(display.Values(\"label\", values))", verb)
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
	return chartSamples("Histogram", samples, func(sorted [][]float64) *panel {
		p := histogramPanel(samples, sorted, linearScale)
		p.forLogX = func() *panel { return histogramPanel(samples, sorted, logScale) }
		return p
	})
}

// histogramPanel counts in bins that are even on a scale.
func histogramPanel(samples []Sample, sorted [][]float64, scale axisScale) *panel {
	scaled := make([][]float64, len(sorted))
	for i, values := range sorted {
		for _, x := range values {
			if scale.places(x) {
				scaled[i] = append(scaled[i], scale.forward(x))
			}
		}
	}
	even := histogramEdges(scaled)
	edges := make([]float64, len(even))
	for i := range edges {
		edges[i] = scale.inverse(even[i])
	}
	p := newPanel("", axis{}, axis{label: "Count"})
	for i, values := range scaled {
		style := pen{colour: faded(hue(i), barOpacity), label: samples[i].Label}
		if len(samples) > 1 {
			style.colour = faded(hue(i), 0.55)
		}
		p.bars(edges, binCounts(values, even), style)
	}
	return p
}

// histogramEdges returns round edges, about as many as Rice's rule asks for.
func histogramEdges(sorted [][]float64) []float64 {
	low, high := axis{tight: true, data: sorted}.limits()
	largest := len(slices.MaxFunc(sorted, func(a, b []float64) int { return len(a) - len(b) }))
	step := roundStep((high - low) / min(max(3*math.Cbrt(float64(largest)), 8), 100))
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
	return chartSamples("Boxes", samples, func(sorted [][]float64) *panel {
		p := newPanel("", axis{}, axis{})
		for i, values := range sorted {
			p.x.names = append(p.x.names, samples[i].Label)
			drawBox(p, float64(i), 0.5, values, pen{colour: hue(0), width: 1.2})
		}
		return p
	})
}

// drawBox draws the box plot of sorted, finite values at x, of a width in the units of x.
func drawBox(p *panel, x, width float64, sorted []float64, s pen) {
	if len(sorted) == 0 {
		return
	}
	lower, median, upper := sortedQuantile(sorted, 0.25), sortedQuantile(sorted, 0.5), sortedQuantile(sorted, 0.75)
	first := sort.SearchFloat64s(sorted, lower-1.5*(upper-lower))
	end := sort.Search(len(sorted), func(i int) bool { return sorted[i] > upper+1.5*(upper-lower) })
	left, right := x-width/2, x+width/2
	boxX, boxY := []float64{left, right, right, left, left}, []float64{lower, lower, upper, upper, lower}
	p.polygon(boxX, boxY, pen{colour: blend(s.colour, white, 0.75), label: s.label})
	p.line(boxX, boxY, pen{colour: s.colour, width: s.width})
	p.errorBars([]float64{x, x}, []float64{sorted[first], upper}, []float64{lower, sorted[end-1]}, pen{colour: s.colour})
	p.line([]float64{left, right}, []float64{median, median}, pen{colour: s.colour, width: 2.4})
	outliers := slices.Concat(sorted[:first], sorted[end:])
	p.points(slices.Repeat([]float64{x}, len(outliers)), outliers, pen{colour: faded(s.colour, 0.7), width: 4})
}
