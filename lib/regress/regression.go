package regress

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
)

// Regression is a fitted linear or generalised linear model. It shows itself as a table of
// coefficients, and display.ResidualPlots draws its residuals.
//
//spoor:result Regression 1
type Regression struct {
	Response string     // the left side of the formula
	Unit     table.Unit // of the response, if that is a plain column
	Options  RegressOptions

	Terms        []string         // R's names, such as "(Intercept)" and "sexM:mass"
	Coefficients []table.Estimate // on the scale of the link, one for each term; NaN for a collinear term
	SE, P        []float64        // the standard errors, and the two-sided p-values against 0
	Covariance   [][]float64      // of the coefficients

	LogLik, AIC, AICc, BIC float64
	Deviance               float64 // for the Normal family, the residual sum of squares
	Dispersion             float64 // the residual variance (Normal), the squared CV (Gamma), or 1
	RSquared               float64 // NaN unless the family is Normal
	N, K, DOF              int     // the rows used, the parameters that AIC counts, and the residual degrees of freedom
	Clusters               int     // 0 without the option Cluster

	Rows             []int     // the frame's rows that were used, from 0; the slices below have a value for each
	Observed, Fitted []float64 // the response, and its mean under the model
	Residuals        []float64 // deviance residuals; for Normal without weights, Observed − Fitted
	Leverage         []float64 // R's hatvalues

	Design          *Design // the formula, with the levels and knots that Predict needs
	Warnings, Notes []string
}

// Check returns an error if the fit is nil, or if its fields do not belong together.
func (m *Regression) Check() error {
	if m == nil || m.Design == nil {
		return errors.New("there is no regression; get one from lib.Regress, and look at its error")
	}
	p, n := len(m.Terms), m.N
	sizes := []int{len(m.Coefficients), len(m.SE), len(m.P), len(m.Covariance), len(m.Design.Names)}
	for _, row := range m.Covariance {
		sizes = append(sizes, len(row))
	}
	family, err := m.Options.Family.lookUp()
	if slices.Min(sizes) != p || slices.Max(sizes) != p || p == 0 || n < 1 || m.Clusters == 1 || family.dispersed && m.DOF < 1 ||
		!slices.Equal([]int{len(m.Rows), len(m.Observed), len(m.Fitted), len(m.Residuals), len(m.Leverage)}, []int{n, n, n, n, n}) {
		return errors.New("the fields of the regression do not belong together; fit it again with lib.Regress")
	}
	return err
}

// pivot returns the distribution of a coefficient's error divided by its standard error.
func (m *Regression) pivot() interface {
	Quantile(p float64) float64
	CDF(x float64) float64
} {
	switch {
	case m.Clusters > 0:
		return distuv.StudentsT{Sigma: 1, Nu: float64(m.Clusters - 1)}
	case families[m.Options.Family].dispersed:
		return distuv.StudentsT{Sigma: 1, Nu: float64(m.DOF)}
	}
	return distuv.UnitNormal
}

// Param returns a coefficient by R's name for its term, such as "sexM:mass". Spaces in the name do
// not matter. An unknown name panics with a list of the known ones, which stops a cell at that line.
func (m *Regression) Param(name string) table.Estimate {
	if err := m.Check(); err != nil {
		panic(err)
	}
	j := slices.Index(m.Terms, name)
	if j < 0 {
		j = slices.IndexFunc(m.Terms, func(term string) bool { return strings.ReplaceAll(term, " ", "") == strings.ReplaceAll(name, " ", "") })
	}
	if j < 0 {
		panic(result.UnknownParam(m.Design.Formula, name, m.Terms))
	}
	return m.Coefficients[j]
}

