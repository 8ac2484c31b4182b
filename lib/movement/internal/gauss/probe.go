package gauss

import (
	"math"

	"spoor/lib/internal/num"
)

// Probe is what a user's function gave at a fit's estimates. The function is code, which may be
// edited afterwards or read a variable that changes, and the estimates then no longer belong to it.
type Probe struct {
	Params        []float64
	Step, Longest float64 // the usual interval and the longest lag of the data, in seconds
	Values        []float64
}

// NewProbe returns the probe of a model, or nil if it calls no function of a user's.
func NewProbe(model *Model, params []float64, step, longest float64) *Probe {
	if !model.Serial {
		return nil
	}
	p := &Probe{Params: params, Step: step, Longest: longest}
	p.Values = p.take(model)
	return p
}

// Matches reports whether a model gives the probe's values. Any model matches a nil probe.
func (p *Probe) Matches(model *Model) bool {
	return p == nil || len(p.Params) == model.Size() && num.Alike(p.Values, p.take(model))
}

// take evaluates a model at the first multiples of the step, and at lags that are evenly spaced in
// their logarithm from far below the step to the longest. Saved fits hold the values, so the lags
// must never change.
func (p *Probe) take(model *Model) []float64 {
	const multiples, spaced, belowStep = 32, 96, 1000
	var function func(start, lag float64) float64
	values := make([]float64, multiples+spaced)
	for k := range values {
		lag := min(float64(k+1)*p.Step, p.Longest)
		if k >= multiples {
			lag = p.Longest * math.Pow(p.Step/belowStep/p.Longest, float64(k-multiples)/(spaced-1))
		}
		// Steps of the golden ratio spread the starts of the lags evenly over the track.
		_, share := math.Modf(float64(k) * math.Phi)
		values[k] = orNaN(func() float64 {
			if function == nil {
				function = model.atLag(p.Params)
			}
			return function(share*(p.Longest-lag), lag)
		})
	}
	return values
}

// atLag returns the semivariance over a lag or, if the model has none, the covariance of the lag's ends.
func (m *Model) atLag(p []float64) func(start, lag float64) float64 {
	if m.Semivariance != nil {
		semivariance := m.Semivariance(p)
		return func(_, lag float64) float64 { return semivariance(lag) }
	}
	covariance := m.Covariance(p)
	return func(start, lag float64) float64 { return covariance(start, start+lag) }
}

// orNaN returns a value, or NaN if a user's faulty function panics with an error on the way to it.
func orNaN(value func() float64) (result float64) {
	defer func() {
		p := recover()
		if _, isError := p.(error); isError {
			result = math.NaN()
		} else if p != nil {
			panic(p)
		}
	}()
	return value()
}
