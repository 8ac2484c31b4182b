package herd

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/herd/internal/meta"
	"spoor/lib/internal/fault"
	"spoor/lib/internal/num"
	"spoor/lib/internal/words"
	"spoor/lib/regress"
	"spoor/lib/table"
)

// The limits of [Meta].
const (
	maxMetaRows       = 100_000
	maxMetaGroups     = 50
	maxRowsOfAnAnimal = 1000
)

// read takes the estimates, groups, animals and covariates from a frame.
func (m *MetaFit) read(frame *table.Frame) ([]meta.Row, error) {
	if frame == nil {
		return nil, errors.New("the frame is nil; get one from ranges.Table().Frame() or lib.ReadFrame")
	}
	if frame.Len() > maxMetaRows {
		return nil, fault.Errorf(fault.ErrTooLarge, "the frame has %s rows, and Meta takes up to %s; give it one row for each animal, not for each fix", words.Count(frame.Len()), words.Count(maxMetaRows))
	}
	all, err := estimatesOf(frame, m.Column)
	if err != nil {
		return nil, err
	}
	order, err := m.label(frame, all)
	if err != nil {
		return nil, err
	}
	covariates, err := m.covariates(frame)
	if err != nil {
		return nil, err
	}
	var kept [][]float64
	var left []string
	for i, row := range all {
		x := covariates[i*len(m.Terms):][:len(m.Terms)]
		if math.IsNaN(row.Estimate.Value) || !(row.DOF > 0) || row.Animal == "" || row.Group == "" && m.Options.By != "" || floats.HasNaN(x) {
			left = words.AppendDistinct(left, cmp.Or(row.Animal, "row "+strconv.Itoa(i)))
			continue
		}
		if !(row.Estimate.Value > 0) || !num.Finite(row.Estimate.Value) {
			return nil, fault.Errorf(fault.ErrBadOption, "the %s of %s is %g, and Meta needs positive, finite estimates; leave that row out with Where, or use lib.Regress", m.Column, row.Animal, row.Estimate.Value)
		}
		m.Rows, kept = append(m.Rows, row), append(kept, x)
	}
	m.Warnings = slices.Clone(frame.Warnings)
	if left != nil {
		m.Warnings = append(m.Warnings, fmt.Sprintf("Rows of %s are left out, because they lack the estimate, its uncertainty, the group or a term. "+
			"If those animals differ from the others, the mean is biased.", words.Quote(left)))
	}
	m.Groups = slices.DeleteFunc(order, func(group string) bool {
		return !slices.ContainsFunc(m.Rows, func(row MetaRow) bool { return row.Group == group })
	})
	if len(m.Groups) > maxMetaGroups {
		return nil, fault.Errorf(fault.ErrTooLarge, "the column %q has %d groups, and By takes up to %d; for a number such as mass, use Formula", m.Options.By, len(m.Groups), maxMetaGroups)
	}
	if animals, means := m.animalsIn(""), len(m.Groups)+len(m.Terms); animals < 2 || len(m.Rows) <= means {
		return nil, fault.Errorf(fault.ErrTooFewFixes, "there are %d usable rows of %d animals; Meta needs two animals or more, and more rows than its %d means and terms", len(m.Rows), animals, means)
	}
	return m.design(kept)
}

// estimatesOf returns a column's estimates with their effective sample sizes.
func estimatesOf(frame *table.Frame, name string) ([]MetaRow, error) {
	const exact = 1e8 // the sample size of an estimate whose interval has no width
	values, err := frame.Column(name)
	if err != nil {
		return nil, err
	}
	dof, noDOF := frame.Column(name + "_dof")
	low, noLow := frame.Column(name + "_low")
	high, noHigh := frame.Column(name + "_high")
	bounded := noLow == nil && noHigh == nil
	if noDOF != nil && !bounded {
		return nil, fault.Errorf(fault.ErrUnknownName, `Meta needs the uncertainty of each estimate, in the column "%[1]s_dof" or in "%[1]s_low" and "%[1]s_high"; `+
			"for values that are measured exactly, use lib.Regress", name)
	}
	rows := make([]MetaRow, len(values))
	for i, value := range values {
		row := MetaRow{Estimate: table.Estimate{Value: value, Unit: frame.Unit(name)}}
		if bounded {
			row.Estimate.Low, row.Estimate.High = low[i], high[i]
			row.DOF = min(math.Pow(2*num.Z95/math.Log(high[i]/low[i]), 2), exact)
		}
		if noDOF == nil {
			row.DOF = min(dof[i], exact)
		}
		if !bounded && row.DOF > 0 && value > 0 {
			row.Estimate.Low, row.Estimate.High = num.ChiSquaredInterval(value, 2*row.DOF)
		}
		rows[i] = row
	}
	return rows, nil
}

