package movement

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/num"
	"spoor/lib/internal/saved"
	"spoor/lib/movement/internal/covariance"
	"spoor/lib/movement/internal/gauss"
	"spoor/lib/result"
	"spoor/lib/table"
	"spoor/lib/ud"
)

const citeCressie = "Cressie N (1985). Fitting variogram models by weighted least squares. Mathematical Geology 17: 563–586."

// VariogramFit is a movement model fitted to a variogram. It shows itself as a table.
//
//spoor:result VariogramFit 2
type VariogramFit struct {
	Model      Model             `saved:"-"`
	Subject    string            // the animal, or the number of animals
	Parameters []FittedParameter // the model's own, its scale and, if it has a range, "area"

	Provenance result.Methods // what [VariogramFit.Methods] returns
	Warnings   []string

	probe *gauss.Probe `saved:"-"`
}

// FitVariogram fits an isotropic model to a variogram by weighted least squares: each lag weighs its
// degrees of freedom over the square of the model's semivariance.
//
// This is variogram regression, one of the methods with which Fleming et al. (2014) compare their
// likelihood. It is meant for teaching. It takes the lags as independent, though they come from
// the same fixes. So its intervals are far too narrow, and its estimates depend on the choice of lags.
func FitVariogram(ctx context.Context, v *EmpiricalVariogram, model Model) (*VariogramFit, error) {
	if err := errors.Join(v.Check(), model.check()); err != nil {
		return nil, err
	}
	first := 0
	if v.Lag[0] == 0 {
		first = 1
	}
	spec := model.spec
	if lags := len(v.Lag) - first; lags < spec.Size()+2 {
		return nil, fmt.Errorf("the variogram of %s has %d lags, and %s needs %d or more; raise its MaxLag, or use a simpler model", v.Name(), lags, model.Name(), spec.Size()+2)
	}
	if slices.Max(v.Semivariance) == 0 {
		return nil, fmt.Errorf("the variogram of %s is 0 at every lag: there is no movement to fit", v.Name())
	}
	var found *gauss.VariogramFit
	err := covariance.Checked(ctx, func() (err error) {
		found, err = gauss.RegressVariogram(ctx, spec, v.Lag[first:], v.Semivariance[first:], v.DOF[first:])
		return err
	})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, fmt.Errorf("%s, %s: %w", v.Name(), model.Name(), err)
	}
	fit := &VariogramFit{Model: model, Subject: v.Name()}
	fit.probe = gauss.NewProbe(spec, spec.Values(found.X), v.Lag[first], v.Lag[len(v.Lag)-1])
	fit.Warnings = append(slices.Clone(v.Warnings), "Variogram regression takes the lags as independent, so its intervals are too narrow. Report those of lib.Fit.")
	fit.report(found, "variogram", v.Lag[len(v.Lag)-1])
	fit.Provenance = v.Methods().FollowedBy(fmt.Sprintf("An isotropic %s model was fitted to it by iteratively reweighted least squares (Cressie 1985).", model.Name()), citeCressie)
	return fit, nil
}

func (f *VariogramFit) report(found *gauss.VariogramFit, source string, longestLag float64) {
	spec := f.Model.spec
	if !found.Converged {
		f.Warnings = append(f.Warnings, "The search did not converge: the estimates may not be the best.")
	}
	for i, param := range append(slices.Clone(spec.Params), spec.ScaleParam()) {
		x, halfWidth := found.X[i], num.Z95*found.StandardError[i]
		if i == spec.Size() {
			x, halfWidth = x/spec.ScalePower(), halfWidth/spec.ScalePower()
		}
		estimate := table.Estimate{Value: param.Value(x), Low: param.Value(x - halfWidth), High: param.Value(x + halfWidth), Unit: table.Unit(param.Unit)}
		f.Parameters = append(f.Parameters, FittedParameter{Name: param.Name, Meaning: param.Label, Estimate: estimate})
		if i < spec.Size() && (found.AtLimit[i] || halfWidth > 10 && param.Logarithmic() || param.Kind == gauss.Timescale && estimate.Value > longestLag) {
			f.Warnings = append(f.Warnings, fmt.Sprintf("The %s of %s does not determine %s. Try a simpler model.", source, f.Subject, param.Name))
		}
	}
	if spec.Stationary {
		f.Parameters = append(f.Parameters, FittedParameter{Name: "area", Meaning: "95% range", Estimate: f.Area(0.95)})
	}
}

