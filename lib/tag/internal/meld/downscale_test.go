package meld

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"spoor/lib/internal/work"
)

// denseCoefficient returns the covariance function of a coefficient with a level of that variance.
func denseCoefficient(kind Kind, hyper []float64, level float64) func(s, t float64) float64 {
	variance := math.Exp(-hyper[0])
	switch kind {
	case RW1:
		return func(s, t float64) float64 { return level + variance*min(s, t) }
	case RW2:
		return func(s, t float64) float64 {
			first := min(s, t)
			return level + 10*s*t + variance*first*first*(3*max(s, t)-first)/6
		}
	}
	var p [3]float64
	for k := range kind.lags() {
		p[k] = math.Tanh(hyper[1+k] / 2)
	}
	// The autocovariance comes from the response to one shock, with AR(3)'s weights written out.
	weights := [3]float64{p[0]*(1-p[1]) - p[2]*p[1], p[1] - p[2]*p[0]*(1-p[1]), p[2]}
	response := []float64{0, 0, 1}
	for n := 3; n < 3000; n++ {
		response = append(response, weights[0]*response[n-1]+weights[1]*response[n-2]+weights[2]*response[n-3])
	}
	var lagged [200]float64
	for lag := range lagged {
		lagged[lag] = dot(response[lag:], response)
	}
	return func(s, t float64) float64 {
		return level + variance*lagged[int(math.Abs(math.Round(s)-math.Round(t)))]/lagged[0]
	}
}

func TestDownscalingEqualsTheDenseSolution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, path := drawTrip(t)
		model := Downscaler{Intercept: Kind(rapid.IntRange(0, 4).Draw(t, "intercept")), Slope: Kind(rapid.IntRange(0, 4).Draw(t, "slope")), Step: 0.9, Length: 1}
		count := 3 + model.Intercept.lags() + model.Slope.lags()
		hyper := rapid.SliceOfN(rapid.Float64Range(-1, 1.5), count, count).Draw(t, "hyperparameters")
		d := &Downscaling{Peak: Peak{Mode: hyper}, model: model, axis: a, nodes: []node{{hyper, 1}}}
		got, err := d.Posterior(context.Background(), path)
		if err != nil {
			t.Fatal(err)
		}
		var data, wanted []variable
		for k := range a.T {
			data = append(data, variable{t: (a.T[k] - a.T[0]) / model.Step, x: a.X[k], value: a.Y[k], noise: math.Exp(-hyper[0])})
		}
		for i := range path.T {
			wanted = append(wanted, variable{t: (path.T[i] - a.T[0]) / model.Step, x: path.X[i], noise: math.Exp(-hyper[0])})
		}
		intercept := denseCoefficient(model.Intercept, hyper[1:], vague)
		slope := denseCoefficient(model.Slope, hyper[2+model.Intercept.lags():], vague)
		want, cost := krige(func(u, v variable) float64 { return intercept(u.t, v.t) + u.x*v.x*slope(u.t, v.t) }, data, wanted)
		sameBand(t, got, want, 1e-6)
		if want := -cost - float64(len(data))*math.Log(2*math.Pi)/2; math.Abs(d.LogLik()-want) > 1e-6 {
			t.Errorf("the log-likelihood is %v, want %v", d.LogLik(), want)
		}
	})
}

func TestDownscaledSamplePathsHaveThePosteriorsMoments(t *testing.T) {
	a, path, _ := simulatedTrip(10, 0.5, noBias)
	for _, kinds := range [][2]Kind{{RW1, RW1}, {AR2, RW2}} {
		d, err := Downscale(context.Background(), a, Downscaler{Intercept: kinds[0], Slope: kinds[1], Step: 1, Length: 2}, nil)
		if err != nil {
			t.Fatal(err)
		}
		band, err := d.Posterior(context.Background(), path)
		if err != nil {
			t.Fatal(err)
		}
		draw, rng := d.Sampler(context.Background(), path), work.Rand(1, 0)
		sameAsDraws(t, band, func() []float64 {
			values := draw(rng)
			for i := range values {
				values[i] += 2 * math.Exp(-pick(d.nodes, rng).at[0]/2) * rng.NormFloat64()
			}
			return values
		})
	}
}

func TestDICEqualsItsDefinitionOnTheDenseSolution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, _ := drawTrip(t)
		model := Downscaler{Intercept: Kind(rapid.IntRange(0, 1).Draw(t, "intercept")), Step: 0.9, Length: 2}
		hyper := rapid.SliceOfN(rapid.Float64Range(-1, 1.5), 3, 3)
		nodes := []node{{hyper.Draw(t, "mode"), 0.7}, {hyper.Draw(t, "other"), 0.3}}
		var mean, plugged float64
		fitted, area := make([]float64, len(a.T)), model.Length*model.Length
		for _, n := range nodes {
			var data, wanted []variable
			residual := area * math.Exp(-n.at[0])
			for k := range a.T {
				v := variable{t: (a.T[k] - a.T[0]) / model.Step, x: a.X[k]}
				wanted = append(wanted, v)
				v.value, v.noise = a.Y[k], residual
				data = append(data, v)
			}
			intercept, slope := denseCoefficient(model.Intercept, n.at[1:], vague), denseCoefficient(RW1, n.at[2:], vague)
			band, _ := krige(func(u, v variable) float64 { return area*intercept(u.t, v.t) + u.x*v.x*slope(u.t, v.t) }, data, wanted)
			for k, y := range a.Y {
				fitted[k] += n.weight * band.Mean[k]
				mean += n.weight * (-2*distuv.Normal{Mu: band.Mean[k], Sigma: math.Sqrt(residual)}.LogProb(y) + band.SD[k]*band.SD[k]/residual)
			}
		}
		for k, y := range a.Y {
			plugged -= 2 * distuv.Normal{Mu: fitted[k], Sigma: math.Sqrt(area * math.Exp(-nodes[0].at[0]))}.LogProb(y)
		}
		d := &Downscaling{Peak: Peak{Mode: nodes[0].at}, model: model, axis: a, nodes: nodes}
		dic, parameters, err := d.DIC(context.Background())
		if err != nil || math.Abs(dic-(2*mean-plugged)) > 1e-5 || math.Abs(parameters-(mean-plugged)) > 1e-5 {
			t.Errorf("got %v with %v parameters (%v), want %v with %v", dic, parameters, err, 2*mean-plugged, mean-plugged)
		}
	})
}
