package selection

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"spoor/lib/herd"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/udgrid"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/movement"
	"spoor/lib/table"
)

// weigh gives the fixes of each animal weights that sum to the effective sample size of its range.
func (m *rsfModel) weigh(ctx context.Context) error {
	o := m.options
	m.weights = slices.Repeat([]float64{1}, len(m.x))
	from := 0
	for _, t := range m.tracks {
		m.animals, from = append(m.animals, rsfAnimal{from: from, to: from + t.Len()}), from+t.Len()
	}
	if o.Independent {
		return nil
	}
	if o.Movement != nil && len(o.Movement) != len(m.tracks) {
		return fault.Errorf(fault.ErrBadOption, "Movement has %d fits for %d tracks; give one for each track, in their order", len(o.Movement), len(m.tracks))
	}
	fits := make([]*movement.Fitted, len(m.tracks))
	copy(fits, o.Movement)
	if err := work.ForUnless(ctx, o.Movement != nil, len(fits), func(_, k int) error {
		t, a := m.tracks[k], &m.animals[k]
		if o.Movement == nil {
			ranking, err := movement.Select(ctx, t, []movement.Model{movement.IID(), movement.OU(), movement.OUF()}, movement.FitOptions{Isotropic: true})
			if err != nil {
				return fmt.Errorf("the weights need a movement model (or set Independent): %w", err)
			}
			fits[k] = ranking[0]
		}
		fit := fits[k]
		if !fit.Stationary() || len(fit.Tracks) != 1 || !slices.Equal(fit.Tracks[0].T, t.T) {
			return fault.Errorf(fault.ErrBadOption, "fit %d of Movement must be of %s alone, and of a model with a range, such as lib.OUF()", k+1, t.Name())
		}
		chosen, err := udgrid.ChooseBandwidth(ctx, t.T, fit.CorrelationFunc(), !o.EqualWeights && herd.UnevenlySampled(fit))
		if err != nil {
			return err
		}
		a.dofMean = chosen.DOFMean
		floats.ScaleTo(m.weights[a.from:a.to], fit.DOFArea, chosen.Weights)
		return nil
	}); err != nil {
		return err
	}
	for k, fit := range fits {
		for _, warning := range fit.Warnings {
			if !strings.HasPrefix(warning, "tauF ") { // how long a heading persists hardly affects the weights
				m.fit.Warnings = words.AppendDistinct(m.fit.Warnings, warning)
			}
		}
		if m.animals[k].dofMean < 5 && !m.byAnimal() {
			m.fit.Warnings = append(m.fit.Warnings, fmt.Sprintf("%s crossed its range too few times for these intervals to be trusted. lib.FitSSF needs no range.", m.tracks[k].Name()))
		}
	}
	return nil
}

// byAnimal reports whether the intervals come from the variation among animals.
func (m *rsfModel) byAnimal() bool { return len(m.tracks) >= 5 && !m.options.Conservative }

// report fills in the fit from the maximum.
func (m *rsfModel) report(top *rsfPoint) {
	f, p := m.fit, len(m.columns)
	f.LogLik, f.AIC, f.DOF = top.logLik, 2*float64(len(top.at))-2*top.logLik, math.Inf(1)
	covariance, quantile := top.inverse.At, num.Z95
	if !m.options.Independent && !m.options.Conservative {
		var parts [][]float64
		parts, f.DOF = m.sandwich(top)
		quantile = distuv.StudentsT{Sigma: 1, Nu: f.DOF}.Quantile(0.975)
		covariance = func(j, k int) (sum float64) {
			for _, part := range parts {
				sum += part[j] * part[k]
			}
			return sum
		}
	}
	for j := range p {
		row := make([]float64, p)
		for k := range row {
			row[k] = covariance(j, k) / (m.scale[j] * m.scale[k])
		}
		beta, se := top.at[j]/m.scale[j], math.Sqrt(row[j])
		f.Covariance, f.SE = append(f.Covariance, row), append(f.SE, se)
		f.Beta = append(f.Beta, table.Estimate{Value: beta, Low: beta - quantile*se, High: beta + quantile*se, Unit: table.Unitless})
	}
	m.review()
}

// sandwich returns vectors whose outer products sum to the covariance of the coefficients, and its degrees of freedom.
//
// The error of the estimate is the sum of each fix's influence. Among many animals, the vectors are the animals' own sums.
// Along one track, they are the influences' projections on cosines so slow that they are all but independent, and
// vary as much as the sum does (Lazarus et al. 2018): one cosine for every four range-crossing times.
func (m *rsfModel) sandwich(top *rsfPoint) (parts [][]float64, dof float64) {
	p := len(m.columns)
	influence := make([]float64, len(m.x)*p)
	for _, s := range m.strata {
		places := m.places(s.animal)
		m.eachFix(s, func(i int, residual []float64) {
			for j := range p {
				for k, r := range residual {
					influence[i*p+j] += m.weights[i] * top.inverse.At(j, places[k]) * r
				}
			}
		})
	}
	total, squares := floats.Sum(m.weights), 0.0
	for _, a := range m.animals {
		weight := floats.Sum(m.weights[a.from:a.to])
		share := weight / total
		if m.byAnimal() {
			part := make([]float64, p)
			for i := a.from; i < a.to; i++ {
				floats.AddScaled(part, 1/math.Sqrt(1-share), influence[i*p:][:p])
			}
			parts, squares = append(parts, part), squares+share*share
			continue
		}
		cosines := min(max(math.Round(a.dofMean/2), 2), 100)
		// Fitting a coefficient and the range uses up some of the crossings, as a mean uses up one of n values.
		spent := float64(1 + len(m.places(0)) - p)
		factor := math.Sqrt(2 / cosines / max(1-spent/weight, 0.5))
		for c := 1.0; c <= cosines; c++ {
			part, passed := make([]float64, p), 0.0
			for i := a.from; i < a.to; i++ {
				floats.AddScaled(part, factor*math.Cos(math.Pi*c*(passed+m.weights[i]/2)/weight), influence[i*p:][:p])
				passed += m.weights[i]
			}
			parts = append(parts, part)
		}
		squares += share * share / cosines
	}
	if m.byAnimal() {
		return parts, max(1/squares-1, 1)
	}
	return parts, 1 / squares
}
