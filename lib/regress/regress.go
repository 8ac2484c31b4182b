package regress

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/internal/work"
	"spoor/lib/table"
)

// RegressOptions changes how [Regress] fits. The zero value gives R's lm.
type RegressOptions struct {
	// Family is the distribution of the response: Normal, Binomial, Poisson or Gamma.
	Family Family
	// Weights names a column of weights, which mean what they mean in R. A row of weight 2 has half
	// the variance. For a Binomial proportion, the weight is the number of trials.
	Weights string
	// Cluster names a column such as "id". The standard errors then allow for rows with the same
	// value in it not being independent. The coefficients do not change.
	Cluster string
}

// Regress fits a linear or generalised linear model to a frame, as R's lm and glm do:
//
//	m, err := lib.Regress(ctx, animals, "log(area) ~ sex * mass")
//	m, err = lib.Regress(ctx, animals, "kills ~ season + offset(log(days))",
//		lib.RegressOptions{Family: lib.Poisson, Cluster: "id"})
//
// The formula is written as in R, and the terms get R's names, such as "sexM:mass". A column of text
// is a factor, whose first level in alphabetical order is the reference. Rows with a gap are left
// out, and a note counts them. A warning names any terms that the data cannot estimate.
func Regress(ctx context.Context, frame *table.Frame, formula string, options ...RegressOptions) (*Regression, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	if frame == nil {
		return nil, errNoFrame
	}
	p := &problem{}
	if p.family, err = o.Family.lookUp(); err != nil {
		return nil, err
	}
	others := slices.DeleteFunc([]string{o.Weights, o.Cluster}, func(name string) bool { return name == "" })
	f, err := ParseFormula(formula, slices.DeleteFunc(frame.Names(), func(name string) bool { return slices.Contains(others, name) })...)
	if err != nil {
		return nil, err
	}
	if f.response == nil {
		return nil, fault.Errorf(fault.ErrBadOption, `the formula %q has no response; write one before "~", as in "area ~ sex + mass"`, formula)
	}
	used := words.AppendDistinct(f.ResponseVariables(), slices.Concat(f.Variables(), others)...)
	data, err := ColumnsOf(frame, used)
	if err != nil {
		return nil, err
	}
	o.Family = cmp.Or(o.Family, Normal)
	m := &Regression{Options: o, Response: f.Response, Unit: frame.Unit(f.response.Name), Warnings: slices.Clone(frame.Warnings)}
	if err := m.gather(ctx, p, f, data, frame.Len()); err != nil {
		return nil, err
	}
	m.noteGaps(data, used, frame.Len())
	ctx, p.meter = work.StartMeter(ctx, "Fitting "+f.String(), 6)
	defer p.meter.End()
	if err := m.fit(ctx, p, f, data); err != nil {
		return nil, err
	}
	m.noteRepeats(frame, used)
	return m, nil
}

// gather fills the problem with the rows that have no gap and a weight above 0.
func (m *Regression) gather(ctx context.Context, p *problem, f *Formula, data Columns, n int) (err error) {
	weight, skip := slices.Repeat([]float64{1}, n), make([]bool, n)
	if name := m.Options.Weights; name != "" {
		weight = slices.Clone(data[name].Numbers)
		if data[name].Levels != nil || slices.ContainsFunc(weight, func(w float64) bool { return w < 0 || math.IsInf(w, 0) }) {
			return fault.Errorf(fault.ErrBadOption, "the weights in %q must be finite numbers, none below 0", name)
		}
	}
	y, trials, err := m.readResponse(f, data, n, weight)
	if err != nil {
		return err
	}
	for i := range skip {
		skip[i] = !(weight[i] > 0) || m.Options.Cluster != "" && math.IsNaN(data[m.Options.Cluster].Numbers[i])
	}
	if m.Design, err = f.design(data, skip); err != nil {
		return err
	}
	for i := range skip {
		skip[i] = skip[i] || math.IsNaN(y[i])
	}
	x, offset, err := m.Design.matrix(ctx, data, skip)
	if err != nil {
		return err
	}
	p.x, p.columns = x[:0], len(m.Design.Names)
	for i := range n {
		if math.IsNaN(offset[i]) {
			continue
		}
		if !p.allows(y[i]) || m.Options.Family == Binomial && !(isWhole(trials[i]) && isWhole(trials[i]*y[i])) {
			return fmt.Errorf("%s is %g in row %s, but the %s family needs %s", f.Response, y[i], words.Count(i+1), m.Options.Family, p.needs)
		}
		m.Rows, p.x = append(m.Rows, i), append(p.x, x[i*p.columns:(i+1)*p.columns]...)
	}
	m.N, p.y, p.weight, p.trials, p.offset = len(m.Rows), m.used(y), m.used(weight), m.used(trials), m.used(offset)
	return nil
}

