package selection

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"spoor/lib/internal/fault"
	"spoor/lib/internal/words"
	"spoor/lib/regress"
	"spoor/lib/table"
)

// maxConditions limits the combinations of interacting variables in one frame.
const maxConditions = 500

// stepCondition gives values to some variables. The others have their usual values.
type stepCondition map[string]float64

func (s *SSF) variable(name string) (SSFVariable, error) {
	var names []string
	for _, v := range s.Variables {
		if names = append(names, v.Name); v.Name == name {
			return v, nil
		}
	}
	return SSFVariable{}, fault.Errorf(fault.ErrUnknownName, "the model has no variable %q; it has %s", name, words.Quote(names))
}

// cell returns a value as a table shows it.
func (v SSFVariable) cell(value float64) any {
	if v.Levels != nil {
		return v.Levels[int(value)]
	}
	return value
}

// interacting returns the variables that share a term with any of those named, except the step's length and turn.
func (s *SSF) interacting(names ...string) (others []string) {
	f, err := regress.ParseFormula(s.Design.Formula)
	if err != nil {
		return nil
	}
	for _, term := range f.Terms {
		variables := termVariables(term)
		if slices.ContainsFunc(variables, func(v string) bool { return slices.Contains(names, v) }) {
			others = words.AppendDistinct(others, slices.DeleteFunc(variables, func(v string) bool {
				return slices.Contains(names, v) || slices.Contains(stepVariables[:5], v)
			})...)
		}
	}
	return others
}

// conditions returns all combinations of some variables, and their cells. A variable with many values takes a low, the usual and a high one.
func (s *SSF) conditions(names []string) (all []stepCondition, cells [][]any, err error) {
	all, cells = []stepCondition{{}}, [][]any{nil}
	for _, name := range names {
		v, err := s.variable(name)
		if err != nil {
			return nil, nil, err
		}
		values := v.Values
		if n := len(values); v.Levels == nil && n > 6 {
			values = slices.Compact([]float64{values[0], v.Usual, values[n-1]})
		}
		if len(all)*len(values) > maxConditions {
			return nil, nil, fault.Errorf(fault.ErrTooLarge, "%s have more than %d combinations; use LogRSS for those that you need", words.Quote(names), maxConditions)
		}
		before, beforeCells := all, cells
		all, cells = nil, nil
		for k, condition := range before {
			for _, value := range values {
				all, cells = append(all, condition.with(name, value)), append(cells, append(slices.Clone(beforeCells[k]), v.cell(value)))
			}
		}
	}
	return all, cells, nil
}

func (c stepCondition) with(name string, value float64) stepCondition {
	more := stepCondition{name: value}
	for key, value := range c {
		if key != name {
			more[key] = value
		}
	}
	return more
}

// row returns the model's terms and offset under a condition. What follows from a given length or turn is computed from it.
func (s *SSF) row(c stepCondition) (terms []float64, offset float64, err error) {
	length, turn := math.NaN(), math.NaN()
	if value, ok := c["log_sl"]; ok {
		length = math.Exp(value)
	}
	if value, ok := c["sl"]; ok {
		length = value
	}
	if value, ok := c["ta"]; ok {
		turn = value
	}
	data := regress.Columns{}
	for _, v := range s.Variables {
		value, given := c[v.Name]
		if !given {
			if value = v.Usual; slices.Contains(stepVariables[:5], v.Name) && !math.IsNaN(stepVariable(v.Name, length, turn, 0, 0)) {
				value = stepVariable(v.Name, length, turn, 0, 0)
			}
		}
		data[v.Name] = regress.Values{Numbers: []float64{value}, Levels: v.Levels}
	}
	x, offsets, err := s.Design.Matrix(data, 1)
	if err != nil {
		return nil, 0, err
	}
	for _, term := range s.Terms {
		terms = append(terms, x[slices.Index(s.Design.Names, term)])
	}
	return terms, offsets[0], nil
}

// logRSS compares two conditions.
func (s *SSF) logRSS(a, b stepCondition) (table.Estimate, error) {
	first, firstOffset, errA := s.row(a)
	second, secondOffset, errB := s.row(b)
	if err := cmp.Or(errA, errB); err != nil {
		return table.Estimate{}, err
	}
	floats.Sub(first, second)
	r := s.infer(linearQuantity(first))
	r.value += firstOffset - secondOffset
	return stepParameter{}.estimate(r), nil
}

// RSS returns the relative selection strength along one covariate (Avgar et al. 2017): how many times as likely
// the animal is to end a step at each value as at the reference, if both are equally easy to reach. The reference is the first
// class, the lowest of a few values, or else the median of the used values. Other variables have their reference values too.
//
// The frame has the covariate, each variable that it interacts with, and rss, rss_low and rss_high.
// display.SelectionStrength draws it.
func (s *SSF) RSS(covariate string) (*table.Frame, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	v, err := s.variable(covariate)
	if err != nil {
		return nil, err
	}
	if !v.Habitat {
		return nil, fault.Errorf(fault.ErrBadOption, "%s is not a covariate at the end of a step, so it has no selection strength; name the covariate that it interacts with, or use Movement", covariate)
	}
	by := s.interacting(covariate)
	conditions, cells, err := s.conditions(by)
	if err != nil {
		return nil, err
	}
	t := table.NewTable("", slices.Concat([]string{covariate}, by, []string{"rss"})...)
	t.Warnings = s.Warnings
	for k, c := range conditions {
		for _, value := range v.Values {
			e, err := s.logRSS(c.with(covariate, value), c)
			if err != nil {
				return nil, err
			}
			t.Add(slices.Concat([]any{v.cell(value)}, cells[k], []any{table.LogNormalEstimate(math.Exp(e.Value), e.High-e.Value, "")})...)
		}
	}
	frame := t.Frame()
	for _, name := range append(by, covariate) {
		if levels := s.Design.Levels[name]; levels != nil && frame.Type(name) == table.TextColumn {
			if frame, err = frame.WithLevels(name, levels...); err != nil {
				return nil, err
			}
		}
	}
	return frame, nil
}

