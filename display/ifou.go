package display

import (
	"math"
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() { RegisterPicture(Forecast) }

// shownPaths is how many sample paths are drawn; more would only hide the band.
const shownPaths = 100

// Forecast draws an ifOU prediction of position or velocity against time: its mean, its 95% band
// and its sample paths. Positions come with the fixes among them, and with those that lead up to them.
func Forecast(prediction *lib.IFOUPrediction) *Figure {
	if err := prediction.Check(); err != nil {
		return failed(err)
	}
	fit, times := prediction.Fit, slices.Clone(prediction.T)
	x, y := canvas.Axis{Label: "Time"}, canvas.Axis{Label: "Position"}
	if prediction.Velocity {
		y.Label = "Velocity"
	}
	if fit.Beta.Unit != lib.Unitless { // a fit to a track, in metres and seconds
		if x, y.Unit = timeAxis, lib.Metres; prediction.Velocity {
			y.Unit = lib.MetresPerSecond
		}
	}
	p := canvas.NewPanel(canvas.Join(fit.Name, ": ", "ifOU"), x, y)

	low, high := make([]float64, len(times)), make([]float64, len(times))
	for i := range times {
		low[i], high[i] = prediction.At(i).Low, prediction.At(i).High
	}
	p.Band(times, low, high, canvas.Pen{Colour: canvas.Hue(0), Label: "95% interval"})
	paths := prediction.Paths[:min(len(prediction.Paths), shownPaths)]
	for _, path := range paths {
		opacity := max(0.3, 0.9/math.Sqrt(float64(len(paths))))
		p.Line(times, slices.Clone(path), canvas.Pen{Colour: canvas.Faded(canvas.Hue(1), opacity), Width: 0.8, Label: "sample paths"})
	}
	p.Line(times, slices.Clone(prediction.Mean), canvas.Pen{Colour: canvas.Hue(0), Label: "mean"})
	if len(times) == 1 {
		p.ErrorBars(times, low, high, canvas.Pen{Colour: canvas.Hue(0)})
	}
	if !prediction.Velocity {
		first, last := times[0], times[len(times)-1]
		from, _ := slices.BinarySearch(fit.T, min(first, fit.T[len(fit.T)-1])-(last-first))
		to, _ := slices.BinarySearch(fit.T, math.Nextafter(last, math.Inf(1)))
		p.Points(slices.Clone(fit.T[from:to]), slices.Clone(fit.X[from:to]), canvas.Pen{Width: 3.5, Label: "fixes"})
	}
	return newFigure(p).warn(prediction.Warnings...)
}