// used returns the values in the rows that the fit uses.
func (m *Regression) used(values []float64) []float64 {
	kept := make([]float64, len(m.Rows))
	for k, i := range m.Rows {
		kept[k] = values[i]
	}
	return kept
}

// readResponse returns the response and, for the binomial family, the trials behind each proportion.
// With cbind it multiplies the weights by the trials.
func (m *Regression) readResponse(f *Formula, data Columns, n int, weight []float64) (y, trials []float64, err error) {
	v, err := evaluator{data: data, to: n, learned: map[string][]float64{}, learning: true}.variable(f.response)
	if err != nil {
		return nil, nil, err
	}
	y, trials = slices.Clone(v.columns[0]), slices.Repeat([]float64{1}, n)
	switch binomial := m.Options.Family == Binomial; {
	case binomial && f.response.Is("cbind"):
		for i, failures := range v.columns[1] {
			if y[i] < 0 || failures < 0 {
				return nil, nil, fmt.Errorf("%s has a count below 0 in row %s", f.Response, words.Count(i+1))
			}
			trials[i] = y[i] + failures
			y[i], weight[i] = y[i]/trials[i], weight[i]*trials[i]
		}
	case binomial && v.isText() && len(v.levels) == 2:
		m.Notes = append(m.Notes, fmt.Sprintf("The model gives the probability that %s is %q.", f.Response, v.levels[1]))
	case v.isText() || len(v.columns) > 1:
		return nil, nil, fmt.Errorf(`the response %s is not one column of numbers; for a choice, use lib.Binomial and a condition such as season == "wet"`, f.Response)
	case slices.ContainsFunc(y, func(y float64) bool { return y > 0 && y < 1 }):
		trials = weight
	}
	return y, trials, nil
}

func (m *Regression) noteGaps(data Columns, used []string, n int) {
	var reasons []string
	for _, name := range used {
		if gaps := floats.Count(math.IsNaN, data[name].Numbers); gaps > 0 {
			reasons = append(reasons, fmt.Sprintf("%s with a gap in %s", words.Count(gaps), name))
		}
	}
	if zeros := floats.Count(func(w float64) bool { return w == 0 }, data[m.Options.Weights].Numbers); zeros > 0 {
		reasons = append(reasons, words.Count(zeros)+" with a weight of 0")
	}
	text := fmt.Sprintf("The fit leaves out %s of the %s rows", words.Count(n-m.N), words.Count(n))
	if len(reasons) > 0 {
		text += ": " + strings.Join(reasons, ", ")
	}
	if 2*m.N < n {
		m.Warnings = append(m.Warnings, text+". The rest may not be typical.")
	} else if m.N < n {
		m.Notes = append(m.Notes, text+".")
	}
}

// dropCollinear takes out the columns that earlier ones determine, and returns those that stay.
func (m *Regression) dropCollinear(ctx context.Context, p *problem) (kept []int, err error) {
	t, err := p.factorise(ctx, func(i int) (float64, float64) { return p.weight[i], 0 })
	if err != nil {
		return nil, err
	}
	dropped, clause := dependent(t, m.Design.Names)
	for j := range p.columns {
		if !slices.Contains(dropped, j) {
			kept = append(kept, j)
		}
	}
	if len(dropped) > 0 {
		m.Warnings = append(m.Warnings, fmt.Sprintf("Some terms are collinear and have no estimate: %s. "+
			"The other terms take up their effects. Take them out of the formula, or merge rare levels.", clause))
		x := p.x[:0]
		for i := range p.y {
			for _, j := range kept {
				x = append(x, p.row(i)[j])
			}
		}
		p.x, p.columns = x, len(kept)
	}
	return kept, nil
}

