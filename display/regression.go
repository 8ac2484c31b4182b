package display

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

// ResidualPlots draws the four checks that R's plot draws for a regression. The residuals should have no
// curve against the fitted values, follow the normal's quantiles, and keep one spread. A row with a high
// leverage and a large residual has a strong influence on the fit.
//
// The residuals are standardised deviance residuals. Those of 0/1 data and of small counts form stripes
// and are not normal, even if the model is right.
func ResidualPlots(m *lib.Regression) *Figure {
	if err := m.Check(); err != nil {
		return failed(err)
	}
	var fitted, leverage, standard, size []float64
	for i, residual := range m.Residuals {
		if r := residual / math.Sqrt(m.Dispersion*(1-m.Leverage[i])); isFinite(r) && m.Leverage[i] < 1-1e-9 {
			fitted, leverage = append(fitted, m.Fitted[i]), append(leverage, m.Leverage[i])
			standard, size = append(standard, r), append(size, math.Sqrt(math.Abs(r)))
		}
	}
	if len(standard) == 0 {
		return failedf("the model fits every row exactly, so there are no residuals to draw")
	}
	width, opacity := pointStyle(3 * len(standard))
	points, rule := canvas.Pen{Colour: canvas.Faded(canvas.Hue(0), opacity), Width: width}, canvas.Pen{Colour: canvas.Grey, Dash: canvas.Dashed}
	mean, residual := canvas.Axis{Label: "Fitted " + m.Response, Unit: m.Unit}, canvas.Axis{Label: "Standardised residual"}
	shape := canvas.NewPanel("Against the fitted values", mean, residual)
	spread := canvas.NewPanel("Spread", mean, canvas.Axis{Label: "√|Standardised residual|", Zero: true})
	shape.HLine(0, rule)
	for p, y := range map[*canvas.Panel][]float64{shape: standard, spread: size} {
		p.Points(fitted, y, points)
		drawSmooth(p, slices.Clone(fitted), slices.Clone(y), canvas.LinearScale, canvas.LinearScale, smoothDOFs[:4], canvas.Pen{Colour: canvas.Hue(1)})
	}
	influence := canvas.NewPanel("Influence", canvas.Axis{Label: "Leverage", Zero: true}, residual)
	influence.HLine(0, rule)
	influence.Points(leverage, standard, points)
	return gridFigure(2, shape, normalPanel(slices.Clone(standard), residual, points), spread, influence).
		Title("Residuals of " + m.Design.Formula).warn(m.Warnings...)
}

// normalPanel sorts standardised residuals, and draws them against the quantiles of the normal distribution.
func normalPanel(residuals []float64, y canvas.Axis, points canvas.Pen) *canvas.Panel {
	slices.Sort(residuals)
	normal := make([]float64, len(residuals))
	for i := range normal {
		normal[i] = distuv.UnitNormal.Quantile((float64(i) + 0.5) / float64(len(normal)))
	}
	ends := []float64{normal[0], normal[len(normal)-1]}
	p := canvas.NewPanel("Against the normal", canvas.Axis{Label: "Normal quantile"}, y)
	p.Line(ends, ends, canvas.Pen{Colour: canvas.Grey, Dash: canvas.Dashed})
	p.Points(normal, residuals, points)
	return p
}