// Table lists the coefficients with their intervals, standard errors and p-values.
func (m *Regression) Table() *table.Table {
	if err := m.Check(); err != nil {
		return &table.Table{Warnings: []string{err.Error()}}
	}
	family := families[m.Options.Family]
	t := table.NewTable(family.title+": "+m.Design.Formula, "Term", "Estimate (95% interval)", "SE", "p")
	for j, name := range m.Terms {
		if math.IsNaN(m.Coefficients[j].Value) {
			t.Add(name, nil, nil, nil)
		} else {
			t.Add(name, m.Coefficients[j], m.SE[j], m.P[j])
		}
	}
	summary := fmt.Sprintf("%s rows; log-likelihood %s; AIC %s", words.Count(m.N), table.Decimal{Value: m.LogLik, Places: 2}, table.Decimal{Value: m.AIC, Places: 2})
	if m.Options.Family == Normal {
		summary += fmt.Sprintf("; R² %s; residual SD %s", table.Decimal{Value: m.RSquared, Places: 3}, table.FormatNumber(math.Sqrt(m.Dispersion)))
	}
	t.Notes = []string{summary + "."}
	if family.link != "" {
		t.Notes = append(t.Notes, fmt.Sprintf("The estimates are on the %s scale.", family.link))
	}
	var references []string
	for _, label := range slices.Sorted(maps.Keys(m.Design.Levels)) {
		if first := m.Design.Levels[label]; len(first) > 0 && first[0] != "FALSE" && !slices.Contains(m.Terms, label+first[0]) {
			references = append(references, fmt.Sprintf("%s is %s", label, first[0]))
		}
	}
	if len(references) > 0 {
		t.Notes = append(t.Notes, "The reference level of "+strings.Join(references, ", and of ")+".")
	}
	if m.Clusters > 0 {
		t.Notes = append(t.Notes, fmt.Sprintf("The standard errors are clustered by %s, which has %s values.", m.Options.Cluster, words.Count(m.Clusters)))
	}
	t.Notes, t.Warnings = append(t.Notes, m.Notes...), m.Warnings
	return t
}

// Methods describes the fit for a paper.
func (m *Regression) Methods() result.Methods {
	if m.Check() != nil {
		return result.Methods{}
	}
	text := fmt.Sprintf("We fitted the linear model %s to %s observations by least squares.", m.Design.Formula, words.Count(m.N))
	var citations []string
	if link := families[m.Options.Family].link; link != "" {
		text = fmt.Sprintf("We fitted the generalised linear model %s (%s family, %s link; McCullagh and Nelder 1989) to %s observations by maximum likelihood.",
			m.Design.Formula, m.Options.Family, link, words.Count(m.N))
		citations = append(citations, "McCullagh, P. and Nelder, J. A. (1989). Generalized Linear Models, 2nd edition. Chapman and Hall, London.")
	}
	if m.Options.Weights != "" {
		text += fmt.Sprintf(" Observations were weighted by %s.", m.Options.Weights)
	}
	if m.Clusters > 0 {
		text += fmt.Sprintf(" Standard errors were clustered by %s (%s clusters; Liang and Zeger 1986).", m.Options.Cluster, words.Count(m.Clusters))
		citations = append(citations, "Liang, K.-Y. and Zeger, S. L. (1986). Longitudinal data analysis using generalized linear models. Biometrika 73, 13–22.")
	}
	if t, ok := m.pivot().(distuv.StudentsT); ok {
		return result.NewMethods(text+fmt.Sprintf(" The 95%% intervals used Student's t with %s degrees of freedom.", words.Count(int(t.Nu))), citations...)
	}
	return result.NewMethods(text+" The 95% intervals were Wald intervals.", citations...)
}

// Predict returns the frame with the columns predicted, predicted_low and predicted_high: the mean
// response and its 95% interval. They are probabilities or counts, not logits or logarithms, but a
// response that the formula writes as log(area) stays a logarithm. The Normal family also gives
// observation_low and observation_high, between which 95% of new observations of weight 1 fall.
//
// The frame needs the columns on the right side of the formula. A row with a gap gets gaps.
func (m *Regression) Predict(ctx context.Context, frame *table.Frame) (*table.Frame, error) {
	if err := m.Check(); err != nil {
		return nil, err
	}
	f, err := ParseFormula(m.Design.Formula)
	if err != nil {
		return nil, err
	}
	data, err := ColumnsOf(frame, f.Variables())
	if err != nil {
		return nil, err
	}
	x, eta, err := m.Design.matrix(ctx, data, make([]bool, frame.Len()))
	if err != nil {
		return nil, err
	}
	names := []string{"predicted", "predicted_low", "predicted_high", "observation_low", "observation_high"}
	if m.Options.Family != Normal {
		names = names[:3]
	}
	columns, mean, reach := make([][]float64, len(names)), families[m.Options.Family].mean, m.pivot().Quantile(0.975)
	for i := range eta {
		if i%64 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		value, variance := m.combine(x[i*len(m.Terms) : (i+1)*len(m.Terms)])
		half, wide := reach*math.Sqrt(variance), reach*math.Sqrt(variance+m.Dispersion)
		for k, shift := range []float64{0, -half, half, -wide, wide}[:len(names)] {
			columns[k] = append(columns[k], mean(eta[i]+value+shift))
		}
	}
	for k, name := range names {
		if frame, err = frame.With(name, columns[k]); err != nil {
			return nil, err
		}
		if frame, err = frame.WithUnit(name, m.Unit); err != nil {
			return nil, err
		}
	}
	frame.Warnings = words.AppendDistinct(slices.Clone(frame.Warnings), m.Warnings...)
	return frame, nil
}