func (m *Regression) fit(ctx context.Context, p *problem, f *Formula, data Columns) error {
	kept, err := m.dropCollinear(ctx, p)
	if err != nil {
		return err
	}
	if p.columns == 0 {
		return fault.Errorf(fault.ErrBadOption, "the formula %q has no term to estimate; for the mean alone, write ~ 1", f)
	}
	if m.DOF = m.N - p.columns; m.DOF == 0 && p.dispersed {
		return fmt.Errorf("%d rows are too few for %d coefficients and a variance; use fewer terms", m.N, len(m.Design.Names))
	}
	deviance, step, err := p.maximise(ctx)
	if err != nil {
		return err
	}
	m.score(p, deviance, f.Intercept)
	root, err := m.measureRows(ctx, p)
	if err != nil {
		return err
	}
	if m.Options.Cluster != "" {
		if root, err = m.clustered(ctx, p, root, m.used(data[m.Options.Cluster].Numbers)); err != nil {
			return err
		}
	}
	m.report(p.beta, root, kept)
	if columns, rows := p.runaway(step); rows > 0 {
		var names []string
		for _, j := range columns {
			e := &m.Coefficients[kept[j]]
			e.Low, e.High, m.P[kept[j]] = math.Inf(-1), math.Inf(1), math.NaN()
			names = append(names, m.Terms[kept[j]])
		}
		m.Warnings = append(m.Warnings, fmt.Sprintf("The data are separated: the model predicts %s of the rows exactly, so there is no finite estimate of %s. "+
			"Do not report these. Merge rare levels, or take a term out.", words.Count(rows), words.Quote(names)))
	}
	return nil
}

// score sets the measures of fit.
func (m *Regression) score(p *problem, deviance float64, intercept bool) {
	m.Deviance, m.LogLik, m.K = deviance, p.logLik(m.Options.Family, deviance), p.columns+int(truth(p.dispersed))
	k, n := float64(m.K), float64(m.N)
	m.AIC, m.BIC = 2*k-2*m.LogLik, k*math.Log(n)-2*m.LogLik
	m.AICc, m.RSquared = m.AIC+2*k*(k+1)/max(0, n-k-1), math.NaN()
	if m.Options.Family != Normal {
		return
	}
	y := floats.SubTo(make([]float64, m.N), p.y, p.offset)
	m.RSquared = 1 - deviance/(stat.MomentAbout(2, y, truth(intercept)*stat.Mean(y, p.weight), p.weight)*floats.Sum(p.weight))
	if deviance <= 1e-26*stat.MomentAbout(2, y, 0, p.weight)*floats.Sum(p.weight) {
		m.Warnings = append(m.Warnings, "The model fits every row exactly, so its intervals mean nothing. See whether the response was computed from the terms.")
	}
}

// measureRows sets the residuals and the dispersion. It returns vectors whose outer products sum to
// the covariance of the coefficients.
func (m *Regression) measureRows(ctx context.Context, p *problem) (root [][]float64, err error) {
	pearson := 0.0
	m.Observed, m.Fitted, m.Residuals, m.Leverage = p.y, apply(p.eta, p.mean), make([]float64, m.N), make([]float64, m.N)
	t, err := p.factorise(ctx, func(i int) (float64, float64) {
		score, _, information := p.slopes(p.y[i], p.eta[i])
		information = max(information, 1e-300)
		pearson += p.weight[i] * score * score / information
		m.Residuals[i] = math.Copysign(math.Sqrt(p.weight[i]*max(0, p.deviance(p.y[i], p.eta[i]))), score)
		m.Leverage[i] = p.weight[i] * information
		return m.Leverage[i], 0
	})
	if err != nil {
		return nil, err
	}
	root = t.Root()
	for i := range p.y {
		if i%64 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		m.Leverage[i] *= spread(root, p.row(i))
	}
	m.Dispersion = 1
	ratio := pearson / float64(m.DOF)
	switch counts := m.Options.Family == Poisson || slices.Max(p.trials) > 1; {
	case p.dispersed:
		m.Dispersion = ratio
	case counts && m.DOF > 0 && m.Options.Cluster == "" && ratio > 1.5*floats.Sum(p.weight)/floats.Sum(p.trials) && num.ChiSquaredTail(pearson, float64(m.DOF)) < 0.001:
		m.Warnings = append(m.Warnings, fmt.Sprintf("The counts are overdispersed: their variance is %s times what the %s family allows, so the intervals are too narrow. "+
			"Set Cluster to the animal's column, or to a column that numbers the rows.", table.FormatNumber(ratio), m.Options.Family))
	}
	for _, v := range root {
		floats.Scale(math.Sqrt(m.Dispersion), v)
	}
	return root, nil
}

