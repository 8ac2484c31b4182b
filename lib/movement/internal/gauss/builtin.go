package gauss

import "math"

var (
	rangeCrossing = Param{Name: "tauH", Unit: "s", Label: "range crossing time", Vanishes: true}
	persistence   = Param{Name: "tauF", Unit: "s", Label: "velocity persistence time", Vanishes: true}
)

// IID has independent positions.
func IID() *Model {
	return builtin("IID", true, func([]float64) motion { return rangingMotion(0, 0) })
}

// OU has the correlation exp(−τ/τH).
func OU() *Model {
	return builtin("OU", true, func(p []float64) motion { return rangingMotion(p[0], 0) }, rangeCrossing)
}

// OUF has the correlation (τH·exp(−τ/τH) − τF·exp(−τ/τF)) / (τH − τF).
func OUF() *Model {
	model := builtin("OUF", true, func(p []float64) motion { return rangingMotion(p[0], p[1]) }, rangeCrossing, persistence)
	model.Ordered = true
	return model
}

// BM has the semivariance τ.
func BM() *Model {
	return builtin("BM", false, func([]float64) motion { return diffusingMotion(0) })
}

// IOU has the semivariance τ − τF·(1 − exp(−τ/τF)).
func IOU() *Model {
	return builtin("IOU", false, func(p []float64) motion { return diffusingMotion(p[0]) }, persistence)
}

func builtin(name string, stationary bool, at func(p []float64) motion, params ...Param) *Model {
	model := &Model{
		Name: name, Params: params, Stationary: stationary, Diffuse: !stationary,
		Ranging: stationary && len(params) > 0,
		Scale:   "variance", ScaleUnit: "m²",
		Solver: func(times []float64) (Solver, error) { return newMotionFilter(times, at), nil },
		Semivariance: func(p []float64) func(float64) float64 {
			m := at(p)
			return func(lag float64) float64 { return m.semivariance(math.Abs(lag)) }
		},
		VelocityVariance: func(p []float64) float64 {
			if m := at(p); m.smooth() {
				return m.velocityVariance
			}
			return math.Inf(1)
		},
	}
	if !stationary {
		model.Scale, model.ScaleUnit = "diffusion", "m²/s"
	}
	return model
}
