package habitat

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/habitat/internal/euler"
	"spoor/lib/habitat/internal/potential"
	"spoor/lib/internal/call"
	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/track"
)

// PotentialOptions sets how [FitPotential] works.
type PotentialOptions struct {
	MaxGap float64 // leaves out the steps that last longer, in seconds; 0 keeps all
}

// PotentialField is a field with its estimated coefficients.
type PotentialField struct {
	Potential Potential
	Terms     []string         // what each coefficient multiplies
	Beta      []table.Estimate // for a spline, the best determined coefficient is set to 0
	// Covariance is that of the estimates of β.
	Covariance [][]float64
	Sigma2     table.Estimate // σ², the variance of movement along each axis in unit time, in m²/s
}

// PotentialFit is one potential field fitted to paths. In a notebook it shows itself as a map, and
// its Table lists the coefficients.
//
//spoor:result PotentialFit 1
type PotentialFit struct {
	PotentialField
	// LogLik is conditional on each path's first fix, and includes the 2π term.
	LogLik, AIC float64
	Steps       int
	Tracks      track.Tracks
	Warnings    []string
}

// FitPotential fits one field to any number of paths, however short, by least squares on the Euler
// approximation. It assumes that the drift at each fix stays the same until the next fix, so it
// suits fixes that are close together.
func FitPotential(ctx context.Context, tracks track.Tracks, field Potential, options ...PotentialOptions) (*PotentialFit, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	steps, err := newPotentialSteps(ctx, tracks, field, o.MaxGap)
	if err != nil {
		return nil, err
	}
	found, err := potential.FitField(ctx, steps.Data)
	if err != nil {
		return nil, steps.explain(ctx, err)
	}
	fit := &PotentialFit{
		PotentialField: steps.fieldOf(found.Beta, found.Covariance, chiSquaredVariance(found.Variance, found.DOF, diffusionUnit(tracks))),
		LogLik:         found.LogLik, AIC: 2*float64(found.Free+1) - 2*found.LogLik,
		Steps: len(steps.Steps), Tracks: steps.tracks, Warnings: steps.warnings,
	}
	if unknown := len(found.Beta) - 1 - found.Free; unknown > 0 {
		fit.Warnings = append(fit.Warnings, fmt.Sprintf("No path comes near %d of the splines, so the field is unknown there.", unknown))
	}
	terms := potential.NewTerms(steps.Basis)
	const advice = "Thin the fixes until the heading no longer persists, or fit several fields with lib.FitPotentialMixture."
	misfit, err := misfitWarning(ctx, steps.Steps, advice, func(i int) (vx, vy float64, _ error) {
		steps.Basis.At(steps.Steps[i].X, steps.Steps[i].Y, steps.Targets[i], terms)
		return -floats.Dot(found.Beta, terms.DX), -floats.Dot(found.Beta, terms.DY), nil
	})
	if err != nil {
		return nil, err
	}
	fit.Warnings = append(fit.Warnings, misfit...)
	return fit, nil
}

// fieldOf returns the field with coefficients on the steps' own basis.
func (s *potentialSteps) fieldOf(beta []float64, covariance [][]float64, sigma2 table.Estimate) PotentialField {
	if centred, ok := s.Basis.(potential.Quadratic); ok {
		shift := centred.ToOrigin()
		beta, covariance = euler.Multiply(shift, beta), euler.Transform(shift, covariance)
	}
	names, units := s.field.terms()
	field := PotentialField{Potential: s.field, Terms: names, Covariance: covariance, Sigma2: sigma2}
	for j, b := range beta {
		field.Beta = append(field.Beta, table.NormalEstimate(b, math.Sqrt(covariance[j][j]), units[j]))
	}
	return field
}

// check returns the field's terms, or an error if its parts do not fit together.
func (f *PotentialField) check() (potential.Basis, error) {
	if f == nil {
		return nil, errors.New("the field is nil; get one from lib.FitPotential")
	}
	basis, err := f.Potential.basis()
	if err != nil {
		return nil, err
	}
	if n := basis.Terms(); len(f.Terms) != n || len(f.Beta) != n || !isSquareMatrix(f.Covariance, n) {
		return nil, fmt.Errorf("the field's Terms, Beta and Covariance do not match its %d terms; fit it again", n)
	}
	return basis, nil
}

// termsAt returns the terms at a point, or nil if the field is not valid or not defined there.
func (f *PotentialField) termsAt(x, y float64) *potential.Terms {
	basis, err := f.check()
	if err != nil || f.Potential.Kind == PotentialSpline && !f.Potential.Extent.Contains(x, y) {
		return nil
	}
	terms := potential.NewTerms(basis)
	basis.At(x, y, f.Potential.targets(), terms)
	return terms
}

