package herd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/herd/internal/meta"
	"spoor/lib/internal/call"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/result"
	"spoor/lib/table"
)

// MetaOptions changes what [Meta] estimates.
type MetaOptions struct {
	// By names a column of groups, such as "sex" or "season". Each group gets its own mean, and
	// [MetaFit.Ratio] compares two.
	By string
	// Formula regresses the logarithm of the mean on other columns, such as "log(mass)". It is written
	// as for lib.Regress, without the left side. The means are then those at the average of the terms.
	Formula string
	// Animal names the column that says which animal a row is of. By default that is "animal" if the
	// frame has such a column, and otherwise "id". Without either, each row is another animal.
	Animal string
}

// MetaFit is what [Meta] estimated. It shows itself as a table, and display.Forest draws it.
//
//spoor:result MetaFit 1
type MetaFit struct {
	Column  string // of the frame, such as "area"
	Options MetaOptions
	Rows    []MetaRow

	Groups []string           // the values of the column By; without By there is one group, ""
	Means  []table.Estimate   // of each group's population
	Ratios [][]table.Estimate // Ratios[i][j] is the mean of group i over that of group j
	// CV is the standard deviation of the animals' true values over their mean. It leaves out the
	// errors of estimation, and what By and Formula explain.
	CV table.Estimate

	Terms        []string         // of Formula, by R's names
	Coefficients []table.Estimate // the change in the logarithm of the mean for one unit of each term

	Warnings, Notes []string
}

// MetaRow is one estimate that went into a [MetaFit].
type MetaRow struct {
	Animal, Group string
	Estimate      table.Estimate
	DOF           float64 // its effective sample size: the squared value over its variance
}

// Meta estimates a population's mean, and how much its animals differ, from one positive estimate for
// each animal, such as an area, a speed or a timescale. It allows for the uncertainty of each estimate
// (the χ²–inverse-Gaussian model of Fleming et al. 2022).
//
//	pop, err := lib.Meta(ctx, ranges.Table().Frame(), "area")
//	pop.Param("mean"); pop.Param("cv")
//
// For the column "area", it takes the uncertainty from "area_dof", or else from "area_low" and
// "area_high". An animal may have several rows, such as one for each season. It still counts as one
// animal, and groups are then compared within animals. Rows with a gap are left out, with a warning.
func Meta(ctx context.Context, frame *table.Frame, column string, options ...MetaOptions) (*MetaFit, error) {
	o, err := call.Options(options)
	if err != nil {
		return nil, err
	}
	m := &MetaFit{Column: column, Options: o}
	rows, err := m.read(frame)
	if err != nil {
		return nil, err
	}
	fit, err := meta.Estimate(rows)
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, fmt.Errorf("cannot estimate the mean of %q: %w", column, err)
	}
	unit, size := m.Rows[0].Estimate.Unit, len(fit.Beta)
	contrast := func(plus, minus int) (value, reach float64) {
		c := make([]float64, size)
		if c[plus]++; minus >= 0 {
			c[minus]--
		}
		return fit.Interval(c)
	}
	for i, group := range m.Groups {
		value, reach := contrast(i, -1)
		m.Means = append(m.Means, table.LogNormalEstimate(math.Exp(value), reach, unit))
		if math.IsNaN(reach) {
			m.Warnings = append(m.Warnings, fmt.Sprintf("The mean of the group %q rests on one animal, so it has no interval. Merge it with another group, or leave it out.", group))
		}
		m.Ratios = append(m.Ratios, slices.Repeat([]table.Estimate{{Value: 1, Low: 1, High: 1}}, len(m.Groups)))
		for j := range i {
			value, reach := contrast(i, j)
			m.Ratios[i][j], m.Ratios[j][i] = table.LogNormalEstimate(math.Exp(value), reach, table.Unitless), table.LogNormalEstimate(math.Exp(-value), reach, table.Unitless)
		}
	}
	for k := len(m.Groups); k < size; k++ {
		value, reach := contrast(k, -1)
		m.Coefficients = append(m.Coefficients, table.Estimate{Value: value, Low: value - reach, High: value + reach})
	}
	m.CV = table.Estimate{Value: fit.CV, Low: fit.CVLow, High: fit.CVHigh}
	if floats.HasNaN(fit.Beta) {
		return nil, fmt.Errorf("cannot estimate the mean of %q: its values differ too much; look for a wrong one", column)
	}
	return m, nil
}

