package display

import (
	"context"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() { RegisterPicture(modelFigure) }

// Model draws a model before there are any data: its correlation, or its semivariance if it has no
// range, and sample paths, on one axis against time and on the plane. See [lib.Preview].
func Model(ctx context.Context, model lib.Model, params lib.Params, options ...lib.PreviewOptions) (*Figure, error) {
	preview, err := lib.Preview(ctx, model, params, options...)
	if err != nil {
		return nil, err
	}
	figure := modelFigure(preview)
	return figure, figure.Err()
}

func modelFigure(preview *lib.ModelPreview) *Figure {
	lag := canvas.Axis{Label: "Lag", Unit: lib.Seconds, Zero: true}
	curve := canvas.NewPanel("", lag, canvas.Axis{Label: "Correlation", Zero: true})
	values := preview.Correlation
	if values == nil {
		curve.Y, values = canvas.Axis{Label: "Semivariance", Unit: lib.SquareMetres, Zero: true}, preview.Semivariance
	}
	curve.Line(preview.Lag, values, canvas.Pen{})

	series := canvas.NewPanel("", canvas.Axis{Label: "Time", Unit: lib.Seconds}, canvas.Axis{Label: "x", Unit: lib.Metres})
	plane := canvas.NewMap()
	for i, path := range preview.Paths {
		if err := path.Check(); err != nil {
			return failed(err)
		}
		series.Line(path.T, path.X, canvas.Pen{Colour: canvas.Hue(i), Width: 1.1})
		plane.Line(path.X, path.Y, canvas.Pen{Colour: canvas.Hue(i), Width: 0.9})
	}
	return newFigure(curve, series, plane).Title(preview.Title).warn(preview.Warnings...)
}
