package display_test

import (
	"fmt"
	"strings"

	"spoor/display"
	"spoor/lib"
)

func ExampleMap() {
	track, _ := lib.NewTrack("Ada", []float64{0, 60, 120}, []float64{0, 900, 400}, []float64{0, 100, 700})
	waterhole := display.Points("Waterhole", []float64{500}, []float64{300})
	fmt.Println(display.Map(track, waterhole).Title("Ada's morning"))
	fmt.Println(display.Map("Ada").Err())
	// Output:
	// Figure: Ada's morning
	// layer 1 of the map: a value of type string has no place on a map; give tracks, paths, distributions, contours, rasters or shapes
}

func ExampleLiveMap() {
	track, _ := lib.NewTrack("Ada", []float64{0, 60, 120}, []float64{0, 900, 400}, []float64{0, 100, 700})
	page, err := display.LiveMap(track).HTML()
	fmt.Println(strings.HasPrefix(page, "<spoor-map"), err)
	// Output: true <nil>
}

func ExamplePlot() {
	lag := []float64{lib.Hour, lib.Day, 3 * lib.Day}
	figure := display.Plot(
		display.Points("data", lag, []float64{1e5, 9e5, 1.3e6}),
		display.Line("model", lag, []float64{1e5, 8e5, 1.2e6}),
	).XAxis("Lag", lib.Seconds).YAxis("Semivariance", lib.SquareMetres)
	svg, err := figure.SVG()
	fmt.Println(strings.Contains(svg, "Lag (days)"), err)
	// Output: true <nil>
}

func ExampleHistogram() {
	steps := display.Values("steps", []float64{120, 80, 310, 95, 150})
	fmt.Println(display.Histogram(steps).XAxis("Step", lib.Metres).VLine(100, "threshold").Title("Steps"))
	// Output: Figure: Steps
}

func ExampleBoxes() {
	fmt.Println(display.Boxes(display.Values("day", []float64{1, 2, 4}), display.Values("night", []float64{3, 5, 6})).Title("Speeds"))
	// Output: Figure: Speeds
}

func ExamplePanels() {
	line := display.Plot(display.Line("growth", []float64{1, 2, 3}, []float64{1, 10, 100}))
	fmt.Println(display.Panels(2, line.Title("Linear"), line.LogY().Title("Logarithmic")).Resize(700, 300).Size())
	// Output: 700 300
}

func ExampleOf() {
	ud, _ := lib.NewUD("Ada", 0, 0, 100, 2, []float64{4, 3, 2, 1})
	fmt.Println(display.Of(ud))
	// Output: Figure: Ada true
}