// Check returns an error if the result is nil, or if its fields do not belong together.
func (m *MetaFit) Check() error {
	if m == nil || len(m.Rows) == 0 {
		return errors.New("there is no estimate of a population; get one from lib.Meta")
	}
	n := len(m.Groups)
	if n == 0 || len(m.Means) != n || len(m.Ratios) != n || len(m.Terms) != len(m.Coefficients) ||
		slices.ContainsFunc(m.Ratios, func(row []table.Estimate) bool { return len(row) != n }) {
		return errors.New("the means do not match the groups; call lib.Meta again")
	}
	return nil
}

// Ratio returns the mean of the first group over that of the second. Where an animal is in both
// groups, the interval allows for that, as a paired test does.
func (m *MetaFit) Ratio(first, second string) (table.Estimate, error) {
	none := table.PointEstimate(math.NaN(), table.Unitless)
	if err := m.Check(); err != nil {
		return none, err
	}
	if m.Options.By == "" {
		return none, fault.Errorf(fault.ErrUnknownName, `there are no groups to compare; call lib.Meta with MetaOptions{By: "sex"}, or with another column`)
	}
	for _, group := range []string{first, second} {
		if !slices.Contains(m.Groups, group) {
			return none, fault.Errorf(fault.ErrUnknownName, "there is no group %q; the column %q has %s", group, m.Options.By, words.Quote(m.Groups))
		}
	}
	return m.Ratios[slices.Index(m.Groups, first)][slices.Index(m.Groups, second)], nil
}

// animalsIn counts the animals of a group, or with "" of all groups.
func (m *MetaFit) animalsIn(group string) int {
	seen := map[string]bool{}
	for _, row := range m.Rows {
		if group == "" || row.Group == group {
			seen[row.Animal] = true
		}
	}
	return len(seen)
}

// Table lists the estimates under the names that Param takes: "mean", or "mean.F" for the group F;
// "F/M" for a ratio, if there are up to four groups; each term of the formula; and "cv".
func (m *MetaFit) Table() *table.Table {
	if err := m.Check(); err != nil {
		return &table.Table{Title: "Population", Warnings: []string{err.Error()}}
	}
	tab := table.NewTable(fmt.Sprintf("%s in the population, from %s animals", m.Column, words.Count(m.animalsIn(""))), "parameter", "meaning", "estimate (95% interval)")
	for i, group := range m.Groups {
		tab.Add(strings.TrimSuffix("mean."+group, "."), fmt.Sprintf("population mean, from %s animals", words.Count(m.animalsIn(group))), m.Means[i])
	}
	for i := 0; i < len(m.Groups) && len(m.Groups) <= 4; i++ {
		for j := i + 1; j < len(m.Groups); j++ {
			tab.Add(m.Groups[i]+"/"+m.Groups[j], "ratio of the means", m.Ratios[i][j])
		}
	}
	for k, term := range m.Terms {
		tab.Add(term, "change in the log of the mean", m.Coefficients[k])
	}
	tab.Add("cv", "variation among animals: SD over mean", m.CV)
	tab.Notes, tab.Warnings = m.Notes, m.Warnings
	return tab
}

// Methods says how the population was estimated, for a paper's methods section.
func (m *MetaFit) Methods() result.Methods {
	if err := m.Check(); err != nil {
		return result.NewMethods(err.Error())
	}
	text := fmt.Sprintf("The population mean of %s and its coefficient of variation were estimated from %d estimates of %d animals with a χ²–inverse-Gaussian "+
		"hierarchical model, which allows for the uncertainty of each estimate (Fleming et al. 2022).", m.Column, len(m.Rows), m.animalsIn(""))
	if m.Options.By != "" {
		text += " Each value of " + m.Options.By + " had its own mean."
	}
	if m.Options.Formula != "" {
		text += " The logarithm of the mean was linear in " + strings.Join(m.Terms, ", ") + "."
	}
	return result.NewMethods(text+" Intervals for means and their ratios came from a bias-reduced sandwich estimator, clustered by animal (Bell and McCaffrey 2002).",
		"Fleming, C. H., Deznabi, I., Alavi, S., et al. (2022). Population-level inference for home-range areas. Methods in Ecology and Evolution 13: 1027–1041.",
		"Bell, R. M. and McCaffrey, D. F. (2002). Bias reduction in standard errors for linear regression with multi-stage samples. Survey Methodology 28: 169–181.")
}