// LogRSS returns the logarithm of the relative selection strength of each row of a frame against a reference, which has
// one row or as many. Both give values to variables of the formula; a variable that they leave out has its reference value,
// as in [SSF.RSS]. The result is the first frame with log_rss, log_rss_low and log_rss_high.
//
// If the rows differ in sl or ta, the result includes the movement kernel's preference, as a density of length and turn.
func (s *SSF) LogRSS(places, reference *table.Frame) (*table.Frame, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	a, errA := s.conditionsOf(places)
	b, errB := s.conditionsOf(reference)
	if err := cmp.Or(errA, errB); err != nil {
		return nil, err
	}
	if len(b) != 1 && len(b) != len(a) {
		return nil, fault.Errorf(fault.ErrBadOption, "the reference has %d rows; give it one row, or %d", len(b), len(a))
	}
	estimates := make([]table.Estimate, len(a))
	for i := range a {
		e, err := s.logRSS(a[i], b[i%len(b)])
		if err != nil {
			return nil, err
		}
		jacobian := s.logLength(a[i]) - s.logLength(b[i%len(b)])
		estimates[i] = table.Estimate{Value: e.Value - jacobian, Low: e.Low - jacobian, High: e.High - jacobian}
	}
	return places.With("log_rss", estimates)
}

// logLength returns what turns a density of log length under a condition into one of length.
func (s *SSF) logLength(c stepCondition) float64 {
	terms, _, err := s.row(c)
	if err != nil || s.Step == regress.Exponential {
		return 0
	}
	return terms[slices.Index(s.Terms, "log_sl")]
}

func (s *SSF) conditionsOf(frame *table.Frame) ([]stepCondition, error) {
	if frame == nil || frame.Len() == 0 {
		return nil, fault.Errorf(fault.ErrBadOption, `LogRSS needs two frames with rows, such as lib.NewFrame("forest", []float64{1})`)
	}
	data, err := regress.ColumnsOf(frame, frame.Names())
	if err != nil {
		return nil, err
	}
	conditions := make([]stepCondition, frame.Len())
	for _, name := range frame.Names() {
		v, err := s.variable(name)
		if err != nil && name != "sl" && name != "ta" {
			return nil, err
		}
		for i, value := range data[name].Numbers {
			if levels := data[name].Levels; levels != nil && !math.IsNaN(value) {
				value = float64(slices.Index(v.Levels, levels[int(value)]))
			}
			if math.IsNaN(value) || (v.Levels == nil) != (data[name].Levels == nil) || v.Levels != nil && value < 0 || name == "sl" && value <= 0 {
				return nil, fault.Errorf(fault.ErrBadOption, "row %d has no valid value of %s; give %s", i+1, name, cmp.Or(words.Quote(s.Design.Levels[name]), "a number"))
			}
			conditions[i] = conditions[i].with(name, value)
		}
	}
	return conditions, nil
}

// otherStepTerms returns the terms in a step's length or turn that do not simply shift one natural parameter of the kernel.
func (s *SSF) otherStepTerms() (others []string) {
	f, err := regress.ParseFormula(s.Design.Formula)
	if err != nil {
		return nil
	}
	for _, term := range f.Terms {
		parts := slices.DeleteFunc(strings.Split(term, ":"), func(part string) bool {
			return !slices.ContainsFunc(termVariables(part), func(name string) bool { return slices.Contains(stepVariables[:5], name) })
		})
		if len(parts) > 1 || len(parts) == 1 && !slices.Contains(kernelTerms[s.Step], parts[0]) {
			others = append(others, term)
		}
	}
	return others
}

// Movement returns the parameters of the movement kernel, with a row for each combination of the variables that they
// depend on. A variable with many values takes its 1st percentile, its median and its 99th percentile.
func (s *SSF) Movement() (*table.Table, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	if others := s.otherStepTerms(); others != nil {
		return nil, fault.Errorf(fault.ErrBadOption, "with %s, the steps no longer follow the distribution that these parameters describe; "+
			"write the terms with %s alone, or look at paths from Simulate", words.Quote(others), words.Quote(kernelTerms[s.Step]))
	}
	by := s.interacting(kernelTerms[s.Step]...)
	conditions, cells, err := s.conditions(by)
	if err != nil {
		return nil, err
	}
	t := table.NewTable("Movement of "+s.Subject+" without selection", slices.Clone(by)...)
	t.Warnings = s.Warnings
	for _, p := range s.movementParameters(s.baseline()) {
		t.Columns = append(t.Columns, p.name)
	}
	for k, c := range conditions {
		contrasts := map[string][]float64{}
		for _, term := range kernelTerms[s.Step] {
			if contrasts[term], _, err = s.row(c.with(term, 1)); err != nil {
				return nil, err
			}
			for j, name := range s.Terms {
				if !slices.Contains(strings.Split(name, ":"), term) {
					contrasts[term][j] = 0
				}
			}
		}
		for _, p := range s.movementParameters(contrasts) {
			cells[k] = append(cells[k], p.estimate(s.infer(p.of)))
		}
		t.Add(cells[k]...)
	}
	return t, nil
}