// combine returns a weighted sum of the coefficients and its variance. A collinear term counts as 0.
func (m *Regression) combine(x []float64) (value, variance float64) {
	for j, e := range m.Coefficients {
		if math.IsNaN(e.Value) {
			continue
		}
		value += x[j] * e.Value
		for k, covariance := range m.Covariance[j] {
			if !math.IsNaN(covariance) {
				variance += x[j] * covariance * x[k]
			}
		}
	}
	return value, max(variance, 0)
}

// RegressionRanking is several regressions of the same response, best first. It shows itself as a table.
//
//spoor:result RegressionRanking 1
type RegressionRanking []*Regression

// RankRegressions orders regressions by AIC. It returns an error unless they were fitted to the same
// values of the same response, since AIC cannot compare other fits.
func RankRegressions(models ...*Regression) (RegressionRanking, error) {
	ranking := RegressionRanking(slices.Clone(models))
	if err := ranking.Check(); err != nil {
		return nil, err
	}
	slices.SortStableFunc(ranking, func(a, b *Regression) int { return cmp.Compare(a.AIC, b.AIC) })
	return ranking, nil
}

// Check returns an error if AIC cannot compare the regressions.
func (r RegressionRanking) Check() error {
	if len(r) == 0 {
		return errors.New("there are no regressions to rank; get some from lib.Regress")
	}
	for _, m := range r {
		if err := m.Check(); err != nil {
			return err
		}
		a, b := r[0].Design.Formula, m.Design.Formula
		switch first := r[0].Options; {
		case m.N != r[0].N:
			return fmt.Errorf("%q uses %s rows and %q uses %s, so AIC cannot compare them; leave out the rows with gaps, and fit both again",
				a, words.Count(r[0].N), b, words.Count(m.N))
		case !floats.Equal(slices.Sorted(slices.Values(m.Observed)), slices.Sorted(slices.Values(r[0].Observed))):
			return fmt.Errorf("%q and %q have different values of the response, so AIC cannot compare them; fit both to the same rows and response", a, b)
		case m.Options.Family != first.Family && !(families[m.Options.Family].dispersed && families[first.Family].dispersed):
			return fmt.Errorf("AIC cannot compare the %s family with the %s family; use one of them for all the models", first.Family, m.Options.Family)
		case (m.Options.Weights != first.Weights || m.Options.Weights != "" && m.Options.Family != first.Family) && (m.Options.Family != Normal || first.Family != Normal):
			return fmt.Errorf("%q and %q weight their rows differently, so AIC cannot compare them; give both the same Weights and Family", a, b)
		}
	}
	return nil
}

// Table lists the models with their AIC, its difference from the best, and their Akaike weights.
func (r RegressionRanking) Table() *table.Table {
	if err := r.Check(); err != nil {
		return &table.Table{Warnings: []string{err.Error()}}
	}
	t := table.NewTable("Regressions of "+r[0].Response, "Model", "Family", "K", "Log-likelihood", "AIC", "ΔAIC", "Weight", "AICc")
	best, total := slices.MinFunc(r, func(a, b *Regression) int { return cmp.Compare(a.AIC, b.AIC) }).AIC, 0.0
	for _, m := range r {
		total += math.Exp((best - m.AIC) / 2)
	}
	rounded := func(x float64) table.Decimal { return table.Decimal{Value: x, Places: 2} }
	for _, m := range r {
		t.Add(m.Design.Formula, string(m.Options.Family), m.K, rounded(m.LogLik), rounded(m.AIC), rounded(m.AIC-best), rounded(math.Exp((best-m.AIC)/2)/total), rounded(m.AICc))
		for _, warning := range m.Warnings {
			t.Warnings = append(t.Warnings, m.Design.Formula+": "+warning)
		}
		if m.Clusters > 0 {
			t.Notes = []string{"AIC treats the rows as independent. With clustered rows it favours models that are too large."}
		}
	}
	return t
}
