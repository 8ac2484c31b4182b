package habitat

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/habitat/internal/potential"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

const citeEM = "Dempster, A. P., Laird, N. M. and Rubin, D. B. (1977). Maximum likelihood from incomplete data via the EM algorithm. " +
	"Journal of the Royal Statistical Society, Series B 39, 1–38."

// The limits on a mixture.
const (
	maxMixtureComponents   = 10
	maxMixtureCoefficients = 500
	maxMixtureStarts       = 1000
)

// MixtureOptions sets how [FitPotentialMixture] works.
type MixtureOptions struct {
	Components int // the number of fields, up to 10; 0 for 2
	// SharedVariance gives all fields one σ². By default each has its own, as in R's flexmix.
	SharedVariance bool
	Starts         int     // how often the EM algorithm is started; the best result is kept; 0 for 12
	MaxGap         float64 // leaves out the steps that last longer, in seconds; 0 keeps all
	Seed           uint64
}

// PotentialMixture holds several potential fields. Each step follows one of them. In a notebook it
// shows itself as maps, and its Table lists the coefficients.
//
//spoor:result PotentialMixture 2
type PotentialMixture struct {
	Fields  []PotentialField // the most used first
	Weights []table.Estimate // the share of steps that follow each

	// Membership[k][i][c] is the probability that the step from fix i of track k followed field c.
	// It is nil for a step that was left out.
	Membership [][][]float64

	// LogLik is conditional on each path's first fix, and includes the 2π term.
	LogLik, AIC float64
	Steps       int
	Options     MixtureOptions
	Tracks      track.Tracks
	Warnings    []string

	// SumCovariance is the covariance of the coefficients of [PotentialMixture.WeightedSum].
	SumCovariance [][]float64
}

// FitPotentialMixture fits fields of one form by EM, where each step follows one of them, drawn
// independently (Liu 2017, section 7.2). A forager may thus have one field for food and one for home.
// There may be up to 500 coefficients in all.
func FitPotentialMixture(ctx context.Context, tracks track.Tracks, field Potential, options ...MixtureOptions) (*PotentialMixture, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	steps, err := newPotentialSteps(ctx, tracks, field, o.MaxGap)
	if err != nil {
		return nil, err
	}
	switch o.Components, o.Starts = cmp.Or(o.Components, 2), cmp.Or(o.Starts, 12); {
	case o.Components < 1 || o.Components > maxMixtureComponents:
		return nil, fault.Errorf(fault.ErrBadOption, "Components is %d; give 1 to %d", o.Components, maxMixtureComponents)
	case o.Starts < 1 || o.Starts > maxMixtureStarts:
		return nil, fault.Errorf(fault.ErrBadOption, "Starts is %d; give 1 to %d", o.Starts, maxMixtureStarts)
	case o.Components*steps.Basis.Terms() > maxMixtureCoefficients:
		return nil, fault.Errorf(fault.ErrTooLarge, "%d fields of %d terms are past the limit of %d coefficients; use fewer of either", o.Components, steps.Basis.Terms(), maxMixtureCoefficients)
	}
	found, err := potential.FitMixture(ctx, steps.Data, potential.MixtureOptions{
		Components: o.Components, Starts: o.Starts, SharedVariance: o.SharedVariance, Seed: o.Seed,
	})
	if err != nil {
		return nil, steps.explain(ctx, err)
	}
	m := &PotentialMixture{
		LogLik: found.LogLik, AIC: 2*float64(found.Free) - 2*found.LogLik,
		Steps: len(steps.Steps), Options: o, Tracks: steps.tracks, Warnings: steps.warnings,
	}
	for _, c := range found.Components {
		m.Fields = append(m.Fields, steps.fieldOf(c.Beta, c.Covariance, table.LogNormalEstimate(c.Variance, num.Z95*c.LogVarianceError, diffusionUnit(tracks))))
		m.Weights = append(m.Weights, logitShare(c.Weight, c.WeightError))
	}
	m.SumCovariance = steps.fieldOf(found.Components[0].Beta, found.SumCovariance, table.Estimate{}).Covariance
	for _, track := range tracks {
		m.Membership = append(m.Membership, make([][]float64, track.Len()-1))
	}
	for i, from := range steps.from {
		m.Membership[from[0]][from[1]] = found.Membership[i]
	}
	if !found.Converged {
		m.Warnings = append(m.Warnings, "The EM algorithm did not converge, which happens when the fields are nearly alike. Try fewer Components.")
	}
	if !found.Definite {
		m.Warnings = append(m.Warnings, "The steps do not determine all the fields, so there are no intervals. Try fewer Components.")
	}
	return m, nil
}

// logitShare returns a share whose interval is normal on the logit scale, and so lies within 0…1.
func logitShare(share, standardError float64) table.Estimate {
	if share >= 1 {
		return table.Estimate{Value: 1, Low: 1, High: 1, Unit: table.Unitless}
	}
	odds, factor := share/(1-share), math.Exp(num.Z95*standardError/(share*(1-share)))
	return table.Estimate{Value: share, Low: 1 / (1 + factor/odds), High: 1 / (1 + 1/(factor*odds)), Unit: table.Unitless}
}

