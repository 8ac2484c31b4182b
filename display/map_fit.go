package display

import (
	"fmt"
	"math"

	"spoor/lib"
)

func init() {
	mapsAs(fitLayers)
	mapsAs(func(p *lib.Prediction) ([]mapLayer, error) { return appendLayers(nil, &p.Path, 0) })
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
			outline := func(area float64, s pen) {
				if len(fit.Tracks) > 1 {
					s.label = track.ID
				}
				s.colour = colour
				x, y := m.project(rangeEllipse(fit.Mean[i], fit.Sigma, area))
				m.outline(x, y, s)
			}
			area := fit.Area(0.95)
			outline(area.Value, pen{width: 2, label: "95% Gaussian range"})
			if len(fit.Tracks) == 1 {
				outline(area.Low, pen{width: 1, dash: dotted, label: "Its 95% interval"})
				outline(area.High, pen{width: 1, dash: dotted, label: "Its 95% interval"})
				outline(fit.Area(0.5).Value, pen{width: 1.2, dash: dashed, label: "50%"})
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