// spread returns the variance of a combination of the coefficients.
func spread(root [][]float64, x []float64) (variance float64) {
	for _, v := range root {
		along := floats.Dot(v, x)
		variance += along * along
	}
	return variance
}

// fewClusters is the number below which clustered intervals are clearly too narrow.
const fewClusters = 10

// clustered returns the root of Liang and Zeger's (1986) sandwich covariance, with the factors for small
// samples that R's sandwich::vcovCL applies by default.
func (m *Regression) clustered(ctx context.Context, p *problem, root [][]float64, cluster []float64) ([][]float64, error) {
	var scores [][]float64
	index := map[float64]int{}
	for i, id := range cluster {
		if _, ok := index[id]; !ok {
			index[id], scores = len(scores), append(scores, make([]float64, p.columns))
		}
		score, _, _ := p.slopes(p.y[i], p.eta[i])
		floats.AddScaled(scores[index[id]], p.weight[i]*score/m.Dispersion, p.row(i))
	}
	if m.Clusters = len(scores); m.Clusters < 2 {
		return nil, fault.Errorf(fault.ErrBadOption, "%q has one value in all rows, and clustered standard errors need several clusters; leave Cluster out", m.Options.Cluster)
	}
	if m.Clusters < fewClusters || m.Clusters <= p.columns {
		m.Warnings = append(m.Warnings, fmt.Sprintf("There are only %d clusters for %d coefficients, so the intervals may be too narrow. "+
			"It is safer to summarise each animal in one row, and fit those rows.", m.Clusters, p.columns))
	}
	factor := float64(m.Clusters) / float64(m.Clusters-1)
	if m.Options.Family == Normal {
		factor *= float64(m.N-1) / float64(m.DOF)
	}
	for g, score := range scores {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		scores[g] = make([]float64, p.columns)
		for _, v := range root {
			floats.AddScaled(scores[g], math.Sqrt(factor)*floats.Dot(v, score), v)
		}
	}
	return scores, nil
}

// report sets the coefficients of all terms, with NaN for those that were not kept.
func (m *Regression) report(beta []float64, root [][]float64, kept []int) {
	m.Terms = slices.Clone(m.Design.Names)
	gaps := func() []float64 { return slices.Repeat([]float64{math.NaN()}, len(m.Terms)) }
	m.SE, m.P = gaps(), gaps()
	for range m.Terms {
		m.Coefficients, m.Covariance = append(m.Coefficients, table.PointEstimate(math.NaN(), table.Unitless)), append(m.Covariance, gaps())
	}
	pivot := m.pivot()
	for a, j := range kept {
		row := make([]float64, len(kept))
		for _, v := range root {
			floats.AddScaled(row, v[a], v)
		}
		for b, k := range kept {
			m.Covariance[j][k] = row[b]
		}
		m.SE[j] = math.Sqrt(row[a])
		half := pivot.Quantile(0.975) * m.SE[j]
		m.Coefficients[j] = table.Estimate{Value: beta[a], Low: beta[a] - half, High: beta[a] + half}
		if z := beta[a] / m.SE[j]; !math.IsNaN(z) {
			m.P[j] = 2 * pivot.CDF(-math.Abs(z))
		}
	}
}