// Check returns an error if the fields do not make a mixture. Every function that takes
// a mixture calls it, so you need it only after you change the fields by hand.
func (m *PotentialMixture) Check() error {
	if m == nil {
		return errors.New("the mixture is nil; get one from lib.FitPotentialMixture")
	}
	for c := range m.Fields {
		if err := m.Fields[c].checkFor(m.Tracks); err != nil {
			return err
		}
	}
	sound := len(m.Fields) > 0 && len(m.Weights) == len(m.Fields) && len(m.Membership) == len(m.Tracks) &&
		(len(m.SumCovariance) == 0 || isSquareMatrix(m.SumCovariance, len(m.Fields[0].Terms)))
	for k := 0; sound && k < len(m.Tracks); k++ {
		sound = len(m.Membership[k]) == m.Tracks[k].Len()-1 &&
			!slices.ContainsFunc(m.Membership[k], func(p []float64) bool { return len(p) != 0 && len(p) != len(m.Fields) })
	}
	if !sound || slices.ContainsFunc(m.Fields, func(f PotentialField) bool { return !slices.Equal(f.Terms, m.Fields[0].Terms) }) {
		return errors.New("the mixture's Fields, Weights, Membership and Tracks do not match each other; fit it again")
	}
	return nil
}

// Classes returns, for each step of each track, the index of its most probable field, or −1 for a
// step that was left out. It is nil if the mixture is not valid.
func (m *PotentialMixture) Classes() [][]int {
	if m.Check() != nil {
		return nil
	}
	classes := make([][]int, len(m.Membership))
	for k, steps := range m.Membership {
		classes[k] = slices.Repeat([]int{-1}, len(steps))
		for i, p := range steps {
			if len(p) > 0 {
				classes[k][i] = floats.MaxIdx(p)
			}
		}
	}
	return classes
}

// WeightedSum returns the sum of the fields, each multiplied by its share of the steps (Liu 2017,
// Figure 7.4). Its drift is the expected velocity of a step whose field is not known. Its Sigma2 is the
// weighted mean of the fields' σ², without an interval.
//
// The intervals of its coefficients allow for the uncertainty of the shares. They are NaN for a
// mixture from a file of version 1. The result is nil if the mixture is not valid.
func (m *PotentialMixture) WeightedSum() *PotentialField {
	if m.Check() != nil {
		return nil
	}
	first := m.Fields[0]
	sum := &PotentialField{Potential: first.Potential, Terms: first.Terms, Covariance: m.SumCovariance}
	if len(sum.Covariance) == 0 {
		sum.Covariance = slices.Repeat([][]float64{slices.Repeat([]float64{math.NaN()}, len(first.Beta))}, len(first.Beta))
	}
	beta, variance := make([]float64, len(first.Beta)), 0.0
	for c, field := range m.Fields {
		floats.AddScaled(beta, m.Weights[c].Value, valuesOfEstimates(field.Beta))
		variance += m.Weights[c].Value * field.Sigma2.Value
	}
	for j, b := range beta {
		sum.Beta = append(sum.Beta, table.NormalEstimate(b, math.Sqrt(sum.Covariance[j][j]), first.Beta[j].Unit))
	}
	sum.Sigma2 = table.PointEstimate(variance, first.Sigma2.Unit)
	return sum
}

// Table lists the fields side by side.
func (m *PotentialMixture) Table() *table.Table {
	if err := m.Check(); err != nil {
		return &table.Table{Title: "Mixture of potential fields", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(fmt.Sprintf("%s: mixture of %s", track.Subject(m.Tracks), m.describe()), "Parameter")
	tab.Add("Share of steps")
	tab.Add("σ²")
	for _, term := range m.Fields[0].Terms {
		tab.Add("β " + term)
	}
	for c, field := range m.Fields {
		tab.Columns = append(tab.Columns, fmt.Sprint("Field ", c+1))
		for row, estimate := range slices.Concat([]table.Estimate{m.Weights[c], field.Sigma2}, field.Beta) {
			tab.Rows[row] = append(tab.Rows[row], estimate)
		}
	}
	tab.Notes = []string{fmt.Sprintf("%s steps. Log-likelihood %s, AIC %s. The intervals are 95%%, and assume independent steps.",
		words.Count(m.Steps), table.Decimal{Value: m.LogLik, Places: 2}, table.Decimal{Value: m.AIC, Places: 2})}
	tab.Warnings = m.Warnings
	return tab
}

func (m *PotentialMixture) describe() string {
	return fmt.Sprintf("%d components, each a %s", len(m.Fields), m.Fields[0].Potential.describe())
}

// Methods says how the mixture was fitted.
func (m *PotentialMixture) Methods() result.Methods {
	if m.Check() != nil {
		return result.Methods{}
	}
	variance := "its own variance"
	if m.Options.SharedVariance {
		variance = "a common variance"
	}
	return result.NewMethods(fmt.Sprintf("Movement was modelled as a mixture of potential fields (Liu 2017) with %s with %s. It was fitted to %s steps of %s "+
		"by EM (Dempster et al. 1977) on the Euler approximation, from %d starts. The 95%% intervals are from the observed information.",
		m.describe(), variance, words.Count(m.Steps), track.Subject(m.Tracks), m.Options.Starts), result.CiteLiuThesis, citeEM).WithSeed(m.Options.Seed)
}