// Param returns an estimate by name. Like [Fitted.Param], it panics at a name that the fit lacks.
func (f *VariogramFit) Param(name string) table.Estimate {
	if f == nil || len(f.Parameters) == 0 {
		return noEstimate(table.Unitless)
	}
	return fittedParam(f.Model.Name(), f.Parameters, name)
}

// Params returns the estimates, as [Simulate] takes them.
func (f *VariogramFit) Params() Params {
	if f == nil {
		return Params{}
	}
	return (&Fitted{Model: f.Model, Parameters: f.Parameters}).Params()
}

// Area returns the area, in m², of the circle in which the animal spends the given share of its
// time. It is infinite for a model with no range. A level outside 0 to 1 panics.
func (f *VariogramFit) Area(level float64) table.Estimate {
	switch ud.MustBeLevel(level); {
	case f == nil || f.Model.check() != nil:
		return noEstimate(table.SquareMetres)
	case !f.Model.spec.Stationary:
		return table.PointEstimate(math.Inf(1), table.SquareMetres)
	}
	variance, factor := f.Param(f.Model.spec.Scale), ellipseArea(level)
	return table.Estimate{Value: factor * variance.Value, Low: factor * variance.Low, High: factor * variance.High, Unit: table.SquareMetres}
}

// Variogram returns the fitted curve at some lags.
func (f *VariogramFit) Variogram(lags []float64) (*VariogramCurve, error) {
	if f == nil {
		return nil, errors.New("the fit is nil; get one from lib.FitVariogram or lib.FitPeriodogram")
	}
	if f.Model.check() == nil {
		if err := f.Model.checkUnedited(context.Background(), f.probe); err != nil {
			return nil, err
		}
	}
	curve, err := f.Model.With(f.Params()).Variogram(lags)
	if err != nil {
		return nil, err
	}
	curve.Label += ", regression"
	return curve, nil
}

// Table lays out the estimates.
func (f *VariogramFit) Table() *table.Table {
	if f == nil {
		return &table.Table{Title: "Variogram regression", Warnings: []string{"The fit is nil; get one from lib.FitVariogram."}}
	}
	return f.table("variogram")
}

func (f *VariogramFit) table(source string) *table.Table {
	table := table.NewTable(fmt.Sprintf("%s: %s by %s regression", f.Subject, f.Model.Name(), source), "parameter", "meaning", "estimate (95% interval)")
	for _, p := range f.Parameters {
		table.Add(p.Name, p.Meaning, p.Estimate)
	}
	table.Warnings = f.Warnings
	return table
}

// Methods says how the model was fitted.
func (f *VariogramFit) Methods() result.Methods {
	if f == nil {
		return result.Methods{}
	}
	return f.Provenance
}

// variogramFitRecord is a fit as it is saved. A model is code, so only its signature is kept.
type variogramFitRecord struct {
	Model string
	Fit   VariogramFit
	Probe *gauss.Probe
}

// Save writes the fit to a file that [LoadVariogramFit] opens.
func (f *VariogramFit) Save(path string) error { return f.save(path, result.FormatOf[*VariogramFit]()) }

func (f *VariogramFit) save(path string, format saved.Format) error {
	if _, err := f.Variogram(nil); err != nil {
		return err
	}
	return format.Save(path, variogramFitRecord{f.Model.signature(), *f, f.probe})
}

// LoadVariogramFit opens a file that [VariogramFit.Save] wrote. It takes models as [LoadFit] does.
func LoadVariogramFit(path string, models ...Model) (*VariogramFit, error) {
	return loadRegression(path, result.FormatOf[*VariogramFit](), models)
}

func loadRegression(path string, format saved.Format, models []Model) (*VariogramFit, error) {
	var record variogramFitRecord
	err := format.Load(path, &record)
	if err != nil {
		return nil, err
	}
	if record.Fit.Model, err = savedModel(path, record.Model, models); err != nil {
		return nil, err
	}
	if _, err := record.Fit.Variogram(nil); err != nil {
		return nil, fmt.Errorf("cannot load %s: %w", path, saved.Damaged(err))
	}
	if err := record.Fit.Model.checkUnedited(context.Background(), record.Probe); err != nil {
		return nil, fmt.Errorf("cannot load %s: %w", path, err)
	}
	record.Fit.probe = record.Probe
	return &record.Fit, nil
}
