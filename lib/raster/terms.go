package raster

import (
	"context"
	"fmt"
	"math"
	"slices"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/gridded"
	"spoor/lib/internal/words"
	"spoor/lib/regress"
	"spoor/lib/track"
)

// FillWhereDefined is [regress.Rows.Fill] for a map, with p columns. A row that the model cannot
// compute, such as one of a class that it never met, is NaN.
//
//spoor:support
func FillWhereDefined(rows *regress.Rows, from, to, p int, x, offset []float64) {
	switch half := (to - from) / 2; {
	case rows.Fill(from, to, x, offset) == nil:
	case half > 0:
		FillWhereDefined(rows, from, from+half, p, x, offset)
		FillWhereDefined(rows, from+half, to, p, x[half*p:], offset[half:])
	case to > from:
		copy(x, slices.Repeat([]float64{math.NaN()}, p))
		offset[0] = math.NaN()
	}
}

// terms is a formula over covariates, with its levels and knots fixed at the tracks' fixes.
type terms struct {
	design     *regress.Design
	sampler    *Sampler
	covariates []Covariate     // in the order of the sampler's names
	typical    regress.Columns // one complete row, which stands in for the covariates that a term does not use
}

// TermsOf returns a covariate for each column of a formula's model matrix, other than the intercept.
//
//spoor:support
func TermsOf(ctx context.Context, tracks track.Tracks, covariates []Covariate, formula string) (columns []Covariate, warnings []string, err error) {
	t, f, err := newTerms(ctx, tracks, covariates, formula)
	if err != nil {
		return nil, nil, err
	}
	for j, name := range t.design.Names {
		if t.design.Assign[j] < 0 {
			continue
		}
		term, err := regress.ParseFormula(f.Terms[t.design.Assign[j]])
		if err != nil {
			return nil, nil, err
		}
		var used []int
		for _, variable := range term.Variables() {
			used = append(used, slices.Index(t.sampler.Names, variable))
		}
		column, err := t.column(j, used, Site{Projection: tracks[0].Projection, Extent: tracks.Extent()})
		if err != nil {
			return nil, nil, fmt.Errorf("the term %s: %w", name, err)
		}
		columns = append(columns, column)
	}
	for k, name := range t.sampler.Names {
		unused := slices.DeleteFunc(slices.Clone(t.sampler.sources[k].levels), func(level string) bool {
			return level == unnamedClass || slices.Contains(t.design.Levels[name], level)
		})
		if t.design.Levels[name] != nil && len(unused) > 0 {
			warnings = append(warnings, fmt.Sprintf("No fix is in the class %s of %s, so the model treats those cells as having no data. Reclassify can join them to another class.", words.Quote(unused), name))
		}
	}
	return columns, warnings, nil
}

func newTerms(ctx context.Context, tracks track.Tracks, covariates []Covariate, formula string) (*terms, *regress.Formula, error) {
	f, err := regress.ParseFormula(formula)
	if err != nil {
		return nil, nil, err
	}
	if f.Response != "" || f.HasOffset() || len(f.Variables()) == 0 {
		return nil, nil, fault.Errorf(fault.ErrBadOption, `the formula is %q; give terms only, with no left side and no offset, as in "forest + elevation"`, formula)
	}
	t := new(terms)
	if t.sampler, err = NewSampler(ctx, tracks, covariates, f.Variables()); err != nil {
		return nil, nil, err
	}
	var names []string
	for _, c := range covariates {
		if names = append(names, c.Name()); slices.Contains(t.sampler.Names, c.Name()) {
			t.covariates = append(t.covariates, c)
		}
	}
	for _, name := range f.Variables() {
		if !slices.Contains(names, name) {
			return nil, nil, fault.Errorf(fault.ErrUnknownName, "the formula uses %q, but the covariates are %s. This model has one landscape for all times, "+
				"so it cannot use a column of the tracks; fit day and night apart, or use lib.FitSSF", name, words.Quote(names))
		}
	}
	var x, y, times []float64
	for _, animal := range tracks {
		x, y, times = append(x, animal.X...), append(y, animal.Y...), append(times, animal.T...)
	}
	data := t.sampler.Columns(len(x))
	if err := t.sampler.Sample(x, y, times, data); err != nil {
		return nil, nil, err
	}
	if t.design, err = f.Design(data, len(x)); err != nil {
		return nil, nil, err
	}
	_, offsets, err := t.design.Matrix(data, len(x))
	if err != nil {
		return nil, nil, err
	}
	i := slices.Index(offsets, 0) // a row with a gap has NaN
	for name, v := range data {
		data[name] = regress.Values{Numbers: []float64{v.Numbers[i]}, Levels: v.Levels}
	}
	t.typical = data
	return t, f, nil
}

// column returns column j, which uses some of the covariates. Of rasters on one grid it is a raster.
// Otherwise it is a function of the interpolated covariates.
func (t *terms) column(j int, used []int, site Site) (Covariate, error) {
	name := t.design.Names[j]
	if len(used) == 1 && (name == t.sampler.Names[used[0]] || name == "`"+t.sampler.Names[used[0]]+"`") {
		return t.covariates[used[0]], nil
	}
	var parts []Covariate
	for _, k := range used {
		parts = append(parts, t.covariates[k])
	}
	h, err := NewLandscape(parts, site)
	if err != nil {
		return nil, err
	}
	source := termSource{t, j, used}
	if len(h.Parts) == 1 && h.Parts[0].Surface != nil {
		first, _ := parts[0].(*Raster)
		cells := *first.cells
		cells.Source = source
		return first.derived(name, "a term of "+t.design.Formula, &cells), nil
	}
	if slices.ContainsFunc(used, func(k int) bool { return t.sampler.sources[k].levels != nil }) {
		return nil, fault.Errorf(fault.ErrBadOption, "classes can be crossed only with rasters on the same grid; use Resample, or a raster's Indicator")
	}
	return NewCovariate(name, func(x, y float64) float64 {
		values, data := make([]float64, len(used)), source.data(1)
		if complete, err := h.Values(x, y, values); !complete || err != nil {
			return math.NaN()
		}
		for i, k := range used {
			data[t.sampler.Names[k]].Numbers[0] = values[i]
		}
		if source.evaluate(data, values[:1]) != nil {
			return math.NaN()
		}
		return values[0]
	}), nil
}

// termSource computes one column of a model matrix from the cells of rasters.
type termSource struct {
	*terms
	column int
	used   []int
}

// data returns n rows that equal the typical one.
func (s termSource) data(n int) regress.Columns {
	data := regress.Columns{}
	for name, v := range s.typical {
		data[name] = regress.Values{Numbers: slices.Repeat(v.Numbers, n), Levels: v.Levels}
	}
	return data
}

func (s termSource) evaluate(data regress.Columns, values []float64) error {
	rows, err := s.design.Rows(data)
	if err != nil {
		return err
	}
	n, p := len(values), len(s.design.Names)
	x := make([]float64, n*p)
	FillWhereDefined(rows, 0, n, p, x, make([]float64, n))
	for i := range values {
		values[i] = x[i*p+s.column]
	}
	return nil
}

// Read computes a window.
func (s termSource) Read(w gridded.Window, values []float64) error {
	values = values[:w.Cols*w.Rows]
	data := s.data(len(values))
	for _, k := range s.used {
		source, cells := s.sampler.sources[k], data[s.sampler.Names[k]].Numbers
		l := source.layers[0]
		if err := l.cells.Read(w, cells); err != nil {
			return err
		}
		for i, value := range cells {
			cells[i] = l.code(value, source.levels)
		}
	}
	return s.evaluate(data, values)
}
