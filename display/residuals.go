package display

import (
	"slices"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() { RegisterPicture(Residuals) }

// Residuals draws a check on a fit: its standardised residuals through time, their autocorrelation
// with the band that holds 95% of it under the model, and their quantiles against the normal's.
func Residuals(r *lib.Residuals) *Figure {
	if r == nil || len(r.X) == 0 {
		return failedf("there are no residuals; get some from fit.Residuals(ctx)")
	}
	course := canvas.NewPanel("Through time", timeAxis, canvas.Axis{Label: "Residual"})
	course.Points(r.T, r.X, canvas.Pen{Colour: canvas.Faded(canvas.Hue(0), 0.6), Width: 2.5, Label: "x"})
	course.Points(r.T, r.Y, canvas.Pen{Colour: canvas.Faded(canvas.Hue(1), 0.6), Width: 2.5, Label: "y"})

	lags, zeros := make([]float64, len(r.Autocorrelation)), make([]float64, len(r.Autocorrelation))
	for i := range lags {
		lags[i] = float64(i + 1)
	}
	memory := canvas.NewPanel("Autocorrelation", canvas.Axis{Label: "Lag (fixes)", Tight: true}, canvas.Axis{Label: "Correlation"})
	memory.Band([]float64{0, float64(len(lags) + 1)}, []float64{-r.Bound, -r.Bound}, []float64{r.Bound, r.Bound}, canvas.Pen{Colour: canvas.Grey, Label: "95% under the model"})
	memory.ErrorBars(lags, zeros, r.Autocorrelation, canvas.Pen{Colour: canvas.Hue(0), Width: 2})

	shape := normalPanel(slices.Concat(r.X, r.Y), canvas.Axis{Label: "Residual"}, canvas.Pen{Colour: canvas.Hue(0), Width: 3})
	return newFigure(course, memory, shape).Title("Residuals of " + r.Title).warn(r.Warnings...)
}
