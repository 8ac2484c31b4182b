package covariance

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"spoor/lib/movement/internal/gauss"
)

// Sum returns the model of two independent processes added together. Its last parameter is the
// first one's share of the variance. A process without a range is sized by its spread after a day.
func Sum(a, b *gauss.Model) *gauss.Model {
	share := gauss.Param{Name: "share", Label: "share of " + a.Name + " in the variance", Kind: gauss.Between, High: 1, Share: true}
	model, split := combine(a.Name+" + "+b.Name, a, b, share)
	for k, part := range []*gauss.Model{b, a} {
		if !part.Repeats {
			model.Nested = append(model.Nested, gauss.Nested{Model: part, Embed: func(values, p []float64) {
				copy(values[(1-k)*len(a.Params):], p)
				values[len(values)-1] = float64(k)
			}})
		}
	}
	weights := func(p []float64) (wa, wb float64) {
		pa, pb := split(p)
		return p[len(p)-1] / sizeOf(a, pa), (1 - p[len(p)-1]) / sizeOf(b, pb)
	}
	if a.Semivariance != nil && b.Semivariance != nil {
		model.Semivariance = func(p []float64) func(float64) float64 {
			pa, pb := split(p)
			ga, gb := a.Semivariance(pa), b.Semivariance(pb)
			wa, wb := weights(p)
			return func(lag float64) float64 { return wa*ga(lag) + wb*gb(lag) }
		}
	} else {
		model.Covariance = func(p []float64) func(s, t float64) float64 {
			pa, pb := split(p)
			ka, kb := Function(a, pa), Function(b, pb)
			wa, wb := weights(p)
			return func(s, t float64) float64 { return wa*ka(s, t) + wb*kb(s, t) }
		}
	}
	return solveByCovariance(model, nil)
}

// Product returns the model whose covariance is the product of two models'.
func Product(a, b *gauss.Model) *gauss.Model {
	model, split := combine(asFactor(a.Name)+" × "+asFactor(b.Name), a, b)
	if model.Stationary {
		model.Semivariance = func(p []float64) func(float64) float64 {
			pa, pb := split(p)
			ga, gb := a.Semivariance(pa), b.Semivariance(pb)
			return func(lag float64) float64 {
				x, y := ga(lag), gb(lag)
				return x + y - x*y // 1 − (1 − x)(1 − y)
			}
		}
	} else {
		model.Covariance = func(p []float64) func(s, t float64) float64 {
			pa, pb := split(p)
			ka, kb := Function(a, pa), Function(b, pb)
			size := sizeOf(a, pa) * sizeOf(b, pb)
			return func(s, t float64) float64 { return ka(s, t) * kb(s, t) / size }
		}
	}
	return solveByCovariance(model, nil)
}

func asFactor(name string) string {
	if strings.Contains(name, " + ") {
		return "(" + name + ")"
	}
	return name
}

// sizeOf returns what a unit process is divided by, to be of a size with one of variance 1.
func sizeOf(model *gauss.Model, p []float64) float64 {
	if !model.Diffuse {
		return 1
	}
	size := Function(model, p)(referenceLag, referenceLag)
	if !(size > 0) || math.IsInf(size, 0) {
		panic(faultOf(model, p, "cannot be added or multiplied", "its variance after a day, which sets its size, is %g", size))
	}
	return size
}

// combine returns a model that has the parameters of a, of b and then its own, and a function that
// picks out those of a and b. A name that is taken gets a number: tau, tau2.
func combine(name string, a, b *gauss.Model, own ...gauss.Param) (*gauss.Model, func(p []float64) (pa, pb []float64)) {
	join := func(ofA, ofB []gauss.Param) []gauss.Param {
		params := slices.Concat(ofA, ofB, own)
		for i := range params {
			stem := params[i].Name
			taken := func(p gauss.Param) bool { return p.Name == params[i].Name }
			for number := 2; slices.ContainsFunc(params[:i], taken); number++ {
				params[i].Name = stem + strconv.Itoa(number)
			}
			params[i].Vanishes = false
		}
		return params
	}
	model := newModel(name, join(a.Params, b.Params))
	model.Adapt = func(s gauss.Sampling) []gauss.Param { return adapt(join(adapted(a, s), adapted(b, s)), s) }
	model.Stationary = a.Stationary && b.Stationary
	model.Diffuse = a.Diffuse || b.Diffuse
	model.Repeats = a.Repeats && b.Repeats
	model.Serial = a.Serial || b.Serial
	model.Concurrent = func() bool { return !a.TakesTurns() && !b.TakesTurns() }
	return model, func(p []float64) (pa, pb []float64) {
		return p[:len(a.Params)], p[len(a.Params):][:len(b.Params)]
	}
}

func adapted(model *gauss.Model, s gauss.Sampling) []gauss.Param {
	if model.Adapt == nil {
		return model.Params
	}
	return model.Adapt(s)
}