// At returns H at a point, in m²/s. Only its differences have meaning, and low places attract. It is
// NaN outside a spline's Extent. Moving attractors stand at their X and Y; see [PotentialFit.During].
func (f *PotentialField) At(x, y float64) float64 {
	terms := f.termsAt(x, y)
	if terms == nil {
		return math.NaN()
	}
	return floats.Dot(valuesOfEstimates(f.Beta), terms.Height)
}

// Drift returns the expected velocity at a point, −∇H, with its intervals.
func (f *PotentialField) Drift(x, y float64) (vx, vy table.Estimate) {
	terms := f.termsAt(x, y)
	if terms == nil {
		return table.PointEstimate(math.NaN(), table.MetresPerSecond), table.PointEstimate(math.NaN(), table.MetresPerSecond)
	}
	along := func(slopes []float64) table.Estimate {
		var value, variance float64
		for j, slope := range slopes {
			if slope != 0 {
				value, variance = value-slope*f.Beta[j].Value, variance+slope*floats.Dot(f.Covariance[j], slopes)
			}
		}
		return table.NormalEstimate(value, math.Sqrt(math.Abs(variance)), table.MetresPerSecond)
	}
	return along(terms.DX), along(terms.DY)
}

// Param returns the β of a term by its name, or σ² for "sigma2". Any other name panics, which
// stops a cell at that line.
func (f *PotentialField) Param(name string) table.Estimate {
	if _, err := f.check(); err != nil {
		return table.PointEstimate(math.NaN(), table.Unitless)
	}
	if j := slices.Index(f.Terms, name); j >= 0 {
		return f.Beta[j]
	} else if name != "sigma2" {
		panic(result.UnknownParam("a potential field", name, append([]string{"sigma2"}, f.Terms...)))
	}
	return f.Sigma2
}

// Check returns an error if the fields do not make a fit. Every function that takes
// a fit calls it, so you need it only after you change the fields by hand.
func (f *PotentialFit) Check() error {
	if f == nil {
		return errors.New("the fit is nil; get one from lib.FitPotential")
	}
	return f.checkFor(f.Tracks)
}

func (f *PotentialField) checkFor(tracks track.Tracks) error {
	if _, err := f.check(); err != nil {
		return err
	}
	if err := track.CheckOnePlane(tracks); err != nil {
		return err
	}
	return f.Potential.checkAttractors(tracks[0].Projection)
}

// During returns the fit as it stands at one moment of one path: each moving attractor's X and Y
// are where it is then.
func (f *PotentialFit) During(id string, t float64) (*PotentialFit, error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	track, err := f.Tracks.Get(id)
	if err != nil {
		return nil, err
	}
	targets := f.Potential.targets()
	if absent, err := f.Potential.during(id).locate(t, targets); err != nil {
		return nil, err
	} else if absent >= 0 || math.IsNaN(t) {
		return nil, fmt.Errorf("not every attractor has a track at the time %.15g; %s runs from %.15g to %.15g", t, track.Name(), track.T[0], track.T[track.Len()-1])
	}
	moment := *f
	moment.Potential.Attractors = slices.Clone(f.Potential.Attractors)
	for j := range moment.Potential.Attractors {
		moment.Potential.Attractors[j].X, moment.Potential.Attractors[j].Y = targets[2*j], targets[2*j+1]
	}
	return &moment, nil
}

// Simulate draws paths from the fitted field. By default there is one, from the first fix.
func (f *PotentialFit) Simulate(ctx context.Context, times []float64, options ...DiffusionOptions) (track.Tracks, error) {
	o, err := call.Options(options)
	if err := errors.Join(err, f.Check()); err != nil {
		return nil, err
	}
	return SimulatePotential(ctx, f.Potential, valuesOfEstimates(f.Beta), f.Sigma2.Value, times, o.like(f.Tracks[0]))
}

// Table lists the coefficients.
func (f *PotentialFit) Table() *table.Table {
	if err := f.Check(); err != nil {
		return &table.Table{Title: "Potential field", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(track.Subject(f.Tracks)+": "+f.Potential.describe(), "Parameter", "Estimate (95% interval)")
	tab.Add("σ²", f.Sigma2)
	for j, beta := range f.Beta {
		tab.Add("β "+f.Terms[j], beta)
	}
	tab.Notes = []string{fmt.Sprintf("%s steps. Log-likelihood %s, AIC %s.", words.Count(f.Steps), table.Decimal{Value: f.LogLik, Places: 2}, table.Decimal{Value: f.AIC, Places: 2})}
	tab.Warnings = f.Warnings
	return tab
}

// Methods says how the field was fitted.
func (f *PotentialFit) Methods() result.Methods {
	if f.Check() != nil {
		return result.Methods{}
	}
	return result.NewMethods(fmt.Sprintf("Movement was modelled as a diffusion down a potential (Liu 2017). A %s was fitted to %s steps of %s by least squares "+
		"on the Euler approximation, with 95%% intervals that assume independent steps.",
		f.Potential.describe(), words.Count(f.Steps), track.Subject(f.Tracks)), result.CiteLiuThesis)
}
