package display

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

// Calibration shows whether a tag's sensors were well calibrated, and whether their axes are right.
// Above, the calibrated field is seen from three sides, and should fill the unit circle without
// crossing it. Below, its strength and its inclination should be flat against the heading: a wave
// means an offset, and a wide scatter in the inclination means wrong axes. Gravity's strength should
// peak at 1; it falls short where the animal turned within the smoothing.
func Calibration(r *lib.Reckoning) *Figure {
	if r == nil || len(r.Diagnostics.Dip) == 0 {
		return failedf("there is no calibration to draw; give the result of lib.DeadReckon")
	}
	d := r.Diagnostics
	dots, expected := canvas.Pen{Colour: canvas.Faded(canvas.Hue(0), 0.35), Width: 1.8}, canvas.Pen{Width: 1.2, Dash: canvas.Dashed, Label: "expected"}
	var circleX, circleY []float64
	for degrees := 0.0; degrees <= 360; degrees += 3 {
		sin, cos := math.Sincos(degrees * math.Pi / 180)
		circleX, circleY = append(circleX, cos), append(circleY, sin)
	}
	up := floats.ScaleTo(make([]float64, len(d.Mag.Down)), -1, d.Mag.Down)
	view := func(title, xLabel string, x []float64, yLabel string, y []float64) *canvas.Panel {
		p := canvas.NewPanel(title, canvas.Axis{Label: xLabel}, canvas.Axis{Label: yLabel})
		p.Aspect = 1
		p.Points(x, y, dots)
		p.Line(circleX, circleY, expected)
		return p
	}
	byHeading := func(title string, y canvas.Axis, values []float64, level float64) *canvas.Panel {
		p := canvas.NewPanel(title, canvas.Axis{Label: "Heading (°)", Low: 0, High: 360}, y)
		p.Aspect = 1
		p.Points(d.Heading, values, dots)
		p.HLine(level, expected)
		return p
	}
	strength := byHeading(fmt.Sprintf("Field: ±%.1f%%", 100*d.Mag.Scatter), canvas.Axis{Label: "Strength"}, d.Mag.Strength, 1)
	strength.Y.Cover(0.8, 1.2)
	dip := byHeading(fmt.Sprintf("Inclination: ±%.1f°", d.InclinationSD), canvas.Axis{Label: "Inclination (°)"}, d.Dip, r.Options.Inclination)
	dip.Y.Cover(r.Options.Inclination-10, r.Options.Inclination+10)
	gravity := byHeading(fmt.Sprintf("Gravity: ±%.1f%%", 100*d.Acc.Scatter), canvas.Axis{Label: "Strength"}, d.Acc.Strength, 1)
	gravity.Y.Cover(0.8, 1.2)
	return gridFigure(3,
		view("Field from above", "Right", d.Mag.Right, "Forward", d.Mag.Forward),
		view("From the side", "Forward", d.Mag.Forward, "Up", up),
		view("From behind", "Right", d.Mag.Right, "Up", up),
		strength, dip, gravity,
	).Note(fmt.Sprintf("Magnetometer: %s. Accelerometer: %s.", d.Mag.Source, d.Acc.Source)).warn(r.Warnings...)
}