// label sets the animal and the group of each row, and returns the groups in their order.
func (m *MetaFit) label(frame *table.Frame, rows []MetaRow) (groups []string, err error) {
	column := m.Options.Animal
	for _, usual := range []string{animalColumn, "id"} {
		if column == "" && frame.Has(usual) {
			column = usual
		}
	}
	for i := range rows {
		rows[i].Animal = "row " + strconv.Itoa(i)
	}
	set := func(column string, field func(*MetaRow) *string) ([]string, error) {
		if column == "" {
			return []string{""}, nil
		}
		codes, levels, err := frame.Factor(column)
		for i, code := range codes {
			if *field(&rows[i]) = ""; code >= 0 {
				*field(&rows[i]) = levels[code]
			}
		}
		return slices.Clone(levels), err
	}
	if _, err := set(column, func(row *MetaRow) *string { return &row.Animal }); err != nil {
		return nil, err
	}
	return set(m.Options.By, func(row *MetaRow) *string { return &row.Group })
}

// covariates sets Terms, and returns their values row after row.
func (m *MetaFit) covariates(frame *table.Frame) ([]float64, error) {
	if m.Options.Formula == "" {
		return nil, nil
	}
	formula, err := regress.ParseFormula(m.Options.Formula)
	if err != nil {
		return nil, err
	}
	if formula.Response != "" && formula.Response != m.Column || !formula.Intercept || formula.HasOffset() {
		return nil, fault.Errorf(fault.ErrBadOption, `the Formula %q has a left side, an offset or no intercept; give only its terms, such as "log(mass)"`, m.Options.Formula)
	}
	columns, err := regress.ColumnsOf(frame, slices.Concat(formula.Variables(), formula.ResponseVariables()))
	if err != nil {
		return nil, err
	}
	design, err := formula.Design(columns, frame.Len())
	if err != nil {
		return nil, err
	}
	withIntercept, _, err := design.Matrix(columns, frame.Len())
	if err != nil {
		return nil, err
	}
	m.Terms = design.Names[1:]
	var x []float64
	for row := range slices.Chunk(withIntercept, len(design.Names)) {
		x = append(x, row[1:]...)
	}
	return x, nil
}

// design gives each row an indicator of its group, and its covariates less their means.
func (m *MetaFit) design(covariates [][]float64) ([]meta.Row, error) {
	centre := make([]float64, len(m.Terms))
	animals, rowsOf, repeats := map[string]int{}, map[string]int{}, map[[2]string]float64{}
	for i, row := range m.Rows {
		floats.AddScaled(centre, 1/float64(len(m.Rows)), covariates[i])
		if rowsOf[row.Animal]++; rowsOf[row.Animal] == 1 {
			animals[row.Animal] = len(animals)
		} else if rowsOf[row.Animal] > maxRowsOfAnAnimal {
			return nil, fault.Errorf(fault.ErrTooLarge, "%s has over %s rows, which is the limit for one animal; summarise them first", row.Animal, words.Count(maxRowsOfAnAnimal))
		}
		repeats[[2]string{row.Animal, row.Group}]++
	}
	if len(animals) < len(m.Rows) {
		m.Notes = append(m.Notes, fmt.Sprintf("The %s rows are of %s animals. The intervals count animals, not rows.", words.Count(len(m.Rows)), words.Count(len(animals))))
	}
	var rows []meta.Row
	var matrix []float64
	for i, row := range m.Rows {
		x := make([]float64, len(m.Groups)+len(m.Terms))
		x[slices.Index(m.Groups, row.Group)] = 1
		floats.SubTo(x[len(m.Groups):], covariates[i], centre)
		rows = append(rows, meta.Row{Value: row.Estimate.Value, DOF: row.DOF, X: x, Animal: animals[row.Animal], Share: 1 / repeats[[2]string{row.Animal, row.Group}]})
		matrix = append(matrix, x...)
	}
	if collinear, clause := regress.Collinear(matrix, slices.Concat(m.Groups, m.Terms)); collinear != nil {
		return nil, fault.Errorf(fault.ErrBadOption, "%s; take that term out of the Formula", clause)
	}
	return rows, nil
}
