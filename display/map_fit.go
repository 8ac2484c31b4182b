package display

import (
	"fmt"
	"math"

	"spoor/display/internal/canvas"
	"spoor/lib"
)

func init() {
	RegisterLayer(fitLayers)
	RegisterLayer(func(p *lib.Prediction) (*lib.Path, error) { return &p.Path, nil })
}

// fitLayers draws each animal's Gaussian range: its 50% and 95% ellipses, and the latter's interval.
func fitLayers(fit *lib.Fitted) ([]mapLayer, error) {
	if err := fit.Check(); err != nil {
		return nil, err
	}
	if !fit.Stationary() || len(fit.Mean) != len(fit.Tracks) {
		return nil, fmt.Errorf("%s has no range to draw; map lib.Predict or lib.Occurrence of the fit", fit.Model.Name())
	}
	var layers []mapLayer
	for i, track := range fit.Tracks {
		layers = append(layers, mapLayer{name: track.ID, projection: track.Projection, depth: rangeDepth, warnings: fit.Warnings, draw: func(m *mapPanel) {
			colour := m.colourOf(track.ID)
			outline := func(area float64, s canvas.Pen) {
				if s.Colour = colour; len(fit.Tracks) > 1 {
					s.Label = track.ID
				}
				x, y := m.project(rangeEllipse(fit.Mean[i], fit.Sigma, area))
				m.outline(x, y, s)
			}
			area := fit.Area(0.95)
			outline(area.Value, canvas.Pen{Width: 2, Label: "95% Gaussian range"})
			if len(fit.Tracks) == 1 {
				outline(area.Low, canvas.Pen{Width: 1, Dash: canvas.Dotted, Label: "Its 95% interval"})
				outline(area.High, canvas.Pen{Width: 1, Dash: canvas.Dotted, Label: "Its 95% interval"})
				outline(fit.Area(0.5).Value, canvas.Pen{Width: 1.2, Dash: canvas.Dashed, Label: "50%"})
			}
		}})
	}
	return layers, nil
}

// rangeEllipse returns the outline that has the shape of a covariance and the given area.
func rangeEllipse(centre [2]float64, sigma [2][2]float64, area float64) (x, y []float64) {
	const corners = 180
	a := math.Sqrt(sigma[0][0])
	b := sigma[0][1] / a
	c := math.Sqrt(sigma[1][1] - b*b)
	radius := math.Sqrt(area / (math.Pi * a * c))
	for k := 0.0; k <= corners && isFinite(radius); k++ {
		sin, cos := math.Sincos(2 * math.Pi * k / corners)
		x, y = append(x, centre[0]+radius*a*cos), append(y, centre[1]+radius*(b*cos+c*sin))
	}
	return x, y
}
